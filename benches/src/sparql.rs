//! The paper's SPARQL experiment: a fragment by the engine, and by its query in Oxigraph.

use crate::measure::{median, print_head, timed};
use crate::workspace;
use anyhow::{Result, bail, ensure};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use shapefrag_fragments::Syntax;
use shapefrag_fragments::oxrdf::GraphName;
use shapefrag_fragments::{Extractor, Graph, QueryKind, Shapes};

/// Each published file, and our own shape for the same class.
const SHAPES: [(&str, &str); 3] = [
    ("postaladdressshape.ttl", "postal-address.ttl"),
    ("openinghoursspecificationshape.ttl", "opening-hours.ttl"),
    ("offershape.ttl", "offer.ttl"),
];

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1_000_000)]
    triples: usize,
    #[arg(long, default_value_t = 3)]
    runs: usize,
}

pub fn run(options: &Options) -> Result<()> {
    workspace::require_profile("oxigraph")?;
    let graph = Graph::from_path(workspace::tourism(options.triples, Syntax::NTriples)?)?;
    let store = Store::new()?;
    store.extend(graph.triples().map(|triple| triple.in_graph(GraphName::DefaultGraph)))?;
    println!(
        "{} generated triples, loaded beforehand; medians of {} runs.",
        graph.len(),
        options.runs
    );
    print_head(&[
        "Shapes",
        "Query lines",
        "Query bytes",
        "Native",
        "Oxigraph",
        "Native triples",
        "Oxigraph's triples",
    ]);
    let mut agree = true;
    for (published, own) in SHAPES {
        let published = workspace::published(&format!("tyrol/shapes/{published}"));
        for path in published.into_iter().chain([workspace::own(&format!("shapes/{own}"))]) {
            let extractor = Extractor::new(&Shapes::from_path(&path)?);
            let query = extractor.to_sparql(QueryKind::Fragment)?;
            let (native, native_seconds) =
                repeat(options.runs, || Ok(extractor.fragment(&graph)?.len()))?;
            let (rows, store_seconds) = repeat(options.runs, || count_rows(&query, &store))?;
            agree &= native == rows;
            println!(
                "| {} | {} | {} | {:.1} ms | {store_seconds:.2} s | {native} | {rows} |",
                workspace::stem(&path),
                query.lines().count(),
                query.len(),
                native_seconds * 1e3,
            );
        }
    }
    ensure!(agree, "the fragments differ in size");
    Ok(())
}

/// The count, and the median seconds.
fn repeat(runs: usize, count: impl Fn() -> Result<usize>) -> Result<(usize, f64)> {
    let (counts, seconds): (Vec<_>, Vec<_>) = (0..runs.max(1)).map(|_| timed(&count)).unzip();
    Ok((counts.into_iter().collect::<Result<Vec<_>>>()?[0], median(seconds)))
}

fn count_rows(query: &str, store: &Store) -> Result<usize> {
    match SparqlEvaluator::new().parse_query(query)?.on_store(store).execute()? {
        QueryResults::Solutions(mut rows) => {
            Ok(rows.try_fold(0, |count, row| row.map(|_| count + 1))?)
        }
        _ => bail!("the query is no SELECT query"),
    }
}
