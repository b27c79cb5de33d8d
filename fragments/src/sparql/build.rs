//! Constructors for `spargebra` trees that leave out what is trivially true or false.

use oxrdf::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

/// Parsers and planners recurse on long chains of `UNION` or `||`, so those are nested in groups.
const CHAIN: usize = 24;

pub fn var(name: impl Into<String>) -> Variable {
    Variable::new_unchecked(name)
}

pub fn of(variable: &Variable) -> Expression {
    variable.clone().into()
}

pub fn literal(value: impl Into<Literal>) -> Expression {
    value.into().into()
}

pub fn count(value: usize) -> Expression {
    literal(value as i128)
}

pub fn call<const N: usize>(function: Function, arguments: [Expression; N]) -> Expression {
    Expression::FunctionCall(function, arguments.into())
}

/// A binary operator, such as `Expression::Equal`.
pub fn apply(
    operator: fn(Box<Expression>, Box<Expression>) -> Expression,
    a: Expression,
    b: Expression,
) -> Expression {
    operator(a.into(), b.into())
}

pub fn is(expression: &Expression, value: bool) -> bool {
    *expression == literal(value)
}

pub fn not(expression: Expression) -> Expression {
    match expression {
        Expression::Not(inner) => *inner,
        constant if is(&constant, true) || is(&constant, false) => literal(is(&constant, false)),
        other => Expression::Not(other.into()),
    }
}

/// False where `expression` is an error.
pub fn or_false(expression: Expression) -> Expression {
    Expression::Coalesce(vec![expression, literal(false)])
}

/// `expression` if `verdict`, else its negation.
pub fn signed(verdict: bool, expression: Expression) -> Expression {
    if verdict { expression } else { not(expression) }
}

pub fn and(members: impl IntoIterator<Item = Expression>) -> Expression {
    connect(members, true)
}

pub fn or(members: impl IntoIterator<Item = Expression>) -> Expression {
    connect(members, false)
}

fn connect(members: impl IntoIterator<Item = Expression>, neutral: bool) -> Expression {
    let members = distinct(members.into_iter().filter(|member| !is(member, neutral)));
    if members.iter().any(|member| is(member, !neutral)) {
        return literal(!neutral);
    }
    let operator = if neutral { Expression::And } else { Expression::Or };
    chain(members, &|a, b| apply(operator, a, b)).unwrap_or(literal(neutral))
}

/// Each item once, in order.
fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = foldhash::HashSet::default();
    items.filter(|item| seen.insert(item.clone())).collect()
}

pub fn chain<T>(mut items: Vec<T>, combine: &dyn Fn(T, T) -> T) -> Option<T> {
    if items.len() > CHAIN {
        let second_half = items.split_off(items.len() / 2);
        return Some(combine(chain(items, combine)?, chain(second_half, combine)?));
    }
    items.into_iter().reduce(combine)
}

/// The members of a conjunction.
pub fn conjuncts(expression: &Expression) -> Vec<&Expression> {
    match expression {
        Expression::And(a, b) => [conjuncts(a), conjuncts(b)].concat(),
        other => vec![other],
    }
}

/// The pattern with one empty solution.
pub fn unit() -> GraphPattern {
    GraphPattern::Bgp { patterns: Vec::new() }
}

pub fn triple(
    subject: impl Into<TermPattern>,
    predicate: impl Into<NamedNodePattern>,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    let pattern = TriplePattern {
        subject: subject.into(),
        predicate: predicate.into(),
        object: object.into(),
    };
    GraphPattern::Bgp { patterns: vec![pattern] }
}

pub fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    match (left == unit(), right == unit()) {
        (true, _) => right,
        (_, true) => left,
        _ => GraphPattern::Join { left: left.into(), right: right.into() },
    }
}

/// `None` for a pattern that can have no solutions.
pub fn filter(mut inner: GraphPattern, mut condition: Expression) -> Option<GraphPattern> {
    match inner {
        _ if is(&condition, false) => None,
        _ if is(&condition, true) => Some(inner),
        GraphPattern::Filter { expr, inner } => filter(*inner, and([expr, condition])),
        _ => {
            let mut subqueries = Vec::new();
            take_subqueries(&mut condition, &mut subqueries);
            for subquery in distinct(subqueries.into_iter()) {
                inner = GraphPattern::LeftJoin {
                    left: inner.into(),
                    right: subquery.into(),
                    expression: None,
                };
            }
            Some(GraphPattern::Filter { expr: condition, inner: inner.into() })
        }
    }
}

/// Inside `EXISTS`, a store counts the values of all nodes again for each node. Joined as an
/// `OPTIONAL`, the subquery runs once, and the test becomes whether its count is bound.
fn take_subqueries(condition: &mut Expression, subqueries: &mut Vec<GraphPattern>) {
    match condition {
        Expression::Exists(pattern) if let GraphPattern::Project { variables, .. } = &**pattern => {
            subqueries.push((**pattern).clone());
            *condition = Expression::Bound(variables[variables.len() - 1].clone());
        }
        Expression::Not(inner) | Expression::If(inner, ..) => take_subqueries(inner, subqueries),
        Expression::And(a, b)
        | Expression::Or(a, b)
        | Expression::Add(a, b)
        | Expression::Equal(a, b) => {
            take_subqueries(a, subqueries);
            take_subqueries(b, subqueries);
        }
        _ => {}
    }
}

pub fn exists(pattern: Option<GraphPattern>) -> Expression {
    pattern.map_or(literal(false), |pattern| Expression::Exists(pattern.into()))
}

pub fn union(branches: impl IntoIterator<Item = GraphPattern>) -> Option<GraphPattern> {
    chain(distinct(branches.into_iter()), &|left, right| GraphPattern::Union {
        left: left.into(),
        right: right.into(),
    })
}

/// The filters of `inner` stay outermost, where the text of a group has them.
pub fn bind(
    inner: GraphPattern,
    variable: &Variable,
    expression: impl Into<Expression>,
) -> GraphPattern {
    match inner {
        GraphPattern::Filter { expr, inner } => {
            GraphPattern::Filter { expr, inner: bind(*inner, variable, expression.into()).into() }
        }
        inner => GraphPattern::Extend {
            inner: inner.into(),
            variable: variable.clone(),
            expression: expression.into(),
        },
    }
}

pub fn values(variable: &Variable, terms: Vec<GroundTerm>) -> GraphPattern {
    GraphPattern::Values {
        variables: vec![variable.clone()],
        bindings: terms.into_iter().map(|term| vec![Some(term)]).collect(),
    }
}

pub fn select_distinct(inner: GraphPattern, variables: Vec<Variable>) -> GraphPattern {
    GraphPattern::Distinct {
        inner: GraphPattern::Project { inner: inner.into(), variables }.into(),
    }
}

/// `None` for a blank node or triple term, which SPARQL 1.1 cannot name.
pub fn ground(term: &Term) -> Option<GroundTerm> {
    match term {
        Term::NamedNode(iri) => Some(iri.clone().into()),
        Term::Literal(literal) => Some(literal.clone().into()),
        _ => None,
    }
}

pub fn constant(term: &Term) -> Option<Expression> {
    match term {
        Term::NamedNode(iri) => Some(iri.clone().into()),
        Term::Literal(literal) => Some(literal.clone().into()),
        _ => None,
    }
}

pub fn is_among(variable: &Variable, iris: &[NamedNode]) -> Expression {
    match iris {
        [] => literal(false),
        _ => Expression::In(
            of(variable).into(),
            iris.iter().cloned().map(Expression::from).collect(),
        ),
    }
}
