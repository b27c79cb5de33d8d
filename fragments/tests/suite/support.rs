use shapefrag_fragments::oxrdf::{Term, Triple};
use shapefrag_fragments::{Fragment, Graph, Shapes};
use std::collections::BTreeSet;
use std::path::PathBuf;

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

/// A folder of other people's files, or a note that the test is skipped.
pub fn shared(folder: &str) -> Option<PathBuf> {
    let root = std::env::var_os("SHAPEFRAG_DATA");
    if root.is_none() {
        // Unlike `eprintln!`, this is shown for a test that passes.
        use std::io::Write;
        writeln!(std::io::stderr(), "skipped a test of {folder}: SHAPEFRAG_DATA is not set")
            .unwrap();
    }
    Some(PathBuf::from(root?).join(folder))
}
