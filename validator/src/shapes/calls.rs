//! SPARQL queries as shapes use them, and the rules that SHACL has for them.

use super::Schema;
use super::algebra::ShapeId;
use crate::vocab::sh;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Variable};
use shapefrag_graph::chars::is_name_char;
use shapefrag_query::{Form, Invalid, Query};
use std::sync::Arc;

pub const THIS: &str = "this";
pub const VALUE: &str = "value";
pub const CURRENT_SHAPE: &str = "currentShape";
pub const SHAPES_GRAPH: &str = "shapesGraph";
/// The value of `$shapesGraph`.
pub const SHAPES_GRAPH_NAME: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("urn:x-shacl:shapesGraph");

/// A query as one shape uses it.
#[derive(Debug, Clone)]
pub struct Call {
    pub query: Arc<Query>,
    pub role: Role,
    pub shape: ShapeId,
    /// They are given to the query after the variables of its role.
    pub arguments: Vec<(Variable, Term)>,
    /// Templates, which may name variables.
    pub messages: Vec<Literal>,
    pub annotations: Vec<Annotation>,
}

/// A value of `sh:resultAnnotation`.
#[derive(Debug, Clone)]
pub struct Annotation {
    pub property: NamedNode,
    pub variable: String,
    /// For a result in which the variable has no value.
    pub defaults: Vec<Term>,
}

/// The name of the variable that stands for `iri`.
pub fn local_name(iri: &NamedNode) -> &str {
    &iri.as_str()[iri.as_str().trim_end_matches(is_name_char).len()..]
}

/// What a query is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// Each solution is a result.
    Select,
    /// It must have a solution for each value.
    Ask,
    /// A `SELECT` whose `?this` are targets. It is free of the rules for pre-binding.
    Target,
    /// A node expression that gives what it selects. It and the next two are free of those rules too.
    Nodes,
    /// A node expression that gives its answer.
    Test,
    /// A rule.
    Construct,
}

impl Role {
    /// The pre-bound variables of every such query.
    pub fn given(self) -> &'static [&'static str] {
        match self {
            Self::Select | Self::Nodes | Self::Test | Self::Construct => {
                &[THIS, CURRENT_SHAPE, SHAPES_GRAPH]
            }
            Self::Ask => &[THIS, VALUE, CURRENT_SHAPE, SHAPES_GRAPH],
            Self::Target => &[CURRENT_SHAPE, SHAPES_GRAPH],
        }
    }

    /// The kind of query, and the property that holds it.
    pub fn form(self) -> (Form, NamedNodeRef<'static>) {
        match self {
            Self::Select | Self::Target | Self::Nodes => (Form::Select, sh::SELECT),
            Self::Ask | Self::Test => (Form::Ask, sh::ASK),
            Self::Construct => (Form::Construct, sh::CONSTRUCT),
        }
    }

    /// How many of those differ from one focus node to the next.
    pub fn varying(self) -> usize {
        self.given().len() - 2
    }

    /// The restrictions of the Recommendation's Appendix A. `reserved` are the variables that are
    /// pre-bound, or would be if the shape had a value for them.
    pub fn check(self, query: &Query, reserved: &[Variable]) -> Result<(), Invalid> {
        let (outline, is_restricted) = (query.outline(), matches!(self, Self::Select | Self::Ask));
        let is_needed = |variable: &&Variable| {
            is_restricted && ![CURRENT_SHAPE, SHAPES_GRAPH].contains(&variable.as_str())
        };
        let is_dropped =
            |variable: &&Variable| outline.subqueries.iter().any(|own| !own.contains(variable));
        Err(match (self, self.form().0) {
            _ if outline.has_dataset => "FROM cannot choose another graph".into(),
            (_, form) if form != query.form() => match form {
                Form::Ask => "it must be an ASK query".into(),
                Form::Select => "it must be a SELECT query".into(),
                Form::Construct => "it must be a CONSTRUCT query".into(),
            },
            (Self::Nodes, _) if outline.columns.len() != 1 => "it must select one variable".into(),
            (Self::Target, _) if query.column(THIS).is_none() => "it must select ?this".into(),
            _ if is_restricted && outline.has_minus => {
                "SHACL does not allow MINUS; use FILTER NOT EXISTS".into()
            }
            _ if is_restricted && outline.has_values => {
                "SHACL does not allow VALUES; use FILTER with IN".into()
            }
            _ if let Some(variable) =
                outline.assigned.iter().find(|own| reserved.contains(own)) =>
            {
                format!("{variable} is pre-bound, so AS cannot set it").into()
            }
            _ if let Some(variable) = reserved.iter().filter(is_needed).find(is_dropped) => {
                format!("a subquery must select {variable}").into()
            }
            _ => return Ok(()),
        })
    }
}

impl Call {
    /// A call without arguments, messages or annotations.
    pub fn new(query: Arc<Query>, role: Role, shape: ShapeId) -> Self {
        let (arguments, messages, annotations) = Default::default();
        Self { query, role, shape, arguments, messages, annotations }
    }

    /// Whether it can be without a verdict.
    pub fn may_fail(&self) -> bool {
        self.query.may_fail() || self.query.column("failure").is_some()
    }
}

impl Schema {
    /// For each `GRAPH` in any query or function, whether it is that of the shapes.
    pub fn graph_patterns(&self) -> impl Iterator<Item = bool> {
        let functions = self.functions.iter().filter_map(|function| function.body.as_ref().ok());
        let queries = self.calls.iter().map(|call| &call.query).chain(functions);
        let names = queries.flat_map(|query| &query.outline().graphs);
        names.map(|name| name.as_ref().is_some_and(|variable| variable.as_str() == SHAPES_GRAPH))
    }
}
