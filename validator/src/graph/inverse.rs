//! Finding triples by object or by predicate. Both indexes are built on first use.

use super::bitset::BitSet;
use super::builder::accumulate;
use super::{Store, TermId, TripleId, equal_range};
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::sync::{Arc, PoisonError};

/// A triple without its object.
#[derive(Debug, Clone, Copy, Default)]
pub struct Incoming {
    pub predicate: TermId,
    pub subject: TermId,
    pub triple: TripleId,
}

/// The predicates that something follows backwards.
#[derive(Debug, Clone, Default)]
pub struct Coverage {
    all: bool,
    predicates: BTreeSet<TermId>,
}

impl Coverage {
    pub fn all() -> Self {
        Self { all: true, predicates: BTreeSet::new() }
    }

    pub fn add(&mut self, predicate: TermId) {
        if predicate != TermId::ABSENT {
            self.predicates.insert(predicate);
        }
    }

    /// What [`Store::matching`] needs for `pattern`.
    pub fn for_pattern(pattern: [Option<TermId>; 3]) -> Self {
        let mut coverage = Self::default();
        match pattern {
            [None, Some(predicate), Some(_)] => coverage.add(predicate),
            [None, None, Some(_)] => coverage.all = true,
            _ => {}
        }
        coverage
    }

    fn includes(&self, other: &Self) -> bool {
        self.all || !other.all && self.predicates.is_superset(&other.predicates)
    }
}

/// The triples of some predicates, by object, then predicate, then subject.
#[derive(Debug, Default)]
pub struct InverseIndex {
    coverage: Coverage,
    starts: Vec<u32>,
    entries: Vec<Incoming>,
}

impl InverseIndex {
    #[inline]
    pub fn incoming(&self, object: TermId) -> &[Incoming] {
        match self.starts.get(object.index()..object.index().saturating_add(2)) {
            Some(&[first, end]) => &self.entries[first as usize..end as usize],
            _ => &[],
        }
    }

    #[inline]
    pub fn subjects(&self, object: TermId, predicate: TermId) -> &[Incoming] {
        let incoming = self.incoming(object);
        &incoming[equal_range(incoming, |entry| entry.predicate, predicate)]
    }

    /// Serial, because workers wait for it while holding a lock.
    fn build(store: &Store, coverage: Coverage) -> Self {
        let mut covered = BitSet::new(store.terms.count());
        coverage
            .predicates
            .iter()
            .for_each(|predicate| covered.insert_within_capacity(predicate.index()));
        let is_covered = |predicate: TermId| coverage.all || covered.contains(predicate.index());
        let mut starts = vec![0; store.terms.count() + 2];
        for edge in store.edges.iter().filter(|edge| is_covered(edge.predicate)) {
            starts[edge.object.index() + 2] += 1;
        }
        accumulate(&mut starts);
        let mut entries = vec![Incoming::default(); starts[starts.len() - 1] as usize];
        for subject in store.term_ids() {
            for (triple, edge) in store.outgoing(subject).iter() {
                if is_covered(edge.predicate) {
                    let next = &mut starts[edge.object.index() + 1];
                    entries[*next as usize] =
                        Incoming { predicate: edge.predicate, subject, triple };
                    *next += 1;
                }
            }
        }
        starts.pop();
        for pair in starts.windows(2).filter(|pair| pair[1] - pair[0] > 1) {
            let run = &mut entries[pair[0] as usize..pair[1] as usize];
            run.sort_unstable_by_key(|entry| (entry.predicate, entry.subject));
        }
        Self { coverage, starts, entries }
    }
}

pub(super) type PredicateIndex = HashMap<TermId, Vec<TripleId>>;

impl Store {
    /// An inverse index that covers at least `needed`. The graph keeps the widest one so far.
    pub fn inverse(&self, needed: &Coverage) -> Arc<InverseIndex> {
        let mut index = self.inverse.lock().unwrap_or_else(PoisonError::into_inner);
        if !index.coverage.includes(needed) {
            let predicates = &index.coverage.predicates | &needed.predicates;
            *index = Arc::new(InverseIndex::build(self, Coverage { all: needed.all, predicates }));
        }
        index.clone()
    }

    /// Builds now every index that later work might, so that the graph's size stays as it is.
    pub fn build_indexes(&self) -> Arc<InverseIndex> {
        self.predicate_index();
        self.nodes();
        self.subclasses(TermId::ABSENT);
        self.inverse(&Coverage::all())
    }

    /// The triples that match `pattern`, in a fixed order.
    pub fn matching<'a>(
        &'a self,
        pattern: [Option<TermId>; 3],
        inverse: impl FnOnce() -> &'a InverseIndex,
    ) -> Box<dyn Iterator<Item = [TermId; 3]> + 'a> {
        match pattern {
            [Some(subject), predicate, object] => {
                let all = self.outgoing(subject);
                let mut edges =
                    predicate.map_or(all, |predicate| all.with_predicate(predicate)).edges;
                if let (Some(_), Some(object)) = (predicate, object) {
                    edges = &edges[equal_range(edges, |edge| edge.object, object)];
                }
                let triples = edges.iter().map(move |edge| [subject, edge.predicate, edge.object]);
                match (predicate, object) {
                    (None, Some(object)) => {
                        Box::new(triples.filter(move |triple| triple[2] == object))
                    }
                    _ => Box::new(triples),
                }
            }
            [None, predicate, Some(object)] => {
                let inverse = inverse();
                let entries =
                    predicate.map_or(inverse.incoming(object), |p| inverse.subjects(object, p));
                Box::new(entries.iter().map(move |entry| [entry.subject, entry.predicate, object]))
            }
            [None, Some(predicate), None] => {
                Box::new(self.triples(self.with_predicate(predicate).iter().copied()))
            }
            [None, None, None] => Box::new(self.all()),
        }
    }

    /// The triples of `predicate`, in ascending order.
    pub fn with_predicate(&self, predicate: TermId) -> &[TripleId] {
        self.predicate_index().get(&predicate).map_or(&[], Vec::as_slice)
    }

    pub fn predicates(&self) -> impl Iterator<Item = TermId> {
        self.predicate_index().keys().copied()
    }

    fn predicate_index(&self) -> &PredicateIndex {
        self.by_predicate.get_or_init(|| {
            let mut index = PredicateIndex::default();
            for (triple, edge) in (0..).zip(&self.edges) {
                index.entry(edge.predicate).or_default().push(triple);
            }
            index
        })
    }
}
