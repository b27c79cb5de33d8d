//! Following the formulas from a result to its cause. The evaluator gives every verdict.

use super::blocks::Numbering;
use super::cause::{Cause, Step};
use super::labels::{Labels, written};
use crate::explain::{Bounds, Explainer, Few};
use foldhash::HashSet;
use oxrdf::Term;
use oxrdf::vocab::rdf;
use shapefrag_graph::store::parts::PartGraph;
use shapefrag_graph::store::{HasStore, TripleId};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::engine::{Extent, Plan, Program, Remark, Verdict};
use shapefrag_validator::{PropertyPath, Result};

const BOUNDS: Bounds = Bounds { steps: 24, width: 5, moves: Some(256) };
const DEPTH: usize = 8;
const DRAWN_TRIPLES: usize = 14;
/// So many values are searched for those in the same language.
const SEARCHED_VALUES: usize = 256;

/// What is to be explained, in the ids of the plan's graph.
pub enum Subject {
    /// A result.
    Failure { constraint: ConstraintId, focus: TermId, value: TermId, remark: Remark },
    /// A target that conforms.
    Success(ShapeId, TermId),
}

/// The whole graph, of which that of the plan may be a part.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub labels: &'a Labels<'a>,
    /// With its index.
    pub part: Option<(usize, &'a PartGraph)>,
}

pub struct Tracer<'a> {
    program: &'a Program<'a>,
    explainer: Explainer<'a>,
    setting: Setting<'a>,
    /// All that the causes so far have named.
    pub constraints: HashSet<ConstraintId>,
    cause: Cause,
    nodes: Numbering<Term>,
    opened: HashSet<(ShapeId, TermId)>,
    steps: usize,
    depth: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(plan: &'a Plan<'a>, setting: Setting<'a>) -> Self {
        let (constraints, cause, nodes, opened) = Default::default();
        let explainer = Explainer::new(plan, BOUNDS);
        Self {
            program: &plan.program,
            explainer,
            setting,
            constraints,
            cause,
            nodes,
            opened,
            steps: 0,
            depth: 0,
        }
    }

    pub fn trace(&mut self, subject: &Subject) -> Result<Cause> {
        (self.nodes, self.steps) = Default::default();
        self.opened.clear();
        self.cause.steps = match *subject {
            Subject::Failure { constraint, focus, value, ref remark } => {
                vec![self.failure(constraint, focus, value, remark)?]
            }
            Subject::Success(shape, focus) => {
                let mut all = Step { node: self.node(focus), ..Step::default() };
                self.shape(&mut all, shape, focus)?;
                all.steps
            }
        };
        Ok(std::mem::take(&mut self.cause))
    }

    fn failure(
        &mut self,
        id: ConstraintId,
        focus: TermId,
        value: TermId,
        remark: &Remark,
    ) -> Result<Step> {
        let (schema, store) = (self.program.schema, self.program.store);
        let (mut step, path) = (self.step(id, focus, false), schema[schema[id].shape].path);
        self.opened.insert((schema[id].shape, focus));
        let other = |formula| match &schema[formula] {
            &Formula::Pair(_, _, other) if let PropertyPath::Predicate(iri) = &schema[other] => {
                store.id(iri)
            }
            _ => TermId::ABSENT,
        };
        match (remark, schema[id].extent) {
            (&Remark::Predicate(predicate), _)
                if let Some(triple) = store.position([focus, predicate, value]) =>
            {
                self.draw(triple);
                self.found(&mut step, value, true);
            }
            (&Remark::Language(example), _) if let PropertyPath::Predicate(iri) = &schema[path] => {
                let values = store.values(focus, store.id(iri)).iter().take(SEARCHED_VALUES);
                let twins = values.filter(|own| {
                    store.terms.kind_id(own.1.object) == store.terms.kind_id(example)
                });
                for (triple, edge) in twins.take(BOUNDS.width) {
                    self.draw(triple);
                    self.found(&mut step, edge.object, true);
                }
            }
            _ if value == TermId::ABSENT || matches!(remark, Remark::Predicate(_)) => {
                self.fill(&mut step, schema[id].formula, focus)?
            }
            (_, extent) => {
                let partner = if let Remark::Against(partner) = *remark { partner } else { value };
                let paired = store.position([focus, other(schema[id].formula), partner]);
                let is_reached = self.way(focus, path, value, extent != Extent::Focus)?;
                paired.into_iter().for_each(|triple| self.draw(triple));
                step.elsewhere = paired.is_some() && !is_reached && path != PathId::IDENTITY;
                if value != focus || is_reached {
                    self.found(&mut step, value, true);
                }
                match extent {
                    Extent::EachValue(test) => self.fill(&mut step, test, value)?,
                    _ if paired.is_none() => self.fill(&mut step, schema[id].formula, focus)?,
                    _ => {}
                }
            }
        }
        if self.cause.failed.is_empty() {
            self.cause.failed.push(step.node);
        }
        Ok(step)
    }

    /// Draws the triples from `focus` to `value`, and tells whether there are any.
    fn way(&mut self, focus: TermId, path: PathId, value: TermId, is_value: bool) -> Result<bool> {
        let (schema, store) = (self.program.schema, self.program.store);
        let triples = match &schema[path] {
            _ if path == PathId::IDENTITY => return Ok(false),
            PropertyPath::Predicate(iri) => {
                Vec::from_iter(store.position([focus, store.id(iri), value]))
            }
            PropertyPath::Inverse(inner) if let PropertyPath::Predicate(iri) = &**inner => {
                Vec::from_iter(store.position([value, store.id(iri), focus]))
            }
            _ => self.explainer.way(focus, path, value)?,
        };
        triples.iter().for_each(|&triple| self.draw(triple));
        if triples.is_empty() && is_value && value != focus {
            self.far(focus, path, value);
        }
        Ok(!triples.is_empty())
    }

    /// Gives `step` what the verdict of `formula` at `node` follows from.
    fn fill(&mut self, step: &mut Step, formula: FormulaId, node: TermId) -> Result<()> {
        match &self.program.schema[formula] {
            Formula::True | Formula::Test(_) | Formula::Invalid(_) => {}
            &Formula::Not(inner) => self.fill(step, inner, node)?,
            &Formula::Shape(shape) => self.shape(step, shape, node)?,
            Formula::And(all) | Formula::Or(all) | Formula::Xone(all) => {
                let side = self.explainer.deciding_side(formula, node)?;
                let (is_choice, first) =
                    (!matches!(self.program.schema[formula], Formula::And(_)), step.steps.len());
                for &member in all {
                    let next = step.steps.len();
                    if self.explainer.verdict(member, node)? == side {
                        self.fill(step, member, node)?;
                    }
                    if let Some(own) = step.steps.get_mut(next) {
                        own.or = is_choice && next > first && side == Verdict::False;
                    }
                }
            }
            &Formula::Quantified(_, path, body) => {
                self.values(step, formula, node, (path, body))?
            }
            Formula::Class(class) => self.class(step, formula, node, class)?,
            _ => {
                let triples = self.explainer.grounds(formula, node)?.triples;
                self.draw_all(&triples);
            }
        }
        Ok(())
    }

    fn shape(&mut self, outer: &mut Step, shape: ShapeId, node: TermId) -> Result<()> {
        let schema = self.program.schema;
        let verdict = self.explainer.verdict(schema[shape].body, node)?;
        if verdict == Verdict::Undecided || !self.opened.insert((shape, node)) {
            return Ok(());
        }
        self.depth += 1;
        for &id in &schema[shape].constraints {
            if self.explainer.verdict(schema[id].formula, node)? != verdict {
                continue;
            }
            if self.steps >= BOUNDS.steps || self.depth > DEPTH {
                self.cause.cut = true;
                break;
            }
            // `sh:property` is no step of its own.
            let is_nested = matches!(schema[id].extent, Extent::Nested(..));
            let mut step = if is_nested {
                Step::default()
            } else {
                self.step(id, node, verdict == Verdict::True)
            };
            step.holds |= is_nested;
            self.fill(&mut step, schema[id].formula, node)?;
            if is_nested { outer.steps.append(&mut step.steps) } else { outer.steps.push(step) }
        }
        self.depth -= 1;
        Ok(())
    }

    fn values(
        &mut self,
        step: &mut Step,
        formula: FormulaId,
        node: TermId,
        (path, body): (PathId, FormulaId),
    ) -> Result<()> {
        let schema = self.program.schema;
        let verdict = self.explainer.verdict(formula, node)?;
        let grounds = self.explainer.grounds(formula, node)?;
        let is_count = matches!(schema[formula], Formula::Quantified(Quantifier::AtLeast(_), ..));
        let lacks = is_count && verdict == Verdict::False;
        let wanted = match &schema[body] {
            Formula::Test(NodeTest::OneOf(terms)) if lacks => terms.first(),
            _ => None,
        };
        let is_bad = !(step.holds || lacks && (body == FormulaId::TRUE || wanted.is_some()));
        self.draw_all(&grounds.triples);
        self.cause.cut |= grounds.is_too_far;
        let Few { shown: counted, hidden } = &grounds.counted;
        if body == FormulaId::TRUE {
            counted.iter().for_each(|&value| self.found(step, value, is_bad));
            step.more += hidden;
        } else if is_count && !matches!(schema[body], Formula::Test(_)) && !grounds.is_too_far {
            for &value in counted {
                self.way(node, path, value, true)?;
            }
            step.matching = Some((counted.iter().map(|&own| self.node(own)).collect(), *hidden));
        }
        let mut causes = 0;
        for (value, way) in &grounds.values.shown {
            if self.explainer.verdict(body, *value)? == verdict {
                causes += 1;
                self.draw_all(way);
                if grounds.is_too_far {
                    self.far(node, path, *value);
                }
                self.found(step, *value, is_bad);
                self.fill(step, body, *value)?;
            }
        }
        self.cause.cut |= causes == BOUNDS.width && grounds.values.hidden > 0;
        step.empty = !grounds.is_too_far
            && grounds.counted.shown.is_empty()
            && grounds.values.shown.is_empty();
        if lacks && !step.holds && (!is_bad || causes == 0) {
            let value = wanted.map(|term| self.term(term.clone()));
            let from = self.node(node);
            self.cause.missing.push((from, schema[path].to_plain(), value));
        }
        Ok(())
    }

    fn class(
        &mut self,
        step: &mut Step,
        formula: FormulaId,
        node: TermId,
        class: &Term,
    ) -> Result<()> {
        let store = self.program.store;
        let (index, mut types) = (self.node(node), Vec::new());
        // The hierarchy above the types would crowd out the rest.
        for (triple, edge) in store.values(node, store.id(rdf::TYPE)).iter().take(BOUNDS.width) {
            self.draw(triple);
            types.push(self.node(edge.object));
        }
        let is_literal = self.program.universe.term(node).is_literal();
        if !is_literal {
            step.types
                .push((index, Some(types).filter(|_| !store.outgoing(node).edges.is_empty())));
        }
        if !(is_literal || step.holds) && self.explainer.verdict(formula, node)? == Verdict::False {
            let class = self.term(class.clone());
            self.cause.missing.push((index, rdf::TYPE.as_str().to_owned(), Some(class)));
        }
        Ok(())
    }

    fn step(&mut self, constraint: ConstraintId, node: TermId, holds: bool) -> Step {
        self.steps += 1;
        self.constraints.insert(constraint);
        Step { constraint: constraint.0, node: self.node(node), holds, ..Step::default() }
    }

    fn found(&mut self, step: &mut Step, value: TermId, is_bad: bool) {
        let value = self.node(value);
        step.found.push(value);
        self.cause.failed.extend(is_bad.then_some(value));
    }

    fn far(&mut self, from: TermId, path: PathId, to: TermId) {
        let link = (self.node(from), self.program.schema[path].to_plain(), self.node(to));
        self.cause.far.push(link);
    }

    fn draw_all(&mut self, triples: &Few<TripleId>) {
        triples.shown.iter().for_each(|&triple| self.draw(triple));
        self.cause.cut |= triples.hidden > 0;
    }

    fn draw(&mut self, triple: TripleId) {
        if self.cause.triples.len() == DRAWN_TRIPLES {
            self.cause.cut = true;
            return;
        }
        let nodes = self.program.store.triple(triple).map(|part| self.node(part));
        if !self.cause.triples.contains(&nodes) {
            self.cause
                .inferred
                .extend(self.is_inferred(triple).then_some(self.cause.triples.len()));
            self.cause.triples.push(nodes);
        }
    }

    fn is_inferred(&self, triple: TripleId) -> bool {
        let store = self.program.store;
        store.whole.as_ref().map_or(store, HasStore::store).inferred.as_ref().is_some_and(
            |inferred| {
                let ids = self
                    .setting
                    .part
                    .map_or(vec![triple], |own| own.1.in_whole([triple].into_iter()));
                ids.iter().any(|&id| inferred.triples.contains(id as usize))
            },
        )
    }

    fn node(&mut self, node: TermId) -> usize {
        self.named(self.program.universe.term(node), node)
    }

    /// One of the shapes.
    fn term(&mut self, term: Term) -> usize {
        let node = self.program.store.id(&term);
        self.named(term, node)
    }

    fn named(&mut self, term: Term, node: TermId) -> usize {
        let index = self.nodes.number(term);
        if index == self.cause.nodes.len() {
            let Setting { labels, part } = self.setting;
            let (part, node) = part.map_or((0, node), |(number, own)| {
                (number, own.ids.get(node.index()).copied().unwrap_or(TermId::ABSENT))
            });
            let (label, class) =
                (labels.of(part, node).into(), labels.class(node).unwrap_or_default().into());
            self.cause.nodes.push([written(self.nodes.items[index].clone()), label, class]);
        }
        index
    }
}
