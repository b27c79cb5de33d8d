//! Inconsistencies, and the warnings that show them.

use super::equality::Equality;
use super::rule::Rule;
use crate::store::Store;
use crate::store::derivations::Fact;
use crate::terms::{Prefixes, TermId, Terms};
use crate::{Result, Warning};
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

/// So many are shown.
const SHOWN: usize = 10;
/// So many of one round are kept, as `owl:sameAs` repeats a clash under each name.
const KEPT: usize = 1_000;

/// The first few, in an order that does not depend on the threads.
#[derive(Default)]
pub struct Clashes(BTreeSet<(Vec<Fact>, Arc<str>)>);

impl Clashes {
    #[cold]
    pub fn add(&mut self, rule: &Rule, row: &[TermId]) {
        self.0.insert((rule.premises(row).collect(), rule.name.clone()));
        self.cut();
    }

    pub fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
        self.cut();
    }

    fn cut(&mut self) {
        while self.0.len() > KEPT {
            self.0.pop_last();
        }
    }
}

/// The clashes of all rounds. Earlier ones are nearer to what was stated.
#[derive(Default)]
pub struct Inconsistencies(Vec<Inconsistency>);

struct Inconsistency {
    rule: Arc<str>,
    facts: Vec<Fact>,
    /// Those, or what they follow from.
    shown: Vec<Fact>,
}

impl Inconsistencies {
    /// `premises` gives what to show in the place of a fact.
    pub fn add(
        &mut self,
        clashes: Clashes,
        mut premises: impl FnMut(Fact) -> Result<Vec<Fact>>,
    ) -> Result<()> {
        for (facts, rule) in clashes.0.into_iter().take((10 * KEPT).saturating_sub(self.0.len())) {
            let shown =
                facts.iter().map(|&fact| premises(fact)).collect::<Result<Vec<_>>>()?.concat();
            self.0.push(Inconsistency { rule, facts, shown });
        }
        Ok(())
    }

    pub fn warnings(
        &self,
        store: &Store,
        prefixes: &Prefixes,
        equality: &Equality,
    ) -> Vec<Warning> {
        let mut seen = HashSet::new();
        let mut distinct = self.0.iter().filter(|Inconsistency { facts, rule, .. }| {
            // A fact that only says that two names are the same is no part of the difference.
            let named = facts.iter().map(|fact| fact.map(|term| equality.representative(term)));
            let named =
                named.filter(|&fact| facts.len() == 1 || equality.is_short_cut(fact).is_none());
            seen.insert((named.collect::<BTreeSet<_>>(), rule.clone()))
        });
        let warning = |Inconsistency { shown: facts, rule, .. }: &Inconsistency| {
            let shown: Vec<_> = facts.iter().map(|&fact| show(fact, store, prefixes)).collect();
            let statements: Vec<_> = facts.iter().rev().map(|fact| fact.map(Some)).collect();
            let location = store.documents.locate(&statements).into_iter().flatten().next();
            let message =
                format!("the data is inconsistent by OWL's rule {rule}: {} .", shown.join(" . "));
            Warning::new(message).at(location)
        };
        let mut warnings: Vec<_> = distinct.by_ref().take(SHOWN).map(warning).collect();
        let more = || Warning::new(format!("the data has more than these {SHOWN} inconsistencies"));
        warnings.extend(distinct.next().map(|_| more()));
        warnings
    }
}

pub fn show(fact: Fact, store: &Store, prefixes: &Prefixes) -> String {
    fact.map(|term| prefixes.show(&store.terms.term(term))).join(" ")
}
