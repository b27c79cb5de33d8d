//! The open elements, and what they declare.

use super::entities::Entities;
use crate::read::batch::{Batch, KEY};
use crate::read::chunks::{Chunk, Position};
use crate::terms::TermId;
use crate::terms::kind::KindId;
use oxrdf::BaseDirection;
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone, PartialEq)]
pub struct State<'a> {
    pub has_root: bool,
    pub entities: Arc<Entities>,
    pub open: Vec<Element<'a>>,
    /// Prefixes and their namespaces, the innermost last.
    pub namespaces: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// The document's own, and one for each open element that changes it.
    pub scopes: Vec<Scope<'a>>,
}

#[derive(Clone, PartialEq)]
pub struct Element<'a> {
    pub name: Cow<'a, str>,
    pub opened: Opened,
    pub content: Content,
    /// The subject of its properties, or the last cell of its collection.
    pub node: TermId,
    /// How many `rdf:li` it has had.
    pub members: u64,
    /// How many namespaces and scopes there were before it.
    pub outside: Outside,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Outside {
    pub namespaces: usize,
    pub scopes: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Opened {
    /// At this offset in the chunk.
    Here(usize),
    Earlier(Position),
}

/// What may still come in an element.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Nodes,
    Properties,
    /// More nodes of a collection.
    Members,
    Nothing,
}

#[derive(Clone, PartialEq)]
pub struct Scope<'a> {
    pub base: Option<Arc<str>>,
    pub language: Cow<'a, str>,
    pub direction: Option<BaseDirection>,
    pub is_rdf_12: bool,
}

/// A state between two chunks. The ids of a batch mean nothing there, so its nodes are spelt out.
#[derive(PartialEq)]
pub struct Context {
    state: State<'static>,
    nodes: Vec<Option<(KindId, String)>>,
}

impl Context {
    pub fn new(base: Option<&str>) -> Self {
        let scope = Scope {
            base: base.map(Arc::from),
            language: "".into(),
            direction: None,
            is_rdf_12: false,
        };
        let state = State {
            has_root: false,
            entities: Arc::default(),
            open: Vec::new(),
            namespaces: vec![("xml".into(), super::names::XML.into())],
            scopes: vec![scope],
        };
        Self { state, nodes: Vec::new() }
    }

    pub fn thaw(&self, batch: &mut Batch) -> State<'static> {
        let mut state = self.state.clone();
        for (element, node) in state.open.iter_mut().zip(&self.nodes) {
            element.node =
                node.as_ref().map_or(TermId::ABSENT, |(kind, text)| batch.intern(*kind, text));
        }
        state
    }
}

impl<'a> State<'a> {
    #[inline]
    pub fn outside(&self) -> Outside {
        Outside { namespaces: self.namespaces.len(), scopes: self.scopes.len() }
    }

    #[inline]
    pub fn scope(&self) -> &Scope<'a> {
        &self.scopes[self.scopes.len() - 1]
    }

    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces.iter().rev().find(|own| own.0 == prefix).map(|own| &*own.1)
    }

    pub fn freeze(self, chunk: &Chunk<'_>, batch: &mut Batch) -> Context {
        let owned = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        let (mut nodes, mut position, mut passed) = (Vec::new(), chunk.start, 0);
        let element = |element: Element<'_>| {
            let opened = match element.opened {
                Opened::Here(at) => {
                    (position, passed) = (position.after(&chunk.bytes[passed..at]), at);
                    Opened::Earlier(position)
                }
                earlier => earlier,
            };
            nodes.push((element.node != TermId::ABSENT).then(|| {
                let mut text = batch.terms.text(element.node).to_owned();
                if text.is_empty() {
                    text = format!("{KEY}{KEY}{} {}", chunk.start.offset, element.node.0);
                    batch.keys.push((element.node, text.clone()));
                }
                (batch.terms.kind(element.node), text)
            }));
            Element { name: owned(element.name), opened, node: TermId::ABSENT, ..element }
        };
        let scope = |scope: Scope<'_>| Scope { language: owned(scope.language), ..scope };
        let state = State {
            has_root: self.has_root,
            entities: self.entities,
            open: self.open.into_iter().map(element).collect(),
            namespaces: self
                .namespaces
                .into_iter()
                .map(|own| (owned(own.0), owned(own.1)))
                .collect(),
            scopes: self.scopes.into_iter().map(scope).collect(),
        };
        Context { state, nodes }
    }
}
