//! One report for many files or graphs, each of which is validated alone.

use super::{Report, advice};
use crate::evaluation::findings::{Finding, Remark};
use crate::evaluation::options::Options;
use crate::evaluation::run::{Plan, Tally};
use crate::{Graph, Part, Partition, Result, Warning};
use oxrdf::{GraphName, Literal, Term};
use rayon::prelude::*;
use shapefrag_graph::Progress;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::parts::{Divider, PartGraph, Parts, Piece, within};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::threads::lock;
use std::ops::Range;
use std::sync::Mutex;

/// How one file or graph fared.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartOutcome {
    /// Which one it is.
    pub part: Part,
    /// Whether it has no results, apart from those of an allowed severity.
    pub conforms: bool,
    /// The number of its nodes that some shape was applied to.
    pub focus_nodes: usize,
    /// The indexes of its results in the report.
    pub results: Range<usize>,
    /// The number of its results that a limit leaves out.
    pub omitted: usize,
}

/// Runs `job` on each part of `graph`, on all threads. Returns the report of the tallies, and what
/// else the job gave for each part in it.
pub fn of_parts<T: Send>(
    options: &Options,
    graph: &Graph,
    job: impl Fn(&Plan<'_>, (&PartGraph, &Piece)) -> Result<(Tally, T)> + Sync,
) -> Result<(Report, Vec<T>)> {
    let divider = Divider::new(graph).expect("the caller knows that the graph has parts");
    let (pieces, universe) = (&divider.parts.list, Mutex::new(Universe::new(graph)));
    options.monitor.begin(pieces.len() as u64);
    let run = |index: usize| {
        let part = divider.graph(index, &options.monitor)?;
        let plan = Plan::new(options, &part.graph)?;
        let (mut tally, extra) = job(&plan, (&part, &pieces[index]))?;
        let warnings = advice::doubts(&plan, &tally);
        // Most parts may have nothing for these shapes, so only the first is asked why.
        let idle = (index == 0).then(|| advice::nothing_checked(&plan, &tally)).flatten();
        let in_whole = |id: TermId| match part.ids.get(id.index()) {
            Some(&id) => id,
            None if id == TermId::ABSENT => id,
            None => lock(&universe).intern(&plan.program.universe.term(id)),
        };
        translate(&mut tally.findings, &in_whole);
        tally.census.translate(index, in_whole);
        options.monitor.advance(1);
        Ok((tally, warnings, idle, extra))
    };
    let outcomes: Vec<Result<_>> =
        (0..pieces.len()).into_par_iter().with_max_len(16).map(run).collect();

    let (mut total, mut parts, mut extras) = (Tally::default(), Vec::new(), Vec::new());
    let (mut warnings, mut why_idle) = (Vec::new(), None);
    for (piece, outcome) in pieces.iter().zip(outcomes) {
        let (tally, doubts, idle, extra) = outcome.map_err(|error| within(&piece.name, error))?;
        if total.is_cut_short {
            continue;
        }
        let first = total.findings.len();
        total.findings.extend(tally.findings);
        total.census.absorb(tally.census);
        total.doubt = total.doubt.or(tally.doubt);
        (total.focus_nodes, total.is_cut_short) =
            (total.focus_nodes + tally.focus_nodes, tally.is_cut_short);
        let (part, focus_nodes) = (piece.name.clone(), tally.focus_nodes);
        parts.push(PartOutcome {
            part,
            conforms: false,
            focus_nodes,
            results: first..total.findings.len(),
            omitted: 0,
        });
        extras.push(extra);
        why_idle = why_idle.or(idle);
        // One warning of each kind will do.
        warnings.resize(doubts.len(), None);
        warnings.iter_mut().zip(doubts).for_each(|(own, next)| *own = own.take().or(next));
    }
    if total.findings.len() > options.result_limit {
        return Err(options.too_many_results());
    }
    let empty = || Warning::new("no focus nodes were checked: the data has no triples");
    let idle = (total.focus_nodes == 0).then(|| why_idle.unwrap_or_else(empty));
    let warnings = idle
        .into_iter()
        .chain(warnings.into_iter().flatten())
        .filter(|_| !total.is_cut_short)
        .collect();
    let prefixes = graph.prefixes().clone().and(options.shapes.prefixes());
    let universe = lock(&universe).clone();
    Ok((Report::assemble(options, (universe, prefixes), total, warnings, parts)?, extras))
}

fn translate(findings: &mut [Finding], in_whole: &impl Fn(TermId) -> TermId) {
    for Finding { focus, offence, details, .. } in findings {
        *focus = in_whole(*focus);
        // A value that a query computed has no id yet.
        if !matches!(&offence.remark, Remark::Solution(solution) if solution.value.is_some()) {
            offence.value = in_whole(offence.value);
        }
        if let Remark::Language(term) | Remark::Predicate(term) | Remark::Against(term) =
            &mut offence.remark
        {
            *term = in_whole(*term);
        }
        translate(details, in_whole);
    }
}

impl Report {
    pub(super) fn division(&self) -> Option<&Parts> {
        self.universe.graph.store().parts.as_ref()
    }

    /// What the parts are, as a noun and as a key.
    pub(super) fn part_noun(&self) -> Option<&'static str> {
        self.division().map(|own| if own.partition == Partition::Files { "file" } else { "graph" })
    }

    /// A part for people.
    pub(super) fn show_part(&self, part: &Part) -> String {
        match part {
            Part::Graph(GraphName::NamedNode(name)) => self.prefixes.show(name),
            _ => part.to_string(),
        }
    }
}

/// The name of a graph, or else a literal.
pub(super) fn part_term(part: &Part) -> Term {
    match part {
        Part::Graph(GraphName::NamedNode(name)) => name.clone().into(),
        Part::Graph(GraphName::BlankNode(name)) => name.clone().into(),
        _ => Literal::from(part.name()).into(),
    }
}
