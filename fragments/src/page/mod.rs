//! The report as one self-contained page.
//!
//! The page gets its content as JSON and puts it on the screen as text, so nothing from the data
//! can become markup. The `head` has all that it opens on. The `rows`, their nodes and their
//! `causes` are compressed in blocks, and unpacked when they are looked at.

mod blocks;
mod cause;
mod causes;
mod head;
mod labels;
mod rows;
mod tracer;

use labels::Labels;
use serde_json::json;
use shapefrag_validator::engine::{Options, Overview, Plan, Row};
use shapefrag_validator::{Report, Result};

const PAGE: &str = include_str!("view/page.html");
const STYLE: &str = include_str!("view/page.css");
const SCRIPTS: [&str; 7] = [
    include_str!("view/store.js"),
    include_str!("view/names.js"),
    include_str!("view/drawing.js"),
    include_str!("view/detail.js"),
    include_str!("view/csv.js"),
    include_str!("view/overview.js"),
    include_str!("view/results.js"),
];

/// Causes are added while the page stays below this size, and some in any case.
const PAGE_BYTES: usize = 13_000_000;
const LEAST_CAUSE_BYTES: usize = 1_000_000;

/// All that the parts of a page are made from.
struct Content<'a> {
    report: &'a Report,
    options: &'a Options,
    overview: &'a Overview<'a>,
    rows: Vec<Row<'a>>,
    labels: Labels<'a>,
}

/// `report` is what running `plan` gave. One with parts has no single plan.
pub fn write(report: &Report, options: &Options, plan: Option<&Plan<'_>>) -> Result<String> {
    let overview = &Overview::new(report);
    let labels = Labels::new(overview.universe.graph.clone(), &options.languages);
    let content =
        Content { report, options, overview, rows: overview.table.rows().collect(), labels };
    let listing = rows::list(&content);
    options.monitor.check()?;
    let room = PAGE_BYTES.saturating_sub(listing.bytes()).max(LEAST_CAUSE_BYTES);
    let causes = causes::explain(&content, plan, room)?;
    let head = head::describe(&content, &causes.constraints);
    let data = json!({
        "head": head, "files": listing.files, "rows": listing.rows, "nodes": listing.nodes,
        "causes": causes.of_rows, "examples": causes.of_examples,
        "sizes": { "rows": rows::ROWS, "nodes": rows::NODES, "causes": causes::CAUSES },
    });
    let summary = report.summary().replace('&', "&amp;").replace('<', "&lt;");
    let page = PAGE
        .replace("/*STYLE*/", STYLE)
        .replace("/*SCRIPT*/", &SCRIPTS.join("\n"))
        .replace("/*SUMMARY*/", &summary);
    Ok(page.replacen("/*DATA*/", &data.to_string().replace('<', "\\u003c"), 1))
}
