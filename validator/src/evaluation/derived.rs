//! Values that no path gives: reifiers, and those of `sh:values` and `sh:defaultValue`.
//!
//! Evaluation knows terms by their ids, and cannot give out new ones. So the values that shapes
//! compute are found first, for every node that evaluation can come to.

use super::evidence::{NoEvidence, Sink};
use super::expressions::BoundExpression;
use super::program::{Program, Route};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::limits::COMPUTING_DEPTH;
use crate::shapes::Schema;
use crate::shapes::algebra::*;
use crate::shapes::schema::Derivation;
use crate::{Error, ErrorKind};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::rdf;
use shapefrag_graph::path::{Values, Walk};
use shapefrag_graph::terms::TermId;
use shapefrag_query::{Halt, Node};
use std::rc::Rc;

/// A [`Derivation`], bound to the graph.
pub enum Derived<'a> {
    Reifiers(TermId),
    Computed {
        path: PathId,
        expression: BoundExpression<'a>,
        /// The values at each node, in ascending order.
        known: HashMap<TermId, Box<[TermId]>>,
    },
}

/// A formula, and a node at which it may be evaluated.
pub type Visit = (FormulaId, TermId);

impl<'a> Derived<'a> {
    pub(super) fn new(path: PathId, derivation: &'a Derivation, program: &mut Program<'a>) -> Self {
        match derivation {
            Derivation::Reifiers(predicate) => {
                program.coverage.add(program.store.id(rdf::REIFIES));
                Self::Reifiers(program.store.id(predicate))
            }
            Derivation::Computed(expression) => {
                let expression = BoundExpression::new(expression, program);
                Self::Computed { path, expression, known: HashMap::default() }
            }
        }
    }
}

impl<'a, S: Sink> Evaluator<'a, S> {
    #[inline(never)]
    pub(super) fn derived_values(&mut self, index: u32, node: TermId) -> Outcome<Values<'a>> {
        let walk = match &self.program.derived[index as usize] {
            &Derived::Reifiers(predicate) => self.reifiers_of_values(predicate, node),
            Derived::Computed { known, .. } if let Some(values) = known.get(&node) => {
                Walk::of_ways(values.iter().map(|&value| (value, [])))
            }
            &Derived::Computed { path, .. } => {
                let nodes = self.wanting(Wanted::NEITHER, |this| this.compute(index, node))?;
                let stored = nodes.into_iter().map(|own| match own {
                    Node::Stored(id) => Ok((id, [])),
                    Node::Computed(_) => Err(failure(self.program, path, node, OUT_OF_REACH)),
                });
                Walk::of_ways(stored.collect::<Outcome<Vec<_>>>()?)
            }
        };
        Ok(Values::Walked(Rc::new(walk)))
    }

    fn compute(&mut self, index: u32, node: TermId) -> Outcome<Vec<Node>> {
        let program = self.program;
        let Derived::Computed { path, expression, .. } = &program.derived[index as usize] else {
            return Ok(Vec::new());
        };
        self.nodes(expression, &Node::Stored(node)).map_err(|halt| match halt {
            Halt::Fault(cause) => failure(program, *path, node, &cause),
            Halt::Error(error) => error,
            Halt::Enough => unreachable!("a run that has had enough succeeds"),
        })
    }

    /// Adds all that computing the values of `route` reads to the evidence for `verdict`.
    #[inline]
    pub fn with_sources(&mut self, route: Route, node: TermId, verdict: Verdict) -> Outcome {
        if S::IS_ACTIVE
            && let Route::Derived(index) = route
            && let Some(holds) = verdict.decided().filter(|&holds| self.sink.wants(holds))
        {
            let mark = self.sink.mark();
            self.wanting(Wanted::BOTH, |this| this.compute(index, node))?;
            self.sink.gather(holds, mark);
        }
        Ok(verdict)
    }

    /// Goes on from the `pending` visits as far as known values lead. Those that need others go to
    /// `waiting`, and the values that they need are returned.
    fn explore(&mut self, search: &mut Search) -> Outcome<Vec<(u32, TermId, Vec<Node>)>> {
        let (program, schema, mut found) = (self.program, self.program.schema, Vec::new());
        let mut asked = HashSet::default();
        while let Some(visit @ (formula, node)) = search.pending.pop() {
            self.monitor.check()?;
            if !search.leads_to_computed[formula.index()] || !search.seen.insert(visit) {
                continue;
            }
            if let Some(&path) = search.bodies.get(&formula)
                && let Route::Derived(index) = program.route_of(path)
                && let Derived::Computed { known, .. } = &program.derived[index as usize]
                && !known.contains_key(&node)
            {
                if asked.insert((index, node)) {
                    found.push((index, node, self.compute(index, node)?));
                    if std::mem::take(&mut self.has_miscomputed) {
                        search.miscomputed.push((path, node));
                    }
                }
                search.seen.remove(&visit);
                search.waiting.push(visit);
                continue;
            }
            match &schema[formula] {
                &Formula::Shape(shape) => search.pending.push((schema[shape].body, node)),
                &Formula::Quantified(_, path, body) => {
                    let values = self.values(program.route_of(path), node)?;
                    search.pending.extend(values.iter().map(|value| (body, value)));
                }
                Formula::Expression(..) | Formula::UniqueValues(..) => {}
                other => search.pending.extend(other.members().iter().map(|&own| (own, node))),
            }
        }
        Ok(found)
    }
}

const OUT_OF_REACH: &str = "it makes a new term, which is not supported in a shape that an \
    expression filters by or that a rule has as its condition";

struct Search {
    /// The body of each shape that computes values, and its path.
    bodies: HashMap<FormulaId, PathId>,
    leads_to_computed: Vec<bool>,
    pending: Vec<Visit>,
    waiting: Vec<Visit>,
    seen: HashSet<Visit>,
    miscomputed: Vec<(PathId, TermId)>,
}

impl Search {
    fn new(schema: &Schema) -> Self {
        let computing = schema.shapes.iter().filter(|own| schema.computation(own.path).is_some());
        let bodies: HashMap<_, _> = computing.map(|shape| (shape.body, shape.path)).collect();
        let mut users = vec![Vec::new(); schema.formulas.len()];
        for (user, formula) in (0..).map(FormulaId).zip(&schema.formulas) {
            let body =
                if let &Formula::Shape(own) = formula { Some(schema[own].body) } else { None };
            formula.members().iter().chain(&body).for_each(|own| users[own.index()].push(user));
        }
        let mut leads_to_computed = vec![false; users.len()];
        let mut pending: Vec<_> = bodies.keys().copied().collect();
        while let Some(formula) = pending.pop() {
            if !std::mem::replace(&mut leads_to_computed[formula.index()], true) {
                pending.append(&mut users[formula.index()]);
            }
        }
        let (pending, waiting, seen, miscomputed) = Default::default();
        Self { bodies, leads_to_computed, pending, waiting, seen, miscomputed }
    }
}

impl Program<'_> {
    /// Whether a bound shape has `sh:values` or `sh:defaultValue`.
    pub(super) fn computes_values(&self) -> bool {
        self.derived.iter().any(|own| matches!(own, Derived::Computed { .. }))
    }

    /// Finds the computed values that evaluation can come to from the `visits`.
    pub(super) fn compute_values(&mut self, visits: Vec<Visit>) -> Outcome<()> {
        let mut search = Search { pending: visits, ..Search::new(self.schema) };
        let mut depth = 0;
        while !search.pending.is_empty() {
            let found =
                Evaluator::new(self, NoEvidence, self.options.strategy).explore(&mut search)?;
            let terms = self.nodes();
            for (index, node, nodes) in found {
                let mut values: Vec<_> = nodes.into_iter().map(|own| self.intern(own)).collect();
                values.sort_unstable();
                values.dedup();
                if let Derived::Computed { known, .. } = &mut self.derived[index as usize] {
                    known.insert(node, values.into());
                }
            }
            if self.nodes() > terms {
                self.forget_verdicts();
                depth += 1;
            }
            if depth > COMPUTING_DEPTH {
                let message = format!(
                    "sh:values makes new terms from new terms, past the limit of {COMPUTING_DEPTH} levels"
                );
                return Err(Error::new(ErrorKind::Limit, message));
            }
            std::mem::swap(&mut search.pending, &mut search.waiting);
        }
        let first =
            search.miscomputed.into_iter().min_by_key(|own| (self.show(own.1), own.0.index()));
        let cause = "a function has an error, and gives nothing";
        if let Some((path, node)) = first {
            self.miscomputed = Some(failure(self, path, node, cause));
        }
        Ok(())
    }

    pub(super) fn intern(&mut self, node: Node) -> TermId {
        match node {
            Node::Stored(id) => id,
            Node::Computed(term) => self.universe.intern(&term),
        }
    }
}

#[cold]
fn failure(program: &Program<'_>, path: PathId, node: TermId, cause: &str) -> Error {
    let schema = program.schema;
    let shape = schema.shape_ids().find(|&own| schema[own].path == path).expect("a shape made it");
    let (name, node) = (schema.label(shape), program.show(node));
    let message = format!("shape {name}: its values cannot be computed for {node}: {cause}");
    Error::new(ErrorKind::Evaluation, message).at(schema.locate(shape))
}
