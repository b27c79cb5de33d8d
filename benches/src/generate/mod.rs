//! Seeded data for the experiments whose real data is not at hand.

pub mod authors;
pub mod ontology;
pub mod thesaurus;
pub mod tourism;
mod words;
