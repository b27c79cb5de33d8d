//! Shapes, compiled from a shapes graph.

pub mod abbreviations;
pub mod algebra;
pub mod analysis;
pub mod calls;
mod datatypes;
mod describe;
pub mod expressions;
mod plain;
mod reader;
mod references;
mod relaxation;
pub mod rules;
pub mod schema;
mod syntax_rules;
mod version;

pub use reader::{read_expression, read_path};
pub use rules::Passes;
pub use schema::Schema;
pub use version::ShaclVersion;

use crate::{Graph, Loader, Monitor, Prefixes, Resolver, Result, Source, Syntax, Warning};
use oxrdf::NamedNode;
use shapefrag_graph::store::HasStore;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// A larger shapes graph is mostly data, and is written as a stream.
const NESTED_TRIPLES: usize = 200_000;

/// Compiled shapes, ready for any number of graphs and threads. A clone shares them.
#[derive(Clone)]
pub struct Shapes(Arc<Schema>);

impl Shapes {
    /// Reads and compiles a file, or all RDF files in a folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::path(path))
    }

    /// Reads and compiles a document in any supported syntax.
    pub fn from_text(text: impl Into<String>) -> Result<Self> {
        Self::from_source(Source::bytes("shapes", text.into()))
    }

    fn from_source(source: Source) -> Result<Self> {
        let graph = Loader::new().with_locations(true).load([source])?;
        let mut schema = reader::read(&graph, &Compiler::new())?;
        schema.warnings.splice(..0, graph.warnings().iter().cloned());
        Ok(schema.into_shapes())
    }

    /// Compiles the shapes in `graph`, which may also be the data graph.
    /// [`Compiler`] has the options.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        Compiler::new().compile(graph)
    }

    /// Where `graph` breaks the syntax rules that the Recommendation's own shapes for shapes check.
    /// Compiling is more lenient: it takes all that has one clear meaning, such as a `sh:minCount`
    /// of type `xsd:int`, and does not look into deactivated shapes.
    pub fn syntax_faults(graph: &Graph) -> Vec<Warning> {
        syntax_rules::faults(graph)
    }

    /// What is odd about the shapes, and which of their features are not evaluated.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// The prefixes of the documents that the shapes were read from, and the customary ones for
    /// the W3C vocabularies.
    pub fn prefixes(&self) -> &Prefixes {
        &self.0.prefixes
    }

    /// Each predicate for which the shapes require one datatype, and that datatype. This is for
    /// [`Loader::with_literal_types`]. A predicate on which the shapes disagree is left out.
    pub fn literal_types(&self) -> Vec<(NamedNode, NamedNode)> {
        datatypes::required(&self.0)
    }

    /// Writes the shapes graph, with all that it imports.
    pub fn write(&self, mut writer: impl Write, syntax: Syntax) -> io::Result<()> {
        let (graph, store) = (&self.0.graph, self.0.graph.store());
        if syntax != Syntax::Turtle || graph.len() > NESTED_TRIPLES {
            return graph.write(writer, syntax);
        }
        let triples: Vec<_> = store.all().collect();
        let text = shapefrag_graph::write::nested(&store.terms, self.prefixes(), &triples, &[]);
        write!(writer, "{}{text}", self.prefixes())
    }

    /// Whether there are no shapes.
    pub fn is_empty(&self) -> bool {
        self.0.shapes.is_empty()
    }

    /// Whether they run any SPARQL query.
    pub fn uses_sparql(&self) -> bool {
        !(self.0.calls.is_empty() && self.0.functions.is_empty())
    }

    /// Whether some query asks for the data's named graphs, which must then be
    /// [kept](Loader::with_named_graphs).
    pub fn uses_named_graphs(&self) -> bool {
        self.0.graph_patterns().any(|is_shapes_graph| !is_shapes_graph)
    }
}

/// Opens [`Shapes`] to the layers above.
pub trait HasSchema {
    /// The formulas, and what a report says about them.
    fn schema(&self) -> &Schema;
}

impl HasSchema for Shapes {
    #[inline]
    fn schema(&self) -> &Schema {
        &self.0
    }
}

impl Schema {
    /// The schema as programs see it.
    pub fn into_shapes(self) -> Shapes {
        Shapes(Arc::new(self))
    }
}

impl fmt::Debug for Shapes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shapes").field("shapes", &self.0.shapes.len()).finish_non_exhaustive()
    }
}

/// Compiles a shapes graph with options.
#[derive(Debug, Clone, Default)]
pub struct Compiler {
    version: ShaclVersion,
    all_values: bool,
    skips_invalid: bool,
    passes: Option<Passes>,
    graphs: Vec<String>,
    switched_off: Vec<NamedNode>,
    spare_prefixes: Prefixes,
    resolver: Resolver,
    monitor: Monitor,
}

impl Compiler {
    /// A compiler with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks the meaning of shapes on which the versions of SHACL disagree.
    pub fn with_shacl_version(self, version: ShaclVersion) -> Self {
        Self { version, ..self }
    }

    /// Lets every property shape keep all its values in a fragment, also one that only counts
    /// them. Verdicts do not change.
    pub fn with_all_values(self, all_values: bool) -> Self {
        Self { all_values, ..self }
    }

    /// Leaves out invalid patterns, queries and rules, with a warning. By default one is an error if
    /// the verdict of a target rests on it.
    pub fn with_skip_invalid(self, skips_invalid: bool) -> Self {
        Self { skips_invalid, ..self }
    }

    /// Has the SHACL rules of the shapes applied before validation. Otherwise they give a warning,
    /// unless the shapes declare `sh:entailment sh:Rules`.
    pub fn with_rules(self, passes: impl Into<Option<Passes>>) -> Self {
        Self { passes: passes.into(), ..self }
    }

    /// Takes the shapes from only the named graphs that are picked in this way, whichever the loader
    /// picked. `name` is as a user types it, and may have a prefix of the documents.
    ///
    /// Otherwise they come from the whole graph, and from the named graphs that `sh:shapesGraph` names.
    pub fn with_graph_name(mut self, name: impl Into<String>) -> Self {
        self.graphs.push(name.into());
        self
    }

    /// Follows `owl:imports` through `resolver`. Those that it does not find give one warning.
    pub fn with_resolver(self, resolver: Resolver) -> Self {
        Self { resolver, ..self }
    }

    /// For pySHACL's interface: `predicate` is an Advanced Feature that was not asked for.
    #[doc(hidden)]
    pub fn without_feature(mut self, predicate: impl Into<NamedNode>) -> Self {
        self.switched_off.push(predicate.into());
        self
    }

    /// For pySHACL's interface: those of a query that uses a prefix which no file declares.
    #[doc(hidden)]
    pub fn with_spare_prefixes(self, spare_prefixes: Prefixes) -> Self {
        Self { spare_prefixes, ..self }
    }

    /// Lets `monitor` cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Compiles the shapes in `graph`.
    pub fn compile(&self, graph: &Graph) -> Result<Shapes> {
        reader::read(graph, self).map(Schema::into_shapes)
    }
}
