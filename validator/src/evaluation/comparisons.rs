//! Constraints on several triples at once: property pairs and `sh:uniqueLang`.
//!
//! Each finds the values at fault. They are its verdict, its evidence and its results.

use super::evidence::Sink;
use super::findings::{Offence, Offences, Remark, too_many_results};
use super::program::Route;
use super::verdict::Verdict;
use super::{Evaluator, Outcome};
use crate::limits::RESULTS_PER_TARGET;
use crate::shapes::algebra::{Order, Relation};
use shapefrag_graph::path::Values;
use shapefrag_graph::terms::kind::Kind;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::Value;
use std::cmp::Ordering;
use std::mem::discriminant;

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn relates(
        &mut self,
        relation: Relation,
        route: Route,
        other: Route,
        node: TermId,
        offences: Offences<'_>,
    ) -> Outcome {
        let sides = [self.values(route, node)?, self.values(other, node)?];
        let terms = &self.program.universe;
        let faulty: [Vec<usize>; 2] = [0, 1].map(|side| {
            let (own, other) = (&sides[side], &sides[1 - side]);
            match relation {
                Relation::Equal => select_by_membership(own, other, false),
                Relation::Subset if side == 0 => select_by_membership(own, other, false),
                Relation::Subset => Vec::new(),
                Relation::Disjoint => select_by_membership(own, other, true),
                Relation::Ordered(order) => select_out_of_order(
                    terms,
                    own,
                    if side == 0 { order } else { order.reversed() },
                    other,
                ),
            }
        });
        let verdict = faulty.iter().all(Vec::is_empty);
        for (values, faulty) in sides.iter().zip(&faulty) {
            if verdict && matches!(relation, Relation::Equal | Relation::Subset) {
                self.cite_values(true, values, 0..values.count());
            } else if !verdict {
                self.cite_values(false, values, faulty.iter().copied());
            }
        }
        let Some(offences) = offences else { return Ok(verdict.into()) };
        let at_fault = |side: usize| faulty[side].iter().map(move |&index| (side, index));
        let value = |(side, index): (usize, usize)| sides[side].get(index);
        match relation {
            Relation::Equal => {
                offences.extend(at_fault(0).chain(at_fault(1)).map(value).map(Offence::of))
            }
            Relation::Disjoint | Relation::Subset => {
                offences.extend(at_fault(0).map(value).map(Offence::of))
            }
            Relation::Ordered(order) => {
                let others: Vec<_> =
                    at_fault(1).map(value).map(|other| (other, terms.value(other))).collect();
                for own in at_fault(0).map(value) {
                    let own_value = terms.value(own);
                    let wrong = others
                        .iter()
                        .filter(|(_, other)| !order.admits(compare(&own_value, other)));
                    offences.extend(
                        wrong.map(|&(other, _)| Offence {
                            value: own,
                            remark: Remark::Against(other),
                        }),
                    );
                    if offences.len() > RESULTS_PER_TARGET {
                        return Err(too_many_results(self.program, node));
                    }
                    self.monitor.check()?;
                }
            }
        }
        Ok(verdict.into())
    }

    pub(super) fn has_unique_languages(
        &mut self,
        route: Route,
        node: TermId,
        offences: Offences<'_>,
    ) -> Outcome {
        let values = self.values(route, node)?;
        if values.count() < 2 {
            return Ok(Verdict::True);
        }
        let terms = &self.program.universe;
        let tagged = values.iter().enumerate().filter_map(|(index, id)| match terms.kind(id) {
            Kind::Tagged(tag, direction) => Some(((tag, direction.map(|own| own as u8)), index)),
            _ => None,
        });
        let mut tagged: Vec<_> = tagged.collect();
        tagged.sort_unstable();
        let repeats = || tagged.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1);
        if repeats().next().is_none() {
            return Ok(Verdict::True);
        }
        self.cite_values(false, &values, repeats().flatten().map(|&(_, index)| index));
        if let Some(offences) = offences {
            let remarks = repeats().map(|same| Remark::Language(values.get(same[1].1)));
            offences.extend(remarks.map(|remark| Offence { value: TermId::ABSENT, remark }));
        }
        Ok(Verdict::False)
    }
}

/// The indexes of the values of `own` that are, or are not, in `other`.
fn select_by_membership(own: &Values<'_>, other: &Values<'_>, is_member: bool) -> Vec<usize> {
    let mut others = other.iter().peekable();
    let is_selected = |&index: &usize| {
        while others.next_if(|&next| next < own.get(index)).is_some() {}
        (others.peek() == Some(&own.get(index))) == is_member
    };
    (0..own.count()).filter(is_selected).collect()
}

/// The indexes of the values of `own` that fail to stand in `order` to some value of `other`.
fn select_out_of_order(
    terms: &impl Terms,
    own: &Values<'_>,
    order: Order,
    other: &Values<'_>,
) -> Vec<usize> {
    // Of values of one type that can be compared, the nearest stands for all.
    let mut nearest: Vec<Option<Value<'_>>> = Vec::new();
    for id in other.iter() {
        let Some(value) = terms.value(id).filter(|value| value.compare(value).is_some()) else {
            return (0..own.count()).collect();
        };
        let is_like = |kept: &Value<'_>| {
            discriminant(kept) == discriminant(&value) && kept.compare(&value).is_some()
        };
        match nearest.iter_mut().flatten().find(|kept| is_like(kept)) {
            Some(kept) if order.admits(value.compare(kept)) => *kept = value,
            Some(_) => {}
            None => nearest.push(Some(value)),
        }
    }
    let is_out_of_order = |&index: &usize| {
        let value = terms.value(own.get(index));
        nearest.iter().any(|other| !order.admits(compare(&value, other)))
    };
    (0..own.count()).filter(is_out_of_order).collect()
}

fn compare(a: &Option<Value<'_>>, b: &Option<Value<'_>>) -> Option<Ordering> {
    a.as_ref()?.compare(b.as_ref()?)
}
