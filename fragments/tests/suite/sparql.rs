//! Translated queries in Oxigraph's engine, against the native answers.

use crate::random::{Case, cases, load};
use crate::reference::generate;
use crate::reference::shacl::Cycles;
use crate::support::*;
use fastrand::Rng;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use shapefrag_fragments::oxrdf::GraphName;
use shapefrag_fragments::{ErrorKind, Extractor, Graph, QueryKind, Shapes, Validator};
use std::collections::BTreeSet;

/// Each row, or each constructed triple, as text.
fn run(extractor: &Extractor, kind: QueryKind, data: &Graph) -> (BTreeSet<String>, String) {
    let (query, store) = (extractor.to_sparql(kind).unwrap(), Store::new().unwrap());
    store.extend(data.triples().map(|triple| triple.in_graph(GraphName::DefaultGraph))).unwrap();
    let prepared = SparqlEvaluator::new()
        .parse_query(&query)
        .unwrap_or_else(|error| panic!("{error}\n{query}"));
    let rows = match prepared.on_store(&store).execute().unwrap() {
        QueryResults::Graph(triples) => lines(triples.map(Result::unwrap)),
        QueryResults::Solutions(rows) => {
            let cells = |row: oxigraph::sparql::QuerySolution| {
                row.values()
                    .iter()
                    .map(|cell| cell.as_ref().unwrap().to_string())
                    .collect::<Vec<_>>()
            };
            rows.map(|row| cells(row.unwrap()).join(" ")).collect()
        }
        QueryResults::Boolean(_) => unreachable!(),
    };
    (rows, query)
}

#[track_caller]
fn assert_same_fragment(extractor: &Extractor, kind: QueryKind, data: &Graph, story: &str) {
    let (rows, query) = run(extractor, kind, data);
    assert_eq!(rows, lines(extractor.fragment(data).unwrap().triples()), "{story}\n{query}");
}

#[test]
fn random_shapes_give_the_native_fragment() {
    for Case { triples, schema, story, .. } in cases(1500, Cycles::None) {
        assert_same_fragment(
            &Extractor::new(&shapes(&schema.turtle)),
            QueryKind::Fragment,
            &load(&triples),
            &story,
        );
    }
}

#[test]
fn random_requests_give_the_native_fragment() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (triples, (text, _)) = (generate::graph(&mut rng), generate::request(&mut rng, 2));
        let story = format!("seed {seed}: {text}\n{}", generate::turtle(&triples));
        assert_same_fragment(
            &Extractor::new(&request(&text)),
            QueryKind::Fragment,
            &load(&triples),
            &story,
        );
    }
}

#[test]
fn the_other_queries_give_the_native_nodes_and_neighborhoods() {
    for Case { mut rng, triples, schema, story } in cases(300, Cycles::None) {
        let (data, mut validator) = (
            load(&triples),
            Validator::new(&shapes(&format!(":S0 a sh:NodeShape . {}", schema.turtle))),
        );
        if rng.bool() {
            validator = validator.with_focus_nodes(
                [generate::constant(&mut rng), generate::iri(&mut rng)].map(term),
            );
        }
        if rng.bool() {
            validator = validator.with_shapes([term(":S0")]);
        }
        let extractor = Extractor::from(validator).with_why(true).with_provenance(true);
        let extraction = extractor.extract(&data).unwrap();
        let (conforming, why) =
            (extraction.fragment.neighborhoods().unwrap(), extraction.why.unwrap());
        for (kind, found) in [
            (QueryKind::Conforming, conforming),
            (QueryKind::Violating, why.neighborhoods().unwrap()),
        ] {
            let (rows, query) = run(&extractor, kind, &data);
            assert_eq!(
                rows,
                found.iter().map(|n| format!("{} {}", n.focus_node(), n.shape())).collect(),
                "{story}\n{query}"
            );
        }
        let expected = conforming
            .iter()
            .flat_map(|n| n.triples().map(|triple| format!("{} {triple}", n.focus_node())));
        assert_eq!(
            run(&extractor, QueryKind::Neighborhoods, &data).0,
            expected.collect(),
            "{story}"
        );
    }
}

#[test]
fn the_known_cases_give_the_native_fragment() {
    give_the_native_fragment(case_folders());
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_published_queries_give_the_native_fragment() {
    give_the_native_fragment(query_folders());
}

fn give_the_native_fragment(folders: Vec<std::path::PathBuf>) {
    for folder in folders {
        let data = ["data.ttl", "data.nt"]
            .into_iter()
            .find_map(|name| Graph::from_path(folder.join(name)).ok())
            .unwrap();
        let extractor = Extractor::new(&Shapes::from_path(folder.join("shapes.ttl")).unwrap());
        for kind in [QueryKind::Fragment, QueryKind::Construct] {
            assert_same_fragment(&extractor, kind, &data, &folder.display().to_string());
        }
    }
}

#[test]
fn literals_and_patterns_stay_text() {
    let text = r#""\" } ; DROP ALL # \\u0022 \n""#;
    let data =
        graph(&format!(":a :p {text}, 'ab_c/x', 'b1', 'É', 'a b', 'ae' . :b :p 'x'@en, 2 ."));
    for test in [
        &format!("hasValue({text})"),
        r#"pattern("\" } ;", "q")"#,
        r#"pattern("^\\w+(/(?<=/)\\w*+)")"#,
        r#"pattern("^[a-z-[aeiou]]\\d")"#,
        r#"pattern("^\\p{IsLatin-1Supplement}$")"#,
        r#"pattern("^A [^ ] $", "ix")"#,
    ] {
        let extractor = Extractor::new(&request(&format!("some(:p, {test})")));
        assert_eq!(extractor.fragment(&data).unwrap().len(), 1, "{test}");
        assert_same_fragment(&extractor, QueryKind::Fragment, &data, test);
    }
}

#[test]
fn what_sparql_cannot_express_is_refused_by_name() {
    for (shapes_text, cause) in [
        (
            ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:node :S ] .",
            "recursion, and :S refers to itself",
        ),
        (
            ":S sh:targetNode :a ; sh:pattern '^(?!x)' .",
            "shape :S: a SPARQL query cannot express the look-around",
        ),
        (":S sh:targetNode [] .", "which has no IRI"),
    ] {
        let error =
            Extractor::new(&shapes(shapes_text)).to_sparql(QueryKind::Fragment).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.message().contains(cause),
            "{error}"
        );
    }
}
