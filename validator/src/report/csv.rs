//! The report as CSV (RFC 4180), one row for each result.

use super::Report;
use super::table::Table;
use crate::Part;
use shapefrag_graph::terms::text::plain;
use std::io::{self, Write};

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let part = report.part_noun().map_or("", |_| ",part");
    write!(writer, "severity,focus_node,path,value,message,component,shape,file,line{part}\r\n")?;
    let table = Table::new(report);
    for row in table.rows() {
        let (result, group) = (row.result, &table.groups[row.group]);
        let cells = [
            Some(group.severity()),
            Some(plain(result.focus_node().as_ref())),
            result.path_ref().map(|path| path.to_plain()),
            result.value().map(|value| plain(value.as_ref())),
            Some(result.message()),
            Some(group.component()),
            Some(group.label()),
            row.location.map(|location| location.file().to_owned()),
            row.location.and_then(|location| location.line()).map(|line| line.to_string()),
        ];
        let cells =
            cells.into_iter().map(Option::unwrap_or_default).chain(result.part().map(Part::name));
        write!(writer, "{}\r\n", cells.map(|text| cell(&text)).collect::<Vec<_>>().join(","))?;
    }
    Ok(())
}

/// An apostrophe keeps a spreadsheet from running text as a formula.
fn cell(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if is_formula { "'" } else { "" };
    match text.contains([',', ';', '"', '\t', '\r', '\n']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
