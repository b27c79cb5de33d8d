//! Terms: as numbers, and as text.

pub mod dictionary;
pub mod kind;
mod prefixes;
mod table;
pub mod text;

pub use dictionary::{Dictionary, TermId, Terms};
pub use prefixes::Prefixes;
