//! One pass of some instances over some facts, on all threads.

use super::clashes::Clashes;
use super::equality::Equality;
use super::facts::{Facts, key};
use super::instances::{Advance, InstanceId, Instances, Triggers};
use super::matcher::Matcher;
use super::rule::Head;
use crate::store::derivations::Fact;
use crate::terms::TermId;
use crate::threads::{on_own_threads, threads_for};
use crate::{Error, Result};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Facts, or subjects of the store, in one task.
const TASK: usize = 2048;
/// So many conclusions are sorted while they fit the cache.
const BATCH: usize = 1 << 15;

/// A fact, whether it is a short cut, and the instance that made it. They sort in that order, so
/// the first of a fact is the same on any schedule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conclusion(u128);

impl Conclusion {
    const IS_NO_SHORT_CUT: u32 = 1 << 31;

    #[inline]
    pub fn new(fact: Fact, is_short_cut: bool, instance: InstanceId) -> Self {
        let kind = if is_short_cut { 0 } else { Self::IS_NO_SHORT_CUT };
        Self(key(fact) << 32 | u128::from(kind | instance))
    }

    #[inline]
    pub fn fact(self) -> Fact {
        [96, 64, 32].map(|shift| TermId((self.0 >> shift) as u32))
    }

    pub fn instance(self) -> InstanceId {
        self.0 as u32 & !Self::IS_NO_SHORT_CUT
    }

    #[inline]
    fn is_short_cut(self) -> bool {
        self.0 as u32 & Self::IS_NO_SHORT_CUT == 0
    }

    #[inline]
    fn has_fact_of(&mut self, other: &mut Self) -> bool {
        self.0 >> 32 == other.0 >> 32
    }
}

/// The facts that no rule has seen yet.
#[derive(Default)]
pub struct News {
    /// Whether the whole store is among them.
    pub is_everything: bool,
    pub facts: Vec<Conclusion>,
}

/// What the instances found.
#[derive(Default)]
pub struct Harvest {
    /// The new facts, in ascending order.
    pub conclusions: Vec<Conclusion>,
    pub advances: Vec<Advance>,
    pub clashes: Clashes,
}

pub struct Round<'a> {
    pub facts: &'a Facts<'a>,
    pub instances: &'a Instances,
    pub equality: &'a Equality,
    /// How many facts it may find, and the error for an instance that finds more.
    pub room: usize,
    pub too_many: &'a (dyn Fn(InstanceId) -> Error + Sync),
}

enum Task<'a> {
    Subjects(Range<usize>),
    Facts(&'a [Conclusion]),
    Instances(&'a [InstanceId]),
}

impl Round<'_> {
    /// Matches `triggers` against the `news`, and the `fresh` instances against all facts.
    pub fn run(&self, triggers: &Triggers, news: &News, fresh: &[InstanceId]) -> Result<Harvest> {
        let subjects = if news.is_everything { self.facts.store.terms.count() } else { 0 };
        let mut tasks: Vec<_> = (0..subjects)
            .step_by(TASK)
            .map(|first| Task::Subjects(first..subjects.min(first + TASK)))
            .collect();
        tasks.extend(news.facts.chunks(TASK).map(Task::Facts));
        tasks.extend(fresh.chunks(TASK / 16).map(Task::Instances));

        let next = AtomicUsize::new(0);
        let work = |_| {
            let mut matcher = Matcher::new(self.facts, self.instances);
            let mut picker =
                Picker { round: self, batch: Vec::new(), sorted: 0, harvest: Harvest::default() };
            while let Some(task) = tasks.get(next.fetch_add(1, Relaxed)) {
                let outcome = picker.run(task, &mut matcher, triggers, news.is_everything);
                outcome.inspect_err(|_| next.store(tasks.len(), Relaxed))?;
            }
            picker.sift()?;
            picker.tidy().map(|()| picker.harvest)
        };
        let mut all = Harvest::default();
        for harvest in on_own_threads(0..threads_for(tasks.len(), 2), work) {
            let Harvest { conclusions, advances, clashes } = harvest?;
            all.conclusions = merged(all.conclusions, conclusions);
            all.advances.extend(advances);
            all.clashes.append(clashes);
        }
        match all.conclusions.get(self.room) {
            Some(excess) => Err((self.too_many)(excess.instance())),
            None => Ok(all),
        }
    }
}

fn merged(mut all: Vec<Conclusion>, mut more: Vec<Conclusion>) -> Vec<Conclusion> {
    if all.is_empty() {
        return more;
    }
    all.append(&mut more);
    drop(more);
    // This sort finds the two runs.
    all.sort();
    all.dedup_by(Conclusion::has_fact_of);
    all
}

/// One thread's share of a harvest.
struct Picker<'a> {
    round: &'a Round<'a>,
    /// Conclusions that may not be new.
    batch: Vec<Conclusion>,
    /// How many of the harvest's are known to be in order and distinct.
    sorted: usize,
    harvest: Harvest,
}

impl Picker<'_> {
    fn run(
        &mut self,
        task: &Task<'_>,
        matcher: &mut Matcher<'_>,
        triggers: &Triggers,
        is_everything: bool,
    ) -> Result<()> {
        let Round { facts, instances, equality, .. } = *self.round;
        facts.monitor.check()?;
        let mut meet = |fact: Fact, is_short_cut: bool| {
            triggers.each(fact, |trigger| {
                // Where all facts are new, the first atom finds every match.
                let is_repeat = is_everything && trigger.atom > 0;
                let is_skipped = instances.get(trigger.instance).1.skips_short_cuts
                    && equality.is_short_cut(fact).unwrap_or(is_short_cut);
                if is_repeat || is_skipped {
                    return Ok(());
                }
                let found = |row: &[TermId]| self.take(trigger.instance, row);
                matcher.with_fact(trigger.instance, (trigger.atom as usize, fact), found)
            })
        };
        match task {
            Task::Subjects(subjects) => subjects.clone().try_for_each(|subject| {
                let subject = TermId(subject as u32);
                let mut edges = facts.store.outgoing(subject).edges.iter();
                edges.try_for_each(|edge| meet([subject, edge.predicate, edge.object], false))
            }),
            Task::Facts(news) => {
                news.iter().try_for_each(|new| meet(new.fact(), new.is_short_cut()))
            }
            Task::Instances(fresh) => fresh.iter().try_for_each(|&instance| {
                matcher.all(instance, &mut |row| self.take(instance, row))
            }),
        }?;
        self.sift()
    }

    #[inline]
    fn take(&mut self, instance: InstanceId, row: &[TermId]) -> Result<bool> {
        let (instances, harvest) = (self.round.instances, &mut self.harvest);
        let rule = instances.get(instance).0;
        match rule.head {
            _ if !instances.is_last(instance) => {
                harvest.advances.push(Advance { from: instance, row: row.into() })
            }
            Head::Fact(atom) => {
                self.batch.push(Conclusion::new(atom.fill(row), rule.is_short_cut, instance));
                if self.batch.len() == BATCH {
                    self.sift()?;
                }
            }
            _ => harvest.clashes.add(rule, row),
        }
        Ok(true)
    }

    /// Keeps those of the batch that are new.
    fn sift(&mut self) -> Result<()> {
        self.round.facts.monitor.check()?;
        self.batch.sort_unstable();
        self.batch.dedup_by(Conclusion::has_fact_of);
        let (mut is_new, kept) = (self.round.facts.sieve(), &mut self.harvest.conclusions);
        kept.extend(self.batch.drain(..).filter(|own| is_new(own.fact())));
        // Repeats from other batches must not fill the memory.
        if kept.len() > 4 * self.sorted + 128 * BATCH { self.tidy() } else { Ok(()) }
    }

    fn tidy(&mut self) -> Result<()> {
        let kept = &mut self.harvest.conclusions;
        kept.sort();
        kept.dedup_by(Conclusion::has_fact_of);
        self.sorted = kept.len();
        kept.get(self.round.room).map_or(Ok(()), |own| Err((self.round.too_many)(own.instance())))
    }
}
