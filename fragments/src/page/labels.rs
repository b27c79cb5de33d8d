//! What people call a node.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef, Term};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::text::plain;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::Graph;
use shapefrag_validator::engine::Languages;
use std::borrow::Cow;

/// The local names of the predicates that give a label, in any vocabulary, best first.
const NAMES: [&str; 7] =
    ["prefLabel", "label", "title", "name", "IdentifiedObject.name", "fn", "legalName"];
/// So many predicates and values are looked at.
const CANDIDATES: usize = 64;
/// The characters that are kept of a label, and of any other text.
const LABEL_LENGTH: usize = 100;
const TEXT_LENGTH: usize = 1_000;

/// A term as a JSON report writes it, its label, and the type of a blank node. The last two may be empty.
pub type Named = [String; 3];

/// The labels of one graph.
pub struct Labels<'a> {
    graph: Graph,
    languages: &'a Languages,
    predicates: Vec<TermId>,
    rdf_type: TermId,
}

impl<'a> Labels<'a> {
    pub fn new(graph: Graph, languages: &'a Languages) -> Self {
        let store = graph.store();
        let mut ranked = Vec::new();
        for predicate in store.predicates() {
            let local = store.terms.text(predicate).rsplit(['/', '#', ':']).next();
            ranked.extend(
                NAMES.iter().position(|&own| Some(own) == local).map(|rank| (rank, predicate)),
            );
        }
        ranked.sort_unstable();
        let predicates = ranked.into_iter().take(CANDIDATES).map(|own| own.1).collect();
        Self { rdf_type: store.id(rdf::TYPE), graph, languages, predicates }
    }

    /// Empty if it has none.
    pub fn of(&self, node: TermId) -> Cow<'_, str> {
        let label = self.best(node, &self.predicates).unwrap_or_default();
        let end = label.char_indices().nth(LABEL_LENGTH);
        end.map_or(label.into(), |(end, _)| format!("{}…", &label[..end]).into())
    }

    pub fn of_term(&self, term: &Term) -> Cow<'_, str> {
        self.of(self.graph.store().id(term))
    }

    /// The first type of a blank node, which stands in for a label.
    pub fn class(&self, node: TermId) -> Option<&str> {
        let store = self.graph.store();
        let class = store.values(node, self.rdf_type).objects().next()?;
        let kinds = [node, class].map(|own| store.terms.kind_id(own));
        (kinds == [KindId::BLANK, KindId::IRI]).then(|| store.terms.text(class))
    }

    /// The value of `predicate` in the best language.
    pub fn text(&self, term: &Term, predicate: NamedNodeRef<'_>) -> Option<&str> {
        let store = self.graph.store();
        self.best(store.id(term), &[store.id(predicate)])
    }

    fn best(&self, node: TermId, predicates: &[TermId]) -> Option<&str> {
        let (terms, edges) = (&self.graph.store().terms, self.graph.store().outgoing(node));
        if edges.edges.is_empty() {
            return None;
        }
        let values =
            predicates.iter().flat_map(|&own| edges.with_predicate(own).objects().take(CANDIDATES));
        let is_text = |&value: &TermId| {
            ![KindId::IRI, KindId::BLANK, KindId::TRIPLE].contains(&terms.kind_id(value))
                && !terms.text(value).trim().is_empty()
        };
        // Of `en-t-nl`, a translation, and `en`, the second.
        let rank = |&value: &TermId| {
            let tag = terms.kind(value).language();
            (self.languages.rank(tag), tag.is_some_and(|tag| tag.contains('-')))
        };
        Some(terms.text(values.filter(is_text).min_by_key(rank)?))
    }
}

/// As a JSON report writes it, but a long literal is cut.
pub fn written(term: Term) -> String {
    if let Term::Literal(literal) = &term
        && let Some((end, _)) = literal.value().char_indices().nth(TEXT_LENGTH)
    {
        let text = format!("{}…", &literal.value()[..end]);
        return match literal.language() {
            Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
            None => Literal::new_typed_literal(text, literal.datatype()),
        }
        .to_string();
    }
    plain(term.as_ref())
}
