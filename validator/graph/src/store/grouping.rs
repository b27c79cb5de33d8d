//! The counting sort behind both indexes. Each thread takes a range of keys, and passes over the
//! blocks of items that have none of them. Documents name a node's triples together, so most do not.

use crate::terms::TermId;
use crate::threads::{on_own_threads, threads_for};
use crate::{Monitor, Result};
use std::ops::Range;

/// Items that can be read in blocks, from any thread.
pub trait Blocks: Sync {
    /// What is kept of an item.
    type Entry: Copy + Send + Default + PartialEq;

    fn count(&self) -> usize;
    /// Calls `visit` with the key and entry of each item in a block.
    fn visit(&self, block: usize, visit: impl FnMut(TermId, Self::Entry));
    /// Puts the entries of one key in order.
    fn sort(entries: &mut [Self::Entry], monitor: &Monitor) -> Result<()>;
}

/// For each key below `keys` where its entries start, then their number; and the distinct entries.
pub fn group<B: Blocks>(
    blocks: &B,
    keys: usize,
    monitor: &Monitor,
) -> Result<(Vec<u32>, Vec<B::Entry>)> {
    let threads = threads_for(blocks.count(), 16);
    let extents = extents(blocks, threads);
    let mut starts = vec![0; keys + 1];
    let mut shares = share_out(&extents, threads, &mut starts[1..]);
    let totals = on_own_threads(shares.iter_mut(), |share| share.count(blocks, monitor));
    let totals = totals.into_iter().collect::<Result<Vec<_>>>()?;

    let mut entries = defaults(totals.iter().sum(), threads);
    let (mut rest, mut first) = (&mut entries[..], 0);
    let tasks = shares.iter_mut().zip(&totals).map(|(share, &total)| {
        first += total;
        (share, first - total, rest.split_off_mut(..total).expect("the totals add up"))
    });
    let kept = on_own_threads(tasks, |(share, first, own)| {
        share.fill(blocks, own, monitor)?;
        Ok(first..first + share.settle::<B>(own, monitor)?)
    });
    // Where repeats were removed, the entries of later shares move up.
    let (mut length, mut firsts) = (0, Vec::new());
    for kept in kept {
        let kept: Range<usize> = kept?;
        if kept.start > length {
            entries.copy_within(kept.clone(), length);
        }
        firsts.push(length as u32);
        length += kept.len();
    }
    entries.truncate(length);
    on_own_threads(shares.into_iter().zip(firsts), |(share, first)| {
        share.ends.iter_mut().for_each(|end| *end += first);
    });
    Ok((starts, entries))
}

/// So many default values. Mapping their pages takes far longer than filling them, so threads share that.
fn defaults<T: Copy + Default + Send>(count: usize, threads: usize) -> Vec<T> {
    const PAGE_BYTES: usize = 4096;
    let mut all = Vec::with_capacity(count);
    if threads > 1 {
        let shares = all.spare_capacity_mut().chunks_mut(count / threads + 1);
        on_own_threads(shares, |share| {
            let cells = share.iter_mut().step_by(PAGE_BYTES / size_of::<T>());
            cells.for_each(|cell| _ = cell.write(T::default()));
        });
    }
    all.resize(count, T::default());
    all
}

/// The keys of one block.
#[derive(Clone, Copy)]
struct Extent {
    lowest: u32,
    highest: u32,
    mean: u32,
}

fn extents(blocks: &impl Blocks, threads: usize) -> Vec<Extent> {
    if threads == 1 {
        return vec![Extent { lowest: 0, highest: u32::MAX, mean: 0 }; blocks.count()];
    }
    let extent = |block| {
        let (mut lowest, mut highest, mut sum, mut count) = (u32::MAX, 0, 0, 0);
        blocks.visit(block, |key, _| {
            (lowest, highest) = (lowest.min(key.0), highest.max(key.0));
            (sum, count) = (sum + u64::from(key.0), count + 1);
        });
        Extent { lowest, highest, mean: (sum / count.max(1)) as u32 }
    };
    let border = |thread| blocks.count() * thread / threads;
    let own = |thread| (border(thread)..border(thread + 1)).map(extent).collect::<Vec<_>>();
    on_own_threads(0..threads, own).concat()
}

/// One thread's keys.
struct Share<'a> {
    first_key: u32,
    /// For each key: its count, then its start, and at last its end, within the share.
    ends: &'a mut [u32],
    extents: &'a [Extent],
}

fn share_out<'a>(extents: &'a [Extent], threads: usize, mut ends: &'a mut [u32]) -> Vec<Share<'a>> {
    let mut means: Vec<u32> = extents.iter().map(|extent| extent.mean).collect();
    means.sort_unstable();
    let borders = (1..threads).map(|thread| means[means.len() * thread / threads]);
    let (keys, mut first_key) = (ends.len() as u32, 0);
    let share = |end: u32| {
        let own = ends.split_off_mut(..(end - first_key) as usize).expect("the borders ascend");
        Share { first_key: std::mem::replace(&mut first_key, end), ends: own, extents }
    };
    borders.chain([keys]).map(share).collect()
}

impl Share<'_> {
    /// Calls `visit` with the cell of each item's key, and its entry.
    fn visit<B: Blocks>(
        &mut self,
        blocks: &B,
        monitor: &Monitor,
        mut visit: impl FnMut(&mut u32, B::Entry),
    ) -> Result<()> {
        let (first_key, ends) = (self.first_key, &mut *self.ends);
        for (block, extent) in self.extents.iter().enumerate() {
            if extent.highest >= first_key && extent.lowest < first_key + ends.len() as u32 {
                monitor.check()?;
                blocks.visit(block, |key, entry| {
                    if let Some(cell) = ends.get_mut(key.0.wrapping_sub(first_key) as usize) {
                        visit(cell, entry);
                    }
                });
            }
        }
        Ok(())
    }

    fn count(&mut self, blocks: &impl Blocks, monitor: &Monitor) -> Result<usize> {
        // Writing first maps each page once. Reading a fresh page would fault twice.
        self.ends.fill(std::hint::black_box(0));
        self.visit(blocks, monitor, |count, _| *count += 1)?;
        let start = |total: u32, count: &mut u32| total + std::mem::replace(count, total);
        Ok(self.ends.iter_mut().fold(0, start) as usize)
    }

    fn fill<B: Blocks>(
        &mut self,
        blocks: &B,
        own: &mut [B::Entry],
        monitor: &Monitor,
    ) -> Result<()> {
        self.visit(blocks, monitor, |next, entry| {
            own[*next as usize] = entry;
            *next += 1;
        })
    }

    /// Sorts the entries of each key and removes repeats. Returns how many are left.
    fn settle<B: Blocks>(&mut self, own: &mut [B::Entry], monitor: &Monitor) -> Result<usize> {
        let (mut start, mut kept) = (0, 0);
        for end in self.ends.iter_mut() {
            let run = start..*end as usize;
            start = run.end;
            if run.len() > 1 {
                B::sort(&mut own[run.clone()], monitor)?;
            }
            for index in run.clone() {
                if index == run.start || own[index] != own[kept - 1] {
                    own[kept] = own[index];
                    kept += 1;
                }
            }
            *end = kept as u32;
        }
        Ok(kept)
    }
}
