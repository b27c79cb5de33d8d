//! The node expressions of Advanced Features and SHACL 1.2. Each gives a list of nodes for a focus node.

// The operators are named after their properties in the specification.
#![allow(missing_docs)]

use super::Schema;
use super::algebra::{CallId, FormulaId, PathId};
use oxrdf::Term;
use shapefrag_graph::threads::with_stack;
use shapefrag_query::{Predicates, Query};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Expression {
    pub operator: Operator,
    pub operands: Vec<Expression>,
}

/// An expression that must give `true`.
#[derive(Debug, Clone)]
pub struct Check {
    /// The parameter that it comes from, for messages.
    pub name: &'static str,
    pub expression: Expression,
    /// In SHACL 1.2 the focus node stays, and each value of this path is the variable `value`.
    pub values: Option<PathId>,
}

/// Unless it says otherwise, an operator has one operand, which gives its input nodes.
#[derive(Debug, Clone)]
pub enum Operator {
    /// No operands.
    Focus,
    /// No operands.
    Constant(Term),
    /// The variable `value`. No operands.
    Value,
    /// Those of a class. No operands.
    Instances(Term),
    /// The nodes of the graph that satisfy a shape. No operands.
    Matching(FormulaId),
    /// Its input, which must not be several nodes.
    Single,
    /// The input, and what to give for each of its nodes as the focus node.
    FlatMap,
    /// The input, and what to give if that is empty.
    Otherwise,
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
    Function {
        query: Arc<Query>,
        /// Then it gives nothing only on an error.
        is_built_in: bool,
    },
}

impl Expression {
    pub const FOCUS: Self = Self { operator: Operator::Focus, operands: Vec::new() };
    pub const EMPTY: Self = Self { operator: Operator::Union, operands: Vec::new() };

    pub fn new(operator: Operator, operands: impl Into<Vec<Self>>) -> Self {
        Self { operator, operands: operands.into() }
    }

    pub fn constant(node: impl Into<Term>) -> Self {
        Self::new(Operator::Constant(node.into()), [])
    }

    pub(super) fn depth(&self) -> usize {
        1 + self.operands.iter().map(|own| with_stack(|| own.depth())).max().unwrap_or(0)
    }

    /// All nodes that it can give, if that does not depend on the data.
    pub(super) fn constants(&self) -> Option<Vec<Term>> {
        let (mut pending, mut constants) = (vec![self], Vec::new());
        while let Some(Self { operator, operands }) = pending.pop() {
            match operator {
                Operator::Constant(node) if constants.contains(node) => {}
                Operator::Constant(node) => constants.push(node.clone()),
                Operator::If => pending.extend(operands[1..].iter().rev()),
                Operator::Union => pending.extend(operands.iter().rev()),
                Operator::Filter(_) | Operator::Single | Operator::Distinct => {
                    pending.extend(operands)
                }
                _ => return None,
            }
        }
        Some(constants)
    }

    pub fn scans_graph(&self) -> bool {
        self.operators().any(|own| matches!(own, Operator::Instances(_) | Operator::Matching(_)))
    }

    /// Whether it scans the graph, and gives the same for every focus node.
    pub fn is_global(&self, schema: &Schema) -> bool {
        self.scans_graph()
            && !self.operators().any(|own| matches!(own, Operator::Value))
            && !self.uses_focus()
            && !self.is_volatile(schema)
    }

    fn uses_focus(&self) -> bool {
        match self.operator {
            Operator::Focus => true,
            // Their second operand has focus nodes of its own.
            Operator::FlatMap | Operator::Order { .. } => self.operands[0].uses_focus(),
            _ => self.operands.iter().any(|own| with_stack(|| own.uses_focus())),
        }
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
        let filter = |own: &Operator| {
            if let &(Operator::Filter(shape) | Operator::Matching(shape)) = own {
                Some(shape)
            } else {
                None
            }
        };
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
                Operator::Filter(_) | Operator::Matching(_) | Operator::Instances(_) => {
                    reads.is_all = true
                }
                _ if let Some(query) = operator.query(schema) => {
                    reads.add_query(query, &schema.functions)
                }
                _ => {}
            }
        }
    }
}

impl Operator {
    /// One of those that have just an input.
    pub(super) fn named(name: &str) -> Self {
        match name {
            "exists" => Self::Exists,
            "distinct" => Self::Distinct,
            "count" => Self::Count,
            "min" => Self::Min,
            "max" => Self::Max,
            "sum" => Self::Sum,
            _ => unreachable!("the readers know the other operators"),
        }
    }

    fn query<'a>(&'a self, schema: &'a Schema) -> Option<&'a Query> {
        match self {
            &Self::Query(call) => Some(&schema[call].query),
            Self::Function { query, .. } => Some(query),
            _ => None,
        }
    }
}
