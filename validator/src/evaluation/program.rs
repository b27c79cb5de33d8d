//! Shapes bound to one graph: formulas with ids in place of terms.

use super::checks::BoundCheck;
use super::closed::{self, Closed};
use super::connectives::Connective;
use super::derived::Derived;
use super::keys::UniqueValues;
use super::lists::UniqueMembers;
use super::memory::Memory;
use super::node_tests::Test;
use super::options::Options;
use super::quantifiers::{Property, Quantified};
use super::queries::BoundCall;
use super::sweep::Sweep;
use crate::shapes::HasSchema;
use crate::shapes::Schema;
use crate::shapes::algebra::*;
use crate::shapes::analysis::Group;
use crate::{Graph, Monitor, Prefixes, PropertyPath, Result};
use foldhash::HashMap;
use oxrdf::Term;
use oxrdf::vocab::{rdf, rdfs};
use shapefrag_graph::collections::shared::Meter;
use shapefrag_graph::path::{Automaton, Indexes, Walker};
use shapefrag_graph::store::inverse::{Coverage, InverseIndex};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::with_stack;
use shapefrag_query::{Clock, Dataset, Evidence, Query, QueryId};
use std::sync::{Arc, Mutex, OnceLock};

/// An index into a program's operations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct OpId(u32);

/// A formula, bound to the graph.
pub enum Op<'a> {
    True,
    Not(OpId),
    Connective(Connective),
    Xone(Box<[OpId]>),
    Quantified(Quantified),
    Property(Property),
    /// The class and its subclasses, sorted.
    Class(Arc<[TermId]>),
    Test(Test<'a>),
    Pair(Relation, Route, Route),
    UniqueLang(Route),
    Closed(Closed),
    UniqueMembers(Box<UniqueMembers>),
    UniqueValues(Box<UniqueValues>),
    Reified(TermId),
    /// Remembers the verdicts that took long, because other nodes may ask again.
    Cached(OpId),
    /// A shape that heads a recursion.
    Recursive(ShapeId),
    Query(Box<BoundCall<'a>>),
    Expression(Box<BoundCheck<'a>>),
    Invalid(FaultId),
}

/// A path, bound to the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Identity,
    Forward(TermId),
    Backward(TermId),
    /// An index into the program's automata.
    Complex(u32),
    /// An index into its derived paths.
    Derived(u32),
}

/// The operations of some shapes on one graph, and what all threads have found out about them.
pub struct Program<'a> {
    /// The shapes.
    pub schema: &'a Schema,
    /// The data.
    pub store: &'a Store,
    /// Its terms, and those of the shapes.
    pub universe: Universe,
    pub(crate) inverse: Arc<InverseIndex>,
    /// It may cancel any part of the work.
    pub monitor: &'a Monitor,
    pub(crate) options: &'a Options,
    pub(crate) clock: Clock,
    automata: Vec<Automaton>,
    pub(super) derived: Vec<Derived<'a>>,
    /// Present once a `sh:ByTypes` is bound.
    pub(super) types: Option<closed::Types>,
    pub(crate) rdf_type: TermId,
    pub(crate) sub_class_of: TermId,
    /// Present once a query is bound.
    pub(super) dataset: Option<Dataset>,
    /// The evidence of failing queries, if explanations are to follow.
    pub(super) query_evidence: Option<Mutex<HashMap<(CallId, TermId), Evidence>>>,
    /// A warning that some computed values or targets are missing.
    pub(crate) miscomputed: Option<crate::Error>,
    pub(super) memory: Memory,
    /// For each recursive group, the lock for solving a large system.
    pub(super) turns: Vec<Mutex<()>>,
    pub(super) sweep_meter: Meter,
    prefixes: OnceLock<Prefixes>,
    ops: Vec<Op<'a>>,
    /// For each bound shape, its constraints that can fail or give evidence on this graph.
    checks: Vec<Box<[(ConstraintId, OpId)]>>,
    groups: Vec<Option<Group>>,
    op_of_formula: Vec<Option<OpId>>,
    routes: HashMap<PathId, Route>,
    classes: HashMap<TermId, Arc<[TermId]>>,
    /// The address of each pattern, and the index of its cache in an evaluator.
    pub(super) pattern_slots: HashMap<usize, usize>,
    pub(super) coverage: Coverage,
    unbound_heads: Vec<ShapeId>,
}

impl<'a> std::ops::Index<OpId> for Program<'a> {
    type Output = Op<'a>;

    #[inline]
    fn index(&self, id: OpId) -> &Op<'a> {
        &self.ops[id.0 as usize]
    }
}

impl OpId {
    pub(super) const TRUE: Self = Self(0);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'a> Program<'a> {
    pub(crate) fn new(options: &'a Options, graph: &'a Graph) -> Self {
        let (schema, store) = (options.shapes.schema(), graph.store());
        Self {
            schema,
            store,
            universe: Universe::new(graph),
            inverse: Arc::default(),
            monitor: &options.monitor,
            options,
            clock: Clock::default(),
            automata: Vec::new(),
            derived: Vec::new(),
            types: None,
            memory: Memory::default(),
            turns: Vec::new(),
            sweep_meter: Meter::default(),
            rdf_type: store.id(rdf::TYPE),
            sub_class_of: store.id(rdfs::SUB_CLASS_OF),
            dataset: None,
            query_evidence: options.is_explained.then(Mutex::default),
            miscomputed: None,
            prefixes: OnceLock::new(),
            ops: vec![Op::True],
            checks: Vec::new(),
            groups: vec![None],
            op_of_formula: vec![None; schema.formulas.len()],
            routes: HashMap::default(),
            classes: HashMap::default(),
            pattern_slots: HashMap::default(),
            coverage: Coverage::default(),
            unbound_heads: Vec::new(),
        }
    }

    /// Binds `shapes` and what they refer to, and nothing else.
    pub(crate) fn bind(&mut self, shapes: impl Iterator<Item = ShapeId>) -> Result<()> {
        for shape in shapes {
            self.lower(self.schema[shape].target);
            self.schema[shape].conformance.into_iter().for_each(|own| _ = self.lower(own));
            self.unbound_heads.push(shape);
        }
        while let Some(shape) = self.unbound_heads.pop() {
            self.lower(self.schema[shape].body);
        }
        if self.dataset.is_some()
            && self.schema.graph_patterns().any(|is_shapes_graph| !is_shapes_graph)
        {
            self.store.named_graphs.check_kept()?;
        }
        self.inverse = self.store.inverse(&self.coverage, self.monitor)?;
        self.checks =
            self.schema.shapes.iter().map(|shape| self.needed(&shape.constraints)).collect();
        self.memory = Memory::new(self);
        let groups = self.groups.iter().flatten().max().map_or(0, |last| last + 1);
        self.turns = (0..groups).map(|_| Mutex::new(())).collect();
        Ok(())
    }

    /// The tables of verdicts have a place for each term, so new terms need new ones.
    pub(super) fn forget_verdicts(&mut self) {
        self.memory = Memory::new(self);
        self.sweep_meter = Meter::default();
        for op in &mut self.ops {
            if let Op::Quantified(Quantified { body, sweep: Some(sweep), .. }) = op {
                **sweep = Sweep::new(sweep.automaton, *body);
            }
        }
    }

    /// Most property shapes of a large schema are about predicates that a graph does not have.
    fn needed(&self, constraints: &[ConstraintId]) -> Box<[(ConstraintId, OpId)]> {
        let is_vacuous =
            |op: OpId| matches!(&self[op], Op::Property(property) if property.is_vacuous());
        let needed = |&id: &ConstraintId| {
            let op = self.op_of_formula[self.schema[id].formula.index()]?;
            let inner = if let Op::Cached(inner) = self[op] { inner } else { op };
            (!is_vacuous(inner)).then_some((id, op))
        };
        constraints.iter().filter_map(needed).collect()
    }

    /// The constraints of a bound shape that have to be evaluated, with their operations.
    #[inline]
    pub(super) fn checks(&self, shape: ShapeId) -> &[(ConstraintId, OpId)] {
        &self.checks[shape.index()]
    }

    pub(super) fn ops(&self) -> impl ExactSizeIterator<Item = OpId> + use<> {
        (0..self.ops.len() as u32).map(OpId)
    }

    /// The number of terms. It stays the same once the shapes are bound and their values computed.
    #[inline]
    pub(super) fn nodes(&self) -> usize {
        self.universe.count()
    }

    /// The states of the automaton that `op` may sweep, or else 1.
    pub(super) fn states(&self, op: OpId) -> usize {
        match &self[op] {
            Op::Quantified(Quantified { route: Route::Complex(index), .. }) => {
                self.automata[*index as usize].states()
            }
            _ => 1,
        }
    }

    #[inline]
    pub(super) fn quantified(&self, op: OpId) -> &Quantified {
        match &self[op] {
            Op::Quantified(quantified) => quantified,
            _ => unreachable!("the formula of the operation is a quantifier"),
        }
    }

    #[inline]
    pub(super) fn walker(&self, automaton: u32) -> Walker<'_> {
        let indexes = Indexes { store: self.store, inverse: &self.inverse };
        let automaton = &self.automata[automaton as usize];
        Walker { automaton, indexes, monitor: self.monitor, keeps_moves: false, admits: None }
    }

    /// The operation of a formula that the bound shapes reach.
    #[inline]
    pub fn op(&self, formula: FormulaId) -> OpId {
        self.op_of_formula[formula.index()].expect("only formulas of bound shapes are evaluated")
    }

    /// The prefixes of the data, then those of the shapes.
    pub fn prefixes(&self) -> &Prefixes {
        self.prefixes.get_or_init(|| self.store.prefixes.clone().and(&self.schema.prefixes))
    }

    /// A node for people.
    pub fn show(&self, node: TermId) -> String {
        self.prefixes().show(&self.universe.term(node))
    }

    /// A path of the bound shapes.
    pub fn route_of(&self, path: PathId) -> Route {
        self.routes.get(&path).copied().unwrap_or(Route::Identity)
    }

    /// The highest recursive group that `op` reaches.
    pub(super) fn group(&self, op: OpId) -> Option<Group> {
        self.groups[op.0 as usize]
    }

    /// The queries so far.
    pub(crate) fn dataset(&mut self) -> &mut Dataset {
        let new =
            || Dataset::new(&self.universe, &self.schema.functions).with_clock(self.clock.clone());
        self.dataset.get_or_insert_with(new)
    }

    pub(super) fn bind_query(&mut self, query: &Arc<Query>) -> QueryId {
        self.dataset();
        self.dataset.as_mut().expect("it was just made").bind(query, &mut self.universe)
    }

    /// Its terms, with nothing else that holds the graph.
    pub(crate) fn into_universe(self) -> Universe {
        self.universe
    }

    pub(crate) fn constant(&mut self, term: &Term) -> TermId {
        self.universe.adopt(term.as_ref(), &self.schema.graph)
    }

    pub(crate) fn subclasses(&mut self, class: &Term) -> Arc<[TermId]> {
        let class = self.constant(class);
        self.classes.entry(class).or_insert_with(|| self.store.subclasses(class).into()).clone()
    }

    pub(super) fn push(&mut self, op: Op<'a>, formula: FormulaId) -> OpId {
        self.ops.push(op);
        self.groups.push(self.schema.analysis.facts[formula.index()].group);
        OpId(self.ops.len() as u32 - 1)
    }

    pub(crate) fn lower(&mut self, formula: FormulaId) -> OpId {
        if let Some(op) = self.op_of_formula[formula.index()] {
            return op;
        }
        let schema = self.schema;
        let facts = |formula: FormulaId| schema.analysis.facts[formula.index()];
        let op = match &schema[formula] {
            Formula::True => OpId::TRUE,
            Formula::And(members) | Formula::Or(members) if members.len() == 1 => {
                self.lower(members[0])
            }
            &Formula::Shape(shape) if schema.analysis.heads[shape.index()].is_none() => {
                let body = schema[shape].body;
                let mut op = with_stack(|| self.lower(body));
                if let Some(property) =
                    Property::fuse(op, self).filter(|_| facts(body).group.is_none())
                {
                    op = self.push(Op::Property(property), body);
                }
                if facts(body).is_large() { self.cached(op, body) } else { op }
            }
            _ => {
                let op = self.new_op(formula);
                self.push(op, formula)
            }
        };
        self.op_of_formula[formula.index()] = Some(op);
        op
    }

    fn cached(&mut self, op: OpId, formula: FormulaId) -> OpId {
        if matches!(self[op], Op::Cached(_)) { op } else { self.push(Op::Cached(op), formula) }
    }

    fn new_op(&mut self, id: FormulaId) -> Op<'a> {
        let (schema, store) = (self.schema, self.store);
        let formula = &schema[id];
        let members: Box<[OpId]> =
            formula.members().iter().map(|&member| self.lower(member)).collect();
        let has_evidence = schema.analysis.facts[id.index()].has_evidence;
        match formula {
            Formula::True => Op::True,
            Formula::Not(_) => Op::Not(members[0]),
            Formula::And(_) => {
                Op::Connective(Connective { needed: members.len(), members, has_evidence })
            }
            Formula::Or(_) => Op::Connective(Connective { needed: 1, members, has_evidence }),
            Formula::Xone(_) => Op::Xone(members),
            &Formula::Quantified(quantifier, path, body) => {
                let (facts, route) = (schema.analysis.facts[body.index()], self.route(path));
                // Many nodes may lead to one value.
                let is_costly = route != Route::Identity && facts.follows_edges;
                let body = if is_costly { self.cached(members[0], body) } else { members[0] };
                let sweep = match route {
                    Route::Complex(automaton) => Some(Box::new(Sweep::new(automaton, body))),
                    _ => None,
                };
                Op::Quantified(Quantified { quantifier, route, body, sweep })
            }
            Formula::Class(class) => Op::Class(self.subclasses(class)),
            Formula::Test(test) => Op::Test(Test::bind(test, id, self)),
            Formula::Pair(relation, path, other) => {
                Op::Pair(*relation, self.route(*path), self.route(*other))
            }
            Formula::UniqueLang(path) => Op::UniqueLang(self.route(*path)),
            Formula::Closed(closure) => Op::Closed(Closed::new(closure, self)),
            Formula::UniqueMembers(_) => {
                Op::UniqueMembers(UniqueMembers::new(members[0], self).into())
            }
            Formula::UniqueValues(key, _) => {
                Op::UniqueValues(UniqueValues::new(key, members[0], self).into())
            }
            Formula::Reified(predicate) => {
                self.coverage.add(store.id(rdf::REIFIES));
                Op::Reified(store.id(predicate))
            }
            &Formula::Shape(shape) => {
                self.unbound_heads.push(shape);
                Op::Recursive(shape)
            }
            &Formula::Query(call) => Op::Query(Box::new(BoundCall::new(call, self))),
            Formula::Expression(_, own) => Op::Expression(BoundCheck::new(own, self).into()),
            &Formula::Invalid(fault) => Op::Invalid(fault),
        }
    }

    pub(super) fn route(&mut self, path: PathId) -> Route {
        if let Some(derivation) =
            self.schema.derived.get(&path).filter(|_| !self.routes.contains_key(&path))
        {
            let derived = Derived::new(path, derivation, self);
            self.routes.insert(path, Route::Derived(self.derived.len() as u32));
            self.derived.push(derived);
        }
        *self.routes.entry(path).or_insert_with(|| match &self.schema[path] {
            _ if path == PathId::IDENTITY => Route::Identity,
            PropertyPath::Predicate(predicate) => Route::Forward(self.store.id(predicate)),
            PropertyPath::Inverse(inner) if let PropertyPath::Predicate(predicate) = &**inner => {
                self.coverage.add(self.store.id(predicate));
                Route::Backward(self.store.id(predicate))
            }
            complex => {
                let automaton = Automaton::new(complex, self.store);
                automaton.cover(&mut self.coverage);
                self.automata.push(automaton);
                Route::Complex(self.automata.len() as u32 - 1)
            }
        })
    }
}
