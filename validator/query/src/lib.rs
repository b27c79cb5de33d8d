#![doc = include_str!("../README.md")]

// No module uses one of a later group.
mod algebra;
mod equals;
mod syntax;

mod translate;

mod plan;

mod query;

mod dataset;
mod footprint;
mod itinerary;

mod run;

pub use dataset::{Clock, Dataset, QueryId};
pub use footprint::{Footprint, Predicates, Seed};
pub use itinerary::{Anchor, Leg, Point, Unbounded};
pub use query::{Function, Query};
pub use run::{Evidence, Halt, Node, Runner, Solution, Want};
pub use syntax::Invalid;
pub use translate::{Callee, Form, Outline, Setting};
