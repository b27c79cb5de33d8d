//! Recursion through negation, in cases small enough to check by eye.

use crate::support::*;
use shapefrag_fragments::{ErrorKind, Extractor};

fn failing(shapes_text: &str, data: &str) -> Vec<String> {
    let report = shapes(shapes_text).validate(&graph(data)).unwrap();
    report
        .results()
        .map(|result| result.focus_node().to_string().replace("http://example.org/", ""))
        .collect()
}

const ALTERNATING: &str =
    ":S sh:targetSubjectsOf :next ; sh:property [ sh:path :next ; sh:not :S ] .";

#[test]
fn negation_over_acyclic_data_has_a_verdict() {
    assert_eq!(failing(ALTERNATING, ":a :next :b . :b :next :c . :c :next :d ."), ["<a>", "<c>"]);
}

#[test]
fn a_verdict_that_depends_on_its_own_negation_is_an_error() {
    for data in [":a :next :a .", ":a :next :b . :b :next :a ."] {
        let error = shapes(ALTERNATING).validate(&graph(data)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Evaluation);
        assert!(
            error.message().contains(":S") && error.message().contains("own negation"),
            "{error}"
        );
    }
}

#[test]
fn a_negative_cycle_that_other_data_settles_is_no_error() {
    assert_eq!(failing(ALTERNATING, ":a :next :b . :b :next :a, :end ."), ["<b>", "<b>"]);
}

#[test]
fn two_negations_cancel() {
    let shapes = ":S sh:targetSubjectsOf :next ; sh:nodeKind sh:IRI ;
        sh:property [ sh:path :next ; sh:qualifiedMaxCount 0 ; sh:qualifiedValueShape :NotS ] .
        :NotS sh:not :S .";
    assert!(failing(shapes, ":a :next :b . :b :next :a .").is_empty());
    assert_eq!(failing(shapes, ":a :next :b . :b :next :a, 1 ."), ["<a>", "<b>"]);
}

#[test]
fn a_positive_cycle_holds_under_a_negation_in_the_same_recursion() {
    let shapes = ":A sh:targetNode :a ; sh:not :B .
        :B sh:property [ sh:path :p ; sh:node :B ], [ sh:path :q ; sh:node :A ] .";
    assert_eq!(failing(shapes, ":a :p :b . :b :p :a ."), ["<a>"]);
}

#[test]
fn xone_recurses_through_lists() {
    let shapes = ":List sh:targetObjectsOf :items ;
        sh:xone ( [ sh:hasValue rdf:nil ] [ sh:path rdf:rest ; sh:minCount 1 ; sh:node :List ] ) .";
    assert_eq!(
        failing(shapes, ":a :items ( 1 2 3 ), :broken . :broken rdf:rest :nowhere ."),
        ["<broken>"]
    );
}

#[test]
fn a_property_shape_inside_itself_reports_each_fault_once() {
    let shapes = ":P sh:targetNode :a ; sh:path :next ; sh:nodeKind sh:IRI ; sh:property :P .";
    assert_eq!(failing(shapes, ":a :next :b . :b :next :a, 1 ."), ["<b>"]);
}

#[test]
fn siblings_add_why_they_fail() {
    let shapes = shapes(
        ":S sh:targetNode :a ; sh:property
            [ sh:path :p ; sh:qualifiedValueShape [ sh:class :C ] ; sh:qualifiedMinCount 1 ; sh:qualifiedValueShapesDisjoint true ],
            [ sh:path :q ; sh:qualifiedValueShape [ sh:class :D ] ; sh:qualifiedMaxCount 1 ] .",
    );
    let fragment = Extractor::new(&shapes)
        .fragment(&graph(":a :p :x, :y . :x a :C, :E . :y a :C, :D ."))
        .unwrap();
    assert_triples(&fragment, ":a :p :x . :x a :C, :E .");
}
