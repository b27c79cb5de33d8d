//! Applying the rules of one stage, on all threads.

use super::focus::Nodes;
use super::gains::{Fired, Use, Yield};
use super::passes::blame;
use super::sieve::Sieve;
use crate::evaluation::Evaluator;
use crate::evaluation::evidence::{NoEvidence, Sink};
use crate::evaluation::expressions::BoundExpression;
use crate::evaluation::program::{OpId, Program};
use crate::evaluation::queries::{Answer, BoundCall, flattened};
use crate::evaluation::trail::{self, Trail};
use crate::evaluation::verdict::Wanted;
use crate::shapes::rules::Body;
use crate::{Error, ErrorKind, Result};
use foldhash::HashMap;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::store::derivations::Fact;
use shapefrag_graph::store::growth::Growth;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::{lock, threads_for};
use shapefrag_query::{Halt, Node, Seed, Solution, Want};
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Focus nodes, or new triples, in one job.
const JOB: usize = 128;

/// A rule, bound to the graph as it stands.
pub struct BoundRule<'a> {
    pub index: usize,
    condition: Option<OpId>,
    /// Present if derivations are recorded.
    target: Option<OpId>,
    body: BoundBody<'a>,
    invents: bool,
}

enum BoundBody<'a> {
    Triples([BoundExpression<'a>; 3]),
    Construct(BoundCall<'a>),
}

impl<'a> BoundRule<'a> {
    pub fn new(
        index: usize,
        records: bool,
        may_be_seeded: bool,
        program: &mut Program<'a>,
    ) -> Self {
        let (schema, rule) = (program.schema, &program.schema.inference.rules[index]);
        let body = match &rule.body {
            Body::Triples(parts) => {
                BoundBody::Triples(parts.each_ref().map(|own| BoundExpression::new(own, program)))
            }
            &Body::Construct(call) => BoundBody::Construct(BoundCall::new(call, program)),
        };
        if let (BoundBody::Construct(call), true) = (&body, may_be_seeded) {
            program.dataset().expect_seeds(call.query);
        }
        let condition = rule.condition.map(|formula| program.lower(formula));
        let target = records.then(|| program.lower(schema[rule.shape].target));
        Self { index, condition, target, body, invents: rule.invents(schema) }
    }
}

pub struct Job<'a> {
    pub rule: &'a BoundRule<'a>,
    pub work: Work<'a>,
}

pub enum Work<'a> {
    OnNodes(Nodes, Range<usize>),
    /// The solutions, for these focus nodes, in which the seed matches one of the triples.
    FromTriples(&'a Seed, &'a [Fact], &'a Nodes),
}

impl<'a> Work<'a> {
    pub fn on_nodes(nodes: Nodes) -> impl Iterator<Item = Self> {
        let firsts = (0..nodes.len()).step_by(JOB);
        firsts.map(move |first| Self::OnNodes(nodes.clone(), first..nodes.len().min(first + JOB)))
    }

    pub fn from_triples(
        seed: &'a Seed,
        triples: &'a [Fact],
        focus: &'a Nodes,
    ) -> impl Iterator<Item = Self> {
        triples.chunks(JOB).map(move |triples| Self::FromTriples(seed, triples, focus))
    }
}

pub struct Firing<'a> {
    pub program: &'a Program<'a>,
    pub growth: &'a Growth,
    pub fired: &'a Fired,
    pub records: bool,
}

impl<'a> Firing<'a> {
    /// For each rule, those of its targets that meet its conditions.
    pub fn focus_nodes(&self, rules: &[(&BoundRule<'_>, &Nodes)]) -> Result<Vec<Nodes>> {
        let mut checks = Vec::new();
        for (position, (rule, targets)) in rules.iter().enumerate() {
            let chunks = rule
                .condition
                .into_iter()
                .flat_map(|op| targets.chunks(JOB).map(move |own| (op, own)));
            checks.extend(chunks.map(|(op, nodes)| (position, op, nodes)));
        }
        let check = |evaluator: &mut Evaluator<'_, _>,
                     &(position, op, nodes): &(usize, OpId, &[TermId])| {
            let mut kept = Vec::new();
            for &node in nodes {
                let holds = evaluator.conforms(op, node);
                kept.extend(
                    holds
                        .map_err(|halt| self.error(rules[position].0, Some(node), halt))?
                        .then_some(node),
                );
            }
            Ok((position, kept))
        };
        let mut conforming = vec![Vec::new(); rules.len()];
        for (position, nodes) in in_order(&checks, || self.evaluator(NoEvidence), check)? {
            conforming[position].extend(nodes);
        }
        let pick = |((rule, targets), own): (&(&BoundRule<'_>, &Nodes), Vec<_>)| {
            if rule.condition.is_some() { own.into() } else { Nodes::clone(targets) }
        };
        Ok(rules.iter().zip(conforming).map(pick).collect())
    }

    /// What each job gives that the graph lacks.
    pub fn run(&self, jobs: &[Job<'_>]) -> Result<Vec<Yield>> {
        match self.records {
            false => in_order(jobs, || self.worker(NoEvidence), Worker::run),
            true => in_order(jobs, || self.worker(Trail::new(Wanted::BOTH)), Worker::run),
        }
    }

    fn evaluator<S: Sink>(&self, sink: S) -> Evaluator<'a, S> {
        Evaluator::new(self.program, sink, self.program.options.strategy)
    }

    fn worker<S: Sink>(&self, sink: S) -> Worker<'_, S> {
        let sieve = Sieve::new(self.program, self.fired, self.growth.room());
        Worker { firing: self, evaluator: self.evaluator(sink), sieve }
    }

    #[cold]
    fn error(&self, rule: &BoundRule<'_>, focus: Option<TermId>, halt: Halt) -> Error {
        let node =
            focus.map(|node| format!(" for {}", self.program.show(node))).unwrap_or_default();
        blame(self.program.schema, rule.index, |rule| match halt {
            Halt::Fault(cause) => {
                Error::new(ErrorKind::Evaluation, format!("{rule} has no answer{node}: {cause}"))
            }
            Halt::Error(error) if error.kind() == ErrorKind::Cancelled => error,
            Halt::Error(error) => Error::new(error.kind(), format!("{rule}: {}", error.message())),
            Halt::Enough => self.growth.too_many(rule),
        })
    }
}

/// The outcomes of `jobs` in their order, or the first error. A thread takes them in ascending order.
fn in_order<J: Sync, W, T: Send>(
    jobs: &[J],
    worker: impl Fn() -> W + Sync,
    run: impl Fn(&mut W, &J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, done) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let work = || {
        let (mut own, mut outcomes) = (None, Vec::new());
        while let index = next.fetch_add(1, Relaxed)
            && let Some(job) = jobs.get(index)
        {
            let outcome = run(own.get_or_insert_with(&worker), job);
            outcomes.push((index, outcome.inspect_err(|_| next.store(jobs.len(), Relaxed))));
        }
        lock(&done).extend(outcomes);
    };
    match threads_for(jobs.len(), 2) {
        1 => work(),
        threads => rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        }),
    }
    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_unstable_by_key(|own| own.0);
    done.into_iter().map(|own| own.1).collect()
}

/// A sink that can give up the premises which it holds.
trait Premises: Sink + Sized {
    fn take(evaluator: &mut Evaluator<'_, Self>) -> Result<Vec<TripleId>>;
}

impl Premises for NoEvidence {
    fn take(_: &mut Evaluator<'_, Self>) -> Result<Vec<TripleId>> {
        Ok(Vec::new())
    }
}

impl Premises for Trail {
    fn take(evaluator: &mut Evaluator<'_, Self>) -> Result<Vec<TripleId>> {
        evaluator.sink.gather(true, Trail::new(Wanted::BOTH).mark());
        trail::take(evaluator, true)
    }
}

struct Worker<'a, S> {
    firing: &'a Firing<'a>,
    evaluator: Evaluator<'a, S>,
    sieve: Sieve<'a>,
}

impl<S: Premises> Worker<'_, S> {
    fn run(&mut self, Job { rule, work }: &Job<'_>) -> Result<Yield> {
        let (firing, mut gained) = (self.firing, Yield::of(rule.index));
        match (work, &rule.body) {
            (Work::OnNodes(nodes, range), body) => {
                for &node in &nodes[range.clone()] {
                    let outcome = match body {
                        BoundBody::Triples(parts) => self.combine(rule, parts, node, &mut gained),
                        BoundBody::Construct(call) => {
                            self.construct(rule, call, Start::Node(node), &mut gained)
                        }
                    };
                    outcome.map_err(|halt| firing.error(rule, Some(node), halt))?;
                }
            }
            (&Work::FromTriples(seed, triples, focus), BoundBody::Construct(call)) => {
                for &triple in triples {
                    let outcome =
                        self.construct(rule, call, Start::Triple(seed, triple, focus), &mut gained);
                    outcome.map_err(|halt| firing.error(rule, None, halt))?;
                }
            }
            _ => unreachable!("only a query has seeds"),
        }
        self.add_grounds(rule, &mut gained)?;
        Ok(gained)
    }

    fn construct(
        &mut self,
        rule: &BoundRule<'_>,
        call: &BoundCall<'_>,
        start: Start<'_>,
        gained: &mut Yield,
    ) -> Answer<()> {
        let (sieve, mut triples) = (&mut self.sieve, Vec::new());
        let want = if S::IS_ACTIVE { Want::Evidence } else { Want::Solutions };
        sieve.begin_run();
        let mut take = |mut solution: Solution<'_, '_>| {
            gained.solutions += 1;
            if rule.invents && !sieve.is_first_time(solution.fingerprint(), gained) {
                return Ok(());
            }
            solution.construct(&mut triples);
            triples
                .drain(..)
                .for_each(|triple| sieve.keep(triple, &|id| solution.term_of(id), gained));
            if S::IS_ACTIVE && gained.has_unexplained() {
                let ids = flattened(solution.evidence()?);
                gained.explain(solution.focus(), sieve.facts(ids));
            }
            sieve.check_room()
        };
        let outcome = self.evaluator.with_runner(|runner| match start {
            Start::Node(node) => call.run(runner, &[node], want, &mut take),
            Start::Triple(seed, triple, focus) => {
                let is_focus = &|node| focus.binary_search(&node).is_ok();
                runner.run_from(
                    (call.query, &call.given),
                    (seed, triple),
                    is_focus,
                    want,
                    &mut take,
                )
            }
        });
        // A run takes `Enough` for success.
        outcome.and_then(|()| self.sieve.check_room())
    }

    fn combine(
        &mut self,
        rule: &BoundRule<'_>,
        parts: &[BoundExpression<'_>; 3],
        focus: TermId,
        gained: &mut Yield,
    ) -> Answer<()> {
        let (program, sieve) = (self.firing.program, &mut self.sieve);
        let (stored, mut computed) = (program.universe.count(), Vec::new());
        let mut lists = [const { Vec::new() }; 3];
        for (place, (list, part)) in lists.iter_mut().zip(parts).enumerate() {
            let nodes = self.evaluator.nodes(part, &Node::Stored(focus))?;
            list.extend(nodes.into_iter().filter(|node| fits(place, node, &program.universe)).map(
                |node| match node {
                    Node::Stored(id) => id,
                    Node::Computed(term) => {
                        computed.push(term);
                        TermId((stored + computed.len() - 1) as u32)
                    }
                },
            ));
        }
        let ([subjects, predicates, objects], premises) = (lists, S::take(&mut self.evaluator)?);
        let term_of = |id: TermId| computed[id.index() - stored].clone();
        sieve.begin_run();
        for &subject in &subjects {
            for triple in predicates
                .iter()
                .flat_map(|&own| objects.iter().map(move |&object| [subject, own, object]))
            {
                // What is left of a triple without its new terms stands for a solution.
                let rest = triple.map(|id| if id.index() < stored { id } else { TermId::ABSENT });
                let number = || {
                    rest.iter().fold(u128::from(focus.0), |all, id| all << 32 | u128::from(id.0))
                };
                if !rule.invents || rest == triple || sieve.is_first_time(number(), gained) {
                    sieve.keep(triple, &term_of, gained);
                }
                program.monitor.check()?;
                sieve.check_room()?;
            }
        }
        if S::IS_ACTIVE && gained.has_unexplained() {
            gained.explain(focus, sieve.facts(premises));
        }
        Ok(())
    }

    /// Notes why the rule applied to the focus nodes that gave something.
    fn add_grounds(&mut self, rule: &BoundRule<'_>, gained: &mut Yield) -> Result<()> {
        let Some(target) = rule.target else { return Ok(()) };
        let mut grounds = HashMap::default();
        for &Use { focus, .. } in &gained.uses {
            if let Entry::Vacant(entry) = grounds.entry(focus) {
                for op in [target].into_iter().chain(rule.condition) {
                    self.evaluator.wanting(Wanted::IF_TRUE, |this| this.holds(op, focus))?;
                }
                let triples = S::take(&mut self.evaluator)?;
                entry.insert(self.sieve.facts(triples));
            }
        }
        gained.grounds = grounds;
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Start<'a> {
    Node(TermId),
    Triple(&'a Seed, Fact, &'a Nodes),
}

/// Whether `node` may be the subject, predicate or object of a triple.
fn fits(place: usize, node: &Node, terms: &impl Terms) -> bool {
    let (is_iri, is_blank) = match node {
        &Node::Stored(id) => (terms.kind_id(id) == KindId::IRI, terms.kind_id(id) == KindId::BLANK),
        Node::Computed(term) => (term.is_named_node(), term.is_blank_node()),
    };
    [is_iri || is_blank, is_iri, true][place]
}
