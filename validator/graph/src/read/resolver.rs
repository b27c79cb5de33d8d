//! Finding the documents that other documents name: imported shapes and JSON-LD contexts.

use super::decode::decode;
use super::network::{self, Fetched};
use super::source::file_path;
use super::{Source, archive};
use crate::threads::lock;
use crate::{Error, ErrorKind, Location, Result, Warning};
use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

const RDF_TYPES: &str =
    "text/turtle, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";
const CONTEXT_TYPES: &str = "application/ld+json, application/json;q=0.9, */*;q=0.1";

/// Says where `owl:imports` and remote JSON-LD contexts may come from. By default that is
/// nowhere but the documents being loaded: no other file is read, and the network is not used.
#[derive(Debug, Clone, Default)]
pub struct Resolver {
    mappings: Vec<(String, PathBuf)>,
    pub(super) files: Vec<PathBuf>,
    follows_files: bool,
    allows_network: bool,
    fetched: Arc<Mutex<HashMap<String, Fetched>>>,
}

/// The text of a JSON-LD context.
pub(super) struct Found {
    pub bytes: Vec<u8>,
    /// What messages call it.
    pub name: String,
    /// What its relative references start from.
    pub url: String,
    pub warning: Option<Warning>,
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

    /// Offers a file: as the ontology that it declares, or with a warning as the context of the same
    /// file name.
    pub fn with_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Lets a document that is a file lead to other files: by a relative import or context, or by a
    /// `catalog-v001.xml` beside it. No document from memory, a stream or the network can.
    pub fn with_local_files(self, follows_files: bool) -> Self {
        Self { follows_files, ..self }
    }

    /// Fetches over HTTP what is not found otherwise, within limits on size, time and redirects.
    /// This resolver and its clones fetch each context once.
    pub fn with_network(self, allows_network: bool) -> Self {
        Self { allows_network, ..self }
    }

    /// The file that was mapped to `iri`.
    pub(super) fn mapped(&self, iri: &str) -> Option<Source> {
        let mapping = self.mappings.iter().find(|(own, _)| document_of(own) == document_of(iri));
        mapping.map(|(_, path)| Source::path(path))
    }

    /// The file at the URL `iri`, or the entry of an archive there. It must have been offered,
    /// unless it `is_asked_by_file` and such may be followed.
    pub(super) fn local(&self, iri: &str, is_asked_by_file: bool) -> Option<Source> {
        let path = file_path(iri)?;
        let file = path.ancestors().find(|own| own.is_file())?;
        let is_same = |own: &&PathBuf| {
            own.file_name() == file.file_name()
                && own.canonicalize().ok() == file.canonicalize().ok()
        };
        let near = || {
            std::env::current_dir()
                .ok()
                .and_then(|folder| file.strip_prefix(folder).ok())
                .unwrap_or(file)
        };
        let inside = path.strip_prefix(file).ok()?;
        let file = match self.files.iter().find(is_same) {
            Some(offered) => offered,
            None => (self.follows_files && is_asked_by_file).then(near)?,
        };
        if inside == Path::new("") {
            Some(Source::path(file))
        } else {
            archive::find(file, inside.to_owned())
        }
    }

    /// The imported document `iri` from the network, if that is allowed.
    pub(super) fn fetch(&self, iri: &str) -> Option<Result<Source>> {
        (self.allows_network && is_web(iri)).then(|| download(iri))
    }

    pub(super) fn context(&self, iri: &str, is_asked_by_file: bool) -> Result<Found> {
        let read = |source: Source, warning| {
            let bytes = read_whole(&source)?;
            Ok(Found { bytes, name: source.name, url: iri.to_owned(), warning })
        };
        if let Some(source) = self.mapped(iri).or_else(|| self.local(iri, is_asked_by_file)) {
            return read(source, None);
        }
        let name = iri.rsplit('/').next().unwrap_or(iri);
        if let Some(path) =
            self.files.iter().find(|path| path.file_name().is_some_and(|own| own == name))
        {
            let shown = path.display().to_string();
            let message = format!(
                "taken as the JSON-LD context <{iri}> by its file name alone; if that is right, pass --map {iri}={shown}"
            );
            return read(
                Source::path(path),
                Some(Warning::new(message).at(Location::in_file(&shown))),
            );
        }
        if self.allows_network && is_web(iri) {
            let mut known = lock(&self.fetched);
            if !known.contains_key(iri) {
                known.insert(iri.to_owned(), network::fetch(iri, CONTEXT_TYPES)?);
            }
            let Fetched { bytes, url, .. } = known[iri].clone();
            return Ok(Found { bytes, name: iri.to_owned(), url, warning: None });
        }
        let network = if is_web(iri) { ", or --allow-network" } else { "" };
        let message =
            format!("the JSON-LD context <{iri}> is not at hand; pass --map {iri}=FILE{network}");
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

/// The document at `iri`, from the network.
pub fn download(iri: &str) -> Result<Source> {
    let Fetched { bytes, url, context } = network::fetch(iri, RDF_TYPES)?;
    Ok(context.into_iter().fold(Source::bytes(iri, bytes).with_base_iri(url), Source::with_context))
}

pub(super) fn read_whole(source: &Source) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read =
        source.open().and_then(decode).and_then(|mut decoded| decoded.text.read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|cause| Error::io(&source.name, &cause))
}

/// Whether [`download`] can be asked for `iri`.
pub fn is_web(iri: &str) -> bool {
    iri.starts_with("http:") || iri.starts_with("https:")
}

/// People write an ontology's IRI with and without its last `#` or `/`.
pub(super) fn document_of(iri: &str) -> &str {
    iri.trim_end_matches(['#', '/'])
}
