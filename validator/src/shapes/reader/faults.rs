//! What is wrong with the shapes, and how much that matters.

use super::Reader;
use super::parameters::Parameter;
use crate::Warning;
use crate::shapes::Schema;
use crate::shapes::algebra::*;
use crate::shapes::references::References;
use crate::{Error, ErrorKind, Result};
use foldhash::HashSet;
use oxrdf::Term;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::documents::Statement;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gravity {
    /// A warning.
    Harmless,
    /// A warning, and an error if the verdict of a target rests on the constraint.
    Invalid,
    /// An error if a shape with targets leads to the shape, else a warning.
    IllFormed,
    /// An error.
    Fatal,
}

pub struct Fault {
    pub gravity: Gravity,
    pub shape: Option<ShapeId>,
    pub statement: Statement,
    pub message: String,
    pub excerpt: Option<String>,
    pub is_in_query: bool,
}

impl Fault {
    /// A warning about no shape in particular.
    pub fn harmless(statement: Statement, message: String) -> Self {
        let (gravity, shape, excerpt) = (Gravity::Harmless, None, None);
        Self { gravity, shape, statement, message, excerpt, is_in_query: false }
    }
}

impl Reader<'_> {
    /// Records a fault of the shape being read. `complaint` goes on from the parameter and value.
    pub(super) fn note(&mut self, gravity: Gravity, parameter: Parameter<'_>, complaint: &str) {
        let (schema, store) = (&self.schema, self.schema.graph.store());
        let subject = store.id(&schema[self.shape].node);
        let statement =
            [subject, store.id(parameter.predicate), store.id(parameter.value)].map(Some);
        let value = match parameter.value {
            Term::BlankNode(_) => String::new(),
            value => format!(" {}", schema.show(value)),
        };
        let message = format!("{}{value} {complaint}", schema.show(parameter.predicate));
        self.faults.push(Fault {
            gravity,
            shape: Some(self.shape),
            statement,
            message,
            excerpt: None,
            is_in_query: false,
        });
    }

    /// A warning about the shape being read, which the shapes may name and not describe.
    pub(super) fn note_about_shape(&mut self, complaint: &str) {
        let node = self.schema.graph.store().id(&self.schema[self.shape].node);
        self.faults.push(Fault {
            shape: Some(self.shape),
            ..Fault::harmless([None, None, Some(node)], format!("it {complaint}"))
        });
    }

    /// What stands in for an invalid pattern or query; nothing if those are to be skipped.
    pub(super) fn invalid(&mut self, parameter: Parameter<'_>, complaint: &str) -> Option<Formula> {
        if self.options.skips_invalid {
            self.note(Gravity::Harmless, parameter, &format!("{complaint}; it is skipped"));
            return None;
        }
        self.note(Gravity::Invalid, parameter, complaint);
        Some(Formula::Invalid(FaultId(self.faults.len() as u32 - 1)))
    }
}

/// Gives each fault its shape's name and its line, and fails on the first that matters.
pub fn settle(faults: Vec<Fault>, schema: &mut Schema) -> Result<()> {
    let statements: Vec<_> = faults.iter().map(|fault| fault.statement).collect();
    let locations = schema.graph.store().documents.locate(&statements);
    let is_needed = faults.iter().any(|fault| fault.gravity == Gravity::IllFormed);
    let in_use = if is_needed { shapes_in_use(schema) } else { HashSet::default() };
    let mut seen = HashSet::default();
    for (fault, location) in faults.into_iter().zip(locations) {
        let message = match fault.shape {
            Some(shape) => format!("shape {}: {}", schema.label(shape), fault.message),
            None => fault.message,
        };
        let error = Error::new(ErrorKind::Shapes, message).at(location).with_excerpt(fault.excerpt);
        let error = error.in_query(fault.is_in_query);
        let is_in_use = fault.shape.is_some_and(|shape| in_use.contains(&shape.index()));
        if fault.gravity == Gravity::Fatal || fault.gravity == Gravity::IllFormed && is_in_use {
            return Err(error);
        }
        if seen.insert(Warning::from(error.clone())) {
            schema.warnings.push(Warning::from(error.clone()));
        }
        schema.faults.push(error);
    }
    Ok(())
}

fn shapes_in_use(schema: &Schema) -> HashSet<usize> {
    let targeted = schema.shape_ids().filter(|&shape| !schema[shape].targets.is_empty());
    let mut pending: Vec<usize> = targeted.map(ShapeId::index).collect();
    let (references, mut in_use) = (References::of(schema), HashSet::default());
    while let Some(shape) = pending.pop() {
        if in_use.insert(shape) {
            pending.extend(references.from(shape));
        }
    }
    in_use
}
