//! The `owl:sameAs` triples that join two sets of names. All others between those names are short
//! cuts, whichever rule made them.

use crate::store::derivations::Fact;
use crate::terms::TermId;
use foldhash::{HashMap, HashSet};

pub struct Equality {
    same_as: TermId,
    /// For each name that has been joined to a larger set: a name of that set.
    parents: HashMap<TermId, TermId>,
    sizes: HashMap<TermId, usize>,
    links: HashSet<[TermId; 2]>,
}

impl Equality {
    pub fn new(same_as: TermId) -> Self {
        let (parents, sizes, links) = Default::default();
        Self { same_as, parents, sizes, links }
    }

    pub fn note(&mut self, facts: impl Iterator<Item = Fact>) {
        let same_as = self.same_as;
        for [a, _, b] in facts.filter(|fact| fact[1] == same_as) {
            let mut sets = [a, b].map(|name| self.representative(name));
            if sets[0] != sets[1] {
                let size = |name: &TermId| self.sizes.get(name).copied().unwrap_or(1);
                sets.sort_by_key(size);
                self.sizes.insert(sets[1], sets.iter().map(size).sum());
                self.parents.insert(sets[0], sets[1]);
                self.links.insert([a.min(b), a.max(b)]);
            }
        }
    }

    /// One name for all that are the same.
    pub fn representative(&self, name: TermId) -> TermId {
        std::iter::successors(Some(name), |own| self.parents.get(own).copied())
            .last()
            .unwrap_or(name)
    }

    /// `None` for a fact of another predicate.
    #[inline]
    pub fn is_short_cut(&self, [a, predicate, b]: Fact) -> Option<bool> {
        (predicate == self.same_as).then(|| !self.links.contains(&[a.min(b), a.max(b)]))
    }
}
