//! `sh:rule`, `sh:values` and `sh:entailment`.

use super::Reader;
use super::cursor::Properties;
use super::faults::{Fault, Gravity};
use super::parameters::Parameter;
use crate::Result;
use crate::shapes::ShaclVersion;
use crate::shapes::algebra::*;
use crate::shapes::calls::{Call, Role};
use crate::shapes::expressions::{Expression, Operator};
use crate::shapes::rules::{Body, Passes, Rule};
use crate::shapes::schema::Target;
use crate::vocab::sh;
use oxrdf::{Term, Variable};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::xsd::Value;
use shapefrag_query::{Invalid, Query, Setting};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const SIMPLE: &str = "http://www.w3.org/ns/entailment/Simple";
const RDFS: &str = "http://www.w3.org/ns/entailment/RDFS";
const OWL_RL: &str = "http://www.w3.org/ns/owl-profile/RL";
const OWL_RDF_BASED: &str = "http://www.w3.org/ns/entailment/OWL-RDF-Based";

/// Numbers the sets of rules, so that a graph can say which it has had.
static RULE_SETS: AtomicU64 = AtomicU64::new(0);

impl Reader<'_> {
    /// Sets the regime, and tells whether rules are to be applied.
    pub(super) fn read_entailment(&mut self) -> Result<bool> {
        let (store, inference) = (self.schema.graph.store(), &mut self.schema.inference);
        let mut passes = self.options.passes;
        let declared =
            store.matching([None, Some(store.id(sh::ENTAILMENT)), None], &self.options.monitor)?;
        for triple in store.triples(declared) {
            let regime = store.terms.term(triple[2]);
            let mut note = |gravity, complaint: &str| {
                let message =
                    format!("sh:entailment {} {complaint}", self.schema.prefixes.show(&regime));
                self.faults.push(Fault { gravity, ..Fault::harmless(triple.map(Some), message) });
            };
            match if regime.is_named_node() { store.terms.text(triple[2]) } else { "" } {
                SIMPLE => {}
                RDFS => inference.regime.rdfs = true,
                OWL_RL => inference.regime.owl = true,
                OWL_RDF_BASED => {
                    inference.regime.owl = true;
                    note(Gravity::Harmless, "is applied as far as the rules of OWL 2 RL go");
                }
                _ if regime == sh::RULES.into() => passes = passes.or(Some(Passes::UntilSettled)),
                _ => note(
                    Gravity::Fatal,
                    &format!("is not supported; there are sh:Rules, <{RDFS}> and <{OWL_RL}>"),
                ),
            }
        }
        inference.is_once = passes == Some(Passes::Once);
        Ok(passes.is_some())
    }

    /// Puts the rules in their order, once all are read.
    pub(super) fn arrange_rules(&mut self) {
        let inference = &mut self.schema.inference;
        inference.rules.sort_by(|a, b| a.order.partial_cmp(&b.order).expect("no order is NaN"));
        inference.regime.rules =
            (!inference.rules.is_empty()).then(|| RULE_SETS.fetch_add(1, Relaxed));
    }

    /// The draft of SHACL 1.2 Rules applies rules that belong to no shape.
    pub(super) fn note_global_rules(&mut self) {
        let rules = [sh::SPARQL_RULE, sh::TRIPLE_RULE].map(|class| self.cursor.instances(class));
        let is_global = |rule: &&Term| self.cursor.subjects(sh::RULE, rule).is_empty();
        if let Some(rule) = rules.iter().flatten().find(is_global) {
            let statement = [Some(self.schema.graph.store().id(rule)), None, None];
            let message = "rules that belong to no shape are not applied".to_owned();
            self.faults.push(Fault::harmless(statement, message));
        }
    }

    pub(super) fn read_rules(&mut self, properties: &Properties) {
        let node = self.current().node.clone();
        // A property shape with targets is its own node shape.
        let own = (!self.current().targets.is_empty()).then_some(&node);
        let mut computed = Vec::new();
        // In SHACL 1.2, `sh:values` adds no triples.
        let is_rule = |_: &_| self.options.version == ShaclVersion::V1_0;
        for shape in properties.get(sh::PROPERTY).iter().chain(own).filter(is_rule) {
            let values = self.cursor.values(shape, sh::VALUES);
            computed.extend(values.into_iter().map(|value| (shape, value)));
        }
        let declared = properties.get(sh::RULE);
        if declared.is_empty() && computed.is_empty() {
            return;
        }
        let targets: Arc<[Target]> = self.current().targets.as_slice().into();
        let rules = declared.iter().map(|value| (value, Parameter { predicate: sh::RULE, value }));
        let computed = computed
            .iter()
            .map(|(shape, value)| (*shape, Parameter { predicate: sh::VALUES, value }));
        for (node, blamed) in rules.chain(computed) {
            match self.rule(node, blamed, properties, &targets) {
                Ok(Some(_)) if targets.is_empty() => self.note_idle_rule(blamed),
                Ok(rule) => self.schema.inference.rules.extend(rule),
                Err(cause) => {
                    // The fault of `sh:values` is that of the property shape.
                    let owner = self.shape;
                    self.shape =
                        if blamed.predicate == sh::VALUES { self.shape_for(node) } else { owner };
                    self.refuse(blamed, cause, true);
                    self.shape = owner;
                }
            }
        }
    }

    fn note_idle_rule(&mut self, blamed: Parameter<'_>) {
        if !std::mem::replace(&mut self.has_idle_rule, true) {
            let complaint =
                "is never applied, since the shape has no targets; there may be more such rules";
            self.note(Gravity::Harmless, blamed, complaint);
        }
    }

    /// `None` if it is deactivated.
    fn rule(
        &mut self,
        node: &Term,
        blamed: Parameter<'_>,
        of_shape: &Properties,
        targets: &Arc<[Target]>,
    ) -> Result<Option<Rule>, Invalid> {
        let properties = self.cursor.properties(node);
        for value in properties.get(sh::DEACTIVATED) {
            let flag = self.is_true(Parameter { predicate: sh::DEACTIVATED, value });
            if flag.map_err(|complaint| format!("has a sh:deactivated that {complaint}"))? {
                return Ok(None);
            }
        }
        // The order of a property shape is its place in a form.
        let (body, own_order, condition) = match blamed.predicate {
            sh::VALUES => (self.property_values(&properties, blamed)?, 0.0, None),
            _ => (
                self.body(&properties, blamed)?,
                order(&properties)?,
                self.conditions(&properties, blamed)?,
            ),
        };
        let order = [order(of_shape)?, own_order];
        Ok(Some(Rule {
            node: node.clone(),
            shape: self.shape,
            targets: targets.clone(),
            condition,
            order,
            body,
        }))
    }

    fn body(&mut self, properties: &Properties, blamed: Parameter<'_>) -> Result<Body, Invalid> {
        let parts = [sh::SUBJECT, sh::PREDICATE, sh::OBJECT];
        if !properties.get(sh::CONSTRUCT).is_empty() {
            return self.plain_call(blamed.value, Role::Construct, blamed).map(Body::Construct);
        }
        if parts.iter().all(|&part| properties.get(part).is_empty()) {
            return Err(
                "is neither a triple rule nor a SPARQL rule, so it cannot be applied".into()
            );
        }
        let [subject, predicate, object] = parts.map(|predicate| match properties.get(predicate) {
            [value] => self.expression(Parameter { predicate, value }, blamed),
            _ => Err(format!("needs exactly one {}", self.schema.show(predicate)).into()),
        });
        self.triples([subject?, predicate?, object?])
    }

    fn property_values(
        &mut self,
        properties: &Properties,
        values: Parameter<'_>,
    ) -> Result<Body, Invalid> {
        let [predicate @ Term::NamedNode(_)] = properties.get(sh::PATH) else {
            return Err("needs the sh:path beside it to be one IRI".into());
        };
        let predicate = Expression::constant(predicate.clone());
        let object = self.expression(values, values)?;
        self.triples([Expression::FOCUS, predicate, object])
    }

    fn triples(&mut self, parts: [Expression; 3]) -> Result<Body, Invalid> {
        match parts.each_ref().map(|part| &part.operator) {
            [Operator::Constant(Term::Literal(_)), ..]
            | [_, Operator::Constant(Term::Literal(_)), _] => {
                Err("has a literal as its subject or predicate".into())
            }
            _ => Ok(self
                .as_query(&parts)
                .map_or_else(|| Body::Triples(parts.into()), Body::Construct)),
        }
    }

    /// A rule that follows paths from the focus node is run as a query. That can start from the
    /// triples of the last round, and cites only the way to each value.
    fn as_query(&mut self, parts: &[Expression; 3]) -> Option<CallId> {
        if !parts.iter().any(|part| matches!(part.operator, Operator::Path(_))) {
            return None;
        }
        let (mut template, mut pattern) = (String::new(), String::new());
        for (part, variable) in parts.iter().zip(["?s", "?p", "?o"]) {
            template += &match (&part.operator, &part.operands[..]) {
                (Operator::Focus, _) => "$this ".to_owned(),
                (Operator::Constant(iri @ Term::NamedNode(_)), _) => format!("{iri} "),
                (&Operator::Path(path), [Expression { operator: Operator::Focus, .. }]) => {
                    pattern += &format!("$this {} {variable} . ", self.schema[path]);
                    format!("{variable} ")
                }
                _ => return None,
            };
        }
        let given: Vec<_> =
            Role::Construct.given().iter().copied().map(Variable::new_unchecked).collect();
        let setting =
            Setting { given: &given, mandatory: given.len(), varying: 1, ..Setting::default() };
        let text = format!("CONSTRUCT {{ {template} }} WHERE {{ {pattern} }}");
        let query =
            Query::compile(&text, &setting, &mut |_| Err("it calls nothing".into())).ok()?;
        Some(self.schema.add_call(Call::new(Arc::new(query), Role::Construct, self.shape)))
    }

    fn conditions(
        &mut self,
        properties: &Properties,
        blamed: Parameter<'_>,
    ) -> Result<Option<FormulaId>, Invalid> {
        let mut members = Vec::new();
        for value in properties.get(sh::CONDITION) {
            let parameter = Parameter { predicate: sh::CONDITION, value };
            if value.is_named_node() && self.cursor.properties(value).0.is_empty() {
                let name = self.schema.show(value);
                let complaint = format!(
                    "has the sh:condition {name}, which the shapes do not describe, so every node meets it"
                );
                self.note(Gravity::Harmless, blamed, &complaint);
            }
            // pySHACL's users also write a list of shapes.
            let shapes = match self.is_list(value) {
                true => self.members(parameter, Self::shape_reference),
                false => self.shape_reference(parameter).map(|shape| vec![shape]),
            };
            members.extend(
                shapes.map_err(|complaint| format!("has a sh:condition that {complaint}"))?,
            );
        }
        Ok((!members.is_empty()).then(|| self.schema.add(Formula::And(members))))
    }
}

fn order(properties: &Properties) -> Result<f64, Invalid> {
    let number = match properties.get(sh::ORDER) {
        [] => Some(0.0),
        [Term::Literal(number)] => {
            Value::of_literal(number.as_ref()).and_then(|own| own.as_double())
        }
        _ => None,
    };
    number
        .filter(|own| !own.is_nan())
        .ok_or_else(|| "needs its sh:order, and the shape's, to be one number".into())
}
