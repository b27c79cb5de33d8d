//! Following `owl:imports`.

mod catalog;
mod headers;

pub(super) use catalog::CATALOG;

use super::intake::Intake;
use super::iri::resolved;
use super::resolver::{Resolver, document_of, is_web};
use super::{Loader, Source, folders};
use crate::limits::IMPORTS;
use crate::store::builder::Builder;
use crate::store::documents::Document;
use crate::store::{Graph, HasStore};
use crate::terms::Terms;
use crate::vocab::{self, owl};
use crate::wording::counted;
use crate::{Error, ErrorKind, Monitor, Result, Syntax, Warning};
use catalog::Catalogs;
use foldhash::{HashMap, HashSet};
use headers::{Header, Presence, View};
use oxrdf::NamedNodeRef;

/// The W3C vocabularies that need no importing.
const BUILT_IN: [&str; 5] =
    [owl::NAMESPACE, vocab::RDF, vocab::RDFS, vocab::XSD, "http://www.w3.org/ns/shacl#"];
/// A warning names so many imports.
const SHOWN: usize = 5;

/// `graph` with all that it imports, as far as `resolver` finds that, and the warnings of loading it.
///
/// The subjects of `ontology_property` are ontologies too. `advice` is for imports that are not found.
pub fn with_imports(
    graph: &Graph,
    resolver: &Resolver,
    ontology_property: NamedNodeRef<'static>,
    advice: &str,
    monitor: &Monitor,
) -> Result<(Graph, Vec<Warning>)> {
    let store = graph.store();
    if store.terms.find(owl::IMPORTS).is_none() {
        return Ok((graph.clone(), Vec::new()));
    }
    let loader =
        Loader::new().with_resolver(resolver.clone()).with_locations(true).with_monitor(monitor);
    let (mut intake, mut importer) =
        (Intake::new(&loader, [].iter()), Importer::new(Some(ontology_property)));
    let sources = importer.next(&View::of_store(store), &intake)?;
    if sources.is_empty() {
        return Ok((graph.clone(), importer.warning(advice).into_iter().collect()));
    }
    let mut builder = Builder::continuing(store);
    intake.read(sources, &mut builder)?;
    importer.complete(&mut intake, &mut builder)?;
    intake.finish(&mut builder);
    let mut warnings = std::mem::take(&mut builder.warnings);
    warnings.retain(|warning| !graph.warnings().contains(warning));
    warnings.extend(importer.warning(advice));
    Ok((builder.finish(monitor)?, warnings))
}

pub(super) struct Importer {
    ontology_property: Option<NamedNodeRef<'static>>,
    /// How many documents have been looked at.
    seen: usize,
    /// What those documents are, by IRI without its ending.
    present: HashMap<String, Presence>,
    /// The index of one of them for each file name.
    file_names: HashMap<String, usize>,
    tried: HashSet<String>,
    loaded: usize,
    unresolved: Vec<String>,
    catalogs: Catalogs,
    /// The ontologies in the files on offer, once they are needed.
    offered: Option<HashMap<String, Source>>,
}

impl Importer {
    pub fn new(ontology_property: Option<NamedNodeRef<'static>>) -> Self {
        let present =
            BUILT_IN.iter().map(|iri| (document_of(iri).to_owned(), Presence::Certain)).collect();
        let (file_names, tried, unresolved, catalogs) = Default::default();
        Self {
            ontology_property,
            seen: 0,
            present,
            file_names,
            tried,
            loaded: 0,
            unresolved,
            catalogs,
            offered: None,
        }
    }

    /// Reads imports into `builder` until there are no new ones.
    pub fn complete(&mut self, intake: &mut Intake, builder: &mut Builder) -> Result<()> {
        loop {
            let sources = self.next(&View::of_builder(builder), intake)?;
            if sources.is_empty() {
                return Ok(());
            }
            intake.read(sources, builder)?;
        }
    }

    /// What the documents that are new in `view` import.
    fn next(&mut self, view: &View<'_>, intake: &Intake) -> Result<Vec<Source>> {
        let mut wanted = Vec::new();
        for (index, document) in view.documents.iter().enumerate().skip(self.seen) {
            let Header { imports, names } = Header::of(view, document, self.ontology_property);
            for (name, presence) in
                names.into_iter().chain(document.url.as_deref().map(|url| (url, Presence::Certain)))
            {
                let known = self.present.entry(document_of(name).to_owned()).or_insert(presence);
                *known = presence.max(*known);
            }
            self.catalogs.note(document.url.as_deref().filter(|_| document.origin.is_file()));
            self.file_names.insert(file_name(&document.name).to_owned(), index);
            wanted.extend(imports.into_iter().map(|iri| (iri, index)));
        }
        self.seen = view.documents.len();
        let mut sources = Vec::new();
        for (iri, index) in wanted {
            if self.presence(iri) == Some(Presence::Certain)
                || !self.tried.insert(document_of(iri).to_owned())
            {
                continue;
            }
            let document = &view.documents[index];
            match self.find(iri, document, intake)? {
                Some(source) => sources.push(source),
                None if self.presence(iri).is_some() || self.is_given(iri, index) => {}
                None => match intake.loader.resolver.fetch(iri) {
                    Some(source) => sources.push(source?),
                    None => self.unresolved.push(iri.to_owned()),
                },
            }
            if self.loaded + sources.len() > IMPORTS {
                let message = format!("the documents pass the limit of {IMPORTS} imports");
                return Err(Error::new(ErrorKind::Limit, message));
            }
        }
        self.loaded += sources.len();
        folders::expand(sources, &mut Vec::new())
    }

    fn presence(&self, iri: &str) -> Option<Presence> {
        self.present.get(document_of(iri)).copied()
    }

    /// Where `document` can get `iri` without asking that IRI itself.
    fn find(&mut self, iri: &str, document: &Document, intake: &Intake) -> Result<Option<Source>> {
        let (resolver, is_file) = (&intake.loader.resolver, document.origin.is_file());
        // A base that the user gave does not move what lies beside the file.
        let beside = || {
            let folder = resolved(document.base.as_deref(), ".")?;
            let url =
                resolved(document.url.as_deref(), &format!("./{}", iri.strip_prefix(&folder)?))?;
            resolver.local(&url, is_file)
        };
        if let Some(source) =
            resolver.mapped(iri).or_else(|| resolver.local(iri, is_file)).or_else(beside)
        {
            return Ok(Some(source));
        }
        if is_file {
            let target = self.catalogs.find(iri, resolver)?;
            if let Some(source) = target
                .and_then(|own| resolver.local(&own, true).map(Ok).or_else(|| resolver.fetch(&own)))
            {
                return source.map(Some);
            }
        }
        let offered =
            self.offered.get_or_insert_with(|| declarations(intake, self.ontology_property));
        Ok(offered.get(document_of(iri)).cloned())
    }

    /// Whether `iri` plainly means a document that was read, other than the one at `importer`: it is
    /// a path on someone's machine that ends in that file's name, or that ontology's IRI in the
    /// other web scheme or with a file extension.
    fn is_given(&self, iri: &str, importer: usize) -> bool {
        let (scheme, rest) = iri.split_once(':').unwrap_or_default();
        if scheme == "file" || scheme.len() == 1 {
            let name = percent_encoding::percent_decode_str(file_name(iri)).decode_utf8_lossy();
            return self.file_names.get(&*name).is_some_and(|&index| index != importer);
        }
        let bare = rest
            .rsplit_once('.')
            .filter(|_| Syntax::from_path(rest).is_some())
            .map_or(rest, |own| own.0);
        let mut variants = ["http", "https"]
            .into_iter()
            .flat_map(|scheme| [rest, bare].map(|rest| format!("{scheme}:{rest}")));
        is_web(iri) && variants.any(|own| self.presence(&own) == Some(Presence::Certain))
    }

    /// That some imports were not found.
    pub fn warning(&self, advice: &str) -> Option<Warning> {
        let missing = self.unresolved.iter().filter(|iri| self.presence(iri).is_none());
        let missing: Vec<_> = missing.map(|iri| format!("<{iri}>")).collect();
        let shown = missing.get(..SHOWN).unwrap_or(&missing).join(", ");
        let (count, more) = (
            counted(missing.len(), "unresolved import"),
            if missing.len() > SHOWN { ", …" } else { "" },
        );
        let message = format!(
            "{count} (owl:imports {shown}{more}): {advice} or --map IRI=FILE, or pass --allow-network"
        );
        (!missing.is_empty()).then(|| Warning::new(message))
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The ontologies in the files on offer. A file that does not load declares none.
fn declarations(
    intake: &Intake,
    ontology_property: Option<NamedNodeRef<'_>>,
) -> HashMap<String, Source> {
    let mut found = HashMap::default();
    let files = intake
        .offered()
        .iter()
        .flat_map(|path| folders::expand(vec![Source::path(path)], &mut Vec::new()));
    for file in files.flatten() {
        let mut builder = Builder::default();
        if intake.read_apart(vec![file.clone()], &mut builder).is_ok() {
            let view = View::of_builder(&builder);
            let names = view
                .documents
                .iter()
                .flat_map(|own| Header::of(&view, own, ontology_property).names);
            for (name, _) in names {
                found.entry(document_of(name).to_owned()).or_insert_with(|| file.clone());
            }
        }
    }
    found
}
