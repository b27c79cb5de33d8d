//! Results by shape and constraint, worst first.

use super::{Report, ValidationResult};
use crate::shapes::HasSchema;
use crate::shapes::Schema;
use crate::shapes::algebra::{ConstraintId, ShapeId};
use crate::vocab::sh;
use oxrdf::NamedNodeRef;
use shapefrag_graph::terms::text::show;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The results of one constraint.
pub struct Group<'a> {
    /// The first, whether or not it is listed.
    pub first: ValidationResult<'a>,
    /// Those that are listed.
    pub results: Vec<ValidationResult<'a>>,
    /// The number of all.
    pub total: usize,
}

impl<'a> Group<'a> {
    /// How grave they are.
    pub fn level(&self) -> Level {
        Level::of(self.first.severity())
    }

    /// Whether their severity lets the graph conform.
    pub fn is_allowed(&self) -> bool {
        self.first.report.allowed_severities.iter().any(|own| *own == self.first.severity())
    }

    /// The severity, for people.
    pub fn severity(&self) -> String {
        let severity = self.first.severity();
        let standard = severity.as_str().strip_prefix(sh::NAMESPACE);
        standard.map_or_else(|| show(severity.into(), &self.first.report.prefixes), str::to_owned)
    }

    /// The constraint.
    pub fn constraint(&self) -> ConstraintId {
        self.first.finding.constraint
    }

    /// Its parameter, such as `sh:minCount`.
    pub fn component(&self) -> String {
        self.schema().component_name(self.constraint())
    }

    /// Its shape.
    pub fn shape(&self) -> ShapeId {
        self.first.constraint().shape
    }

    /// The name of that, for programs.
    pub fn label(&self) -> String {
        self.schema().label(self.shape())
    }

    /// The same for people.
    pub fn title(&self) -> String {
        self.schema().title(self.shape())
    }

    /// What the constraint expects.
    pub fn description(&self) -> &'a str {
        self.schema().description(self.constraint())
    }

    fn schema(&self) -> &'a Schema {
        self.first.report.shapes.schema()
    }
}

/// By severity, then by the number of results.
pub fn groups(report: &Report) -> Vec<Group<'_>> {
    grouped(report, |_| ())
}

/// The same, with the results of a constraint also divided by `key`.
pub fn grouped<K: Ord>(report: &Report, key: impl Fn(ValidationResult<'_>) -> K) -> Vec<Group<'_>> {
    let mut groups = BTreeMap::new();
    let mut listed = report.results().map(|own| own.index).peekable();
    for result in report.all_results() {
        let group = groups.entry((result.finding.constraint, key(result)));
        let group = group.or_insert(Group { first: result, results: Vec::new(), total: 0 });
        group.total += 1;
        group.results.extend(listed.next_if_eq(&result.index).map(|_| result));
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| (group.level(), Reverse(group.total)));
    groups
}

/// A severity of the author's own counts as a violation, and one below `sh:Info` as that.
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
            sh::INFO | sh::DEBUG | sh::TRACE => Self::Info,
            _ => Self::Violation,
        }
    }
}
