//! Recursive shapes. The data may be as deep as it likes, so the pairs of shape and node that a
//! verdict depends on become equations, in a work list and not on the call stack.
//!
//! What is solved goes to the memory of all threads, and is a constant in later equations. Small
//! systems are solved side by side; for a large one a thread takes its group's lock, so that the
//! others wait for its answers and do not each find them again.

mod circuit;
mod paths;

use super::evidence::{Part, Sink};
use super::memory::Choice;
use super::program::{Op, OpId, Route};
use super::verdict::{Threshold, Verdict};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::{Quantifier, ShapeId};
use crate::shapes::analysis::Group;
use circuit::{Circuit, GateId, Signal};
use foldhash::HashMap;
use shapefrag_graph::path::Place;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::{lock, with_stack};
use std::sync::{Mutex, MutexGuard};

/// A system with more gates and wires takes the lock.
const SMALL_SYSTEM: usize = 1024;

/// An operation at a place, or its negation. Negations move inwards, so two of them cancel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim {
    op: OpId,
    place: Place,
    is_positive: bool,
}

impl Claim {
    fn about(self, op: OpId, node: TermId) -> Self {
        Self { op, place: Place::start(node), ..self }
    }

    fn negated(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }

    /// The claim's verdict from the operation's, and the other way round.
    fn signed(self, verdict: Verdict) -> Verdict {
        if self.is_positive { verdict } else { !verdict }
    }

    /// At least `needed` of so many `members` hold, as a threshold for the claims about them.
    fn needs(self, needed: usize, members: usize) -> usize {
        if self.is_positive { needed } else { (members + 1).saturating_sub(needed) }
    }
}

struct Equations<'a> {
    group: Group,
    circuit: Circuit,
    /// The body of a shape, a node, and the gate for that verdict.
    unknowns: Vec<(OpId, TermId, GateId)>,
    gates: HashMap<(OpId, TermId), GateId>,
    /// The parts of formulas that several nodes may lead to.
    shared: HashMap<Claim, Signal>,
    turn: Result<MutexGuard<'a, ()>, &'a Mutex<()>>,
}

impl Equations<'_> {
    fn unknown(&mut self, body: OpId, node: TermId) -> GateId {
        self.take_turn_if_large();
        *self.gates.entry((body, node)).or_insert_with(|| {
            let gate = self.circuit.variable();
            self.unknowns.push((body, node, gate));
            gate
        })
    }

    fn take_turn_if_large(&mut self) {
        if let Err(turn) = self.turn
            && self.circuit.size() + self.shared.len() > SMALL_SYSTEM
        {
            self.turn = Ok(lock(turn));
        }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn recursive(&mut self, shape: ShapeId, node: TermId) -> Outcome {
        let (program, schema) = (self.program, self.program.schema);
        let body = program.op(schema[shape].body);
        let verdict = match program.memory.get(body, Place::start(node)) {
            Some(verdict) => verdict,
            None => {
                let group = schema.analysis.heads[shape.index()].expect("it heads a recursion");
                with_stack(|| self.solve(group, body, node))?
            }
        };
        self.defer(verdict, body, node, Part::Whole);
        Ok(verdict)
    }

    fn solve(&mut self, group: Group, body: OpId, node: TermId) -> Outcome {
        let (memory, turn) = (&self.program.memory, Err(&self.program.turns[group as usize]));
        let (circuit, unknowns, gates, shared) = Default::default();
        let mut equations = Equations { group, circuit, unknowns, gates, shared, turn };
        let first = equations.unknown(body, node);
        let mut next = 0;
        while let Some(&(op, node, gate)) = equations.unknowns.get(next) {
            self.monitor.check()?;
            let claim = Claim { op, place: Place::start(node), is_positive: true };
            let signal = match memory.get(op, claim.place) {
                Some(verdict) => Signal::Constant(verdict),
                None => self.signal(claim, &mut equations)?,
            };
            equations.circuit.connect(signal, gate);
            next += 1;
        }
        self.steps += equations.circuit.solve(self.monitor)?;

        let value = |gate| equations.circuit.value(Signal::Gate { gate, is_negated: false });
        for &(op, node, gate) in &equations.unknowns {
            memory.set(op, Place::start(node), value(gate));
        }
        if self.strategy.caches != Choice::Never {
            for (claim, &signal) in &equations.shared {
                memory.set(claim.op, claim.place, claim.signed(equations.circuit.value(signal)));
            }
        }
        Ok(value(first))
    }

    fn signal(&mut self, claim: Claim, equations: &mut Equations<'_>) -> Outcome<Signal> {
        let (program, node) = (self.program, claim.place.node);
        if program.group(claim.op) != Some(equations.group) {
            return Ok(Signal::Constant(claim.signed(self.verdict(claim.op, node)?)));
        }
        match &program[claim.op] {
            &Op::Not(inner) => self.signal(claim.about(inner, node).negated(), equations),
            Op::Connective(all) => {
                let members = all.members.iter().map(|&member| claim.about(member, node));
                self.threshold(claim.needs(all.needed, members.len()), members, equations)
            }
            Op::Xone(members) => {
                let (count, opposite) = (members.len(), claim.negated());
                let about =
                    |claim: Claim| members.iter().map(move |&member| claim.about(member, node));
                let one = self.threshold(claim.needs(1, count), about(claim), equations)?;
                let not_two =
                    self.threshold(opposite.needs(2, count), about(opposite), equations)?;
                Ok(equations.circuit.threshold(claim.needs(2, 2), vec![one, not_two]))
            }
            Op::Quantified(quantified) => match (quantified.route, quantified.quantifier) {
                (Route::Complex(automaton), Quantifier::All | Quantifier::AtLeast(1))
                    if self.strategy.sweeps != Choice::Never =>
                {
                    self.signal_along_path(claim, automaton, equations)
                }
                (route, quantifier) => {
                    let values = self.values(route, node)?;
                    let needed = claim.needs(quantifier.needed(values.count()), values.count());
                    let members = values.iter().map(|value| claim.about(quantified.body, value));
                    self.threshold(needed, members, equations)
                }
            },
            &Op::Cached(inner) => {
                let claim = claim.about(inner, node);
                if let Some(signal) = self.shared_signal(claim, equations) {
                    return Ok(signal);
                }
                let signal = with_stack(|| self.signal(claim, equations))?;
                equations.shared.insert(claim, signal);
                Ok(signal)
            }
            &Op::Recursive(shape) => {
                let body = program.op(program.schema[shape].body);
                Ok(match program.memory.get(body, claim.place) {
                    Some(verdict) => Signal::Constant(claim.signed(verdict)),
                    None => Signal::Gate {
                        gate: equations.unknown(body, node),
                        is_negated: !claim.is_positive,
                    },
                })
            }
            _ => unreachable!("only a connective or a quantifier can lead to a recursive shape"),
        }
    }

    /// What these equations or earlier ones have for `claim`.
    fn shared_signal(&self, claim: Claim, equations: &Equations<'_>) -> Option<Signal> {
        let solved = self.program.memory.get(claim.op, claim.place);
        let solved = solved.map(|verdict| Signal::Constant(claim.signed(verdict)));
        solved.or_else(|| equations.shared.get(&claim).copied())
    }

    /// At least `needed` of `members`. Once constants settle that, the rest add no unknowns.
    fn threshold(
        &mut self,
        needed: usize,
        members: impl ExactSizeIterator<Item = Claim>,
        equations: &mut Equations<'_>,
    ) -> Outcome<Signal> {
        let (mut known, mut inputs) = (Threshold::new(needed, members.len()), Vec::new());
        let mut open = needed;
        for member in members {
            if known.verdict() != Verdict::Undecided {
                break;
            }
            match self.signal(member, equations)? {
                Signal::Constant(value @ (Verdict::False | Verdict::True)) => {
                    known.count(value);
                    open -= usize::from(value == Verdict::True);
                }
                signal => inputs.push(signal),
            }
        }
        Ok(match known.verdict() {
            Verdict::Undecided => equations.circuit.threshold(open, inputs),
            verdict => Signal::Constant(verdict),
        })
    }
}
