//! The store as programs see it.

use super::Store;
use super::builder::Builder;
use crate::terms::{Prefixes, Terms};
use crate::{Warning, uncancelled};
use oxrdf::{Triple, TripleRef};
use std::fmt;
use std::sync::Arc;

/// An RDF graph in memory. It never changes, and a clone shares its triples.
#[derive(Clone)]
pub struct Graph(pub(super) Arc<Store>);

impl Graph {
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

    /// The number of triples whose plain literal was given a datatype in loading.
    pub fn typed_literal_count(&self) -> usize {
        self.0.typed_literals
    }

    /// The prefixes that its documents declared.
    pub fn prefixes(&self) -> &Prefixes {
        &self.0.prefixes
    }
}

/// Opens a [`Graph`] to the other layers. Programs cannot, since no stable crate exports this.
pub trait HasStore {
    /// The terms and triples, by id.
    fn store(&self) -> &Store;

    /// Whether both are clones of one graph.
    fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self.store(), other.store())
    }
}

impl HasStore for Graph {
    #[inline]
    fn store(&self) -> &Store {
        &self.0
    }
}

impl Default for Graph {
    /// The graph without triples.
    fn default() -> Self {
        uncancelled(|monitor| Builder::default().finish(monitor))
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph").field("triples", &self.len()).finish_non_exhaustive()
    }
}
