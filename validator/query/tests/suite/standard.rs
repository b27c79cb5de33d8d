//! The W3C's query evaluation tests for SPARQL 1.0 and 1.1, under `SHAPEFRAG_DATA`.

use crate::support::*;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{
    BlankNode, Graph, GraphName, Literal, NamedNode, NamedOrBlankNodeRef, Quad, Term, TermRef,
    Triple,
};
use oxrdfio::{RdfFormat, RdfParser};
use shapefrag_query::{Form, Setting};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput as Parsed};
use spargebra::algebra::QueryDataset;
use std::fs;

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QT: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const RS: &str = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_query_evaluation_tests_pass() {
    // Read as it is compiled, so that Cargo compiles it again when it is no longer to be ignored.
    let root = option_env!("SHAPEFRAG_DATA").unwrap_or_default();
    let (mut count, mut failures) = (0, Vec::new());
    for version in ["sparql10", "sparql11"] {
        for folder in fs::read_dir(format!("{root}/suites/sparql/{version}")).unwrap() {
            let folder = folder.unwrap().path().canonicalize().unwrap();
            let manifest = graph_in(&format!("file://{}/manifest.ttl", folder.display()));
            for test in entries(&manifest) {
                let (_, own) = text_of(test).rsplit_once('#').unwrap();
                let name = format!("{version}/{}/{own}", folder.file_name().unwrap().display());
                failures.extend(run(&manifest, test).err().map(|cause| format!("{name}: {cause}")));
                count += 1;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(count, 508);
}

fn entries(manifest: &Graph) -> Vec<TermRef<'_>> {
    let first = manifest.triples_for_predicate(&name(MF, "entries")).next().unwrap().object;
    let cells =
        std::iter::successors(Some(first), |&cell| values(manifest, cell, RDF, "rest").pop());
    let tests = cells.flat_map(|cell| values(manifest, cell, RDF, "first"));
    let kind = name(MF, "QueryEvaluationTest");
    tests.filter(|&test| values(manifest, test, RDF, "type") == [kind.as_ref().into()]).collect()
}

fn run(manifest: &Graph, test: TermRef<'_>) -> Result<(), String> {
    let action = values(manifest, test, MF, "action")[0];
    let files = |property| values(manifest, action, QT, property).into_iter().map(text_of);
    let url = files("query").next().unwrap();
    let text = format!("BASE <{url}> {}", read(url));
    let dataset = QueryDataset {
        default: files("data").map(|file| name(file, "#default")).collect(),
        named: Some(files("graphData").map(NamedNode::new_unchecked).collect()),
    };
    let query = compile(&text, &Setting { dataset: Some(dataset.clone()), ..Setting::default() })?;
    let tree = spargebra::SparqlParser::new().parse_query(&text).ok();
    let dataset = tree.and_then(|tree| tree.dataset().cloned()).unwrap_or(dataset);
    let names: std::collections::BTreeSet<_> =
        dataset.default.into_iter().chain(dataset.named.into_iter().flatten()).collect();
    let quads = names.iter().flat_map(|graph| {
        let quads = quads_in(graph.as_str().trim_end_matches("#default")).into_iter();
        quads.map(|quad| Quad { graph_name: GraphName::from(graph.clone()), ..quad })
    });
    let found = answer(&query, &graph_of(quads)).map_err(|halt| format!("{halt:?}"))?;

    let result = text_of(values(manifest, test, MF, "result")[0]);
    let (mut found, mut expected) = match query.form() {
        Form::Construct => (found.constructed.iter().collect(), graph_in(result)),
        form => {
            let mut tables = [found.rows, rows_in(result)];
            if form == Form::Ask {
                tables[0] = tables[0].iter().take(1).map(|_| Row::new()).collect();
            }
            // `REDUCED` may keep any number of equal rows.
            if !values(manifest, test, MF, "resultCardinality").is_empty() {
                for rows in &mut tables {
                    rows.sort_by_key(shown);
                    rows.dedup();
                }
            }
            tables.map(|rows| as_graph(&rows, query.outline().has_order)).into()
        }
    };
    for graph in [&mut found, &mut expected] {
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    }
    if found == expected { Ok(()) } else { Err(format!("found\n{found}and not\n{expected}")) }
}

/// A graph, so that blank nodes can be matched.
fn as_graph(rows: &[Row], is_ordered: bool) -> Graph {
    let mut graph = Graph::new();
    for (index, row) in rows.iter().enumerate() {
        let node = BlankNode::default();
        let position = Literal::from(if is_ordered { index as i64 } else { 0 });
        graph.insert(&Triple::new(node.clone(), name(RS, "index"), position));
        for (variable, term) in row {
            graph.insert(&Triple::new(node.clone(), name("urn:", variable), by_value(term)));
        }
    }
    graph
}

/// A true `ASK` has one empty row.
fn rows_in(url: &str) -> Vec<Row> {
    let Some(format) = QueryResultsFormat::from_extension(url.rsplit('.').next().unwrap()) else {
        return rows_of_result_set(&graph_in(url));
    };
    match QueryResultsParser::from_format(format).for_slice(&read(url)).unwrap() {
        Parsed::Boolean(is_true) => vec![Row::new(); is_true.into()],
        Parsed::Solutions(solutions) => solutions
            .map(|solution| {
                solution
                    .unwrap()
                    .iter()
                    .map(|(name, term)| (name.as_str().into(), term.clone()))
                    .collect()
            })
            .collect(),
    }
}

fn rows_of_result_set(graph: &Graph) -> Vec<Row> {
    let objects = |local| {
        graph
            .triples_for_predicate(&name(RS, local))
            .map(|triple| triple.object)
            .collect::<Vec<_>>()
    };
    if let Some(answer) = objects("boolean").pop() {
        return vec![Row::new(); (text_of(answer) == "true").into()];
    }
    let mut solutions = objects("solution");
    solutions.sort_by_key(|&own| {
        values(graph, own, RS, "index").pop().map(|index| text_of(index).parse::<u32>().unwrap())
    });
    let cell = |binding| -> (String, Term) {
        let [variable, value] =
            ["variable", "value"].map(|part| values(graph, binding, RS, part)[0]);
        (text_of(variable).into(), value.into())
    };
    solutions
        .into_iter()
        .map(|own| values(graph, own, RS, "binding").into_iter().map(cell).collect())
        .collect()
}

fn read(url: &str) -> String {
    fs::read_to_string(url.strip_prefix("file://").unwrap())
        .unwrap_or_else(|error| panic!("{url}: {error}"))
}

fn quads_in(url: &str) -> Vec<Quad> {
    let format = RdfFormat::from_extension(url.rsplit('.').next().unwrap()).unwrap();
    let parser = RdfParser::from_format(format).with_base_iri(url).unwrap().rename_blank_nodes();
    parser.for_slice(&read(url)).map(Result::unwrap).collect()
}

fn graph_in(url: &str) -> Graph {
    quads_in(url).into_iter().map(Triple::from).collect()
}

fn name(namespace: &str, local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{namespace}{local}"))
}

/// An IRI, or the text of a literal.
fn text_of(term: TermRef<'_>) -> &str {
    match term {
        TermRef::NamedNode(iri) => iri.as_str(),
        TermRef::Literal(literal) => literal.value(),
        other => panic!("{other} has no text"),
    }
}

fn values<'a>(
    graph: &'a Graph,
    node: TermRef<'_>,
    namespace: &str,
    local: &str,
) -> Vec<TermRef<'a>> {
    let subject: NamedOrBlankNodeRef<'_> = match node {
        TermRef::NamedNode(iri) => iri.into(),
        TermRef::BlankNode(node) => node.into(),
        _ => return Vec::new(),
    };
    graph.objects_for_subject_predicate(subject, &name(namespace, local)).collect()
}
