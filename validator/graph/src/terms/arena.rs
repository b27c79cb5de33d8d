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

    /// Adds some `terms` of `other`, whose kinds are `kinds` here. Returns their ids.
    #[inline]
    pub fn append(&mut self, other: &Self, terms: Range<usize>, kinds: &[KindId]) -> Range<u32> {
        let (first, offset) = (self.count() as u32, self.text.len() as u64);
        let [start, end] = [terms.start, terms.end].map(|term| other.ends[term] >> KIND_BITS);
        self.text.push_str(&other.text[start as usize..end as usize]);
        self.ends.extend(other.ends[terms.start + 1..=terms.end].iter().map(|&own| {
            let kind = kinds[own as usize & ((1 << KIND_BITS) - 1)];
            ((own >> KIND_BITS) - start + offset) << KIND_BITS | u64::from(kind.0)
        }));
        first..self.count() as u32
    }

    /// Loads what reading these terms will touch: offsets, then text. The loads of one stage are
    /// independent, so their cache misses overlap.
    #[inline]
    pub fn prefetch(&self, ids: &mut [usize]) {
        ids.iter_mut().for_each(|place| *place = (self.ends[*place] >> KIND_BITS) as usize);
        let first_bytes = ids.iter().filter_map(|&start| self.text.as_bytes().get(start));
        std::hint::black_box(first_bytes.fold(0, |all, byte| all ^ byte));
    }

    /// Makes room for so much text in all, and for as many terms as that usually is. Pages cost nothing
    /// until they are written, whereas growing copies to fresh ones.
    pub fn make_room(&mut self, bytes: usize) {
        self.text.reserve_exact(bytes.saturating_sub(self.text.len()));
        self.ends.reserve_exact((bytes / 32).saturating_sub(self.ends.len()));
    }

    /// Keeps the first `count` terms.
    pub fn truncate(&mut self, count: usize) {
        self.text.truncate((self.ends[count] >> KIND_BITS) as usize);
        self.ends.truncate(count + 1);
    }
}
