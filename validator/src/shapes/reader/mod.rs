//! From a shapes graph to the algebra, following the Recommendation and the paper's Appendix A.

mod annotations;
mod closure;
mod computed;
mod constraints;
mod cursor;
mod dash;
mod expressions;
mod faults;
mod functions;
mod imports;
mod library;
mod marks;
mod parameters;
mod paths;
mod queries;
mod rules;
mod sparql;
mod targets;
mod vocabulary;

use super::algebra::*;
use super::calls::Role;
use super::expressions::Expression;
use super::schema::{Extent, Shape};
use super::{Compiler, Schema, ShaclVersion};
use crate::PropertyPath;
use crate::vocab::sh;
use crate::{Error, ErrorKind, Graph, Monitor, Result};
use cursor::{Cursor, Properties};
use faults::{Fault, Gravity};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};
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
    let mut reader = Reader::new(graph, options)?;
    reader.read_shapes()?;
    reader.finish()
}

/// The node expression of SHACL 1.2 at `node`, with the variables of `scope`, and the shapes of `graph`.
pub fn read_expression(
    graph: &Graph,
    node: &Term,
    scope: Vec<(Term, Term)>,
) -> Result<(Schema, Expression)> {
    let options = Compiler::new().with_shacl_version(ShaclVersion::V1_2);
    let mut reader = Reader::new(graph, &options)?;
    let owner = reader.shape_for(&sh::THIS.into());
    let parameter = Parameter { predicate: sh::EXPRESSION, value: node };
    let scope =
        scope.into_iter().map(|(name, value)| (name, Expression::constant(value))).collect();
    reader.shape = owner;
    let expression = expressions::ExpressionReader::new(&mut reader, parameter, scope).read(node);
    let expression = expression.map_err(|own| Error::new(ErrorKind::Shapes, own.message))?;
    reader.shape = ShapeId(0);
    reader.read_shapes()?;
    Ok((reader.finish()?, expression))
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
    /// Whether any triple of the shapes has a reifier.
    has_reifiers: bool,
    /// Whether the survey met a term of the node expressions of SHACL 1.2.
    has_draft_terms: bool,
    /// The shapes with an IRI, which is all that an expression can give.
    named_shapes: Vec<Term>,
    /// For shapes that nodes are checked against, a copy without the constraints whose results
    /// let a node conform. There are none unless the shapes have such a severity.
    strict_copies: HashMap<Term, ShapeId>,
    type_table: Option<TypeTable>,
    dependences: Vec<computed::Dependence>,
    dash_warnings: HashSet<NamedNode>,
    /// The shape being read.
    shape: ShapeId,
}

impl<'a> Reader<'a> {
    fn new(graph: &Graph, options: &'a Compiler) -> Result<Self> {
        let loading_warnings = graph.warnings().to_vec();
        let (graph, warnings) = &imports::shapes_graph(graph, options)?;
        let mut cursor = Cursor::new(graph, &options.monitor);
        let mut reader = Reader {
            class_shapes: HashSet::default(),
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
            has_reifiers: graph.store().terms.find(rdf::REIFIES).is_some(),
            has_draft_terms: false,
            named_shapes: Vec::new(),
            strict_copies: HashMap::default(),
            type_table: None,
            dependences: Vec::new(),
            dash_warnings: HashSet::default(),
            shape: ShapeId(0),
        };
        reader.schema.warnings.clone_from(warnings);
        reader.schema.loading_warnings = loading_warnings;
        reader.schema.has_all_values = options.all_values;
        reader.schema.skips_invalid = options.skips_invalid;
        reader.schema.version = options.version;
        reader.reads_rules = reader.read_entailment()?;
        reader.read_conformance()?;
        reader.declare_shapes();
        Ok(reader)
    }

    fn declare_shapes(&mut self) {
        let graph = self.schema.graph.clone();
        let typed = &self.node_shapes() | &self.instances(&[sh::PROPERTY_SHAPE]);
        self.class_shapes = &self.classes() & &typed;
        let mut declared = self.survey();
        declared.extend(typed.iter().map(|node| graph.store().id(node)));
        let is_dynamic = graph.store().terms.find(sh::NODE_BY_EXPRESSION).is_some();
        if is_dynamic || self.options.version == ShaclVersion::V1_2 {
            declared.extend(self.users_of_components());
        }
        declared.sort_unstable();
        for node in declared {
            self.shape_for(&graph.store().terms.term(node));
        }
        if is_dynamic {
            let nodes = self.schema.shapes.iter().map(|shape| &shape.node);
            self.named_shapes = nodes.filter(|node| node.is_named_node()).cloned().collect();
        }
    }

    fn node_shapes(&mut self) -> HashSet<Term> {
        self.instances(&[sh::NODE_SHAPE, sh::SHAPE_CLASS, dash::SHAPE_CLASS])
    }

    fn classes(&mut self) -> HashSet<Term> {
        self.instances(&[rdfs::CLASS, owl::CLASS, sh::SHAPE_CLASS, dash::SHAPE_CLASS])
    }

    fn instances(&mut self, classes: &[NamedNodeRef<'_>]) -> HashSet<Term> {
        classes.iter().flat_map(|&class| self.cursor.instances(class)).collect()
    }

    fn read_shapes(&mut self) -> Result<()> {
        // Reading a shape may add the shapes that it refers to.
        while self.shape.index() < self.schema.shapes.len() {
            self.read_shape();
            self.options.monitor.check()?;
            self.shape.0 += 1;
        }
        self.options.monitor.check()
    }

    fn finish(mut self) -> Result<Schema> {
        self.arrange_rules();
        if self.options.version == ShaclVersion::V1_2 {
            self.note_global_rules();
        }
        self.refuse_circular_dependences();
        self.note_misplaced_terms();
        let Reader { mut schema, faults, .. } = self;
        faults::settle(faults, &mut schema)?;
        schema.relax_targets();
        schema.analyse()?;
        Ok(schema)
    }

    /// The shape that a node is checked against where another shape names `node`.
    fn checked_shape(&mut self, node: &Term) -> ShapeId {
        if self.schema.allowed.is_empty() {
            return self.shape_for(node);
        }
        let copy = self.strict_copies.entry(node.clone());
        *copy.or_insert_with(|| self.schema.add_shape(Shape::new(node.clone())))
    }

    fn is_strict_copy(&self) -> bool {
        self.strict_copies.get(&self.schema[self.shape].node) == Some(&self.shape)
    }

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
        if self.is_deactivated(&properties) {
            self.current().is_deactivated = true;
            return;
        }
        let faults = self.faults.len();
        self.read_path(&properties);
        match self.options.version {
            ShaclVersion::V1_0 => self.note_computed_defaults(&properties),
            ShaclVersion::V1_2 => self.read_computed_values(&properties),
        }
        self.note_stray_marks(&properties);
        let marks = self.marks_in(&properties);
        self.current().severity = marks.severity.unwrap_or(sh::VIOLATION.into());
        self.current().messages = marks.messages;
        self.read_targets(&node, &properties);
        self.read_constraints(&properties);
        self.read_dash(&properties);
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
        if self.is_strict_copy() {
            return self.current().targets.clear();
        }
        if !self.schema.allowed.is_empty() {
            let copy = Formula::Shape(self.checked_shape(&node));
            self.current().conformance = Some(self.schema.add(copy));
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
}
