//! The terms of a data graph, and beside them those that only another graph or the caller name.

use super::Graph;
use super::HasStore;
use super::documents::Origin;
use super::named::Name;
use crate::terms::dictionary::{Parts, triple_text};
use crate::terms::kind::{Kind, KindId, Kinds};
use crate::terms::{Dictionary, TermId, Terms};
use foldhash::HashMap;
use oxrdf::TermRef;

/// Extra terms take the ids after the graph's own, so the graph is neither copied nor changed.
#[derive(Clone)]
pub struct Universe {
    /// The graph whose terms come first.
    pub graph: Graph,
    first_extra: u32,
    /// Starts from the graph's kinds, so that a kind id means the same in both.
    extra: Dictionary,
    /// What the blank nodes of the other graph are here.
    adopted: HashMap<String, TermId>,
    /// Its blank nodes in documents that the data has too, and their ids in the whole data.
    twins: HashMap<TermId, TermId>,
}

/// What a [`Universe`] has besides its graph.
#[derive(Default)]
pub struct Extras {
    terms: Dictionary,
    adopted: HashMap<String, TermId>,
    twins: HashMap<TermId, TermId>,
}

impl Extras {
    /// Adds its terms to those of the graph, under the ids that they had in the universe.
    pub fn absorb_into(&self, terms: &mut Dictionary) {
        terms.kinds = self.terms.kinds.clone();
        for id in (0..self.terms.count() as u32).map(TermId) {
            terms.intern(self.terms.kind_id(id), self.terms.text(id));
        }
    }
}

impl Universe {
    /// The terms of `graph`, and no others yet.
    pub fn new(graph: &Graph) -> Self {
        let terms = &graph.store().terms;
        Self {
            graph: graph.clone(),
            first_extra: terms.count() as u32,
            extra: Dictionary::with_kinds(terms.kinds.clone()),
            adopted: HashMap::default(),
            twins: HashMap::default(),
        }
    }

    /// Lets go of the graph, so that it can grow without being copied.
    pub fn into_extras(self) -> Extras {
        Extras { terms: self.extra, adopted: self.adopted, twins: self.twins }
    }

    /// The terms of `graph`, which has absorbed the `extras`. A blank node that was adopted stays
    /// the same node.
    pub fn resuming(graph: &Graph, Extras { adopted, twins, .. }: Extras) -> Self {
        Self { adopted, twins, ..Self::new(graph) }
    }

    /// The number of terms. All ids are below it.
    pub fn count(&self) -> usize {
        self.first_extra as usize + self.extra.count()
    }

    /// The id of a term whose blank nodes carry the labels of the data graph.
    pub fn intern<'a>(&mut self, term: impl Into<TermRef<'a>>) -> TermId {
        match Parts::of(term.into()) {
            Parts::Simple(kind, text) => {
                let kind = self.intern_kind(kind);
                self.intern_text(kind, text)
            }
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.intern(part));
                self.intern_text(KindId::TRIPLE, &triple_text(parts))
            }
        }
    }

    /// The id of a datatype or language tag, which the graph need not use.
    pub fn intern_kind(&mut self, kind: Kind<'_>) -> KindId {
        self.extra.kinds.intern(kind)
    }

    fn intern_text(&mut self, kind: KindId, text: &str) -> TermId {
        self.find_text(kind, text)
            .unwrap_or_else(|| TermId(self.first_extra + self.extra.intern(kind, text).0))
    }

    /// The id of a term of `other`. A blank node is one of the data's only if both graphs
    /// have its document; else it gets a label that the data does not use.
    pub fn adopt(&mut self, term: TermRef<'_>, other: &Graph) -> TermId {
        let whole = self.whole().clone();
        let label = match Parts::of(term) {
            Parts::Simple(Kind::Blank, label) if !other.is_same(&whole) => label,
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.adopt(part, other));
                return self.intern_text(KindId::TRIPLE, &triple_text(parts));
            }
            _ => return self.intern(term),
        };
        if let Some(&id) = self.adopted.get(label) {
            return id;
        }
        let node = other.store().id(term);
        let twins = other.store().documents.of_term(node).and_then(|document| {
            let list = &whole.store().documents.list;
            Some((document, list.iter().find(|own| own.origin == document.origin)?))
        });
        if let Some((document, twin)) = twins {
            if document.origin == Origin::Terms {
                return self.intern(term);
            }
            if !self.twins.contains_key(&node) {
                let theirs = other.store().blank_nodes(document);
                self.twins.extend(theirs.zip(whole.store().blank_nodes(twin)));
            }
        }
        let id = match self.twins.get(&node) {
            Some(&twin) => self.intern_text(KindId::BLANK, whole.store().terms.text(twin)),
            None => self.new_blank_node(label.to_owned(), "shape_"),
        };
        self.adopted.insert(label.to_owned(), id);
        id
    }

    /// The graph that this one is a part of, or else this one.
    fn whole(&self) -> &Graph {
        self.graph.store().whole.as_ref().unwrap_or(&self.graph)
    }

    /// The name of each named graph by its number, or [`TermId::ABSENT`] if it was not picked.
    pub fn intern_graph_names(&mut self) -> Vec<TermId> {
        let graph = self.graph.clone();
        let named = &graph.store().named_graphs;
        let name = |(number, is_picked): (u32, bool)| match named.name(number) {
            _ if !is_picked => TermId::ABSENT,
            Name::Iri(iri) => self.intern_text(KindId::IRI, iri),
            Name::Node(node) => node,
            Name::Unused => self.new_blank_node(format!("graph{number}"), "graph_"),
        };
        (0..).zip(graph.store().picked_graphs()).map(name).collect()
    }

    /// One whose label is `label`, after as many of `prefix` as make it new.
    fn new_blank_node(&mut self, mut label: String, prefix: &str) -> TermId {
        let whole = &self.whole().store().terms;
        while self
            .find_text(KindId::BLANK, &label)
            .or(whole.find_text(KindId::BLANK, &label))
            .is_some()
        {
            label.insert_str(0, prefix);
        }
        self.intern_text(KindId::BLANK, &label)
    }

    /// What [`Self::adopt`] gave for `term`, if it was asked.
    pub fn adopted(&self, term: TermRef<'_>) -> Option<TermId> {
        match term {
            TermRef::BlankNode(node) => self.adopted.get(node.as_str()).copied(),
            _ => None,
        }
        .or_else(|| self.find(term))
    }

    /// The length of a term's text, which is not read for this.
    #[inline]
    pub fn text_bytes(&self, id: TermId) -> usize {
        let (dictionary, id) = self.home(id);
        dictionary.arena.span(id).len()
    }

    #[inline]
    fn home(&self, id: TermId) -> (&Dictionary, TermId) {
        match id.0.checked_sub(self.first_extra) {
            None => (&self.graph.store().terms, id),
            Some(extra) => (&self.extra, TermId(extra)),
        }
    }
}

impl Terms for Universe {
    #[inline]
    fn kinds(&self) -> &Kinds {
        &self.extra.kinds
    }

    #[inline]
    fn kind_id(&self, id: TermId) -> KindId {
        let (dictionary, id) = self.home(id);
        dictionary.kind_id(id)
    }

    #[inline]
    fn text(&self, id: TermId) -> &str {
        let (dictionary, id) = self.home(id);
        dictionary.text(id)
    }

    fn find_text(&self, kind: KindId, text: &str) -> Option<TermId> {
        let hash = self.extra.kinds.hash_term(kind, text);
        self.graph.store().terms.find_hashed(hash, kind, text).or_else(|| {
            self.extra.find_hashed(hash, kind, text).map(|id| TermId(self.first_extra + id.0))
        })
    }
}
