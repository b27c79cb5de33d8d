//! Node expressions, and the operators of Advanced Features.

use super::Reader;
use super::cursor::Properties;
use super::library::{self, is_draft_term};
use super::parameters::Parameter;
use super::paths;
use crate::shapes::ShaclVersion;
use crate::shapes::calls::{Role, THIS, local_name};
use crate::shapes::expressions::{Expression, Operator};
use crate::vocab::sh;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, NamedNodeRef, Term, Variable};
use shapefrag_graph::limits::{EXPRESSION_DEPTH, PATH_SIZE};
use shapefrag_graph::threads::with_stack;
use shapefrag_query::{Form, Invalid, Query, Setting};
use std::sync::Arc;

/// Each says what kind of expression its subject is.
const OPERATORS: [&str; 16] = [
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
    "sparqlExpr",
];

/// These apply to `sh:nodes`, or to what an operator gives, in this order.
const MODIFIERS: [&str; 3] = ["orderBy", "offset", "limit"];

/// Each of these means something only beside the other.
const ADJUNCTS: [(&str, &str); 4] =
    [("then", "if"), ("else", "if"), ("separator", "groupConcat"), ("desc", "orderBy")];

pub type Read<T = Expression> = Result<T, Invalid>;

/// The variables and the arguments, by their names.
type Scope = Vec<(Term, Expression)>;

impl Reader<'_> {
    /// The expression that is the value of `parameter`. A warning is about `blamed`.
    pub(super) fn expression(&mut self, parameter: Parameter<'_>, blamed: Parameter<'_>) -> Read {
        ExpressionReader::new(self, blamed, Scope::new()).read(parameter.value)
    }
}

pub(super) struct ExpressionReader<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub blamed: Parameter<'r>,
    pub scope: Scope,
    pub enclosing: Vec<Term>,
    /// Whether SHACL 1.2 is asked for, or one of its terms has been met.
    pub is_draft: bool,
    /// Counts shared parts each time they are used.
    size: usize,
}

impl<'r, 'a> ExpressionReader<'r, 'a> {
    pub fn new(reader: &'r mut Reader<'a>, blamed: Parameter<'r>, scope: Scope) -> Self {
        let is_draft = reader.options.version == ShaclVersion::V1_2;
        Self { reader, blamed, scope, enclosing: Vec::new(), is_draft, size: 0 }
    }

    pub fn spend(&mut self, size: usize) -> Read<()> {
        self.size += size;
        match self.size > PATH_SIZE {
            true => Err(format!("passes the limit of {PATH_SIZE} expressions").into()),
            false => Ok(()),
        }
    }

    pub fn too_deep() -> Invalid {
        format!("passes the nesting limit of {EXPRESSION_DEPTH}").into()
    }

    pub fn read(&mut self, node: &Term) -> Read {
        self.spend(1)?;
        match node {
            _ if *node == sh::THIS.into() => Ok(Expression::FOCUS),
            _ if !node.is_blank_node() => Ok(Expression::constant(node.clone())),
            _ if self.enclosing.contains(node) => {
                Err("is an expression that contains itself".into())
            }
            _ if self.enclosing.len() == EXPRESSION_DEPTH => Err(Self::too_deep()),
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
        self.is_draft |= properties.0.iter().any(|own| is_draft_term(&own.0));
        if properties.0.is_empty() && self.is_draft {
            return Ok(Expression::EMPTY);
        }
        if self.reader.is_list(node) {
            return Ok(Expression::new(Operator::Union, self.arguments(node)?));
        }
        if let Some(call) = self.library_call(properties)? {
            let mut older = OPERATORS.iter().chain(&MODIFIERS).chain(&["nodes"]);
            return match older.find(|name| properties.in_shacl(name).is_some()) {
                Some(name) => Err(about(name, "does not go with the terms of shnex:")),
                None => Ok(call),
            };
        }
        if let Some(body) = self.custom_call(properties)? {
            return Ok(body);
        }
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
            "sparqlExpr" => {
                let text =
                    format!("SELECT ({}\n AS ?result) {{}}", parameter.text().map_err(faulty)?);
                return self.query_in_scope(node, parameter, &text);
            }
            "select"
                if properties.in_shacl("nodes").is_none()
                    && self.is_draft
                    && let Ok(text) = parameter.text()
                    && !self.variables_in(text).is_empty() =>
            {
                return self.query_in_scope(node, parameter, text);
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
            _ => Operator::named(name),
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

    /// The variables of the scope that `text` may name, as SPARQL calls them.
    fn variables_in(&self, text: &str) -> Vec<(Variable, Expression)> {
        let variable = |(key, value): &(Term, Expression)| {
            let name = match key {
                Term::Literal(index) if index.datatype() == xsd::INTEGER => {
                    format!("arg{}", index.value())
                }
                Term::Literal(name) => name.value().to_owned(),
                Term::NamedNode(iri) => local_name(iri).to_owned(),
                _ => return None,
            };
            let is_named = ['?', '$'].iter().any(|sign| text.contains(&format!("{sign}{name}")));
            Some((Variable::new(name).ok().filter(|_| is_named)?, value.clone()))
        };
        self.scope.iter().filter_map(variable).collect()
    }

    /// A `SELECT` that is given `$this` and the variables of the scope.
    fn query_in_scope(&mut self, node: &Term, parameter: Parameter<'_>, text: &str) -> Read {
        let this = (Variable::new_unchecked(THIS), Expression::FOCUS);
        let (given, operands): (Vec<_>, Vec<_>) =
            [this].into_iter().chain(self.variables_in(text)).unzip();
        self.spend(operands.iter().flat_map(Expression::operators).count())?;
        let setting =
            Setting { given: &given, mandatory: 1, varying: given.len(), ..Setting::default() };
        let query =
            self.reader.compile_text(node, parameter.predicate, text, setting, self.blamed)?;
        let fault = match query.outline() {
            own if query.form() != Form::Select || own.columns.len() != 1 => {
                "it must select one variable"
            }
            own if own.has_dataset || !own.graphs.is_empty() => "it cannot choose another graph",
            own if own.assigned.iter().any(|own| given.contains(own)) => {
                "AS cannot set a pre-bound variable"
            }
            _ => {
                let is_built_in = parameter.predicate == sh::SPARQL_EXPR;
                let operator = Operator::Function { query: Arc::new(query), is_built_in };
                return Ok(Expression::new(operator, operands));
            }
        };
        Err(Reader::invalid_query(fault.into()))
    }

    /// The members of a list, or one argument that stands without it.
    pub fn arguments(&mut self, list: &Term) -> Read<Vec<Expression>> {
        if *list != rdf::NIL.into() && !self.reader.is_list(list) {
            return Ok(vec![self.read(list)?]);
        }
        let members =
            self.reader.cursor.list(list).map_err(|fault| format!("has a part that {fault}"))?;
        self.all(&members)
    }

    pub fn all(&mut self, nodes: &[Term]) -> Read<Vec<Expression>> {
        nodes.iter().map(|node| self.read(node)).collect()
    }

    /// A call becomes a query, so that it means what it would mean in one.
    fn function_call(&mut self, properties: &Properties) -> Read {
        let triples =
            properties.0.iter().flat_map(|(iri, values)| values.iter().map(move |own| (iri, own)));
        let is_call = |&(iri, value): &(&NamedNode, &Term)| {
            is_draft_term(iri)
                || *iri != rdf::REST && (*value == rdf::NIL.into() || self.reader.is_list(value))
        };
        let [(function, list)] = triples.filter(is_call).collect::<Vec<_>>()[..] else {
            return Err("has a blank node that is no node expression: it needs one of sh:path, \
                sh:filterShape, sh:select and the like, or one function with a list of arguments"
                .into());
        };
        let arguments = self.arguments(list)?;
        let given: Vec<_> =
            (0..arguments.len()).map(|n| Variable::new_unchecked(format!("a{n}"))).collect();
        let names: Vec<_> = given.iter().map(Variable::to_string).collect();
        let built_in = function.as_str().strip_prefix(library::SPARQL);
        let call = match built_in {
            Some(name) => library::sparql_call(name, &names)?,
            None => format!("{function}({})", names.join(", ")),
        };
        let text = format!("SELECT ({call} AS ?result) {{}}");
        let setting = Setting { given: &given, varying: given.len(), ..Setting::default() };
        let query =
            Query::compile(&text, &setting, &mut |iri| self.reader.function(iri, self.blamed));
        if let Some(name) = built_in.filter(|_| query.is_err()) {
            return Err(library::no_function(name, arguments.len()));
        }
        let query = query.map_err(|cause| Invalid {
            message: format!("has an invalid expression: {}", cause.message),
            excerpt: cause.excerpt.filter(|excerpt| !excerpt.contains("AS ?result) {}")),
            ..cause
        })?;
        let operator =
            Operator::Function { query: Arc::new(query), is_built_in: built_in.is_some() };
        Ok(Expression::new(operator, arguments))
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
