//! The targets that take evaluation to find: `sh:targetWhere`, and `sh:targetNode` with an
//! expression. Each gets a program to itself, since it may make terms that the main one must know.

use super::evidence::{NoEvidence, Sink};
use super::expressions::BoundExpression;
use super::options::Options;
use super::program::{OpId, Program};
use super::trail::{self, Trail};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::FormulaId;
use crate::shapes::expressions::Expression;
use crate::shapes::schema::Target;
use crate::{Error, ErrorKind, Graph, Result};
use foldhash::HashSet;
use oxrdf::Term;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::TermId;
use shapefrag_query::{Halt, Node};

impl Program<'_> {
    /// The nodes that such a `target` selects.
    pub(crate) fn selected(&mut self, target: &Target) -> Result<Vec<TermId>> {
        let graph = self.universe.graph.clone();
        match target {
            &Target::Where(condition) => {
                let program = Program::for_every_node(self.options, &graph, &[condition])?;
                let mut evaluator = Evaluator::new(&program, NoEvidence, self.options.strategy);
                let mut nodes = Vec::new();
                for node in program.graph_nodes()? {
                    nodes.extend(evaluator.decide(program.op(condition), node)?.then_some(node));
                }
                Ok(nodes)
            }
            Target::Expression(expression) => {
                let (terms, is_short) =
                    evaluate_with_errors(self.options, &graph, expression, None)?;
                if is_short {
                    let message = "an expression for targets may miss some: a function has an error, and gives nothing";
                    self.miscomputed = Some(Error::new(ErrorKind::Evaluation, message));
                }
                Ok(terms.iter().map(|term| self.universe.intern(term)).collect())
            }
            _ => unreachable!("the other targets are found in the indexes"),
        }
    }

    /// The triples without which such a `target` could select other nodes.
    pub(super) fn exclusions(&self, target: &Target) -> Result<Vec<TripleId>> {
        let (options, graph, trail) =
            (self.options, &self.universe.graph, Trail::new(Wanted::BOTH));
        let (mut triples, mut expanded) = (Vec::new(), HashSet::default());
        let mut take = |evaluator: &mut Evaluator<'_, Trail>, verdict| {
            trail::drain(evaluator, verdict, |own| expanded.insert(own), |own| triples.push(own))
        };
        match target {
            &Target::Where(condition) => {
                let relaxed = self.schema.relaxed[&condition];
                let program = Program::for_every_node(options, graph, &[condition, relaxed])?;
                let mut evaluator = Evaluator::new(&program, trail, options.strategy);
                let [condition, relaxed] = [condition, relaxed].map(|own| program.op(own));
                for node in program.graph_nodes()? {
                    if evaluator.verdict(relaxed, node)? != Verdict::False {
                        evaluator.wanting(Wanted::new(|holds| !holds), |this| {
                            this.holds(condition, node)
                        })?;
                        take(&mut evaluator, false)?;
                    }
                }
            }
            Target::Expression(expression) => {
                let (program, bound) = Program::for_expression(options, graph, expression)?;
                let mut evaluator = Evaluator::new(&program, trail, options.strategy);
                evaluator.nodes(&bound, &Node::Stored(TermId::ABSENT)).map_err(failure)?;
                [false, true].into_iter().try_for_each(|side| take(&mut evaluator, side))?;
            }
            _ => {}
        }
        Ok(triples)
    }

    /// The subjects and objects.
    pub(super) fn graph_nodes(&self) -> Result<impl Iterator<Item = TermId>> {
        let nodes = self.store.nodes(self.monitor)?;
        Ok(self.store.term_ids().filter(|node| nodes.contains(node.index())))
    }
}

impl<'a> Program<'a> {
    fn for_every_node(
        options: &'a Options,
        graph: &'a Graph,
        formulas: &[FormulaId],
    ) -> Result<Self> {
        let mut program = Self::new(options, graph);
        formulas.iter().for_each(|&formula| _ = program.lower(formula));
        program.bind(std::iter::empty())?;
        if program.computes_values() {
            let visits = program.graph_nodes()?.map(|node| (formulas[0], node)).collect();
            program.compute_values(visits)?;
        }
        Ok(program)
    }

    fn for_expression(
        options: &'a Options,
        graph: &'a Graph,
        expression: &'a Expression,
    ) -> Result<(Self, BoundExpression<'a>)> {
        let mut program = Self::new(options, graph);
        let bound = BoundExpression::new(expression, &mut program);
        program.bind(std::iter::empty())?;
        Ok((program, bound))
    }
}

impl<S: Sink> Evaluator<'_, S> {
    /// The verdict of `op`. Having none is an error.
    fn decide(&mut self, op: OpId, node: TermId) -> Outcome<bool> {
        self.monitor.check()?;
        match self.holds(op, node)?.decided() {
            Some(holds) => Ok(holds),
            None => Err(self.cause(op, node)?),
        }
    }
}

/// What `expression`, which is one of the shapes of `options`, gives in `graph`.
pub fn evaluate(
    options: &Options,
    graph: &Graph,
    expression: &Expression,
    focus: Option<&Term>,
) -> Result<Vec<Term>> {
    Ok(evaluate_with_errors(options, graph, expression, focus)?.0)
}

/// The same, and whether a function gave nothing because of an error.
fn evaluate_with_errors(
    options: &Options,
    graph: &Graph,
    expression: &Expression,
    focus: Option<&Term>,
) -> Result<(Vec<Term>, bool)> {
    let (program, bound) = Program::for_expression(options, graph, expression)?;
    let focus =
        focus.map_or(Node::Stored(TermId::ABSENT), |own| Node::of(own.clone(), &program.universe));
    let mut evaluator = Evaluator::new(&program, NoEvidence, options.strategy);
    let nodes = evaluator.nodes(&bound, &focus).map_err(failure)?;
    Ok((nodes.iter().map(|node| node.term(&program.universe)).collect(), evaluator.has_miscomputed))
}

fn failure(halt: Halt) -> Error {
    match halt {
        Halt::Fault(cause) => Error::new(
            ErrorKind::Evaluation,
            format!("an expression for targets has no value: {cause}"),
        ),
        Halt::Error(error) => error,
        Halt::Enough => unreachable!("a run that has had enough succeeds"),
    }
}
