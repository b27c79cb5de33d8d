//! From inferred triples back to the stated ones that they follow from.

use shapefrag_graph::store::derivations::Derivations;
use shapefrag_graph::store::{Store, TripleId};
use shapefrag_validator::{Error, ErrorKind, Result};

/// Puts stated triples in the place of the inferred ones of a store.
#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    store: &'a Store,
    derivations: &'a Derivations,
}

impl<'a> Tracer<'a> {
    /// `None` if nothing was inferred. `derivations` are those of the store, or of one of its parts.
    pub fn new(store: &'a Store, derivations: Option<&'a Derivations>) -> Result<Option<Self>> {
        match derivations {
            Some(derivations) => Ok(Some(Self { store, derivations })),
            None if store.inferred_facts().next().is_none() => Ok(None),
            None => Err(Error::new(
                ErrorKind::Unsupported,
                "the stated triples are asked for, but the graph was inferred without its derivations",
            )),
        }
    }

    /// In ascending order.
    pub fn stated(self, triples: impl Iterator<Item = TripleId>) -> Vec<TripleId> {
        let stated = self.derivations.stated(self.store.triples(triples));
        stated.into_iter().filter_map(|triple| self.store.position(triple)).collect()
    }
}
