//! Files that people take for RDF, and that are something else.

use crate::vocab::{RDF, owl};

pub const HTML: &str = "this is an HTML page, not RDF; perhaps a download gave an error page, or \
    the page about the file";
const OWL_ADVICE: &str = "save the ontology as Turtle or RDF/XML";

/// What a document is, if its first bytes show that it is not RDF.
pub fn by_head(head: &[u8]) -> Option<String> {
    let head = head.trim_ascii_start();
    let start = head[..head.len().min(64)].to_ascii_lowercase();
    let starts = |options: &[&str]| options.iter().any(|own| start.starts_with(own.as_bytes()));
    // In Turtle, `<html>` is an IRI.
    let is_html = starts(&["<!doctype html", "<html "])
        || starts(&["<html>"])
            && [&b"<head"[..], b"<body"]
                .iter()
                .any(|tag| start[6..].trim_ascii_start().starts_with(tag));
    Some(if starts(&["version https://git-lfs.github.com/spec/"]) {
        "this is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`".to_owned()
    } else if is_html {
        HTML.to_owned()
    } else if starts(&["prefix(", "ontology("]) {
        format!("this is OWL's functional syntax, not RDF; {OWL_ADVICE}")
    } else if starts(&["prefix: ", "ontology: <"])
        && memchr::memmem::find(head, b"Ontology:").is_some()
    {
        format!("this is OWL's Manchester syntax, not RDF; {OWL_ADVICE}")
    } else if starts(&["$hdt"]) {
        "this is HDT, which is not read; convert it to N-Triples".to_owned()
    } else {
        return None;
    })
}

/// What an XML document is, if its root shows that it is not RDF/XML. An `owl:Ontology` can be either,
/// so the caller tells whether its attributes or its first child are those of OWL/XML.
pub fn by_root(namespace: &str, name: &str, is_owl_xml: bool) -> Option<String> {
    Some(match (namespace, name) {
        (_, "TriX" | "trix") if namespace.is_empty() || namespace.contains("/trix/") => {
            "this is TriX, which is not read; convert it to TriG or N-Quads".to_owned()
        }
        ("" | "http://www.w3.org/1999/xhtml", "html" | "HTML") => HTML.to_owned(),
        ("" | owl::NAMESPACE, "Ontology") if is_owl_xml => {
            format!("this is OWL/XML, which is not RDF/XML; {OWL_ADVICE}")
        }
        ("http://www.w3.org/2005/sparql-results#", _) => {
            "these are the results of a SPARQL SELECT or ASK query, not RDF".to_owned()
        }
        // By the grammar this is a node, and all below it is read one level off.
        (_, "RDF") if namespace != RDF && namespace.contains("rdf-syntax") => {
            format!("the namespace of RDF is <{RDF}>, and not <{namespace}>")
        }
        ("", _) => format!("this is XML, but not RDF/XML: its root <{name}> has no namespace"),
        _ => return None,
    })
}
