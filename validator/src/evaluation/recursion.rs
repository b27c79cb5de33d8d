//! Recursive shapes. The data may be as deep as it likes, so the pairs of shape and node that
//! a verdict depends on become equations, in a work list and not on the call stack.

use super::circuit::{Circuit, GateId, Signal};
use super::evidence::{Part, Sink};
use super::program::{Op, OpId};
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::shapes::algebra::ShapeId;
use crate::shapes::analysis::Group;
use crate::{Error, ErrorKind, with_stack};
use foldhash::HashMap;

struct Equations {
    group: Option<Group>,
    circuit: Circuit,
    /// The body of a shape, a node, and the gate for that verdict.
    unknowns: Vec<(OpId, TermId, GateId)>,
    gates: HashMap<(OpId, TermId), GateId>,
    shared: HashMap<(OpId, TermId, bool), Signal>,
}

impl Equations {
    fn unknown(&mut self, body: OpId, node: TermId) -> GateId {
        *self.gates.entry((body, node)).or_insert_with(|| {
            let gate = self.circuit.variable();
            self.unknowns.push((body, node, gate));
            gate
        })
    }

    /// At least `needed` members hold; or, given the negated members, the negation of that.
    fn threshold(&mut self, needed: usize, inputs: Vec<Signal>, is_positive: bool) -> Signal {
        let needed = if is_positive { needed } else { (inputs.len() + 1).saturating_sub(needed) };
        self.circuit.threshold(needed, inputs)
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn recursive(&mut self, shape: ShapeId, node: TermId) -> Outcome {
        let schema = self.program.schema;
        let body = self.program.op(schema[shape].body);
        if !self.verdicts.contains_key(&(body, node)) {
            with_stack(|| self.solve(schema.analysis.heads[shape.index()], body, node))?;
        }
        let verdict = self.verdicts[&(body, node)].ok_or_else(|| self.paradox(shape, node))?;
        self.defer(verdict, body, node, Part::Whole);
        Ok(verdict)
    }

    fn solve(&mut self, group: Option<Group>, body: OpId, node: TermId) -> Outcome<()> {
        let (gates, shared) = Default::default();
        let mut equations =
            Equations { group, circuit: Circuit::default(), unknowns: Vec::new(), gates, shared };
        equations.unknown(body, node);
        let mut next = 0;
        while let Some(&(body, node, gate)) = equations.unknowns.get(next) {
            self.check_monitor()?;
            let signal = self.signal(body, node, true, &mut equations)?;
            equations.circuit.connect(signal, gate);
            next += 1;
        }
        while equations.circuit.advance() {
            self.check_monitor()?;
        }
        let verdicts = equations
            .unknowns
            .iter()
            .map(|&(body, node, gate)| ((body, node), equations.circuit.value(gate)));
        self.verdicts.extend(verdicts);
        Ok(())
    }

    /// `op` at `node`, or its negation. Negations move inwards, so two of them cancel.
    fn signal(
        &mut self,
        op: OpId,
        node: TermId,
        is_positive: bool,
        equations: &mut Equations,
    ) -> Outcome<Signal> {
        let program = self.program;
        if program.group(op) != equations.group {
            return Ok(Signal::Constant(self.verdict(op, node)? == is_positive));
        }
        let mut signals =
            |this: &mut Self, members: &[OpId], is_positive| -> Outcome<Vec<Signal>> {
                members
                    .iter()
                    .map(|&member| this.signal(member, node, is_positive, equations))
                    .collect()
            };
        Ok(match &program[op] {
            &Op::Not(inner) => self.signal(inner, node, !is_positive, equations)?,
            Op::Threshold { members, needed, .. } => {
                let inputs = signals(self, members, is_positive)?;
                equations.threshold(*needed, inputs, is_positive)
            }
            Op::Xone(members) => {
                let (same, opposite) =
                    (signals(self, members, is_positive)?, signals(self, members, !is_positive)?);
                let at_least_one = equations.threshold(1, same, is_positive);
                let at_most_one = equations.threshold(2, opposite, !is_positive);
                equations.threshold(2, vec![at_least_one, at_most_one], is_positive)
            }
            Op::Quantified(quantified) => {
                let values = self.values(quantified.route, node)?;
                let inputs = values
                    .iter()
                    .map(|value| self.signal(quantified.body, value, is_positive, equations));
                let inputs = inputs.collect::<Outcome<_>>()?;
                equations.threshold(
                    quantified.quantifier.needed(values.count()),
                    inputs,
                    is_positive,
                )
            }
            &Op::Cached(inner) => match equations.shared.get(&(inner, node, is_positive)) {
                Some(&signal) => signal,
                None => {
                    let signal = with_stack(|| self.signal(inner, node, is_positive, equations))?;
                    *equations.shared.entry((inner, node, is_positive)).or_insert(signal)
                }
            },
            &Op::Recursive(shape) => {
                let body = program.op(program.schema[shape].body);
                match self.verdicts.get(&(body, node)) {
                    Some(&Some(verdict)) => Signal::Constant(verdict == is_positive),
                    _ => Signal::Gate {
                        gate: equations.unknown(body, node),
                        is_negated: !is_positive,
                    },
                }
            }
            _ => unreachable!("only a connective can lead to a recursive shape"),
        })
    }

    #[cold]
    fn paradox(&self, shape: ShapeId, node: TermId) -> Error {
        let schema = self.program.schema;
        let heads = &schema.analysis.heads;
        let group = schema.shape_ids().filter(|other| heads[other.index()] == heads[shape.index()]);
        let names: Vec<_> = group.take(8).map(|shape| schema.label(shape)).collect();
        let message = format!(
            "whether {} conforms to {} depends on its own negation, through the recursion in {}",
            self.program.show(node),
            schema.label(shape),
            names.join(", "),
        );
        Error::new(ErrorKind::Evaluation, message).at(schema.locate(shape))
    }
}
