//! What keys and types mean, and which context holds in an object.

use super::{Expander, Place};
use crate::Result;
use crate::chars::{are_same, has_scheme};
use crate::limits::TERM_BYTES;
use crate::read::fault::Fault;
use crate::read::jsonld::context::{Context, Definition, Keyword, Keywords, Scoped};
use crate::read::jsonld::contexts::{Application, Local, Processor, Reach};
use crate::read::jsonld::json::{Json, Kind};
use crate::read::remarks::Loss;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::threads::with_stack;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

/// A chunk remembers at most so many applications of contexts.
const APPLIED: usize = 1024;

/// What a key, a type or another word of the vocabulary means in one context.
pub struct Key {
    pub context: u64,
    pub text: Box<str>,
    hash: u64,
    pub meaning: Meaning,
    pub definition: Option<Arc<Definition>>,
    pub container: Keywords,
    pub coercion: Coercion,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Keyword(Keyword),
    Iri(TermId),
    Blank(TermId),
    /// The context does not map it.
    Relative,
    /// The context says to leave it out.
    Null,
    /// It is no keyword, though it looks like one.
    Reserved,
}

/// What a key makes of its values.
#[derive(Clone, Copy, PartialEq)]
pub enum Coercion {
    /// Strings are of this kind.
    Plain(KindId),
    /// `None` for a datatype that no literal can have without a language tag.
    Typed(Option<KindId>),
    Id,
    Vocab,
    Json,
}

impl Key {
    #[inline]
    pub fn is(&self, keyword: Keyword) -> bool {
        self.meaning == Meaning::Keyword(keyword)
    }

    #[inline]
    pub fn scoped(&self) -> Option<&Scoped> {
        self.definition.as_ref()?.scoped.as_ref()
    }
}

/// A key that means something, and its value.
#[derive(Clone)]
pub struct Entry {
    pub key: Rc<Key>,
    pub value: u32,
    /// The context of the `@nest` that it stands in, if that has one.
    pub context: Option<Arc<Context>>,
}

impl Expander<'_> {
    #[inline]
    pub(super) fn key(&mut self, context: &Context, text: &str) -> Result<Rc<Key>> {
        let hash = self.hasher.hash_one((context.id, text));
        match self.keys.find(hash, |own| {
            own.context == context.id && are_same(own.text.as_bytes(), text.as_bytes())
        }) {
            Some(known) => Ok(known.clone()),
            None => self.new_key(context, text, hash),
        }
    }

    #[cold]
    fn new_key(&mut self, context: &Context, text: &str, hash: u64) -> Result<Rc<Key>> {
        let definition = context.term(text).cloned();
        let meaning = match context.expand(text).as_deref() {
            None if definition.is_some() => Meaning::Null,
            None => Meaning::Reserved,
            Some(iri) if iri.len() > TERM_BYTES => {
                return Err(self.error(Fault::term_size(self.origin.at)));
            }
            Some(iri) if let Some(keyword) = Keyword::named(iri) => Meaning::Keyword(keyword),
            Some(iri) if let Some(label) = iri.strip_prefix("_:") => {
                Meaning::Blank(self.batch.blank(label))
            }
            Some(iri) if has_scheme(iri) => Meaning::Iri(self.batch.intern(KindId::IRI, iri)),
            Some(_) => Meaning::Relative,
        };
        let coercion = match definition.as_ref().and_then(|own| own.coercion.as_deref()) {
            Some("@id") => Coercion::Id,
            Some("@vocab") => Coercion::Vocab,
            Some("@json") => Coercion::Json,
            Some("@none") | None => {
                let own = definition.as_ref().and_then(|own| own.language.as_deref());
                Coercion::Plain(
                    self.batch
                        .tagged(own.or(context.language.as_deref()).unwrap_or_default(), None),
                )
            }
            Some(datatype) => Coercion::Typed(self.batch.typed(datatype)),
        };
        let container = definition.as_ref().map(|own| own.container).unwrap_or_default();
        let key = Rc::new(Key {
            context: context.id,
            text: text.into(),
            hash,
            meaning,
            definition,
            container,
            coercion,
        });
        self.keys.insert_unique(hash, key.clone(), |own| own.hash);
        self.reading.check(self.batch).map(|()| key)
    }

    /// The keywords of an object, and how many other keys it has.
    pub(super) fn outline(
        &mut self,
        context: &Context,
        json: Json<'_>,
    ) -> Result<(Keywords, usize)> {
        let (mut keywords, mut others) = (Keywords::default(), 0);
        for (key, _) in json.entries().filter(|_| json.kind() == Kind::Object) {
            match self.key(context, key)?.meaning {
                Meaning::Keyword(keyword) => keywords = keywords.and(keyword),
                _ => others += 1,
            }
        }
        Ok((keywords, others))
    }

    /// Puts the entries of `json`, and of what it nests, on the stack.
    pub(super) fn gather(
        &mut self,
        context: &Arc<Context>,
        json: Json<'_>,
        of_nest: Option<&Arc<Context>>,
        keywords: &mut Keywords,
    ) -> Result<()> {
        for (text, value) in json.entries() {
            let key = self.key(context, text)?;
            match key.meaning {
                Meaning::Iri(_) => {}
                Meaning::Keyword(Keyword::Context) | Meaning::Null => continue,
                Meaning::Keyword(Keyword::Nest) => {
                    let scoped = key
                        .scoped()
                        .map(|own| self.scoped(context, own, Reach::Property, value))
                        .transpose()?;
                    let (inner, of_nest) =
                        (scoped.as_ref().unwrap_or(context), scoped.as_ref().or(of_nest));
                    for nested in value.items() {
                        if nested.kind() != Kind::Object
                            || self.outline(inner, nested)?.0.has(Keyword::Value)
                        {
                            return Err(self.fault(nested, "@nest holds objects with properties"));
                        }
                        with_stack(|| self.gather(inner, nested, of_nest, keywords))?;
                    }
                    continue;
                }
                Meaning::Keyword(keyword)
                    if !matches!(keyword, Keyword::Other | Keyword::Json | Keyword::None) =>
                {
                    if keywords.has(keyword)
                        && !matches!(keyword, Keyword::Type | Keyword::Included)
                    {
                        return Err(self.fault(value.key(), "the object has this keyword twice"));
                    }
                    *keywords = keywords.and(keyword);
                }
                // The nodes that it leads to are still described.
                Meaning::Blank(_) => drop(self.lose(Loss::UnmappedKey, value.key())),
                _ => {
                    self.lose(Loss::UnmappedKey, value.key());
                    continue;
                }
            }
            self.entries.push(Entry { key, value: value.index(), context: of_nest.cloned() });
        }
        Ok(())
    }

    /// The context of an object before those of its types, if that is not `outer`.
    #[inline]
    pub(super) fn own_context(
        &mut self,
        outer: &Arc<Context>,
        json: Json<'_>,
        place: Place<'_>,
    ) -> Result<Option<Arc<Context>>> {
        let mut own = None;
        if outer.previous.is_some() && !place.is_in_map {
            let (keywords, others) = self.outline(outer, json)?;
            let is_reference = others == 0 && keywords == Keywords::of([Keyword::Id]);
            own = outer.previous.clone().filter(|_| !is_reference && !keywords.has(Keyword::Value));
        }
        if let Some(scoped) = place.property.and_then(|key| key.scoped()) {
            own =
                Some(self.scoped(own.as_ref().unwrap_or(outer), scoped, Reach::Property, json)?);
        }
        for (_, local) in json.entries().filter(|(key, _)| *key == "@context") {
            own = Some(self.embedded(own.as_ref().unwrap_or(outer), local.source(), local)?);
        }
        Ok(own)
    }

    /// Applies the `text` of a context that `json` stands for.
    pub(in super::super) fn embedded(
        &mut self,
        active: &Arc<Context>,
        text: &str,
        json: Json<'_>,
    ) -> Result<Arc<Context>> {
        let (text, is_first) = (Arc::<str>::from(text), self.applied.is_empty());
        let application = Application {
            active: active.id,
            local: Local::Text(text.clone()),
            reach: Reach::Plain,
        };
        let context =
            self.applied(application, json, |processor| processor.apply_text(active, text))?;
        for (name, namespace) in if is_first { context.prefixes() } else { &[] } {
            self.batch.remarks.prefixes.declare(name, namespace);
        }
        Ok(context)
    }

    /// The context that the types of an object give it, if they have any.
    #[inline]
    pub(super) fn type_context(
        &mut self,
        context: &Arc<Context>,
        json: Json<'_>,
    ) -> Result<Option<Arc<Context>>> {
        if !context.has_scoped {
            return Ok(None);
        }
        let mut types = Vec::new();
        for (key, value) in json.entries() {
            if self.key(context, key)?.is(Keyword::Type) {
                let scoped = |own: Json<'_>| context.term(own.as_str()?)?.scoped.as_ref();
                types.extend(
                    value.items().filter_map(|own| Some((key, own.as_str()?, scoped(own)?))),
                );
            }
        }
        types.sort_by_key(|&(key, name, _)| (key, name));
        types.into_iter().try_fold(None, |typed: Option<Arc<Context>>, (.., scoped)| {
            self.scoped(typed.as_ref().unwrap_or(context), scoped, Reach::Type, json).map(Some)
        })
    }

    pub(super) fn scoped(
        &mut self,
        active: &Arc<Context>,
        scoped: &Scoped,
        reach: Reach,
        json: Json<'_>,
    ) -> Result<Arc<Context>> {
        let application = Application { active: active.id, local: Local::Scoped(scoped.id), reach };
        self.applied(application, json, |processor| processor.apply_scoped(active, scoped, reach))
    }

    fn applied(
        &mut self,
        application: Application,
        json: Json<'_>,
        apply: impl FnOnce(&mut Processor<'_>) -> Result<Arc<Context>>,
    ) -> Result<Arc<Context>> {
        if let Some(known) = self.applied.get(&application) {
            return Ok(known.clone());
        }
        let context =
            apply(&mut Processor::new(self.reading)).map_err(|error| match error.location() {
                Some(_) => error,
                None => self.error(Fault {
                    kind: error.kind(),
                    ..Fault::syntax(self.span(json), error.message())
                }),
            })?;
        if self.applied.len() == APPLIED {
            self.applied.clear();
        }
        self.applied.insert(application, context.clone());
        Ok(context)
    }
}
