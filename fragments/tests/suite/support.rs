use shapefrag_fragments::oxrdf::{Term, Triple};
use shapefrag_fragments::{Fragment, Graph, Requests, Shapes};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

pub const PREFIXES: &str = "PREFIX : <http://example.org/>
    PREFIX sh: <http://www.w3.org/ns/shacl#>
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";

pub fn graph(turtle: &str) -> Graph {
    Graph::from_text(format!("{PREFIXES}{turtle}")).unwrap()
}

pub fn shapes(turtle: &str) -> Shapes {
    Shapes::from_graph(&graph(turtle)).unwrap()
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

/// The value of an environment variable, or a note that the test is skipped.
pub fn setting(name: &str) -> Option<String> {
    let value = std::env::var(name).ok();
    if value.is_none() {
        // Unlike `eprintln!`, this is shown for a test that passes.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        let _ = writeln!(std::io::stderr(), "skipped {test}: {name} is not set");
    }
    value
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
    setting("SHAPEFRAG_DATA")
        .map(|root| folders(Path::new(&root).join("queries"), 39))
        .unwrap_or_default()
}
