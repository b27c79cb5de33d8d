//! Fragments and why-graphs with known answers.

use crate::support::*;
use shapefrag_fragments::{Compiler, Extractor, Graph, Shapes, Syntax, Validator};

#[test]
fn the_model_written_cases() {
    for folder in case_folders() {
        let load = |name| Graph::from_path(folder.join(name)).unwrap();
        let extractor =
            Extractor::new(&Shapes::from_path(folder.join("shapes.ttl")).unwrap()).with_why(true);
        let extraction = extractor.extract(&load("data.ttl")).unwrap();
        assert_eq!(
            lines(extraction.fragment.triples()),
            lines(load("fragment.nt").triples()),
            "{folder:?}"
        );
        assert_eq!(
            lines(extraction.why.unwrap().triples()),
            lines(load("why.nt").triples()),
            "{folder:?}"
        );
    }
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_published_queries() {
    for folder in query_folders() {
        let load = |name| Graph::from_path(folder.join(name)).unwrap();
        let fragment = Extractor::new(&Shapes::from_graph(&load("shapes.ttl")).unwrap())
            .fragment(&load("data.nt"));
        assert_eq!(
            lines(fragment.unwrap().triples()),
            lines(load("fragment.nt").triples()),
            "{folder:?}"
        );
    }
}

#[test]
fn all_values_keeps_what_is_only_counted() {
    let shapes = graph(":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:maxCount 2 ] .");
    let data = graph(":a :p 1, 2 ; :q 3 .");
    for (all_values, expected) in [(false, ""), (true, ":a :p 1, 2 .")] {
        let shapes = Compiler::new().with_all_values(all_values).compile(&shapes).unwrap();
        assert_triples(&Extractor::new(&shapes).fragment(&data).unwrap(), expected);
    }
}

#[test]
fn a_chosen_shape_and_node_leave_the_targets_out() {
    let shapes = shapes(":S sh:targetClass :C ; sh:property [ sh:path :p ; sh:minCount 1 ] .");
    let data = graph(":a a :C ; :p 1 . :b a :C ; :p 2 . :c :p 3 .");
    let fragment = |validator: Validator| Extractor::from(validator).fragment(&data).unwrap();
    let focused = Validator::new(&shapes).with_focus_nodes([term(":a"), term(":c")]);
    assert_triples(&fragment(focused.clone()), ":a a :C ; :p 1 .");
    assert_triples(&fragment(focused.with_shapes([term(":S")])), ":a :p 1 . :c :p 3 .");
}

#[test]
fn every_syntax_gives_back_the_terms_that_went_in() {
    let data = graph(
        r#":a :p "01"^^xsd:integer, 1.50, "x"@es-a, "line\r\n\t\"<&>\\ é😀 ", "", <http://example.org/a#b#c>,
              <http://example.org/a.>, _:label, <<( :s :p "o"@en--rtl )>> ."#,
    );
    let fragment =
        Extractor::new(&shapes(":S sh:targetNode :a ; sh:path :p .")).fragment(&data).unwrap();
    for syntax in [Syntax::Turtle, Syntax::TriG, Syntax::NTriples, Syntax::NQuads, Syntax::RdfXml] {
        let mut text = Vec::new();
        fragment.write(&mut text, syntax).unwrap();
        let read_back = Graph::from_text(String::from_utf8(text).unwrap()).unwrap();
        assert_eq!(lines(read_back.triples()), lines(data.triples()), "{syntax}");
    }
    assert!(fragment.write(Vec::new(), Syntax::JsonLd).is_err(), "JSON-LD has no triple terms");
}
