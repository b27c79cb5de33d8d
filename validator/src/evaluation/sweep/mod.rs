//! The values of a complex path for many nodes at once.
//!
//! A sweep passes each place of graph × automaton once for all threads, and notes what values lie
//! ahead of it: which verdicts they have (`ahead.rs`), or which they are (`value_sets.rs`). It goes
//! only where some focus node leads. `behind.rs` is a short cut for `≥1` with a cheap test. The
//! invariants:
//!
//! - Places on a cycle have the same values ahead, so a strongly connected component is noted as
//!   one, after all that it leads to. A note is therefore final as soon as it can be seen.
//! - Two threads that pass the same place note the same, so short searches need no lock. A long
//!   one takes it, and the threads that waited then find their work done.
//! - Judging a value evaluates only formulas inside the quantifier, and a recursion never sweeps
//!   its own quantifiers here. So locks are always taken from the outside in.
//! - The notes of all sweeps share one allowance of memory. Past it a sweep gives no new answers.

mod ahead;
mod behind;
mod value_sets;

pub use value_sets::Selection;

use super::evidence::Sink;
use super::program::OpId;
use super::{Evaluator, Outcome};
use crate::Error;
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::collections::components::{Digraph, Search};
use shapefrag_graph::collections::shared::{Meter, SharedCells};
use shapefrag_graph::path::{END, Place, Walker};
use shapefrag_graph::threads::{OnDemand, lock};
use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, MutexGuard, OnceLock};
use value_sets::ValueSets;

/// The bytes that all sweeps of a run may take: so many, and so many more for each triple and term.
const ALLOWANCE: (usize, usize) = (256 << 20, 64);
/// What a search holds for each move that it has yet to finish with, at most.
const BYTES_FOR_A_MOVE: usize = 64;
/// A search that makes more moves takes the lock.
const SHORT_SEARCH: usize = 1024;

/// What all threads know of one quantifier's path.
pub struct Sweep {
    pub automaton: u32,
    body: OpId,
    /// The moves that long walks from single nodes have taken.
    pub walked: AtomicUsize,
    ahead: OnceLock<SharedCells<4>>,
    behind: OnDemand<Option<BitSet>>,
    turn: Mutex<()>,
    value_sets: Mutex<Vec<ValueSets>>,
}

impl Sweep {
    /// The places that lead to a value which satisfies the body, if they have been swept backwards.
    #[inline]
    pub fn successes(&self) -> Option<&BitSet> {
        self.behind.get()?.as_ref()
    }

    pub fn new(automaton: u32, body: OpId) -> Self {
        let (walked, ahead, behind, turn, value_sets) = Default::default();
        Self { automaton, body, walked, ahead, behind, turn, value_sets }
    }
}

/// What a sweep notes for each place.
trait Notes {
    fn has(&self, place: Place) -> bool;
    /// For a place at which the path ends.
    fn note_value(&mut self, place: Place, verdict: super::verdict::Verdict);
    /// For a component. Those of its `successors` that are not members have their notes.
    fn note_union(&mut self, members: &[Place], successors: &[Place]);
}

enum Halt {
    Error(Error),
    OutOfMemory,
}

/// One search of a sweep.
struct Pass<'p, 'a, S, N> {
    evaluator: &'p mut Evaluator<'a, S>,
    sweep: &'p Sweep,
    walker: Walker<'a>,
    notes: &'p mut N,
    meter: &'a Meter,
    allowance: usize,
    moves: usize,
    turn: Option<MutexGuard<'p, ()>>,
}

impl<S: Sink, N: Notes> Digraph for Pass<'_, '_, S, N> {
    type Vertex = Place;
    type Halt = Halt;

    #[inline]
    fn is_finished(&self, place: Place) -> bool {
        self.notes.has(place)
    }

    #[inline]
    fn successors(&mut self, place: Place, found: &mut Vec<Place>) -> Result<(), Halt> {
        self.walker.monitor.check().map_err(Halt::Error)?;
        let before = found.len();
        self.walker.automaton.moves(place, self.walker.indexes, |next, _| found.push(next));
        self.moves += found.len() - before;
        if self.moves > SHORT_SEARCH && self.turn.is_none() {
            self.turn = Some(lock(&self.sweep.turn));
        }
        if self.meter.total() + found.len() * BYTES_FOR_A_MOVE > self.allowance {
            // So that no later search gets as far in vain.
            self.meter.add(found.len() * BYTES_FOR_A_MOVE);
            return Err(Halt::OutOfMemory);
        }
        Ok(())
    }

    #[inline]
    fn finish(&mut self, members: &[Place], successors: &[Place]) -> Result<(), Halt> {
        match *members {
            [place @ Place { node, state: END }] => {
                let verdict = self.evaluator.verdict(self.sweep.body, node).map_err(Halt::Error)?;
                self.notes.note_value(place, verdict);
            }
            _ => self.notes.note_union(members, successors),
        }
        Ok(())
    }
}

impl<S: Sink> Evaluator<'_, S> {
    fn allowance(&self) -> usize {
        ALLOWANCE.0 + ALLOWANCE.1 * self.program.store.size()
    }

    /// Gives `start` its note, unless that takes more memory than `allowance`. Tells whether it did.
    fn sweep_from(
        &mut self,
        sweep: &Sweep,
        notes: &mut impl Notes,
        start: Place,
        allowance: usize,
    ) -> Outcome<bool> {
        let (walker, meter) = (self.program.walker(sweep.automaton), &self.program.sweep_meter);
        let mut search: Search<Place> = self.searches.pop().unwrap_or_default();
        let mut pass =
            Pass { evaluator: self, sweep, walker, notes, meter, allowance, moves: 0, turn: None };
        let (outcome, moves) = (search.run(&mut pass, start), pass.moves);
        drop(pass);
        self.steps += moves;
        self.searches.extend((moves <= SHORT_SEARCH).then_some(search));
        match outcome {
            Ok(()) => Ok(true),
            Err(Halt::OutOfMemory) => Ok(false),
            Err(Halt::Error(error)) => Err(error),
        }
    }

    /// A table with a cell for each place of `sweep`.
    fn cells<const BITS: usize>(&self, sweep: &Sweep) -> SharedCells<BITS> {
        let states = self.program.walker(sweep.automaton).automaton.states();
        SharedCells::new(states * self.program.nodes()).with_meter(&self.program.sweep_meter)
    }
}
