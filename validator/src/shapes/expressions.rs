//! The node expressions of SHACL Advanced Features. Each gives a list of nodes for a focus node.

// The operators are named after their properties in the specification.
#![allow(missing_docs)]

use super::Schema;
use super::algebra::{CallId, FormulaId, PathId};
use oxrdf::Term;
use shapefrag_query::{Predicates, Query};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Expression {
    pub operator: Operator,
    pub operands: Vec<Expression>,
}

/// Unless it says otherwise, an operator has one operand, which gives its input nodes.
#[derive(Debug, Clone)]
pub enum Operator {
    /// No operands.
    Focus,
    /// No operands.
    Constant(Term),
    Path(PathId),
    Filter(FormulaId),
    Exists,
    /// The test, and the two branches.
    If,
    /// Any number of operands.
    Union,
    /// Any number of operands.
    Intersection,
    /// The input, and the nodes to leave out.
    Minus,
    Distinct,
    Count,
    Min,
    Max,
    Sum,
    /// With this separator.
    Concatenation(String),
    /// The input, and the key of each node.
    Order {
        is_descending: bool,
    },
    Offset(usize),
    Limit(usize),
    /// `sh:select` or `sh:ask`, with each input node as `$this`.
    Query(CallId),
    /// A query that calls a function on its given variables, and an operand for each.
    Function(Arc<Query>),
}

impl Expression {
    pub const FOCUS: Self = Self { operator: Operator::Focus, operands: Vec::new() };
    pub const EMPTY: Self = Self { operator: Operator::Union, operands: Vec::new() };

    pub fn new(operator: Operator, operands: impl Into<Vec<Self>>) -> Self {
        Self { operator, operands: operands.into() }
    }

    /// Its operator, and all below it.
    pub fn operators(&self) -> impl Iterator<Item = &Operator> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(&next.operands);
            Some(&next.operator)
        })
    }

    /// The shapes that it filters by.
    pub fn filters(&self) -> Vec<FormulaId> {
        let filter =
            |own: &Operator| if let &Operator::Filter(shape) = own { Some(shape) } else { None };
        self.operators().filter_map(filter).collect()
    }

    /// Whether it gives something new each time.
    pub fn is_volatile(&self, schema: &Schema) -> bool {
        self.operators().filter_map(|own| own.query(schema)).any(Query::is_volatile)
    }

    /// Adds the predicates that it reads.
    pub fn add_reads(&self, schema: &Schema, reads: &mut Predicates) {
        for operator in self.operators() {
            match operator {
                &Operator::Path(path) => reads.add_path(&schema[path]),
                Operator::Filter(_) => reads.is_all = true,
                _ if let Some(query) = operator.query(schema) => {
                    reads.add_query(query, &schema.functions)
                }
                _ => {}
            }
        }
    }
}

impl Operator {
    fn query<'a>(&'a self, schema: &'a Schema) -> Option<&'a Query> {
        match self {
            &Self::Query(call) => Some(&schema[call].query),
            Self::Function(query) => Some(query),
            _ => None,
        }
    }
}
