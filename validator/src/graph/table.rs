//! The hash index of a dictionary.

use super::TermId;
use hashbrown::HashTable;

#[derive(Debug, Default)]
pub struct Table(HashTable<(u32, TermId)>);

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Table {
    #[inline]
    pub fn find(&self, hash: u32, mut is_match: impl FnMut(TermId) -> bool) -> Option<TermId> {
        self.0.find(widen(hash), |&(own, id)| own == hash && is_match(id)).map(|&(_, id)| id)
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, id: TermId) {
        self.0.insert_unique(widen(hash), (hash, id), |&(hash, _)| widen(hash));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
