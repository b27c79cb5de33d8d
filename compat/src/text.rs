//! A report in the layout of pySHACL's text, which programs take apart.

use crate::notation::{Descriptions, Notation};
use rayon::prelude::*;
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Prefixes, Report, ValidationResult};

/// Fewer results are not worth a second thread.
const PIECE: usize = 2048;

/// `prefixes` are those of the data, then those of the shapes.
pub fn of(report: &Report, prefixes: &[Prefixes; 2]) -> String {
    let verdict = if report.conforms() { "True" } else { "False" };
    let mut text = format!("Validation Report\nConforms: {verdict}\n");
    if !report.is_empty() {
        text += &format!("Results ({}):\n", report.len());
        let results = in_order(report, prefixes);
        text.reserve(results.iter().map(|own| own.0.len()).sum());
        text.extend(results.iter().map(|own| &*own.0));
    }
    text
}

/// The results with their texts, in the order of those, which no label of a blank node decides.
pub fn in_order<'a>(
    report: &'a Report,
    prefixes: &[Prefixes; 2],
) -> Vec<(String, ValidationResult<'a>)> {
    let (descriptions, results) = (Descriptions::of(report), Vec::from_iter(report.results()));
    let piece = PIECE.max(results.len().div_ceil(rayon::current_num_threads()));
    let texts = results.par_chunks(piece).flat_map_iter(|results| {
        let [data, shapes] = prefixes.each_ref().map(|own| Notation::new(&descriptions, own));
        let mut writer = Writer { data, shapes };
        results.iter().map(move |&result| (writer.result(result), result))
    });
    let mut texts: Vec<_> = texts.collect();
    texts.sort_by(|a, b| a.0.cmp(&b.0));
    texts
}

struct Writer<'a> {
    data: Notation<'a>,
    shapes: Notation<'a>,
}

impl Writer<'_> {
    fn result(&mut self, result: ValidationResult<'_>) -> String {
        let (severity, component) = (result.severity(), result.component().as_str());
        let title =
            if severity == sh::VIOLATION { "Constraint Violation" } else { "Validation Result" };
        let mut text = format!("{title} in {} ({component}):\n", class_name(component));
        let mut line = |label: &str, value: &str| text.extend(["\t", label, ": ", value, "\n"]);
        line("Severity", &self.shapes.iri(severity.as_str()));
        line("Source Shape", &self.shapes.term(&result.source_shape()));
        line("Focus Node", &self.data.term(&result.focus_node()));
        if let Some(value) = result.value() {
            line("Value Node", &self.data.term(&value));
        }
        if let Some(path) = result.path() {
            line("Result Path", &self.shapes.path(&path));
        }
        if let Some(source) = result.source_constraint() {
            line("Source Constraint", &self.shapes.term(&source));
        }
        let mut messages = result.messages();
        messages.sort_by(|a, b| a.value().cmp(b.value()));
        messages.iter().for_each(|message| line("Message", message.value()));
        if class_name(component) == "NodeConstraintComponent" {
            let mut details: Vec<_> = result.details().map(|own| self.result(own)).collect();
            details.sort_unstable();
            text.push_str("\tDetails:\n");
            let lines = details.iter().flat_map(|own| own.split_inclusive('\n'));
            text.extend(
                lines.flat_map(|line| [if line.trim().is_empty() { "" } else { "\t\t" }, line]),
            );
        }
        text
    }
}

/// The name of the class that implements a component in pySHACL.
fn class_name(component: &str) -> &str {
    match component.strip_prefix(sh::NAMESPACE) {
        Some(name) if name.starts_with("Qualified") => "QualifiedValueShapeConstraintComponent",
        Some(name) => name,
        None => "ConstraintComponent",
    }
}
