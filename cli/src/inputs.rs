//! From arguments to a graph, shapes and a validator.

use crate::args::{DataArgs, ShapesArgs};
use crate::inference::{Regime, infer};
use crate::terminal::Terminal;
use anyhow::{Context, Result, bail, ensure};
use oxrdf::{NamedNode, Term};
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::{
    Compiler, Graph, Loader, Partition, Passes, Resolver, Shapes, Source, TermPattern,
};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub const STDIN: &str = "<stdin>";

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

/// What a job asks of loading, besides the arguments that all jobs have.
#[derive(Clone, Copy)]
pub struct Needs<'a> {
    pub keep: Keep,
    pub partition: Option<Partition>,
    /// Those of `--prefix`.
    pub prefixes: &'a [(String, String)],
    /// Whether it asks how inferred triples were made.
    pub derivations: bool,
    /// Whether it uses shapes other than for what they infer.
    pub shapes: bool,
}

impl<'a> Needs<'a> {
    pub fn new(keep: Keep, prefixes: &'a [(String, String)]) -> Self {
        Self { keep, partition: None, prefixes, derivations: false, shapes: true }
    }
}

impl Inputs {
    pub fn load(
        data: &DataArgs,
        options: &ShapesArgs,
        needs: Needs<'_>,
        terminal: &Terminal,
    ) -> Result<Self> {
        ensure!(
            data.inference.rules.is_none()
                || !data.data.iter().any(|path| path == "once" && !path.exists()),
            "there is no file `once`; for one pass of the rules, write --rules=once"
        );
        let is_changed = !(data.graphs.is_empty()
            && data.ontologies.is_empty()
            && options.shapes_graphs.is_empty())
            || data.inference.entailment == Some(Regime::Rdfs)
            || data.data_imports
            || data.type_literals;
        let is_one_graph = options.shapes.is_empty() || options.shapes == data.data && !is_changed;
        let names_stdin = |paths: &[PathBuf]| paths.iter().any(|path| path == "-");
        let is_read_twice =
            if is_one_graph { data.type_literals } else { names_stdin(&options.shapes) };
        let stdin =
            stdin(is_read_twice && (names_stdin(&data.data) || names_stdin(&data.ontologies)))?;
        let resolver = data.ontologies.iter().fold(resolver(options), Resolver::with_file);

        let mut loader = data_loader(data, loader(options, &resolver, terminal), needs, &stdin);
        if is_one_graph {
            loader = options.shapes_graphs.iter().fold(loader, Loader::without_graph_name);
        }
        let load = |loader: Loader| {
            let with_syntax =
                |source| data.input_format.into_iter().fold(source, Source::with_syntax);
            terminal.phase("load", || loader.load(sources(&data.data, &stdin).map(with_syntax)))
        };
        let (passes, reasoner) = (data.inference.passes(), data.inference.reasoner());
        let reasoner = reasoner.with_derivations(needs.derivations).with_monitor(&terminal.monitor);
        let inferred = |graph, shapes: Shapes| {
            Ok(Self {
                graph: infer(&reasoner.clone().with_shapes(&shapes), graph, terminal)?,
                shapes,
            })
        };
        // Shapes come first, so that a slip in them shows before a long load.
        let shapes = if is_one_graph {
            let needs_shapes = needs.shapes || passes.is_some() || data.type_literals;
            let mut graph = load(loader.clone().with_locations(needs_shapes))?;
            terminal.warn(graph.warnings())?;
            // Shapes that stand in the data may use subproperties of SHACL's own.
            if data.inference.entailment == Some(Regime::Rdfs) && needs.shapes {
                graph = infer(&reasoner, graph, terminal)?;
            }
            let shapes = match needs_shapes || declares_entailment(&graph) {
                true => terminal
                    .timed("shapes", || compile(&graph, options, passes, &resolver, terminal))?,
                false => Shapes::from_graph(&Graph::default())?,
            };
            if !data.type_literals {
                return inferred(graph, shapes);
            }
            shapes
        } else {
            load_shapes_from(options, passes, &stdin, &resolver, terminal)?
        };
        if data.type_literals {
            loader = loader.with_literal_types(shapes.literal_types());
        }
        let graph = load(
            loader
                .with_fallback_prefixes(shapes.prefixes())
                .with_named_graphs(needs.keep == Keep::GraphNames || shapes.uses_named_graphs())
                .with_locations(needs.keep == Keep::Lines),
        )?;
        terminal.warn(if is_one_graph { &[] } else { graph.warnings() })?;
        if data.type_literals {
            terminal.summary(&format!("Typed {}", counted(graph.typed_literal_count(), "literal")));
        }
        inferred(graph, shapes)
    }
}

fn declares_entailment(graph: &Graph) -> bool {
    let pattern = [TermPattern::Any, TermPattern::Term(sh::ENTAILMENT.into()), TermPattern::Any];
    graph.matches(&pattern, 0..0).0 > 0
}

fn data_loader(data: &DataArgs, loader: Loader, needs: Needs<'_>, stdin: &Source) -> Loader {
    let loader = loader
        .with_lenient_lines(data.lenient)
        .with_imports(data.data_imports)
        .with_data_targets(data.data_targets)
        .with_partition(needs.partition);
    let loader = sources(&data.ontologies, stdin).fold(loader, Loader::with_ontology);
    let loader = data.graphs.iter().fold(loader, Loader::with_graph_name);
    // Without a graph to name they stay out, as they would change how the data is shown.
    let prefixes = needs.prefixes.iter().filter(|_| !data.graphs.is_empty());
    prefixes.fold(loader, |loader, (name, namespace)| loader.with_prefix(name, namespace))
}

pub fn iri(text: &str, prefixes: &Prefixes) -> Result<NamedNode> {
    match prefixes.parse_term(text)? {
        Term::NamedNode(iri) => Ok(iri),
        other => bail!("{other} is not an IRI"),
    }
}

/// The shapes of `-s`, for a job without data in memory. There may be none.
pub fn load_shapes(options: &ShapesArgs, terminal: &Terminal) -> Result<Shapes> {
    load_shapes_from(options, None, &stdin(false)?, &resolver(options), terminal)
}

fn load_shapes_from(
    options: &ShapesArgs,
    passes: Option<Passes>,
    stdin: &Source,
    resolver: &Resolver,
    terminal: &Terminal,
) -> Result<Shapes> {
    terminal.timed("shapes", || {
        let graph = loader(options, resolver, terminal)
            .with_locations(true)
            .load(sources(&options.shapes, stdin))?;
        terminal.warn(graph.warnings())?;
        compile(&graph, options, passes, resolver, terminal)
    })
}

fn compile(
    graph: &Graph,
    options: &ShapesArgs,
    passes: Option<Passes>,
    resolver: &Resolver,
    terminal: &Terminal,
) -> Result<Shapes> {
    let compiler = Compiler::new()
        .with_shacl_version(options.shacl_version)
        .with_all_values(options.all_values)
        .with_skip_invalid(options.skip_invalid)
        .with_rules(passes);
    let compiler = options.shapes_graphs.iter().fold(compiler, Compiler::with_graph_name);
    let shapes =
        compiler.with_resolver(resolver.clone()).with_monitor(&terminal.monitor).compile(graph)?;
    terminal.warn(shapes.warnings())?;
    Ok(shapes)
}

fn resolver(options: &ShapesArgs) -> Resolver {
    let resolver = Resolver::new().with_local_files(true).with_network(options.allow_network);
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
