//! Boolean equations with cycles, solved for their greatest fixed point.
//!
//! Values spread from what is certain. When that stalls, the gates that hold as long as they
//! all hold become true, and values spread again. What is still open in the end depends on its
//! own negation. This is the dual of the well-founded semantics of logic programs.

pub type GateId = u32;

#[derive(Debug, Clone, Copy)]
pub enum Signal {
    Constant(bool),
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
    value: Option<bool>,
    /// How many more false inputs make it false, and how many more true ones make it true.
    missing: [u32; 2],
    last_wire: u32,
}

struct Wire {
    to: GateId,
    is_negated: bool,
    /// The wire before this one from the same gate.
    previous: u32,
}

const NO_WIRE: u32 = u32::MAX;

impl Circuit {
    /// A gate that will copy the one signal later given to [`Self::connect`].
    pub fn variable(&mut self) -> GateId {
        self.gates.push(Gate { value: None, missing: [1, 1], last_wire: NO_WIRE });
        self.gates.len() as GateId - 1
    }

    pub fn connect(&mut self, signal: Signal, to: GateId) {
        match signal {
            Signal::Constant(value) => self.receive(to, value),
            Signal::Gate { gate, is_negated } => {
                let last_wire = &mut self.gates[gate as usize].last_wire;
                let previous = std::mem::replace(last_wire, self.wires.len() as u32);
                self.wires.push(Wire { to, is_negated, previous });
            }
        }
    }

    /// Whether at least `needed` of `inputs` are true.
    pub fn threshold(&mut self, needed: usize, mut inputs: Vec<Signal>) -> Signal {
        let needed = needed
            .saturating_sub(inputs.iter().filter(|s| matches!(s, Signal::Constant(true))).count());
        inputs.retain(|signal| matches!(signal, Signal::Gate { .. }));
        if needed == 0 || needed > inputs.len() {
            return Signal::Constant(needed == 0);
        }
        if let [only] = inputs[..] {
            return only;
        }
        let gate = self.variable();
        self.gates[gate as usize].missing = [(inputs.len() - needed + 1) as u32, needed as u32];
        inputs.into_iter().for_each(|input| self.connect(input, gate));
        Signal::Gate { gate, is_negated: false }
    }

    pub fn value(&self, gate: GateId) -> Option<bool> {
        self.gates[gate as usize].value
    }

    /// One round: linear in the circuit. Returns whether another may decide more.
    pub fn advance(&mut self) -> bool {
        while let Some(gate) = self.decided.pop() {
            let value = self.value(gate) == Some(true);
            let mut next = self.gates[gate as usize].last_wire;
            while let Some(&Wire { to, is_negated, previous }) = self.wires.get(next as usize) {
                self.receive(to, value != is_negated);
                next = previous;
            }
        }
        self.decided = self.self_supporting();
        self.decided.iter().for_each(|&gate| self.gates[gate as usize].value = Some(true));
        !self.decided.is_empty()
    }

    fn receive(&mut self, id: GateId, value: bool) {
        let gate = &mut self.gates[id as usize];
        if gate.value.is_none() {
            gate.missing[usize::from(value)] -= 1;
            if gate.missing[usize::from(value)] == 0 {
                gate.value = Some(value);
                self.decided.push(id);
            }
        }
    }

    fn wires_from(&self, gate: GateId) -> impl Iterator<Item = &Wire> {
        let first = self.wires.get(self.gates[gate as usize].last_wire as usize);
        std::iter::successors(first, |wire| self.wires.get(wire.previous as usize))
    }

    /// The largest set of open gates that keep one another true without an open negation's help.
    fn self_supporting(&self) -> Vec<GateId> {
        let open = || (0..self.gates.len() as GateId).filter(|&gate| self.value(gate).is_none());
        let mut slack: Vec<u32> = self.gates.iter().map(|gate| gate.missing[0]).collect();
        let mut failing: Vec<&Wire> =
            open().flat_map(|gate| self.wires_from(gate)).filter(|wire| wire.is_negated).collect();
        while let Some(&Wire { to, .. }) = failing.pop() {
            if self.value(to).is_none() && slack[to as usize] > 0 {
                slack[to as usize] -= 1;
                if slack[to as usize] == 0 {
                    failing.extend(self.wires_from(to).filter(|wire| !wire.is_negated));
                }
            }
        }
        open().filter(|&gate| slack[gate as usize] > 0).collect()
    }
}
