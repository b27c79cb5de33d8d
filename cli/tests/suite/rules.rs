//! SHACL rules.

use crate::support::*;

pub const QUERY: &str = "PREFIX : <http://example.org/>";
pub const ANCESTORS: &str = ":S sh:targetSubjectsOf :parent ;
    sh:rule [ sh:subject sh:this ; sh:predicate :above ; sh:object [ sh:path :parent ] ],
            [ sh:subject sh:this ; sh:predicate :above ; sh:object [ sh:path (:parent :above) ] ] .";

/// The inferred triples, without the namespace of the tests and in order.
pub fn inferred(folder: &Folder, options: &str) -> String {
    short(&folder.run(&format!("infer data.ttl -s shapes.ttl -f nt {options}")).exits(0))
}

pub fn short(run: &Run) -> String {
    let mut text = run.sorted_lines().join(" ").replace("http://example.org/", "");
    for noise in [
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        "http://www.w3.org/2000/01/rdf-schema#",
        "^^<http://www.w3.org/2001/XMLSchema#integer>",
        "<",
        ">",
        "\"",
    ] {
        text = text.replace(noise, "");
    }
    text
}

fn construct(template: &str, pattern: &str) -> String {
    format!("sh:construct '{QUERY} CONSTRUCT {{ {template} }} WHERE {{ {pattern} }}'")
}

#[test]
fn rules_repeat_unless_once_is_asked_for_and_warn_when_off() {
    let folder = Folder::with(ANCESTORS, ":a :parent :b . :b :parent :c .");
    assert_eq!(inferred(&folder, "--rules"), "a above b . a above c . b above c .");
    assert_eq!(inferred(&folder, "--rules=once"), "a above b . b above c .");
    folder
        .run("infer data.ttl -s shapes.ttl --rules --all -f nt")
        .says("Inferred 3 triples from 2")
        .prints("/parent>")
        .has_no_warning();
    folder
        .run("infer data.ttl -s shapes.ttl")
        .says("pass --rules to apply them")
        .says("nothing to infer with");
    folder.validate("--strict").fails_with("shapes.ttl:3: SHACL rules are not evaluated");
}

#[test]
fn shapes_and_then_rules_go_by_their_order() {
    let default = construct("$this :size 0", "FILTER NOT EXISTS { $this :size [] }");
    let measured = "sh:subject sh:this ; sh:predicate :size ; sh:object 7";
    for (orders, sizes) in [
        (["0", "0", "0", "0"], "a size 0 . a size 7 ."),
        (["0", "1", "0", "0.5"], "a size 7 ."),
        (["0", "-1", "0", "0"], "a size 0 . a size 7 ."),
        (["10", "0", "9", "5"], "a size 7 ."),
    ] {
        let [a, b, c, d] = orders;
        let shapes = format!(
            ":A sh:targetNode :a ; sh:order {a} ; sh:rule [ {default} ; sh:order {b} ] .
             :B sh:targetNode :a ; sh:order {c} ; sh:rule [ {measured} ; sh:order {d} ] ."
        );
        assert_eq!(inferred(&Folder::with(&shapes, ""), "--rules"), sizes, "{orders:?}");
    }
}

#[test]
fn conditions_deactivation_and_property_values() {
    let mark = |value| format!("sh:subject sh:this ; sh:predicate :mark ; sh:object {value}");
    let shapes = format!(
        ":S sh:targetClass :T ; sh:property [ sh:path :copy ; sh:values [ sh:path :p ] ], [ sh:path :no ; sh:values 1 ; sh:deactivated true ] ;
           sh:rule [ {} ; sh:condition [ sh:path :copy ; sh:minCount 1 ], [ sh:nodeKind sh:IRI ] ], [ {} ; sh:deactivated true ],
             [ {} ; sh:condition ([ sh:class :T ] [ sh:path :p ; sh:maxCount 0 ]) ] .
         :Off sh:targetClass :T ; sh:deactivated true ; sh:rule [ {} ] .",
        mark(1), mark(2), mark(3), mark(4)
    );
    let folder = Folder::with(&shapes, ":a a :T ; :p :v . :b a :T .");
    assert_eq!(inferred(&folder, "--rules"), "a copy v . a mark 1 . b mark 3 .");
}

#[test]
fn terms_are_invented_once_for_each_focus_node_and_solution() {
    for (template, pattern, count) in [
        ("$this :note [ :of ?x ]", "$this :above ?x", 3 + 6),
        ("$this :note [ :of ?x ]", "{ $this :above ?x } UNION { $this :above ?x }", 3 + 12),
        ("$this :note []", "$this :above []", 3 + 3),
        ("$this :note ?id", "{ SELECT ?id { $this :above ?x BIND (UUID() AS ?id) } }", 3 + 3),
        ("$this :note ?id . ?id :of ?x", "BIND (BNODE() AS ?id) $this :parent+ ?x", 3 + 5),
        ("$this :note ?id", "$this :above+ ?x BIND (UUID() AS ?id)", 3 + 3),
        ("$this :note ?id . ?id :of ?x", "$this :above+ ?x BIND (BNODE() AS ?id)", 3 + 6),
        ("$this :note ?now", "$this :above+ ?x BIND (NOW() AS ?now)", 3 + 2),
        ("$this :note $currentShape", "$this :above+ ?x", 3 + 2),
    ] {
        let shapes = format!(
            "{ANCESTORS} [] sh:targetSubjectsOf :parent ; sh:rule [ {} ] .",
            construct(template, pattern)
        );
        let folder = Folder::with(&shapes, ":a :parent :b . :b :parent :c .");
        let run = folder.run("infer data.ttl -s shapes.ttl --rules -f nt").exits(0);
        assert_eq!(run.sorted_lines().len(), count, "{template} {pattern}\n{}", run.stdout);
    }
}

#[test]
fn a_triple_rule_that_invents_terms_takes_in_later_triples() {
    let shapes = format!(
        "{ANCESTORS} :id sh:select 'SELECT (STRUUID() AS ?id) {{}}' .
         :T sh:targetNode :a ; sh:rule [ sh:subject [ sh:path :above ] ; sh:predicate :is ; sh:object [ sh:union (:seen [ :id () ]) ] ] ."
    );
    let triples = inferred(&Folder::with(&shapes, ":a :parent :b . :b :parent :c ."), "--rules");
    assert_eq!(
        ["b is ", "c is ", "is seen"].map(|own| triples.matches(own).count()),
        [2; 3],
        "{triples}"
    );
}

#[test]
fn rules_that_never_settle_stop_and_are_named() {
    let counting = format!(
        ":S sh:targetNode :a ; sh:rule :Count . \n:Count {} .",
        construct("$this :n ?m", "$this :n ?n BIND (?n + 1 AS ?m)")
    );
    let folder = Folder::with(&counting, ":a :n 0 .");
    folder.validate("--rules").fails_with(
        "shapes.ttl:3: the rule :Count still makes new terms after the limit of 1000 rounds",
    );
    folder
        .validate("--rules --max-inferred 20")
        .fails_with("the rule :Count takes inference past the limit of 20 triples");
    let sums = format!(
        ":S sh:targetNode :a ; sh:rule [ {} ] .",
        construct("$this :n ?m", "$this :n ?j, ?k BIND (?j + ?k AS ?m)")
    );
    Folder::with(&sums, ":a :n 1 .")
        .validate("--rules --max-inferred 5000")
        .fails_with("past the limit of 5000 triples");
    let tree = format!(
        ":S sh:targetClass :T ; sh:rule [ rdfs:label 'branch' ; {} ] .",
        construct("$this :to [ a :T ], [ a :T ]", "")
    );
    Folder::with(&tree, ":a a :T .")
        .validate("--rules --max-inferred 5000")
        .fails_with("the rule \"branch\" of :S takes inference past");

    // Rounds without new terms must end, so they are not counted.
    let chain: String = (0..40).map(|n| format!(":n{n} :parent :n{} . ", n + 1)).collect();
    Folder::with(ANCESTORS, &chain)
        .run("infer data.ttl -s shapes.ttl --rules --max-rounds 1")
        .says("Inferred 820 triples");
}

#[test]
fn a_rule_that_cannot_be_applied_is_an_error() {
    let triple = "sh:subject sh:this ; sh:predicate :p";
    for (rule, cause) in [
        ("a sh:JSRule ; sh:jsFunctionName 'f'", "is neither a triple rule nor a SPARQL rule"),
        (triple, "needs exactly one sh:object"),
        (&format!("{triple} ; sh:object 1 ; sh:order 'first'"), "to be one number"),
        (&format!("{triple} ; sh:object 1 ; sh:condition 1"), "sh:condition that must be a shape"),
        (&format!("{triple} ; sh:object [ :missing (1) ]"), "it calls :missing"),
        ("sh:subject 1 ; sh:predicate :p ; sh:object 1", "has a literal as its subject"),
        ("sh:construct 'SELECT * {}'", "it must be a CONSTRUCT query"),
        ("sh:construct 'CONSTRUCT {'", "has an invalid query"),
    ] {
        let folder = Folder::with(&format!(":S sh:targetNode :a ; sh:rule [ {rule} ] ."), "");
        folder.validate("--rules").fails_with("shapes.ttl:2: shape :S: sh:rule").says(cause);
        folder.validate("--rules --skip-invalid").exits(0).says("it is skipped");
        folder.validate("").exits(0);
    }
    let undecided = format!(
        ":S sh:targetNode :a ; sh:rule [ {triple} ; sh:object 1 ; sh:condition [ sh:pattern '(' ] ] ."
    );
    Folder::with(&undecided, "")
        .validate("--rules")
        .fails_with("a rule of :S has no answer for :a");
    let unknown =
        format!(":S sh:targetNode :a ; sh:rule [ {triple} ; sh:object 1 ; sh:condition :Typo ] .");
    Folder::with(&unknown, "").validate("--rules").says(":Typo, which the shapes do not describe");
    Folder::with(":S sh:targetNode :a ; sh:property [ sh:path :p ;\n sh:values [] ] .", "")
        .validate("--rules")
        .fails_with("shapes.ttl:3: shape [sh:path :p] in :S: sh:values");
    Folder::with(&unknown, "").validate("--rules once").fails_with("write --rules=once");
    let idle = format!(":S sh:rule [ {triple} ; sh:object 1 ] .");
    Folder::with(&idle, "")
        .validate("--rules")
        .says("is never applied, since the shape has no targets");
}

#[test]
fn what_is_inferred_and_how_does_not_depend_on_the_threads() {
    let shapes = format!(
        "{ANCESTORS} :S sh:property [ sh:path :note ; sh:minCount 2 ] ; sh:rule [ {} ] .",
        construct("$this :note [ :of ?x ]", "$this :above ?x . ?x a :Root")
    );
    let mut data: String =
        (3..9_000).map(|n| format!(":n{n} :parent :n{}, :n{} . ", n / 30, n / 90)).collect();
    data += ":n0 :is :R . :n1 :is :R . :is rdfs:domain :Root .";
    let folder = Folder::with(&shapes, &data);
    for command in ["infer", "fragment --asserted"] {
        let run = |threads| {
            folder
                .run(&format!(
                    "{command} data.ttl -s shapes.ttl --rules -i owlrl --threads {threads}"
                ))
                .exits(0)
                .stdout
        };
        assert!(run(1) == run(5) && run(1).len() > 50_000, "{command}");
    }
}
