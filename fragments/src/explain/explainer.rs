//! Building the tree. The evaluator gives every verdict; this only follows the formulas.

use super::Step;
use super::grounds::{Few, Grounds, Pieces};
use foldhash::{HashMap, HashSet};
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::wording::counted;
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::engine::trail::{self, Trail};
use shapefrag_validator::engine::{Evaluator, Extent, Plan, Program, Verdict, Wanted};
use std::collections::VecDeque;

/// How large one tree may grow.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub steps: usize,
    /// The values, and the triples, that one step shows.
    pub width: usize,
    /// The moves along a complex path that are worth showing its triples.
    pub moves: Option<usize>,
}

impl Bounds {
    pub const FULL: Self = Self { steps: 5_000, width: 50, moves: None };
}

/// JSON readers commonly stop at 128 levels, and a step takes two.
const DEPTH: usize = 60;

pub struct Explainer<'a> {
    plan: &'a Plan<'a>,
    program: &'a Program<'a>,
    evaluator: Evaluator<'a, Trail>,
    bounds: Bounds,
    /// Those that took long to find.
    grounds: HashMap<(FormulaId, TermId), Grounds>,
    pieces: HashMap<FormulaId, VecDeque<Pieces>>,
    opened: HashSet<(ShapeId, TermId)>,
    steps: usize,
    depth: usize,
}

/// What a step is about.
enum Topic {
    Constraint(ConstraintId),
    Formula(FormulaId),
    /// The body of a quantifier at a value, and the triples that lead there.
    Value(FormulaId, Few<TripleId>),
}

/// A step that may be opened below another.
struct Child {
    /// Where it stands among those that are.
    position: usize,
    is_cause: bool,
    topic: Topic,
    node: TermId,
}

impl<'a> Explainer<'a> {
    pub fn new(plan: &'a Plan<'a>, bounds: Bounds) -> Self {
        Self {
            plan,
            program: &plan.program,
            evaluator: Evaluator::new(
                &plan.program,
                Trail::new(Wanted::BOTH),
                plan.options.strategy,
            ),
            bounds,
            grounds: HashMap::default(),
            pieces: HashMap::default(),
            opened: HashSet::default(),
            steps: 0,
            depth: 0,
        }
    }

    /// Fails, as validation does, if `shape` is undecided at `node`.
    pub fn require_verdict(&mut self, shape: ShapeId, node: TermId) -> Result<()> {
        let shape = &self.program.schema[shape];
        for formula in [shape.body].into_iter().chain(shape.conformance) {
            if self.verdict(formula, node)? == Verdict::Undecided {
                return Err(self.evaluator.cause(self.program.op(formula), node)?);
            }
        }
        Ok(())
    }

    pub fn explain(&mut self, shape: ShapeId, node: TermId) -> Result<Step> {
        self.opened.clear();
        self.steps = 0;
        let mut step = self.shape(shape, node)?;
        if let Some(conformance) = self.program.schema[shape].conformance
            && step.verdict == Verdict::False
            && self.verdict(conformance, node)? == Verdict::True
        {
            let name = self.program.schema.label(shape);
            step.verdict = Verdict::True;
            step.description = format!("{} conforms to {name}", self.program.show(node));
            step.note = Some("the severities of its results allow that".to_owned());
        }
        if let Some(target) = self.plan.target_of(shape) {
            let cite = |evaluator: &mut Evaluator<'_, Trail>| evaluator.holds(target, node);
            self.evaluator.wanting(Wanted::IF_TRUE, cite)?;
            let mut triples = trail::take(&mut self.evaluator, true)?;
            triples.extend(self.plan.claim(node, shape));
            self.show(&mut step, &Few::of(triples, self.bounds.width));
        }
        Ok(step)
    }

    pub fn verdict(&mut self, formula: FormulaId, node: TermId) -> Result<Verdict> {
        let op = self.program.op(formula);
        self.evaluator.wanting(Wanted::NEITHER, |evaluator| evaluator.remembered(op, node))
    }

    /// The verdict of those members of a connective that its own verdict follows from.
    pub fn deciding_side(&mut self, formula: FormulaId, node: TermId) -> Result<Verdict> {
        let verdict = self.verdict(formula, node)?;
        if let (Formula::Xone(members), Verdict::False) = (&self.program.schema[formula], verdict) {
            for &member in members {
                if self.verdict(member, node)? == Verdict::True {
                    return Ok(Verdict::True);
                }
            }
        }
        Ok(verdict)
    }

    /// The triples that lead from `node` to `value`, unless `path` takes too many moves.
    pub fn way(&mut self, node: TermId, path: PathId, value: TermId) -> Result<Vec<TripleId>> {
        let (route, moves) = (self.program.route_of(path), self.bounds.moves.unwrap_or(usize::MAX));
        let mut triples = Vec::new();
        if let Some(values) = self.evaluator.values_within(route, node, moves)? {
            let index = values.iter().position(|own| own == value);
            values.trace(index.into_iter(), |triple| triples.push(triple));
        }
        triples.sort_unstable();
        Ok(triples)
    }

    fn step(&mut self, verdict: Verdict, node: TermId, description: String) -> Step {
        self.steps += 1;
        let node = self.program.universe.term(node);
        let note = (verdict == Verdict::Undecided).then(|| "undecided".to_owned());
        Step {
            verdict,
            is_cause: true,
            node,
            shape: None,
            description,
            note,
            triples: Vec::new(),
            derivations: Vec::new(),
            children: Vec::new(),
        }
    }

    /// Puts `triples` before those that the step has.
    fn show(&self, step: &mut Step, triples: &Few<TripleId>) {
        let store = self.program.store;
        let shown = store.triples(triples.shown.iter().copied());
        step.triples.splice(..0, shown.map(|triple| store.terms.triple(triple)));
        if triples.hidden > 0 {
            step.note = Some(format!("{} not shown", counted(triples.hidden, "more triple")));
        }
    }

    fn shape(&mut self, id: ShapeId, node: TermId) -> Result<Step> {
        let (schema, shape) = (self.program.schema, &self.program.schema[id]);
        let verdict = self.verdict(shape.body, node)?;
        let verb = match verdict {
            Verdict::True => "conforms",
            Verdict::False => "does not conform",
            Verdict::Undecided => "may conform",
        };
        let name = match shape.path {
            PathId::IDENTITY if shape.node.is_blank_node() => {
                format!("[{}]", schema.expression(shape.body))
            }
            path if schema.is_nameless(id) => format!("[sh:path {}]", schema.show_path(path)),
            _ => schema.label(id),
        };
        let mut description = format!("{} {verb} to {name}", self.program.show(node));
        let message =
            self.plan.options.languages.pick(&shape.messages).filter(|_| verdict == Verdict::False);
        description.extend(message.map(|message| format!(": {}", message.value())));
        let mut step =
            Step { shape: Some(shape.node.clone()), ..self.step(verdict, node, description) };
        if !shape.constraints.is_empty() && !self.opened.insert((id, node)) {
            step.note = Some("explained elsewhere in this tree".to_owned());
            return Ok(step);
        }
        let constraints = shape.constraints.iter().copied().map(Topic::Constraint);
        let children = self.ranked(constraints, node, verdict)?;
        self.open(&mut step, Few::of(children, usize::MAX))?;
        if let Some(values) = shape.all_values {
            self.fill(&mut step, values, node)?;
        }
        Ok(step)
    }

    /// Those with the `verdict` of their parent come first, so a cut never hides the cause.
    fn ranked(
        &mut self,
        topics: impl Iterator<Item = Topic>,
        node: TermId,
        verdict: Verdict,
    ) -> Result<Vec<Child>> {
        let (mut causes, mut others) = (Vec::new(), Vec::new());
        for (position, topic) in topics.enumerate() {
            let is_cause = self.verdict(self.formula_of(&topic), node)? == verdict;
            if is_cause { &mut causes } else { &mut others }.push(Child {
                position,
                is_cause,
                topic,
                node,
            });
        }
        causes.extend(others);
        Ok(causes)
    }

    fn open(&mut self, step: &mut Step, Few { shown, hidden }: Few<Child>) -> Result<()> {
        if self.depth == DEPTH && !shown.is_empty() {
            step.note = Some("the tree is cut here; explain this node to go deeper".to_owned());
            return Ok(());
        }
        let (count, mut opened) = (shown.len() + hidden, Vec::new());
        self.depth += 1;
        for Child { position, is_cause, topic, node } in shown {
            if self.steps >= self.bounds.steps {
                break;
            }
            let mut child = Step { is_cause, ..self.topic(&topic, node)? };
            if let Topic::Value(_, way) = &topic {
                self.show(&mut child, way);
            }
            opened.push((position, child));
        }
        self.depth -= 1;
        if opened.len() < count {
            step.note = Some(format!("{} more not shown", count - opened.len()));
        }
        opened.sort_unstable_by_key(|&(position, _)| position);
        step.children = opened.into_iter().map(|(_, child)| child).collect();
        Ok(())
    }

    fn formula_of(&self, topic: &Topic) -> FormulaId {
        match *topic {
            Topic::Constraint(constraint) => self.program.schema[constraint].formula,
            Topic::Formula(formula) | Topic::Value(formula, _) => formula,
        }
    }

    fn topic(&mut self, topic: &Topic, node: TermId) -> Result<Step> {
        let (schema, formula) = (self.program.schema, self.formula_of(topic));
        let description = match (topic, &schema[formula]) {
            (&Topic::Constraint(id), _) if !matches!(schema[id].extent, Extent::Nested(..)) => {
                format!("{}: {}", schema.component_name(id), schema.description(id))
            }
            (_, &Formula::Shape(shape)) => return self.shape(shape, node),
            (&Topic::Constraint(id), _) => schema.component_name(id),
            (Topic::Value(..), _) => format!("the value {}", self.program.show(node)),
            (Topic::Formula(_), _) => schema.expression(formula),
        };
        let verdict = self.verdict(formula, node)?;
        let mut step = self.step(verdict, node, description);
        self.fill(&mut step, formula, node)?;
        Ok(step)
    }

    /// Gives `step` what the verdict of `formula` follows from.
    fn fill(&mut self, step: &mut Step, formula: FormulaId, node: TermId) -> Result<()> {
        let members = match &self.program.schema[formula] {
            &Formula::Not(inner) => return self.fill(step, inner, node),
            Formula::Shape(_) => &[formula][..],
            Formula::And(all) | Formula::Or(all) | Formula::Xone(all) => all,
            _ => return self.fill_with_grounds(step, formula, node),
        };
        let side = self.deciding_side(formula, node)?;
        let children = self.ranked(members.iter().copied().map(Topic::Formula), node, side)?;
        self.open(step, Few::of(children, self.bounds.width))
    }

    fn fill_with_grounds(
        &mut self,
        step: &mut Step,
        formula: FormulaId,
        node: TermId,
    ) -> Result<()> {
        let Grounds { triples, values, .. } = self.grounds(formula, node)?;
        self.show(step, &triples);
        if let Formula::Quantified(_, _, body) = self.program.schema[formula] {
            let (verdict, mut shown) = (self.verdict(formula, node)?, Vec::new());
            for (node, way) in values.shown {
                let (is_cause, topic) =
                    (self.verdict(body, node)? == verdict, Topic::Value(body, way));
                shown.push(Child { position: node.index(), is_cause, topic, node });
            }
            self.open(step, Few { shown, hidden: values.hidden })?;
        }
        Ok(())
    }

    pub fn grounds(&mut self, formula: FormulaId, node: TermId) -> Result<Grounds> {
        if let Some(grounds) = self.grounds.get(&(formula, node)) {
            return Ok(grounds.clone());
        }
        let find = |evaluator: &mut _| match self.program.schema[formula] {
            Formula::Query(_) => {
                let recent = self.pieces.entry(formula).or_default();
                Grounds::of_query(
                    evaluator,
                    self.program,
                    (formula, node),
                    recent,
                    self.bounds.width,
                )
            }
            _ => Grounds::find(evaluator, self.program, (formula, node), self.bounds),
        };
        let (grounds, is_kept) = self.evaluator.is_worth_keeping(find, |_| self.bounds.width)?;
        if is_kept {
            self.grounds.insert((formula, node), grounds.clone());
        }
        Ok(grounds)
    }
}
