//! The triples of the blank nodes that results name.

use super::Report;
use crate::evaluation::findings::Finding;
use crate::shapes::HasSchema;
use foldhash::HashSet;
use oxrdf::Term;
use oxrdf::vocab::rdf;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};

/// So many blank nodes, one inside another, are described below a node of the data. The rest of a
/// list counts as the same node.
pub const DESCRIBED_DEPTH: usize = 6;

/// In the ids of the report.
#[derive(Default)]
pub struct Descriptions {
    /// The shapes, constraints, focus nodes and values.
    pub roots: Vec<TermId>,
    /// Their triples, and those of the blank nodes in them, grouped by subject and predicate.
    pub triples: Vec<[TermId; 3]>,
}

/// The terms of `report`, and its descriptions.
pub fn described(report: &Report) -> (&Universe, &[[TermId; 3]]) {
    (&report.universe, &report.descriptions.triples)
}

impl Report {
    fn findings_and_details(&self) -> impl Iterator<Item = &Finding> {
        let mut pending: Vec<_> = self.results().map(|result| result.finding).collect();
        std::iter::from_fn(move || pending.pop().inspect(|own| pending.extend(&own.details)))
    }

    pub(super) fn describe_nodes(&mut self) {
        let store = self.universe.graph.store();
        let is_blank = |node: &TermId| {
            *node != TermId::ABSENT && self.universe.kind_id(*node) == KindId::BLANK
        };
        let nodes = self.findings_and_details().flat_map(|own| [own.focus, own.offence.value]);
        let mut roots: Vec<_> = nodes.filter(is_blank).collect();
        roots.sort_unstable();
        roots.dedup();
        let is_stated =
            |id| !store.inferred.as_ref().is_some_and(|own| own.triples.contains(id as usize));
        // The shapes may stand in the data.
        let mut seen: HashSet<_> = self.descriptions.triples.iter().map(|own| own[0]).collect();
        let (rest, mut triples, mut level) = (store.id(rdf::REST), Vec::new(), roots.clone());
        for _ in 0..DESCRIBED_DEPTH {
            let mut below = Vec::new();
            level.reverse();
            while let Some(node) = level.pop() {
                if !seen.insert(node) {
                    continue;
                }
                // Inferred triples would bury the stated ones, by which people know the node.
                let has_stated = store.outgoing(node).ids().any(is_stated);
                for (_, edge) in
                    store.outgoing(node).iter().filter(|own| !has_stated || is_stated(own.0))
                {
                    triples.push([node, edge.predicate, edge.object]);
                    let next = if edge.predicate == rest { &mut level } else { &mut below };
                    next.extend(Some(edge.object).filter(is_blank));
                }
            }
            level = below;
        }
        self.descriptions.roots.extend(roots);
        self.descriptions.triples.extend(triples);
    }

    pub(super) fn describe_shapes(&mut self) {
        let sources: HashSet<_> = self.findings_and_details().map(|own| own.constraint).collect();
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
