//! Verdicts, results and evidence, in one traversal.
//!
//! Table 1 of the paper says when a node conforms, and Table 2 which triples show it. One method of
//! [`Evaluator`] gives both for each row, and for the row of its negation:
//!
//! | Row | Method | File |
//! | --- | --- | --- |
//! | `⊤`, `⊥` | `evaluate`; `⊥` is an `∨` of nothing | here |
//! | `hasValue(c)`, `test(t)` | `passes` | `node_tests.rs` |
//! | `hasShape(s)` | the shape's formula stands in its place; on a cycle, `recursive` | `recursion/` |
//! | `¬φ` | `negation` | `connectives.rs` |
//! | `φ ∧ ψ`, `φ ∨ ψ` | `connective`; for `sh:xone`, `exactly_one` | `connectives.rs` |
//! | `≥n E.ψ`, `∀E.ψ` | `quantified` | `quantifiers.rs` |
//! | `≤n E.ψ` | as `¬ ≥n+1 E.ψ` | |
//! | `≥1 rdf:type/rdfs:subClassOf*.hasValue(c)` | `is_instance` | `classes.rs` |
//! | `eq`, `disj`, `lessThan`, `lessThanEq` | `relates` | `comparisons.rs` |
//! | `uniqueLang(E)` | `has_unique_languages` | `comparisons.rs` |
//! | `closed(P)` | `is_closed` | `closed.rs` |
//! | not in the paper: `sh:uniqueMembers` | `has_unique_members` | `lists.rs` |
//! | not in the paper: `sh:uniqueValuesFor` | `has_unique_values` | `keys.rs` |
//! | not in the paper: `sh:reificationRequired` | `is_reified` | `reifiers.rs` |
//! | not in the paper: SPARQL | `satisfies_query` | `queries/` |
//! | not in the paper: `sh:expression` | `passes_check` | `checks.rs` |
//!
//! `verdict.rs` has the three verdicts, and `evidence.rs` the one rule that makes Table 2 of
//! Table 1. `paths.rs`, `sweep/` and `memory.rs` keep the work linear, and never change an answer.
//! `derived.rs` gives the values of `sh:values` and the reifiers, which then count as those of a path.

pub mod census;
mod checks;
mod classes;
mod closed;
mod comparisons;
mod connectives;
mod derived;
mod details;
pub mod evidence;
pub(crate) mod expressions;
pub mod findings;
mod keys;
mod lists;
pub mod memory;
mod node_tests;
pub mod options;
mod paths;
pub mod program;
mod quantifiers;
pub(crate) mod queries;
mod recursion;
mod reifiers;
pub mod run;
mod scans;
pub mod selection;
mod sweep;
mod targets;
pub mod trail;
mod undecided;
pub mod verdict;

use crate::{Error, Monitor};
use evidence::Sink;
use findings::Blame;
use foldhash::HashMap;
use memory::Strategy;
use program::{Op, OpId, Program};
use shapefrag_graph::collections::components::Search;
use shapefrag_graph::path::{Place, Walk};
use shapefrag_graph::pattern;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::xsd::Value;
use shapefrag_query::{Evidence, Runner};
use std::rc::Rc;
use std::sync::Arc;
use verdict::{Verdict, Wanted};

/// An error ends the run: it was cancelled, or would take too much memory.
pub type Outcome<T = Verdict> = Result<T, Error>;

/// One thread's state. Each file here adds one family of constraints to it.
pub struct Evaluator<'a, S> {
    program: &'a Program<'a>,
    /// Where the evidence goes.
    pub sink: S,
    monitor: &'a Monitor,
    strategy: Strategy,
    /// A rough count of the work done so far.
    steps: usize,
    /// The automaton and the node of the last walk, and that walk.
    last_walk: Option<(u32, TermId, Rc<Walk>)>,
    /// The node last compared with a bound, and its value. Bounds come in pairs.
    last_value: (TermId, Option<Value<'a>>),
    /// Idle ones, for their memory.
    searches: Vec<Search<Place>>,
    /// The few offences that took long to find, as those of a node with many triples do.
    blames: HashMap<(OpId, TermId), Blame>,
    /// For a failing node on a chain of nested shapes, the next that has results or branches.
    short_cuts: HashMap<findings::Nested, findings::Nested>,
    patterns: Vec<pattern::Cache>,
    /// Made when the first query is run.
    runner: Option<Box<Runner<'a>>>,
    /// The large evidence of queries that has been deferred, by its number.
    pieces: HashMap<u32, Arc<Evidence>>,
    /// The variable `value` of the expression being evaluated.
    value: TermId,
    /// Whether an expression has given nothing because of an error in a function.
    has_miscomputed: bool,
    /// Present while the cause of an undecided verdict is sought.
    cause: Option<Option<Error>>,
}

impl<'a, S: Sink> Evaluator<'a, S> {
    /// An evaluator that has done nothing yet.
    pub fn new(program: &'a Program<'a>, sink: S, strategy: Strategy) -> Self {
        Self {
            program,
            sink,
            monitor: program.monitor,
            strategy,
            steps: 0,
            last_walk: None,
            last_value: (TermId::ABSENT, None),
            searches: Vec::new(),
            blames: HashMap::default(),
            short_cuts: HashMap::default(),
            patterns: program.pattern_slots.iter().map(|_| Default::default()).collect(),
            runner: None,
            pieces: HashMap::default(),
            value: TermId::ABSENT,
            has_miscomputed: false,
            cause: None,
        }
    }

    /// Whether `node` satisfies `op`. The evidence for that verdict goes to the sink.
    #[inline(always)]
    pub fn holds(&mut self, op: OpId, node: TermId) -> Outcome {
        // The commonest operation skips the large stack frame of the rest.
        match &self.program[op] {
            Op::Test(test) => self.passes(op, test, node),
            _ => self.evaluate(op, node),
        }
    }

    fn evaluate(&mut self, op: OpId, node: TermId) -> Outcome {
        match &self.program[op] {
            Op::True => Ok(Verdict::True),
            Op::Test(test) => self.passes(op, test, node),
            &Op::Not(inner) => self.negation(inner, node),
            Op::Connective(connective) => self.connective(connective, node),
            Op::Xone(members) => self.exactly_one(members, node),
            Op::Quantified(quantified) => {
                let verdict = self.quantified(op, quantified, node)?;
                self.with_sources(quantified.route, node, verdict)
            }
            Op::Property(property) => self.property(property, node),
            Op::Class(classes) => self.is_instance(op, classes, node),
            &Op::Pair(relation, route, other) => {
                let verdict = self.relates(relation, route, other, node, None)?;
                self.with_sources(route, node, verdict)
            }
            &Op::UniqueLang(route) => {
                let verdict = self.has_unique_languages(route, node, None)?;
                self.with_sources(route, node, verdict)
            }
            Op::Closed(closed) => Ok(self.is_closed(closed, node, None)),
            Op::UniqueMembers(unique) => self.has_unique_members(unique, node),
            Op::UniqueValues(unique) => self.has_unique_values(unique, node),
            &Op::Reified(predicate) => Ok(self.is_reified(predicate, node, None)),
            &Op::Cached(inner) => self.remembered(inner, node),
            &Op::Recursive(shape) => self.recursive(shape, node),
            Op::Query(call) => {
                self.remembering(op, node, |this| this.satisfies_query(call, node, None))
            }
            Op::Expression(check) => self.passes_check(check, node, None),
            &Op::Invalid(fault) => Ok(self.undecided(|program| program.schema[fault].clone())),
        }
    }

    /// Runs `evaluate` with the sink wanting evidence as given.
    #[inline]
    pub fn wanting<T>(&mut self, wanted: Wanted, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.sink.want(wanted);
        let result = evaluate(self);
        self.sink.want(before);
        result
    }

    /// A rough count of the work done so far.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The verdict alone.
    pub fn verdict(&mut self, op: OpId, node: TermId) -> Outcome {
        self.wanting(Wanted::NEITHER, |this| this.holds(op, node))
    }
}

impl<S> Drop for Evaluator<'_, S> {
    fn drop(&mut self) {
        self.program.options.steps.add(self.steps);
    }
}
