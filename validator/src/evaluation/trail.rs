//! The sink that keeps evidence.

use super::Evaluator;
use super::evidence::{Deferred, Sink};
use super::verdict::{Sides, Wanted};
use crate::Result;
use foldhash::HashSet;
use shapefrag_graph::store::TripleId;
use std::ops::Range;

/// The evidence of the current focus node: a stack for each verdict, cut back as verdicts fall.
pub struct Trail {
    sides: Sides<Stack>,
    wanted: Wanted,
    /// Under an odd number of negations, the sides trade places.
    is_flipped: bool,
}

/// Some triples, and more that are still to be spelt out.
#[derive(Default, Clone)]
pub struct Evidence {
    /// The triples.
    pub triples: Vec<TripleId>,
    /// The rest.
    pub deferred: Vec<Deferred>,
}

/// [`Evidence`] in runs of triples, since the values of a property stand together.
#[derive(Default)]
struct Stack {
    runs: Vec<Range<TripleId>>,
    deferred: Vec<Deferred>,
}

/// The lengths of a [`Stack`].
#[derive(Clone, Copy)]
pub struct Height {
    runs: usize,
    deferred: usize,
}

impl Trail {
    /// An empty one.
    pub fn new(wanted: Wanted) -> Self {
        Self { sides: Sides::default(), wanted, is_flipped: false }
    }

    /// Empties the side of `verdict`.
    pub fn take(&mut self, verdict: bool) -> Evidence {
        let Stack { runs, deferred } = std::mem::take(&mut self.sides[verdict]);
        Evidence { triples: runs.into_iter().flatten().collect(), deferred }
    }

    #[inline]
    fn side(&self, verdict: bool) -> bool {
        verdict != self.is_flipped
    }
}

/// Empties the side of `verdict` into `keep`. Shared evidence is spelt out where `is_new` says so.
pub fn drain(
    evaluator: &mut Evaluator<'_, Trail>,
    verdict: bool,
    is_new: impl FnMut(Deferred) -> bool,
    mut keep: impl FnMut(TripleId),
) -> Result<()> {
    drain_runs(evaluator, verdict, is_new, |run| run.for_each(&mut keep))
}

/// Like [`drain`], with consecutive triples at once.
#[inline]
pub fn drain_runs(
    evaluator: &mut Evaluator<'_, Trail>,
    verdict: bool,
    mut is_new: impl FnMut(Deferred) -> bool,
    mut keep: impl FnMut(Range<TripleId>),
) -> Result<()> {
    loop {
        let side = &mut evaluator.sink.sides[verdict];
        side.runs.drain(..).for_each(&mut keep);
        match side.deferred.pop() {
            Some(deferred) if is_new(deferred) => evaluator.expand(verdict, deferred)?,
            Some(_) => {}
            None => break,
        }
    }
    evaluator.forget_deferred();
    Ok(())
}

/// Empties the side of `verdict`: all its triples, each once, in ascending order.
pub fn take(evaluator: &mut Evaluator<'_, Trail>, verdict: bool) -> Result<Vec<TripleId>> {
    let (mut triples, mut expanded) = (Vec::new(), HashSet::default());
    drain(evaluator, verdict, |deferred| expanded.insert(deferred), |triple| triples.push(triple))?;
    triples.sort_unstable();
    triples.dedup();
    Ok(triples)
}

impl Sink for Trail {
    const IS_ACTIVE: bool = true;
    type Mark = Sides<Height>;

    #[inline]
    fn wants(&self, verdict: bool) -> bool {
        self.wanted[self.side(verdict)]
    }

    #[inline]
    fn want(&mut self, wanted: Wanted) -> Wanted {
        let before = Wanted::new(|verdict| self.wants(verdict));
        self.wanted = Wanted::new(|side| wanted[self.side(side)]);
        before
    }

    #[inline]
    fn flip(&mut self) {
        self.is_flipped = !self.is_flipped;
    }

    #[inline]
    fn cite_all(&mut self, verdict: bool, triples: Range<TripleId>) {
        let side = self.side(verdict);
        self.sides[side].runs.push(triples);
    }

    #[inline]
    fn defer(&mut self, verdict: bool, evidence: Deferred) {
        let side = self.side(verdict);
        self.sides[side].deferred.push(evidence);
    }

    #[inline]
    fn mark(&self) -> Self::Mark {
        Sides::new(|side| Height {
            runs: self.sides[side].runs.len(),
            deferred: self.sides[side].deferred.len(),
        })
    }

    #[inline]
    fn discard(&mut self, verdict: bool, mark: Self::Mark) {
        let side = self.side(verdict);
        self.sides[side].runs.truncate(mark[side].runs);
        self.sides[side].deferred.truncate(mark[side].deferred);
    }

    #[inline]
    fn gather(&mut self, verdict: bool, mark: Self::Mark) {
        let side = self.side(verdict);
        let (to, from) = self.sides.this_and_other(side);
        to.runs.extend_from_slice(&from.runs[mark[!side].runs..]);
        to.deferred.extend_from_slice(&from.deferred[mark[!side].deferred..]);
        self.discard(!verdict, mark);
    }
}
