//! `sh:reifierShape` and `sh:reificationRequired`.

use super::Evaluator;
use super::evidence::Sink;
use super::findings::{Offence, Offences, Remark};
use super::program::Program;
use super::verdict::Verdict;
use foldhash::HashSet;
use oxrdf::vocab::rdf;
use shapefrag_graph::path::Walk;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::store::inverse::Incoming;
use shapefrag_graph::terms::dictionary::triple_text;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};

impl Program<'_> {
    /// Each triple of `node` with `predicate`, its object, and its reifiers.
    fn reifiers(
        &self,
        node: TermId,
        predicate: TermId,
    ) -> impl Iterator<Item = (TripleId, TermId, &[Incoming])> {
        let reifies = self.store.id(rdf::REIFIES);
        self.store.values(node, predicate).iter().map(move |(triple, edge)| {
            let text = triple_text([node, predicate, edge.object]);
            let term = self.store.terms.find_text(KindId::TRIPLE, &text);
            (triple, edge.object, term.map_or(&[][..], |own| self.inverse.subjects(own, reifies)))
        })
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// The way to a reifier is the triple that it reifies, and the one that says so.
    pub(super) fn reifiers_of_values(&mut self, predicate: TermId, node: TermId) -> Walk {
        self.steps += self.program.store.values(node, predicate).edges.len();
        Walk::of_ways(self.program.reifiers(node, predicate).flat_map(|(triple, _, reifiers)| {
            reifiers.iter().map(move |own| (own.subject, [triple, own.triple]))
        }))
    }

    /// The evidence is the triples with their reifiers, or else those that have none.
    pub(super) fn is_reified(
        &mut self,
        predicate: TermId,
        node: TermId,
        mut offences: Offences<'_>,
    ) -> Verdict {
        let (mark, mut verdict) = (self.sink.mark(), Verdict::True);
        for (triple, value, reifiers) in self.program.reifiers(node, predicate) {
            self.steps += 1 + reifiers.len();
            let holds = !reifiers.is_empty();
            verdict = verdict.and(holds.into());
            if self.sink.wants(holds) {
                self.sink.cite(holds, triple);
                reifiers.iter().for_each(|own| self.sink.cite(true, own.triple));
            }
            offences.iter_mut().filter(|_| !holds).for_each(|own| own.push(Offence::of(value)));
        }
        self.sink.keep(verdict, mark);
        verdict
    }

    /// For each of the `failing` reifiers, the values whose triples it reifies.
    pub(super) fn reified_values(
        &mut self,
        predicate: TermId,
        node: TermId,
        failing: &[Offence],
    ) -> Vec<Offence> {
        let failing: HashSet<_> = failing.iter().map(|own| own.value).collect();
        let mut offences = Vec::new();
        for (_, value, reifiers) in self.program.reifiers(node, predicate) {
            let reifiers = reifiers.iter().filter(|own| failing.contains(&own.subject));
            offences.extend(
                reifiers.map(|own| Offence { value, remark: Remark::Against(own.subject) }),
            );
        }
        offences
    }
}
