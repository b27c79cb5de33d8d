//! Node expressions, and `sh:expression`.

use super::Reader;
use super::constraints::Condition;
use super::cursor::Properties;
use super::faults::Gravity;
use super::parameters::Parameter;
use super::paths;
use crate::shapes::algebra::*;
use crate::shapes::calls::Role;
use crate::shapes::expressions::{Expression, Operator};
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term, Variable};
use shapefrag_graph::limits::{EXPRESSION_DEPTH, PATH_SIZE};
use shapefrag_graph::threads::with_stack;
use shapefrag_query::{Invalid, Query, Setting};
use std::sync::Arc;

/// Each says what kind of expression its subject is.
const OPERATORS: [&str; 15] = [
    "path",
    "filterShape",
    "exists",
    "if",
    "union",
    "intersection",
    "minus",
    "distinct",
    "count",
    "min",
    "max",
    "sum",
    "groupConcat",
    "select",
    "ask",
];

/// These apply to `sh:nodes`, or to what an operator gives, in this order.
const MODIFIERS: [&str; 3] = ["orderBy", "offset", "limit"];

/// Each of these means something only beside the other.
const ADJUNCTS: [(&str, &str); 4] =
    [("then", "if"), ("else", "if"), ("separator", "groupConcat"), ("desc", "orderBy")];

type Read<T = Expression> = Result<T, Invalid>;

impl Reader<'_> {
    pub(super) fn read_expression_constraints(&mut self, properties: &Properties) {
        for value in properties.get(sh::EXPRESSION) {
            let parameter = Parameter { predicate: sh::EXPRESSION, value };
            let formula = match self.expression(parameter, parameter) {
                Ok(expression) => {
                    Some(Formula::Expression(expression.filters(), Arc::new(expression)))
                }
                Err(cause) => self.refuse(parameter, cause, false),
            };
            let Some(formula) = formula else { continue };
            let component = format!("{}ExpressionConstraintComponent", sh::NAMESPACE);
            self.add_constraint(
                NamedNode::new_unchecked(component),
                Condition::OnEachValue(formula),
            );
            // A constant has no message of its own, whatever the shapes say about it.
            let messages =
                if value.is_blank_node() { self.first_messages(&[value]) } else { Vec::new() };
            let constraint = self.schema.constraints.last_mut().expect("one was just added");
            (constraint.source, constraint.messages) = (Some(value.clone()), messages);
        }
    }

    /// The expression that is the value of `parameter`. A warning is about `blamed`.
    pub(super) fn expression(&mut self, parameter: Parameter<'_>, blamed: Parameter<'_>) -> Read {
        ExpressionReader { reader: self, blamed, enclosing: Vec::new(), size: 0 }
            .read(parameter.value)
    }

    /// A verdict that rests on itself through `sh:filterShape` has no meaning.
    pub(super) fn refuse_recursive_filters(&mut self) {
        let filtering = |constraint: &&crate::shapes::schema::Constraint| {
            constraint.source.is_some() && !self.schema.filters_of(constraint).is_empty()
        };
        let filtering: Vec<_> = self.schema.constraints.iter().filter(filtering).cloned().collect();
        if filtering.is_empty() {
            return;
        }
        let cycles = crate::shapes::references::References::of(&self.schema).cycles();
        for constraint in filtering {
            let cycle = cycles[constraint.shape.index()];
            let is_on_it = |&filter: &FormulaId| matches!(self.schema[filter], Formula::Shape(shape) if cycles[shape.index()] == cycle);
            if cycle.is_some() && self.schema.filters_of(&constraint).iter().any(is_on_it) {
                let value = constraint.source.as_ref().expect("it was picked for that");
                self.shape = constraint.shape;
                let complaint =
                    "leads back to this shape through sh:filterShape, which has no meaning";
                self.note(
                    Gravity::Fatal,
                    Parameter { predicate: sh::EXPRESSION, value },
                    complaint,
                );
            }
        }
    }
}

struct ExpressionReader<'r, 'a> {
    reader: &'r mut Reader<'a>,
    blamed: Parameter<'r>,
    enclosing: Vec<Term>,
    /// Counts shared parts each time they are used.
    size: usize,
}

impl ExpressionReader<'_, '_> {
    fn read(&mut self, node: &Term) -> Read {
        self.size += 1;
        match node {
            _ if self.size > PATH_SIZE => {
                Err(format!("passes the limit of {PATH_SIZE} expressions").into())
            }
            _ if *node == sh::THIS.into() => Ok(Expression::FOCUS),
            _ if !node.is_blank_node() => Ok(Expression::new(Operator::Constant(node.clone()), [])),
            _ if self.enclosing.contains(node) => {
                Err("is an expression that contains itself".into())
            }
            _ if self.enclosing.len() == EXPRESSION_DEPTH => {
                Err(format!("passes the nesting limit of {EXPRESSION_DEPTH}").into())
            }
            _ => {
                let properties = self.reader.cursor.properties(node);
                self.enclosing.push(node.clone());
                let expression = with_stack(|| self.composite(node, &properties));
                self.enclosing.pop();
                expression
            }
        }
    }

    fn composite(&mut self, node: &Term, properties: &Properties) -> Read {
        let is_used = |name: &&str| properties.in_shacl(name).is_some();
        if let Some((name, owner)) =
            ADJUNCTS.iter().find(|(name, owner)| is_used(name) && !is_used(owner))
        {
            return Err(about(name, &format!("needs a sh:{owner}")));
        }
        let mut expression = match OPERATORS.into_iter().filter(is_used).collect::<Vec<_>>()[..] {
            [name] => self.operation(name, node, properties)?,
            [first, second, ..] => {
                return Err(
                    format!("has an expression with both sh:{first} and sh:{second}").into()
                );
            }
            [] if MODIFIERS.iter().any(is_used) => self.operand(properties, "nodes", None)?,
            [] => return self.function_call(properties),
        };
        for name in MODIFIERS {
            let Some(parameter) = only(properties, name)? else { continue };
            let count = || parameter.count().map_err(|complaint| about(name, &complaint));
            expression = match name {
                "offset" => Expression::new(Operator::Offset(count()?), [expression]),
                "limit" => Expression::new(Operator::Limit(count()?), [expression]),
                _ => {
                    let flag = only(properties, "desc")?.map(|flag| self.reader.is_true(flag));
                    let is_descending =
                        flag.transpose().map_err(|own| about("desc", &own))? == Some(true);
                    Expression::new(
                        Operator::Order { is_descending },
                        [expression, self.read(parameter.value)?],
                    )
                }
            };
        }
        Ok(expression)
    }

    fn operation(&mut self, name: &str, node: &Term, properties: &Properties) -> Read {
        let parameter = only(properties, name)?.expect("the caller found it");
        let faulty = |complaint: std::borrow::Cow<'_, str>| about(name, &complaint);
        let takes_nodes = matches!(name, "path" | "filterShape" | "minus" | "select" | "ask");
        if !takes_nodes && properties.in_shacl("nodes").is_some() {
            return Err(about(name, "takes no sh:nodes"));
        }
        let operator = match name {
            "path" => {
                let path = paths::read(&mut self.reader.cursor, parameter.value).map_err(faulty)?;
                Operator::Path(self.reader.schema.add_path(path))
            }
            "filterShape" => {
                Operator::Filter(self.reader.shape_reference(parameter).map_err(faulty)?)
            }
            "select" => Operator::Query(self.reader.plain_call(node, Role::Nodes, self.blamed)?),
            "ask" => Operator::Query(self.reader.plain_call(node, Role::Test, self.blamed)?),
            "minus" => {
                let operands =
                    [self.operand(properties, "nodes", None)?, self.read(parameter.value)?];
                return Ok(Expression::new(Operator::Minus, operands));
            }
            "if" => {
                let mut branch = |name| self.operand(properties, name, Some(Expression::EMPTY));
                let (then, otherwise) = (branch("then")?, branch("else")?);
                return Ok(Expression::new(
                    Operator::If,
                    [self.read(parameter.value)?, then, otherwise],
                ));
            }
            "union" | "intersection" => {
                let members =
                    self.reader.cursor.list(parameter.value).map_err(|own| about(name, &own))?;
                let operator =
                    if name == "union" { Operator::Union } else { Operator::Intersection };
                return Ok(Expression::new(operator, self.all(&members)?));
            }
            "groupConcat" => {
                let separator = only(properties, "separator")?.map(Parameter::text).transpose();
                let separator = separator.map_err(|complaint| about("separator", &complaint))?;
                Operator::Concatenation(separator.unwrap_or_default().to_owned())
            }
            "exists" => Operator::Exists,
            "distinct" => Operator::Distinct,
            "count" => Operator::Count,
            "min" => Operator::Min,
            "max" => Operator::Max,
            _ => Operator::Sum,
        };
        let input = match takes_nodes {
            true => self.operand(properties, "nodes", Some(Expression::FOCUS)),
            false => self.read(parameter.value),
        };
        Ok(Expression::new(operator, [input?]))
    }

    fn operand(
        &mut self,
        properties: &Properties,
        name: &str,
        default: Option<Expression>,
    ) -> Read {
        match only(properties, name)? {
            Some(parameter) => self.read(parameter.value),
            None => default.ok_or_else(|| format!("has an expression that lacks sh:{name}").into()),
        }
    }

    fn all(&mut self, nodes: &[Term]) -> Read<Vec<Expression>> {
        nodes.iter().map(|node| self.read(node)).collect()
    }

    /// A call becomes a query, so that it means what it would mean in one.
    fn function_call(&mut self, properties: &Properties) -> Read {
        let triples =
            properties.0.iter().flat_map(|(iri, values)| values.iter().map(move |own| (iri, own)));
        let is_call = |&(iri, value): &(&NamedNode, &Term)| {
            *iri != rdf::REST && (*value == rdf::NIL.into() || self.reader.is_list(value))
        };
        let [(function, list)] = triples.filter(is_call).collect::<Vec<_>>()[..] else {
            return Err("has a blank node that is no node expression: it needs one of sh:path, \
                sh:filterShape, sh:select and the like, or one function with a list of arguments"
                .into());
        };
        let arguments =
            self.reader.cursor.list(list).map_err(|fault| format!("has a part that {fault}"))?;
        let given: Vec<_> =
            (0..arguments.len()).map(|n| Variable::new_unchecked(format!("a{n}"))).collect();
        let names: Vec<_> = given.iter().map(Variable::to_string).collect();
        let text = format!("SELECT ({function}({}) AS ?result) {{}}", names.join(", "));
        let setting = Setting { given: &given, varying: given.len(), ..Setting::default() };
        let query =
            Query::compile(&text, &setting, &mut |iri| self.reader.function(iri, self.blamed));
        let query = query.map_err(|cause| Invalid {
            message: format!("has an invalid expression: {}", cause.message),
            excerpt: cause.excerpt.filter(|excerpt| !excerpt.contains("AS ?result) {}")),
            ..cause
        })?;
        Ok(Expression::new(Operator::Function(Arc::new(query)), self.all(&arguments)?))
    }
}

/// The value of `sh:name`, if there is one.
fn only<'p>(properties: &'p Properties, name: &str) -> Read<Option<Parameter<'p>>> {
    match properties.in_shacl(name) {
        None => Ok(None),
        Some((predicate, [value])) => {
            Ok(Some(Parameter { predicate: NamedNodeRef::from(predicate), value }))
        }
        Some(_) => Err(about(name, "has several values")),
    }
}

fn about(name: &str, complaint: &str) -> Invalid {
    format!("has an expression whose sh:{name} {complaint}").into()
}
