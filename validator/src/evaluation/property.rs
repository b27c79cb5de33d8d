//! The usual property shape: one predicate, counts, and conditions on each value. It finds its
//! values once, where its constraints one by one would each look for them.

use super::evidence::Sink;
use super::program::{Op, OpId, Program, Quantified, Route};
use super::{Evaluator, Outcome};
use crate::graph::TermId;
use crate::shapes::algebra::Quantifier;
use std::ops::Range;

pub struct Property {
    predicate: TermId,
    counts: Range<usize>,
    conditions: Box<[OpId]>,
    /// Whether the values are evidence. They are not when only their greatest number is given.
    keeps_values: bool,
    /// The same constraints one by one, which give the evidence of a failure.
    conjunction: OpId,
}

impl Property {
    /// `None` unless `conjunction` has the usual form.
    pub(super) fn fuse(conjunction: OpId, program: &Program<'_>) -> Option<Self> {
        let members = match &program[conjunction] {
            Op::Threshold { members, needed, .. } if *needed == members.len() => &**members,
            _ => &[conjunction],
        };
        let (mut predicate, mut counts, mut conditions, mut keeps_values) =
            (None, 0..usize::MAX, Vec::new(), false);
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
        Some(Self {
            predicate: predicate?,
            counts,
            conditions: conditions.into(),
            keeps_values,
            conjunction,
        })
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn property(&mut self, property: &Property, node: TermId) -> Outcome {
        let values = self.program.store.values(node, property.predicate);
        self.steps += 1 + values.edges.len();
        let mark = self.sink.mark();
        if property.counts.contains(&values.edges.len())
            && self.all_pass(&property.conditions, values.objects())?
        {
            if property.keeps_values && self.sink.wants(true) {
                values.ids().for_each(|triple| self.sink.cite(true, triple));
            }
            return Ok(true);
        }
        self.sink.discard(true, mark);
        if self.sink.wants(false) {
            self.sink.discard(false, mark);
            self.holds(property.conjunction, node)?;
        }
        Ok(false)
    }

    /// Stops at the first failure, so it leaves only the evidence of a success.
    #[inline]
    fn all_pass(&mut self, conditions: &[OpId], values: impl Iterator<Item = TermId>) -> Outcome {
        for value in values {
            for &condition in conditions {
                if !self.holds(condition, value)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
