//! The interned, indexed, immutable graph.

pub mod bitset;
pub mod builder;
mod classes;
pub mod dictionary;
pub mod documents;
mod inference;
pub mod inverse;
pub mod kind;
mod table;
pub mod universe;

pub use dictionary::{Dictionary, TermId, Terms};

use crate::prefixes::Prefixes;
use crate::{Loader, Result, Source, Warning};
use bitset::BitSet;
use documents::Documents;
use inverse::{InverseIndex, PredicateIndex};
use oxrdf::{Triple, TripleRef};
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

/// An RDF graph in memory. It never changes, and a clone shares its triples.
#[derive(Clone)]
pub struct Graph(Arc<Store>);

impl Graph {
    /// Reads a file, or all RDF files in a folder. [`Loader`] has the options.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Loader::new().load([Source::path(path)])
    }

    /// Reads a document in any supported syntax, which is told from its content.
    pub fn from_text(text: impl Into<String>) -> Result<Self> {
        Loader::new().load([Source::bytes("text", text.into())])
    }

    /// Collects triples. Blank nodes keep their labels, so all graphs made in this way share them.
    pub fn from_triples(triples: impl IntoIterator<Item = Triple>) -> Result<Self> {
        Loader::new().load([Source::triples(triples)])
    }

    /// The number of triples.
    pub fn len(&self) -> usize {
        self.0.edges.len()
    }

    /// Whether there are no triples.
    pub fn is_empty(&self) -> bool {
        self.0.edges.is_empty()
    }

    /// Whether the graph holds `triple`.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.0.triple_id(triple.into()).is_some()
    }

    /// The triples, grouped by subject.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        self.0.all().map(|triple| self.0.terms.triple(triple))
    }

    /// What loading had to say.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    #[doc(hidden)]
    #[inline]
    pub fn store(&self) -> &Store {
        &self.0
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Default for Graph {
    /// The graph without triples.
    fn default() -> Self {
        builder::Builder::default().finish()
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph").field("triples", &self.len()).finish_non_exhaustive()
    }
}

/// The position of a triple in the order of subject, predicate and object.
pub type TripleId = u32;

/// A triple without its subject.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Edge {
    pub predicate: TermId,
    pub object: TermId,
}

/// Consecutive triples of one subject.
#[derive(Debug, Clone, Copy, Default)]
pub struct Edges<'a> {
    pub first: TripleId,
    pub edges: &'a [Edge],
}

impl<'a> Edges<'a> {
    #[inline]
    pub fn ids(self) -> Range<TripleId> {
        self.first..self.first + self.edges.len() as TripleId
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (TripleId, Edge)> + use<'a> {
        self.ids().zip(self.edges.iter().copied())
    }

    #[inline]
    pub fn objects(self) -> impl Iterator<Item = TermId> + use<'a> {
        self.edges.iter().map(|edge| edge.object)
    }

    #[inline]
    pub fn with_predicate(self, predicate: TermId) -> Self {
        let run = equal_range(self.edges, |edge| edge.predicate, predicate);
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
    pub terms: Dictionary,
    /// For each term, the id of the first triple with it as subject; then the number of triples.
    starts: Vec<TripleId>,
    edges: Vec<Edge>,
    pub prefixes: Prefixes,
    pub documents: Documents,
    warnings: Vec<Warning>,
    inverse: Mutex<Arc<InverseIndex>>,
    by_predicate: OnceLock<PredicateIndex>,
    subclasses: OnceLock<classes::Subclasses>,
    nodes: OnceLock<BitSet>,
}

impl Store {
    /// The id of `term`, or [`TermId::ABSENT`].
    pub fn id<'a>(&self, term: impl Into<oxrdf::TermRef<'a>>) -> TermId {
        self.terms.find(term).unwrap_or(TermId::ABSENT)
    }

    pub fn triple_id(&self, triple: TripleRef<'_>) -> Option<TripleId> {
        self.values(self.id(triple.subject), self.id(triple.predicate))
            .position(self.id(triple.object))
    }

    pub fn triple_count(&self) -> usize {
        self.edges.len()
    }

    pub fn term_ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.terms.count() as u32).map(TermId)
    }

    #[inline]
    pub fn outgoing(&self, subject: TermId) -> Edges<'_> {
        match self.starts.get(subject.index()..subject.index().saturating_add(2)) {
            Some(&[first, end]) => {
                Edges { first, edges: &self.edges[first as usize..end as usize] }
            }
            _ => Edges::default(),
        }
    }

    #[inline]
    pub fn values(&self, subject: TermId, predicate: TermId) -> Edges<'_> {
        self.outgoing(subject).with_predicate(predicate)
    }

    pub fn triple(&self, id: TripleId) -> [TermId; 3] {
        let subject = self.starts.partition_point(|&start| start <= id) - 1;
        let edge = self.edges[id as usize];
        [TermId(subject as u32), edge.predicate, edge.object]
    }

    /// The triples of ascending ids, without a search for each subject that is near the last.
    pub fn triples(
        &self,
        ids: impl Iterator<Item = TripleId>,
    ) -> impl Iterator<Item = [TermId; 3]> {
        let mut subject = 0;
        ids.map(move |id| {
            let near = self.starts[subject + 1..].iter().take(32).position(|&end| id < end);
            subject = near.map_or_else(|| self.triple(id)[0].index(), |offset| subject + offset);
            let edge = self.edges[id as usize];
            [TermId(subject as u32), edge.predicate, edge.object]
        })
    }

    pub fn all(&self) -> impl Iterator<Item = [TermId; 3]> {
        self.term_ids().flat_map(|subject| {
            let edges = self.outgoing(subject).edges;
            edges.iter().map(move |edge| [subject, edge.predicate, edge.object])
        })
    }

    /// The triples whose object is one of `objects`, by a scan.
    pub fn with_objects(&self, objects: &BitSet) -> impl Iterator<Item = [TermId; 3]> {
        let edges =
            (0..).zip(&self.edges).filter(|(_, edge)| objects.contains(edge.object.index()));
        self.triples(edges.map(|(id, _)| id))
    }

    /// The subjects and objects.
    pub fn nodes(&self) -> &BitSet {
        self.nodes.get_or_init(|| {
            let mut nodes = BitSet::new(self.terms.count());
            for [subject, _, object] in self.all() {
                nodes.insert(subject.index());
                nodes.insert(object.index());
            }
            nodes
        })
    }
}
