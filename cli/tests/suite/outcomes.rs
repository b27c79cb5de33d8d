//! One outcome, whatever the order of statements and files, the threads, and the outputs.

use crate::support::*;

const OUTPUTS: [&str; 5] = ["", "--fragment f.nt --why w.nt", "--details", "-o r.html", "--abort"];
const LIAR: &str = ":Liar sh:path :p ; sh:not :Liar .";

#[test]
fn no_order_picks_one_of_two_shapes_that_exclude_each_other() {
    let folder =
        Folder::with(":X sh:path :p ; sh:not :Y . :Y sh:path :p ; sh:not :X .", ":a :p :a .");
    folder
        .turtle("t.ttl", ":T sh:targetNode :a ; sh:node :X .")
        .turtle("u.ttl", ":U sh:targetClass :Nothing ; sh:node :Y .");
    for files in ["-s t.ttl -s u.ttl", "-s u.ttl -s t.ttl", "-s t.ttl"] {
        folder.run(&format!("validate data.ttl {files} -s shapes.ttl")).fails_with("own negation");
    }
}

#[test]
fn an_undecided_branch_that_does_not_matter_is_no_error() {
    for members in
        ["[ sh:class :C ] :Liar", ":Liar [ sh:class :C ]", "[ sh:pattern '(' ] [ sh:class :C ]"]
    {
        let folder = Folder::with(
            &format!(":S sh:targetNode :a ; sh:or ( {members} ) . {LIAR}"),
            ":a a :C ; :p :a .",
        );
        for outputs in OUTPUTS {
            folder.validate(outputs).has_results(0);
        }
        folder.run("explain data.ttl -s shapes.ttl --focus :a").exits(0).prints("─ ? ");
    }
}

#[test]
fn a_target_that_fails_anyway_is_reported_with_a_warning() {
    let shapes = format!(
        ":S sh:targetNode :a ; sh:node :Liar ; sh:class :C ; sh:severity sh:Warning . {LIAR}"
    );
    let folder = Folder::with(&shapes, ":a :p :a .");
    for outputs in OUTPUTS {
        let run = folder.validate(outputs).has_results(1);
        let warns = run.stderr.contains("may have more results: whether :a conforms to :Liar");
        assert_eq!(warns, outputs != "--abort");
        folder.validate(&format!("{outputs} --allow-warnings")).fails_with("own negation");
    }
}

#[test]
fn stopping_at_the_first_result_does_not_hide_a_later_error() {
    let shapes = format!(":S sh:targetSubjectsOf :p ; sh:node :Liar . {LIAR}");
    for data in [":bad :p :end . :a :p :a .", ":a :p :a . :bad :p :end ."] {
        Folder::with(&shapes, data).validate("--abort").fails_with("own negation");
    }
}

#[test]
fn an_invalid_pattern_behind_a_recursion_is_named_as_the_cause() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:node :S ], [ sh:path :q ; sh:pattern '(' ] .";
    Folder::with(shapes, ":a :p :b . :b :p :a, :c . :c :q 1 .")
        .validate("")
        .fails_with("error: shapes.ttl:2: shape [sh:path :q] in :S: sh:pattern");
}

#[test]
fn the_same_on_any_number_of_threads() {
    let shapes =
        ":H sh:or ( [ sh:path :has ; sh:nodeKind sh:IRI ] [ sh:path :has ; sh:pattern '(' ] ) .
        :A sh:targetSubjectsOf :a ; sh:not [ sh:path :a ; sh:node :H ] .
        :B sh:targetSubjectsOf :b ; sh:path :b ; sh:node :H ; sh:minCount 2 .";
    let members: String =
        (0..20_000).map(|i| format!(":m{i} :b :hub . :hub :has :v{} .", i % 100)).collect();
    let folder = Folder::with(shapes, &format!(":first :a :hub . {members}"));
    for threads in [1, 2, 7] {
        folder.validate(&format!("--fragment f.nt --threads {threads}")).has_results(20_001);
    }
}

#[test]
fn one_file_as_data_and_shapes_has_the_same_blank_nodes_with_a_graph_chosen() {
    let folder = Folder::with("", "");
    folder.write(
        "both.jsonld",
        r#"{"@context": {"sh": "http://www.w3.org/ns/shacl#", "@vocab": "http://example.org/"}, "@graph": [
        {"@id": "urn:S", "sh:property": {"sh:path": {"@id": "http://example.org/name"}, "sh:minCount": 1}, "sh:targetNode": {"@id": "_:bad"}},
        {"@id": "urn:g", "@graph": [{"@id": "_:bad", "age": 1}, {"@id": "_:good", "name": "x"}]}]}"#,
    );
    let trig = ":S sh:property [ sh:path :name ; sh:minCount 1 ] ; sh:targetNode _:bad .
        <urn:g> { _:bad :age 1 . _:good :name 'x' . _:better :name 'y' }";
    // The triple term hands the document to the general parser.
    folder
        .turtle("fast.trig", trig)
        .turtle("general.trig", &format!(":a :says <<( _:x :p 1 )>> . {trig}"));
    for file in ["both.jsonld", "fast.trig", "general.trig"] {
        folder
            .run(&format!("validate {file} -s {file} --graph urn:g"))
            .has_results(1)
            .prints("_:bad");
    }
}

#[test]
fn of_two_severities_the_graver_counts() {
    for severities in ["sh:Warning, sh:Violation", "sh:Violation, sh:Warning"] {
        let shapes = format!(":S sh:severity {severities} ; sh:targetNode :a ; sh:class :C .");
        Folder::with(&shapes, ":a :p 1 .").validate("--allow-warnings").has_results(1);
    }
}

#[test]
fn of_two_validators_the_same_is_chosen() {
    let (yes, no) = ("[ sh:ask 'ASK { FILTER (true) }' ]", "[ sh:ask 'ASK { FILTER (false) }' ]");
    for validators in [format!("{yes}, {no}"), format!("{no}, {yes}")] {
        let shapes = format!(
            ":C a sh:ConstraintComponent ; sh:parameter [ sh:path :on ] ; sh:validator {validators} . :S sh:targetNode :a ; :on true ."
        );
        Folder::with(&shapes, ":a :p 1 .").validate("").has_results(1);
    }
}

#[test]
fn a_query_borrows_the_prefixes_of_its_own_file() {
    let query = "sh:select 'SELECT $this { $this v:p ?o }'";
    let folder = Folder::with("", ":a <urn:one:p> 1 ; <urn:two:p> 1, 2 .");
    folder.turtle(
        "one.ttl",
        &format!("@prefix v: <urn:one:> . :S sh:targetNode :a ; sh:sparql [ {query} ] ."),
    );
    folder.turtle(
        "two.ttl",
        &format!("@prefix v: <urn:two:> . :T sh:targetNode :a ; sh:sparql :Q . :Q {query} ."),
    );
    for files in ["-s one.ttl -s two.ttl", "-s two.ttl -s one.ttl"] {
        folder.run(&format!("validate data.ttl {files}")).has_results(3);
    }
}

#[test]
fn abort_gives_no_warning_that_depends_on_the_order() {
    let shapes = ":S sh:targetNode :a ; sh:class :Z . :T sh:targetNode :b ; sh:class :Z ; sh:node :L . :L sh:not :L .";
    for data in [":a :p 1 . :b :p 1 .", ":b :p 1 . :a :p 1 ."] {
        Folder::with(shapes, data).validate("--strict --abort").exits(1);
    }
}

#[test]
fn results_that_are_not_shown_do_not_pass_the_limit() {
    let data: String = (0..3_600).map(|i| format!(":n{} :p :n{} .\n", i / 60, i % 60)).collect();
    let nested =
        format!("{} sh:class :Z {}", "sh:property [ sh:path :p ;".repeat(4), "]".repeat(4));
    let folder = Folder::with(&format!(":S sh:targetNode :n0 ; sh:node [ {nested} ] ."), &data);
    let report = folder.validate("--details -f json").exits(1).json();
    assert_eq!(report["results"][0]["details"].as_array().unwrap().len(), 1_000);
    folder
        .turtle("shapes.ttl", &format!(":S sh:targetNode :n0 ; {nested} ."))
        .validate("--abort")
        .exits(1);
}

#[test]
fn a_shape_that_nothing_uses_changes_no_verdict() {
    let shapes =
        ":S sh:targetNode :a ; sh:not :N . :N sh:not :S . :Unused a sh:NodeShape ; sh:node :N .";
    Folder::with(shapes, ":a :p 1 .").validate("").has_results(0);
}
