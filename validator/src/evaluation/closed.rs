//! `sh:closed`.

use super::Evaluator;
use super::evidence::Sink;
use super::findings::{Offence, Offences, Remark};
use super::program::Program;
use super::verdict::Verdict;
use crate::shapes::algebra::Closure;
use foldhash::{HashMap, HashSet};
use shapefrag_graph::terms::{TermId, Terms};
use std::sync::Arc;

/// For each type that the data has, the predicates that it allows, sorted.
pub type Types = Arc<HashMap<TermId, Box<[TermId]>>>;

pub struct Closed {
    /// Sorted.
    allowed: Box<[TermId]>,
    by_type: Option<Types>,
}

impl Closed {
    pub(super) fn new(closure: &Closure, program: &mut Program<'_>) -> Self {
        let store = program.store;
        // A schema has one table.
        let by_type = closure.by_type.as_ref().map(|table| {
            let rows = table.iter().filter_map(|(class, allowed)| {
                Some((store.terms.find(class)?, store.sorted_ids(allowed)))
            });
            program.types.get_or_insert_with(|| Arc::new(rows.collect())).clone()
        });
        Self { allowed: store.sorted_ids(&closure.allowed), by_type }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn is_closed(
        &mut self,
        closed: &Closed,
        node: TermId,
        offences: Offences<'_>,
    ) -> Verdict {
        let is_listed = |predicate| closed.allowed.binary_search(&predicate).is_ok();
        let Some(by_type) = &closed.by_type else {
            return self.has_only(is_listed, node, offences);
        };
        let types = self.program.store.values(node, self.program.rdf_type);
        let rows: Vec<_> = types.objects().filter_map(|class| by_type.get(&class)).collect();
        let verdict = match rows[..] {
            [row] => self.has_only(
                |own| is_listed(own) || row.binary_search(&own).is_ok(),
                node,
                offences,
            ),
            _ => {
                let all: HashSet<_> = rows.into_iter().flatten().collect();
                self.has_only(|own| is_listed(own) || all.contains(&own), node, offences)
            }
        };
        // A success rests on the types that allow something; a failure on there being no others.
        let holds = verdict == Verdict::True;
        if self.sink.wants(holds) {
            let cited =
                types.iter().filter(|(_, edge)| !holds || by_type.contains_key(&edge.object));
            cited.for_each(|(triple, _)| self.sink.cite(holds, triple));
        }
        verdict
    }

    fn has_only(
        &mut self,
        is_allowed: impl Fn(TermId) -> bool,
        node: TermId,
        mut offences: Offences<'_>,
    ) -> Verdict {
        let outgoing = self.program.store.outgoing(node);
        self.steps += outgoing.edges.len();
        let mut verdict = true;
        for (triple, edge) in outgoing.iter().filter(|(_, edge)| !is_allowed(edge.predicate)) {
            verdict = false;
            if self.sink.wants(false) {
                self.sink.cite(false, triple);
            }
            if let Some(offences) = &mut offences {
                offences.push(Offence {
                    value: edge.object,
                    remark: Remark::Predicate(edge.predicate),
                });
            }
        }
        verdict.into()
    }
}
