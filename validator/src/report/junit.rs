//! The report as JUnit XML: a suite for each constraint with results, and a case for each result.

use super::Report;
use super::table::Table;
use shapefrag_graph::wording::printable;
use std::io::{self, Write};

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let table = Table::new(report);
    let failures = |index: usize| {
        let group = &table.groups[index];
        if report.allowed_severities.contains(&group.first().severity().into()) {
            0
        } else {
            group.results.len()
        }
    };
    let (tests, failed) =
        (report.len().max(1), (0..table.groups.len()).map(failures).sum::<usize>());
    writeln!(writer, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        writer,
        r#"<testsuites name="shapefrag" tests="{tests}" failures="{failed}" errors="0">"#
    )?;
    if report.is_empty() {
        let name = escaped(&report.summary());
        writeln!(
            writer,
            r#"  <testsuite name="SHACL" tests="1" failures="0"><testcase classname="SHACL" name="{name}"/></testsuite>"#
        )?;
    }
    let mut rows = table.rows();
    for (index, group) in table.groups.iter().enumerate() {
        let (shape, component, severity) =
            (escaped(&group.shape()), escaped(&group.component()), escaped(&group.severity()));
        let (tests, failed) = (group.results.len(), failures(index));
        writeln!(
            writer,
            r#"  <testsuite name="{component} of {shape}" tests="{tests}" failures="{failed}">"#
        )?;
        for row in rows.by_ref().take(tests) {
            let (name, message) = (escaped(&table.subject(&row)), escaped(&row.result.message()));
            let file =
                row.location.map(|location| format!(r#" file="{}""#, escaped(location.file())));
            let line = row
                .location
                .and_then(|location| location.line())
                .map(|line| format!(r#" line="{line}""#));
            write!(
                writer,
                r#"    <testcase classname="{shape}" name="{name}"{}{}>"#,
                file.unwrap_or_default(),
                line.unwrap_or_default()
            )?;
            match failed {
                0 => writeln!(writer, "<system-out>{severity}: {message}</system-out></testcase>")?,
                _ => writeln!(
                    writer,
                    r#"<failure type="{severity}" message="{message}">{name}: {message}</failure></testcase>"#
                )?,
            }
        }
        writeln!(writer, "  </testsuite>")?;
    }
    writeln!(writer, "</testsuites>")
}

fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
