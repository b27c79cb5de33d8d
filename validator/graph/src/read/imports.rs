//! Following `owl:imports`.

use super::resolver::{Resolver, is_same_document};
use super::source::file_iri;
use super::{Loader, Source};
use crate::limits::IMPORTS;
use crate::store::Store;
use crate::store::builder::Builder;
use crate::store::documents::Origin;
use crate::store::{Graph, HasStore};
use crate::terms::kind::KindId;
use crate::terms::{TermId, Terms};
use crate::vocab::{self, owl};
use crate::{Error, ErrorKind, Monitor, Result, Warning};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;

/// The vocabularies that need no importing.
const BUILT_IN: [&str; 4] = [owl::NAMESPACE, vocab::RDF, vocab::RDFS, vocab::XSD];

/// What a language on top of RDF adds to the rules for imports.
#[derive(Clone, Copy)]
pub struct Dialect<'a> {
    /// Its own namespace, which needs no importing.
    pub namespace: &'a str,
    /// A predicate whose subjects are ontologies.
    pub ontology_property: NamedNodeRef<'a>,
}

/// A graph with all that it imports.
pub struct Imported {
    /// The triples of all documents.
    pub graph: Graph,
    /// What loading the imports had to say.
    pub warnings: Vec<Warning>,
    /// The IRIs that were not found.
    pub unresolved: Vec<String>,
}

/// Follows the imports of `graph`, and theirs, as far as `resolver` finds them.
pub fn with_imports(
    graph: &Graph,
    resolver: &Resolver,
    dialect: Dialect<'_>,
    monitor: &Monitor,
) -> Result<Imported> {
    let loader =
        Loader::new().with_resolver(resolver.clone()).with_locations(true).with_monitor(monitor);
    let (mut graph, mut warnings) = (graph.clone(), Vec::new());
    let (mut tried, mut unresolved) = (Vec::new(), Vec::new());
    let mut offered = None;
    loop {
        let mut missing = missing_imports(graph.store(), dialect);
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
                    format!("the documents pass the limit of {IMPORTS} imports"),
                ));
            }
            let declaring = || {
                let offered =
                    offered.get_or_insert_with(|| declarations(resolver, &loader, dialect));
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
    Ok(Imported { graph, warnings, unresolved })
}

fn missing_imports(store: &Store, dialect: Dialect<'_>) -> Vec<String> {
    let mut imports = iris(store, store.id(owl::IMPORTS), |[.., object]| Some(object));
    if !imports.is_empty() {
        let files = store.documents.list.iter().filter_map(|document| match document.origin {
            Origin::File(_) => file_iri(document.name.as_ref()),
            _ => None,
        });
        let present: Vec<_> = ontologies(store, dialect)
            .into_iter()
            .chain(files)
            .chain(BUILT_IN.into_iter().chain([dialect.namespace]).map(str::to_owned))
            .collect();
        imports.retain(|iri| !present.iter().any(|own| is_same_document(own, iri)));
    }
    imports
}

/// The IRIs under which a graph can be imported.
fn ontologies(store: &Store, dialect: Dialect<'_>) -> Vec<String> {
    let ontology = store.id(owl::ONTOLOGY);
    let typed = iris(store, store.id(rdf::TYPE), |[subject, _, class]| {
        (class == ontology).then_some(subject)
    });
    let versions = iris(store, store.id(owl::VERSION_IRI), |[.., version]| Some(version));
    [
        typed,
        versions,
        iris(store, store.id(dialect.ontology_property), |[subject, ..]| Some(subject)),
    ]
    .concat()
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
fn declarations(
    resolver: &Resolver,
    loader: &Loader,
    dialect: Dialect<'_>,
) -> Vec<(String, Source)> {
    let files = resolver
        .files
        .iter()
        .flat_map(|path| Source::path(path).expand(&mut Vec::new()).unwrap_or_default());
    let declared = |file: Source| {
        let iris = loader
            .load([file.clone()])
            .map(|graph| ontologies(graph.store(), dialect))
            .unwrap_or_default();
        iris.into_iter().map(move |iri| (iri, file.clone()))
    };
    files.flat_map(declared).collect()
}
