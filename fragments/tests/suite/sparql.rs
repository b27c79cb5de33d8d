//! Translated queries in Oxigraph's engine, against the native answers.

use crate::random::{Case, cases, cases_in, load};
use crate::reference::generate;
use crate::reference::shacl::{Cycles, Dialect};
use crate::support::*;
use fastrand::Rng;
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use shapefrag_fragments::oxrdf::GraphName;
use shapefrag_fragments::{ErrorKind, Extractor, Graph, QueryKind, Shapes, Validator};
use std::collections::BTreeSet;

fn run(extractor: &Extractor, kind: QueryKind, data: &Graph) -> (BTreeSet<String>, String) {
    let query = extractor.to_sparql(kind).unwrap();
    (rows(&query, data), query)
}

/// Each row, or each constructed triple, as text.
fn rows(query: &str, data: &Graph) -> BTreeSet<String> {
    let store = Store::new().unwrap();
    store.extend(data.triples().map(|triple| triple.in_graph(GraphName::DefaultGraph))).unwrap();
    let prepared = SparqlEvaluator::new()
        .parse_query(query)
        .unwrap_or_else(|error| panic!("{error}\n{query}"));
    match prepared.on_store(&store).execute().unwrap() {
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
    }
}

#[track_caller]
fn assert_same_fragment(extractor: &Extractor, kind: QueryKind, data: &Graph, story: &str) {
    let (rows, query) = run(extractor, kind, data);
    assert_eq!(rows, lines(extractor.fragment(data).unwrap().triples()), "{story}\n{query}");
}

#[test]
fn random_shapes_give_the_native_fragment() {
    for Case { triples, schema, story, .. } in
        cases(1500, Cycles::None).chain(cases_in(Dialect::Portable, 400, Cycles::None))
    {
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
        (
            r":S sh:targetNode :a ; sh:pattern '^a\\z' ; sh:flags 'm' .",
            "both lines and the whole text",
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

/// Oxigraph rewrites the literals that it can read, so it gets them under another datatype.
#[test]
fn the_lexical_spaces_are_those_of_the_engine() {
    let samples = [
        ("boolean", "true 0"),
        ("integer", "-012"),
        ("decimal", "+1.50"),
        ("double", "-1.5E+3 -INF NaN"),
        ("dateTime", "2024-02-29T23:59:10.5+13:30 1900-02-28T00:00:00Z"),
        ("date", "2000-02-29 -0044-12-31Z 12021-04-30"),
        ("time", "23:50:00-14:00"),
        ("gYearMonth", "2021-12Z"),
        ("gMonthDay", "--02-29"),
        ("gDay", "---31"),
        ("duration", "-P1Y2M3DT4H5M6.5S PT1M"),
        ("hexBinary", "0aF1"),
        ("base64Binary", "YWJjZA=="),
        ("language", "de-1996 abcdefgh-a-12345678"),
    ];
    let mut rng = Rng::with_seed(5);
    for (name, texts) in samples {
        let mut mutant = |sample: &str| {
            let (mut text, at) = (sample.to_owned(), rng.usize(..sample.len()));
            let others = ["", "0", "1", "2", "3", "4", "6", "9", "-", ".", "T", "=", " ", ";"];
            text.replace_range(at..at + rng.usize(..2), others[rng.usize(..others.len())]);
            text
        };
        let texts: BTreeSet<_> = texts.split(' ').cycle().take(2000).map(&mut mutant).collect();
        let data = |datatype: &str| {
            let triple = |(number, text)| format!(":n{number} :p '{text}'^^{datatype} .");
            graph(&texts.iter().enumerate().map(triple).collect::<String>())
        };
        let extractor = Extractor::new(&request(&format!("some(:p, datatype(xsd:{name}))")));
        let native = extractor.fragment(&data(&format!("xsd:{name}"))).unwrap();
        let query = extractor.to_sparql(QueryKind::Conforming).unwrap();
        let query = format!(
            "PREFIX t: <http://example.org/>\n{}",
            query.replace(&format!("xsd:{name}"), "t:T")
        );
        let conforming = rows(&query, &data(":T")).into_iter();
        assert_eq!(
            conforming
                .map(|row| row.split(' ').next().unwrap().to_owned())
                .collect::<BTreeSet<_>>(),
            native.triples().map(|triple| triple.subject.to_string()).collect(),
            "{name}"
        );
        assert!((1..texts.len()).contains(&native.len()), "{name}");
    }
}
