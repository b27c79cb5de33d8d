//! The report as JSON.

use super::anchors::Anchors;
use super::rivals::Rivals;
use super::text::levels;
use super::{PartOutcome, Report, ValidationResult};
use crate::baseline::Clues;
use crate::shapes::HasSchema;
use crate::shapes::algebra::ConstraintId;
use crate::{Part, Warning};
use foldhash::HashMap;
use serde::Serialize;
use serde_json::{Value, json};
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::text::{plain, push_string};
use shapefrag_graph::write::in_pieces;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::io::{self, Write};

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let (conforms, focus_nodes) = (report.conforms(), report.focus_node_count());
    write!(writer, "{{\n  \"conforms\": {conforms},\n  \"focusNodes\": {focus_nodes},\n")?;
    write_remarks(report, writer)?;
    if let Some(noun) = report.part_noun() {
        let outcome = |own: &PartOutcome| {
            let (name, count) = (Value::from(own.part.name()), own.results.len() + own.omitted);
            let PartOutcome { conforms, focus_nodes, .. } = own;
            format!(
                "\n    {{\"{noun}\":{name},\"conforms\":{conforms},\"focusNodes\":{focus_nodes},\"results\":{count}}}"
            )
        };
        let parts: Vec<_> = report.parts().iter().map(outcome).collect();
        writeln!(writer, "  \"parts\": [{}\n  ],", parts.join(","))?;
    }
    let clues = write_clues(report, writer)?;
    writer.write_all(b"  \"results\": [")?;
    in_pieces(writer, report.results(), |before, results, out| {
        let mut text = Vec::new();
        for (index, &result) in results.iter().enumerate() {
            text.extend_from_slice(if index == 0 && before.is_none() {
                b"\n    "
            } else {
                b",\n    "
            });
            let expected =
                clues.get(&result.finding.constraint).and_then(|own| own.expected.as_deref());
            serde_json::to_writer(&mut text, &JsonResult { expected, ..JsonResult::of(result) })
                .expect("its keys are text");
        }
        *out = String::from_utf8(text).expect("JSON is UTF-8");
    })?;
    writer.write_all(if report.is_empty() { b"]" } else { b"\n  ]" })?;
    write_anchors(report, &Anchors::new(report, report.results()), writer)?;
    writer.write_all(b"\n}\n")
}

/// The fields that only some reports have.
fn write_remarks(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    if let omitted @ 1.. = report.omitted_count() {
        let ([violations, warnings, infos], results) = (levels(report), report.len() + omitted);
        writeln!(
            writer,
            r#"  "counts": {{"results":{results},"violations":{violations},"warnings":{warnings},"infos":{infos},"omitted":{omitted}}},"#
        )?;
    }
    if let Some(known) = report.known_count() {
        let fixed = report.fixed_count().map(|fixed| format!(r#","fixed":{fixed}"#));
        writeln!(writer, r#"  "baseline": {{"known":{known}{}}},"#, fixed.unwrap_or_default())?;
    }
    let warning = |own: &Warning| {
        let mut fields = json!({ "message": own.message() });
        if let Some(place) = own.location() {
            fields["file"] = place.file().into();
            place.line().into_iter().for_each(|line| fields["line"] = line.into());
        }
        format!("\n    {fields}")
    };
    let warnings: Vec<_> = report.all_warnings().iter().map(warning).collect();
    if !warnings.is_empty() {
        writeln!(writer, "  \"warnings\": [{}\n  ],", warnings.join(","))?;
    }
    Ok(())
}

/// What lets a later run tell look-alike constraints apart, if this report is its baseline.
fn write_clues(
    report: &Report,
    writer: &mut dyn Write,
) -> io::Result<HashMap<ConstraintId, Clues>> {
    let (rivals, mut all, mut shapes) = (OnceCell::new(), HashMap::default(), BTreeMap::new());
    for result in report.results() {
        all.entry(result.finding.constraint).or_insert_with_key(|&id| {
            let clues = rivals.get_or_init(|| Rivals::new(report.shapes.schema())).stored_clues(id);
            let nodes =
                [Some(result.source_shape()), result.source_constraint()].into_iter().flatten();
            let known = nodes.zip([clues.shape.clone(), clues.source.clone()]);
            shapes.extend(known.filter_map(|(node, clue)| Some((node.to_string(), clue?))));
            clues
        });
    }
    if !shapes.is_empty() {
        writeln!(writer, "  \"blankShapes\": {},", json!(shapes))?;
    }
    Ok(all)
}

/// What lets a later run tell the blank focus nodes apart, if this report is its baseline.
fn write_anchors(report: &Report, anchors: &Anchors<'_>, writer: &mut dyn Write) -> io::Result<()> {
    let mut nodes = anchors.nodes().peekable();
    if nodes.peek().is_none() {
        return Ok(());
    }
    writer.write_all(b",\n  \"blankNodes\": {")?;
    in_pieces(writer, nodes, |before, nodes, out| {
        for (index, &node) in nodes.iter().enumerate() {
            out.push_str(if index == 0 && before.is_none() { "\n    " } else { ",\n    " });
            // The escapes of N-Triples are those of JSON.
            push_string(out, &format!("_:{}", report.universe.text(node)));
            out.push_str(": ");
            push_string(out, &anchors.of(node).unwrap_or_default());
        }
    })?;
    writer.write_all(b"\n  }")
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
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'a str>,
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
            result_path: result.path_ref().map(|path| path.to_plain()),
            value: result.value().map(|value| plain(value.as_ref())),
            result_message: result.message(),
            expected: None,
            result_severity: result.severity().as_str(),
            source_constraint_component: result.component().as_str(),
            source_shape: plain(result.source_shape().as_ref()),
            source_constraint: result.source_constraint().map(|source| plain(source.as_ref())),
            details: result.details().map(Self::of).collect(),
        }
    }
}
