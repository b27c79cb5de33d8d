//! Matching the atoms of one stage.

use super::facts::Facts;
use super::instances::{InstanceId, Instances};
use super::literals;
use super::rule::{Atom, Guard, Head, Stage, UNBOUND};
use crate::Result;
use crate::store::derivations::Fact;
use crate::terms::{TermId, Terms};
use crate::threads::with_stack;

/// So many matches are taken without asking whether another atom has fewer.
const FEW: usize = 4;

/// Takes the row of a match, and tells whether to go on.
type Found<'f> = &'f mut dyn FnMut(&[TermId]) -> Result<bool>;

pub struct Matcher<'a> {
    facts: &'a Facts<'a>,
    instances: &'a Instances,
    row: Vec<TermId>,
    /// The atoms still to be matched are the first ones here.
    open: Vec<Atom>,
}

impl<'a> Matcher<'a> {
    pub fn new(facts: &'a Facts<'a>, instances: &'a Instances) -> Self {
        Self { facts, instances, row: Vec::new(), open: Vec::new() }
    }

    /// The matches in which the atom at `index` is `fact`.
    #[inline]
    pub fn with_fact(
        &mut self,
        instance: InstanceId,
        (index, fact): (usize, Fact),
        mut found: impl FnMut(&[TermId]) -> Result<bool>,
    ) -> Result<()> {
        let stage = self.begin(instance);
        if !stage.atoms[index].bind(fact, &mut self.row) {
            return Ok(());
        }
        if stage.atoms.len() == 1 {
            return self.finish(stage, &mut found).map(drop);
        }
        self.open.clone_from(&stage.atoms);
        self.open.swap_remove(index);
        self.join(stage, self.open.len(), &mut found).map(drop)
    }

    pub fn all(&mut self, instance: InstanceId, found: Found<'_>) -> Result<()> {
        let stage = self.begin(instance);
        self.open.clone_from(&stage.atoms);
        self.join(stage, self.open.len(), found).map(drop)
    }

    /// The triples of the first match by which `instance` concludes `fact`, and the list that it read.
    pub fn premises(
        &mut self,
        instance: InstanceId,
        fact: Fact,
    ) -> Result<(Vec<Fact>, Option<TermId>)> {
        let (rule, stage) = (self.instances.get(instance).0, self.begin(instance));
        let Head::Fact(head) = rule.head else { unreachable!("only such a rule concludes") };
        let mut premises = Vec::new();
        head.bind(fact, &mut self.row);
        self.open.clone_from(&stage.atoms);
        self.join(stage, self.open.len(), &mut |row| {
            premises.extend(rule.premises(row));
            Ok(false)
        })?;
        Ok((premises, rule.list.map(|(list, _)| self.row[list])))
    }

    #[inline]
    fn begin(&mut self, instance: InstanceId) -> &'a Stage {
        let (_, stage, row) = self.instances.get(instance);
        self.row.clear();
        self.row.extend_from_slice(row);
        stage
    }

    fn join(&mut self, stage: &Stage, left: usize, found: Found<'_>) -> Result<bool> {
        if left == 0 {
            return self.finish(stage, found);
        }
        let next = if left == 1 { 0 } else { self.smallest(left)? };
        self.open.swap(next, left - 1);
        let (atom, facts) = (self.open[left - 1], self.facts);
        let pattern = atom.fill(&self.row);
        facts.each(pattern, &mut |fact| {
            let goes_on = match atom.bind(fact, &mut self.row) {
                false => Ok(true),
                true if left.is_multiple_of(64) => with_stack(|| self.join(stage, left - 1, found)),
                true => self.join(stage, left - 1, found),
            };
            atom.reset(pattern, &mut self.row);
            goes_on
        })
    }

    /// Subjects are asked first, since objects and predicates may need an index to be built.
    fn smallest(&self, left: usize) -> Result<usize> {
        let mut best = (usize::MAX, 0);
        for first_bound in [Some(0), Some(2), None] {
            for (index, atom) in self.open[..left].iter().enumerate() {
                let pattern = atom.fill(&self.row);
                let own = [0, 2].into_iter().find(|&place| pattern[place] != UNBOUND);
                let is_needed = best.0 > if first_bound == Some(0) { 1 } else { FEW };
                if own == first_bound && is_needed && pattern != [UNBOUND; 3] {
                    best = best.min((self.facts.count(pattern)?, index));
                }
            }
        }
        Ok(best.1)
    }

    #[inline]
    fn finish(
        &self,
        stage: &Stage,
        found: &mut (impl FnMut(&[TermId]) -> Result<bool> + ?Sized),
    ) -> Result<bool> {
        if stage.guards.iter().all(|&guard| self.holds(guard)) {
            found(&self.row)
        } else {
            Ok(true)
        }
    }

    fn holds(&self, guard: Guard) -> bool {
        let (row, terms) = (&self.row, &self.facts.store.terms);
        match guard {
            Guard::Same(a, b) => row[a] == row[b],
            Guard::Distinct(a, b) => row[a] != row[b],
            Guard::Resource(term) => !terms.kind_id(row[term]).is_literal(),
            Guard::Number(term, number) => literals::is_number(row[term], number, terms),
            Guard::Member(term, list) => self.instances.lists[&row[list]].set.contains(&row[term]),
            Guard::Differs(a, b) => literals::differ(row[a], row[b], terms),
            Guard::Outside(literal, datatype) => {
                literals::has_value(row[datatype], row[literal], terms) == Some(false)
            }
        }
    }
}
