//! From JSON straight to triples: the expansion algorithm and the conversion to RDF in one pass.
//!
//! Expanding a value leaves its terms on a stack, from which its owner makes triples.

mod keys;
mod nodes;
mod values;

use super::context::{Context, Keyword, Keywords};
use super::contexts::Application;
use super::json::{Json, Kind};
use crate::read::batch::{Batch, NOWHERE};
use crate::read::chunks::Chunk;
use crate::read::fault::Fault;
use crate::read::intake::Reading;
use crate::read::remarks::Loss;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use crate::threads::with_stack;
use crate::{Error, Result};
use foldhash::HashMap;
use hashbrown::HashTable;
use keys::{Entry, Key};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

pub struct Expander<'a> {
    reading: &'a Reading<'a>,
    chunk: &'a Chunk<'a>,
    pub batch: &'a mut Batch,
    keys: HashTable<Rc<Key>>,
    hasher: foldhash::fast::RandomState,
    applied: HashMap<Application, Arc<Context>>,
    /// Those of the open objects.
    entries: Vec<Entry>,
    values: Vec<Value>,
    /// `None` inside a graph whose name was dropped.
    graph: Option<GraphLabel<String>>,
    pub origin: Origin,
    scratch: String,
    rdf_type: Option<TermId>,
}

/// Where the JSON at hand stands in the chunk.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub at: usize,
    /// So many bytes at its start come from earlier chunks; the rest stands from `at` on.
    pub lead: usize,
}

/// What a JSON value came to. Its term is [`TermId::ABSENT`] if it was dropped.
#[derive(Clone, Copy)]
struct Value {
    term: TermId,
    kind: ValueKind,
    json: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum ValueKind {
    Node,
    Literal,
    List,
}

/// Where a value stands, and what its surroundings say of it.
#[derive(Clone, Copy, Default)]
struct Place<'k> {
    /// The key that it is a value of.
    property: Option<&'k Rc<Key>>,
    /// Whether it stands directly in a graph, where only nodes mean anything.
    is_free: bool,
    is_top: bool,
    is_in_map: bool,
    is_in_list: bool,
    /// Whether a container makes it a graph, and whether even if it is one already.
    wraps: Option<bool>,
    /// The name that a map gives it.
    id: Option<TermId>,
}

impl<'a> Expander<'a> {
    pub fn new(reading: &'a Reading<'a>, chunk: &'a Chunk<'a>, batch: &'a mut Batch) -> Self {
        Self {
            reading,
            chunk,
            batch,
            keys: HashTable::new(),
            hasher: Default::default(),
            applied: HashMap::default(),
            entries: Vec::new(),
            values: Vec::new(),
            graph: Some(GraphLabel::Default),
            origin: Origin::default(),
            scratch: String::new(),
            rdf_type: None,
        }
    }

    /// Adds the triples of a value that stands in the graph at hand, or `is_top` of the document.
    pub fn expand(&mut self, context: &Arc<Context>, json: Json<'_>, is_top: bool) -> Result<()> {
        self.element(context, json, Place { is_free: true, is_top, ..Place::default() })?;
        self.values.clear();
        Ok(())
    }

    /// The context in which the members of the `@graph` of a top object are read, and whether
    /// its last key is that `@graph`.
    pub fn graph_context(
        &mut self,
        outer: &Arc<Context>,
        json: Json<'_>,
    ) -> Result<(Arc<Context>, bool)> {
        let context =
            self.own_context(outer, json, Place::default())?.unwrap_or_else(|| outer.clone());
        let context = self.type_context(&context, json)?.unwrap_or(context);
        let last = json.entries().last().map(|(key, _)| self.key(&context, key)).transpose()?;
        let is_graph = last.is_some_and(|key| key.is(Keyword::Graph));
        Ok((context.previous.clone().unwrap_or(context), is_graph))
    }

    pub fn enter_graph(&mut self, name: Option<GraphLabel<String>>) -> Option<GraphLabel<String>> {
        if let Some(name) = &name {
            self.batch.enter_graph(name.as_str(), self.reading.keeps_graphs);
        }
        std::mem::replace(&mut self.graph, name)
    }

    fn element(&mut self, context: &Arc<Context>, json: Json<'_>, place: Place<'_>) -> Result<()> {
        match json.kind() {
            Kind::Null => Ok(()),
            Kind::Array => with_stack(|| {
                json.items().try_for_each(|item| match item.kind() {
                    Kind::Array if place.is_in_list => self.list(context, item, place),
                    _ => self.element(context, item, place),
                })
            }),
            _ if place.wraps.is_some() && self.needs_wrapping(context, json, place)? => {
                let name = place.id.unwrap_or_else(|| self.graph_node(json, 'w'));
                self.in_graph(name, context, json, Place { wraps: None, id: None, ..place })?;
                self.push(name, ValueKind::Node, json)
            }
            Kind::Object => with_stack(|| self.object(context, json, place)),
            _ => self.scalar(context, json, place),
        }
    }

    fn needs_wrapping(
        &mut self,
        context: &Context,
        json: Json<'_>,
        place: Place<'_>,
    ) -> Result<bool> {
        let (keywords, properties) = self.outline(context, json)?;
        let is_graph = keywords.has(Keyword::Graph)
            && properties == 0
            && keywords.has_only([Keyword::Graph, Keyword::Id, Keyword::Index, Keyword::Context]);
        Ok(!keywords.has(Keyword::Set) && (place.wraps == Some(true) || !is_graph))
    }

    fn object(&mut self, outer: &Arc<Context>, json: Json<'_>, place: Place<'_>) -> Result<()> {
        let own = self.own_context(outer, json, place)?;
        let untyped = own.as_ref().unwrap_or(outer);
        let typed = self.type_context(untyped, json)?;
        let context = typed.as_ref().unwrap_or(untyped);
        let first = self.entries.len();
        let mut keywords = Keywords::default();
        self.gather(context, json, None, &mut keywords)?;
        let object =
            Object { json, context, untyped, keywords, entries: first..self.entries.len() };
        if keywords.has(Keyword::Value) {
            self.value_object(&object, place)?;
        } else if keywords.has(Keyword::List) || keywords.has(Keyword::Set) {
            self.list_or_set(&object, place)?;
        } else {
            self.node(&object, place)?;
        }
        self.entries.truncate(first);
        Ok(())
    }

    #[inline]
    fn push(&mut self, term: TermId, kind: ValueKind, json: Json<'_>) -> Result<()> {
        self.values.push(Value { term, kind, json: json.index() });
        self.reading.check(self.batch)
    }

    /// Adds a triple on the line of `json`, unless a part of it was dropped.
    #[inline]
    fn emit(&mut self, triple: [TermId; 3], json: Json<'_>) {
        if !triple.contains(&TermId::ABSENT) && self.graph.is_some() {
            let offset = json.span().start.checked_sub(self.origin.lead);
            self.batch.push(triple, offset.map_or(NOWHERE, |offset| self.origin.at + offset));
        }
    }

    fn span(&self, json: Json<'_>) -> Range<usize> {
        self.origin.place(json.span())
    }

    /// Counts something that the standard leaves out.
    #[cold]
    fn lose(&mut self, loss: Loss, json: Json<'_>) -> TermId {
        let (span, text) = (self.span(json), json.as_str().unwrap_or(json.source()));
        let location = || self.chunk.start.locate(self.reading.name, self.chunk.bytes, span);
        self.batch.remarks.dropped.add(loss, &text[..text.floor_char_boundary(200)], location);
        TermId::ABSENT
    }

    #[cold]
    pub fn fault(&self, json: Json<'_>, message: impl Into<String>) -> Error {
        self.error(Fault::syntax(self.span(json), message))
    }

    pub fn error(&self, fault: Fault) -> Error {
        fault.into_error(self.reading.name, self.chunk.bytes, self.chunk.start)
    }
}

impl Origin {
    /// Where a span of the JSON stands in the chunk.
    pub fn place(self, span: Range<usize>) -> Range<usize> {
        let place = |offset: usize| self.at + offset.saturating_sub(self.lead);
        place(span.start)..place(span.end)
    }
}

/// An object whose keys are known.
struct Object<'o> {
    json: Json<'o>,
    context: &'o Arc<Context>,
    /// The context before those of its types, which is the one for reading them.
    untyped: &'o Arc<Context>,
    keywords: Keywords,
    entries: Range<usize>,
}
