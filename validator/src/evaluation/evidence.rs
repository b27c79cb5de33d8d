//! Where an evaluation leaves the triples that show its verdict.
//!
//! A sink has two sides, one for false and one for true. Evaluating a formula adds evidence only to
//! the side of its own verdict, and none if that is undecided. A connective or quantifier therefore
//! lets its members add to both, and then keeps the side that won. That one rule gives Table 2.

use super::program::{OpId, Program};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use foldhash::HashSet;
use shapefrag_graph::collections::shared::SharedCells;
use shapefrag_graph::path::{Place, State};
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::lock;
use shapefrag_query::Evidence;
use std::ops::Range;
use std::sync::Mutex;

/// Takes the evidence of one thread.
pub trait Sink {
    /// `false` lets the compiler remove all work on evidence.
    const IS_ACTIVE: bool;
    /// How far both sides are filled.
    type Mark: Copy;

    /// Whether evidence for `verdict` is of any use here. If not, evaluation may stop early.
    fn wants(&self, verdict: bool) -> bool;
    /// Sets what is wanted, and returns what was.
    fn want(&mut self, wanted: Wanted) -> Wanted;
    /// Swaps the sides, on entering and on leaving a negation.
    fn flip(&mut self);

    /// Adds consecutive triples to the side of `verdict`.
    fn cite_all(&mut self, verdict: bool, triples: Range<TripleId>);
    /// Adds one.
    #[inline]
    fn cite(&mut self, verdict: bool, triple: TripleId) {
        self.cite_all(verdict, triple..triple + 1);
    }
    /// Adds evidence that is still to be spelt out.
    fn defer(&mut self, verdict: bool, evidence: Deferred);

    /// The present state, to come back to.
    fn mark(&self) -> Self::Mark;
    /// Drops what the side of `verdict` gained since `mark`.
    fn discard(&mut self, verdict: bool, mark: Self::Mark);
    /// Moves what the other side gained since `mark` to the side of `verdict`.
    fn gather(&mut self, verdict: bool, mark: Self::Mark);

    /// Of what was gained since `mark`, keeps only what is evidence for `verdict`.
    #[inline]
    fn keep(&mut self, verdict: Verdict, mark: Self::Mark) {
        self.discard(verdict != Verdict::True, mark);
        if verdict == Verdict::Undecided {
            self.discard(false, mark);
        }
    }
}

/// Evidence that many nodes may share. Whoever keeps it has [`Evaluator::expand`] spell it out, once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Deferred {
    op: OpId,
    node: TermId,
    part: Part,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// All evidence of the operation at the node.
    Whole,
    /// The `rdfs:subClassOf` triples above the node, for a class test with this verdict.
    Superclasses(bool),
    /// The rest of the walks from this state, to the values with this verdict.
    Walks(State, bool),
    /// The evidence of a query with this number, whatever the operation and the node.
    Piece(u32),
}

/// Which deferred evidence some thread has taken on, for a set of triples that all threads add to.
pub struct Ledger {
    nodes: usize,
    /// For each operation, a bit for each part and node.
    claimed: Vec<SharedCells<1>>,
    pieces: Mutex<HashSet<u32>>,
}

impl Ledger {
    /// A ledger in which nothing is claimed.
    pub fn new(program: &Program<'_>) -> Self {
        let nodes = program.nodes();
        let bits = |op| SharedCells::new((1 + 2 * program.states(op)) * nodes);
        Self { nodes, claimed: program.ops().map(bits).collect(), pieces: Mutex::default() }
    }

    /// Whether the caller is the first to ask, and so has to spell `evidence` out.
    #[inline]
    pub fn claim(&self, evidence: Deferred) -> bool {
        let part = match evidence.part {
            Part::Piece(number) => return lock(&self.pieces).insert(number),
            Part::Whole => 0,
            Part::Superclasses(verdict) => 1 + usize::from(verdict),
            Part::Walks(state, verdict) => 1 + 2 * state as usize + usize::from(verdict),
        };
        let claimed = &self.claimed[evidence.op.index()];
        let index = part * self.nodes + evidence.node.index();
        claimed.get(index) == 0 && claimed.set(index, 1)
    }
}

impl Deferred {
    /// Whether it is a large part of a query's evidence, which other nodes may share.
    pub fn is_piece(self) -> bool {
        matches!(self.part, Part::Piece(_))
    }
}

impl<S: Sink> Evaluator<'_, S> {
    #[inline]
    pub(super) fn defer(&mut self, verdict: Verdict, op: OpId, node: TermId, part: Part) {
        if let Some(holds) = verdict.decided().filter(|&holds| self.sink.wants(holds)) {
            self.sink.defer(holds, Deferred { op, node, part });
        }
    }

    pub(super) fn cite_query(&mut self, verdict: bool, evidence: &Evidence) {
        if self.sink.wants(verdict) {
            self.steps += evidence.triples.len();
            evidence.triples.iter().for_each(|&triple| self.sink.cite(verdict, triple));
            for (number, piece) in &evidence.shared {
                self.pieces.insert(*number, piece.clone());
                self.defer(verdict.into(), OpId::TRUE, TermId::ABSENT, Part::Piece(*number));
            }
        }
    }

    /// Frees what it takes to expand the evidence that has been deferred so far.
    #[inline]
    pub fn forget_deferred(&mut self) {
        if !self.pieces.is_empty() {
            self.pieces = Default::default();
        }
    }

    /// Adds the evidence that `deferred` stands for to the side of `verdict`.
    pub fn expand(&mut self, verdict: bool, deferred: Deferred) -> Outcome<()> {
        let Deferred { op, node, part } = deferred;
        self.monitor.check()?;
        let mark = self.sink.mark();
        self.wanting(Wanted::BOTH, |this| match part {
            Part::Whole => this.spell_out(op, node),
            Part::Piece(number) => {
                let piece = this.pieces[&number].clone();
                this.cite_query(true, &piece);
                Ok(())
            }
            Part::Superclasses(verdict) => {
                this.cite_superclasses(op, node, verdict);
                Ok(())
            }
            Part::Walks(state, verdict) => this.cite_walks(op, Place { node, state }, verdict),
        })?;
        self.sink.gather(verdict, mark);
        Ok(())
    }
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
    fn want(&mut self, _: Wanted) -> Wanted {
        Wanted::NEITHER
    }
    fn flip(&mut self) {}
    fn cite_all(&mut self, _: bool, _: Range<TripleId>) {}
    fn defer(&mut self, _: bool, _: Deferred) {}
    fn mark(&self) {}
    fn discard(&mut self, _: bool, (): ()) {}
    fn gather(&mut self, _: bool, (): ()) {}
}
