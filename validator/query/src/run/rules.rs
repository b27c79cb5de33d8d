//! What rules ask of a `CONSTRUCT`: its triples in ids, and the solutions that a new triple is in.

use super::evidence::Citation;
use super::joins::Progress;
use super::{Flow, Next, Runner, Solution, UNBOUND, Want};
use crate::algebra::Slot;
use crate::dataset::QueryId;
use crate::footprint::{Seed, triples};
use crate::plan::{Join, Operation};
use crate::translate::Template;
use oxrdf::{Term, Triple};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::with_stack;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The slot of the first given variable.
const FOCUS: Slot = 0;

impl<'a> Runner<'a> {
    /// Like [`Self::run`], for the solutions in which `seed` matches `triple`. The first variable is
    /// not given, and takes each value that `is_focus` admits.
    pub fn run_from(
        &mut self,
        (query, given): (QueryId, &[TermId]),
        (seed, triple): (&Seed, [TermId; 3]),
        is_focus: &dyn Fn(TermId) -> bool,
        want: Want,
        take: &mut dyn FnMut(Solution<'_, 'a>) -> Flow,
    ) -> Flow {
        self.tidy();
        self.begin(query, given, want, |this| {
            let join = &this.bound().query.root;
            let Operation::Triple(slots) = join.parts[seed.part].operation else {
                unreachable!("a seed is a triple pattern")
            };
            let mut rest = |this: &mut Self| {
                let mut take = |this: &mut Self| take(Solution(this));
                this.towards_focus(join, join.parts.len() - 1, is_focus, &mut take)
            };
            this.having_done(join.parts[seed.part].id, |this| {
                let mut bind = |this: &mut Self| this.with_terms(slots, triple, &mut rest);
                match this.cites.then(|| this.dataset.data.store().position(triple)).flatten() {
                    Some(id) => this.citing(Citation::Triple(id), bind),
                    None => bind(this),
                }
            })
        })
    }

    fn having_done(&mut self, part: usize, rest: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.frame.progress[part] = Progress::Done;
        let flow = rest(self);
        self.frame.progress[part] = Progress::Open;
        flow
    }

    /// The plan takes the focus for bound, so only triple patterns are matched until it is.
    fn towards_focus(
        &mut self,
        join: &'a Join,
        left: usize,
        is_focus: &dyn Fn(TermId) -> bool,
        next: Next<'_, 'a>,
    ) -> Flow {
        if self.get(FOCUS) != UNBOUND {
            let rest = |this: &mut Self| this.join_rest(join, left, next);
            return if is_focus(self.get(FOCUS)) { self.pinning(&[FOCUS], rest) } else { Ok(()) };
        }
        let mut best = None;
        for (index, slots) in triples(join) {
            let (id, pattern) = (join.parts[index].id, slots.map(|slot| self.get(slot)));
            if self.frame.progress[id] == Progress::Open {
                let is_loose = pattern[0] == UNBOUND && pattern[2] == UNBOUND;
                let size = if is_loose { usize::MAX } else { self.matches(pattern)?.size() };
                best = best.into_iter().chain([(size, id, slots)]).min();
            }
        }
        let (_, id, slots) = best.expect("some seed has the focus");
        self.having_done(id, |this| {
            let mut rest = |this: &mut Self| this.towards_focus(join, left - 1, is_focus, next);
            with_stack(|| this.triple(slots, None, &mut rest))
        })
    }

    fn instantiate(
        &mut self,
        template: &[Template; 3],
        blanks: &mut Vec<TermId>,
    ) -> Option<[TermId; 3]> {
        let mut triple = [UNBOUND; 3];
        for (term, template) in triple.iter_mut().zip(template) {
            *term = match template {
                &Template::Slot(slot) => Some(self.get(slot)).filter(|&id| id != UNBOUND)?,
                Template::Triple(inner) => self
                    .instantiate(inner, blanks)
                    .and_then(|parts| self.terms.intern_triple(parts))?,
                &Template::Blank(number) => {
                    blanks.resize_with(blanks.len().max(number + 1), || self.new_blank_node());
                    blanks[number]
                }
            };
        }
        let [subject, predicate, _] = triple.map(|id| self.terms.kind_id(id));
        (matches!(subject, KindId::IRI | KindId::BLANK) && predicate == KindId::IRI)
            .then_some(triple)
    }
}

impl Solution<'_, '_> {
    /// What the template of a `CONSTRUCT` gives for it.
    pub fn triples(&mut self) -> Vec<Triple> {
        let mut triples = Vec::new();
        self.construct(&mut triples);
        triples.into_iter().map(|triple| self.0.terms.triple(triple)).collect()
    }

    /// Adds the same to `triples` in ids, of which some may be [computed](Self::id).
    #[inline]
    pub fn construct(&mut self, triples: &mut Vec<[TermId; 3]>) {
        let (runner, mut blanks) = (&mut *self.0, Vec::new());
        let template = &runner.bound().query.template;
        triples.extend(template.iter().filter_map(|own| runner.instantiate(own, &mut blanks)));
    }

    /// The term of an id of this run.
    pub fn term_of(&self, id: TermId) -> Term {
        self.0.terms.term(id)
    }

    /// The value of the first given variable.
    pub fn focus(&self) -> TermId {
        self.0.get(FOCUS)
    }

    /// A number for the focus and the values of the variables, which is the same in every run. What a
    /// volatile query sets with `AS` plays no part, so several solutions may have one.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = DefaultHasher::new();
        for &slot in [FOCUS].iter().chain(&self.0.bound().query.identity) {
            // A term that was computed in one run may be stored by the next.
            match self.0.get(slot) {
                UNBOUND => hasher.write_u8(0),
                id => (self.0.terms.kind(id), self.0.terms.text(id)).hash(&mut hasher),
            }
            hasher.write_u8(1);
        }
        let first = hasher.finish();
        hasher.write_u8(2);
        u128::from(first) << 64 | u128::from(hasher.finish())
    }
}
