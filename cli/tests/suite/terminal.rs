//! What people read in a terminal.

use crate::support::*;

const HASHED: &str = ":S sh:targetClass :T ; sh:property <http://example.org/S/7b94c69361e00163d16d78016cd9>,
        <urn:uuid:2eccef7f-5079-40c5-a8ba-fac8aeb3ca0c>, :S-facade-2024, [ sh:path :q ; sh:maxCount 1 ], [ sh:path :r ; sh:maxCount 1 ] .
    <http://example.org/S/7b94c69361e00163d16d78016cd9> sh:path :name ; sh:minCount 1 .
    <urn:uuid:2eccef7f-5079-40c5-a8ba-fac8aeb3ca0c> sh:path :p ; sh:nodeKind sh:IRI .
    :S-facade-2024 sh:path :age ; sh:minCount 1 .
    :Good sh:targetClass :T ; sh:nodeKind sh:IRI .";

#[test]
fn explain_shows_failures_first_and_folds_what_held() {
    let folder = Folder::with(
        &format!(":Early sh:targetClass :T ; sh:class :T . {HASHED}"),
        ":a a :T ; :p :b, :c, 1 ; :age 2 .",
    );
    let explain =
        |options: &str| folder.run(&format!("explain data.ttl -s shapes.ttl --focus :a {options}"));
    let expected = "✗ :a does not conform to :S
│   :a rdf:type :T .
├─ ✗ :a does not conform to [sh:path :name]
│  └─ ✗ sh:minCount: Expected at least 1 value
├─ ✗ :a does not conform to [sh:path :p]
│  └─ ✗ sh:nodeKind: Expected an IRI
│     ├─ ✗ the value 1
│     │      :a :p 1 .
│     └─ ✓ 2 more hold (--all shows them)
└─ ✓ 3 more hold (--all shows them)

✓ :a conforms to :Early
✓ :a conforms to :Good
";
    assert_eq!(explain("").exits(1).stdout, expected);
    let all = explain("--all").exits(1).prints(":a :p :c .").prints(":a :age 2 .").stdout;
    assert!(all.starts_with("✗") && !all.contains("--all"), "{all}");
    explain("--shape :Early").exits(0).prints("sh:class");
    explain("-f json").prints("sh:maxCount");
}

#[test]
fn what_holds_is_not_folded_where_it_is_the_cause() {
    for constraint in [
        "sh:not [ sh:class :C ]",
        "sh:xone ( [ sh:class :C ] [ sh:class :E ] [ sh:nodeKind sh:IRI ] )",
        "sh:property [ sh:path :p ; sh:qualifiedValueShape [ sh:class :C ] ; sh:qualifiedMaxCount 0 ]",
    ] {
        let folder =
            Folder::with(&format!(":S sh:targetNode :a ; {constraint} ."), ":a a :C ; :p :a .");
        folder
            .run("explain data.ttl -s shapes.ttl --focus :a")
            .exits(1)
            .prints("✓ sh:class: Expected an instance of :C");
    }
}

#[test]
fn a_hash_is_no_name_for_people_but_stays_the_name_for_programs() {
    let folder = Folder::with(HASHED, ":a a :T ; :p 1 .");
    let text =
        folder.validate("").prints("of [sh:path :name] in :S\n").prints("of [sh:path :p] in :S\n");
    assert!(!text.prints("of :S-facade-2024\n").stdout.contains("7b94"));
    for format in ["json", "csv", "nt"] {
        folder
            .validate(&format!("-f {format}"))
            .prints("http://example.org/S/7b94c69361e00163d16d78016cd9");
    }
}

#[test]
fn one_log_gets_the_verdict_once() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    for script in
        ["X 2>&1", "X > log 2>&1; cat log", "X >> log2 2>> log2; cat log2", "X -f json 2>&1"]
    {
        let log =
            folder.script(&script.replace('X', "shapefrag validate data.ttl -s shapes.ttl")).stdout;
        assert_eq!(log.matches("Does not conform").count(), 1, "{script}");
    }
    folder.validate("").prints("Does not conform").says("Does not conform");
}

#[test]
fn help_lists_only_the_formats_that_a_command_takes() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    let syntaxes = "turtle, ntriples, nquads, trig, jsonld, rdfxml";
    for (command, formats) in [
        ("validate", &*format!("text, json, {syntaxes}, html, sarif, junit, csv")),
        ("fragment", syntaxes),
        ("infer", syntaxes),
        ("explain", "text, json"),
    ] {
        let help = folder
            .run(&format!("{command} -h"))
            .stdout
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(help.contains(&format!("[possible values: {formats}]")), "{help}");
    }
    folder.run("fragment data.ttl -s shapes.ttl -f NT").exits(0);
    folder.run("fragment data.ttl -s shapes.ttl -f sarif").fails_with("triples are written as");
}

#[test]
fn the_language_is_that_of_the_option_or_else_of_the_locale() {
    let messages = "'Deutsch'@de, 'English'@en, 'Vlaams'@nl-BE, 'Nederlands'@nl, 'Québécois'@fr-CA";
    let folder =
        Folder::with(&format!(":S sh:targetNode :a ; sh:class :C ; sh:message {messages} ."), "");
    for (variables, options, message) in [
        ("", "", "English"),
        ("LANG=de_DE.UTF-8", "", "Deutsch"),
        ("LANG=de_DE.UTF-8 LC_MESSAGES=nl_BE@euro", "", "Vlaams"),
        ("LANG=de_DE.UTF-8 LC_ALL=C.UTF-8 LANGUAGE=nl", "", "English"),
        ("LANG=de_DE.UTF-8 LANGUAGE=sv:nl", "", "Nederlands"),
        ("LANG=de_DE.UTF-8", "--lang nl-NL", "Nederlands"),
        ("", "--lang sv,FR", "Québécois"),
        ("LANG=de_DE.UTF-8", "--lang sv", "English"),
    ] {
        for command in ["validate -f json", "validate", "explain --focus :a"] {
            folder
                .script(&format!(
                    "env {variables} shapefrag {command} data.ttl -s shapes.ttl {options}"
                ))
                .prints(message);
        }
    }
    folder.validate("--lang nl -f nt").prints("Deutsch").prints("Nederlands");
    folder.validate("--lang 'n l'").fails_with("a language tag");
}
