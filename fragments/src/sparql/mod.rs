//! Shapes as SPARQL 1.1 queries, derived from the paper's Tables 1 and 2.

pub(crate) mod build;
mod conditions;
mod evidence;
mod lexical;
mod node_tests;
mod order;
mod paths;
pub(crate) mod patterns;
pub(crate) mod print;
pub(crate) mod results;
mod targets;

use crate::extractor::Extractor;
use build::*;
use oxrdf::Variable;
use results::Results;
use shapefrag_validator::engine::HasOptions;
use shapefrag_validator::engine::HasSchema;
use shapefrag_validator::engine::Options;
use shapefrag_validator::engine::Schema;
use shapefrag_validator::engine::algebra::{PathId, ShapeId};
use shapefrag_validator::{Error, ErrorKind, Result};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use std::collections::BTreeSet;
use targets::Root;

/// A query spells a shape out wherever it is used. These bound the formulas and their nesting.
const SIZE_LIMIT: usize = 200_000;
const DEPTH_LIMIT: usize = 100;

/// What a translated query asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryKind {
    /// `SELECT ?s ?p ?o`: the fragment.
    Fragment,
    /// The fragment, as a `CONSTRUCT` query.
    Construct,
    /// `SELECT ?node ?s ?p ?o`: each triple with the focus nodes that it is there for.
    Neighborhoods,
    /// `SELECT ?node ?shape`: the targets that conform.
    Conforming,
    /// `SELECT ?node ?shape`: the targets that do not.
    Violating,
}

impl Extractor {
    /// The text of a standard SPARQL 1.1 query. Fails with [`ErrorKind::Unsupported`] for what
    /// SPARQL cannot express, such as recursive shapes.
    pub fn to_sparql(&self, kind: QueryKind) -> Result<String> {
        let mut translator = Translator::new(self.validator.options());
        let mut branches = Vec::new();
        for root in translator.roots()? {
            branches.extend(match kind {
                QueryKind::Conforming | QueryKind::Violating => {
                    let schema = translator.schema;
                    let name = constant(&schema[root.shape].node)
                        .unwrap_or_else(|| literal(schema.label(root.shape)));
                    translator
                        .nodes(&root, kind == QueryKind::Conforming)?
                        .map(|nodes| bind(nodes, &var("shape"), name))
                }
                _ => translator.neighborhoods(&root, true)?,
            });
        }
        let pattern = union(branches).unwrap_or_else(nothing);
        let select = |names: &[&str]| {
            select_distinct(pattern.clone(), names.iter().copied().map(var).collect())
        };
        let (dataset, base_iri) = (None, None);
        let query = match kind {
            QueryKind::Construct => {
                let template = vec![TriplePattern {
                    subject: var("s").into(),
                    predicate: var("p").into(),
                    object: var("o").into(),
                }];
                Query::Construct { template, pattern, dataset, base_iri }
            }
            QueryKind::Fragment => {
                Query::Select { pattern: select(&["s", "p", "o"]), dataset, base_iri }
            }
            QueryKind::Neighborhoods => {
                Query::Select { pattern: select(&["node", "s", "p", "o"]), dataset, base_iri }
            }
            _ => Query::Select { pattern: select(&["node", "shape"]), dataset, base_iri },
        };
        Ok(print::query(&query, &translator.schema.prefixes))
    }
}

/// The pattern without solutions.
fn nothing() -> GraphPattern {
    GraphPattern::Filter { expr: literal(false), inner: unit().into() }
}

/// A variable that holds a node. Variables are named by their depth, so that equal patterns
/// come out equal and are kept once.
#[derive(Clone)]
pub(crate) struct NodeVariable {
    pub variable: Variable,
    depth: usize,
    /// A listed target need not be in the graph; a node that a step leads to is.
    may_be_absent: bool,
}

impl NodeVariable {
    /// A value of this node, in the solutions.
    fn next(&self) -> Self {
        Self {
            variable: var(format!("x{}", self.depth + 1)),
            depth: self.depth + 1,
            may_be_absent: false,
        }
    }

    /// A value of this node, inside an `EXISTS`.
    fn inner(&self, suffix: &str) -> Self {
        Self { variable: var(format!("y{}{suffix}", self.depth + 1)), ..self.next() }
    }
}

pub(crate) struct Translator<'a> {
    options: &'a Options,
    pub schema: &'a Schema,
    /// The shapes being translated, outermost first.
    enclosing: Vec<ShapeId>,
    size: usize,
    /// The regular expressions in the query, with their flags.
    pub patterns: BTreeSet<(String, String)>,
}

impl<'a> Translator<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            schema: options.shapes.schema(),
            enclosing: Vec::new(),
            size: 0,
            patterns: BTreeSet::new(),
        }
    }

    pub fn results_of(&mut self, roots: &[Root]) -> Result<Results> {
        let mut results = Results::default();
        for root in roots {
            self.results(root.shape, &[(root.pattern.clone(), root.node.clone())], &mut results)?;
        }
        Ok(results)
    }

    fn path(&self, path: PathId) -> paths::Path {
        paths::Path::new(&self.schema[path], false)
    }

    fn require_plain(&self, path: PathId) -> Result<()> {
        self.schema.derived_by(path).map_or(Ok(()), |parameter| Err(self.refusal(parameter)))
    }

    fn within<T>(
        &mut self,
        shape: ShapeId,
        translate: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.enclosing.contains(&shape) {
            let is_dynamic = |&own: &ShapeId| {
                let mut constraints = self.schema[own].constraints.iter();
                constraints.any(|&own| self.schema.component_name(own) == "sh:nodeByExpression")
            };
            let way = match self.enclosing.iter().any(is_dynamic) {
                true => "may refer to itself through sh:nodeByExpression",
                false => "refers to itself",
            };
            return Err(self.refusal(&format!("recursion, and {} {way}", self.schema.label(shape))));
        }
        if self.enclosing.len() == DEPTH_LIMIT {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the shapes pass the limit of {DEPTH_LIMIT} levels in a query"),
            ));
        }
        self.enclosing.push(shape);
        let translated = self.require_plain(self.schema[shape].path).and_then(|()| translate(self));
        self.enclosing.pop();
        translated
    }

    fn spend(&mut self) -> Result<()> {
        self.size += 1;
        if self.size > SIZE_LIMIT {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the query passes the limit of {SIZE_LIMIT} formulas"),
            ));
        }
        self.options.monitor.check()
    }

    fn refusal(&self, what: &str) -> Error {
        let shape = self.enclosing.last().copied();
        let owner =
            shape.map_or(String::new(), |shape| format!("shape {}: ", self.schema.label(shape)));
        Error::new(ErrorKind::Unsupported, format!("{owner}a SPARQL query cannot express {what}"))
            .at(shape.and_then(|shape| self.schema.locate(shape)))
    }
}
