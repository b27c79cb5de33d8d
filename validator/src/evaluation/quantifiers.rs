//! `≥n E.ψ` and `∀E.ψ`: counts, and every constraint on the values of a property shape.
//!
//! [`Evaluator::quantified`] is the definition. The rest of this file gives its answers faster: for
//! the usual property shape, and from a sweep. Inside a recursion, `recursion/` turns the same
//! threshold into a gate.

use super::evidence::{Part, Sink};
use super::node_tests::Test;
use super::program::{Op, OpId, Program, Route};
use super::sweep::{Selection, Sweep};
use super::verdict::{Threshold, Verdict, Verdicts};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::Quantifier;
use shapefrag_graph::path::{END, Place, START, Values};
use shapefrag_graph::store::Edges;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use std::ops::Range;

pub struct Quantified {
    pub quantifier: Quantifier,
    pub route: Route,
    pub body: OpId,
    /// Present if the path is complex.
    pub sweep: Option<Box<Sweep>>,
}

/// The usual property shape: one predicate, counts, and conditions on each value. It finds its
/// values once, where its quantifiers one by one would each look for them.
pub struct Property {
    predicate: TermId,
    counts: Range<usize>,
    conditions: Box<[OpId]>,
    /// Whether each value must be a string, which is the commonest condition and none of those.
    needs_strings: bool,
    /// Whether the conditions are mere tests of a term, which leave no evidence.
    is_flat: bool,
    /// Whether the values are evidence. They are not when only their greatest number is given.
    keeps_values: bool,
    /// The same quantifiers one by one, which give the evidence of a failure.
    pub conjunction: OpId,
}

impl<S: Sink> Evaluator<'_, S> {
    /// Whether enough values satisfy the body. Keeps the evidence of the values whose verdict is
    /// its own, and the triples that lead to them.
    #[inline]
    pub(super) fn quantified(
        &mut self,
        op: OpId,
        quantified: &Quantified,
        node: TermId,
    ) -> Outcome {
        let &Quantified { quantifier, route, body, ref sweep } = quantified;
        let values = match sweep {
            None => self.values(route, node)?,
            Some(sweep) => match self.values_unless_swept(route, sweep, node)? {
                Some(values) => values,
                None if let Some(verdict) = self.swept(op, quantified, sweep, node)? => {
                    return Ok(verdict);
                }
                None => self.values(route, node)?,
            },
        };
        let needed = quantifier.needed(values.count());
        if body != OpId::TRUE {
            return self.count_values(&values, needed, body);
        }
        if values.count() >= needed {
            self.cite_values(true, &values, 0..values.count());
        }
        Ok((values.count() >= needed).into())
    }

    fn count_values(&mut self, values: &Values<'_>, needed: usize, body: OpId) -> Outcome {
        let mark = self.sink.mark();
        let mut threshold = Threshold::new(needed, values.count());
        // Walks overlap, so they are traced together, once the verdict says which.
        let mut walked = (S::IS_ACTIVE && matches!(values, Values::Walked(_))).then(Vec::new);
        for index in 0..values.count() {
            if threshold.verdict().decided().is_some_and(|holds| !self.sink.wants(holds)) {
                break;
            }
            let verdict = self.holds(body, values.get(index))?;
            threshold.count(verdict);
            match (&mut walked, verdict.decided()) {
                (Some(verdicts), _) => verdicts.push(verdict),
                (None, Some(holds)) => self.cite_values(holds, values, std::iter::once(index)),
                (None, None) => {}
            }
        }
        let verdict = threshold.verdict();
        self.sink.keep(verdict, mark);
        if let Some((verdicts, holds)) = walked.zip(verdict.decided()) {
            let agreeing = (0..verdicts.len()).filter(|&index| verdicts[index] == verdict);
            self.cite_values(holds, values, agreeing);
        }
        Ok(verdict)
    }

    /// The values of the quantifier `op` at `node` whose verdict is `wanted`, in ascending order,
    /// each with that verdict. If there are more than `most`, it may give any more than `most`.
    pub fn values_judged(
        &mut self,
        op: OpId,
        node: TermId,
        wanted: Verdicts,
        most: usize,
    ) -> Outcome<Vec<(TermId, Verdict)>> {
        let &Quantified { route, body, ref sweep, .. } = self.program.quantified(op);
        let selection = Selection { verdicts: wanted, enough: None };
        let values = match sweep {
            None => self.values(route, node)?,
            Some(sweep) => match self.values_unless_swept(route, sweep, node)? {
                Some(values) => values,
                None if let Some(values) = self.list_swept(sweep, selection, node, most)? => {
                    return self.judged(body, values.into_iter(), wanted);
                }
                None => self.values(route, node)?,
            },
        };
        self.judged(body, values.iter(), wanted)
    }

    fn judged(
        &mut self,
        body: OpId,
        values: impl Iterator<Item = TermId>,
        wanted: Verdicts,
    ) -> Outcome<Vec<(TermId, Verdict)>> {
        let mut judged = Vec::new();
        for value in values {
            let verdict = self.verdict(body, value)?;
            judged.extend(wanted.contains(verdict).then_some((value, verdict)));
        }
        Ok(judged)
    }

    /// The verdict of [`Self::quantified`] from its sweep, unless that has run out of memory.
    fn swept(
        &mut self,
        op: OpId,
        quantified: &Quantified,
        sweep: &Sweep,
        node: TermId,
    ) -> Outcome<Option<Verdict>> {
        if quantified.quantifier == Quantifier::AtLeast(1)
            && !self.sink.wants(false)
            && let Some(holds) = self.leads_to_success(sweep, Place::start(node))?
        {
            self.defer(holds.into(), op, node, Part::Walks(START, true));
            return Ok(Some(holds.into()));
        }
        let Some(ahead) = self.verdicts_ahead(sweep, Place::start(node))? else { return Ok(None) };
        let mut reaches = |needed: usize, verdicts: Verdicts| match needed {
            0 => Ok(Some(true)),
            _ if ahead.0 & verdicts.0 == 0 => Ok(Some(false)),
            1 => Ok(Some(true)),
            _ => self.count_swept(sweep, Selection { verdicts, enough: Some(needed) }, node),
        };
        // `∀E.ψ` is `¬ ≥1 E.¬ψ`.
        let (needed, sought) = match quantified.quantifier {
            Quantifier::AtLeast(needed) => (needed, true),
            Quantifier::All => (1, false),
        };
        let found = match reaches(needed, Verdicts::only(sought))? {
            Some(false) if ahead.contains(Verdict::Undecided) => {
                let possibly = reaches(needed, Verdicts::other_than(!sought))?;
                possibly.map(|possibly| Verdict::Undecided.and(possibly.into()))
            }
            surely => surely.map(Verdict::from),
        };
        let verdict = found.map(|found| if sought { found } else { !found });
        if let Some(holds) =
            verdict.and_then(Verdict::decided).filter(|&holds| ahead.contains(holds))
        {
            self.defer(holds.into(), op, node, Part::Walks(START, holds));
        }
        Ok(verdict)
    }

    /// One move of the swept walks from `place` to the values with `verdict`.
    pub(super) fn cite_walks(&mut self, op: OpId, place: Place, verdict: bool) -> Outcome<()> {
        let quantified = self.program.quantified(op);
        if place.state == END {
            return self.holds(quantified.body, place.node).map(drop);
        }
        let sweep = quantified.sweep.as_deref().expect("only a sweep defers walks");
        let walker = self.program.walker(sweep.automaton);
        let mut outcome = Ok(());
        walker.automaton.moves(place, walker.indexes, |next, triple| {
            self.steps += 1;
            let leads = match sweep.successes().filter(|_| verdict) {
                Some(places) => Ok(places.contains(next.index(self.program.nodes()))),
                None => {
                    self.verdicts_beyond_swept(sweep, next).map(|ahead| ahead.contains(verdict))
                }
            };
            match leads {
                Ok(true) => {
                    triple.into_iter().for_each(|triple| self.sink.cite(verdict, triple));
                    self.defer(verdict.into(), op, next.node, Part::Walks(next.state, verdict));
                }
                Ok(false) => {}
                Err(error) => outcome = Err(error),
            }
        });
        outcome
    }

    /// The verdict of the property's conjunction of quantifiers.
    #[inline(always)]
    pub(super) fn property(&mut self, property: &Property, node: TermId) -> Outcome {
        let store = self.program.store;
        let values = store.values(node, property.predicate);
        self.steps += 1 + values.edges.len();
        let is_string = |value| store.terms.kind_id(value) == KindId::STRING;
        let is_formed = property.counts.contains(&values.edges.len())
            && (!property.needs_strings || values.objects().all(is_string));
        let verdict = match is_formed {
            true if values.edges.is_empty() => return Ok(Verdict::True),
            true if !property.conditions.is_empty() => self.all_pass(property, values)?,
            _ => is_formed.into(),
        };
        if verdict == Verdict::True {
            if property.keeps_values && self.sink.wants(true) {
                self.sink.cite_all(true, values.ids());
            }
        } else if verdict == Verdict::False && self.sink.wants(false) {
            self.evaluate(property.conjunction, node)?;
        }
        Ok(verdict)
    }

    /// Stops at the first failure, and leaves only the evidence of a success.
    #[inline(never)]
    fn all_pass(&mut self, property: &Property, values: Edges<'_>) -> Outcome {
        let (mark, mut verdict) = ((!property.is_flat).then(|| self.sink.mark()), Verdict::True);
        'values: for value in values.objects() {
            for &condition in &property.conditions {
                verdict = verdict.and(self.holds(condition, value)?);
                if verdict == Verdict::False {
                    break 'values;
                }
            }
        }
        mark.filter(|_| verdict != Verdict::True)
            .into_iter()
            .for_each(|mark| self.sink.keep(Verdict::Undecided, mark));
        Ok(verdict)
    }
}

impl Property {
    /// Whether it holds at every node, without evidence.
    pub(super) fn is_vacuous(&self) -> bool {
        self.predicate == TermId::ABSENT && self.counts.contains(&0)
    }

    /// `None` unless `conjunction` has the usual form.
    pub(super) fn fuse(conjunction: OpId, program: &Program<'_>) -> Option<Self> {
        let members = match &program[conjunction] {
            Op::Connective(all) if all.needed == all.members.len() => &*all.members,
            _ => &[conjunction],
        };
        let (mut predicate, mut counts) = (None, 0..usize::MAX);
        let (mut conditions, mut keeps_values) = (Vec::new(), false);
        for &member in members {
            let (member, is_negated) = match program[member] {
                Op::Not(inner) => (inner, true),
                _ => (member, false),
            };
            let Op::Quantified(Quantified { quantifier, route: Route::Forward(own), body, .. }) =
                program[member]
            else {
                return None;
            };
            match (quantifier, body, is_negated) {
                _ if *predicate.get_or_insert(own) != own => return None,
                (Quantifier::AtLeast(count), OpId::TRUE, false) => {
                    counts.start = counts.start.max(count)
                }
                (Quantifier::AtLeast(count), OpId::TRUE, true) => {
                    counts.end = counts.end.min(count)
                }
                (Quantifier::All, _, false) => conditions.push(body),
                _ => return None,
            }
            keeps_values |= !is_negated;
        }
        let is_string =
            |op: &mut OpId| matches!(program[*op], Op::Test(Test::Typed(KindId::STRING, _)));
        let needs_strings = conditions.extract_if(.., is_string).count() > 0;
        let is_flat = conditions.iter().all(|&op| matches!(program[op], Op::Test(_)));
        let (predicate, conditions) = (predicate?, conditions.into());
        Some(Self {
            predicate,
            counts,
            conditions,
            needs_strings,
            is_flat,
            keeps_values,
            conjunction,
        })
    }
}
