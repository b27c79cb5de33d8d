//! Which new triples can give a query new solutions.

use crate::algebra::{Expression, Slot};
use crate::plan::{Join, Operation};
use crate::query::{Function, Query};
use foldhash::HashSet;
use oxrdf::{NamedNode, Term};
use shapefrag_graph::path::PropertyPath;

/// Some predicates, or all.
#[derive(Debug, Clone, Default)]
pub struct Predicates {
    /// Whether it is all.
    pub is_all: bool,
    /// Else these.
    pub iris: HashSet<NamedNode>,
}

/// A triple pattern that every solution matches.
#[derive(Debug, Clone)]
pub struct Seed {
    /// Its position among the parts of the outermost join.
    pub(crate) part: usize,
    /// Its constants.
    pub pattern: [Option<Term>; 3],
}

/// After triples were added, a new solution matches one of them with a seed, unless one of them has
/// a predicate among the others.
#[derive(Debug, Clone, Default)]
pub struct Footprint {
    /// For [`Runner::run_from`](crate::Runner::run_from).
    pub seeds: Vec<Seed>,
    /// What the rest of the query reads.
    pub others: Predicates,
}

impl Predicates {
    /// Adds those that `path` follows.
    pub fn add_path(&mut self, path: &PropertyPath) {
        match path {
            PropertyPath::Predicate(iri) => _ = self.iris.insert(iri.clone()),
            PropertyPath::Negated(_) => self.is_all = true,
            other => other.operands().iter().for_each(|inner| self.add_path(inner)),
        }
    }

    /// Adds all that `query` reads, also through the `functions` that it calls.
    pub fn add_query(&mut self, query: &Query, functions: &[Function]) {
        self.add_join(query, &query.root);
        query.exists.iter().for_each(|exists| self.add_join(query, &exists.join));
        self.add_callees(query, functions);
    }

    fn add_callees(&mut self, query: &Query, functions: &[Function]) {
        let (mut pending, mut seen) = (query.symbols.callees.clone(), HashSet::default());
        while let Some(callee) = pending.pop() {
            if let (true, Ok(body)) = (seen.insert(callee), &functions[callee].body) {
                let joins = body.exists.iter().map(|exists| &exists.join).chain([&body.root]);
                joins.for_each(|join| self.add_join(body, join));
                pending.extend(&body.symbols.callees);
            }
        }
    }

    fn add_join(&mut self, query: &Query, join: &Join) {
        join.parts.iter().for_each(|part| self.add_part(query, join, &part.operation));
    }

    fn add_part(&mut self, query: &Query, join: &Join, operation: &Operation) {
        match operation {
            &Operation::Triple([_, predicate, _]) => match &query.symbols.slots[predicate] {
                Some(Term::NamedNode(iri)) => _ = self.iris.insert(iri.clone()),
                _ => self.is_all = true,
            },
            &Operation::Path(ends, path) => {
                self.add_path(&query.symbols.paths[path]);
                // With two open ends, a walk of no steps starts at every node.
                self.is_all |= !ends.into_iter().any(|end| is_anchored(query, join, end));
            }
            other => other.joins().iter().for_each(|inner| self.add_join(query, inner)),
        }
    }
}

fn is_anchored(query: &Query, join: &Join, slot: Slot) -> bool {
    let is_end = |[subject, _, object]: [Slot; 3]| subject == slot || object == slot;
    slot < query.mandatory
        || query.symbols.slots[slot].is_some()
        || triples(join).any(|(_, slots)| is_end(slots))
}

/// The triple patterns among the parts of `join`, with their positions.
pub(crate) fn triples(join: &Join) -> impl Iterator<Item = (usize, [Slot; 3])> {
    join.parts.iter().enumerate().filter_map(|(index, part)| match part.operation {
        Operation::Triple(slots) => Some((index, slots)),
        _ => None,
    })
}

impl Query {
    /// Its footprint. It has seeds only if they lead to the first given variable.
    pub fn footprint(&self, functions: &[Function]) -> Footprint {
        let has_seeds = self.given > 0 && triples(&self.root).any(|(_, slots)| slots.contains(&0));
        let (mut footprint, mut guards) = (Footprint::default(), Vec::new());
        for (index, part) in self.root.parts.iter().enumerate() {
            match &part.operation {
                Operation::Triple(slots) if has_seeds => {
                    let pattern = slots.map(|slot| self.symbols.slots[slot].clone());
                    footprint.seeds.push(Seed { part: index, pattern });
                }
                // More triples only make such a filter reject more.
                Operation::Filter(Expression::Not(inner))
                    if let Expression::Exists(exists) = **inner
                        && self.exists[exists]
                            .join
                            .parts
                            .iter()
                            .all(|own| !own.reads.is_fragile) =>
                {
                    guards.push(exists)
                }
                other => footprint.others.add_part(self, &self.root, other),
            }
        }
        for (_, exists) in self.exists.iter().enumerate().filter(|own| !guards.contains(&own.0)) {
            footprint.others.add_join(self, &exists.join);
        }
        footprint.others.add_callees(self, functions);
        footprint
    }
}
