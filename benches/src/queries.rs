//! The paper's correctness experiment: each fragment against its CONSTRUCT query in Oxigraph.
//!
//! Where a published pair differs or is empty, `queries/` has a request or more data for it,
//! whose first comment says why.

use crate::measure::print_head;
use crate::workspace;
use anyhow::{Result, bail, ensure};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use shapefrag_fragments::oxrdf::{GraphName, Triple};
use shapefrag_fragments::{Extractor, Graph, Loader, Requests, Shapes, Source};
use std::collections::HashSet;
use std::fs;
use std::path::Path;

/// Compares each shape's fragment with the result of its query.
pub fn run() -> Result<()> {
    print_head(&[
        "Query",
        "Published shape",
        "Query's triples",
        "Mended by",
        "Fragment",
        "Query's triples",
        "Equal",
    ]);
    let folders = workspace::files_in(&workspace::published("queries")?)?;
    let mut equal = 0;
    for folder in &folders {
        let name = workspace::stem(folder);
        let shapes = Shapes::from_path(folder.join("shapes.ttl"))?;
        let mend = |extension| {
            Some(workspace::own(&format!("queries/{name}.{extension}")))
                .filter(|path| path.exists())
        };
        let (request, more_data) = (mend("request"), mend("ttl"));
        let published = compare(folder, &shapes, None)?;
        let shapes = match &request {
            Some(request) => Requests::for_shapes(&shapes)
                .with_expression(&fs::read_to_string(request)?)?
                .compile()?,
            None => shapes,
        };
        let [fragment, expected] = compare(folder, &shapes, more_data.as_deref())?;
        let is_equal = fragment == expected && !expected.is_empty();
        equal += usize::from(is_equal);
        let means: Vec<_> =
            [request.map(|_| "request"), more_data.map(|_| "data")].into_iter().flatten().collect();
        let before = published.map(|triples| triples.len().to_string()).join(" | ");
        println!(
            "| {name} | {before} | {} | {} | {} | {is_equal} |",
            means.join(", "),
            fragment.len(),
            expected.len()
        );
    }
    println!("\n{equal} of {} are equal and not empty.", folders.len());
    ensure!(equal == folders.len(), "some fragments differ from their queries");
    Ok(())
}

/// The fragment and the query's result.
fn compare(
    folder: &Path,
    shapes: &Shapes,
    more_data: Option<&Path>,
) -> Result<[HashSet<Triple>; 2]> {
    let graph = Loader::new().load(
        [Source::path(folder.join("data.nt"))].into_iter().chain(more_data.map(Source::path)),
    )?;
    let fragment = Extractor::new(shapes).fragment(&graph)?.triples().collect();
    Ok([fragment, construct(&fs::read_to_string(folder.join("query.rq"))?, &graph)?])
}

fn construct(query: &str, graph: &Graph) -> Result<HashSet<Triple>> {
    let store = Store::new()?;
    store.extend(graph.triples().map(|triple| triple.in_graph(GraphName::DefaultGraph)))?;
    match SparqlEvaluator::new().parse_query(query)?.on_store(&store).execute()? {
        QueryResults::Graph(triples) => Ok(triples.collect::<Result<_, _>>()?),
        _ => bail!("the query is no CONSTRUCT query"),
    }
}
