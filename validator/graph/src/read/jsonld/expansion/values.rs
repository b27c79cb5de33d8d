//! Literals, references and lists.

use super::keys::{Coercion, Key, Meaning};
use super::{Expander, Object, Place, ValueKind};
use crate::Result;
use crate::chars::has_scheme;
use crate::limits::TERM_BYTES;
use crate::read::fault::Fault;
use crate::read::iri::resolve;
use crate::read::jsonld::canonical;
use crate::read::jsonld::context::{Base, Context, Keyword, looks_like_keyword};
use crate::read::jsonld::contexts::Reach;
use crate::read::jsonld::json::{Json, Kind};
use crate::read::remarks::Loss;
use crate::terms::TermId;
use crate::terms::kind::{Kind as TermKind, KindId};
use oxrdf::vocab::{rdf, xsd};
use std::sync::Arc;

impl Expander<'_> {
    /// A string, number or boolean.
    #[inline]
    pub(super) fn scalar(
        &mut self,
        context: &Arc<Context>,
        json: Json<'_>,
        place: Place<'_>,
    ) -> Result<()> {
        let (term, kind) = match place.property {
            None if place.is_free => {
                self.lose(Loss::Value, json);
                return Ok(());
            }
            None => (TermId::ABSENT, ValueKind::Literal),
            Some(key) if key.context == context.id && key.scoped().is_none() => {
                self.coerced(context, key, json)?
            }
            Some(key) => {
                let scoped = key
                    .scoped()
                    .map(|own| self.scoped(context, own, Reach::Property, json))
                    .transpose()?;
                let context = scoped.as_ref().unwrap_or(context);
                let key = self.key(context, &key.text)?;
                self.coerced(context, &key, json)?
            }
        };
        self.push(term, kind, json)
    }

    /// What a scalar is as a value of `key`.
    #[inline]
    pub(super) fn coerced(
        &mut self,
        context: &Context,
        key: &Key,
        json: Json<'_>,
    ) -> Result<(TermId, ValueKind)> {
        let literal = match (key.coercion, json.as_str()) {
            (Coercion::Plain(kind) | Coercion::Typed(Some(kind)), Some(text)) => {
                self.batch.intern(kind, text)
            }
            (Coercion::Id, Some(text)) => {
                return Ok((self.reference(context, text, json)?, ValueKind::Node));
            }
            (Coercion::Vocab, Some(text)) => {
                return Ok((self.word(context, text, json)?, ValueKind::Node));
            }
            (Coercion::Typed(None), _) => {
                return Err(self.error(Fault::untagged(self.span(json), rdf::LANG_STRING.as_str())));
            }
            (Coercion::Typed(datatype), _) => self.literal(json, datatype),
            _ => self.literal(json, None),
        };
        Ok((literal, ValueKind::Literal))
    }

    /// A scalar as a literal of `kind`, or else of the datatype that JSON gives it.
    fn literal(&mut self, json: Json<'_>, kind: Option<KindId>) -> TermId {
        let (text, datatype) = match json.as_str() {
            Some(text) => return self.batch.intern(kind.unwrap_or(KindId::STRING), text),
            None if json.kind() == Kind::Boolean => (json.source(), xsd::BOOLEAN),
            None => {
                let is_double = kind.is_some_and(|own| {
                    self.batch.kinds.get(own) == TermKind::Typed(xsd::DOUBLE.as_str())
                });
                let is_integer = canonical::number(json.source(), is_double, &mut self.scratch);
                (&*self.scratch, if is_integer { xsd::INTEGER } else { xsd::DOUBLE })
            }
        };
        let kind =
            kind.unwrap_or_else(|| self.batch.kinds.intern(TermKind::Typed(datatype.as_str())));
        self.batch.intern(kind, text)
    }

    pub(super) fn json_literal(&mut self, json: Json<'_>) -> Result<TermId> {
        self.scratch.clear();
        canonical::push_json(&mut self.scratch, json);
        let kind = self.batch.kinds.intern(TermKind::Typed(rdf::JSON.as_str()));
        self.intern_scratch(kind, json)
    }

    #[inline]
    fn intern_scratch(&mut self, kind: KindId, json: Json<'_>) -> Result<TermId> {
        if self.scratch.len() > TERM_BYTES {
            return Err(self.error(Fault::term_size(self.span(json).start)));
        }
        Ok(self.batch.intern(kind, &self.scratch))
    }

    /// The node that `text` names as an `@id`.
    #[inline]
    pub(super) fn reference(
        &mut self,
        context: &Context,
        text: &str,
        json: Json<'_>,
    ) -> Result<TermId> {
        let iri = match context.split(text) {
            Some(["", iri]) => iri,
            Some(parts) => {
                self.scratch.clear();
                self.scratch.extend(parts);
                if !self.scratch.starts_with("_:") && has_scheme(&self.scratch) {
                    return self.intern_scratch(KindId::IRI, json);
                }
                &self.scratch
            }
            None if looks_like_keyword(text) => return Ok(self.lose(Loss::Value, json)),
            None => return self.relative(context, text, json),
        };
        Ok(match iri.strip_prefix("_:") {
            Some(label) => self.batch.blank(label),
            None if has_scheme(iri) => self.batch.intern(KindId::IRI, iri),
            None => self.lose(Loss::Value, json),
        })
    }

    fn relative(&mut self, context: &Context, text: &str, json: Json<'_>) -> Result<TermId> {
        match (context.base.or(self.reading.base), &context.base) {
            (Some(base), _) => resolve(base, text, &mut self.scratch),
            (None, Base::Null) => return Ok(self.lose(Loss::Value, json)),
            (None, _) => return Err(self.error(Fault::relative(self.span(json), text))),
        }
        self.intern_scratch(KindId::IRI, json)
    }

    /// The node that `text` names as a type.
    #[inline]
    pub(super) fn word(&mut self, context: &Context, text: &str, json: Json<'_>) -> Result<TermId> {
        match self.key(context, text)?.meaning {
            Meaning::Iri(node) | Meaning::Blank(node) => Ok(node),
            Meaning::Relative => {
                let is_by_place =
                    matches!(context.base, Base::Document) && self.reading.loader.base.is_none();
                if is_by_place && !text.contains(['#', '/']) {
                    self.lose(Loss::UnmappedType, json);
                }
                self.relative(context, text, json)
            }
            Meaning::Null => Ok(TermId::ABSENT),
            Meaning::Keyword(_) | Meaning::Reserved => Ok(self.lose(Loss::Value, json)),
        }
    }

    pub(super) fn value_object(&mut self, object: &Object<'_>, place: Place<'_>) -> Result<()> {
        let (mut value, mut datatype, mut language) = (object.json, None, None);
        for entry in &self.entries[object.entries.clone()] {
            let json = object.json.at(entry.value);
            match entry.key.meaning {
                Meaning::Keyword(Keyword::Value) => value = json,
                Meaning::Keyword(Keyword::Type) => datatype = Some(json),
                Meaning::Keyword(
                    keyword @ (Keyword::Language | Keyword::Direction | Keyword::Index),
                ) => {
                    self.check_annotation(keyword, json)?;
                    language = language.or(json.as_str().filter(|_| keyword == Keyword::Language));
                }
                _ => {
                    return Err(
                        self.fault(json.key(), "an object with a @value cannot have this key")
                    );
                }
            }
        }
        if datatype.is_some() && (language.is_some() || object.keywords.has(Keyword::Direction)) {
            return Err(self.fault(
                object.json,
                "a @value has a @type, or a @language and @direction, not both",
            ));
        }
        let datatype = datatype.map(|json| match json.as_str() {
            Some(text) => Ok((self.key(object.untyped, text)?, json)),
            None => Err(self.fault(json, "the @type of a @value needs a string")),
        });
        let term = match (datatype.transpose()?, value.kind(), language) {
            (Some((key, _)), ..) if key.is(Keyword::Json) => self.json_literal(value)?,
            (_, Kind::Null, _) => return Ok(()),
            (_, Kind::Array | Kind::Object, _) => {
                return Err(self.fault(value, "@value needs a string, a number or a boolean"));
            }
            (Some((key, json)), ..) => {
                let kind = self.datatype(object.untyped, &key, json)?;
                self.literal(value, Some(kind))
            }
            (None, Kind::String, Some(language)) => {
                let kind = self.batch.tagged(language, None);
                self.literal(value, Some(kind))
            }
            (None, _, Some(_)) => {
                return Err(self.fault(value, "only a string can have a @language"));
            }
            (None, _, None) => self.literal(value, None),
        };
        if place.is_free {
            self.lose(Loss::Value, value);
            return Ok(());
        }
        self.push(term, ValueKind::Literal, value)
    }

    fn datatype(&mut self, context: &Context, key: &Key, json: Json<'_>) -> Result<KindId> {
        let iri = match key.meaning {
            Meaning::Iri(iri) => iri,
            Meaning::Relative => self.word(context, &key.text, json)?,
            _ => TermId::ABSENT,
        };
        if iri == TermId::ABSENT {
            return Err(self.fault(json, "the @type of a @value must be an IRI"));
        }
        self.batch.terms.text(iri).clone_into(&mut self.scratch);
        self.batch
            .typed(&self.scratch)
            .ok_or_else(|| self.error(Fault::untagged(self.span(json), &self.scratch)))
    }

    /// Checks the value of `@language`, `@direction` or `@index`.
    pub(super) fn check_annotation(&self, keyword: Keyword, json: Json<'_>) -> Result<()> {
        match (keyword, json.as_str()) {
            (Keyword::Direction, Some("ltr" | "rtl"))
            | (Keyword::Language | Keyword::Index, Some(_)) => Ok(()),
            (Keyword::Direction, _) => Err(self.fault(json, "@direction is \"ltr\" or \"rtl\"")),
            _ => Err(self.fault(json, format!("{} needs a string", json.key().source()))),
        }
    }

    pub(super) fn language_map(&mut self, context: &Context, json: Json<'_>) -> Result<()> {
        for (language, texts) in json.entries() {
            let alias = context.term(language).and_then(|own| own.iri.as_deref());
            let kind = self
                .batch
                .tagged(if alias.unwrap_or(language) == "@none" { "" } else { language }, None);
            for item in texts.items().filter(|item| item.kind() != Kind::Null) {
                let text = item
                    .as_str()
                    .ok_or_else(|| self.fault(item, "a map of languages holds only strings"))?;
                let literal = self.batch.intern(kind, text);
                self.push(literal, ValueKind::Literal, item)?;
            }
        }
        Ok(())
    }

    pub(super) fn list_or_set(&mut self, object: &Object<'_>, place: Place<'_>) -> Result<()> {
        let (json, mut members) = (object.json, None);
        for entry in &self.entries[object.entries.clone()] {
            match (entry.key.meaning, json.at(entry.value)) {
                (Meaning::Keyword(Keyword::List | Keyword::Set), value) if members.is_none() => {
                    members = Some(value)
                }
                (Meaning::Keyword(Keyword::Index), value) => {
                    self.check_annotation(Keyword::Index, value)?
                }
                (_, value) => {
                    return Err(
                        self.fault(value.key(), "a @list or @set takes no other key but @index")
                    );
                }
            }
        }
        let members = members.expect("the object has one of the keywords");
        if object.keywords.has(Keyword::Set) {
            self.element(object.context, members, Place { is_top: false, ..place })
        } else if place.is_free {
            self.lose(Loss::Value, json);
            Ok(())
        } else {
            self.list(object.context, members, place)?;
            self.values.last_mut().expect("a list is one value").json = json.index();
            Ok(())
        }
    }

    pub(super) fn list(
        &mut self,
        context: &Arc<Context>,
        members: Json<'_>,
        place: Place<'_>,
    ) -> Result<()> {
        let first = self.values.len();
        self.element(
            context,
            members,
            Place { property: place.property, is_in_list: true, ..Place::default() },
        )?;
        self.make_list(first, members)
    }

    /// Replaces the values from `first` on by a list of them.
    pub(super) fn make_list(&mut self, first: usize, json: Json<'_>) -> Result<()> {
        let members = self.values.split_off(first);
        let mut cells: Vec<_> = members.iter().map(|_| self.batch.anonymous()).collect();
        cells.push(self.batch.constant(rdf::NIL));
        for (member, pair) in members.iter().zip(cells.windows(2)) {
            for (predicate, object) in [(rdf::FIRST, member.term), (rdf::REST, pair[1])] {
                let triple = [pair[0], self.batch.constant(predicate), object];
                self.emit(triple, json.at(member.json));
            }
        }
        self.push(cells[0], ValueKind::List, json)
    }
}
