//! Running a plan on term ids.
//!
//! There is one row. Each part of a join binds its variables there, calls what comes next, and
//! unbinds them again, so a solution costs no allocation. The modules add the kinds of parts.

mod evidence;
mod expression;
mod groups;
mod joins;
mod memos;
mod nodes;
mod paths;
mod rules;
mod sifting;
mod tables;
mod terms;
mod triples;

pub use evidence::Evidence;
pub use nodes::Node;

use crate::algebra::Slot;
use crate::dataset::{Bound, Dataset, QueryId};
use evidence::Citation;
use joins::Progress;
use oxrdf::Term;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::{Error, Monitor, pattern};
use terms::Vocabulary;

const UNBOUND: TermId = TermId::ABSENT;

/// Why a run ends before its last solution.
#[derive(Debug)]
pub enum Halt {
    /// Whoever takes the solutions wants no more.
    Enough,
    /// The query has no answer for these values, for this reason. That is never taken for false.
    Fault(Box<str>),
    /// All work must end.
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Flow<T = ()> = Result<T, Halt>;
/// What to do with each solution of a part.
type Next<'n, 'a> = &'n mut dyn FnMut(&mut Runner<'a>) -> Flow;

/// What a run is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Want {
    /// The solutions alone.
    Solutions,
    /// Also the evidence for each, and for there being no others.
    Evidence,
}

/// The graph that triple patterns are matched in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum ActiveGraph {
    Default,
    Named(u32),
    Annex,
}

/// The state of one query. A call of a function has one of its own.
#[derive(Default)]
struct Frame {
    query: u32,
    row: Vec<TermId>,
    /// The slots that are constants for now, and so are never hidden.
    is_pinned: Vec<bool>,
    progress: Vec<Progress>,
    regexes: Vec<pattern::Cache>,
    /// The tables of this run that have new terms or random numbers.
    drawn: foldhash::HashMap<(ActiveGraph, Vec<u32>), memos::Kept>,
}

/// One thread's state for running the queries of a [`Dataset`].
pub struct Runner<'a> {
    dataset: &'a Dataset,
    monitor: &'a Monitor,
    terms: Vocabulary<'a>,
    frame: Box<Frame>,
    /// For each query, frames that are not in use.
    #[expect(clippy::vec_box, reason = "a frame is swapped in and out for each run")]
    idle: Vec<Vec<Box<Frame>>>,
    /// Kept for its memory.
    given: Vec<TermId>,
    graph: ActiveGraph,
    /// The calls of functions that are under way.
    depth: usize,
    steps: usize,
    cites: bool,
    /// Why the row so far is a solution.
    trail: Vec<Citation>,
    /// Why the solutions that were cited are ones.
    cited: Vec<Citation>,
    /// Why other rows are none.
    bars: Vec<Citation>,
    memos: memos::Memos,
    closures: paths::Closures,
    functions: expression::State,
}

/// The solution at hand.
pub struct Solution<'s, 'a>(&'s mut Runner<'a>);

impl<'a> Runner<'a> {
    /// `universe` is the one that the queries were bound with.
    pub fn new(dataset: &'a Dataset, universe: &'a Universe, monitor: &'a Monitor) -> Self {
        Self {
            dataset,
            monitor,
            terms: Vocabulary::new(universe),
            frame: Box::default(),
            idle: dataset.queries.iter().map(|_| Vec::new()).collect(),
            given: Vec::new(),
            graph: ActiveGraph::Default,
            depth: 0,
            steps: 0,
            cites: false,
            trail: Vec::new(),
            cited: Vec::new(),
            bars: Vec::new(),
            memos: Default::default(),
            closures: Default::default(),
            functions: Default::default(),
        }
    }

    /// A rough count of the work done so far.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Gives each solution to `take`. `given` has a value, or [`TermId::ABSENT`], for each variable
    /// that the query was compiled to be given. Ending with [`Halt::Enough`] counts as success.
    pub fn run(
        &mut self,
        query: QueryId,
        given: impl Iterator<Item = TermId>,
        want: Want,
        take: &mut dyn FnMut(Solution<'_, 'a>) -> Flow,
    ) -> Flow {
        self.tidy();
        let mut all = std::mem::take(&mut self.given);
        all.clear();
        all.extend(given);
        let flow = self.run_given(query, &all, want, take);
        self.given = all;
        flow
    }

    fn run_given(
        &mut self,
        query: QueryId,
        given: &[TermId],
        want: Want,
        take: &mut dyn FnMut(Solution<'_, 'a>) -> Flow,
    ) -> Flow {
        self.begin(query, given, want, |this| {
            this.join(&this.bound().query.root, &mut |this| take(Solution(this)))
        })
    }

    #[inline]
    fn begin(
        &mut self,
        query: QueryId,
        given: &[TermId],
        want: Want,
        run: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.cites = want == Want::Evidence;
        self.cited.clear();
        self.bars.clear();
        self.functions.begin(query, given);
        until_enough(self.in_frame(query, given, run))
    }

    /// After a run for evidence: that of all solutions which were [cited](Solution::cite).
    pub fn evidence_of_solutions(&mut self) -> Flow<Evidence> {
        let cited = std::mem::take(&mut self.cited);
        self.gather(&cited)
    }

    /// After a whole run for evidence: triples with which no part of the graph has other solutions.
    pub fn evidence_of_no_others(&mut self) -> Flow<Evidence> {
        let bars = std::mem::take(&mut self.bars);
        self.gather(&bars)
    }

    #[inline]
    fn bound(&self) -> &'a Bound {
        &self.dataset.queries[self.frame.query as usize]
    }

    fn in_frame<T>(
        &mut self,
        query: QueryId,
        given: &[TermId],
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut frame = self.idle[query.0 as usize].pop().unwrap_or_else(|| {
            let Bound { query: own, row, .. } = &self.dataset.queries[query.0 as usize];
            Box::new(Frame {
                query: query.0,
                row: row.clone(),
                is_pinned: row.iter().map(|&term| term != UNBOUND).collect(),
                progress: vec![Progress::Open; own.parts],
                regexes: (0..own.symbols.regexes).map(|_| Default::default()).collect(),
                drawn: Default::default(),
            })
        });
        // Every part unbinds what it bound, so the rest of the row is as it was at first.
        for slot in 0..self.dataset.queries[query.0 as usize].query.given {
            frame.row[slot] = given.get(slot).copied().unwrap_or(UNBOUND);
            frame.is_pinned[slot] = frame.row[slot] != UNBOUND;
        }
        frame.drawn.clear();
        let outer = std::mem::replace(&mut self.frame, frame);
        let outcome = run(self);
        self.idle[query.0 as usize].push(std::mem::replace(&mut self.frame, outer));
        outcome
    }

    #[inline]
    fn get(&self, slot: Slot) -> TermId {
        self.frame.row[slot]
    }

    /// Goes on with `terms` in `slots`, unless one of them has another term.
    #[inline]
    fn with_terms<const N: usize>(
        &mut self,
        slots: [Slot; N],
        terms: [TermId; N],
        next: Next<'_, 'a>,
    ) -> Flow {
        self.tick()?;
        let before = slots.map(|slot| self.get(slot));
        let fits = slots.into_iter().zip(terms).all(|(slot, term)| {
            let own = &mut self.frame.row[slot];
            if *own == UNBOUND {
                *own = term;
            }
            *own == term
        });
        let flow = if fits { next(self) } else { Ok(()) };
        slots.into_iter().zip(before).for_each(|(slot, term)| self.frame.row[slot] = term);
        flow
    }

    /// Runs `work` with those of `slots` that are bound as constants.
    fn pinning<T>(&mut self, slots: &[Slot], work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = &mut *self.frame;
        let start = self.memos.pins.len();
        self.memos.pins.extend(
            slots.iter().filter(|&&slot| frame.row[slot] != UNBOUND && !frame.is_pinned[slot]),
        );
        self.memos.pins[start..].iter().for_each(|&slot| frame.is_pinned[slot] = true);
        let outcome = work(self);
        self.memos.pins.drain(start..).for_each(|slot| self.frame.is_pinned[slot] = false);
        outcome
    }

    #[inline]
    fn tick(&mut self) -> Flow {
        self.steps += 1;
        Ok(self.monitor.check()?)
    }
}

fn until_enough(flow: Flow) -> Flow {
    match flow {
        Err(Halt::Enough) => Ok(()),
        other => other,
    }
}

impl Solution<'_, '_> {
    /// The value of the selected variable at `column`. An id past those of the universe is that of
    /// a computed term, and means nothing after this run.
    #[inline]
    pub fn id(&self, column: usize) -> Option<TermId> {
        Some(self.0.get(self.0.bound().query.columns[column])).filter(|&id| id != UNBOUND)
    }

    /// The same as a term.
    pub fn term(&self, column: usize) -> Option<Term> {
        self.id(column).map(|id| self.0.terms.term(id))
    }

    /// In a run for evidence: triples with which it is a solution in every part of the graph.
    pub fn evidence(&mut self) -> Flow<Evidence> {
        self.0.gather_trail()
    }

    /// Adds the same to [`Runner::evidence_of_solutions`], which is quicker for many.
    pub fn cite(&mut self) {
        self.0.cited.extend_from_slice(&self.0.trail);
    }
}
