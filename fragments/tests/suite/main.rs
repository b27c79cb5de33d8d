//! One test binary, which links once.

mod cases;
mod endpoint;
mod explanations;
mod inference;
mod jena;
mod large;
mod linear;
mod paper;
mod query_evidence;
mod random;
mod recursion;
mod reference;
mod requests;
mod sparql;
mod support;
