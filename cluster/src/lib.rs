#![doc = include_str!("../README.md")]

// No module uses one of a later group.
mod bytes;
mod terms;

mod reach;
mod records;
mod shipped;

mod job;

mod gather;
mod scatter;

mod distinct;
mod judge;

pub use distinct::distinct;
pub use gather::{Flood, Gathering, Mail, Round, Search, Tally, Targets};
pub use job::{Job, Settings};
pub use judge::{Judgement, judge, report_head};
pub use records::Block;
pub use scatter::{Scattered, scatter};
pub use shapefrag_graph::read::holds_rdf;
pub use shapefrag_validator::engine::{headline, levels};
