//! Tests that drive the real command. One binary, which links once.

mod endpoints;
mod files;
mod imports;
mod limits;
mod manual;
mod mock;
mod outcomes;
mod outputs;
mod published;
mod queries;
mod reports;
mod server;
mod shapes;
mod sparql_constraints;
mod support;
