//! RDFS and OWL 2 RL: the rules of `tables.rs`, in rounds. Each round matches them against what
//! the last one added.

mod clashes;
mod equality;
mod facts;
mod instances;
mod lists;
mod literals;
mod matcher;
mod names;
mod round;
mod rule;
mod tables;
#[cfg(test)]
mod tests;

use crate::store::derivations::{Derivations, Fact, GroundsId};
use crate::store::growth::{Growth, Regime};
use crate::store::growth_of_parts::infer_each;
use crate::store::{Graph, HasStore, Store};
use crate::terms::{TermId, Terms, customary_prefixes};
use crate::{Monitor, Result, Warning};
use clashes::Inconsistencies;
use equality::Equality;
use facts::Facts;
use foldhash::HashMap;
use instances::{InstanceId, Instances, Triggers};
use matcher::Matcher;
use names::Names;
use round::{Conclusion, Harvest, News, Round};
use rule::{Rule, UNBOUND};

/// `graph`, or each of its parts, with what RDFS entails.
pub(crate) fn with_rdfs(graph: Graph, monitor: &Monitor) -> Result<Graph> {
    let regime = Regime { rdfs: true, ..Regime::default() };
    infer_each(graph, regime, monitor, |graph| {
        let mut growth = Growth::new(graph, false, usize::MAX);
        Entailer::new(regime, &mut growth).close(&mut growth, monitor)?;
        Ok(growth.finish(regime, Vec::new()))
    })
}

/// Keeps a growing graph closed under RDFS, OWL 2 RL or both.
pub struct Entailer {
    names: Names,
    instances: Instances,
    /// Those of the instances that leave another, and those of the ones that conclude.
    advancing: Triggers,
    concluding: Triggers,
    /// The instances before this one have been matched against all facts.
    matched: InstanceId,
    /// The rule that types literals.
    literal_types: Option<InstanceId>,
    equality: Equality,
    inconsistencies: Inconsistencies,
    /// The facts that the graph does not get, in ascending order.
    hidden: Vec<Fact>,
    /// How many of the graph's added triples the rules have seen, once they have seen any.
    seen: Option<usize>,
    list_grounds: HashMap<TermId, GroundsId>,
}

impl Entailer {
    /// An entailer for the graph of `growth`, which gets the terms that the rules name.
    pub fn new(regime: Regime, growth: &mut Growth) -> Self {
        let tables = [
            (regime.owl, tables::OWL),
            (regime.rdfs && !regime.owl, tables::RDFS),
            (regime.rdfs, tables::RDFS_ALONE),
        ];
        let lines = tables.into_iter().filter(|own| own.0).flat_map(|own| own.1.lines());
        let mut instances = Instances::default();
        let (names, literal_types) = growth.with_terms(|terms| {
            let mut start = |line| instances.start(Rule::parse(line, terms));
            let literal_types = regime.owl.then(|| start(tables::LITERAL_TYPES));
            lines.filter(|line| !line.is_empty()).for_each(|line| _ = start(line));
            (Names::new(terms, regime.owl), literal_types)
        });
        Self {
            equality: Equality::new(names.same_as),
            names,
            instances,
            advancing: Triggers::default(),
            concluding: Triggers::default(),
            matched: literal_types.map_or(0, |own| own + 1),
            literal_types,
            inconsistencies: Inconsistencies::default(),
            hidden: Vec::new(),
            seen: None,
            list_grounds: HashMap::default(),
        }
    }

    /// Adds all that follows from the triples which the graph has gained since the last call.
    pub fn close(&mut self, growth: &mut Growth, monitor: &Monitor) -> Result<()> {
        if self.seen == Some(growth.added().len()) {
            return Ok(());
        }
        let mut derivations = growth.derivations.take();
        let added = self.entail(growth, derivations.as_mut(), monitor)?;
        growth.derivations = derivations;
        let (mut added, store) = (added, growth.graph().store());
        self.hidden = added.extract_if(.., |fact| self.names.hides(*fact, &store.terms)).collect();
        growth.add(added);
        self.seen = Some(growth.added().len());
        Ok(())
    }

    /// The inconsistencies, and the axioms that could not be used.
    pub fn warnings(&self, store: &Store) -> Vec<Warning> {
        let prefixes = store.prefixes.clone().and(&customary_prefixes());
        let mut warnings = self.inconsistencies.warnings(store, &prefixes, &self.equality);
        warnings.extend(self.instances.waiting.first().map(|advance| {
            let stage = self.instances.get(advance.from).1;
            let axiom = stage.atoms[stage.atoms.len() - 1].fill(&advance.row);
            let shown = clashes::show(axiom, store, &prefixes);
            let message = format!("an OWL axiom is not used, since its list is broken: {shown} .");
            Warning::new(message).at(store.documents.locate(&[axiom.map(Some)]).remove(0))
        }));
        warnings
    }

    /// All facts that the store lacks, in ascending order.
    fn entail(
        &mut self,
        growth: &Growth,
        mut derivations: Option<&mut Derivations>,
        monitor: &Monitor,
    ) -> Result<Vec<Fact>> {
        let store = growth.graph().store();
        let mut facts = Facts::new(store, std::mem::take(&mut self.hidden), monitor);
        let unseen = self.seen.map_or(&[][..], |seen| &growth.added()[seen..]);
        let mut news = News {
            is_everything: self.seen.is_none(),
            facts: unseen.iter().map(|&fact| Conclusion::new(fact, false, 0)).collect(),
        };
        if news.is_everything && self.names.same_as != UNBOUND {
            let ids = store.by_predicate(monitor)?.triples(self.names.same_as);
            self.equality.note(store.triples(ids.iter().copied()));
        }
        let mut conclusions = self.typed_literals(&facts)?;
        loop {
            if let Some(derivations) = &mut derivations {
                self.record(&conclusions, &facts, derivations)?;
            }
            facts.add(conclusions.iter().map(|own| own.fact()).collect());
            if news.facts.is_empty() {
                news.facts = conclusions
            } else {
                news.facts.extend(conclusions)
            }
            if news.facts.is_empty() && !news.is_everything {
                return Ok(facts.into_added());
            }
            self.equality.note(news.facts.iter().map(|own| own.fact()));
            conclusions = self.round(&facts, &std::mem::take(&mut news), growth)?;
        }
    }

    /// Takes the instances as far as the `news` let them go, and then draws their conclusions.
    fn round(
        &mut self,
        facts: &Facts<'_>,
        news: &News,
        growth: &Growth,
    ) -> Result<Vec<Conclusion>> {
        let (mut advances, mut fresh) = (Vec::new(), Vec::new());
        let links = [self.names.first, self.names.rest];
        if news.facts.iter().any(|own| links.contains(&own.fact()[1])) {
            advances = self.instances.take_waiting();
        }
        if !news.is_everything {
            advances.extend(self.run(facts, growth, &self.advancing, news, &[])?.advances);
        }
        loop {
            self.instances.admit(advances, facts, &self.names)?;
            let new = std::mem::replace(&mut self.matched, self.instances.count())..self.matched;
            let (last, others): (Vec<_>, Vec<_>) = new.partition(|&id| self.instances.is_last(id));
            fresh.extend(last);
            if others.is_empty() {
                break;
            }
            others.iter().for_each(|&id| self.advancing.add(id, &self.instances));
            // A scan of everything needs no index.
            let harvest = if news.is_everything {
                let mut triggers = Triggers::default();
                others.iter().for_each(|&id| triggers.add(id, &self.instances));
                self.run(facts, growth, &triggers, news, &[])
            } else {
                self.run(facts, growth, &Triggers::default(), &News::default(), &others)
            };
            advances = harvest?.advances;
        }
        if news.is_everything {
            let has_atoms = |id: &mut InstanceId| !self.instances.get(*id).1.atoms.is_empty();
            let scanned = fresh.extract_if(.., has_atoms);
            scanned.for_each(|id| self.concluding.add(id, &self.instances));
        }
        let harvest = self.run(facts, growth, &self.concluding, news, &fresh)?;
        fresh.iter().for_each(|&id| self.concluding.add(id, &self.instances));
        // A fact about a literal says nothing of where that stands, so its premises are shown.
        let mut matcher = Matcher::new(facts, &self.instances);
        self.inconsistencies.add(harvest.clashes, |fact| {
            let is_about_literal = facts.store.terms.kind_id(fact[0]).is_literal();
            let found = news.facts.binary_search_by_key(&fact, |own| own.fact()).ok();
            match found.filter(|_| is_about_literal) {
                Some(index) => Ok(matcher.premises(news.facts[index].instance(), fact)?.0),
                None => Ok(vec![fact]),
            }
        })?;
        Ok(harvest.conclusions)
    }

    fn run(
        &self,
        facts: &Facts<'_>,
        growth: &Growth,
        triggers: &Triggers,
        news: &News,
        fresh: &[InstanceId],
    ) -> Result<Harvest> {
        let Self { instances, equality, .. } = self;
        let too_many = &|id| growth.too_many(&format!("the rule {}", instances.get(id).0.name));
        let room = growth.room().saturating_sub(facts.added());
        Round { facts, instances, equality, room, too_many }.run(triggers, news, fresh)
    }

    /// That each literal is of its datatypes, as far as an axiom can ask.
    fn typed_literals(&self, facts: &Facts<'_>) -> Result<Vec<Conclusion>> {
        let Some(instance) = self.literal_types else { return Ok(Vec::new()) };
        let (store, mut datatypes) = (facts.store, Vec::new());
        for link in self.names.class_links {
            facts.each([UNBOUND, link, UNBOUND], &mut |[subject, _, object]| {
                let is_datatype = |term: &TermId| literals::is_datatype(*term, &store.terms);
                datatypes.extend([subject, object].into_iter().filter(is_datatype));
                Ok(true)
            })?;
        }
        datatypes.sort_unstable();
        datatypes.dedup();
        let (mut conclusions, mut is_new) = (Vec::new(), facts.sieve());
        for literal in store.term_ids().filter(|&id| store.terms.kind_id(id).is_literal()) {
            facts.monitor.check()?;
            for &datatype in &datatypes {
                let fact = [literal, self.names.rdf_type, datatype];
                if literals::has_value(datatype, literal, &store.terms) == Some(true)
                    && is_new(fact)
                {
                    conclusions.push(Conclusion::new(fact, false, instance));
                }
            }
        }
        Ok(conclusions)
    }

    /// Finds the premises of each conclusion again, among the `facts` that were there before it.
    /// So a run without derivations keeps nothing for them.
    fn record(
        &mut self,
        conclusions: &[Conclusion],
        facts: &Facts<'_>,
        derivations: &mut Derivations,
    ) -> Result<()> {
        let mut matcher = Matcher::new(facts, &self.instances);
        for conclusion in conclusions {
            let (rule, fact) = (self.instances.get(conclusion.instance()).0, conclusion.fact());
            let (premises, list) = matcher.premises(conclusion.instance(), fact)?;
            let list = list.map(|head| {
                let triples = self.instances.lists[&head].triples.iter().copied();
                let add = || derivations.add_grounds(&rule.name, triples, None);
                *self.list_grounds.entry(head).or_insert_with(add)
            });
            let grounds = derivations.add_grounds(&rule.name, premises, list);
            derivations.conclude(fact, grounds);
        }
        Ok(())
    }
}
