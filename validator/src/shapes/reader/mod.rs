//! From a shapes graph to the algebra, following the Recommendation and the paper's Appendix A.

mod annotations;
mod constraints;
mod cursor;
mod expressions;
mod faults;
mod functions;
mod imports;
mod parameters;
mod paths;
mod queries;
mod rules;
mod sparql;
mod vocabulary;

use super::algebra::*;
use super::calls::Role;
use super::schema::{Extent, Shape, Target};
use super::{Compiler, Schema};
use crate::PropertyPath;
use crate::vocab::sh;
use crate::{Graph, Monitor, Result};
use cursor::{Cursor, Properties};
use faults::{Fault, Gravity};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedNodeRef, Term, Variable};
use parameters::{Parameter, Reading};
use shapefrag_graph::pattern::Pattern;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_graph::vocab::owl;
use shapefrag_query::{Callee, Query};
use sparql::Template;
use std::sync::Arc;

pub fn read(graph: &Graph, options: &Compiler) -> Result<Schema> {
    let loading_warnings = graph.warnings().to_vec();
    let (graph, warnings) = &imports::shapes_graph(graph, options)?;
    let mut cursor = Cursor::new(graph, &options.monitor);
    let mut instances = |classes: [NamedNodeRef<'_>; 2]| -> HashSet<Term> {
        classes.into_iter().flat_map(|class| cursor.instances(class)).collect()
    };
    let typed_shapes = instances([sh::NODE_SHAPE, sh::PROPERTY_SHAPE]);
    let mut reader = Reader {
        class_shapes: &instances([rdfs::CLASS, owl::CLASS]) & &typed_shapes,
        components: Template::components(&mut cursor),
        cursor,
        schema: Schema::new(graph.clone()),
        options,
        faults: Vec::new(),
        patterns: HashMap::default(),
        queries: HashMap::default(),
        prefixes: HashMap::default(),
        functions: HashMap::default(),
        has_borrowed_prefixes: false,
        reads_rules: false,
        has_idle_rule: false,
        shape: ShapeId(0),
    };
    reader.schema.warnings.clone_from(warnings);
    reader.schema.loading_warnings = loading_warnings;
    reader.schema.has_all_values = options.all_values;
    reader.schema.skips_invalid = options.skips_invalid;
    reader.reads_rules = reader.read_entailment()?;
    let mut declared = reader.survey();
    declared.extend(typed_shapes.iter().map(|node| graph.store().id(node)));
    declared.sort_unstable();
    for node in declared {
        reader.shape_for(&graph.store().terms.term(node));
    }
    // Reading a shape may add the shapes that it refers to.
    while reader.shape.index() < reader.schema.shapes.len() {
        reader.read_shape();
        options.monitor.check()?;
        reader.shape.0 += 1;
    }
    options.monitor.check()?;
    reader.arrange_rules();
    reader.refuse_recursive_filters();
    reader.note_misplaced_terms();
    let Reader { mut schema, faults, .. } = reader;
    faults::settle(faults, &mut schema)?;
    schema.analyse()?;
    Ok(schema)
}

/// The path that `node` stands for. The error is the end of a sentence about it.
pub fn read_path(graph: &Graph, node: &Term) -> Reading<PropertyPath> {
    paths::read(&mut Cursor::new(graph, &Monitor::new()), node)
}

struct Reader<'a> {
    cursor: Cursor,
    schema: Schema,
    options: &'a Compiler,
    faults: Vec<Fault>,
    /// The shapes that are also classes, and so target their instances.
    class_shapes: HashSet<Term>,
    /// Published shapes repeat their patterns, and each is compiled once.
    patterns: HashMap<(String, String), Arc<Pattern>>,
    components: Arc<[Template]>,
    queries: HashMap<(Term, Role, PathId, Vec<Variable>), Arc<Query>>,
    /// What each list of `sh:prefixes` values declares.
    prefixes: HashMap<Vec<Term>, Vec<(String, String)>>,
    functions: HashMap<NamedNode, Callee>,
    /// Whether a query has fallen back on the prefixes of the files, which is said once.
    has_borrowed_prefixes: bool,
    reads_rules: bool,
    /// Whether a rule without targets has been met, which is said once.
    has_idle_rule: bool,
    /// The shape being read.
    shape: ShapeId,
}

impl Reader<'_> {
    fn shape_for(&mut self, node: &Term) -> ShapeId {
        if let Some(&shape) = self.schema.names.get(node) {
            return shape;
        }
        let shape = self.schema.add_shape(Shape::new(node.clone()));
        self.schema.names.insert(node.clone(), shape);
        shape
    }

    fn current(&mut self) -> &mut Shape {
        &mut self.schema.shapes[self.shape.index()]
    }

    fn read_shape(&mut self) {
        let node = self.current().node.clone();
        let mut properties = self.cursor.properties(&node);
        properties.0.retain(|(predicate, _)| !self.options.switched_off.contains(predicate));
        let mut is_deactivated = false;
        self.each(&properties, sh::DEACTIVATED, |reader, flag| {
            is_deactivated |= reader.is_true(flag)?;
            Ok(())
        });
        if is_deactivated {
            return;
        }
        let faults = self.faults.len();
        self.read_path(&properties);
        self.read_annotations(&properties);
        self.read_targets(&node, &properties);
        self.read_constraints(&properties);
        self.read_sparql_constraints(&properties);
        self.read_expression_constraints(&properties);

        let constraints = &self.schema[self.shape].constraints;
        let mut members: Vec<_> = constraints.iter().map(|&id| self.schema[id].formula).collect();
        let has_value_test = constraints.iter().any(|&id| self.schema[id].extent != Extent::Focus);
        let path = self.current().path;
        if path != PathId::IDENTITY
            && (members.is_empty() || self.options.all_values && !has_value_test)
        {
            let all_values =
                self.schema.add(Formula::Quantified(Quantifier::All, path, FormulaId::TRUE));
            members.push(*self.current().all_values.insert(all_values));
        }
        self.current().body = self.schema.add(Formula::And(members));
        if let Some(fault) =
            (faults..self.faults.len()).find(|&i| self.faults[i].gravity == Gravity::IllFormed)
        {
            self.invalidate(FaultId(fault as u32));
        }
        if self.reads_rules {
            self.read_rules(&properties);
        }
    }

    /// Leaves the shape nothing but its fault, so that it cannot be half checked.
    fn invalidate(&mut self, fault: FaultId) {
        let invalid = self.schema.add(Formula::Invalid(fault));
        self.current().constraints.clear();
        self.current().body = invalid;
        self.schema.add_constraint(
            self.shape,
            sh::CONSTRAINT_COMPONENT.into(),
            invalid,
            Extent::Focus,
        );
    }

    /// Reads each value of `predicate`, and notes those that are ill formed.
    fn each(
        &mut self,
        properties: &Properties,
        predicate: NamedNodeRef<'_>,
        mut read: impl FnMut(&mut Self, Parameter<'_>) -> Reading<()>,
    ) {
        for value in properties.get(predicate) {
            let parameter = Parameter { predicate, value };
            if let Err(complaint) = read(self, parameter) {
                self.note(Gravity::IllFormed, parameter, &complaint);
            }
        }
    }

    fn read_path(&mut self, properties: &Properties) {
        self.each(properties, sh::PATH, |reader, path| {
            if reader.current().path != PathId::IDENTITY {
                return Err(
                    "is a second path; a shape has one, and sh:alternativePath offers a choice"
                        .into(),
                );
            }
            let path = paths::read(&mut reader.cursor, path.value)?;
            reader.current().path = reader.schema.add_path(path);
            Ok(())
        });
    }

    fn read_annotations(&mut self, properties: &Properties) {
        let rank = |severity: &&Term| {
            let is = |standard: NamedNodeRef<'_>| severity.as_ref() == standard.into();
            (is(sh::INFO), is(sh::WARNING), severity.to_string())
        };
        let gravest = properties.get(sh::SEVERITY).iter().min_by_key(rank);
        self.each(properties, sh::SEVERITY, |reader, severity| {
            match severity.iri()? {
                iri if Some(severity.value) == gravest => reader.current().severity = iri,
                _ => {
                    reader.note(Gravity::Harmless, severity, "is a second severity, and is ignored")
                }
            }
            Ok(())
        });
        self.each(properties, sh::MESSAGE, |reader, message| {
            match message.value {
                Term::Literal(text) => reader.current().messages.push(text.clone()),
                _ => reader.note(Gravity::Harmless, message, "is not text, and is ignored"),
            }
            Ok(())
        });
    }

    fn read_targets(&mut self, node: &Term, properties: &Properties) {
        let mut targets = self.sparql_targets(properties);
        for predicate in
            [sh::TARGET_NODE, sh::TARGET_CLASS, sh::TARGET_SUBJECTS_OF, sh::TARGET_OBJECTS_OF]
        {
            for value in properties.get(predicate) {
                let parameter = Parameter { predicate, value };
                let target = match predicate {
                    sh::TARGET_NODE => Ok(Target::Node(value.clone())),
                    sh::TARGET_CLASS => parameter.resource().map(Target::Class),
                    sh::TARGET_SUBJECTS_OF => parameter.iri().map(Target::SubjectsOf),
                    _ => parameter.iri().map(Target::ObjectsOf),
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

    fn target_formula(&mut self, target: &Target) -> Option<FormulaId> {
        let step = |predicate: &oxrdf::NamedNode| PropertyPath::Predicate(predicate.clone());
        let path = match target {
            Target::Class(class) => return Some(self.schema.add(Formula::Class(class.clone()))),
            Target::SubjectsOf(predicate) => step(predicate),
            Target::ObjectsOf(predicate) => PropertyPath::Inverse(Box::new(step(predicate))),
            &Target::Query(call) => return Some(self.schema.add(Formula::Query(call))),
            _ => return None,
        };
        let path = self.schema.add_path(path);
        Some(self.schema.add(Formula::Quantified(Quantifier::AtLeast(1), path, FormulaId::TRUE)))
    }
}
