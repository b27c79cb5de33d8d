//! The examples of "Shape Fragments", in its order.

use crate::support::*;
use shapefrag_fragments::{Extractor, Graph, Shapes};

#[track_caller]
fn assert_fragment(shapes: &Shapes, data: &str, expected: &str) {
    assert_triples(&Extractor::new(shapes).fragment(&graph(data)).unwrap(), expected);
}

#[test]
fn papers_and_conferences() {
    let shapes = shapes(
        ":s1 sh:targetClass :paper ; sh:property [ sh:path :author ; sh:minCount 1 ] ;
             sh:or ( [ sh:path :journal ; sh:minCount 1 ] [ sh:path :conference ; sh:minCount 1 ] ) .
         :s2 sh:targetObjectsOf :conference ; sh:property [ sh:path :editor ; sh:minCount 1 ] .",
    );
    let kept = ":p a :paper ; :author :a ; :journal :j ; :conference :c . :c :editor :e . :talk :conference :c .";
    assert_fragment(&shapes, &format!("{kept} :p :year 2021 . :j :editor :e ."), kept);
}

const WORKSHOP: &str = ":p1 a :WorkshopPaper ; :author :Anne, :Bob, :Alice . :p2 a :WorkshopPaper ; :author :Anne, :Bob .
    :Anne a :Professor . :Bob a :Professor . :Alice a :Student .";

#[test]
fn the_workshop() {
    let shapes = shapes(
        ":WorkshopShape sh:targetClass :WorkshopPaper ;
           sh:property [ sh:path :author ; sh:qualifiedMinCount 1 ; sh:qualifiedValueShape [ sh:class :Student ] ] .",
    );
    let report = shapes.validate(&graph(WORKSHOP)).unwrap();
    assert_eq!(
        report.results().map(|result| result.focus_node()).collect::<Vec<_>>(),
        [term(":p2")]
    );
    assert_fragment(
        &shapes,
        WORKSHOP,
        ":p1 a :WorkshopPaper ; :author :Alice . :Alice a :Student .",
    );
    let formula = request("some(:author, some(a/rdfs:subClassOf*, hasValue(:Student)))");
    assert_fragment(&formula, WORKSHOP, ":p1 :author :Alice . :Alice a :Student .");
}

#[test]
fn addresses() {
    let shapes = shapes(
        ":AddressShape sh:property [ sh:path :postalCode ; sh:datatype xsd:string ; sh:maxCount 1 ] .
         :PersonShape sh:targetClass :Person ; sh:property [ sh:path :address ; sh:minCount 1 ; sh:node :AddressShape ] .",
    );
    let kept = ":v a :Person ; :address :x, :y . :x :postalCode '9000' .";
    assert_fragment(&shapes, &format!("{kept} :x :street 'Main' . :z :postalCode '1' ."), kept);
}

#[test]
fn happy_at_work_and_self_loops() {
    let data = ":v :friend :x, :y ; :colleague :x, :z . :w :friend :y . :a :p :a . :b :p :b, :a .";
    assert_fragment(
        &request("not disj(:friend, :colleague)"),
        data,
        ":v :friend :x ; :colleague :x .",
    );
    assert_fragment(&request("not disj(id, :p)"), data, ":a :p :a . :b :p :b .");
    assert_fragment(&request("eq(id, :p)"), data, ":a :p :a .");
}

#[test]
fn more_than_is_not_the_negation_of_less_than_or_equal() {
    let nodes = |text| {
        Extractor::new(&request(text)).conforming_nodes(&graph(":v :p 1, 3 ; :q 2 .")).unwrap()
    };
    assert!(nodes("not lessThanEq(:p, :q)").contains(&term(":v")));
    assert!(!nodes("moreThan(:p, :q)").contains(&term(":v")));
}

#[test]
fn at_most_one_author_who_is_no_student() {
    let data = ":p1 a :paper ; :auth :Anne, :Bob . :Anne a :prof . :Bob a :student .";
    let [first, second] = ["some(:auth)", "max(1, :auth, not some(a, hasValue(:student)))"]
        .map(|shape| request(&format!("{shape} and some(a, hasValue(:paper))")));
    assert_fragment(&first, data, ":p1 a :paper ; :auth :Anne, :Bob .");
    assert_fragment(&second, data, ":p1 a :paper ; :auth :Bob . :Bob a :student .");
}

#[test]
fn conformance_in_the_fragment_does_not_carry_back() {
    let (extractor, data) = (Extractor::new(&request("max(0, :p)")), graph(":a :p :b ."));
    assert!(extractor.fragment(&data).unwrap().is_empty());
    assert_eq!(extractor.conforming_nodes(&data).unwrap(), [term(":b")]);
}

#[test]
fn the_walks_of_a_repeated_sequence() {
    let kept = ":a :q :m . :m :r :c . :c :q :n . :n :r :b, :a .";
    assert_fragment(
        &request("hasValue(:a) and some((:q/:r)*, hasValue(:b))"),
        &format!("{kept} :c :q :dead . :z :q :m ."),
        kept,
    );
}

#[test]
fn all_values_have_a_given_value() {
    let kept = ":v :p :x, :y . :x :q :c . :y :q :c .";
    assert_fragment(
        &request("all(:p, some(:q, hasValue(:c)))"),
        &format!("{kept} :w :p :x, :z . :y :q :d ."),
        kept,
    );
}

#[test]
fn the_watdiv_and_bsbm_queries() {
    let kept = ":v :caption 'c' ; :hasReview :r . :r :title 't' ; :reviewer :u . :film :actor :u .";
    let watdiv = request(
        "some(:caption) and some(:hasReview, some(:title) and some(:reviewer, some(^:actor)))",
    );
    assert_fragment(&watdiv, &format!("{kept} :v :hasReview :s . :s :title 't' ."), kept);

    let kept = ":v :title 'a'@en ; :rating 5 . :w :title 'b'@en-GB .";
    let optional = request("some(:title, languageIn('EN')) and min(0, :rating)");
    assert_fragment(&optional, &format!("{kept} :x :title 'c'@de ; :rating 1 ."), kept);

    let kept = ":v :label 'v' ; :feature 870 .";
    let absence = request(
        "some(:label) and some(:feature, hasValue(870)) and max(0, :feature, hasValue(59))",
    );
    assert_fragment(&absence, &format!("{kept} :w :label 'w' ; :feature 870, 59 ."), kept);
}

#[test]
fn coauthors_at_distance_three() {
    let kept = ":p1 :by :vardi, :a . :p2 :by :a, :b . :p3 :by :b, :c .";
    let shape = request("some(^:by/:by/^:by/:by/^:by/:by, hasValue(:vardi))");
    assert_fragment(&shape, &format!("{kept} :p4 :by :c, :d ."), kept);
}

#[test]
fn a_fragment_keeps_what_lineage_loses() {
    let shapes = shapes(
        ":S sh:targetClass :Paper ; sh:property [ sh:path :author ; sh:minCount 1 ;
           sh:qualifiedMaxCount 0 ; sh:qualifiedValueShape [ sh:not [ sh:class :Student ] ] ] .",
    );
    let data = ":p1 a :Paper ; :author :Bob . :Bob a :Student .";
    assert_fragment(&shapes, data, data);
    let lineage: Graph = graph(":p1 a :Paper ; :author :Bob .");
    assert!(!shapes.conforms(&lineage).unwrap());
}

#[test]
fn the_shapes_for_triple_patterns() {
    let data = ":c :p :d, :e ; :q :d . :e :p :d .";
    for (shape, expected) in [
        ("some(:p)", ":c :p :d, :e . :e :p :d ."),
        ("some(:p, hasValue(:e))", ":c :p :e ."),
        ("some(^:p, hasValue(:c))", ":c :p :d, :e ."),
        ("hasValue(:c) and some(:p, hasValue(:d))", ":c :p :d ."),
        ("not closed()", data),
        ("hasValue(:e) and not closed()", ":e :p :d ."),
        ("some(:p, hasValue(:d)) or some(!:p, hasValue(:d))", ":c :p :d ; :q :d . :e :p :d ."),
    ] {
        assert_fragment(&request(shape), data, expected);
    }
}
