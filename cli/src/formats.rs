//! The names of output formats.

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ValueEnum};
use shapefrag_fragments::{ReportFormat, Syntax, TextStyle};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[value(aliases = ["human", "txt"])]
    Text,
    Json,
    #[value(aliases = ["ttl", "n3"])]
    Turtle,
    #[value(aliases = ["nt", "n-triples"])]
    Ntriples,
    #[value(aliases = ["nq", "n-quads"])]
    Nquads,
    Trig,
    #[value(alias = "json-ld")]
    Jsonld,
    #[value(aliases = ["xml", "rdf", "owl"])]
    Rdfxml,
    #[value(alias = "htm")]
    Html,
    Sarif,
    Junit,
    Csv,
}

impl Format {
    /// The format that was named, or else that of the file's extension.
    pub fn choose(named: Option<Self>, path: Option<&Path>) -> Option<Self> {
        named.or_else(|| {
            let name = path?.file_name()?.to_string_lossy();
            // As in `report.junit.xml` or `fragment.nt.gz`, an extension may have another after it.
            let mut extensions: Vec<Self> = name
                .split('.')
                .skip(1)
                .filter_map(|extension| Self::from_str(extension, true).ok())
                .collect();
            let is_wrapper = |last: &mut Self| matches!(last, Self::Json | Self::Rdfxml);
            extensions.pop_if(|last| {
                is_wrapper(last) && [".junit.", ".sarif."].iter().any(|kind| name.contains(kind))
            });
            extensions.pop()
        })
    }

    /// `None` for the page, which is more than a report.
    pub fn for_report(self, style: TextStyle) -> Option<ReportFormat> {
        match self {
            Self::Text => Some(ReportFormat::Text(style)),
            Self::Json => Some(ReportFormat::Json),
            Self::Sarif => Some(ReportFormat::Sarif),
            Self::Junit => Some(ReportFormat::JUnit),
            Self::Csv => Some(ReportFormat::Csv),
            _ => self.syntax().map(ReportFormat::Rdf),
        }
    }

    pub fn syntax(self) -> Option<Syntax> {
        Syntax::from_name(self.to_possible_value()?.get_name())
    }
}

/// `--format` for a command that writes triples.
pub fn of_triples(format: Arg) -> Arg {
    let help = "The syntax [default: that of the file's extension, or else turtle]";
    listing(format.help(help), |format| format.syntax().is_some())
}

pub fn of_explanations(format: Arg) -> Arg {
    listing(format, |format| matches!(format, Format::Text | Format::Json))
}

/// The others are still read, so that the command can take them as aliases or say why it cannot.
fn listing(format: Arg, is_listed: fn(Format) -> bool) -> Arg {
    let values = Format::value_variants().iter();
    let values = values.filter_map(|&own| Some(own.to_possible_value()?.hide(!is_listed(own))));
    format.value_parser(
        PossibleValuesParser::new(values).try_map(|name| Format::from_str(&name, true)),
    )
}

/// The syntax in which to write triples.
pub fn for_triples(named: Option<Format>, path: Option<&Path>) -> Result<Syntax> {
    match Format::choose(named, path) {
        None | Some(Format::Text) => Ok(Syntax::Turtle),
        Some(Format::Json) => Ok(Syntax::JsonLd),
        Some(format) => match format.syntax() {
            Some(syntax) => Ok(syntax),
            None => {
                bail!("triples are written as turtle, ntriples, nquads, trig, jsonld or rdfxml")
            }
        },
    }
}
