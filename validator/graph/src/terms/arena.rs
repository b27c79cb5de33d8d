//! The text and kind of terms, by id.

use super::TermId;
use super::kind::KindId;
use crate::chars::are_same;
use std::ops::Range;

const KIND_BITS: u32 = 24;

/// The text of all terms in one string.
#[derive(Debug, Clone)]
pub(crate) struct Arena {
    text: String,
    /// A zero, then for each term the end of its text above its kind.
    ends: Vec<u64>,
}

impl Default for Arena {
    fn default() -> Self {
        Self { text: String::new(), ends: vec![0] }
    }
}

impl Arena {
    #[inline]
    pub fn text_bytes(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline]
    pub fn span(&self, id: TermId) -> Range<usize> {
        let (start, end) = (self.ends[id.index()], self.ends[id.index() + 1]);
        (start >> KIND_BITS) as usize..(end >> KIND_BITS) as usize
    }

    #[inline]
    pub fn kind(&self, id: TermId) -> KindId {
        KindId(self.ends[id.index() + 1] as u32 & ((1 << KIND_BITS) - 1))
    }

    #[inline]
    pub fn text(&self, id: TermId) -> &str {
        &self.text[self.span(id)]
    }

    /// Whether `id` is the term of this kind and text.
    #[inline(always)]
    pub fn is(&self, id: TermId, kind: KindId, text: &str) -> bool {
        self.kind(id) == kind && are_same(&self.text.as_bytes()[self.span(id)], text.as_bytes())
    }

    /// Adds the term whose text is `parts`, one after the other.
    #[inline]
    pub fn push<const N: usize>(&mut self, kind: KindId, parts: [&str; N]) -> TermId {
        parts.into_iter().for_each(|part| self.text.push_str(part));
        self.ends.push((self.text.len() as u64) << KIND_BITS | u64::from(kind.0));
        TermId(self.count() as u32 - 1)
    }

    /// Loads what reading these terms will touch: offsets, then text. The loads of one stage are
    /// independent, so their cache misses overlap.
    #[inline]
    pub fn prefetch(&self, ids: &mut [usize]) {
        ids.iter_mut().for_each(|place| *place = (self.ends[*place] >> KIND_BITS) as usize);
        let first_bytes = ids.iter().filter_map(|&start| self.text.as_bytes().get(start));
        std::hint::black_box(first_bytes.fold(0, |all, byte| all ^ byte));
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.truncate(1);
    }
}
