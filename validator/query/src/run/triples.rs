//! Triple patterns, and the graphs that they are matched in.

use super::evidence::Citation;
use super::{ActiveGraph, Flow, Next, Runner, UNBOUND};
use crate::algebra::Slot;
use crate::dataset::View;
use crate::plan::{Join, Operation};
use shapefrag_graph::store::inverse::Incoming;
use shapefrag_graph::store::named::GraphIndex;
use shapefrag_graph::store::{Edges, TripleId};
use shapefrag_graph::terms::TermId;

/// So many triples of a subject are passed without asking whether the object has fewer.
const FEW_EDGES: usize = 16;

/// Triples among which those of a pattern are, in the ids of their own graph.
#[derive(Clone, Copy)]
pub enum Matches<'a> {
    OfSubject(TermId, Edges<'a>),
    OfObject(TermId, &'a [Incoming]),
    Listed(&'a [TripleId]),
    All(usize),
}

impl Matches<'_> {
    #[inline]
    pub fn size(&self) -> usize {
        match self {
            Self::OfSubject(_, edges) => edges.edges.len(),
            Self::OfObject(_, entries) => entries.len(),
            Self::Listed(ids) => ids.len(),
            Self::All(count) => *count,
        }
    }
}

/// Which triples of the store are in the active graph, if not all.
#[derive(Clone, Copy)]
pub struct Membership<'a> {
    index: &'a GraphIndex,
    graphs: Result<u32, &'a [u32]>,
}

impl Membership<'_> {
    pub fn has(self, triple: TripleId) -> bool {
        match self.graphs {
            Ok(graph) => self.index.triples(graph).binary_search(&triple).is_ok(),
            Err(graphs) => self.index.graphs(triple).any(|own| graphs.binary_search(&own).is_ok()),
        }
    }
}

impl<'a> Runner<'a> {
    #[inline]
    pub(super) fn view(&self) -> &'a View {
        match &self.dataset.annex {
            Some((_, annex)) if self.graph == ActiveGraph::Annex => annex,
            _ => &self.dataset.data,
        }
    }

    #[inline]
    pub(super) fn membership(&self) -> Flow<Option<Membership<'a>>> {
        let graphs = match (self.graph, &self.bound().default_graphs) {
            (ActiveGraph::Named(graph), _) => Ok(graph),
            (ActiveGraph::Default, Some(graphs)) => Err(&graphs[..]),
            _ => return Ok(None),
        };
        Ok(Some(Membership { index: self.dataset.data.store().by_graph(self.monitor)?, graphs }))
    }

    #[inline]
    pub(super) fn matches(&self, pattern: [TermId; 3]) -> Flow<Matches<'a>> {
        let view = self.view();
        let (store, [subject, predicate, object]) =
            (view.store(), pattern.map(|id| view.inward(id)));
        let matches = match (subject != UNBOUND, predicate != UNBOUND, object != UNBOUND) {
            (true, true, false) => Matches::OfSubject(subject, store.values(subject, predicate)),
            (true, true, true) => {
                Matches::OfSubject(subject, store.values(subject, predicate).with_object(object))
            }
            _ => self.other_matches([subject, predicate, object])?,
        };
        if let ActiveGraph::Named(graph) = self.graph {
            let own = store.by_graph(self.monitor)?.triples(graph);
            return Ok(if own.len() < matches.size() { Matches::Listed(own) } else { matches });
        }
        Ok(matches)
    }

    fn other_matches(&self, [subject, predicate, object]: [TermId; 3]) -> Flow<Matches<'a>> {
        let (view, store) = (self.view(), self.view().store());
        let outgoing = Matches::OfSubject(subject, store.outgoing(subject));
        Ok(match (subject != UNBOUND, predicate != UNBOUND, object != UNBOUND) {
            (true, _, has_object) if !has_object || outgoing.size() <= FEW_EDGES => outgoing,
            (_, true, true) => Matches::OfObject(
                object,
                view.inverse_for(predicate, self.monitor)?.subjects(object, predicate),
            ),
            (has_subject, _, true) => {
                let incoming =
                    Matches::OfObject(object, view.inverse(false, self.monitor)?.incoming(object));
                if has_subject && outgoing.size() < incoming.size() { outgoing } else { incoming }
            }
            (_, true, _) => Matches::Listed(store.by_predicate(self.monitor)?.triples(predicate)),
            _ => Matches::All(store.triple_count()),
        })
    }

    /// Calls `visit` with each of `matches` that is in the active graph, in the ids of the universe.
    #[inline]
    pub(super) fn each_match(
        &mut self,
        matches: Matches<'a>,
        mut visit: impl FnMut(&mut Self, TripleId, [TermId; 3]) -> Flow,
    ) -> Flow {
        let (view, membership) = (self.view(), self.membership()?);
        let mut visit = |(id, triple): (TripleId, [TermId; 3])| match membership {
            Some(membership) if !membership.has(id) => Ok(()),
            _ => visit(self, id, triple.map(|term| view.outward(term))),
        };
        let mut listed = |ids: &mut dyn Iterator<Item = TripleId>,
                          again: &mut dyn Iterator<Item = TripleId>| {
            ids.zip(view.store().triples(again)).try_for_each(&mut visit)
        };
        match matches {
            Matches::Listed(ids) => listed(&mut ids.iter().copied(), &mut ids.iter().copied()),
            Matches::All(count) => listed(&mut (0..count as TripleId), &mut (0..count as TripleId)),
            Matches::OfSubject(subject, edges) => edges
                .iter()
                .try_for_each(|(id, edge)| visit((id, [subject, edge.predicate, edge.object]))),
            Matches::OfObject(object, entries) => entries.iter().try_for_each(|entry| {
                visit((entry.triple, [entry.subject, entry.predicate, object]))
            }),
        }
    }

    pub(super) fn triple(
        &mut self,
        slots: [Slot; 3],
        matches: Option<Matches<'a>>,
        next: Next<'_, 'a>,
    ) -> Flow {
        let matches = match matches {
            Some(matches) => matches,
            None => self.matches(slots.map(|slot| self.get(slot)))?,
        };
        self.steps += 1;
        self.each_match(matches, |this, id, triple| {
            this.citing(Citation::Triple(id), |this| this.with_terms(slots, triple, next))
        })
    }

    pub(super) fn graph_named(&self, name: TermId) -> Option<ActiveGraph> {
        if self.dataset.annex.as_ref().is_some_and(|annex| annex.0 == name) {
            return Some(ActiveGraph::Annex);
        }
        let is_picked = |number: &u32| {
            self.bound()
                .named_graphs
                .as_ref()
                .is_none_or(|picked| picked.binary_search(number).is_ok())
        };
        self.dataset.graph_numbers.get(&name).copied().filter(is_picked).map(ActiveGraph::Named)
    }

    pub(super) fn in_graph<T>(
        &mut self,
        graph: ActiveGraph,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.graph, graph);
        let outcome = work(self);
        self.graph = outer;
        outcome
    }

    pub(super) fn graph(&mut self, name: Slot, inner: &'a Join, next: Next<'_, 'a>) -> Flow {
        if self.get(name) == UNBOUND {
            return self.graphs_for(inner)?.into_iter().try_for_each(|number| {
                let term = self.dataset.graph_names[number as usize];
                self.with_terms([name], [term], &mut |this| this.graph(name, inner, next))
            });
        }
        let (Some(graph), outer) = (self.graph_named(self.get(name)), self.graph) else {
            return Ok(());
        };
        self.in_graph(graph, |this| this.join(inner, &mut |this| this.in_graph(outer, &mut *next)))
    }

    /// The graphs in which `inner` may match: those of its rarest triple pattern, or else all.
    fn graphs_for(&mut self, inner: &'a Join) -> Flow<Vec<u32>> {
        let (store, count) = (self.dataset.data.store(), self.dataset.graph_names.len());
        let mut rarest: Option<Matches<'a>> = None;
        for part in &inner.parts {
            if let Operation::Triple(slots) = part.operation {
                let matches = self.in_graph(ActiveGraph::Default, |this| {
                    this.matches(slots.map(|slot| this.get(slot)))
                })?;
                rarest = rarest
                    .into_iter()
                    .chain([matches])
                    .filter(|own| own.size() < count)
                    .min_by_key(Matches::size);
            }
        }
        let ids: Vec<TripleId> = match rarest {
            Some(Matches::OfSubject(_, edges)) => edges.ids().collect(),
            Some(Matches::OfObject(_, entries)) => {
                entries.iter().map(|entry| entry.triple).collect()
            }
            Some(Matches::Listed(ids)) => ids.to_vec(),
            _ => {
                let names = self.dataset.graph_names.iter().zip(0..);
                return Ok(names.filter(|own| *own.0 != TermId::ABSENT).map(|own| own.1).collect());
            }
        };
        let index = store.by_graph(self.monitor)?;
        let mut graphs: Vec<u32> = ids.into_iter().flat_map(|id| index.graphs(id)).collect();
        graphs.sort_unstable();
        graphs.dedup();
        Ok(graphs)
    }
}
