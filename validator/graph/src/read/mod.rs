//! Reading documents into a graph.

mod batch;
mod chunks;
mod decode;
mod general;
mod guard;
mod guesses;
pub mod imports;
mod irregular;
mod jsonld;
pub mod network;
mod ntriples;
mod resolver;
pub mod scanner;
mod sniff;
mod source;
pub mod term;
mod turtle;
mod xml;

pub use resolver::Resolver;
pub use source::{Source, file_iri};

use crate::store::Graph;
use crate::store::builder::Builder;
use crate::store::documents::Origin;
use crate::terms::Prefixes;
use crate::{Error, ErrorKind, Location, Monitor, Progress, Result, Syntax, Warning, limits};
use chunks::{Chunks, Position};
use guard::Fault;
use oxiri::Iri;
use oxrdf::{GraphName, NamedNode, Triple};
use source::Content;
use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

/// Reads documents into one [`Graph`].
///
/// The syntax of each is told from its content. gzip, zstd, bzip2, xz and UTF-16 are decoded on
/// the way. The graph is the union of all graphs in all documents.
///
/// ```
/// # use shapefrag_graph::read::{Loader, Source};
/// let graph = Loader::new()
///     .with_base_iri("http://example.org/")
///     .load([Source::bytes("a", "<a> <knows> [] ."), Source::bytes("b", "<b> <knows> [] .")])?;
/// assert_eq!(graph.len(), 2);
/// # Ok::<(), shapefrag_graph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Loader {
    base: Option<String>,
    graphs: Vec<NamedNode>,
    ontologies: Vec<Source>,
    infers_rdfs: bool,
    lenient: bool,
    keeps_lines: bool,
    keeps_graphs: bool,
    resolver: Resolver,
    monitor: Monitor,
    chunk_bytes: usize,
    uses_fast_path: bool,
    size_limit: usize,
    prefixes: Prefixes,
}

impl Default for Loader {
    fn default() -> Self {
        Self {
            base: None,
            graphs: Vec::new(),
            ontologies: Vec::new(),
            infers_rdfs: false,
            lenient: false,
            keeps_lines: false,
            keeps_graphs: true,
            resolver: Resolver::default(),
            monitor: Monitor::new(),
            chunk_bytes: 256 * 1024,
            uses_fast_path: true,
            size_limit: usize::MAX,
            prefixes: Prefixes::default(),
        }
    }
}

impl Loader {
    /// A loader with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Resolves the relative IRIs of every source against `iri`.
    pub fn with_base_iri(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// Keeps only the named graphs that are picked in this way.
    pub fn with_graph(mut self, name: NamedNode) -> Self {
        self.graphs.push(name);
        self
    }

    /// Adds all triples of `source`, whichever graphs are picked.
    pub fn with_ontology(mut self, source: Source) -> Self {
        self.ontologies.push(source);
        self
    }

    /// Adds the triples that follow from `rdfs:subClassOf`, `rdfs:subPropertyOf`, `rdfs:domain`
    /// and `rdfs:range`. They are then part of the graph like any others.
    pub fn with_rdfs_inference(self, infers_rdfs: bool) -> Self {
        Self { infers_rdfs, ..self }
    }

    /// Finds remote JSON-LD contexts through `resolver`.
    pub fn with_resolver(self, resolver: Resolver) -> Self {
        Self { resolver, ..self }
    }

    /// Skips the bad lines of N-Triples and N-Quads, and counts them in a warning.
    pub fn with_lenient_lines(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Remembers where each triple stands, so that results and warnings can name the line.
    /// This holds 16 bytes a triple.
    pub fn with_locations(self, keeps_lines: bool) -> Self {
        Self { keeps_lines, ..self }
    }

    /// Remembers which named graphs each triple is in, for `GRAPH` in a query. That is the default,
    /// and holds 12 bytes a triple if there are any. Without it, such a query is an error.
    pub fn with_named_graphs(self, keeps_graphs: bool) -> Self {
        Self { keeps_graphs, ..self }
    }

    /// Shows progress to `monitor`, and lets it cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Declares a prefix, for sources of triples, which have none of their own.
    pub fn with_prefix(mut self, name: &str, namespace: &str) -> Self {
        self.prefixes.declare(name, namespace);
        self
    }

    /// For differential tests: `None` leaves everything to the general parser.
    #[doc(hidden)]
    pub fn with_fast_path(self, chunk_bytes: Option<usize>) -> Self {
        Self {
            uses_fast_path: chunk_bytes.is_some(),
            chunk_bytes: chunk_bytes.unwrap_or(self.chunk_bytes),
            ..self
        }
    }

    /// For documents from strangers: more than `bytes` of decompressed text, or ten times that in
    /// terms, is an error. Reading is slower then.
    pub fn with_size_limit(self, bytes: usize) -> Self {
        // The general parser can be stopped after any triple.
        Self { size_limit: bytes, uses_fast_path: false, ..self }
    }

    /// Reads all `sources`. A document that is named twice is read once.
    pub fn load(&self, sources: impl IntoIterator<Item = Source>) -> Result<Graph> {
        let mut builder = Builder::default();
        builder.lines = self.keeps_lines.then(Vec::new);
        builder.prefixes = self.prefixes.clone();
        builder.named_graphs.drops = !self.keeps_graphs;
        self.load_into(builder, sources)
    }

    fn load_into(
        &self,
        mut builder: Builder,
        sources: impl IntoIterator<Item = Source>,
    ) -> Result<Graph> {
        let mut origins: HashSet<Origin> = builder.origins().collect();
        let mut expand = |sources: Vec<Source>| -> Result<Vec<Source>> {
            let files = sources.into_iter().map(|source| source.expand(&mut builder.warnings));
            let mut files = files.collect::<Result<Vec<_>>>()?.concat();
            files.retain(|file| file.origin() == Origin::Terms || origins.insert(file.origin()));
            Ok(files)
        };
        let (documents, ontologies) =
            (expand(sources.into_iter().collect())?, expand(self.ontologies.clone())?);
        let all = || documents.iter().chain(&ontologies);
        self.monitor.begin(all().map(Source::size).sum::<Option<u64>>().unwrap_or(0));

        let mut loader = self.clone();
        loader.resolver.files.extend(all().filter_map(Source::file).map(Path::to_owned));
        documents.iter().try_for_each(|source| loader.read(source, &mut builder))?;
        if !self.graphs.is_empty() && builder.triples.is_empty() {
            builder.warnings.push(Warning::new("the chosen graphs hold no triples"));
        }
        loader.graphs.clear();
        ontologies.iter().try_for_each(|source| loader.read(source, &mut builder))?;
        builder.warnings.extend(irregular::warning(&builder.terms));
        if self.infers_rdfs {
            builder.infer_rdfs(&self.monitor)?;
        }
        builder.finish(&self.monitor)
    }

    /// Whether the triples of the graph with this IRI are wanted.
    #[inline]
    fn selects(&self, graph: Option<&str>) -> bool {
        let picked = &self.graphs;
        picked.is_empty() || picked.iter().any(|name| Some(name.as_str()) == graph)
    }

    fn selects_graph(&self, graph: &GraphName) -> bool {
        self.selects(match graph {
            GraphName::NamedNode(name) => Some(name.as_str()),
            _ => None,
        })
    }

    fn read(&self, source: &Source, builder: &mut Builder) -> Result<()> {
        let mut is_context = false;
        if let Content::Triples(triples, graphs) = &source.content {
            for (index, triple) in triples.iter().enumerate() {
                let graph = graphs.get(index);
                if graph.is_none_or(|graph| self.selects_graph(graph)) {
                    graph.into_iter().for_each(|graph| builder.enter_graph(graph.into()));
                    builder.insert(triple.as_ref(), &|_| true);
                }
                builder.check_size()?;
            }
        } else {
            is_context = self.parse(source, builder)?;
        }
        let is_empty = builder.end_document(&source.name, source.origin()).triples.is_empty();
        if is_empty && !is_context && self.graphs.is_empty() {
            let warning = Warning::new("the document holds no triples");
            builder.warnings.push(warning.at(Location::in_file(&source.name)));
        }
        Ok(())
    }

    /// Tells whether the document is just a JSON-LD context, and so meant to have no triples.
    fn parse(&self, source: &Source, builder: &mut Builder) -> Result<bool> {
        let name = &source.name;
        let unreadable = |cause| Error::io(name, &cause);
        let stream = Counted(source.open().map_err(unreadable)?, &self.monitor);
        let decoded = decode::decode(Box::new(stream)).map_err(unreadable)?;
        let sniff = || sniff::syntax(&decoded.head, Syntax::from_path(name), self.lenient);
        let base = self.base.clone().or_else(|| source.base_iri()).map(|base| {
            Iri::parse(base.clone()).map_err(|cause| {
                Error::new(ErrorKind::Syntax, format!("the base <{base}> is not an IRI: {cause}"))
            })
        });
        let reading = Reading {
            loader: self,
            name,
            syntax: source.syntax.unwrap_or_else(sniff),
            base: base.transpose()?,
            was_transcoded: decoded.was_transcoded,
            first_triple: builder.triples.len(),
        };
        let is_line_based = matches!(reading.syntax, Syntax::NTriples | Syntax::NQuads);
        if self.uses_fast_path && !matches!(reading.syntax, Syntax::RdfXml | Syntax::JsonLd) {
            let read = if is_line_based { ntriples::read } else { turtle::read };
            return read(Chunks::new(name, decoded.text, self.chunk_bytes), &reading, builder)
                .map(|()| false);
        }
        let mut bytes = Vec::new();
        let most = (self.size_limit as u64).saturating_add(1);
        decoded.text.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() > self.size_limit {
            return Err(reading.too_large("the decompressed text passes", self.size_limit));
        }
        match reading.syntax {
            Syntax::RdfXml => xml::read(bytes, &reading, builder)?,
            Syntax::JsonLd => {
                jsonld::read(&bytes, &reading, builder)?;
                return Ok(
                    builder.triples.len() == reading.first_triple && jsonld::is_context(&bytes)
                );
            }
            _ => general::read(&bytes, &reading, builder)?,
        }
        Ok(false)
    }
}

impl Graph {
    /// Reads a file, or all RDF files in a folder. [`Loader`] has the options.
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

/// What the parsers need to know of the document at hand.
struct Reading<'a> {
    loader: &'a Loader,
    name: &'a str,
    syntax: Syntax,
    base: Option<Iri<String>>,
    was_transcoded: bool,
    /// How many triples earlier documents gave.
    first_triple: usize,
}

impl Reading<'_> {
    fn fault(&self, fault: Fault, text: &[u8], start: Position) -> Error {
        fault.into_error(self.name, text, start)
    }

    fn checkpoint(&self, builder: &Builder) -> Result<()> {
        self.loader.monitor.check()?;
        let most = self.loader.size_limit.saturating_mul(limits::EXPANSION);
        if builder.terms.text_bytes() > most {
            return Err(self.too_large("the terms pass", most));
        }
        builder.check_size().map_err(|error| error.at(Location::in_file(self.name)))
    }

    fn too_large(&self, what: &str, bytes: usize) -> Error {
        Error::new(ErrorKind::Limit, format!("{what} the limit of {bytes} bytes"))
            .at(Location::in_file(self.name))
    }
}

/// Reports the bytes read as progress.
struct Counted<'a, R>(R, &'a Monitor);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.advance(count as u64))
    }
}
