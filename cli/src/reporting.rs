//! The arguments that say what counts in a report, and what it shows.

use crate::formats::Format;
use crate::inputs::STDIN;
use anyhow::{Result, ensure};
use clap::Args;
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::{Baseline, ReportFormat, Source, TextStyle, Validator};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct ReportArgs {
    /// Show every result in a text report, not a few of each kind
    #[arg(long)]
    pub all: bool,
    /// Give results of sh:node, sh:or and the like their causes, as sh:detail
    #[arg(long)]
    details: bool,
    /// List at most N results, the most severe first; the verdict and the counts are those of all
    #[arg(long, value_name = "N")]
    max_results: Option<usize>,
    /// List at most N results of each constraint
    #[arg(long, value_name = "N")]
    max_per_constraint: Option<usize>,
    /// Add the triples of blank source shapes to an RDF report
    #[arg(long)]
    describe: bool,
    /// Start a CSV with a byte order mark, so that Excel reads it as UTF-8
    #[arg(long)]
    bom: bool,
    #[command(flatten)]
    languages: LanguageArgs,
    /// List and fail on only the results that this earlier JSON or RDF report does not have
    #[arg(long, value_name = "REPORT", help_heading = "Verdict")]
    pub baseline: Option<PathBuf>,
    /// Let data with only warnings and infos conform
    #[arg(short = 'w', long, alias = "allow-warning", help_heading = "Verdict")]
    allow_warnings: bool,
    /// Let data with only infos conform
    #[arg(long, alias = "allow-info", help_heading = "Verdict")]
    allow_infos: bool,
    /// Stop at the first result that makes the data not conform
    #[arg(long, conflicts_with_all = ["fragment", "why"], help_heading = "Verdict")]
    abort: bool,
}

impl ReportArgs {
    /// `None` for the page, which is more than a report.
    pub fn format(&self, format: Format, is_colored: bool) -> Result<Option<ReportFormat>> {
        ensure!(!self.bom || format == Format::Csv, "--bom is for CSV; pass -f csv");
        ensure!(
            !self.describe || format.syntax().is_some(),
            "--describe is for RDF reports; pass -f turtle or another syntax"
        );
        let style = TextStyle::new().with_all_results(self.all).with_color(is_colored);
        Ok(if self.bom { Some(ReportFormat::CsvWithBom) } else { format.for_report(style) })
    }

    pub fn read_baseline(&self) -> Result<Option<Baseline>> {
        let source = |path: &PathBuf| match path == "-" {
            true => Source::reader(STDIN, std::io::stdin()),
            false => Source::path(path),
        };
        Ok(self.baseline.as_ref().map(source).map(Baseline::from_source).transpose()?)
    }

    pub fn configure(&self, validator: Validator, format: Option<ReportFormat>) -> Validator {
        let mut validator = allowing(validator, self.allow_infos, self.allow_warnings);
        // The format would cut the report anyway, but then the summary would not say so.
        let most =
            self.max_results.into_iter().chain(format.and_then(ReportFormat::max_results)).min();
        validator = most.into_iter().fold(validator, Validator::with_max_results);
        validator =
            self.max_per_constraint.into_iter().fold(validator, Validator::with_max_per_constraint);
        let validator = validator.with_abort_on_first(self.abort).with_details(self.details);
        self.languages.configure(validator.with_shape_descriptions(self.describe))
    }
}

#[derive(Args)]
pub struct LanguageArgs {
    /// Prefer messages and labels in these languages, such as nl or fr-BE,en [default: the locale's]
    #[arg(long = "lang", value_name = "TAGS", value_delimiter = ',', value_parser = language_tag)]
    tags: Vec<String>,
}

impl LanguageArgs {
    pub fn tags(&self) -> Vec<String> {
        if self.tags.is_empty() { of_locale() } else { self.tags.clone() }
    }

    pub fn configure(&self, validator: Validator) -> Validator {
        self.tags().iter().fold(validator, Validator::with_language)
    }
}

/// It also takes the name of a locale, such as `nl_BE.UTF-8`.
pub fn language_tag(text: &str) -> Result<String, &'static str> {
    let tag = text.trim().split(['.', '@']).next().unwrap_or_default().replace('_', "-");
    let is_subtag =
        |own: &str| !own.is_empty() && own.bytes().all(|byte| byte.is_ascii_alphanumeric());
    match tag.split('-').all(is_subtag) && tag.starts_with(char::is_alphabetic) {
        true => Ok(tag),
        false => Err("expected a language tag, such as en or nl-BE"),
    }
}

/// As gettext reads the environment.
fn of_locale() -> Vec<String> {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let locale =
        ["LC_ALL", "LC_MESSAGES", "LANG"].into_iter().find_map(variable).unwrap_or_default();
    if matches!(language_tag(&locale).as_deref(), Ok("C" | "POSIX")) {
        return Vec::new();
    }
    let names = variable("LANGUAGE").unwrap_or_default();
    names.split(':').chain([&*locale]).filter_map(|name| language_tag(name).ok()).collect()
}

/// `--allow-infos` and `--allow-warnings`, which lets infos pass too.
pub fn allowing(mut validator: Validator, infos: bool, warnings: bool) -> Validator {
    if warnings {
        validator = validator.with_allowed_severity(sh::WARNING);
    }
    if warnings || infos {
        validator = validator.with_allowed_severity(sh::INFO);
    }
    validator
}
