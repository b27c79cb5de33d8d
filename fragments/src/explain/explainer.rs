//! Building the tree. The evaluator gives every verdict; this only follows the formulas.

use super::Step;
use crate::trail::{self, Trail};
use foldhash::HashSet;
use shapefrag_validator::evaluation::Evaluator;
use shapefrag_validator::evaluation::program::Program;
use shapefrag_validator::evaluation::run::Plan;
use shapefrag_validator::graph::{TermId, Terms, TripleId};
use shapefrag_validator::shapes::algebra::*;
use shapefrag_validator::shapes::schema;
use shapefrag_validator::{Result, counted};

/// How large one tree may grow.
#[derive(Clone, Copy)]
pub struct Scope {
    pub steps: usize,
    /// The values, and the triples, that one step shows.
    pub width: usize,
    /// Whether a shape that fails also shows its constraints that hold.
    pub shows_irrelevant: bool,
}

impl Scope {
    pub const FULL: Self = Self { steps: 5_000, width: 50, shows_irrelevant: true };
}

/// JSON readers commonly stop at 128 levels, and a step takes two.
const DEPTH: usize = 60;

pub struct Explainer<'a> {
    plan: &'a Plan<'a>,
    program: &'a Program<'a>,
    evaluator: Evaluator<'a, Trail>,
    scope: Scope,
    opened: HashSet<(ShapeId, TermId)>,
    steps: usize,
    depth: usize,
}

/// What a step is about.
#[derive(Clone, Copy)]
enum Topic {
    Constraint(ConstraintId),
    Formula(FormulaId),
    /// The body of a quantifier, at the value with this index.
    Value(FormulaId, usize),
}

impl<'a> Explainer<'a> {
    pub fn new(plan: &'a Plan<'a>, scope: Scope) -> Self {
        let evaluator =
            Evaluator::new(&plan.program, Trail::new([true; 2]), plan.validator.monitor());
        Self {
            plan,
            program: &plan.program,
            evaluator,
            scope,
            opened: HashSet::default(),
            steps: 0,
            depth: 0,
        }
    }

    pub fn explain(&mut self, shape: ShapeId, node: TermId) -> Result<Step> {
        self.opened.clear();
        self.steps = 0;
        let mut step = self.shape(shape, node)?;
        let triples = self.target_evidence(shape, node, usize::MAX)?;
        self.show(&mut step, triples);
        Ok(step)
    }

    /// Some `most` triples of the evidence for the verdict of `shape`, and for its target.
    pub fn neighborhood(
        &mut self,
        shape: ShapeId,
        node: TermId,
        most: usize,
    ) -> Result<Vec<TripleId>> {
        let mut triples = self.target_evidence(shape, node, most)?;
        triples.extend(self.evidence(self.program.schema[shape].body, node, most)?);
        Ok(triples)
    }

    fn target_evidence(
        &mut self,
        shape: ShapeId,
        node: TermId,
        most: usize,
    ) -> Result<Vec<TripleId>> {
        let schema = self.program.schema;
        let is_target = self.plan.uses_targets
            && self.plan.shapes.contains(&shape)
            && self.holds(schema[shape].target, node)?;
        if is_target { self.evidence(schema[shape].target, node, most) } else { Ok(Vec::new()) }
    }

    fn evidence(&mut self, formula: FormulaId, node: TermId, most: usize) -> Result<Vec<TripleId>> {
        let verdict = self.evaluator.holds(self.program.op(formula), node)?;
        trail::take(&mut self.evaluator, verdict, most)
    }

    fn holds(&mut self, formula: FormulaId, node: TermId) -> Result<bool> {
        self.evaluator.verdict(self.program.op(formula), node)
    }

    fn step(&mut self, holds: bool, node: TermId, description: String) -> Step {
        self.steps += 1;
        let node = self.program.universe.term(node);
        Step {
            holds,
            node,
            shape: None,
            description,
            note: None,
            triples: Vec::new(),
            children: Vec::new(),
        }
    }

    fn show(&self, step: &mut Step, triples: Vec<TripleId>) {
        let store = self.program.store;
        let shown = store.triples(triples.iter().copied().take(self.scope.width));
        step.triples.extend(shown.map(|triple| store.terms.triple(triple)));
        if let hidden @ 1.. = triples.len().saturating_sub(self.scope.width) {
            step.note = Some(format!("{} not shown", counted(hidden, "more triple")));
        }
    }

    fn shape(&mut self, id: ShapeId, node: TermId) -> Result<Step> {
        let (schema, shape) = (self.program.schema, &self.program.schema[id]);
        let holds = self.holds(shape.body, node)?;
        let verb = if holds { "conforms" } else { "does not conform" };
        let name = match shape.path {
            PathId::IDENTITY if shape.node.is_blank_node() => {
                format!("[{}]", schema.expression(shape.body))
            }
            path if shape.node.is_blank_node() => format!("[sh:path {}]", schema.show_path(path)),
            _ => schema.label(id),
        };
        let mut description = format!("{} {verb} to {name}", self.program.show(node));
        description.extend(
            shape
                .messages
                .first()
                .filter(|_| !holds)
                .map(|message| format!(": {}", message.value())),
        );
        let mut step =
            Step { shape: Some(shape.node.clone()), ..self.step(holds, node, description) };
        if !shape.constraints.is_empty() && !self.opened.insert((id, node)) {
            step.note = Some("explained elsewhere in this tree".to_owned());
            return Ok(step);
        }
        let constraints =
            shape.constraints.iter().map(|&constraint| (Topic::Constraint(constraint), node));
        self.add_children(
            &mut step,
            constraints.collect(),
            usize::MAX,
            !holds && !self.scope.shows_irrelevant,
        )?;
        if let Some(values) = shape.all_values {
            self.fill(&mut step, values, node)?;
        }
        Ok(step)
    }

    /// Those whose verdict is the step's own are opened first, so a cut never hides the cause.
    /// Returns the topics that were opened.
    fn add_children(
        &mut self,
        step: &mut Step,
        topics: Vec<(Topic, TermId)>,
        width: usize,
        only_causes: bool,
    ) -> Result<Vec<Topic>> {
        if self.depth == DEPTH && !topics.is_empty() {
            step.note = Some("the tree is cut here; explain this node to go deeper".to_owned());
            return Ok(Vec::new());
        }
        let mut ranked = Vec::new();
        for (position, &(topic, node)) in topics.iter().enumerate() {
            ranked.push((self.holds(self.formula_of(topic), node)? != step.holds, position));
        }
        ranked.retain(|&(differs, _)| !(only_causes && differs));
        ranked.sort_unstable();
        let mut children = Vec::new();
        self.depth += 1;
        for &(_, position) in ranked.iter().take(width) {
            if self.steps >= self.scope.steps {
                break;
            }
            children.push((position, self.topic(topics[position].0, topics[position].1)?));
        }
        self.depth -= 1;
        if children.len() < ranked.len() {
            step.note = Some(format!("{} more not shown", ranked.len() - children.len()));
        }
        children.sort_unstable_by_key(|&(position, _)| position);
        let opened = children.iter().map(|&(position, _)| topics[position].0).collect();
        step.children = children.into_iter().map(|(_, child)| child).collect();
        Ok(opened)
    }

    fn formula_of(&self, topic: Topic) -> FormulaId {
        match topic {
            Topic::Constraint(constraint) => self.program.schema[constraint].formula,
            Topic::Formula(formula) | Topic::Value(formula, _) => formula,
        }
    }

    fn topic(&mut self, topic: Topic, node: TermId) -> Result<Step> {
        let (schema, formula) = (self.program.schema, self.formula_of(topic));
        let description = match (topic, &schema[formula]) {
            (Topic::Constraint(id), _)
                if !matches!(schema[id].scope, schema::Scope::Nested(..)) =>
            {
                format!("{}: {}", schema.component_name(id), schema.description(id))
            }
            (_, &Formula::Shape(shape)) => return self.shape(shape, node),
            (Topic::Constraint(id), _) => schema.component_name(id),
            (Topic::Value(..), _) => format!("the value {}", self.program.show(node)),
            (Topic::Formula(_), _) => schema.expression(formula),
        };
        let holds = self.holds(formula, node)?;
        let mut step = self.step(holds, node, description);
        self.fill(&mut step, formula, node)?;
        Ok(step)
    }

    /// Gives `step` what the verdict of `formula` follows from.
    fn fill(&mut self, step: &mut Step, formula: FormulaId, node: TermId) -> Result<()> {
        let members = |members: &[FormulaId]| {
            members.iter().map(|&member| (Topic::Formula(member), node)).collect()
        };
        match &self.program.schema[formula] {
            Formula::Shape(_) => drop(self.add_children(step, members(&[formula]), 1, false)?),
            &Formula::Not(inner) => self.fill(step, inner, node)?,
            Formula::And(all) | Formula::Or(all) | Formula::Xone(all) => {
                self.add_children(step, members(all), self.scope.width, false)?;
            }
            &Formula::Quantified(_, path, body) => {
                let values = self.evaluator.values(self.program.route_of(path), node)?;
                let walks = |indexes: std::ops::Range<usize>| {
                    let mut triples = Vec::new();
                    values.trace(indexes, |triple| triples.push(triple));
                    triples.sort_unstable();
                    triples.dedup();
                    triples
                };
                if body == FormulaId::TRUE {
                    self.show(step, walks(0..values.count()));
                    return Ok(());
                }
                let topics = values
                    .iter()
                    .enumerate()
                    .map(|(index, value)| (Topic::Value(body, index), value));
                let opened = self.add_children(step, topics.collect(), self.scope.width, false)?;
                for (topic, child) in opened.into_iter().zip(&mut step.children) {
                    if let Topic::Value(_, index) = topic {
                        let own = std::mem::take(&mut child.triples);
                        self.show(child, walks(index..index + 1));
                        child.triples.extend(own);
                    }
                }
            }
            _ => {
                let triples = self.evidence(formula, node, usize::MAX)?;
                self.show(step, triples);
            }
        }
        Ok(())
    }
}
