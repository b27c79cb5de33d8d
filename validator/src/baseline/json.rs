//! Reading a JSON report of any release. Fields that it does not know are passed over.

use super::{Clues, Content, Identity, Known, no_report};
use crate::Result;
use foldhash::HashMap;
use serde::Deserialize;
use serde::de::IgnoredAny;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    #[serde(rename = "conforms")]
    _conforms: bool,
    results: Vec<Entry>,
    #[serde(default)]
    blank_nodes: HashMap<String, String>,
    #[serde(default)]
    blank_shapes: HashMap<String, String>,
    #[serde(default)]
    counts: Counts,
    #[serde(default)]
    baseline: Counts,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Counts {
    omitted: usize,
    known: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    file: Option<String>,
    graph: Option<String>,
    focus_node: String,
    result_path: Option<String>,
    value: Option<String>,
    #[serde(default)]
    result_message: String,
    #[serde(default)]
    result_severity: String,
    source_constraint_component: String,
    source_shape: Option<String>,
    source_constraint: Option<String>,
    expected: Option<String>,
}

/// `None` if `text` is no JSON object, or is JSON-LD.
pub fn read(name: &str, text: &[u8]) -> Result<Option<Content>> {
    let inside = text.trim_ascii_start().strip_prefix(b"{");
    if !inside.is_some_and(|own| matches!(own.trim_ascii_start(), [b'"' | b'}', ..] | [])) {
        return Ok(None);
    }
    let report: Report = match serde_json::from_slice(text) {
        Ok(report) => report,
        Err(cause) => {
            let keys = serde_json::from_slice::<HashMap<String, IgnoredAny>>(text);
            return match keys {
                Ok(keys) if keys.keys().any(|key| key.starts_with('@')) => Ok(None),
                Ok(_) => Err(no_report(name, format_args!("this is other JSON: {cause}"))),
                Err(cause) => Err(no_report(name, format_args!("this JSON is broken: {cause}"))),
            };
        }
    };
    let known = |entry: Entry| {
        let identity = Identity {
            focus: &entry.focus_node,
            path: entry.result_path.as_deref(),
            value: entry.value.as_deref(),
            component: &entry.source_constraint_component,
            shape: entry.source_shape.as_deref(),
            constraint: entry.source_constraint.as_deref(),
        };
        let known = identity.known(&entry.result_severity, &entry.result_message);
        let anchor = report.blank_nodes.get(&entry.focus_node).cloned();
        let [shape, source] = [entry.source_shape, entry.source_constraint]
            .map(|own| report.blank_shapes.get(&own?).cloned());
        let clues = Clues { shape, source, expected: entry.expected };
        Known { part: entry.file.or(entry.graph), anchor, clues, ..known }
    };
    let is_partial = report.counts.omitted + report.baseline.known > 0;
    Ok(Some(Content { results: report.results.into_iter().map(known).collect(), is_partial }))
}
