//! What each shape was applied to, for the overview of the page.

use super::run::Judged;
use crate::shapes::algebra::ShapeId;
use shapefrag_graph::terms::TermId;
use std::collections::BTreeMap;

/// So many nodes that conform are kept for each shape.
const EXAMPLES: usize = 3;

/// It stays empty unless a page is asked for.
#[derive(Default)]
pub struct Census {
    /// For each result, the target that it was found for, and the shape that targets that.
    pub origins: Vec<(ShapeId, TermId)>,
    /// The shapes that found targets.
    pub shapes: BTreeMap<ShapeId, Checked>,
}

/// The targets of one shape.
#[derive(Default)]
pub struct Checked {
    /// Their number.
    pub nodes: usize,
    /// The number of those that conform.
    pub conforming: usize,
    /// The first that conform, each with the index of its part.
    pub examples: Vec<(usize, TermId)>,
}

impl Census {
    pub(super) fn note(&mut self, Judged { node, shape, verdict }: Judged, results: usize) {
        self.origins.extend(std::iter::repeat_n((shape, node), results));
        let checked = self.shapes.entry(shape).or_default();
        checked.nodes += 1;
        checked.conforming += usize::from(verdict);
        if verdict && checked.examples.len() < EXAMPLES {
            checked.examples.push((0, node));
        }
    }

    /// Adds that of the next nodes.
    pub(crate) fn absorb(&mut self, next: Self) {
        self.origins.extend(next.origins);
        for (shape, Checked { nodes, conforming, examples }) in next.shapes {
            let own = self.shapes.entry(shape).or_default();
            own.nodes += nodes;
            own.conforming += conforming;
            own.examples.extend(examples.into_iter().take(EXAMPLES - own.examples.len()));
        }
    }

    /// Makes it one of the `part` with this index, in the ids of the whole graph.
    pub(crate) fn translate(&mut self, part: usize, in_whole: impl Fn(TermId) -> TermId) {
        self.origins.iter_mut().for_each(|(_, node)| *node = in_whole(*node));
        let examples = self.shapes.values_mut().flat_map(|own| &mut own.examples);
        examples.for_each(|example| *example = (part, in_whole(example.1)));
    }
}
