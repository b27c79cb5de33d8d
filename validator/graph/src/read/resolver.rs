//! Finding the documents that other documents name: imported shapes and JSON-LD contexts.

use super::Source;
use super::network;
use super::source::file_iri;
use crate::{Error, ErrorKind, Result};
use std::io::Read;
use std::path::PathBuf;

const RDF_TYPES: &str =
    "text/turtle, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";
const CONTEXT_TYPES: &str = "application/ld+json, application/json;q=0.9, */*;q=0.1";

/// Says where `owl:imports` and remote JSON-LD contexts may come from. By default that is
/// nowhere but the documents being loaded: no other file is read, and the network is not used.
#[derive(Debug, Clone, Default)]
pub struct Resolver {
    mappings: Vec<(String, PathBuf)>,
    pub(super) files: Vec<PathBuf>,
    allows_network: bool,
}

impl Resolver {
    /// A resolver that finds nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the document `iri` from the file at `path`.
    pub fn with_mapping(mut self, iri: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.mappings.push((iri.into(), path.into()));
        self
    }

    /// Offers a file: as the ontology that it declares, or as the context of the same file name.
    pub fn with_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Fetches over HTTP what is not found otherwise, within limits on size, time and redirects.
    pub fn with_network(self, allows_network: bool) -> Self {
        Self { allows_network, ..self }
    }

    /// The file that was mapped to `iri`, or that has it as its own URL.
    pub(super) fn file(&self, iri: &str) -> Option<&PathBuf> {
        let mapped =
            self.mappings.iter().find(|(own, _)| is_same_document(own, iri)).map(|(_, path)| path);
        mapped
            .or_else(|| self.files.iter().find(|path| file_iri(path).is_some_and(|own| own == iri)))
    }

    /// The imported document `iri` from the network, if that is allowed.
    pub(super) fn fetch(&self, iri: &str) -> Option<Result<Source>> {
        let fetched = (self.allows_network && iri.starts_with("http"))
            .then(|| network::fetch(iri, RDF_TYPES))?;
        Some(fetched.map(|(bytes, url)| Source::bytes(iri, bytes).with_base_iri(url)))
    }

    pub(super) fn context(&self, iri: &str) -> Result<Vec<u8>> {
        let name = iri.rsplit('/').next().unwrap_or(iri);
        let mut namesakes =
            self.files.iter().filter(|path| path.file_name().is_some_and(|own| own == name));
        if let Some(path) = self.file(iri).or_else(|| namesakes.next()) {
            let mut bytes = Vec::new();
            let decoded =
                std::fs::File::open(path).and_then(|file| super::decode::decode(Box::new(file)));
            let read = decoded.and_then(|mut decoded| decoded.text.read_to_end(&mut bytes));
            return read
                .map(|_| bytes)
                .map_err(|cause| Error::io(&path.display().to_string(), &cause));
        }
        let is_remote = iri.starts_with("http");
        if self.allows_network && is_remote {
            return Ok(network::fetch(iri, CONTEXT_TYPES)?.0);
        }
        let network = if is_remote { ", or --allow-network" } else { "" };
        let message =
            format!("the JSON-LD context <{iri}> is not at hand; pass --map {iri}=FILE{network}");
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

/// People write an ontology's IRI with and without its last `#` or `/`.
pub(super) fn is_same_document(a: &str, b: &str) -> bool {
    a.trim_end_matches(['#', '/']) == b.trim_end_matches(['#', '/'])
}
