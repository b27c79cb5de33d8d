//! The report as text for people.

use super::groups::{Group, groups};
use super::places::{Names, locations};
use super::{PartOutcome, Report, TextStyle, ValidationResult};
use crate::Location;
use shapefrag_graph::wording::counted;
use shapefrag_graph::wording::printable;
use std::io::{self, Write};

const EXAMPLES: usize = 3;
/// So many files or graphs with results are listed.
const PARTS: usize = 20;

pub fn summary(report: &Report) -> String {
    let (levels, nodes) = (levels(report), report.focus_node_count());
    let mut line = match report.known_count() {
        None => headline(report.conforms(), levels, nodes),
        Some(1..) if report.conforms() => {
            sentence("Conforms apart from the baseline", "new result", levels, nodes)
        }
        Some(_) => sentence(verdict(report.conforms()), "new result", levels, nodes),
    };
    line.extend(report.part_noun().map(|noun| parts_summary(report.parts(), noun)));
    line.extend(report.known_count().map(|known| format!("; {known} known from the baseline")));
    line.extend(report.fixed_count().map(|fixed| format!(", {fixed} fixed")));
    if let omitted @ 1.. = report.omitted_count() {
        line += &format!("; {} listed, {omitted} left out", report.len());
    }
    line + if report.is_cut_short { "; stopped at the first failure" } else { "" }
}

/// The numbers of violations, warnings and infos.
pub fn levels(report: &Report) -> [usize; 3] {
    let mut counts = [0; 3];
    report.all_results().for_each(|result| counts[result.level() as usize] += 1);
    counts
}

/// The verdict, those numbers, and that of the focus nodes.
pub fn headline(conforms: bool, levels: [usize; 3], focus_nodes: usize) -> String {
    sentence(verdict(conforms), "result", levels, focus_nodes)
}

fn verdict(conforms: bool) -> &'static str {
    if conforms { "Conforms" } else { "Does not conform" }
}

fn sentence(verdict: &str, noun: &str, levels: [usize; 3], focus_nodes: usize) -> String {
    let kinds =
        levels.into_iter().zip(["violation", "warning", "info"]).filter(|&(count, _)| count > 0);
    let kinds: Vec<_> = kinds.map(|(count, kind)| counted(count, kind)).collect();
    let kinds = if kinds.is_empty() { String::new() } else { format!(" ({})", kinds.join(", ")) };
    let (results, nodes) = (counted(levels.iter().sum(), noun), counted(focus_nodes, "focus node"));
    format!("{verdict}: {results}{kinds}, {nodes} checked")
}

/// " in 5 files, 2 failing, 1 without focus nodes".
fn parts_summary(parts: &[PartOutcome], noun: &str) -> String {
    let count = |test: fn(&&PartOutcome) -> bool| {
        Some(parts.iter().filter(test).count()).filter(|&count| count > 0)
    };
    let failing = count(|own| !own.conforms).map(|count| format!(", {count} failing"));
    let idle =
        count(|own| own.focus_nodes == 0).map(|count| format!(", {count} without focus nodes"));
    format!(
        " in {}{}{}",
        counted(parts.len(), noun),
        failing.unwrap_or_default(),
        idle.unwrap_or_default()
    )
}

pub fn write(report: &Report, style: TextStyle, writer: &mut dyn Write) -> io::Result<()> {
    let mut groups = groups(report);
    groups.retain(|group| !group.results.is_empty());
    let limit = if style.shows_all { usize::MAX } else { EXAMPLES };
    let shown: Vec<_> =
        groups.iter().flat_map(|group| group.results.iter().take(limit)).copied().collect();
    let mut printer = Printer { writer, style, names: Names::new(report, &shown) };
    let mut locations = locations(report, &shown).into_iter();
    for group in &groups {
        printer.heading(group)?;
        for (&result, location) in group.results.iter().take(limit).zip(&mut locations) {
            printer.example(result, group.first, location)?;
        }
        printer.rest(group.results.len().saturating_sub(limit), "    ")?;
        if let omitted @ 1.. = group.total - group.results.len() {
            writeln!(
                printer.writer,
                "    {}",
                printer.paint(DIM, &format!("… and {omitted} left out"))
            )?;
        }
        writeln!(printer.writer)?;
    }
    let count = |own: &PartOutcome| own.results.len() + own.omitted;
    let failing = report.parts().iter().filter(|own| count(own) > 0);
    for own in failing.clone().take(limit.max(PARTS)) {
        let line = format!("{}: {}", report.show_part(&own.part), counted(count(own), "result"));
        writeln!(printer.writer, "{}", printable(&line))?;
    }
    printer.rest(failing.count().saturating_sub(limit.max(PARTS)), "")?;
    let color = if report.conforms() { GREEN } else { RED };
    writeln!(printer.writer, "{}", printer.paint(color, &summary(report)))
}

const BOLD: &str = "1";
const DIM: &str = "2";
const RED: &str = "1;31";
const GREEN: &str = "1;32";
const YELLOW: &str = "1;33";
const BLUE: &str = "1;34";

struct Printer<'a> {
    writer: &'a mut dyn Write,
    style: TextStyle,
    names: Names<'a>,
}

impl Printer<'_> {
    fn paint(&self, code: &str, text: &str) -> String {
        let text = printable(text);
        if self.style.is_colored { format!("\x1B[{code}m{text}\x1B[0m") } else { text.into_owned() }
    }

    fn rest(&mut self, hidden: usize, indent: &str) -> io::Result<()> {
        let text = self.paint(DIM, &format!("… and {hidden} more (--all shows them)"));
        if hidden > 0 { writeln!(self.writer, "{indent}{text}") } else { Ok(()) }
    }

    fn heading(&mut self, group: &Group<'_>) -> io::Result<()> {
        let first = group.first;
        let color = [RED, YELLOW, BLUE][group.level() as usize];
        let severity = self.paint(color, &format!("{} × {}", group.severity(), group.total));
        let source = self.paint(BOLD, &format!("{} of {}", group.component(), group.title()));
        writeln!(self.writer, "{severity}: {source}")?;
        if !first.own_messages().is_empty() {
            writeln!(self.writer, "  {}", printable(&first.message()))?;
        }
        writeln!(self.writer, "  {}", printable(group.description()))
    }

    fn example(
        &mut self,
        result: ValidationResult<'_>,
        first: ValidationResult<'_>,
        location: Option<Location>,
    ) -> io::Result<()> {
        let mut line = self.names.subject(result) + &self.names.part(result, location.as_ref());
        line.extend(result.remark().map(|remark| format!(": {remark}")));
        if result.own_messages() != first.own_messages() {
            line.extend([": ", &result.message()]);
        }
        let place = location.map(|location| self.paint(DIM, &format!("{location}: ")));
        writeln!(self.writer, "    {}{}", place.unwrap_or_default(), printable(&line))?;
        self.details(result, 3)
    }

    fn details(&mut self, result: ValidationResult<'_>, depth: usize) -> io::Result<()> {
        for detail in result.details() {
            let line = format!("because {}: {}", self.names.subject(detail), detail.message());
            writeln!(self.writer, "{}{}", "  ".repeat(depth), printable(&line))?;
            self.details(detail, depth + 1)?;
        }
        Ok(())
    }
}
