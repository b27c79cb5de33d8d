//! The options of inference.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use shapefrag_fragments::{Entailment, Passes, Reasoner};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Inference {
    rdfs: bool,
    owl: bool,
    derivations: bool,
    max_rounds: Option<usize>,
    max_inferred: Option<usize>,
}

impl Inference {
    pub fn entailments(&self) -> impl Iterator<Item = Entailment> {
        let entailments = [(self.rdfs, Entailment::Rdfs), (self.owl, Entailment::OwlRl)];
        entailments.into_iter().filter_map(|(is_on, own)| is_on.then_some(own))
    }
}

impl From<Inference> for Reasoner {
    fn from(options: Inference) -> Self {
        let mut reasoner = options.entailments().fold(Self::new(), Self::with_entailment);
        reasoner = options.max_rounds.into_iter().fold(reasoner, Self::with_round_limit);
        reasoner = options.max_inferred.into_iter().fold(reasoner, Self::with_triple_limit);
        reasoner.with_derivations(options.derivations)
    }
}

/// The value of `rules=`.
#[derive(FromPyObject)]
pub enum Rules {
    Switch(bool),
    Named(String),
}

impl Rules {
    pub fn passes(self) -> PyResult<Option<Passes>> {
        match self {
            Self::Switch(is_on) => Ok(is_on.then_some(Passes::UntilSettled)),
            Self::Named(name) if name == "once" => Ok(Some(Passes::Once)),
            Self::Named(_) => Err(PyValueError::new_err("rules is True, False or \"once\"")),
        }
    }
}
