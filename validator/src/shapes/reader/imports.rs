//! What the shapes graph is: the named graphs that hold it, and all that they import.

use crate::shapes::Compiler;
use crate::vocab::sh;
use crate::{Error, ErrorKind, Graph, Result, Warning};
use shapefrag_graph::read::imports::with_imports;
use shapefrag_graph::store::documents::Document;
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::{TermId, Terms};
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

/// The graphs that `sh:shapesGraph` names in a dataset, and a warning if one is not in the input.
fn linked_graphs(store: &Store) -> (Vec<Option<u32>>, Option<Warning>) {
    let (named, documents) = (&store.named_graphs, &store.documents);
    let Some(link) = store.terms.find(sh::SHAPES_GRAPH).filter(|_| named.check_kept().is_ok())
    else {
        return Default::default();
    };
    let target = |[_, predicate, object]: [TermId; 3]| (predicate == link).then_some(object);
    // The triples as read, where they are kept, include those of graphs that were not picked.
    let names: BTreeSet<_> = match documents.triples_as_read() {
        [] => store.all().filter_map(target).collect(),
        read => read.iter().copied().filter_map(target).collect(),
    };
    let graph = |&name: &_| named.named_by(&store.terms, name);
    // It may also be one of the files, unless graphs are picked, or an ontology merged into one.
    let is_read = |name: TermId| {
        let is_its_url = |own: &Document| own.url.as_deref() == Some(store.terms.text(name));
        documents.is_all_picked() && documents.list.iter().any(is_its_url)
            || named.is_empty() && !store.outgoing(name).edges.is_empty()
    };
    let missing = names.iter().find(|name| graph(name).is_none() && !is_read(**name)).map(|&name| {
        let name = store.prefixes.show(&store.terms.term(name));
        Warning::new(format!("sh:shapesGraph names {name}, which is no graph of the input; any shapes there are not checked"))
    });
    (names.iter().filter_map(graph).map(Some).collect(), missing)
}

fn pick(graph: &Graph, linked: &[Option<u32>], options: &Compiler) -> Result<Graph> {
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
            named.find(name, &documents.list, &store.prefixes)?.ok_or_else(missing)
        };
        let graphs = options.graphs.iter().map(number).collect::<Result<Vec<_>>>()?;
        if named.is_empty() && documents.is_all_picked() {
            return Ok(graph.clone());
        }
        store.spans_of_graphs(&graphs)
    } else if !linked.is_empty() && !documents.is_all_picked() {
        documents.picked().union(&store.spans_of_graphs(linked))
    } else {
        return Ok(graph.clone());
    };
    store.repicked(&spans, &options.monitor)
}
