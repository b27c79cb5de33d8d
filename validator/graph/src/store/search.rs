//! Finding where many statements are first made, in one pass over the triples as they were read.

use super::documents::Statement;
use crate::collections::bitset::BitSet;
use crate::terms::TermId;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The term that a statement is looked up by, its predicate and its other end.
type Key = (TermId, Option<TermId>, Option<TermId>);

/// The statements with a subject, and those with only an object.
pub struct Search([Side; 2]);

struct Side {
    /// In ascending order, as the subjects of a document mostly are, each with its index as given.
    keys: Vec<(Key, usize)>,
    /// The first position so far, at the first of equal keys.
    found: Vec<AtomicUsize>,
    /// Lets the scan pass most triples unseen. Its size is a power of two.
    filter: BitSet,
    mask: usize,
}

impl Search {
    pub fn new(statements: &[Statement]) -> Self {
        let mut keys = [Vec::new(), Vec::new()];
        for (index, &statement) in statements.iter().enumerate() {
            match statement {
                [Some(subject), predicate, object] => {
                    keys[0].push(((subject, predicate, object), index))
                }
                [_, predicate, object] => {
                    keys[1].push(((object.unwrap_or(TermId::ABSENT), predicate, None), index))
                }
            }
        }
        Self(keys.map(Side::new))
    }

    /// `start` is the position of the first of `triples`.
    pub fn scan(&self, start: usize, triples: &[[TermId; 3]]) {
        self.0[0].scan(start, triples.iter().copied());
        self.0[1].scan(
            start,
            triples.iter().map(|&[subject, predicate, object]| [object, predicate, subject]),
        );
    }

    /// For each statement; `usize::MAX` if it is not made.
    pub fn positions(self) -> Vec<usize> {
        let mut positions = vec![usize::MAX; self.0.iter().map(|side| side.keys.len()).sum()];
        for Side { keys, found, .. } in self.0 {
            let mut first = 0;
            for equals in keys.chunk_by(|a, b| a.0 == b.0) {
                equals.iter().for_each(|&(_, index)| positions[index] = found[first].load(Relaxed));
                first += equals.len();
            }
        }
        positions
    }
}

impl Side {
    fn new(mut keys: Vec<(Key, usize)>) -> Self {
        keys.par_sort_unstable_by_key(|own| own.0);
        let size = (64 * keys.len()).next_power_of_two();
        let mut filter = BitSet::new(size);
        keys.iter().for_each(|((term, ..), _)| _ = filter.insert(term.index() & (size - 1)));
        let found = keys.iter().map(|_| AtomicUsize::new(usize::MAX)).collect();
        Self { keys, found, filter, mask: size - 1 }
    }

    fn scan(&self, start: usize, triples: impl Iterator<Item = [TermId; 3]>) {
        if self.keys.is_empty() {
            return;
        }
        let (mut last, mut first, mut keys) = (TermId::ABSENT, 0, &self.keys[..0]);
        for (position, [term, predicate, other]) in (start..).zip(triples) {
            if !self.filter.contains(term.index() & self.mask) {
                continue;
            }
            if term != last {
                first = self.keys.partition_point(|own| own.0.0 < term);
                let rest = &self.keys[first..];
                let beyond = (0..)
                    .map(|power| 1 << power)
                    .find(|&at| rest.get(at).is_none_or(|own| own.0.0 > term));
                let near = &rest[..rest.len().min(beyond.unwrap_or(0))];
                (last, keys) = (term, &near[..near.partition_point(|own| own.0.0 == term)]);
            }
            let (predicate, other) = (Some(predicate), Some(other));
            for key in [
                (term, predicate, other),
                (term, predicate, None),
                (term, None, other),
                (term, None, None),
            ] {
                let index = keys.partition_point(|own| own.0 < key);
                if keys.get(index).is_some_and(|own| own.0 == key)
                    && position < self.found[first + index].load(Relaxed)
                {
                    self.found[first + index].fetch_min(position, Relaxed);
                }
            }
        }
    }
}
