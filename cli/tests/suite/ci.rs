//! What reports need in CI: warnings, limits on their size, and SARIF that GitHub takes.

use crate::support::*;
use serde_json::{Value, json};
use shapefrag_fragments::{Graph, Shapes};
use std::collections::BTreeSet;

const SHAPES: &str = ":S sh:targetClass :Person ;
    sh:property [ sh:path :nick ; sh:minCount 1 ; sh:severity sh:Warning ],
        [ sh:path :name ; sh:minCount 1 ], [ sh:path :age ; sh:minInclusive 0 ] .";

/// Each lacks a name and a nick, and the last has a bad age.
fn people(count: usize) -> String {
    (1..=count).map(|n| format!(":p{n} a :Person .\n")).collect::<String>()
        + &format!(":p{count} :age -1 .")
}

fn results(sarif: &Value) -> &Vec<Value> {
    sarif["runs"][0]["results"].as_array().unwrap()
}

fn texts(sarif: &Value, pointer: &str) -> BTreeSet<String> {
    results(sarif)
        .iter()
        .map(|own| own.pointer(pointer).unwrap().as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn warnings_of_the_shapes_the_data_and_the_run_reach_the_report() {
    let folder = Folder::with(
        ":S sh:targetClass :Person ;\n sh:property [ sh:path :name ; sh:mincount 1 ] .",
        "",
    );
    folder.write("d.nt", "<urn:a> <urn:b> <urn:c> .\nbroken\n");
    let run = |format| {
        folder.run(&format!("validate d.nt -s shapes.ttl --lenient -q -f {format}")).exits(0)
    };
    for format in ["json", "html", "sarif", "junit"] {
        run(format).prints("sh:mincount").prints("d.nt").prints("no focus nodes were checked");
    }
    let (report, sarif) = (run("json").json(), run("sarif").json());
    let warnings = report["warnings"].as_array().unwrap();
    assert_eq!(
        (warnings.len(), &warnings[0]["file"], &warnings[0]["line"]),
        (3, &json!("shapes.ttl"), &json!(3))
    );
    let notification = &sarif["runs"][0]["invocations"][0]["toolExecutionNotifications"][0];
    assert_eq!(notification["locations"][0]["physicalLocation"]["region"]["startLine"], 3);
    run("junit").prints("tests=\"4\" failures=\"0\"").prints("skipped=\"3\"");
    // One graph that is both the data and the shapes has its warnings once.
    let both = folder.run("validate d.nt --lenient -f json").json();
    assert_eq!(both["warnings"].as_array().unwrap().len(), 2, "{both}");
}

#[test]
fn limits_cut_the_list_and_keep_the_verdict_and_the_counts() {
    let folder = Folder::with(SHAPES, &people(10));
    let paths = |options: &str| {
        let run = folder.validate(&format!("{options} -f json")).exits(1);
        let report = run.says("21 results (11 violations, 10 warnings), 10 focus nodes").json();
        let listed = report["results"].as_array().unwrap();
        let omitted = 21 - listed.len();
        let counts = json!({ "results": 21, "violations": 11, "warnings": 10, "infos": 0, "omitted": omitted });
        assert_eq!((&report["conforms"], &report["counts"]), (&json!(false), &counts));
        ["name", "age", "nick"].map(|name| {
            listed.iter().filter(|own| own["resultPath"].as_str().unwrap().ends_with(name)).count()
        })
    };
    assert_eq!(paths("--max-results 0"), [0, 0, 0]);
    assert_eq!(paths("--max-results 4"), [3, 1, 0]);
    assert_eq!(paths("--max-results 13"), [10, 1, 2]);
    assert_eq!(paths("--max-per-constraint 2"), [2, 1, 2]);
    assert_eq!(paths("--max-per-constraint 2 --max-results 4"), [2, 1, 1]);
    assert_eq!(
        folder.validate("--max-results 21 -f json").stdout,
        folder.validate("-f json").stdout
    );

    let run = |format: &str| folder.validate(&format!("--max-results 4 -f {format}")).exits(1);
    run("text --all")
        .prints("Violation × 10")
        .prints("… and 7 left out")
        .prints("4 listed, 17 left out");
    assert_eq!(run("csv").stdout.lines().count(), 5);
    assert_eq!(run("nt").prints("17 left out").stdout.matches("#focusNode").count(), 4);
    assert_eq!(run("turtle").prints("17 left out").stdout.matches("sh:focusNode").count(), 4);
    assert_eq!(run("junit").prints("Left out: 7 of 10").stdout.matches("<failure").count(), 4);
    assert_eq!(results(&run("sarif").prints("17 of 21 results are left out").json()).len(), 4);
    folder.validate("--max-results 0 -f junit").prints("failures=\"1\"").prints("<failure");
    folder.validate("--max-results 0 -f turtle").prints("sh:conforms false");
}

#[test]
fn sarif_has_at_most_25_000_results_and_says_so() {
    let run = Folder::with(SHAPES, &people(13_000)).validate("-f sarif").exits(1);
    let sarif =
        run.says("25000 listed, 1001 left out").prints("1001 of 26001 results are left out").json();
    let errors = results(&sarif).iter().filter(|own| own["level"] == "error").count();
    assert_eq!((results(&sarif).len(), errors), (25_000, 13_001));
}

#[test]
fn every_sarif_result_has_a_file_and_a_line() {
    let folder = Folder::with(
        "\n:S sh:targetNode :absent, :a ; sh:class :C ; sh:message 'a {b} [c](d)' .",
        ":a :p 1 .",
    );
    let places = |run: Run| -> Vec<String> {
        let place = |own: &Value| {
            let place = &own["locations"][0]["physicalLocation"];
            format!(
                "{}:{}",
                place["artifactLocation"]["uri"].as_str().unwrap(),
                place["region"]["startLine"]
            )
        };
        results(&run.prints("a {{b}} [c] (d)").json()).iter().map(place).collect()
    };
    assert_eq!(places(folder.validate("-f sarif")), ["data.ttl:2", "shapes.ttl:3"]);
    assert_eq!(
        places(folder.run("validate - -s shapes.ttl -f sarif < data.ttl")),
        ["shapes.ttl:3"; 2]
    );
}

#[test]
fn rule_ids_and_fingerprints_hold_from_run_to_run() {
    let long = "x".repeat(400);
    let shapes = |first: &str, second: &str| {
        format!(
            "<#{long}> sh:targetClass :T ; sh:property [ sh:path <urn:{long}> ; sh:class {first} ], [ sh:path <urn:{long}> ; sh:class {second} ] .
            [] sh:targetObjectsOf :address ; sh:property [ sh:path :city ; sh:minCount 1 ] ."
        )
    };
    let sarif = |shapes: &str, data: &str| Folder::with(shapes, data).validate("-f sarif").json();
    let data = format!(":a a :T ; <urn:{long}> :c ; :address [], [] . :c a :C .");
    let before = sarif(&shapes(":C", ":D"), &data);
    // Another folder, other labels and lines, another order of the shapes, and more results.
    let more =
        format!(":z :address [] ; a :T ; <urn:{long}> :d, :e . :d a :D . :e a :D .\n\n{data}");
    let after =
        sarif(&format!(":R sh:targetNode :a ; sh:class :R . {}", shapes(":D", ":C")), &more);
    let (ids, prints) = ("/ruleId", "/partialFingerprints/primaryLocationLineHash");
    assert_eq!(
        [&before, &after].map(|own| [texts(own, ids).len(), texts(own, prints).len()]),
        [[2, 3], [4, 7]]
    );
    let pairs = |sarif: &Value| -> BTreeSet<_> {
        results(sarif)
            .iter()
            .map(|own| [ids, prints].map(|key| own.pointer(key).unwrap().to_string()))
            .collect()
    };
    assert!(pairs(&before).is_subset(&pairs(&after)));
    assert!(texts(&after, ids).iter().all(|id| id.len() < 255));
    assert!(texts(&after, ids).iter().any(|id| id.starts_with("address/city/MinCount/")));
    let rule_of = |class: &str| {
        let rules =
            |sarif: &Value| sarif["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap().clone();
        let is_it =
            |rule: &Value| rule["shortDescription"]["text"].as_str().unwrap().ends_with(class);
        [&before, &after].map(|own| rules(own).into_iter().find(is_it).unwrap()["id"].clone())
    };
    assert_eq!(rule_of(":D")[0], rule_of(":D")[1]);
}

#[test]
fn describe_adds_the_triples_of_blank_source_shapes() {
    let folder = Folder::with(
        ":S sh:targetNode :a ; sh:property _:r1, [ sh:path :fine ; sh:maxCount 9 ] .
        _:r1 sh:path ( :p [ sh:inversePath :q ] ) ; sh:or ( [ sh:in ( 1 'x'@en 0.50 ) ] [ sh:class :C ; sh:not _:r1 ; sh:deactivated true ] ) ; sh:minCount 2 .",
        ":a :p _:r1 . _:anon1 :q _:r1 .",
    );
    let plain = Graph::from_text(folder.validate("-f nt").stdout).unwrap().len();
    for format in ["turtle", "nt", "rdfxml", "jsonld"] {
        let text = folder.validate(&format!("--describe -f {format}")).exits(1).stdout;
        let report = Graph::from_text(&text).unwrap();
        assert_eq!((report.len() - plain, text.contains("fine")), (22, false), "{text}");
        // The source shape is the one that is described, and no node of the data.
        let check = "PREFIX sh: <http://www.w3.org/ns/shacl#>
            [] sh:targetObjectsOf sh:sourceShape ; sh:property [ sh:path sh:minCount ; sh:hasValue 2 ] ;
               sh:not [ sh:path [ sh:inversePath sh:result ] ; sh:minCount 1 ] .";
        assert!(Shapes::from_text(check).unwrap().conforms(&report).unwrap());
    }
    folder.validate("--describe -f json").fails_with("--describe is for RDF reports");
}

#[test]
fn a_csv_can_be_marked_as_utf_8() {
    let folder = Folder::with(NAMED, ":é a :Person .");
    assert_eq!(
        folder.validate("-f csv --bom").stdout,
        format!("\u{FEFF}{}", folder.validate("-f csv").stdout)
    );
    folder.validate("--bom").fails_with("--bom is for CSV");
}

#[test]
fn a_rule_id_outlasts_a_sibling_a_longer_list_and_other_prefixes() {
    let ids = |shapes: &str| {
        texts(&Folder::with(shapes, ":a :p 'b' .").validate("-f sarif").json(), "/ruleId")
    };
    let before = ids(
        ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:pattern '^a' ; sh:class :C ; sh:in ( 1 2 ) ] .",
    );
    let after = ids(
        "PREFIX : <urn:other:> PREFIX ex: <http://example.org/>
        ex:S sh:targetNode ex:a ; sh:property [ sh:path ex:p ; sh:pattern 'b' ], [ sh:path ex:p ; sh:pattern '^a' ; sh:class ex:C ; sh:in ( 1 2 3 ) ] .",
    );
    assert_eq!((before.len(), &before), (3, &after));
}

#[test]
fn the_line_of_a_value_is_found_beside_the_path() {
    let query =
        "sh:sparql [ sh:select 'SELECT $this ?value { $this <http://example.org/q> ?value }' ]";
    let folder = Folder::with(
        &format!(":S sh:targetNode :a ; {query} ; sh:property [ sh:path :p ; sh:equals :q ] ."),
        ":a :r 1 ;\n :q 3 .",
    );
    assert_eq!(folder.validate("").stdout.matches("data.ttl:3: :a").count(), 2);
}
