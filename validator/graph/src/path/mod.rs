//! Property paths, and following them in a graph.

mod automaton;
mod values;
mod walk;

pub use automaton::{Automaton, END, Place, START, State};
pub use values::Values;
pub use walk::{Walk, Walker};

use crate::store::Store;
use crate::store::inverse::InverseIndex;
use crate::terms::Prefixes;
use oxrdf::NamedNode;
use std::fmt;

/// What a path is followed in. The inverse index covers the predicates that it follows backwards.
#[derive(Clone, Copy)]
pub struct Indexes<'a> {
    /// The triples by subject.
    pub store: &'a Store,
    /// The triples by object.
    pub inverse: &'a InverseIndex,
}

/// A property path. It displays in SPARQL's syntax.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PropertyPath {
    /// One step along a predicate.
    Predicate(NamedNode),
    /// A path, walked backwards.
    Inverse(Box<PropertyPath>),
    /// Paths, one after the other.
    Sequence(Vec<PropertyPath>),
    /// Any one of some paths.
    Alternative(Vec<PropertyPath>),
    /// A path, any number of times.
    ZeroOrMore(Box<PropertyPath>),
    /// A path, at least once.
    OneOrMore(Box<PropertyPath>),
    /// A path, at most once.
    ZeroOrOne(Box<PropertyPath>),
    /// One step along any predicate but these. Requests and queries have it; shapes do not.
    Negated(Vec<NamedNode>),
}

impl PropertyPath {
    /// Leads from a node to itself.
    pub const IDENTITY: Self = Self::Sequence(Vec::new());

    /// The path in SPARQL's syntax, with the short names that `prefixes` allow.
    pub fn to_sparql(&self, prefixes: &Prefixes) -> String {
        self.show(&|iri| prefixes.to_turtle(iri))
    }

    /// As reports write it: a predicate as it is, and any other path in SPARQL's syntax.
    #[doc(hidden)]
    pub fn to_plain(&self) -> String {
        match self {
            Self::Predicate(iri) => iri.as_str().to_owned(),
            _ => self.to_string(),
        }
    }

    /// The paths directly inside this one.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Predicate(_) | Self::Negated(_) => &[],
            Self::Sequence(parts) | Self::Alternative(parts) => parts,
            Self::Inverse(inner)
            | Self::ZeroOrMore(inner)
            | Self::OneOrMore(inner)
            | Self::ZeroOrOne(inner) => std::slice::from_ref(inner),
        }
    }

    fn show(&self, name: &dyn Fn(&NamedNode) -> String) -> String {
        let operand = |inner: &Self, least: u8| match inner.show(name) {
            text if inner.precedence() < least => format!("({text})"),
            text => text,
        };
        let join = |parts: &[Self], separator: &str| {
            let parts: Vec<_> =
                parts.iter().map(|part| operand(part, self.precedence() + 1)).collect();
            parts.join(separator)
        };
        match self {
            Self::Predicate(iri) => name(iri),
            Self::Inverse(inner) => format!("^{}", operand(inner, 3)),
            Self::Sequence(parts) if parts.is_empty() => "id".to_owned(),
            Self::Sequence(parts) => join(parts, "/"),
            Self::Alternative(parts) => join(parts, "|"),
            Self::ZeroOrMore(inner) => format!("{}*", operand(inner, 4)),
            Self::OneOrMore(inner) => format!("{}+", operand(inner, 4)),
            Self::ZeroOrOne(inner) => format!("{}?", operand(inner, 4)),
            Self::Negated(iris) => {
                format!("!({})", iris.iter().map(name).collect::<Vec<_>>().join("|"))
            }
        }
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Alternative(_) => 0,
            Self::Sequence(_) => 1,
            Self::Inverse(_) => 2,
            Self::ZeroOrMore(_) | Self::OneOrMore(_) | Self::ZeroOrOne(_) => 3,
            Self::Predicate(_) | Self::Negated(_) => 4,
        }
    }
}

impl fmt::Display for PropertyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&NamedNode::to_string))
    }
}
