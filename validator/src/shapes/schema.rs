//! Compiled shapes: formulas, and what a report says about them.

use super::PropertyPath;
use super::algebra::*;
use super::analysis::Analysis;
use crate::prefixes::Prefixes;
use crate::query::Query;
use crate::vocab::sh;
use crate::{Error, ErrorKind, Graph, Result, Warning};
use foldhash::HashMap;
use oxrdf::{Literal, NamedNode, Term, Variable};
use std::sync::{Arc, OnceLock};

#[derive(Debug, Clone)]
pub struct Schema {
    pub graph: Graph,
    pub prefixes: Prefixes,
    pub formulas: Vec<Formula>,
    pub paths: Vec<PropertyPath>,
    pub shapes: Vec<Shape>,
    pub constraints: Vec<Constraint>,
    pub calls: Vec<Call>,
    pub faults: Vec<Error>,
    pub warnings: Vec<Warning>,
    pub names: HashMap<Term, ShapeId>,
    pub analysis: Analysis,
    path_ids: HashMap<PropertyPath, PathId>,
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
    /// The conjunction of the constraints.
    pub body: FormulaId,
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
            body: FormulaId::TRUE,
            target: FormulaId::TRUE,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Target {
    Node(Term),
    Class(Term),
    SubjectsOf(NamedNode),
    ObjectsOf(NamedNode),
    Query(CallId),
    /// Every subject and object, as for a request.
    AllNodes,
}

#[derive(Debug, Clone)]
pub struct Constraint {
    pub shape: ShapeId,
    pub component: NamedNode,
    /// The condition on the focus node.
    pub formula: FormulaId,
    pub scope: Scope,
    /// The value of `sh:sparql`.
    pub source: Option<Term>,
    /// The message for a shape that has none.
    pub(super) description: OnceLock<String>,
}

/// A SPARQL query as one shape uses it.
#[derive(Debug, Clone)]
pub struct Call {
    pub query: Arc<Query>,
    pub shape: ShapeId,
    pub arguments: Vec<(Variable, Term)>,
    /// Templates, which may name variables.
    pub messages: Vec<Literal>,
}

/// What a result of the constraint is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// The values together, as with `sh:minCount`.
    Focus,
    /// Each value that fails this condition.
    EachValue(FormulaId),
    /// `sh:property`: the results are those of that shape, which the formula refers to.
    Nested(ShapeId, FormulaId),
}

impl Schema {
    pub fn new(graph: Graph) -> Self {
        Self {
            prefixes: graph.store().prefixes.clone().and_standard(),
            graph,
            formulas: vec![Formula::True],
            paths: vec![PropertyPath::IDENTITY],
            shapes: Vec::new(),
            constraints: Vec::new(),
            calls: Vec::new(),
            faults: Vec::new(),
            warnings: Vec::new(),
            names: HashMap::default(),
            analysis: Analysis::default(),
            path_ids: [(PropertyPath::IDENTITY, PathId::IDENTITY)].into_iter().collect(),
        }
    }

    pub fn add(&mut self, formula: Formula) -> FormulaId {
        self.formulas.push(formula);
        FormulaId(self.formulas.len() as u32 - 1)
    }

    pub fn add_path(&mut self, path: PropertyPath) -> PathId {
        *self.path_ids.entry(path).or_insert_with_key(|path| {
            self.paths.push(path.clone());
            PathId(self.paths.len() as u32 - 1)
        })
    }

    pub fn add_shape(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId(self.shapes.len() as u32 - 1)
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
        scope: Scope,
    ) {
        let owner = &mut self.shapes[shape.index()];
        owner.constraints.push(ConstraintId(self.constraints.len() as u32));
        owner.is_leaf &= !matches!(scope, Scope::Nested(..));
        let description = OnceLock::new();
        self.constraints.push(Constraint {
            shape,
            component,
            formula,
            scope,
            source: None,
            description,
        });
    }

    /// Adds a shape that asks for `formula` at every node.
    pub fn add_request(&mut self, name: Term, formula: FormulaId) {
        let request = Shape { targets: vec![Target::AllNodes], body: formula, ..Shape::new(name) };
        let (request, component) =
            (self.add_shape(request), format!("{}NodeConstraintComponent", sh::NAMESPACE));
        self.add_constraint(
            request,
            NamedNode::new_unchecked(component),
            formula,
            Scope::EachValue(formula),
        );
    }

    pub fn shape_ids(&self) -> impl Iterator<Item = ShapeId> + use<> {
        (0..self.shapes.len() as u32).map(ShapeId)
    }

    /// The shape that `node` names.
    pub fn shape_named(&self, node: &Term) -> Result<ShapeId> {
        self.names.get(node).copied().ok_or_else(|| {
            let name = self.show(node);
            let others = self.shapes.iter().filter(|shape| shape.node.is_named_node());
            let others: Vec<_> = others.map(|shape| self.show(&shape.node)).collect();
            let hint = crate::suggestion(&name, others.iter().map(String::as_str));
            Error::new(ErrorKind::Shapes, format!("there is no shape {name}{hint}"))
        })
    }

    /// Must be called once the formulas are complete.
    pub fn analyse(&mut self) -> Result<()> {
        self.analysis = Analysis::of(self)?;
        Ok(())
    }

    /// The same after requests were added. They head no recursion, and the shapes keep their meaning.
    pub fn extend_analysis(&mut self) -> Result<()> {
        let mut heads = std::mem::take(&mut self.analysis.heads);
        heads.resize(self.shapes.len(), None);
        self.analysis = Analysis::with_heads(self, heads)?;
        Ok(())
    }
}
