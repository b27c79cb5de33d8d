//! Every result as a row of numbers, and each of their nodes once.

use super::Content;
use super::blocks::{Numbering, bytes, packed, to_json};
use super::labels::written;
use foldhash::HashMap;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::{ROUTE_LENGTH, Remark, Row};
use std::borrow::Cow;

/// The sizes of the blocks.
pub const ROWS: usize = 2_048;
pub const NODES: usize = 2_048;

pub struct Listing {
    pub rows: Vec<Value>,
    pub nodes: Vec<Value>,
    pub files: Vec<String>,
}

/// In columns, which compress better. Each number is the difference from the one before.
#[derive(Serialize, Default)]
struct RowBlock {
    focus: Vec<i64>,
    /// These and the files are counted from 1, and 0 is none.
    value: Vec<i64>,
    file: Vec<i64>,
    line: Vec<i64>,
    part: Vec<i64>,
    wording: Vec<i64>,
    wordings: Vec<Wording>,
}

/// What the rows of one constraint mostly share.
#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
#[serde(rename_all = "camelCase")]
struct Wording {
    message: String,
    is_own: bool,
    path: Option<String>,
    remark: Option<String>,
}

#[derive(Serialize, Default)]
struct NodeBlock<'a> {
    term: Vec<String>,
    label: Vec<Cow<'a, str>>,
    class: Vec<&'a str>,
    /// For a blank node without a label: how another node is named, then the predicates from there.
    route: Vec<Vec<Cow<'a, str>>>,
}

impl Listing {
    pub fn bytes(&self) -> usize {
        self.rows.iter().chain(&self.nodes).map(bytes).sum()
    }
}

pub fn list(content: &Content<'_>) -> Listing {
    let (mut nodes, mut files) = (Vec::new(), Numbering::default());
    // The number of each node, counted from 1. In each later part it is another node.
    let (mut places, mut later) =
        (vec![0_u32; content.overview.universe.count()], HashMap::default());
    let mut number = |part: usize, node: TermId| {
        let place = match part {
            _ if node == TermId::ABSENT => return 0,
            0 => &mut places[node.index()],
            _ => later.entry((part, node)).or_default(),
        };
        if *place == 0 {
            nodes.push((part, node));
            *place = nodes.len() as u32;
        }
        *place as usize
    };
    let numbers = content.rows.iter().map(|row| {
        let (part, file) =
            (row.part_index(), row.location.map_or(0, |own| 1 + files.number(own.file())));
        [number(part, row.finding().focus) - 1, number(part, row.finding().offence.value), file]
    });
    let numbers: Vec<_> = numbers.collect();
    let rows = content.rows.par_chunks(ROWS).zip(numbers.par_chunks(ROWS));
    Listing {
        rows: rows.map(|(rows, numbers)| packed(to_json(&row_block(rows, numbers)))).collect(),
        nodes: nodes
            .par_chunks(NODES)
            .map(|own| packed(to_json(&node_block(content, own))))
            .collect(),
        files: files.items.into_iter().map(str::to_owned).collect(),
    }
}

fn row_block(rows: &[Row<'_>], numbers: &[[usize; 3]]) -> RowBlock {
    let (mut wordings, mut columns, mut last) =
        (Numbering::default(), <[Vec<i64>; 6]>::default(), [0; 6]);
    let mut earlier = None;
    for (row, &[focus, value, file]) in rows.iter().zip(numbers) {
        // Most rows are worded like the one before.
        let kind = match row.finding().offence.remark {
            Remark::None | Remark::Call(_) => Some((row.group, 0)),
            Remark::Count(count) => Some((row.group, count)),
            _ => None,
        };
        let wording = match earlier.filter(|&(own, _)| Some(own) == kind) {
            Some((_, wording)) => wording,
            None => wordings.number(Wording {
                message: row.result.message(),
                is_own: row.has_own_message(),
                path: row.result.path().map(|path| path.to_plain()),
                remark: row.remark(),
            }),
        };
        earlier = kind.map(|kind| (kind, wording));
        let line = row.location.and_then(|own| own.line()).unwrap_or(0) as usize;
        let next = [focus, value, file, line, row.part_index(), wording].map(|own| own as i64);
        (0..6).for_each(|index| columns[index].push(next[index] - last[index]));
        last = next;
    }
    let [focus, value, file, line, part, wording] = columns;
    RowBlock { focus, value, file, line, part, wording, wordings: wordings.items }
}

fn node_block<'a>(content: &'a Content<'_>, nodes: &[(usize, TermId)]) -> NodeBlock<'a> {
    let mut block = NodeBlock::default();
    for &(part, node) in nodes {
        let label = content.labels.of(part, node);
        block.term.push(written(content.overview.universe.term(node)));
        block
            .class
            .push(content.labels.class(node).filter(|_| label.is_empty()).unwrap_or_default());
        block.route.push(if label.is_empty() { route(content, part, node) } else { Vec::new() });
        block.label.push(label);
    }
    block
}

fn route<'a>(content: &'a Content<'_>, part: usize, mut node: TermId) -> Vec<Cow<'a, str>> {
    let universe = content.overview.universe;
    let (mut route, mut label) = (Vec::new(), Cow::Borrowed(""));
    while let Some((subject, predicate)) = content.overview.table.parent(node)
        && label.is_empty()
        && route.len() < ROUTE_LENGTH
    {
        route.push(universe.text(predicate).into());
        (node, label) = (subject, content.labels.of(part, subject));
    }
    if !route.is_empty() {
        let term = if universe.kind_id(node) == KindId::IRI { universe.text(node) } else { "_:" };
        route.extend([content.labels.class(node).unwrap_or_default().into(), label, term.into()]);
    }
    route.reverse();
    route
}
