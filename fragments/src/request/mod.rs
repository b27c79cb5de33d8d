//! Shapes as queries: requests over every node of a graph.

mod expression;
mod parser;
mod path;
mod pattern;

use oxrdf::Literal;
use parser::Parser;
use shapefrag_graph::terms::Prefixes;
use shapefrag_graph::wording::excerpt;
use shapefrag_validator::engine::HasSchema;
use shapefrag_validator::engine::Schema;
use shapefrag_validator::engine::algebra::FormulaId;
use shapefrag_validator::{Graph, Result, Shapes};

/// Builds [`Shapes`] whose targets are all nodes of a graph, from expressions and triple patterns.
///
/// Declare prefixes first. Where two declare the same name, the earlier one stands.
///
/// ```
/// use shapefrag_fragments::{Extractor, Graph, Requests};
///
/// let graph = Graph::from_text(
///     "PREFIX : <http://example.org/>
///      :paper :author :ada, :bob .  :ada a :Student .",
/// )?;
/// let request = Requests::new()
///     .with_prefixes_of(&graph)
///     .with_expression("some(:author, class(:Student))")?
///     .compile()?;
/// assert_eq!(Extractor::new(&request).fragment(&graph)?.len(), 2);
/// # Ok::<(), shapefrag_fragments::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Requests {
    /// The shapes that expressions may name, without their targets, and the requests so far.
    schema: Schema,
    prefixes: Prefixes,
}

impl Default for Requests {
    fn default() -> Self {
        Self::new()
    }
}

impl Requests {
    /// No requests yet, and no shapes for them to name.
    pub fn new() -> Self {
        Self { schema: Schema::new(Graph::default()), prefixes: Prefixes::default() }
    }

    /// No requests yet. They may name these shapes and use their prefixes; targets play no part.
    pub fn for_shapes(shapes: &Shapes) -> Self {
        let mut schema = shapes.schema().clone();
        schema.shapes.iter_mut().for_each(|shape| shape.targets.clear());
        schema.warnings.clear();
        Self { schema, prefixes: Prefixes::default() }
    }

    /// Declares a prefix.
    pub fn with_prefix(mut self, name: &str, namespace: &str) -> Self {
        self.prefixes.declare(name, namespace);
        self
    }

    /// Declares the prefixes of the documents that `graph` was read from.
    pub fn with_prefixes_of(self, graph: &Graph) -> Self {
        Self { prefixes: self.prefixes.and(graph.prefixes()), ..self }
    }

    /// Adds an expression, such as `some(:author, class(:Student))`, or the name of a shape.
    /// An error's location is a place in `text`.
    pub fn with_expression(self, text: &str) -> Result<Self> {
        self.with(text, "request", |parser| parser.request())
    }

    /// Adds the request whose fragment is the matches of a triple pattern, such as `?s :p ?o`.
    /// Fails with [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if no shape has that fragment.
    pub fn with_pattern(self, text: &str) -> Result<Self> {
        self.with(text, "pattern", |parser| parser.pattern())
    }

    fn with(
        mut self,
        text: &str,
        name: &str,
        parse: impl FnOnce(&mut Parser<'_>) -> Result<FormulaId>,
    ) -> Result<Self> {
        let prefixes = self.prefixes.clone().and(&self.schema.prefixes);
        let formula =
            parse(&mut Parser::new(text, name, &prefixes, &mut self.schema)).map_err(|error| {
                let span = error.location().and_then(|location| location.byte_range());
                error.with_excerpt(
                    span.map(|span| excerpt(text, span.start as usize..span.end as usize)),
                )
            })?;
        self.schema.add_request(Literal::from(text).into(), formula);
        Ok(self)
    }

    /// The requests, as shapes for an [`Extractor`](crate::Extractor).
    pub fn compile(mut self) -> Result<Shapes> {
        self.schema.prefixes = self.prefixes.and(&self.schema.prefixes);
        self.schema.extend_analysis()?;
        Ok(self.schema.into_shapes())
    }
}
