//! `sh:uniqueValuesFor`. The *key* of a node is its triples with the given predicates.
//!
//! | Verdict | Evidence |
//! | --- | --- |
//! | false | the key, that of one other target, and what makes that a target |
//! | true | the key, and one further triple of each node that has all of it and more |
//!
//! Without that further triple, the two nodes could have the same key in a fragment.

use super::evidence::Sink;
use super::program::{OpId, Program};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::Key;
use foldhash::HashMap;
use shapefrag_graph::store::{Store, TripleId};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::OnDemand;
use std::cmp::Reverse;

/// A predicate and a value.
type Part = [TermId; 2];

pub struct UniqueValues {
    predicates: Box<[TermId]>,
    is_target: OpId,
    /// Whether a node that is no target may be one in a fragment.
    is_fragile: bool,
    owners: OnDemand<HashMap<Box<[Part]>, Owners>>,
    /// For each part, the possible targets whose keys have it and more, the longest key first.
    sharers: OnDemand<HashMap<Part, Vec<(usize, TermId)>>>,
}

#[derive(Default)]
struct Owners {
    /// By their text, so that no result depends on the order of statements.
    targets: Vec<TermId>,
    /// Kept only if they could become targets.
    others: Vec<TermId>,
}

impl UniqueValues {
    pub(super) fn new(key: &Key, is_target: OpId, program: &Program<'_>) -> Self {
        let mut predicates = program.store.sorted_ids(&key.predicates).into_vec();
        predicates.dedup();
        let (predicates, (owners, sharers)) = (predicates.into(), Default::default());
        Self { predicates, is_target, is_fragile: key.is_fragile, owners, sharers }
    }

    /// In ascending order of their parts.
    fn triples(&self, store: &Store, node: TermId) -> impl Iterator<Item = (TripleId, Part)> {
        let edges = self.predicates.iter().flat_map(move |&own| store.values(node, own).iter());
        edges.map(|(triple, edge)| (triple, [edge.predicate, edge.object]))
    }

    fn key(&self, store: &Store, node: TermId) -> Box<[Part]> {
        self.triples(store, node).map(|own| own.1).collect()
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// Another target with the key of `node`.
    pub(super) fn twin(&mut self, unique: &UniqueValues, node: TermId) -> Outcome<Option<TermId>> {
        let key = unique.key(self.program.store, node);
        self.steps += 1 + key.len();
        let owners = unique.owners.get_or_make(|| self.owners(unique))?.get(&key);
        Ok(owners.and_then(|own| own.targets.iter().copied().find(|&other| other != node)))
    }

    pub(super) fn has_unique_values(&mut self, unique: &UniqueValues, node: TermId) -> Outcome {
        let (store, twin) = (self.program.store, self.twin(unique, node)?);
        let holds = twin.is_none();
        if self.sink.wants(holds) {
            for owner in [node].into_iter().chain(twin) {
                unique.triples(store, owner).for_each(|(triple, _)| self.sink.cite(holds, triple));
            }
            let mark = self.sink.mark();
            self.wanting(Wanted::BOTH, |this| match twin {
                Some(twin) => this.remembered(unique.is_target, twin).map(drop),
                None => this.cite_differences(unique, node),
            })?;
            self.sink.gather(holds, mark);
        }
        Ok(holds.into())
    }

    fn owners(&mut self, unique: &UniqueValues) -> Outcome<HashMap<Box<[Part]>, Owners>> {
        let (store, mut all) = (self.program.store, HashMap::<_, Owners>::default());
        let is_excluded =
            |node: TermId| store.background.as_ref().is_some_and(|own| own.contains(node.index()));
        for node in store.term_ids().filter(|&node| !is_excluded(node)) {
            let key = unique.key(store, node);
            if key.is_empty() {
                continue;
            }
            self.steps += key.len();
            match self.wanting(Wanted::NEITHER, |this| this.remembered(unique.is_target, node))? {
                Verdict::True => all.entry(key).or_default().targets.push(node),
                Verdict::False if unique.is_fragile => {
                    all.entry(key).or_default().others.push(node)
                }
                Verdict::False => {}
                Verdict::Undecided => return Err(self.cause(unique.is_target, node)?),
            }
        }
        for owners in all.values_mut() {
            owners
                .targets
                .sort_by_key(|&node| (store.terms.kind_id(node).index(), store.terms.text(node)));
        }
        Ok(all)
    }

    /// What keeps every other node from being a target with the key of `node`.
    fn cite_differences(&mut self, unique: &UniqueValues, node: TermId) -> Outcome<()> {
        let (store, owners) =
            (self.program.store, unique.owners.get().expect("the verdict made it"));
        let key = unique.key(store, node);
        for &other in owners.get(&key).iter().flat_map(|own| &own.others) {
            self.remembered(unique.is_target, other)?;
        }
        let sharers = unique.sharers.get_or_make(|| {
            let mut sharers = HashMap::<_, Vec<_>>::default();
            for (key, owners) in owners.iter().filter(|own| own.0.len() > 1) {
                let nodes =
                    owners.targets.iter().chain(&owners.others).map(|&own| (key.len(), own));
                key.iter().for_each(|&part| sharers.entry(part).or_default().extend(nodes.clone()));
            }
            sharers.values_mut().for_each(|own| own.sort_unstable_by_key(|&own| Reverse(own)));
            Ok(sharers)
        })?;
        let longer = key.iter().map(|part| {
            let all = sharers.get(part).map_or(&[][..], Vec::as_slice);
            &all[..all.partition_point(|own| own.0 > key.len())]
        });
        for &(_, other) in longer.min_by_key(|own| own.len()).unwrap_or_default() {
            self.steps += key.len();
            let has =
                |&[predicate, value]: &Part| store.position([other, predicate, value]).is_some();
            if key.iter().all(has) {
                let further =
                    unique.triples(store, other).filter(|own| key.binary_search(&own.1).is_err());
                // Any would do. The least by its text does not depend on the order of statements.
                let least =
                    further.min_by_key(|own| own.1.map(|id| store.terms.term(id).to_string()));
                least.into_iter().for_each(|(triple, _)| self.sink.cite(true, triple));
            }
        }
        Ok(())
    }
}
