//! The report as JSON.

use super::{PartOutcome, Report, ValidationResult};
use crate::{Part, PropertyPath};
use serde::Serialize;
use serde_json::Value;
use shapefrag_graph::terms::text::plain;
use shapefrag_graph::write::in_pieces;
use std::collections::BTreeMap;
use std::io::{self, Write};

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let (conforms, focus_nodes) = (report.conforms(), report.focus_node_count());
    write!(writer, "{{\n  \"conforms\": {conforms},\n  \"focusNodes\": {focus_nodes},\n")?;
    if let Some(noun) = report.part_noun() {
        let outcome = |own: &PartOutcome| {
            let (name, count) = (Value::from(own.part.name()), own.results.len());
            let PartOutcome { conforms, focus_nodes, .. } = own;
            format!(
                "\n    {{\"{noun}\":{name},\"conforms\":{conforms},\"focusNodes\":{focus_nodes},\"results\":{count}}}"
            )
        };
        let parts: Vec<_> = report.parts().iter().map(outcome).collect();
        writeln!(writer, "  \"parts\": [{}\n  ],", parts.join(","))?;
    }
    writer.write_all(b"  \"results\": [")?;
    in_pieces(writer, report.results(), |before, results, out| {
        let mut text = Vec::new();
        for (index, &result) in results.iter().enumerate() {
            text.extend_from_slice(if index == 0 && before.is_none() {
                b"\n    "
            } else {
                b",\n    "
            });
            serde_json::to_writer(&mut text, &JsonResult::of(result)).expect("its keys are text");
        }
        *out = String::from_utf8(text).expect("JSON is UTF-8");
    })?;
    writer.write_all(if report.is_empty() { b"]\n}\n" } else { b"\n  ]\n}\n" })
}

/// A predicate as it is, and any other path as SPARQL writes it.
pub fn plain_path(path: &PropertyPath) -> String {
    match path {
        PropertyPath::Predicate(iri) => iri.as_str().to_owned(),
        _ => path.to_string(),
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct JsonResult<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<String>,
    focus_node: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    result_path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    result_message: String,
    result_severity: &'a str,
    source_constraint_component: &'a str,
    source_shape: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_constraint: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    annotations: BTreeMap<&'a str, Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    details: Vec<JsonResult<'a>>,
}

impl<'a> JsonResult<'a> {
    fn of(result: ValidationResult<'a>) -> Self {
        let (files, graphs) = (
            |own: &&Part| matches!(own, Part::File(_)),
            |own: &&Part| matches!(own, Part::Graph(_)),
        );
        let mut annotations = BTreeMap::<_, Vec<_>>::new();
        for (property, value) in result.annotations() {
            annotations.entry(property.as_str()).or_default().push(plain(value.as_ref()));
        }
        Self {
            annotations,
            file: result.part().filter(files).map(Part::name),
            graph: result.part().filter(graphs).map(Part::name),
            focus_node: plain(result.focus_node().as_ref()),
            result_path: result.path_ref().map(|path| plain_path(&path)),
            value: result.value().map(|value| plain(value.as_ref())),
            result_message: result.message(),
            result_severity: result.severity().as_str(),
            source_constraint_component: result.component().as_str(),
            source_shape: plain(result.source_shape().as_ref()),
            source_constraint: result.source_constraint().map(|source| plain(source.as_ref())),
            details: result.details().map(Self::of).collect(),
        }
    }
}
