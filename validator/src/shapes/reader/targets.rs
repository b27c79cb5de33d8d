//! The targets of a shape, and the formulas that show why a node is one.

use super::Reader;
use super::cursor::Properties;
use super::faults::Gravity;
use super::library::is_draft_term;
use super::parameters::Parameter;
use crate::PropertyPath;
use crate::shapes::ShaclVersion;
use crate::shapes::algebra::*;
use crate::shapes::calls::Role;
use crate::shapes::expressions::{Expression, Operator};
use crate::shapes::schema::Target;
use crate::vocab::sh;
use oxrdf::{NamedNode, Term};
use shapefrag_query::Invalid;
use std::sync::Arc;

impl Reader<'_> {
    pub(super) fn read_targets(&mut self, node: &Term, properties: &Properties) {
        let mut targets = self.sparql_targets(properties);
        for predicate in [
            sh::TARGET_NODE,
            sh::TARGET_CLASS,
            sh::TARGET_SUBJECTS_OF,
            sh::TARGET_OBJECTS_OF,
            sh::TARGET_WHERE,
        ] {
            for value in properties.get(predicate) {
                let parameter = Parameter { predicate, value };
                let target = match predicate {
                    sh::TARGET_NODE if self.is_target_expression(value) => {
                        if let Err(cause) = self.add_computed_targets(parameter, &mut targets) {
                            self.refuse(parameter, cause, true);
                        }
                        continue;
                    }
                    sh::TARGET_NODE => Ok(Target::Node(value.clone())),
                    sh::TARGET_CLASS => parameter.resource().map(Target::Class),
                    sh::TARGET_SUBJECTS_OF => parameter.iri().map(Target::SubjectsOf),
                    sh::TARGET_OBJECTS_OF => parameter.iri().map(Target::ObjectsOf),
                    _ => self.shape_reference(parameter).map(Target::Where),
                };
                match target {
                    Ok(target) => targets.push(target),
                    Err(complaint) => self.note(Gravity::Fatal, parameter, &complaint),
                }
            }
        }
        if self.class_shapes.contains(node) {
            targets.push(Target::Class(node.clone()));
        }
        let formulas = targets.iter().filter_map(|target| self.target_formula(target)).collect();
        self.current().target = self.schema.add(Formula::Or(formulas));
        self.current().targets = targets;
    }

    /// In SHACL 1.0 any blank node is itself the target.
    fn is_target_expression(&mut self, value: &Term) -> bool {
        let is_operator = |iri: &NamedNode| *iri == sh::SELECT || is_draft_term(iri);
        value.is_blank_node()
            && (self.options.version == ShaclVersion::V1_2
                || (self.cursor.properties(value).0.iter())
                    .any(|(iri, _)| is_operator(iri) || self.custom_function(iri).is_some()))
    }

    fn add_computed_targets(
        &mut self,
        parameter: Parameter<'_>,
        targets: &mut Vec<Target>,
    ) -> Result<(), Invalid> {
        if !self.cursor.values(parameter.value, sh::SELECT).is_empty() {
            targets.push(Target::Query(self.plain_call(
                parameter.value,
                Role::Target,
                parameter,
            )?));
            return Ok(());
        }
        // These have targets of their own kind, whose evidence is about each node alone.
        let mut pending = vec![self.expression(parameter, parameter)?];
        while let Some(Expression { operator, operands }) = pending.pop() {
            match operator {
                Operator::Union => pending.extend(operands),
                Operator::Constant(node) => targets.push(Target::Node(node)),
                Operator::Instances(class) => targets.push(Target::Class(class)),
                Operator::Matching(shape) => targets.push(Target::Where(shape)),
                _ => {
                    let shape = Expression::constant(self.current().node.clone());
                    let operands = [shape, Expression { operator, operands }];
                    let from_shape = Expression::new(Operator::FlatMap, operands);
                    targets.push(Target::Expression(Arc::new(from_shape)));
                }
            }
        }
        Ok(())
    }

    fn target_formula(&mut self, target: &Target) -> Option<FormulaId> {
        let step = |predicate: &NamedNode| PropertyPath::Predicate(predicate.clone());
        let path = match target {
            Target::Class(class) => return Some(self.schema.add(Formula::Class(class.clone()))),
            Target::SubjectsOf(predicate) => step(predicate),
            Target::ObjectsOf(predicate) => PropertyPath::Inverse(Box::new(step(predicate))),
            &Target::Query(call) => return Some(self.schema.add(Formula::Query(call))),
            &Target::Where(shape) => return Some(shape),
            _ => return None,
        };
        Some(self.has_value(path, FormulaId::TRUE))
    }

    fn has_value(&mut self, path: PropertyPath, body: FormulaId) -> FormulaId {
        let path = self.schema.add_path(path);
        self.schema.add(Formula::Quantified(Quantifier::AtLeast(1), path, body))
    }

    /// Whether a node is a target of the shape being read, in any way but by an expression.
    pub(super) fn is_target(&mut self) -> FormulaId {
        let shape = self.current().clone();
        let listed = shape.targets.into_iter().filter_map(|target| match target {
            Target::Node(node) => Some(node),
            _ => None,
        });
        let [is_listed, is_shape] = [listed.collect(), vec![shape.node]]
            .map(|nodes| self.schema.add(Formula::Test(NodeTest::OneOf(nodes))));
        let is_declared = self.has_value(PropertyPath::Predicate(sh::SHAPE.into()), is_shape);
        self.schema.add(Formula::Or(vec![shape.target, is_listed, is_declared]))
    }
}
