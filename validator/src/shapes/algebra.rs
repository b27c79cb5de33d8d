//! The algebra of Delva et al. (Table 1 of "Shape Fragments"), which all shapes compile to.

use super::expressions::Expression;
use crate::PropertyPath;
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::pattern::Pattern;
use std::cmp::Ordering;
use std::sync::Arc;

/// Declares an index into one of a schema's lists.
macro_rules! index_type {
    ($name:ident, $item:ty, $list:ident) => {
        /// An index into one of a schema's lists.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The id as an index.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for super::Schema {
            type Output = $item;

            #[inline]
            fn index(&self, id: $name) -> &$item {
                &self.$list[id.index()]
            }
        }
    };
}

index_type!(FormulaId, Formula, formulas);
index_type!(PathId, PropertyPath, paths);
index_type!(ShapeId, super::schema::Shape, shapes);
index_type!(ConstraintId, super::schema::Constraint, constraints);
index_type!(CallId, super::calls::Call, calls);
index_type!(FaultId, crate::Error, faults);

impl FormulaId {
    /// `⊤`.
    pub const TRUE: Self = Self(0);
}

impl PathId {
    /// `id`, the path of a node shape.
    pub const IDENTITY: Self = Self(0);
}

/// A condition on a node.
#[derive(Debug, Clone)]
pub enum Formula {
    /// `⊤`.
    True,
    /// `¬φ`.
    Not(FormulaId),
    /// `φ ∧ ψ ∧ …`.
    And(Vec<FormulaId>),
    /// `φ ∨ ψ ∨ …`; without members, `⊥`.
    Or(Vec<FormulaId>),
    /// Exactly one member holds.
    Xone(Vec<FormulaId>),
    /// `≥n E.ψ` or `∀E.ψ`. `≤n E.ψ` is `not ≥n+1 E.ψ`.
    Quantified(Quantifier, PathId, FormulaId),
    /// `≥1 rdf:type/rdfs:subClassOf*.hasValue(c)`.
    Class(Term),
    /// `test(t)` and `hasValue(c)`.
    Test(NodeTest),
    /// Relates the values of a path to those of a predicate.
    Pair(Relation, PathId, NamedNode),
    /// `uniqueLang(E)`.
    UniqueLang(PathId),
    /// The node has no other predicates.
    Closed(Vec<NamedNode>),
    /// `hasShape(s)`.
    Shape(ShapeId),
    /// A SPARQL constraint or constraint component; or that a SPARQL target selects the node.
    Query(CallId),
    /// `sh:expression`, after the shapes that it filters by.
    Expression(Vec<FormulaId>, Arc<Expression>),
    /// Stands for an ill-formed constraint, and is undecided at every node.
    Invalid(FaultId),
}

impl Formula {
    /// The formulas directly inside this one.
    pub fn members(&self) -> &[FormulaId] {
        match self {
            Self::Not(inner) | Self::Quantified(_, _, inner) => std::slice::from_ref(inner),
            Self::And(members) | Self::Or(members) | Self::Xone(members) => members,
            Self::Expression(filters, _) => filters,
            _ => &[],
        }
    }
}

/// How many values must satisfy a condition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    /// `≥n`.
    AtLeast(usize),
    /// `∀`.
    All,
}

impl Quantifier {
    /// How many of `values` values must satisfy the body.
    #[inline]
    pub fn needed(self, values: usize) -> usize {
        match self {
            Self::AtLeast(count) => count,
            Self::All => values,
        }
    }
}

/// A condition on a term alone. It has no evidence.
#[derive(Debug, Clone)]
pub enum NodeTest {
    /// `sh:in`, and `sh:hasValue` with one member.
    OneOf(Vec<Term>),
    /// `sh:datatype`.
    Datatype(NamedNode),
    /// `sh:nodeKind`.
    NodeKind(NodeKind),
    /// The node stands in this order to the bound.
    Range(Order, Literal),
    /// `sh:minLength`.
    MinLength(usize),
    /// `sh:maxLength`.
    MaxLength(usize),
    /// `sh:pattern`.
    Pattern(Arc<Pattern>),
    /// `sh:languageIn`.
    LanguageIn(Vec<String>),
}

/// A value of `sh:nodeKind`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NodeKind {
    /// The local name in the SHACL namespace, such as `BlankNodeOrIRI`.
    pub name: &'static str,
    /// Whether it admits IRIs.
    pub iri: bool,
    /// Whether it admits blank nodes.
    pub blank: bool,
    /// Whether it admits literals.
    pub literal: bool,
}

impl NodeKind {
    /// The local names of all.
    pub const NAMES: [&str; 6] =
        ["IRI", "BlankNode", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"];

    /// The kind of a local name.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = Self::NAMES.into_iter().find(|own| *own == name)?;
        let [iri, blank, literal] = ["IRI", "BlankNode", "Literal"].map(|part| name.contains(part));
        Some(Self { name, iri, blank, literal })
    }
}

/// How two sets of values must relate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// `eq`.
    Equal,
    /// `disj`.
    Disjoint,
    /// Every value of the path stands in this order to every value of the predicate.
    Ordered(Order),
}

/// How two values must compare.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// `<`.
    Less,
    /// `≤`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `≥`.
    GreaterOrEqual,
}

impl Order {
    /// Values that cannot be compared are in no order.
    #[inline]
    pub fn admits(self, ordering: Option<Ordering>) -> bool {
        ordering.is_some_and(match self {
            Self::Less => Ordering::is_lt,
            Self::LessOrEqual => Ordering::is_le,
            Self::Greater => Ordering::is_gt,
            Self::GreaterOrEqual => Ordering::is_ge,
        })
    }

    /// The same order, seen from the other operand.
    pub fn reversed(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}
