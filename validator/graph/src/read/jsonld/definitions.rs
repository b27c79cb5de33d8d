//! The terms of one local context: section 4.2 of the JSON-LD 1.1 API.

use super::context::{Context, Definition, Keyword, Keywords, Scoped, looks_like_keyword, new_id};
use crate::chars::has_scheme;
use crate::limits::{CONTEXT_BYTES, EXPRESSION_DEPTH};
use foldhash::HashMap;
use serde_json::{Map, Value};
use std::sync::Arc;

type Outcome<T = ()> = Result<T, String>;

pub struct Definer<'a> {
    pub context: &'a mut Context,
    pub local: &'a Map<String, Value>,
    pub url: Option<&'a Arc<str>>,
    pub protects: bool,
    pub overrides_protected: bool,
    /// Whether each term that was begun is finished.
    pub defined: HashMap<&'a str, bool>,
    pub depth: usize,
    /// The size of the IRIs so far.
    pub bytes: usize,
}

const ENTRIES: [&str; 11] = [
    "@container",
    "@context",
    "@direction",
    "@id",
    "@index",
    "@language",
    "@nest",
    "@prefix",
    "@protected",
    "@reverse",
    "@type",
];

impl<'a> Definer<'a> {
    /// Defines `term`, if the local context has it, and first the terms that it uses.
    pub fn define(&mut self, term: &str) -> Outcome {
        let Some((term, value)) = self.local.get_key_value(term) else { return Ok(()) };
        match self.defined.insert(term, false) {
            Some(true) => {}
            Some(false) => return Err(format!("the term \"{term}\" is defined by way of itself")),
            None if self.depth == EXPRESSION_DEPTH => {
                return Err(format!(
                    "terms are defined by way of one another past the limit of {EXPRESSION_DEPTH}"
                ));
            }
            None => {
                self.depth += 1;
                self.replace(term, value).map_err(|cause| {
                    match cause.starts_with("the term \"") {
                        true => cause,
                        false => format!("the term \"{term}\" {cause}"),
                    }
                })?;
                self.depth -= 1;
            }
        }
        self.defined.insert(term, true);
        Ok(())
    }

    fn replace(&mut self, term: &'a str, value: &'a Value) -> Outcome {
        let is_setting = |(key, value): (&String, &Value)| {
            key == "@protected" || key == "@container" && value == "@set"
        };
        match value.as_object() {
            _ if term.is_empty() => return Err("is empty".into()),
            Some(entries)
                if term == "@type" && !entries.is_empty() && entries.iter().all(is_setting) => {}
            _ if Keyword::named(term).is_some() => {
                return Err("is a keyword, and cannot be defined".into());
            }
            _ if looks_like_keyword(term) => return Ok(()),
            _ => {}
        }
        let previous = self.context.term(term).cloned();
        self.context.terms.insert(term.to_owned(), None);
        let mut definition = self.definition(term, value)?.map(Arc::new);
        if let Some(previous) = previous.filter(|own| own.is_protected) {
            self.context.protected_terms -= 1;
            if !self.overrides_protected {
                if definition.is_none_or(|own| {
                    Definition { is_protected: true, ..(*own).clone() } != *previous
                }) {
                    return Err("is protected, and cannot be defined anew".into());
                }
                definition = Some(previous);
            }
        }
        if let Some(own) = &definition {
            self.context.protected_terms += usize::from(own.is_protected);
            self.context.has_scoped |= own.scoped.is_some();
        }
        self.context.terms.insert(term.to_owned(), definition);
        Ok(())
    }

    /// `None` for one that maps to a keyword of the future.
    fn definition(&mut self, term: &'a str, value: &'a Value) -> Outcome<Option<Definition>> {
        let entries = match value {
            Value::Null | Value::String(_) => None,
            Value::Object(entries) => Some(entries),
            _ => return Err("must be defined by a string, an object or null".into()),
        };
        if let Some(key) =
            entries.and_then(|entries| entries.keys().find(|key| !ENTRIES.contains(&key.as_str())))
        {
            return Err(format!("has the unknown entry \"{key}\""));
        }
        let get =
            |key: &str| entries.map_or((key == "@id").then_some(value), |entries| entries.get(key));
        let text = |key: &str| {
            get(key)
                .map(|own| own.as_str().ok_or(format!("needs a string as its {key}")))
                .transpose()
        };
        let flag = |key: &str| {
            get(key)
                .map(|own| own.as_bool().ok_or(format!("needs true or false as its {key}")))
                .transpose()
        };
        let mut own = Definition {
            is_protected: flag("@protected")?.unwrap_or(self.protects),
            ..Definition::default()
        };
        if let Some(name) = text("@type")? {
            let is_coercion = |iri: &String| {
                ["@id", "@json", "@none", "@vocab"].contains(&&**iri) || has_scheme(iri)
            };
            own.coercion =
                Some(self.expand(name)?.filter(is_coercion).ok_or("has a @type that is no IRI")?);
        }
        own.container = get("@container").map_or(Ok(Keywords::default()), container)?;
        own.is_reverse = get("@reverse").is_some();
        if own.is_reverse
            && (get("@id").or(get("@nest")).is_some()
                || !own.container.has_only([Keyword::Set, Keyword::Index]))
        {
            return Err("is a @reverse, which takes no @id or @nest, and only @set or @index as its @container".into());
        }
        let key = if own.is_reverse { "@reverse" } else { "@id" };
        let target = if get("@id") == Some(&Value::Null) { None } else { Some(text(key)?) };
        own.iri = match target {
            None => None,
            Some(Some(id)) if looks_like_keyword(id) && Keyword::named(id).is_none() => {
                return Ok(None);
            }
            Some(Some(id)) if id != term || own.is_reverse => {
                let iri = self.mapped(term, id, own.is_reverse)?;
                let ends_well =
                    iri.ends_with([':', '/', '?', '#', '[', ']', '@']) || iri.starts_with("_:");
                own.is_prefix = entries.is_none() && !term.contains([':', '/']) && ends_well;
                Some(iri)
            }
            Some(_) => Some(self.implied(term)?),
        };
        if own.container.has(Keyword::Type)
            && !matches!(&**own.coercion.get_or_insert("@id".into()), "@id" | "@vocab")
        {
            return Err("is a map of types, whose @type is @id or @vocab".into());
        }
        if let Some(index) = text("@index")? {
            if !own.container.has(Keyword::Index)
                || !self.expand(index)?.is_some_and(|iri| has_scheme(&iri))
            {
                return Err(
                    "has an @index, which must be a property and needs an @index container".into(),
                );
            }
            own.index = Some(index.to_owned());
        }
        own.scoped = get("@context").map(|value| Scoped {
            id: new_id(),
            value: value.clone(),
            url: self.url.cloned(),
        });
        if get("@type").is_none() {
            let is_null = get("@language") == Some(&Value::Null);
            own.language = if is_null { Some("") } else { text("@language")? }.map(str::to_owned);
            own.direction = get("@direction").cloned();
            if !own.direction.as_ref().is_none_or(is_direction) {
                return Err("needs \"ltr\", \"rtl\" or null as its @direction".into());
            }
        }
        own.nest = text("@nest")?.map(str::to_owned);
        if own.nest.as_deref().and_then(Keyword::named).is_some_and(|own| own != Keyword::Nest) {
            return Err("has a keyword as its @nest".into());
        }
        if let Some(is_prefix) = flag("@prefix")? {
            if term.contains([':', '/'])
                || is_prefix && own.iri.as_deref().and_then(Keyword::named).is_some()
            {
                return Err("cannot be a @prefix".into());
            }
            own.is_prefix = is_prefix;
        }
        Ok(Some(own))
    }

    /// The IRI of a term that is mapped to `id`.
    fn mapped(&mut self, term: &'a str, id: &str, is_reverse: bool) -> Outcome<String> {
        let is_alias = |iri: &str| {
            !is_reverse && Keyword::named(iri).is_some_and(|own| own != Keyword::Context)
        };
        let iri = self
            .expand(id)?
            .filter(|iri| has_scheme(iri) || iri.starts_with("_:") || is_alias(iri));
        let iri = iri.ok_or_else(|| format!("is mapped to \"{id}\", which is no IRI"))?;
        let is_iri_itself =
            term.find(':').is_some_and(|at| at > 0 && at < term.len() - 1) || term.contains('/');
        if is_iri_itself && !is_reverse {
            self.defined.insert(term, true);
            if self.expand(term)?.as_ref() != Some(&iri) {
                return Err("looks like an IRI, and is mapped to another".into());
            }
        }
        Ok(iri)
    }

    /// The IRI of a term whose definition gives none.
    fn implied(&mut self, term: &str) -> Outcome<String> {
        let iri = match term.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            Some((prefix, suffix)) => {
                self.define(prefix)?;
                let namespace = self.context.term(prefix).and_then(|own| own.iri.as_deref());
                namespace
                    .filter(|_| !suffix.starts_with("//"))
                    .map_or(term.to_owned(), |iri| [iri, suffix].concat())
            }
            None if term == "@type" => term.to_owned(),
            None => [
                self.context.vocab.as_deref().ok_or("has no @id, and the context has no @vocab")?,
                term,
            ]
            .concat(),
        };
        self.count(&iri).map(|()| iri)
    }

    fn expand(&mut self, value: &str) -> Outcome<Option<String>> {
        if !looks_like_keyword(value) {
            self.define(value)?;
            let prefix = value
                .split_once(':')
                .filter(|&(prefix, rest)| prefix != "_" && !rest.starts_with("//"));
            prefix.map_or(Ok(()), |(prefix, _)| self.define(prefix))?;
        }
        let iri = self.context.expand(value).map(String::from);
        iri.as_deref().map_or(Ok(()), |iri| self.count(iri)).map(|()| iri)
    }

    /// Many short terms can share one long prefix.
    fn count(&mut self, iri: &str) -> Outcome {
        self.bytes += iri.len();
        if self.bytes > CONTEXT_BYTES {
            return Err(format!(
                "takes the context's IRIs past the limit of {} bytes",
                CONTEXT_BYTES
            ));
        }
        Ok(())
    }
}

pub fn is_direction(value: &Value) -> bool {
    value.is_null() || value == "ltr" || value == "rtl"
}

fn container(value: &Value) -> Outcome<Keywords> {
    use Keyword::{Graph, Id, Index, Language, List, Set, Type};
    let names = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let add = |set: Keywords, name: &Value| Some(set.and(Keyword::named(name.as_str()?)?));
    let set = if value.is_null() {
        Some(Keywords::default())
    } else {
        names.iter().try_fold(Keywords::default(), add)
    };
    let is_allowed = |set: &Keywords| {
        set.has_only([List])
            || [Id, Index].iter().any(|&own| set.has_only([Graph, Set, own]))
            || [Language, Type].iter().any(|&own| set.has_only([Set, own]))
    };
    set.filter(is_allowed).ok_or_else(|| format!("cannot have {value} as its @container"))
}
