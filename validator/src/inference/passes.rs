//! Which rules are applied to which nodes, stage by stage and pass by pass.
//!
//! The rules of one `sh:order` are a stage, and all read the graph as it was before the stage. A
//! rule is applied to the nodes that are new to it. For the others it starts from the new triples, if
//! its query allows, and else is applied again if it reads their predicates.

use super::firing::{BoundRule, Firing, Job, Work};
use super::focus::{self, Nodes};
use super::gains::Gains;
use super::news::News;
use crate::evaluation::options::Options;
use crate::evaluation::program::Program;
use crate::shapes::rules::Rule;
use crate::shapes::{HasSchema, Schema};
use crate::{Error, ErrorKind, Result};
use foldhash::HashMap;
use shapefrag_graph::store::growth::Growth;
use shapefrag_graph::store::universe::{Extras, Universe};
use shapefrag_graph::wording::counted;
use shapefrag_query::{Clock, Footprint};
use std::collections::hash_map::Entry;
use std::ops::Range;

/// So many new triples are tried as seeds for each node and solution that a rule has had.
const SEEDS_FOR_A_SOLUTION: usize = 8;

pub struct Agenda<'a> {
    options: &'a Options,
    schema: &'a Schema,
    clock: &'a Clock,
    stages: Vec<Stage>,
    /// One for each rule.
    states: Vec<State>,
    gains: Gains,
    /// The blank nodes of the shapes that the graph has taken in.
    extras: Extras,
    /// The passes so far that made new terms, and how many may.
    rounds: usize,
    round_limit: usize,
}

struct Stage {
    rules: Range<usize>,
    /// How many of the added triples it has seen, once it has been applied.
    seen: Option<usize>,
}

#[derive(Default)]
struct State {
    targets: Nodes,
    /// Those of them that met its conditions, and that it has been applied to.
    focus: Nodes,
    /// Found when it first has a target.
    footprint: Option<Footprint>,
    solutions: usize,
}

impl<'a> Agenda<'a> {
    pub fn new(options: &'a Options, clock: &'a Clock, round_limit: usize, records: bool) -> Self {
        let schema = options.shapes.schema();
        let (rules, mut end) = (&schema.inference.rules, 0);
        let stage = |own: &[Rule]| {
            end += own.len();
            Stage { rules: end - own.len()..end, seen: None }
        };
        Self {
            options,
            schema,
            clock,
            stages: rules.chunk_by(|a, b| a.order == b.order).map(stage).collect(),
            states: rules.iter().map(|_| State::default()).collect(),
            gains: Gains::new(schema, records),
            extras: Extras::default(),
            rounds: 0,
            round_limit,
        }
    }

    /// Applies each stage once. Tells whether that added a triple.
    pub fn pass(&mut self, growth: &mut Growth) -> Result<bool> {
        let before = growth.added().len();
        for stage in 0..self.stages.len() {
            let now = growth.added().len();
            match self.stages[stage].seen.replace(now) {
                Some(seen) if seen == now => {}
                seen => self.apply(self.stages[stage].rules.clone(), seen, growth)?,
            }
        }
        if let Some(rule) = self.gains.inventor.take() {
            self.rounds += 1;
            if self.rounds > self.round_limit {
                let cause = format!(
                    "still makes new terms after the limit of {}; if the rules do settle, raise it with --max-rounds",
                    counted(self.round_limit, "round")
                );
                return Err(blame(self.schema, rule, |rule| {
                    Error::new(ErrorKind::Limit, format!("{rule} {cause}"))
                }));
            }
        }
        Ok(growth.added().len() > before)
    }

    fn apply(
        &mut self,
        rules: Range<usize>,
        seen: Option<usize>,
        growth: &mut Growth,
    ) -> Result<()> {
        let news = seen.map(|seen| News::of(&growth.added()[seen..]));
        let mut program = Program::new(self.options, growth.graph());
        program.universe = Universe::resuming(growth.graph(), std::mem::take(&mut self.extras));
        program.clock = self.clock.clone();
        let (due, records) =
            (self.due(rules, news.as_ref(), &mut program)?, growth.derivations.is_some());
        let bind = |&rule: &usize| BoundRule::new(rule, records, news.is_some(), &mut program);
        let bound: Vec<_> = due.iter().map(bind).collect();
        program.bind(std::iter::empty())?;

        let firing = Firing { program: &program, growth, fired: &self.gains.fired, records };
        let targets: Vec<_> =
            bound.iter().map(|own| (own, &self.states[own.index].targets)).collect();
        let focus = firing.focus_nodes(&targets)?;
        let mut jobs = Vec::new();
        for (rule, focus) in bound.iter().zip(&focus) {
            self.plan(rule, focus, news.as_ref(), &program, &mut jobs);
        }
        let yields = firing.run(&jobs)?;

        drop(jobs);
        due.into_iter().zip(focus).for_each(|(rule, focus)| self.states[rule].focus = focus);
        yields.iter().for_each(|own| self.states[own.rule].solutions += own.solutions);
        drop(bound);
        self.extras = program.into_universe().into_extras();
        growth.with_terms(|terms| self.extras.absorb_into(terms));
        self.gains.add(yields, self.schema, growth)
    }

    /// Brings the targets of `rules` up to date, and returns the rules that may give something new.
    fn due(
        &mut self,
        rules: Range<usize>,
        news: Option<&News>,
        program: &mut Program<'_>,
    ) -> Result<Vec<usize>> {
        let (mut due, mut selected) = (Vec::new(), HashMap::default());
        for index in rules {
            let (rule, state) = (&self.schema.inference.rules[index], &mut self.states[index]);
            if news.is_none_or(|news| focus::are_touched(&rule.targets, news, program)) {
                state.targets = match selected.entry(rule.shape) {
                    Entry::Occupied(known) => Nodes::clone(known.get()),
                    Entry::Vacant(entry) => {
                        entry.insert(focus::chosen(rule, self.options, program)?).clone()
                    }
                };
            }
            if state.targets.is_empty() {
                state.focus = Nodes::default();
                continue;
            }
            let Footprint { seeds, others } =
                state.footprint.get_or_insert_with(|| rule.footprint(self.schema));
            let is_touched = |news: &News| {
                news.touch(others, program.store)
                    || seeds.iter().any(|seed| !news.for_seed(seed, program.store).is_empty())
            };
            if rule.condition.is_some()
                || state.targets != state.focus
                || news.is_none_or(is_touched)
            {
                due.push(index);
            }
        }
        Ok(due)
    }

    fn plan<'j>(
        &'j self,
        rule: &'j BoundRule<'j>,
        focus: &'j Nodes,
        news: Option<&'j News>,
        program: &Program<'_>,
        jobs: &mut Vec<Job<'j>>,
    ) {
        let (state, store) = (&self.states[rule.index], program.store);
        let Footprint { seeds, others } =
            state.footprint.as_ref().expect("a rule that is due has one");
        let seeded = news.filter(|news| !news.touch(others, store)).map(|news| {
            seeds.iter().map(|seed| (seed, news.for_seed(seed, store))).collect::<Vec<_>>()
        });
        let allowance = SEEDS_FOR_A_SOLUTION * (state.focus.len() + state.solutions);
        let seeded =
            seeded.filter(|all| all.iter().map(|own| own.1.len()).sum::<usize>() <= allowance);
        let mut nodes =
            if seeded.is_some() { focus::newcomers(focus, &state.focus) } else { focus.clone() };
        if self.schema.inference.rules[rule.index].ignores_focus(self.schema) {
            nodes = nodes.iter().copied().take(1).collect();
        }
        jobs.extend(Work::on_nodes(nodes).map(|work| Job { rule, work }));
        for (seed, triples) in seeded.into_iter().flatten() {
            jobs.extend(Work::from_triples(seed, triples, focus).map(|work| Job { rule, work }));
        }
    }
}

/// The `error` about the rule at `index`, which it is given the name of, at the rule's line.
pub fn blame(schema: &Schema, index: usize, error: impl FnOnce(&str) -> Error) -> Error {
    let rule = &schema.inference.rules[index];
    error(&rule.label(schema)).at(rule.location(schema))
}
