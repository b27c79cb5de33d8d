//! From arguments to a graph, shapes and a validator.

use crate::args::{DataArgs, Inference, ShapesArgs};
use crate::terminal::Terminal;
use anyhow::{Context, Result, bail};
use oxrdf::{NamedNode, Term};
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::{Compiler, Graph, Loader, Resolver, Shapes, Source};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const STDIN: &str = "<stdin>";

pub struct Inputs {
    pub graph: Graph,
    pub shapes: Shapes,
}

/// What a job needs of the data besides its triples and what the shapes ask for.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Nothing,
    /// For output that says where the data of a result stands.
    Lines,
    /// For queries that are not yet known.
    GraphNames,
}

/// Every file and folder that the run reads.
pub fn paths<'a>(data: &'a DataArgs, shapes: &'a ShapesArgs) -> Vec<&'a Path> {
    data.data
        .iter()
        .chain(&data.ontologies)
        .map(PathBuf::as_path)
        .chain(shape_paths(shapes))
        .collect()
}

pub fn shape_paths(shapes: &ShapesArgs) -> impl Iterator<Item = &Path> {
    shapes.shapes.iter().chain(shapes.mappings.iter().map(|(_, path)| path)).map(PathBuf::as_path)
}

impl Inputs {
    pub fn load(
        data: &DataArgs,
        options: &ShapesArgs,
        keep: Keep,
        terminal: &Terminal,
    ) -> Result<Self> {
        let is_changed = !(data.graphs.is_empty()
            && data.ontologies.is_empty()
            && data.inference != Some(Inference::Rdfs));
        let is_one_graph = options.shapes.is_empty() || options.shapes == data.data && !is_changed;
        let names_stdin = |paths: &[PathBuf]| paths.iter().any(|path| path == "-");
        let stdin =
            stdin(!is_one_graph && names_stdin(&data.data) && names_stdin(&options.shapes))?;
        let resolver = data.ontologies.iter().fold(resolver(options), Resolver::with_file);
        // Shapes come first, so that a slip in them shows before a long load.
        let shapes = (!is_one_graph)
            .then(|| load_shapes_from(options, &stdin, &resolver, terminal))
            .transpose()?;

        let mut loader = loader(options, &resolver, terminal)
            .with_lenient_lines(data.lenient)
            .with_rdfs_inference(data.inference == Some(Inference::Rdfs))
            .with_named_graphs(
                keep == Keep::GraphNames || shapes.as_ref().is_none_or(Shapes::uses_named_graphs),
            )
            .with_locations(keep == Keep::Lines || is_one_graph);
        loader = sources(&data.ontologies, &stdin).fold(loader, Loader::with_ontology);
        for name in &data.graphs {
            loader = loader.with_graph(iri(name, &Prefixes::default()).context("--graph")?);
        }
        let with_syntax = |source: Source| match data.input_format {
            Some(syntax) => source.with_syntax(syntax),
            None => source,
        };
        let graph =
            terminal.phase("load", || loader.load(sources(&data.data, &stdin).map(with_syntax)))?;
        terminal.warn(graph.warnings())?;
        let shapes = match shapes {
            Some(shapes) => shapes,
            None => terminal.timed("shapes", || compile(&graph, options, &resolver, terminal))?,
        };
        Ok(Self { graph, shapes })
    }
}

pub fn iri(text: &str, prefixes: &Prefixes) -> Result<NamedNode> {
    match prefixes.parse_term(text)? {
        Term::NamedNode(iri) => Ok(iri),
        other => bail!("{other} is not an IRI"),
    }
}

/// The shapes of `-s`, for a job without data in memory. There may be none.
pub fn load_shapes(options: &ShapesArgs, terminal: &Terminal) -> Result<Shapes> {
    load_shapes_from(options, &stdin(false)?, &resolver(options), terminal)
}

fn load_shapes_from(
    options: &ShapesArgs,
    stdin: &Source,
    resolver: &Resolver,
    terminal: &Terminal,
) -> Result<Shapes> {
    terminal.timed("shapes", || {
        let graph = loader(options, resolver, terminal)
            .with_locations(true)
            .load(sources(&options.shapes, stdin))?;
        terminal.warn(graph.warnings())?;
        compile(&graph, options, resolver, terminal)
    })
}

fn compile(
    graph: &Graph,
    options: &ShapesArgs,
    resolver: &Resolver,
    terminal: &Terminal,
) -> Result<Shapes> {
    let compiler =
        Compiler::new().with_all_values(options.all_values).with_skip_invalid(options.skip_invalid);
    let shapes =
        compiler.with_resolver(resolver.clone()).with_monitor(&terminal.monitor).compile(graph)?;
    terminal.warn(shapes.warnings())?;
    Ok(shapes)
}

fn resolver(options: &ShapesArgs) -> Resolver {
    let resolver = Resolver::new().with_network(options.allow_network);
    options.mappings.iter().fold(resolver, |resolver, (iri, path)| resolver.with_mapping(iri, path))
}

fn loader(options: &ShapesArgs, resolver: &Resolver, terminal: &Terminal) -> Loader {
    let loader = Loader::new().with_resolver(resolver.clone()).with_monitor(&terminal.monitor);
    match &options.base {
        Some(base) => loader.with_base_iri(base.trim_matches(['<', '>'])),
        None => loader,
    }
}

fn sources<'a>(paths: &'a [PathBuf], stdin: &'a Source) -> impl Iterator<Item = Source> + 'a {
    paths.iter().map(|path| if path == "-" { stdin.clone() } else { Source::path(path) })
}

/// Standard input stands in the working folder, for its relative IRIs.
fn stdin(is_read_twice: bool) -> Result<Source> {
    let source = if is_read_twice {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        Source::bytes(STDIN, bytes)
    } else {
        Source::reader(STDIN, io::stdin())
    };
    Ok(source.with_base_path("stdin"))
}
