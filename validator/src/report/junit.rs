//! The report as JUnit XML: a suite for each constraint with results, and a case for each result.

use super::Report;
use super::groups::Group;
use super::table::{Row, Table};
use crate::{Location, Warning};
use shapefrag_graph::wording::{counted, printable};
use std::io::{self, Write};

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let (table, warnings) = (Table::new(report), report.all_warnings());
    let failures = |group: &Group<'_>| if group.is_allowed() { 0 } else { group.results.len() };
    let failed: usize = table.groups.iter().map(failures).sum();
    // Without a failure among the cases, one case of its own gives the verdict.
    let has_verdict_case = report.is_empty() || failed == 0 && !report.conforms();
    let tests = report.len() + usize::from(has_verdict_case) + warnings.len();
    let failed = failed.max(usize::from(!report.conforms()));
    writeln!(writer, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        writer,
        r#"<testsuites name="shapefrag" tests="{tests}" failures="{failed}" errors="0">"#
    )?;
    if has_verdict_case {
        let name = escaped(&report.summary());
        let end = if failed == 0 {
            "/>".to_owned()
        } else {
            format!(r#"><failure message="{name}"/></testcase>"#)
        };
        writeln!(
            writer,
            r#"  <testsuite name="SHACL" tests="1" failures="{failed}"><testcase classname="SHACL" name="{name}"{end}</testsuite>"#
        )?;
    }
    let mut rows = table.rows();
    for group in &table.groups {
        let (shape, component) = (escaped(&group.title()), escaped(&group.component()));
        let (tests, failed) = (group.results.len(), failures(group));
        writeln!(
            writer,
            r#"  <testsuite name="{component} of {shape}" tests="{tests}" failures="{failed}">"#
        )?;
        for row in rows.by_ref().take(tests) {
            case(writer, &table, &row, &shape)?;
        }
        if tests < group.total {
            let total = counted(group.total, "result");
            writeln!(
                writer,
                "    <system-out>Left out: {} of {total}</system-out>",
                group.total - tests
            )?;
        }
        writeln!(writer, "  </testsuite>")?;
    }
    skipped_cases(writer, &warnings)?;
    writeln!(writer, "</testsuites>")
}

fn case(writer: &mut dyn Write, table: &Table<'_>, row: &Row<'_>, shape: &str) -> io::Result<()> {
    let group = &table.groups[row.group];
    let [name, message, severity] =
        [table.subject(row), row.result.message(), group.severity()].map(|own| escaped(&own));
    write!(writer, r#"    <testcase classname="{shape}" name="{name}"{}>"#, place(row.location))?;
    if group.is_allowed() {
        writeln!(writer, "<system-out>{severity}: {message}</system-out></testcase>")
    } else {
        writeln!(
            writer,
            r#"<failure type="{severity}" message="{message}">{name}: {message}</failure></testcase>"#
        )
    }
}

/// A warning is a skipped case, which CI servers show and do not fail on.
fn skipped_cases(writer: &mut dyn Write, warnings: &[Warning]) -> io::Result<()> {
    let count = warnings.len();
    if count == 0 {
        return Ok(());
    }
    writeln!(
        writer,
        r#"  <testsuite name="Warnings" tests="{count}" failures="0" skipped="{count}">"#
    )?;
    for warning in warnings {
        let (name, whole) = (escaped(warning.message()), escaped(&warning.to_string()));
        writeln!(
            writer,
            r#"    <testcase classname="Warnings" name="{name}"{}><skipped message="{whole}"/><system-err>warning: {whole}</system-err></testcase>"#,
            place(warning.location())
        )?;
    }
    writeln!(writer, "  </testsuite>")
}

fn place(location: Option<&Location>) -> String {
    let file = location.map(|own| format!(r#" file="{}""#, escaped(own.file())));
    let line = location.and_then(Location::line).map(|line| format!(r#" line="{line}""#));
    file.into_iter().chain(line).collect()
}

fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
