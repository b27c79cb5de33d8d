#![doc = include_str!("../README.md")]
#![allow(missing_docs)]

mod dataset;
mod lexical;
mod prebinding;
mod walk;

pub use dataset::{Dataset, ShapesView};

use oxrdf::{NamedNode, Variable};
use shapefrag_graph::limits::{EXPRESSION_DEPTH, QUERY_BYTES};
use shapefrag_graph::path::PropertyPath;
use spareval::{QueryEvaluationError, QueryResults};
use spargebra::SparqlParser;

/// The pre-bound variables of every constraint, in this order. Parameters follow them.
pub const THIS: &str = "this";
pub const VALUE: &str = "value";
pub const CURRENT_SHAPE: &str = "currentShape";
pub const SHAPES_GRAPH: &str = "shapesGraph";

/// `spargebra` and `spareval` recurse on the length of a query.
const LARGE_STACK: usize = 256 << 20;
const SHORT_QUERY: usize = 2_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Select,
    Ask,
    /// A `SELECT` whose `?this` are targets. It is free of the rules for pre-binding.
    Target,
}

/// What a query is compiled for.
pub struct Setting<'a> {
    pub form: Form,
    pub prefixes: &'a [(String, String)],
    /// The variables that will have a value.
    pub bound: &'a [Variable],
    /// Those and the optional parameters that will not.
    pub reserved: &'a [Variable],
    /// What `$PATH` stands for.
    pub path: Option<&'a PropertyPath>,
}

#[derive(Debug)]
pub struct Query {
    pub form: Form,
    pub bound: Vec<Variable>,
    /// Without triples of all these predicates, a focus node has no solutions.
    pub required: Vec<NamedNode>,
    pub reads_shapes_graph: bool,
    algebra: spargebra::Query,
    is_long: bool,
}

impl Query {
    /// The error completes "the query is not valid: …".
    pub fn compile(text: &str, setting: &Setting<'_>) -> Result<Self, String> {
        check_size(text)?;
        stacker::maybe_grow(
            if text.len() > SHORT_QUERY { LARGE_STACK } else { 1 << 20 },
            LARGE_STACK,
            || {
                let mut algebra = parse(text, setting)?;
                let pattern = match (&mut algebra, setting.form) {
                    (
                        spargebra::Query::Select { pattern, dataset: None, .. },
                        Form::Select | Form::Target,
                    )
                    | (spargebra::Query::Ask { pattern, dataset: None, .. }, Form::Ask) => pattern,
                    (query, _) if query.dataset().is_some() => {
                        return Err("FROM cannot choose another graph".to_owned());
                    }
                    (_, Form::Ask) => return Err("it must be an ASK query".to_owned()),
                    _ => return Err("it must be a SELECT query".to_owned()),
                };
                prebinding::check(pattern, setting)?;
                if let Some(path) = setting.path {
                    prebinding::substitute_path(pattern, path);
                }
                let required = if setting.form == Form::Select {
                    prebinding::required_predicates(pattern)
                } else {
                    Vec::new()
                };
                lexical::keep_forms(pattern);
                prebinding::bind(pattern, setting.bound);
                Ok(Self {
                    form: setting.form,
                    bound: setting.bound.to_vec(),
                    required,
                    reads_shapes_graph: text.contains(SHAPES_GRAPH),
                    algebra,
                    is_long: text.len() > SHORT_QUERY,
                })
            },
        )
    }

    /// Gives the results to `read`, which must not keep them.
    pub fn run<T>(
        &self,
        dataset: Dataset<'_>,
        read: impl FnOnce(QueryResults<'_>) -> Result<T, QueryEvaluationError>,
    ) -> Result<T, QueryEvaluationError> {
        let run = || read(lexical::EVALUATOR.prepare(&self.algebra).execute(dataset)?);
        if self.is_long {
            stacker::grow(LARGE_STACK, run)
        } else {
            stacker::maybe_grow(1 << 20, 16 << 20, run)
        }
    }
}

fn parse(text: &str, setting: &Setting<'_>) -> Result<spargebra::Query, String> {
    let mut parser = SparqlParser::new();
    for (name, namespace) in setting.prefixes {
        parser = parser.clone().with_prefix(name, namespace).unwrap_or(parser);
    }
    parser.clone().parse_query(text).or_else(|error| {
        // Shapes in the wild also use `$PATH` inside a longer path, where no variable can stand.
        let with_iri = text.replace("$PATH", &format!("<{}>", prebinding::PATH_STAND_IN));
        let retried = setting
            .path
            .filter(|_| with_iri != text)
            .and_then(|_| parser.parse_query(&with_iri).ok());
        retried.ok_or_else(|| {
            let message = error.to_string();
            match message.split_once(": expected") {
                Some((place, rest)) if rest.contains("Prefix not found") => {
                    format!("{place} of the query: a prefix is not declared")
                }
                Some((_, rest)) if rest.contains("variable that is unbound") => {
                    "it selects a variable that it does not GROUP BY".to_owned()
                }
                Some((place, rest)) if rest.len() > 120 => format!("syntax {place} of the query"),
                _ => message,
            }
        })
    })
}

fn check_size(text: &str) -> Result<(), String> {
    if text.len() > QUERY_BYTES {
        return Err(format!("it passes the limit of {QUERY_BYTES} bytes"));
    }
    let mut depth = 0_usize;
    for byte in text.bytes() {
        match byte {
            b'(' | b'{' | b'[' if depth == EXPRESSION_DEPTH => {
                return Err(format!("its nesting passes the limit of {EXPRESSION_DEPTH}"));
            }
            b'(' | b'{' | b'[' => depth += 1,
            b')' | b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}
