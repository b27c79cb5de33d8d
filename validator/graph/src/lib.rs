#![doc = include_str!("../README.md")]

// No module uses one of a later group.
mod error;
pub mod limits;
mod monitor;
mod syntax;
pub mod vocab;
pub mod wording;

pub mod chars;
pub mod threads;

pub mod collections;
pub mod pattern;
pub mod xsd;

pub mod terms;

pub mod store;

pub mod entailment;
pub mod path;
pub mod write;

pub mod read;

pub use error::{Error, ErrorKind, Location, Result, Warning};
pub use monitor::{Monitor, Progress, uncancelled};
pub use syntax::Syntax;
