//! Results as text: in pySHACL's layout, which scripts search, and as the cells of a table.

use oxrdf::{NamedNodeRef, Term};
use rayon::prelude::*;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::{Report, ValidationResult};
use std::io::{self, Write};

/// Results that one thread turns into text at a time.
const PIECE: usize = 1024;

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
    let text = |first: usize| {
        let mut text = String::new();
        let results = (first..first + PIECE).map_while(|index| report.get(index));
        results.for_each(|result| push_result(&mut text, result, prefixes));
        text
    };
    let pieces: Vec<_> = (0..report.len()).step_by(PIECE).collect();
    for round in pieces.chunks(4 * rayon::current_num_threads()) {
        let texts: Vec<_> = round.par_iter().copied().map(text).collect();
        texts.iter().try_for_each(|text| writer.write_all(text.as_bytes()))?;
    }
    Ok(())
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
            text.extend(["\t", label, ": ", &prefixes.to_turtle(&term), "\n"]);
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
    let show = |term: Term| prefixes.show(&term);
    [
        local_name(result.severity()).to_owned(),
        show(result.focus_node()),
        path(result, prefixes).unwrap_or_default(),
        result.value().map(show).unwrap_or_default(),
        result.message(),
    ]
}

fn path(result: ValidationResult<'_>, prefixes: &Prefixes) -> Option<String> {
    Some(result.path()?.to_sparql(prefixes))
}

fn local_name(iri: NamedNodeRef<'_>) -> &str {
    iri.as_str().rsplit(['#', '/']).next().unwrap_or_default()
}
