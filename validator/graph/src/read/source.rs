//! Where documents come from.

use super::Gathered;
use super::decode::Stream;
use super::folders::{is_hidden, is_rdf};
use crate::Syntax;
use crate::store::documents::Origin;
use oxrdf::{GraphName, Quad, Triple};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// A document, or a folder or archive of them, for a [`Loader`](super::Loader).
///
/// Blank nodes are local to a source. Two graphs that load the same file, or clones of the same
/// source, share them.
#[derive(Clone)]
pub struct Source {
    pub(super) name: String,
    pub(super) content: Content,
    pub(super) syntax: Option<Syntax>,
    pub(super) base: Option<String>,
    pub(super) context: Option<String>,
    /// Whether it was found in a folder or an archive, and not named.
    pub(super) is_found: bool,
    /// For a path, these two are filled in as loading starts.
    origin: Origin,
    size: Option<u64>,
    /// That of an entry, as if its archive were a folder.
    url: Option<String>,
}

#[derive(Clone)]
pub(super) enum Content {
    Path(PathBuf),
    Bytes(Arc<[u8]>),
    Reader(Arc<Mutex<Option<Stream<'static>>>>),
    /// With the graph of each, if they were given as quads.
    Triples(Arc<Vec<Triple>>, Arc<Vec<GraphName>>),
    Gathered(Arc<Gathered>),
}

impl Source {
    /// A file, or the RDF files in a folder and below it, or those in a zip or tar archive.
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

    /// Reads JSON-LD as if it began with the context at `url`, as an HTTP `Link` header may ask.
    pub fn with_context(self, url: impl Into<String>) -> Self {
        Self { context: Some(url.into()), ..self }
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
        let stream = || Origin::Stream(STREAMS.fetch_add(1, Ordering::Relaxed));
        let (origin, size) = match &content {
            Content::Triples(..) | Content::Gathered(_) => (Origin::Terms, None),
            Content::Path(path) => (Origin::File(path.clone()), None),
            Content::Bytes(bytes) => (stream(), Some(bytes.len() as u64)),
            Content::Reader(_) => (stream(), None),
        };
        Self {
            name,
            content,
            syntax: None,
            base: None,
            context: None,
            is_found: false,
            origin,
            size,
            url: None,
        }
    }

    /// The same source, with what the file system says of it.
    pub(super) fn located(mut self) -> Self {
        if let Content::Path(path) = &self.content {
            self.origin = Origin::File(path.canonicalize().unwrap_or_else(|_| path.clone()));
            self.size = path.metadata().ok().filter(|own| own.is_file()).map(|own| own.len());
        }
        self
    }

    /// `member`, as something found in this folder or archive, whose options it takes over.
    pub(super) fn holding(&self, member: Self) -> Self {
        let (syntax, base, context) = (self.syntax, self.base.clone(), self.context.clone());
        Self { syntax, base, context, is_found: true, ..member }
    }

    /// The entry with this number and `path` in this archive, whose bytes `content` gives.
    pub(super) fn entry(&self, number: usize, path: &str, content: Self) -> Self {
        let within = |url: String| {
            let mut url = url::Url::parse(&url).ok()?;
            url.path_segments_mut().ok()?.pop_if_empty().extend(path.split('/'));
            Some(as_iri(url))
        };
        Self {
            name: format!("{}/{path}", self.name),
            origin: Origin::Entry(Box::new(self.origin.clone()), number),
            url: self.url().and_then(within),
            // The base of a stream is where it stands, and each entry stands somewhere else.
            base: self.base.clone().and_then(|base| {
                if self.url().is_some() { Some(base) } else { within(base.clone()).or(Some(base)) }
            }),
            ..self.holding(content)
        }
    }

    pub(super) fn file(&self) -> Option<&Path> {
        match &self.content {
            Content::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn origin(&self) -> Origin {
        self.origin.clone()
    }

    /// How many archives it is in.
    pub(super) fn depth(&self) -> usize {
        let origins = std::iter::successors(Some(&self.origin), |origin| match origin {
            Origin::Entry(archive, _) => Some(archive),
            _ => None,
        });
        origins.count() - 1
    }

    /// The URL of a file, or of an entry in one.
    pub(super) fn url(&self) -> Option<String> {
        self.url.clone().or_else(|| file_iri(self.file()?))
    }

    /// The stored size, where it is known. Such a source can be opened again.
    pub(super) fn size(&self) -> Option<u64> {
        self.size
    }

    pub(super) fn open(&self) -> std::io::Result<Stream<'static>> {
        match &self.content {
            Content::Path(path) => Ok(Box::new(File::open(path)?)),
            Content::Bytes(bytes) => Ok(Box::new(Cursor::new(bytes.clone()))),
            Content::Reader(reader) => crate::threads::lock(reader)
                .take()
                .ok_or_else(|| std::io::Error::other("the stream has been read already")),
            Content::Triples(..) | Content::Gathered(_) => Ok(Box::new(std::io::empty())),
        }
    }
}

impl Gathered {
    /// The source of these statements.
    pub fn into_source(self: Arc<Self>) -> Source {
        Source::new("triples".to_owned(), Content::Gathered(self))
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
    // Parsing removes `..`.
    Some(as_iri(url::Url::parse(url.as_str()).ok()?))
}

/// Replaces what a URL allows and an IRI does not.
fn as_iri(url: url::Url) -> String {
    String::from(url)
        .replace('[', "%5B")
        .replace(']', "%5D")
        .replace('^', "%5E")
        .replace('|', "%7C")
}

/// The path of a `file:` URL.
pub(super) fn file_path(iri: &str) -> Option<PathBuf> {
    url::Url::parse(iri)
        .ok()
        .filter(|url| url.scheme() == "file" && !url.has_host())?
        .to_file_path()
        .ok()
}
