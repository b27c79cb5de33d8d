//! The library as a program uses it.

use shapefrag_validator::oxrdf::vocab::rdf;
use shapefrag_validator::oxrdf::{BlankNode, Literal, NamedNode, Term, Triple};
use shapefrag_validator::{
    Compiler, ErrorKind, Graph, Loader, Monitor, PropertyPath, Shapes, Source, Validator,
};

const SHAPES: &str = "PREFIX sh: <http://www.w3.org/ns/shacl#>
    <urn:S> sh:targetClass <urn:C> ; sh:property [ sh:path <urn:p> ; sh:maxLength 1 ; sh:message 'zu lang'@de, 'too long'@en ] .";

fn iri(text: &str) -> NamedNode {
    NamedNode::new(text).unwrap()
}

#[test]
fn terms_come_back_as_they_went_in() {
    let (node, value) = (
        BlankNode::default(),
        Literal::new_typed_literal("01", iri("http://www.w3.org/2001/XMLSchema#integer")),
    );
    let triples = [
        Triple::new(node.clone(), rdf::TYPE, iri("urn:C")),
        Triple::new(node.clone(), iri("urn:p"), value.clone()),
    ];
    let report = Shapes::from_text(SHAPES)
        .unwrap()
        .validate(&Graph::from_triples(triples).unwrap())
        .unwrap();
    let result = report.get(0).unwrap();
    assert_eq!((result.focus_node(), result.value()), (Term::from(node), Some(value.into())));
    assert_eq!(result.path(), Some(PropertyPath::Predicate(iri("urn:p"))));
    assert_eq!((result.message().as_str(), result.messages().len()), ("too long", 2));
}

#[test]
fn blank_nodes_are_local_and_keep_their_labels_where_they_can() {
    let sources = [
        "_:a <urn:p> 1 . [] <urn:p> 2 .",
        "_:a <urn:p> 3 . _:b <urn:p> 4 . _:anon1 <urn:p> 5 . _:a <urn:p> 6 .",
    ];
    let graph = Loader::new().load(sources.map(|text| Source::bytes("text", text))).unwrap();
    let subjects: Vec<_> = graph.triples().map(|triple| triple.subject.to_string()).collect();
    assert_eq!(subjects, ["_:a", "_:anon1", "_:anon2", "_:anon2", "_:b", "_:anon3"]);
}

#[test]
fn a_source_in_both_graphs_shares_its_blank_nodes() {
    let both = Source::bytes(
        "both",
        "<urn:S> <http://www.w3.org/ns/shacl#targetNode> _:a ; <http://www.w3.org/ns/shacl#class> <urn:C> . _:a a <urn:C> .",
    );
    let shapes = Shapes::from_graph(&Loader::new().load([both.clone()]).unwrap()).unwrap();
    let other = Source::bytes("other", "_:a a <urn:D> .");
    assert!(shapes.conforms(&Loader::new().load([other, both]).unwrap()).unwrap());
    assert!(!shapes.conforms(&Graph::from_text("_:a a <urn:C> .").unwrap()).unwrap());
}

#[test]
fn a_blank_shape_is_never_taken_for_a_node_of_the_data() {
    let report = Shapes::from_text(SHAPES)
        .unwrap()
        .validate(&Graph::from_text("[] a <urn:C> ; <urn:p> 10 .").unwrap())
        .unwrap();
    assert_ne!(report.get(0).unwrap().source_shape(), report.get(0).unwrap().focus_node());
}

#[test]
fn a_syntax_error_has_its_place() {
    let error = Graph::from_text("<urn:s> <urn:p> 1 .\n<urn:é> <urn:p> nope:x .").unwrap_err();
    let location = error.location().unwrap();
    assert_eq!(error.kind(), ErrorKind::Syntax);
    assert_eq!(
        (location.line(), location.column(), location.byte_range()),
        (Some(2), Some(17), Some(37..43))
    );
}

#[test]
fn a_monitor_cancels_loading_and_validation() {
    let (monitor, data) = (Monitor::new(), "<urn:a> a <urn:C> .");
    monitor.cancel();
    let loaded = Loader::new().with_monitor(&monitor).load([Source::bytes("data", data)]);
    assert_eq!(loaded.unwrap_err().kind(), ErrorKind::Cancelled);
    let validator = Validator::new(&Shapes::from_text(SHAPES).unwrap()).with_monitor(&monitor);
    assert_eq!(
        validator.validate(&Graph::from_text(data).unwrap()).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn compiling_can_be_cancelled() {
    let graph = Graph::from_text("<urn:S> <http://www.w3.org/ns/shacl#pattern> 'a+' .").unwrap();
    let monitor = Monitor::new();
    let compiler = Compiler::new().with_monitor(&monitor);
    assert!(compiler.compile(&graph).is_ok());
    monitor.cancel();
    assert_eq!(compiler.compile(&graph).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn only_a_resolver_that_is_told_to_follows_files() {
    use shapefrag_validator::{Compiler, Loader, Resolver, Source};
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        Source::path(folder.path().join(name))
    };
    write("lib.ttl", "<urn:S> <http://www.w3.org/ns/shacl#targetNode> <urn:a> .");
    write("context.json", r#"{"@context": {"p": "urn:p"}}"#);
    let importing = "<> <http://www.w3.org/2002/07/owl#imports> <lib.ttl> .";
    let using = r#"{"@context": "context.json", "p": 1}"#;
    let in_memory =
        |text: &str| Source::bytes("posted", text).with_base_path(folder.path().join("posted"));
    let files = Resolver::new().with_local_files(true);
    for (resolver, shapes, data, is_followed) in [
        (files.clone(), write("s.ttl", importing), write("d.json", using), true),
        (Resolver::new(), write("s.ttl", importing), write("d.json", using), false),
        (files, in_memory(importing), in_memory(using), false),
    ] {
        let loader = Loader::new().with_resolver(resolver.clone());
        let shapes = Compiler::new()
            .with_resolver(resolver)
            .compile(&loader.load([shapes]).unwrap())
            .unwrap();
        assert_eq!(
            [!shapes.is_empty(), shapes.warnings().is_empty(), loader.load([data]).is_ok()],
            [is_followed; 3]
        );
    }
}
