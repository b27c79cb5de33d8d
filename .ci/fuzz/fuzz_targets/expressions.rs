//! Requests, triple patterns, queries and regular expressions: any text gives an answer or an error.

#![no_main]

use shapefrag_fragments::{Extractor, Graph, Requests, Shapes, oxrdf};
use shapefrag_graph::pattern::{Cache, Pattern};
use std::sync::LazyLock;

static GRAPH: LazyLock<Graph> =
    LazyLock::new(|| Graph::from_text("PREFIX : <urn:> :a :p :b, 1, 'é'@en . :b :p :a ; :q :b .").unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let requests = Requests::new().with_prefixes_of(&GRAPH);
    for parsed in [requests.clone().with_expression(text), requests.with_pattern(text)] {
        if let Ok(shapes) = parsed.and_then(Requests::compile) {
            let _ = Extractor::new(&shapes).fragment(&GRAPH);
        }
    }
    let query = oxrdf::Literal::from(format!("PREFIX : <urn:> SELECT $this {{ {text} }}"));
    let shapes = format!(
        "PREFIX sh: <http://www.w3.org/ns/shacl#> [] sh:targetNode <urn:a> ; sh:sparql [ sh:select {query} ] ."
    );
    if let Ok(shapes) = Shapes::from_text(shapes) {
        let _ = Extractor::new(&shapes).with_why(true).extract(&GRAPH);
    }
    // Large counts take long to compile, and the fuzzer would find little else.
    if let Ok(pattern) = Pattern::new(text, "").as_ref().map_err(drop)
        && text.bytes().filter(u8::is_ascii_digit).count() < 3
    {
        let _ = pattern.is_match("ab aé", &mut Cache::default());
    }
});
