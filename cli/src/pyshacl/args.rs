//! pySHACL's command line.

use crate::inference::Regime;
use clap::{Parser, ValueEnum};
use shapefrag_fragments::Syntax;
use std::ffi::OsString;
use std::path::PathBuf;

/// Python's `argparse` allows a long flag after one dash, and `clap` does not.
pub const ONE_DASH: [(&str, &str); 5] = [
    ("-df", "--data-file-format"),
    ("-sf", "--shacl-file-format"),
    ("-ef", "--ont-file-format"),
    ("-im", "--imports"),
    ("-it", "--iterate-rules"),
];

/// Take pySHACL's command line, and give its output and exit statuses
#[derive(Parser)]
#[command(
    name = "shapefrag",
    bin_name = "shapefrag pyshacl",
    version,
    no_binary_name = true,
    infer_long_args = true,
    args_override_self = true,
    max_term_width = 100,
    after_help = "\
Examples:
  shapefrag pyshacl -s shapes.ttl -e ontology.ttl -i rdfs -f turtle data.ttl
  shapefrag pyshacl --rules -s rules.ttl -it -o expanded.ttl data.ttl

Exit status: 0 conforms; 1 does not conform, bad input or a failure; 2 an error; 3 not supported."
)]
pub struct Args {
    /// The files with the data, or with -q the URL of an endpoint
    #[arg(value_name = "DATA")]
    pub data: Vec<String>,
    /// The file or URL with the shapes [default: the data]
    #[arg(short, long, visible_alias = "shacl", value_name = "FILE")]
    pub shapes: Option<String>,
    /// Add the axioms and named individuals of this file or URL to the data
    #[arg(short = 'e', long, value_name = "FILE")]
    pub ont_graph: Option<String>,
    /// Add the triples that RDFS or OWL 2 RL entail
    #[arg(short, long, value_name = "REGIME", default_value = "none")]
    pub inference: Regime,
    /// Check the shapes against the syntax rules of SHACL first
    #[arg(short, long)]
    pub metashacl: bool,
    /// Validate the data of a SPARQL endpoint
    #[arg(short = 'q', long)]
    pub sparql_mode: bool,
    /// Follow the owl:imports of the shapes and the ontology [short: -im]
    #[arg(long)]
    pub imports: bool,
    /// Evaluate rules, sh:expression and SPARQL targets
    #[arg(short, long)]
    pub advanced: bool,
    /// Fail if the shapes have JavaScript, which is not evaluated
    #[arg(short, long)]
    pub js: bool,
    /// Apply the rules until nothing is new [short: -it]
    #[arg(long)]
    pub iterate_rules: bool,
    /// Stop at the first result that makes the data not conform
    #[arg(long)]
    pub abort: bool,
    /// Let results of severity sh:Info pass
    #[arg(long, alias = "allow-info")]
    pub allow_infos: bool,
    /// Let those of sh:Warning pass too
    #[arg(short = 'w', long, alias = "allow-warning")]
    pub allow_warnings: bool,
    /// Has no effect: shapes are followed to any depth
    #[arg(long, value_name = "N")]
    max_depth: Option<Option<i64>>,
    /// Has no effect
    #[arg(short, long)]
    debug: bool,
    /// Validate each file alone
    #[arg(long)]
    pub validate_each: bool,
    /// Check only these nodes
    #[arg(long, value_name = "IRI,…")]
    pub focus: Option<Option<String>>,
    /// Check only these shapes
    #[arg(long, value_name = "IRI,…")]
    pub shape: Option<Option<String>>,
    /// The format of the output
    #[arg(short, long, default_value = "auto")]
    pub format: Format,
    /// The syntax of the data [short: -df]
    #[arg(long, value_name = "SYNTAX", default_value = "auto", value_parser = syntax)]
    pub data_file_format: Chosen,
    /// The syntax of the shapes [short: -sf]
    #[arg(long, value_name = "SYNTAX", default_value = "auto", value_parser = syntax)]
    pub shacl_file_format: Chosen,
    /// The syntax of the ontology [short: -ef]
    #[arg(long, value_name = "SYNTAX", default_value = "auto", value_parser = syntax)]
    pub ont_file_format: Chosen,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<Option<PathBuf>>,
    /// Write the data with what the rules add, and do not validate
    #[arg(long)]
    pub rules: bool,
    #[arg(long, hide = true)]
    pub server: bool,
    /// Read an import or a JSON-LD context from a file
    #[arg(long = "map", value_name = "IRI=FILE", value_parser = crate::args::mapping)]
    pub mappings: Vec<(String, PathBuf)>,
    /// Fetch imports and JSON-LD contexts
    #[arg(long)]
    pub allow_network: bool,
}

/// A syntax, or none where the content tells it.
#[derive(Clone, Copy)]
pub struct Chosen(pub Option<Syntax>);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    #[value(alias = "human")]
    Auto,
    Table,
    #[value(alias = "n3")]
    Turtle,
    Xml,
    JsonLd,
    Nt,
    Trig,
    Nquads,
}

impl Format {
    pub fn syntax(self) -> Option<Syntax> {
        Syntax::from_name(self.to_possible_value()?.get_name())
    }
}

impl Args {
    pub fn read(arguments: &[OsString]) -> Result<Self, clap::Error> {
        let flags = arguments.iter().position(|own| own == "--").unwrap_or(arguments.len());
        let lengthened = |argument: &OsString| {
            let text = argument.to_str()?;
            let (flag, value) = text.split_at(text.find('=').unwrap_or(text.len()));
            let (_, long) = ONE_DASH.iter().find(|own| own.0 == flag)?;
            Some(OsString::from([long, value].concat()))
        };
        let mut arguments = arguments.to_vec();
        for argument in &mut arguments[..flags] {
            *argument = lengthened(argument).unwrap_or_else(|| argument.clone());
        }
        Self::try_parse_from(arguments)
    }
}

fn syntax(name: &str) -> Result<Chosen, &'static str> {
    match Syntax::from_name(name) {
        None if name != "auto" => {
            Err("it is none of auto, turtle, xml, json-ld, nt, n3, trig, nquads and shaclc")
        }
        syntax => Ok(Chosen(syntax)),
    }
}
