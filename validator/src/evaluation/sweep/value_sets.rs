//! For each place, the values ahead of it that have certain verdicts: to count them, or to list
//! those at fault without walking past all the others.
//!
//! A set is one value, or a union of earlier sets. A place that adds nothing shares the set of the
//! place after it, so a long way to a few values costs nothing to list.

use super::{Notes, Sweep};
use crate::evaluation::evidence::Sink;
use crate::evaluation::verdict::{Verdict, Verdicts};
use crate::evaluation::{Evaluator, Outcome};
use foldhash::HashSet;
use shapefrag_graph::collections::shared::{Meter, SharedCells};
use shapefrag_graph::collections::sort_by_key;
use shapefrag_graph::path::Place;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::lock;
use std::collections::VecDeque;
use std::ops::Range;

/// A union of no more values than this lists them itself, which shows when two are the same.
const SMALL_SET: usize = 16;

/// Which values the sets hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Selection {
    pub verdicts: Verdicts,
    /// For a count: of a set with so many values, only that is noted.
    pub enough: Option<usize>,
}

/// An index into the sets. 0 is none.
type SetId = u32;

const EMPTY: SetId = 1;
const ENOUGH: SetId = 2;

#[derive(Clone, Default)]
struct Set {
    /// Where its parts stand in the list of all parts. A single value has none.
    parts: Range<u32>,
    /// Values are numbered as they are found. All of this set's are in this span.
    span: Range<u32>,
    /// Bounds on its size. They are equal unless its parts may overlap.
    least: u32,
    most: u32,
}

pub struct ValueSets {
    selection: Selection,
    nodes: usize,
    set_of_place: SharedCells<32>,
    sets: Vec<Set>,
    parts: Vec<SetId>,
    values: Vec<TermId>,
    meter: Meter,
}

impl ValueSets {
    fn at(&self, place: Place) -> SetId {
        self.set_of_place.get(place.index(self.nodes))
    }

    fn set(&self, id: SetId) -> &Set {
        &self.sets[id as usize]
    }

    fn parts(&self, id: SetId) -> &[SetId] {
        let parts = &self.set(id).parts;
        &self.parts[parts.start as usize..parts.end as usize]
    }

    fn add(&mut self, set: Set) -> SetId {
        self.meter.add(size_of::<Set>() + size_of::<SetId>() * set.parts.len().max(1));
        self.sets.push(set);
        self.sets.len() as SetId - 1
    }

    /// `parts` are distinct, and none is empty.
    fn union(&mut self, mut parts: Vec<SetId>) -> SetId {
        let largest = parts.iter().copied().max_by_key(|&part| self.set(part).least);
        let Some(largest) = largest else { return EMPTY };
        if parts.len() == 1 || largest == ENOUGH {
            return largest;
        }
        if let Some(values) = self.few_values(&parts) {
            parts = values;
        }
        // Parts whose spans lie apart have no value in common, so their sizes add up.
        parts.sort_unstable_by_key(|&part| self.set(part).span.end);
        let (mut span, mut apart, mut passed, mut most) =
            (self.set(parts[0]).span.clone(), 0, 0, 0_u32);
        for part in parts.iter().map(|&part| self.set(part)) {
            if part.span.start >= passed {
                (apart, passed) = (apart + part.least, part.span.end);
            }
            span = span.start.min(part.span.start)..part.span.end;
            most = most.saturating_add(part.most);
        }
        let (least, most) = (apart.max(self.set(largest).least), most.min(span.len() as u32));
        if self.selection.enough.is_some_and(|enough| least as usize >= enough) {
            return ENOUGH;
        }
        if self.set(largest).least == most {
            return largest;
        }
        let first = self.parts.len() as u32;
        self.parts.extend(parts);
        self.add(Set { parts: first..self.parts.len() as u32, span, least, most })
    }

    /// The single values in `parts`, if they are few and at hand.
    fn few_values(&self, parts: &[SetId]) -> Option<Vec<SetId>> {
        let mut values = Vec::new();
        for part in parts {
            let own = Some(self.parts(*part)).filter(|own| !own.is_empty());
            for &value in own.unwrap_or(std::slice::from_ref(part)) {
                if !values.contains(&value) {
                    (values.len() < SMALL_SET && self.parts(value).is_empty()).then_some(())?;
                    values.push(value);
                }
            }
        }
        Some(values)
    }

    /// The values of a set: all, or one more than `most`; and how many sets it took to find them.
    /// It goes breadth first, as the sets of a chain nest to its end.
    fn list(&self, set: SetId, most: usize) -> (Vec<TermId>, usize) {
        let (mut values, mut seen) = (Vec::new(), HashSet::default());
        let mut pending = VecDeque::from([std::slice::from_ref(&set).iter()]);
        while let Some(parts) = pending.front_mut().filter(|_| values.len() <= most) {
            match parts.next().copied() {
                None => drop(pending.pop_front()),
                Some(part) if part == EMPTY || !seen.insert(part) => {}
                Some(part) if self.parts(part).is_empty() => {
                    values.push(self.values[self.set(part).span.start as usize]);
                }
                Some(part) => pending.push_back(self.parts(part).iter()),
            }
        }
        (values, seen.len())
    }
}

impl Notes for ValueSets {
    #[inline]
    fn has(&self, place: Place) -> bool {
        self.at(place) != 0
    }

    fn note_value(&mut self, place: Place, verdict: Verdict) {
        let mut set = EMPTY;
        if self.selection.verdicts.contains(verdict) {
            let number = self.values.len() as u32;
            self.values.push(place.node);
            set = self.add(Set { parts: 0..0, span: number..number + 1, least: 1, most: 1 });
        }
        self.set_of_place.set(place.index(self.nodes), set);
    }

    fn note_union(&mut self, members: &[Place], successors: &[Place]) {
        let sets = successors.iter().map(|&next| self.at(next));
        let mut parts: Vec<_> = sets.filter(|&set| set > EMPTY).collect();
        parts.sort_unstable();
        parts.dedup();
        let set = self.union(parts);
        for place in members {
            self.set_of_place.set(place.index(self.nodes), set);
        }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// Whether `node` has enough of the selected values, unless the sweeps are out of memory.
    pub(in crate::evaluation) fn count_swept(
        &mut self,
        sweep: &Sweep,
        selection: Selection,
        node: TermId,
    ) -> Outcome<Option<bool>> {
        let enough = selection.enough.unwrap_or(usize::MAX);
        self.read_set(sweep, selection, node, |sets, set| {
            set == ENOUGH
                || sets.set(set).most as usize >= enough
                    && sets.list(set, enough - 1).0.len() >= enough
        })
    }

    /// The selected values of `node` in ascending order, all or one more than `most`, unless the
    /// sweeps are out of memory.
    pub(in crate::evaluation) fn list_swept(
        &mut self,
        sweep: &Sweep,
        selection: Selection,
        node: TermId,
        most: usize,
    ) -> Outcome<Option<Vec<TermId>>> {
        let listed = self.read_set(sweep, selection, node, |sets, set| sets.list(set, most))?;
        let Some((mut values, steps)) = listed else { return Ok(None) };
        self.steps += steps;
        sort_by_key(&mut values, |&value| value, self.monitor)?;
        Ok(Some(values))
    }

    fn read_set<T>(
        &mut self,
        sweep: &Sweep,
        selection: Selection,
        node: TermId,
        read: impl FnOnce(&ValueSets, SetId) -> T,
    ) -> Outcome<Option<T>> {
        let mut all = lock(&sweep.value_sets);
        let index = all.iter().position(|sets| sets.selection == selection).unwrap_or_else(|| {
            let enough = Set { least: u32::MAX, most: u32::MAX, ..Set::default() };
            all.push(ValueSets {
                selection,
                nodes: self.program.nodes(),
                set_of_place: self.cells(sweep),
                sets: vec![Set::default(), Set::default(), enough],
                parts: Vec::new(),
                values: Vec::new(),
                meter: self.program.sweep_meter.clone(),
            });
            all.len() - 1
        });
        let (sets, start) = (&mut all[index], Place::start(node));
        // Each part takes four bytes, so this keeps the ids from wrapping.
        let allowance = self.allowance().min(u32::MAX as usize);
        let is_swept = self.sweep_from(sweep, sets, start, allowance)?;
        Ok(is_swept.then(|| read(sets, sets.at(start))))
    }
}
