//! The report as one self-contained page.
//!
//! The page gets its content as JSON and puts it on the screen as text, so nothing from the data
//! can become markup. Explanations are compressed in blocks, and unpacked when a node is opened.

mod nodes;
mod sample;

pub use nodes::explain_part;

use oxrdf::Term;
use serde_json::{Value, json};
use shapefrag_validator::engine::algebra::ShapeId;
use shapefrag_validator::engine::{Plan, Row, Table};
use shapefrag_validator::{Report, Result};
use std::collections::HashMap;
use std::convert::Infallible;
use std::hash::Hash;

const PAGE: &str = include_str!("page.html");

/// `report` is what running `plan` gave.
pub fn write(report: &Report, plan: &Plan<'_>) -> Result<String> {
    compose(report, |failing| {
        let failing: Vec<_> = failing.iter().map(|&(row, shape)| (row.focus_id(), shape)).collect();
        nodes::explain(plan, &failing)
    })
}

/// The page of a report with parts. `explained` has what [`explain_part`] gave for each.
pub fn write_parts(report: &Report, explained: Vec<HashMap<Term, Value>>) -> String {
    let Ok(page) = compose::<Infallible>(report, |failing| {
        let found = |(row, _): &(&Row<'_>, _)| {
            explained[row.part_index()].get(&row.result.focus_node()).cloned()
        };
        Ok(nodes::Nodes::of_failing(&failing.iter().map(found).collect::<Vec<_>>()))
    });
    page
}

/// `explain` gets the first row of each node with results, and the shape of that.
fn compose<E>(
    report: &Report,
    explain: impl FnOnce(&[(&Row<'_>, ShapeId)]) -> Result<nodes::Nodes, E>,
) -> Result<String, E> {
    let table = Table::new(report);
    let (mut texts, mut failing, mut names) =
        (Numbering::default(), Numbering::default(), Vec::new());
    let (rows, mut firsts, mut results) =
        (table.rows().collect::<Vec<_>>(), Vec::new(), Vec::new());
    for row in &rows {
        let node = failing.number((row.part_index(), row.focus_id()));
        if node == names.len() {
            names.push(table.focus_name(row));
            firsts.push((row, table.groups[row.group].shape_id()));
        }
        let file = row.location.map(|location| location.file().to_owned());
        let cells = [row.path(), row.value(), Some(row.result.message()), file]
            .map(|text| texts.number(text.unwrap_or_default()));
        let line = row.location.and_then(|location| location.line()).unwrap_or(0) as usize;
        results.push([row.group, node, cells[0], cells[1], cells[2], cells[3], line]);
    }
    let nodes = explain(&firsts)?;
    let groups = table.groups.iter().map(|group| {
        json!({
            "severity": group.severity(), "level": group.level() as u8, "component": group.component(),
            "shape": group.shape(), "description": group.description(), "count": group.results.len(),
        })
    });
    let head = json!({
        "conforms": report.conforms(), "summary": report.summary(), "groups": groups.collect::<Vec<Value>>(),
        "conforming": nodes.conforming, "blockSize": nodes::BLOCK,
    });
    let parts = (head, results, names, texts.items, nodes.blocks);
    let data = serde_json::to_string(&parts).expect("its keys are text").replace('<', "\\u003c");
    let page = PAGE
        .replace("/*STYLE*/", include_str!("page.css"))
        .replace("/*SCRIPT*/", include_str!("page.js"));
    Ok(page.replacen("/*DATA*/", &data, 1))
}

/// Numbers items in the order in which they first come.
#[derive(Default)]
struct Numbering<T> {
    items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}
