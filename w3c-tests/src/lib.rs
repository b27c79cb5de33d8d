//! Runs test manifests in the format of the W3C SHACL test suite.

mod compare;
pub mod earl;
mod expressions;
pub mod manifest;
pub mod suite;
