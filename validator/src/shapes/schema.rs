//! Compiled shapes: formulas, and what a report says about them.

use super::ShaclVersion;
use super::abbreviations::Abbreviation;
use super::algebra::*;
use super::analysis::Analysis;
use super::calls::Call;
use super::expressions::Expression;
use super::rules::Inference;
use crate::PropertyPath;
use crate::vocab::{NODE_COMPONENT, sh};
use crate::{Error, ErrorKind, Graph, Result, Warning};
use foldhash::HashMap;
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::terms::{Prefixes, customary_prefixes};
use shapefrag_query::Function;
use std::sync::{Arc, OnceLock};

/// The inside of `Shapes`. The ids of the algebra are indexes into its lists.
#[derive(Debug, Clone)]
pub struct Schema {
    /// The shapes graph, with its imports.
    pub graph: Graph,
    /// Those of the shapes graph, and the customary ones.
    pub prefixes: Prefixes,
    /// All formulas, and the parts of each.
    pub formulas: Vec<Formula>,
    /// The distinct paths.
    pub paths: Vec<PropertyPath>,
    /// The paths whose values are not just those of their entry in `paths`.
    pub derived: HashMap<PathId, Derivation>,
    /// The formulas that have words of their own.
    pub abbreviations: HashMap<FormulaId, Abbreviation>,
    /// What an explanation says for the parts of those.
    pub glosses: HashMap<FormulaId, String>,
    /// The shapes, named or not.
    pub shapes: Vec<Shape>,
    /// The constraints of all shapes.
    pub constraints: Vec<Constraint>,
    /// Each use of a SPARQL query.
    pub calls: Vec<Call>,
    /// Those that the queries call.
    pub functions: Vec<Function>,
    /// What is to be inferred before validation.
    pub inference: Inference,
    /// What is wrong with the invalid constraints.
    pub faults: Vec<Error>,
    /// What reading had to say.
    pub warnings: Vec<Warning>,
    /// What loading the shapes graph had to say.
    pub loading_warnings: Vec<Warning>,
    /// The shape that each node names.
    pub names: HashMap<Term, ShapeId>,
    /// Whether it was compiled [with all values](super::Compiler::with_all_values).
    pub has_all_values: bool,
    /// Whether it was compiled [without what is invalid](super::Compiler::with_skip_invalid).
    pub skips_invalid: bool,
    /// The version that it was read by.
    pub version: ShaclVersion,
    /// The severities that keep a graph from conforming, if SHACL 1.2 is to say which.
    pub disallowed: Vec<NamedNode>,
    /// The severities in the shapes that do not.
    pub allowed: Vec<NamedNode>,
    /// For the shape of each `sh:targetWhere`, what a node must satisfy to meet it in some subgraph.
    pub relaxed: HashMap<FormulaId, FormulaId>,
    /// What is known before there is any data.
    pub analysis: Analysis,
    path_ids: HashMap<PropertyPath, PathId>,
    pub(super) list: Option<FormulaId>,
}

/// Where the values of a path come from.
#[derive(Debug, Clone)]
pub enum Derivation {
    /// The reifiers of a node's triples with this predicate.
    Reifiers(NamedNode),
    /// This gives those of the path, of `sh:values` and of `sh:defaultValue`.
    Computed(Arc<Expression>),
}

#[derive(Debug, Clone)]
pub struct Shape {
    pub node: Term,
    /// The shape that first refers to this one, by which a blank shape can be named.
    pub parent: Option<ShapeId>,
    pub path: PathId,
    pub severity: NamedNode,
    pub messages: Vec<Literal>,
    pub targets: Vec<Target>,
    pub constraints: Vec<ConstraintId>,
    /// `∀E.⊤`, for a property shape that keeps its values although no constraint looks at them.
    pub all_values: Option<FormulaId>,
    /// Whether it has no `sh:property` of its own.
    pub is_leaf: bool,
    pub is_deactivated: bool,
    /// The conjunction of the constraints.
    pub body: FormulaId,
    /// Whether a node conforms, if the results of some constraints may still let it.
    pub conformance: Option<FormulaId>,
    /// The disjunction of those targets that have evidence.
    pub target: FormulaId,
}

impl Shape {
    pub fn new(node: Term) -> Self {
        Self {
            node,
            parent: None,
            path: PathId::IDENTITY,
            severity: sh::VIOLATION.into_owned(),
            messages: Vec::new(),
            targets: Vec::new(),
            constraints: Vec::new(),
            all_values: None,
            is_leaf: true,
            is_deactivated: false,
            body: FormulaId::TRUE,
            conformance: None,
            target: FormulaId::TRUE,
        }
    }
}

/// A set of focus nodes.
#[derive(Debug, Clone)]
pub enum Target {
    /// `sh:targetNode`.
    Node(Term),
    /// `sh:targetClass`, or a shape that is a class.
    Class(Term),
    /// `sh:targetSubjectsOf`.
    SubjectsOf(NamedNode),
    /// `sh:targetObjectsOf`.
    ObjectsOf(NamedNode),
    /// `sh:target`.
    Query(CallId),
    /// `sh:targetWhere`.
    Where(FormulaId),
    /// `sh:targetNode` with a node expression. It needs no focus node.
    Expression(Arc<Expression>),
    /// Every subject and object, as for a request.
    AllNodes,
}

/// One value of one parameter of a shape.
#[derive(Debug, Clone)]
pub struct Constraint {
    /// The shape that has it.
    pub shape: ShapeId,
    /// The component that its results name.
    pub component: NamedNode,
    /// The condition on the focus node.
    pub formula: FormulaId,
    /// What its results are about.
    pub extent: Extent,
    /// The value of `sh:sparql` or `sh:expression`, or the shape that an expression gave.
    pub source: Option<Term>,
    /// Its own, or else the shape's.
    pub severity: NamedNode,
    /// Its own, which stand in for the shape's.
    pub messages: Vec<Literal>,
    /// The message for a shape that has none.
    pub(super) description: OnceLock<String>,
}

/// What a result of the constraint is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// The values together, as with `sh:minCount`.
    Focus,
    /// Each value that fails this condition.
    EachValue(FormulaId),
    /// `sh:property`: the results are those of that shape, which the formula refers to.
    Nested(ShapeId, FormulaId),
}

/// The customary prefixes of the W3C vocabularies.
fn standard_prefixes() -> Prefixes {
    let mut prefixes = Prefixes::new();
    prefixes.declare("sh", sh::NAMESPACE);
    prefixes.and(&customary_prefixes())
}

impl Schema {
    /// A schema without shapes, which are to be read from `graph`.
    pub fn new(graph: Graph) -> Self {
        Self {
            prefixes: graph.prefixes().clone().and(&standard_prefixes()),
            graph,
            formulas: vec![Formula::True],
            paths: vec![PropertyPath::IDENTITY],
            derived: HashMap::default(),
            abbreviations: HashMap::default(),
            glosses: HashMap::default(),
            shapes: Vec::new(),
            constraints: Vec::new(),
            calls: Vec::new(),
            functions: Vec::new(),
            inference: Inference::default(),
            faults: Vec::new(),
            warnings: Vec::new(),
            loading_warnings: Vec::new(),
            names: HashMap::default(),
            has_all_values: false,
            skips_invalid: false,
            version: ShaclVersion::default(),
            disallowed: Vec::new(),
            allowed: Vec::new(),
            relaxed: HashMap::default(),
            list: None,
            analysis: Analysis::default(),
            path_ids: [(PropertyPath::IDENTITY, PathId::IDENTITY)].into_iter().collect(),
        }
    }

    /// That a node conforms to `shape`.
    pub fn conforming_to(&self, shape: ShapeId) -> Formula {
        self[shape].conformance.map_or(Formula::Shape(shape), |own| self[own].clone())
    }

    /// Adds a formula whose members have been added.
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        self.formulas.push(formula);
        FormulaId(self.formulas.len() as u32 - 1)
    }

    /// The id of a path, which is added if it is new.
    pub fn add_path(&mut self, path: PropertyPath) -> PathId {
        *self.path_ids.entry(path).or_insert_with_key(|path| {
            self.paths.push(path.clone());
            PathId(self.paths.len() as u32 - 1)
        })
    }

    /// Adds a path that is shown as `path`, and whose values come from `derivation`.
    pub(super) fn add_derived_path(
        &mut self,
        path: PropertyPath,
        derivation: Derivation,
    ) -> PathId {
        let id = PathId(self.paths.len() as u32);
        self.paths.push(path);
        self.derived.insert(id, derivation);
        id
    }

    /// What gives the values of `path`, if it has `sh:values` or `sh:defaultValue`.
    pub fn computation(&self, path: PathId) -> Option<&Expression> {
        match self.derived.get(&path)? {
            Derivation::Computed(expression) => Some(expression),
            Derivation::Reifiers(_) => None,
        }
    }

    /// The parameter that makes `path` a derived one.
    pub fn derived_by(&self, path: PathId) -> Option<&'static str> {
        self.derived.get(&path).map(|own| match own {
            Derivation::Computed(_) => "sh:values or sh:defaultValue",
            Derivation::Reifiers(_) => "sh:reifierShape",
        })
    }

    /// Adds a shape, whose node is not yet among the names.
    pub fn add_shape(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId(self.shapes.len() as u32 - 1)
    }

    pub(super) fn add_call(&mut self, call: Call) -> CallId {
        self.calls.push(call);
        CallId(self.calls.len() as u32 - 1)
    }

    /// `≤n E.ψ`.
    pub fn add_at_most(&mut self, count: usize, path: PathId, body: FormulaId) -> FormulaId {
        let too_many = Quantifier::AtLeast(count.saturating_add(1));
        let too_many = self.add(Formula::Quantified(too_many, path, body));
        self.add(Formula::Not(too_many))
    }

    pub(super) fn add_constraint(
        &mut self,
        shape: ShapeId,
        component: NamedNode,
        formula: FormulaId,
        extent: Extent,
    ) -> &mut Constraint {
        let owner = &mut self.shapes[shape.index()];
        owner.constraints.push(ConstraintId(self.constraints.len() as u32));
        owner.is_leaf &= !matches!(extent, Extent::Nested(..));
        let description = OnceLock::new();
        self.constraints.push(Constraint {
            shape,
            component,
            formula,
            extent,
            source: None,
            severity: owner.severity.clone(),
            messages: Vec::new(),
            description,
        });
        self.constraints.last_mut().expect("one was just added")
    }

    /// Adds a shape that asks for `formula` at every node.
    pub fn add_request(&mut self, name: Term, formula: FormulaId) {
        let request = Shape { targets: vec![Target::AllNodes], body: formula, ..Shape::new(name) };
        let request = self.add_shape(request);
        self.add_constraint(request, NODE_COMPONENT.into(), formula, Extent::EachValue(formula));
    }

    /// All shapes.
    pub fn shape_ids(&self) -> impl Iterator<Item = ShapeId> + use<> {
        (0..self.shapes.len() as u32).map(ShapeId)
    }

    /// The shape that `node` names.
    pub fn shape_named(&self, node: &Term) -> Result<ShapeId> {
        self.names.get(node).copied().ok_or_else(|| {
            let name = self.show(node);
            let others = self.shapes.iter().filter(|shape| shape.node.is_named_node());
            let others: Vec<_> = others.map(|shape| self.show(&shape.node)).collect();
            let hint =
                shapefrag_graph::wording::suggestion(&name, others.iter().map(String::as_str));
            Error::new(ErrorKind::Shapes, format!("there is no shape {name}{hint}"))
        })
    }

    /// Must be called once the formulas are complete.
    pub fn analyse(&mut self) -> Result<()> {
        self.analysis = Analysis::of(self, None)?;
        Ok(())
    }

    /// The same after requests were added. They head no recursion, and the shapes keep their meaning.
    pub fn extend_analysis(&mut self) -> Result<()> {
        let heads = std::mem::take(&mut self.analysis.heads);
        self.analysis = Analysis::of(self, Some(heads))?;
        Ok(())
    }
}
