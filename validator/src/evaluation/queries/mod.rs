//! SPARQL constraints, constraint components and targets.
//!
//! | Query | Evidence that it holds | Evidence that it fails |
//! | --- | --- | --- |
//! | `SELECT` | what keeps it from having a solution | the triples of its solutions |
//! | `ASK` | each value, with the triples of a solution | the values without one, and what keeps them so |
//! | target | the triples of the solutions for the node | |

mod results;

use super::evidence::Sink;
use super::findings::{Offences, too_many_results};
use super::program::{Program, Route};
use super::verdict::Verdict;
use super::{Evaluator, Outcome};
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::CallId;
use crate::shapes::calls::{self, Call, Role};
use crate::{Error, ErrorKind};
use foldhash::{HashMap, HashSet};
use oxrdf::{Literal, Term};
use results::Columns;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::{OnDemand, lock};
use shapefrag_query::{Evidence, Halt, QueryId, Runner, Solution, Want};

/// Of so many solutions of an `ASK`, the least is cited, so that their order plays no part.
const SOLUTIONS_TO_CHOOSE_FROM: usize = 100;

pub type Answer<T> = Result<T, Halt>;

/// A query with its arguments, bound to one graph.
pub struct BoundCall<'a> {
    id: CallId,
    pub(crate) call: &'a Call,
    pub(crate) query: QueryId,
    /// `$this` and `$value` are filled in for each run.
    pub(crate) given: Vec<TermId>,
    route: Route,
    columns: Columns,
    may_fail: bool,
    /// For a target: the evidence for each node that it selects.
    selected: OnDemand<HashMap<TermId, Evidence>>,
}

impl<'a> BoundCall<'a> {
    pub(crate) fn new(id: CallId, program: &mut Program<'a>) -> Self {
        let (schema, call) = (program.schema, &program.schema[id]);
        let shapes_graph = program.universe.intern(calls::SHAPES_GRAPH_NAME);
        let query = program.bind_query(&call.query);
        if let (true, Some(dataset)) =
            (call.query.reads(call.role.given().len() - 1), &mut program.dataset)
        {
            dataset.annex(shapes_graph, &schema.graph, &mut program.universe);
        }
        call.annotations
            .iter()
            .flat_map(|own| &own.defaults)
            .for_each(|term| _ = program.constant(term));
        let mut given = vec![TermId::ABSENT; call.role.varying()];
        given.extend([program.constant(&schema[call.shape].node), shapes_graph]);
        given.extend(call.arguments.iter().map(|(_, value)| program.constant(value)));
        let route = if call.role == Role::Ask {
            program.route(schema[call.shape].path)
        } else {
            Route::Identity
        };
        Self {
            id,
            call,
            query,
            given,
            route,
            columns: Columns::of(call),
            may_fail: call.may_fail(),
            selected: OnDemand::default(),
        }
    }

    /// The nodes that a target's query selects: those that have ids, and those that it computed.
    pub(crate) fn targets(&self, program: &Program<'_>) -> Outcome<(Vec<TermId>, Vec<Term>)> {
        let (mut stored, mut computed) = (Vec::new(), Vec::new());
        let mut runner = program.runner();
        let outcome =
            runner.run(self.query, self.given.iter().copied(), Want::Solutions, &mut |solution| {
                match self.columns.this.and_then(|this| Some((this, solution.id(this)?))) {
                    Some((_, id)) if id.index() < program.nodes() => stored.push(id),
                    Some((this, _)) => computed.extend(solution.term(this)),
                    None => {}
                }
                Ok(())
            });
        program.options.steps.add(runner.steps());
        outcome.map(|()| (stored, computed)).map_err(|halt| self.error(program, halt, None))
    }

    /// The triples that keep a target's query from selecting more nodes in a part of the graph.
    pub(super) fn exclusions(&self, program: &Program<'_>) -> Outcome<Evidence> {
        if !self.call.query.is_fragile() {
            return Ok(Evidence::default());
        }
        let mut runner = program.runner();
        let outcome = self.run(&mut runner, &[], Want::Evidence, &mut |_| Ok(()));
        outcome
            .and_then(|()| runner.evidence_of_no_others())
            .map_err(|halt| self.error(program, halt, None))
    }

    #[cold]
    fn error(&self, program: &Program<'_>, halt: Halt, focus: Option<TermId>) -> Error {
        let (schema, shape) = (program.schema, self.call.shape);
        let node = focus.map(|focus| format!(" for {}", program.show(focus))).unwrap_or_default();
        let cause = match halt {
            Halt::Error(error) => return error,
            Halt::Fault(cause) if cause.is_empty() => format!("its query reports a failure{node}"),
            Halt::Fault(cause) => format!("its query has no answer{node}: {cause}"),
            Halt::Enough => unreachable!("a run that has had enough succeeds"),
        };
        Error::new(ErrorKind::Evaluation, format!("shape {}: {cause}", schema.label(shape)))
            .at(schema.locate(shape))
    }
}

/// The triples of `evidence` and of its large parts.
pub fn flattened(Evidence { mut triples, mut shared }: Evidence) -> Vec<TripleId> {
    let mut seen = HashSet::default();
    while let Some((number, piece)) = shared.pop() {
        if seen.insert(number) {
            triples.extend(&piece.triples);
            shared.extend(piece.shared.iter().cloned());
        }
    }
    triples
}

impl Program<'_> {
    fn runner(&self) -> Runner<'_> {
        Runner::new(self.dataset.as_ref().expect("a query is bound"), &self.universe, self.monitor)
    }
}

impl<'a, S: Sink> Evaluator<'a, S> {
    pub(super) fn satisfies_query(
        &mut self,
        call: &BoundCall<'_>,
        focus: TermId,
        offences: Offences<'_>,
    ) -> Outcome {
        let answer = match call.call.role {
            Role::Select => self.has_no_solutions(call, focus, offences),
            Role::Ask => self.holds_for_each_value(call, focus, offences),
            Role::Target => return self.is_selected(call, focus),
            Role::Nodes | Role::Test | Role::Construct => unreachable!("these are in no formula"),
        };
        self.settle(call, focus, answer)
    }

    fn settle(&mut self, call: &BoundCall<'_>, focus: TermId, answer: Answer<Verdict>) -> Outcome {
        match answer {
            Err(Halt::Error(error)) => Err(error),
            Err(halt) => Ok(self.undecided(|program| call.error(program, halt, Some(focus)))),
            Ok(verdict) => Ok(verdict),
        }
    }

    #[inline]
    pub(crate) fn with_runner<T>(&mut self, work: impl FnOnce(&mut Runner<'a>) -> T) -> T {
        let runner = self.runner.get_or_insert_with(|| Box::new(self.program.runner()));
        let steps = runner.steps();
        let outcome = work(runner);
        self.steps += 1 + runner.steps() - steps;
        outcome
    }

    fn has_no_solutions(
        &mut self,
        call: &BoundCall<'_>,
        focus: TermId,
        offences: Offences<'_>,
    ) -> Answer<Verdict> {
        let program = self.program;
        let kept = program.query_evidence.as_ref();
        let wants_solutions = self.sink.wants(false) || kept.is_some() && offences.is_some();
        let wants_bars = self.sink.wants(true) && call.call.query.is_fragile();
        if let Some(kept) = kept.filter(|_| wants_solutions && offences.is_none())
            && let Some(evidence) = lock(kept).get(&(call.id, focus)).cloned()
        {
            self.cite_query(false, &evidence);
            return Ok(Verdict::False);
        }
        let want = if wants_solutions || wants_bars { Want::Evidence } else { Want::Solutions };
        let (is_kept, reads_all) =
            (kept.filter(|_| offences.is_some()), wants_solutions || offences.is_some());
        let (holds, evidence) = self.with_runner(|runner| {
            let holds = call.select(runner, program, focus, want, reads_all, offences)?;
            let evidence = match holds {
                true if wants_bars => Some(runner.evidence_of_no_others()?),
                false if wants_solutions => Some(runner.evidence_of_solutions()?),
                _ => None,
            };
            Ok::<_, Halt>((holds, evidence))
        })?;
        if let Some(evidence) = evidence {
            self.cite_query(holds, &evidence);
            is_kept
                .into_iter()
                .for_each(|kept| _ = lock(kept).insert((call.id, focus), evidence.clone()));
        }
        Ok(holds.into())
    }

    fn holds_for_each_value(
        &mut self,
        call: &BoundCall<'_>,
        focus: TermId,
        mut offences: Offences<'_>,
    ) -> Answer<Verdict> {
        let (program, values) = (self.program, self.values(call.route, focus)?);
        let want = if self.sink.wants(true) || self.sink.wants(false) {
            Want::Evidence
        } else {
            Want::Solutions
        };
        let (mark, mut verdict, mut verdicts) = (self.sink.mark(), Verdict::True, Vec::new());
        for value in values.iter() {
            let answer = self.with_runner(|runner| call.ask(runner, program, [focus, value], want));
            let answer = answer.map(|(holds, evidence)| {
                self.cite_query(holds, &evidence);
                Verdict::from(holds)
            });
            let own = self.settle(call, focus, answer)?;
            verdict = verdict.and(own);
            verdicts.extend((want == Want::Evidence).then_some(own));
            match &mut offences {
                Some(offences) if own == Verdict::False => {
                    offences.push(call.offence(program, [focus, value], None))
                }
                None if verdict == Verdict::False && !self.sink.wants(false) => break,
                _ => {}
            }
        }
        self.sink.keep(verdict, mark);
        if let Some(holds) = verdict.decided() {
            self.cite_values(
                holds,
                &values,
                (0..verdicts.len()).filter(|&index| verdicts[index] == verdict),
            );
        }
        Ok(self.with_sources(call.route, focus, verdict)?)
    }

    /// Only evidence asks for this. The query runs once more for it, for all its nodes.
    fn is_selected(&mut self, call: &BoundCall<'_>, node: TermId) -> Outcome {
        let program = self.program;
        let selected = call.selected.get_or_make(|| {
            let mut selected: HashMap<_, Evidence> = HashMap::default();
            let mut take = |mut solution: Solution<'_, '_>| {
                if let Some(id) = call.columns.this.and_then(|this| solution.id(this)) {
                    selected.entry(id).or_default().add(solution.evidence()?);
                }
                Ok(())
            };
            let outcome =
                self.with_runner(|runner| call.run(runner, &[], Want::Evidence, &mut take));
            outcome.map(|()| selected).map_err(|halt| call.error(program, halt, None))
        })?;
        selected.get(&node).into_iter().for_each(|evidence| self.cite_query(true, evidence));
        Ok(selected.contains_key(&node).into())
    }
}

impl BoundCall<'_> {
    pub(crate) fn run(
        &self,
        runner: &mut Runner<'_>,
        varying: &[TermId],
        want: Want,
        take: &mut dyn FnMut(Solution<'_, '_>) -> Answer<()>,
    ) -> Answer<()> {
        let given = varying.iter().chain(&self.given[varying.len()..]).copied();
        runner.run(self.query, given, want, take)
    }

    /// Whether there is no solution.
    fn select(
        &self,
        runner: &mut Runner<'_>,
        program: &Program<'_>,
        focus: TermId,
        want: Want,
        reads_all: bool,
        mut offences: Offences<'_>,
    ) -> Answer<bool> {
        // Any solution may be the one that fails, so their order must not decide.
        let (reads_all, mut count) = (reads_all || self.may_fail, 0);
        self.run(runner, &[focus], want, &mut |mut solution| {
            if self.columns.failure.and_then(|column| solution.term(column))
                == Some(Literal::from(true).into())
            {
                return Err(Halt::Fault("".into()));
            }
            count += 1;
            solution.cite();
            offences.iter_mut().for_each(|offences| {
                offences.push(self.offence(program, [focus, TermId::ABSENT], Some(&solution)))
            });
            match count {
                _ if !reads_all => Err(Halt::Enough),
                ..=RESULTS_PER_TARGET => Ok(()),
                _ => Err(too_many_results(program, focus).into()),
            }
        })?;
        Ok(count == 0)
    }

    /// The answer, and its evidence if that is wanted.
    fn ask(
        &self,
        runner: &mut Runner<'_>,
        program: &Program<'_>,
        varying: [TermId; 2],
        want: Want,
    ) -> Answer<(bool, Evidence)> {
        let (mut count, mut solutions) = (0, Vec::new());
        self.run(runner, &varying, want, &mut |mut solution| {
            count += 1;
            let is_wanted = want == Want::Evidence && count <= SOLUTIONS_TO_CHOOSE_FROM;
            if is_wanted {
                solutions.push(solution.evidence()?);
            }
            if is_wanted || self.may_fail { Ok(()) } else { Err(Halt::Enough) }
        })?;
        let texts = |evidence: &Evidence| {
            let triples = program.store.triples(evidence.triples.iter().copied());
            let mut texts: Vec<_> =
                triples.map(|triple| triple.map(|term| program.store.terms.text(term))).collect();
            texts.sort_unstable();
            (texts.len(), texts)
        };
        let evidence = match solutions.len() {
            0 if want == Want::Evidence => Some(runner.evidence_of_no_others()?),
            0 | 1 => solutions.pop(),
            _ => solutions.into_iter().min_by_key(texts),
        };
        Ok((count > 0, evidence.unwrap_or_default()))
    }
}
