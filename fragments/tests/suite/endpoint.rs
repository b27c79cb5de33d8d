//! Endpoints, against the Oxigraph server at `SHAPEFRAG_OXIGRAPH`.

use crate::random::{Case, cases, cases_in, load};
use crate::reference::shacl::{Cycles, Dialect};
use crate::support::*;
use shapefrag_fragments::oxrdf::{NamedNode, Term};
use shapefrag_fragments::{Endpoint, Extractor, Fragment, Graph, Report, Shapes};

/// An endpoint for a graph of the server that now holds just `data`.
pub fn upload(server: &str, name: &str, data: &Graph) -> Endpoint {
    let (name, body) = (
        format!("urn:test:{name}"),
        data.triples().map(|triple| format!("{triple} .\n")).collect::<String>(),
    );
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .tls_built_in_root_certs(false)
        .build()
        .unwrap();
    let request = client
        .put(format!("{server}/store?graph={name}"))
        .header("content-type", "application/n-triples");
    request.body(body).send().unwrap().error_for_status().unwrap();
    Endpoint::new(format!("{server}/query")).with_graph(NamedNode::new(name).unwrap())
}

/// The store chooses its own labels.
fn unlabelled(text: String) -> String {
    text.split(' ')
        .map(|word| if word.contains("_:") { "[]" } else { word })
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn results(report: &Report) -> Vec<String> {
    let text = |term: Option<Term>| term.map_or(String::new(), |term| term.to_string());
    let results = report.results().map(|result| {
        let [focus, value, shape] =
            [Some(result.focus_node()), result.value(), Some(result.source_shape())].map(text);
        unlabelled(format!(
            "{focus} {value} {shape} {:?} {} {}",
            result.path(),
            result.component(),
            result.message()
        ))
    });
    let mut results: Vec<_> = results.collect();
    results.sort();
    results
}

fn triples(fragment: &Fragment) -> Vec<String> {
    let mut triples: Vec<_> =
        fragment.triples().map(|triple| unlabelled(triple.to_string())).collect();
    triples.sort();
    triples
}

pub fn assert_same(endpoint: &Endpoint, shapes: &Shapes, data: &Graph, story: &str) {
    let extractor = Extractor::new(shapes).with_why(true);
    let (remote, local) = (endpoint.extract(&extractor).unwrap(), extractor.extract(data).unwrap());
    assert_eq!(results(&remote.report), results(&local.report), "{story}");
    assert_eq!(remote.report.summary(), local.report.summary(), "{story}");
    assert_eq!(triples(&remote.fragment), triples(&local.fragment), "{story}");
    assert_eq!(triples(&remote.why.unwrap()), triples(&local.why.unwrap()), "{story}");
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn random_shapes_give_the_report_and_fragments_of_a_file() {
    give_the_answers_for_random_shapes(setting("SHAPEFRAG_OXIGRAPH"), 500);
}

pub fn give_the_answers_for_random_shapes(server: &str, count: u64) {
    let of_draft = cases_in(Dialect::Portable, count / 3, Cycles::None);
    for Case { triples, schema, story, .. } in cases(count, Cycles::None).chain(of_draft) {
        let data = load(&triples);
        assert_same(&upload(server, "random", &data), &shapes(&schema.turtle), &data, &story);
    }
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn the_known_cases_give_the_report_and_fragments_of_a_file() {
    give_the_answers_of_a_file(setting("SHAPEFRAG_OXIGRAPH"), case_folders());
}

#[test_with::env(SHAPEFRAG_OXIGRAPH, SHAPEFRAG_DATA)]
#[test]
fn the_published_queries_give_the_report_and_fragments_of_a_file() {
    give_the_answers_of_a_file(setting("SHAPEFRAG_OXIGRAPH"), query_folders());
}

pub fn give_the_answers_of_a_file(server: &str, folders: Vec<std::path::PathBuf>) {
    for folder in folders {
        let data = ["data.ttl", "data.nt"]
            .into_iter()
            .find_map(|name| Graph::from_path(folder.join(name)).ok())
            .unwrap();
        let shapes = Shapes::from_path(folder.join("shapes.ttl")).unwrap();
        let endpoint = upload(server, &folder.file_name().unwrap().to_string_lossy(), &data);
        assert_same(&endpoint, &shapes, &data, &folder.display().to_string());
    }
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn a_blank_node_is_the_same_in_the_report_and_the_why_graph() {
    let server = setting("SHAPEFRAG_OXIGRAPH");
    let endpoint = upload(server, "blank", &graph("[] a :C ; :p 1 . [] a :C ; :p 'ok' ."));
    let extractor =
        Extractor::new(&shapes(":S sh:targetClass :C ; sh:path :p ; sh:datatype xsd:string ."))
            .with_why(true);
    let extraction = endpoint.extract(&extractor).unwrap();
    let (focus, why) = (extraction.report.get(0).unwrap().focus_node(), extraction.why.unwrap());
    assert_eq!(
        why.triples().map(|triple| Term::from(triple.subject)).collect::<Vec<_>>(),
        [focus.clone(), focus.clone()]
    );
    assert!(extraction.fragment.triples().all(|triple| Term::from(triple.subject) != focus));
    assert_eq!(endpoint.conforming_nodes(&extractor).unwrap().len(), 1);
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn a_pattern_that_the_store_cannot_evaluate_is_an_error() {
    let server = setting("SHAPEFRAG_OXIGRAPH");
    let extractor = Extractor::new(&request(r#"some(:p, not pattern("(a)\\1"))"#));
    let error = upload(server, "pattern", &graph(":a :p 'aa' .")).fragment(&extractor).unwrap_err();
    assert!(error.message().contains("does not evaluate the pattern"), "{error}");
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn line_ends_count_in_patterns_and_datatypes() {
    let data =
        graph(r":a :p 'a', 'a\n', 'a\r', 'ab', '12\n'^^xsd:integer, 'NaN'^^xsd:double, 12 .");
    let endpoint = upload(setting("SHAPEFRAG_OXIGRAPH"), "ends", &data);
    for constraint in ["pattern '^a$'", "pattern '^a.$'", "datatype xsd:integer", "minInclusive 0"]
    {
        let shapes = shapes(&format!(":S sh:targetObjectsOf :p ; sh:{constraint} ."));
        assert_same(&endpoint, &shapes, &data, constraint);
    }
}
