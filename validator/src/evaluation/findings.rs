//! Validation results. A shape is evaluated constraint by constraint, and one that fails is
//! asked which values are to blame.

use super::evidence::Sink;
use super::program::{Op, OpId, Program};
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::*;
use crate::shapes::schema::Scope;
use crate::{Error, ErrorKind};
use foldhash::HashSet;
use oxrdf::{Literal, NamedNode, Term};

/// The causes under one result go this deep, and no more than this many shapes are opened.
const DETAIL_DEPTH: usize = 32;
const DETAIL_SHAPES: usize = 1_000;

/// A validation result, in ids.
#[derive(Debug, Clone)]
pub struct Finding {
    pub focus: TermId,
    pub constraint: ConstraintId,
    pub offence: Offence,
    pub details: Box<[Finding]>,
}

#[derive(Debug, Clone)]
pub struct Offence {
    /// [`TermId::ABSENT`] if no single value is at fault.
    pub value: TermId,
    pub remark: Remark,
}

impl Offence {
    pub(super) fn of(value: TermId) -> Self {
        Self { value, remark: Remark::None }
    }
}

/// What a result has to say besides its value.
#[derive(Debug, Clone)]
pub enum Remark {
    None,
    /// The number of values, for a count that is wrong.
    Count(u32),
    /// A value whose language is repeated.
    Language(TermId),
    /// The predicate that a closed shape does not allow.
    Predicate(TermId),
    /// The other value of a pair that is out of order.
    Against(TermId),
    Solution(Box<Solution>),
}

/// What a SPARQL query says of a result. Its value may be a term that the query computed.
#[derive(Debug, Clone)]
pub struct Solution {
    pub value: Option<Term>,
    pub path: Option<NamedNode>,
    pub messages: Vec<Literal>,
}

/// The results of one target, as they are being found.
#[derive(Default)]
pub struct Findings {
    pub list: Vec<Finding>,
    /// Nested property shapes that failed at a value, and whose results are still to be found.
    pending: Vec<(ShapeId, TermId)>,
    offences: Vec<Offence>,
}

impl<S: Sink> Evaluator<'_, S> {
    /// Like [`Self::holds`] for a whole shape, and adds its results to `findings`.
    pub fn report(&mut self, shape: ShapeId, focus: TermId, findings: &mut Findings) -> Outcome {
        let first = findings.list.len();
        let verdict = self.report_shape(shape, focus, findings)?;
        if findings.pending.is_empty() {
            return Ok(verdict);
        }
        // `sh:property` may lead round a cycle in the data; a recursive shape reports once.
        let mut reported: HashSet<_> = [(shape, focus)].into_iter().collect();
        let mut rounds = 0;
        findings.pending.reverse();
        while let Some((shape, node)) = findings.pending.pop() {
            rounds += 1;
            if rounds.max(findings.list.len() - first) > RESULTS_PER_TARGET {
                return Err(too_many_results(self.program, focus));
            }
            self.check_monitor()?;
            if self.program.schema.analysis.heads[shape.index()].is_none()
                || reported.insert((shape, node))
            {
                let waiting = findings.pending.len();
                self.wanting([false; 2], |this| this.report_shape(shape, node, findings))?;
                findings.pending[waiting..].reverse();
            }
        }
        Ok(verdict)
    }

    fn report_shape(&mut self, shape: ShapeId, focus: TermId, findings: &mut Findings) -> Outcome {
        let program = self.program;
        let shape = &program.schema[shape];
        let mark = self.sink.mark();
        let mut verdict = true;
        for &constraint in &shape.constraints {
            if !self.holds(program.op(program.schema[constraint].formula), focus)? {
                verdict = false;
                self.wanting([false; 2], |this| this.blame(constraint, focus, findings))?;
            }
        }
        self.sink.discard(!verdict, mark);
        if let Some(values) = shape.all_values.filter(|_| verdict && self.sink.wants(true)) {
            self.holds(program.op(values), focus)?;
        }
        Ok(verdict)
    }

    /// Finds the results of a constraint that fails.
    fn blame(&mut self, id: ConstraintId, focus: TermId, findings: &mut Findings) -> Outcome<()> {
        let (program, constraint) = (self.program, &self.program.schema[id]);
        let path = program.schema[constraint.shape].path;
        match constraint.scope {
            Scope::Focus => {
                self.blame_value_set(program.op(constraint.formula), focus, &mut findings.offences)?
            }
            Scope::Nested(shape, _)
                if path == PathId::IDENTITY && program.schema[shape].is_leaf =>
            {
                self.report_shape(shape, focus, findings)?;
            }
            Scope::EachValue(test) | Scope::Nested(_, test) => {
                let values = self.values(program.route_of(path), focus)?;
                for value in values.iter() {
                    // A value that is the only one has failed already.
                    if values.count() == 1 || !self.holds(program.op(test), value)? {
                        self.blame_value(constraint.scope, test, value, findings);
                    }
                }
            }
        }
        let finding = |offence| Finding { focus, constraint: id, offence, details: Box::default() };
        findings.list.extend(findings.offences.drain(..).map(finding));
        Ok(())
    }

    fn blame_value(
        &mut self,
        scope: Scope,
        test: FormulaId,
        value: TermId,
        findings: &mut Findings,
    ) {
        let program = self.program;
        match (scope, &program.schema[test], &program[program.op(test)]) {
            (Scope::Nested(shape, _), ..) => findings.pending.push((shape, value)),
            (_, Formula::Closed(_), Op::Closed(allowed)) => {
                self.is_closed(allowed, value, Some(&mut findings.offences));
            }
            _ => findings.offences.push(Offence::of(value)),
        }
    }

    fn blame_value_set(
        &mut self,
        op: OpId,
        focus: TermId,
        offences: &mut Vec<Offence>,
    ) -> Outcome<()> {
        let program = self.program;
        let count = match program[op] {
            Op::Pair(relation, route, other) => {
                return self.relates(relation, route, other, focus, Some(offences)).map(drop);
            }
            Op::UniqueLang(route) => {
                return self.has_unique_languages(route, focus, Some(offences)).map(drop);
            }
            Op::Query(ref call) => {
                return self.satisfies_query(call, focus, Some(offences)).map(drop);
            }
            Op::Not(too_many) => too_many,
            _ => op,
        };
        let remark = match &program[count] {
            // Counting the values of a complex path could cost far more than the verdict did.
            Op::Quantified(count) if count.body == OpId::TRUE && count.sweep.is_none() => {
                Remark::Count(self.values(count.route, focus)?.count() as u32)
            }
            _ => Remark::None,
        };
        offences.push(Offence { value: TermId::ABSENT, remark });
        Ok(())
    }

    /// Gives `finding` the results of the shapes that it rests on, as `sh:detail`.
    pub(super) fn add_details(&mut self, finding: &mut Finding) -> Outcome<()> {
        let mut opened =
            [(self.program.schema[finding.constraint].shape, finding.focus)].into_iter().collect();
        self.wanting([false; 2], |this| this.add_nested_details(finding, DETAIL_DEPTH, &mut opened))
    }

    fn add_nested_details(
        &mut self,
        finding: &mut Finding,
        depth: usize,
        opened: &mut HashSet<(ShapeId, TermId)>,
    ) -> Outcome<()> {
        let (program, schema) = (self.program, self.program.schema);
        let constraint = &schema[finding.constraint];
        let (test, values) = match (constraint.scope, &schema[constraint.formula]) {
            _ if depth == 0 => return Ok(()),
            (Scope::EachValue(test), _) => (test, vec![finding.offence.value]),
            (Scope::Focus, &Formula::Quantified(_, path, body)) if body != FormulaId::TRUE => {
                (body, self.values(program.route_of(path), finding.focus)?.iter().collect())
            }
            _ => return Ok(()),
        };
        let mut details = Findings::default();
        for value in values {
            for &formula in [test].iter().chain(schema[test].members()) {
                if let Formula::Shape(shape) = schema[formula]
                    && opened.len() < DETAIL_SHAPES
                    && !self.holds(program.op(formula), value)?
                    && opened.insert((shape, value))
                {
                    self.report(shape, value, &mut details)?;
                }
            }
        }
        for detail in &mut details.list {
            self.add_nested_details(detail, depth - 1, opened)?;
        }
        finding.details = details.list.into();
        Ok(())
    }
}

#[cold]
pub(super) fn too_many_results(program: &Program<'_>, focus: TermId) -> Error {
    let message =
        format!("the results for {} pass the limit of {RESULTS_PER_TARGET}", program.show(focus));
    Error::new(ErrorKind::Limit, message)
}
