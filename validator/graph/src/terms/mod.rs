//! Terms: as numbers, and as text.

pub(crate) mod arena;
pub mod dictionary;
pub mod kind;
pub(crate) mod minted;
mod prefixes;
pub(crate) mod table;
pub mod text;

pub use dictionary::{Dictionary, TermId, Terms};
pub use prefixes::{Prefixes, customary_prefixes};
