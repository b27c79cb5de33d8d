#![doc = include_str!("../README.md")]

// No module uses one of a later group.
mod algebra;
mod equals;
mod syntax;

mod translate;

mod plan;

mod query;

mod dataset;

mod run;

pub use dataset::{Dataset, QueryId};
pub use query::{Function, Query};
pub use run::{Evidence, Halt, Runner, Solution, Want};
pub use syntax::Invalid;
pub use translate::{Callee, Form, Outline, Setting};
