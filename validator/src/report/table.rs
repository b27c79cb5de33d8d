//! The results as flat rows, for the formats that list them all with their places.

use super::groups::{Group, groups};
use super::places::{Names, locations};
use super::{Report, ValidationResult};
use crate::Location;
use shapefrag_graph::terms::TermId;

/// The results of a report in groups, with their places.
pub struct Table<'a> {
    /// Worst first.
    pub groups: Vec<Group<'a>>,
    locations: Vec<Option<Location>>,
    names: Names<'a>,
}

/// One result.
pub struct Row<'a> {
    /// An index into the table's groups.
    pub group: usize,
    /// The result itself.
    pub result: ValidationResult<'a>,
    /// Where its data stands.
    pub location: Option<&'a Location>,
}

impl<'a> Table<'a> {
    /// Groups the results, and looks up where each stands.
    pub fn new(report: &'a Report) -> Self {
        let groups = groups(report);
        let results: Vec<_> = groups.iter().flat_map(|group| &group.results).copied().collect();
        Self { locations: locations(report, &results), names: Names::new(report, &results), groups }
    }

    /// Group by group.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let results =
            self.groups.iter().enumerate().flat_map(|(index, group)| {
                group.results.iter().map(move |&result| (index, result))
            });
        results.zip(&self.locations).map(|((group, result), location)| Row {
            group,
            result,
            location: location.as_ref(),
        })
    }

    /// The focus node; a blank one with the triples that lead to it.
    pub fn focus_name(&self, row: &Row<'_>) -> String {
        self.names.of(row.focus_id()) + &self.names.part(row.result, None)
    }

    /// The focus node, path and value.
    pub fn subject(&self, row: &Row<'_>) -> String {
        self.names.subject(row.result) + &self.names.part(row.result, None)
    }
}

impl Row<'_> {
    /// The id of the focus node.
    pub fn focus_id(&self) -> TermId {
        self.result.finding.focus
    }

    /// The index of its part, or 0.
    pub fn part_index(&self) -> usize {
        self.result.part_index()
    }

    /// The path, for people.
    pub fn path(&self) -> Option<String> {
        self.result.shown_path()
    }

    /// The value, for people.
    pub fn value(&self) -> Option<String> {
        self.result.value_id().map(|value| self.result.report.show(value))
    }
}
