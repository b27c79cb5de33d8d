//! Statements that a program hands over term by term, with no allocation for each.

use super::batch::{Batch, NOWHERE};
use crate::store::named::GraphLabel;
use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId, Terms};
use std::ops::Range;

/// The content of a [`Source`](super::Source) whose blank nodes are known by their labels.
#[derive(Clone, Default)]
pub struct Gathered {
    terms: Dictionary,
    triples: Vec<[TermId; 3]>,
    /// The graph of each triple up to the last that has one.
    graphs: Vec<Option<TermId>>,
}

impl Gathered {
    /// The id of a term that is no triple, and whether it is new.
    #[inline]
    pub fn term(&mut self, kind: Kind<'_>, text: &str) -> (TermId, bool) {
        let (count, kind) = (self.terms.count(), self.terms.kinds.intern_as_read(kind));
        let id = self.terms.intern(kind, text);
        (id, id.index() == count)
    }

    /// Adds a statement, unless RDF does not allow one of its terms in its place.
    #[inline]
    pub fn push(&mut self, triple: [TermId; 3], graph: Option<TermId>) -> bool {
        let is_literal = |id| self.terms.kind_id(id).is_literal();
        if is_literal(triple[0])
            || self.terms.kind_id(triple[1]) != KindId::IRI
            || graph.is_some_and(is_literal)
        {
            return false;
        }
        if graph.is_some() {
            self.graphs.resize(self.triples.len(), None);
            self.graphs.push(graph);
        }
        self.triples.push(triple);
        true
    }

    /// The number of statements.
    pub fn count(&self) -> usize {
        self.triples.len()
    }

    pub(super) fn fill(&self, batch: &mut Batch, range: Range<usize>) {
        let terms = &self.terms;
        let mut last = [(TermId::ABSENT, TermId::ABSENT); 3];
        for index in range {
            if !self.graphs.is_empty() {
                let name = match self.graphs.get(index).copied().flatten() {
                    None => GraphLabel::Default,
                    Some(name) if terms.kind_id(name) == KindId::IRI => {
                        GraphLabel::Iri(terms.text(name))
                    }
                    Some(name) => GraphLabel::Blank(terms.text(name)),
                };
                batch.enter_graph(name, true);
            }
            for (id, last) in
                self.triples[index].into_iter().zip(&mut last).filter(|own| own.0 != own.1.0)
            {
                let own = match terms.kind(id) {
                    Kind::Blank => batch.blank(terms.text(id)),
                    kind => {
                        let kind = batch.kinds.intern(kind);
                        batch.intern(kind, terms.text(id))
                    }
                };
                *last = (id, own);
            }
            batch.push(last.map(|own| own.1), NOWHERE);
        }
    }
}
