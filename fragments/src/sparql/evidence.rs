//! Table 2: the triples that show a verdict, as the branches of a union.
//!
//! Each branch binds the node itself, and `?s`, `?p` and `?o`. So it means the same whether a
//! store evaluates it alone and joins it, or once for each node.

use super::build::*;
use super::conditions::is_allowed;
use super::paths::Path;
use super::{NodeVariable, Translator};
use oxrdf::Term;
use oxrdf::vocab::rdf;
use shapefrag_graph::threads::with_stack;
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::*;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::TermPattern;

type Branches = Vec<GraphPattern>;

impl Translator<'_> {
    /// The evidence of `formula` at a node for which it is known to have `verdict`.
    pub(super) fn evidence(
        &mut self,
        formula: FormulaId,
        verdict: bool,
        node: &NodeVariable,
    ) -> Result<Branches> {
        self.spend()?;
        let (schema, value) = (self.schema, node.next());
        let mut branches = Vec::new();
        match &schema[formula] {
            &Formula::Not(inner) => return self.evidence(inner, !verdict, node),
            &Formula::Shape(shape) => {
                return self.within(shape, |this| {
                    with_stack(|| this.evidence(schema[shape].body, verdict, node))
                });
            }
            Formula::And(members) | Formula::Or(members) => {
                let all_agree =
                    members.len() == 1 || verdict == matches!(schema[formula], Formula::And(_));
                for &member in members {
                    let evidence = if all_agree { Self::evidence } else { Self::evidence_if };
                    branches.extend(evidence(self, member, verdict, node)?);
                }
            }
            Formula::Xone(_) | Formula::UniqueMembers(_) => {
                for &member in schema[formula].members() {
                    branches.extend(self.evidence_if(member, true, node)?);
                    branches.extend(self.evidence_if(member, false, node)?);
                }
            }
            &Formula::Quantified(quantifier, path, body) => {
                let (path, all_agree) = (self.path(path), verdict && quantifier == Quantifier::All);
                match self.only_value(body) {
                    _ if path.is_identity() => return self.evidence_if(body, verdict, node),
                    Some(end) if verdict => return Ok(walks(&path, node, end)),
                    _ => {}
                }
                let steps = walks(&path, node, value.variable.clone());
                let further = union(self.evidence(body, verdict, &value)?);
                let further = further.map(|further| {
                    join(path.pattern(node.variable.clone(), value.variable.clone()), further)
                });
                let is_chosen = if all_agree {
                    literal(true)
                } else {
                    signed(verdict, self.condition(body, &value)?)
                };
                branches = match self.is_self_evident(body, verdict) {
                    true => filtered(steps, is_chosen).into_iter().chain(further).collect(),
                    false => filtered(steps.into_iter().chain(further).collect(), is_chosen),
                };
            }
            Formula::Class(class) if verdict => {
                branches.extend(
                    ground(class)
                        .into_iter()
                        .flat_map(|class| walks(&Path::to_classes(), node, Term::from(class))),
                );
            }
            Formula::Class(_) => branches = walks(&Path::to_classes(), node, value.variable),
            Formula::Pair(Relation::Equal | Relation::Subset, ..) if verdict => {
                branches.extend(
                    self.sides(formula)
                        .iter()
                        .flat_map(|path| walks(path, node, value.variable.clone())),
                );
            }
            Formula::Pair(..) | Formula::UniqueLang(_) if !verdict => {
                for (side, path) in self.sides(formula).iter().enumerate() {
                    let is_at_fault = self.is_at_fault(formula, side, node, &value)?;
                    branches
                        .extend(filtered(walks(path, node, value.variable.clone()), is_at_fault));
                }
            }
            Formula::Closed(closure) => {
                if !verdict {
                    let own = || node.variable.clone();
                    let outgoing = bind(triple(own(), var("p"), var("o")), &var("s"), own());
                    branches.extend(filter(outgoing, not(is_allowed(closure, &own(), &var("p")))));
                }
                if let Some(table) = &closure.by_type {
                    let classes: Vec<_> = table.iter().map(|own| own.0.clone()).collect();
                    let is_cited = or([literal(!verdict), is_among(&value.variable, &classes)]);
                    branches.extend(filtered(
                        walks(&Path::step(rdf::TYPE), node, value.variable),
                        is_cited,
                    ));
                }
            }
            _ => {}
        }
        Ok(branches)
    }

    /// The evidence of `formula`, at those nodes for which it has `verdict`.
    pub(super) fn evidence_if(
        &mut self,
        formula: FormulaId,
        verdict: bool,
        node: &NodeVariable,
    ) -> Result<Branches> {
        let branches = self.evidence(formula, verdict, node)?;
        if branches.is_empty() || self.is_self_evident(formula, verdict) {
            return Ok(branches);
        }
        Ok(filtered(branches, signed(verdict, self.condition(formula, node)?)))
    }

    /// Whether the branches for `verdict` have solutions only where that is the verdict.
    pub(super) fn is_self_evident(&self, formula: FormulaId, verdict: bool) -> bool {
        match &self.schema[formula] {
            &Formula::Not(inner) => self.is_self_evident(inner, !verdict),
            &Formula::Shape(shape) => {
                with_stack(|| self.is_self_evident(self.schema[shape].body, verdict))
            }
            Formula::And(members) | Formula::Or(members) if members.len() == 1 => {
                self.is_self_evident(members[0], verdict)
            }
            Formula::Or(_)
            | Formula::Class(_)
            | Formula::Quantified(Quantifier::AtLeast(0 | 1), ..) => verdict,
            Formula::And(_) | Formula::Quantified(Quantifier::All, ..) => !verdict,
            Formula::Pair(..)
            | Formula::UniqueLang(_)
            | Formula::Closed(Closure { by_type: None, .. }) => !verdict,
            _ => false,
        }
    }
}

fn filtered(branches: Branches, condition: Expression) -> Branches {
    if is(&condition, true) {
        return branches;
    }
    union(branches).and_then(|any| filter(any, condition)).into_iter().collect()
}

/// The triples on the walks from `node` to `end`: one branch for each step of the path.
fn walks(path: &Path, node: &NodeVariable, end: impl Into<TermPattern>) -> Branches {
    let (start, end) = (TermPattern::from(node.variable.clone()), end.into());
    let branch = |position: super::paths::Position| {
        let mut names = [var("s"), var("o")];
        if position.is_inverse {
            names.reverse();
        }
        let tail =
            if position.before.is_identity() { start.clone() } else { names[0].clone().into() };
        let head = if position.after.is_identity() { end.clone() } else { names[1].clone().into() };
        let (subject, object) = if position.is_inverse { (&head, &tail) } else { (&tail, &head) };
        let step = match &position.predicate {
            Ok(predicate) => triple(subject.clone(), predicate.clone(), object.clone()),
            Err(_) => triple(subject.clone(), var("p"), object.clone()),
        };
        let (before, after) = (
            position.before.pattern(start.clone(), tail.clone()),
            position.after.pattern(head.clone(), end.clone()),
        );
        let mut pattern = join(join(before, step), after);
        let predicate = position.predicate.clone().map_or(var("p").into(), TermPattern::from);
        for (name, part) in [("s", subject), ("p", &predicate), ("o", object)] {
            pattern = match part.clone() {
                TermPattern::Variable(variable) if variable.as_str() != name => {
                    bind(pattern, &var(name), variable)
                }
                TermPattern::NamedNode(iri) => bind(pattern, &var(name), iri),
                TermPattern::Literal(literal) => bind(pattern, &var(name), literal),
                _ => pattern,
            };
        }
        filter(pattern, not(is_among(&var("p"), &position.predicate.err().unwrap_or_default())))
    };
    path.positions().into_iter().filter_map(branch).collect()
}
