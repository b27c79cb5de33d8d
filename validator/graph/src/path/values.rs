//! The values of a path at one node, and the triples that lead to them.

use super::Walk;
use crate::store::inverse::Incoming;
use crate::store::{Edges, TripleId};
use crate::terms::TermId;
use std::rc::Rc;

/// Distinct nodes, in ascending order.
pub enum Values<'a> {
    /// The node itself.
    Own(TermId),
    /// The objects of some of its triples.
    Objects(Edges<'a>),
    /// The subjects of some triples that have it as their object.
    Subjects(&'a [Incoming]),
    /// The ends of a complex path.
    Walked(Rc<Walk>),
}

impl Values<'_> {
    /// Their number.
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::Own(_) => 1,
            Self::Objects(objects) => objects.edges.len(),
            Self::Subjects(subjects) => subjects.len(),
            Self::Walked(walk) => walk.ends.len(),
        }
    }

    /// The value at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> TermId {
        match self {
            Self::Own(node) => *node,
            Self::Objects(objects) => objects.edges[index].object,
            Self::Subjects(subjects) => subjects[index].subject,
            Self::Walked(walk) => walk.ends[index].0,
        }
    }

    /// All of them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = TermId> {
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
