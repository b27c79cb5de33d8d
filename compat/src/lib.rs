#![doc = include_str!("../README.md")]

// No module uses one of a later group.
mod additions;
mod locations;
mod needs;
mod notation;
mod prefixes;

mod dataset;
mod json_ld;
mod table;
mod text;

mod outcome;

mod job;

pub use dataset::{has_named_graphs, write_dataset};
pub use job::{Job, Settings, is_failure};
pub use locations::{file_path, source};
pub use outcome::{Outcome, described_labels};
pub use shapefrag_graph::read::Gathered;
pub use shapefrag_graph::terms::{TermId, kind::Kind};
pub use shapefrag_validator::engine::DESCRIBED_DEPTH;
