//! The node expressions of SHACL 1.2: the `shnex:` library, `sparql:` functions and custom ones.

use super::Reader;
use super::cursor::Properties;
use super::expressions::{ExpressionReader, Read};
use super::faults::Gravity;
use super::parameters::{Parameter, Reading};
use super::paths;
use super::sparql::Template;
use crate::shapes::algebra::Formula;
use crate::shapes::expressions::{Expression, Operator};
use crate::vocab::sh;
use crate::{PropertyPath, ShaclVersion};
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::limits::EXPRESSION_DEPTH;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::wording::{counted, suggestion};
use shapefrag_query::Invalid;

pub const SHNEX: &str = "http://www.w3.org/ns/shacl-node-expr#";
pub const SPARQL: &str = "http://www.w3.org/ns/sparql#";

/// Each key parameter, and the others that go with it.
#[rustfmt::skip]
const FUNCTIONS: [(&str, &[&str]); 22] = [
    ("var", &[]), ("arg", &[]), ("pathValues", &["focusNode"]), ("exists", &[]),
    ("if", &["then", "else"]), ("distinct", &[]), ("intersection", &[]), ("concat", &[]),
    ("remove", &["nodes"]), ("filterShape", &["nodes"]), ("limit", &["nodes"]),
    ("offset", &["nodes"]), ("orderBy", &["nodes", "desc"]), ("flatMap", &["nodes"]),
    ("findFirst", &["nodes"]), ("matchAll", &["nodes"]), ("count", &[]), ("min", &[]), ("max", &[]),
    ("sum", &[]), ("instancesOf", &[]), ("nodesMatching", &[]),
];

/// The names of SPARQL's operators, and their signs.
#[rustfmt::skip]
const INFIX: [(&str, &str); 21] = [
    ("add", "+"), ("plus", "+"), ("subtract", "-"), ("multiply", "*"), ("divide", "/"),
    ("equals", "="), ("eq", "="), ("sameValue", "="), ("not-equals", "!="), ("ne", "!="),
    ("less-than", "<"), ("lt", "<"), ("greater-than", ">"), ("gt", ">"),
    ("less-than-or-equal", "<="), ("le", "<="), ("greater-than-or-equal", ">="), ("ge", ">="),
    ("logical-and", "&&"), ("logical-or", "||"), ("minus", "-"),
];
const AGGREGATES: [&str; 7] = ["avg", "count", "group_concat", "max", "min", "sample", "sum"];
const PREFIX: [(&str, &str); 3] = [("logical-not", "!"), ("unary-minus", "-"), ("unary-plus", "+")];

/// Whether a node that has this predicate is a node expression of SHACL 1.2.
pub fn is_draft_term(iri: &NamedNode) -> bool {
    is_draft_iri(iri.as_str())
}

pub fn is_draft_iri(iri: &str) -> bool {
    iri.starts_with(SHNEX) || iri.starts_with(SPARQL) || iri == sh::SPARQL_EXPR.as_str()
}

/// A call of the `sparql:` function `name`, in SPARQL.
pub fn sparql_call(name: &str, arguments: &[String]) -> Read<String> {
    let sign =
        |table: &[(&str, &'static str)]| table.iter().find(|own| own.0 == name).map(|own| own.1);
    Ok(match (name, arguments) {
        (_, [left, right]) if let Some(sign) = sign(&INFIX) => format!("{left} {sign} {right}"),
        (_, [only]) if let Some(sign) = sign(&PREFIX) => format!("{sign}{only}"),
        ("in", [first, rest @ ..]) => format!("{first} IN ({})", rest.join(", ")),
        ("not-in", [first, rest @ ..]) => format!("{first} NOT IN ({})", rest.join(", ")),
        ("encodeForUri" | "encode", [only]) => format!("ENCODE_FOR_URI({only})"),
        // In SPARQL these would be aggregates, which have no meaning on one list of arguments.
        _ if AGGREGATES.contains(&name.to_lowercase().as_str()) => {
            return Err(no_function(name, arguments.len()));
        }
        _ if sign(&INFIX).or(sign(&PREFIX)).is_none()
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(|own| own.is_ascii_alphanumeric() || own == '_') =>
        {
            format!("{name}({})", arguments.join(", "))
        }
        _ => return Err(no_function(name, arguments.len())),
    })
}

pub fn no_function(name: &str, arguments: usize) -> Invalid {
    let arguments = counted(arguments, "argument");
    format!("calls sparql:{name}, but SPARQL has no function of that name for {arguments}").into()
}

impl Reader<'_> {
    pub(super) fn is_draft_expression(&mut self, node: &Term) -> bool {
        self.has_draft_terms
            && node.is_blank_node()
            && self.cursor.properties(node).0.iter().any(|own| is_draft_term(&own.0))
    }

    /// An expression would pass for a class, a value or a shape without constraints.
    pub(super) fn require_constant(&mut self, parameter: Parameter<'_>) -> Reading<()> {
        match self.is_draft_expression(parameter.value) {
            true => Err("is a node expression, which only Dynamic SHACL allows".into()),
            false => Ok(()),
        }
    }

    /// The draft lets `shnex:pathValues` see what other shapes compute, and does not say which.
    fn note_computed_path(&mut self, path: &PropertyPath, blamed: Parameter<'_>) {
        let PropertyPath::Predicate(predicate) = path else { return };
        let mut others = self.cursor.subjects(sh::PATH, &predicate.clone().into());
        others.retain(|own| *own != self.schema[self.shape].node);
        let mut computes = |shape| {
            [sh::VALUES, sh::DEFAULT_VALUE]
                .iter()
                .any(|&own| !self.cursor.values(shape, own).is_empty())
        };
        if self.options.version == ShaclVersion::V1_2 && others.iter().any(&mut computes) {
            let name = self.schema.show(predicate);
            let complaint =
                format!("reads the stored values of {name}, and not those that a shape computes");
            self.note(Gravity::Harmless, blamed, &complaint);
        }
    }

    /// The function with a `sh:bodyExpression` that `predicate` calls.
    pub(super) fn custom_function(&mut self, predicate: &NamedNode) -> Option<Term> {
        self.schema.graph.store().terms.find(sh::BODY_EXPRESSION)?;
        let (predicate, is_key) = (Term::from(predicate.clone()), Term::from(Literal::from(true)));
        let mut keys = self.cursor.subjects(sh::PATH, &predicate);
        keys.retain(|own| self.cursor.values(own, sh::KEY_PARAMETER).contains(&is_key));
        let owners = keys.iter().flat_map(|own| self.cursor.subjects(sh::PARAMETER, own));
        let functions: Vec<_> = [predicate].into_iter().chain(owners).collect();
        functions.into_iter().find(|own| !self.cursor.values(own, sh::BODY_EXPRESSION).is_empty())
    }
}

/// The `shnex:` parameters of one expression.
struct Call<'p>(Vec<(&'p str, Parameter<'p>)>);

impl<'p> Call<'p> {
    fn of(properties: &'p Properties) -> Read<Self> {
        let mut parameters = Vec::new();
        for (iri, values) in &properties.0 {
            match (iri.as_str().strip_prefix(SHNEX), &values[..]) {
                (None, _) => {}
                (Some(name), [value]) => {
                    parameters.push((name, Parameter { predicate: iri.as_ref(), value }))
                }
                (Some(name), _) => return Err(about(name, "has several values")),
            }
        }
        Ok(Self(parameters))
    }

    fn get(&self, name: &str) -> Option<Parameter<'p>> {
        self.0.iter().find(|own| own.0 == name).map(|own| own.1)
    }

    /// The key parameter. Any that does not go with it is an error.
    fn key(&self) -> Read<(&'static str, Parameter<'p>)> {
        let key = FUNCTIONS.iter().find_map(|&(key, others)| Some((key, others, self.get(key)?)));
        let fits = |name: &str| key.is_some_and(|own| own.0 == name || own.1.contains(&name));
        let names =
            || FUNCTIONS.iter().flat_map(|(key, others)| others.iter().chain([key]).copied());
        if let Some(&(name, _)) = self.0.iter().find(|own| !names().any(|name| name == own.0)) {
            return Err(about(name, &format!("is unknown{}", suggestion(name, names()))));
        }
        match (key, self.0.iter().find(|own| !fits(own.0))) {
            (Some((key, _, parameter)), None) => Ok((key, parameter)),
            (Some(("pathValues", ..)), Some(("nodes", _))) => {
                Err(about("pathValues", "starts from shnex:focusNode, not shnex:nodes"))
            }
            (Some((key, ..)), Some((name, _))) => {
                Err(about(name, &format!("does not go with shnex:{key}")))
            }
            (None, _) => Err(about(self.0[0].0, "has no function beside it")),
        }
    }
}

impl ExpressionReader<'_, '_> {
    /// `None` if it has no `shnex:` parameter.
    pub(super) fn library_call(&mut self, properties: &Properties) -> Read<Option<Expression>> {
        let call = Call::of(properties)?;
        if call.0.is_empty() {
            return Ok(None);
        }
        let (name, key) = call.key()?;
        let faulty = |complaint: std::borrow::Cow<'_, str>| about(name, &complaint);
        let mut operand = |name, default: Option<Expression>| match call.get(name) {
            Some(parameter) => self.read(parameter.value),
            None => {
                default.ok_or_else(|| format!("has an expression that lacks shnex:{name}").into())
            }
        };
        let (focus, empty) = (Some(Expression::FOCUS), Some(Expression::EMPTY));
        let operands = match name {
            "var" | "arg" | "instancesOf" | "nodesMatching" => Vec::new(),
            "pathValues" => match operand("focusNode", focus)? {
                start @ Expression { operator: Operator::Focus, .. } => vec![start],
                start => vec![Expression::new(Operator::Single, [start])],
            },
            "if" => {
                vec![operand(name, None)?, operand("then", empty.clone())?, operand("else", empty)?]
            }
            "remove" | "orderBy" => vec![operand("nodes", None)?, operand(name, None)?],
            "flatMap" => vec![operand("nodes", focus)?, operand(name, None)?],
            "filterShape" | "limit" | "offset" => vec![operand("nodes", None)?],
            "findFirst" | "matchAll" => vec![operand("nodes", focus)?],
            "intersection" | "concat" => {
                let members =
                    self.reader.cursor.list(key.value).map_err(|own| about(name, &own))?;
                self.all(&members)?
            }
            _ => vec![operand(name, None)?],
        };
        let mut shape = || self.reader.shape_reference(key).map_err(faulty);
        let operator = match name {
            "var" if key.text().map_err(faulty)? == "focusNode" => Operator::Focus,
            "var" | "arg" => return self.variable(key.value).map(Some),
            "pathValues" => {
                let path = paths::read(&mut self.reader.cursor, key.value).map_err(faulty)?;
                self.reader.note_computed_path(&path, self.blamed);
                Operator::Path(self.reader.schema.add_path(path))
            }
            "filterShape" | "findFirst" => Operator::Filter(shape()?),
            "matchAll" => {
                let shape = shape()?;
                Operator::Filter(self.reader.schema.add(Formula::Not(shape)))
            }
            "nodesMatching" => Operator::Matching(shape()?),
            "instancesOf" => Operator::Instances(key.iri().map_err(faulty)?.into()),
            "limit" => Operator::Limit(key.count().map_err(faulty)?),
            "offset" => Operator::Offset(key.count().map_err(faulty)?),
            "orderBy" => {
                let flag = call.get("desc").map(|flag| self.reader.is_true(flag)).transpose();
                Operator::Order {
                    is_descending: flag.map_err(|own| about("desc", &own))? == Some(true),
                }
            }
            "intersection" => Operator::Intersection,
            "concat" => Operator::Union,
            "remove" => Operator::Minus,
            "flatMap" => Operator::FlatMap,
            "if" => Operator::If,
            _ => Operator::named(name),
        };
        let expression = Expression::new(operator, operands);
        Ok(Some(match name {
            "intersection" => Expression::new(Operator::Distinct, [expression]),
            "findFirst" => Expression::new(Operator::Limit(1), [expression]),
            "matchAll" => {
                let [no, yes] = [false, true].map(|own| Expression::constant(Literal::from(own)));
                Expression::new(
                    Operator::If,
                    [Expression::new(Operator::Exists, [expression]), no, yes],
                )
            }
            _ => expression,
        }))
    }

    fn variable(&mut self, name: &Term) -> Read {
        let value = self.scope.iter().find(|own| own.0 == *name).map(|own| own.1.clone());
        let value = value.unwrap_or(Expression::EMPTY);
        self.spend(value.operators().count())?;
        if self.enclosing.len() + value.depth() > EXPRESSION_DEPTH {
            return Err(Self::too_deep());
        }
        Ok(value)
    }

    /// The body of the custom function that `properties` call, with the arguments in their places.
    pub(super) fn custom_call(&mut self, properties: &Properties) -> Read<Option<Expression>> {
        let called =
            properties.0.iter().find_map(|own| Some((self.reader.custom_function(&own.0)?, own)));
        let Some((function, (predicate, values))) = called else { return Ok(None) };
        let name = self.reader.schema.show(&function);
        let [body] = &self.reader.cursor.values(&function, sh::BODY_EXPRESSION)[..] else {
            return Err(format!("calls {name}, which has several sh:bodyExpression").into());
        };
        self.is_draft = true;
        let several =
            || Invalid::from(format!("calls {name} with several values for one parameter"));
        let (takes_list, mut scope) = (function == predicate.clone().into(), Vec::new());
        if takes_list {
            let [list] = &values[..] else { return Err(several()) };
            let arguments = self.arguments(list)?;
            scope.extend((0..).map(|index: i64| Literal::from(index).into()).zip(arguments));
        } else {
            for own in Template::read(&mut self.reader.cursor, function).parameters {
                match properties.get(own.predicate.as_ref()) {
                    [] => {}
                    [value] => scope.push((own.predicate.into(), self.read(value)?)),
                    _ => return Err(several()),
                }
            }
        }
        let outer = std::mem::replace(&mut self.scope, scope);
        let body = self.read(body);
        self.scope = outer;
        Ok(Some(if takes_list { Expression::new(Operator::Single, [body?]) } else { body? }))
    }
}

fn about(name: &str, complaint: &str) -> Invalid {
    format!("has an expression whose shnex:{name} {complaint}").into()
}
