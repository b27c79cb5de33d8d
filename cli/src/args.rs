//! The command line.

use crate::formats::{self, Format};
use crate::inference::InferenceArgs;
use crate::iri::is_absolute;
use crate::reporting::{LanguageArgs, ReportArgs};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use shapefrag_fragments::{Partition, Prefixes, ShaclVersion, Syntax};
use std::path::PathBuf;
use std::time::Duration;

/// Validate RDF against SHACL shapes, and extract the triples that show why it conforms.
#[derive(Parser)]
#[command(
    name = "shapefrag",
    bin_name = "shapefrag",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  shapefrag validate data.ttl -s shapes.ttl
  shapefrag validate data/ -s shapes.ttl -o report.ttl --fragment fragment.nt

Exit status: 0 conforms or done, 1 does not conform, 2 could not tell."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check data against shapes, and write the report
    #[command(after_help = "\
Examples:
  shapefrag validate data.ttl -s shapes.ttl
  shapefrag validate dump.nt.gz -s shapes/ -o report.ttl --fragment fragment.nt --why why.nt
  shapefrag validate data.ttl -s shapes.ttl --shape ex:Person --focus ex:ada -f json
  shapefrag validate data/ -s shapes.ttl --baseline known.json -o new.sarif
  shapefrag validate --endpoint http://localhost:7878/query -s shapes.ttl")]
    Validate(ValidateArgs),

    /// Write the triples that show why nodes conform
    #[command(after_help = "\
Examples:
  shapefrag fragment data.ttl -s shapes.ttl -o fragment.nt
  shapefrag fragment data.ttl --request 'some(ex:author, class(ex:Student))'
  shapefrag fragment data.ttl --pattern '?s ex:author ?o' -f ntriples")]
    Fragment(FragmentArgs),

    /// Show what held and what failed for one node, down to the triples
    #[command(mut_arg("focus", |focus| focus.required(true)), after_help = "\
Examples:
  shapefrag explain data.ttl -s shapes.ttl --focus ex:ada
  shapefrag explain data.ttl -s shapes.ttl --focus _:b1 --shape ex:Address -f json")]
    Explain(ExplainArgs),

    /// Write the triples that rules, RDFS or OWL 2 RL add to the data
    #[command(after_help = "\
Examples:
  shapefrag infer data.ttl -s shapes.ttl --rules
  shapefrag infer data.ttl -e ontology.ttl -i owlrl --all -o closure.nt.gz")]
    Infer(InferArgs),

    /// Print shapes as one SPARQL query
    #[command(after_help = "\
Examples:
  shapefrag sparql -s shapes.ttl
  shapefrag sparql -s shapes.ttl --query violating
  shapefrag sparql --prefix ex=http://example.org/ --request 'some(ex:author)' --construct")]
    Sparql(SparqlArgs),

    /// Serve fragments and reports of a graph over HTTP
    #[command(after_help = "\
Examples:
  shapefrag serve data.ttl -s shapes.ttl
  shapefrag serve dump.nt.gz --bind 0.0.0.0:80 --cors '*' --timeout 10")]
    Serve(ServeArgs),

    /// Take pySHACL's command line, and give its output and exit statuses
    Pyshacl,

    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  shapefrag completions bash > ~/.local/share/bash-completion/completions/shapefrag")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct Common {
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print the time that each phase took
    #[arg(long, global = true)]
    pub timings: bool,
    /// Print no progress, warnings or summary
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Make every warning an error
    #[arg(long, global = true)]
    pub strict: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: Color,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

#[derive(Args)]
#[command(mut_arg("data", |data| data.required(false).required_unless_present("endpoint")))]
#[command(group = ArgGroup::new("triples").args(["fragment", "why"]).multiple(true))]
pub struct ValidateArgs {
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub each: EachArgs,
    #[command(flatten)]
    pub store: StoreArgs,
    #[command(flatten)]
    pub shapes: ShapesArgs,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Also write the shape fragment, in the syntax of the file's extension
    #[arg(long, value_name = "FILE")]
    pub fragment: Option<PathBuf>,
    /// Also write the triples that show why targets fail
    #[arg(long, value_name = "FILE")]
    pub why: Option<PathBuf>,
    /// In the fragment and the why-graph, put the stated triples that inferred ones follow from
    #[arg(long, requires = "triples")]
    pub asserted: bool,
    #[command(flatten)]
    pub report: ReportArgs,
}

#[derive(Args)]
#[command(mut_arg("data", |data| data.required(false).required_unless_present("endpoint")))]
#[command(mut_arg("format", formats::of_triples))]
pub struct FragmentArgs {
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub each: EachArgs,
    #[command(flatten)]
    pub store: StoreArgs,
    #[command(flatten)]
    pub shapes: ShapesArgs,
    #[command(flatten)]
    pub requests: RequestArgs,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub output: OutputArgs,
    /// List the nodes that conform instead, one a line, or as an array with -f json
    #[arg(long)]
    pub nodes: bool,
    /// In the place of inferred triples, write the stated ones that they follow from
    #[arg(long, conflicts_with = "nodes")]
    pub asserted: bool,
}

#[derive(Args)]
#[command(mut_arg("format", formats::of_triples))]
pub struct InferArgs {
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub shapes: ShapesArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Write the whole graph, not only the new triples
    #[arg(long)]
    pub all: bool,
}

#[derive(Args)]
#[command(mut_arg("format", formats::of_explanations))]
pub struct ExplainArgs {
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub shapes: ShapesArgs,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub output: OutputArgs,
    /// Also show the steps that hold, where a node fails
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub languages: LanguageArgs,
}

#[derive(Args)]
#[command(group = ArgGroup::new("source").args(["shapes", "requests", "patterns"]).required(true).multiple(true))]
pub struct SparqlArgs {
    /// What the query gives
    #[arg(long, default_value = "fragment")]
    pub query: Query,
    /// Give the fragment as a CONSTRUCT query
    #[arg(long)]
    pub construct: bool,
    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub shapes: ShapesArgs,
    #[command(flatten)]
    pub requests: RequestArgs,
    #[command(flatten)]
    pub selection: Selection,
}

#[derive(Args)]
pub struct ServeArgs {
    /// Where to listen; port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8080")]
    pub bind: String,
    /// Where clients reach the server, if that is through a proxy
    #[arg(long, value_name = "URL")]
    pub public_url: Option<String>,
    /// Let the pages of this origin call the server; without one, or with *, all pages
    #[arg(long, value_name = "ORIGIN", num_args = 0..=1, default_missing_value = "*")]
    pub cors: Vec<String>,
    /// Run the SPARQL constraints and targets of posted shapes
    #[arg(long)]
    pub allow_sparql: bool,
    #[command(flatten)]
    pub languages: LanguageArgs,
    /// The size of a posted document, also once it is decompressed
    #[arg(long, value_name = "BYTES", default_value_t = 16_000_000, help_heading = "Limits")]
    pub max_body: usize,
    /// The requests that work on a whole graph at once; as many again may look up single nodes
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u16).range(1..=256), help_heading = "Limits")]
    pub max_jobs: u16,
    /// The time of one request, from its head to the end of its response
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Duration,
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub shapes: ShapesArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Query {
    /// ?s ?p ?o
    Fragment,
    /// ?node ?s ?p ?o
    Neighborhoods,
    /// ?node ?shape, for the targets that conform
    Conforming,
    /// ?node ?shape, for those that do not
    Violating,
}

#[derive(Args)]
#[command(next_help_heading = "Triple store")]
pub struct StoreArgs {
    /// A SPARQL endpoint, in place of DATA. SHAPEFRAG_TOKEN, or SHAPEFRAG_USER and
    /// SHAPEFRAG_PASSWORD, authenticate
    #[arg(long, value_name = "URL", conflicts_with_all = ["data", "input_format", "lenient", "ontologies", "entailment", "rules", "max_rounds", "max_inferred", "data_imports", "data_targets", "type_literals", "each_file", "each_graph"])]
    pub endpoint: Option<String>,
    /// The time that one request may take [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "endpoint", conflicts_with = "data")]
    pub timeout: Option<Duration>,
    /// How often to ask again a store that is down or busy [default: 3]
    #[arg(long, value_name = "N", requires = "endpoint", conflicts_with = "data")]
    pub retries: Option<u32>,
    /// The User-Agent to send; Wikimedia asks for a contact in it [default: shapefrag/VERSION]
    #[arg(long, value_name = "TEXT", requires = "endpoint", conflicts_with = "data")]
    pub user_agent: Option<String>,
    /// Take, with a warning, the answers of a store that departs from SPARQL 1.1
    #[arg(long, requires = "endpoint", conflicts_with = "data")]
    pub trust_store: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Requests")]
pub struct RequestArgs {
    /// A shape's name or an expression, applied to every node in place of the targets
    #[arg(short, long = "request", value_name = "EXPR", conflicts_with = "shape")]
    pub requests: Vec<String>,
    /// A triple pattern, such as '?s ex:p ?o'
    #[arg(long = "pattern", value_name = "S P O", conflicts_with = "shape")]
    pub patterns: Vec<String>,
}

impl RequestArgs {
    pub fn is_empty(&self) -> bool {
        self.requests.is_empty() && self.patterns.is_empty()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Data")]
pub struct DataArgs {
    /// Files, folders, archives, or - for standard input
    #[arg(value_name = "DATA", required = true)]
    pub data: Vec<PathBuf>,
    /// Use only this named graph [default: the union of all graphs]
    #[arg(long = "graph", value_name = "IRI")]
    pub graphs: Vec<String>,
    /// The syntax of the data [default: told from the content]
    #[arg(long, value_name = "SYNTAX", value_parser = syntax)]
    pub input_format: Option<Syntax>,
    /// Add the triples of this file or folder to the data
    #[arg(short = 'e', long = "ontology", alias = "ont-graph", value_name = "FILE")]
    pub ontologies: Vec<PathBuf>,
    /// Also add what the data and the ontologies import
    #[arg(long)]
    pub data_imports: bool,
    /// Keep the nodes that only the ontologies describe out of the targets
    #[arg(long)]
    pub data_targets: bool,
    /// Give a plain literal the datatype that the shapes require of its predicate
    #[arg(long)]
    pub type_literals: bool,
    /// Skip bad lines of N-Triples and N-Quads, and count them; take any rdf:ID in RDF/XML
    #[arg(long)]
    pub lenient: bool,
    #[command(flatten)]
    pub inference: InferenceArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Data")]
pub struct EachArgs {
    /// Check every file alone, each with the ontologies
    #[arg(long, conflicts_with = "each_graph")]
    pub each_file: bool,
    /// Check every named graph alone, and the default graph, each with the ontologies
    #[arg(long)]
    pub each_graph: bool,
}

impl EachArgs {
    pub fn partition(&self) -> Option<Partition> {
        self.each_file.then_some(Partition::Files).or(self.each_graph.then_some(Partition::Graphs))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Shapes")]
pub struct ShapesArgs {
    /// Files, folders, archives, or - for standard input [default: the data holds the shapes]
    #[arg(short, long, alias = "shacl", value_name = "SHAPES")]
    pub shapes: Vec<PathBuf>,
    /// Take the shapes from this named graph: of SHAPES, or else of the data, which then lacks it
    #[arg(long = "shapes-graph", value_name = "IRI")]
    pub shapes_graphs: Vec<String>,
    /// Where the versions of SHACL disagree, follow 1.0 or the drafts of 1.2
    #[arg(long, value_name = "VERSION", default_value_t)]
    pub shacl_version: ShaclVersion,
    /// Keep all values of every property shape in a fragment, also those that are only counted
    #[arg(long)]
    pub all_values: bool,
    /// Leave out invalid patterns, queries and rules, with a warning
    #[arg(long)]
    pub skip_invalid: bool,
    /// Resolve relative IRIs against this [default: each file's own URL]
    #[arg(long, value_name = "IRI", help_heading = "Reading")]
    pub base: Option<String>,
    /// Read this import or JSON-LD context from a file
    #[arg(long = "map", value_name = "IRI=FILE", value_parser = mapping, help_heading = "Reading")]
    pub mappings: Vec<(String, PathBuf)>,
    /// Fetch the imports and JSON-LD contexts that no file gives
    #[arg(long, help_heading = "Reading")]
    pub allow_network: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub struct Selection {
    /// Check only this node; with --shape, whether or not it is a target
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    pub focus: Vec<String>,
    /// Use only this shape
    #[arg(long, value_name = "IRI")]
    pub shape: Vec<String>,
    /// Declare a prefix, besides those of the input files
    #[arg(long = "prefix", value_name = "NAME=IRI", value_parser = prefix)]
    pub prefixes: Vec<(String, String)>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The format [default: that of the file's extension, or else text]
    #[arg(short, long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write to this file, which is replaced only once it is whole [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn syntax(name: &str) -> Result<Syntax, &'static str> {
    Syntax::from_name(name)
        .ok_or("expected turtle, ntriples, nquads, trig, rdfxml, jsonld or shaclc")
}

/// `ex=http://…`, or as Turtle has it: `ex: <http://…>`.
fn prefix(text: &str) -> Result<(String, String), &'static str> {
    let (name, rest) = text.split_once(['=', ':']).unwrap_or_default();
    let namespace = rest.trim_start_matches('=').trim().trim_matches(['<', '>']);
    let mut prefixes = Prefixes::new();
    prefixes.declare(name, namespace);
    if prefixes.namespace(name).is_none() || !is_absolute(namespace) {
        return Err("expected a name and an IRI, as in ex=http://example.org/");
    }
    Ok((name.to_owned(), namespace.to_owned()))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a positive number of seconds")
}

/// An IRI may hold `=`, so the file is the first rest that exists, or else the last.
pub fn mapping(text: &str) -> Result<(String, PathBuf), &'static str> {
    let mut splits =
        text.match_indices('=').map(|(at, _)| (&text[..at], PathBuf::from(&text[at + 1..])));
    let (iri, path) = splits
        .clone()
        .find(|(_, path)| path.exists())
        .or(splits.next_back())
        .ok_or("expected IRI=FILE")?;
    Ok((iri.trim_matches(['<', '>']).to_owned(), path))
}
