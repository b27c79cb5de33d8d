//! Property paths.

use oxrdf::NamedNode;
use std::fmt;

/// A SHACL property path. It displays in SPARQL's syntax.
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
    /// One step along any predicate but these. Requests have it; SHACL does not.
    Negated(Vec<NamedNode>),
}

impl PropertyPath {
    /// Leads from a node to itself: the path of a node shape.
    #[doc(hidden)]
    pub const IDENTITY: Self = Self::Sequence(Vec::new());

    /// The path in SPARQL's syntax, with IRIs as `name` gives them.
    #[doc(hidden)]
    pub fn show(&self, name: &dyn Fn(&NamedNode) -> String) -> String {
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
