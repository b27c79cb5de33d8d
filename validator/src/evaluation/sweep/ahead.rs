//! For each place, the verdicts of the values that lie ahead of it. That decides `∀` and `≥1`, and
//! tells which moves lead to evidence.

use super::{Notes, Sweep};
use crate::evaluation::evidence::Sink;
use crate::evaluation::verdict::{Verdict, Verdicts};
use crate::evaluation::{Evaluator, Outcome};
use shapefrag_graph::collections::shared::SharedCells;
use shapefrag_graph::path::Place;

/// A cell holds a set of verdicts, and this to tell an empty set from none.
const NOTED: u32 = 0b1000;

struct Ahead<'a> {
    cells: &'a SharedCells<4>,
    nodes: usize,
}

impl Ahead<'_> {
    #[inline]
    fn get(&self, place: Place) -> Option<Verdicts> {
        let cell = self.cells.get(place.index(self.nodes));
        (cell != 0).then_some(Verdicts((cell ^ NOTED) as u8))
    }

    #[inline]
    fn set(&self, place: Place, verdicts: Verdicts) {
        self.cells.set(place.index(self.nodes), NOTED | u32::from(verdicts.0));
    }
}

impl Notes for Ahead<'_> {
    #[inline]
    fn has(&self, place: Place) -> bool {
        self.get(place).is_some()
    }

    #[inline]
    fn note_value(&mut self, place: Place, verdict: Verdict) {
        self.set(place, Verdicts::only(verdict));
    }

    #[inline]
    fn note_union(&mut self, members: &[Place], successors: &[Place]) {
        let union =
            successors.iter().filter_map(|&next| self.get(next)).fold(0, |all, own| all | own.0);
        members.iter().for_each(|&place| self.set(place, Verdicts(union)));
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// The verdicts of the values ahead of `place`, unless the sweeps are out of memory.
    pub(in crate::evaluation) fn verdicts_ahead(
        &mut self,
        sweep: &Sweep,
        place: Place,
    ) -> Outcome<Option<Verdicts>> {
        self.look_ahead(sweep, place, self.allowance())
    }

    /// The same for a place that a swept one leads to. It has its note, or is just getting it from
    /// another thread, so this takes no further memory.
    #[inline]
    pub(in crate::evaluation) fn verdicts_beyond_swept(
        &mut self,
        sweep: &Sweep,
        place: Place,
    ) -> Outcome<Verdicts> {
        Ok(self.look_ahead(sweep, place, usize::MAX)?.expect("no search passes that allowance"))
    }

    #[inline]
    fn look_ahead(
        &mut self,
        sweep: &Sweep,
        place: Place,
        allowance: usize,
    ) -> Outcome<Option<Verdicts>> {
        let cells = sweep.ahead.get_or_init(|| self.cells(sweep));
        let mut ahead = Ahead { cells, nodes: self.program.nodes() };
        if let Some(verdicts) = ahead.get(place) {
            return Ok(Some(verdicts));
        }
        self.sweep_from(sweep, &mut ahead, place, allowance)?;
        Ok(ahead.get(place))
    }
}
