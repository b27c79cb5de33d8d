//! Node objects, their properties and containers, and graphs.

use super::keys::{Coercion, Entry, Key, Meaning};
use super::{Expander, Object, Place, ValueKind};
use crate::Result;
use crate::read::jsonld::context::{Context, Keyword, Keywords};
use crate::read::jsonld::contexts::Reach;
use crate::read::jsonld::json::{Json, Kind};
use crate::read::remarks::Loss;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use oxrdf::vocab::rdf;
use std::rc::Rc;
use std::sync::Arc;

impl Expander<'_> {
    pub(super) fn node(&mut self, object: &Object<'_>, place: Place<'_>) -> Result<()> {
        let Object { json, context, keywords, .. } = *object;
        // The members of the top `@graph` of a large document have been read already.
        let is_envelope = place.is_top && self.origin.lead > 0;
        if object.entries.len() == 1 && keywords.has(Keyword::Language) {
            self.lose(Loss::Value, json);
            return Ok(());
        } else if object.entries.len() == 1 && keywords.has(Keyword::Graph) && place.is_top {
            let members = json.at(self.entries[object.entries.start].value);
            if is_envelope {
                self.batch.change_graph(GraphLabel::Default, true);
            }
            return self.element(context, members, Place { is_free: true, ..Place::default() });
        } else if object.entries.is_empty() && place.is_free {
            self.batch.remarks.is_context |=
                place.is_top && json.entries().map(|own| own.0).eq(["@context"]);
            return Ok(());
        }
        let id =
            self.entries[object.entries.clone()].iter().find(|entry| entry.key.is(Keyword::Id));
        let node = match (id.cloned(), place.id) {
            (Some(entry), _) => {
                let id = json.at(entry.value);
                let text = id.as_str().ok_or_else(|| self.fault(id, "@id needs a string"))?;
                self.reference(entry.context.as_ref().unwrap_or(context), text, id)?
            }
            (None, Some(id)) => id,
            _ if keywords.has(Keyword::Graph) => self.graph_node(json, 'n'),
            _ => self.batch.anonymous(),
        };
        for index in object.entries.clone() {
            let Entry { key, value, context: nested } = self.entries[index].clone();
            let (context, value) = (nested.as_ref().unwrap_or(context), json.at(value));
            match key.meaning {
                Meaning::Keyword(Keyword::Id) => {}
                Meaning::Keyword(Keyword::Type) => self.types(node, object.untyped, value)?,
                Meaning::Keyword(Keyword::Graph) => {
                    if is_envelope && node != TermId::ABSENT {
                        self.batch.change_graph(self.batch.graph_label(node).as_str(), true);
                    } else if is_envelope {
                        return Err(self.fault(json, "the name of this large graph is no IRI"));
                    }
                    self.in_graph(
                        node,
                        context,
                        value,
                        Place { is_free: true, ..Place::default() },
                    )?;
                }
                Meaning::Keyword(Keyword::Included) => {
                    let first = self.values.len();
                    self.element(context, value, Place::default())?;
                    self.check_nodes(first, value, "@included holds only nodes")?;
                    self.values.truncate(first);
                }
                Meaning::Keyword(Keyword::Reverse) => self.reverse(node, context, value)?,
                Meaning::Keyword(keyword) => self.check_annotation(keyword, value)?,
                _ => self.property(node, context, &key, value, false)?,
            }
        }
        self.push(node, ValueKind::Node, json)
    }

    #[inline]
    fn types(&mut self, node: TermId, context: &Context, types: Json<'_>) -> Result<()> {
        for item in types.items() {
            let text = item
                .as_str()
                .ok_or_else(|| self.fault(item, "@type needs a string, or several"))?;
            let triple = [node, self.rdf_type(), self.word(context, text, item)?];
            self.emit(triple, item);
        }
        Ok(())
    }

    #[inline]
    fn rdf_type(&mut self) -> TermId {
        *self.rdf_type.get_or_insert_with(|| self.batch.constant(rdf::TYPE))
    }

    fn reverse(&mut self, node: TermId, outer: &Arc<Context>, json: Json<'_>) -> Result<()> {
        if json.kind() != Kind::Object {
            return Err(self.fault(json, "@reverse needs an object"));
        }
        let own = self.own_context(outer, json, Place::default())?;
        let (context, first, mut keywords) =
            (own.as_ref().unwrap_or(outer), self.entries.len(), Keywords::default());
        self.gather(context, json, None, &mut keywords)?;
        if keywords != Keywords::default() {
            return Err(self.fault(json, "@reverse holds only properties"));
        }
        for Entry { key, value, .. } in self.entries.split_off(first) {
            self.property(node, context, &key, json.at(value), true)?;
        }
        Ok(())
    }

    #[inline]
    fn property(
        &mut self,
        node: TermId,
        context: &Arc<Context>,
        key: &Rc<Key>,
        json: Json<'_>,
        is_reversed: bool,
    ) -> Result<()> {
        let (first, container) = (self.values.len(), key.container);
        let place = Place { property: Some(key), ..Place::default() };
        let is_map = json.kind() == Kind::Object
            && !container.has_only([Keyword::Graph, Keyword::List, Keyword::Set]);
        if key.coercion == Coercion::Json {
            let literal = self.json_literal(json)?;
            self.push(literal, ValueKind::Literal, json)?;
        } else if is_map && container.has(Keyword::Language) {
            self.language_map(context, json)?;
        } else if is_map {
            self.map(context, key, json)?;
        } else {
            let is_wrapped =
                container.has(Keyword::Graph) && container.has_only([Keyword::Graph, Keyword::Set]);
            let (wraps, is_in_list) = (is_wrapped.then_some(true), container.has(Keyword::List));
            self.element(context, json, Place { wraps, is_in_list, ..place })?;
        }
        if container.has(Keyword::List) {
            let is_list_or_none = self.values[first..]
                .iter()
                .all(|own| own.json == json.index() && own.kind == ValueKind::List);
            if json.kind() == Kind::Array || !is_list_or_none {
                self.make_list(first, json)?;
            }
        }
        let is_reversed = is_reversed != key.definition.as_ref().is_some_and(|own| own.is_reverse);
        if is_reversed {
            self.check_nodes(first, json, "the values of a reverse property must be nodes")?;
        }
        let predicate =
            if let Meaning::Iri(predicate) = key.meaning { predicate } else { TermId::ABSENT };
        for index in first..self.values.len() {
            let value = self.values[index];
            let triple = if is_reversed {
                [value.term, predicate, node]
            } else {
                [node, predicate, value.term]
            };
            self.emit(triple, json.at(value.json));
        }
        self.values.truncate(first);
        Ok(())
    }

    /// A map by index, id or type.
    fn map(&mut self, outer: &Arc<Context>, key: &Rc<Key>, json: Json<'_>) -> Result<()> {
        let (by_id, by_type) = (key.container.has(Keyword::Id), key.container.has(Keyword::Type));
        let base = outer.previous.as_ref().filter(|_| by_id || by_type).unwrap_or(outer);
        let wraps = key.container.has(Keyword::Graph).then_some(false);
        for (index, values) in json.entries() {
            let scoped = base.term(index).and_then(|own| own.scoped.as_ref()).filter(|_| by_type);
            let context =
                scoped.map(|own| self.scoped(base, own, Reach::Plain, values)).transpose()?;
            let is_named = !self.key(outer, index)?.is(Keyword::None);
            let id = (by_id && is_named)
                .then(|| self.reference(outer, index, values.key()))
                .transpose()?;
            let (first, place) = (
                self.values.len(),
                Place { property: Some(key), is_in_map: true, wraps, id, ..Place::default() },
            );
            self.element(context.as_ref().unwrap_or(base), values, place)?;
            let property = key.definition.as_ref().and_then(|own| own.index.as_deref());
            let (predicate, object) = match property {
                _ if !is_named => continue,
                Some(property) => {
                    let property = self.key(outer, property)?;
                    let Meaning::Iri(predicate) = property.meaning else {
                        return Err(self.fault(
                            json,
                            format!("the @index \"{}\" is no property here", property.text),
                        ));
                    };
                    (predicate, self.coerced(outer, &property, values.key())?.0)
                }
                None if by_type => (self.rdf_type(), self.word(outer, index, values.key())?),
                None => continue,
            };
            self.check_nodes(first, values, "the key of this map can only describe a node")?;
            for index in first..self.values.len() {
                self.emit([self.values[index].term, predicate, object], values.key());
            }
        }
        Ok(())
    }

    fn check_nodes(&self, first: usize, json: Json<'_>, message: &str) -> Result<()> {
        let other = self.values[first..].iter().find(|value| value.kind != ValueKind::Node);
        other.map_or(Ok(()), |value| Err(self.fault(json.at(value.json), message)))
    }

    /// A blank node that can name a graph. One object may need two, which differ in their `role`.
    pub(super) fn graph_node(&mut self, json: Json<'_>, role: char) -> TermId {
        let (value, within) = (self.chunk.start.offset + self.origin.at as u64, json.index());
        self.batch.keyed(&format!("\0{role}{value} {within}"))
    }

    /// Expands `json` in the graph that `name` names.
    pub(super) fn in_graph(
        &mut self,
        name: TermId,
        context: &Arc<Context>,
        json: Json<'_>,
        place: Place<'_>,
    ) -> Result<()> {
        let outer =
            self.enter_graph((name != TermId::ABSENT).then(|| self.batch.graph_label(name)));
        let first = self.values.len();
        self.element(context, json, place)?;
        for value in
            self.values.split_off(first).into_iter().filter(|own| own.kind != ValueKind::Node)
        {
            self.lose(Loss::Value, json.at(value.json));
        }
        self.enter_graph(outer);
        Ok(())
    }
}
