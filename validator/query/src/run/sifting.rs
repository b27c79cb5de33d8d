//! The rest of a join, where it starts from many triples and leaves few rows. Those are kept, so
//! that focus nodes which share a hub sift its triples once.

use super::evidence::Citation;
use super::joins::Progress;
use super::memos::Kept;
use super::tables::Rows;
use super::{Flow, Next, Runner, UNBOUND};
use crate::algebra::{Reads, Slot};
use crate::plan::Join;

/// More rows are not kept.
const MOST_ROWS: usize = 256;
/// In place of the number of a memo.
const SIFTING: u32 = u32::MAX - 1;

impl<'a> Runner<'a> {
    /// `rest` takes the open parts of `join`, and starts from so many `triples`.
    pub(super) fn sifting(
        &mut self,
        join: &'a Join,
        triples: usize,
        rest: impl Fn(&mut Self, Next<'_, 'a>) -> Flow,
        next: Next<'_, 'a>,
    ) -> Flow {
        let mut reads = Reads::default();
        for part in join.parts.iter().filter(|part| self.frame.progress[part.id] != Progress::Done)
        {
            reads.add(&part.reads);
            reads.variables = &reads.variables | &part.binds;
        }
        // Their bars would mingle with those of what comes next.
        if reads.is_fragile || reads.is_volatile {
            return rest(self, next);
        }
        let named: Vec<Slot> = reads.variables.iter().collect();
        let columns: Vec<_> =
            named.iter().copied().filter(|&slot| self.get(slot) == UNBOUND).collect();
        let key = |this: &Self, key: &mut Vec<u32>| {
            key.extend([this.frame.query, SIFTING, join.parts[0].id as u32]);
            key.extend(join.parts.iter().map(|part| this.frame.progress[part.id] as u32));
            key.extend(named.iter().map(|&slot| this.get(slot).0));
        };
        let (most, mut has_run) = (MOST_ROWS.min(triples / 4), false);
        let kept = self.remembering_by(key, |this| {
            let (height, mut rows, mut count) = (this.trail.len(), Rows::new(columns.len()), 0);
            has_run = true;
            rest(this, &mut |this| {
                count += 1;
                if count <= most {
                    let keep = this.cites.then(|| Citation::List(this.trail[height..].into()));
                    rows.push(columns.iter().map(|&slot| this.get(slot)), keep);
                }
                next(this)
            })?;
            Ok(if count <= most { Kept::Rows(rows.into()) } else { Kept::Answer(UNBOUND, None) })
        })?;
        match kept {
            _ if has_run => Ok(()),
            Kept::Rows(rows) => self.join_rows(&columns, &rows, next),
            Kept::Answer(..) => rest(self, next),
        }
    }
}
