//! The values of a path at one node, and the triples that lead to them.

use super::automaton::{END, START, State};
use super::evidence::Sink;
use super::program::Route;
use super::{Evaluator, Outcome};
use crate::graph::inverse::Incoming;
use crate::graph::{Edges, TermId, TripleId};
use foldhash::HashMap;
use std::rc::Rc;

/// Distinct nodes, in ascending order.
pub enum Values<'a> {
    Own(TermId),
    Objects(Edges<'a>),
    Subjects(&'a [Incoming]),
    Walked(Rc<Walk>),
}

impl Values<'_> {
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::Own(_) => 1,
            Self::Objects(objects) => objects.edges.len(),
            Self::Subjects(subjects) => subjects.len(),
            Self::Walked(walk) => walk.ends.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> TermId {
        match self {
            Self::Own(node) => *node,
            Self::Objects(objects) => objects.edges[index].object,
            Self::Subjects(subjects) => subjects[index].subject,
            Self::Walked(walk) => walk.ends[index].0,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = TermId> {
        (0..self.count()).map(|index| self.get(index))
    }

    /// Calls `cite` with the triples on the walks to the values at `indexes`.
    #[inline]
    pub fn trace(&self, indexes: impl Iterator<Item = usize>, mut cite: impl FnMut(TripleId)) {
        match self {
            Self::Own(_) => {}
            Self::Objects(objects) => {
                indexes.for_each(|index| cite(objects.first + index as TripleId))
            }
            Self::Subjects(subjects) => indexes.for_each(|index| cite(subjects[index].triple)),
            Self::Walked(walk) => walk.trace(indexes.collect(), &mut cite),
        }
    }
}

/// The part of graph × automaton that one node reaches. Its places are pairs of node and state.
pub struct Walk {
    origin: (u32, TermId),
    /// The number of moves that it took.
    pub(super) cost: usize,
    /// The values, each with its place.
    ends: Vec<(TermId, u32)>,
    /// For each place, the last move into it.
    last_moves: Vec<u32>,
    moves: Vec<Move>,
}

struct Move {
    from: u32,
    triple: Option<TripleId>,
    /// The move before this one into the same place.
    previous: u32,
}

const NO_MOVE: u32 = u32::MAX;

impl Walk {
    fn trace(&self, indexes: Vec<usize>, cite: &mut dyn FnMut(TripleId)) {
        let mut pending: Vec<u32> = indexes.into_iter().map(|index| self.ends[index].1).collect();
        let mut seen = foldhash::HashSet::default();
        while let Some(place) = pending.pop() {
            let mut next = self.last_moves[place as usize];
            while let Some(step) = self.moves.get(next as usize) {
                step.triple.into_iter().for_each(&mut *cite);
                if seen.insert(step.from) {
                    pending.push(step.from);
                }
                next = step.previous;
            }
        }
    }
}

impl<'a, S: Sink> Evaluator<'a, S> {
    #[inline]
    pub fn values(&mut self, route: Route, node: TermId) -> Outcome<Values<'a>> {
        let values = match route {
            Route::Identity => Values::Own(node),
            Route::Forward(predicate) => {
                Values::Objects(self.program.store.values(node, predicate))
            }
            Route::Backward(predicate) => {
                Values::Subjects(self.program.inverse.subjects(node, predicate))
            }
            Route::Complex(automaton) => {
                let walk =
                    self.walk(automaton, node, usize::MAX)?.expect("no walk passes that budget");
                self.steps += walk.cost;
                Values::Walked(walk)
            }
        };
        self.steps += 1 + values.count();
        Ok(values)
    }

    /// `None` if the walk takes more than `budget` moves.
    pub(super) fn walk(
        &mut self,
        automaton: u32,
        node: TermId,
        budget: usize,
    ) -> Outcome<Option<Rc<Walk>>> {
        // The constraints of a property shape ask for the same values one after the other.
        if let Some(walk) = self.last_walk.as_ref().filter(|walk| walk.origin == (automaton, node))
        {
            return Ok(Some(walk.clone()));
        }
        let program = self.program;
        let steps = &program.automata[automaton as usize].forward;
        let mut walk = Walk {
            origin: (automaton, node),
            cost: 0,
            ends: Vec::new(),
            last_moves: vec![NO_MOVE],
            moves: Vec::new(),
        };
        let mut places: Vec<(TermId, State)> = vec![(node, START)];
        let mut numbers: HashMap<(TermId, State), u32> = HashMap::default();
        let mut from = 0;
        while let Some(&(at, state)) = places.get(from as usize) {
            if walk.cost > budget {
                return Ok(None);
            }
            self.check_monitor()?;
            if state == END {
                walk.ends.push((at, from));
            }
            for (step, next_state) in &steps[state as usize] {
                step.take(at, program.store, &program.inverse, |next, triple| {
                    walk.cost += 1;
                    let to = *numbers.entry((next, *next_state)).or_insert_with(|| {
                        places.push((next, *next_state));
                        places.len() as u32 - 1
                    });
                    if S::IS_ACTIVE {
                        walk.last_moves.resize(places.len(), NO_MOVE);
                        let previous = std::mem::replace(
                            &mut walk.last_moves[to as usize],
                            walk.moves.len() as u32,
                        );
                        walk.moves.push(Move { from, triple, previous });
                    }
                });
            }
            from += 1;
        }
        walk.ends.sort_unstable();
        Ok(Some(self.last_walk.insert(Rc::new(walk)).clone()))
    }

    /// Makes the walks to the values at `indexes` evidence for `verdict`.
    #[inline]
    pub(super) fn cite_values(
        &mut self,
        verdict: bool,
        values: &Values<'_>,
        indexes: impl Iterator<Item = usize>,
    ) {
        if self.sink.wants(verdict) {
            values.trace(indexes, |triple| self.sink.cite(verdict, triple));
        }
    }
}
