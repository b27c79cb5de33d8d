//! The sink that keeps evidence.

use foldhash::HashSet;
use shapefrag_validator::Result;
use shapefrag_validator::evaluation::Evaluator;
use shapefrag_validator::evaluation::evidence::{Deferred, Sink};
use shapefrag_validator::graph::TripleId;

/// The evidence of the current focus node: one stack for each verdict, cut back as verdicts fall.
pub struct Trail {
    sides: [Vec<Entry>; 2],
    wants: [bool; 2],
    /// Under an odd number of negations, the sides trade places.
    is_flipped: bool,
    deferred: Vec<Deferred>,
}

#[derive(Clone, Copy)]
enum Entry {
    Triple(TripleId),
    /// An index into `deferred`, which keeps entries small.
    Deferred(u32),
}

impl Trail {
    /// `wants` is for false, then for true.
    pub fn new(wants: [bool; 2]) -> Self {
        Self { sides: Default::default(), wants, is_flipped: false, deferred: Vec::new() }
    }

    #[inline]
    fn side(&self, verdict: bool) -> usize {
        usize::from(verdict != self.is_flipped)
    }
}

/// Empties the side of `verdict` into `keep`. Shared evidence is spelt out where `is_new` says so.
#[inline]
pub fn drain(
    evaluator: &mut Evaluator<'_, Trail>,
    verdict: bool,
    mut is_new: impl FnMut(Deferred) -> bool,
    mut keep: impl FnMut(TripleId),
) -> Result<()> {
    while let Some(entry) = evaluator.sink.sides[usize::from(verdict)].pop() {
        match entry {
            Entry::Triple(triple) => keep(triple),
            Entry::Deferred(index) => {
                let deferred = evaluator.sink.deferred[index as usize];
                if is_new(deferred) {
                    evaluator.expand(verdict, deferred)?;
                }
            }
        }
    }
    evaluator.sink.deferred.clear();
    Ok(())
}

/// Empties the side of `verdict`: its triples, each once, in ascending order. They are all
/// there unless that takes more than `most` pieces of shared evidence.
pub fn take(
    evaluator: &mut Evaluator<'_, Trail>,
    verdict: bool,
    most: usize,
) -> Result<Vec<TripleId>> {
    let (mut triples, mut expanded) = (Vec::new(), HashSet::default());
    drain(
        evaluator,
        verdict,
        |deferred| expanded.len() < most && expanded.insert(deferred),
        |triple| triples.push(triple),
    )?;
    triples.sort_unstable();
    triples.dedup();
    Ok(triples)
}

impl Sink for Trail {
    const IS_ACTIVE: bool = true;
    type Mark = [usize; 2];

    #[inline]
    fn wants(&self, verdict: bool) -> bool {
        self.wants[self.side(verdict)]
    }

    #[inline]
    fn want(&mut self, wants: [bool; 2]) -> [bool; 2] {
        let wanted = [self.wants(false), self.wants(true)];
        self.wants = [wants[self.side(false)], wants[self.side(true)]];
        wanted
    }

    #[inline]
    fn flip(&mut self) {
        self.is_flipped = !self.is_flipped;
    }

    #[inline]
    fn cite(&mut self, verdict: bool, triple: TripleId) {
        self.sides[self.side(verdict)].push(Entry::Triple(triple));
    }

    #[inline]
    fn defer(&mut self, verdict: bool, evidence: Deferred) {
        self.sides[self.side(verdict)].push(Entry::Deferred(self.deferred.len() as u32));
        self.deferred.push(evidence);
    }

    #[inline]
    fn mark(&self) -> [usize; 2] {
        [self.sides[0].len(), self.sides[1].len()]
    }

    #[inline]
    fn discard(&mut self, verdict: bool, mark: [usize; 2]) {
        let side = self.side(verdict);
        self.sides[side].truncate(mark[side]);
    }

    #[inline]
    fn gather(&mut self, verdict: bool, mark: [usize; 2]) {
        let (to, from) = (self.side(verdict), self.side(!verdict));
        for index in mark[from]..self.sides[from].len() {
            self.sides[to].push(self.sides[from][index]);
        }
        self.sides[from].truncate(mark[from]);
    }
}
