//! Choosing the results whose causes and source lines the page holds, and finding those.

use super::Content;
use super::blocks::{bytes, packed, to_json};
use super::tracer::{Setting, Subject, Tracer};
use foldhash::HashSet;
use rayon::prelude::*;
use serde_json::Value;
use shapefrag_graph::read::excerpts::{Excerpt, Request, excerpts};
use shapefrag_graph::store::parts::Divider;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::algebra::{ConstraintId, ShapeId};
use shapefrag_validator::engine::{HasSchema, Plan, Remark, Row, shares};
use shapefrag_validator::{PropertyPath, Result};
use std::collections::BTreeMap;

/// The size of a block. The first of each group also has the lines around each source line.
pub const CAUSES: usize = 200;
const CONTEXT_LINES: u64 = 2;
/// So many results are explained, some of every group; and the examples of so many shapes.
const EXPLAINED: usize = 60_000;
const SHAPES_WITH_EXAMPLES: usize = 200;

pub struct Causes {
    /// For each group, blocks with the cause and the excerpt of its first results.
    pub of_rows: Vec<Vec<Value>>,
    /// For each shape, a block with those of some nodes that conform.
    pub of_examples: Vec<Value>,
    /// Those that they name.
    pub constraints: HashSet<ConstraintId>,
}

#[derive(Clone, Copy)]
enum Topic<'a> {
    Row(&'a Row<'a>),
    Example(ShapeId, usize, TermId),
}

/// The blocks of the rows take at most `room` bytes.
pub fn explain(content: &Content<'_>, plan: Option<&Plan<'_>>, room: usize) -> Result<Causes> {
    let sizes: Vec<_> = content.overview.table.groups.iter().map(|own| own.results.len()).collect();
    let (shares, mut rest, mut rows) = (shares(&sizes, EXPLAINED), &content.rows[..], Vec::new());
    for (&size, &share) in sizes.iter().zip(&shares) {
        rows.extend(rest[..share].iter().enumerate());
        rest = &rest[size..];
    }
    let shapes = content.overview.shapes.iter().take(SHAPES_WITH_EXAMPLES);
    let examples = shapes.clone().flat_map(|own| {
        own.checked.examples.iter().map(|&(part, node)| Topic::Example(own.shape, part, node))
    });
    let topics: Vec<_> = rows.iter().map(|own| Topic::Row(own.1)).chain(examples).collect();
    let (traced, lines) =
        rayon::join(|| trace_all(content, plan, &topics), || source_lines(content, &rows));
    let (texts, constraints) = traced?;

    let mut rest = &texts[rows.len()..];
    let of_examples = shapes.map(|own| {
        let texts = rest.split_off(..own.checked.examples.len()).unwrap_or_default();
        packed(format!("[{}]", texts.join(",")))
    });
    let of_examples = of_examples.collect();
    let (mut spans, mut start) = (Vec::new(), 0);
    for (group, &share) in shares.iter().enumerate() {
        let starts = (start..start + share).step_by(CAUSES).enumerate();
        spans.extend(
            starts.map(|(rank, own)| (rank, group, own..(own + CAUSES).min(start + share))),
        );
        start += share;
    }
    spans.sort_by_key(|own| own.0);
    let blocks = spans.into_par_iter().map(|(_, group, span)| {
        (group, packed(format!("[[{}],{}]", texts[span.clone()].join(","), to_json(&&lines[span]))))
    });
    let (mut of_rows, mut used) = (vec![Vec::new(); sizes.len()], 0);
    for (group, block) in blocks.collect::<Vec<_>>() {
        used += bytes(&block);
        of_rows[group].extend((used <= room).then_some(block));
    }
    Ok(Causes { of_rows, of_examples, constraints })
}

/// `rows` come with their places in their groups.
fn source_lines(content: &Content<'_>, rows: &[(usize, &Row<'_>)]) -> Vec<Excerpt> {
    let (universe, schema) = (content.overview.universe, content.options.shapes.schema());
    let request = |&(place, row): &(usize, &'_ Row<'_>)| {
        let finding = row.finding();
        let path = schema[schema[finding.constraint].shape].path;
        let word = match (finding.offence.value, &schema[path]) {
            (TermId::ABSENT, PropertyPath::Predicate(iri))
                if !matches!(finding.offence.remark, Remark::Count(0)) =>
            {
                iri.as_str()
            }
            (TermId::ABSENT, _) => universe.text(finding.focus),
            (value, _) => universe.text(value),
        };
        (word, if place < CAUSES { CONTEXT_LINES } else { 0 })
    };
    let requests = rows.iter().filter_map(|own| {
        let (word, context) = request(own);
        Some(Request { location: own.1.location?, word, context })
    });
    let mut found =
        excerpts(&universe.graph, &requests.collect::<Vec<_>>(), &content.options.monitor)
            .into_iter();
    rows.iter().map(|own| own.1.location.and_then(|_| found.next()).unwrap_or_default()).collect()
}

type Traced = (Vec<String>, HashSet<ConstraintId>);

/// The cause of each topic as JSON.
fn trace_all(
    content: &Content<'_>,
    plan: Option<&Plan<'_>>,
    topics: &[Topic<'_>],
) -> Result<Traced> {
    let whole = content.overview.universe;
    if let Some(plan) = plan {
        // A tracer remembers the nodes that many share, so each thread keeps to a few.
        let share = topics.len().div_ceil(4 * rayon::current_num_threads()).max(CAUSES);
        let traced = topics.par_chunks(share).map(|topics| {
            let in_plan = |id: TermId| {
                if id.index() < plan.program.universe.count() { id } else { TermId::ABSENT }
            };
            trace(
                plan,
                topics.iter().copied(),
                &in_plan,
                Setting { labels: &content.labels, part: None },
            )
        });
        let (texts, constraints): (Vec<_>, Vec<_>) =
            traced.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        return Ok((
            texts.into_iter().flatten().collect(),
            constraints.into_iter().flatten().collect(),
        ));
    }
    let divider = Divider::new(&whole.graph).expect("a report without a plan has parts");
    let mut by_part = BTreeMap::<_, Vec<_>>::new();
    for (index, topic) in topics.iter().enumerate() {
        let part = match *topic {
            Topic::Row(row) => row.part_index(),
            Topic::Example(_, part, _) => part,
        };
        by_part.entry(part).or_default().push(index);
    }
    let traced = by_part.par_iter().map(|(&number, indexes)| {
        let part = divider.graph(number, &content.options.monitor)?;
        let plan = Plan::new(content.options, &part.graph)?;
        let in_plan = |id| {
            let term = (id != TermId::ABSENT).then(|| whole.term(id));
            term.and_then(|term| plan.program.universe.find(&term)).unwrap_or(TermId::ABSENT)
        };
        let setting = Setting { labels: &content.labels, part: Some((number, &part)) };
        trace(&plan, indexes.iter().map(|&index| topics[index]), &in_plan, setting)
    });
    let (mut texts, mut constraints) = (vec![String::new(); topics.len()], HashSet::default());
    for (indexes, (own, named)) in by_part.values().zip(traced.collect::<Result<Vec<_>>>()?) {
        indexes.iter().zip(own).for_each(|(&index, text)| texts[index] = text);
        constraints.extend(named);
    }
    Ok((texts, constraints))
}

/// `in_plan` gives the plan's id for one of the report. A value that a query computed has none.
fn trace<'a>(
    plan: &'a Plan<'a>,
    topics: impl Iterator<Item = Topic<'a>>,
    in_plan: &dyn Fn(TermId) -> TermId,
    setting: Setting<'a>,
) -> Result<Traced> {
    let (mut tracer, mut texts) = (Tracer::new(plan, setting), Vec::new());
    for topic in topics {
        plan.options.monitor.check()?;
        let subject = match topic {
            Topic::Example(shape, _, node) => Subject::Success(shape, in_plan(node)),
            Topic::Row(row) => {
                let finding = row.finding();
                let remark = match finding.offence.remark {
                    Remark::Language(term) => Remark::Language(in_plan(term)),
                    Remark::Predicate(term) => Remark::Predicate(in_plan(term)),
                    Remark::Against(term) => Remark::Against(in_plan(term)),
                    _ => Remark::None,
                };
                let [focus, value] = [finding.focus, finding.offence.value].map(in_plan);
                Subject::Failure { constraint: finding.constraint, focus, value, remark }
            }
        };
        texts.push(match subject {
            // A target query has made up this node, and makes up another each time.
            Subject::Success(_, TermId::ABSENT)
            | Subject::Failure { focus: TermId::ABSENT, .. } => "null".to_owned(),
            _ => to_json(&tracer.trace(&subject)?),
        });
    }
    Ok((texts, tracer.constraints))
}
