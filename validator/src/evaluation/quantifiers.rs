//! `≥n E.ψ` and `∀E.ψ`: counts, and every constraint on the values of a property shape.

use super::evidence::Sink;
use super::program::{OpId, Quantified, Route};
use super::values::Values;
use super::{Evaluator, Outcome};
use crate::graph::TermId;

impl<S: Sink> Evaluator<'_, S> {
    #[inline]
    pub(super) fn quantified(
        &mut self,
        op: OpId,
        quantified: &Quantified,
        node: TermId,
    ) -> Outcome {
        if let Route::Complex(_) = quantified.route
            && let Some(verdict) = self.swept(op, node)?
        {
            return Ok(verdict);
        }
        let values = self.values(quantified.route, node)?;
        let needed = quantified.quantifier.needed(values.count());
        if quantified.body != OpId::TRUE {
            return self.count_values(&values, needed, quantified.body);
        }
        let verdict = values.count() >= needed;
        if verdict {
            self.cite_values(true, &values, 0..values.count());
        }
        Ok(verdict)
    }

    /// Whether at least `needed` values satisfy `body`. A value's evidence includes the way to it.
    fn count_values(&mut self, values: &Values<'_>, needed: usize, body: OpId) -> Outcome {
        let mark = self.sink.mark();
        // Walks overlap, so they are traced together, once the verdict says which.
        let is_walked = S::IS_ACTIVE && matches!(values, Values::Walked(_));
        let mut verdicts = Vec::new();
        let mut passed = 0;
        for index in 0..values.count() {
            let is_decided = passed >= needed || passed + (values.count() - index) < needed;
            if is_decided && !self.sink.wants(passed >= needed) {
                break;
            }
            let verdict = self.holds(body, values.get(index))?;
            passed += usize::from(verdict);
            if is_walked {
                verdicts.push(verdict);
            } else {
                self.cite_values(verdict, values, std::iter::once(index));
            }
        }
        let verdict = passed >= needed;
        self.sink.discard(!verdict, mark);
        if is_walked {
            self.cite_values(
                verdict,
                values,
                (0..verdicts.len()).filter(|&index| verdicts[index] == verdict),
            );
        }
        Ok(verdict)
    }
}
