//! Table 1: whether a node satisfies a formula, as an expression.

use super::build::*;
use super::node_tests::share_language;
use super::order::are_ordered;
use super::paths::Path;
use super::{NodeVariable, Translator};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term, Variable};
use shapefrag_graph::threads::with_stack;
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::{PropertyPath, Result};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern};

/// Up to this many values are counted by naming each, which needs no subquery.
const NAMED_VALUES: usize = 3;

impl Translator<'_> {
    pub(super) fn condition(
        &mut self,
        formula: FormulaId,
        node: &NodeVariable,
    ) -> Result<Expression> {
        self.spend()?;
        let schema = self.schema;
        if let Formula::Quantified(_, path, _) = schema[formula] {
            self.require_plain(path)?;
        }
        let mut members = || -> Result<Vec<_>> {
            schema[formula].members().iter().map(|&member| self.condition(member, node)).collect()
        };
        Ok(match &schema[formula] {
            Formula::True => literal(true),
            Formula::Not(_) => not(and(members()?)),
            Formula::And(_) => and(members()?),
            Formula::Or(_) => or(members()?),
            Formula::Xone(_) => {
                let ones = members()?
                    .into_iter()
                    .map(|member| Expression::If(member.into(), count(1).into(), count(0).into()));
                let sum = chain(ones.collect(), &|a, b| apply(Expression::Add, a, b));
                sum.map_or(literal(false), |sum| apply(Expression::Equal, sum, count(1)))
            }
            &Formula::Quantified(Quantifier::All, path, body) => {
                not(self.some(&self.path(path), node, &|this, value| {
                    this.condition(body, value).map(not)
                })?)
            }
            &Formula::Quantified(Quantifier::AtLeast(needed), path, body) => {
                self.at_least(formula, needed, &self.path(path), body, node)?
            }
            Formula::Class(class) => {
                exists(ground(class).map(|class| {
                    Path::to_classes().pattern(node.variable.clone(), Term::from(class))
                }))
            }
            Formula::Test(test) => self.node_test(test, &node.variable)?,
            Formula::Pair(..) | Formula::UniqueLang(_) => {
                let sides = if matches!(schema[formula], Formula::Pair(Relation::Equal, ..)) {
                    2
                } else {
                    1
                };
                let mut faults = Vec::new();
                for (side, path) in self.sides(formula).iter().enumerate().take(sides) {
                    faults.push(self.some(path, node, &|this, value| {
                        this.is_at_fault(formula, side, node, value)
                    })?);
                }
                and(faults.into_iter().map(not))
            }
            Formula::Closed(closure) => {
                let (predicate, value) = (var("other"), node.inner(""));
                let outgoing = triple(node.variable.clone(), predicate.clone(), value.variable);
                not(exists(filter(outgoing, not(is_allowed(closure, &node.variable, &predicate)))))
            }
            Formula::UniqueMembers(_) => and([and(members()?), not(repeats_member(node))]),
            Formula::UniqueValues(..) => return Err(self.refusal("sh:uniqueValuesFor")),
            Formula::Reified(_) => return Err(self.refusal("sh:reificationRequired")),
            &Formula::Shape(shape) => {
                self.within(shape, |this| with_stack(|| this.condition(schema[shape].body, node)))?
            }
            Formula::Query(_) => {
                return Err(self.refusal("a SPARQL constraint, which must run once for each node"));
            }
            Formula::Expression(_, check) => return Err(self.refusal(&format!("a {}", check.name))),
            &Formula::Invalid(fault) => return Err(schema[fault].clone()),
        })
    }

    /// Whether some value of `path` passes `test`.
    pub(super) fn some(
        &mut self,
        path: &Path,
        node: &NodeVariable,
        test: &dyn Fn(&mut Self, &NodeVariable) -> Result<Expression>,
    ) -> Result<Expression> {
        if path.is_identity() {
            return test(self, node);
        }
        let value = node.inner("");
        let step = path.pattern(node.variable.clone(), value.variable.clone());
        let by_steps = exists(match test(self, &value)? {
            Expression::Exists(further) => Some(extend(step, *further)),
            condition => filter(step, condition),
        });
        // A store need not know that a term outside its graph is a value of itself.
        let by_itself = if node.may_be_absent && path.is_reflexive() {
            test(self, node)?
        } else {
            literal(false)
        };
        Ok(or([by_itself, by_steps]))
    }

    fn at_least(
        &mut self,
        formula: FormulaId,
        needed: usize,
        path: &Path,
        body: FormulaId,
        node: &NodeVariable,
    ) -> Result<Expression> {
        let from = || node.variable.clone();
        Ok(match needed {
            0 => literal(true),
            1 => match self.only_value(body) {
                Some(value) if !path.is_reflexive() => exists(Some(path.pattern(from(), value))),
                _ => self.some(path, node, &|this, value| this.condition(body, value))?,
            },
            _ if path.is_identity() => literal(false),
            2..=NAMED_VALUES => {
                let values: Vec<NodeVariable> =
                    ["a", "b", "c"][..needed].iter().map(|suffix| node.inner(suffix)).collect();
                let (mut steps, mut conditions) = (unit(), Vec::new());
                for (index, value) in values.iter().enumerate() {
                    steps = join(steps, path.pattern(from(), value.variable.clone()));
                    let differs = |other: &NodeVariable| {
                        not(apply(Expression::SameTerm, of(&other.variable), of(&value.variable)))
                    };
                    conditions.extend(values[..index].iter().map(differs));
                    conditions.push(self.condition(body, value)?);
                }
                exists(filter(steps, and(conditions)))
            }
            _ => {
                let value = node.inner("");
                let satisfying = filter(
                    path.pattern(from(), value.variable.clone()),
                    self.condition(body, &value)?,
                );
                let total = var(format!("{}Count{}", node.variable.as_str(), formula.0));
                exists(satisfying.and_then(|satisfying| {
                    with_at_least(needed, satisfying, [from(), total], &value.variable)
                }))
            }
        })
    }

    /// The `c` of `hasValue(c)`, which can stand in a pattern in place of a variable.
    pub(super) fn only_value(&self, formula: FormulaId) -> Option<Term> {
        match &self.schema[formula] {
            Formula::Test(NodeTest::OneOf(terms)) if terms.len() == 1 => {
                ground(&terms[0]).map(Term::from)
            }
            _ => None,
        }
    }

    /// The paths whose values a pair constraint or `sh:uniqueLang` compares.
    pub(super) fn sides(&self, formula: FormulaId) -> Vec<Path> {
        match &self.schema[formula] {
            Formula::Pair(_, path, other) => vec![self.path(*path), self.path(*other)],
            Formula::UniqueLang(path) => vec![self.path(*path)],
            _ => Vec::new(),
        }
    }

    /// Whether `value`, which is on this side of such a constraint, makes it fail at `node`.
    pub(super) fn is_at_fault(
        &mut self,
        formula: FormulaId,
        side: usize,
        node: &NodeVariable,
        value: &NodeVariable,
    ) -> Result<Expression> {
        let sides = self.sides(formula);
        let (opposite, own) = (&sides[sides.len() - 1 - side], &value.variable);
        let is_opposite = || {
            let is_itself = apply(Expression::SameTerm, of(&node.variable), of(own));
            let by_steps = || exists(Some(opposite.pattern(node.variable.clone(), own.clone())));
            match opposite.is_identity() {
                true => is_itself,
                false if node.may_be_absent && opposite.is_reflexive() => {
                    or([is_itself, by_steps()])
                }
                false => by_steps(),
            }
        };
        let node = NodeVariable { depth: node.depth.max(value.depth), ..node.clone() };
        match self.schema[formula] {
            Formula::Pair(Relation::Subset, ..) if side == 1 => Ok(literal(false)),
            Formula::Pair(Relation::Equal | Relation::Subset, ..) => Ok(not(is_opposite())),
            Formula::Pair(Relation::Disjoint, ..) => Ok(is_opposite()),
            Formula::Pair(Relation::Ordered(order), ..) => {
                let order = if side == 0 { order } else { order.reversed() };
                self.some(opposite, &node, &|_, other| {
                    Ok(not(are_ordered(order, own, &other.variable)))
                })
            }
            _ => self.some(opposite, &node, &|_, other| Ok(share_language(own, &other.variable))),
        }
    }
}

/// Whether a closed shape lets `node` have `predicate`.
pub(super) fn is_allowed(closure: &Closure, node: &Variable, predicate: &Variable) -> Expression {
    let by_type = closure.by_type.as_ref().map(|table| {
        let class = var("type");
        let allows = table.iter().map(|(own, allowed)| {
            and([is_among(&class, std::slice::from_ref(own)), is_among(predicate, allowed)])
        });
        exists(filter(triple(node.clone(), NamedNode::from(rdf::TYPE), class.clone()), or(allows)))
    });
    or([is_among(predicate, &closure.allowed)].into_iter().chain(by_type))
}

/// Whether two cells of the list at `node` have the same member.
fn repeats_member(node: &NodeVariable) -> Expression {
    let [first, rest] = [rdf::FIRST, rdf::REST].map(|own| PropertyPath::Predicate(own.into()));
    let [cell, member] = ["a", "b"].map(|suffix| node.inner(suffix).variable);
    let later =
        PropertyPath::Sequence(vec![PropertyPath::OneOrMore(rest.clone().into()), first.clone()]);
    let path = |path: &PropertyPath| Path::new(path, false);
    let cells =
        path(&PropertyPath::ZeroOrMore(rest.into())).pattern(node.variable.clone(), cell.clone());
    let [own, later] = [first, later].map(|own| path(&own).pattern(cell.clone(), member.clone()));
    exists(Some(join(join(cells, own), later)))
}

/// Both patterns in one group, where the filters of the second also see the first.
fn extend(first: GraphPattern, second: GraphPattern) -> GraphPattern {
    match second {
        GraphPattern::Filter { expr, inner } => {
            GraphPattern::Filter { expr, inner: join(first, *inner).into() }
        }
        second => join(first, second),
    }
}

/// The subquery for the nodes that have `needed` distinct values, and how many they have.
fn with_at_least(
    needed: usize,
    pattern: GraphPattern,
    [node, total]: [Variable; 2],
    value: &Variable,
) -> Option<GraphPattern> {
    let name = AggregateFunction::Count;
    let aggregates = vec![(
        total.clone(),
        AggregateExpression::FunctionCall { name, expr: of(value), distinct: true },
    )];
    let groups =
        GraphPattern::Group { inner: pattern.into(), variables: vec![node.clone()], aggregates };
    let enough = filter(groups, apply(Expression::GreaterOrEqual, of(&total), count(needed)))?;
    Some(GraphPattern::Project { inner: enough.into(), variables: vec![node, total] })
}
