//! The triples that were added since some rules were last applied.

use shapefrag_graph::store::Store;
use shapefrag_graph::store::derivations::Fact;
use shapefrag_graph::terms::TermId;
use shapefrag_query::{Predicates, Seed};

/// In the order of their predicates.
pub struct News(Vec<Fact>);

impl News {
    pub fn of(triples: &[Fact]) -> Self {
        let mut triples = triples.to_vec();
        triples.sort_by_key(|triple| triple[1]);
        Self(triples)
    }

    pub fn has(&self, predicate: TermId) -> bool {
        !self.with_predicate(predicate).is_empty()
    }

    pub fn touch(&self, predicates: &Predicates, store: &Store) -> bool {
        predicates.is_all && !self.0.is_empty()
            || predicates.iris.iter().any(|iri| self.has(store.id(iri)))
    }

    /// Those that may match `seed`.
    pub fn for_seed(&self, seed: &Seed, store: &Store) -> &[Fact] {
        seed.pattern[1]
            .as_ref()
            .map_or(&self.0, |predicate| self.with_predicate(store.id(predicate)))
    }

    fn with_predicate(&self, predicate: TermId) -> &[Fact] {
        let rest = &self.0[self.0.partition_point(|triple| triple[1] < predicate)..];
        &rest[..rest.partition_point(|triple| triple[1] == predicate)]
    }
}
