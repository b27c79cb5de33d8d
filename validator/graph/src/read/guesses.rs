//! Guessing the next predicate. Records of one kind list their predicates in one order, and
//! comparing the text with a guess is several times quicker than scanning and hashing it.

use super::scanner::Scanner;
use crate::terms::TermId;
use crate::terms::kind::KindId;

const SLOTS: usize = 256;

/// For each recent term, the last two tokens that came after it, each with its space and its term.
pub struct Guesses<'a> {
    next: [[Option<(&'a str, TermId)>; 2]; SLOTS],
    slot: usize,
}

impl<'a> Guesses<'a> {
    pub fn new() -> Self {
        Self { next: [[None; 2]; SLOTS], slot: 0 }
    }

    /// A class says more about the next predicate than `rdf:type` does. Such an IRI was met
    /// early in the chunk, and so has a low id.
    #[inline]
    pub fn pass_object(&mut self, object: TermId, kind: KindId) {
        if kind == KindId::IRI && object.index() < SLOTS {
            self.follow(object);
        }
    }

    #[inline]
    fn follow(&mut self, term: TermId) {
        self.slot = term.index() % SLOTS;
    }

    /// Reads the token at the cursor, if it is the expected one.
    #[inline]
    pub fn try_read(&mut self, scanner: &mut Scanner<'a>) -> Option<TermId> {
        let (_, term) = self.next[self.slot]
            .into_iter()
            .flatten()
            .find(|(token, _)| scanner.eat_guess(token))?;
        self.follow(term);
        Some(term)
    }

    /// Learns from `term`, which the scanner has just read from `start` on.
    #[inline]
    pub fn learn(&mut self, scanner: &mut Scanner<'a>, start: usize, term: TermId) {
        // The space keeps a guess from matching the start of a longer name.
        if scanner.eat(" ") {
            self.next[self.slot] =
                [Some((&scanner.text[start..scanner.at], term)), self.next[self.slot][0]];
        }
        self.follow(term);
    }
}
