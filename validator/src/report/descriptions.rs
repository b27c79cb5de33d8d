//! The triples of the blank shapes that results name.

use super::Report;
use crate::shapes::HasSchema;
use foldhash::HashSet;
use oxrdf::Term;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};

/// In the ids of the report.
#[derive(Default)]
pub struct Descriptions {
    /// The shapes and constraints.
    pub roots: Vec<TermId>,
    /// Their triples, and those of the blank nodes in them, grouped by subject and predicate.
    pub triples: Vec<[TermId; 3]>,
}

impl Report {
    pub(super) fn describe_shapes(&mut self) {
        let (mut pending, mut sources) = (self.results().collect::<Vec<_>>(), HashSet::default());
        while let Some(result) = pending.pop() {
            pending.extend(result.details());
            sources.insert(result.finding.constraint);
        }
        let schema = self.shapes.schema();
        let store = schema.graph.store();
        let nodes = sources.into_iter().map(|id| &schema[id]);
        let nodes = nodes.flat_map(|own| own.source.iter().chain([&schema[own.shape].node]));
        let mut nodes: Vec<_> =
            nodes.filter(|own| Term::is_blank_node(own)).map(|own| store.id(own)).collect();
        nodes.sort_unstable();
        nodes.dedup();

        let mut adopted =
            |id: TermId| self.universe.adopt(store.terms.term(id).as_ref(), &schema.graph);
        let roots = nodes.iter().map(|&node| adopted(node)).collect();
        let (mut seen, mut triples) = (nodes.iter().copied().collect::<HashSet<_>>(), Vec::new());
        nodes.reverse();
        while let Some(node) = nodes.pop() {
            for edge in store.outgoing(node).edges {
                triples.push([node, edge.predicate, edge.object].map(&mut adopted));
                if store.terms.kind_id(edge.object) == KindId::BLANK && seen.insert(edge.object) {
                    nodes.push(edge.object);
                }
            }
        }
        self.descriptions = Descriptions { roots, triples };
    }
}
