//! The W3C's pairs of documents in the compact syntax and in Turtle.

use oxrdf::graph::CanonicalizationAlgorithm;
use shapefrag_validator::{Loader, Source};
use std::fs;

/// The pair without a `BASE` expects this one.
const BASE: &str = "urn:x-base:default";

fn canonical(mut graph: oxrdf::Graph) -> Vec<String> {
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<_> = graph.iter().map(|triple| triple.to_string()).collect();
    lines.sort();
    lines
}

#[test]
fn the_pairs_of_the_compact_syntax_read_alike() {
    let suite = shapefrag_w3c_tests::suite::locate().unwrap();
    let mut folders = suite.ancestors().map(|own| own.join("shacl-compact-syntax/tests/valid"));
    let folder = folders.find(|own| own.is_dir()).expect("the pairs lie beside the test suite");
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|own| own.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == "shaclc"));
    assert_eq!(paths.len(), 32);
    for path in paths {
        let ours = Loader::new().with_base_iri(BASE).load([Source::path(&path)]).unwrap();
        let turtle = fs::read(path.with_extension("ttl")).unwrap();
        let theirs = oxttl::TurtleParser::new().for_slice(&turtle).map(Result::unwrap);
        assert_eq!(canonical(ours.triples().collect()), canonical(theirs.collect()), "{path:?}");
    }
}
