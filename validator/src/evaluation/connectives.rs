//! `¬`, `∧`, `∨` and `sh:xone`.

use super::evidence::Sink;
use super::program::OpId;
use super::verdict::{Threshold, Verdict, Wanted};
use super::{Evaluator, Outcome};
use shapefrag_graph::terms::TermId;

/// `∧` needs all its members, `∨` one.
pub struct Connective {
    pub members: Box<[OpId]>,
    pub needed: usize,
    /// Whether a member can add evidence, also after the verdict is clear.
    pub has_evidence: bool,
}

impl<S: Sink> Evaluator<'_, S> {
    /// The evidence that `φ` fails is the evidence that `¬φ` holds, and the other way round.
    #[inline]
    pub(super) fn negation(&mut self, inner: OpId, node: TermId) -> Outcome {
        self.sink.flip();
        let verdict = self.holds(inner, node);
        self.sink.flip();
        Ok(!verdict?)
    }

    /// Keeps the evidence of the members whose verdict is its own.
    #[inline]
    pub(super) fn connective(&mut self, connective: &Connective, node: TermId) -> Outcome {
        let &Connective { ref members, needed, has_evidence } = connective;
        self.steps += members.len();
        let mark = has_evidence.then(|| self.sink.mark());
        let mut threshold = Threshold::new(needed, members.len());
        for &member in members {
            let is_enough = |holds| !(has_evidence && self.sink.wants(holds));
            if threshold.verdict().decided().is_some_and(is_enough) {
                break;
            }
            threshold.count(self.holds(member, node)?);
        }
        mark.into_iter().for_each(|mark| self.sink.keep(threshold.verdict(), mark));
        Ok(threshold.verdict())
    }

    /// Whatever the verdict, Appendix A's formula keeps the evidence of every member.
    pub(super) fn exactly_one(&mut self, members: &[OpId], node: TermId) -> Outcome {
        self.steps += members.len();
        let mark = self.sink.mark();
        let is_wanted = self.sink.wants(false) || self.sink.wants(true);
        let [mut one, mut two] = [1, 2].map(|needed| Threshold::new(needed, members.len()));
        for &member in members {
            let verdict =
                self.wanting(Wanted::new(|_| is_wanted), |this| this.holds(member, node))?;
            one.count(verdict);
            two.count(verdict);
        }
        let verdict = one.verdict().and(!two.verdict());
        match verdict.decided().filter(|&holds| self.sink.wants(holds)) {
            Some(holds) => self.sink.gather(holds, mark),
            None => self.sink.keep(Verdict::Undecided, mark),
        }
        Ok(verdict)
    }
}
