//! The part of graph × automaton that one node reaches.

use super::Indexes;
use super::automaton::{Automaton, END, Place};
use crate::collections::sort_by_key;
use crate::limits::WALK_MOVES;
use crate::store::TripleId;
use crate::terms::TermId;
use crate::{Error, ErrorKind, Monitor, Result};
use foldhash::{HashMap, HashMapExt, HashSet};

/// The values of a complex path at one node, and the ways to them.
#[derive(Default)]
pub struct Walk {
    cost: usize,
    /// The values in ascending order, each with the number of its place.
    pub(super) ends: Vec<(TermId, u32)>,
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
/// Most walks fit this room. Growing a list takes a lock of the allocator, for which threads wait.
const FEW_PLACES: usize = 56;

/// Walks one automaton over one graph.
#[derive(Clone, Copy)]
pub struct Walker<'a> {
    /// The path.
    pub automaton: &'a Automaton,
    /// The graph.
    pub indexes: Indexes<'a>,
    /// It may cancel a walk.
    pub monitor: &'a Monitor,
    /// Whether to keep the moves, without which a walk has no triples to show.
    pub keeps_moves: bool,
    /// Which triples it may take, if not all.
    pub admits: Option<&'a dyn Fn(TripleId) -> bool>,
}

impl Walker<'_> {
    /// The whole walk from `node`. It is an error if that passes [`WALK_MOVES`].
    pub fn walk(self, node: TermId) -> Result<Walk> {
        self.walk_within(node, self.limit())?.ok_or_else(|| self.too_long())
    }

    /// Fails if one search has made more `moves` than a walk may.
    pub fn check_moves(self, moves: usize) -> Result<()> {
        if moves > self.limit() { Err(self.too_long()) } else { Ok(()) }
    }

    fn limit(self) -> usize {
        (WALK_MOVES.0 + WALK_MOVES.1 * self.indexes.store.size()).min(NO_MOVE as usize - 1)
    }

    fn too_long(self) -> Error {
        let message = format!("following a path passes the limit of {} moves", self.limit());
        Error::new(ErrorKind::Limit, message)
    }

    /// The walk from `node`, unless it takes more than `budget` moves.
    pub fn walk_within(self, node: TermId, budget: usize) -> Result<Option<Walk>> {
        let mut walk = Walk { ends: Vec::with_capacity(FEW_PLACES), ..Walk::default() };
        if self.keeps_moves {
            walk.moves.reserve(FEW_PLACES);
            walk.last_moves.reserve(FEW_PLACES);
            walk.last_moves.push(NO_MOVE);
        }
        let mut places = Vec::with_capacity(FEW_PLACES);
        places.push(Place::start(node));
        let mut numbers: HashMap<Place, u32> = HashMap::with_capacity(FEW_PLACES);
        let mut from = 0;
        while let Some(&place) = places.get(from as usize) {
            self.monitor.check()?;
            if place.state == END {
                walk.ends.push((place.node, from));
            }
            for transition in self.automaton.transitions(place.state) {
                let candidates = transition.candidates(place.node, self.indexes);
                walk.cost += candidates.count();
                if walk.cost > budget {
                    return Ok(None);
                }
                transition.take(&candidates, |next, triple| {
                    if self.admits.zip(triple).is_some_and(|(admits, triple)| !admits(triple)) {
                        return;
                    }
                    let to = *numbers.entry(next).or_insert_with(|| {
                        places.push(next);
                        places.len() as u32 - 1
                    });
                    if self.keeps_moves {
                        walk.last_moves.resize(places.len(), NO_MOVE);
                        let last = &mut walk.last_moves[to as usize];
                        let previous = std::mem::replace(last, walk.moves.len() as u32);
                        walk.moves.push(Move { from, triple, previous });
                    }
                });
            }
            from += 1;
        }
        sort_by_key(&mut walk.ends, |&(value, _)| value, self.monitor)?;
        Ok(Some(walk))
    }
}

impl Walk {
    /// One that reaches each of these values by its triples. A value may have several ways.
    pub fn of_ways<const N: usize>(
        ways: impl IntoIterator<Item = (TermId, [TripleId; N])>,
    ) -> Self {
        let mut ways: Vec<_> = ways.into_iter().collect();
        ways.sort_unstable();
        let mut walk = Self { cost: ways.len(), last_moves: vec![NO_MOVE], ..Self::default() };
        for same in ways.chunk_by(|a, b| a.0 == b.0) {
            let mut last = NO_MOVE;
            for &triple in same.iter().flat_map(|way| &way.1) {
                let previous = std::mem::replace(&mut last, walk.moves.len() as u32);
                walk.moves.push(Move { from: 0, triple: Some(triple), previous });
            }
            walk.ends.push((same[0].0, walk.last_moves.len() as u32));
            walk.last_moves.push(last);
        }
        walk
    }

    /// The number of moves that it took.
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Without spare room, for one that is kept.
    pub fn trimmed(mut self) -> Self {
        self.ends.shrink_to_fit();
        self.last_moves.shrink_to_fit();
        self.moves.shrink_to_fit();
        self
    }

    /// The index of `value` among its values, if it is one.
    pub fn position(&self, value: TermId) -> Option<usize> {
        self.ends.binary_search_by_key(&value, |&(own, _)| own).ok()
    }

    pub(super) fn trace(&self, indexes: Vec<usize>, cite: &mut dyn FnMut(TripleId)) {
        let mut pending: Vec<u32> = indexes.into_iter().map(|index| self.ends[index].1).collect();
        let mut seen = HashSet::default();
        while let Some(place) = pending.pop() {
            let mut next = self.last_moves[place as usize];
            while let Some(earlier) = self.moves.get(next as usize) {
                earlier.triple.into_iter().for_each(&mut *cite);
                if seen.insert(earlier.from) {
                    pending.push(earlier.from);
                }
                next = earlier.previous;
            }
        }
    }
}
