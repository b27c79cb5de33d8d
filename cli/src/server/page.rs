//! The two documents that describe the server: a page for people, and OpenAPI for programs.

use super::{Served, Shared};
use axum::extract::State;
use axum::http::header;
use axum::response::{Html, IntoResponse};
use oxrdf::vocab::rdf;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::TermPattern::{Any, Term};

pub async fn home(State(served): Shared) -> Html<String> {
    let example = served.example_shape().replace('&', "&amp;").replace('<', "&lt;");
    let page = include_str!("page.html").replace("{triples}", &served.graph.len().to_string());
    let page = page.replace("{hide}", if served.shapes.is_empty() { " hidden" } else { "" });
    Html(page.replacen("{example}", &example, 1))
}

pub async fn openapi() -> impl IntoResponse {
    let description = include_str!("openapi.json").replace("{version}", env!("CARGO_PKG_VERSION"));
    ([(header::CONTENT_TYPE, "application/json")], description)
}

impl Served {
    /// A shape to start from, which the first typed node of the graph conforms to.
    fn example_shape(&self) -> String {
        let mut prefixes = Prefixes::new();
        prefixes.declare("sh", "http://www.w3.org/ns/shacl#");
        let prefixes = prefixes.and(self.graph.prefixes());
        let first = |pattern| self.graph.matches(&pattern, 0..1_000).1.into_iter();
        let by_class = first([Any, Term(rdf::TYPE.into()), Any]).find_map(|typing| {
            let mut own = first([Term(typing.subject.into()), Any, Any]);
            let path = own.find(|triple| triple.predicate != rdf::TYPE)?.predicate;
            Some((
                format!("sh:targetClass {}", prefixes.to_turtle(&typing.object)),
                prefixes.to_turtle(&path),
            ))
        });
        let by_predicate = || {
            let path = prefixes.to_turtle(&self.graph.triples().next()?.predicate);
            Some((format!("sh:targetSubjectsOf {path}"), path))
        };
        let shape = by_class.or_else(by_predicate).map(|(target, path)| {
            format!("\n[] {target} ;\n  sh:property [ sh:path {path} ; sh:minCount 1 ] .\n")
        });
        format!("{prefixes}{}", shape.unwrap_or_default())
    }
}
