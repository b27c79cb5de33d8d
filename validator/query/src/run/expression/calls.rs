//! `EXISTS`, and functions that are queries. Each leaves on the trail what keeps its value.

use super::some;
use crate::algebra::Expression;
use crate::plan::Exists;
use crate::run::memos::Kept;
use crate::run::{Flow, Halt, Runner, UNBOUND, until_enough};
use crate::translate::Form;
use shapefrag_graph::limits::CALL_DEPTH;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::threads::with_stack;

/// One witness would do. All are cited so that their order plays no part, up to so many.
const MOST_WITNESSES: usize = 100;
/// What a memo holds for an `EXISTS` that is true.
const FOUND: TermId = TermId(0);

impl<'a> Runner<'a> {
    pub(super) fn exists(&mut self, exists: &'a Exists) -> Flow<bool> {
        let find = |this: &mut Self| {
            let (height, bars, mut count, mut witnesses) =
                (this.trail.len(), this.bars.len(), 0, Vec::new());
            let flow = this.pinning(&exists.memo.inputs, |this| {
                this.join(&exists.join, &mut |this| {
                    count += 1;
                    if count <= MOST_WITNESSES {
                        witnesses.extend_from_slice(&this.trail[height..]);
                    }
                    let goes_on = exists.is_thorough || this.cites && count < MOST_WITNESSES;
                    if goes_on { Ok(()) } else { Err(Halt::Enough) }
                })
            });
            let bars: Vec<_> = this.bars.drain(bars..).collect();
            until_enough(flow)?;
            let (answer, reasons) = if count > 0 { (FOUND, witnesses) } else { (UNBOUND, bars) };
            Ok(Kept::Answer(answer, this.seal(&reasons)?))
        };
        let kept = self.remembering(&exists.memo, find)?;
        Ok(self.answer(kept).is_some())
    }

    fn answer(&mut self, kept: Kept) -> Option<TermId> {
        let Kept::Answer(answer, citation) = kept else {
            unreachable!("each memo has a number of its own")
        };
        self.trail.extend(citation);
        (answer != UNBOUND).then_some(answer)
    }

    pub(super) fn call(
        &mut self,
        index: usize,
        arguments: &'a [Expression],
    ) -> Flow<Option<TermId>> {
        let (function, query) = &self.dataset.functions[index];
        let (body, query) = match (&function.body, query) {
            (Ok(body), &Some(query)) if self.depth < CALL_DEPTH => (body, query),
            (Err(cause), _) => {
                return Err(Halt::Fault(
                    format!("{} is invalid: {}", function.name, cause.message).into(),
                ));
            }
            _ => {
                return Err(Halt::Fault(
                    format!("the calls of {} pass the limit of {CALL_DEPTH} levels", function.name)
                        .into(),
                ));
            }
        };
        let mut given = Vec::new();
        for (argument, &is_mandatory) in arguments.iter().zip(&function.is_mandatory) {
            given.push(match *argument {
                Expression::Slot(slot) if !is_mandatory => self.get(slot),
                _ => some!(self.term(argument)?),
            });
        }
        let find = |this: &mut Self| {
            let (height, bars, mut least) = (this.trail.len(), this.bars.len(), None);
            this.depth += 1;
            let flow = this.in_frame(query, &given, |this| {
                this.join(&body.root, &mut |this| {
                    this.bar_trail(height);
                    let value = body
                        .columns
                        .first()
                        .filter(|_| body.form() == Form::Select)
                        .map_or(UNBOUND, |&slot| this.get(slot));
                    // Without an order of its own, the least value is the first.
                    let is_better = |known| {
                        value != UNBOUND
                            && (known == UNBOUND || this.order_terms(value, known).is_lt())
                    };
                    least = Some(least.filter(|&known| !is_better(known)).unwrap_or(value));
                    let is_settled = body.form() == Form::Ask || body.outline().has_order;
                    if is_settled { Err(Halt::Enough) } else { Ok(()) }
                })
            });
            this.depth -= 1;
            let reasons: Vec<_> = this.bars.drain(bars..).collect();
            until_enough(flow)?;
            let answer = match body.form() {
                Form::Ask => this.intern(super::Datum::Boolean(least.is_some())),
                _ => least.unwrap_or(UNBOUND),
            };
            this.steps += 16;
            Ok(Kept::Answer(answer, this.seal(&reasons)?))
        };
        let key = |_: &Self, key: &mut Vec<u32>| {
            key.extend([query.0, u32::MAX].into_iter().chain(given.iter().map(|term| term.0)))
        };
        let kept = with_stack(|| {
            if body.is_volatile() { find(self) } else { self.remembering_by(key, find) }
        })?;
        Ok(self.answer(kept))
    }
}
