//! Results that took long, kept for the next row or run with the same inputs.

use super::evidence::Citation;
use super::tables::Rows;
use super::terms::Vocabulary;
use super::{ActiveGraph, Flow, Runner};
use crate::algebra::Slot;
use crate::plan::{Lifetime, Memo};
use foldhash::HashMap;
use shapefrag_graph::terms::TermId;
use std::rc::Rc;

/// What took fewer steps is cheaper to find again than to keep.
const STEPS_WORTH_KEEPING: usize = 24;
/// The words that one thread may keep, beyond twice the steps of its costliest result.
const KEPT_WORDS: usize = 1 << 18;
/// What an entry takes besides its key and its rows.
const WORDS_FOR_AN_ENTRY: usize = 8;

#[derive(Clone)]
pub enum Kept {
    /// The value of an `EXISTS` or of a call, and what keeps it so.
    Answer(TermId, Option<Citation>),
    Rows(Rc<Rows>),
}

#[derive(Default)]
pub struct Memos {
    kept: HashMap<Box<[u32]>, Kept>,
    words: usize,
    costliest: usize,
    key: Vec<u32>,
    /// The slots that were pinned last, to release them again.
    pub pins: Vec<Slot>,
}

impl<'a> Runner<'a> {
    /// Between two runs, forgets all if it has grown too large. That is when computed terms go.
    #[inline]
    pub(super) fn tidy(&mut self) {
        if self.memos.words + self.terms.size() > KEPT_WORDS + 2 * self.memos.costliest {
            self.memos = Memos { costliest: self.memos.costliest, ..Memos::default() };
            self.terms = Vocabulary::new(self.terms.universe);
            self.closures = Default::default();
        }
    }

    /// What `find` gives for the present values of the memo's inputs.
    #[inline]
    pub(super) fn remembering(
        &mut self,
        memo: &Memo,
        find: impl FnOnce(&mut Self) -> Flow<Kept>,
    ) -> Flow<Kept> {
        let key = |this: &Self, key: &mut Vec<u32>| {
            key.extend([this.frame.query, memo.id as u32]);
            key.extend(memo.inputs.iter().map(|&slot| this.get(slot).0));
        };
        match memo.lifetime {
            Lifetime::None => find(self),
            Lifetime::Any => self.remembering_by(key, find),
            Lifetime::Run => {
                let mut own = (self.graph, Vec::new());
                key(self, &mut own.1);
                if let Some(kept) = self.frame.drawn.get(&own) {
                    return Ok(kept.clone());
                }
                let found = find(self)?;
                Ok(self.frame.drawn.entry(own).or_insert(found).clone())
            }
        }
    }

    pub(super) fn remembering_by(
        &mut self,
        key: impl Fn(&Self, &mut Vec<u32>),
        find: impl FnOnce(&mut Self) -> Flow<Kept>,
    ) -> Flow<Kept> {
        let set_key = |this: &mut Self| {
            let mut own = std::mem::take(&mut this.memos.key);
            own.clear();
            key(this, &mut own);
            own.push(u32::from(this.cites));
            own.push(match this.graph {
                ActiveGraph::Named(number) => number,
                ActiveGraph::Default => u32::MAX,
                ActiveGraph::Annex => u32::MAX - 1,
            });
            this.memos.key = own;
        };
        if !self.memos.kept.is_empty() {
            set_key(self);
            if let Some(kept) = self.memos.kept.get(&self.memos.key[..]) {
                return Ok(kept.clone());
            }
        }
        let (steps, terms) = (self.steps, self.terms.size());
        let found = find(self)?;
        let cost = self.steps - steps;
        if cost > STEPS_WORTH_KEEPING {
            set_key(self);
            let rows = if let Kept::Rows(rows) = &found { rows.words() } else { 0 };
            let memos = &mut self.memos;
            memos.costliest = memos.costliest.max(cost + rows + self.terms.size() - terms);
            if memos.words > KEPT_WORDS + 4 * memos.costliest {
                (memos.kept, memos.words) = Default::default();
            }
            memos.words +=
                WORDS_FOR_AN_ENTRY + memos.key.len() + rows + if self.cites { cost } else { 0 };
            memos.kept.insert(memos.key[..].into(), found.clone());
        }
        Ok(found)
    }
}
