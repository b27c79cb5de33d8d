//! `--baseline`.

use crate::support::*;
use serde_json::json;
use std::fs;
use std::path::Path;

const ADDRESSES: &str =
    ":S sh:targetObjectsOf :address ; sh:property [ sh:path :city ; sh:minCount 1 ] .";

/// Has `known.EXTENSION` as the report of `before`, and `after` as its data.
fn changed(shapes: &str, before: &str, after: &str, extension: &str) -> Folder {
    let folder = Folder::with(shapes, before);
    folder.validate(&format!("-o known.{extension}")).exits(1);
    folder.turtle("data.ttl", after);
    folder
}

#[test]
fn only_new_results_are_listed_and_fail() {
    let (before, after) =
        (":a a :Person . :b a :Person ; :name 1 .", ":c a :Person .\n\n:b :name 1 ; a :Person .");
    for extension in ["json", "json.gz", "ttl", "nt", "nq", "trig", "rdf", "jsonld", "ttl.zst"] {
        let folder = changed(NAMED, before, after, extension);
        let options = format!("--baseline known.{extension}");
        let run = folder.validate(&options).exits(1).has_no_warning();
        let run = run.says(
            "1 new result (1 violation), 2 focus nodes checked; 1 known from the baseline, 1 fixed",
        );
        assert!(run.stdout.contains(":c :name") && !run.stdout.contains(":b"), "{}", run.stdout);
        folder
            .turtle("data.ttl", before)
            .validate(&options)
            .exits(0)
            .says("Conforms apart from the baseline: 0 new");
    }
}

#[test]
fn every_format_has_the_verdict_and_the_counts() {
    let folder = changed(NAMED, ":a a :Person . :b a :Person .", ":a a :Person .", "json");
    let run = |format| folder.validate(&format!("--baseline known.json -f {format}")).exits(0);
    assert_eq!(
        run("json").json(),
        json!({ "conforms": true, "focusNodes": 1, "baseline": { "known": 1, "fixed": 1 }, "results": [] })
    );
    assert_eq!(run("sarif").prints("1 fixed").json()["runs"][0]["results"], json!([]));
    run("turtle").prints("sh:conforms true").prints("1 fixed");
    run("junit").prints("failures=\"0\"").prints("1 fixed");
    run("html").prints("1 fixed");
    assert_eq!(run("csv").stdout.lines().count(), 1);
}

#[test]
fn the_reports_of_every_release_load() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    let read = |name| fs::read_to_string(stored.join(name)).unwrap();
    let folder = Folder::with("", "");
    // Every blank node of the data and of the shapes gets another label.
    let shift = |text: String| text.replacen("\n\n", "\n\n[] :unrelated [], [] .\n\n", 1);
    folder.write("shapes.ttl", shift(read("shapes.ttl")));
    let reports: Vec<_> =
        fs::read_dir(stored.join("1")).unwrap().map(|own| own.unwrap().path()).collect();
    assert_eq!(reports.len(), 5);
    for report in reports {
        let validate = |data: String| {
            folder
                .write("data.trig", shift(data))
                .run(&format!("validate data.trig -s shapes.ttl --baseline {report:?}"))
        };
        validate(read("data.trig"))
            .exits(0)
            .has_no_warning()
            .says("16 known from the baseline, 0 fixed");
        validate(read("data.trig").replace(":cy a", "[] a"))
            .exits(1)
            .says("1 new result")
            .says("15 known from the baseline, 1 fixed");
    }
}

#[test]
fn blank_nodes_may_be_relabelled_and_one_more_of_a_kind_is_new() {
    let before = ":a :address _:x . :b :address _:y . [] :address [] .";
    let after = "[] :address _:x . :b :address [] .\n:a :address _:y .";
    for extension in ["json", "ttl"] {
        let options = format!("--baseline known.{extension}");
        let folder = changed(ADDRESSES, before, after, extension);
        folder.validate(&options).exits(0).says("3 known from the baseline, 0 fixed");
        folder
            .turtle("data.ttl", &format!(":c :address [] . {after}"))
            .validate(&options)
            .exits(1)
            .says("1 new result");
    }
}

#[test]
fn json_tells_blank_nodes_apart_by_the_way_to_them() {
    let before = ":a :address [] . :b :address [ :city 'B' ] . :c :site [ :address [] ] .";
    let after = ":a :address [ :city 'A' ] . :b :address [] . :c :site [ :address [ :zip 1 ] ] .";
    let folder = changed(ADDRESSES, before, after, "json");
    folder
        .validate("--baseline known.json")
        .exits(1)
        .prints("(:b → :address)")
        .says("1 known from the baseline, 1 fixed");
    // A second way to a node leaves it the same node.
    let shared = ":z :likes _:n . :a :address _:n . :c :site [ :address [] ] .";
    folder.turtle("data.ttl", shared).validate("--baseline known.json").exits(0).says("2 known");
}

#[test]
fn constraints_of_one_kind_are_told_apart_by_their_messages() {
    let query = |name: &str| {
        format!(
            "[ sh:message '{{?why}} has no {name}' ; sh:select 'SELECT $this ?why {{ $this a ?why FILTER NOT EXISTS {{ $this <urn:{name}> ?x }} }}' ]"
        )
    };
    let shapes = format!(
        ":S sh:targetNode :a ; sh:sparql {}, {} ; sh:class :C, :D .",
        query("p"),
        query("q")
    );
    for extension in ["json", "nt"] {
        let folder = changed(&shapes, ":a a :C ; <urn:p> 1 .", ":a a :D ; <urn:q> 1 .", extension);
        let options = format!("--baseline known.{extension}");
        folder
            .validate(&options)
            .exits(1)
            .says("2 new results")
            .says("0 known from the baseline, 2 fixed");
        folder
            .turtle("data.ttl", ":a a :E ; <urn:p> 1 .")
            .validate(&options)
            .says("1 new result")
            .prints("instance of :C");
    }
}

#[test]
fn a_result_stays_known_when_its_words_change() {
    let shapes = |message: &str| {
        format!(":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:maxCount 1 {message} ] .")
    };
    let folder = changed(&shapes(""), ":a :p 1, 2 .", ":a :p 1, 2, 3 .", "json");
    folder.validate("--baseline known.json").exits(0);
    folder
        .turtle("shapes.ttl", &shapes("; sh:message 'Many'@en, 'Veel'@nl"))
        .validate("--baseline known.json")
        .exits(0);
    folder.validate("--lang nl -o known.json").exits(1);
    folder.validate("--lang en --baseline known.json").exits(0);
}

#[test]
fn it_goes_with_parts_limits_severities_and_an_early_stop() {
    let folder = Folder::with(NAMED, "");
    let run =
        |options: &str| folder.run(&format!("validate d -s shapes.ttl --each-file {options}"));
    folder.turtle("d/1.ttl", ":a a :Person .").turtle("d/2.ttl", ":b a :Person .");
    for extension in ["json", "ttl"] {
        folder.turtle("d/2.ttl", ":b a :Person .");
        run(&format!("-o known.{extension}")).exits(1);
        folder.turtle("d/2.ttl", ":b a :Person . :a a :Person . :c a :Person .");
        let report =
            run(&format!("--baseline known.{extension} --max-results 1 -f json")).exits(1).json();
        let parts = json!([
            { "file": "d/1.ttl", "conforms": true, "focusNodes": 1, "results": 0 },
            { "file": "d/2.ttl", "conforms": false, "focusNodes": 3, "results": 2 },
        ]);
        assert_eq!((&report["parts"], &report["results"][0]["file"]), (&parts, &json!("d/2.ttl")));
    }
    run("--baseline known.json --abort").exits(1).says("1 new result").prints("d/2.ttl:2: :a");
    let narrowed = run("--baseline known.json --focus :b").exits(0);
    assert!(
        narrowed.stderr.trim_end().ends_with("1 known from the baseline"),
        "{}",
        narrowed.stderr
    );
}

#[test]
fn known_results_do_not_let_pass_what_could_not_be_checked() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:minCount 1 ], [ sh:path :q ; sh:pattern '(' ] .";
    let folder = changed(shapes, ":a :q 'x' .", ":a :q 'x' .", "json");
    folder.validate("--baseline known.json").fails_with("sh:pattern");
    folder.validate("--baseline known.json --skip-invalid").exits(0);
}

#[test]
fn a_bad_baseline_is_an_error_and_a_partial_one_a_warning() {
    let folder =
        changed(NAMED, ":a a :Person . :b a :Person .", ":a a :Person . :b a :Person .", "json");
    folder.validate("-o r.sarif").exits(1);
    folder
        .write("cut.json", &folder.read("known.json")[..200])
        .write("empty.json", "")
        .write("r.txt", "Conforms: 0");
    folder.turtle("odd.ttl", "[] sh:conforms false ; sh:result [ sh:value 1 ] .");
    for (name, cause) in [
        ("absent.json", "cannot read it"),
        ("cut.json", "this JSON is broken"),
        ("r.sarif", "this is other JSON"),
        ("data.ttl", "nothing here has sh:conforms"),
        ("empty.json", "must be a JSON or RDF validation report"),
        ("odd.ttl", "a result has no"),
        ("r.txt", "r.txt:1"),
    ] {
        folder.validate(&format!("--baseline {name}")).fails_with(cause).says(name);
    }
    folder.validate("--baseline known.json -o known.json").fails_with("it is an input");
    folder.validate("--baseline - < known.json").exits(0);
    for (name, options) in [
        ("a.json", "--max-results 1"),
        ("b.ttl", "--max-results 1"),
        ("c.nt", "--baseline known.json"),
    ] {
        folder.validate(&format!("{options} -o {name}"));
        folder.validate(&format!("--baseline {name}")).exits(1).says("does not list all results");
    }
}

#[test]
fn json_tells_look_alike_constraints_apart() {
    let property = |owner: &str, more: &str| {
        format!(
            ":{owner}Shape sh:targetClass :{owner} ; sh:property [ sh:path :p ; sh:minCount 1 {more} ] ."
        )
    };
    let query = |class: &str| {
        format!("[ sh:select 'SELECT $this {{ $this a <http://example.org/{class}> }}' ]")
    };
    for shapes in [
        property("C", "") + &property("D", ""),
        format!(":S sh:targetNode :a ; sh:sparql {}, {} .", query("C"), query("D")),
        ":S sh:targetNode :a ; sh:class :C, :D ; sh:message 'Bad' .".to_owned(),
        ":S sh:targetNode :a ; sh:property [ sh:path rdf:type ; sh:hasValue :C ; sh:message 'Bad' ], [ sh:path rdf:type ; sh:hasValue :D ; sh:message 'Bad' ] .".to_owned(),
    ] {
        let folder = changed(&shapes, ":a a :C .", ":a a :D .", "json");
        // An edit elsewhere gives the blank shapes other labels.
        folder.turtle("shapes.ttl", &format!("[] :p [] . {shapes}"));
        folder.validate("--baseline known.json").exits(1).says("0 known from the baseline, 1 fixed");
        folder.turtle("data.ttl", ":a a :C .").validate("--baseline known.json").exits(0);
    }
    let draft = |severity: &str| property("C", severity) + &property("D", "");
    for extension in ["json", "ttl"] {
        let folder =
            changed(&draft("; sh:severity sh:Warning"), ":a a :C .", ":a a :D .", extension);
        folder.validate(&format!("-w --baseline known.{extension}")).exits(1);
    }
    let folder = changed(&(draft("") + &property("E", "")), ":a a :C .", ":a a :C .", "json");
    folder
        .turtle("shapes.ttl", &draft("; sh:severity sh:Info"))
        .validate("--baseline known.json")
        .exits(0)
        .says("1 known");
}

#[test]
fn prefixes_and_the_spelling_of_paths_play_no_part() {
    let shapes = ":S sh:targetNode :a ; sh:class :C, :D .";
    let folder = changed(shapes, ":a a :C .", ":a a :C .", "ttl");
    folder.write("s.nt", folder.triples("shapes.ttl").stdout);
    let run = || folder.run("validate data.ttl -s s.nt --baseline known.ttl");
    run().exits(0);
    folder.validate("--each-file -o each.json").exits(1);
    folder
        .run("validate \"$(pwd -P)/data.ttl\" -s shapes.ttl --each-file --baseline each.json")
        .exits(0);
    folder.turtle("data.ttl", ":a a :D .");
    run().exits(1).says("1 fixed");
    let namesakes =
        changed(":S sh:targetNode :a ; sh:class :C, rdfs:C .", ":a a :C .", ":a a rdfs:C .", "ttl");
    namesakes.validate("--baseline known.ttl").exits(1);
}
