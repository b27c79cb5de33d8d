//! Shapes, compiled from a shapes graph.

pub mod algebra;
pub mod analysis;
mod describe;
mod path;
mod reader;
pub mod schema;

pub use path::PropertyPath;
pub use schema::Schema;

use crate::{Graph, Loader, Monitor, Report, Resolver, Result, Source, Validator, Warning};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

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
        Ok(Self::from_schema(schema))
    }

    /// Compiles the shapes in `graph`, which may also be the data graph.
    /// [`Compiler`] has the options.
    pub fn from_graph(graph: &Graph) -> Result<Self> {
        Compiler::new().compile(graph)
    }

    /// The validation report for `graph`. [`Validator`] has the options.
    pub fn validate(&self, graph: &Graph) -> Result<Report> {
        Validator::new(self).validate(graph)
    }

    /// Whether `graph` conforms. This stops at the first result.
    pub fn conforms(&self, graph: &Graph) -> Result<bool> {
        Validator::new(self).conforms(graph)
    }

    /// What is odd about the shapes, and which of their features are not evaluated.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    #[doc(hidden)]
    pub fn from_schema(schema: Schema) -> Self {
        Self(Arc::new(schema))
    }

    #[doc(hidden)]
    #[inline]
    pub fn schema(&self) -> &Schema {
        &self.0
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
    all_values: bool,
    skips_invalid: bool,
    resolver: Resolver,
    monitor: Monitor,
}

impl Compiler {
    /// A compiler with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets every property shape keep all its values in a fragment, also one that only counts
    /// them. Verdicts do not change.
    pub fn with_all_values(self, all_values: bool) -> Self {
        Self { all_values, ..self }
    }

    /// Leaves out invalid patterns and queries, with a warning. By default one is an error as
    /// soon as a focus node reaches it.
    pub fn with_skip_invalid(self, skips_invalid: bool) -> Self {
        Self { skips_invalid, ..self }
    }

    /// Follows `owl:imports` through `resolver`. Those that it does not find give one warning.
    pub fn with_resolver(self, resolver: Resolver) -> Self {
        Self { resolver, ..self }
    }

    /// Lets `monitor` cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Compiles the shapes in `graph`.
    pub fn compile(&self, graph: &Graph) -> Result<Shapes> {
        reader::read(graph, self).map(Shapes::from_schema)
    }
}
