//! Validation results as the rows of a query, with one numbered branch for each way to fail.

use super::build::*;
use super::conditions::is_allowed;
use super::order::are_ordered;
use super::paths::Path;
use super::{NodeVariable, Translator};
use oxrdf::Variable;
use shapefrag_graph::threads::with_stack;
use shapefrag_validator::engine::Extent;
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::{PropertyPath, Result};
use spargebra::algebra::{Expression, GraphPattern};

/// How to read the rows of one branch. They also hold the nodes on the way from the target,
/// because a property shape reports once for each way that it is reached.
pub struct Branch {
    pub constraint: ConstraintId,
    pub focus: Variable,
    pub value: Option<Variable>,
    pub remark: RemarkKind,
}

/// What `?remark` holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RemarkKind {
    None,
    /// One of the values, if there are any. The rows of a focus node make one result.
    Count,
    /// A value whose language is repeated. The rows of one language make one result.
    Language,
    Predicate,
    Against,
}

#[derive(Default)]
pub struct Results {
    pub branches: Vec<Branch>,
    pub patterns: Vec<GraphPattern>,
    /// The deepest `?x…` in any row.
    pub depth: usize,
}

impl Translator<'_> {
    /// Adds the results of `shape` at the nodes that `ways` lead to.
    pub(super) fn results(
        &mut self,
        shape: ShapeId,
        ways: &[(GraphPattern, NodeVariable)],
        results: &mut Results,
    ) -> Result<()> {
        self.within(shape, |this| {
            for &id in &this.schema[shape].constraints {
                match this.schema[id].extent {
                    Extent::Nested(nested, _) => {
                        let ways = follow(ways, &this.path(this.schema[shape].path));
                        with_stack(|| this.results(nested, &ways, results))?;
                    }
                    Extent::EachValue(test) => this.value_results(id, test, ways, results)?,
                    Extent::Focus => this.set_results(id, ways, results)?,
                }
            }
            Ok(())
        })
    }

    fn value_results(
        &mut self,
        id: ConstraintId,
        test: FormulaId,
        ways: &[(GraphPattern, NodeVariable)],
        results: &mut Results,
    ) -> Result<()> {
        let values = follow(ways, &self.path(self.schema[self.schema[id].shape].path));
        let (mut patterns, mut value, mut remark) =
            (Vec::new(), values[0].1.clone(), RemarkKind::None);
        for (way, node) in values {
            patterns.extend(if let Formula::Closed(closure) = &self.schema[test] {
                (value, remark) = (node.next(), RemarkKind::Predicate);
                let outgoing = triple(node.variable.clone(), var("remark"), value.variable.clone());
                filter(
                    join(way, outgoing),
                    not(is_allowed(closure, &node.variable, &var("remark"))),
                )
            } else {
                filter(way, not(self.condition(test, &node)?))
            });
        }
        results.add(id, &ways[0].1, Some(&value), remark, patterns);
        Ok(())
    }

    fn set_results(
        &mut self,
        id: ConstraintId,
        ways: &[(GraphPattern, NodeVariable)],
        results: &mut Results,
    ) -> Result<()> {
        let (formula, focus) = (self.schema[id].formula, &ways[0].1);
        let sides = match self.schema[formula] {
            Formula::Pair(Relation::Equal, ..) => 2,
            Formula::Pair(..) | Formula::UniqueLang(_) => 1,
            _ => return self.count_results(id, ways, results),
        };
        let paths = self.sides(formula);
        for (side, path) in paths.iter().enumerate().take(sides) {
            let values = follow(ways, path);
            let (value, mut patterns) = (values[0].1.clone(), Vec::new());
            for (way, node) in values {
                patterns.extend(match self.schema[formula] {
                    Formula::Pair(Relation::Ordered(order), ..) => {
                        let pairs =
                            join(way, paths[1].pattern(focus.variable.clone(), var("remark")));
                        filter(pairs, not(are_ordered(order, &node.variable, &var("remark"))))
                    }
                    Formula::UniqueLang(_) => filter(
                        bind(way, &var("remark"), node.variable.clone()),
                        self.is_at_fault(formula, side, focus, &node)?,
                    ),
                    _ => filter(way, self.is_at_fault(formula, side, focus, &node)?),
                });
            }
            match self.schema[formula] {
                Formula::Pair(Relation::Ordered(_), ..) => {
                    results.add(id, focus, Some(&value), RemarkKind::Against, patterns)
                }
                Formula::UniqueLang(_) => {
                    results.add(id, focus, None, RemarkKind::Language, patterns)
                }
                _ => results.add(id, focus, Some(&value), RemarkKind::None, patterns),
            }
        }
        Ok(())
    }

    fn count_results(
        &mut self,
        id: ConstraintId,
        ways: &[(GraphPattern, NodeVariable)],
        results: &mut Results,
    ) -> Result<()> {
        let (schema, formula) = (self.schema, self.schema[id].formula);
        let quantified = if let Formula::Not(inner) = schema[formula] { inner } else { formula };
        let is_step = |path: &PropertyPath| matches!(path, PropertyPath::Predicate(_));
        let counted = match schema[quantified] {
            Formula::Quantified(_, path, FormulaId::TRUE) => match &schema[path] {
                PropertyPath::Inverse(inner) => is_step(inner),
                other => is_step(other),
            }
            .then(|| self.path(path)),
            _ => None,
        };
        let mut patterns = Vec::new();
        for (way, node) in ways {
            let failing = filter(way.clone(), not(self.condition(formula, node)?));
            patterns.extend(failing.map(|failing| match &counted {
                Some(path) => {
                    let right = path.pattern(node.variable.clone(), var("remark")).into();
                    GraphPattern::LeftJoin { left: failing.into(), right, expression: None }
                }
                None => failing,
            }));
        }
        results.add(
            id,
            &ways[0].1,
            None,
            if counted.is_some() { RemarkKind::Count } else { RemarkKind::None },
            patterns,
        );
        Ok(())
    }
}

impl Results {
    fn add(
        &mut self,
        constraint: ConstraintId,
        focus: &NodeVariable,
        value: Option<&NodeVariable>,
        remark: RemarkKind,
        patterns: Vec<GraphPattern>,
    ) {
        let Some(pattern) = union(patterns) else { return };
        self.patterns.push(bind(pattern, &var("branch"), count(self.branches.len())));
        self.depth = self.depth.max(value.unwrap_or(focus).depth);
        let (focus, value) = (focus.variable.clone(), value.map(|value| value.variable.clone()));
        self.branches.push(Branch { constraint, focus, value, remark });
    }
}

/// The ways on to the values of `path`. All end in the same variable.
fn follow(ways: &[(GraphPattern, NodeVariable)], path: &Path) -> Vec<(GraphPattern, NodeVariable)> {
    if path.is_identity() {
        return ways.to_vec();
    }
    let mut longer = Vec::new();
    for (way, node) in ways {
        let value = node.next();
        longer.push((
            join(way.clone(), path.pattern(node.variable.clone(), value.variable.clone())),
            value.clone(),
        ));
        if node.may_be_absent && path.is_reflexive() {
            let itself =
                bind(way.clone(), &value.variable, Expression::from(node.variable.clone()));
            longer.push((itself, NodeVariable { may_be_absent: true, ..value }));
        }
    }
    longer
}
