//! Ontologies, imports and remote contexts.

use crate::mock::{Mock, response};
use crate::support::*;

const OWNED: &str =
    ":S sh:targetSubjectsOf :owner ; sh:property [ sh:path :owner ; sh:class :Agent ] .";
const CONTEXT: &str = r#"{ "@context": { "@vocab": "http://example.org/" } }"#;

#[test]
fn subclasses_in_the_shapes_give_a_hint_and_an_ontology_adds_them() {
    let folder = Folder::with(
        &format!("{OWNED} :Person rdfs:subClassOf :Agent ."),
        ":g { :car :owner :a . :a a :Person }",
    );
    folder
        .validate("")
        .has_results(1)
        .says(":Person is a subclass of :Agent only by triples in the shapes")
        .says("-e");
    folder.validate("-e shapes.ttl --graph http://example.org/g").has_results(0).has_no_warning();
    folder
        .turtle("data.ttl", ":car :owner :a . :a a :Robot .")
        .validate("")
        .has_results(1)
        .has_no_warning();
}

#[test]
fn rdfs_inference_applies_each_rule() {
    let folder = Folder::with("", ":car :drivenBy :a, 1 .");
    folder.turtle(
        "ontology.ttl",
        ":drivenBy :narrows :usedBy . :narrows rdfs:subPropertyOf rdfs:subPropertyOf . :usedBy rdfs:domain :Tool ; rdfs:range :Person .
         :Person rdfs:subClassOf :Agent . :Agent rdfs:subClassOf :Person .",
    );
    let run = folder.run("fragment data.ttl -e ontology.ttl --inference rdfs --pattern '?s a ?o' --pattern '?s :usedBy ?o'");
    run.prints(":car :usedBy :a, \"1\"^^xsd:integer ;\n    a :Tool .")
        .prints(":a a :Person, :Agent .")
        .says("Fragment: 5 of");
}

#[test]
fn imports_resolve_from_the_files_given() {
    let folder = Folder::with("<urn:main> owl:imports <urn:lib>, <urn:other> .", ":a a :Person .");
    folder.turtle("lib.ttl", &format!("<urn:lib> a owl:Ontology ; owl:imports <urn:main>, <urn:other> . <urn:main> a owl:Ontology . {NAMED}"));
    folder.turtle("other.ttl", "<urn:x> owl:versionIRI <urn:other> .");
    let run = folder
        .validate("")
        .has_results(0)
        .says("2 unresolved imports (owl:imports <urn:lib>, <urn:other>)");
    assert_eq!(run.stderr.matches("unresolved").count(), 1);
    folder.validate("--map urn:lib=lib.ttl").has_results(1).says("1 unresolved import ");
    for options in [
        "-s lib.ttl -s other.ttl",
        "--map urn:lib=lib.ttl --map urn:other=other.ttl",
        "-e lib.ttl -e other.ttl",
    ] {
        folder.validate(options).has_results(1).has_no_warning();
    }
    folder.validate("--map urn:lib=missing.ttl").fails_with("missing.ttl: cannot read it");
    folder.run("validate data.ttl shapes.ttl --map urn:lib=lib.ttl").has_results(1);
}

#[test]
fn an_import_that_is_only_mentioned_is_not_loaded() {
    for mention in [
        ":lib a owl:Ontology .",
        ":lib a owl:Ontology ; rdfs:label 'L' . <http://example.org/lib#S> sh:deactivated true .",
        ":lib sh:declare [ sh:prefix 'l' ; sh:namespace 'urn:l' ] .",
    ] {
        let folder = Folder::with(&format!(":mine owl:imports :lib . {mention}"), ":a a :Person .");
        folder
            .turtle("lib.ttl", &format!(":lib a owl:Ontology . {NAMED}"))
            .turtle("other.ttl", &format!(":other a owl:Ontology . {mention}"));
        folder.validate("-s other.ttl").says("1 unresolved import");
        folder.validate("--map http://example.org/lib=lib.ttl").has_results(1).has_no_warning();
        folder.validate("-s lib.ttl").has_results(1).has_no_warning();
    }
}

#[test]
fn an_import_that_is_plainly_given_is_not_called_unresolved() {
    let folder = Folder::with("", ":a a :Person .");
    folder.turtle("my lib.ttl", &format!(":lib a owl:Ontology . {NAMED}"));
    let validate = |shapes: &str| {
        folder.turtle("shapes.ttl", shapes).validate("-s 'my lib.ttl'").has_results(1)
    };
    for import in [
        "Z://old//my%20lib.ttl",
        "file:///old/my%20lib.ttl",
        "https://example.org/lib.ttl",
        "http://example.org/lib#",
    ] {
        validate(&format!(":mine owl:imports <{import}> .")).has_no_warning();
    }
    validate(":mine owl:imports :part . :part a owl:Ontology . <http://example.org/part#C> a owl:Class .").has_no_warning();
    for import in [
        "http://example.com/my%20lib.ttl",
        "file:///old/shapes.ttl",
        "missing.ttl",
        "v2/my%20lib.ttl",
    ] {
        validate(&format!(":mine owl:imports <{import}> .")).says("1 unresolved import");
    }
}

#[test]
fn imports_are_found_beside_the_file_and_in_its_catalog() {
    let folder = Folder::with("<> owl:imports <sub/first.ttl> .", ":a a :Person .");
    folder.turtle("sub/first.ttl", "<> owl:imports <../shapes.ttl>, :lib, <urn:lib:last.ttl> .");
    folder.turtle("far/a b.ttl", NAMED).turtle("far/last.ttl", ":T sh:targetNode :a ; sh:in () .");
    let catalog = r#"<?xml version="1.0"?><catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <group xml:base="far/"><uri name="http://example.org/lib" uri="a%20b.ttl"/></group>
        <rewriteURI uriStartString="urn:lib:" rewritePrefix="far/"/></catalog>"#;
    folder.write("catalog-v001.xml", catalog).validate("").has_results(2).has_no_warning();
    folder.validate("--base http://example.com/base/").has_results(2);
    folder.turtle("sub/up.ttl", "<> owl:imports <../far/last.ttl> .");
    folder.turtle("far/own.ttl", "@base <http://example.com/o/> . <> owl:imports <last.ttl> .");
    for shapes in ["sub/up.ttl --base http://example.com/a/b/", "far/own.ttl"] {
        folder.run(&format!("validate data.ttl -s {shapes}")).has_results(1).has_no_warning();
    }
    folder.run("validate data.ttl -s - < shapes.ttl").has_results(0).says("1 unresolved import");
    folder
        .write("catalog-v001.xml", &catalog[..120])
        .validate("")
        .fails_with("catalog-v001.xml:2:");
}

#[test]
fn the_imports_of_the_data_are_followed_on_request() {
    let folder =
        Folder::with(NAMED, "<> owl:imports <a.ttl>, :missing . :x a :Pupil . :y a :Tutor .");
    folder.turtle("a.ttl", ":Pupil rdfs:subClassOf :Person . :z a :Person .");
    folder
        .turtle("o.ttl", "<> owl:imports <b.ttl>, sh: .")
        .turtle("b.ttl", ":Tutor rdfs:subClassOf :Person .");
    folder.validate("-e o.ttl").has_results(0);
    folder
        .validate("-e o.ttl --data-imports")
        .has_results(3)
        .says("1 unresolved import (owl:imports <http://example.org/missing>)");
    folder.validate("-e o.ttl --data-imports --data-targets").has_results(2);
}

#[test]
fn targets_missed_for_want_of_the_ontology_give_a_hint() {
    let shapes = format!(
        "{NAMED} :Pupil rdfs:subClassOf :Person . :Any sh:targetSubjectsOf rdf:type ; sh:nodeKind sh:IRI ."
    );
    let folder = Folder::with(&shapes, ":a a :Child . :Child rdfs:subClassOf :Pupil .");
    folder
        .validate("")
        .has_results(0)
        .says(":Child is a subclass of :Person only by triples in the shapes")
        .says("-e");
    folder.validate("-e shapes.ttl").has_results(1).has_no_warning();
    folder
        .turtle("data.ttl", ":a a :Pupil, :Person ; :name 'A' . :b :p :Pupil .")
        .validate("")
        .has_no_warning();
}

#[test]
fn a_context_resolves_from_the_files_given() {
    let folder = Folder::with(NAMED, "");
    folder
        .write(
            "data.jsonld",
            r#"{ "@context": "https://example.org/people.jsonld?v=1", "@type": "Person" }"#,
        )
        .write("context.json", CONTEXT);
    let validate =
        |options: &str| folder.run(&format!("validate data.jsonld -s shapes.ttl {options}"));
    validate("").fails_with("data.jsonld:1:15: the JSON-LD context <https://example.org/people.jsonld?v=1> is not at hand; pass --map");
    validate("--map 'https://example.org/people.jsonld?v=1=context.json'").has_results(1);
    folder.write("data.jsonld", r#"{ "@context": "context.json", "@type": "Person" }"#);
    validate("context.json").has_results(1).has_no_warning();
}

#[test]
fn the_network_is_used_only_when_allowed() {
    let server = Mock::start(|_, request| match request.split(' ').nth(1).unwrap() {
        "/moved" => response("302 Found", "location: /shapes\r\n", ""),
        "/shapes" => response("200 OK", "", &format!("{PREFIXES}{NAMED}")),
        "/page" => response(
            "200 OK",
            "content-type: text/html\r\nlink: </context>; rel=\"alternate\"; type=\"application/ld+json\"\r\n",
            "<p>",
        ),
        _ => response("200 OK", "", CONTEXT),
    });
    let folder = Folder::with(&format!("[] owl:imports <{}/moved> .", server.url), "");
    folder.write(
        "data.jsonld",
        format!(r#"{{ "@context": "{}/page", "@type": "Person" }}"#, server.url),
    );
    folder
        .run("validate data.jsonld -s shapes.ttl")
        .fails_with("--allow-network")
        .says("1 unresolved import");
    assert_eq!(server.requests().len(), 0);
    folder
        .run("validate data.jsonld -s shapes.ttl --allow-network")
        .has_results(1)
        .has_no_warning();
}

#[test]
fn fetching_has_limits() {
    for (answer, cause) in [
        (response("302 Found", "location: /again\r\n", ""), "too many redirects"),
        (
            "HTTP/1.1 200 OK\r\ncontent-length: 99000000000\r\n\r\n".to_owned(),
            "passes the limit of 64000000 bytes",
        ),
        (
            format!("HTTP/1.1 200 OK\r\n\r\n{}", "#".repeat(65_000_000)),
            "passes the limit of 64000000 bytes",
        ),
        (response("404 Not Found", "", ""), "404"),
    ] {
        let server = Mock::start(move |_, _| answer.clone());
        Folder::with(&format!("[] owl:imports <{}/> .", server.url), ":a :p 1 .")
            .validate("--allow-network")
            .fails_with(cause);
        assert!(server.requests().len() <= 6);
    }
}
