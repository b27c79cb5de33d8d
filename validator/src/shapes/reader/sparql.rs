//! SHACL-SPARQL: `sh:sparql`, constraint components, and the targets of SHACL-AF.

use super::Reader;
use super::constraints::Condition;
use super::cursor::{Cursor, Properties};
use super::faults::Gravity;
use super::parameters::{Parameter, Reading};
use crate::shapes::algebra::*;
use crate::shapes::schema::{Call, Target};
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Variable};
use shapefrag_graph::chars::is_name_char;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::vocab::owl;
use shapefrag_query::{self as query, Form, Query, Setting};
use std::sync::Arc;

/// A shape with several values for several parameters has a constraint for each combination.
const MOST_COMBINATIONS: usize = 10_000;

/// A constraint component or a target type.
pub struct Template {
    node: Term,
    /// Each parameter's predicate and variable, and whether it is optional.
    parameters: Vec<(NamedNode, Variable, bool)>,
}

type Arguments = Vec<(Variable, Term)>;

impl Template {
    fn read(cursor: &mut Cursor, node: Term) -> Self {
        let declarations = cursor.values(&node, sh::PARAMETER);
        let parameter = |declaration: &Term| {
            let predicate = cursor
                .values(declaration, sh::PATH)
                .into_iter()
                .flat_map(NamedNode::try_from)
                .min()?;
            let namespace = predicate.as_str().trim_end_matches(is_name_char);
            let variable = Variable::new_unchecked(&predicate.as_str()[namespace.len()..]);
            Some((
                predicate,
                variable,
                cursor.values(declaration, sh::OPTIONAL).contains(&Literal::from(true).into()),
            ))
        };
        Self { parameters: declarations.iter().filter_map(parameter).collect(), node }
    }

    /// The components that the shapes graph declares. Those of SHACL itself are built in.
    pub fn components(cursor: &mut Cursor) -> Arc<[Self]> {
        let is_custom = |node: &Term| matches!(node, Term::NamedNode(iri) if !iri.as_str().starts_with(sh::NAMESPACE));
        let nodes = cursor.instances(sh::CONSTRAINT_COMPONENT).into_iter().filter(is_custom);
        nodes.map(|node| Self::read(cursor, node)).collect()
    }

    /// Every way to give each parameter one of its values; none if a mandatory one has no value.
    fn arguments(&self, properties: &Properties) -> Reading<Vec<Arguments>> {
        let mut combinations = vec![Arguments::new()];
        for (predicate, variable, is_optional) in &self.parameters {
            let values = properties.get(predicate.as_ref());
            if combinations.len() * values.len() > MOST_COMBINATIONS {
                return Err(format!(
                    "passes the limit of {MOST_COMBINATIONS} combinations of parameter values"
                )
                .into());
            }
            if !(values.is_empty() && *is_optional) {
                let with = |earlier: &Arguments, value: &Term| {
                    [&earlier[..], &[(variable.clone(), value.clone())]].concat()
                };
                combinations = combinations
                    .iter()
                    .flat_map(|earlier| values.iter().map(|value| with(earlier, value)))
                    .collect();
            }
        }
        Ok(combinations)
    }
}

/// A node with `sh:select` or `sh:ask`, and what it is used with.
struct Use<'a> {
    executable: &'a Term,
    form: Form,
    template: Option<&'a Template>,
    arguments: Arguments,
    messages: Vec<Literal>,
    /// What a fault is blamed on.
    parameter: Parameter<'a>,
}

impl Reader<'_> {
    pub(super) fn read_sparql_constraints(&mut self, properties: &Properties) {
        self.each(properties, sh::SPARQL, |reader, parameter| {
            let executable =
                &parameter.resource().map_err(|_| "must be a node with a sh:select")?;
            if reader
                .cursor
                .values(executable, sh::DEACTIVATED)
                .contains(&Literal::from(true).into())
            {
                return Ok(());
            }
            let shape = reader.current().node.clone();
            let messages = reader.first_messages(&[executable, &shape]);
            let call = Use {
                executable,
                form: Form::Select,
                template: None,
                arguments: Vec::new(),
                messages,
                parameter,
            };
            let component =
                NamedNode::new_unchecked(format!("{}SPARQLConstraintComponent", sh::NAMESPACE));
            reader.add_call(component, call, Some(executable));
            Ok(())
        });
        for component in self.components.clone().iter() {
            let Some((predicate, ..)) =
                component.parameters.iter().find(|(.., is_optional)| !is_optional)
            else {
                continue;
            };
            if let Some(value) = properties.get(predicate.as_ref()).first() {
                let parameter = Parameter { predicate: predicate.as_ref(), value };
                if let Err(complaint) = self.read_component(component, parameter, properties) {
                    self.note(Gravity::IllFormed, parameter, &complaint);
                }
            }
        }
    }

    fn read_component(
        &mut self,
        component: &Template,
        parameter: Parameter<'_>,
        properties: &Properties,
    ) -> Reading<()> {
        let own = if self.current().path == PathId::IDENTITY {
            sh::NODE_VALIDATOR
        } else {
            sh::PROPERTY_VALIDATOR
        };
        let mut candidates = Vec::new();
        for (rank, predicate) in [own, sh::VALIDATOR].into_iter().enumerate() {
            for validator in self.cursor.values(&component.node, predicate) {
                let forms = [(sh::SELECT, Form::Select), (sh::ASK, Form::Ask)].into_iter();
                let mut queries = forms.filter_map(|(predicate, form)| {
                    Some((self.query_key(&validator, predicate)?, form))
                });
                candidates.extend(
                    queries.next().map(|(key, form)| ((rank, key), validator.clone(), form)),
                );
            }
        }
        let validator = candidates.iter().min_by_key(|own| &own.0).map(|own| (&own.1, own.2));
        let shape = self.current().node.clone();
        for arguments in component.arguments(properties)? {
            let (Some((executable, form)), Term::NamedNode(name)) = (validator, &component.node)
            else {
                let name = self.schema.show(&component.node);
                self.note(
                    Gravity::Harmless,
                    parameter,
                    &format!(
                        "is not evaluated: {name} has no SPARQL validator for this kind of shape"
                    ),
                );
                break;
            };
            let messages = self.first_messages(&[&shape, executable, &component.node]);
            self.add_call(
                name.clone(),
                Use { executable, form, template: Some(component), arguments, messages, parameter },
                None,
            );
        }
        Ok(())
    }

    pub(super) fn sparql_targets(&mut self, properties: &Properties) -> Vec<Target> {
        let mut targets = Vec::new();
        for value in properties.get(sh::TARGET) {
            let parameter = Parameter { predicate: sh::TARGET, value };
            let candidates =
                [value.clone()].into_iter().chain(self.cursor.values(value, rdf::TYPE));
            let ranked = candidates.filter_map(|node| {
                Some(((node != *value, self.query_key(&node, sh::SELECT)?), node))
            });
            let Some((_, node)) = ranked.min_by(|a, b| a.0.cmp(&b.0)) else {
                self.note(
                    Gravity::Harmless,
                    parameter,
                    "has no sh:select, nor a type with one, so it is not evaluated",
                );
                continue;
            };
            let template = Template::read(&mut self.cursor, node);
            let combinations =
                template.arguments(&self.cursor.properties(value)).unwrap_or_default();
            if combinations.is_empty() {
                self.note(
                    Gravity::Harmless,
                    parameter,
                    "lacks a parameter of its type, so it selects nothing",
                );
            }
            for arguments in combinations {
                let call = Use {
                    executable: &template.node,
                    form: Form::Target,
                    template: Some(&template),
                    arguments,
                    messages: Vec::new(),
                    parameter,
                };
                match self.call(call) {
                    Ok(call) => targets.push(Target::Query(call)),
                    Err(complaint) if self.options.skips_invalid => {
                        drop(self.invalid(parameter, &complaint))
                    }
                    Err(complaint) => self.note(Gravity::Fatal, parameter, &complaint),
                }
            }
        }
        targets
    }

    /// The query of `node`, if it has one. Where SHACL leaves a choice among queries, the least
    /// is taken, so that the order of the statements plays no part.
    fn query_key(&mut self, node: &Term, predicate: NamedNodeRef<'_>) -> Option<String> {
        self.cursor.values(node, predicate).iter().map(Term::to_string).min()
    }

    /// The messages of the first of `nodes` that has any.
    fn first_messages(&mut self, nodes: &[&Term]) -> Vec<Literal> {
        let messages = nodes
            .iter()
            .map(|node| self.cursor.values(node, sh::MESSAGE))
            .find(|messages| !messages.is_empty());
        messages.into_iter().flatten().filter_map(|message| message.try_into().ok()).collect()
    }

    fn add_call(&mut self, component: NamedNode, call: Use<'_>, source: Option<&Term>) {
        let parameter = call.parameter;
        if let Some(formula) = self.call(call).map_or_else(
            |complaint| self.invalid(parameter, &complaint),
            |id| Some(Formula::Query(id)),
        ) {
            let formula = self.schema.add(formula);
            self.add_constraint(component, Condition::OnValueSet(formula));
            self.schema.constraints.last_mut().expect("one was just added").source =
                source.cloned();
        }
    }

    fn call(&mut self, call: Use<'_>) -> Reading<CallId> {
        let fixed: &[&str] = match call.form {
            Form::Select => &[query::THIS, query::CURRENT_SHAPE, query::SHAPES_GRAPH],
            Form::Ask => &[query::THIS, query::VALUE, query::CURRENT_SHAPE, query::SHAPES_GRAPH],
            Form::Target => &[query::CURRENT_SHAPE, query::SHAPES_GRAPH],
        };
        let fixed = || fixed.iter().copied().map(Variable::new_unchecked);
        let parameters = call
            .template
            .iter()
            .flat_map(|template| &template.parameters)
            .map(|(_, variable, _)| variable.clone());
        let reserved: Vec<_> = fixed().chain(parameters).collect();
        let bound: Vec<_> =
            fixed().chain(call.arguments.iter().map(|(variable, _)| variable.clone())).collect();

        let text = self.only_text(
            call.executable,
            if call.form == Form::Ask { sh::ASK } else { sh::SELECT },
        )?;
        let path = if text.contains("PATH") { self.current().path } else { PathId::IDENTITY };
        let key = (call.executable.clone(), path, bound.clone());
        let query = match self.queries.get(&key) {
            Some(query) => query.clone(),
            None => {
                let query = Arc::new(self.compile(&text, &call, path, [&bound, &reserved])?);
                self.queries.entry(key).or_insert(query).clone()
            }
        };
        self.schema.calls.push(Call {
            query,
            shape: self.shape,
            arguments: call.arguments,
            messages: call.messages,
        });
        Ok(CallId(self.schema.calls.len() as u32 - 1))
    }

    fn only_text(&mut self, node: &Term, predicate: NamedNodeRef<'_>) -> Reading<String> {
        match &self.cursor.values(node, predicate)[..] {
            [Term::Literal(text)] => Ok(text.value().to_owned()),
            _ => {
                Err(format!("needs exactly one {}, as a string", self.schema.show(predicate))
                    .into())
            }
        }
    }

    fn compile(
        &mut self,
        text: &str,
        call: &Use<'_>,
        path: PathId,
        [bound, reserved]: [&[Variable]; 2],
    ) -> Reading<Query> {
        let declared = self.declared_prefixes(call.executable)?;
        let path = (path != PathId::IDENTITY).then(|| self.schema[path].clone());
        let compile = |prefixes: &[_]| {
            Query::compile(
                text,
                &Setting { form: call.form, prefixes, bound, reserved, path: path.as_ref() },
            )
        };
        if let Ok(query) = compile(&declared) {
            return Ok(query);
        }
        let of_files = self.prefixes_of_files(call).into_iter();
        let query = compile(&of_files.chain(declared).collect::<Vec<_>>())
            .map_err(|cause| format!("has an invalid query: {cause}"))?;
        if !std::mem::replace(&mut self.has_borrowed_prefixes, true) {
            let complaint = "has a query with a prefix that sh:prefixes does not declare; here and elsewhere, the file's own is used";
            self.note(Gravity::Harmless, call.parameter, complaint);
        }
        Ok(query)
    }

    /// The prefixes of the file that holds the query, and those on which all files agree.
    fn prefixes_of_files(&self, call: &Use<'_>) -> Vec<(String, String)> {
        let store = self.schema.graph.store();
        let predicate = if call.form == Form::Ask { sh::ASK } else { sh::SELECT };
        let own = store.documents.of_values(store, store.id(call.executable), store.id(predicate));
        let is_agreed = |&(name, namespace): &(&str, &str)| {
            let mut declared =
                store.documents.list.iter().filter_map(|own| own.prefixes.namespace(name));
            declared.all(|other| other == namespace)
        };
        let agreed = self.schema.prefixes.iter().filter(is_agreed);
        let all = agreed.chain(own.into_iter().flat_map(|own| own.prefixes.iter()));
        all.map(|(name, namespace)| (name.to_owned(), namespace.to_owned())).collect()
    }

    /// `sh:prefixes/owl:imports*/sh:declare`.
    fn declared_prefixes(&mut self, executable: &Term) -> Reading<Vec<(String, String)>> {
        let (mut owners, mut prefixes) =
            (self.cursor.values(executable, sh::PREFIXES), Vec::<(String, String)>::new());
        let mut next = 0;
        while let Some(owner) = owners.get(next).cloned() {
            let imports = self.cursor.values(&owner, owl::IMPORTS);
            let versions = self.cursor.subjects(owl::VERSION_IRI, &owner);
            owners.extend(
                imports
                    .into_iter()
                    .chain(versions)
                    .filter(|other| !owners.contains(other))
                    .collect::<Vec<_>>(),
            );
            for declaration in self.cursor.values(&owner, sh::DECLARE) {
                let name = self.only_text(&declaration, sh::PREFIX)?;
                let namespace = match &self.cursor.values(&declaration, sh::NAMESPACE_OF_PREFIX)[..]
                {
                    [Term::NamedNode(iri)] => iri.as_str().to_owned(),
                    _ => self.only_text(&declaration, sh::NAMESPACE_OF_PREFIX)?,
                };
                if prefixes.iter().any(|earlier| earlier.0 == name && earlier.1 != namespace) {
                    return Err(format!("declares the prefix {name}: with two namespaces").into());
                }
                prefixes.push((name, namespace));
            }
            next += 1;
        }
        Ok(prefixes)
    }
}
