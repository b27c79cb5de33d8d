//! Results as text: in pySHACL's layout, which scripts search, and as the cells of a table.

use oxrdf::{NamedNodeRef, Term};
use shapefrag_fragments::{Report, ValidationResult};
use shapefrag_validator::prefixes::Prefixes;
use shapefrag_validator::vocab::sh;
use shapefrag_validator::write::in_pieces;
use shapefrag_validator::write::terms::{push_name, push_term, show};
use std::io::{self, Write};

pub fn write_as_pyshacl(
    writer: &mut dyn Write,
    report: &Report,
    prefixes: &Prefixes,
) -> io::Result<()> {
    writeln!(
        writer,
        "Validation Report\nConforms: {}",
        if report.conforms() { "True" } else { "False" }
    )?;
    if !report.is_empty() {
        writeln!(writer, "Results ({}):", report.len())?;
    }
    in_pieces(writer, report.results(), |_, results, text| {
        results.iter().for_each(|&result| push_result(text, result, prefixes))
    })
}

fn push_result(text: &mut String, result: ValidationResult<'_>, prefixes: &Prefixes) {
    let (severity, component) = (result.severity(), result.component());
    let title =
        if severity == sh::VIOLATION { "Constraint Violation" } else { "Validation Result" };
    text.extend([title, " in ", local_name(component), " (", component.as_str(), "):\n"]);
    for (label, term) in [
        ("Severity", Some(Term::from(severity))),
        ("Source Shape", Some(result.source_shape())),
        ("Focus Node", Some(result.focus_node())),
        ("Value Node", result.value()),
    ] {
        if let Some(term) = term {
            text.extend(["\t", label, ": "]);
            push_term(text, term.as_ref(), Some(prefixes));
            text.push('\n');
        }
    }
    if let Some(path) = path(result, prefixes) {
        text.extend(["\tResult Path: ", &path, "\n"]);
    }
    result
        .messages()
        .iter()
        .for_each(|message| text.extend(["\tMessage: ", message.value(), "\n"]));
}

/// The severity, focus node, path, value and message.
pub fn row(result: ValidationResult<'_>, prefixes: &Prefixes) -> [String; 5] {
    let show = |term: Term| show(term.as_ref(), prefixes);
    [
        local_name(result.severity()).to_owned(),
        show(result.focus_node()),
        path(result, prefixes).unwrap_or_default(),
        result.value().map(show).unwrap_or_default(),
        result.message(),
    ]
}

fn path(result: ValidationResult<'_>, prefixes: &Prefixes) -> Option<String> {
    Some(result.path()?.show(&|iri| {
        let mut name = String::new();
        push_name(&mut name, iri.as_str(), Some(prefixes));
        name
    }))
}

fn local_name(iri: NamedNodeRef<'_>) -> &str {
    iri.as_str().rsplit(['#', '/']).next().unwrap_or_default()
}
