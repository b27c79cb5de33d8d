//! What the shapes graph is: the named graphs that hold it, and all that they import.

use crate::shapes::Compiler;
use crate::vocab::sh;
use crate::{Error, ErrorKind, Graph, Result, Warning};
use shapefrag_graph::read::imports::with_imports;
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::Terms;
use std::collections::BTreeSet;

/// The shapes graph in `graph`, and the warnings of loading its imports.
pub fn shapes_graph(graph: &Graph, options: &Compiler) -> Result<(Graph, Vec<Warning>)> {
    let advice = "any shapes there are not checked; pass the files with -s";
    let (linked, missing) =
        if options.graphs.is_empty() { linked_graphs(graph.store()) } else { Default::default() };
    let picked = pick(graph, &linked, options)?;
    let (graph, warnings) =
        with_imports(&picked, &options.resolver, sh::DECLARE, advice, &options.monitor)?;
    Ok((graph, missing.into_iter().chain(warnings).collect()))
}

/// The numbers of the graphs that `sh:shapesGraph` names in a dataset, and a warning if one is not there.
fn linked_graphs(store: &Store) -> (Vec<u32>, Option<Warning>) {
    let Some(link) = store.terms.find(sh::SHAPES_GRAPH).filter(|_| !store.named_graphs.is_empty())
    else {
        return Default::default();
    };
    let links = store.documents.triples_as_read().iter().filter(|triple| triple[1] == link);
    let names: BTreeSet<_> = links.map(|triple| triple[2]).collect();
    let graph = |&name: &_| store.named_graphs.named_by(&store.terms, name);
    let missing = names.iter().find(|name| graph(name).is_none()).map(|&name| {
        let name = store.prefixes.show(&store.terms.term(name));
        Warning::new(format!("sh:shapesGraph names {name}, which is no graph of the input; any shapes there are not checked"))
    });
    (names.iter().filter_map(graph).collect(), missing)
}

fn pick(graph: &Graph, linked: &[u32], options: &Compiler) -> Result<Graph> {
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
    } else if !linked.is_empty() && !documents.is_all_picked() {
        documents.picked().union(&store.spans_of_graphs(linked))
    } else {
        return Ok(graph.clone());
    };
    store.repicked(&spans, &options.monitor)
}
