//! Finding triples by object or by predicate. Both indexes are built on first use.

use super::grouping::{Blocks, group};
use super::{Edge, Store, TripleId, equal_range};
use crate::collections::bitset::BitSet;
use crate::collections::sort_by_key;
use crate::terms::TermId;
use crate::threads::lock;
use crate::{Monitor, Result};
use foldhash::HashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A triple without its object.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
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

    /// Gives its triples the ids that they have now that `store` has gained the `added` ones, and
    /// tells whether it did. That is worth it for a small index of other predicates than theirs.
    pub(super) fn survives(&mut self, added: &[[TermId; 3]], store: &Store) -> bool {
        let is_worth_it = self.entries.len() < store.triple_count() / 8
            && !added.iter().any(|triple| self.coverage.has(triple[1]));
        for (object, run) in (0..).zip(self.starts.windows(2)).take_while(|_| is_worth_it) {
            for Incoming { predicate, subject, triple } in
                &mut self.entries[run[0] as usize..run[1] as usize]
            {
                *triple = store
                    .position([*subject, *predicate, TermId(object)])
                    .expect("a store only grows");
            }
        }
        is_worth_it
    }

    fn build(store: &Store, coverage: Coverage, monitor: &Monitor) -> Result<Self> {
        let mut covered = BitSet::new(store.terms.count());
        coverage
            .predicates
            .iter()
            .for_each(|predicate| covered.insert_within_capacity(predicate.index()));
        let covered = (!coverage.all).then_some(covered);
        let (starts, entries) = group(&ByObject { store, covered }, store.terms.count(), monitor)?;
        Ok(Self { coverage, starts, entries })
    }
}

/// Subjects in a block.
const BLOCK: usize = 2048;

struct ByObject<'a> {
    store: &'a Store,
    /// The predicates, if not all.
    covered: Option<BitSet>,
}

impl Blocks for ByObject<'_> {
    type Entry = Incoming;

    fn count(&self) -> usize {
        self.store.terms.count().div_ceil(BLOCK)
    }

    #[inline]
    fn visit(&self, block: usize, mut visit: impl FnMut(TermId, Incoming)) {
        let Store { starts, edges, .. } = self.store;
        let (mut subject, end) = (block * BLOCK, (starts.len() - 1).min((block + 1) * BLOCK));
        for triple in starts[subject]..starts[end] {
            let Edge { predicate, object } = edges[triple as usize];
            if self.covered.as_ref().is_none_or(|covered| covered.contains(predicate.index())) {
                while starts[subject + 1] <= triple {
                    subject += 1;
                }
                visit(object, Incoming { predicate, subject: TermId(subject as u32), triple });
            }
        }
    }

    #[inline]
    fn sort(entries: &mut [Incoming], monitor: &Monitor) -> Result<()> {
        sort_by_key(entries, |entry| (entry.predicate, entry.subject), monitor)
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
        let mut index = lock(&self.indexes.inverse);
        if !index.coverage.includes(needed) {
            let predicates = &index.coverage.predicates | &needed.predicates;
            let coverage = Coverage { all: needed.all, predicates };
            *index = Arc::new(InverseIndex::build(self, coverage, monitor)?);
        }
        Ok(index.clone())
    }

    /// The index of all triples by their predicate.
    pub fn by_predicate(&self, monitor: &Monitor) -> Result<&PredicateIndex> {
        self.indexes.by_predicate.get_or_make(|| {
            let mut index = PredicateIndex::default();
            for (triple, edge) in (0..).zip(&self.edges) {
                monitor.check()?;
                index.0.entry(edge.predicate).or_default().push(triple);
            }
            Ok(index)
        })
    }
}
