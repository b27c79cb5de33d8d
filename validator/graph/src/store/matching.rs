//! The triples that match a pattern.

use super::inverse::Coverage;
use super::{Graph, HasStore, Store, TripleId, equal_range};
use crate::terms::{TermId, Terms};
use crate::{Monitor, Result, uncancelled};
use oxrdf::{Term, Triple};
use std::ops::Range;

/// What the subject, predicate or object of a triple must be.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermPattern {
    /// Any term.
    Any,
    /// Any term, but the same one wherever this name stands.
    Variable(String),
    /// This term.
    Term(Term),
}

impl Graph {
    /// The number of triples that match `pattern`, and those of them at the positions `page`.
    /// Their order is the same in each call.
    pub fn matches(&self, pattern: &[TermPattern; 3], page: Range<usize>) -> (usize, Vec<Triple>) {
        let store = self.store();
        let is_repeat = |&(a, b): &(usize, usize)| {
            matches!(pattern[a], TermPattern::Variable(_)) && pattern[a] == pattern[b]
        };
        let repeats: Vec<_> = [(0, 1), (0, 2), (1, 2)].into_iter().filter(is_repeat).collect();
        let terms = pattern.each_ref().map(|part| match part {
            TermPattern::Term(term) => Some(store.id(term)),
            _ => None,
        });
        let matches = || uncancelled(|monitor| store.matching(terms, monitor));
        let (count, ids): (usize, Vec<_>) = if repeats.is_empty() {
            let matches = matches();
            (matches.len(), matches.skip(page.start).take(page.len()).collect())
        } else {
            let fitting = || {
                let triples = matches().zip(store.triples(matches()));
                triples.filter(|(_, triple)| repeats.iter().all(|&(a, b)| triple[a] == triple[b]))
            };
            (
                fitting().count(),
                fitting().map(|(id, _)| id).skip(page.start).take(page.len()).collect(),
            )
        };
        (count, store.triples(ids.into_iter()).map(|triple| store.terms.triple(triple)).collect())
    }

    /// Builds now every index that later work might, so that the graph's size stays as it is.
    pub fn build_indexes(&self) {
        let store = self.store();
        store.subclasses(TermId::ABSENT);
        uncancelled(|monitor| {
            store.by_predicate(monitor)?;
            store.nodes(monitor)?;
            store.inverse(&Coverage::all(), monitor).map(drop)
        });
    }
}

impl Store {
    /// The triples that have the given terms, in a fixed order.
    pub fn matching(
        &self,
        pattern: [Option<TermId>; 3],
        monitor: &Monitor,
    ) -> Result<Box<dyn ExactSizeIterator<Item = TripleId> + '_>> {
        Ok(match pattern {
            // A term that the graph lacks is no reason to build an index.
            _ if pattern.contains(&Some(TermId::ABSENT)) => Box::new(0..0),
            [None, None, None] => Box::new(0..self.triple_count() as TripleId),
            [Some(subject), None, None] => Box::new(self.outgoing(subject).ids()),
            [Some(subject), Some(predicate), None] => {
                Box::new(self.values(subject, predicate).ids())
            }
            [Some(subject), Some(predicate), Some(object)] => {
                Box::new(self.values(subject, predicate).position(object).into_iter())
            }
            [Some(subject), None, Some(object)] => {
                let links = self.outgoing(subject).iter().filter(|(_, edge)| edge.object == object);
                Box::new(links.map(|(id, _)| id).collect::<Vec<_>>().into_iter())
            }
            [None, Some(predicate), None] => {
                Box::new(self.by_predicate(monitor)?.triples(predicate).iter().copied())
            }
            [None, predicate, Some(object)] => {
                let inverse =
                    self.inverse(&predicate.map_or_else(Coverage::all, Coverage::of), monitor)?;
                let incoming = inverse.incoming(object);
                let run = predicate.map_or(0..incoming.len(), |predicate| {
                    equal_range(incoming, |entry| entry.predicate, predicate)
                });
                Box::new(run.map(move |index| inverse.incoming(object)[index].triple))
            }
        })
    }
}
