//! The validation report, and the formats that it is written in.

pub mod advice;
mod csv;
pub mod groups;
mod json;
mod junit;
mod ontology;
pub mod parts;
mod places;
pub mod rdf;
mod result;
mod sarif;
pub mod table;
pub mod text;
mod turtle;

pub use parts::PartOutcome;
pub use result::ValidationResult;

use crate::evaluation::findings::{Finding, Remark};
use crate::evaluation::options::Options;
use crate::evaluation::run::{Plan, Tally};
use crate::shapes::{HasSchema, Shapes};
use crate::{Graph, Syntax, Warning};
use oxrdf::Triple;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::Prefixes;
use std::fmt;
use std::io::{self, Write};

/// The outcome of validating one graph. It displays as text for people.
pub struct Report {
    shapes: Shapes,
    universe: Universe,
    prefixes: Prefixes,
    findings: Vec<Finding>,
    conforms: bool,
    allowed_severities: Vec<oxrdf::NamedNode>,
    focus_nodes: usize,
    is_cut_short: bool,
    warnings: Vec<Warning>,
    parts: Vec<PartOutcome>,
}

/// A way to write a [`Report`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// The W3C report graph.
    Rdf(Syntax),
    /// One JSON object.
    Json,
    /// Text for people.
    Text(TextStyle),
    /// A table for spreadsheets.
    Csv,
    /// SARIF 2.1.0, for code review and CI.
    Sarif,
    /// JUnit XML, for CI.
    JUnit,
}

impl From<Syntax> for ReportFormat {
    fn from(syntax: Syntax) -> Self {
        Self::Rdf(syntax)
    }
}

/// How much a text report shows, and whether in colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct TextStyle {
    shows_all: bool,
    is_colored: bool,
}

impl TextStyle {
    /// A few examples of each kind of result, without colour.
    pub fn new() -> Self {
        Self::default()
    }

    /// Shows every result.
    pub fn with_all_results(self, shows_all: bool) -> Self {
        Self { shows_all, ..self }
    }

    /// Uses a terminal's colours.
    pub fn with_color(self, is_colored: bool) -> Self {
        Self { is_colored, ..self }
    }
}

/// The report of what running `plan` found.
pub fn of_plan(plan: &Plan<'_>, tally: Tally) -> Report {
    let warnings = advice::warnings(plan, &tally);
    let prefixes = plan.program.prefixes().clone();
    Report::assemble(plan.options, plan.program.universe.clone(), prefixes, tally, warnings)
}

/// The report of results that were found elsewhere, and whose terms are those of `graph`.
pub fn of_findings(
    options: &Options,
    graph: &Graph,
    mut tally: Tally,
    warnings: Vec<Warning>,
) -> Report {
    let stops = |finding| options.stops_early && options.fails_on(finding);
    if let Some(first) = tally.findings.iter().position(stops) {
        tally.findings.truncate(first + 1);
        tally.is_cut_short = true;
    }
    Report::assemble(
        options,
        Universe::new(graph),
        options.shapes.prefixes().clone(),
        tally,
        warnings,
    )
}

/// `report`, with `warnings` before its own.
pub fn with_warnings(mut report: Report, warnings: &[Warning]) -> Report {
    report.warnings.splice(..0, warnings.iter().cloned());
    report
}

impl Report {
    fn assemble(
        options: &Options,
        universe: Universe,
        prefixes: Prefixes,
        tally: Tally,
        warnings: Vec<Warning>,
    ) -> Self {
        let mut report = Self {
            shapes: options.shapes.clone(),
            conforms: !tally.findings.iter().any(|finding| options.fails_on(finding)),
            allowed_severities: options.allowed_severities.clone(),
            universe,
            prefixes,
            findings: tally.findings,
            focus_nodes: tally.focus_nodes,
            is_cut_short: tally.is_cut_short,
            warnings,
            parts: Vec::new(),
        };
        report.intern_terms();
        report
    }

    /// Gives ids to the values that queries computed, and keeps the blank shapes that results
    /// name apart from the blank nodes of the data.
    fn intern_terms(&mut self) {
        let schema = self.shapes.schema();
        let mut is_named = vec![false; schema.constraints.len()];
        let mut pending = vec![&mut self.findings[..]];
        while let Some(findings) = pending.pop() {
            for Finding { constraint, offence, details, .. } in findings {
                is_named[constraint.index()] = true;
                if let Remark::Solution(solution) = &mut offence.remark {
                    offence.value = solution
                        .value
                        .take()
                        .map_or(offence.value, |value| self.universe.intern(&value));
                }
                pending.extend((!details.is_empty()).then_some(&mut **details));
            }
        }
        for (constraint, _) in
            schema.constraints.iter().zip(is_named).filter(|&(_, is_named)| is_named)
        {
            for source in constraint.source.iter().chain([&schema[constraint.shape].node]) {
                self.universe.adopt(source.as_ref(), &schema.graph);
            }
        }
    }

    /// Whether there are no results, apart from those of an allowed severity.
    pub fn conforms(&self) -> bool {
        self.conforms
    }

    /// The results, in the order in which the data first names their targets.
    pub fn results(&self) -> impl ExactSizeIterator<Item = ValidationResult<'_>> + Clone {
        self.findings.iter().enumerate().map(|(index, finding)| ValidationResult {
            report: self,
            finding,
            index,
        })
    }

    /// The result at `index`.
    pub fn get(&self, index: usize) -> Option<ValidationResult<'_>> {
        Some(ValidationResult { report: self, finding: self.findings.get(index)?, index })
    }

    /// The number of results.
    pub fn len(&self) -> usize {
        self.findings.len()
    }

    /// Whether there are no results.
    pub fn is_empty(&self) -> bool {
        self.findings.is_empty()
    }

    /// The number of nodes that some shape was applied to.
    pub fn focus_node_count(&self) -> usize {
        self.focus_nodes
    }

    /// How each file or graph fared, if the data has a [`Partition`](crate::Partition). The results come
    /// part by part, and a node counts as a focus node in each.
    pub fn parts(&self) -> &[PartOutcome] {
        &self.parts
    }

    /// What this run had to say, such as that no shape found a target. The graph and the shapes
    /// have warnings of their own.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The verdict and the counts, in one line.
    pub fn summary(&self) -> String {
        text::summary(self)
    }

    /// The W3C report graph.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + '_ {
        rdf::triples(self)
    }

    /// Writes the report as a stream. The writer needs no buffer.
    pub fn write(&self, mut writer: impl Write, format: impl Into<ReportFormat>) -> io::Result<()> {
        self.write_to(&mut writer, format.into())
    }

    fn write_to(&self, writer: &mut dyn Write, format: ReportFormat) -> io::Result<()> {
        let mut writer = io::BufWriter::with_capacity(1 << 16, writer);
        match format {
            ReportFormat::Rdf(Syntax::Turtle | Syntax::TriG) => turtle::write(self, &mut writer),
            ReportFormat::Rdf(Syntax::NTriples | Syntax::NQuads) => {
                rdf::write_lines(self, &mut writer)
            }
            ReportFormat::Rdf(syntax) => shapefrag_graph::write::write_triples(
                &mut writer,
                syntax,
                &self.prefixes,
                self.triples(),
            ),
            ReportFormat::Csv => csv::write(self, &mut writer),
            ReportFormat::Sarif => sarif::write(self, &mut writer),
            ReportFormat::JUnit => junit::write(self, &mut writer),
            ReportFormat::Json => json::write(self, &mut writer),
            ReportFormat::Text(style) => text::write(self, style, &mut writer),
        }?;
        writer.flush()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text, ReportFormat::Text(TextStyle::new())).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("conforms", &self.conforms)
            .field("results", &self.len())
            .finish_non_exhaustive()
    }
}
