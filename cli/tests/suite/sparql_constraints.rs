//! SHACL-SPARQL beyond the conformance suites.

use crate::support::*;

fn constraint(query: &str) -> String {
    format!(
        ":S sh:targetClass :C ; sh:sparql [ sh:select '''PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> {query}''' ] ."
    )
}

fn values(query: &str, data: &str) -> Vec<String> {
    let report = Folder::with(&constraint(query), data).validate("-f json").has_no_warning().json();
    let values = report["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["value"].as_str().unwrap());
    values
        .map(|value| {
            value
                .replace("http://www.w3.org/2001/XMLSchema#", "")
                .replace("http://example.org/", "")
        })
        .collect()
}

#[test]
fn literals_keep_their_lexical_form() {
    let data = ":a a :C ; :p '01'^^xsd:int, 1, 1.50 .";
    for (condition, expected) in [
        ("FILTER(STR(?value) = \"01\")", &["\"01\"^^<int>"][..]),
        ("FILTER(DATATYPE(?value) = xsd:int)", &["\"01\"^^<int>"]),
        ("FILTER(sameTerm(?value, 1))", &["\"1\"^^<integer>"]),
        ("FILTER(?value = 1)", &["\"01\"^^<int>", "\"1\"^^<integer>"]),
        ("FILTER(STRLEN(STR(?value)) = 4 && ?value > 1)", &["\"1.50\"^^<decimal>"]),
    ] {
        assert_eq!(
            values(&format!("SELECT $this ?value {{ $this :p ?value {condition} }}"), data),
            expected,
            "{condition}"
        );
    }
    for select in
        ["(?x AS ?value)", "(COALESCE(?none, ?x) AS ?value)", "(IF(true, ?x, 0) AS ?value)"]
    {
        assert_eq!(
            values(&format!("SELECT {select} {{ $this :p ?x }}"), ":a a :C ; :p 1.50 ."),
            ["\"1.50\"^^<decimal>"],
            "{select}"
        );
    }
}

#[test]
fn numbers_of_any_size_can_be_compared() {
    let data = format!(":a a :C ; :p 0.{}1, 1{}, -5 .", "3".repeat(40), "0".repeat(30));
    assert_eq!(
        values("SELECT $this ?value { $this :p ?value FILTER(?value > 0) }", &data).len(),
        2
    );
}

#[test]
fn a_pre_bound_variable_is_seen_in_every_part_of_a_query() {
    let data = ":a a :C ; :p :x . :b a :C ; :p :y . :other :q :x .";
    for (pattern, expected) in [
        ("?value :q ?x . $this :p ?x", &["other"][..]),
        ("$this :p ?value FILTER NOT EXISTS { ?other :q ?value FILTER(?other != $this) }", &["y"]),
        ("?s :p ?value FILTER(?s = $this && ?value = :x)", &["x"]),
        ("?s :q ?x OPTIONAL { $this :p ?value FILTER(?value = ?x) } FILTER(BOUND(?value))", &["x"]),
        (
            "{ SELECT $this (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY $this } BIND($this AS ?value) FILTER(?n = 2)",
            &["a", "b"],
        ),
    ] {
        assert_eq!(
            values(&format!("SELECT $this ?value {{ {pattern} }}"), data),
            expected,
            "{pattern}"
        );
    }
}

#[test]
fn an_invalid_query_is_an_error_only_if_it_is_reached() {
    for (query, cause) in [
        ("SELECT $this {", "syntax error at"),
        ("SELECT $this { SERVICE <http://127.0.0.1:9/> { ?s ?p ?o } }", "SERVICE is not allowed"),
        (
            "SELECT $this ?x { $this :p ?x } GROUP BY ?x",
            "it selects a variable that it does not GROUP BY",
        ),
        ("SELECT $this { $this nope:p ?x }", "a prefix is not declared"),
    ] {
        let folder = Folder::with(&constraint(query), ":a a :C .");
        folder
            .validate("")
            .fails_with("error: shapes.ttl:2: shape :S: sh:sparql has an invalid query")
            .says(cause);
        folder.validate("--skip-invalid").has_results(0).says(cause);
        folder
            .turtle("data.ttl", ":a a :D .")
            .validate("")
            .has_results(0)
            .says("warning: shapes.ttl:2: shape :S");
    }
}

#[test]
fn an_undeclared_prefix_falls_back_to_the_file() {
    let folder = Folder::with(
        ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { $this :p 1 }' ] .",
        ":a :p 1 .",
    );
    folder.validate("").has_results(1).says("the file's own is used");
    folder.validate("--fragment fragment.nt").says("the fragment may not suffice");
}

#[test]
fn queries_select_targets() {
    let folder = Folder::with(
        ":Direct sh:class :C ; sh:target [ sh:select 'SELECT ?this { VALUES ?this { <urn:a> } }' ] .
         :Typed sh:class :C ; sh:target [ a :Born ; :country :AT ] .
         :Born a sh:SPARQLTargetType ; sh:parameter [ sh:path :country ] ;
             sh:select 'SELECT ?this { ?this <http://example.org/bornIn> $country }' .
         :Unknown sh:target [ a :Mystery ] .",
        ":b :bornIn :AT . :c :bornIn :BE .",
    );
    folder
        .validate("")
        .has_results(2)
        .prints("<urn:a>")
        .prints(": :b\n")
        .says("shape :Unknown: sh:target has no sh:select");
}

#[test]
fn the_shapes_graph_is_a_named_graph_of_its_own() {
    let query = "SELECT $this ?value { GRAPH $shapesGraph { $currentShape :forbids [ :value ?value ] } $this :p ?value FILTER NOT EXISTS { ?s :forbids ?o } }";
    let folder = Folder::with(
        &format!("{} :S :forbids [ :value 1 ] .", constraint(query)),
        ":a a :C ; :p 1, 2, [] .",
    );
    folder.validate("").has_results(1).prints(":a 1");
}
