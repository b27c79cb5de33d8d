//! Shapes that are wrong, odd, or check nothing.

use crate::support::*;

const DATA: &str = ":a a :Person ; :p 'x' .";

fn with_property(constraints: &str) -> Folder {
    Folder::with(
        &format!(":S sh:targetClass :Person ;\n sh:property :P .\n:P {constraints} ."),
        DATA,
    )
}

#[test]
fn an_ill_formed_shape_is_an_error_with_its_line() {
    for (constraints, cause) in [
        (
            "sh:path :p ;\n sh:minCount \"1\"",
            "shapes.ttl:5: shape :P: sh:minCount \"1\" must be an integer, written without quotes",
        ),
        (
            "sh:path :p ;\n sh:maxCount -1",
            "shapes.ttl:5: shape :P: sh:maxCount -1 must not be negative",
        ),
        ("sh:path :p,\n :q", "shapes.ttl:5: shape :P: sh:path :q is a second path"),
        ("sh:path 'p'", "shapes.ttl:4: shape :P: sh:path \"p\" must be made of IRIs"),
        (
            "sh:path _:loop . _:loop sh:inversePath _:loop",
            "shapes.ttl:4: shape :P: sh:path is a cyclic path",
        ),
        (
            "sh:path :p ; sh:in [ rdf:first 1 ]",
            "sh:in is a broken list: cell 1 has 1 rdf:first and 0 rdf:rest",
        ),
        (
            "sh:path :p ; sh:in _:ring . _:ring rdf:first 1 ; rdf:rest _:ring",
            "sh:in is a list that runs in a circle",
        ),
        ("sh:path :p ; sh:or :A", "sh:or :A is not a list"),
        ("sh:path :p ; sh:and ( 1 )", "sh:and has the member 1, which must be a shape"),
        ("sh:path :p ; sh:nodeKind sh:Iri", "must be one of sh:IRI"),
        ("sh:path :p ; sh:datatype 'xsd:string'", "must be an IRI"),
        ("sh:path :p ; sh:uniqueLang 'true'", "must be true or false"),
    ] {
        with_property(constraints).validate("").fails_with(cause);
    }
}

#[test]
fn harmless_faults_warn_and_go_on() {
    for (constraints, warning, results) in [
        ("sh:name 'no path'", "shapes.ttl:3: shape :S: sh:property :P has no sh:path", 0),
        (
            "sh:path :p ; sh:maxcount 0",
            "shapes.ttl:4: sh:maxcount is not a SHACL term, and is ignored; did you mean sh:maxCount?",
            0,
        ),
        ("sh:path :p ; sh:minCount 1, 2", "is a second value where SHACL allows one", 1),
        ("sh:path :p . :Unused sh:path :p ; sh:minCount 'x'", "shape :Unused: sh:minCount", 0),
        ("sh:path :p ; <https://www.w3.org/ns/shacl#minCount> 2", "is not the SHACL namespace", 0),
    ] {
        let folder = with_property(constraints);
        folder.validate("").has_results(results).says(warning);
        folder.validate("--strict").fails_with(warning);
        assert_eq!(folder.validate("--quiet").stderr, "");
    }
}

#[test]
fn each_kind_of_feature_that_is_not_evaluated_gets_one_warning() {
    let folder = with_property(
        "sh:path :p ; sh:rule [ a sh:TripleRule ], [ a sh:SPARQLRule ] ; sh:js [ sh:jsFunctionName 'f' ] ;
         sh:layer 1 ; sh:runOnce true",
    );
    let run = folder.validate("").exits(0);
    for kind in ["SHACL rules", "SHACL-JS constraints", "the rule languages of SHACL 1.2"] {
        assert_eq!(
            run.stderr.matches(&format!("{kind} are not evaluated")).count(),
            1,
            "{}",
            run.stderr
        );
    }
}

#[test]
fn an_invalid_pattern_is_an_error_only_if_it_is_reached() {
    let cause = "shapes.ttl:4: shape :P: sh:pattern \"(\" is not a valid pattern";
    with_property("sh:path :p ; sh:pattern '('")
        .validate("")
        .fails_with(&format!("error: {cause}"));
    with_property("sh:path :p ; sh:pattern '('")
        .validate("--skip-invalid")
        .has_results(0)
        .says(&format!("warning: {cause}"));
    with_property("sh:path :q ; sh:pattern '('")
        .validate("")
        .has_results(0)
        .says(&format!("warning: {cause}"));
}

#[test]
fn checking_nothing_is_never_silent() {
    let folder = Folder::with(
        ":S sh:targetClass <http://schema.org/Person> .",
        ":a a <https://schema.org/Person> .",
    );
    folder
        .validate("")
        .exits(0)
        .says("0 focus nodes")
        .says("target <http://schema.org/Person>, but the data has <https://schema.org/Person>");
    folder.validate("--strict").fails_with("no focus nodes were checked");
    folder.run("validate data.ttl").says("no shape has a target");
    folder.run("fragment data.ttl -s shapes.ttl").says("no focus nodes were checked");
    folder.validate("--focus :b").says("no shape targets the given nodes");
    folder.validate("--shape :s").fails_with("there is no shape :s; did you mean :S?");
}

#[test]
fn a_paradox_names_the_shape_and_the_node() {
    let folder = Folder::with(":S sh:targetNode :a ; sh:not :S .", DATA);
    folder
        .validate("")
        .fails_with("shapes.ttl:2: whether :a conforms to :S depends on its own negation");
}
