//! Which rule made the inferred triples of a step, and from what.

use super::Step;
use foldhash::HashSet;
use oxrdf::{Term, Triple};
use shapefrag_graph::store::Store;
use shapefrag_graph::store::derivations::Fact;
use shapefrag_graph::terms::Terms;
use std::collections::VecDeque;

/// So many derivations of one step show their premises, and each so many of those.
const OPENED: usize = 30;
const PREMISES: usize = 20;

/// How an inferred triple was made.
///
/// Its triples are three terms each, since OWL's rules also pass through some that RDF does not
/// allow, such as the type of a literal.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Derivation {
    /// The inferred triple.
    pub triple: [Term; 3],
    /// The rule, for people. `None` if the graph was inferred without
    /// [derivations](crate::Reasoner::with_derivations).
    pub rule: Option<String>,
    /// The triples that the rule used. Those that were inferred have a derivation in the same step.
    pub premises: Vec<[Term; 3]>,
    /// The number of premises that are left out, since the step has too many.
    pub omitted: usize,
}

pub fn terms(triple: &Triple) -> [Term; 3] {
    [triple.subject.clone().into(), triple.predicate.clone().into(), triple.object.clone()]
}

/// Gives `step`, and those below it, the derivations of their triples.
pub fn add(step: &mut Step, store: &Store) {
    let Some(inferred) = &store.inferred else { return };
    let ids = step.triples.iter().filter_map(|triple| store.triple_id(triple.as_ref()));
    let mut pending: VecDeque<Fact> =
        store.triples(ids.filter(|&id| inferred.triples.contains(id as usize))).collect();
    let (mut seen, terms) = (HashSet::default(), |fact: Fact| fact.map(|id| store.terms.term(id)));
    let recorded = |fact| inferred.derivations.as_ref()?.of(fact);
    while let Some(fact) = pending.pop_front() {
        if !seen.insert(fact) {
            continue;
        }
        let (rule, premises) = recorded(fact).unzip();
        let mut distinct = HashSet::default();
        let mut premises: Vec<_> =
            premises.into_iter().flatten().filter(|&own| distinct.insert(own)).collect();
        premises.truncate(if step.derivations.len() < OPENED { PREMISES } else { 0 });
        pending.extend(premises.iter().filter(|&&premise| recorded(premise).is_some()));
        step.derivations.push(Derivation {
            triple: terms(fact),
            rule: rule.map(str::to_owned),
            omitted: distinct.len() - premises.len(),
            premises: premises.into_iter().map(terms).collect(),
        });
    }
    step.children.iter_mut().for_each(|child| add(child, store));
}
