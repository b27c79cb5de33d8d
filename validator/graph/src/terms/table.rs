//! The hash index of a dictionary.
//!
//! A large table misses the cache on nearly every look-up. Unlike `hashbrown`, this one can
//! fetch the slots of many terms at once, and grows by one pass in order. With `hashbrown`,
//! merging terms took 14% of a whole run.

use super::TermId;

/// Open addressing. A slot holds a hash above an id plus one, or zero.
#[derive(Debug, Clone, Default)]
pub struct Table {
    slots: Vec<u64>,
    count: usize,
}

impl Table {
    pub const EMPTY: Self = Self { slots: Vec::new(), count: 0 };

    /// Slots are in the order of their hashes, whatever the size of the table.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) << 32) >> (self.slots.len() as u64).wrapping_sub(1).leading_zeros())
            as usize
    }

    #[inline]
    fn after(&self, index: usize) -> usize {
        (index + 1) & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub fn find(&self, hash: u32, is_match: impl FnMut(TermId) -> bool) -> Option<TermId> {
        self.search(hash, is_match).ok()
    }

    /// The id that matches, or else the free slot where it would be.
    #[inline(always)]
    pub fn search(
        &self,
        hash: u32,
        mut is_match: impl FnMut(TermId) -> bool,
    ) -> Result<TermId, usize> {
        let mut index = self.home(hash);
        loop {
            let slot = self.slots.get(index).copied().unwrap_or(0);
            let id = TermId((slot as u32).checked_sub(1).ok_or(index)?);
            if (slot >> 32) as u32 == hash && is_match(id) {
                return Ok(id);
            }
            index = self.after(index);
        }
    }

    /// Makes room for `more` entries. Until they are in, no entry changes its slot.
    #[inline]
    pub fn reserve(&mut self, more: usize) {
        // A table that fits the cache stays sparse for speed; a larger one fills up for memory.
        while 4 * (self.count + more)
            > if self.slots.len() < 1 << 14 { 2 } else { 3 } * self.slots.len()
        {
            self.grow();
        }
    }

    /// Fills a free slot that [`Self::search`] gave.
    #[inline]
    pub fn fill(&mut self, index: usize, hash: u32, id: TermId) {
        self.slots[index] = slot(hash, id);
        self.count += 1;
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, id: TermId) {
        self.reserve(1);
        self.place(slot(hash, id));
        self.count += 1;
    }

    /// Gives the entry in a slot the id that `new` makes of its own.
    #[inline]
    pub fn renumber(&mut self, index: usize, new: impl FnOnce(TermId) -> TermId) {
        let old = self.slots[index];
        self.slots[index] = slot((old >> 32) as u32, new(TermId(old as u32 - 1)));
    }

    #[inline]
    fn place(&mut self, slot: u64) {
        let mut index = self.home((slot >> 32) as u32);
        while self.slots[index] != 0 {
            index = self.after(index);
        }
        self.slots[index] = slot;
    }

    #[cold]
    fn grow(&mut self) {
        // Writing the zeros maps each page once. Reading a fresh page first would fault twice.
        let size = (2 * self.slots.len()).max(16);
        let larger = std::iter::repeat_n(std::hint::black_box(0), size).collect();
        let mut old = std::mem::replace(&mut self.slots, larger);
        // Packing the entries first takes no branch that cannot be foreseen.
        let mut packed = 0;
        for index in 0..old.len() {
            old[packed] = old[index];
            packed += usize::from(old[index] != 0);
        }
        old[..packed].iter().for_each(|&slot| self.place(slot));
    }

    /// Loads the slots of `hashes` into the cache. The loads are independent, so they overlap.
    #[inline]
    pub fn prefetch(&self, hashes: impl Iterator<Item = u32>) {
        let slots = hashes.filter_map(|hash| self.slots.get(self.home(hash)));
        std::hint::black_box(slots.fold(0, |all, slot| all ^ slot));
    }

    /// Keeps its room, unless that is far more than it needed.
    pub fn clear(&mut self) {
        if self.slots.len() > (64 * self.count).max(1 << 14) {
            self.slots = Vec::new();
        }
        self.slots.fill(0);
        self.count = 0;
    }
}

#[inline]
fn slot(hash: u32, id: TermId) -> u64 {
    u64::from(hash) << 32 | u64::from(id.0 + 1)
}
