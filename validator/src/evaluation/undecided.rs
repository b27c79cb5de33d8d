//! Why a verdict is undecided. That is sought only when it has to be said, so verdicts stay small.

use super::evidence::Sink;
use super::program::{Op, OpId, Program};
use super::verdict::{Verdict, Verdicts, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::ShapeId;
use crate::{Error, ErrorKind};
use foldhash::HashSet;
use shapefrag_graph::terms::TermId;

/// The search gives up on finding a faulty constraint behind a recursion after so many values for
/// each triple and term, as a repeated path can list the same ones again and again.
const PATIENCE: usize = 64;

impl<S: Sink> Evaluator<'_, S> {
    /// The verdict of a constraint that cannot be judged, for the `cause` given.
    #[cold]
    pub(super) fn undecided(&mut self, cause: impl FnOnce(&Program<'_>) -> Error) -> Verdict {
        if let Some(sought) = &mut self.cause {
            *sought = Some(cause(self.program));
        }
        Verdict::Undecided
    }

    /// What leaves `op` undecided at `node`: a faulty constraint, or else a recursion.
    pub fn cause(&mut self, op: OpId, node: TermId) -> Outcome<Error> {
        self.wanting(Wanted::NEITHER, |this| this.seek_cause(op, node))
    }

    fn seek_cause(&mut self, op: OpId, node: TermId) -> Outcome<Error> {
        let (program, schema) = (self.program, self.program.schema);
        let (mut pending, mut seen) = (vec![(op, node)], HashSet::default());
        let mut patience = PATIENCE * (program.store.size() + program.ops().len());
        let mut innermost: Option<(ShapeId, TermId)> = None;
        while let Some((op, node)) = pending.pop().filter(|_| patience > 0 || innermost.is_none()) {
            // The first may be a quantifier that fails, and has undecided values as well.
            if !seen.insert((op, node))
                || seen.len() > 1 && self.remembered(op, node)? != Verdict::Undecided
            {
                continue;
            }
            let at_node = |&member: &OpId| (member, node);
            match &program[op] {
                Op::Not(inner) | Op::Cached(inner) => pending.push(at_node(inner)),
                Op::Property(property) => pending.push(at_node(&property.conjunction)),
                Op::Connective(all) => pending.extend(all.members.iter().rev().map(at_node)),
                Op::Xone(members) => pending.extend(members.iter().rev().map(at_node)),
                Op::Quantified(quantified) => {
                    let values = self.values_judged(
                        op,
                        node,
                        Verdicts::only(Verdict::Undecided),
                        usize::MAX,
                    )?;
                    patience = patience.saturating_sub(values.len());
                    let values =
                        values.into_iter().rev().map(|(value, _)| (quantified.body, value));
                    pending.extend(values.filter(|next| !seen.contains(next)));
                }
                &Op::Recursive(shape) => {
                    let group = |shape: ShapeId| schema.analysis.heads[shape.index()];
                    if innermost.is_none_or(|(earlier, _)| group(shape) < group(earlier)) {
                        innermost = Some((shape, node));
                    }
                    pending.push((program.op(schema[shape].body), node));
                }
                leaf => {
                    self.cause = Some(None);
                    let outcome = match leaf {
                        Op::Test(test) => self.passes_afresh(test, node),
                        Op::Query(call) => self.satisfies_query(call, node, None),
                        _ => self.holds(op, node),
                    };
                    if let (Some(cause), _) = (self.cause.take().flatten(), outcome?) {
                        return Ok(cause);
                    }
                }
            }
        }
        Ok(match innermost {
            Some((shape, node)) => paradox(program, shape, node),
            // A query that draws random numbers may not fail again.
            None => {
                Error::new(ErrorKind::Evaluation, format!("{} has no verdict", program.show(node)))
            }
        })
    }
}

fn paradox(program: &Program<'_>, shape: ShapeId, node: TermId) -> Error {
    let (schema, heads) = (program.schema, &program.schema.analysis.heads);
    let group = schema.shape_ids().filter(|other| heads[other.index()] == heads[shape.index()]);
    let names: Vec<_> = group.take(8).map(|shape| schema.label(shape)).collect();
    let message = format!(
        "whether {} conforms to {} depends on its own negation, through the recursion in {}",
        program.show(node),
        schema.label(shape),
        names.join(", "),
    );
    Error::new(ErrorKind::Evaluation, message).at(schema.locate(shape))
}
