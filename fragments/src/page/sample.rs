//! The evidence nearest to a node, for its drawing, in a time that does not depend on how much
//! more there is.

use foldhash::{HashMap, HashSet};
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::TermId;
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::ShapeId;
use shapefrag_validator::engine::trail::{Evidence, Trail};
use shapefrag_validator::engine::{Choice, Deferred, Evaluator, Plan, Strategy, Wanted};
use std::collections::VecDeque;

/// What is deferred then does not depend on what was evaluated before, so nor does a sample.
const STRATEGY: Strategy = Strategy { sweeps: Choice::Always, caches: Choice::Always };
/// The pieces of deferred evidence that are opened for each triple wanted. Some hold none.
const PIECES_FOR_A_TRIPLE: usize = 4;

pub struct Sampler<'a> {
    plan: &'a Plan<'a>,
    evaluator: Evaluator<'a, Trail>,
    size: usize,
    /// The beginning of each piece that was long.
    pieces: HashMap<Deferred, Evidence>,
}

impl<'a> Sampler<'a> {
    /// For samples of `size` triples.
    pub fn new(plan: &'a Plan<'a>, size: usize) -> Self {
        let evaluator = Evaluator::new(&plan.program, Trail::new(Wanted::BOTH), STRATEGY);
        Self { plan, evaluator, size, pieces: HashMap::default() }
    }

    /// Triples that show the verdicts of `shapes` on `node`, and why it is their target, in
    /// ascending order; and whether there may be more.
    pub fn sample(
        &mut self,
        shapes: impl Iterator<Item = ShapeId>,
        node: TermId,
    ) -> Result<(Vec<TripleId>, bool)> {
        let program = &self.plan.program;
        let mut pending = VecDeque::new();
        for shape in shapes {
            if let Some(target) = self.plan.target_of(shape) {
                self.evaluator
                    .wanting(Wanted::IF_TRUE, |evaluator| evaluator.holds(target, node))?;
                pending.push_back(self.evaluator.sink.take(true));
            }
            let verdict = self.evaluator.holds(program.op(program.schema[shape].body), node)?;
            pending.extend(verdict.decided().map(|holds| self.evaluator.sink.take(holds)));
        }
        let (mut triples, mut opened, mut is_cut) = (Vec::new(), HashSet::default(), false);
        let mut unopened = VecDeque::new();
        while triples.len() <= self.size {
            if let Some(evidence) = pending.pop_front() {
                for triple in evidence.triples {
                    if triples.len() <= self.size && !triples.contains(&triple) {
                        triples.push(triple);
                    }
                }
                unopened.extend(evidence.deferred);
            } else if let Some(piece) = unopened.pop_front() {
                is_cut = opened.len() == PIECES_FOR_A_TRIPLE * self.size;
                if is_cut {
                    break;
                }
                if opened.insert(piece) {
                    pending.push_back(self.open(piece)?);
                }
            } else {
                break;
            }
        }
        is_cut |= triples.len() > self.size;
        triples.truncate(self.size);
        triples.sort_unstable();
        Ok((triples, is_cut))
    }

    fn open(&mut self, piece: Deferred) -> Result<Evidence> {
        if let Some(evidence) = self.pieces.get(&piece) {
            return Ok(evidence.clone());
        }
        let steps = self.evaluator.steps();
        self.evaluator.expand(true, piece)?;
        let mut evidence = self.evaluator.sink.take(true);
        evidence.triples.sort_unstable();
        evidence.triples.dedup();
        evidence.triples.truncate(self.size + 1);
        evidence.deferred.truncate(PIECES_FOR_A_TRIPLE * self.size + 1);
        if self.evaluator.steps() - steps > PIECES_FOR_A_TRIPLE * self.size {
            self.pieces.insert(piece, evidence.clone());
        }
        Ok(evidence)
    }
}
