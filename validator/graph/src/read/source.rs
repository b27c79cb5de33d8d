//! Where documents come from.

use super::decode::{Stream, decode};
use super::sniff;
use crate::store::documents::Origin;
use crate::{Error, ErrorKind, Location, Result, Syntax, Warning};
use oxrdf::{GraphName, Quad, Triple};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// A document, or a folder of them, for a [`Loader`](super::Loader).
///
/// Blank nodes are local to a source. Two graphs that load the same file, or clones of the same
/// source, share them.
#[derive(Clone)]
pub struct Source {
    pub(super) name: String,
    pub(super) content: Content,
    pub(super) syntax: Option<Syntax>,
    pub(super) base: Option<String>,
    stream_number: u64,
}

#[derive(Clone)]
pub(super) enum Content {
    Path(PathBuf),
    Bytes(Arc<[u8]>),
    Reader(Arc<Mutex<Option<Stream<'static>>>>),
    /// With the graph of each, if they were given as quads.
    Triples(Arc<Vec<Triple>>, Arc<Vec<GraphName>>),
}

impl Source {
    /// A file, or the RDF files in a folder and below it.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(path.as_ref().display().to_string(), Content::Path(path.as_ref().to_owned()))
    }

    /// A document in memory. Messages call it `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(name.into(), Content::Bytes(bytes.into().into()))
    }

    /// A stream, which can be loaded once. Messages call it `name`.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::new(name.into(), Content::Reader(Arc::new(Mutex::new(Some(Box::new(reader))))))
    }

    /// Triples. Their blank nodes are those of any other source of this kind with the same label.
    pub fn triples(triples: impl IntoIterator<Item = Triple>) -> Self {
        Self::new(
            "triples".to_owned(),
            Content::Triples(Arc::new(triples.into_iter().collect()), Arc::default()),
        )
    }

    /// The same for triples in named graphs.
    pub fn quads(quads: impl IntoIterator<Item = Quad>) -> Self {
        let split =
            |quad: Quad| (Triple::new(quad.subject, quad.predicate, quad.object), quad.graph_name);
        let (triples, graphs) = quads.into_iter().map(split).unzip();
        Self::new("triples".to_owned(), Content::Triples(Arc::new(triples), Arc::new(graphs)))
    }

    /// Reads the source in `syntax`, whatever its name and content suggest.
    pub fn with_syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// Resolves relative IRIs against `iri`, unless the loader has a base of its own.
    /// A file's default is its `file:` URL; other sources have none.
    pub fn with_base_iri(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// Resolves relative IRIs as if the source were the file at `path`.
    pub fn with_base_path(self, path: impl AsRef<Path>) -> Self {
        Self { base: file_iri(path.as_ref()).or(self.base), ..self }
    }

    /// Whether this source is a folder, and loading it reads `file`, whose path is canonical.
    pub fn contains_file(&self, file: &Path) -> bool {
        let folder =
            self.file().filter(|path| path.is_dir()).and_then(|path| path.canonicalize().ok());
        let inside = folder.and_then(|folder| file.strip_prefix(folder).ok());
        inside.is_some_and(|inside| !inside.iter().any(is_hidden)) && is_rdf(file)
    }

    fn new(name: String, content: Content) -> Self {
        static STREAMS: AtomicU64 = AtomicU64::new(0);
        let stream_number = STREAMS.fetch_add(1, Ordering::Relaxed);
        Self { name, content, syntax: None, base: None, stream_number }
    }

    pub(super) fn file(&self) -> Option<&Path> {
        match &self.content {
            Content::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn origin(&self) -> Origin {
        match &self.content {
            Content::Path(path) => {
                Origin::File(path.canonicalize().unwrap_or_else(|_| path.clone()))
            }
            Content::Triples(..) => Origin::Terms,
            _ => Origin::Stream(self.stream_number),
        }
    }

    pub(super) fn base_iri(&self) -> Option<String> {
        self.base.clone().or_else(|| file_iri(self.file()?))
    }

    /// The stored size, where it is known.
    pub(super) fn size(&self) -> Option<u64> {
        match &self.content {
            Content::Path(path) => path.metadata().ok().filter(|m| m.is_file()).map(|m| m.len()),
            Content::Bytes(bytes) => Some(bytes.len() as u64),
            _ => None,
        }
    }

    pub(super) fn open(&self) -> std::io::Result<Stream<'static>> {
        match &self.content {
            Content::Path(path) => Ok(Box::new(File::open(path)?)),
            Content::Bytes(bytes) => Ok(Box::new(Cursor::new(bytes.clone()))),
            Content::Reader(reader) => crate::threads::lock(reader)
                .take()
                .ok_or_else(|| std::io::Error::other("the stream has been read already")),
            Content::Triples(..) => Ok(Box::new(std::io::empty())),
        }
    }

    /// This source, or the RDF files under it in the order of their names.
    pub(super) fn expand(self, warnings: &mut Vec<Warning>) -> Result<Vec<Self>> {
        let Some(folder) = self.file().filter(|path| path.is_dir()) else {
            return Ok(vec![self]);
        };
        let mut files = Vec::new();
        walk(folder, &mut HashSet::new(), &mut files)?;
        let (documents, skipped): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| is_rdf(file));
        let location = Location::in_file(&self.name);
        if documents.is_empty() {
            return Err(Error::new(ErrorKind::Io, "the folder holds no RDF files").at(location));
        }
        if let Some(first) = skipped.first() {
            let files = crate::wording::counted(skipped.len(), "file");
            let message = format!("skipped {files} with no RDF in it, such as {}", first.display());
            warnings.push(Warning::new(message).at(location));
        }
        let source =
            |path| Self { syntax: self.syntax, base: self.base.clone(), ..Self::path(path) };
        Ok(documents.into_iter().map(source).collect())
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

/// The `file:` URL of a path.
pub fn file_iri(path: &Path) -> Option<String> {
    let url = url::Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    // Parsing removes `..`; the replacements are what a URL allows and an IRI does not.
    let url = String::from(url::Url::parse(url.as_str()).ok()?);
    Some(url.replace('[', "%5B").replace(']', "%5D").replace('^', "%5E").replace('|', "%7C"))
}

/// `visited` stops links that lead in a circle.
fn walk(folder: &Path, visited: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = |cause| Error::io(&folder.display().to_string(), &cause);
    if !visited.insert(folder.canonicalize().map_err(unreadable)?) {
        return Ok(());
    }
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.retain(|entry| !is_hidden(&entry.file_name()));
    entries.sort_by_key(fs::DirEntry::file_name);
    for path in entries.iter().map(fs::DirEntry::path) {
        if path.is_dir() {
            walk(&path, visited, files)?;
        } else {
            files.push(path);
        }
    }
    Ok(())
}

fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

fn is_rdf(path: &Path) -> bool {
    let is_any_xml =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"));
    let head = || File::open(path).and_then(|file| decode(Box::new(file)));
    Syntax::from_path(path).is_some() && !is_any_xml
        || path.is_file() && head().is_ok_and(|decoded| sniff::looks_like_rdf(&decoded.head))
}
