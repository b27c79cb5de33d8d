//! The triples of a store and those entailed so far, which grow without copying the store.
//!
//! New facts are a sorted run. A run joins the one before it when it has an eighth of its size, so there
//! are few, and a round costs what it adds and not what is there.

use super::rule::UNBOUND;
use crate::collections::bitset::BitSet;
use crate::store::derivations::Fact;
use crate::store::inverse::{Coverage, Incoming, InverseIndex};
use crate::store::{Edge, Store, TripleId};
use crate::terms::TermId;
use crate::threads::OnDemand;
use crate::{Monitor, Result};
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub struct Run {
    /// In ascending order.
    pub facts: Vec<Fact>,
    by_object: OnceLock<Vec<Fact>>,
    by_predicate: OnceLock<Vec<Fact>>,
}

pub struct Facts<'a> {
    pub store: &'a Store,
    pub monitor: &'a Monitor,
    inverse: OnDemand<Arc<InverseIndex>>,
    runs: Vec<Run>,
    /// Most rules of OWL ask for one that the graph does not use.
    predicates: BitSet,
}

/// Facts of one layer, among which those of a pattern are.
enum Matches<'a> {
    OfSubject(TermId, &'a [Edge]),
    OfObject(TermId, &'a [Incoming]),
    Listed(&'a [TripleId]),
    Run(&'a [Fact]),
}

impl<'a> Facts<'a> {
    /// `others` are in ascending order.
    pub fn new(store: &'a Store, others: Vec<Fact>, monitor: &'a Monitor) -> Self {
        let mut predicates = BitSet::new(store.terms.count());
        store.all().for_each(|fact| _ = predicates.insert(fact[1].index()));
        let mut facts =
            Self { store, monitor, inverse: OnDemand::default(), runs: Vec::new(), predicates };
        facts.add(others);
        facts
    }

    /// Adds new facts, which are in ascending order.
    pub fn add(&mut self, mut facts: Vec<Fact>) {
        facts.iter().for_each(|fact| _ = self.predicates.insert(fact[1].index()));
        while let Some(last) = self.runs.pop_if(|last| last.facts.len() <= 8 * facts.len()) {
            facts = merged(last.facts, facts);
        }
        self.runs.extend((!facts.is_empty()).then(|| Run { facts, ..Run::default() }));
    }

    /// The number of those that the store does not have.
    pub fn added(&self) -> usize {
        self.runs.iter().map(|run| run.facts.len()).sum()
    }

    /// Those, in ascending order.
    pub fn into_added(self) -> Vec<Fact> {
        self.runs.into_iter().rev().fold(Vec::new(), |later, run| merged(run.facts, later))
    }

    /// Tells of facts that come in ascending order whether each is new.
    pub fn sieve(&self) -> impl FnMut(Fact) -> bool {
        let mut rests: Vec<&[Fact]> = self.runs.iter().map(|run| &run.facts[..]).collect();
        move |fact| {
            let is_in = |rest: &mut &[Fact]| {
                // The next one is usually near.
                let mut far = 1;
                while rest.get(far).is_some_and(|own| key(*own) < key(fact)) {
                    far *= 2;
                }
                let near = &rest[far / 2..far.min(rest.len())];
                *rest = &rest[far / 2 + near.partition_point(|own| key(*own) < key(fact))..];
                rest.first() == Some(&fact)
            };
            self.store.position(fact).is_none() && !rests.iter_mut().any(is_in)
        }
    }

    /// No fewer than the facts that match `pattern`, of which some part is bound.
    pub fn count(&self, pattern: Fact) -> Result<usize> {
        let size = |matches| match matches {
            Matches::OfSubject(_, edges) => edges.len(),
            Matches::OfObject(_, entries) => entries.len(),
            Matches::Listed(ids) => ids.len(),
            Matches::Run(facts) => facts.len(),
        };
        Ok(self.layers(pattern)?.map(size).sum())
    }

    /// Calls `visit` with those facts, as long as it says to go on. Tells whether it did.
    pub fn each(&self, pattern: Fact, visit: &mut dyn FnMut(Fact) -> Result<bool>) -> Result<bool> {
        fn all(
            facts: impl Iterator<Item = Fact>,
            visit: &mut dyn FnMut(Fact) -> Result<bool>,
        ) -> Result<bool> {
            facts.map(visit).find(|outcome| !matches!(outcome, Ok(true))).unwrap_or(Ok(true))
        }
        self.monitor.check()?;
        for matches in self.layers(pattern)? {
            let goes_on = match matches {
                Matches::OfSubject(subject, edges) => {
                    all(edges.iter().map(|edge| [subject, edge.predicate, edge.object]), visit)
                }
                Matches::OfObject(object, entries) => {
                    all(entries.iter().map(|own| [own.subject, own.predicate, object]), visit)
                }
                Matches::Listed(ids) => all(self.store.triples(ids.iter().copied()), visit),
                Matches::Run(facts) => all(facts.iter().copied(), visit),
            };
            if !goes_on? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn layers(&self, pattern: Fact) -> Result<impl Iterator<Item = Matches<'_>>> {
        let ([subject, predicate, object], store) = (pattern, self.store);
        let inverse = || self.inverse.get_or_make(|| store.inverse(&Coverage::all(), self.monitor));
        let is_unused = predicate != UNBOUND && !self.predicates.contains(predicate.index());
        let stored = match pattern.map(|term| term != UNBOUND) {
            _ if is_unused => Matches::Run(&[]),
            [true, true, true] => Matches::OfSubject(
                subject,
                store.values(subject, predicate).with_object(object).edges,
            ),
            [true, true, _] => Matches::OfSubject(subject, store.values(subject, predicate).edges),
            [true, ..] => Matches::OfSubject(subject, store.outgoing(subject).edges),
            [_, true, true] => Matches::OfObject(object, inverse()?.subjects(object, predicate)),
            [_, _, true] => Matches::OfObject(object, inverse()?.incoming(object)),
            _ => Matches::Listed(store.by_predicate(self.monitor)?.triples(predicate)),
        };
        let runs = self
            .runs
            .iter()
            .filter(move |_| !is_unused)
            .map(move |run| Matches::Run(run.matches(pattern)));
        Ok([stored].into_iter().chain(runs))
    }
}

impl Run {
    fn matches(&self, pattern: Fact) -> &[Fact] {
        let sorted = |order: [usize; 3]| {
            let mut facts = self.facts.clone();
            facts.sort_unstable_by_key(|fact| key(order.map(|place| fact[place])));
            facts
        };
        let (facts, order) = match pattern.map(|term| term != UNBOUND) {
            [true, ..] => (&self.facts, [0, 1, 2]),
            [_, _, true] => (self.by_object.get_or_init(|| sorted([2, 1, 0])), [2, 1, 0]),
            _ => (self.by_predicate.get_or_init(|| sorted([1, 0, 2])), [1, 0, 2]),
        };
        let unbound = 3 - order.iter().take_while(|&&place| pattern[place] != UNBOUND).count();
        let prefix = |fact: &Fact| key(order.map(|place| fact[place])) >> (32 * unbound);
        let wanted = prefix(&pattern);
        let rest = &facts[facts.partition_point(|fact| prefix(fact) < wanted)..];
        match rest.first().map(prefix) == Some(wanted) {
            true => &rest[..rest.partition_point(|fact| prefix(fact) == wanted)],
            false => &[],
        }
    }
}

/// A number in the order of the facts, which compares without branches.
#[inline]
pub fn key([subject, predicate, object]: Fact) -> u128 {
    u128::from(subject.0) << 64 | u128::from(predicate.0) << 32 | u128::from(object.0)
}

/// Merges from the back, in the room of the first.
fn merged(mut all: Vec<Fact>, more: Vec<Fact>) -> Vec<Fact> {
    if all.is_empty() {
        return more;
    }
    let (mut old, mut new) = (all.len(), more.len());
    all.resize(old + new, Fact::default());
    while new > 0 {
        let is_old = old > 0 && key(all[old - 1]) > key(more[new - 1]);
        all[old + new - 1] = if is_old { all[old - 1] } else { more[new - 1] };
        (old, new) = (old - usize::from(is_old), new - usize::from(!is_old));
    }
    all
}
