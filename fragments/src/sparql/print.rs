//! Laying out a `spargebra` query for people: indented, with prefixes and few brackets.
//! `spargebra`'s own text, one line of full IRIs, serves for any form not listed here.

use super::build::conjuncts;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, TermRef, Variable};
use shapefrag_graph::terms::Prefixes;
use shapefrag_graph::terms::text::{push_iri, push_term};
use shapefrag_graph::threads::with_stack;
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression as Path,
    QueryDataset,
};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::collections::BTreeSet;

/// A group or expression up to this long stays on one line.
const WIDTH: usize = 88;

pub fn query(query: &Query, prefixes: &Prefixes) -> String {
    let mut printer = Printer { prefixes, used: BTreeSet::new(), aggregates: Vec::new() };
    let body = match query {
        Query::Select { pattern, dataset, .. } => printer.select(pattern, dataset.as_ref()),
        Query::Construct { template, pattern, .. } => {
            let template: Vec<_> = template.iter().map(|triple| printer.triple(triple)).collect();
            format!("CONSTRUCT {{ {} }}\nWHERE {}", template.join(" "), printer.group(pattern))
        }
        other => other.to_string(),
    };
    let mut text = String::new();
    for (name, namespace) in prefixes.iter().filter(|(name, _)| printer.used.contains(*name)) {
        text.extend(["PREFIX ", name, ": "]);
        push_iri(&mut text, namespace);
        text.push('\n');
    }
    format!("{text}{}{body}\n", if text.is_empty() { "" } else { "\n" })
}

struct Printer<'a> {
    prefixes: &'a Prefixes,
    used: BTreeSet<String>,
    /// The text that stands for each variable of an aggregate.
    aggregates: Vec<(Variable, String)>,
}

fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}

fn fits(parts: &[String]) -> bool {
    parts.iter().all(|part| !part.contains('\n'))
        && parts.iter().map(|part| part.len() + 1).sum::<usize>() <= WIDTH
}

impl Printer<'_> {
    fn select(&mut self, mut pattern: &GraphPattern, dataset: Option<&QueryDataset>) -> String {
        let (mut head, mut columns, mut tail) = ("SELECT".to_owned(), Vec::new(), String::new());
        let mut having = None;
        loop {
            pattern = match pattern {
                GraphPattern::Distinct { inner } if columns.is_empty() => {
                    head.push_str(" DISTINCT");
                    inner
                }
                GraphPattern::Project { inner, variables } if columns.is_empty() => {
                    columns.clone_from(variables);
                    inner
                }
                GraphPattern::OrderBy { inner, expression } => {
                    tail = expression
                        .iter()
                        .fold("\nORDER BY".to_owned(), |text, key| format!("{text} {key}"));
                    inner
                }
                GraphPattern::Filter { expr, inner }
                    if matches!(**inner, GraphPattern::Group { .. }) =>
                {
                    having = Some(expr);
                    inner
                }
                _ => break,
            };
        }
        let outer_aggregates = self.aggregates.len();
        if let GraphPattern::Group { inner, variables, aggregates } = pattern {
            self.aggregates.extend(aggregates.iter().map(|(name, aggregate)| {
                (name.clone(), AggregateExpression::to_string(aggregate))
            }));
            tail.extend(variables.first().map(|key| format!("\nGROUP BY {key}")));
            tail.extend(
                having.map(|condition| format!("\nHAVING ({})", self.expression(condition))),
            );
            pattern = inner;
        }
        for column in &columns {
            match self.aggregates[outer_aggregates..].iter().find(|(name, _)| name == column) {
                Some((_, aggregate)) => head.push_str(&format!(" ({aggregate} AS {column})")),
                None => head.push_str(&format!(" {column}")),
            }
        }
        self.aggregates.truncate(outer_aggregates);
        for graph in dataset.iter().flat_map(|dataset| &dataset.default) {
            head.push_str(&format!("\nFROM {}", self.term(graph)));
        }
        format!("{head}\nWHERE {}{tail}", self.group(pattern))
    }

    fn group(&mut self, pattern: &GraphPattern) -> String {
        let lines = match pattern {
            GraphPattern::Distinct { .. } | GraphPattern::Project { .. } => {
                vec![self.select(pattern, None)]
            }
            _ => with_stack(|| self.elements(pattern)),
        };
        if fits(&lines) {
            format!("{{ {} }}", lines.join(" "))
        } else {
            format!("{{\n{}\n}}", indented(&lines.join("\n")))
        }
    }

    /// What stands between the braces of a group.
    fn elements(&mut self, pattern: &GraphPattern) -> Vec<String> {
        let (mut lines, added) = match pattern {
            GraphPattern::Bgp { patterns } => {
                return patterns.iter().map(|triple| self.triple(triple)).collect();
            }
            GraphPattern::Path { subject, path, object } => {
                return vec![format!(
                    "{} {} {} .",
                    self.node(subject),
                    self.path(path, 0),
                    self.node(object)
                )];
            }
            GraphPattern::Values { variables, bindings } if variables.len() == 1 => {
                let terms = bindings
                    .iter()
                    .flatten()
                    .flatten()
                    .map(|term| self.term(&oxrdf::Term::from(term.clone())));
                return vec![format!(
                    "VALUES {} {{ {} }}",
                    variables[0],
                    terms.collect::<Vec<_>>().join(" ")
                )];
            }
            GraphPattern::Union { left, right } => match **left {
                GraphPattern::Union { .. } => {
                    (self.elements(left), vec![format!("UNION {}", self.group(right))])
                }
                _ => (vec![self.group(left)], vec![format!("UNION {}", self.group(right))]),
            },
            GraphPattern::Join { left, right } => (self.first(left), self.joined(right)),
            GraphPattern::LeftJoin { left, right, expression: None } => {
                (self.first(left), vec![format!("OPTIONAL {}", self.group(right))])
            }
            GraphPattern::Extend { inner, variable, expression } => {
                let (mut lines, bind) = (
                    self.first(inner),
                    format!("BIND({} AS {variable})", self.expression(expression)),
                );
                let earlier = lines
                    .pop_if(|last| last.starts_with("BIND(") && last.len() + bind.len() < WIDTH);
                (lines, vec![earlier.map_or(bind.clone(), |earlier| format!("{earlier} {bind}"))])
            }
            GraphPattern::Filter { expr, inner } => (
                self.first(inner),
                conjuncts(expr).into_iter().map(|condition| self.filter(condition)).collect(),
            ),
            GraphPattern::Distinct { .. } | GraphPattern::Project { .. } => {
                return vec![self.group(pattern)];
            }
            other => return vec![format!("{{ {other} }}")],
        };
        lines.extend(added);
        lines
    }

    /// The start of a group. Its own filters would apply to the rest as well, so they get braces.
    fn first(&mut self, pattern: &GraphPattern) -> Vec<String> {
        if let GraphPattern::Filter { .. } = pattern {
            vec![self.group(pattern)]
        } else {
            self.elements(pattern)
        }
    }

    fn joined(&mut self, pattern: &GraphPattern) -> Vec<String> {
        match pattern {
            GraphPattern::Join { left, right } => [self.joined(left), self.joined(right)].concat(),
            GraphPattern::Filter { .. }
            | GraphPattern::Extend { .. }
            | GraphPattern::LeftJoin { .. } => vec![self.group(pattern)],
            _ => self.elements(pattern),
        }
    }

    fn filter(&mut self, condition: &Expression) -> String {
        match self.expression(condition) {
            text if Self::precedence(condition) == 4 && text.ends_with('}') => {
                format!("FILTER {text}")
            }
            text => format!("FILTER({text})"),
        }
    }

    fn triple(&mut self, triple: &TriplePattern) -> String {
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => self.predicate(iri),
            NamedNodePattern::Variable(variable) => variable.to_string(),
        };
        format!("{} {predicate} {} .", self.node(&triple.subject), self.node(&triple.object))
    }

    fn node(&mut self, node: &TermPattern) -> String {
        match node {
            TermPattern::NamedNode(iri) => self.term(iri),
            TermPattern::Literal(literal) => self.term(literal),
            other => other.to_string(),
        }
    }

    fn predicate(&mut self, iri: &NamedNode) -> String {
        if *iri == rdf::TYPE { "a".to_owned() } else { self.term(iri) }
    }

    fn term<'t>(&mut self, term: impl Into<TermRef<'t>>) -> String {
        let (term, mut text) = (term.into(), String::new());
        let iri = match term {
            TermRef::Literal(literal) => match (literal.datatype(), literal.value()) {
                (xsd::BOOLEAN, bare @ ("true" | "false")) => return bare.to_owned(),
                (xsd::INTEGER, bare)
                    if !bare.is_empty() && bare.bytes().all(|byte| byte.is_ascii_digit()) =>
                {
                    return bare.to_owned();
                }
                (datatype, _) => {
                    Some(datatype).filter(|&own| own != xsd::STRING && literal.language().is_none())
                }
            },
            TermRef::NamedNode(iri) => Some(iri),
            _ => None,
        };
        self.used.extend(
            iri.and_then(|iri| self.prefixes.shorten(iri.as_str()))
                .map(|(name, _)| name.to_owned()),
        );
        push_term(&mut text, term, Some(self.prefixes));
        // Some parsers replace `\u` before they read strings, and would take this for an escape.
        text.replace(r"\\u", r"\\\u0075").replace(r"\\U", r"\\\u0055")
    }

    /// In brackets if it binds less tightly than `least`.
    fn path(&mut self, path: &Path, least: u8) -> String {
        let (precedence, text) = match path {
            Path::Alternative(a, b) => (0, format!("{}|{}", self.path(a, 0), self.path(b, 0))),
            Path::Sequence(a, b) => (1, format!("{}/{}", self.path(a, 1), self.path(b, 1))),
            Path::Reverse(inner) => (2, format!("^{}", self.path(inner, 3))),
            Path::ZeroOrMore(inner) => (3, format!("{}*", self.path(inner, 4))),
            Path::OneOrMore(inner) => (3, format!("{}+", self.path(inner, 4))),
            Path::ZeroOrOne(inner) => (3, format!("{}?", self.path(inner, 4))),
            Path::NamedNode(iri) => (4, self.predicate(iri)),
            Path::NegatedPropertySet(iris) => (
                3,
                format!(
                    "!({})",
                    iris.iter().map(|iri| self.predicate(iri)).collect::<Vec<_>>().join("|")
                ),
            ),
        };
        if precedence < least { format!("({text})") } else { text }
    }

    fn precedence(expression: &Expression) -> u8 {
        use Expression::*;
        match expression {
            Or(..) => 0,
            And(..) => 1,
            Equal(..) | Less(..) | LessOrEqual(..) | Greater(..) | GreaterOrEqual(..) | In(..) => 2,
            Not(inner) if matches!(**inner, Equal(..) | In(..)) => 2,
            Not(inner) if !matches!(**inner, Exists(_)) => 3,
            Add(..) | Multiply(..) | Divide(..) => 3,
            _ => 4,
        }
    }

    fn operand(&mut self, expression: &Expression, least: u8) -> String {
        let text = self.expression(expression);
        if Self::precedence(expression) < least { format!("({text})") } else { text }
    }

    fn infix(&mut self, a: &Expression, operator: &str, b: &Expression, least: u8) -> String {
        let parts = [self.operand(a, least), self.operand(b, (least + 1).min(4))];
        let space = if least > 1 || fits(&parts) { " " } else { "\n  " };
        format!("{}{space}{operator} {}", parts[0], parts[1])
    }

    fn call<'e>(
        &mut self,
        name: &str,
        arguments: impl IntoIterator<Item = &'e Expression>,
    ) -> String {
        format!(
            "{name}({})",
            arguments
                .into_iter()
                .map(|argument| self.expression(argument))
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    fn expression(&mut self, expression: &Expression) -> String {
        use Expression::*;
        with_stack(|| match expression {
            NamedNode(iri) => self.term(iri),
            Literal(literal) => self.term(literal),
            Variable(variable) => {
                let aggregate = self.aggregates.iter().find(|(name, _)| name == variable);
                aggregate.map_or_else(|| variable.to_string(), |(_, text)| text.clone())
            }
            Or(a, b) => self.infix(a, "||", b, 0),
            And(a, b) => self.infix(a, "&&", b, 1),
            Equal(a, b) => self.infix(a, "=", b, 3),
            Less(a, b) => self.infix(a, "<", b, 3),
            LessOrEqual(a, b) => self.infix(a, "<=", b, 3),
            Greater(a, b) => self.infix(a, ">", b, 3),
            GreaterOrEqual(a, b) => self.infix(a, ">=", b, 3),
            Add(a, b) => self.infix(a, "+", b, 3),
            Multiply(a, b) => self.infix(a, "*", b, 4),
            Divide(a, b) => self.infix(a, "/", b, 4),
            In(a, list) => format!("{} {}", self.operand(a, 3), self.call("IN ", list)),
            Exists(pattern) => format!("EXISTS {}", self.group(pattern)),
            Not(inner) => match &**inner {
                Exists(_) => format!("NOT {}", self.expression(inner)),
                Equal(a, b) => self.infix(a, "!=", b, 3),
                In(a, list) => format!("{} {}", self.operand(a, 3), self.call("NOT IN ", list)),
                _ => format!("!{}", self.operand(inner, 4)),
            },
            SameTerm(a, b) => self.call("sameTerm", [&**a, b]),
            If(test, then, otherwise) => self.call("IF", [&**test, then, otherwise]),
            Coalesce(arguments) => self.call("COALESCE", arguments),
            FunctionCall(Function::Custom(iri), arguments) => {
                let name = self.term(iri);
                self.call(&name, arguments)
            }
            FunctionCall(function, arguments) => self.call(&function.to_string(), arguments),
            other => other.to_string(),
        })
    }
}
