//! What people call a node.

use oxrdf::{Literal, NamedNodeRef, Term};
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::text::plain;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::Graph;
use shapefrag_validator::engine::Languages;

/// The local names of the predicates that give a label, in any vocabulary, best first.
const NAMES: [&str; 7] =
    ["prefLabel", "label", "title", "name", "IdentifiedObject.name", "fn", "legalName"];
/// So many predicates and values are looked at.
const CANDIDATES: usize = 64;
/// The characters that are kept of a label, and of any other text.
const LABEL_LENGTH: usize = 100;
const TEXT_LENGTH: usize = 1_000;

/// A term as a JSON report writes it, and its label or nothing.
pub type Named = [String; 2];

/// The labels of one graph.
pub struct Labels<'a> {
    graph: Graph,
    languages: &'a Languages,
    predicates: Vec<TermId>,
}

impl<'a> Labels<'a> {
    pub fn new(graph: Graph, languages: &'a Languages) -> Self {
        let store = graph.store();
        let (mut seen, mut ranked) = (BitSet::new(store.terms.count()), Vec::new());
        for [_, predicate, _] in store.all().filter(|own| seen.insert(own[1].index())) {
            let local = store.terms.text(predicate).rsplit(['/', '#', ':']).next();
            ranked.extend(
                NAMES.iter().position(|&own| Some(own) == local).map(|rank| (rank, predicate)),
            );
        }
        ranked.sort_unstable();
        let predicates = ranked.into_iter().take(CANDIDATES).map(|own| own.1).collect();
        Self { graph, languages, predicates }
    }

    pub fn of(&self, node: TermId) -> Option<&str> {
        let label = self.best(node, &self.predicates)?;
        Some(label.char_indices().nth(LABEL_LENGTH).map_or(label, |(end, _)| &label[..end]))
    }

    pub fn of_term(&self, term: &Term) -> Option<&str> {
        self.of(self.graph.store().id(term))
    }

    /// The value of `predicate` in the best language.
    pub fn text(&self, term: &Term, predicate: NamedNodeRef<'_>) -> Option<&str> {
        let store = self.graph.store();
        self.best(store.id(term), &[store.id(predicate)])
    }

    fn best(&self, node: TermId, predicates: &[TermId]) -> Option<&str> {
        let (terms, edges) = (&self.graph.store().terms, self.graph.store().outgoing(node));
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
