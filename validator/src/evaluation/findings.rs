//! Evaluating a shape constraint by constraint, to find its validation results.

use super::evidence::Sink;
use super::program::{Op, OpId, Program};
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::*;
use crate::shapes::schema::Scope;
use crate::{Error, ErrorKind};
use foldhash::HashSet;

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
            verdict &= self.report_constraint(constraint, focus, findings)?;
        }
        self.sink.discard(!verdict, mark);
        if let Some(values) = shape.all_values.filter(|_| verdict && self.sink.wants(true)) {
            self.holds(program.op(values), focus)?;
        }
        Ok(verdict)
    }

    pub fn report_constraint(
        &mut self,
        id: ConstraintId,
        focus: TermId,
        findings: &mut Findings,
    ) -> Outcome {
        let program = self.program;
        let constraint = &program.schema[id];
        let op = program.op(constraint.formula);
        let is_on_path = program.schema[constraint.shape].path != PathId::IDENTITY;
        let verdict = match (constraint.scope, &program[op]) {
            (Scope::Focus, _) => self.report_value_set(op, focus, &mut findings.offences)?,
            (scope, Op::Quantified(all)) if is_on_path => {
                let mark = self.sink.mark();
                if all.sweep.is_some() && self.swept(op, focus)? == Some(true) {
                    return Ok(true);
                }
                self.sink.discard(false, mark);
                let values = self.values(all.route, focus)?;
                self.count_values(&values, values.count(), true, |this, value| {
                    this.report_value(scope, all.body, value, findings)
                })?
            }
            (Scope::Nested(shape, _), _) if program.schema[shape].is_leaf => {
                self.report_shape(shape, focus, findings)?
            }
            (scope, _) => self.report_value(scope, op, focus, findings)?,
        };
        if !verdict {
            let finding =
                |offence| Finding { focus, constraint: id, offence, details: Box::default() };
            findings.list.extend(findings.offences.drain(..).map(finding));
        }
        Ok(verdict)
    }

    #[inline]
    fn report_value(
        &mut self,
        scope: Scope,
        test: OpId,
        value: TermId,
        findings: &mut Findings,
    ) -> Outcome {
        if self.holds(test, value)? {
            return Ok(true);
        }
        let program = self.program;
        match scope {
            Scope::Nested(shape, _) => findings.pending.push((shape, value)),
            Scope::EachValue(test)
                if let (Formula::Closed(_), Op::Closed(allowed)) =
                    (&program.schema[test], &program[program.op(test)]) =>
            {
                self.is_closed(allowed, value, Some(&mut findings.offences));
            }
            _ => findings.offences.push(Offence::of(value)),
        }
        Ok(false)
    }

    #[inline]
    fn report_value_set(
        &mut self,
        op: OpId,
        focus: TermId,
        offences: &mut Vec<Offence>,
    ) -> Outcome {
        let program = self.program;
        let count = match program[op] {
            Op::Pair(relation, route, other) => {
                return self.relates(relation, route, other, focus, Some(offences));
            }
            Op::UniqueLang(route) => {
                return self.has_unique_languages(route, focus, Some(offences));
            }
            _ if self.holds(op, focus)? => return Ok(true),
            Op::Not(too_many) => too_many,
            _ => op,
        };
        let remark = match &program[count] {
            Op::Quantified(count) if count.body == OpId::TRUE && count.sweep.is_none() => {
                Remark::Count(self.values(count.route, focus)?.count() as u32)
            }
            _ => Remark::None,
        };
        offences.push(Offence { value: TermId::ABSENT, remark });
        Ok(false)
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
