//! `fragment --request`, `explain` and `sparql`.

use crate::support::*;

const DATA: &str = ":a a :Person ; :name 'A' ; :knows :b . :b a :Person . [] :knows :a .";

#[test]
fn requests_and_patterns_add_up() {
    let folder = Folder::with(NAMED, DATA);
    let run = folder.run("fragment data.ttl -s shapes.ttl --request :Named --pattern '?s x:knows :b' --prefix x=http://example.org/ -f nt").exits(0);
    let expected = [
        "<http://example.org/a> <http://example.org/knows> <http://example.org/b> .",
        "<http://example.org/a> <http://example.org/name> \"A\" .",
    ];
    assert_eq!(run.sorted_lines(), expected);
    folder.run("fragment data.ttl -r 'some(:knows)' --focus :a").says("Fragment: 1 of");
}

#[test]
fn nodes_lists_what_satisfies_the_request() {
    let folder = Folder::with(NAMED, DATA);
    assert_eq!(
        folder.run("fragment data.ttl -r 'some(:knows)' --nodes").stdout,
        "<http://example.org/a>\n_:anon1\n"
    );
    assert_eq!(
        folder.run("fragment data.ttl -r 'nodeKind(sh:Literal)' --nodes -f json").json(),
        serde_json::json!(["\"A\""])
    );
}

#[test]
fn a_mistake_gets_a_caret() {
    let folder = Folder::with(NAMED, DATA);
    folder
        .run("fragment data.ttl -r 'some(:é, clas(:C))'")
        .fails_with("\n  some(:é, clas(:C))\n           ^^^^\n");
    folder
        .run("fragment data.ttl --pattern '?x ?p ?x'")
        .fails_with("no shape expresses this pattern");
}

#[test]
fn nquads_has_a_graph_for_each_focus_node() {
    Folder::with(NAMED, DATA)
        .run("fragment data.ttl -s shapes.ttl -f nquads")
        .prints("\"A\" <http://example.org/a> .");
}

#[test]
fn explain_gives_the_verdict_of_one_node() {
    let folder = Folder::with(NAMED, DATA);
    let explain = |options: &str| folder.run(&format!("explain data.ttl -s shapes.ttl {options}"));
    explain("--focus :a").exits(0).prints("✓ :a conforms to :Named").prints(":a :name \"A\" .");
    let tree = explain("--focus http://example.org/b -f json").exits(1).json();
    assert_eq!(
        tree["steps"][0]["children"][0]["children"][1]["description"],
        "sh:minCount: Expected at least 1 value"
    );
    explain("--focus _:anon1").exits(0).says("no shape targets the node");
    explain("--focus _:anon1 --shape :Named").exits(1);
    explain("--focus nope:a").fails_with("the prefix `nope:` is not declared");
}

#[test]
fn details_reach_every_format() {
    let folder = Folder::with(
        &format!("{NAMED} :K sh:targetNode :a ; sh:path :knows ; sh:node :Named ."),
        DATA,
    );
    for (format, text) in [
        ("text", "because :b :name: Expected at least 1"),
        ("turtle", "sh:detail ["),
        ("json", "\"details\":[{"),
        ("nt", "#detail>"),
    ] {
        folder.validate(&format!("--details -f {format}")).has_results(2).prints(text);
        assert!(!folder.validate(&format!("-f {format}")).stdout.contains(text));
    }
}

#[test]
fn sparql_prints_one_query() {
    let folder = Folder::with(NAMED, "");
    for (options, head) in [
        ("", "SELECT DISTINCT ?s ?p ?o\n"),
        ("--query neighborhoods", "SELECT DISTINCT ?node ?s ?p ?o\n"),
        ("--query violating", "SELECT DISTINCT ?node ?shape\n"),
        ("--construct", "CONSTRUCT { ?s ?p ?o . }\n"),
    ] {
        folder.run(&format!("sparql -s shapes.ttl {options}")).exits(0).prints(head);
    }
    let query = folder.run("sparql --prefix ex=http://example.org/ -r 'some(ex:p)'").stdout;
    assert!(
        query.ends_with(
            "WHERE { ?node ex:p ?x1 . BIND(?node AS ?s) BIND(ex:p AS ?p) BIND(?x1 AS ?o) }\n"
        ),
        "{query}"
    );
    folder
        .turtle("shapes.ttl", ":S sh:targetNode :a ; sh:node :S .")
        .run("sparql -s shapes.ttl")
        .fails_with("recursion, and :S refers to itself");
}
