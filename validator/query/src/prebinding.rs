//! Pre-binding, as the Recommendation's Appendix A defines it: each basic graph pattern is
//! joined with the given values.
//!
//! That join is one more triple pattern, which the dataset answers with the value. So the query
//! is the same for every focus node, blank or not, and the planner starts from that pattern.

use super::walk::{each_expression, each_pattern, parts};
use crate::{CURRENT_SHAPE, Form, SHAPES_GRAPH, Setting, THIS};
use oxrdf::{NamedNode, NamedNodeRef, Variable};
use shapefrag_graph::path::PropertyPath;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::collections::BTreeSet;

/// With the index of a variable after it, the subject and predicate that have its value.
pub const BINDING: &str = "urn:x-shapefrag:binding:";
pub const PATH_STAND_IN: &str = "urn:x-shapefrag:path";
pub const SHAPES_GRAPH_NAME: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("urn:x-shacl:shapesGraph");

/// The restrictions of Appendix A.
pub fn check(query: &mut GraphPattern, setting: &Setting<'_>) -> Result<(), String> {
    let is_restricted = setting.form != Form::Target;
    let (mut fault, mut projections) = (None, Vec::new());
    each_pattern(query, &mut |pattern| match pattern {
        GraphPattern::Service { .. } => fault = Some("SERVICE is not allowed".to_owned()),
        GraphPattern::Minus { .. } if is_restricted => {
            fault = Some("SHACL does not allow MINUS; use FILTER NOT EXISTS".to_owned())
        }
        GraphPattern::Values { .. } if is_restricted => {
            fault = Some("SHACL does not allow VALUES; use FILTER with IN".to_owned())
        }
        GraphPattern::Extend { variable, .. } if setting.reserved.contains(variable) => {
            fault = Some(format!("{variable} is pre-bound, so AS cannot set it"));
        }
        GraphPattern::Project { variables, .. } => projections.push(variables.clone()),
        _ => {}
    });
    // The outermost projection comes last.
    let outermost = projections.pop().unwrap_or_default();
    if setting.form == Form::Target && !outermost.iter().any(|variable| variable.as_str() == THIS) {
        return Err("it must select ?this".to_owned());
    }
    let needed = setting.reserved.iter().filter(|variable| {
        is_restricted && ![CURRENT_SHAPE, SHAPES_GRAPH].contains(&variable.as_str())
    });
    let mut missing =
        needed.filter(|variable| projections.iter().any(|projected| !projected.contains(variable)));
    fault
        .or_else(|| missing.next().map(|variable| format!("a subquery must select {variable}")))
        .map_or(Ok(()), Err)
}

/// Puts `path` where `$PATH` is a predicate.
pub fn substitute_path(query: &mut GraphPattern, path: &PropertyPath) {
    let is_path = |predicate: &NamedNodePattern| match predicate {
        NamedNodePattern::Variable(variable) => variable.as_str() == "PATH",
        NamedNodePattern::NamedNode(iri) => iri.as_str() == PATH_STAND_IN,
    };
    each_pattern(query, &mut |pattern| match pattern {
        GraphPattern::Path { path: own, .. } => replace_stand_in(own, &sparql_path(path)),
        GraphPattern::Bgp { patterns } if let PropertyPath::Predicate(iri) = path => {
            patterns
                .iter_mut()
                .filter(|triple| is_path(&triple.predicate))
                .for_each(|triple| triple.predicate = iri.clone().into());
        }
        GraphPattern::Bgp { patterns } => {
            for TriplePattern { subject, object, .. } in
                patterns.extract_if(.., |triple| is_path(&triple.predicate)).collect::<Vec<_>>()
            {
                join(pattern, GraphPattern::Path { subject, path: sparql_path(path), object });
            }
        }
        _ => {}
    });
}

fn replace_stand_in(path: &mut Path, replacement: &Path) {
    match path {
        Path::NamedNode(iri) if iri.as_str() == PATH_STAND_IN => *path = replacement.clone(),
        Path::NamedNode(_) | Path::NegatedPropertySet(_) => {}
        Path::Sequence(a, b) | Path::Alternative(a, b) => {
            [a, b].into_iter().for_each(|part| replace_stand_in(part, replacement))
        }
        Path::Reverse(inner)
        | Path::ZeroOrMore(inner)
        | Path::OneOrMore(inner)
        | Path::ZeroOrOne(inner) => {
            replace_stand_in(inner, replacement);
        }
    }
}

fn sparql_path(path: &PropertyPath) -> Path {
    let boxed = |inner: &PropertyPath| Box::new(sparql_path(inner));
    let halves = |parts: &[PropertyPath],
                  wrap: fn(Vec<PropertyPath>) -> PropertyPath,
                  pair: fn(_, _) -> Path| match parts {
        [only] => sparql_path(only),
        _ => pair(
            boxed(&wrap(parts[..parts.len() / 2].to_vec())),
            boxed(&wrap(parts[parts.len() / 2..].to_vec())),
        ),
    };
    match path {
        PropertyPath::Predicate(iri) => Path::NamedNode(iri.clone()),
        PropertyPath::Negated(iris) => Path::NegatedPropertySet(iris.clone()),
        PropertyPath::Sequence(parts) => halves(parts, PropertyPath::Sequence, Path::Sequence),
        PropertyPath::Alternative(parts) => {
            halves(parts, PropertyPath::Alternative, Path::Alternative)
        }
        PropertyPath::Inverse(inner) => Path::Reverse(boxed(inner)),
        PropertyPath::ZeroOrMore(inner) => Path::ZeroOrMore(boxed(inner)),
        PropertyPath::OneOrMore(inner) => Path::OneOrMore(boxed(inner)),
        PropertyPath::ZeroOrOne(inner) => Path::ZeroOrOne(boxed(inner)),
        _ => unreachable!("the layers are released together"),
    }
}

/// The predicates of the `$this p …` that every solution must match.
pub fn required_predicates(pattern: &mut GraphPattern) -> Vec<NamedNode> {
    let is_this = |subject: &TermPattern| matches!(subject, TermPattern::Variable(variable) if variable.as_str() == THIS);
    match pattern {
        GraphPattern::Bgp { patterns } => {
            (patterns.iter().filter(|triple| is_this(&triple.subject)))
                .filter_map(|triple| {
                    if let NamedNodePattern::NamedNode(iri) = &triple.predicate {
                        Some(iri.clone())
                    } else {
                        None
                    }
                })
                .collect()
        }
        GraphPattern::LeftJoin { left, .. } => required_predicates(left),
        // An aggregate without groups has a solution even if nothing matches.
        GraphPattern::Group { variables, .. } if variables.is_empty() => Vec::new(),
        GraphPattern::Union { .. } | GraphPattern::Graph { .. } => Vec::new(),
        _ => parts(pattern).0.into_iter().flat_map(required_predicates).collect(),
    }
}

pub fn bind(query: &mut GraphPattern, bound: &[Variable]) {
    Binder { bound }.bind(query, BTreeSet::new());
}

struct Binder<'a> {
    bound: &'a [Variable],
}

/// Indexes of pre-bound variables.
type Slots = BTreeSet<usize>;

impl Binder<'_> {
    fn slot(&self, variable: &Variable) -> Option<usize> {
        self.bound.iter().position(|own| own == variable)
    }

    fn value_patterns(&self, slots: &Slots) -> Vec<TriplePattern> {
        let pattern = |&slot: &usize| {
            let name = NamedNode::new_unchecked(format!("{BINDING}{slot}"));
            TriplePattern {
                subject: name.clone().into(),
                predicate: name.into(),
                object: self.bound[slot].clone().into(),
            }
        };
        slots.iter().map(pattern).collect()
    }

    /// Makes the solutions of `pattern` bind `needed`, and gives its parts the values that they
    /// use. Joining a part with a value that it has no use for would only mislead the planner.
    fn bind(&self, pattern: &mut GraphPattern, mut needed: Slots) {
        for expression in parts(pattern).1 {
            each_expression(expression, &mut |inner| match inner {
                Expression::Variable(variable) | Expression::Bound(variable) => {
                    needed.extend(self.slot(variable))
                }
                Expression::Exists(pattern) => self.bind(pattern, Slots::new()),
                _ => {}
            });
        }
        match pattern {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Values { .. } => {
                pattern.on_in_scope_variable(|variable| needed.extend(self.slot(variable)));
            }
            GraphPattern::Union { left, right } => {
                self.bind(left, needed.clone());
                return self.bind(right, needed);
            }
            GraphPattern::Project { inner, variables } => {
                let projected: Slots =
                    variables.iter().filter_map(|variable| self.slot(variable)).collect();
                needed.retain(|slot| !projected.contains(slot));
                self.bind(inner, projected);
            }
            GraphPattern::Group { inner, variables, .. } => {
                self.bind(
                    inner,
                    variables
                        .iter()
                        .filter_map(|variable| self.slot(variable))
                        .chain(needed.iter().copied())
                        .collect(),
                );
            }
            GraphPattern::Graph { name, inner } => {
                if matches!(name, NamedNodePattern::Variable(variable) if variable.as_str() == SHAPES_GRAPH)
                {
                    *name = SHAPES_GRAPH_NAME.into_owned().into();
                }
                self.bind(inner, Slots::new());
            }
            _ => {
                return parts(pattern)
                    .0
                    .into_iter()
                    .for_each(|inner| self.bind(inner, std::mem::take(&mut needed)));
            }
        }
        match (pattern, self.value_patterns(&needed)) {
            (_, values) if values.is_empty() => {}
            (GraphPattern::Bgp { patterns }, values) => drop(patterns.splice(..0, values)),
            (pattern, patterns) => {
                let own = std::mem::replace(pattern, GraphPattern::Bgp { patterns });
                join(pattern, own);
            }
        }
    }
}

fn join(left: &mut GraphPattern, right: GraphPattern) {
    *left = GraphPattern::Join { left: std::mem::take(left).into(), right: right.into() };
}
