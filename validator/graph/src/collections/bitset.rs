//! A set of small integers.

use std::ops::Range;

/// One bit for each possible member.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    /// An empty set with room for the members below `capacity`.
    pub fn new(capacity: usize) -> Self {
        Self { words: vec![0; capacity.div_ceil(64)] }
    }

    /// Whether `member` is in the set. One beyond its capacity is not.
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.words.get(member / 64).is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    /// Whether `member` is new.
    #[inline]
    pub fn insert(&mut self, member: usize) -> bool {
        let (word, bit) = (&mut self.words[member / 64], 1 << (member % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    /// Adds all of `members`, a word at a time.
    #[inline]
    pub fn insert_all(&mut self, mut members: Range<usize>) {
        while !members.is_empty() {
            let count = members.len().min(64 - members.start % 64);
            self.words[members.start / 64] |= u64::MAX >> (64 - count) << (members.start % 64);
            members.start += count;
        }
    }

    /// Takes `member` out.
    #[inline]
    pub fn remove(&mut self, member: usize) {
        self.words[member / 64] &= !(1 << (member % 64));
    }

    /// Adds `member`, unless there is no room for it.
    pub fn insert_within_capacity(&mut self, member: usize) {
        if member / 64 < self.words.len() {
            self.insert(member);
        }
    }

    /// Adds the members of a set of the same capacity.
    pub fn union_with(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own |= other);
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |&rest: &u64| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
            std::iter::successors((word != 0).then_some(word), without_lowest)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_adds_just_its_members() {
        for (start, end) in (0..=192).flat_map(|end| (0..=end).map(move |start| (start, end))) {
            let mut set = BitSet::new(192);
            set.insert_all(start..end);
            assert!(set.iter().eq(start..end), "{start}..{end}");
        }
    }
}
