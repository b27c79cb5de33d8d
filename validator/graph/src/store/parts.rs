//! A graph as files or named graphs that are each looked at alone.
//!
//! All of them are loaded as one graph. A part becomes a small graph of its own only while it is
//! in use, so many parts that share a large ontology take little memory.

use super::builder::Builder;
use super::derivations::Derivations;
use super::documents::{Document, Origin};
use super::named::{GraphLabel, Name};
use super::spans::Spans;
use super::{Graph, HasStore, Store, TripleId};
use crate::collections::bitset::BitSet;
use crate::terms::dictionary::triple_text;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};
use crate::{Error, ErrorKind, Monitor, Result};
use foldhash::HashMap;
use oxrdf::{BlankNode, GraphName, NamedNode};
use std::fmt;

/// What users call the graph without a name.
pub(crate) const DEFAULT_GRAPH: &str = "@default";

/// What the data is divided into, so that each piece is validated alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Partition {
    /// Its documents, also those in folders and archives.
    Files,
    /// Its named graphs, and the default graph if that has triples.
    Graphs,
}

/// One piece of a [`Partition`]. It displays as a path, or as N-Quads writes the graph's name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The document with this path or name.
    File(String),
    /// The graph with this name.
    Graph(GraphName),
}

impl Part {
    /// What JSON reports call it: a path, an IRI, a blank node's label after `_:`, or `@default`.
    pub fn name(&self) -> String {
        match self {
            Self::Graph(GraphName::NamedNode(iri)) => iri.as_str().to_owned(),
            Self::Graph(GraphName::DefaultGraph) => DEFAULT_GRAPH.to_owned(),
            _ => self.to_string(),
        }
    }
}

/// `error`, with the name of the `part` that it arose in.
pub fn within(part: &Part, error: Error) -> Error {
    if error.kind() == ErrorKind::Cancelled {
        return error;
    }
    let named = Error::new(error.kind(), format!("in {part}: {}", error.message()));
    named.at(error.location().cloned()).with_excerpt(error.excerpt().map(str::to_owned))
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(name) => f.write_str(name),
            Self::Graph(GraphName::DefaultGraph) => f.write_str("the default graph"),
            Self::Graph(name) => name.fmt(f),
        }
    }
}

/// The parts of a store.
#[derive(Debug, Clone)]
pub struct Parts {
    /// What they are.
    pub partition: Partition,
    /// In the order of reading.
    pub list: Vec<Piece>,
    /// The triples of the ontologies, which every part has.
    pub shared: Piece<()>,
    /// Whether the nodes that only those describe are told from the others.
    pub(crate) has_background: bool,
}

/// The triples of a part.
#[derive(Debug, Clone)]
pub struct Piece<N = Part> {
    /// Which part it is.
    pub name: N,
    /// What its documents say.
    pub stated: Spans,
    /// What those import.
    pub imported: Spans,
    /// What follows from that.
    pub(super) inferred: Spans,
    /// How, if that was recorded.
    pub derivations: Option<Derivations>,
}

impl<N> Piece<N> {
    fn new(name: N, stated: Spans) -> Self {
        let (imported, inferred) = Default::default();
        Self { name, stated, imported, inferred, derivations: None }
    }
}

impl Parts {
    /// Divides the `data` among the first `documents` of `builder`, or among their graphs.
    pub(crate) fn new(
        builder: &Builder,
        partition: Partition,
        documents: usize,
        [data, shared]: [Spans; 2],
    ) -> Self {
        let file = |own: &Document| {
            Piece::new(Part::File(own.name.clone()), data.within(own.triples.clone()).collect())
        };
        let mut list: Vec<Piece> = match partition {
            Partition::Files => builder.documents[..documents].iter().map(file).collect(),
            Partition::Graphs => graphs(builder, &data),
        };
        list.retain(|piece| !piece.stated.is_empty());
        Self { partition, list, shared: Piece::new((), shared), has_background: false }
    }
}

fn graphs(builder: &Builder, data: &Spans) -> Vec<Piece> {
    let (named, mut pieces, mut indexes) = (&builder.named_graphs, Vec::new(), HashMap::default());
    for (span, graph) in data.iter().flat_map(|span| named.stretches(span)) {
        let index = *indexes.entry(graph).or_insert_with(|| {
            let name = graph.map_or(GraphName::DefaultGraph, |graph| match named.name(graph) {
                Name::Iri(iri) => NamedNode::new_unchecked(iri).into(),
                _ => BlankNode::new_unchecked(blank_name(&builder.terms, named.name(graph), graph))
                    .into(),
            });
            pieces.push(Piece::new(Part::Graph(name), Spans::default()));
            pieces.len() - 1
        });
        pieces[index].stated.push(span);
    }
    pieces
}

/// The label of a graph's blank name.
fn blank_name(terms: &Dictionary, name: Name<'_>, graph: u32) -> String {
    if let Name::Node(node) = name {
        return terms.text(node).to_owned();
    }
    let mut label = format!("graph{graph}");
    while terms.find_text(KindId::BLANK, &label).is_some() {
        label.insert_str(0, "graph_");
    }
    label
}

/// The nodes that only the `ontology` describes, and those that only it names.
pub(crate) fn background(builder: &Builder, data: &Spans, ontology: &Spans) -> BitSet {
    let (data, ontology) = (data.of(&builder.triples), ontology.of(&builder.triples));
    let mut nodes = BitSet::new(builder.terms.count());
    // Each step overrules those before it.
    ontology.clone().for_each(|triple| _ = nodes.insert(triple[2].index()));
    data.clone().for_each(|triple| nodes.remove(triple[2].index()));
    ontology.for_each(|triple| _ = nodes.insert(triple[0].index()));
    data.for_each(|triple| nodes.remove(triple[0].index()));
    nodes
}

/// Makes the graphs of the parts of one graph.
pub struct Divider<'a> {
    whole: &'a Graph,
    /// The parts.
    pub parts: &'a Parts,
    shared: Excerpt<'a>,
}

/// The graph of one part.
pub struct PartGraph {
    /// Its triples, and those of the ontologies.
    pub graph: Graph,
    /// For each of its terms, the id in the whole graph.
    pub ids: Vec<TermId>,
}

impl PartGraph {
    /// The ids that its `triples` have in the whole graph.
    pub fn in_whole(&self, triples: impl Iterator<Item = TripleId>) -> Vec<TripleId> {
        let store = self.graph.store();
        let whole = store.whole.as_ref().map_or(store, Graph::store);
        let triples = store.triples(triples).map(|triple| triple.map(|id| self.ids[id.index()]));
        triples.filter_map(|triple| whole.position(triple)).collect()
    }
}

impl<'a> Divider<'a> {
    /// `None` if `whole` has no parts.
    pub fn new(whole: &'a Graph) -> Option<Self> {
        let (store, parts) = (whole.store(), whole.store().parts.as_ref()?);
        let mut builder = Builder::default();
        builder.terms = Dictionary::with_kinds(store.terms.kinds.clone());
        let mut shared =
            Excerpt { store, builder, ids: Vec::new(), own: HashMap::default(), shared: None };
        shared.add(&parts.shared);
        Some(Self { whole, parts, shared })
    }

    /// The graph of the part at `index`.
    pub fn graph(&self, index: usize, monitor: &Monitor) -> Result<PartGraph> {
        self.with_piece(&self.parts.list[index], monitor)
    }

    /// The graph of the ontologies alone. Its terms have the same ids in every part.
    pub(super) fn shared_graph(&self, monitor: &Monitor) -> Result<PartGraph> {
        self.with_piece(&Piece::new((), Spans::default()), monitor)
    }

    fn with_piece<N>(&self, piece: &Piece<N>, monitor: &Monitor) -> Result<PartGraph> {
        let Excerpt { store, builder: shared, ids, own, .. } = &self.shared;
        let mut builder = Builder::default();
        (builder.terms, builder.triples) = (shared.terms.clone(), shared.triples.clone());
        builder.named_graphs = shared.named_graphs.clone();
        (builder.prefixes, builder.whole) = (store.prefixes.clone(), Some(self.whole.clone()));
        let mut copy = Excerpt {
            store,
            builder,
            ids: ids.clone(),
            own: HashMap::default(),
            shared: Some(own),
        };
        let [data, imported] = copy.add(piece);
        let Excerpt { mut builder, ids, .. } = copy;
        if self.parts.has_background {
            let ontology = 0..self.parts.shared.stated.iter().map(|span| span.len()).sum();
            builder.background =
                Some(background(&builder, &data, &imported.union(&ontology.into())));
        }
        builder.end_document(Document::new("a part", Origin::Stream(u64::MAX)));
        Ok(PartGraph { graph: builder.finish(monitor)?, ids })
    }
}

/// Triples of the whole graph, on their way into a smaller one.
struct Excerpt<'a> {
    store: &'a Store,
    builder: Builder,
    ids: Vec<TermId>,
    /// The new id of each term, but for those that the ontologies have.
    own: HashMap<TermId, TermId>,
    shared: Option<&'a HashMap<TermId, TermId>>,
}

impl Excerpt<'_> {
    /// Returns where the stated and the imported triples now are.
    fn add<N>(&mut self, piece: &Piece<N>) -> [Spans; 2] {
        let [stated, imported, _] =
            [&piece.stated, &piece.imported, &piece.inferred].map(|spans| {
                let first = self.builder.triples.len();
                self.add_triples(spans);
                Spans::from(first..self.builder.triples.len())
            });
        [stated, imported]
    }

    fn add_triples(&mut self, spans: &Spans) {
        let Store { named_graphs, terms, documents, .. } = self.store;
        for (span, graph) in spans.iter().flat_map(|span| named_graphs.stretches(span)) {
            let label;
            let name = match graph.map(|graph| (graph, named_graphs.name(graph))) {
                None => GraphLabel::Default,
                Some((_, Name::Iri(iri))) => GraphLabel::Iri(iri),
                Some((graph, name)) => {
                    label = blank_name(terms, name, graph);
                    GraphLabel::Blank(&*label)
                }
            };
            self.builder.named_graphs.enter(self.builder.triples.len(), name, 0);
            for triple in &documents.triples[span] {
                let triple = triple.map(|term| self.term(term));
                self.builder.triples.push(triple);
            }
        }
    }

    fn term(&mut self, id: TermId) -> TermId {
        if let Some(&own) = self.own.get(&id).or_else(|| self.shared?.get(&id)) {
            return own;
        }
        let terms = &self.store.terms;
        let own = match terms.kind_id(id) {
            KindId::TRIPLE => {
                let text = triple_text(terms.triple_parts(id).map(|part| self.term(part)));
                self.builder.terms.intern(KindId::TRIPLE, &text)
            }
            kind => self.builder.terms.intern(kind, terms.text(id)),
        };
        self.ids.push(id);
        self.own.insert(id, own);
        own
    }
}
