//! `∀` and `≥1` over a complex path inside a recursion: one gate for each component of
//! graph × automaton, in place of a wire from each value to each node that reaches it.
//!
//! The components form no cycle, so a cycle of the path cannot pass for support.

use super::circuit::Signal;
use super::{Claim, Equations};
use crate::Error;
use crate::evaluation::evidence::Sink;
use crate::evaluation::{Evaluator, Outcome};
use shapefrag_graph::collections::components::Digraph;
use shapefrag_graph::path::{END, Place, Walker};

struct Gates<'g, 'a, 'e, S> {
    evaluator: &'g mut Evaluator<'a, S>,
    equations: &'g mut Equations<'e>,
    walker: Walker<'a>,
    /// About the quantifier. From another place on, it is about the values ahead of that place.
    claim: Claim,
}

impl<S: Sink> Gates<'_, '_, '_, S> {
    fn at(&self, place: Place) -> Option<Signal> {
        self.evaluator.shared_signal(Claim { place, ..self.claim }, self.equations)
    }
}

impl<S: Sink> Digraph for Gates<'_, '_, '_, S> {
    type Vertex = Place;
    type Halt = Error;

    fn is_finished(&self, place: Place) -> bool {
        self.at(place).is_some()
    }

    fn successors(&mut self, place: Place, found: &mut Vec<Place>) -> Outcome<()> {
        self.walker.monitor.check()?;
        self.equations.take_turn_if_large();
        self.walker.automaton.moves(place, self.walker.indexes, |next, _| found.push(next));
        self.walker.check_moves(found.len().max(self.equations.shared.len()))
    }

    fn finish(&mut self, members: &[Place], successors: &[Place]) -> Outcome<()> {
        let (claim, quantified) = (self.claim, self.evaluator.program.quantified(self.claim.op));
        let signal = match *members {
            [Place { node, state: END }] => {
                self.evaluator.signal(claim.about(quantified.body, node), self.equations)?
            }
            _ => {
                let inputs: Vec<_> = successors.iter().filter_map(|&next| self.at(next)).collect();
                let needed = claim.needs(quantified.quantifier.needed(inputs.len()), inputs.len());
                self.equations.circuit.threshold(needed, inputs)
            }
        };
        self.equations
            .shared
            .extend(members.iter().map(|&place| (Claim { place, ..claim }, signal)));
        Ok(())
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn signal_along_path(
        &mut self,
        claim: Claim,
        automaton: u32,
        equations: &mut Equations<'_>,
    ) -> Outcome<Signal> {
        let (mut search, walker) =
            (self.searches.pop().unwrap_or_default(), self.program.walker(automaton));
        let mut gates = Gates { evaluator: self, equations, walker, claim };
        search.run(&mut gates, claim.place)?;
        let signal = gates.at(claim.place).expect("the search has finished its start");
        self.searches.push(search);
        Ok(signal)
    }
}
