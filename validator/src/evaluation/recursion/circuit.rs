//! Boolean equations with cycles, solved for their greatest fixed point.
//!
//! Values spread from what is certain. When that stalls, the gates that hold as long as they all
//! hold become true, and values spread again. What is open in the end is undecided. This is the
//! dual of the well-founded semantics of logic programs. Its invariants:
//!
//! - A gate gets a value once, and only one that it has in the solution. So the order in which
//!   gates are looked at is free, and a part may be solved before the rest.
//! - `missing` counts the inputs that have been passed on, and no others. An undecided input is one
//!   that never is.
//! - Only a gate's own strongly connected component can still support it once those before are
//!   settled. Components are therefore settled in order, and split again whenever gates drop out.

use crate::evaluation::verdict::{Sides, Threshold, Verdict};
use crate::{Monitor, Result};
use shapefrag_graph::collections::components::components;

pub type GateId = u32;

#[derive(Debug, Clone, Copy)]
pub enum Signal {
    Constant(Verdict),
    Gate { gate: GateId, is_negated: bool },
}

#[derive(Default)]
pub struct Circuit {
    gates: Vec<Gate>,
    wires: Vec<Wire>,
    /// Gates whose value has not yet been passed on.
    decided: Vec<GateId>,
}

struct Gate {
    value: Verdict,
    /// How many more false inputs make it false, and how many more true ones make it true.
    missing: Sides<u32>,
    last_wire: u32,
    /// Its position in the set of gates that is being looked at, if it is in that.
    position: u32,
}

struct Wire {
    to: GateId,
    is_negated: bool,
    /// The wire before this one from the same gate.
    previous: u32,
}

const NO_WIRE: u32 = u32::MAX;

impl Circuit {
    /// The number of gates and wires.
    pub fn size(&self) -> usize {
        self.gates.len() + self.wires.len()
    }

    /// A gate that will copy the one signal later given to [`Self::connect`].
    pub fn variable(&mut self) -> GateId {
        let missing = Sides::new(|_| 1);
        self.gates.push(Gate {
            value: Verdict::Undecided,
            missing,
            last_wire: NO_WIRE,
            position: 0,
        });
        self.gates.len() as GateId - 1
    }

    pub fn connect(&mut self, signal: Signal, to: GateId) {
        match signal {
            Signal::Constant(value) => {
                value.decided().into_iter().for_each(|value| self.receive(to, value))
            }
            Signal::Gate { gate, is_negated } => {
                let last_wire = &mut self.gates[gate as usize].last_wire;
                let previous = std::mem::replace(last_wire, self.wires.len() as u32);
                self.wires.push(Wire { to, is_negated, previous });
            }
        }
    }

    /// Whether at least `needed` of `inputs` are true.
    pub fn threshold(&mut self, needed: usize, mut inputs: Vec<Signal>) -> Signal {
        let (mut known, mut needed) = (Threshold::new(needed, inputs.len()), needed);
        inputs.retain(|input| match *input {
            Signal::Constant(value @ (Verdict::False | Verdict::True)) => {
                known.count(value);
                needed = needed.saturating_sub(usize::from(value == Verdict::True));
                false
            }
            _ => true,
        });
        match (known.verdict(), &inputs[..]) {
            (Verdict::Undecided, &[only]) => only,
            (Verdict::Undecided, _) => {
                let gate = self.variable();
                let missing = |value| if value { needed } else { inputs.len() - needed + 1 } as u32;
                self.gates[gate as usize].missing = Sides::new(missing);
                inputs.into_iter().for_each(|input| self.connect(input, gate));
                Signal::Gate { gate, is_negated: false }
            }
            (verdict, _) => Signal::Constant(verdict),
        }
    }

    /// Its value once the circuit is solved.
    pub fn value(&self, signal: Signal) -> Verdict {
        match signal {
            Signal::Constant(value) => value,
            Signal::Gate { gate, is_negated: false } => self.gates[gate as usize].value,
            Signal::Gate { gate, is_negated: true } => !self.gates[gate as usize].value,
        }
    }

    /// Gives the steps that it took.
    pub fn solve(&mut self, monitor: &Monitor) -> Result<usize> {
        let mut steps = self.size();
        self.spread();
        // Without negation this first round settles all, and no component is ever looked for.
        let mut pending = vec![
            (0..self.gates.len() as GateId).filter(|&gate| self.is_open(gate)).collect::<Vec<_>>(),
        ];
        while let Some(mut gates) = pending.pop() {
            monitor.check()?;
            let count = gates.len();
            steps += count;
            gates.retain(|&gate| self.is_open(gate));
            if gates.len() == count {
                self.decided = self.self_supporting(&gates);
                if self.decided.is_empty() {
                    continue;
                }
                self.decided
                    .iter()
                    .for_each(|&gate| self.gates[gate as usize].value = Verdict::True);
                self.spread();
                gates.retain(|&gate| self.is_open(gate));
            }
            pending.extend(self.split(&gates));
        }
        Ok(steps)
    }

    fn is_open(&self, gate: GateId) -> bool {
        self.gates[gate as usize].value == Verdict::Undecided
    }

    fn spread(&mut self) {
        while let Some(gate) = self.decided.pop() {
            let Gate { value, last_wire: mut next, .. } = self.gates[gate as usize];
            while let Some(&Wire { to, is_negated, previous }) = self.wires.get(next as usize) {
                self.receive(to, (value == Verdict::True) != is_negated);
                next = previous;
            }
        }
    }

    fn receive(&mut self, id: GateId, value: bool) {
        let gate = &mut self.gates[id as usize];
        if gate.value == Verdict::Undecided {
            gate.missing[value] -= 1;
            if gate.missing[value] == 0 {
                gate.value = value.into();
                self.decided.push(id);
            }
        }
    }

    fn look_at(&mut self, gates: &[GateId]) {
        (0..)
            .zip(gates)
            .for_each(|(position, &gate)| self.gates[gate as usize].position = position);
    }

    /// The wires from the gate at `position` to others of `gates`: their positions, and whether
    /// they are negated.
    fn wires_within(
        &self,
        gates: &[GateId],
        position: usize,
    ) -> impl Iterator<Item = (usize, bool)> {
        let first = self.wires.get(self.gates[gates[position] as usize].last_wire as usize);
        let wires = std::iter::successors(first, |wire| self.wires.get(wire.previous as usize));
        wires.filter_map(|wire| {
            let position = self.gates[wire.to as usize].position as usize;
            (gates.get(position) == Some(&wire.to)).then_some((position, wire.is_negated))
        })
    }

    /// The components of `gates`, each before those that feed it.
    fn split(&mut self, gates: &[GateId]) -> Vec<Vec<GateId>> {
        self.look_at(gates);
        let found =
            components(gates.len(), |from| self.wires_within(gates, from).map(|(to, _)| to));
        found.into_iter().map(|members| members.into_iter().map(|at| gates[at]).collect()).collect()
    }

    /// The largest subset of the open `gates` that keep one another true without any other's help.
    fn self_supporting(&mut self, gates: &[GateId]) -> Vec<GateId> {
        self.look_at(gates);
        let supported =
            |from| self.wires_within(gates, from).filter(|wire| !wire.1).map(|wire| wire.0);
        let needed = |position: usize| self.gates[gates[position] as usize].missing[true];
        let mut support = vec![0; gates.len()];
        (0..gates.len()).flat_map(supported).for_each(|to| support[to] += 1);
        let mut failing: Vec<_> = (0..gates.len()).filter(|&at| support[at] < needed(at)).collect();
        while let Some(from) = failing.pop() {
            for to in supported(from) {
                failing.extend((support[to] == needed(to)).then_some(to));
                support[to] -= 1;
            }
        }
        (0..gates.len()).filter(|&at| support[at] >= needed(at)).map(|at| gates[at]).collect()
    }
}
