//! The two documents that describe the server: a page for people, and OpenAPI for programs.

use super::{Served, Shared};
use axum::extract::State;
use axum::http::header;
use axum::response::{Html, IntoResponse};
use oxrdf::vocab::rdf;
use shapefrag_validator::graph::{TermId, Terms};
use shapefrag_validator::prefixes::Prefixes;
use shapefrag_validator::write::terms::push_term;
use shapefrag_validator::write::write_prefixes;

pub async fn home(State(served): Shared) -> Html<String> {
    let example = served.example_shape().replace('&', "&amp;").replace('<', "&lt;");
    let page = include_str!("page.html").replace("{triples}", &served.graph.len().to_string());
    Html(page.replacen("{example}", &example, 1))
}

pub async fn openapi() -> impl IntoResponse {
    let description = include_str!("openapi.json").replace("{version}", env!("CARGO_PKG_VERSION"));
    ([(header::CONTENT_TYPE, "application/json")], description)
}

impl Served {
    /// A shape to start from, which the first typed node of the graph conforms to.
    fn example_shape(&self) -> String {
        let store = self.graph.store();
        let mut prefixes = Prefixes::default();
        prefixes.declare("sh", "http://www.w3.org/ns/shacl#");
        let prefixes = prefixes.and(&store.prefixes);
        let name = |id: TermId| {
            let mut name = String::new();
            push_term(&mut name, store.terms.term(id).as_ref(), Some(&prefixes));
            name
        };
        let rdf_type = store.id(rdf::TYPE);
        let mut typed = store.matching([None, Some(rdf_type), None], || &self.inverse).take(1_000);
        let by_class = typed.find_map(|[node, _, class]| {
            let edge = store.outgoing(node).edges.iter().find(|edge| edge.predicate != rdf_type)?;
            Some((format!("sh:targetClass {}", name(class)), name(edge.predicate)))
        });
        let by_predicate = || {
            store.all().next().map(|[_, predicate, _]| {
                (format!("sh:targetSubjectsOf {}", name(predicate)), name(predicate))
            })
        };
        let mut text = Vec::new();
        _ = write_prefixes(&mut text, &prefixes);
        let shape = by_class.or_else(by_predicate).map(|(target, path)| {
            format!("\n[] {target} ;\n  sh:property [ sh:path {path} ; sh:minCount 1 ] .\n")
        });
        format!("{}{}", String::from_utf8_lossy(&text), shape.unwrap_or_default())
    }
}
