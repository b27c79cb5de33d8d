//! The algebra of Delva et al. (Table 1 of "Shape Fragments"), which all shapes compile to.

use super::expressions::Check;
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
    /// Relates the values of two paths.
    Pair(Relation, PathId, PathId),
    /// `uniqueLang(E)`.
    UniqueLang(PathId),
    /// The node has no other predicates.
    Closed(Closure),
    /// The node satisfies this formula for a list, and no member is repeated.
    UniqueMembers(FormulaId),
    /// No other node that satisfies the formula has the same values.
    UniqueValues(Key, FormulaId),
    /// Each triple of the node with this predicate has a reifier.
    Reified(NamedNode),
    /// `hasShape(s)`.
    Shape(ShapeId),
    /// A SPARQL constraint or constraint component; or that a SPARQL target selects the node.
    Query(CallId),
    /// `sh:expression`, after the shapes that it filters by.
    Expression(Vec<FormulaId>, Arc<Check>),
    /// Stands for an ill-formed constraint, and is undecided at every node.
    Invalid(FaultId),
}

impl Formula {
    /// The formulas directly inside this one.
    pub fn members(&self) -> &[FormulaId] {
        match self {
            Self::Not(inner)
            | Self::Quantified(_, _, inner)
            | Self::UniqueMembers(inner)
            | Self::UniqueValues(_, inner) => std::slice::from_ref(inner),
            Self::And(members) | Self::Or(members) | Self::Xone(members) => members,
            Self::Expression(filters, _) => filters,
            _ => &[],
        }
    }
}

/// The predicates that a closed shape allows.
#[derive(Debug, Clone)]
pub struct Closure {
    /// For every node.
    pub allowed: Vec<NamedNode>,
    /// With `sh:ByTypes`, for the nodes of some types.
    pub by_type: Option<TypeTable>,
}

/// Classes, each with the predicates that it allows.
pub type TypeTable = Arc<[(NamedNode, Vec<NamedNode>)]>;

/// A value of `sh:uniqueValuesFor`.
#[derive(Debug, Clone)]
pub struct Key {
    /// Their values together tell the targets apart.
    pub predicates: Vec<NamedNode>,
    /// Whether a node can become a target by losing triples.
    pub is_fragile: bool,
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
    /// Whether it admits triple terms.
    pub triple: bool,
}

impl NodeKind {
    /// The local names of those that SHACL 1.0 has.
    pub const NAMES: [&str; 6] =
        ["IRI", "BlankNode", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"];

    /// The kind of a local name.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = Self::NAMES.into_iter().chain(["TripleTerm"]).find(|own| *own == name)?;
        let [iri, blank, literal, triple] =
            ["IRI", "BlankNode", "Literal", "Triple"].map(|part| name.contains(part));
        Some(Self { name, iri, blank, literal, triple })
    }
}

/// How two sets of values must relate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// `eq`.
    Equal,
    /// `disj`.
    Disjoint,
    /// `eq(E|F, F)`: the first path has no value that the second lacks.
    Subset,
    /// Every value of the first path stands in this order to every value of the second.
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
