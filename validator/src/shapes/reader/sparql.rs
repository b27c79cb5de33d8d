//! SHACL-SPARQL: `sh:sparql`, constraint components, and the targets of SHACL-AF.

use super::Reader;
use super::constraints::Condition;
use super::cursor::{Cursor, Properties};
use super::faults::Gravity;
use super::marks::Marks;
use super::parameters::{Parameter, Reading};
use crate::shapes::ShaclVersion;
use crate::shapes::algebra::*;
use crate::shapes::calls::{Call, Role, local_name};
use crate::shapes::schema::Target;
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, Variable};
use shapefrag_query::{Invalid, Setting};
use std::sync::Arc;

/// A shape with several values for several parameters has a constraint for each combination.
const MOST_COMBINATIONS: usize = 10_000;

/// The variable that stands for the path of a property shape.
const PATH: &str = "PATH";

/// A constraint component, a target type or a function.
pub struct Template {
    node: Term,
    pub parameters: Vec<Declaration>,
}

/// A value of `sh:parameter`.
pub struct Declaration {
    pub node: Term,
    pub predicate: NamedNode,
    pub variable: Variable,
    pub is_optional: bool,
}

type Arguments = Vec<(Variable, Term)>;

impl Template {
    pub fn read(cursor: &mut Cursor, node: Term) -> Self {
        let declarations = cursor.values(&node, sh::PARAMETER);
        let parameter = |node: Term| {
            let predicate =
                cursor.values(&node, sh::PATH).into_iter().flat_map(NamedNode::try_from).min()?;
            let variable = Variable::new_unchecked(local_name(&predicate));
            let is_optional =
                cursor.values(&node, sh::OPTIONAL).contains(&Literal::from(true).into());
            Some(Declaration { node, predicate, variable, is_optional })
        };
        Self { parameters: declarations.into_iter().filter_map(parameter).collect(), node }
    }

    /// The components that the shapes graph declares. Those of SHACL itself are built in.
    pub fn components(cursor: &mut Cursor) -> Arc<[Self]> {
        let is_custom = |node: &Term| matches!(node, Term::NamedNode(iri) if !iri.as_str().starts_with(sh::NAMESPACE));
        let nodes = cursor.instances(sh::CONSTRAINT_COMPONENT).into_iter().filter(is_custom);
        nodes.map(|node| Self::read(cursor, node)).collect()
    }

    pub fn takes(&self, predicate: &NamedNode) -> bool {
        self.parameters.iter().any(|own| own.predicate == *predicate)
    }

    /// The triples of a shape that give these `arguments`.
    fn statements<'a>(&'a self, arguments: &'a Arguments) -> impl Iterator<Item = Parameter<'a>> {
        arguments.iter().filter_map(|(variable, value)| {
            let own = self.parameters.iter().find(|own| own.variable == *variable)?;
            Some(Parameter { predicate: own.predicate.as_ref(), value })
        })
    }

    /// Every way to give each parameter one of its values; none if a mandatory one has no value.
    fn arguments(&self, properties: &Properties) -> Reading<Vec<Arguments>> {
        let mut combinations = vec![Arguments::new()];
        for Declaration { predicate, variable, is_optional, .. } in &self.parameters {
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
    role: Role,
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
            let Some(mut marks) = reader.marks([parameter]) else { return Ok(()) };
            if marks.severity.is_none() && reader.options.version == ShaclVersion::V1_2 {
                let own = reader.cursor.properties(executable);
                marks.severity = reader.marks_in(&own).severity;
            }
            marks.source = Some(executable.clone());
            let shape = reader.current().node.clone();
            let messages = reader.first_messages(&[executable, &shape]);
            let call = Use {
                executable,
                role: Role::Select,
                template: None,
                arguments: Vec::new(),
                messages,
                parameter,
            };
            let component =
                NamedNode::new_unchecked(format!("{}SPARQLConstraintComponent", sh::NAMESPACE));
            reader.add_call(component, call, marks);
            Ok(())
        });
        for component in self.components.clone().iter() {
            let Some(Declaration { predicate, .. }) =
                component.parameters.iter().find(|own| !own.is_optional)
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
                let forms = [(sh::SELECT, Role::Select), (sh::ASK, Role::Ask)].into_iter();
                let mut queries = forms.filter_map(|(predicate, role)| {
                    Some((self.query_key(&validator, predicate)?, role))
                });
                candidates.extend(
                    queries.next().map(|(key, role)| ((rank, key), validator.clone(), role)),
                );
            }
        }
        let validator = candidates.iter().min_by_key(|own| &own.0).map(|own| (&own.1, own.2));
        let shape = self.current().node.clone();
        for arguments in component.arguments(properties)? {
            let (Some((executable, role)), Term::NamedNode(name)) = (validator, &component.node)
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
            let Some(marks) = self.marks(component.statements(&arguments)) else { continue };
            let messages = self.first_messages(&[&shape, executable, &component.node]);
            self.add_call(
                name.clone(),
                Use { executable, role, template: Some(component), arguments, messages, parameter },
                marks,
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
                    role: Role::Target,
                    template: Some(&template),
                    arguments,
                    messages: Vec::new(),
                    parameter,
                };
                match self.call(call) {
                    Ok(call) => targets.push(Target::Query(call)),
                    Err(cause) => _ = self.refuse(parameter, cause, true),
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
    pub(super) fn first_messages(&mut self, nodes: &[&Term]) -> Vec<Literal> {
        let messages = nodes
            .iter()
            .map(|node| self.cursor.values(node, sh::MESSAGE))
            .find(|messages| !messages.is_empty());
        messages.into_iter().flatten().filter_map(|message| message.try_into().ok()).collect()
    }

    fn add_call(&mut self, component: NamedNode, mut call: Use<'_>, mut marks: Marks) {
        if !marks.messages.is_empty() {
            call.messages = std::mem::take(&mut marks.messages);
        }
        let parameter = call.parameter;
        if let Some(formula) = self.call(call).map_or_else(
            |cause| self.refuse(parameter, cause, false),
            |id| Some(Formula::Query(id)),
        ) {
            let formula = self.schema.add(formula);
            self.add_constraint(component, Condition::OnValueSet(formula), marks);
        }
    }

    /// The query of a rule or a node expression.
    pub(super) fn plain_call(
        &mut self,
        executable: &Term,
        role: Role,
        parameter: Parameter<'_>,
    ) -> Result<CallId, Invalid> {
        let (arguments, messages) = Default::default();
        self.call(Use { executable, role, template: None, arguments, messages, parameter })
    }

    fn call(&mut self, call: Use<'_>) -> Result<CallId, Invalid> {
        let fixed = || call.role.given().iter().copied().map(Variable::new_unchecked);
        let given: Vec<_> =
            fixed().chain(call.arguments.iter().map(|(variable, _)| variable.clone())).collect();
        let (_, predicate) = call.role.form();
        let names_path = self.only_text(call.executable, predicate)?.contains(PATH);
        let path = if names_path { self.current().path } else { PathId::IDENTITY };
        let key = (call.executable.clone(), call.role, path, given.clone());
        let query = match self.queries.get(&key) {
            Some(query) => query.clone(),
            None => {
                let path = (path != PathId::IDENTITY).then(|| self.schema[path].clone());
                let setting = Setting {
                    given: &given,
                    mandatory: given.len(),
                    varying: call.role.varying(),
                    path: path.as_ref().map(|path| (PATH, path)),
                    ..Setting::default()
                };
                let query = self.compile(call.executable, predicate, setting, call.parameter)?;
                let parameters = call.template.iter().flat_map(|template| &template.parameters);
                let reserved: Vec<_> =
                    fixed().chain(parameters.map(|own| own.variable.clone())).collect();
                // As the value of `sh:targetNode`, it may call its one variable anything.
                let is_expression = call.parameter.predicate == sh::TARGET_NODE;
                let role = if is_expression { Role::Nodes } else { call.role };
                role.check(&query, &reserved).map_err(Self::invalid_query)?;
                self.queries.entry(key).or_insert(Arc::new(query)).clone()
            }
        };
        let Use { role, arguments, messages, .. } = call;
        let annotations = self.result_annotations(call.executable)?;
        Ok(self.schema.add_call(Call {
            query,
            role,
            shape: self.shape,
            arguments,
            messages,
            annotations,
        }))
    }

    /// Like [`Self::invalid`], or with `is_fatal` an error unless invalid queries are skipped.
    pub(super) fn refuse(
        &mut self,
        parameter: Parameter<'_>,
        cause: Invalid,
        is_fatal: bool,
    ) -> Option<Formula> {
        let formula = self.invalid(parameter, &cause.message);
        let fault = self.faults.last_mut().expect("one was just noted");
        (fault.excerpt, fault.is_in_query) = (cause.excerpt, parameter.predicate != sh::RULE);
        if is_fatal && formula.is_some() {
            fault.gravity = Gravity::Fatal;
        }
        formula
    }
}
