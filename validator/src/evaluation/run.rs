//! Sharing the focus nodes among threads, and putting their results in order.

use super::evidence::{NoEvidence, Sink};
use super::findings::{Finding, Findings};
use super::program::Program;
use super::targets::Targets;
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::read::chunks::lock;
use crate::shapes::algebra::ShapeId;
use crate::{Error, ErrorKind, Graph, Result, Validator};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Takes the evidence of each target off one thread's sink.
pub trait Collector: Send {
    type Sink: Sink;

    fn sink(&self) -> Self::Sink;
    /// The evidence for `verdict` is on that side of the evaluator's sink.
    fn collect(&mut self, evaluator: &mut Evaluator<'_, Self::Sink>, target: Judged)
    -> Outcome<()>;
}

/// A focus node, a shape that applies to it, and the verdict.
#[derive(Debug, Clone, Copy)]
pub struct Judged {
    pub node: TermId,
    pub shape: ShapeId,
    pub verdict: bool,
}

/// The collector of plain validation.
impl Collector for () {
    type Sink = NoEvidence;

    fn sink(&self) -> NoEvidence {
        NoEvidence
    }

    fn collect(&mut self, _: &mut Evaluator<'_, NoEvidence>, _: Judged) -> Outcome<()> {
        Ok(())
    }
}

/// A validator's shapes and targets, bound to a graph.
pub struct Plan<'a> {
    pub program: Program<'a>,
    pub validator: &'a Validator,
    /// The shapes that apply to some nodes.
    pub shapes: Vec<ShapeId>,
    targets: Targets<'a>,
    /// The nodes to look at, in ascending order, if not all.
    pub listed: Option<Vec<TermId>>,
    /// Whether the shapes are reached through their targets, which then add evidence.
    pub uses_targets: bool,
    /// The results so far, if there is a limit to them.
    found: AtomicUsize,
}

/// What the threads found, in the order of the nodes.
#[derive(Default)]
pub struct Tally {
    pub findings: Vec<Finding>,
    pub focus_nodes: usize,
    pub is_cut_short: bool,
}

impl<'a> Plan<'a> {
    pub fn new(validator: &'a Validator, graph: &'a Graph) -> Result<Self> {
        let schema = validator.shapes.schema();
        let mut shapes = validator.chosen_shapes()?;
        let mut program = Program::new(schema, graph);
        let mut targets = Targets::default();
        let focus = validator.focus_nodes.as_ref();
        let focus: Option<Vec<_>> =
            focus.map(|nodes| nodes.iter().map(|node| program.universe.intern(node)).collect());
        let uses_targets = validator.uses_targets();
        shapes.retain(|&shape| !uses_targets || !schema[shape].targets.is_empty());
        for &shape in &shapes {
            match &focus {
                Some(nodes) if !uses_targets => {
                    nodes.iter().for_each(|&node| targets.add_node(node, shape))
                }
                _ => targets.add_declared(shape, &mut program, &validator.monitor)?,
            }
        }
        program.bind(shapes.iter().copied());
        let mut listed = focus.or_else(|| targets.listed_nodes());
        if let Some(nodes) = &mut listed {
            nodes.sort_unstable();
            nodes.dedup();
        }
        Ok(Self {
            program,
            validator,
            shapes,
            targets,
            listed,
            uses_targets,
            found: AtomicUsize::new(0),
        })
    }

    /// The nodes that may be targets.
    pub fn candidates(&self) -> impl Iterator<Item = TermId> {
        (0..self.candidate_count()).map(|index| self.candidate(index))
    }

    fn candidate_count(&self) -> usize {
        self.listed.as_ref().map_or(self.program.universe.count(), Vec::len)
    }

    #[inline]
    fn candidate(&self, index: usize) -> TermId {
        self.listed.as_ref().map_or(TermId(index as u32), |nodes| nodes[index])
    }

    /// The shapes that apply to `node`.
    pub fn shapes_of(&self, node: TermId) -> Vec<ShapeId> {
        let mut shapes = Vec::new();
        self.targets.select(node, &self.program, &mut shapes);
        shapes
    }

    /// Evaluates every target. `reports` asks for results; without it a failure may end early.
    pub fn run<C: Collector>(
        &self,
        reports: bool,
        collector: impl Fn() -> C + Sync,
    ) -> Result<(Tally, Vec<C>)> {
        let candidates = self.candidate_count();
        let threads = rayon::current_num_threads();
        let task_size = (candidates / (64 * threads)).clamp(16, 4096);
        let monitor = &self.validator.monitor;
        monitor.begin(candidates as u64);

        let (next, is_over) = (AtomicUsize::new(0), AtomicBool::new(false));
        let done = Mutex::new((Vec::new(), Vec::new()));
        let work = || {
            let mut collector = collector();
            let mut evaluator = Evaluator::new(&self.program, collector.sink(), monitor);
            let mut tallies = Vec::new();
            // A task that was begun is finished, so the first error is the same on any schedule.
            while !is_over.load(Relaxed)
                && let first = next.fetch_add(task_size, Relaxed)
                && first < candidates
            {
                let task = first..candidates.min(first + task_size);
                let tally = self.run_task(task, reports, &mut evaluator, &mut collector);
                if !tally.as_ref().is_ok_and(|tally| !tally.is_cut_short) {
                    is_over.store(true, Relaxed);
                }
                tallies.push((first, tally));
                monitor.advance(task_size as u64);
            }
            let mut done = lock(&done);
            done.0.extend(tallies);
            done.1.push(collector);
        };
        // Evidence from beyond the first result would depend on the schedule.
        let is_serial = self.validator.stops_early && C::Sink::IS_ACTIVE;
        match if is_serial { 1 } else { threads.min(candidates.div_ceil(task_size)) } {
            0 | 1 => work(),
            workers => rayon::in_place_scope(|scope| {
                (1..workers).for_each(|_| scope.spawn(|_| work()));
                work();
            }),
        }

        let (mut tallies, collectors) = std::mem::take(&mut *lock(&done));
        tallies.sort_unstable_by_key(|&(first, _)| first);
        let mut total = Tally::default();
        for (_, tally) in tallies {
            let tally = tally?;
            total.findings.extend(tally.findings);
            total.focus_nodes += tally.focus_nodes;
            total.is_cut_short = tally.is_cut_short;
            if total.is_cut_short {
                break;
            }
        }
        Ok((total, collectors))
    }

    #[inline]
    fn count_results(&self, new: usize) -> Result<()> {
        let limit = self.validator.result_limit;
        if limit < usize::MAX && new > 0 && self.found.fetch_add(new, Relaxed) + new > limit {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the report passes the limit of {limit} results"),
            ));
        }
        Ok(())
    }

    fn run_task<C: Collector>(
        &self,
        task: std::ops::Range<usize>,
        reports: bool,
        evaluator: &mut Evaluator<'_, C::Sink>,
        collector: &mut C,
    ) -> Result<Tally> {
        let (program, validator) = (&self.program, self.validator);
        let (mut tally, mut findings, mut shapes) =
            (Tally::default(), Findings::default(), Vec::new());
        'nodes: for index in task {
            let node = self.candidate(index);
            self.targets.select(node, program, &mut shapes);
            tally.focus_nodes += usize::from(!shapes.is_empty());
            for &shape in &shapes {
                evaluator.check_monitor()?;
                let (mark, first) = (evaluator.sink.mark(), findings.list.len());
                let verdict = match reports {
                    true => evaluator.report(shape, node, &mut findings)?,
                    false => evaluator.holds(program.op(program.schema[shape].body), node)?,
                };
                if self.uses_targets && evaluator.sink.wants(verdict) {
                    let target = program.op(program.schema[shape].target);
                    evaluator.wanting([false, true], |evaluator| evaluator.holds(target, node))?;
                    evaluator.sink.gather(verdict, mark);
                }
                collector.collect(evaluator, Judged { node, shape, verdict })?;

                let new = &mut findings.list[first..];
                self.count_results(new.len())?;
                let stop = validator
                    .stops_early
                    .then(|| new.iter().position(|f| validator.fails_on(f)))
                    .flatten();
                if let Some(stop) = stop {
                    findings.list.truncate(first + stop + 1);
                }
                if validator.has_details {
                    findings.list[first..]
                        .iter_mut()
                        .try_for_each(|finding| evaluator.add_details(finding))?;
                }
                if stop.is_some() {
                    tally.is_cut_short = true;
                    break 'nodes;
                }
            }
        }
        tally.findings = findings.list;
        Ok(tally)
    }
}
