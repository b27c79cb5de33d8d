//! Rows that are all found before any is used: subqueries, `VALUES`, and groups with variables that
//! must not see the row around them.

use super::evidence::Citation;
use super::memos::Kept;
use super::{Flow, Halt, Next, Runner, UNBOUND, until_enough};
use crate::algebra::{Page, Slot, SortKey};
use crate::plan::{Join, Source, Table};
use foldhash::HashMap;
use shapefrag_graph::limits::TABLE_CELLS;
use shapefrag_graph::terms::TermId;
use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::rc::Rc;

/// So many rows are passed without an index.
const FEW_ROWS: usize = 8;

#[derive(Default)]
pub struct Rows {
    width: usize,
    count: usize,
    cells: Vec<TermId>,
    /// In a run for evidence: what keeps each row, and what bars all others.
    keeps: Vec<Option<Citation>>,
    pub bar: Option<Citation>,
    /// For each column, the rows of each value. They are built for a table that is used again.
    indexes: Vec<OnceCell<HashMap<TermId, Vec<u32>>>>,
    is_used: Cell<bool>,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, indexes: vec![OnceCell::new(); width], ..Self::default() }
    }

    pub fn words(&self) -> usize {
        self.cells.len() + self.count
    }

    fn row(&self, index: usize) -> &[TermId] {
        &self.cells[index * self.width..][..self.width]
    }

    fn keep(&self, index: usize) -> Option<Citation> {
        self.keeps.get(index).cloned().flatten()
    }

    pub fn push(&mut self, row: impl Iterator<Item = TermId>, keep: Option<Citation>) {
        self.cells.extend(row);
        if keep.is_some() {
            self.keeps.resize(self.count, None);
            self.keeps.push(keep);
        }
        self.count += 1;
    }

    /// The rows that may agree with the values that `bound` gives for the columns, in order.
    fn candidates(&self, bound: impl Iterator<Item = TermId>) -> Vec<u32> {
        let is_indexed = self.count > FEW_ROWS && self.is_used.replace(true);
        let rows_of = |(column, term): (usize, TermId)| {
            let index = self.indexes[column].get_or_init(|| {
                let mut index: HashMap<_, Vec<_>> = HashMap::default();
                (0..self.count).for_each(|row| {
                    index.entry(self.row(row)[column]).or_default().push(row as u32)
                });
                index
            });
            [term, UNBOUND].map(|term| index.get(&term).map_or(&[][..], Vec::as_slice))
        };
        let lists =
            bound.enumerate().filter(|&(_, term)| is_indexed && term != UNBOUND).map(rows_of);
        let Some(lists) = lists.min_by_key(|[equal, open]| equal.len() + open.len()) else {
            return (0..self.count as u32).collect();
        };
        let mut rows = lists.concat();
        rows.sort_unstable();
        rows
    }
}

impl<'a> Runner<'a> {
    fn hiding<T>(&mut self, hidden: &[Slot], work: impl FnOnce(&mut Self) -> T) -> T {
        let frame = &mut *self.frame;
        let unpinned = hidden.iter().filter(|&&slot| !frame.is_pinned[slot]);
        let saved: Vec<_> = unpinned
            .map(|&slot| (slot, std::mem::replace(&mut frame.row[slot], UNBOUND)))
            .collect();
        let outcome = work(self);
        saved.into_iter().for_each(|(slot, term)| self.frame.row[slot] = term);
        outcome
    }

    pub(super) fn estimate_table(&mut self, table: &'a Table, rival: usize) -> Flow<usize> {
        self.hiding(&table.hidden, |this| match &*table.source {
            Source::Values(rows) => Ok(rows.len()),
            Source::Group(_, grouping)
                if grouping.keys.iter().all(|&key| this.get(key) != UNBOUND) =>
            {
                Ok(1)
            }
            Source::Slice(inner, page) => Ok(this.estimate(inner, rival)?.min(page.limit)),
            Source::All(inner)
            | Source::Distinct(inner)
            | Source::Order(inner, _)
            | Source::Group(inner, _) => this.estimate(inner, rival),
        })
    }

    pub(super) fn rows(&mut self, table: &'a Table) -> Flow<Rc<Rows>> {
        let find = |this: &mut Self| {
            let (mut rows, bars) = (Rows::new(table.columns.len()), this.bars.len());
            let flow = this.fill(table, &mut rows);
            let own: Vec<_> = this.bars.drain(bars..).collect();
            rows.bar = flow.and_then(|()| this.seal(&own))?;
            Ok(Kept::Rows(rows.into()))
        };
        match self.hiding(&table.hidden, |this| this.remembering(&table.memo, find))? {
            Kept::Rows(rows) => Ok(rows),
            Kept::Answer(..) => unreachable!("each memo has a number of its own"),
        }
    }

    /// Fails if one table or aggregation holds so many `cells`.
    pub(super) fn check_cells(&self, cells: usize) -> Flow {
        let limit = TABLE_CELLS.0 + TABLE_CELLS.1 * self.dataset.data.store().size();
        match cells.max(self.terms.size()) > limit.min(200_000_000) {
            true => Err(Halt::Fault(
                format!("it passes the limit of {limit} values held at once").into(),
            )),
            false => Ok(()),
        }
    }

    /// Gives `take` the columns of each solution of `inner`, and what keeps it.
    fn each_row(
        &mut self,
        inner: &'a Join,
        columns: &[Slot],
        mut take: impl FnMut(&mut Self, &[TermId], usize) -> Flow,
    ) -> Flow {
        let (height, mut row) = (self.trail.len(), Vec::new());
        until_enough(self.join(inner, &mut |this| {
            row.clear();
            row.extend(columns.iter().map(|&slot| this.get(slot)));
            take(this, &row, height)
        }))
    }

    fn push_row(&mut self, rows: &mut Rows, row: &[TermId], height: usize) -> Flow {
        let keep = (self.trail.len() > height).then(|| Citation::List(self.trail[height..].into()));
        rows.push(row.iter().copied(), keep);
        self.check_cells(rows.words())
    }

    fn fill(&mut self, table: &'a Table, rows: &mut Rows) -> Flow {
        match &*table.source {
            Source::Values(constants) => {
                self.steps += constants.len();
                for row in constants {
                    rows.push(
                        row.iter().map(|cell| cell.map_or(UNBOUND, |slot| self.get(slot))),
                        None,
                    );
                }
                Ok(())
            }
            Source::All(inner) => self.each_row(inner, &table.columns, |this, row, height| {
                this.push_row(rows, row, height)
            }),
            Source::Distinct(inner) => self.distinct(inner, &table.columns, rows),
            Source::Slice(inner, page) => self.slice(inner, &table.columns, *page, rows),
            Source::Order(inner, keys) => self.order(inner, &table.columns, keys, rows),
            Source::Group(inner, grouping) => self.group(inner, grouping, rows),
        }
    }

    /// A row rests on all the ways in which it came about, so that their order plays no part.
    fn distinct(&mut self, inner: &'a Join, columns: &[Slot], rows: &mut Rows) -> Flow {
        let (mut seen, mut keeps) =
            (HashMap::<Box<[TermId]>, usize>::default(), Vec::<Vec<Citation>>::new());
        self.each_row(inner, columns, |this, row, height| {
            let index = seen.get(row).copied().unwrap_or_else(|| {
                rows.push(row.iter().copied(), None);
                *seen.entry(row.into()).or_insert(rows.count - 1)
            });
            if this.cites {
                keeps.resize_with(rows.count, Vec::new);
                keeps[index].extend_from_slice(&this.trail[height..]);
            }
            this.check_cells(4 * rows.words())
        })?;
        rows.keeps = keeps.iter().map(|keep| self.seal(keep)).collect::<Flow<_>>()?;
        Ok(())
    }

    /// Losing any row up to the last, or gaining one, would shift the page.
    fn slice(
        &mut self,
        inner: &'a Join,
        columns: &[Slot],
        Page { offset, limit }: Page,
        rows: &mut Rows,
    ) -> Flow {
        if limit == 0 {
            return Ok(());
        }
        let (bars, mut passed) = (self.bars.len(), 0);
        self.each_row(inner, columns, |this, row, height| {
            passed += 1;
            this.bar_trail(height);
            if passed > offset {
                rows.push(row.iter().copied(), None);
            }
            if rows.count == limit { Err(Halt::Enough) } else { this.check_cells(rows.words()) }
        })?;
        let all: Vec<_> = self.bars.drain(bars..).collect();
        if let Some(keep) = self.seal(&all)? {
            rows.keeps = vec![Some(keep.clone()); rows.count];
            self.bars.push(keep);
        }
        Ok(())
    }

    /// Rows that tie are in the order of their other terms, and not in that of the statements.
    fn order(
        &mut self,
        inner: &'a Join,
        columns: &[Slot],
        keys: &'a [SortKey],
        rows: &mut Rows,
    ) -> Flow {
        let (mut unsorted, mut terms) = (Rows::new(columns.len()), Vec::new());
        self.each_row(inner, columns, |this, row, height| {
            let before = this.trail.len();
            for key in keys {
                terms.push(this.term(&key.expression)?.unwrap_or(UNBOUND));
            }
            this.bar_trail(before);
            let flow = this.push_row(&mut unsorted, row, height);
            this.trail.truncate(before);
            flow
        })?;
        let ranks = self.ranks(terms.iter().chain(&unsorted.cells).copied())?;
        let compare = |&a: &usize, &b: &usize| {
            let by_key = |(index, key): (usize, &SortKey)| {
                let ordering = ranks[&terms[a * keys.len() + index]]
                    .0
                    .cmp(&ranks[&terms[b * keys.len() + index]].0);
                if key.is_descending { ordering.reverse() } else { ordering }
            };
            let rest = |row: usize| unsorted.row(row).iter().map(|term| ranks[term].1);
            keys.iter()
                .enumerate()
                .map(by_key)
                .fold(Ordering::Equal, Ordering::then)
                .then_with(|| rest(a).cmp(rest(b)))
        };
        let mut sorted: Vec<usize> = (0..unsorted.count).collect();
        shapefrag_graph::collections::sort_by(&mut sorted, compare, self.monitor)?;
        sorted
            .into_iter()
            .for_each(|index| rows.push(unsorted.row(index).iter().copied(), unsorted.keep(index)));
        Ok(())
    }

    fn agrees(&self, columns: &[Slot], row: &[TermId]) -> bool {
        columns
            .iter()
            .zip(row)
            .all(|(&slot, &term)| term == UNBOUND || [UNBOUND, term].contains(&self.get(slot)))
    }

    pub(super) fn join_rows(&mut self, columns: &[Slot], rows: &Rows, next: Next<'_, 'a>) -> Flow {
        self.bars.extend(rows.bar.clone());
        let before: Vec<_> = columns.iter().map(|&slot| self.get(slot)).collect();
        for index in rows.candidates(before.iter().copied()) {
            self.tick()?;
            let row = rows.row(index as usize);
            if !self.agrees(columns, row) {
                continue;
            }
            for (&slot, &term) in columns.iter().zip(row).filter(|&(_, &term)| term != UNBOUND) {
                self.frame.row[slot] = term;
            }
            let flow = match rows.keep(index as usize) {
                Some(keep) => self.citing_found(keep, &mut *next),
                None => next(self),
            };
            columns.iter().zip(&before).for_each(|(&slot, &term)| self.frame.row[slot] = term);
            flow?;
        }
        Ok(())
    }

    /// The rows that remove this one bar it, and what bars more of them keeps it.
    pub(super) fn minus(&mut self, table: &'a Table, next: Next<'_, 'a>) -> Flow {
        let (rows, mut is_removed) = (self.rows(table)?, false);
        let bound: Vec<_> = table.columns.iter().map(|&slot| self.get(slot)).collect();
        if bound.iter().any(|&term| term != UNBOUND) {
            for index in rows.candidates(bound.iter().copied()) {
                self.tick()?;
                let row = rows.row(index as usize);
                let overlaps =
                    bound.iter().zip(row).any(|(&own, &term)| own != UNBOUND && term != UNBOUND);
                if overlaps && self.agrees(&table.columns, row) {
                    is_removed = true;
                    self.bars.extend(rows.keep(index as usize));
                }
            }
            self.trail.extend(rows.bar.clone());
        }
        if is_removed { Ok(()) } else { next(self) }
    }
}
