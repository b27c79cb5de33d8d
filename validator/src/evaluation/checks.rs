//! `sh:expression`.

use super::evidence::Sink;
use super::expressions::BoundExpression;
use super::findings::{Offence, Offences};
use super::program::{Program, Route};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::expressions::Check;
use crate::{Error, ErrorKind};
use shapefrag_graph::terms::TermId;
use shapefrag_query::{Halt, Node};

/// A [`Check`], bound to the graph.
pub struct BoundCheck<'a> {
    pub name: &'static str,
    pub expression: BoundExpression<'a>,
    pub values: Option<Route>,
}

impl<'a> BoundCheck<'a> {
    pub(super) fn new(check: &'a Check, program: &mut Program<'a>) -> Self {
        let values = check.values.map(|path| program.route(path));
        Self {
            name: check.name,
            expression: BoundExpression::new(&check.expression, program),
            values,
        }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn passes_check(
        &mut self,
        check: &BoundCheck<'_>,
        node: TermId,
        mut offences: Offences<'_>,
    ) -> Outcome {
        let Some(route) = check.values else { return self.gives_true(check, node) };
        let (values, outer) = (self.values(route, node)?, self.value);
        let (mark, mut verdicts) = (self.sink.mark(), Vec::new());
        for value in values.iter() {
            self.value = value;
            let own = self.gives_true(check, node)?;
            offences
                .iter_mut()
                .filter(|_| own == Verdict::False)
                .for_each(|all| all.push(Offence::of(value)));
            verdicts.push(own);
        }
        self.value = outer;
        let verdict = verdicts.iter().fold(Verdict::True, |all, &own| all.and(own));
        self.sink.keep(verdict, mark);
        if let Some(holds) = verdict.decided() {
            self.cite_values(
                holds,
                &values,
                (0..verdicts.len()).filter(|&own| verdicts[own] == verdict),
            );
        }
        self.with_sources(route, node, verdict)
    }

    /// Whether it gives `true` and nothing else. SHACL 1.2 wants that just once.
    fn gives_true(&mut self, check: &BoundCheck<'_>, node: TermId) -> Outcome {
        let (mark, is_wanted) = (self.sink.mark(), self.sink.wants(true) || self.sink.wants(false));
        let nodes = self.wanting(Wanted::new(|_| is_wanted), |this| {
            this.nodes(&check.expression, &Node::Stored(node))
        });
        let verdict = match nodes {
            Ok(nodes) if nodes.len() > 1 && check.values.is_some() => Verdict::False,
            Ok(nodes) => (!nodes.is_empty() && nodes.iter().all(|own| self.is_true(own))).into(),
            Err(Halt::Fault(cause)) => self.undecided(|program| {
                let message =
                    format!("a {} has no value for {}: {cause}", check.name, program.show(node));
                Error::new(ErrorKind::Evaluation, message)
            }),
            Err(Halt::Error(error)) => return Err(error),
            Err(Halt::Enough) => unreachable!("a run that has had enough succeeds"),
        };
        match verdict.decided().filter(|&holds| self.sink.wants(holds)) {
            Some(holds) => self.sink.gather(holds, mark),
            None => self.sink.keep(Verdict::Undecided, mark),
        }
        Ok(verdict)
    }
}
