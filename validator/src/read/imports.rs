//! Following `owl:imports` in a shapes graph.

use super::resolver::{Resolver, is_same_document};
use super::{Loader, Source, file_iri};
use crate::graph::builder::Builder;
use crate::graph::documents::Origin;
use crate::graph::kind::KindId;
use crate::graph::{Store, TermId, Terms};
use crate::limits::IMPORTS;
use crate::vocab::{self, owl, sh};
use crate::{Error, ErrorKind, Graph, Result, Warning, counted};
use oxrdf::vocab::rdf;

/// These hold no shapes.
const BUILT_IN: [&str; 5] = [sh::NAMESPACE, owl::NAMESPACE, vocab::RDF, vocab::RDFS, vocab::XSD];

/// `graph` with all that it imports, and the warnings of loading that.
pub fn with_imports(graph: &Graph, resolver: &Resolver) -> Result<(Graph, Vec<Warning>)> {
    let loader = Loader::new().with_resolver(resolver.clone()).with_locations(true);
    let (mut graph, mut warnings) = (graph.clone(), Vec::new());
    let (mut tried, mut unresolved) = (Vec::new(), Vec::new());
    let mut offered = None;
    loop {
        let mut missing = missing_imports(graph.store());
        unresolved.retain(|iri| missing.contains(iri));
        missing.retain(|iri| !tried.contains(iri));
        if missing.is_empty() {
            break;
        }
        let mut sources = Vec::new();
        for iri in missing {
            if tried.len() == IMPORTS {
                return Err(Error::new(
                    ErrorKind::Limit,
                    format!("the shapes pass the limit of {IMPORTS} imports"),
                ));
            }
            let declaring = || {
                let offered = offered.get_or_insert_with(|| declarations(resolver, &loader));
                offered
                    .iter()
                    .find(|(own, _)| is_same_document(own, &iri))
                    .map(|(_, source)| source.clone())
            };
            match resolver
                .file(&iri)
                .map(Source::path)
                .or_else(declaring)
                .map(Ok)
                .or_else(|| resolver.fetch(&iri))
            {
                Some(source) => sources.push(source?),
                None => unresolved.push(iri.clone()),
            }
            tried.push(iri);
        }
        if !sources.is_empty() {
            graph = loader.load_into(Builder::continuing(graph.store()), sources)?;
            warnings.extend_from_slice(graph.warnings());
        }
    }
    if !unresolved.is_empty() {
        let shown: Vec<_> = unresolved.iter().take(5).map(|iri| format!("<{iri}>")).collect();
        let (count, more) = (
            counted(unresolved.len(), "unresolved import"),
            if unresolved.len() > 5 { ", …" } else { "" },
        );
        let advice = "any shapes there are not checked; pass the files with -s or --map IRI=FILE, or pass --allow-network";
        warnings.push(Warning::new(format!(
            "{count} (owl:imports {}{more}): {advice}",
            shown.join(", ")
        )));
    }
    Ok((graph, warnings))
}

fn missing_imports(store: &Store) -> Vec<String> {
    let mut imports = iris(store, store.id(owl::IMPORTS), |[.., object]| Some(object));
    if !imports.is_empty() {
        let files = store.documents.list.iter().filter_map(|document| match document.origin {
            Origin::File(_) => file_iri(document.name.as_ref()),
            _ => None,
        });
        let present: Vec<_> =
            ontologies(store).into_iter().chain(files).chain(BUILT_IN.map(str::to_owned)).collect();
        imports.retain(|iri| !present.iter().any(|own| is_same_document(own, iri)));
    }
    imports
}

/// The IRIs under which a graph can be imported.
fn ontologies(store: &Store) -> Vec<String> {
    let ontology = store.id(owl::ONTOLOGY);
    let typed = iris(store, store.id(rdf::TYPE), |[subject, _, class]| {
        (class == ontology).then_some(subject)
    });
    let versions = iris(store, store.id(owl::VERSION_IRI), |[.., version]| Some(version));
    [typed, versions, iris(store, store.id(sh::DECLARE), |[subject, ..]| Some(subject))].concat()
}

/// The distinct IRIs that `pick` takes from the triples of `predicate`.
fn iris(
    store: &Store,
    predicate: TermId,
    pick: impl Fn([TermId; 3]) -> Option<TermId>,
) -> Vec<String> {
    let triples = store.all().take(if predicate == TermId::ABSENT { 0 } else { usize::MAX });
    let ids: std::collections::BTreeSet<_> =
        triples.filter(|triple| triple[1] == predicate).filter_map(pick).collect();
    ids.into_iter()
        .filter(|&id| store.terms.kind_id(id) == KindId::IRI)
        .map(|id| store.terms.text(id).to_owned())
        .collect()
}

/// The ontologies in the files on offer. A file that does not load declares none.
fn declarations(resolver: &Resolver, loader: &Loader) -> Vec<(String, Source)> {
    let files = resolver
        .files
        .iter()
        .flat_map(|path| Source::path(path).expand(&mut Vec::new()).unwrap_or_default());
    let declared = |file: Source| {
        let iris =
            loader.load([file.clone()]).map(|graph| ontologies(graph.store())).unwrap_or_default();
        iris.into_iter().map(move |iri| (iri, file.clone()))
    };
    files.flat_map(declared).collect()
}
