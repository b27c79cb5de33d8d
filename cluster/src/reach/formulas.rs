//! What each kind of formula reads, and the refusal of those that may read anything.

use super::network::Network;
use super::{Reach, Side, Start};
use crate::terms::{Key, key_of, key_of_iri};
use foldhash::HashMap;
use oxrdf::Term;
use shapefrag_graph::store::builder::Builder;
use shapefrag_graph::threads::with_stack;
use shapefrag_query::{Anchor, Leg, Point, Query, Unbounded};
use shapefrag_validator::engine::algebra::{CallId, Formula, FormulaId, PathId, ShapeId};
use shapefrag_validator::engine::{Constraint, Expression, Operator, Role, Schema, Target};
use shapefrag_validator::{Error, ErrorKind, Result};

impl Reach {
    /// Without `has_evidence`, one triple is enough to make a node a target.
    pub fn of(schema: &Schema, has_evidence: bool) -> Result<Self> {
        let mut network = Network::new();
        let instance = network.point();
        network.step(instance, Side::Out, Some(Self::TYPE), Some(Network::END));
        let mut survey = Survey {
            schema,
            network,
            instance,
            reads_classes: false,
            points: HashMap::default(),
            pending: Vec::new(),
        };
        let (mut points, mut starts) = (Vec::new(), Vec::new());
        for shape in schema.shape_ids().filter(|&shape| !schema[shape].targets.is_empty()) {
            points.push(survey.network.point());
            starts.push(survey.start(shape, points[points.len() - 1], has_evidence)?);
        }
        while let Some((formula, shape, point)) = survey.pending.pop() {
            survey.formula(formula, shape, point)?;
        }
        let (predicates, states) = survey.network.finish(&points);
        Ok(Self { predicates, states, starts, reads_classes: survey.reads_classes })
    }
}

struct Survey<'a> {
    schema: &'a Schema,
    network: Network,
    /// Reads the types of a node.
    instance: Point,
    reads_classes: bool,
    points: HashMap<FormulaId, Point>,
    /// Formulas whose points have no moves yet, and the shapes that they stand in.
    pending: Vec<(FormulaId, ShapeId, Point)>,
}

impl Survey<'_> {
    fn start(&mut self, shape: ShapeId, point: Point, has_evidence: bool) -> Result<Start> {
        let (nodes, classes, edges) = Default::default();
        let mut start = Start { name: self.schema.label(shape), nodes, classes, edges };
        for target in &self.schema[shape].targets {
            match target {
                Target::Node(node) => start.nodes.push(key(node)),
                Target::Class(class) => {
                    start.classes.push(key(class));
                    self.read_types(point);
                }
                Target::SubjectsOf(iri) | Target::ObjectsOf(iri) => {
                    let is_subject = matches!(target, Target::SubjectsOf(_));
                    let side = if is_subject { Side::Out } else { Side::In };
                    let label = self.network.label(iri.as_str());
                    start.edges.push((side, label));
                    self.network.step(
                        point,
                        side,
                        Some(label),
                        has_evidence.then_some(Network::END),
                    );
                }
                Target::Where(_) | Target::Expression(_) => {
                    let what = if let Target::Where(_) = target {
                        "the sh:targetWhere"
                    } else {
                        "the expression in sh:targetNode"
                    };
                    return Err(self.refusal(shape, what, "it may look at any node"));
                }
                Target::Query(_) | Target::AllNodes => {
                    let cause = "its targets are found by a query over the whole graph";
                    return Err(self.refusal(shape, "the SPARQL target", cause));
                }
            }
        }
        let body = self.point_of(self.schema[shape].body, shape);
        self.network.stay(point, body);
        Ok(start)
    }

    /// The point of the nodes at which `formula` is evaluated.
    fn point_of(&mut self, formula: FormulaId, shape: ShapeId) -> Point {
        *self.points.entry(formula).or_insert_with(|| {
            let point = self.network.point();
            self.pending.push((formula, shape, point));
            point
        })
    }

    fn formula(&mut self, id: FormulaId, shape: ShapeId, point: Point) -> Result<()> {
        let schema = self.schema;
        let path = if let Formula::Quantified(_, path, _) = schema[id] {
            path
        } else {
            schema[shape].path
        };
        if let Some(parameter) = schema.derived_by(path) {
            return Err(self.refusal(
                shape,
                &format!("the {parameter}"),
                "no path leads to its values",
            ));
        }
        match &schema[id] {
            Formula::Reified(_) => {
                return Err(self.refusal(
                    shape,
                    "the sh:reificationRequired",
                    "no path leads to reifiers",
                ));
            }
            Formula::UniqueValues(..) => {
                return Err(self.refusal(
                    shape,
                    "the sh:uniqueValuesFor",
                    "it compares all targets",
                ));
            }
            Formula::True | Formula::Test(_) | Formula::Invalid(_) => {}
            Formula::Not(_)
            | Formula::And(_)
            | Formula::Or(_)
            | Formula::Xone(_)
            | Formula::UniqueMembers(_) => {
                for &member in schema[id].members() {
                    let next = self.point_of(member, shape);
                    self.network.stay(point, next);
                }
            }
            &Formula::Shape(other) => {
                let body = self.point_of(schema[other].body, other);
                self.network.stay(point, body);
            }
            &Formula::Quantified(_, path, body) => {
                let body = self.point_of(body, shape);
                self.walk(point, path, body);
            }
            Formula::Class(_) => self.read_types(point),
            &Formula::Pair(_, path, other) => {
                [other, path].into_iter().for_each(|own| self.walk(point, own, Network::END))
            }
            &Formula::UniqueLang(path) => self.walk(point, path, Network::END),
            Formula::Closed(_) => self.network.step(point, Side::Out, None, Some(Network::END)),
            &Formula::Query(call) => {
                let outcome = self.call(call, Some(point), point);
                outcome.map_err(|cause| self.refusal(shape, &self.name_of_query(id), &cause))?
            }
            Formula::Expression(_, check) => {
                let values = self.network.point();
                check.values.into_iter().for_each(|path| self.walk(point, path, values));
                let outcome =
                    self.expression(&check.expression, Some(point), (shape, point, values));
                outcome
                    .map_err(|cause| self.refusal(shape, &format!("the {}", check.name), &cause))?;
            }
        }
        Ok(())
    }

    fn walk(&mut self, from: Point, path: PathId, to: Point) {
        self.network.walk(from, &self.schema[path], Side::Out, to);
    }

    fn read_types(&mut self, point: Point) {
        self.reads_classes = true;
        self.network.stay(point, self.instance);
    }

    /// `focus` is `None` for nodes that were computed. Constants are fetched as `home` is reached.
    fn call(&mut self, id: CallId, focus: Option<Point>, home: Point) -> Result<(), Unbounded> {
        let (schema, call) = (self.schema, &self.schema[id]);
        let mut varying = vec![focus];
        if call.role == Role::Ask {
            let values = self.network.point();
            self.walk(home, schema[call.shape].path, values);
            varying.push(Some(values));
        }
        let constant = |term: &Term| Anchor::Constant(term.clone());
        let fixed = [constant(&schema[call.shape].node), Anchor::OtherGraph];
        let arguments = call.arguments.iter().map(|(_, value)| constant(value));
        self.query(&call.query, &varying, fixed.into_iter().chain(arguments), home)
    }

    fn query(
        &mut self,
        query: &Query,
        varying: &[Option<Point>],
        fixed: impl Iterator<Item = Anchor>,
        home: Point,
    ) -> Result<(), Unbounded> {
        let given = varying.iter().enumerate().map(|(index, own)| own.map(|_| Anchor::At(index)));
        let given = given.chain(fixed.map(Some)).collect();
        let mut points: HashMap<_, _> =
            varying.iter().enumerate().filter_map(|(index, own)| Some((index, (*own)?))).collect();
        for leg in query.itinerary(given, varying.len(), &self.schema.functions)? {
            let mut ours = |point| *points.entry(point).or_insert_with(|| self.network.point());
            match leg {
                Leg::Walk(from, path, to) => {
                    let [from, to] = [from, to].map(ours);
                    self.network.walk(from, &path, Side::Out, to);
                }
                Leg::Jump(node, to) => {
                    let to = ours(to);
                    self.network.jump(home, key(&node), to);
                }
                Leg::Presence(point) => {
                    let point = ours(point);
                    self.network.step(point, Side::Out, None, None);
                    self.network.step(point, Side::In, None, None);
                }
            }
        }
        Ok(())
    }

    /// The point of the nodes that it gives, unless it computes them.
    fn expression(
        &mut self,
        Expression { operator, operands }: &Expression,
        focus: Option<Point>,
        place @ (shape, home, values): (ShapeId, Point, Point),
    ) -> Result<Option<Point>, Unbounded> {
        let mut inputs: Vec<Option<Point>> = Vec::new();
        for operand in operands {
            let is_key =
                matches!(operator, Operator::Order { .. } | Operator::FlatMap) && inputs.len() == 1;
            let focus = if is_key { inputs[0] } else { focus };
            inputs.push(with_stack(|| self.expression(operand, focus, place))?);
        }
        let (first, own) = (inputs.first().copied().flatten(), self.network.point());
        let computed = || "it looks at the triples of a node that it computes".to_owned();
        let sources = match operator {
            Operator::Focus => &[focus][..],
            Operator::Value => &[Some(values)][..],
            Operator::Instances(_) | Operator::Matching(_) => {
                return Err(
                    "shnex:instancesOf and shnex:nodesMatching look at every node".to_owned()
                );
            }
            Operator::Constant(node) => {
                self.network.jump(home, key(node), own);
                &[]
            }
            &Operator::Path(path) => {
                self.walk(first.ok_or_else(computed)?, path, own);
                &[]
            }
            &Operator::Filter(filter) => {
                let filter = self.point_of(filter, shape);
                self.network.stay(first.ok_or_else(computed)?, filter);
                &inputs[..1]
            }
            &Operator::Query(call) => return self.call(call, first, home).map(|()| None),
            Operator::Function { query, .. } => {
                return self.query(query, &inputs, std::iter::empty(), home).map(|()| None);
            }
            Operator::Exists | Operator::Count | Operator::Sum | Operator::Concatenation(_) => {
                return Ok(None);
            }
            Operator::If | Operator::FlatMap => &inputs[1..],
            Operator::Union | Operator::Otherwise => &inputs,
            Operator::Intersection
            | Operator::Minus
            | Operator::Single
            | Operator::Distinct
            | Operator::Min
            | Operator::Max
            | Operator::Order { .. }
            | Operator::Offset(_)
            | Operator::Limit(_) => &inputs[..inputs.len().min(1)],
        };
        sources.iter().flatten().for_each(|&source| self.network.stay(source, own));
        Ok(sources.iter().all(Option::is_some).then_some(own))
    }

    fn name_of_query(&self, formula: FormulaId) -> String {
        let name = match self.schema.constraints.iter().find(|own| own.formula == formula) {
            Some(Constraint { source: Some(Term::NamedNode(iri)), .. }) => iri,
            Some(Constraint { source: None, component, .. }) => component,
            _ => return "a SPARQL constraint".to_owned(),
        };
        format!("the SPARQL constraint {}", self.schema.show(name))
    }

    fn refusal(&self, shape: ShapeId, what: &str, cause: &str) -> Error {
        let name = self.schema.label(shape);
        let message = format!("{what} of {name} needs the graph on one machine, since {cause}");
        Error::new(ErrorKind::Unsupported, message).at(self.schema.locate(shape))
    }
}

fn key(term: &Term) -> Key {
    if let Term::NamedNode(iri) = term {
        return key_of_iri(iri.as_str());
    }
    let mut builder = Builder::default();
    let id = builder.intern(term.as_ref());
    key_of(&builder.terms, id)
}
