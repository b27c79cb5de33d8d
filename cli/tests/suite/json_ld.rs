//! JSON-LD as people write it, and its contexts.

use crate::mock::{Mock, response};
use crate::support::*;

const NAME: &str = r#"{"@context": {"name": "urn:name"}}"#;
const NAMED_A: &[&str] = &[r#"<urn:a> <urn:name> "A""#];

fn read(document: &str) -> Run {
    Folder::with("", "").write("d.jsonld", document).triples("d.jsonld")
}

fn using(context: &str) -> String {
    format!(r#"{{"@context": "{context}", "@id": "urn:a", "name": "A"}}"#)
}

#[test]
fn unmapped_keys_are_dropped_with_one_warning_for_all_files() {
    let folder = Folder::with("", "");
    let document = r#"{"@context": {"size": "urn:size", "note": null}, "@id": "urn:a", "size": "2", "note": 1,
        "comment": {"urn:lost": 1}, "urn:part": {"@id": "urn:b", "comment": "", "@ID": "x"}}"#;
    let run = folder.write("d/1.jsonld", document).write("d/2.jsonld", document).triples("d");
    let run = run
        .has_triples(&[r#"<urn:a> <urn:size> "2""#, "<urn:a> <urn:part> <urn:b>"])
        .says(r#"d/1.jsonld:2:9: dropped 2 JSON-LD keys that the context does not map to an IRI: "comment" (4 times), "@ID" (2 times)"#);
    assert_eq!(run.stderr.matches("warning").count(), 1);
    folder.triples("d --strict").fails_with("comment");
}

#[test]
fn values_that_no_triple_can_hold_are_counted() {
    read(r#"{"@id": "urn:a", "@type": "@id", "urn:size": "2"}"#)
        .has_triples(&[r#"<urn:a> <urn:size> "2""#])
        .says(r#""@id" (1 time)"#);
    read(r#"{"@context": {"@base": null}, "@graph": ["loose", {"@id": "a", "urn:p": 1}]}"#)
        .has_triples(&[])
        .says("dropped 2 JSON-LD values");
}

#[test]
fn a_type_that_is_not_mapped_gives_a_warning() {
    read(r#"{"@id": "urn:a", "@type": "Person"}"#)
        .says(r#"took 1 JSON-LD type that the context does not map"#)
        .prints("/Person>");
    read(r#"{"@id": "urn:a", "urn:p": {"@value": "1", "@type": "integer"}}"#)
        .says(r#""integer" (1 time)"#);
}

#[test]
fn directions_and_dot_segments_are_read_as_the_standard_says() {
    read(r#"{"@context": {"@language": "ar", "@direction": "rtl"}, "@id": "urn:a", "urn:name": "x"}"#).has_triples(&[r#"<urn:a> <urn:name> "x"@ar"#]);
    read(r#"{"@context": {"@base": "http://h/a/./b/c"}, "@id": "../d", "urn:p": {"@id": "//o/x/../y"}}"#).has_triples(&["<http://h/a/d> <urn:p> <http://o/y>"]);
}

#[test]
fn json_lines_are_one_document() {
    let (folder, lines) = (
        Folder::with("", ""),
        "{\"@id\": \"_:a\", \"urn:p\": \"1\"}\n{\"@id\": \"_:a\", \"urn:p\": \"2\"}\n",
    );
    for input in ["d.jsonl", "- < d.jsonl"] {
        folder
            .write("d.jsonl", lines)
            .triples(input)
            .has_triples(&[r#"_:a <urn:p> "1""#, r#"_:a <urn:p> "2""#]);
    }
    folder
        .write("d.jsonl", format!("{lines}{{\"@id\": 3}}"))
        .triples("d.jsonl")
        .fails_with("d.jsonl:3:9: @id needs a string");
}

#[test]
fn a_large_graph_may_come_before_its_context_and_its_name() {
    let nodes: Vec<_> =
        (0..20_000).map(|n| format!("{{\"@id\": \"urn:n{n}\", \"@type\": \"Person\"}}")).collect();
    let graph = format!("\"@graph\": [\n{}]", nodes.join(",\n"));
    let (folder, context) =
        (Folder::with(NAMED, ""), r#""@context": {"@vocab": "http://example.org/"}"#);
    for document in [
        format!("{{{context}, {graph}, \"@id\": \"urn:g\"}}"),
        format!("{{{graph}, \"@id\": \"urn:g\", {context}}}"),
    ] {
        folder.write("d.jsonld", document);
        for input in ["d.jsonld", "- < d.jsonld"] {
            folder
                .run(&format!("validate {input} -s shapes.ttl --graph urn:g --all"))
                .has_results(20_000)
                .prints(":20001: <urn:n19999>");
        }
    }
}

#[test]
fn a_context_beside_the_file_is_found_also_under_another_base() {
    let folder = Folder::with("", "");
    folder
        .write("d/a.jsonld", using("../c/outer.jsonld"))
        .write("c/outer.jsonld", r#"{"@context": "inner.jsonld"}"#)
        .write("c/inner.jsonld", NAME);
    for options in ["", "--base http://example.org/"] {
        folder.triples(&format!("d/a.jsonld {options}")).has_triples(NAMED_A).has_no_warning();
    }
    folder
        .write("piped", using("c/inner.jsonld"))
        .triples("- < piped")
        .fails_with("is not at hand");
}

#[test]
fn a_context_that_is_missing_bad_or_circular_is_named() {
    let folder = Folder::with("", "");
    for (context, cause) in [
        (
            r#"{"@context": ["urn:missing", {"name": "urn:name"}]}"#,
            "the JSON-LD context <urn:missing> is not at hand",
        ),
        (
            r#"{"@context": {"name": {"@id": "urn:name", "@context": "urn:missing"}}}"#,
            "<urn:missing> is not at hand",
        ),
        (r#"{"@context": "c.jsonld"}"#, "includes itself"),
        (r#"{"@context": {"name": "name:x"}}"#, "the term \"name\" is defined by way of itself"),
        (r#"{"name": "urn:name"}"#, "c.jsonld: a remote context is an object with a @context"),
        ("<!DOCTYPE html>", "c.jsonld: this is an HTML page"),
    ] {
        folder
            .write("d.jsonld", using("c.jsonld"))
            .write("c.jsonld", context)
            .triples("d.jsonld")
            .fails_with(cause);
    }
}

#[test]
fn a_context_is_not_taken_by_its_name_in_silence() {
    let folder = Folder::with("", "");
    folder
        .write("d.jsonld", using("urn:other:project/context.jsonld"))
        .write("context.jsonld", NAME);
    folder.triples("d.jsonld context.jsonld").has_triples(NAMED_A).says("by its file name alone");
    folder.triples("d.jsonld context.jsonld --strict").fails_with("by its file name alone");
    folder
        .triples("d.jsonld --map urn:other:project/context.jsonld=context.jsonld")
        .has_no_warning();
}

#[test]
fn a_context_is_fetched_once_by_way_of_redirects_and_links() {
    let server = Mock::start(|_, request| match request.split(' ').nth(1).unwrap() {
        "/moved" => response("302 Found", "location: /new/page\r\n", ""),
        "/new/page" => {
            let links = r#"<a,b>; rel=next, <outer>; title="x, y"; type="application/ld+json"; rel="meta alternate""#;
            response("200 OK", &format!("content-type: text/plain\r\nlink: {links}\r\n"), "")
        }
        "/new/outer" => {
            let headers = "content-type: application/json\r\nlink: <no>; rel=alternate; type=\"application/ld+json\"\r\n";
            response("200 OK", headers, r#"{"@context": "inner"}"#)
        }
        "/new/inner" => response("200 OK", "", NAME),
        "/plain" => {
            let headers = "content-type: application/json\r\nlink: </new/inner>; rel=\"http://www.w3.org/ns/json-ld#context\"\r\n";
            response("200 OK", headers, r#"{"@id": "urn:a", "name": "A"}"#)
        }
        _ => response("404 Not Found", "", ""),
    });
    let (folder, document) = (Folder::with("", ""), using(&format!("{}/moved", server.url)));
    (0..20).for_each(|n| _ = folder.write(&format!("d/{n}.jsonld"), &document));
    folder.triples("d -s d/0.jsonld --allow-network").has_triples(NAMED_A);
    assert_eq!(server.requests().len(), 4);
    folder.turtle("data.ttl", &format!("<urn:o> owl:imports <{}/plain> .", server.url));
    folder.triples("data.ttl --data-imports --allow-network").prints(NAMED_A[0]);
}

#[test]
fn a_fetched_context_cannot_name_a_file() {
    let folder = Folder::with("", "");
    let inner = format!(
        r#"{{"@context": "file://{}"}}"#,
        folder.write("c.jsonld", NAME).path("c.jsonld").display()
    );
    let server = Mock::start(move |_, _| response("200 OK", "", &inner));
    folder
        .write("d.jsonld", using(&server.url))
        .triples("d.jsonld --allow-network")
        .fails_with("is not at hand");
}

/// Processing the large context for each node would take minutes.
#[test]
fn a_large_context_may_stand_on_every_node() {
    let terms: String = (0..30_000).map(|n| format!("\"t{n}\": \"urn:t{n}\",")).collect();
    let node = |n| {
        format!("{{\"@context\": [\"urn:c\", {{\"own\": \"urn:o{n}\"}}], \"t7\": 1, \"own\": 2}}\n")
    };
    let folder = Folder::with("", "");
    folder
        .write("c.json", format!("{{\"@context\": {{{terms} \"x\": null}}}}"))
        .write("d.jsonl", (0..30_000).map(node).collect::<String>());
    folder.triples("d.jsonl --map urn:c=c.json").says("60000 of 60000 triples");
}
