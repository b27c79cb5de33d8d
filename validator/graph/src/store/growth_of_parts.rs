//! Inference in each part of a graph alone. The whole gets what any part infers.

use super::derivations::{Derivations, Fact};
use super::growth::{Growth, Regime};
use super::parts::{Divider, PartGraph, within};
use super::spans::Spans;
use super::{Graph, HasStore, Store};
use crate::terms::dictionary::triple_text;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};
use crate::{Monitor, Progress, Result, Warning};
use foldhash::HashSet;
use rayon::prelude::*;

/// The warnings of all parts together.
const MOST_WARNINGS: usize = 20;

/// What one part has inferred. An id past those of the whole is an index into `terms`.
struct Gain {
    triples: Vec<Fact>,
    /// Whether it also has all that the ontologies infer alone, which `triples` then leaves out.
    has_common: bool,
    terms: Dictionary,
    derivations: Option<Derivations>,
    warnings: Vec<Warning>,
}

/// Applies `infer`, which closes a graph under `regime`, to `graph` or else to each of its parts.
pub fn infer_each(
    graph: Graph,
    regime: Regime,
    monitor: &Monitor,
    infer: impl Fn(Graph) -> Result<Graph> + Sync,
) -> Result<Graph> {
    let Some(divider) = Divider::new(&graph) else { return infer(graph) };
    let (whole_terms, is_first) = (graph.store().terms.count(), graph.inferred_count() == 0);
    let PartGraph { graph: shared, ids } = divider.shared_graph(monitor)?;
    let is_old = |fact: &Fact| fact.iter().all(|term| term.index() < ids.len());
    // This only saves memory, and each part will have an error of its own.
    let common: HashSet<Fact> = match infer(shared) {
        Ok(shared) => shared.store().inferred_facts().filter(is_old).collect(),
        Err(_) => HashSet::default(),
    };
    let pieces = &divider.parts.list;
    monitor.begin(pieces.len() as u64);
    let gain = |index: usize| {
        let PartGraph { graph, ids } = divider.graph(index, monitor)?;
        let graph = infer(graph).map_err(|error| within(&pieces[index].name, error))?;
        monitor.advance(1);
        Ok(Gain::of(&graph, &ids, whole_terms, &common))
    };
    let gains: Vec<Result<Gain>> = (0..pieces.len()).into_par_iter().map(gain).collect();
    let gains = gains.into_iter().collect::<Result<Vec<_>>>()?;
    let mut common: Vec<Fact> = common.iter().map(|own| own.map(|id| ids[id.index()])).collect();
    common.sort_unstable();
    common.retain(|_| gains.iter().any(|gain| gain.has_common));
    drop(divider);

    let mut growth = Growth::new(graph, false, usize::MAX);
    let common_span = growth.store_mut().documents.append(&common);
    let (mut all, mut warnings, mut causes) = (common, Vec::new(), HashSet::default());
    for (index, gain) in gains.into_iter().enumerate() {
        let new = growth.with_terms(|terms| gain.intern(terms, whole_terms));
        let translate = |id: TermId| id.index().checked_sub(whole_terms).map_or(id, |own| new[own]);
        let first = all.len();
        all.extend(gain.triples.iter().map(|fact| fact.map(translate)));
        let Store { documents, parts, .. } = growth.store_mut();
        let piece = &mut parts.as_mut().expect("it had a divider").list[index];
        let common = if gain.has_common { common_span.clone() } else { Spans::default() };
        piece.inferred = piece.inferred.union(&common).union(&documents.append(&all[first..]));
        let earlier = if is_first { Some(Default::default()) } else { piece.derivations.take() };
        piece.derivations = earlier.zip(gain.derivations).map(|(mut all, own)| {
            all.append(&own, translate);
            all
        });
        for warning in gain.warnings.into_iter().filter(|own| causes.insert(own.clone())) {
            warnings.push(Warning::new(format!("in {}: {}", piece.name, warning.message())));
        }
    }
    all.par_sort_unstable();
    all.dedup();
    all.retain(|&fact| growth.graph().store().position(fact).is_none());
    growth.add(all);
    if warnings.len() > MOST_WARNINGS {
        let more = warnings.drain(MOST_WARNINGS..).count();
        warnings.push(Warning::new(format!("inference has {more} more warnings for the parts")));
    }
    Ok(growth.finish(regime, warnings))
}

impl Gain {
    /// `ids` has the id in the whole for each term that the part began with.
    fn of(part: &Graph, ids: &[TermId], whole_terms: usize, common: &HashSet<Fact>) -> Self {
        let store = part.store();
        let translate = |id: TermId| match id.index().checked_sub(ids.len()) {
            Some(new) => TermId((whole_terms + new) as u32),
            None => ids[id.index()],
        };
        let mut terms = Dictionary::with_kinds(store.terms.kinds.clone());
        for id in store.term_ids().skip(ids.len()) {
            match store.terms.kind_id(id) {
                KindId::TRIPLE => {
                    let text = triple_text(store.terms.triple_parts(id).map(translate));
                    terms.push(KindId::TRIPLE, &text)
                }
                kind => terms.push(kind, store.terms.text(id)),
            };
        }
        let has_common = common.iter().all(|&fact| store.position(fact).is_some());
        let own = store.inferred_facts().filter(|fact| !(has_common && common.contains(fact)));
        let recorded = store.inferred.as_ref().and_then(|own| own.derivations.as_ref());
        let derivations = recorded.map(|recorded| {
            let mut translated = Derivations::default();
            translated.append(recorded, translate);
            translated
        });
        let triples = own.map(|fact| fact.map(translate)).collect();
        Self { triples, has_common, terms, derivations, warnings: part.warnings().to_vec() }
    }

    /// The ids of its new terms in the `whole`, which had `whole_terms` when the part was made.
    fn intern(&self, whole: &mut Dictionary, whole_terms: usize) -> Vec<TermId> {
        let mut new: Vec<TermId> = Vec::new();
        for id in (0..self.terms.count() as u32).map(TermId) {
            new.push(match self.terms.kind_id(id) {
                KindId::BLANK => whole.mint(),
                KindId::TRIPLE => {
                    let part =
                        |id: TermId| id.index().checked_sub(whole_terms).map_or(id, |own| new[own]);
                    whole
                        .intern(KindId::TRIPLE, &triple_text(self.terms.triple_parts(id).map(part)))
                }
                _ => {
                    let kind = whole.kinds.intern(self.terms.kind(id));
                    whole.intern(kind, self.terms.text(id))
                }
            });
        }
        new
    }
}
