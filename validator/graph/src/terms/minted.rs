//! The labels `anon1`, `anon2` and so on, for blank nodes that come without one. They are found by
//! their number, so the commonest new term of many graphs needs no hashing.

use super::TermId;
use foldhash::HashMap;

pub const PREFIX: &str = "anon";

#[derive(Debug, Clone, Default)]
pub struct Minted {
    /// The node of each number from 1 on, or [`TermId::ABSENT`] where a document took it first.
    nodes: Vec<TermId>,
    /// The numbers that documents took, 64 to a word.
    taken: HashMap<u64, u64>,
}

impl Minted {
    /// The number for `node`.
    #[inline]
    pub fn add(&mut self, node: TermId) -> usize {
        while !self.taken.is_empty() && self.is_taken(self.nodes.len() as u64 + 1) {
            self.nodes.push(TermId::ABSENT);
        }
        self.nodes.push(node);
        self.nodes.len()
    }

    fn is_taken(&self, number: u64) -> bool {
        self.taken.get(&(number / 64)).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    /// Notes a label that a document wrote, so that it is not given out.
    #[inline]
    pub fn avoid(&mut self, label: &str) {
        if let Some(number) = number(label) {
            *self.taken.entry(number / 64).or_default() |= 1 << (number % 64);
        }
    }

    /// The node that was given `label`.
    #[inline]
    pub fn find(&self, label: &str) -> Option<TermId> {
        let node = self.nodes.get(usize::try_from(number(label)? - 1).ok()?)?;
        Some(*node).filter(|&node| node != TermId::ABSENT)
    }
}

#[inline]
fn number(label: &str) -> Option<u64> {
    label.strip_prefix(PREFIX).filter(|digits| !digits.starts_with(['0', '+']))?.parse().ok()
}
