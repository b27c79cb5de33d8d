//! A quantifier over a complex path, for all nodes at once.
//!
//! Walking from each node is quickest for a few nodes and quadratic for many. So a quantifier
//! walks until that has cost about as much as a sweep would, and then sweeps: it judges every
//! node as a value, and goes backwards through graph × automaton from those.

use super::automaton::{Automaton, END, START, State};
use super::evidence::{Part, Sink};
use super::program::{Op, OpId, Program, Quantified, Route};
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::graph::bitset::BitSet;
use crate::graph::inverse::{Coverage, InverseIndex};
use crate::shapes::algebra::Quantifier;
use std::sync::{Arc, OnceLock};

/// Walks of this many moves add up to linear time, however many there are.
const SHORT_WALK: usize = 32;
/// A sweep passes about this many triples or terms in the time of one move of a walk.
const SWEEP_SPEED: usize = 16;

pub struct Sweep {
    nodes: usize,
    inverse: Arc<InverseIndex>,
    /// The nodes that satisfy the body.
    satisfying: BitSet,
    /// The nodes that satisfy the quantifier, if it has to count.
    counted: Option<BitSet>,
    /// The places that lead to a value that fails the body, and to one that satisfies it.
    leads: [OnceLock<BitSet>; 2],
}

impl Sweep {
    fn place(&self, node: TermId, state: State) -> usize {
        state as usize * self.nodes + node.index()
    }

    fn values(&self, verdict: bool) -> impl Iterator<Item = TermId> {
        (0..self.nodes as u32)
            .map(TermId)
            .filter(move |node| self.satisfying.contains(node.index()) == verdict)
    }

    /// Goes backwards from `value` for as long as `enter` admits the next place.
    fn go_back(
        &self,
        value: TermId,
        (program, automaton): (&Program<'_>, &Automaton),
        pending: &mut Vec<(TermId, State)>,
        mut enter: impl FnMut(usize) -> bool,
    ) {
        enter(self.place(value, END));
        pending.push((value, END));
        while let Some((node, state)) = pending.pop() {
            for &(ref step, earlier) in &automaton.backward[state as usize] {
                step.take(node, program.store, &self.inverse, |next, _| {
                    if enter(self.place(next, earlier)) && earlier != START {
                        pending.push((next, earlier));
                    }
                });
            }
        }
    }

    fn leads(&self, verdict: bool, context: (&Program<'_>, &Automaton)) -> &BitSet {
        self.leads[usize::from(verdict)].get_or_init(|| {
            let (mut leads, mut pending) =
                (BitSet::new(self.nodes * context.1.forward.len()), Vec::new());
            for value in self.values(verdict) {
                self.go_back(value, context, &mut pending, |place| leads.insert(place));
            }
            leads
        })
    }
}

fn parts<'a>(
    program: &'a Program<'a>,
    op: OpId,
) -> Option<(&'a Quantified, u32, &'a OnceLock<Option<Sweep>>)> {
    match &program[op] {
        Op::Quantified(
            quantified @ Quantified { route: Route::Complex(index), sweep: Some(sweep), .. },
        ) => Some((quantified, *index, sweep)),
        _ => None,
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// The verdict of the quantifier `op` from its sweep, or `None` while walking is cheaper.
    pub(super) fn swept(&mut self, op: OpId, node: TermId) -> Outcome<Option<bool>> {
        let program = self.program;
        let Some((quantified, automaton, cell)) = parts(program, op) else { return Ok(None) };
        if cell.get().is_none() && self.walks_cheaply(op, automaton, node)? {
            return Ok(None);
        }
        let context = (program, &program.automata[automaton as usize]);
        // An error may lie at a node that no walk reaches. Walking finds those that matter.
        let Some(sweep) = cell.get_or_init(|| self.sweep(quantified, context.1).ok()) else {
            return Ok(None);
        };
        let leads_to = |verdict| sweep.leads(verdict, context).contains(sweep.place(node, START));
        let verdict = match (&sweep.counted, quantified.quantifier) {
            (Some(counted), _) => counted.contains(node.index()),
            (None, Quantifier::All) => !leads_to(false),
            (None, Quantifier::AtLeast(count)) => count == 0 || leads_to(true),
        };
        if self.sink.wants(verdict) && leads_to(verdict) {
            self.defer(verdict, op, node, Part::Walks(START, verdict));
        }
        Ok(Some(verdict))
    }

    fn walks_cheaply(&mut self, op: OpId, automaton: u32, node: TermId) -> Outcome {
        let size = self.program.store.triple_count() + self.program.universe.count();
        let spent = self.walked.get(&op).copied().unwrap_or(0);
        let budget = SHORT_WALK + (size / SWEEP_SPEED).saturating_sub(spent);
        let cost = self.walk(automaton, node, budget)?.map_or(usize::MAX, |walk| walk.cost);
        if cost > SHORT_WALK {
            self.walked.insert(op, spent.saturating_add(cost));
        }
        Ok(cost <= budget)
    }

    fn sweep(&mut self, quantified: &Quantified, automaton: &Automaton) -> Outcome<Sweep> {
        let nodes = self.program.universe.count();
        let mut satisfying = BitSet::new(nodes);
        for node in 0..nodes {
            self.check_monitor()?;
            if self.verdict(quantified.body, TermId(node as u32))? {
                satisfying.insert(node);
            }
        }
        let mut coverage = Coverage::default();
        automaton.cover(&mut coverage, true);
        let inverse = self.program.store.inverse(&coverage);
        let mut sweep =
            Sweep { nodes, inverse, satisfying, counted: None, leads: Default::default() };
        if let Quantifier::AtLeast(needed @ 2..) = quantified.quantifier {
            sweep.counted = Some(self.count(&sweep, automaton, needed)?);
        }
        Ok(sweep)
    }

    /// The nodes with `needed` satisfying values. A place passes on only that many.
    fn count(&self, sweep: &Sweep, automaton: &Automaton, needed: usize) -> Outcome<BitSet> {
        let places = sweep.nodes * automaton.forward.len();
        let (mut counts, mut last_values) = (vec![0_u32; places], vec![TermId::ABSENT; places]);
        let mut pending = Vec::new();
        for value in sweep.values(true) {
            self.check_monitor()?;
            sweep.go_back(value, (self.program, automaton), &mut pending, |place| {
                let is_new = (counts[place] as usize) < needed && last_values[place] != value;
                last_values[place] = value;
                counts[place] += u32::from(is_new);
                is_new
            });
        }
        let mut counted = BitSet::new(sweep.nodes);
        for node in (0..sweep.nodes)
            .filter(|&node| counts[sweep.place(TermId(node as u32), START)] as usize >= needed)
        {
            counted.insert(node);
        }
        Ok(counted)
    }

    /// One step of the walks from `node` in `state` to the values with `verdict`.
    pub(super) fn cite_walks(
        &mut self,
        op: OpId,
        node: TermId,
        state: State,
        verdict: bool,
    ) -> Outcome<()> {
        let program = self.program;
        let (quantified, automaton, cell) = parts(program, op).expect("only a sweep defers walks");
        let sweep = cell.get().and_then(Option::as_ref).expect("only a sweep defers walks");
        if state == END {
            return self.holds(quantified.body, node).map(drop);
        }
        let automaton = &program.automata[automaton as usize];
        let leads = sweep.leads(verdict, (program, automaton));
        for &(ref step, later) in &automaton.forward[state as usize] {
            step.take(node, program.store, &program.inverse, |next, triple| {
                if leads.contains(sweep.place(next, later)) {
                    triple.into_iter().for_each(|triple| self.sink.cite(verdict, triple));
                    self.defer(verdict, op, next, Part::Walks(later, verdict));
                }
            });
        }
        Ok(())
    }
}
