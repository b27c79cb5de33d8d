//! Shapes as the executors get them: their graph with all imports, document by document.

use crate::terms::{Key, OUR_LABEL, intern, push_key, scoped};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use shapefrag_graph::store::builder::Builder;
use shapefrag_graph::store::documents::{Document, Origin};
use shapefrag_graph::store::{HasStore, Store};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::Schema;
use shapefrag_validator::{Compiler, Graph, Loader, Monitor, Prefixes, Result, Shapes, Source};
use std::borrow::Cow;
use std::path::PathBuf;

/// The terms keep their ids, so that the shapes compile as they did.
#[derive(Serialize, Deserialize)]
pub struct Shipped {
    documents: Vec<ShippedDocument>,
    prefixes: Declarations,
    has_lines: bool,
    has_all_values: bool,
    skips_invalid: bool,
    version: String,
}

#[derive(Serialize, Deserialize)]
struct ShippedDocument {
    name: String,
    url: Option<String>,
    base: Option<String>,
    prefixes: Declarations,
    terms: Vec<Key>,
    /// Each with its line.
    triples: Vec<([u32; 3], u32)>,
}

#[derive(Serialize, Deserialize)]
pub struct Declarations(Vec<(String, String)>);

impl Declarations {
    fn of(prefixes: &Prefixes) -> Self {
        Self(prefixes.iter().map(|(name, iri)| (name.to_owned(), iri.to_owned())).collect())
    }

    fn prefixes(&self) -> Prefixes {
        let mut prefixes = Prefixes::new();
        self.0.iter().for_each(|(name, iri)| prefixes.declare(name, iri));
        prefixes
    }
}

impl Shipped {
    /// `data_files` are the canonical paths of the data, by number, as `loader` reads them.
    pub fn of(schema: &Schema, data_files: &[Option<PathBuf>], loader: &Loader) -> Result<Self> {
        let store = schema.graph.store();
        let shared = labels_in_data(store, data_files, loader)?;
        let label = |id: TermId, own: &str| -> Cow<'_, str> {
            shared.get(&id).cloned().unwrap_or_else(|| format!("{OUR_LABEL}shape-{own}")).into()
        };
        let key = |id: u32| {
            let mut key = Key::new();
            push_key(&mut key, &store.terms, TermId(id), &label);
            key
        };
        let (list, read) = (&store.documents.list, store.documents.triples_as_read());
        let mut documents: Vec<_> = (list.iter())
            .map(|own| ShippedDocument {
                name: own.name.clone(),
                url: own.url.clone(),
                base: own.base.clone(),
                prefixes: Declarations::of(&own.prefixes),
                terms: own.terms.clone().map(key).collect(),
                triples: Vec::new(),
            })
            .collect();
        let lines = store.documents.lines.as_deref().unwrap_or_default();
        for position in store.documents.picked().iter().flatten() {
            let index = list.partition_point(|own| own.triples.end <= position);
            let line = lines.get(position).copied().unwrap_or(0);
            if let Some(document) = documents.get_mut(index) {
                document.triples.push((read[position].map(|id| id.0), line));
            }
        }
        // Terms and triples that no document accounts for, as when their order was not kept.
        if let (Some(last), Some(known)) = (documents.last_mut(), list.last()) {
            last.terms.extend((known.terms.end..store.terms.count() as u32).map(key));
            let rest = store.all().take_while(|_| read.is_empty() || store.inferred.is_some());
            last.triples.extend(rest.map(|triple| (triple.map(|id| id.0), 0)));
        }
        Ok(Self {
            documents,
            prefixes: Declarations::of(&store.prefixes),
            has_lines: !read.is_empty(),
            has_all_values: schema.has_all_values,
            skips_invalid: schema.skips_invalid,
            version: schema.version.to_string(),
        })
    }

    pub fn compile(&self) -> Result<Shapes> {
        let compiler = Compiler::new()
            .with_all_values(self.has_all_values)
            .with_shacl_version(self.version.parse()?);
        compiler.with_skip_invalid(self.skips_invalid).compile(&self.graph()?)
    }

    fn graph(&self) -> Result<Graph> {
        let mut builder = Builder::default();
        builder.lines = self.has_lines.then(Vec::new);
        for own in &self.documents {
            own.terms.iter().for_each(|key| _ = intern(&mut builder.terms, key));
            builder.triples.extend(own.triples.iter().map(|(triple, _)| triple.map(TermId)));
            builder.lines.iter_mut().for_each(|all| all.extend(own.triples.iter().map(|t| t.1)));
            // With this origin, a blank node is that of the data which has its label.
            builder.end_document(Document {
                url: own.url.clone(),
                base: own.base.clone(),
                prefixes: own.prefixes.prefixes(),
                ..Document::new(&own.name, Origin::Terms)
            });
        }
        builder.prefixes = self.prefixes.prefixes();
        builder.finish(&Monitor::new())
    }
}

/// What the data calls the blank nodes of files that hold both shapes and data.
fn labels_in_data(
    shapes: &Store,
    data_files: &[Option<PathBuf>],
    loader: &Loader,
) -> Result<HashMap<TermId, String>> {
    let mut labels = HashMap::default();
    for document in &shapes.documents.list {
        let Origin::File(path) = document.origin.root() else { continue };
        let Some(file) = data_files.iter().position(|own| own.as_ref() == Some(path)) else {
            continue;
        };
        let alone = loader.load([Source::path(path)])?;
        let data = alone.store();
        for twin in data.documents.list.iter().filter(|own| own.origin == document.origin) {
            let label = |id| scoped(file, data.terms.text(id)).into_owned();
            labels.extend(shapes.blank_nodes(document).zip(data.blank_nodes(twin).map(label)));
        }
    }
    Ok(labels)
}
