//! Reading documents into a graph.

// Where documents come from.
mod archive;
mod decode;
pub mod excerpts;
mod folders;
pub mod imports;
pub mod network;
mod resolver;
mod source;

// Their way into a graph.
mod batch;
mod chunks;
mod gathered;
mod intake;
mod irregular;
mod loader;
mod merge;
mod outlet;
mod pipeline;
mod refine;
mod remarks;

// The syntaxes.
mod fault;
mod general;
mod guard;
mod guesses;
mod iri;
mod jsonld;
mod misfits;
mod ntriples;
pub mod scanner;
mod shaclc;
mod sniff;
pub mod term;
mod turtle;
mod xml;

pub use folders::holds_rdf;
pub use gathered::Gathered;
pub use loader::Loader;
pub use resolver::{Resolver, download, is_web};
pub use source::{Source, file_iri};

use crate::store::Graph;
use crate::{Error, Location, Result};
use chunks::Position;
use oxrdf::Triple;
use std::io::Read;
use std::path::Path;

impl Graph {
    /// Reads a file, or all RDF files in a folder or archive. [`Loader`] has the options.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Loader::new().load([Source::path(path)])
    }

    /// Reads a document in any supported syntax, which is told from its content.
    pub fn from_text(text: impl Into<String>) -> Result<Self> {
        Loader::new().load([Source::bytes("text", text.into())])
    }

    /// Collects triples. Blank nodes keep their labels, so all graphs made in this way share them.
    pub fn from_triples(triples: impl IntoIterator<Item = Triple>) -> Result<Self> {
        Loader::new().load([Source::triples(triples)])
    }
}

/// The location of `span` in `text`, which messages call `name`.
pub fn locate_in(name: &str, text: &str, span: std::ops::Range<usize>) -> Location {
    Position::START.locate(name, text.as_bytes(), span)
}

/// The name and the decoded text of one document, and a source that reads it from memory.
pub fn held(source: Source) -> Result<(String, Vec<u8>, Source)> {
    let read = || {
        let (mut stored, mut text) = (Vec::new(), Vec::new());
        source.open()?.read_to_end(&mut stored)?;
        decode::decode(Box::new(&stored[..]))?.text.read_to_end(&mut text)?;
        Ok((stored, text))
    };
    let (stored, text) = read().map_err(|cause| Error::io(&source.name, &cause))?;
    let base = source.base.clone().or_else(|| source.url());
    let mut held = Source::bytes(&source.name, stored);
    (held.syntax, held.base) = (source.syntax, base);
    Ok((source.name, text, held))
}
