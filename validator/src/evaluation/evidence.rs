//! Where an evaluation leaves the triples that show its verdict.
//!
//! A sink has two sides, one for each verdict. Evaluating a formula adds evidence only to the
//! side of its own verdict. A connective therefore lets its members add to both, and then
//! discards the side that lost. That one rule gives Table 2 of the paper.

use super::program::OpId;
use crate::graph::{TermId, TripleId};

pub trait Sink {
    /// `false` lets the compiler remove all work on evidence.
    const IS_ACTIVE: bool;
    type Mark: Copy;

    /// Whether evidence for `verdict` is of any use here. If not, evaluation may stop early.
    fn wants(&self, verdict: bool) -> bool;
    /// Sets what is wanted, for false and for true, and returns what was.
    fn want(&mut self, wants: [bool; 2]) -> [bool; 2];
    /// Swaps the sides, on entering and on leaving a negation.
    fn flip(&mut self);

    fn cite(&mut self, verdict: bool, triple: TripleId);
    fn defer(&mut self, verdict: bool, evidence: Deferred);

    fn mark(&self) -> Self::Mark;
    /// Drops what the side of `verdict` gained since `mark`.
    fn discard(&mut self, verdict: bool, mark: Self::Mark);
    /// Moves what the other side gained since `mark` to the side of `verdict`.
    fn gather(&mut self, verdict: bool, mark: Self::Mark);
}

/// Evidence that many nodes may share. Whoever keeps it has
/// [`Evaluator::expand`](super::Evaluator::expand) spell it out, once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Deferred {
    pub(super) op: OpId,
    pub(super) node: TermId,
    pub(super) part: Part,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// All evidence of the operation at the node.
    Whole,
    /// The `rdfs:subClassOf` triples above the node, for a class test with this verdict.
    Superclasses(bool),
    /// The rest of the walks from this state, to the values with this verdict.
    Walks(u32, bool),
}

/// The sink of plain validation.
pub struct NoEvidence;

impl Sink for NoEvidence {
    const IS_ACTIVE: bool = false;
    type Mark = ();

    #[inline]
    fn wants(&self, _: bool) -> bool {
        false
    }
    fn want(&mut self, _: [bool; 2]) -> [bool; 2] {
        [false; 2]
    }
    fn flip(&mut self) {}
    fn cite(&mut self, _: bool, _: TripleId) {}
    fn defer(&mut self, _: bool, _: Deferred) {}
    fn mark(&self) {}
    fn discard(&mut self, _: bool, (): ()) {}
    fn gather(&mut self, _: bool, (): ()) {}
}
