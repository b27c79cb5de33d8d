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

/// The results of one constraint; there is at least one.
pub struct Group<'a> {
    pub results: Vec<ValidationResult<'a>>,
}

impl<'a> Group<'a> {
    pub fn first(&self) -> ValidationResult<'a> {
        self.results[0]
    }

    pub fn level(&self) -> Level {
        Level::of(self.first().severity())
    }

    pub fn severity(&self) -> String {
        let severity = self.first().severity();
        let standard = severity.as_str().strip_prefix(sh::NAMESPACE);
        standard.map_or_else(|| show(severity.into(), &self.first().report.prefixes), str::to_owned)
    }

    pub fn component(&self) -> String {
        self.schema().component_name(self.first().finding.constraint)
    }

    pub fn shape_id(&self) -> ShapeId {
        self.first().constraint().shape
    }

    pub fn shape(&self) -> String {
        self.schema().label(self.shape_id())
    }

    /// What the constraint expects.
    pub fn description(&self) -> &'a str {
        self.schema().description(self.first().finding.constraint)
    }

    fn schema(&self) -> &'a Schema {
        self.first().report.shapes.schema()
    }
}

/// By severity, then by the number of results.
pub fn groups(report: &Report) -> Vec<Group<'_>> {
    let mut by_constraint: BTreeMap<ConstraintId, Vec<_>> = BTreeMap::new();
    for result in report.results() {
        by_constraint.entry(result.finding.constraint).or_default().push(result);
    }
    let mut groups: Vec<_> = by_constraint.into_values().map(|results| Group { results }).collect();
    groups.sort_by_key(|group| (group.level(), Reverse(group.results.len())));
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
