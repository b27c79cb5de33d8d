//! Validation results. A shape is evaluated constraint by constraint, and one that fails is
//! asked which values are to blame.

use super::derived::Derived;
use super::evidence::Sink;
use super::memory::STEPS_WORTH_KEEPING;
use super::options::Options;
use super::program::{Op, OpId, Program, Route};
use super::quantifiers::Quantified;
use super::verdict::{Verdict, Verdicts, Wanted};
use super::{Evaluator, Outcome};
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::*;
use crate::shapes::schema::Extent;
use crate::{Error, ErrorKind};
use foldhash::HashSet;
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::terms::TermId;

/// So many values that do not conform are listed before those that fail are told from the rest.
const FEW_VALUES: usize = 16;

/// A validation result, in ids.
#[derive(Debug, Clone)]
pub struct Finding {
    /// `sh:focusNode`.
    pub focus: TermId,
    /// The constraint that it fails.
    pub constraint: ConstraintId,
    /// What is at fault.
    pub offence: Offence,
    /// The results that it rests on.
    pub details: Box<[Finding]>,
}

/// What is at fault in one result.
#[derive(Debug, Clone)]
pub struct Offence {
    /// [`TermId::ABSENT`] if no single value is at fault.
    pub value: TermId,
    /// What else the result has to say.
    pub remark: Remark,
}

/// Where a constraint lists what is at fault, if that is asked for.
pub(super) type Offences<'o> = Option<&'o mut Vec<Offence>>;

impl Offence {
    pub(super) fn of(value: TermId) -> Self {
        Self { value, remark: Remark::None }
    }
}

/// What a result has to say besides its value.
#[derive(Debug, Clone)]
pub enum Remark {
    /// Nothing.
    None,
    /// The number of values, for a count that is wrong.
    Count(u32),
    /// A value whose language is repeated.
    Language(TermId),
    /// The predicate that a closed shape does not allow.
    Predicate(TermId),
    /// The other value of a pair that is out of order, the other target that has the same values,
    /// or the reifier that fails.
    Against(TermId),
    /// Nothing but the messages of this call of a query, as they stand.
    Call(CallId),
    /// What a query selected.
    Solution(Box<Solution>),
}

/// What a SPARQL query says of a result. Its value may be a term that the query computed.
#[derive(Debug, Clone)]
pub struct Solution {
    pub value: Option<Term>,
    pub path: Option<NamedNode>,
    pub messages: Vec<Literal>,
    pub annotations: Vec<(NamedNode, Term)>,
}

/// The results of one target, as they are being found.
#[derive(Default)]
pub(super) struct Findings {
    pub list: Vec<Finding>,
    /// The first part of the shape that has no verdict, and so no results.
    pub undecided: Option<(OpId, TermId)>,
    /// Nested property shapes that failed at a value, and whose results are still to be found.
    pending: Vec<Nested>,
}

/// A nested property shape, and a node that fails it.
pub(super) type Nested = (ShapeId, TermId);

/// Which results of nested shapes are sought.
#[derive(Clone, Copy)]
pub(super) enum Quota<'a> {
    /// All. Too many for one target are an error.
    All,
    /// Those up to the first that these options do not let pass.
    FirstFailure(&'a Options),
    /// So many in all, or a few more.
    Count(usize),
}

/// What is at fault where an operation fails.
#[derive(Clone, Default)]
pub(super) struct Blame {
    pub offences: Vec<Offence>,
    /// The quantifier and its node, if a value has no verdict.
    undecided: Option<(OpId, TermId)>,
}

/// How a shape comes to be applied to a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visit {
    /// As its target, which happens once.
    Target,
    /// Through another shape, perhaps from many nodes.
    Shared,
}

impl<S: Sink> Evaluator<'_, S> {
    /// Like [`Self::holds`] for a whole shape, and adds its results to `findings`.
    pub(super) fn report(
        &mut self,
        (shape, focus): Nested,
        visit: Visit,
        quota: Quota<'_>,
        findings: &mut Findings,
    ) -> Outcome {
        let first = findings.list.len();
        let verdict = self.report_shape(shape, focus, visit, findings)?;
        if !findings.pending.is_empty() {
            self.wanting(Wanted::NEITHER, |this| {
                this.report_nested((shape, focus), first, quota, findings)
            })?;
        }
        Ok(verdict)
    }

    /// Adds the results of the pending shapes to those of `root`, which start at `first`.
    fn report_nested(
        &mut self,
        root: Nested,
        first: usize,
        quota: Quota<'_>,
        findings: &mut Findings,
    ) -> Outcome<()> {
        let recurs = &self.program.schema.analysis.is_inside_itself;
        // `sh:property` may lead round a cycle in the data; a shape inside itself reports once.
        let mut reported: HashSet<_> = [root].into_iter().collect();
        // The last ones, which had no results and led on to just one other.
        let mut passed = Vec::new();
        let (mut rounds, mut checked) = (0, first);
        findings.pending.reverse();
        while let Some(next @ (shape, node)) = findings.pending.pop() {
            rounds += 1;
            let (found, waiting) = (findings.list.len(), findings.pending.len());
            let is_too_much = rounds.max(found - first) > RESULTS_PER_TARGET;
            match quota {
                Quota::FirstFailure(options)
                    if findings.list[checked..].iter().any(|own| options.fails_on(own)) =>
                {
                    break;
                }
                Quota::Count(most) if found >= most || is_too_much => break,
                _ if is_too_much => return Err(too_many_results(self.program, root.1)),
                _ => checked = found,
            }
            self.monitor.check()?;
            if !recurs[shape.index()] || reported.insert(next) {
                match self.short_cuts.get(&next) {
                    Some(&end) => findings.pending.push(end),
                    None => _ = self.report_shape(shape, node, Visit::Shared, findings)?,
                }
                findings.pending[waiting..].reverse();
            }
            let leads_on =
                matches!(findings.pending[waiting..], [(only, _)] if recurs[only.index()]);
            if leads_on
                && recurs[shape.index()]
                && findings.list.len() == found
                && findings.undecided.is_none()
            {
                passed.push(next);
            } else if self.strategy.caches.takes(passed.len() > STEPS_WORTH_KEEPING) {
                self.short_cuts.extend(passed.drain(..).map(|own| (own, next)));
            } else {
                passed.clear();
            }
        }
        findings.pending.clear();
        Ok(())
    }

    fn report_shape(
        &mut self,
        shape: ShapeId,
        focus: TermId,
        visit: Visit,
        findings: &mut Findings,
    ) -> Outcome {
        let program = self.program;
        let mark = self.sink.mark();
        let mut verdict = Verdict::True;
        for &(constraint, op) in program.checks(shape) {
            let own = match visit {
                // Nearly all are these, and here they need no call.
                Visit::Target if let Op::Property(property) = &program[op] => {
                    self.property(property, focus)?
                }
                Visit::Target => self.holds(op, focus)?,
                Visit::Shared => self.remembered(op, focus)?,
            };
            match own {
                Verdict::True => continue,
                Verdict::False => self.wanting(Wanted::NEITHER, |this| {
                    this.report_constraint(constraint, focus, visit, findings)
                })?,
                Verdict::Undecided => _ = findings.undecided.get_or_insert((op, focus)),
            }
            verdict = verdict.and(own);
        }
        self.sink.keep(verdict, mark);
        if verdict == Verdict::True
            && self.sink.wants(true)
            && let Some(values) = program.schema[shape].all_values
        {
            self.holds(program.op(values), focus)?;
        }
        Ok(verdict)
    }

    /// Finds the results of a constraint that fails.
    fn report_constraint(
        &mut self,
        id: ConstraintId,
        focus: TermId,
        visit: Visit,
        findings: &mut Findings,
    ) -> Outcome<()> {
        let (program, schema) = (self.program, self.program.schema);
        let (constraint, op) = (&schema[id], program.op(schema[id].formula));
        let is_node_shape = schema[constraint.shape].path == PathId::IDENTITY;
        let blame = match constraint.extent {
            Extent::Nested(shape, _) if is_node_shape && schema[shape].is_leaf => {
                return self.report_shape(shape, focus, visit, findings).map(drop);
            }
            Extent::Focus => self.blame_value_set(op, focus)?,
            _ if is_node_shape => Blame::of(Offence::of(focus)),
            _ => self.blame(op, focus)?,
        };
        findings.undecided = findings.undecided.or(blame.undecided);
        let finding = |offence| Finding { focus, constraint: id, offence, details: Box::default() };
        for offence in blame.offences {
            match constraint.extent {
                Extent::Nested(shape, _) => findings.pending.push((shape, offence.value)),
                Extent::EachValue(test) if let Formula::Closed(_) = schema[test] => {
                    let triples = self.blame(program.op(test), offence.value)?;
                    findings.list.extend(triples.offences.into_iter().map(finding));
                }
                Extent::EachValue(test)
                    if let Op::UniqueValues(unique) = &program[program.op(test)] =>
                {
                    let twin = self.twin(unique, offence.value)?.expect("that is why it fails");
                    // At a node shape, the draft's tests have the other target as the value.
                    let value = if is_node_shape { twin } else { offence.value };
                    findings.list.push(finding(Offence { value, remark: Remark::Against(twin) }));
                }
                _ => findings.list.push(finding(offence)),
            }
        }
        Ok(())
    }

    fn blame_value_set(&mut self, op: OpId, focus: TermId) -> Outcome<Blame> {
        let program = self.program;
        let count = match program[op] {
            Op::Not(too_many) => program.quantified(too_many),
            Op::Quantified(Quantified { route: Route::Derived(index), .. })
                if let Derived::Reifiers(predicate) = program.derived[index as usize] =>
            {
                let blame = self.blame(op, focus)?;
                let offences = self.reified_values(predicate, focus, &blame.offences);
                return Ok(Blame { offences, ..blame });
            }
            Op::Quantified(ref too_few) => too_few,
            _ => return self.blame(op, focus),
        };
        let remark = match count.route {
            // Counting the values of a complex path could cost far more than the verdict did.
            route if count.body == OpId::TRUE && !matches!(route, Route::Complex(_)) => {
                Remark::Count(self.values(route, focus)?.count() as u32)
            }
            _ => Remark::None,
        };
        Ok(Blame::of(Offence { value: TermId::ABSENT, remark }))
    }

    /// What is at fault where `op` fails; for a quantifier, the values that fail its body.
    pub(super) fn blame(&mut self, op: OpId, node: TermId) -> Outcome<Blame> {
        if let Some(blame) = self.blames.get(&(op, node)) {
            return Ok(blame.clone());
        }
        let find = |this: &mut Self| this.find_blame(op, node);
        let (blame, is_kept) = self.is_worth_keeping(find, |blame| blame.offences.len())?;
        if is_kept {
            self.blames.insert((op, node), blame.clone());
        }
        Ok(blame)
    }

    fn find_blame(&mut self, op: OpId, node: TermId) -> Outcome<Blame> {
        let mut blame = Blame::default();
        let offences = Some(&mut blame.offences);
        match self.program[op] {
            Op::Pair(relation, route, other) => {
                _ = self.relates(relation, route, other, node, offences)?
            }
            Op::UniqueLang(route) => _ = self.has_unique_languages(route, node, offences)?,
            Op::Closed(ref closed) => _ = self.is_closed(closed, node, offences),
            Op::Reified(predicate) => _ = self.is_reified(predicate, node, offences),
            Op::Expression(ref check) => _ = self.passes_check(check, node, offences)?,
            Op::Query(ref call) => _ = self.satisfies_query(call, node, offences)?,
            Op::Quantified(ref quantified) => {
                let most = if quantified.sweep.is_some() { FEW_VALUES } else { usize::MAX };
                let mut values = self.values_judged(op, node, Verdicts::other_than(true), most)?;
                // The undecided ones give no results, so listing them all could be quadratic.
                if values.len() > most {
                    values = self.values_judged(op, node, Verdicts::only(false), usize::MAX)?;
                    values.extend(self.values_judged(
                        op,
                        node,
                        Verdicts::only(Verdict::Undecided),
                        0,
                    )?);
                }
                for (value, verdict) in values {
                    match verdict {
                        Verdict::False => blame.offences.push(Offence::of(value)),
                        _ => blame.undecided = Some((op, node)),
                    }
                }
            }
            _ => unreachable!("no other constraint is on several values"),
        }
        Ok(blame)
    }
}

impl Blame {
    fn of(offence: Offence) -> Self {
        Self { offences: vec![offence], undecided: None }
    }
}

#[cold]
pub(super) fn too_many_results(program: &Program<'_>, focus: TermId) -> Error {
    let message =
        format!("the results for {} pass the limit of {RESULTS_PER_TARGET}", program.show(focus));
    Error::new(ErrorKind::Limit, message)
}
