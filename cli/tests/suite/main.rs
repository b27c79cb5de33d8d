//! Tests that drive the real command. One binary, which links once.

mod archives;
mod datasets;
mod endpoints;
mod files;
mod imports;
mod json_ld;
mod limits;
mod manual;
mod mock;
mod outcomes;
mod outputs;
mod published;
mod queries;
mod rdf_xml;
mod reports;
mod server;
mod shapes;
mod sparql_constraints;
mod support;
