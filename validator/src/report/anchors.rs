//! What tells a blank node from others in a later run: the IRI that leads to it, and the way.

use super::{Report, ValidationResult};
use foldhash::HashMap;
use oxrdf::vocab::rdf;
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::text::push_iri;
use shapefrag_graph::terms::{TermId, Terms};

/// A way has at most this many triples.
const LENGTH: usize = 4;

/// The anchors of some focus nodes.
pub struct Anchors<'a> {
    report: &'a Report,
    /// The blank ones, in ascending order.
    nodes: Vec<TermId>,
    /// The subject and predicate of the triple that has the node as its object, unless there are
    /// several. Then any choice would change with the order of the data, or with other triples.
    parents: HashMap<TermId, Option<(TermId, TermId)>>,
}

impl<'a> Anchors<'a> {
    /// This takes one pass over the graph for each step back, and none without blank focus nodes.
    pub fn new(report: &'a Report, results: impl Iterator<Item = ValidationResult<'a>>) -> Self {
        let (universe, store) = (&report.universe, report.universe.graph.store());
        let is_blank = |node: &TermId| universe.kind_id(*node) == KindId::BLANK;
        // A place in a list changes with each member before it.
        let of_lists = [rdf::FIRST, rdf::REST].map(|name| store.id(name));
        let mut wanted: Vec<_> = results.map(|own| own.finding.focus).filter(is_blank).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let (nodes, mut parents) = (wanted.clone(), HashMap::default());
        for _ in 0..LENGTH {
            wanted.retain(|node| !parents.contains_key(node));
            if wanted.is_empty() {
                break;
            }
            parents.reserve(wanted.len());
            let mut open = BitSet::new(universe.count());
            wanted.drain(..).for_each(|node| _ = open.insert(node.index()));
            for [subject, predicate, object] in store.with_objects(&open) {
                let first = (!of_lists.contains(&predicate)).then_some((subject, predicate));
                parents.entry(object).and_modify(|own| *own = None).or_insert_with(|| {
                    wanted.extend(Some(subject).filter(is_blank));
                    first
                });
            }
        }
        Self { report, nodes, parents }
    }

    /// The focus nodes that have an anchor.
    pub fn nodes(&self) -> impl Iterator<Item = TermId> {
        self.nodes.iter().copied().filter(|&node| self.way(node).is_some())
    }

    /// `<hotel> <address> <geo>`, if that is the one way from an IRI to `node`.
    pub fn of(&self, node: TermId) -> Option<String> {
        let mut text = String::new();
        for iri in self.way(node)?.into_iter().rev().filter(|&own| own != TermId::ABSENT) {
            text.push_str(if text.is_empty() { "" } else { " " });
            push_iri(&mut text, self.report.universe.text(iri));
        }
        Some(text)
    }

    /// Its predicates from the last to the first, and then the IRI.
    fn way(&self, mut node: TermId) -> Option<[TermId; LENGTH + 1]> {
        let mut way = [TermId::ABSENT; LENGTH + 1];
        for step in 0..LENGTH {
            (node, way[step]) = (*self.parents.get(&node)?)?;
            if self.report.universe.kind_id(node) == KindId::IRI {
                way[LENGTH] = node;
                return Some(way);
            }
        }
        None
    }
}
