//! Adding what the rules of a stage gave to the graph, in an order that the threads do not change.

use super::passes::blame;
use crate::Result;
use crate::shapes::Schema;
use crate::shapes::rules::Rule;
use foldhash::{HashMap, HashSet};
use oxrdf::{Term, TermRef};
use rayon::prelude::*;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::derivations::{Derivations, Fact};
use shapefrag_graph::store::growth::Growth;
use shapefrag_graph::terms::dictionary::{Parts, triple_text};
use shapefrag_graph::terms::kind::{Kind, KindId};
use shapefrag_graph::terms::{Dictionary, TermId, Terms};
use std::sync::Arc;

/// So many bytes of new text count as a triple towards the limit.
const BYTES_FOR_A_TRIPLE: usize = 100;

/// A solution for which a rule has invented terms: its fingerprint, the rule, and its number among
/// those with that fingerprint.
pub type Invention = (u128, u32, u32);
pub type Fired = HashSet<Invention>;

/// What one job gave.
#[derive(Default)]
pub struct Yield {
    pub rule: usize,
    pub solutions: usize,
    /// An id past those of the graph is an index into `terms`.
    pub triples: Vec<Fact>,
    /// Each with the run of a query that computed it, within which a blank node's label holds.
    pub terms: Vec<(Term, usize)>,
    pub fired: Vec<Invention>,
    /// Present if derivations are recorded.
    pub uses: Vec<Use>,
    /// Why the rule applied to each focus node.
    pub grounds: HashMap<TermId, Vec<Fact>>,
}

/// One solution that gave something new.
pub struct Use {
    pub focus: TermId,
    /// Where its triples end. They start where those before it end.
    pub end: usize,
    pub premises: Vec<Fact>,
}

impl Yield {
    pub fn of(rule: usize) -> Self {
        Self { rule, ..Self::default() }
    }

    /// Whether it has triples that no use accounts for.
    pub fn has_unexplained(&self) -> bool {
        self.triples.len() > self.uses.last().map_or(0, |last| last.end)
    }

    /// Gives those triples their premises.
    pub fn explain(&mut self, focus: TermId, premises: Vec<Fact>) {
        self.uses.push(Use { focus, end: self.triples.len(), premises });
    }

    /// What a new term counts for, besides its triple.
    pub fn weight_of(term: &Term) -> usize {
        match Parts::of(term.as_ref()) {
            Parts::Simple(_, text) => text.len() / BYTES_FOR_A_TRIPLE,
            Parts::Triple(_) => 1,
        }
    }
}

pub struct Gains {
    pub fired: Fired,
    /// The last rule of this pass that made a new term.
    pub inventor: Option<usize>,
    /// Of each rule, if derivations are recorded.
    names: Vec<Arc<str>>,
    new_bytes: usize,
}

impl Gains {
    pub fn new(schema: &Schema, records: bool) -> Self {
        let rules = if records { &schema.inference.rules[..] } else { &[] };
        let name = |(rule, location): (&Rule, _)| match (rule.label(schema), location) {
            (label, Some(location)) => format!("{label} ({location})").into(),
            (label, None) => label.into(),
        };
        let names = rules.iter().zip(Rule::locate(rules, schema)).map(name).collect();
        Self { fired: Fired::default(), inventor: None, names, new_bytes: 0 }
    }

    pub fn add(&mut self, yields: Vec<Yield>, schema: &Schema, growth: &mut Growth) -> Result<()> {
        let (mut all, mut derivations) = (Vec::new(), growth.derivations.take());
        let (stored, mut counts) = (growth.graph().store().terms.count(), HashMap::default());
        growth.with_terms(|terms| {
            for gained in yields {
                let before = (terms.count(), terms.text_bytes(), all.len());
                self.take(&gained, Interner::new(terms, stored), derivations.as_mut(), &mut all);
                self.inventor = (terms.count() > before.0).then_some(gained.rule).or(self.inventor);
                self.new_bytes += terms.text_bytes() - before.1;
                *counts.entry(gained.rule).or_insert(0) += all.len() - before.2;
            }
        });
        growth.derivations = derivations;
        if all.len() > 1 << 16 {
            all.par_sort()
        } else {
            all.sort()
        }
        all.dedup();
        if all.len() > growth.room() || self.new_bytes / BYTES_FOR_A_TRIPLE > growth.limit() {
            let (rule, _) =
                counts.into_iter().max_by_key(|&(rule, count)| (count, rule)).unwrap_or_default();
            return Err(blame(schema, rule, |rule| growth.too_many(rule)));
        }
        growth.add(all);
        Ok(())
    }

    fn take(
        &mut self,
        gained: &Yield,
        mut interner: Interner<'_>,
        derivations: Option<&mut Derivations>,
        all: &mut Vec<Fact>,
    ) {
        let first = all.len();
        all.extend(gained.triples.iter().map(|triple| triple.map(|id| interner.id(id, gained))));
        self.fired.extend(&gained.fired);
        let Some(derivations) = derivations else { return };
        let (name, mut start, mut of_focus) = (&self.names[gained.rule], first, HashMap::default());
        for Use { focus, end, premises } in &gained.uses {
            let add = || derivations.add_grounds(name, gained.grounds[focus].iter().copied(), None);
            let shared = *of_focus.entry(focus).or_insert_with(add);
            let grounds = derivations.add_grounds(name, premises.iter().copied(), Some(shared));
            let triples = &all[std::mem::replace(&mut start, first + end)..first + end];
            triples.iter().for_each(|&triple| derivations.conclude(triple, grounds));
        }
    }
}

/// Gives ids to the computed terms of one yield.
struct Interner<'a> {
    terms: &'a mut Dictionary,
    /// The number of terms that the rules saw.
    stored: usize,
    blank_nodes: HashMap<(usize, String), TermId>,
}

impl<'a> Interner<'a> {
    fn new(terms: &'a mut Dictionary, stored: usize) -> Self {
        Self { terms, stored, blank_nodes: HashMap::default() }
    }

    #[inline]
    fn id(&mut self, id: TermId, gained: &Yield) -> TermId {
        match id.index().checked_sub(self.stored).map(|index| &gained.terms[index]) {
            Some((term, run)) => self.intern(term.as_ref(), *run),
            None => id,
        }
    }

    fn intern(&mut self, term: TermRef<'_>, run: usize) -> TermId {
        match Parts::of(term) {
            // Inside a triple term it may be one of the graph's.
            Parts::Simple(Kind::Blank, label) => self.terms.find(term).unwrap_or_else(|| {
                *self
                    .blank_nodes
                    .entry((run, label.to_owned()))
                    .or_insert_with(|| self.terms.mint())
            }),
            Parts::Simple(kind, text) => {
                let kind = self.terms.kinds.intern(kind);
                self.terms.intern(kind, text)
            }
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.intern(part, run));
                self.terms.intern(KindId::TRIPLE, &triple_text(parts))
            }
        }
    }
}
