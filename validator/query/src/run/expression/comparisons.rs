//! `=` and `<`, and the total order of `ORDER BY`.

use super::Datum;
use crate::algebra::Comparison;
use crate::run::{Flow, Runner, UNBOUND};
use foldhash::HashMap;
use shapefrag_graph::collections::sort_by;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::{Datatype, Value};
use std::cmp::Ordering;
use std::mem::discriminant;

impl<'a> Runner<'a> {
    #[inline]
    pub(in crate::run) fn compare(
        &self,
        comparison: Comparison,
        a: &Datum<'a>,
        b: &Datum<'a>,
    ) -> Option<bool> {
        match comparison {
            Comparison::Equal => self.equals(a, b),
            Comparison::Less => Some(self.ordering(a, b)?.is_some_and(Ordering::is_lt)),
            Comparison::LessOrEqual => Some(self.ordering(a, b)?.is_some_and(Ordering::is_le)),
        }
    }

    /// The inner `None` is for `NaN`, which is in no order and yet no error.
    #[inline]
    fn ordering(&self, a: &Datum<'a>, b: &Datum<'a>) -> Option<Option<Ordering>> {
        if matches!(a, Datum::Number(_)) || matches!(b, Datum::Number(_)) {
            return Some(self.number(a)?.compare(&self.number(b)?));
        }
        match self.value(a).zip(self.value(b)) {
            Some((own, other)) => match own.compare(&other) {
                None => {
                    (self.datatype(a).is_numeric() && self.datatype(b).is_numeric()).then_some(None)
                }
                ordering => Some(ordering),
            },
            None => {
                let ((kind, own), (other_kind, other)) =
                    (self.string(a.clone())?, self.string(b.clone())?);
                (kind == other_kind).then(|| Some(own.cmp(&other)))
            }
        }
    }

    fn equals(&self, a: &Datum<'a>, b: &Datum<'a>) -> Option<bool> {
        let (kind, other_kind) = (self.kind_id(a), self.kind_id(b));
        let is_same_term = || match (a, b) {
            (Datum::Term(a), Datum::Term(b)) => a == b,
            _ => kind == other_kind && self.text(a.clone()) == self.text(b.clone()),
        };
        if let (&Datum::Term(a), &Datum::Term(b), KindId::TRIPLE, KindId::TRIPLE) =
            (a, b, kind, other_kind)
        {
            let ([a @ .., own], [b @ .., other]) =
                (self.terms.triple_parts(a), self.terms.triple_parts(b));
            return if a == b {
                self.equals(&Datum::Term(own), &Datum::Term(other))
            } else {
                Some(false)
            };
        }
        let is_tagged = |kind| self.terms.kinds().get(kind).language().is_some();
        let has_no_value = |kind: KindId| !kind.is_literal() || is_tagged(kind);
        if (kind, other_kind) == (KindId::STRING, KindId::STRING)
            || has_no_value(kind)
            || has_no_value(other_kind)
        {
            return Some(is_same_term());
        }
        if let Some(ordering) = self.ordering(a, b) {
            return Some(ordering == Some(Ordering::Equal));
        }
        // Values of two different kinds differ. Of what we cannot read, we know only the same term.
        let known = |datum| match datum {
            &Datum::Number(_) => Some(Value::Double(0.0)),
            other => self.value(other),
        };
        match known(a).zip(known(b)) {
            Some((Value::Duration(_), Value::Duration(_))) => Some(false),
            Some((own, other)) if discriminant(&own) != discriminant(&other) => Some(false),
            _ => is_same_term().then_some(true),
        }
    }

    /// As `ORDER BY` has it. Terms of equal value tie.
    fn order_values(&self, a: TermId, b: TermId) -> Ordering {
        let class = |id: TermId| match id {
            UNBOUND => (0, None),
            _ => match (self.terms.kind_id(id), self.terms.value(id)) {
                (KindId::BLANK, _) => (1, None),
                (KindId::IRI, _) => (2, None),
                (KindId::TRIPLE, _) => (5, None),
                (kind, Some(value)) if self.terms.kinds().datatype(kind) != Datatype::String => {
                    (3, Some(value))
                }
                _ => (4, None),
            },
        };
        match (class(a), class(b)) {
            _ if a == b => Ordering::Equal,
            ((_, Some(own)), (_, Some(other))) => own.total_order(&other),
            ((5, _), (5, _)) => {
                let parts = self.terms.triple_parts(a).into_iter().zip(self.terms.triple_parts(b));
                parts.map(|(a, b)| self.order_terms(a, b)).fold(Ordering::Equal, Ordering::then)
            }
            ((own, _), (other, _)) => own.cmp(&other).then_with(|| self.order_forms(a, b)),
        }
    }

    fn order_forms(&self, a: TermId, b: TermId) -> Ordering {
        let form = |id| {
            let kind = self.terms.kind(id);
            (self.terms.text(id), kind.datatype().map(|iri| iri.as_str()), kind.language())
        };
        form(a).cmp(&form(b))
    }

    /// The same, but different terms never tie.
    pub(in crate::run) fn order_terms(&self, a: TermId, b: TermId) -> Ordering {
        self.order_values(a, b)
            .then_with(|| if a == b { Ordering::Equal } else { self.order_forms(a, b) })
    }

    /// For each of `terms`, its rank by value, and its rank among all.
    pub(in crate::run) fn ranks(
        &self,
        terms: impl Iterator<Item = TermId>,
    ) -> Flow<HashMap<TermId, (usize, usize)>> {
        let mut ranks: HashMap<_, _> = terms.map(|term| (term, (0, 0))).collect();
        let mut sorted: Vec<_> = ranks.keys().copied().collect();
        sort_by(&mut sorted, |&a, &b| self.order_terms(a, b), self.monitor)?;
        let mut by_value = 0;
        for (index, &term) in sorted.iter().enumerate() {
            by_value +=
                usize::from(index > 0 && self.order_values(sorted[index - 1], term).is_ne());
            ranks.insert(term, (by_value, index));
        }
        Ok(ranks)
    }
}
