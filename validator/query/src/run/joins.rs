//! Taking the parts of a join in the order that suits the row so far.
//!
//! The store knows the size of each look-up, so the smallest goes next. The choice rests on the
//! graph and the row alone, never on what is cached, so evidence is the same on any schedule.

use super::triples::Matches;
use super::{ActiveGraph, Flow, Halt, Next, Runner, UNBOUND};
use crate::algebra::{Expression, Slot};
use crate::equals::{self, ValueIndex};
use crate::plan::{Join, Operation, Part};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::with_stack;
use shapefrag_graph::xsd::Value;

/// So many rows are taken without asking what the inverse index, or a walk, would give.
const FEW: usize = 4;
/// So many are taken without counting the triples of a predicate.
const SOME: usize = 64;
/// The parts of a join that are taken without a look at the stack.
const SHALLOW: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Open,
    /// It passed a limit, which matters only if the other parts let the row through.
    Postponed,
    Done,
}

/// The smallest part so far.
struct Best<'a> {
    size: usize,
    part: Option<&'a Part>,
    matches: Option<Matches<'a>>,
}

/// What finding the size of a part needs.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Subject,
    Object,
    Nested,
    Predicate,
}

impl<'a> Runner<'a> {
    #[inline]
    pub(super) fn join(&mut self, join: &'a Join, next: Next<'_, 'a>) -> Flow {
        self.join_rest(join, join.parts.len(), next)
    }

    pub(super) fn join_rest(&mut self, join: &'a Join, left: usize, next: Next<'_, 'a>) -> Flow {
        if left == 0 {
            return next(self);
        }
        if let Some(&(from, to)) = join
            .aliases
            .iter()
            .find(|&&(from, to)| self.get(to) == UNBOUND && self.equals_only_itself(self.get(from)))
        {
            return self
                .with_terms([to], [self.get(from)], &mut |this| this.join_rest(join, left, next));
        }
        let (part, mut matches) = self.choose(join, left)?;
        if !join.aliases.is_empty()
            && let Some((slot, terms)) = self.equal_terms(join, part)?
        {
            return terms.into_iter().try_for_each(|term| {
                self.with_terms([slot], [term], &mut |this| this.join_rest(join, left, next))
            });
        }
        if let (&Operation::Triple(slots), 2..) = (&part.operation, left) {
            let own = matches.map_or_else(|| self.matches(slots.map(|slot| self.get(slot))), Ok)?;
            matches = Some(own);
            if own.size() > SOME {
                let rest = |this: &mut Self, next: Next<'_, 'a>| {
                    this.join_from(part, matches, join, left, next)
                };
                return self.sifting(join, own.size(), rest, next);
            }
        }
        self.join_from(part, matches, join, left, next)
    }

    #[inline]
    fn join_from(
        &mut self,
        part: &'a Part,
        matches: Option<Matches<'a>>,
        join: &'a Join,
        left: usize,
        next: Next<'_, 'a>,
    ) -> Flow {
        let before = std::mem::replace(&mut self.frame.progress[part.id], Progress::Done);
        let mut is_reached = false;
        let mut rest = |this: &mut Self| {
            is_reached = true;
            match left % SHALLOW {
                0 => with_stack(|| this.join_rest(join, left - 1, next)),
                _ if left == 1 => next(this),
                _ => this.join_rest(join, left - 1, next),
            }
        };
        let mut flow = self.take(part, matches, &mut rest);
        if let Err(Halt::Fault(_)) = flow
            && (before, self.depth, is_reached) == (Progress::Open, 0, false)
            && left > 1
            && !part.finds_rows()
        {
            self.frame.progress[part.id] = Progress::Postponed;
            flow = with_stack(|| self.join_rest(join, left, next));
        }
        self.frame.progress[part.id] = before;
        flow
    }

    fn equals_only_itself(&self, term: TermId) -> bool {
        term != UNBOUND
            && (matches!(self.terms.kind_id(term), KindId::IRI | KindId::BLANK | KindId::STRING)
                || self.terms.kind(term).language().is_some())
    }

    /// An object that must equal a known number or date, and the terms that it can then be, if
    /// those are far fewer than the rows of `rival`.
    fn equal_terms(
        &mut self,
        join: &'a Join,
        rival: &'a Part,
    ) -> Flow<Option<(Slot, Vec<TermId>)>> {
        for &(from, to) in &join.aliases {
            let is_object =
                |part: &Part| matches!(part.operation, Operation::Triple([.., own]) if own == to);
            let is_open = self.get(from) != UNBOUND && self.get(to) == UNBOUND;
            if !(is_open
                && self.graph != ActiveGraph::Annex
                && rival.finds_rows()
                && join.parts.iter().any(is_object))
            {
                continue;
            }
            let Some(value) = self.terms.value(self.get(from)) else { continue };
            let (place, is_float) = (equals::place(&value), matches!(value, Value::Float(_)));
            let mut best = Best { size: SOME, part: None, matches: None };
            self.consider(rival, &mut best)?;
            if let Some(place) = place.filter(|_| best.size > SOME) {
                let make = || ValueIndex::of(self.dataset.data.store(), self.monitor);
                let terms = self.dataset.values.get_or_make(make)?.near(place, is_float);
                if terms.clone().nth(best.size / FEW).is_none() {
                    return Ok(Some((to, terms.collect())));
                }
            }
        }
        Ok(None)
    }

    #[inline]
    fn is_ready(&self, part: &Part) -> bool {
        part.needs.iter().all(|&slot| self.get(slot) != UNBOUND)
            && part.after.iter().all(|&id| self.frame.progress[id] == Progress::Done)
    }

    fn choose(&mut self, join: &'a Join, left: usize) -> Flow<(&'a Part, Option<Matches<'a>>)> {
        let mut best = Best { size: usize::MAX, part: None, matches: None };
        let (mut finders, mut eager, mut ready) = (0, None, None);
        for part in &join.parts {
            match (self.frame.progress[part.id], &part.operation) {
                (Progress::Done, _) => {}
                _ if left == 1 => return Ok((part, None)),
                (Progress::Postponed, _) => {}
                (_, &Operation::Triple([subject, ..])) if self.get(subject) != UNBOUND => {
                    self.consider(part, &mut best)?;
                    if best.size <= 1 {
                        return Ok((part, best.matches));
                    }
                }
                _ if part.finds_rows() => finders += 1,
                _ if !self.is_ready(part) => {}
                (_, Operation::Filter(_)) if !part.reads.is_costly => return Ok((part, None)),
                (_, operation) => {
                    // A row that the other parts reject needs no evidence against it.
                    let sifts = matches!(operation, Operation::Filter(_) | Operation::Minus(_))
                        && !(self.cites && part.reads.is_fragile);
                    eager = eager.or((sifts || part.feeds_others).then_some(part));
                    ready = ready.or(Some(part));
                }
            }
        }
        let is_only_choice = finders == 1 && best.part.is_none() && eager.is_none();
        for effort in [Effort::Object, Effort::Nested, Effort::Predicate] {
            let enough = if effort == Effort::Predicate { SOME } else { FEW };
            if effort == Effort::Nested
                && best.size > 1
                && let Some(part) = eager
            {
                return Ok((part, None));
            }
            for part in join.parts.iter().filter(|part| finders > 0 && part.finds_rows()) {
                if best.size > enough
                    && self.frame.progress[part.id] == Progress::Open
                    && self.effort(part) == effort
                {
                    if is_only_choice {
                        return Ok((part, None));
                    }
                    self.consider(part, &mut best)?;
                }
            }
        }
        let waiting =
            || join.parts.iter().find(|part| self.frame.progress[part.id] == Progress::Postponed);
        Ok((
            best.part.or(ready).or_else(waiting).expect("parts wait only for those before them"),
            best.matches,
        ))
    }

    fn effort(&self, part: &Part) -> Effort {
        match part.operation {
            Operation::Triple([subject, ..]) if self.get(subject) != UNBOUND => Effort::Subject,
            Operation::Triple([.., object]) if self.get(object) != UNBOUND => Effort::Object,
            Operation::Triple(_) => Effort::Predicate,
            _ => Effort::Nested,
        }
    }

    /// Makes `part` the best if it has fewer rows, as far as that can be told in advance.
    #[inline]
    fn consider(&mut self, part: &'a Part, best: &mut Best<'a>) -> Flow {
        let mut matches = None;
        let size = match &part.operation {
            &Operation::Triple(slots) => {
                matches.insert(self.matches(slots.map(|slot| self.get(slot)))?).size()
            }
            _ => with_stack(|| self.estimate_nested(part, best.size))?,
        };
        if size < best.size || best.part.is_none() {
            *best = Best { size, part: Some(part), matches };
        }
        Ok(())
    }

    /// Past `rival` the size need not be exact.
    fn estimate_nested(&mut self, part: &'a Part, rival: usize) -> Flow<usize> {
        match &part.operation {
            &Operation::Path(ends, path) => self.estimate_path(ends, path, rival),
            &Operation::TripleTerm(whole, parts) => {
                let is_known = self.get(whole) != UNBOUND
                    || parts.iter().all(|&slot| self.get(slot) != UNBOUND);
                Ok(if is_known { 1 } else { usize::MAX })
            }
            Operation::Union(branches) => branches.iter().try_fold(0, |sum: usize, branch| {
                Ok(sum.saturating_add(self.estimate(branch, rival)?))
            }),
            &Operation::Graph(name, ref inner) => match self.graph_named(self.get(name)) {
                None if self.get(name) != UNBOUND => Ok(0),
                graph => self.in_graph(graph.unwrap_or(ActiveGraph::Default), |this| {
                    this.estimate(inner, rival)
                }),
            },
            Operation::Table(table) => self.estimate_table(table, rival),
            _ => unreachable!("no other part finds rows"),
        }
    }

    /// The rows of the part that `join` would begin with.
    pub(super) fn estimate(&mut self, join: &'a Join, rival: usize) -> Flow<usize> {
        let mut best = Best { size: usize::MAX, part: None, matches: None };
        for (effort, enough) in [
            (Effort::Subject, 0),
            (Effort::Object, FEW),
            (Effort::Nested, FEW),
            (Effort::Predicate, SOME),
        ] {
            for part in join.parts.iter().filter(|part| part.finds_rows()) {
                match self.effort(part) {
                    own if own != effort || best.size <= enough => {}
                    Effort::Nested => {
                        let size = with_stack(|| self.estimate_nested(part, rival.min(best.size)))?;
                        best = Best { size: size.min(best.size), part: Some(part), matches: None };
                    }
                    _ => self.consider(part, &mut best)?,
                }
            }
        }
        Ok(if best.part.is_none() { 1 } else { best.size })
    }

    #[inline]
    fn take(&mut self, part: &'a Part, matches: Option<Matches<'a>>, next: Next<'_, 'a>) -> Flow {
        match &part.operation {
            &Operation::Triple(slots) => self.triple(slots, matches, next),
            Operation::Filter(test) if !part.reads.is_costly => match self.holds(test)? {
                Some(true) => next(self),
                _ => Ok(()),
            },
            _ => with_stack(|| self.take_other(part, next)),
        }
    }

    fn take_other(&mut self, part: &'a Part, next: Next<'_, 'a>) -> Flow {
        let height = self.trail.len();
        let flow = match &part.operation {
            &Operation::Triple(slots) => self.triple(slots, None, next),
            &Operation::Path(ends, path) => self.path(ends, path, next),
            &Operation::TripleTerm(whole, parts) => self.triple_term(whole, parts, next),
            Operation::Union(branches) => {
                branches.iter().try_for_each(|branch| self.join(branch, next))
            }
            Operation::Graph(name, inner) => self.graph(*name, inner, next),
            Operation::Table(table) => {
                self.rows(table).and_then(|rows| self.join_rows(&table.columns, &rows, next))
            }
            Operation::Filter(test) => self.filter(test, next),
            Operation::Bind(slot, expression) => self.bind(*slot, expression, next),
            Operation::Optional(inner) => self.optional(inner, next),
            Operation::Minus(table) => self.minus(table, next),
            Operation::Lateral(table) => {
                let rows = self.pinning(&table.memo.inputs, |this| this.rows(table));
                rows.and_then(|rows| self.join_rows(&table.columns, &rows, next))
            }
        };
        self.trail.truncate(height);
        flow
    }

    /// What keeps the test as it is keeps a row that passes, and bars one that does not.
    fn filter(&mut self, test: &'a Expression, next: Next<'_, 'a>) -> Flow {
        let height = self.trail.len();
        if self.holds(test)? == Some(true) {
            return next(self);
        }
        self.bar_trail(height);
        Ok(())
    }

    /// Another value would be another solution, so its evidence is a bar as well.
    fn bind(&mut self, slot: Slot, expression: &'a Expression, next: Next<'_, 'a>) -> Flow {
        let height = self.trail.len();
        let term = self.term(expression)?;
        self.bar_trail(height);
        match term {
            Some(term) => self.with_terms([slot], [term], next),
            None => next(self),
        }
    }

    /// A match bars the row without one, and what bars all matches keeps that row.
    fn optional(&mut self, inner: &'a Join, next: Next<'_, 'a>) -> Flow {
        let (height, bars, mut is_matched) = (self.trail.len(), self.bars.len(), false);
        self.join(inner, &mut |this| {
            is_matched = true;
            this.bar_trail(height);
            next(this)
        })?;
        if is_matched {
            return Ok(());
        }
        self.trail.extend_from_slice(&self.bars[bars..]);
        next(self)
    }

    fn triple_term(&mut self, whole: Slot, parts: [Slot; 3], next: Next<'_, 'a>) -> Flow {
        match (self.get(whole), parts.map(|slot| self.get(slot))) {
            (UNBOUND, known)
                if !known.contains(&UNBOUND)
                    && let Some(term) = self.terms.intern_triple(known) =>
            {
                self.with_terms([whole], [term], next)
            }
            (term, _) if term != UNBOUND && self.terms.kind_id(term) == KindId::TRIPLE => {
                self.with_terms(parts, self.terms.triple_parts(term), next)
            }
            _ => Ok(()),
        }
    }
}
