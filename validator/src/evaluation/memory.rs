//! Verdicts that took long, kept for all threads, so that a node which many share is judged once.

use super::evidence::{Part, Sink};
use super::program::{Op, OpId, Program};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use shapefrag_graph::collections::shared::SharedCells;
use shapefrag_graph::path::Place;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::with_stack;

/// What took fewer steps is cheaper to find again than to store.
pub(super) const STEPS_WORTH_KEEPING: usize = 32;

/// Chooses among the ways to an answer. All give the same, which tests check by forcing each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Strategy {
    /// Whether complex paths are swept, and not walked from each node.
    pub sweeps: Choice,
    /// Whether verdicts and offences are kept.
    pub caches: Choice,
}

/// When a short cut is taken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Choice {
    /// When it pays.
    #[default]
    ByCost,
    /// Wherever it applies. What is cited at once and what is deferred is then the same each time.
    Always,
    /// Not at all.
    Never,
}

impl Choice {
    #[inline]
    pub(super) fn takes(self, pays: bool) -> bool {
        if self == Self::ByCost { pays } else { self == Self::Always }
    }
}

/// For each operation, its verdicts so far: at nodes, and for a quantifier also from other places on.
#[derive(Default)]
pub(super) struct Memory {
    nodes: usize,
    verdicts: Vec<SharedCells<2>>,
}

impl Memory {
    pub fn new(program: &Program<'_>) -> Self {
        let nodes = program.nodes();
        let table = |op| SharedCells::new(program.states(op) * nodes);
        Self { nodes, verdicts: program.ops().map(table).collect() }
    }

    #[inline]
    pub fn get(&self, op: OpId, place: Place) -> Option<Verdict> {
        Verdict::from_cell(self.verdicts[op.index()].get(place.index(self.nodes)))
    }

    #[inline]
    pub fn set(&self, op: OpId, place: Place, verdict: Verdict) {
        self.verdicts[op.index()].set(place.index(self.nodes), verdict.to_cell());
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// Like [`Self::holds`], for a node that others may ask about again.
    pub fn remembered(&mut self, op: OpId, node: TermId) -> Outcome {
        self.remembering(op, node, |this| with_stack(|| this.holds(op, node)))
    }

    /// The verdict that `judge` gives `op` at `node`, or gave before.
    #[inline]
    pub(super) fn remembering(
        &mut self,
        op: OpId,
        node: TermId,
        judge: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let (memory, place) = (&self.program.memory, Place::start(node));
        let verdict = match (memory.get(op, place), self.strategy.caches) {
            (Some(verdict), Choice::ByCost | Choice::Always) => verdict,
            (None, Choice::Always) => {
                self.monitor.check()?;
                let verdict = self.wanting(Wanted::NEITHER, judge)?;
                memory.set(op, place, verdict);
                verdict
            }
            (_, caches) => {
                self.monitor.check()?;
                let steps = self.steps;
                let verdict = judge(self)?;
                if caches.takes(self.steps - steps > STEPS_WORTH_KEEPING) {
                    memory.set(op, place, verdict);
                }
                return Ok(verdict);
            }
        };
        self.defer(verdict, op, node, Part::Whole);
        Ok(verdict)
    }

    /// Gives the sink the evidence of `op` itself, although its verdict may be remembered.
    pub(super) fn spell_out(&mut self, op: OpId, node: TermId) -> Outcome<()> {
        match &self.program[op] {
            Op::Test(_) => {}
            Op::Class(classes) => {
                let types = self.program.store.values(node, self.program.rdf_type);
                self.has_type_among(op, classes, types);
            }
            Op::Query(call) => _ = self.satisfies_query(call, node, None)?,
            _ => _ = self.holds(op, node)?,
        }
        Ok(())
    }

    /// What `find` gives, and whether that is worth keeping for the next node that asks.
    pub fn is_worth_keeping<T>(
        &mut self,
        find: impl FnOnce(&mut Self) -> Outcome<T>,
        size: impl FnOnce(&T) -> usize,
    ) -> Outcome<(T, bool)> {
        let steps = self.steps;
        let found = find(self)?;
        let pays = self.steps - steps > STEPS_WORTH_KEEPING + 4 * size(&found);
        Ok((found, self.strategy.caches.takes(pays)))
    }
}
