//! From the rows of one response to a report and fragments, whose blank nodes therefore agree.

use super::rows::Row;
use super::self_test;
use crate::fragment::{Fragment, TripleSet};
use crate::sparql::results::{Branch, RemarkKind};
use foldhash::HashMap;
use oxrdf::Term;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::builder::Builder;
use shapefrag_graph::store::documents::{Document, Origin};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::HasOptions;
use shapefrag_validator::engine::Tally;
use shapefrag_validator::engine::report_of_findings;
use shapefrag_validator::engine::{Finding, Offence, Remark};
use shapefrag_validator::{Report, Result, Validator, Warning};

/// The values of `?part`, which tell the rows apart. A row with `?branch` is a result.
pub mod part {
    pub const WHY: usize = 0;
    pub const FRAGMENT: usize = 1;
    pub const NODE: usize = 2;
    pub const COUNT: usize = 3;
    pub const END: usize = 4;
    /// The data has `sh:shape`.
    pub const CLAIM: usize = 5;
}

#[derive(Default)]
pub struct Answer {
    builder: Builder,
    /// For each triple of the builder, whether it is the fragment's or the why-graph's.
    is_in_fragment: Vec<bool>,
    nodes: Vec<TermId>,
    tally: Tally,
    /// The finding that rows with this branch, way and language add to.
    merged: HashMap<(usize, Vec<TermId>, String), usize>,
    pub has_ended: bool,
    /// What the store got wrong in the last row.
    pub departures: Vec<&'static str>,
    pub warnings: Vec<Warning>,
}

pub struct Finished {
    pub report: Report,
    pub why: Fragment,
    pub fragment: Fragment,
    pub nodes: Vec<Term>,
}

impl Answer {
    /// `None` for a row that the query cannot have given.
    pub fn take(&mut self, row: &Row, branches: &[Branch]) -> Option<()> {
        (!self.has_ended).then_some(())?;
        if let Some(number) = row.number("branch") {
            return self.take_result(row, number, branches.get(number)?);
        }
        match row.number("part")? {
            side @ (part::WHY | part::FRAGMENT) => {
                self.builder.insert(row.triple()?.as_ref());
                self.is_in_fragment.push(side == part::FRAGMENT);
            }
            part::NODE => self.id(row, "node").map(|node| self.nodes.push(node))?,
            part::COUNT => self.tally.focus_nodes = row.number("focusNodes")?,
            part::CLAIM => self.warnings.push(Warning::new(
                "sh:shape in the data is not evaluated at an endpoint, so those targets are not checked",
            )),
            part::END => (self.has_ended, self.departures) = (true, self_test::departures(row)?),
            _ => return None,
        }
        self.builder.check_size(0).ok()
    }

    fn id(&mut self, row: &Row, variable: &str) -> Option<TermId> {
        Some(self.builder.intern(row.get(variable)?.as_ref()))
    }

    fn take_result(&mut self, row: &Row, number: usize, branch: &Branch) -> Option<()> {
        let focus = self.id(row, branch.focus.as_str())?;
        let value = branch
            .value
            .as_ref()
            .map_or(Some(TermId::ABSENT), |value| self.id(row, value.as_str()))?;
        let other = self.id(row, "remark");
        let remark = match branch.remark {
            RemarkKind::None => Remark::None,
            RemarkKind::Count => Remark::Count(other.is_some().into()),
            RemarkKind::Language => Remark::Language(other?),
            RemarkKind::Predicate => Remark::Predicate(other?),
            RemarkKind::Against => Remark::Against(other?),
        };
        if let RemarkKind::Count | RemarkKind::Language = branch.remark {
            let variables =
                ["node".to_owned()].into_iter().chain((1..).map(|depth| format!("x{depth}")));
            let way = variables.take_while(|variable| variable != branch.focus.as_str());
            let way = way
                .map(|variable| self.id(row, &variable))
                .chain([Some(focus)])
                .collect::<Option<_>>()?;
            let language = other
                .filter(|_| branch.remark == RemarkKind::Language)
                .and_then(|other| self.builder.terms.kind(other).language());
            let next = self.tally.findings.len();
            let index = *self
                .merged
                .entry((number, way, language.unwrap_or_default().to_owned()))
                .or_insert(next);
            if let Some(earlier) = self.tally.findings.get_mut(index) {
                if let Remark::Count(count) = &mut earlier.offence.remark {
                    *count += 1;
                }
                return Some(());
            }
        }
        let offence = Offence { value, remark };
        self.tally.findings.push(Finding {
            focus,
            constraint: branch.constraint,
            offence,
            details: Box::default(),
        });
        Some(())
    }

    pub fn finish(mut self, validator: &Validator) -> Result<Finished> {
        let options = validator.options();
        let triples = self.builder.triples.clone();
        self.builder.end_document(Document::new("the endpoint", Origin::Stream(u64::MAX)));
        let graph = self.builder.finish(&options.monitor)?;
        let store = graph.store();
        let nothing = "no focus nodes were checked: no target matches the store's default graph, or the graphs that were named";
        let mut warnings = self.warnings;
        warnings.extend((self.tally.focus_nodes == 0).then(|| Warning::new(nothing)));
        let [why, fragment] = [false, true].map(|side| {
            let own = triples.iter().zip(&self.is_in_fragment).filter(|&(_, &own)| own == side);
            let ids = own.filter_map(|(&[subject, predicate, object], _)| {
                store.values(subject, predicate).position(object)
            });
            let sets = [TripleSet::Sparse(ids.collect())].into_iter();
            TripleSet::union(sets, &options.monitor).map(|triples| Fragment {
                graph: graph.clone(),
                prefixes: options.shapes.prefixes().clone(),
                triples,
                provenance: None,
                warnings: Vec::new(),
            })
        });
        // A store gives its rows in any order.
        let text = |id: TermId| (id != TermId::ABSENT).then(|| store.terms.text(id));
        self.tally.findings.sort_by_key(|finding| {
            (text(finding.focus), finding.constraint, text(finding.offence.value))
        });
        self.nodes.sort_by_key(|&node| text(node));
        let nodes = self.nodes.iter().map(|&node| store.terms.term(node)).collect();
        Ok(Finished {
            report: report_of_findings(options, &graph, self.tally, warnings)?,
            why: why?,
            fragment: fragment?,
            nodes,
        })
    }
}
