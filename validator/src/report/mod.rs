//! The validation report, and the formats that it is written in.

// What a report has.
pub mod advice;
mod anchors;
mod claims;
mod comparison;
mod context;
pub mod descriptions;
pub mod groups;
pub mod listing;
mod ontology;
pub mod overview;
pub mod parts;
pub mod places;
mod result;
mod rivals;
mod rule_ids;
pub mod table;

// The formats.
mod csv;
mod format;
mod json;
mod junit;
pub mod rdf;
mod sarif;
pub mod text;
mod turtle;

pub use format::{ReportFormat, TextStyle};
pub use parts::PartOutcome;
pub use result::ValidationResult;

use crate::evaluation::census::Census;
use crate::evaluation::findings::{Finding, Remark};
use crate::evaluation::options::Options;
use crate::evaluation::run::{Plan, Tally};
use crate::languages::Languages;
use crate::shapes::{HasSchema, Shapes};
use crate::{Graph, Result, Syntax, Warning};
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
    /// All that count, which those of a baseline do not.
    findings: Vec<Finding>,
    /// The indexes of those that are listed, if a limit has cut them.
    listed: Option<Vec<usize>>,
    comparison: Option<listing::Comparison>,
    census: Census,
    descriptions: descriptions::Descriptions,
    languages: Languages,
    /// If files are hidden, the documents that are none.
    nameable: Option<foldhash::HashSet<String>>,
    conforms: bool,
    allowed_severities: Vec<oxrdf::NamedNode>,
    focus_nodes: usize,
    is_cut_short: bool,
    warnings: Vec<Warning>,
    parts: Vec<PartOutcome>,
    /// Where the findings of each part end.
    part_ends: Vec<usize>,
}

/// The report of what running `plan` found.
pub fn of_plan(plan: &Plan<'_>, tally: Tally) -> Result<Report> {
    let warnings = advice::warnings(plan, &tally);
    let terms = (plan.program.universe.clone(), plan.program.prefixes().clone());
    Report::assemble(plan.options, terms, tally, warnings, Vec::new())
}

/// The report of results that were found elsewhere, and whose terms are those of `graph`.
pub fn of_findings(
    options: &Options,
    graph: &Graph,
    tally: Tally,
    warnings: Vec<Warning>,
) -> Result<Report> {
    let terms = (Universe::new(graph), options.shapes.prefixes().clone());
    Report::assemble(options, terms, tally, warnings, Vec::new())
}

/// `report`, with `warnings` before its own.
pub fn with_warnings(mut report: Report, warnings: &[Warning]) -> Report {
    report.warnings.splice(..0, warnings.iter().cloned());
    report
}

impl Report {
    fn assemble(
        options: &Options,
        (universe, prefixes): (Universe, Prefixes),
        tally: Tally,
        warnings: Vec<Warning>,
        parts: Vec<PartOutcome>,
    ) -> Result<Self> {
        let mut report = Self {
            shapes: options.shapes.clone(),
            conforms: false,
            allowed_severities: options.allowed_severities.clone(),
            nameable: options
                .hides_files
                .then(|| context::streams([&universe.graph, &options.shapes.schema().graph])),
            universe,
            prefixes,
            findings: tally.findings,
            listed: None,
            comparison: None,
            census: tally.census,
            descriptions: Default::default(),
            languages: options.languages.clone(),
            focus_nodes: tally.focus_nodes,
            is_cut_short: tally.is_cut_short,
            warnings,
            part_ends: parts.iter().map(|own| own.results.end).collect(),
            parts,
        };
        report.intern_terms();
        report.settle(options);
        // Known results must not let pass what could not be checked.
        if let Some(cause) = tally.doubt.filter(|_| report.conforms && options.baseline.is_some()) {
            return Err(cause);
        }
        if options.describes_shapes {
            report.describe_shapes();
        }
        if options.describes_nodes {
            report.describe_nodes();
        }
        Ok(report)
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

    /// Whether there are no results, apart from those of an allowed severity or of the baseline.
    pub fn conforms(&self) -> bool {
        self.conforms
    }

    /// The results that are listed, in the order in which the data first names their targets.
    pub fn results(&self) -> impl ExactSizeIterator<Item = ValidationResult<'_>> + Clone {
        (0..self.len()).map(|index| self.at(self.listed.as_ref().map_or(index, |own| own[index])))
    }

    /// The result at `index`.
    pub fn get(&self, index: usize) -> Option<ValidationResult<'_>> {
        let index = self.listed.as_ref().map_or(Some(index), |own| own.get(index).copied())?;
        (index < self.findings.len()).then(|| self.at(index))
    }

    /// Whether they are listed or not.
    fn all_results(&self) -> impl Iterator<Item = ValidationResult<'_>> {
        (0..self.findings.len()).map(|index| self.at(index))
    }

    fn at(&self, index: usize) -> ValidationResult<'_> {
        ValidationResult { report: self, finding: &self.findings[index], index }
    }

    /// The number of results that are listed.
    pub fn len(&self) -> usize {
        self.listed.as_ref().map_or(self.findings.len(), Vec::len)
    }

    /// Whether no results are listed.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of results that count, but that [a limit](crate::Validator::with_max_results) leaves out.
    pub fn omitted_count(&self) -> usize {
        self.findings.len() - self.len()
    }

    /// The number of results that are left out because the baseline has them. `None` without one.
    pub fn known_count(&self) -> Option<usize> {
        Some(self.comparison?.known)
    }

    /// The number of the baseline's results that are gone. `None` without a baseline, or if only
    /// given nodes or shapes were checked.
    pub fn fixed_count(&self) -> Option<usize> {
        self.comparison?.fixed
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
            ReportFormat::CsvWithBom => {
                writer.write_all("\u{FEFF}".as_bytes()).and_then(|()| csv::write(self, &mut writer))
            }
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
