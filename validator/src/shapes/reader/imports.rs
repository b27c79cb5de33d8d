//! What the shapes graph is: the named graphs that hold it, and all that they import.

use crate::shapes::Compiler;
use crate::vocab::sh;
use crate::{Error, ErrorKind, Graph, Result, Warning};
use shapefrag_graph::read::imports::with_imports;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;

/// The shapes graph in `graph`, and the warnings of loading its imports.
pub fn shapes_graph(graph: &Graph, options: &Compiler) -> Result<(Graph, Vec<Warning>)> {
    let advice = "any shapes there are not checked; pass the files with -s";
    with_imports(&pick(graph, options)?, &options.resolver, sh::DECLARE, advice, &options.monitor)
}

fn pick(graph: &Graph, options: &Compiler) -> Result<Graph> {
    let store = graph.store();
    let (named, documents) = (&store.named_graphs, &store.documents);
    let spans = if !options.graphs.is_empty() {
        named.check_kept()?;
        let number = |name: &String| {
            let missing = || {
                Error::new(
                    ErrorKind::Shapes,
                    format!("there is no graph {name} to take the shapes from"),
                )
            };
            named.find(name, &store.prefixes)?.ok_or_else(missing)
        };
        store.spans_of_graphs(&options.graphs.iter().map(number).collect::<Result<Vec<_>>>()?)
    } else if let Some(link) =
        store.terms.find(sh::SHAPES_GRAPH).filter(|_| !documents.is_all_picked())
    {
        let links = documents.triples_as_read().iter().filter(|triple| triple[1] == link);
        let mut graphs: Vec<_> =
            links.filter_map(|triple| named.named_by(&store.terms, triple[2])).collect();
        graphs.sort_unstable();
        graphs.dedup();
        documents.picked().union(&store.spans_of_graphs(&graphs))
    } else {
        return Ok(graph.clone());
    };
    store.repicked(&spans, &options.monitor)
}
