//! Which rule made each inferred triple, and from what.

use crate::terms::TermId;
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

/// A triple in ids. OWL's rules also pass through some that RDF has no syntax for.
pub type Fact = [TermId; 3];

/// Some premises, which one use of a rule had or several have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroundsId(usize);

#[derive(Debug, Clone)]
struct Grounds {
    /// Where its premises end. They start where those before it end.
    end: usize,
    rule: Arc<str>,
    shared: Option<GroundsId>,
}

/// The first derivation of each fact. Its premises were there before it, so no derivation is circular.
#[derive(Debug, Clone, Default)]
pub struct Derivations {
    premises: Vec<Fact>,
    grounds: Vec<Grounds>,
    first: HashMap<Fact, GroundsId>,
}

impl Derivations {
    /// Notes that `rule` was used on `premises`, and on those of `shared`.
    pub fn add_grounds(
        &mut self,
        rule: &Arc<str>,
        premises: impl IntoIterator<Item = Fact>,
        shared: Option<GroundsId>,
    ) -> GroundsId {
        self.premises.extend(premises);
        self.grounds.push(Grounds { end: self.premises.len(), rule: rule.clone(), shared });
        GroundsId(self.grounds.len() - 1)
    }

    /// Notes that `fact` follows from `grounds`, unless it has a derivation.
    pub fn conclude(&mut self, fact: Fact, grounds: GroundsId) {
        self.first.entry(fact).or_insert(grounds);
    }

    /// The rule that made `fact`, and its premises.
    pub fn of(&self, fact: Fact) -> Option<(&str, impl Iterator<Item = Fact>)> {
        let &first = self.first.get(&fact)?;
        let premises = self.chain(first).flat_map(|grounds| self.own_premises(grounds));
        Some((&self.grounds[first.0].rule, premises.copied()))
    }

    /// The stated triples that `facts` follow from, each once.
    pub fn stated(&self, facts: impl Iterator<Item = Fact>) -> Vec<Fact> {
        let (mut stated, mut opened) = (Vec::new(), HashSet::default());
        let mut pending = Vec::new();
        for fact in facts {
            pending.push(fact);
            while let Some(fact) = pending.pop() {
                let Some(&first) = self.first.get(&fact) else {
                    stated.push(fact);
                    continue;
                };
                let new = self.chain(first).take_while(|&grounds| opened.insert(grounds));
                pending.extend(new.flat_map(|grounds| self.own_premises(grounds)));
            }
        }
        stated.sort_unstable();
        stated.dedup();
        stated
    }

    /// Adds those of `other`, whose terms have other ids.
    pub(super) fn append(&mut self, other: &Self, translate: impl Fn(TermId) -> TermId + Copy) {
        let (premises, before) = (self.premises.len(), self.grounds.len());
        let moved = |id: GroundsId| GroundsId(before + id.0);
        self.premises.extend(other.premises.iter().map(|fact| fact.map(translate)));
        self.grounds.extend(other.grounds.iter().map(|own| Grounds {
            end: premises + own.end,
            rule: own.rule.clone(),
            shared: own.shared.map(moved),
        }));
        other.first.iter().for_each(|(fact, &id)| self.conclude(fact.map(translate), moved(id)));
    }

    fn chain(&self, first: GroundsId) -> impl Iterator<Item = GroundsId> {
        std::iter::successors(Some(first), |own| self.grounds[own.0].shared)
    }

    fn own_premises(&self, GroundsId(index): GroundsId) -> &[Fact] {
        let start = index.checked_sub(1).map_or(0, |before| self.grounds[before].end);
        &self.premises[start..self.grounds[index].end]
    }
}
