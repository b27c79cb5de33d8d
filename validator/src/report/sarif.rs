//! The report as SARIF 2.1.0: a rule for each constraint with results.

use super::Report;
use super::groups::Group;
use super::table::{Row, Table};
use serde_json::{Value, json};
use shapefrag_graph::terms::text::plain;
use std::io::{self, Write};
use std::path::Path;

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let table = Table::new(report);
    let mut uses = foldhash::HashMap::default();
    let id = |group: &Group<'_>| {
        let id = format!("{}/{}", group.shape(), group.component());
        match *uses.entry(id.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => id,
            repeat => format!("{id}/{repeat}"),
        }
    };
    let ids: Vec<String> = table.groups.iter().map(id).collect();
    let rule = |(group, id): (&Group<'_>, &String)| json!({ "id": id, "shortDescription": message(group.description()), "defaultConfiguration": { "level": level(group) } });
    let rules: Vec<_> = table.groups.iter().zip(&ids).map(rule).collect();
    let tool = json!({ "driver": { "name": "shapefrag", "version": env!("CARGO_PKG_VERSION"), "rules": rules } });
    write!(
        writer,
        r#"{{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{{"tool":{tool},"results":["#
    )?;
    for (index, row) in table.rows().enumerate() {
        let result = json!({
            "ruleId": ids[row.group],
            "ruleIndex": row.group,
            "level": level(&table.groups[row.group]),
            "message": message(&format!("{}: {}", table.subject(&row), row.result.message())),
            "locations": [location(&row)],
        });
        write!(writer, "{}\n{result}", if index == 0 { "" } else { "," })?;
    }
    writer.write_all(b"\n]}]}\n")
}

fn level(group: &Group<'_>) -> &'static str {
    ["error", "warning", "note"][group.level() as usize]
}

/// SARIF reads `[text](target)` as a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (") })
}

fn location(row: &Row<'_>) -> Value {
    let mut location = json!({ "logicalLocations": [{ "fullyQualifiedName": plain(row.result.focus_node().as_ref()) }] });
    if let Some(place) = row.location {
        location["physicalLocation"] = json!({ "artifactLocation": { "uri": uri(place.file()) } });
        if let Some(line) = place.line() {
            location["physicalLocation"]["region"] = json!({ "startLine": line });
        }
    }
    location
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
