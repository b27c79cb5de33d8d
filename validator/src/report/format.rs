//! The ways to write a report.

use super::sarif;
use crate::Syntax;

/// A way to write a [`Report`](super::Report).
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
    /// [`Self::Csv`] after a byte order mark, without which Excel does not read UTF-8.
    CsvWithBom,
}

impl ReportFormat {
    /// The most results that it lists. GitHub takes no more than 25,000 in SARIF.
    pub fn max_results(self) -> Option<usize> {
        (self == Self::Sarif).then_some(sarif::MAX_RESULTS)
    }
}

impl From<Syntax> for ReportFormat {
    fn from(syntax: Syntax) -> Self {
        Self::Rdf(syntax)
    }
}

/// How much a text report or an explanation shows, and whether in colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct TextStyle {
    pub(super) shows_all: bool,
    pub(super) is_colored: bool,
}

impl TextStyle {
    /// A few examples of each kind of result, without colour.
    pub fn new() -> Self {
        Self::default()
    }

    /// Shows every result, or every step of an explanation.
    pub fn with_all_results(self, shows_all: bool) -> Self {
        Self { shows_all, ..self }
    }

    /// Uses a terminal's colours.
    pub fn with_color(self, is_colored: bool) -> Self {
        Self { is_colored, ..self }
    }

    /// Whether it shows all, and whether in colour.
    #[doc(hidden)]
    pub fn flags(self) -> (bool, bool) {
        (self.shows_all, self.is_colored)
    }
}
