//! Reading a W3C report graph.

use super::{Content, Identity, Known, PARTIAL, no_report};
use crate::languages::Languages;
use crate::shapes::read_path;
use crate::vocab::{SOURCE, sh};
use crate::{Graph, Loader, Result, Source};
use oxrdf::vocab::rdfs;
use oxrdf::{Literal, NamedNodeRef, Term};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::text::plain;
use shapefrag_graph::terms::{TermId, Terms};

pub fn read(name: &str, source: Source) -> Result<Content> {
    let graph = Loader::new().with_named_graphs(false).load([source])?;
    let store = graph.store();
    let objects =
        |node, predicate: NamedNodeRef<'_>| store.values(node, store.id(predicate)).objects();
    let conforms = store.id(sh::CONFORMS);
    let mut roots: Vec<_> =
        store.all().filter(|own| own[1] == conforms).map(|own| own[0]).collect();
    roots.dedup();
    if roots.is_empty() {
        return Err(no_report(name, "nothing here has sh:conforms"));
    }
    let mut comments = roots.iter().flat_map(|&root| objects(root, rdfs::COMMENT));
    let is_partial = comments.any(|comment| store.terms.text(comment).starts_with(PARTIAL));
    let results = roots.iter().flat_map(|&root| objects(root, sh::RESULT));
    let results = results.map(|node| known(&graph, node).map_err(|cause| no_report(name, cause)));
    Ok(Content { results: results.collect::<Result<_>>()?, is_partial })
}

/// The error is the end of a sentence.
fn known(graph: &Graph, node: TermId) -> Result<Known, String> {
    let store = graph.store();
    let terms = |predicate: NamedNodeRef<'_>| {
        store.values(node, store.id(predicate)).objects().map(|id| store.terms.term(id))
    };
    let text = |predicate| terms(predicate).next().map(|term| plain(term.as_ref()));
    let required =
        |predicate| text(predicate).ok_or_else(|| format!("a result has no {predicate}"));
    let path = terms(sh::RESULT_PATH).next().map(|path| read_path(graph, &path)).transpose();
    let path = path.map_err(|cause| format!("a sh:resultPath {cause}"))?;
    let path = path.map(|path| path.to_plain());
    let [value, shape, constraint] = [sh::VALUE, sh::SOURCE_SHAPE, sh::SOURCE_CONSTRAINT].map(text);
    let identity = Identity {
        focus: &required(sh::FOCUS_NODE)?,
        path: path.as_deref(),
        value: value.as_deref(),
        component: &required(sh::SOURCE_CONSTRAINT_COMPONENT)?,
        shape: shape.as_deref(),
        constraint: constraint.as_deref(),
    };
    let messages: Vec<Literal> =
        terms(sh::RESULT_MESSAGE).filter_map(|term| term.try_into().ok()).collect();
    let message = Languages::default().pick(&messages).map_or("", Literal::value);
    let part = terms(SOURCE).next().map(|part| match part {
        Term::Literal(name) => name.value().to_owned(),
        name => plain(name.as_ref()),
    });
    Ok(Known { part, ..identity.known(&text(sh::RESULT_SEVERITY).unwrap_or_default(), message) })
}
