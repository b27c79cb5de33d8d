//! The report as SARIF 2.1.0, within what GitHub takes: a rule for each constraint with results.

use super::anchors::Anchors;
use super::groups::{Group, groups};
use super::rule_ids::{fingerprint, rule_ids};
use super::table::{Row, Table};
use super::{Report, listing};
use crate::shapes::HasSchema;
use crate::{Location, Warning};
use serde_json::{Value, json};
use shapefrag_graph::terms::text::plain;
use shapefrag_graph::wording::counted;
use std::io::{self, Write};
use std::path::Path;

/// GitHub refuses a run with more results, and a longer description.
pub const MAX_RESULTS: usize = 25_000;
const DESCRIPTION_LENGTH: usize = 1_000;

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let mut groups = groups(report);
    listing::cut(&mut groups, MAX_RESULTS);
    let invocation = invocation(report, &groups);
    groups.retain(|group| !group.results.is_empty());
    let definitions = report.locate_shapes(groups.iter().map(Group::shape));
    let ids = if groups.is_empty() { Vec::new() } else { rule_ids(report.shapes.schema()) };
    let id = |group: &Group<'_>| &*ids[group.constraint().index()];
    let rules: Vec<_> = groups.iter().map(|group| rule(group, id(group))).collect();
    let tool = json!({ "driver": { "name": "shapefrag", "version": env!("CARGO_PKG_VERSION"), "rules": rules } });
    write!(
        writer,
        r#"{{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{{"tool":{tool},"invocations":[{invocation}],"results":["#
    )?;
    let table = Table::of(report, groups);
    let anchors = Anchors::new(report, table.rows().map(|row| row.result));
    let mut repeats = foldhash::HashMap::<String, usize>::default();
    for (index, row) in table.rows().enumerate() {
        let group = &table.groups[row.group];
        let print = fingerprint(id(group), row.result, &anchors);
        let repeat = *repeats.entry(print.clone()).and_modify(|count| *count += 1).or_insert(1);
        let result = json!({
            "ruleId": id(group),
            "ruleIndex": row.group,
            "level": level(group),
            "message": message(&format!("{}: {}", table.subject(&row), row.result.message())),
            "locations": [location(&row, definitions[row.group].as_ref())],
            // The only one that GitHub reads.
            "partialFingerprints": { "primaryLocationLineHash": format!("{print}:{repeat}") },
        });
        write!(writer, "{}\n{result}", if index == 0 { "" } else { "," })?;
    }
    writer.write_all(b"\n]}]}\n")
}

fn rule(group: &Group<'_>, id: &str) -> Value {
    let short = |text: &str| {
        let mut length = 0;
        let fits = |c: &char| {
            length += if "{}]".contains(*c) { 2 } else { c.len_utf16() };
            length <= DESCRIPTION_LENGTH
        };
        message(&text.chars().take_while(fits).collect::<String>())
    };
    let source = format!("{} of {}", group.component(), group.title());
    json!({
        "id": id,
        "shortDescription": short(group.description()),
        "fullDescription": short(&format!("{source}: {}", group.description())),
        "help": short(&format!("This is {source}. `shapefrag explain --focus NODE` shows why a node fails it.")),
        "defaultConfiguration": { "level": level(group) },
    })
}

/// It has the warnings, and says what is left out.
fn invocation(report: &Report, groups: &[Group<'_>]) -> Value {
    let warning = |own: &Warning| {
        let places: Vec<_> =
            own.location().iter().map(|own| json!({ "physicalLocation": physical(own) })).collect();
        json!({ "level": "warning", "message": message(own.message()), "locations": places })
    };
    let mut notifications: Vec<_> = report.all_warnings().iter().map(warning).collect();
    let total: usize = groups.iter().map(|group| group.total).sum();
    let omitted = total - groups.iter().map(|group| group.results.len()).sum::<usize>();
    if omitted > 0 {
        let text = format!(
            "{omitted} of {} are left out. The most severe are listed, spread over all their constraints.",
            counted(total, "result")
        );
        notifications.push(json!({ "level": "warning", "message": message(&text) }));
    }
    json!({
        "executionSuccessful": true,
        "toolExecutionNotifications": notifications,
        "properties": { "summary": report.summary(), "results": total, "omitted": omitted },
    })
}

fn level(group: &Group<'_>) -> &'static str {
    ["error", "warning", "note"][group.level() as usize]
}

/// SARIF reads `[text](target)` as a link, and `{0}` as a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}") })
}

/// A code host needs a file for every result, so the shape's stands in where the data has none.
fn location(row: &Row<'_>, definition: Option<&Location>) -> Value {
    let places = [row.location, definition].into_iter().flatten();
    let place = places.min_by_key(|own| own.file() == "<stdin>");
    json!({
        "physicalLocation": physical(place.unwrap_or(&Location::in_file("shapes"))),
        "logicalLocations": [{ "fullyQualifiedName": plain(row.result.focus_node().as_ref()) }],
    })
}

fn physical(place: &Location) -> Value {
    json!({ "artifactLocation": { "uri": uri(place.file()) }, "region": { "startLine": place.line().unwrap_or(1) } })
}

/// A relative path stays relative, which is how code hosts find the file.
fn uri(file: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' | b'\\' => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let absolute = Path::new(file)
        .is_absolute()
        .then(|| shapefrag_graph::read::file_iri(Path::new(file)))
        .flatten();
    absolute.unwrap_or_else(|| file.trim_start_matches("./").bytes().map(encode).collect())
}
