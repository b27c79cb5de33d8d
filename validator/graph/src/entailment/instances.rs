//! The rules whose first stages have matched, and which facts can take each further.

use super::facts::{Facts, key};
use super::lists::List;
use super::names::Names;
use super::rule::{Head, Rule, Stage, UNBOUND};
use crate::store::derivations::Fact;
use crate::terms::TermId;
use crate::{Error, ErrorKind, Result};
use foldhash::{HashMap, HashSet};
use std::ops::Range;

pub type InstanceId = u32;

/// A rule at one of its stages, with the values that the earlier ones gave its variables.
#[derive(Debug, Clone, Copy)]
struct Instance {
    rule: u32,
    stage: u32,
    row: usize,
}

/// A match of a stage that is not the last.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Advance {
    pub from: InstanceId,
    pub row: Box<[TermId]>,
}

#[derive(Default)]
pub struct Instances {
    rules: Vec<Rule>,
    instances: Vec<Instance>,
    rows: Vec<TermId>,
    seen: HashSet<Advance>,
    pub lists: HashMap<TermId, List>,
    /// Those whose list is broken, unless rules are still to mend it.
    pub waiting: Vec<Advance>,
}

impl Instances {
    /// Adds `rule` at its first stage.
    pub fn start(&mut self, rule: Rule) -> InstanceId {
        let row = vec![UNBOUND; rule.variables];
        self.rules.push(rule);
        self.push(self.rules.len() as u32 - 1, 0, &row);
        self.count() - 1
    }

    pub fn count(&self) -> InstanceId {
        self.instances.len() as InstanceId
    }

    #[inline]
    pub fn get(&self, id: InstanceId) -> (&Rule, &Stage, &[TermId]) {
        let Instance { rule, stage, row } = self.instances[id as usize];
        let rule = &self.rules[rule as usize];
        (rule, &rule.stages[stage as usize], &self.rows[row..row + rule.variables])
    }

    /// Whether its matches conclude something.
    pub fn is_last(&self, id: InstanceId) -> bool {
        self.get(id).0.ends_with(self.instances[id as usize].stage as usize)
    }

    /// Makes an instance of each new advance, or of each member of its list. Returns their ids.
    pub fn admit(
        &mut self,
        mut advances: Vec<Advance>,
        facts: &Facts<'_>,
        names: &Names,
    ) -> Result<Range<InstanceId>> {
        let first = self.count();
        // The numbers decide which derivation is recorded, so they must not depend on the threads.
        advances.sort_unstable();
        advances.retain(|advance| self.seen.insert(advance.clone()));
        advances.into_iter().try_for_each(|advance| self.follow(advance, facts, names))?;
        if self.instances.len() > (InstanceId::MAX / 4) as usize {
            return Err(Error::new(ErrorKind::Limit, "the ontology has too many axioms"));
        }
        Ok(first..self.count())
    }

    /// Lets the advances that wait for a list be admitted again.
    pub fn take_waiting(&mut self) -> Vec<Advance> {
        self.waiting.iter().for_each(|advance| _ = self.seen.remove(advance));
        std::mem::take(&mut self.waiting)
    }

    fn follow(&mut self, mut advance: Advance, facts: &Facts<'_>, names: &Names) -> Result<()> {
        let Instance { rule: number, stage, .. } = self.instances[advance.from as usize];
        let rule = &self.rules[number as usize];
        let Some((head, each)) = rule.list.map(|(list, each)| (advance.row[list], each)) else {
            self.push(number, stage + 1, &advance.row);
            return Ok(());
        };
        if !self.lists.contains_key(&head) {
            let Some(list) = List::read(head, facts, names)? else {
                self.waiting.push(advance);
                return Ok(());
            };
            self.lists.insert(head, list);
        }
        let members = self.lists[&head].members.clone();
        if let Some(each) = each {
            for member in members {
                advance.row[each] = member;
                self.push(number, stage + 1, &advance.row);
            }
        } else if let (Head::Template(template), false) = (rule.head, members.is_empty()) {
            let (rule, mut row) = (template.apply(rule, &members, names), advance.row.into_vec());
            row.resize(rule.variables, UNBOUND);
            self.rules.push(rule);
            self.push(self.rules.len() as u32 - 1, 1, &row);
        }
        Ok(())
    }

    fn push(&mut self, rule: u32, stage: u32, row: &[TermId]) {
        self.instances.push(Instance { rule, stage, row: self.rows.len() });
        self.rows.extend_from_slice(row);
    }
}

/// The atoms of some instances, by the terms that they ask for.
#[derive(Default)]
pub struct Triggers {
    /// For each way to leave parts of a triple open that some atom has, the bits of those parts.
    openings: Vec<u128>,
    /// The last trigger of each pattern. Each names the one before it.
    last: HashMap<u128, u32>,
    triggers: Vec<Trigger>,
}

#[derive(Clone, Copy)]
pub struct Trigger {
    pub instance: InstanceId,
    pub atom: u32,
    before: Option<u32>,
}

impl Triggers {
    pub fn add(&mut self, instance: InstanceId, instances: &Instances) {
        let (_, stage, row) = instances.get(instance);
        for (atom, pattern) in (0..).zip(stage.atoms.iter().map(|atom| atom.fill(row))) {
            let opening = key(pattern.map(|term| if term == UNBOUND { term } else { TermId(0) }));
            if !self.openings.contains(&opening) {
                self.openings.push(opening);
            }
            let before = self.last.insert(key(pattern), self.triggers.len() as u32);
            self.triggers.push(Trigger { instance, atom, before });
        }
    }

    /// Calls `fire` with each trigger whose terms `fact` has.
    #[inline]
    pub fn each(&self, fact: Fact, mut fire: impl FnMut(Trigger) -> Result<()>) -> Result<()> {
        for opening in &self.openings {
            let mut next = self.last.get(&(key(fact) | opening)).copied();
            while let Some(trigger) = next.map(|index| self.triggers[index as usize]) {
                fire(trigger)?;
                next = trigger.before;
            }
        }
        Ok(())
    }
}
