//! Applying local contexts, each once for all documents: section 4.1 of the JSON-LD 1.1 API.

use super::context::{Base, Context, Scoped};
use super::definitions::{Definer, is_direction};
use crate::chars::has_scheme;
use crate::limits::{CONTEXT_BYTES, CONTEXTS};
use crate::read::fault::Fault;
use crate::read::intake::Reading;
use crate::read::iri::resolved;
use crate::read::misfits;
use crate::threads::{lock, with_stack};
use crate::{Error, ErrorKind, Location, Result, Warning};
use foldhash::HashMap;
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// The contexts of all documents that are loaded together.
#[derive(Default)]
pub struct Contexts {
    pub initial: Arc<Context>,
    cache: Mutex<Cache>,
    remote: Mutex<BTreeMap<Request, Result<Arc<Remote>>>>,
}

/// A URL, and whether a file of this machine asks for it.
type Request = (String, bool);

#[derive(Default)]
struct Cache {
    /// With the document, if the outcome depends on that.
    contexts: HashMap<(Application, Option<String>), Arc<Context>>,
    bytes: usize,
}

struct Remote {
    context: Value,
    /// Where it came from in the end.
    url: Arc<str>,
    warning: Option<Warning>,
}

/// A local context on an active one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Application {
    pub active: u64,
    pub local: Local,
    pub reach: Reach,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Local {
    Text(Arc<str>),
    Url(Arc<str>),
    Scoped(u64),
}

/// How a context comes to be applied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    Plain,
    /// That of a property may change protected terms.
    Property,
    /// That of a type does not hold for nested nodes.
    Type,
}

impl Contexts {
    pub fn warnings(&self) -> Vec<Warning> {
        let remote = lock(&self.remote);
        let mut warnings: Vec<_> =
            remote.values().flatten().filter_map(|own| own.warning.clone()).collect();
        warnings.dedup();
        warnings
    }
}

/// One application of a context of a document, with all that it leads to.
pub struct Processor<'a> {
    reading: &'a Reading<'a>,
    /// Whether the outcome depends on where the document is.
    uses_document: bool,
    /// The remote contexts that are open, and how many contexts there have been.
    open: Vec<Arc<str>>,
    count: usize,
    bytes: usize,
}

fn fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

impl<'a> Processor<'a> {
    pub fn new(reading: &'a Reading<'a>) -> Self {
        Self { reading, uses_document: false, open: Vec::new(), count: 0, bytes: 0 }
    }

    /// Applies the JSON `text` of a context in the document.
    pub fn apply_text(&mut self, active: &Arc<Context>, text: Arc<str>) -> Result<Arc<Context>> {
        self.cached(active, Local::Text(text.clone()), Reach::Plain, |this| {
            let local = serde_json::from_str(&text)
                .map_err(|cause| fault(format!("in this context: {cause}")))?;
            this.bytes += text.len();
            this.apply(active, &local, None, Reach::Plain)
        })
    }

    pub fn apply_scoped(
        &mut self,
        active: &Arc<Context>,
        scoped: &Scoped,
        reach: Reach,
    ) -> Result<Arc<Context>> {
        self.cached(active, Local::Scoped(scoped.id), reach, |this| {
            this.apply(active, &scoped.value, scoped.url.as_ref(), reach)
        })
    }

    fn cached(
        &mut self,
        active: &Arc<Context>,
        local: Local,
        reach: Reach,
        make: impl FnOnce(&mut Self) -> Result<Arc<Context>>,
    ) -> Result<Arc<Context>> {
        let (Reading { intake, url, base, .. }, first_bytes) = (self.reading, self.bytes);
        let document = || Some(format!("{url:?} {base:?}"));
        let mut key = (Application { active: active.id, local, reach }, None);
        if let Some(known) = lock(&intake.contexts.cache).contexts.get(&key) {
            return Ok(known.clone());
        }
        key.1 = document();
        if let Some(known) = lock(&intake.contexts.cache).contexts.get(&key) {
            self.uses_document = true;
            return Ok(known.clone());
        }
        let used_before = std::mem::take(&mut self.uses_document);
        let context = make(self)?;
        key.1.take_if(|_| !self.uses_document);
        self.uses_document |= used_before;
        let mut cache = lock(&intake.contexts.cache);
        cache.bytes += self.bytes - first_bytes + size_of::<Context>();
        if cache.bytes > CONTEXT_BYTES {
            *cache = Cache::default();
        }
        Ok(cache.contexts.entry(key).or_insert(context).clone())
    }

    /// `url` is that of the remote context that `local` stands in.
    fn apply(
        &mut self,
        active: &Arc<Context>,
        local: &Value,
        url: Option<&Arc<str>>,
        reach: Reach,
    ) -> Result<Arc<Context>> {
        self.reading.loader.monitor.check()?;
        let propagates =
            local.get("@propagate").and_then(Value::as_bool).unwrap_or(reach != Reach::Type);
        let previous = active.previous.clone().or_else(|| (!propagates).then(|| active.clone()));
        let mut result = active.clone();
        for item in local.as_array().map_or(std::slice::from_ref(local), Vec::as_slice) {
            result = match item {
                Value::Null if reach != Reach::Property && result.protected_terms > 0 => {
                    return Err(fault("a context with protected terms cannot be set to null"));
                }
                Value::Null => self.reading.intake.contexts.initial.clone(),
                Value::String(reference) => self.apply_remote(&result, reference, url, reach)?,
                Value::Object(entries) => self.apply_entries(&result, entries, url, reach)?,
                _ => return Err(fault("a context is an object, a URL or null")),
            };
        }
        if !propagates {
            let mut own = Context::on(&result);
            own.previous = previous;
            result = Arc::new(own);
        }
        Ok(result)
    }

    fn apply_remote(
        &mut self,
        active: &Arc<Context>,
        reference: &str,
        url: Option<&Arc<str>>,
        reach: Reach,
    ) -> Result<Arc<Context>> {
        let remote = self.load(reference, url)?;
        let reach = if reach == Reach::Type { Reach::Plain } else { reach };
        self.count += 1;
        if self.open.contains(&remote.url) {
            return Err(fault(format!("the context <{}> includes itself", remote.url)));
        } else if self.count > CONTEXTS {
            let message = format!("a context passes the limit of {CONTEXTS} remote contexts");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.open.push(remote.url.clone());
        let outcome = self.cached(active, Local::Url(remote.url.clone()), reach, |this| {
            with_stack(|| this.apply(active, &remote.context, Some(&remote.url), reach))
        });
        self.open.pop();
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Syntax
                if error.location().is_none() && !error.message().starts_with("in <") =>
            {
                fault(format!("in <{}>: {}", remote.url, error.message()))
            }
            _ => error,
        })
    }

    fn load(&mut self, reference: &str, from: Option<&Arc<str>>) -> Result<Arc<Remote>> {
        let Reading { intake, loader, base, url: own_url, is_file, .. } = *self.reading;
        let is_asked_by_file = is_file && from.is_none_or(|url| url.starts_with("file:"));
        let mut url =
            resolved(from.map(|url| &**url).or(base), reference).unwrap_or(reference.to_owned());
        if from.is_none() && !has_scheme(reference) {
            self.uses_document = true;
            // A base that the user gave does not move what lies beside the file.
            let beside = resolved(own_url, reference)
                .filter(|own| *own != url && loader.resolver.mapped(&url).is_none());
            url = beside.filter(|own| loader.resolver.local(own, is_file).is_some()).unwrap_or(url);
        }
        self.uses_document |= url.starts_with("file:");
        let mut known = lock(&intake.contexts.remote);
        let key = (url.clone(), is_asked_by_file && url.starts_with("file:"));
        let fetch = || {
            let found = loader.resolver.context(&url, is_asked_by_file)?;
            let context = context_in(&found.bytes, &found.name)?;
            Ok(Arc::new(Remote { context, url: found.url.into(), warning: found.warning }))
        };
        known.entry(key).or_insert_with(fetch).clone()
    }

    fn apply_entries(
        &mut self,
        active: &Arc<Context>,
        entries: &Map<String, Value>,
        url: Option<&Arc<str>>,
        reach: Reach,
    ) -> Result<Arc<Context>> {
        let merged =
            entries.get("@import").map(|import| self.imported(import, entries, url)).transpose()?;
        let local = merged.as_ref().unwrap_or(entries);
        let mut context = Context::on(active);
        self.settings(&mut context, local)?;
        let mut definer = Definer {
            context: &mut context,
            local,
            url,
            protects: local.get("@protected") == Some(&Value::Bool(true)),
            overrides_protected: reach == Reach::Property,
            defined: HashMap::default(),
            depth: 0,
            bytes: self.bytes,
        };
        let terms = || local.keys().filter(|key| !SETTINGS.contains(&key.as_str()));
        terms().try_for_each(|term| definer.define(term)).map_err(fault)?;
        self.bytes = definer.bytes;
        let context = Arc::new(context);
        // A fault shows now, even if the term is never used. Remote contexts wait until they are.
        for (term, definition) in terms().filter_map(|term| Some((term, context.term(term)?))) {
            if let Some(scoped) = definition.scoped.as_ref().filter(|own| !names_remote(&own.value))
            {
                self.apply(&context, &scoped.value, scoped.url.as_ref(), Reach::Property).map_err(
                    |error| {
                        Error::new(
                            error.kind(),
                            format!("in the context of \"{term}\": {}", error.message()),
                        )
                    },
                )?;
            }
        }
        Ok(context)
    }

    /// `entries`, on those of the context that they import.
    fn imported(
        &mut self,
        import: &Value,
        entries: &Map<String, Value>,
        url: Option<&Arc<str>>,
    ) -> Result<Map<String, Value>> {
        let remote =
            self.load(import.as_str().ok_or_else(|| fault("@import needs a URL"))?, url)?;
        let imported = remote.context.as_object().filter(|own| !own.contains_key("@import"));
        let unfit = || {
            fault(format!("<{}> must be one object without an @import, to be imported", remote.url))
        };
        Ok(imported.ok_or_else(unfit)?.clone().into_iter().chain(entries.clone()).collect())
    }

    /// Takes in the entries that are no terms.
    fn settings(&mut self, context: &mut Context, local: &Map<String, Value>) -> Result<()> {
        for (key, value) in SETTINGS.into_iter().filter_map(|key| Some((key, local.get(key)?))) {
            match (key, value) {
                ("@base", _) if !self.open.is_empty() => {}
                ("@base", Value::Null) => context.base = Base::Null,
                ("@base", Value::String(iri)) => {
                    context.base = Base::Iri(self.absolute(context, iri)?.into())
                }
                ("@vocab", Value::Null) => context.vocab = None,
                ("@vocab", Value::String(text))
                    if let Some(iri) = context.expand(text).map(String::from) =>
                {
                    let iri =
                        if iri.starts_with("_:") { iri } else { self.absolute(context, &iri)? };
                    self.bytes += iri.len();
                    context.vocab = Some(iri.into());
                }
                ("@language", Value::Null | Value::String(_)) => {
                    context.language = value.as_str().map(Into::into)
                }
                ("@direction", _) if is_direction(value) => {}
                ("@version", _) if value.as_f64() == Some(1.1) => {}
                ("@propagate" | "@protected", Value::Bool(_)) | ("@import", _) => {}
                _ => {
                    return Err(fault(format!(
                        "a context cannot have {:.80} as its {key}",
                        value.to_string()
                    )));
                }
            }
        }
        Ok(())
    }

    fn absolute(&mut self, context: &Context, iri: &str) -> Result<String> {
        self.uses_document |= matches!(context.base, Base::Document) && !has_scheme(iri);
        resolved(context.base.or(self.reading.base), iri)
            .ok_or_else(|| fault(Fault::relative(0..0, iri).message))
    }
}

/// In the order in which they are applied.
const SETTINGS: [&str; 8] = [
    "@version",
    "@import",
    "@base",
    "@vocab",
    "@language",
    "@direction",
    "@propagate",
    "@protected",
];

fn names_remote(local: &Value) -> bool {
    match local {
        Value::Array(items) => items.iter().any(names_remote),
        _ => local.is_string() || local.get("@import").is_some(),
    }
}

/// The value of `@context` in a document that messages call `name`.
fn context_in(bytes: &[u8], name: &str) -> Result<Value> {
    let whole = |message: String| fault(message).at(Location::in_file(name));
    let mut document: Value = serde_json::from_slice(bytes).map_err(|cause| {
        whole(
            misfits::by_head(bytes).unwrap_or_else(|| format!("this context is not JSON: {cause}")),
        )
    })?;
    document
        .get_mut("@context")
        .map(Value::take)
        .ok_or_else(|| whole("a remote context is an object with a @context".into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::intake::Intake;
    use crate::read::{Loader, Source};
    use crate::store::builder::Builder;

    #[test]
    fn a_context_that_every_node_and_file_repeats_is_processed_once() {
        let terms: String = (0..200).map(|n| format!(r#""t{n}": "urn:t{n}", "#)).collect();
        let node = format!(r#"{{"@context": {{{terms}"name": "urn:name"}}, "name": "x"}}"#);
        let processed_bytes = |files: usize, nodes: usize| {
            let text = format!("[{}]", vec![&*node; nodes].join(",\n"));
            let file = |n| Source::bytes(format!("{n}.jsonld"), text.clone());
            let sources: Vec<_> = (0..files).map(file).collect();
            let (mut intake, mut builder) =
                (Intake::new(&Loader::new(), sources.iter()), Builder::default());
            // One by one, since two threads that meet a new context at once both process it.
            sources.into_iter().for_each(|own| intake.read(vec![own], &mut builder).unwrap());
            assert_eq!(builder.triples.len(), files * nodes);
            lock(&intake.contexts.cache).bytes
        };
        assert!(processed_bytes(1, 1) > terms.len());
        assert_eq!(processed_bytes(3, 500), processed_bytes(1, 1));
    }
}
