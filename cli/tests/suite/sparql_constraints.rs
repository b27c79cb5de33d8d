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
            "SELECT $this ?x { $this :p ?x } GROUP BY $this",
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

#[test]
fn a_malformed_pattern_is_no_pass() {
    let folder = Folder::with(
        &constraint("SELECT $this { $this :code ?c FILTER (!REGEX(?c, \"^(abc\")) }"),
        ":a a :C ; :code 'x' .",
    );
    folder.validate("").fails_with("^(abc");
}

#[test]
fn a_syntax_error_shows_its_line_with_a_caret() {
    let folder =
        Folder::with(&constraint("SELECT $this {\n  $this :p ?x FILTER (?x >> 1)\n}"), ":a a :C .");
    let run = folder.validate("").fails_with("syntax error at 2:");
    let lines: Vec<_> = run.stderr.lines().collect();
    assert_eq!(lines[1].find(">>"), lines[2].find('^'), "{}", run.stderr);
    assert!(!run.stderr.contains("ENCODE_FOR_URI"));
}

#[test]
fn what_published_shapes_write_is_taken() {
    let data = ":a a :C ; :size.max.value 3 ; :slot [ :tag 'x' ], [ :tag 'x' ], [ :tag 'y' ] .";
    for (query, expected) in [
        ("SELECT $this ?value { $this :size.max.value ?value. }", "\"3\"^^<integer>"),
        (
            "SELECT $this ?value { $this :slot/:tag ?value } GROUP BY ?value HAVING (COUNT(*) > 1)",
            "\"x\"",
        ),
        (
            "SELECT $this (COUNT(?s) AS ?value) { $this :slot ?s } GROUP BY $this ?value",
            "\"3\"^^<integer>",
        ),
    ] {
        assert_eq!(values(query, data), [expected], "{query}");
    }
}

#[test]
fn a_plain_path_stands_anywhere() {
    let shapes = |path| {
        let query = "SELECT $this ?value { $this $PATH ?value . $PATH :from ?list FILTER NOT EXISTS { ?value :in ?list } }";
        format!("{} :S sh:path {path} .", constraint(query))
    };
    let data = ":a a :C ; :color :red, :big . :color :from :Colors . :red :in :Colors . :size :from :Sizes .";
    Folder::with(&shapes(":color"), data).validate("").has_results(1).prints(":big");
    Folder::with(&shapes("( :a :b )"), data).validate("").fails_with("$PATH is no single IRI");
}

#[test]
fn a_long_decimal_is_not_one() {
    let query = "SELECT $this ?value { $this :ratio ?value FILTER (?value != 1.0) }";
    assert_eq!(values(query, ":a a :C ; :ratio 0.99999999999999999999999, 1.000 .").len(), 1);
}

#[test]
fn graph_sees_the_named_graphs_of_every_syntax() {
    let folder = Folder::with("", "");
    folder.turtle(
        "data.trig",
        ":g1 a :C . :g2 a :C . :g1 { :a :size 1 } :g2 { :b :size -1 . :a :size 1 }",
    );
    let nquads = "<:g1> <T> <:C> .\n<:g2> <T> <:C> .\n<:a> <:size> \"1\"^^<I> <:g1> .\n<:b> <:size> \"-1\"^^<I> <:g2> .\n<:a> <:size> \"1\"^^<I> <:g2> .\n";
    let nquads = nquads
        .replace("<:", "<http://example.org/")
        .replace("<I>", "<http://www.w3.org/2001/XMLSchema#integer>");
    folder.write(
        "data.nq",
        nquads.replace("<T>", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"),
    );
    folder.write("data.jsonld", r#"{"@context": {"@vocab": "http://example.org/", "@base": "http://example.org/"}, "@graph": [
        {"@id": "g1", "@type": "C", "@graph": {"@id": "a", "size": 1}},
        {"@id": "g2", "@type": "C", "@graph": [{"@id": "b", "size": -1}, {"@id": "a", "size": 1}]}]}"#);
    for (pattern, results) in [
        ("GRAPH $this { ?s :size ?n } FILTER (?n < 0)", 1),
        ("GRAPH $this { :a :size 1 }", 2),
        ("GRAPH $this { ?s :size ?n } FILTER NOT EXISTS { GRAPH :g1 { ?s ?p ?o } }", 1),
        ("GRAPH ?g { $this a :C }", 0),
        ("?s :size ?n", 4),
    ] {
        folder.turtle("shapes.ttl", &constraint(&format!("SELECT $this {{ {pattern} }}")));
        for data in ["data.trig", "data.nq", "data.jsonld"] {
            folder.run(&format!("validate {data} -s shapes.ttl")).has_results(results);
        }
    }
    folder.turtle("shapes.ttl", &constraint("SELECT $this { GRAPH $this { :b ?p ?o } }"));
    folder.run("validate data.trig -s shapes.ttl --why why.nt").says("may not suffice");
}

fn function(name: &str, parameters: &str, query: &str) -> String {
    let kind = if query.starts_with("ASK") { "ask" } else { "select" };
    format!(
        ":{name} a sh:SPARQLFunction ; sh:parameter {parameters} ; sh:{kind} '''PREFIX : <http://example.org/> {query}''' ."
    )
}

#[test]
fn functions_take_their_arguments_in_order() {
    let functions = [
        function("minus", "[ sh:path :b ], [ sh:path :a ]", "SELECT ($a - $b AS ?r) {}"),
        function(
            "less",
            "[ sh:path :a ; sh:order 2 ], [ sh:path :b ; sh:order 1 ]",
            "ASK { FILTER ($b < $a) }",
        ),
        function(
            "or",
            "[ sh:path :a ], [ sh:path :b ; sh:optional true ]",
            "SELECT (COALESCE($b, $a) AS ?r) {}",
        ),
        function("size", "[ sh:path :of ]", "SELECT ?size { $of :size ?size }"),
        function(
            "factorial",
            "[ sh:path :n ]",
            "SELECT (IF($n < 2, 1, $n * :factorial($n - 1)) AS ?r) {}",
        ),
    ];
    for test in [
        ":minus(5, 3) = 2",
        ":less(1, 2) && !:less(2, 1)",
        ":or(1) = 1 && :or(1, 2) = 2 && :or(1, ?none) = 1",
        ":size($this) = 7 && COALESCE(:size(:other), :minus(?none, 1), 0) = 0",
        ":factorial(25) = 15511210043330985984000000",
    ] {
        let shapes =
            functions.concat() + &constraint(&format!("SELECT $this {{ FILTER ({test}) }}"));
        Folder::with(&shapes, ":a a :C ; :size 7 .").validate("").has_no_warning().has_results(1);
    }
}

#[test]
fn a_call_without_an_answer_is_no_pass() {
    let functions = [
        function(
            "forever",
            "[ sh:path :n ]",
            "SELECT (:forever($n + 1) + :forever($n + 2) AS ?r) {}",
        ),
        function("broken", "[ sh:path :n ]", "SELECT ?r {"),
    ];
    for (call, cause) in [
        (":forever(1)", "limit"),
        (":forever(1, 2)", "argument"),
        (":broken(1)", "syntax error"),
        (":missing(1)", "missing"),
    ] {
        let shapes =
            functions.concat() + &constraint(&format!("SELECT $this {{ FILTER ({call} = 1) }}"));
        Folder::with(&shapes, ":a a :C .").validate("").fails_with(cause);
    }
}

#[test]
fn a_malformed_pattern_is_false_only_if_it_comes_from_the_data() {
    let data = ":a a :C ; :code 'x' ; :format '[0-9' .";
    let component = ":Format a sh:ConstraintComponent ; sh:parameter [ sh:path :format ] ;
        sh:validator [ sh:ask 'ASK { FILTER (!REGEX(STR($value), CONCAT(\"^\", $format))) }' ] .
        :S sh:targetNode :a ; :format '[0-9' .";
    Folder::with(component, data).validate("").fails_with("^[0-9");
    let query = |source| {
        format!(
            "SELECT $this ?value {{ $this :code ?value . {source} FILTER (!REGEX(?value, ?r)) }}"
        )
    };
    Folder::with(&constraint(&query("BIND (\"[0-9\" AS ?r)")), data)
        .validate("")
        .fails_with("[0-9");
    assert_eq!(values(&query("$this :format ?r"), data), [""; 0]);
}

#[test]
fn a_mistake_is_named_at_its_place() {
    for (query, cause, culprit) in [
        (
            "SELECT $this { $this :p ?x FILTER (COUNT(?x) > 1) } GROUP BY $this",
            "only in SELECT, HAVING",
            "COUNT",
        ),
        ("SELECT $this ?x ?y { $this ?x ?y } GROUP BY ?x", "does not GROUP BY", "?y {"),
        ("SELECT $this { $this :p ?x BIND (1 AS ?x) BIND (2 AS ?y) }", "in use", "?x) BIND"),
        (r#"SELECT $this { FILTER REGEX($this, "\\d") }"#, r"cannot have `\d`", r#""\d""#),
        ("SELECT $this { FILTER (COALESCE(1) && strlenn($this)) }", "is no function", "strlenn"),
    ] {
        let run = Folder::with(&constraint(query), ":a a :C .").validate("").fails_with(cause);
        let lines: Vec<_> = run.stderr.lines().collect();
        assert!(lines[1][lines[2].find('^').unwrap()..].starts_with(culprit), "{}", run.stderr);
    }
}

#[test]
fn valid_queries_that_the_parser_alone_refuses() {
    for select in [
        "(SUM(?x) AS ?sum) (COUNT(?x) AS ?n) (xsd:integer(?sum / ?n) AS ?value)",
        "(COALESCE (?none, STRLEN(CONCAT (\"a\", \"b\"))) AS ?value)",
        "$this (MIN(?x) + 1 AS ?value)",
    ] {
        let query = format!("SELECT $this {select} {{ $this :p ?x }} GROUP BY $this");
        assert_eq!(values(&query, ":a a :C ; :p 1, 3 ."), ["\"2\"^^<integer>"], "{select}");
    }
}
