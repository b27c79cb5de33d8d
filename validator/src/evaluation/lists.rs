//! `sh:uniqueMembers`. The other list constraints are formulas of the algebra.

use super::evidence::Sink;
use super::program::{OpId, Program};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use foldhash::HashMap;
use oxrdf::vocab::rdf;
use shapefrag_graph::store::Store;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::OnDemand;

pub struct UniqueMembers {
    pub is_list: OpId,
    /// For each list that repeats a member, the first cell whose member comes just once more.
    /// Lists may share their tails, so all are found at once.
    repeating: OnDemand<HashMap<TermId, TermId>>,
}

impl UniqueMembers {
    pub(super) fn new(is_list: OpId, program: &mut Program<'_>) -> Self {
        program.coverage.add(program.store.id(rdf::REST));
        Self { is_list, repeating: OnDemand::default() }
    }

    /// Each member that a list repeats, once its verdict has been asked for.
    pub(super) fn repeated(&self, store: &Store, list: TermId) -> impl Iterator<Item = TermId> {
        let [first, rest] = [rdf::FIRST, rdf::REST].map(|iri| store.id(iri));
        let only = |cell, predicate| store.values(cell, predicate).objects().next();
        let repeat = |list| self.repeating.get()?.get(&list).copied();
        let cells = std::iter::successors(repeat(list), move |&cell| repeat(only(cell, rest)?));
        cells.filter_map(move |cell| only(cell, first))
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// Whatever the verdict, its evidence is that of being a list, or of being none.
    pub(super) fn has_unique_members(&mut self, unique: &UniqueMembers, node: TermId) -> Outcome {
        let (mark, is_wanted) = (self.sink.mark(), self.sink.wants(false) || self.sink.wants(true));
        let is_list =
            self.wanting(Wanted::new(|_| is_wanted), |this| this.holds(unique.is_list, node))?;
        let holds = is_list == Verdict::True
            && !unique.repeating.get_or_make(|| self.repeating_lists())?.contains_key(&node);
        match self.sink.wants(holds) {
            true => self.sink.gather(holds, mark),
            false => self.sink.keep(Verdict::Undecided, mark),
        }
        Ok(holds.into())
    }

    /// The lists form a tree whose root is `rdf:nil`. This goes through it, depth first.
    fn repeating_lists(&mut self) -> Outcome<HashMap<TermId, TermId>> {
        let (program, store) = (self.program, self.program.store);
        let [first, rest, nil] = [rdf::FIRST, rdf::REST, rdf::NIL].map(|iri| store.id(iri));
        let (mut repeating, mut in_tail) = (HashMap::default(), HashMap::<TermId, u32>::default());
        // A cell is entered, and later left with its member.
        let mut pending = vec![(nil, None)];
        while let Some((cell, left)) = pending.pop().filter(|_| nil != TermId::ABSENT) {
            self.monitor.check()?;
            self.steps += 1;
            if let Some(member) = left {
                in_tail.entry(member).and_modify(|count| *count -= 1);
                continue;
            }
            if cell != nil {
                let ([member], [tail]) =
                    (store.values(cell, first).edges, store.values(cell, rest).edges)
                else {
                    continue;
                };
                let count = in_tail.entry(member.object).or_default();
                let repeat =
                    if *count == 1 { Some(cell) } else { repeating.get(&tail.object).copied() };
                repeating.extend(repeat.map(|own| (cell, own)));
                *count += 1;
                pending.push((cell, Some(member.object)));
            }
            let longer =
                program.inverse.subjects(cell, rest).iter().filter(|own| own.subject != nil);
            pending.extend(longer.map(|own| (own.subject, None)));
        }
        Ok(repeating)
    }
}
