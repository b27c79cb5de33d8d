//! Results by shape and constraint, worst first.

use super::{Report, ValidationResult};
use crate::shapes::algebra::ConstraintId;
use crate::vocab::sh;
use crate::write::terms::show;
use oxrdf::NamedNodeRef;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The results of one constraint; there is at least one.
pub struct Group<'a> {
    pub results: Vec<ValidationResult<'a>>,
}

impl<'a> Group<'a> {
    pub fn first(&self) -> ValidationResult<'a> {
        self.results[0]
    }
}

/// By severity, then by the number of results.
pub fn groups(report: &Report) -> Vec<Group<'_>> {
    let mut by_constraint: BTreeMap<ConstraintId, Vec<_>> = BTreeMap::new();
    for result in report.results() {
        by_constraint.entry(result.finding.constraint).or_default().push(result);
    }
    let mut groups: Vec<_> = by_constraint.into_values().map(|results| Group { results }).collect();
    groups.sort_by_key(|group| (Level::of(group.first().severity()), Reverse(group.results.len())));
    groups
}

/// A severity of the author's own counts as a violation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Violation,
    Warning,
    Info,
}

impl Level {
    pub fn of(severity: NamedNodeRef<'_>) -> Self {
        match severity {
            sh::WARNING => Self::Warning,
            sh::INFO => Self::Info,
            _ => Self::Violation,
        }
    }
}

/// Short names for people.
impl ValidationResult<'_> {
    pub(super) fn severity_name(&self) -> String {
        let severity = self.severity();
        let standard = severity.as_str().strip_prefix(sh::NAMESPACE);
        standard.map_or_else(|| show(severity.into(), &self.report.prefixes), str::to_owned)
    }

    pub(super) fn component_name(&self) -> String {
        self.report.shapes.schema().component_name(self.finding.constraint)
    }

    pub(super) fn shape_name(&self) -> String {
        self.report.shapes.schema().label(self.constraint().shape)
    }
}
