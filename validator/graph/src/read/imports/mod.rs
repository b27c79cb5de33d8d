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
use crate::store::documents::{Document, Origin};
use crate::store::{Graph, HasStore};
use crate::terms::Terms;
use crate::terms::kind::KindId;
use crate::vocab::{self, owl};
use crate::wording::counted;
use crate::{Error, ErrorKind, Monitor, Result, Syntax, Warning};
use catalog::Catalogs;
use foldhash::{HashMap, HashSet};
use headers::{Header, Import, Presence, View};
use oxrdf::NamedNodeRef;

/// The W3C vocabularies that need no importing.
const BUILT_IN: [&str; 5] =
    [owl::NAMESPACE, vocab::RDF, vocab::RDFS, vocab::XSD, "http://www.w3.org/ns/shacl#"];
/// How many folders up a relative import is looked for under another base.
const CLIMBS: usize = 8;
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
    /// What those documents are, by IRI without its ending, and the index of the surest.
    present: HashMap<String, (Presence, usize)>,
    /// The documents that were read for an IRI.
    found: HashMap<String, Vec<Origin>>,
    /// The index of one of them for each file name.
    file_names: HashMap<String, usize>,
    tried: HashSet<String>,
    loaded: usize,
    /// Each IRI, and how a warning shows it.
    unresolved: Vec<(String, String)>,
    catalogs: Catalogs,
    /// The ontologies in the files on offer, once they are needed.
    offered: Option<HashMap<String, Source>>,
}

impl Importer {
    pub fn new(ontology_property: Option<NamedNodeRef<'static>>) -> Self {
        let (present, found, file_names, unresolved, catalogs) = Default::default();
        let tried = BUILT_IN.iter().map(|iri| document_of(iri).to_owned()).collect();
        Self {
            ontology_property,
            seen: 0,
            present,
            found,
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
                let known =
                    self.present.entry(document_of(name).to_owned()).or_insert((presence, index));
                if presence > known.0 {
                    *known = (presence, index);
                }
            }
            self.catalogs.note(document.url.as_deref().filter(|_| document.origin.is_file()));
            self.file_names.insert(file_name(&document.name).to_owned(), index);
            wanted.extend(imports.into_iter().map(|import| (import, index)));
        }
        self.seen = view.documents.len();
        let mut sources = Vec::new();
        for (import @ Import { iri, .. }, index) in wanted {
            let is_certain = self.presence(iri).is_some_and(|own| own.0 == Presence::Certain);
            if is_certain || !self.tried.insert(document_of(iri).to_owned()) {
                continue;
            }
            let resolver = &intake.loader.resolver;
            let source = match self.find(import, &view.documents[index], intake)? {
                Some(source) => source,
                None if let Some(given) = self.given(iri, view.documents, index) => {
                    self.found.insert(
                        document_of(iri).to_owned(),
                        vec![view.documents[given].origin.clone()],
                    );
                    continue;
                }
                None if let Some(source) = resolver.fetch(iri) => source?,
                None => {
                    let target = self.catalogs.find(iri, resolver)?;
                    let catalog = target
                        .map(|url| format!(", which a catalog puts at <{url}>"))
                        .unwrap_or_default();
                    self.unresolved.push((iri.to_owned(), format!("<{iri}>{catalog}")));
                    continue;
                }
            };
            let files = folders::expand(vec![source], &mut Vec::new())?;
            self.found
                .insert(document_of(iri).to_owned(), files.iter().map(Source::origin).collect());
            sources.extend(files);
            if self.loaded + sources.len() > IMPORTS {
                let message = format!("the documents pass the limit of {IMPORTS} imports");
                return Err(Error::new(ErrorKind::Limit, message));
            }
        }
        self.loaded += sources.len();
        Ok(sources)
    }

    /// The indexes of the `documents` that an import of `iri` stands for.
    pub fn documents_of(&self, iri: &str, documents: &[Document]) -> Vec<usize> {
        let Some(origins) = self.found.get(document_of(iri)) else {
            return self.presence(iri).map(|own| own.1).into_iter().collect();
        };
        let is_found = |own: &Origin| origins.contains(own) || origins.contains(own.root());
        (0..documents.len()).filter(|&index| is_found(&documents[index].origin)).collect()
    }

    fn presence(&self, iri: &str) -> Option<(Presence, usize)> {
        self.present.get(document_of(iri)).copied()
    }

    /// Where `document` can get `iri` without asking that IRI itself.
    fn find(
        &mut self,
        Import { iri, importer }: Import<'_>,
        document: &Document,
        intake: &Intake,
    ) -> Result<Option<Source>> {
        let (resolver, is_file) = (&intake.loader.resolver, document.origin.is_file());
        // A base that the user gave, or that the file declares, does not move what lies beside it.
        let beside = || {
            let climbs = (0..CLIMBS).map(|levels| (document.base.as_deref(), "../".repeat(levels)));
            climbs.chain([(importer, String::new())]).find_map(|(base, up)| {
                let rest = iri.strip_prefix(&resolved(base, &format!("./{up}"))?)?;
                resolver
                    .local(&resolved(document.url.as_deref(), &format!("./{up}{rest}"))?, is_file)
            })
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

    /// The one of the `documents` that `iri` plainly means, other than that at `importer`. It may be a
    /// path on another machine that ends in that file's name, or that ontology's IRI in the other web
    /// scheme or with a file extension.
    fn given(&self, iri: &str, documents: &[Document], importer: usize) -> Option<usize> {
        let (scheme, rest) = iri.split_once(':').unwrap_or_default();
        let own_folders = documents[importer]
            .url
            .as_deref()
            .or(documents[importer].base.as_deref())
            .unwrap_or_default()
            .split('/');
        // `file:`, two empty parts, and at most one folder, such as `home`.
        let is_foreign = iri.split('/').zip(own_folders).take_while(|(a, b)| a == b).count() <= 4;
        if let Some((_, index)) = self.presence(iri) {
            return Some(index);
        } else if scheme == "file" && is_foreign || scheme.len() == 1 {
            let name = percent_encoding::percent_decode_str(file_name(iri)).decode_utf8_lossy();
            return self.file_names.get(&*name).copied().filter(|&index| index != importer);
        }
        let bare = rest
            .rsplit_once('.')
            .filter(|_| Syntax::from_path(rest).is_some())
            .map_or(rest, |own| own.0);
        let variants = ["http", "https"]
            .into_iter()
            .flat_map(|scheme| [rest, bare].map(|rest| format!("{scheme}:{rest}")));
        variants
            .filter(|_| is_web(iri))
            .find_map(|own| Some(self.presence(&own)?.1))
            .filter(|&index| index != importer)
    }

    /// Counts an import as found if a graph that was picked has its name.
    pub fn accept_named_graphs(&mut self, builder: &Builder) {
        let named = &builder.named_graphs;
        let graphs: HashSet<_> = named.graphs_of(&builder.picked()).collect();
        let graph =
            |iri: &str| named.named_by(&builder.terms, builder.terms.find_text(KindId::IRI, iri)?);
        self.unresolved.retain(|own| !graph(&own.0).is_some_and(|own| graphs.contains(&own)));
    }

    /// That some imports were not found.
    pub fn warning(&self, advice: &str) -> Option<Warning> {
        let missing = self.unresolved.iter().filter(|own| self.presence(&own.0).is_none());
        let missing: Vec<_> = missing.map(|own| &*own.1).collect();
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
