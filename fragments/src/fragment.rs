//! A set of triples of one graph.

use crate::neighborhood::{self, Neighborhood, Provenance};
use oxrdf::{Triple, TripleRef};
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::collections::sort_by_key;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::Prefixes;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::write::write_graph;
use shapefrag_validator::{Graph, Monitor, Result, Syntax, Warning};
use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

/// Some triples of a graph: a shape fragment, a why-graph, or what was inferred. It shares the graph's memory.
pub struct Fragment {
    pub(crate) graph: Graph,
    pub(crate) prefixes: Prefixes,
    pub(crate) triples: TripleSet,
    pub(crate) provenance: Option<Provenance>,
    pub(crate) warnings: Vec<Warning>,
}

impl Fragment {
    /// The triples that inference added to `graph`.
    pub fn inferred(graph: &Graph) -> Self {
        let triples = graph.store().inferred.as_ref().map(|own| own.triples.clone());
        Self {
            graph: graph.clone(),
            prefixes: graph.prefixes().clone(),
            triples: TripleSet::Dense(triples.unwrap_or_default()),
            provenance: None,
            warnings: Vec::new(),
        }
    }

    /// The number of triples.
    pub fn len(&self) -> usize {
        match &self.triples {
            TripleSet::Dense(bits) => bits.count(),
            TripleSet::Sparse(ids) => ids.len(),
        }
    }

    /// Whether there are no triples.
    pub fn is_empty(&self) -> bool {
        self.triples.iter().next().is_none()
    }

    /// Whether the fragment holds `triple`.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.graph.store().triple_id(triple.into()).is_some_and(|id| match &self.triples {
            TripleSet::Dense(bits) => bits.contains(id as usize),
            TripleSet::Sparse(ids) => ids.binary_search(&id).is_ok(),
        })
    }

    /// The triples, grouped by subject.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        let store = self.graph.store();
        store.triples(self.triples.iter()).map(|triple| store.terms.triple(triple))
    }

    /// The same by their ids in the graph, for `shapefrag-cluster`.
    #[doc(hidden)]
    pub fn triple_ids(&self) -> impl Iterator<Item = TripleId> + '_ {
        self.triples.iter()
    }

    /// Which focus node and shape each triple is there for, if the extractor ran
    /// [`with_provenance`](crate::Extractor::with_provenance).
    pub fn neighborhoods(&self) -> Option<&[Neighborhood]> {
        self.provenance.as_ref().map(|provenance| &provenance.neighborhoods[..])
    }

    /// Why the fragment may not be what was wanted.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes the triples as a stream. The writer needs no buffer. With provenance, N-Quads
    /// has a graph for each focus node.
    pub fn write(&self, mut writer: impl Write, syntax: Syntax) -> io::Result<()> {
        self.write_to(&mut writer, syntax)
    }

    fn write_to(&self, writer: &mut dyn Write, syntax: Syntax) -> io::Result<()> {
        let store = self.graph.store();
        match &self.provenance {
            Some(provenance) if syntax == Syntax::NQuads => {
                neighborhood::write_quads(writer, provenance, store)
            }
            _ => write_graph(
                writer,
                syntax,
                &store.terms,
                &self.prefixes,
                store.triples(self.triples.iter()),
            ),
        }
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fragment").field("triples", &self.len()).finish_non_exhaustive()
    }
}

pub(crate) enum TripleSet {
    /// A bit for each triple of the graph.
    Dense(BitSet),
    /// For a few focus nodes, so that their cost does not depend on the size of the graph.
    Sparse(Vec<TripleId>),
}

impl TripleSet {
    #[inline]
    pub fn insert(&mut self, triple: TripleId) {
        match self {
            Self::Dense(bits) => drop(bits.insert(triple as usize)),
            Self::Sparse(ids) => ids.push(triple),
        }
    }

    #[inline]
    pub fn insert_all(&mut self, triples: Range<TripleId>) {
        match self {
            Self::Dense(bits) => bits.insert_all(triples.start as usize..triples.end as usize),
            Self::Sparse(ids) => ids.extend(triples),
        }
    }

    /// The union of the sets of all threads.
    pub fn union(sets: impl Iterator<Item = Self>, monitor: &Monitor) -> Result<Self> {
        let merge = |mut all: Self, next: Self| {
            match (&mut all, next) {
                (Self::Dense(all), Self::Dense(next)) => all.union_with(&next),
                (all, next) => next.iter().for_each(|triple| all.insert(triple)),
            }
            all
        };
        let mut all = sets.reduce(merge).unwrap_or(Self::Sparse(Vec::new()));
        if let Self::Sparse(ids) = &mut all {
            sort_by_key(ids, |&id| id, monitor)?;
            ids.dedup();
        }
        Ok(all)
    }

    pub fn iter(&self) -> impl Iterator<Item = TripleId> + '_ {
        let (dense, sparse) = match self {
            Self::Dense(bits) => (Some(bits.iter()), &[][..]),
            Self::Sparse(ids) => (None, &ids[..]),
        };
        dense.into_iter().flatten().map(|id| id as TripleId).chain(sparse.iter().copied())
    }
}
