//! The options of loading, and its steps.

use super::imports::Importer;
use super::intake::Intake;
use super::{Resolver, Source, folders, refine};
use crate::store::Graph;
use crate::store::builder::Builder;
use crate::store::documents::Origin;
use crate::store::parts::Partition;
use crate::terms::Prefixes;
use crate::{Error, ErrorKind, Monitor, Result, entailment, limits};
use oxrdf::NamedNode;
use std::collections::HashSet;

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
    pub(super) base: Option<String>,
    /// The names of graphs as users type them, and whether each is picked or left out.
    pub(super) graphs: Vec<(String, bool)>,
    pub(super) fallback_prefixes: Prefixes,
    ontologies: Vec<Source>,
    follows_imports: bool,
    pub(super) literal_types: Vec<(NamedNode, NamedNode)>,
    pub(super) partition: Option<Partition>,
    pub(super) has_background: bool,
    infers_rdfs: bool,
    pub(super) lenient: bool,
    pub(super) keeps_lines: bool,
    keeps_graphs: bool,
    pub(super) resolver: Resolver,
    pub(super) monitor: Monitor,
    pub(super) chunk_bytes: usize,
    pub(super) uses_fast_path: bool,
    pub(super) size_limit: usize,
    pub(super) prefixes: Prefixes,
}

impl Default for Loader {
    fn default() -> Self {
        Self {
            base: None,
            graphs: Vec::new(),
            fallback_prefixes: Prefixes::default(),
            ontologies: Vec::new(),
            follows_imports: false,
            literal_types: Vec::new(),
            partition: None,
            has_background: false,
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
    pub fn with_graph(self, name: NamedNode) -> Self {
        self.with_graph_name(name.to_string())
    }

    /// The same for a name as a user types it, which may have a prefix of the documents.
    pub fn with_graph_name(mut self, name: impl Into<String>) -> Self {
        self.graphs.push((name.into(), true));
        self
    }

    /// Lets those names also have one of these prefixes, such as those of the shapes, if the documents
    /// do not declare it.
    pub fn with_fallback_prefixes(self, prefixes: &Prefixes) -> Self {
        Self { fallback_prefixes: prefixes.clone(), ..self }
    }

    /// Leaves out the graph that a user names so, unless it is also picked.
    pub fn without_graph_name(mut self, name: impl Into<String>) -> Self {
        self.graphs.push((name.into(), false));
        self
    }

    /// Has each file or graph validated alone, with the ontologies, for one report.
    pub fn with_partition(self, partition: impl Into<Option<Partition>>) -> Self {
        Self { partition: partition.into(), ..self }
    }

    /// Adds all triples of `source`, whichever graphs are picked.
    pub fn with_ontology(mut self, source: Source) -> Self {
        self.ontologies.push(source);
        self
    }

    /// Follows the `owl:imports` of the sources and the ontologies, and adds them as ontologies.
    /// Those that the resolver does not find give one warning.
    pub fn with_imports(self, follows_imports: bool) -> Self {
        Self { follows_imports, ..self }
    }

    /// Keeps the nodes that only the ontologies describe out of all targets.
    pub fn with_data_targets(self, has_background: bool) -> Self {
        Self { has_background, ..self }
    }

    /// Gives each plain literal of these predicates the datatype beside its predicate.
    /// [`Graph::typed_literal_count`] tells how many triples that changed.
    pub fn with_literal_types(
        mut self,
        types: impl IntoIterator<Item = (NamedNode, NamedNode)>,
    ) -> Self {
        self.literal_types.extend(types);
        self
    }

    /// Adds the triples that follow from `rdfs:subClassOf`, `rdfs:subPropertyOf`, `rdfs:domain`
    /// and `rdfs:range`. They are then part of the graph like any others.
    pub fn with_rdfs_inference(self, infers_rdfs: bool) -> Self {
        Self { infers_rdfs, ..self }
    }

    /// Finds remote JSON-LD contexts, and any imports, through `resolver`.
    pub fn with_resolver(self, resolver: Resolver) -> Self {
        Self { resolver, ..self }
    }

    /// Skips the bad lines of N-Triples and N-Quads, and counts them in a warning. In RDF/XML,
    /// takes an `rdf:ID` or `rdf:nodeID` that is no XML name.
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

    /// For differential tests: the size of a chunk. `None` leaves Turtle and its kin to `oxttl`.
    #[doc(hidden)]
    pub fn with_fast_path(self, chunk_bytes: Option<usize>) -> Self {
        Self {
            uses_fast_path: chunk_bytes.is_some(),
            chunk_bytes: chunk_bytes.unwrap_or(self.chunk_bytes),
            ..self
        }
    }

    /// For documents from strangers: more than `bytes` of decompressed text, or ten times that in
    /// terms, is an error, and so is an archive. Reading is slower then.
    pub fn with_size_limit(self, bytes: usize) -> Self {
        // The general parser can be stopped after any triple.
        Self { size_limit: bytes, uses_fast_path: false, ..self }
    }

    /// Reads all `sources`. A document that is named twice is read once.
    pub fn load(&self, sources: impl IntoIterator<Item = Source>) -> Result<Graph> {
        self.load_all(sources.into_iter().collect())
    }

    fn load_all(&self, sources: Vec<Source>) -> Result<Graph> {
        let mut builder = Builder::default();
        builder.lines = self.keeps_lines.then(Vec::new);
        builder.prefixes = self.prefixes.clone();
        builder.named_graphs.drops = !self.needs_graphs();
        let data = folders::expand(sources, &mut builder.warnings)?;
        let ontologies = folders::expand(self.ontologies.clone(), &mut builder.warnings)?;
        let shared: HashSet<Origin> = ontologies.iter().map(Source::origin).collect();

        let mut intake = Intake::new(self, data.iter().chain(&ontologies));
        intake.read(data, &mut builder)?;
        let documents = builder.documents.len();
        intake.read(ontologies, &mut builder)?;
        let data = refine::pick(self, &mut builder, documents)?;
        let mut is_shared: Vec<bool> = (builder.documents.iter().enumerate())
            .map(|(index, own)| {
                index >= documents
                    || own.origin != Origin::Terms && shared.contains(own.origin.root())
            })
            .collect();
        builder.left_out =
            data.union(&builder.spans_of(&is_shared)).complement(builder.triples.len());
        let mut importer = self.follows_imports.then(|| Importer::new(None));
        if let Some(importer) = &mut importer {
            let advice = "what they say is not in the data; pass the files with -e";
            importer.complete(&mut intake, &mut builder)?;
            // A part that is a file does not get the graphs of other files.
            if self.partition != Some(Partition::Files) {
                importer.accept_named_graphs(&builder);
            }
            builder.warnings.extend(importer.warning(advice));
            // Each part gets only what it imports itself.
            is_shared.resize(builder.documents.len(), self.partition.is_none());
        }
        intake.finish(&mut builder);
        let shared = builder.spans_of(&is_shared);
        refine::refine(self, &mut builder, documents, [data, shared], importer.as_ref());
        let graph = builder.finish(&self.monitor)?;
        if self.infers_rdfs { entailment::with_rdfs(graph, &self.monitor) } else { Ok(graph) }
    }

    pub(super) fn needs_graphs(&self) -> bool {
        self.keeps_graphs
            || self.follows_imports
            || !self.graphs.is_empty()
            || self.partition == Some(Partition::Graphs)
    }

    pub(super) fn has_size_limit(&self) -> bool {
        self.size_limit < usize::MAX
    }

    /// Fails if terms of this size pass the limit.
    #[inline]
    pub(super) fn check_terms(&self, bytes: usize) -> Result<()> {
        match self.size_limit.saturating_mul(limits::EXPANSION) {
            most if bytes > most => Err(too_large("the terms pass", most)),
            _ => Ok(()),
        }
    }
}

#[cold]
pub(super) fn too_large(what: &str, bytes: usize) -> Error {
    Error::new(ErrorKind::Limit, format!("{what} the limit of {bytes} bytes"))
}
