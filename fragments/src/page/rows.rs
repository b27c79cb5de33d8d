//! Every result as a row of numbers, and each of their nodes once.

use super::Content;
use super::blocks::{Numbering, bytes, packed, to_json};
use super::labels::written;
use oxrdf::vocab::rdf;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::Value;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::{Remark, Row};

/// The sizes of the blocks.
pub const ROWS: usize = 2_048;
pub const NODES: usize = 2_048;
/// A blank node is traced back over at most so many triples.
const ROUTE_LENGTH: usize = 4;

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
    label: Vec<&'a str>,
    /// For a blank node: the term and label of a node that people can find, then the predicates
    /// from there. A blank node without a label gives its type.
    route: Vec<Vec<&'a str>>,
}

impl Listing {
    pub fn bytes(&self) -> usize {
        self.rows.iter().chain(&self.nodes).map(bytes).sum()
    }
}

pub fn list(content: &Content<'_>) -> Listing {
    let (mut nodes, mut files) = (Numbering::default(), Numbering::default());
    let mut numbers = Vec::with_capacity(content.rows.len());
    for row in &content.rows {
        let (focus, value) = (row.finding().focus, row.finding().offence.value);
        let focus = nodes.number(focus);
        let value = if value == TermId::ABSENT { 0 } else { 1 + nodes.number(value) };
        numbers.push([focus, value, row.location.map_or(0, |own| 1 + files.number(own.file()))]);
    }
    let rows = content.rows.par_chunks(ROWS).zip(numbers.par_chunks(ROWS));
    Listing {
        rows: rows.map(|(rows, numbers)| packed(to_json(&row_block(rows, numbers)))).collect(),
        nodes: nodes
            .items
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
        let is_plain = matches!(row.finding().offence.remark, Remark::None);
        let wording = match earlier.filter(|&(group, _)| is_plain && group == row.group) {
            Some((_, wording)) => wording,
            None => wordings.number(Wording {
                message: row.result.message(),
                is_own: row.has_own_message(),
                path: row.result.path().map(|path| path.to_plain()),
                remark: row.remark(),
            }),
        };
        earlier = is_plain.then_some((row.group, wording));
        let line = row.location.and_then(|own| own.line()).unwrap_or(0) as usize;
        let next = [focus, value, file, line, row.part_index(), wording].map(|own| own as i64);
        (0..6).for_each(|index| columns[index].push(next[index] - last[index]));
        last = next;
    }
    let [focus, value, file, line, part, wording] = columns;
    RowBlock { focus, value, file, line, part, wording, wordings: wordings.items }
}

fn node_block<'a>(content: &'a Content<'_>, nodes: &[TermId]) -> NodeBlock<'a> {
    let mut block = NodeBlock::default();
    for &node in nodes {
        block.term.push(written(content.overview.universe.term(node)));
        block.label.push(content.labels.of(node).unwrap_or_default());
        block.route.push(route(content, node));
    }
    block
}

fn route<'a>(content: &'a Content<'_>, mut node: TermId) -> Vec<&'a str> {
    let (universe, store) = (content.overview.universe, content.overview.universe.graph.store());
    let is_unnamed =
        |node| universe.kind_id(node) == KindId::BLANK && content.labels.of(node).is_none();
    let mut route = Vec::new();
    if !is_unnamed(node) {
        return route;
    }
    while let Some((subject, predicate)) = content.overview.table.parent(node)
        && is_unnamed(node)
        && route.len() < ROUTE_LENGTH
    {
        route.push(universe.text(predicate));
        node = subject;
    }
    let class =
        || store.values(node, store.id(rdf::TYPE)).objects().next().filter(|_| is_unnamed(node));
    let iri = Some(class().unwrap_or(node)).filter(|&own| universe.kind_id(own) == KindId::IRI);
    route.extend([
        content.labels.of(node).unwrap_or_default(),
        iri.map_or("_:", |own| universe.text(own)),
    ]);
    route.reverse();
    route
}
