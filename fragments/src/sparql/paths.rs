//! Paths as patterns, and the triples on their walks.

use super::build::*;
use oxrdf::NamedNode;
use oxrdf::vocab::{rdf, rdfs};
use shapefrag_validator::PropertyPath;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Expr};
use spargebra::term::TermPattern;

/// A path in SPARQL's terms. The path of length zero, which it cannot write, is `None`.
#[derive(Clone, PartialEq)]
pub struct Path(pub Option<Expr>);

/// One step of a path, with what comes before and after it.
pub struct Position {
    pub before: Path,
    /// `Ok` is the predicate; `Err` are the only ones that it may not be.
    pub predicate: Result<NamedNode, Vec<NamedNode>>,
    pub is_inverse: bool,
    pub after: Path,
}

impl Path {
    pub fn step(predicate: impl Into<NamedNode>) -> Self {
        Self(Some(Expr::NamedNode(predicate.into())))
    }

    /// `rdf:type/rdfs:subClassOf*`.
    pub fn to_classes() -> Self {
        Self::step(rdf::TYPE).then(&Self::step(rdfs::SUB_CLASS_OF).map(Expr::ZeroOrMore))
    }

    /// With inversions moved down to the steps.
    pub fn new(path: &PropertyPath, is_inverse: bool) -> Self {
        let step = |step: Self| if is_inverse { step.map(Expr::Reverse) } else { step };
        match path {
            PropertyPath::Predicate(iri) => step(Self::step(iri.clone())),
            // Not every store takes `!()`.
            PropertyPath::Negated(iris) if iris.is_empty() => {
                let others = PropertyPath::Negated(vec![rdf::TYPE.into()]);
                Self::new(
                    &PropertyPath::Alternative(vec![
                        PropertyPath::Predicate(rdf::TYPE.into()),
                        others,
                    ]),
                    is_inverse,
                )
            }
            PropertyPath::Negated(iris) => step(Self(Some(Expr::NegatedPropertySet(iris.clone())))),
            PropertyPath::Inverse(inner) => Self::new(inner, !is_inverse),
            PropertyPath::Sequence(parts) => {
                let mut parts: Vec<_> =
                    parts.iter().map(|part| Self::new(part, is_inverse)).collect();
                if is_inverse {
                    parts.reverse();
                }
                chain(parts, &|first, second| first.then(&second)).unwrap_or(Self(None))
            }
            PropertyPath::Alternative(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| Self::new(part, is_inverse).0).collect();
                let has_identity = parts.contains(&None);
                let steps = Self(chain(parts.into_iter().flatten().collect(), &|a, b| {
                    Expr::Alternative(a.into(), b.into())
                }));
                if has_identity { steps.map(Expr::ZeroOrOne) } else { steps }
            }
            PropertyPath::ZeroOrMore(inner) => Self::new(inner, is_inverse).map(Expr::ZeroOrMore),
            PropertyPath::OneOrMore(inner) => Self::new(inner, is_inverse).map(Expr::OneOrMore),
            PropertyPath::ZeroOrOne(inner) => Self::new(inner, is_inverse).map(Expr::ZeroOrOne),
            _ => unreachable!("both crates are released together"),
        }
    }

    fn map(self, wrap: fn(Box<Expr>) -> Expr) -> Self {
        Self(self.0.map(|inner| match wrap(inner.into()) {
            // Stores repeat the work of a repetition inside another.
            Expr::ZeroOrMore(ref inner) if let Some(core) = repeated(inner) => {
                Expr::ZeroOrMore(core.clone().into())
            }
            Expr::OneOrMore(inner) if matches!(*inner, Expr::OneOrMore(_)) => *inner,
            Expr::ZeroOrOne(inner) if matches!(*inner, Expr::ZeroOrOne(_)) => *inner,
            Expr::OneOrMore(ref inner) | Expr::ZeroOrOne(ref inner)
                if let Some(core) = repeated(inner) =>
            {
                Expr::ZeroOrMore(core.clone().into())
            }
            other => other,
        }))
    }

    fn then(&self, next: &Self) -> Self {
        Self(match (self.0.clone(), next.0.clone()) {
            (Some(first), Some(second)) => Some(Expr::Sequence(first.into(), second.into())),
            (first, second) => first.or(second),
        })
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_none()
    }

    /// Whether each node is one of its own values.
    pub fn is_reflexive(&self) -> bool {
        fn is_reflexive(path: &Expr) -> bool {
            match path {
                Expr::ZeroOrMore(_) | Expr::ZeroOrOne(_) => true,
                Expr::OneOrMore(inner) => is_reflexive(inner),
                Expr::Sequence(a, b) => is_reflexive(a) && is_reflexive(b),
                Expr::Alternative(a, b) => is_reflexive(a) || is_reflexive(b),
                _ => false,
            }
        }
        self.0.as_ref().is_none_or(is_reflexive)
    }

    /// A plain triple pattern where one will do. The identity adds nothing.
    pub fn pattern(
        &self,
        from: impl Into<TermPattern>,
        to: impl Into<TermPattern>,
    ) -> GraphPattern {
        match &self.0 {
            None => unit(),
            Some(Expr::NamedNode(predicate)) => triple(from, predicate.clone(), to),
            Some(Expr::Reverse(inner)) => {
                Self(Some((**inner).clone())).pattern(to.into(), from.into())
            }
            Some(path) => {
                GraphPattern::Path { subject: from.into(), path: path.clone(), object: to.into() }
            }
        }
    }

    pub fn positions(&self) -> Vec<Position> {
        let mut positions = Vec::new();
        self.0
            .iter()
            .for_each(|path| add_positions(path, &Self(None), &Self(None), false, &mut positions));
        positions
    }
}

/// The `E` of `E*`, `E+` and `E?`.
fn repeated(path: &Expr) -> Option<&Expr> {
    match path {
        Expr::ZeroOrMore(inner) | Expr::OneOrMore(inner) | Expr::ZeroOrOne(inner) => Some(inner),
        _ => None,
    }
}

fn add_positions(
    path: &Expr,
    before: &Path,
    after: &Path,
    is_inverse: bool,
    positions: &mut Vec<Position>,
) {
    let own = |part: &Expr| Path(Some(part.clone()));
    let position = |predicate| Position {
        before: before.clone(),
        predicate,
        is_inverse,
        after: after.clone(),
    };
    match path {
        Expr::NamedNode(predicate) => positions.push(position(Ok(predicate.clone()))),
        Expr::NegatedPropertySet(excluded) => positions.push(position(Err(excluded.clone()))),
        Expr::Reverse(step) => add_positions(step, before, after, true, positions),
        Expr::ZeroOrOne(inner) => add_positions(inner, before, after, false, positions),
        Expr::Sequence(first, second) => {
            add_positions(first, before, &own(second).then(after), false, positions);
            add_positions(second, &before.then(&own(first)), after, false, positions);
        }
        Expr::Alternative(a, b) => {
            [a, b].into_iter().for_each(|part| add_positions(part, before, after, false, positions))
        }
        Expr::ZeroOrMore(inner) | Expr::OneOrMore(inner) => {
            let any_number = own(inner).map(Expr::ZeroOrMore);
            add_positions(
                inner,
                &before.then(&any_number),
                &any_number.then(after),
                false,
                positions,
            );
        }
    }
}
