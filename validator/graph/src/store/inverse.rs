//! Finding triples by object or by predicate. Both indexes are built on first use.

use super::builder::accumulate;
use super::{Store, TripleId, equal_range};
use crate::collections::bitset::BitSet;
use crate::collections::sort_by_key;
use crate::terms::TermId;
use crate::threads::lock;
use crate::{Monitor, Result};
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A triple without its object.
#[derive(Debug, Clone, Copy, Default)]
pub struct Incoming {
    /// Its predicate.
    pub predicate: TermId,
    /// Its subject.
    pub subject: TermId,
    /// Its id.
    pub triple: TripleId,
}

/// The predicates that something follows backwards.
#[derive(Debug, Clone, Default)]
pub struct Coverage {
    all: bool,
    predicates: BTreeSet<TermId>,
}

impl Coverage {
    /// Every predicate.
    pub fn all() -> Self {
        Self { all: true, predicates: BTreeSet::new() }
    }

    /// One predicate.
    pub fn of(predicate: TermId) -> Self {
        let mut coverage = Self::default();
        coverage.add(predicate);
        coverage
    }

    /// Adds one predicate.
    pub fn add(&mut self, predicate: TermId) {
        if predicate != TermId::ABSENT {
            self.predicates.insert(predicate);
        }
    }

    /// Whether it has `predicate`.
    pub fn has(&self, predicate: TermId) -> bool {
        self.all || self.predicates.contains(&predicate)
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        !self.all && self.predicates.is_empty()
    }

    /// Whether it has all.
    pub fn is_all(&self) -> bool {
        self.all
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
    /// The covered triples with this object.
    #[inline]
    pub fn incoming(&self, object: TermId) -> &[Incoming] {
        match self.starts.get(object.index()..object.index().saturating_add(2)) {
            Some(&[first, end]) => &self.entries[first as usize..end as usize],
            _ => &[],
        }
    }

    /// The triples with this object and predicate.
    #[inline]
    pub fn subjects(&self, object: TermId, predicate: TermId) -> &[Incoming] {
        let incoming = self.incoming(object);
        &incoming[equal_range(incoming, |entry| entry.predicate, predicate)]
    }

    /// Serial, because workers wait for it while holding a lock.
    fn build(store: &Store, coverage: Coverage, monitor: &Monitor) -> Result<Self> {
        let mut covered = BitSet::new(store.terms.count());
        coverage
            .predicates
            .iter()
            .for_each(|predicate| covered.insert_within_capacity(predicate.index()));
        let is_covered = |predicate: TermId| coverage.all || covered.contains(predicate.index());
        let mut starts = vec![0; store.terms.count() + 2];
        for edge in store.edges.iter().filter(|edge| is_covered(edge.predicate)) {
            monitor.check()?;
            starts[edge.object.index() + 2] += 1;
        }
        accumulate(&mut starts);
        let mut entries = vec![Incoming::default(); starts[starts.len() - 1] as usize];
        for subject in store.term_ids() {
            for (triple, edge) in store.outgoing(subject).iter() {
                if is_covered(edge.predicate) {
                    monitor.check()?;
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
            sort_by_key(run, |entry| (entry.predicate, entry.subject), monitor)?;
        }
        Ok(Self { coverage, starts, entries })
    }
}

/// The triples of each predicate.
#[derive(Debug, Default)]
pub struct PredicateIndex(HashMap<TermId, Vec<TripleId>>);

impl PredicateIndex {
    /// The triples of `predicate`, in ascending order.
    pub fn triples(&self, predicate: TermId) -> &[TripleId] {
        self.0.get(&predicate).map_or(&[], Vec::as_slice)
    }
}

impl Store {
    /// An inverse index that covers at least `needed`. The graph keeps the widest one so far.
    pub fn inverse(&self, needed: &Coverage, monitor: &Monitor) -> Result<Arc<InverseIndex>> {
        let mut index = lock(&self.inverse);
        if !index.coverage.includes(needed) {
            let predicates = &index.coverage.predicates | &needed.predicates;
            let coverage = Coverage { all: needed.all, predicates };
            *index = Arc::new(InverseIndex::build(self, coverage, monitor)?);
        }
        Ok(index.clone())
    }

    /// The index of all triples by their predicate.
    pub fn by_predicate(&self, monitor: &Monitor) -> Result<&PredicateIndex> {
        self.by_predicate.get_or_make(|| {
            let mut index = PredicateIndex::default();
            for (triple, edge) in (0..).zip(&self.edges) {
                monitor.check()?;
                index.0.entry(edge.predicate).or_default().push(triple);
            }
            Ok(index)
        })
    }
}
