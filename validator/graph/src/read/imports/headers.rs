//! Which ontology a document is, and which it imports.
//!
//! A document may call an ontology by name without being it: one that it imports, or whose prefix
//! it declares. And a document that was merged from several is all of them.

use crate::read::resolver::document_of;
use crate::store::Store;
use crate::store::builder::Builder;
use crate::store::documents::Document;
use crate::store::spans::Spans;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};
use crate::vocab::owl;
use foldhash::HashSet;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, rdfs};
use std::collections::BTreeMap;

/// The documents of a graph, whether or not it is finished.
pub struct View<'a> {
    pub documents: &'a [Document],
    terms: &'a Dictionary,
    triples: &'a [[TermId; 3]],
    picked: Spans,
}

impl<'a> View<'a> {
    pub fn of_store(store: &'a Store) -> Self {
        let own = &store.documents;
        Self {
            documents: &own.list,
            terms: &store.terms,
            triples: own.triples_as_read(),
            picked: own.picked(),
        }
    }

    pub fn of_builder(builder: &'a Builder) -> Self {
        let picked = builder.picked();
        Self {
            documents: &builder.documents,
            terms: &builder.terms,
            triples: &builder.triples,
            picked,
        }
    }
}

/// How sure it is that an ontology has been read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Presence {
    /// Enough not to warn, but a file that is known to be it is still read.
    Likely,
    Certain,
}

#[derive(Clone, Copy)]
pub struct Import<'a> {
    pub iri: &'a str,
    /// The ontology that asks for it.
    pub importer: Option<&'a str>,
}

pub struct Header<'a> {
    pub imports: Vec<Import<'a>>,
    /// The IRIs under which it can be imported.
    pub names: Vec<(&'a str, Presence)>,
}

/// What a document says of one ontology.
#[derive(Default)]
struct Ontology {
    is_declared: bool,
    has_imports: bool,
    versions: Vec<TermId>,
}

impl<'a> Header<'a> {
    pub fn of(
        view: &View<'a>,
        document: &Document,
        ontology_property: Option<NamedNodeRef<'_>>,
    ) -> Self {
        let id = |iri| view.terms.find(iri).unwrap_or(TermId::ABSENT);
        let iri = |id: TermId| (view.terms.kind_id(id) == KindId::IRI).then(|| view.terms.text(id));
        let triples =
            || view.picked.within(document.triples.clone()).flat_map(|span| &view.triples[span]);
        let [rdf_type, class, imports, version] =
            [rdf::TYPE, owl::ONTOLOGY, owl::IMPORTS, owl::VERSION_IRI].map(id);
        let marker = ontology_property.map_or(TermId::ABSENT, id);

        let (mut ontologies, mut header) =
            (BTreeMap::<_, Ontology>::new(), Self { imports: Vec::new(), names: Vec::new() });
        for &[subject, predicate, object] in triples() {
            if [imports, version, marker].contains(&predicate)
                || [predicate, object] == [rdf_type, class]
            {
                let ontology = ontologies.entry(subject).or_default();
                ontology.is_declared |= predicate != marker;
                ontology.has_imports |= predicate == imports;
                ontology.versions.extend((predicate == version).then_some(object));
                let import = iri(object).filter(|_| predicate == imports && object != subject);
                header
                    .imports
                    .extend(import.map(|own| Import { iri: own, importer: iri(subject) }));
            }
        }
        if ontologies.is_empty() {
            return header;
        }
        let imported: HashSet<_> = header.imports.iter().map(|own| document_of(own.iri)).collect();
        let defined_by = id(rdfs::IS_DEFINED_BY);
        let home = |&[subject, predicate, object]: &[TermId; 3]| match iri(subject)? {
            _ if predicate == defined_by => iri(object).map(document_of),
            // A document may well deactivate or relabel a shape of one that it imports.
            _ if predicate != rdf_type => None,
            term => term
                .rsplit_once(['#', '/'])
                .filter(|own| !own.1.is_empty() && !ontologies.contains_key(&subject))
                .map(|own| own.0),
        };
        let homes: HashSet<_> = triples().filter_map(home).collect();
        let names = |(&subject, own): (&TermId, &Ontology)| -> Vec<&'a str> {
            [subject].iter().chain(&own.versions).filter_map(|&id| iri(id)).collect()
        };
        let is_imported =
            |names: &[&str]| names.iter().any(|name| imported.contains(document_of(name)));
        let has_content = |own: &Ontology, names: &[&str]| {
            own.has_imports
                || !own.versions.is_empty()
                || names.iter().any(|name| homes.contains(document_of(name)))
        };
        let is_alone =
            ontologies.iter().filter(|own| own.1.is_declared && !is_imported(&names(*own))).count()
                == 1
                && triples().any(|triple| !ontologies.contains_key(&triple[0]));
        for (subject, own) in &ontologies {
            let names = names((subject, own));
            let is_own = own.is_declared && !is_imported(&names);
            let presence = match has_content(own, &names) {
                true if is_own => Presence::Certain,
                true => Presence::Likely,
                false if is_own && is_alone => Presence::Likely,
                false => continue,
            };
            header.names.extend(names.into_iter().map(|name| (name, presence)));
        }
        header
    }
}
