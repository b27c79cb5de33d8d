//! Tests that drive the real command. One binary, which links once.

mod endpoints;
mod files;
mod imports;
mod limits;
mod mock;
mod outputs;
mod published;
mod queries;
mod reports;
mod shapes;
mod sparql_constraints;
mod support;
