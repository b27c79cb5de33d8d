//! A graph that inference adds to. Between two rounds it is an ordinary store, which shapes and
//! queries can read, and in the end it is as compact as a loaded one.

use super::derivations::{Derivations, Fact};
use super::{Edge, Graph, HasStore, Store, TripleId};
use crate::collections::bitset::BitSet;
use crate::terms::{Dictionary, Prefixes, Terms};
use crate::wording::counted;
use crate::{Error, ErrorKind, Warning, limits};
use std::sync::Arc;

/// What a graph has been closed under.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Regime {
    /// The rules of RDFS.
    pub rdfs: bool,
    /// The rules of OWL 2 RL.
    pub owl: bool,
    /// The number of a set of other rules.
    pub rules: Option<u64>,
}

impl Regime {
    /// Both together. The rules of `other` take the place of its own.
    pub fn and(self, other: Self) -> Self {
        let (rdfs, owl) = (self.rdfs || other.rdfs, self.owl || other.owl);
        Self { rdfs, owl, rules: other.rules.or(self.rules) }
    }

    /// Whether `other` asks for nothing more.
    pub fn includes(self, other: Self) -> bool {
        self.and(other) == self
    }
}

/// What inference has added to a store.
#[derive(Debug, Clone, Default)]
pub struct Inferred {
    /// What was applied.
    pub regime: Regime,
    /// The ids of the triples that were not stated.
    pub triples: BitSet,
    /// How each was made, if that was recorded. In a graph with parts, each part has its own.
    pub derivations: Option<Derivations>,
}

/// A graph, and what has been added to it so far.
pub struct Growth {
    graph: Graph,
    /// Batch after batch, beginning with what an earlier inference added.
    added: Vec<Fact>,
    limit: usize,
    /// Present if they are recorded.
    pub derivations: Option<Derivations>,
}

impl Growth {
    /// More than `limit` new triples are an error. Derivations are recorded for all or for none,
    /// so an earlier inference overrules `records`.
    pub fn new(mut graph: Graph, records: bool, limit: usize) -> Self {
        let store = graph.edit();
        let earlier = store.inferred.take().filter(|own| own.triples.count() > 0);
        let ids = earlier.iter().flat_map(|own| own.triples.iter()).map(|id| id as TripleId);
        let added = store.triples(ids).collect();
        let derivations = earlier.map_or(records.then(Default::default), |own| own.derivations);
        Self { graph, added, limit, derivations }
    }

    /// The graph as it stands. It is copied if a clone lives until the next change.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// All triples that were added, in the order of their batches.
    pub fn added(&self) -> &[Fact] {
        &self.added
    }

    /// How many may be added in all.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// How many more may be added.
    pub fn room(&self) -> usize {
        self.limit.saturating_sub(self.added.len()).min(limits::IDS - self.graph.len())
    }

    /// The error for more than that, of which `rule` made some.
    pub fn too_many(&self, rule: &str) -> Error {
        let limit = counted(self.added.len() + self.room(), "triple");
        let message = format!(
            "{rule} takes inference past the limit of {limit}; if the rules do settle, raise it with --max-inferred"
        );
        Error::new(ErrorKind::Limit, message)
    }

    /// Lets `change` add terms.
    pub fn with_terms<T>(&mut self, change: impl FnOnce(&mut Dictionary) -> T) -> T {
        let store = self.graph.edit();
        let outcome = change(&mut store.terms);
        store.starts.resize(store.terms.count() + 1, store.edges.len() as TripleId);
        outcome
    }

    /// Adds triples that the graph lacks, which come in ascending order.
    pub fn add(&mut self, triples: Vec<Fact>) {
        if triples.is_empty() {
            return;
        }
        self.graph.edit().insert_sorted(&triples);
        if self.added.is_empty() { self.added = triples } else { self.added.extend(triples) }
    }

    /// Gives the graph these prefixes too.
    pub fn add_prefixes(&mut self, prefixes: &Prefixes) {
        let store = self.graph.edit();
        store.prefixes = std::mem::take(&mut store.prefixes).and(prefixes);
    }

    /// The graph, marked as closed under `regime`.
    pub fn finish(mut self, regime: Regime, warnings: Vec<Warning>) -> Graph {
        let store = self.graph.edit();
        let mut triples = BitSet::new(store.triple_count());
        let ids = self.added.iter().filter_map(|&fact| store.position(fact));
        ids.for_each(|id| _ = triples.insert(id as usize));
        store.edges.shrink_to_fit();
        store.inferred = Some(Inferred { regime, triples, derivations: self.derivations });
        for warning in warnings {
            if !store.warnings.contains(&warning) {
                store.warnings.push(warning);
            }
        }
        self.graph
    }

    pub(super) fn store_mut(&mut self) -> &mut Store {
        self.graph.edit()
    }
}

impl Graph {
    /// The store for this handle alone, which takes a copy if there are others.
    fn edit(&mut self) -> &mut Store {
        if Arc::get_mut(&mut self.0).is_none() {
            self.0 = Arc::new(self.0.copy());
        }
        Arc::get_mut(&mut self.0).expect("no other handle has the copy")
    }

    /// The number of triples that inference added.
    pub fn inferred_count(&self) -> usize {
        self.0.inferred.as_ref().map_or(0, |own| own.triples.count())
    }

    /// The triples that inference added, grouped by subject.
    pub fn inferred_triples(&self) -> impl Iterator<Item = oxrdf::Triple> + '_ {
        self.store().inferred_facts().map(|fact| self.0.terms.triple(fact))
    }
}

impl Store {
    /// What the graph is closed under.
    pub fn regime(&self) -> Regime {
        self.inferred.as_ref().map(|own| own.regime).unwrap_or_default()
    }

    /// The triples that inference added, in ascending order.
    pub fn inferred_facts(&self) -> impl Iterator<Item = Fact> {
        let ids = self.inferred.iter().flat_map(|own| own.triples.iter());
        self.triples(ids.map(|id| id as TripleId))
    }

    fn copy(&self) -> Self {
        Self {
            terms: self.terms.clone(),
            starts: self.starts.clone(),
            edges: self.edges.clone(),
            prefixes: self.prefixes.clone(),
            documents: self.documents.clone(),
            named_graphs: self.named_graphs.clone(),
            parts: self.parts.clone(),
            background: self.background.clone(),
            whole: self.whole.clone(),
            inferred: self.inferred.clone(),
            typed_literals: self.typed_literals,
            warnings: self.warnings.clone(),
            indexes: Default::default(),
        }
    }

    /// Merges from the back, so that each triple moves once and no second list is needed.
    fn insert_sorted(&mut self, triples: &[Fact]) {
        let Self { starts, edges, .. } = self;
        let (mut unmoved, mut subjects) = (edges.len(), starts.len());
        edges.resize(unmoved + triples.len(), Edge::default());
        for (before, &[subject, predicate, object]) in triples.iter().enumerate().rev() {
            let (edge, next) = (Edge { predicate, object }, subject.index() + 1);
            if next < subjects {
                unmoved = move_up(edges, starts[next] as usize..unmoved, before + 1);
                starts[next..subjects].iter_mut().for_each(|start| *start += before as u32 + 1);
                subjects = next;
            }
            let first = starts[subject.index()] as usize;
            let place = first + edges[first..unmoved].partition_point(|own| *own < edge);
            unmoved = move_up(edges, place..unmoved, before + 1);
            edges[place + before] = edge;
        }
        let inverse = std::mem::take(&mut self.indexes).inverse;
        let mut inverse = inverse.into_inner().unwrap_or_default();
        if Arc::get_mut(&mut inverse).is_some_and(|inverse| inverse.survives(triples, self)) {
            self.indexes.inverse = inverse.into();
        }
    }
}

/// Returns where `range` started.
#[inline]
fn move_up(edges: &mut [Edge], range: std::ops::Range<usize>, distance: usize) -> usize {
    if !range.is_empty() {
        edges.copy_within(range.clone(), range.start + distance);
    }
    range.start
}
