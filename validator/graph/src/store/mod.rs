//! The interned, indexed graph. Only inference changes one, and only while nobody else has it.

pub mod builder;
mod classes;
pub mod derivations;
pub mod documents;
mod graph;
mod grouping;
pub mod growth;
pub mod growth_of_parts;
pub mod inverse;
mod matching;
pub mod named;
pub mod parts;
mod search;
pub mod spans;
pub mod universe;

pub use graph::{Graph, HasStore};
pub use matching::TermPattern;

use crate::collections::bitset::BitSet;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, Prefixes, TermId, Terms};
use crate::threads::OnDemand;
use crate::{Monitor, Result, Warning};
use documents::{Document, Documents};
use inverse::{InverseIndex, PredicateIndex};
use oxrdf::TripleRef;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

/// The position of a triple in the order of subject, predicate and object.
pub type TripleId = u32;

/// A triple without its subject.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Edge {
    /// Its predicate.
    pub predicate: TermId,
    /// Its object.
    pub object: TermId,
}

/// Consecutive triples of one subject.
#[derive(Debug, Clone, Copy, Default)]
pub struct Edges<'a> {
    /// The id of the first.
    pub first: TripleId,
    /// Sorted by predicate, then object.
    pub edges: &'a [Edge],
}

impl<'a> Edges<'a> {
    /// The ids of the triples.
    #[inline]
    pub fn ids(self) -> Range<TripleId> {
        self.first..self.first + self.edges.len() as TripleId
    }

    /// Each triple with its id.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (TripleId, Edge)> + use<'a> {
        self.ids().zip(self.edges.iter().copied())
    }

    /// The object of each triple.
    #[inline]
    pub fn objects(self) -> impl Iterator<Item = TermId> + use<'a> {
        self.edges.iter().map(|edge| edge.object)
    }

    /// Those of one predicate.
    #[inline]
    pub fn with_predicate(self, predicate: TermId) -> Self {
        let run = equal_range(self.edges, |edge| edge.predicate, predicate);
        Self { first: self.first + run.start as TripleId, edges: &self.edges[run] }
    }

    /// Those with this object, among triples of one predicate.
    #[inline]
    pub fn with_object(self, object: TermId) -> Self {
        let run = equal_range(self.edges, |edge| edge.object, object);
        Self { first: self.first + run.start as TripleId, edges: &self.edges[run] }
    }

    /// The triple with this object, among triples of one predicate.
    #[inline]
    pub fn position(self, object: TermId) -> Option<TripleId> {
        let index = self.edges.binary_search_by_key(&object, |edge| edge.object).ok()?;
        Some(self.first + index as TripleId)
    }
}

/// Where the items with `wanted` as their key stand in a slice that is sorted by that key.
#[inline]
fn equal_range<T>(items: &[T], key: impl Fn(&T) -> TermId, wanted: TermId) -> Range<usize> {
    // Most nodes have a handful of triples, and counting them takes no unpredictable branch.
    if items.len() <= 12 {
        let count = |(below, up_to), item| {
            (below + usize::from(key(item) < wanted), up_to + usize::from(key(item) <= wanted))
        };
        let (start, end) = items.iter().fold((0, 0), count);
        return start..end;
    }
    let start = items.partition_point(|item| key(item) < wanted);
    start..start + items[start..].partition_point(|item| key(item) == wanted)
}

/// The inside of a [`Graph`].
pub struct Store {
    /// Every term of its triples, and perhaps some more.
    pub terms: Dictionary,
    /// For each term, the id of the first triple with it as subject; then the number of triples.
    starts: Vec<TripleId>,
    edges: Vec<Edge>,
    /// Those of all its documents.
    pub prefixes: Prefixes,
    /// Where its triples came from.
    pub documents: Documents,
    /// Which of its triples are in named graphs.
    pub named_graphs: named::NamedGraphs,
    /// Its files or graphs, if each is to be looked at alone.
    pub parts: Option<parts::Parts>,
    /// The nodes that only its ontologies describe, if they are to be told from the others.
    pub background: Option<BitSet>,
    /// The graph that it is a part of.
    pub whole: Option<Graph>,
    /// What inference has added.
    pub inferred: Option<growth::Inferred>,
    typed_literals: usize,
    warnings: Vec<Warning>,
    indexes: Indexes,
}

/// What is built on first use.
#[derive(Default)]
struct Indexes {
    by_graph: OnDemand<named::GraphIndex>,
    inverse: Mutex<Arc<InverseIndex>>,
    by_predicate: OnDemand<PredicateIndex>,
    subclasses: OnceLock<classes::Subclasses>,
    nodes: OnDemand<BitSet>,
}

impl Store {
    /// The id of `term`, or [`TermId::ABSENT`].
    pub fn id<'a>(&self, term: impl Into<oxrdf::TermRef<'a>>) -> TermId {
        self.terms.find(term).unwrap_or(TermId::ABSENT)
    }

    /// The ids of `iris`, in ascending order.
    pub fn sorted_ids(&self, iris: &[oxrdf::NamedNode]) -> Box<[TermId]> {
        let mut ids: Box<[TermId]> = iris.iter().map(|iri| self.id(iri)).collect();
        ids.sort_unstable();
        ids
    }

    /// Those of `document`. Reading a document twice meets them in the same order.
    pub fn blank_nodes(&self, document: &Document) -> impl Iterator<Item = TermId> {
        document.terms.clone().map(TermId).filter(|&id| self.terms.kind_id(id) == KindId::BLANK)
    }

    /// The id of `triple`, if the graph has it.
    pub fn triple_id(&self, triple: TripleRef<'_>) -> Option<TripleId> {
        self.position([self.id(triple.subject), self.id(triple.predicate), self.id(triple.object)])
    }

    /// The same for a triple in ids.
    #[inline]
    pub fn position(&self, [subject, predicate, object]: [TermId; 3]) -> Option<TripleId> {
        self.values(subject, predicate).position(object)
    }

    /// The number of triples.
    pub fn triple_count(&self) -> usize {
        self.edges.len()
    }

    /// The number of triples and terms: what a pass over the graph costs.
    pub fn size(&self) -> usize {
        self.edges.len() + self.terms.count()
    }

    /// All terms, in ascending order.
    pub fn term_ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.terms.count() as u32).map(TermId)
    }

    /// The triples of `subject`.
    #[inline]
    pub fn outgoing(&self, subject: TermId) -> Edges<'_> {
        match self.starts.get(subject.index()..subject.index().saturating_add(2)) {
            Some(&[first, end]) => {
                Edges { first, edges: &self.edges[first as usize..end as usize] }
            }
            _ => Edges::default(),
        }
    }

    /// The triples of `subject` with this predicate.
    #[inline]
    pub fn values(&self, subject: TermId, predicate: TermId) -> Edges<'_> {
        self.outgoing(subject).with_predicate(predicate)
    }

    /// The triple of an id. Its subject takes a search.
    pub fn triple(&self, id: TripleId) -> [TermId; 3] {
        let subject = self.starts.partition_point(|&start| start <= id) - 1;
        let edge = self.edges[id as usize];
        [TermId(subject as u32), edge.predicate, edge.object]
    }

    /// The triples of `ids`, without a search for each subject that comes soon after the last.
    pub fn triples(
        &self,
        ids: impl Iterator<Item = TripleId>,
    ) -> impl Iterator<Item = [TermId; 3]> {
        let mut subject = 0;
        ids.map(move |id| {
            let near = self.starts[subject + 1..].iter().take(32).position(|&end| id < end);
            let near = near.filter(|_| self.starts[subject] <= id);
            subject = near.map_or_else(|| self.triple(id)[0].index(), |offset| subject + offset);
            let edge = self.edges[id as usize];
            [TermId(subject as u32), edge.predicate, edge.object]
        })
    }

    /// All triples, in the order of their ids.
    pub fn all(&self) -> impl Iterator<Item = [TermId; 3]> {
        self.term_ids().flat_map(|subject| {
            let edges = self.outgoing(subject).edges;
            edges.iter().map(move |edge| [subject, edge.predicate, edge.object])
        })
    }

    /// The triples whose object is one of `objects`, in the order of their ids, by a scan on all threads.
    pub fn with_objects(&self, objects: &BitSet) -> impl Iterator<Item = [TermId; 3]> + use<> {
        const CHUNK: usize = 1 << 16;
        let scan = |(index, edges): (usize, &[Edge])| {
            let first = (index * CHUNK) as TripleId;
            let mut subject = self.triple(first)[0];
            let found =
                (first..).zip(edges).filter(|(_, edge)| objects.contains(edge.object.index()));
            let triple = |(id, edge): (TripleId, &Edge)| {
                while self.starts[subject.index() + 1] <= id {
                    subject.0 += 1;
                }
                [subject, edge.predicate, edge.object]
            };
            found.map(triple).collect::<Vec<_>>()
        };
        self.edges.par_chunks(CHUNK).enumerate().map(scan).collect::<Vec<_>>().into_iter().flatten()
    }

    /// Each predicate once, by a scan.
    pub fn predicates(&self) -> impl Iterator<Item = TermId> {
        let mut seen = BitSet::new(self.terms.count());
        self.edges.iter().map(|edge| edge.predicate).filter(move |own| seen.insert(own.index()))
    }

    /// The subjects and objects.
    pub fn nodes(&self, monitor: &Monitor) -> Result<&BitSet> {
        self.indexes.nodes.get_or_make(|| {
            let mut nodes = BitSet::new(self.terms.count());
            for [subject, _, object] in self.all() {
                monitor.check()?;
                nodes.insert(subject.index());
                nodes.insert(object.index());
            }
            Ok(nodes)
        })
    }
}
