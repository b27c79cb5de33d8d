//! Verdicts, results and evidence, in one traversal.
//!
//! [`Evaluator`] is one thread's state. Each file here adds one family of constraints to it.

mod automaton;
mod circuit;
mod classes;
mod comparisons;
pub mod evidence;
pub mod findings;
mod node_tests;
pub mod program;
mod property;
mod quantifiers;
mod queries;
mod recursion;
pub mod run;
mod sweep;
mod targets;
pub mod values;

use crate::graph::TermId;
use crate::{Error, Monitor, pattern, with_stack};
use evidence::{Deferred, Part, Sink};
use foldhash::HashMap;
use program::{Op, OpId, Program};
use std::rc::Rc;

pub type Outcome<T = bool> = Result<T, Error>;

/// A verdict that took fewer steps is cheaper to find again than to store.
const STEPS_WORTH_CACHING: usize = 32;

pub struct Evaluator<'a, S> {
    pub program: &'a Program<'a>,
    pub sink: S,
    monitor: &'a Monitor,
    /// A rough count of the work done so far.
    steps: usize,
    /// `None` is a verdict that depends on its own negation.
    verdicts: HashMap<(OpId, TermId), Option<bool>>,
    last_walk: Option<Rc<values::Walk>>,
    /// The moves that each quantifier has spent on long walks from single nodes.
    walked: HashMap<OpId, usize>,
    patterns: Vec<pattern::Cache>,
}

impl<'a, S: Sink> Evaluator<'a, S> {
    pub fn new(program: &'a Program<'a>, sink: S, monitor: &'a Monitor) -> Self {
        Self {
            program,
            sink,
            monitor,
            steps: 0,
            verdicts: HashMap::default(),
            last_walk: None,
            walked: HashMap::default(),
            patterns: program.pattern_slots.iter().map(|_| Default::default()).collect(),
        }
    }

    /// Whether `node` satisfies `op`. The evidence for that verdict goes to the sink.
    #[inline(always)]
    pub fn holds(&mut self, op: OpId, node: TermId) -> Outcome {
        // The two commonest operations skip the large stack frame of the rest.
        match &self.program[op] {
            Op::Test(test) => self.passes(test, node),
            Op::Property(property) => self.property(property, node),
            _ => self.evaluate(op, node),
        }
    }

    fn evaluate(&mut self, op: OpId, node: TermId) -> Outcome {
        match &self.program[op] {
            Op::True => Ok(true),
            Op::Property(property) => self.property(property, node),
            &Op::Not(inner) => {
                self.sink.flip();
                let verdict = self.holds(inner, node);
                self.sink.flip();
                Ok(!verdict?)
            }
            &Op::Threshold { ref members, needed, has_evidence } => {
                self.steps += members.len();
                self.threshold(needed, members.len(), has_evidence, |this, index| {
                    this.holds(members[index], node)
                })
            }
            Op::Xone(members) => self.exactly_one(members, node),
            Op::Quantified(quantified) => self.quantified(op, quantified, node),
            Op::Class(classes) => Ok(self.is_instance(op, classes, node)),
            Op::Test(test) => self.passes(test, node),
            &Op::Pair(relation, route, other) => self.relates(relation, route, other, node, None),
            &Op::UniqueLang(route) => self.has_unique_languages(route, node, None),
            Op::Closed(allowed) => Ok(self.is_closed(allowed, node, None)),
            &Op::Cached(inner) => self.cached(inner, node),
            &Op::Recursive(shape) => self.recursive(shape, node),
            Op::Query(call) => self.satisfies_query(call, node, None),
            &Op::Invalid(fault) => Err(self.program.schema[fault].clone()),
        }
    }

    /// Whether at least `needed` of `count` members hold. Keeps the evidence of those members
    /// whose verdict is the same as that.
    #[inline(always)]
    fn threshold(
        &mut self,
        needed: usize,
        count: usize,
        is_thorough: bool,
        mut member: impl FnMut(&mut Self, usize) -> Outcome,
    ) -> Outcome {
        let mark = self.sink.mark();
        let mut passed = 0;
        for index in 0..count {
            let is_decided = passed >= needed || passed + (count - index) < needed;
            if is_decided && !(is_thorough && self.sink.wants(passed >= needed)) {
                break;
            }
            passed += usize::from(member(self, index)?);
        }
        self.sink.discard(passed < needed, mark);
        Ok(passed >= needed)
    }

    /// Whatever the verdict, Appendix A's formula keeps the evidence of every member.
    fn exactly_one(&mut self, members: &[OpId], node: TermId) -> Outcome {
        let mark = self.sink.mark();
        let is_wanted = self.sink.wants(false) || self.sink.wants(true);
        let passed = self.wanting([is_wanted; 2], |this| {
            members
                .iter()
                .map(|&member| this.holds(member, node).map(usize::from))
                .sum::<Outcome<usize>>()
        });
        let verdict = passed? == 1;
        self.sink.gather(verdict, mark);
        if !self.sink.wants(verdict) {
            self.sink.discard(verdict, mark);
        }
        Ok(verdict)
    }

    fn cached(&mut self, op: OpId, node: TermId) -> Outcome {
        if let Some(&Some(verdict)) = self.verdicts.get(&(op, node)) {
            self.defer(verdict, op, node, Part::Whole);
            return Ok(verdict);
        }
        self.check_monitor()?;
        let steps = self.steps;
        let verdict = with_stack(|| self.holds(op, node))?;
        if self.steps - steps > STEPS_WORTH_CACHING {
            self.verdicts.insert((op, node), Some(verdict));
        }
        Ok(verdict)
    }

    /// Runs `evaluate` with the sink wanting evidence for false and for true as given.
    pub fn wanting<T>(&mut self, wants: [bool; 2], evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let wanted = self.sink.want(wants);
        let result = evaluate(self);
        self.sink.want(wanted);
        result
    }

    /// The verdict alone.
    pub fn verdict(&mut self, op: OpId, node: TermId) -> Outcome {
        self.wanting([false; 2], |this| this.holds(op, node))
    }

    #[inline]
    fn defer(&mut self, verdict: bool, op: OpId, node: TermId, part: Part) {
        if self.sink.wants(verdict) {
            self.sink.defer(verdict, Deferred { op, node, part });
        }
    }

    /// Adds the evidence that `deferred` stands for to the side of `verdict`.
    pub fn expand(&mut self, verdict: bool, Deferred { op, node, part }: Deferred) -> Outcome<()> {
        self.check_monitor()?;
        let mark = self.sink.mark();
        self.wanting([true; 2], |this| match part {
            Part::Whole => this.holds(op, node).map(drop),
            Part::Superclasses(verdict) => {
                this.cite_superclasses(op, node, verdict);
                Ok(())
            }
            Part::Walks(state, verdict) => this.cite_walks(op, node, state, verdict),
        })?;
        self.sink.gather(verdict, mark);
        Ok(())
    }

    #[inline]
    fn check_monitor(&self) -> Outcome<()> {
        self.monitor.check()
    }
}
