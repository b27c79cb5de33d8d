use shapefrag_fragments::oxrdf::{Term, Triple};
use shapefrag_fragments::{
    Compiler, Fragment, Graph, Report, Requests, ShaclVersion, Shapes, ValidationResult, Validator,
};
use shapefrag_validator::engine::{Choice, HasOptions, Strategy};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub const PREFIXES: &str = "PREFIX : <http://example.org/>
    PREFIX sh: <http://www.w3.org/ns/shacl#>
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX shnex: <http://www.w3.org/ns/shacl-node-expr#>
    PREFIX sparql: <http://www.w3.org/ns/sparql#>
    PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

pub fn graph(turtle: &str) -> Graph {
    Graph::from_text(format!("{PREFIXES}{turtle}")).unwrap()
}

pub fn shapes(turtle: &str) -> Shapes {
    Shapes::from_graph(&graph(turtle)).unwrap()
}

pub fn draft_shapes(turtle: &str) -> Shapes {
    Compiler::new().with_shacl_version(ShaclVersion::V1_2).compile(&graph(turtle)).unwrap()
}

pub fn term(turtle: &str) -> Term {
    graph(&format!(":s :p {turtle} .")).triples().next().unwrap().object
}

pub fn lines(triples: impl Iterator<Item = Triple>) -> BTreeSet<String> {
    triples.map(|triple| triple.to_string()).collect()
}

#[track_caller]
pub fn assert_triples(fragment: &Fragment, turtle: &str) {
    assert_eq!(lines(fragment.triples()), lines(graph(turtle).triples()));
}

pub fn request(expression: &str) -> Shapes {
    Requests::new()
        .with_prefixes_of(&graph(""))
        .with_expression(expression)
        .unwrap()
        .compile()
        .unwrap()
}

/// For tests under `#[test_with::env(…)]`, which are ignored without their variable. That is decided
/// as they are compiled, and naming the variables here has Cargo compile them again on a change.
pub fn setting(name: &str) -> &'static str {
    match name {
        "SHAPEFRAG_DATA" => option_env!("SHAPEFRAG_DATA"),
        "SHAPEFRAG_OXIGRAPH" => option_env!("SHAPEFRAG_OXIGRAPH"),
        "SHAPEFRAG_JENA" => option_env!("SHAPEFRAG_JENA"),
        _ => None,
    }
    .expect("the test is ignored without it")
}

/// The folders in `folder`.
pub fn folders(folder: impl AsRef<Path>, expected: usize) -> Vec<PathBuf> {
    let folders: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(folders.len(), expected);
    folders
}

pub fn case_folders() -> Vec<PathBuf> {
    folders(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases"), 10)
}

pub fn query_folders() -> Vec<PathBuf> {
    folders(Path::new(setting("SHAPEFRAG_DATA")).join("queries"), 39)
}

/// Each way of forcing the sweep and the cache on and off, and the way of a normal run first.
pub const STRATEGIES: [Strategy; 7] = {
    use Choice::*;
    const fn strategy(sweeps: Choice, caches: Choice) -> Strategy {
        Strategy { sweeps, caches }
    }
    [
        strategy(ByCost, ByCost),
        strategy(Always, ByCost),
        strategy(Never, ByCost),
        strategy(Always, Always),
        strategy(Never, Always),
        strategy(Always, Never),
        strategy(Never, Never),
    ]
};

pub fn with_strategy(shapes: &Shapes, strategy: Strategy) -> Validator {
    let mut validator = Validator::new(shapes);
    validator.options_mut().strategy = strategy;
    validator
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The results, sorted.
pub fn results(report: &Report) -> Vec<String> {
    let text = |own: ValidationResult<'_>| {
        format!(
            "{} {} {} {:?} {:?}",
            own.source_shape(),
            own.component(),
            own.focus_node(),
            own.path(),
            own.value()
        )
    };
    let mut results: Vec<_> = report.results().map(text).collect();
    results.sort();
    results
}
