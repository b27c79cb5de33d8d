//! Entailment regimes, stated fragments and derivations.

use crate::rules::{ANCESTORS, QUERY, inferred, short};
use crate::support::*;
use serde_json::json;

const OWL: &str = "@prefix owl: <http://www.w3.org/2002/07/owl#> .";
const AGENTS: &str = ":S sh:targetClass :Agent ; sh:property [ sh:path :knows ; sh:minCount 1 ] .";

fn people() -> String {
    format!(
        "{OWL} :met rdfs:domain :Agent ; owl:inverseOf :knows . :a :met :b ; :age 3 . :b :met :a . :c :met :b ."
    )
}

#[test]
fn the_shapes_switch_on_the_regimes_that_they_declare() {
    let with =
        |regime: &str| Folder::with(&format!("[] sh:entailment {regime} . {AGENTS}"), &people());
    with("<http://www.w3.org/ns/entailment/Simple>").validate("").has_results(0);
    with("<http://www.w3.org/ns/entailment/RDFS>").validate("").has_results(3).has_no_warning();
    with("<http://www.w3.org/ns/owl-profile/RL>").validate("").has_results(1).has_no_warning();
    with("<http://www.w3.org/ns/entailment/OWL-RDF-Based>")
        .validate("")
        .has_results(1)
        .says("as far as");
    for lacking in ["<http://www.w3.org/ns/entailment/OWL-Direct>", "'RDFS'"] {
        with(lacking)
            .validate("--skip-invalid")
            .fails_with("shapes.ttl:2: sh:entailment")
            .says("is not supported");
    }
    let folder = with("<http://www.w3.org/ns/entailment/RDFS>");
    assert_eq!(inferred(&folder, ""), "a type Agent . b type Agent . c type Agent .");
    folder.run("infer data.ttl shapes.ttl").says("Inferred 3 triples");
    folder.run("fragment data.ttl -s shapes.ttl -r 'class(:Agent)' --nodes").says("3 nodes");
    folder.run("sparql -s shapes.ttl").fails_with("cannot express the inference");
}

#[test]
fn an_inconsistency_is_a_warning_that_shows_its_triples() {
    let data = format!(
        "{OWL} :Cat owl:disjointWith :Dog . :Pug rdfs:subClassOf :Dog .\n:a a :Cat, :Pug ; owl:sameAs :b ."
    );
    let folder = Folder::with(":S sh:targetClass :Dog .", &data);
    let clash = "data.ttl:3: the data is inconsistent by OWL's rule cax-dw: :Cat owl:disjointWith :Dog . :a rdf:type :Cat . :a rdf:type :Dog .";
    assert_eq!(
        folder.validate("-i owlrl").exits(0).says(clash).stderr.matches("warning").count(),
        1
    );
    folder.validate("-i owlrl --strict").fails_with("cax-dw");

    let literals =
        format!("{OWL} :p a owl:FunctionalProperty ; rdfs:range xsd:integer . :a :p 1, 'x' .");
    Folder::with(AGENTS, &literals)
        .validate("-i owlrl")
        .says("dt-not-type: :p rdfs:range xsd:integer . :a :p \"x\" .")
        .says("dt-diff: :p rdf:type owl:FunctionalProperty . :a :p 1 . :a :p \"x\" .");

    let many: String = (0..30).map(|n| format!(":n{n} a owl:Nothing . ")).collect();
    let run = Folder::with(AGENTS, &format!("{OWL} {many}"))
        .validate("-i owlrl")
        .says("more than these 10");
    assert_eq!(run.stderr.matches("cls-nothing2").count(), 10);
    let broken = format!("{OWL} :C owl:unionOf _:l . _:l rdf:first :D ; rdf:rest _:l .");
    Folder::with(AGENTS, &broken)
        .validate("-i owlrl")
        .says("its list is broken: :C owl:unionOf _:l .");
}

#[test]
fn owl_leaves_closed_shapes_whole() {
    let shapes = ":S sh:targetClass :C ; sh:closed true ; sh:property [ sh:path rdf:type ; sh:maxCount 1 ], [ sh:path :p ] .";
    let data = format!(
        "{OWL} :C a owl:Class . :p a owl:DatatypeProperty ; rdfs:range xsd:integer . :a a :C ; :p 1 ."
    );
    Folder::with(shapes, &data).validate("-i both").has_results(0).has_no_warning();
}

#[test]
fn rules_and_entailment_feed_each_other() {
    let shapes = format!(
        ":S sh:targetClass :Agent ; sh:rule [ sh:construct '{QUERY} CONSTRUCT {{ ?x :met [] }} {{ $this :likes ?x }}' ] ."
    );
    let folder =
        Folder::with(&shapes, ":met rdfs:domain :Agent . :a a :Agent ; :likes :b . :b :likes :c .");
    assert_eq!(
        inferred(&folder, "--rules -i rdfs"),
        "b met _:anon1 . b type Agent . c met _:anon2 . c type Agent ."
    );
    assert_eq!(inferred(&folder, "--rules=once -i rdfs"), "b met _:anon1 . b type Agent .");
}

#[test]
fn stated_triples_stand_in_for_inferred_ones() {
    let folder = Folder::with(AGENTS, &people());
    let run =
        |options: &str| short(&folder.run(&format!("{options} data.ttl -s shapes.ttl -i owlrl")));
    assert_eq!(run("fragment --focus :a -f nt"), "a knows b . a type Agent .");
    let stated = "a met b . b met a . met domain Agent . met http://www.w3.org/2002/07/owl#inverseOf knows .";
    assert_eq!(run("fragment --focus :a -f nt --asserted"), stated);
    assert_eq!(run("fragment --focus :a -f nq --asserted"), stated.replace(" .", " a ."));
    folder.validate("-i owlrl --asserted --why why.nt").has_results(1);
    assert_eq!(short(&folder.script("cat why.nt")), "c met b . met domain Agent .");
    folder.validate("-i owlrl --asserted").fails_with("--fragment");
}

#[test]
fn explain_names_the_rule_and_its_premises() {
    let shapes = format!("{ANCESTORS} :S sh:path :above ; sh:minCount 1 .");
    let chain: String = (0..50).map(|n| format!(":n{n} :parent :n{} . ", n + 1)).collect();
    let folder = Folder::with(&shapes, &chain);
    let explain = |options: &str| {
        folder.run(&format!("explain data.ttl -s shapes.ttl --rules {options}")).exits(0)
    };
    explain("--focus :n48").prints(
        ":n48 :above :n50 .  # inferred by a rule of :S (shapes.ttl:4) from:
         :n48 :parent :n49 .
         :n49 :above :n50 .  # inferred by a rule of :S (shapes.ttl:3) from:
           :n49 :parent :n50 .\n",
    );
    explain("--focus :n0").prints("from 2 triples not shown");
    let name = |local: &str| format!("http://example.org/{local}");
    let (parent, above) =
        ([name("n49"), name("parent"), name("n50")], [name("n49"), name("above"), name("n50")]);
    assert_eq!(
        explain("--focus :n49 -f json").json()["steps"][0]["children"][0]["derivations"],
        json!([{ "triple": above, "rule": "a rule of :S (shapes.ttl:3)", "premises": [parent], "omitted": 0 }])
    );
}

#[test]
fn each_file_has_its_own_rules_and_derivations() {
    let made = format!(
        "sh:construct '{QUERY} CONSTRUCT {{ $this :note [ :n ?n ] }} {{ $this :above ?x BIND (STR(?x) AS ?n) }}'"
    );
    let shapes = format!(
        "{ANCESTORS} :S sh:rule [ {made} ] . :T sh:targetNode :a ; sh:path (:note :n) ; sh:minCount 3 ."
    );
    let folder = Folder::with(&shapes, ":a :parent :b . :b :parent :top .");
    folder
        .turtle("other.ttl", &format!("{OWL} :a :parent :top ; a owl:Nothing ."))
        .turtle("o.ttl", ":top :parent :sky .");
    let arguments =
        "data.ttl other.ttl -e o.ttl -s shapes.ttl --rules -i owlrl --each-file --shape :T";
    let report = folder
        .run(&format!("validate {arguments} -f json"))
        .has_results(1)
        .says("in other.ttl: the data is inconsistent")
        .json();
    assert_eq!(report["results"][0]["file"], "other.ttl");
    assert_eq!(folder.run(&format!("fragment {arguments} -f nt")).sorted_lines().len(), 6);
    assert_eq!(
        short(&folder.run(&format!("fragment {arguments} -f nt --asserted"))),
        "a parent b . b parent top . top parent sky ."
    );
}
