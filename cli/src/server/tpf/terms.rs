//! Terms as Triple Pattern Fragments have them: in Hydra's explicit representation, and none blank.

use crate::server::problem::{Outcome, Problem};
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use shapefrag_validator::graph::{Store, TermId};
use shapefrag_validator::read::chars::has_scheme;

/// One place of a pattern.
pub enum Place {
    Any,
    Variable(String),
    Term(TermId),
}

impl Place {
    pub fn parse(
        position: &str,
        text: Option<&str>,
        skolem: &Skolem,
        store: &Store,
    ) -> Outcome<Self> {
        let term = match text {
            None | Some("?") => return Ok(Self::Any),
            Some(name) if name.starts_with('?') || name.starts_with("_:") => {
                return Ok(Self::Variable(name.to_owned()));
            }
            Some(text) => parse_term(text).ok_or_else(|| {
                Problem::bad_request(format!("`{position}` is no IRI, literal or variable: {text}"))
            })?,
        };
        Ok(Self::Term(match store.id(&term) {
            TermId::ABSENT => {
                skolem.blank_node(&term).map_or(TermId::ABSENT, |node| store.id(&node))
            }
            id => id,
        }))
    }

    pub fn term(&self) -> Option<TermId> {
        match *self {
            Self::Term(id) => Some(id),
            _ => None,
        }
    }

    pub fn is_same_variable(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Variable(a), Self::Variable(b)) if a == b)
    }
}

/// Nothing is escaped here: a literal's text runs up to the last quote.
fn parse_term(text: &str) -> Option<Term> {
    let iri = |text: &str| {
        let bare = text.strip_prefix('<').and_then(|text| text.strip_suffix('>')).unwrap_or(text);
        has_scheme(bare).then(|| NamedNode::new_unchecked(bare))
    };
    let Some(literal) = text.strip_prefix('"') else {
        return iri(text).map(Term::from);
    };
    let (value, suffix) = literal.rsplit_once('"')?;
    let literal = match suffix.strip_prefix('@') {
        Some(language) => {
            Literal::new_language_tagged_literal_unchecked(value, language.to_ascii_lowercase())
        }
        None if suffix.is_empty() => Literal::new_simple_literal(value),
        None => Literal::new_typed_literal(value, iri(suffix.strip_prefix("^^")?)?),
    };
    Some(literal.into())
}

/// Names blank nodes by IRIs, so that a client can ask for them in its next request.
pub struct Skolem {
    namespace: String,
}

impl Skolem {
    pub fn new(root: &str) -> Self {
        Self { namespace: format!("{root}/.well-known/genid/") }
    }

    pub fn triple(&self, mut triple: Triple) -> Triple {
        let iri = |node: &BlankNode| {
            NamedNode::new_unchecked(format!("{}{}", self.namespace, node.as_str()))
        };
        if let NamedOrBlankNode::BlankNode(node) = &triple.subject {
            triple.subject = iri(node).into();
        }
        triple.object = match triple.object {
            Term::BlankNode(node) => iri(&node).into(),
            Term::Triple(inner) => self.triple(*inner).into(),
            other => other,
        };
        triple
    }

    fn blank_node(&self, term: &Term) -> Option<BlankNode> {
        match term {
            Term::NamedNode(iri) => {
                iri.as_str().strip_prefix(&self.namespace).map(BlankNode::new_unchecked)
            }
            _ => None,
        }
    }
}
