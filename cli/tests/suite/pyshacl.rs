//! `shapefrag pyshacl`. The Python tests hold its output against pySHACL's own.

use crate::mock::{Mock, response};
use crate::support::*;

const RUN: &str = "pyshacl data.ttl -s shapes.ttl";

#[test]
fn flags_after_one_dash_are_understood_here_and_pointed_out_elsewhere() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    let run = folder.run(&format!("{RUN} -sf turtle -df=turtle -im -a -it --max-depth 3 -d"));
    run.exits(1).prints("Conforms: False\nResults (1):\n").has_no_warning();
    folder.validate("-sf turtle").fails_with("`shapefrag pyshacl`");
    folder.run(&format!("{RUN} -sf xml")).exits(1).says("shapes.ttl:1");
}

#[test]
fn each_kind_of_trouble_has_its_status() {
    let run = |shapes: &str, flags: &str| {
        Folder::with(shapes, ":a :p 1 .").run(&format!("{RUN} {flags}"))
    };
    run(":S sh:targetNode :a ; sh:minLength 'x' .", "").exits(2).says("Shape Load Error");
    run(":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this { VALUES ?x { 1 } }' ] .", "")
        .exits(1)
        .prints("Validation Failure result");
    run(":S sh:targetNode :a ; sh:js [ sh:jsFunctionName 'f' ] .", "-j")
        .exits(3)
        .says("JavaScript");
    run(NAMED, "-e missing.ttl").exits(1).says("missing.ttl");
    run(NAMED, "missing.ttl").exits(1).says("DataGraph file not found");
    run(NAMED, "-o data.ttl").exits(2).says("it is an input");
    run(NAMED, "--no-such-flag").exits(2);
    let lenient = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:minCount '1'^^xsd:int ] .";
    run(lenient, "").exits(0);
    run(lenient, "-m").exits(2).says("shapes.ttl:2: [sh:path :p]: sh:minCount").says("xsd:integer");
}

#[test]
fn advanced_features_wait_for_their_flag() {
    for shapes in [
        ":S sh:target [ sh:select 'SELECT ?this { ?this ?p ?o }' ] ; sh:nodeKind sh:Literal .",
        ":S sh:targetNode :a ; sh:expression false .",
        ":S sh:targetNode :a ; sh:property [ sh:path :q ; sh:maxCount 0 ] ;
           sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :q ; sh:object 1 ] .",
    ] {
        let folder = Folder::with(shapes, ":a :p 1 .");
        folder.run(RUN).exits(0).says("is not evaluated without the option `advanced`");
        folder.run(&format!("{RUN} -a")).exits(1).has_no_warning();
    }
}

#[test]
fn rules_keep_the_graphs_of_a_dataset() {
    let rule = ":S sh:targetNode :a ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :q ; sh:object 2 ] .";
    let folder = Folder::with(rule, ":g { :a :p 1 } :a :p 1 .");
    let quads = folder.run(&format!("{RUN} --rules -f nquads")).exits(0);
    let lines = quads.sorted_lines();
    assert_eq!((lines.len(), lines.iter().filter(|own| own.ends_with("/g> .")).count()), (3, 1));
    folder.run(&format!("{RUN} --rules -o all.trig")).exits(0);
    assert_eq!(folder.run("pyshacl all.trig --rules -f nquads").sorted_lines(), lines);
}

#[test]
fn only_what_is_named_or_asked_for_is_fetched() {
    let imported = Mock::start(|_, _| response("200 OK", "", &format!("{PREFIXES} {NAMED}")));
    let text =
        format!("<urn:o> <http://www.w3.org/2002/07/owl#imports> <{}/named> .", imported.url);
    let shapes = Mock::start(move |_, _| response("200 OK", "", &text));
    let (folder, run) =
        (Folder::with("", ":a a :Person ."), format!("pyshacl data.ttl -s {}/s", shapes.url));
    folder.run(&run).exits(0).says("unresolved import");
    assert!(imported.requests().is_empty());
    folder.run(&format!("{run} -im")).exits(1).has_no_warning();
}

#[test]
fn shapes_from_the_web_import_no_files() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    let text = format!(
        "<urn:o> <http://www.w3.org/2002/07/owl#imports> <file://{}> .",
        folder.path("shapes.ttl").display()
    );
    let shapes = Mock::start(move |_, _| response("200 OK", "", &text));
    folder
        .run(&format!("pyshacl data.ttl -im -s {}/s", shapes.url))
        .exits(0)
        .says("unresolved import");
}

#[test]
fn blank_nodes_that_all_know_one_another_give_a_bounded_text() {
    let links = |from| (0..40).map(move |to| format!("_:n{from} :knows _:n{to} ; a :Person .\n"));
    let folder = Folder::with(NAMED, &(0..40).flat_map(links).collect::<String>());
    let run = folder.run(RUN).exits(1).prints("Results (40)").prints(" ... ]\n");
    assert!(run.stdout.len() < 40 * 21_000);
}
