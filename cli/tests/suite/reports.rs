//! Reports for people and for programs.

use crate::support::*;
use serde_json::json;

const SHAPES: &str = ":S sh:targetClass :Person ;
    sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :age ; sh:datatype xsd:integer ; sh:severity sh:Warning ],
        [ sh:path :address ; sh:property [ sh:path :zip ; sh:maxLength 4 ; sh:message 'Too long' ] ] .";
const DATA: &str = ":a a :Person ;
    :age 'old', 'older', 'oldest', 'ancient' ;
    :address [
        :zip '123456' ] .
:b a :Person .";

#[test]
fn text_is_grouped_worst_first_with_lines_and_routes() {
    let expected = r#"Violation × 2: sh:minCount of [sh:path :name] in :S
  Expected at least 1 value
    data.ttl:2: :a :name: found 0
    data.ttl:6: :b :name: found 0

Violation × 1: sh:maxLength of [sh:path :zip] in :S
  Too long
  Expected at most 4 characters
    data.ttl:5: _:anon1 (:a → :address) :zip "123456"

Warning × 4: sh:datatype of [sh:path :age] in :S
  Expected a well-formed literal of datatype xsd:integer
    data.ttl:3: :a :age "old"
    data.ttl:3: :a :age "older"
    data.ttl:3: :a :age "oldest"
    … and 1 more (--all shows them)

Does not conform: 7 results (3 violations, 4 warnings), 2 focus nodes checked
"#;
    let folder = Folder::with(SHAPES, DATA);
    assert_eq!(folder.validate("").exits(1).stdout, expected);
    folder.validate("--all").prints("\"ancient\"");
    folder.validate("--color always").prints("\x1B[1;31mViolation × 2\x1B[0m");
}

#[test]
fn lines_are_given_for_each_line_based_syntax() {
    let folder = Folder::with(":S sh:targetSubjectsOf :p ; sh:path :p ; sh:nodeKind sh:IRI .", "");
    let triple = "<urn:s> <http://example.org/p> \"x\"";
    for (name, text) in [
        ("a.nt", format!("# one\r\n\r\n{triple} .\r\n")),
        ("a.nq", format!("<urn:s> <urn:p> <urn:o> <urn:g> .\n\n{triple} <urn:g> .")),
        ("a.trig", format!("<urn:g> {{ <urn:s> <urn:p> '''\n''' .\n{triple} }}")),
        ("a.ttl", format!("<urn:s> <urn:p> <<( <urn:s> <urn:p> 1 )>> .\n\n{triple} .\n")),
    ] {
        folder
            .write(name, text)
            .run(&format!("validate {name} -s shapes.ttl"))
            .prints(&format!("{name}:3: <urn:s>"));
    }
    let filler = "<urn:other> <urn:p> <urn:o> .\n".repeat(50_000);
    folder
        .write("b.nt", format!("{filler}{triple} .\n"))
        .run("validate - -s shapes.ttl < b.nt")
        .prints("<stdin>:50001: <urn:s>");
}

#[test]
fn json_has_the_fields_of_the_w3c_report() {
    let report =
        Folder::with(NAMED, ":a a :Person ; :name 1 .").validate("-f json").exits(1).json();
    let result = json!({
        "focusNode": "http://example.org/a",
        "resultPath": "http://example.org/name",
        "value": "\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>",
        "resultMessage": "Expected a well-formed literal of datatype xsd:string",
        "resultSeverity": "http://www.w3.org/ns/shacl#Violation",
        "sourceConstraintComponent": "http://www.w3.org/ns/shacl#DatatypeConstraintComponent",
        "sourceShape": "_:anon1",
    });
    assert_eq!(report, json!({ "conforms": false, "focusNodes": 1, "results": [result] }));
}

#[test]
fn sarif_has_rules_levels_and_places() {
    let folder = Folder::with(SHAPES, "");
    let sarif = folder
        .turtle("my data.ttl", DATA)
        .run("validate 'my data.ttl' -s shapes.ttl -f sarif")
        .exits(1)
        .json();
    let (run, result) = (&sarif["runs"][0], &sarif["runs"][0]["results"][6]);
    assert_eq!((&sarif["version"], run["results"].as_array().unwrap().len()), (&json!("2.1.0"), 7));
    assert_eq!(
        (&result["level"], &result["ruleId"]),
        (&json!("warning"), &run["tool"]["driver"]["rules"][2]["id"])
    );
    let place =
        json!({ "artifactLocation": { "uri": "my%20data.ttl" }, "region": { "startLine": 3 } });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
}

/// How often each of `names` is an element. Fails if the XML is not well formed.
fn count_elements<const N: usize>(xml: &str, names: [&str; N]) -> [usize; N] {
    let (mut reader, mut counts) = (quick_xml::Reader::from_str(xml), [0; N]);
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(tag) | quick_xml::events::Event::Empty(tag) => {
                tag.attributes()
                    .for_each(|attribute| drop(attribute.unwrap().unescape_value().unwrap()));
                (0..N).for_each(|index| {
                    counts[index] += usize::from(tag.name().as_ref() == names[index].as_bytes())
                });
            }
            quick_xml::events::Event::Eof => return counts,
            _ => {}
        }
    }
}

#[test]
fn junit_fails_where_the_verdict_does() {
    let cases = |data, options| {
        count_elements(
            &Folder::with(SHAPES, data).validate(options).stdout,
            ["testcase", "failure"],
        )
    };
    assert_eq!(cases(DATA, "-f junit"), [7, 7]);
    assert_eq!(cases(DATA, "-f junit -w"), [7, 3]);
    assert_eq!(cases(":a a :Person ; :name 'A' .", "-f junit"), [1, 0]);
}

#[test]
fn users_text_stays_text() {
    let text = r#"=cmd|'/c calc'!A1 </script><img src=x> ]]> \u001B[2J \u202E \"q\", \n"#;
    let folder = Folder::with(
        &format!(
            ":S sh:targetSubjectsOf :p ; sh:path :p ; sh:nodeKind sh:IRI ; sh:message \"{text}\" ."
        ),
        &format!(":a :p \"{text}\" ."),
    );
    for command in ["validate", "explain --focus :a"] {
        let text =
            folder.run(&format!("{command} data.ttl -s shapes.ttl")).prints("\\u001B[2J").stdout;
        assert!(!text.contains(['\x1B', '\u{202E}']));
    }
    let page = folder.validate("-f html").stdout;
    assert_eq!((page.matches("</script>").count(), page.contains("<img")), (2, false));
    let junit = folder.validate("-f junit").stdout;
    assert_eq!(
        (count_elements(&junit, ["failure", "img"]), junit.contains('\x1B')),
        ([1, 0], false)
    );
    let csv = folder.validate("-f csv").stdout;
    let rows: Vec<_> =
        csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(
        rows.len() == 1 && rows[0][4].starts_with("'=cmd") && rows[0][4].ends_with("\"q\", \n"),
        "{rows:?}"
    );
    assert_eq!((&rows[0][7], &rows[0][8]), ("data.ttl", "2"));
}

#[test]
fn the_extension_picks_the_format_and_pyshacl_names_work() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    for (name, alias, start) in [
        ("r.TTL", "turtle", "@prefix"),
        ("r.nt", "nt", "_:r1 <"),
        ("r.rdf", "xml", "<?xml"),
        ("r.jsonld", "json-ld", "[{"),
        ("r.json", "json", "{\n  \"conforms\""),
        ("r.txt", "human", "Violation"),
        ("r.html", "html", "<!doctype html>"),
        ("r.sarif.json", "sarif", "{\"$schema\""),
        ("r.junit.xml", "junit", "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites"),
        ("r.csv", "csv", "severity,"),
    ] {
        folder.validate(&format!("-o {name}")).exits(1);
        assert!(folder.read(name).starts_with(start), "{name}");
        assert_eq!(folder.validate(&format!("-f {alias}")).stdout, folder.read(name));
    }
}

#[test]
fn severities_can_be_allowed_and_a_run_can_stop_early() {
    let folder = Folder::with(
        ":W sh:targetClass :W ; sh:class :C ; sh:severity sh:Warning . :I sh:targetClass :I ; sh:class :C ; sh:severity sh:Info .
         :V sh:targetClass :V ; sh:class :C .",
        "",
    );
    for (data, statuses) in
        [(":a a :I .", [1, 0, 0]), (":a a :I, :W .", [1, 1, 0]), (":a a :V .", [1, 1, 1])]
    {
        for (option, status) in ["", "--allow-infos", "-w"].into_iter().zip(statuses) {
            folder.turtle("data.ttl", data).validate(option).exits(status).prints("sh:class");
        }
    }
    folder.turtle("data.ttl", ":a a :W . :b a :V . :c a :V .");
    folder.validate("--abort").has_results(1).says("stopped at the first failure");
    folder.validate("--abort -w").has_results(2);
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    for command in ["", "validate", "fragment", "explain", "sparql", "serve"] {
        folder.run(&format!("{command} --help")).exits(0).prints("Examples:\n  shapefrag ");
    }
    for shell in ["bash", "zsh", "fish"] {
        folder.run(&format!("completions {shell}")).exits(0).prints("allow-warnings");
    }
    folder.run("validate").fails_with("Usage");
    folder.validate("--timings").says("load ").says("evaluate ").says("write ");
}

#[test]
fn a_terminal_gets_colour_and_a_progress_bar() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    let slow = "(cat data.ttl; sleep 1) | shapefrag validate - -s shapes.ttl";
    let screen = folder
        .script(&format!("TERM=xterm NO_COLOR= script -qec '{slow}' /dev/null"))
        .exits(1)
        .prints("load  ")
        .prints("\x1B[1;31mViolation");
    assert_eq!(screen.stdout.matches("Does not conform").count(), 1);
}
