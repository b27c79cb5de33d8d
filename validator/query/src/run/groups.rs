//! `GROUP BY` and the aggregates.

use super::evidence::Citation;
use super::expression::Datum;
use super::tables::Rows;
use super::{Flow, Runner, UNBOUND};
use crate::algebra::{Aggregate, Argument, Floor, Grouping};
use crate::plan::Join;
use foldhash::{HashMap, HashSet};
use shapefrag_graph::terms::TermId;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::xsd::{Number, Operator};
use spargebra::algebra::AggregateFunction as Function;

struct Group {
    key: Box<[TermId]>,
    totals: Box<[Total]>,
    citations: Vec<Citation>,
}

/// One aggregate of one group so far.
#[derive(Default)]
struct Total {
    count: usize,
    value: Partial,
}

#[derive(Default)]
enum Partial {
    #[default]
    Nothing,
    Sum(Number),
    Extreme(TermId),
    Text(String),
    Error,
}

impl<'a> Runner<'a> {
    /// An aggregate rests on all rows of its group, and on there being no more.
    pub(super) fn group(
        &mut self,
        inner: &'a Join,
        grouping: &'a Grouping,
        rows: &mut Rows,
    ) -> Flow {
        let Grouping { keys, aggregates, floors } = grouping;
        let new = |key: &[TermId]| Group {
            key: key.into(),
            totals: aggregates.iter().map(|_| Total::default()).collect(),
            citations: Vec::new(),
        };
        let mut groups: Vec<Group> = keys.is_empty().then(|| new(&[])).into_iter().collect();
        let mut numbers: HashMap<Box<[TermId]>, usize> = HashMap::default();
        // For `DISTINCT`: the group, the aggregate and the terms.
        let mut seen: HashSet<Box<[TermId]>> = HashSet::default();
        let (height, bars, mut key, mut terms) =
            (self.trail.len(), self.bars.len(), Vec::new(), Vec::new());
        self.join(inner, &mut |this| {
            key.clear();
            key.extend(keys.iter().map(|&slot| this.get(slot)));
            let number = match groups.last() {
                Some(last) if *last.key == key[..] => groups.len() - 1,
                _ if let Some(&number) = numbers.get(&key[..]) => number,
                last => {
                    numbers.extend(last.map(|last| (last.key.clone(), groups.len() - 1)));
                    groups.push(new(&key));
                    groups.len() - 1
                }
            };
            let before = this.trail.len();
            for (index, aggregate) in aggregates.iter().enumerate() {
                terms.clear();
                terms.extend([TermId(number as u32), TermId(index as u32)]);
                match &aggregate.argument {
                    Argument::Solution(slots) => {
                        terms.extend(slots.iter().map(|&slot| this.get(slot)).chain([TermId(0)]))
                    }
                    Argument::Expression(expression) => {
                        terms.push(this.term(expression)?.unwrap_or(UNBOUND))
                    }
                }
                if !aggregate.is_distinct || seen.insert(terms[..].into()) {
                    this.accumulate(
                        aggregate,
                        terms[terms.len() - 1],
                        &mut groups[number].totals[index],
                    )?;
                }
            }
            groups[number].citations.extend_from_slice(&this.trail[height..]);
            this.bar_trail(before);
            this.trail.truncate(before);
            this.check_cells(8 * (groups.len() * (1 + aggregates.len()) + seen.len()))
        })?;

        let inner_bars: Vec<_> = self.bars.drain(bars..).collect();
        let no_more = self.seal(&inner_bars)?;
        self.bars.extend(no_more.clone());
        for Group { key, totals, mut citations } in groups {
            let mut results = Vec::new();
            for (aggregate, total) in aggregates.iter().zip(totals) {
                results.push(self.result(aggregate, total)?);
            }
            if floors.iter().all(|floor| self.reaches(floor, &results)) {
                citations.extend(no_more.clone());
                let keep = self.seal(&citations)?;
                self.bars.extend(keep.clone());
                rows.push(key.iter().copied().chain(results), keep);
            }
        }
        Ok(())
    }

    fn reaches(&mut self, floor: &Floor, results: &[TermId]) -> bool {
        let bound = self.get(floor.bound);
        bound != UNBOUND
            && self.compare(
                floor.comparison,
                &Datum::Term(bound),
                &Datum::Term(results[floor.aggregate]),
            ) == Some(true)
    }

    /// `term` is [`UNBOUND`] for an error, which spoils a sum, an average or a concatenation.
    fn accumulate(&mut self, aggregate: &Aggregate, term: TermId, total: &mut Total) -> Flow {
        let datum = (term != UNBOUND).then_some(Datum::Term(term));
        total.count += usize::from(datum.is_some());
        total.value = match (&aggregate.function, std::mem::take(&mut total.value)) {
            (Function::Count, value) | (_, value @ Partial::Error) => value,
            (Function::Sum | Function::Avg, sum) => {
                match (sum, datum.and_then(|datum| self.number(&datum))) {
                    (_, None) => Partial::Error,
                    (Partial::Sum(sum), Some(number)) => self
                        .calculate(&sum, Operator::Add, &number)?
                        .map_or(Partial::Error, Partial::Sum),
                    (_, Some(number)) => Partial::Sum(number),
                }
            }
            (Function::GroupConcat { separator }, text) => {
                match (text, datum.and_then(|datum| self.lexical_form(datum))) {
                    (_, None) => Partial::Error,
                    (Partial::Text(mut text), Some(more)) => {
                        text.extend([separator.as_deref().unwrap_or(" "), &more]);
                        self.check_length(text.len()).map(|()| Partial::Text(text))?
                    }
                    (_, Some(first)) => Partial::Text(first.into_owned()),
                }
            }
            (_, value) if datum.is_none() => value,
            // The least is the sample, so that the order of the statements plays no part.
            (function, Partial::Extreme(known))
                if self.order_terms(known, term).is_gt() == (*function == Function::Max) =>
            {
                Partial::Extreme(known)
            }
            _ => Partial::Extreme(term),
        };
        Ok(())
    }

    fn result(&mut self, aggregate: &Aggregate, Total { count, value }: Total) -> Flow<TermId> {
        let count = Number::from(count as i64);
        let datum = match (&aggregate.function, value) {
            (Function::Count, _) | (Function::Sum | Function::Avg, Partial::Nothing) => {
                Some(Datum::Number(count))
            }
            (Function::Avg, Partial::Sum(sum)) => {
                self.calculate(&sum, Operator::Divide, &count)?.map(Datum::Number)
            }
            (_, Partial::Sum(sum)) => Some(Datum::Number(sum)),
            (_, Partial::Extreme(term)) => Some(Datum::Term(term)),
            (_, Partial::Text(text)) => Some(Datum::Text(KindId::STRING, text.into())),
            (Function::GroupConcat { .. }, Partial::Nothing) => {
                Some(Datum::Text(KindId::STRING, "".into()))
            }
            _ => None,
        };
        Ok(datum.map_or(UNBOUND, |datum| self.intern(datum)))
    }
}
