//! Sharing the focus nodes among threads, and putting their results in order.

use super::census::Census;
use super::evidence::{NoEvidence, Sink};
use super::findings::{Finding, Findings, Quota, Visit};
use super::options::Options;
use super::program::{OpId, Program};
use super::targets::{Claims, Targets};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::HasSchema;
use crate::shapes::algebra::{FormulaId, ShapeId};
use crate::{Error, ErrorKind, Graph, Result};
use shapefrag_graph::Progress;
use shapefrag_graph::collections::sort_by_key;
use shapefrag_graph::store::{HasStore, TripleId};
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::lock;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Takes the evidence of each target off one thread's sink.
pub trait Collector: Send {
    /// Where the evaluator leaves the evidence.
    type Sink: Sink;

    /// An empty sink.
    fn sink(&self) -> Self::Sink;
    /// The evidence for `verdict` is on that side of the evaluator's sink.
    fn collect(&mut self, evaluator: &mut Evaluator<'_, Self::Sink>, target: Judged)
    -> Outcome<()>;
}

/// A focus node, a shape that applies to it, and the verdict.
#[derive(Debug, Clone, Copy)]
pub struct Judged {
    /// The focus node.
    pub node: TermId,
    /// The shape.
    pub shape: ShapeId,
    /// Whether it conforms.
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

/// Collects the targets that conform.
impl Collector for Vec<TermId> {
    type Sink = NoEvidence;

    fn sink(&self) -> NoEvidence {
        NoEvidence
    }

    fn collect(&mut self, _: &mut Evaluator<'_, NoEvidence>, target: Judged) -> Outcome<()> {
        self.extend(target.verdict.then_some(target.node));
        Ok(())
    }
}

/// A validator's shapes and targets, bound to a graph.
pub struct Plan<'a> {
    /// The shapes, bound to the graph.
    pub program: Program<'a>,
    /// What the run is asked to do.
    pub options: &'a Options,
    /// The shapes that apply to some nodes, in ascending order.
    pub shapes: Vec<ShapeId>,
    targets: Targets<'a>,
    pub(crate) claims: Claims,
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
    /// The results.
    pub findings: Vec<Finding>,
    /// The number of nodes that some shape was applied to.
    pub focus_nodes: usize,
    /// Whether the run stopped at its first result.
    pub is_cut_short: bool,
    /// The first part of a failing target's shape that has no verdict, and so no results.
    undecided: Option<(OpId, TermId)>,
    /// Why it has none.
    pub doubt: Option<Error>,
    /// What each shape was applied to.
    pub census: Census,
}

/// What a pass over the targets is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Verdicts alone, so a failure may end early.
    Verdicts,
    /// Results too.
    Report,
}

impl<'a> Plan<'a> {
    /// Binds the chosen shapes, runs their target queries, and builds the indexes that they need.
    pub fn new(options: &'a Options, graph: &'a Graph) -> Result<Self> {
        if graph.store().parts.is_some() {
            let message =
                "this needs one graph, not each file or graph alone; pick the one to look at";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let schema = options.shapes.schema();
        let mut shapes = options.chosen_shapes()?;
        let mut program = Program::new(options, graph);
        let mut targets = Targets::default();
        let focus = options.focus_nodes.as_ref();
        let focus: Option<Vec<_>> =
            focus.map(|nodes| nodes.iter().map(|node| program.universe.intern(node)).collect());
        let uses_targets = options.uses_targets();
        targets.excluded = graph.store().background.as_ref().filter(|_| uses_targets);
        let claims = if uses_targets { Claims::of(&program)? } else { Claims::default() };
        shapes.sort_unstable();
        let mut is_claimed = vec![false; schema.shapes.len()];
        for &(node, shape) in
            claims.triples.keys().filter(|own| shapes.binary_search(&own.1).is_ok())
        {
            targets.add_node(node, shape);
            is_claimed[shape.index()] = true;
        }
        shapes.retain(|&own| {
            !uses_targets || !schema[own].targets.is_empty() || is_claimed[own.index()]
        });
        for &shape in &shapes {
            match &focus {
                Some(nodes) if !uses_targets => {
                    nodes.iter().for_each(|&node| targets.add_node(node, shape))
                }
                _ => targets.add_declared(shape, &mut program)?,
            }
        }
        targets.run_queries(&mut program)?;
        program.bind(shapes.iter().copied())?;
        let mut listed = focus.or_else(|| targets.listed_nodes());
        if let Some(nodes) = &mut listed {
            nodes.sort_unstable();
            nodes.dedup();
        }
        let found = AtomicUsize::new(0);
        let mut plan =
            Self { program, options, shapes, targets, claims, listed, uses_targets, found };
        if plan.program.computes_values() {
            let visits = plan.candidates().flat_map(|node| {
                let shapes = plan.shapes_of(node).into_iter().map(|own| &schema[own]);
                let formulas = shapes
                    .flat_map(|own| [own.body, own.target].into_iter().chain(own.conformance));
                formulas.map(move |own| (own, node))
            });
            plan.program.compute_values(visits.collect())?;
        }
        Ok(plan)
    }

    /// The `sh:shape` triple that makes `node` a target of `shape`.
    #[inline]
    pub fn claim(&self, node: TermId, shape: ShapeId) -> Option<TripleId> {
        self.claims.triples.get(&(node, shape)).copied()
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

    /// The operation whose evidence makes a node a target of `shape`, if targets add any.
    pub fn target_of(&self, shape: ShapeId) -> Option<OpId> {
        let is_targeted = self.uses_targets && self.shapes.binary_search(&shape).is_ok();
        is_targeted.then(|| self.program.op(self.program.schema[shape].target))
    }

    /// The triples that keep other nodes from being targets. Only a query, an expression or `sh:targetWhere` can need any.
    pub fn exclusions(&self) -> Result<Vec<TripleId>> {
        match self.options.focus_nodes {
            None => self.targets.exclusions(&self.program),
            Some(_) => Ok(Vec::new()),
        }
    }

    /// Evaluates every target, or those up to the first result if the options say so.
    pub fn run<C: Collector>(
        &self,
        goal: Goal,
        collector: impl Fn() -> C + Sync,
    ) -> Result<(Tally, Vec<C>)> {
        // Evidence from beyond the first result would depend on the schedule.
        let is_serial = self.options.stops_evaluation() && C::Sink::IS_ACTIVE;
        let (mut tally, collectors) =
            self.share_out(is_serial, collector, |task, evaluator, collector| {
                self.run_task(task, goal, evaluator, collector)
            })?;
        self.conclude(&mut tally)?;
        Ok((tally, collectors))
    }

    /// Not generic, so that a caller with another sink does not compile this evaluator as well.
    #[inline(never)]
    fn conclude(&self, tally: &mut Tally) -> Result<()> {
        // Otherwise the order of the targets would decide between a result and an error.
        if tally.is_cut_short && self.shapes.iter().any(|&shape| self.may_be_undecided(shape)) {
            self.share_out(
                false,
                || (),
                |task, evaluator, ()| self.seek_undecided(task, evaluator),
            )?;
        }
        if let Some((op, node)) = tally.undecided {
            tally.doubt = Some(
                Evaluator::new(&self.program, NoEvidence, self.options.strategy).cause(op, node)?,
            );
        }
        Ok(())
    }

    /// Evaluates every target for its results alone.
    pub fn validate(&self) -> Result<Tally> {
        Ok(self.run(Goal::Report, || ())?.0)
    }

    /// The nodes that satisfy at least one of their shapes, in ascending order.
    pub fn conforming_nodes(&self) -> Result<Vec<TermId>> {
        let (_, found) = self.run(Goal::Verdicts, Vec::new)?;
        let mut nodes: Vec<TermId> = found.concat();
        sort_by_key(&mut nodes, |&node| node, &self.options.monitor)?;
        nodes.dedup();
        Ok(nodes)
    }

    fn may_be_undecided(&self, shape: ShapeId) -> bool {
        self.program.schema.analysis.may_be_undecided[shape.index()]
    }

    fn share_out<C: Collector>(
        &self,
        is_serial: bool,
        collector: impl Fn() -> C + Sync,
        run_task: impl Fn(Range<usize>, &mut Evaluator<'_, C::Sink>, &mut C) -> Result<Tally> + Sync,
    ) -> Result<(Tally, Vec<C>)> {
        let candidates = self.candidate_count();
        let threads = rayon::current_num_threads();
        let task_size = (candidates / (64 * threads)).clamp(16, 4096);
        let monitor = &self.options.monitor;
        // The progress of many parts is counted in parts.
        let progress = self.program.store.whole.is_none().then_some(monitor);
        progress.inspect(|own| own.begin(candidates as u64));

        let (next, is_over) = (AtomicUsize::new(0), AtomicBool::new(false));
        let done = Mutex::new((Vec::new(), Vec::new()));
        let work = || {
            let mut collector = collector();
            let mut evaluator =
                Evaluator::new(&self.program, collector.sink(), self.options.strategy);
            let mut tallies = Vec::new();
            // A task that was begun is finished, so the first error is the same on any schedule.
            while !is_over.load(Relaxed)
                && let first = next.fetch_add(task_size, Relaxed)
                && first < candidates
            {
                let task = first..candidates.min(first + task_size);
                let tally = run_task(task, &mut evaluator, &mut collector);
                if !tally.as_ref().is_ok_and(|tally| !tally.is_cut_short) {
                    is_over.store(true, Relaxed);
                }
                tallies.push((first, tally));
                progress.inspect(|own| own.advance(task_size as u64));
            }
            let mut done = lock(&done);
            done.0.extend(tallies);
            done.1.push(collector);
        };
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
            total.census.absorb(tally.census);
            total.focus_nodes += tally.focus_nodes;
            total.undecided = total.undecided.or(tally.undecided);
            total.is_cut_short = tally.is_cut_short;
            if total.is_cut_short {
                break;
            }
        }
        Ok((total, collectors))
    }

    #[inline]
    fn count_results(&self, new: usize) -> Result<()> {
        let limit = self.options.result_limit;
        if limit < usize::MAX && new > 0 && self.found.fetch_add(new, Relaxed) + new > limit {
            return Err(self.options.too_many_results());
        }
        Ok(())
    }

    /// The verdict of one target. Having none is an error.
    #[inline]
    fn judge<S: Sink>(
        &self,
        shape: ShapeId,
        node: TermId,
        goal: Goal,
        evaluator: &mut Evaluator<'_, S>,
        findings: &mut Findings,
    ) -> Result<bool> {
        let (body, first) = (self.program.op(self.program.schema[shape].body), findings.list.len());
        let quota = if self.options.stops_evaluation() {
            Quota::FirstFailure(self.options)
        } else {
            Quota::All
        };
        let verdict = match goal {
            Goal::Report => evaluator.report((shape, node), Visit::Target, quota, findings)?,
            Goal::Verdicts => evaluator.holds(body, node)?,
        };
        // Results of an allowed severity must not let pass what could not be checked.
        let is_let_pass =
            |_: &_| !findings.list[first..].iter().any(|own| self.options.fails_on(own));
        match (verdict.decided(), findings.undecided.filter(is_let_pass)) {
            (Some(holds), None) => Ok(holds),
            (_, part) => {
                let (op, node) = part.unwrap_or((body, node));
                Err(evaluator.cause(op, node)?)
            }
        }
    }

    /// Fails if a target in `task` has no verdict.
    fn seek_undecided(
        &self,
        task: Range<usize>,
        evaluator: &mut Evaluator<'_, NoEvidence>,
    ) -> Result<Tally> {
        let goal =
            if self.options.allowed_severities.is_empty() { Goal::Verdicts } else { Goal::Report };
        for node in task.map(|index| self.candidate(index)) {
            self.options.monitor.check()?;
            for shape in
                self.shapes_of(node).into_iter().filter(|&shape| self.may_be_undecided(shape))
            {
                self.judge(shape, node, goal, evaluator, &mut Findings::default())?;
            }
        }
        Ok(Tally::default())
    }

    /// Gives `collector` the evidence since `mark`, and what makes the node a target.
    #[inline(always)]
    fn hand_over<C: Collector>(
        &self,
        judged @ Judged { node, shape, verdict }: Judged,
        mark: <C::Sink as Sink>::Mark,
        evaluator: &mut Evaluator<'_, C::Sink>,
        collector: &mut C,
    ) -> Result<()> {
        if self.uses_targets && evaluator.sink.wants(verdict) {
            let target = self.program.op(self.program.schema[shape].target);
            if !evaluator.cite_only_type(target, node, verdict) {
                evaluator.wanting(Wanted::IF_TRUE, |this| this.holds(target, node))?;
                evaluator.sink.gather(verdict, mark);
            }
            self.claim(node, shape).into_iter().for_each(|own| evaluator.sink.cite(verdict, own));
        }
        collector.collect(evaluator, judged)
    }

    /// The same where a target may have results and still conform, by the formula `conformance`.
    #[inline(never)]
    fn hand_over_sides<C: Collector>(
        &self,
        judged: Judged,
        conformance: FormulaId,
        mark: <C::Sink as Sink>::Mark,
        evaluator: &mut Evaluator<'_, C::Sink>,
        collector: &mut C,
    ) -> Result<()> {
        match judged.verdict {
            true => evaluator.sink.keep(Verdict::Undecided, mark),
            false => self.hand_over(judged, mark, evaluator, collector)?,
        }
        let (op, mark) = (self.program.op(conformance), evaluator.sink.mark());
        match evaluator.holds(op, judged.node)? {
            Verdict::True => {
                return self.hand_over(
                    Judged { verdict: true, ..judged },
                    mark,
                    evaluator,
                    collector,
                );
            }
            Verdict::False => evaluator.sink.keep(Verdict::Undecided, mark),
            Verdict::Undecided => return Err(evaluator.cause(op, judged.node)?),
        }
        Ok(())
    }

    fn run_task<C: Collector>(
        &self,
        task: Range<usize>,
        goal: Goal,
        evaluator: &mut Evaluator<'_, C::Sink>,
        collector: &mut C,
    ) -> Result<Tally> {
        let (program, options) = (&self.program, self.options);
        let (mut tally, mut findings, mut shapes) =
            (Tally::default(), Findings::default(), Vec::new());
        'nodes: for index in task {
            let node = self.candidate(index);
            self.targets.select(node, program, &mut shapes);
            tally.focus_nodes += usize::from(!shapes.is_empty());
            for &shape in &shapes {
                options.monitor.check()?;
                let (mark, first) = (evaluator.sink.mark(), findings.list.len());
                let verdict = self.judge(shape, node, goal, evaluator, &mut findings)?;
                tally.undecided = tally.undecided.or(findings.undecided.take());
                let target = Judged { node, shape, verdict };
                match program.schema[shape].conformance {
                    None => self.hand_over(target, mark, evaluator, collector)?,
                    Some(own) => self.hand_over_sides(target, own, mark, evaluator, collector)?,
                }

                let new = &mut findings.list[first..];
                self.count_results(new.len())?;
                let stop = options
                    .stops_evaluation()
                    .then(|| new.iter().position(|f| options.fails_on(f)))
                    .flatten();
                if let Some(stop) = stop {
                    findings.list.truncate(first + stop + 1);
                }
                if options.has_details {
                    findings.list[first..]
                        .iter_mut()
                        .try_for_each(|finding| evaluator.add_details(finding, options))?;
                }
                if options.is_explained {
                    tally.census.note(target, findings.list.len() - first);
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
