//! What SPARQL constraints and targets add to fragments and why-graphs.

use crate::support::*;
use shapefrag_fragments::{Extractor, Graph, Loader, Report, Shapes, Source};

fn select(pattern: &str) -> String {
    format!(":S sh:targetNode :a, :b ; sh:sparql [ sh:select '''SELECT $this {pattern}''' ] .")
}

#[track_caller]
fn assert_evidence(shapes_text: &str, data: &str, fragment: &str, why: &str) {
    let (shapes, data) =
        (shapes(shapes_text), graph(&format!("{data} :a :noise 1 . :b :noise 2 .")));
    for strategy in STRATEGIES {
        let extractor = Extractor::from(with_strategy(&shapes, strategy)).with_why(true);
        let extraction = extractor.extract(&data).unwrap();
        assert_triples(&extraction.fragment, fragment);
        assert_triples(&extraction.why.unwrap(), why);
        assert_triples(&extractor.fragment(&data).unwrap(), fragment);
    }
}

#[test]
fn a_query_that_removing_triples_cannot_break_cites_only_its_solutions() {
    let shapes = select("{ $this :part/:size ?n FILTER (?n < 0) }");
    let data = ":a :part :x . :x :size 1 . :b :part :x, :y . :y :size -1 .";
    assert_evidence(&shapes, data, "", ":b :part :y . :y :size -1 .");
}

#[test]
fn not_exists_cites_its_witnesses() {
    let shapes = select("{ $this :part ?p FILTER NOT EXISTS { ?p a/rdfs:subClassOf* :Part } }");
    let witnesses = ":x a :Bolt . :Bolt rdfs:subClassOf :Part .";
    let data = format!(":a :part :x . :b :part :y . :y a :Idea . {witnesses}");
    assert_evidence(&shapes, &data, witnesses, ":b :part :y .");
}

#[test]
fn optional_parts_and_aggregates_cite_what_they_matched() {
    let shapes = select("{ $this :part ?p OPTIONAL { ?p :size ?n } FILTER (!BOUND(?n)) }");
    assert_evidence(
        &shapes,
        ":a :part :x . :x :size 1 . :b :part :y .",
        ":x :size 1 .",
        ":b :part :y .",
    );
    let shapes = select("{ $this :share ?n } GROUP BY $this HAVING (SUM(?n) != 10)");
    let (whole, short) = (":a :share 3, 7 .", ":b :share 3, 4 .");
    assert_evidence(&shapes, &format!("{whole} {short}"), whole, short);
}

#[test]
fn an_ask_validator_cites_each_value_and_a_solution() {
    let shapes = ":Has a sh:ConstraintComponent ; sh:parameter [ sh:path :has ] ;
            sh:validator [ sh:ask 'ASK { $value $has ?any }' ] .
        :S sh:targetNode :a, :b ; sh:path :part ; :has :size .";
    let data = ":a :part :x . :x :size 1, 2 . :b :part :x, :y .";
    assert_evidence(shapes, data, ":a :part :x . :x :size 1 .", ":b :part :y .");
}

#[test]
fn a_function_cites_what_it_read() {
    let function = ":size a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ; sh:select 'SELECT ?n { $of :n ?n }' .";
    let shapes = select("{ FILTER (COALESCE(:size($this), 0) < 5) }") + function;
    assert_evidence(&shapes, ":a :n 7 . :b :n 2 .", ":a :n 7 .", ":b :n 2 .");
}

#[test]
fn a_target_cites_the_solutions_for_its_node() {
    let shapes =
        ":S sh:target [ sh:select 'SELECT ?this { ?this :in ?c . ?c :zone :eu }' ] ; sh:class :C .";
    let (good, bad) = (":a :in :at ; a :C . :at :zone :eu .", ":b :in :be . :be :zone :eu .");
    assert_evidence(shapes, &format!("{good} {bad} :c :in :us . :a :in :us ."), good, bad);
}

#[test]
fn the_fragment_keeps_what_excludes_a_node_from_a_target() {
    let shapes = ":S sh:target [ sh:select 'SELECT ?this { ?this a :C FILTER NOT EXISTS { ?this :exempt true } }' ] ; sh:class :D .
        :T sh:targetClass :C ; sh:nodeKind sh:IRI .";
    assert_evidence(shapes, ":b a :C ; :exempt true .", ":b a :C ; :exempt true .", "");
}

#[test]
fn focus_nodes_that_share_a_hub_each_cite_their_own_way_to_it() {
    let shapes = select("{ $this :in ?g . ?g :has ?v . ?v :size ?n FILTER (?n < 1) }");
    let values: String = (0..200).map(|i| format!(":hub :has :v{i} . :v{i} :size {i} .")).collect();
    let ways = ":a :in :hub . :b :in :hub .";
    assert_evidence(
        &shapes,
        &format!("{ways} {values}"),
        "",
        &format!("{ways} :hub :has :v0 . :v0 :size 0 ."),
    );
}

#[test]
fn a_query_under_negation_cites_the_other_side() {
    let shapes = ":S sh:targetNode :a, :b ; sh:not [ sh:sparql [ sh:select 'SELECT $this { $this :flag ?x }' ] ] .";
    assert_evidence(shapes, ":a :flag 1 .", ":a :flag 1 .", "");
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_same_nodes_fail_published_shapes_in_the_evidence_alone() {
    let file = |name| format!("{}/real/s223/{name}", setting("SHAPEFRAG_DATA"));
    let shapes = Shapes::from_graph(&Graph::from_path(file("shapes.ttl")).unwrap()).unwrap();
    let data = Loader::new().load(["data.ttl", "shapes.ttl"].map(file).map(Source::path)).unwrap();
    let extraction = Extractor::new(&shapes).with_why(true).extract(&data).unwrap();
    let evidence = extraction.fragment.triples().chain(extraction.why.as_ref().unwrap().triples());
    let part = Loader::new().load([Source::triples(evidence)]).unwrap();
    let failing = |report: &Report| -> std::collections::BTreeSet<_> {
        let named =
            report.results().map(|result| result.focus_node()).filter(|node| node.is_named_node());
        named.map(|node| node.to_string()).collect()
    };
    assert_eq!(failing(&shapes.validate(&part).unwrap()), failing(&extraction.report));
    assert!(part.len() < data.len() && extraction.report.len() > 100);
}
