//! The places that lead to a value which passes a cheap test, found backwards from those values.
//! Where they are few, as for `sh:hasValue`, that passes far less of the graph than looking ahead.

use super::Sweep;
use crate::evaluation::evidence::Sink;
use crate::evaluation::node_tests::Test;
use crate::evaluation::program::Op;
use crate::evaluation::verdict::Verdict;
use crate::evaluation::{Evaluator, Outcome};
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::path::{END, Indexes, Place, START};
use shapefrag_graph::store::inverse::Coverage;
use shapefrag_graph::terms::TermId;

impl<S: Sink> Evaluator<'_, S> {
    /// Whether a value that satisfies the body lies ahead of `place`, if this way can tell.
    pub(in crate::evaluation) fn leads_to_success(
        &mut self,
        sweep: &Sweep,
        place: Place,
    ) -> Outcome<Option<bool>> {
        let places = sweep.behind.get_or_make(|| self.sweep_backwards(sweep))?;
        Ok(places.as_ref().map(|places| places.contains(place.index(self.program.nodes()))))
    }

    fn sweep_backwards(&mut self, sweep: &Sweep) -> Outcome<Option<BitSet>> {
        let (program, nodes) = (self.program, self.program.nodes());
        let automaton = program.walker(sweep.automaton).automaton.reversed();
        // Every node is judged here, and none may be undecided.
        let is_cheap = match &program[sweep.body] {
            Op::Test(test) => !matches!(test, Test::Pattern { .. }),
            other => matches!(other, Op::Class(_)),
        };
        let bytes = automaton.states() * nodes / 8;
        if !is_cheap || program.sweep_meter.total() + bytes > self.allowance() {
            return Ok(None);
        }
        program.sweep_meter.add(bytes);
        let mut coverage = Coverage::default();
        automaton.cover(&mut coverage);
        let inverse = program.store.inverse(&coverage, self.monitor)?;
        let indexes = Indexes { store: program.store, inverse: &inverse };

        let (mut places, mut pending) = (BitSet::new(automaton.states() * nodes), Vec::new());
        for node in (0..nodes as u32).map(TermId) {
            if self.verdict(sweep.body, node)? == Verdict::True {
                pending.push(Place { node, state: END });
                places.insert(pending[0].index(nodes));
            }
            self.monitor.check()?;
            while let Some(place) = pending.pop() {
                self.monitor.check()?;
                automaton.moves(place, indexes, |earlier, _| {
                    self.steps += 1;
                    if places.insert(earlier.index(nodes)) && earlier.state != START {
                        pending.push(earlier);
                    }
                });
            }
        }
        self.steps += nodes;
        Ok(Some(places))
    }
}
