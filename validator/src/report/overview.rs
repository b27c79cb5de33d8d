//! A report by the shapes that have targets, and all else that the page shows of it.

use super::groups::grouped;
use super::table::Table;
use super::text::levels;
use super::{Report, ValidationResult};
use crate::evaluation::census::Checked;
use crate::shapes::algebra::ShapeId;
use crate::{Graph, Location, Warning};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::documents::Origin;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::Prefixes;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The inside of a report that was made for a page.
pub struct Overview<'a> {
    /// Those that found targets, worst first.
    pub shapes: Vec<Standing<'a>>,
    /// It has a group for each of those shapes and each constraint that their targets fail.
    pub table: Table<'a>,
    /// Where the shape of each group is described.
    pub definitions: Vec<Option<Location>>,
    /// The numbers of violations, warnings and infos.
    pub levels: [usize; 3],
    /// Those of the shapes, the data and the run.
    pub warnings: Vec<Warning>,
    /// The terms of the results.
    pub universe: &'a Universe,
    /// Those of the data and the shapes.
    pub prefixes: &'a Prefixes,
    /// Whether the run stopped at its first failure.
    pub is_cut_short: bool,
    report: &'a Report,
}

/// How the targets of one shape fared.
pub struct Standing<'a> {
    /// The shape.
    pub shape: ShapeId,
    /// Its targets.
    pub checked: &'a Checked,
    /// Those with results, by their gravest: a violation, a warning or an info.
    pub failing: [usize; 3],
    /// How many groups it has in the table, after those of the shapes before it.
    pub groups: usize,
}

impl<'a> Overview<'a> {
    /// The report must have been made with a census.
    pub fn new(report: &'a Report) -> Self {
        let origin = |result: ValidationResult<'_>| report.census.origins[result.index];
        let mut failing = BTreeMap::<ShapeId, [usize; 3]>::new();
        let results: Vec<_> = report.all_results().collect();
        let target = |own: &ValidationResult<'_>| (origin(*own), own.part_index());
        for of_target in results.chunk_by(|a, b| target(a) == target(b)) {
            let gravest = of_target.iter().map(|own| own.level() as usize).min().unwrap_or(0);
            failing.entry(origin(of_target[0]).0).or_default()[gravest] += 1;
        }
        let standing = |(&shape, checked)| {
            let failing = failing.get(&shape).copied().unwrap_or_default();
            Standing { shape, checked, failing, groups: 0 }
        };
        let mut shapes: Vec<_> = report.census.shapes.iter().map(standing).collect();
        shapes.sort_by_key(|own| Reverse((own.failing, own.checked.nodes)));

        let mut by_shape = BTreeMap::<_, Vec<_>>::new();
        for group in grouped(report, |result| origin(result).0) {
            by_shape.entry(origin(group.first).0).or_default().push(group);
        }
        let mut groups = Vec::new();
        for own in &mut shapes {
            let of_shape = by_shape.remove(&own.shape).unwrap_or_default();
            own.groups = of_shape.len();
            groups.extend(of_shape);
        }
        Self {
            shapes,
            definitions: report.locate_shapes(groups.iter().map(|group| group.shape())),
            table: Table::of(report, groups),
            levels: levels(report),
            warnings: report.all_warnings(),
            universe: &report.universe,
            prefixes: &report.prefixes,
            is_cut_short: report.is_cut_short,
            report,
        }
    }

    /// The documents of the data or of the shapes that may be named.
    pub fn documents(&self, graph: &'a Graph) -> Vec<&'a str> {
        // The others stand for what was added to the graph.
        let documents = graph
            .store()
            .documents
            .list
            .iter()
            .filter(|own| own.origin != Origin::Stream(u64::MAX));
        documents.map(|own| &*own.name).filter(|name| self.report.may_name(name)).collect()
    }
}
