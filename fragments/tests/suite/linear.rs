//! Graphs on which the obvious evaluation is quadratic. The evaluator counts its steps, so no
//! test here is timed.

use crate::support::*;
use shapefrag_fragments::{ErrorKind, Extractor, Graph, Monitor, Shapes, Validator};
use shapefrag_validator::engine::HasOptions;

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn chain(count: usize) -> String {
    repeated(count, |i| format!(":n{i} :next :n{} .", i + 1))
}

/// The results, and the steps for all outputs together.
fn measure(shapes: &Shapes, data: &Graph) -> (usize, usize) {
    let validator = Validator::new(shapes).with_details(true);
    let extractor = Extractor::from(validator.clone()).with_why(true).with_html(true);
    let report = extractor.extract(data).unwrap().report;
    (report.len(), validator.options().steps.total())
}

#[track_caller]
fn assert_linear(
    shapes_text: &str,
    data: impl Fn(usize) -> String + Sync,
    results: impl Fn(usize) -> usize,
) {
    let shapes = draft_shapes(shapes_text);
    let [small, large] = [600, 6_000].map(|size| {
        let (found, steps) = on_threads(2, || measure(&shapes, &graph(&data(size))));
        assert_eq!(found, results(size));
        steps
    });
    assert!(large < 20 * small, "{small} steps became {large} for ten times the data");
}

#[test]
fn failing_nodes_share_a_good_hub() {
    assert_linear(
        ":S sh:targetSubjectsOf :in ; sh:path :in ; sh:node [ sh:path :has ; sh:nodeKind sh:IRI ] .",
        |n| repeated(n, |i| format!(":m{i} :in :hub, :g{i} . :hub :has :v{i} . :g{i} :has 1 .")),
        |n| n,
    );
}

#[test]
fn nodes_share_a_bad_hub() {
    let data = |n| {
        repeated(n, |i| {
            format!(":n{i} a :T ; :in :hub . :hub a :K{i} ; :member :n{i} ; :also :n{i} .")
        })
    };
    for hub in [
        "sh:node [ sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :member ; sh:class :T ] ]",
        "sh:property [ sh:path :member ; sh:class :T ]",
        "sh:property [ sh:path :member ; sh:equals :also ]",
        "sh:node [ sh:path :member ; sh:qualifiedValueShape [ sh:class :T ] ; sh:qualifiedMinCount 99999 ]",
        "sh:closed true ; sh:ignoredProperties ( rdf:type :member :also )",
        "sh:class :Missing",
    ] {
        let shapes = format!(":S sh:targetClass :T ; sh:path :in ; {hub} .");
        assert_linear(&shapes, |n| data(n) + ":hub :member :odd ; :extra 1 .", |n| n);
    }
}

#[test]
fn a_path_of_two_steps_leads_through_a_hub() {
    let data = |n| repeated(n, |i| format!(":n{i} :in :hub . :hub :has :v{i} .")) + ":hub :has 1 .";
    let shape = ":S sh:targetSubjectsOf :in ; sh:path ( :in :has )";
    assert_linear(&format!("{shape} ; sh:nodeKind sh:IRI ."), data, |n| n);
    assert_linear(&format!("{shape} ; sh:minCount 5 ; sh:maxCount 50 ."), data, |n| n);
    assert_linear(&format!("{shape} ; sh:node :S ."), data, |_| 0);
}

#[test]
fn a_large_count_over_a_long_chain() {
    let path = "sh:path [ sh:zeroOrMorePath :next ]";
    assert_linear(&format!(":S sh:targetNode :n0 ; {path} ; sh:maxCount 1000000 ."), chain, |_| 0);
    assert_linear(
        &format!(":S sh:targetSubjectsOf :next ; {path} ; sh:maxCount 500 ."),
        |n| chain(n + 499),
        |n| n,
    );
}

#[test]
fn a_chain_of_values_of_a_recursive_shape() {
    let shape = ":S sh:targetSubjectsOf :next ; sh:path [ sh:oneOrMorePath :next ]";
    let person = ":Person sh:property [ sh:path :knows ; sh:node :Person ]";
    assert_linear(&format!("{shape} ; sh:node :Person . {person} ."), chain, |_| 0);
    assert_linear(&format!("{shape} ; sh:node :S ."), chain, |_| 0);
}

#[test]
fn few_bad_values_end_a_chain_or_a_ladder() {
    let shape =
        ":S sh:targetSubjectsOf :next ; sh:path [ sh:zeroOrMorePath :next ] ; sh:nodeKind sh:IRI .";
    let backwards = |n| repeated(n, |i| format!(":n{} :next :n{i} .", i + 1)) + ":n0 :next 1 .";
    assert_linear(shape, backwards, |n| n + 1);
    let ladder = |n| {
        repeated(n, |i| format!(":n{i} :next :n{}, :n{} .", i + 1, i + 2))
            + &format!(":n{n} :next 1, 2 . :other :next 3 . :n{} :next 4 .", n + 1)
    };
    assert_linear(shape, ladder, |n| 3 * n + 4);
}

#[test]
fn cycles_alternate_with_negation() {
    assert_linear(
        ":S sh:targetNode :n0 ; sh:property [ sh:path :next ; sh:not :S ], [ sh:path :same ; sh:node :S ] .",
        |n| repeated(n, |i| format!(":n{i} :next :n{} ; :same :n{i} .", i + 1)),
        |_| 0,
    );
}

#[test]
fn separate_recursions_share_a_hub() {
    assert_linear(
        ":S sh:targetSubjectsOf :in ; sh:path :in ; sh:node [ sh:path :has ; sh:node :S ] .",
        |n| repeated(n, |i| format!(":m{i} :in :hub . :hub :has :v{i} .")),
        |_| 0,
    );
}

#[test]
fn threads_share_what_recursion_and_sweeps_found() {
    let ring = graph(&(chain(60_000) + ":n60000 :next :n0 ."));
    for constraint in [
        "sh:property [ sh:path :next ; sh:node :S ]",
        "sh:path [ sh:oneOrMorePath :next ] ; sh:nodeKind sh:IRI",
    ] {
        let shapes = shapes(&format!(":S sh:targetSubjectsOf :next ; {constraint} ."));
        let [one, sixteen] = [1, 16].map(|threads| {
            let validator = Validator::new(&shapes);
            let fragment =
                on_threads(threads, || Extractor::from(validator.clone()).fragment(&ring));
            assert_eq!(fragment.unwrap().len(), ring.len());
            validator.options().steps.total()
        });
        assert!(sixteen < 2 * one, "{one} steps on one thread, {sixteen} on sixteen");
    }
}

#[test]
fn a_long_path_of_predicates_that_the_graph_lacks_costs_nothing() {
    let data = graph(&chain(30_000));
    let validator = Validator::new(&request(&format!("min(2, {})", [":x?"; 2_000].join("/"))));
    assert!(Extractor::from(validator.clone()).fragment(&data).unwrap().is_empty());
    assert!(validator.options().steps.total() < 10 * data.len());
}

#[test]
fn a_walk_that_would_exhaust_memory_is_an_error() {
    let far = request(&format!("disj({}, :next)", [":next*"; 2_000].join("/")));
    let error =
        on_threads(1, || Extractor::new(&far).fragment(&graph(&chain(10_000)))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
}

#[test]
fn a_sweep_can_be_cancelled() {
    let (data, monitor) = (graph(&chain(300_000)), Monitor::new());
    let endless = request(&format!("min(2, {})", [":next?"; 2_000].join("/")));
    let extractor = Extractor::from(Validator::new(&endless).with_monitor(&monitor));
    std::thread::scope(|scope| {
        let run = scope.spawn(|| on_threads(2, || extractor.fragment(&data)));
        while monitor.progress().is_none() {
            std::thread::yield_now();
        }
        monitor.cancel();
        assert_eq!(run.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    });
}

fn query(target: &str, pattern: &str) -> String {
    format!(":S {target} ; sh:sparql [ sh:select '''SELECT $this {{ {pattern} }}''' ] .")
}

#[test]
fn a_join_starts_from_the_rare_value() {
    let data = |n| repeated(n, |i| format!(":i{i} :scheme :main ; :code 'c{}' .", i.max(1)));
    for pattern in [
        "$this :scheme ?s ; :code ?c . ?o :scheme ?s ; :code ?c FILTER (?o != $this)",
        "$this :code ?c . ?o :code ?d FILTER (?c = ?d && ?o != $this)",
        "$this :code ?c BIND (CONCAT(?c, \"\") AS ?d) ?o :code ?d FILTER (?o != $this)",
    ] {
        assert_linear(&query("sh:targetSubjectsOf :code", pattern), data, |_| 2);
    }
}

#[test]
fn a_join_follows_an_optional_part() {
    assert_linear(
        &query(
            "sh:targetClass :Cable",
            "?p :of $this OPTIONAL { ?p :in ?s } ?s :room ?r FILTER (?r = :r7)",
        ),
        |n| {
            repeated(n, |i| {
                format!(":c{i} a :Cable . :p{i} :of :c{i} ; :in :s{i} . :s{i} :room :r{i} .")
            })
        },
        |_| 1,
    );
}

#[test]
fn paths_inside_not_exists() {
    let pattern = "$this :color ?value FILTER NOT EXISTS {
        $this a/rdfs:subClassOf* ?kind . ?kind :options/rdf:rest*/rdf:first/:allows ?value }";
    let schema =
        ":Box rdfs:subClassOf :Thing . :Thing :options ( [ :allows :red ] [ :allows :blue ] ) .
        :odd a :Box ; :color :green .";
    let data = |n| repeated(n, |i| format!(":b{i} a :Box ; :color :red .")) + schema;
    assert_linear(&query("sh:targetClass :Box", pattern), data, |_| 1);
}

#[test]
fn what_does_not_depend_on_the_focus_node_is_computed_once() {
    let data = |n| repeated(n, |i| format!(":i{i} :size {i} ."));
    for (pattern, results) in [
        ("$this :size ?n . ?other :size ?m FILTER (?m < 1) FILTER (?n < 5)", 5),
        ("$this :size 3 FILTER NOT EXISTS { ?other :size ?m FILTER (?m < 0) }", 1),
        ("FILTER EXISTS { ?other :size ?m FILTER (?m < 0) }", 0),
    ] {
        assert_linear(&query("sh:targetSubjectsOf :size", pattern), data, |_| results);
    }
}

#[test]
fn a_join_on_equal_values_finds_them_in_any_form() {
    let shapes = query(
        "sh:targetSubjectsOf :id",
        "$this :id ?a . ?o :id ?b FILTER (?a = ?b && ?o != $this)",
    );
    let pairs = [
        ("-7", "'-07'^^xsd:int"),
        ("-2.50", "-25e-1"),
        ("0.1", "'0.1'^^xsd:float"),
        ("'-0'^^xsd:float", "0e0"),
        ("'2020-01-01T12:00:00Z'^^xsd:dateTime", "'2020-01-01T13:00:00+01:00'^^xsd:dateTime"),
        ("'2020-01-01Z'^^xsd:date", "'2020-01-01+00:00'^^xsd:date"),
    ];
    let twins =
        repeated(pairs.len(), |i| format!(":a{i} :id {} . :b{i} :id {} .", pairs[i].0, pairs[i].1));
    let close = ":c :id 9007199254740992 . :d :id 9007199254740993 .";
    let data = |n| repeated(n, |i| format!(":i{i} :id {} .", i + 1)) + &twins + close;
    assert_linear(&shapes, data, |_| 2 * pairs.len());
}

#[test]
fn focus_nodes_share_what_a_query_finds_beyond_them() {
    let data = |n| repeated(n, |i| format!(":i{i} :size {i} ; :in :hub ."));
    for pattern in [
        "$this :in ?g . ?other :in ?g ; :size ?m FILTER (?m < 1)",
        "{ SELECT $this (MIN(?m) AS ?least) { ?other :size ?m } GROUP BY $this } FILTER (?least = 0)",
    ] {
        assert_linear(&query("sh:targetSubjectsOf :size", pattern), data, |n| n);
    }
}

#[test]
fn a_property_shape_inside_itself_reports_the_end_of_a_chain() {
    let shapes = ":S sh:targetSubjectsOf :next ; sh:property :P . :P sh:path :next ; sh:nodeKind sh:IRI ; sh:property :P .";
    assert_linear(shapes, |n| chain(n) + &format!(":n{n} :next 1 ."), |n| n + 1);
    assert_linear(shapes, |n| chain(n) + &format!(":n{n} :next 1, :n0 ."), |n| n + 1);
}

#[test]
fn one_value_fails_among_many_that_are_undecided() {
    let shapes = ":S sh:targetSubjectsOf :next ; sh:path [ sh:zeroOrMorePath :next ] ; sh:node :U .
        :U sh:nodeKind sh:IRI ; sh:node :L . :L sh:not :L .";
    assert_linear(shapes, |n| chain(n) + &format!(":n{n} :next 1 ."), |n| n + 1);
}

#[test]
fn every_cell_of_a_list_is_a_target() {
    // The last cell comes first, so that no verdict is known when it is needed.
    let list = |n| {
        ":n0 rdf:first 1 ; rdf:rest rdf:nil .".to_owned()
            + &repeated(n, |i| format!(":n{} rdf:first {i} ; rdf:rest :n{i} .", i + 1))
    };
    let shape = |constraint| format!(":S sh:targetSubjectsOf rdf:first ; {constraint} .");
    assert_linear(&shape("sh:minListLength 3"), list, |_| 2);
    assert_linear(&shape("sh:maxListLength 3"), list, |n| n - 2);
    assert_linear(&shape("sh:memberShape [ sh:minInclusive 0 ]"), list, |_| 0);
    assert_linear(&shape("sh:memberShape [ sh:minInclusive 1 ]"), list, |n| n);
    assert_linear(&shape("sh:uniqueMembers true"), list, |n| n - 1);
}

#[test]
fn many_targets_share_a_key_or_a_part_of_one() {
    let data = |n| repeated(n, |i| format!(":n{i} :scheme :only ; :code {i} ."));
    let shape = ":S sh:targetSubjectsOf :scheme ; sh:uniqueValuesFor";
    assert_linear(&format!("{shape} ( :scheme :code ) ."), data, |_| 0);
    assert_linear(&format!("{shape} :scheme ."), data, |n| n);
}

#[test]
fn every_node_asks_for_an_expression_on_the_whole_graph() {
    let data = |n| repeated(n, |i| format!(":n{i} a :T ."));
    for scan in ["shnex:instancesOf :T", "shnex:nodesMatching [ sh:class :T ]"] {
        let values = format!("sh:path :count ; sh:values [ shnex:count [ {scan} ] ]");
        assert_linear(
            &format!(":S sh:targetClass :T ; {values} ; sh:maxInclusive 5 ."),
            data,
            |n| n,
        );
    }
}

#[test]
fn every_node_looks_its_values_up_among_all_instances() {
    let data = |n| repeated(n, |i| format!(":n{i} a :T ; :next :n{} .", i + 1));
    let (own, all) = ("[ shnex:pathValues :next ]", "[ shnex:instancesOf :T ]");
    let shape = |values| {
        format!(":S sh:targetClass :T ; sh:path :new ; sh:values [ {values} ] ; sh:minCount 1 .")
    };
    assert_linear(&shape(format!("shnex:nodes {own} ; shnex:remove {all}")), data, |n| n - 1);
    assert_linear(&shape(format!("shnex:intersection ( {own} {all} )")), data, |_| 1);
    assert_linear(&shape(format!("shnex:intersection ( {all} {own} )")), data, |_| 1);
    let check =
        format!("sh:expression [ shnex:exists [ shnex:nodes {own} ; shnex:remove {all} ] ]");
    assert_linear(&format!(":S sh:targetClass :T ; {check} ."), data, |n| n - 1);
}

#[test]
fn computed_values_lead_along_a_chain() {
    let next = "sh:path :then ; sh:values [ shnex:pathValues :next ] ; sh:node :S";
    assert_linear(&format!(":S sh:targetNode :n0 ; {next} ."), chain, |_| 0);
}
