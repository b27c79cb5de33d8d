//! Tests that drive the real command. One binary, which links once.

mod advanced_features;
mod archives;
mod baseline;
mod ci;
mod datasets;
mod endpoints;
mod expressions;
mod files;
mod imports;
mod inference;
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
mod rules;
mod server;
mod shapes;
mod sparql_constraints;
mod support;
mod terminal;
