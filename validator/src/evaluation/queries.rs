//! SPARQL constraints, constraint components and targets. They have no evidence.

use super::evidence::Sink;
use super::findings::{Offence, Remark, Solution, too_many_results};
use super::program::{Program, Route};
use super::verdict::Verdict;
use super::{Evaluator, Outcome};
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::{CallId, PathId};
use crate::shapes::schema::Call;
use crate::{Error, ErrorKind, Monitor};
use oxrdf::{Literal, Term};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_query::{self as query, Dataset, Form, ShapesView};
use spareval::{QueryEvaluationError, QueryResults, QuerySolution};

/// A query with its arguments, bound to one graph.
pub struct BoundCall<'a> {
    call: &'a Call,
    /// `$this` and `$value` are filled in for each run.
    bindings: Vec<TermId>,
    required: Vec<TermId>,
    route: Route,
}

impl<'a> BoundCall<'a> {
    pub(super) fn new(id: CallId, program: &mut Program<'a>) -> Self {
        let (schema, call) = (program.schema, &program.schema[id]);
        program.runs_queries = true;
        if call.query.reads_shapes_graph && program.shapes_view.is_none() {
            program.shapes_view = Some(ShapesView::new(&schema.graph, &mut program.universe));
        }
        let bindings = call.query.bound.iter().map(|variable| match variable.as_str() {
            query::CURRENT_SHAPE => program.constant(&schema[call.shape].node),
            query::SHAPES_GRAPH => ShapesView::name(&mut program.universe),
            _ => (call.arguments.iter().find(|(name, _)| name == variable))
                .map_or(TermId::ABSENT, |(_, value)| program.constant(value)),
        });
        Self {
            call,
            bindings: bindings.collect(),
            required: call
                .query
                .required
                .iter()
                .map(|predicate| program.store.id(predicate))
                .collect(),
            route: if call.query.form == Form::Ask {
                program.route(schema[call.shape].path)
            } else {
                Route::Identity
            },
        }
    }

    /// The nodes that a target's query selects.
    pub(super) fn targets(&self, program: &Program<'_>, monitor: &Monitor) -> Outcome<Vec<Term>> {
        self.run(program, &self.bindings, monitor, |results| {
            let solutions =
                solutions(results).map(|solution| Ok(solution?.get(query::THIS).cloned()));
            solutions.filter_map(Result::transpose).collect()
        })
    }

    fn run<T>(
        &self,
        program: &Program<'_>,
        bindings: &[TermId],
        monitor: &Monitor,
        read: impl FnOnce(QueryResults<'_>) -> Result<T, QueryEvaluationError>,
    ) -> Outcome<T> {
        let (universe, inverse, shapes) =
            (&program.universe, &program.full_inverse, program.shapes_view.as_ref());
        let outcome =
            self.call.query.run(Dataset { universe, inverse, shapes, bindings, monitor }, read);
        // Inside a filter, the error that cancels a query would only count as false.
        monitor.check()?;
        outcome.map_err(|cause| self.failure(program, &format!("its query failed: {cause}")))
    }

    fn failure(&self, program: &Program<'_>, cause: &str) -> Error {
        let (schema, shape) = (program.schema, self.call.shape);
        Error::new(ErrorKind::Evaluation, format!("shape {}: {cause}", schema.label(shape)))
            .at(schema.locate(shape))
    }

    /// The result that a solution, or a value that an `ASK` refuses, stands for.
    fn offence(
        &self,
        program: &Program<'_>,
        bindings: &[TermId],
        solution: Option<&QuerySolution>,
    ) -> Offence {
        let get = |name: &str| {
            let given = || {
                Some(program.universe.term(
                    bindings[self.call.query.bound.iter().position(|own| own.as_str() == name)?],
                ))
            };
            solution.and_then(|solution| solution.get(name).cloned()).or_else(given)
        };
        let selected = |name: &str| solution.and_then(|solution| solution.get(name).cloned());
        let is_node_shape = program.schema[self.call.shape].path == PathId::IDENTITY;
        let messages = match selected("message") {
            Some(Term::Literal(message)) => vec![message],
            _ => self.call.messages.iter().map(|template| fill(template, &get, program)).collect(),
        };
        let value = if solution.is_some() { selected(query::VALUE) } else { get(query::VALUE) };
        let value = value.or_else(|| get(query::THIS).filter(|_| is_node_shape));
        let path = selected("path").and_then(|path| path.try_into().ok());
        Offence {
            value: TermId::ABSENT,
            remark: Remark::Solution(Box::new(Solution { value, path, messages })),
        }
    }
}

fn solutions(
    results: QueryResults<'_>,
) -> impl Iterator<Item = Result<QuerySolution, QueryEvaluationError>> {
    if let QueryResults::Solutions(solutions) = results { Some(solutions) } else { None }
        .into_iter()
        .flatten()
}

/// Replaces each `{?name}` and `{$name}` that has a value.
fn fill(template: &Literal, get: &dyn Fn(&str) -> Option<Term>, program: &Program<'_>) -> Literal {
    let mut pieces = template.value().split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let placeholder = piece.strip_prefix(['?', '$']).and_then(|rest| rest.split_once('}'));
        match placeholder.and_then(|(name, rest)| Some((get(name)?, rest))) {
            Some((Term::Literal(literal), rest)) => text.extend([literal.value(), rest]),
            Some((term, rest)) => text.extend([
                &*shapefrag_graph::terms::text::show(term.as_ref(), program.prefixes()),
                rest,
            ]),
            None => text.extend(["{", piece]),
        }
    }
    match template.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => Literal::new_typed_literal(text, template.datatype()),
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn satisfies_query(
        &mut self,
        call: &BoundCall<'_>,
        focus: TermId,
        offences: Option<&mut Vec<Offence>>,
    ) -> Outcome {
        match self.run_query(call, focus, offences) {
            Err(cause) if cause.kind() == ErrorKind::Evaluation => Ok(self.undecided(|_| cause)),
            outcome => outcome.map(Verdict::from),
        }
    }

    fn run_query(
        &mut self,
        call: &BoundCall<'_>,
        focus: TermId,
        mut offences: Option<&mut Vec<Offence>>,
    ) -> Outcome<bool> {
        let (program, monitor) = (self.program, self.monitor);
        if call
            .required
            .iter()
            .any(|&predicate| program.store.values(focus, predicate).edges.is_empty())
        {
            return Ok(true);
        }
        self.steps += 1_000;
        let mut bindings = call.bindings.clone();
        bindings[0] = focus;
        let mut verdict = true;
        if call.call.query.form == Form::Ask {
            for value in self.values(call.route, focus)?.iter() {
                bindings[1] = value;
                if !call.run(program, &bindings, monitor, |answer| {
                    Ok(matches!(answer, QueryResults::Boolean(true)))
                })? {
                    let Some(offences) = &mut offences else { return Ok(false) };
                    offences.push(call.offence(program, &bindings, None));
                    verdict = false;
                }
            }
            return Ok(verdict);
        }
        // Any solution may report a failure, so all are read even for a verdict alone.
        let mut count = 0;
        let has_failure = call.run(program, &bindings, monitor, |results| {
            for solution in solutions(results).take(RESULTS_PER_TARGET + 1) {
                let solution = solution?;
                if solution.get("failure") == Some(&Literal::from(true).into()) {
                    return Ok(true);
                }
                count += 1;
                offences.iter_mut().for_each(|offences| {
                    offences.push(call.offence(program, &bindings, Some(&solution)))
                });
            }
            Ok(false)
        })?;
        match count {
            _ if has_failure => Err(call.failure(
                program,
                &format!("its query reports a failure for {}", program.show(focus)),
            )),
            0..=RESULTS_PER_TARGET => Ok(count == 0),
            _ => Err(too_many_results(program, focus)),
        }
    }
}
