//! Terms as Triple Pattern Fragments have them: in Hydra's explicit representation, and none blank.

use crate::iri::is_absolute;
use crate::server::problem::{Outcome, Problem};
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use shapefrag_fragments::{Graph, TermPattern};

/// One place of a pattern, from the parameter for that `position`.
pub fn parse(position: &str, text: Option<&str>) -> Outcome<TermPattern> {
    match text {
        None | Some("?") => Ok(TermPattern::Any),
        Some(name) if name.starts_with('?') || name.starts_with("_:") => {
            Ok(TermPattern::Variable(name.to_owned()))
        }
        Some(text) => parse_term(text).map(TermPattern::Term).ok_or_else(|| {
            Problem::bad_request(format!("`{position}` is no IRI, literal or variable: {text}"))
        }),
    }
}

/// Nothing is escaped here: a literal's text runs up to the last quote.
fn parse_term(text: &str) -> Option<Term> {
    let iri = |text: &str| {
        let bare = text.strip_prefix('<').and_then(|text| text.strip_suffix('>')).unwrap_or(text);
        is_absolute(bare).then(|| NamedNode::new_unchecked(bare))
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

    /// With the blank node in place of its IRI, unless `graph` has that IRI itself.
    pub fn pattern(&self, part: TermPattern, graph: &Graph) -> TermPattern {
        let is_used = |position: usize| {
            let pattern =
                std::array::from_fn(
                    |at| if at == position { part.clone() } else { TermPattern::Any },
                );
            graph.matches(&pattern, 0..0).0 > 0
        };
        match &part {
            TermPattern::Term(term)
                if let Some(node) = self.blank_node(term)
                    && !(0..3).any(is_used) =>
            {
                TermPattern::Term(node.into())
            }
            _ => part,
        }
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
