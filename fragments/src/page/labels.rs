//! What people call a node.

use foldhash::HashMap;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef, Term};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::spans::Spans;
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
    /// If the graph has parts: the label of a node in each, and then in the ontologies.
    by_part: Vec<HashMap<TermId, TermId>>,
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
        let rdf_type = store.id(rdf::TYPE);
        let mut labels = Self { rdf_type, graph, languages, predicates, by_part: Vec::new() };
        if let Some(parts) = &labels.graph.store().parts {
            let spans = parts.list.iter().map(|own| own.stated.union(&own.imported));
            let spans = spans.chain([parts.shared.stated.union(&parts.shared.imported)]);
            labels.by_part = spans.map(|own| labels.within(&own)).collect();
        }
        labels
    }

    fn within(&self, spans: &Spans) -> HashMap<TermId, TermId> {
        let mut best = HashMap::default();
        for &[node, predicate, value] in spans.of(self.graph.store().documents.triples_as_read()) {
            let place = self.predicates.iter().position(|&own| own == predicate);
            if let Some((place, rank)) = place.and_then(|place| Some((place, self.rank(value)?))) {
                let next = (rank, place, value);
                best.entry(node).and_modify(|own| *own = next.min(*own)).or_insert(next);
            }
        }
        best.into_iter().map(|(node, (.., value))| (node, value)).collect()
    }

    /// Its label in the part with this index, or in the whole graph if that has none. It may be empty.
    pub fn of(&self, part: usize, node: TermId) -> Cow<'_, str> {
        let label = match self.by_part.last() {
            Some(shared) => self.by_part[part].get(&node).or(shared.get(&node)).copied(),
            None => self.best(node, &self.predicates),
        };
        self.shortened(label)
    }

    pub fn of_term(&self, term: &Term) -> Cow<'_, str> {
        self.shortened(self.best(self.graph.store().id(term), &self.predicates))
    }

    fn shortened(&self, label: Option<TermId>) -> Cow<'_, str> {
        let label = label.map_or("", |own| self.graph.store().terms.text(own));
        let end = label.char_indices().nth(LABEL_LENGTH);
        end.map_or(label.into(), |(end, _)| format!("{}…", &label[..end]).into())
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
        Some(store.terms.text(self.best(store.id(term), &[store.id(predicate)])?))
    }

    fn best(&self, node: TermId, predicates: &[TermId]) -> Option<TermId> {
        let edges = Some(self.graph.store().outgoing(node)).filter(|own| !own.edges.is_empty())?;
        let values =
            predicates.iter().flat_map(|&own| edges.with_predicate(own).objects().take(CANDIDATES));
        Some(values.filter_map(|value| Some((self.rank(value)?, value))).min_by_key(|own| own.0)?.1)
    }

    /// `None` for what is no text. Of `en` and `en-t-nl`, a translation, the first is better.
    fn rank(&self, value: TermId) -> Option<(usize, bool)> {
        let terms = &self.graph.store().terms;
        let is_node = [KindId::IRI, KindId::BLANK, KindId::TRIPLE].contains(&terms.kind_id(value));
        let tag = terms.kind(value).language();
        let rank = (self.languages.rank(tag), tag.is_some_and(|tag| tag.contains('-')));
        (!is_node && !terms.text(value).trim().is_empty()).then_some(rank)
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
