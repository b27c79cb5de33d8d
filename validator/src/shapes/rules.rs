//! SHACL rules, and what else the shapes ask to be inferred before validation.

use super::Schema;
use super::algebra::{CallId, FormulaId, ShapeId};
use super::expressions::Expression;
use super::schema::Target;
use crate::Location;
use oxrdf::Term;
use oxrdf::vocab::rdfs;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::documents::Statement;
use shapefrag_graph::store::growth::Regime;
use shapefrag_graph::terms::Terms;
use shapefrag_query::{Footprint, Predicates};
use std::sync::Arc;

/// How often the rules of shapes are applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Passes {
    /// Each rule once, in the order of `sh:order`.
    Once,
    /// Again and again, until nothing is new.
    UntilSettled,
}

/// What the shapes ask to be inferred.
#[derive(Debug, Clone, Default)]
pub struct Inference {
    /// Its `rules` is a number that no other shapes have.
    pub regime: Regime,
    pub is_once: bool,
    /// In the order in which they are applied.
    pub rules: Vec<Rule>,
}

#[derive(Debug, Clone)]
pub struct Rule {
    /// The value of `sh:rule`, or the property shape that has `sh:values`.
    pub node: Term,
    pub shape: ShapeId,
    /// Those of the shape, which loses its own when it only serves requests.
    pub targets: Arc<[Target]>,
    /// The conjunction of its `sh:condition`s, if it has any.
    pub condition: Option<FormulaId>,
    /// The `sh:order` of the shape, and its own.
    pub order: [f64; 2],
    pub body: Body,
}

#[derive(Debug, Clone)]
pub enum Body {
    /// The subjects, predicates and objects.
    Triples(Box<[Expression; 3]>),
    Construct(CallId),
}

impl Rule {
    /// Which new triples can make it give more for a node that it has been applied to.
    pub fn footprint(&self, schema: &Schema) -> Footprint {
        let mut others = Predicates::default();
        match &self.body {
            // Equal solutions are counted, which takes all those of a node in one run.
            &Body::Construct(call) if self.invents(schema) => {
                others.add_query(&schema[call].query, &schema.functions)
            }
            &Body::Construct(call) => return schema[call].query.footprint(&schema.functions),
            Body::Triples(parts) => {
                parts.iter().for_each(|part| part.add_reads(schema, &mut others))
            }
        }
        Footprint { seeds: Vec::new(), others }
    }

    /// Whether it would give other terms if it were applied to the same solution again.
    pub fn invents(&self, schema: &Schema) -> bool {
        match &self.body {
            &Body::Construct(call) => {
                schema[call].query.is_volatile() || schema[call].query.constructs_blank_nodes()
            }
            Body::Triples(parts) => parts.iter().any(|part| part.is_volatile(schema)),
        }
    }

    /// Whether it gives the same for every focus node.
    pub fn ignores_focus(&self, schema: &Schema) -> bool {
        let Body::Construct(call) = self.body else { return false };
        let query = &schema[call].query;
        !(query.reads(0) || query.constructs_with(0) || self.invents(schema))
    }

    /// A name by which the author can find it.
    pub fn label(&self, schema: &Schema) -> String {
        if self.node.is_named_node() {
            return format!("the rule {}", schema.show(&self.node));
        }
        let (store, shape) = (schema.graph.store(), schema.label(self.shape));
        let mut labels = store.values(store.id(&self.node), store.id(rdfs::LABEL)).objects();
        match labels.next().map(|label| schema.show(&store.terms.term(label))) {
            Some(label) => format!("the rule {label} of {shape}"),
            None => format!("a rule of {shape}"),
        }
    }

    /// Where it stands.
    pub fn location(&self, schema: &Schema) -> Option<Location> {
        Self::locate(std::slice::from_ref(self), schema).remove(0)
    }

    /// Where each of `rules` stands.
    pub fn locate(rules: &[Self], schema: &Schema) -> Vec<Option<Location>> {
        let store = schema.graph.store();
        let statement = |rule: &Self| -> Statement { [Some(store.id(&rule.node)), None, None] };
        store.documents.locate(&rules.iter().map(statement).collect::<Vec<_>>())
    }
}
