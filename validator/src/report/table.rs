//! The results as flat rows, for the formats that list them all with their places.

use super::groups::{Group, groups};
use super::places::{Names, locations};
use super::{Report, ValidationResult};
use crate::Location;
use crate::evaluation::findings::Finding;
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
        Self::of(report, groups(report))
    }

    /// The same for the results of these groups.
    pub fn of(report: &'a Report, groups: Vec<Group<'a>>) -> Self {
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

    /// The subject and predicate of a triple that leads to a blank focus node, or to a node on its route.
    pub fn parent(&self, node: TermId) -> Option<(TermId, TermId)> {
        self.names.parent(node)
    }

    /// The focus node, path and value.
    pub fn subject(&self, row: &Row<'_>) -> String {
        self.names.subject(row.result) + &self.names.part(row.result, None)
    }
}

impl<'a> Row<'a> {
    /// The result in ids.
    pub fn finding(&self) -> &'a Finding {
        self.result.finding
    }

    /// The index of its part, or 0.
    pub fn part_index(&self) -> usize {
        self.result.part_index()
    }

    /// What was found in place of what was expected.
    pub fn remark(&self) -> Option<String> {
        self.result.remark()
    }

    /// Whether the author of the shapes wrote its message.
    pub fn has_own_message(&self) -> bool {
        !self.result.own_messages().is_empty()
    }
}
