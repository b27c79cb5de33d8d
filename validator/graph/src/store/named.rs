//! Which named graphs each triple is in. Loading only notes where the graph changes; the index is
//! built when a query asks.

use super::builder::Builder;
use super::documents::Document;
use super::parts::DEFAULT_GRAPH;
use super::spans::Spans;
use super::{Graph, Store, TripleId};
use crate::collections::sort_by_key;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, Prefixes, TermId, Terms};
use crate::{Error, ErrorKind, Monitor, Result};
use foldhash::HashMap;
use oxrdf::Term;
use std::ops::Range;

/// The name of a graph, as a document writes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GraphLabel<T> {
    /// The default graph has none.
    Default,
    /// An IRI.
    Iri(T),
    /// The label of a blank node.
    Blank(T),
    /// JSON-LD may name a graph after its triples.
    Pending,
}

impl<T> GraphLabel<T> {
    /// The same kind of name, with its text held in another way.
    #[inline]
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> GraphLabel<U> {
        match self {
            Self::Default => GraphLabel::Default,
            Self::Iri(text) => GraphLabel::Iri(convert(text)),
            Self::Blank(text) => GraphLabel::Blank(convert(text)),
            Self::Pending => GraphLabel::Pending,
        }
    }
}

impl GraphLabel<String> {
    /// The same name, borrowed.
    pub fn as_str(&self) -> GraphLabel<&str> {
        match self {
            Self::Default => GraphLabel::Default,
            Self::Iri(iri) => GraphLabel::Iri(iri),
            Self::Blank(label) => GraphLabel::Blank(label),
            Self::Pending => GraphLabel::Pending,
        }
    }
}

impl<'a> From<&'a oxrdf::GraphName> for GraphLabel<&'a str> {
    fn from(name: &'a oxrdf::GraphName) -> Self {
        match name {
            oxrdf::GraphName::NamedNode(iri) => Self::Iri(iri.as_str()),
            oxrdf::GraphName::BlankNode(node) => Self::Blank(node.as_str()),
            oxrdf::GraphName::DefaultGraph => Self::Default,
        }
    }
}

/// The name of a graph of the store.
pub(crate) enum Name<'a> {
    Iri(&'a str),
    /// A blank node that triples also have.
    Node(TermId),
    /// A blank node that none has.
    Unused,
}

/// The named graphs of a store. Their names have a dictionary of their own, so that the ids of all
/// other terms are the same whether they are kept or not.
#[derive(Debug, Clone, Default)]
pub struct NamedGraphs {
    /// Whether nobody needs them, and whether there were any then.
    pub(crate) drops: bool,
    has_dropped: bool,
    /// The id of a name is its graph's number. A blank one starts with the number of its document.
    names: Dictionary,
    /// The node of each blank name that triples also have.
    nodes: HashMap<u32, TermId>,
    taken: u32,
    /// Where in the order of reading the graph changes, and to which.
    changes: Vec<(usize, Option<u32>)>,
    /// The changes to a graph whose name is still to come.
    pending: Vec<usize>,
}

impl NamedGraphs {
    /// Notes that the triples from `position` on are in the graph of this name.
    pub(crate) fn enter(&mut self, position: usize, name: GraphLabel<&str>, document: usize) {
        if name == GraphLabel::Pending && !self.drops {
            self.pending.push(self.changes.len());
            return self.changes.push((position, Some(u32::MAX)));
        }
        let graph = self.number(name, document);
        if self.changes.last().and_then(|last| last.1) != graph {
            self.changes.push((position, graph));
        }
    }

    /// Names the pending graph.
    pub(crate) fn settle(&mut self, name: GraphLabel<&str>, document: usize) {
        let graph = self.number(name, document);
        self.pending.drain(..).for_each(|change| self.changes[change].1 = graph);
    }

    fn number(&mut self, name: GraphLabel<&str>, document: usize) -> Option<u32> {
        match name {
            GraphLabel::Default | GraphLabel::Pending => None,
            _ if self.drops => {
                self.has_dropped = true;
                None
            }
            GraphLabel::Iri(iri) => Some(self.names.intern(KindId::IRI, iri).0),
            GraphLabel::Blank(label) => {
                Some(self.names.intern(KindId::BLANK, &format!("{document} {label}")).0)
            }
        }
    }

    /// The numbers of the graphs that were named since the last call.
    pub(super) fn take_new(&mut self) -> Range<u32> {
        let end = self.names.count() as u32;
        std::mem::replace(&mut self.taken, end)..end
    }

    /// `find` gives the blank node of a label in the document of these `graphs`, if it has one.
    pub(super) fn resolve(&mut self, graphs: Range<u32>, find: impl Fn(&str) -> Option<TermId>) {
        for name in graphs.map(TermId) {
            let label = self
                .names
                .text(name)
                .split_once(' ')
                .filter(|_| self.names.kind_id(name) == KindId::BLANK);
            self.nodes.extend(label.and_then(|(_, label)| Some((name.0, find(label)?))));
        }
    }

    /// Whether there are none, or they were not kept.
    pub fn is_empty(&self) -> bool {
        self.names.count() == 0
    }

    pub(crate) fn name(&self, graph: u32) -> Name<'_> {
        match self.nodes.get(&graph) {
            Some(&node) => Name::Node(node),
            None if self.names.kind_id(TermId(graph)) == KindId::BLANK => Name::Unused,
            None => Name::Iri(self.names.text(TermId(graph))),
        }
    }

    /// The graph that a user calls `name`, if there is one: its number, or `None` for the default
    /// graph. A prefix is looked for in each of the `documents`, and then among `prefixes`.
    pub fn find(
        &self,
        name: &str,
        documents: &[Document],
        prefixes: &Prefixes,
    ) -> Result<Option<Option<u32>>> {
        if name == DEFAULT_GRAPH {
            return Ok(Some(None));
        }
        let mut found =
            documents.iter().filter_map(|own| self.find_named(name, &own.prefixes).ok()?);
        let Some(first) = found.next() else {
            return Ok(self.find_named(name, prefixes)?.map(Some));
        };
        match found.find(|&other| other != first) {
            None => Ok(Some(Some(first))),
            Some(other) => {
                let [first, other] = [first, other].map(|graph| self.names.text(TermId(graph)));
                let message = format!(
                    "the graph {name} is <{first}> by one file's prefixes and <{other}> by another's; write its IRI in full"
                );
                Err(Error::new(ErrorKind::Syntax, message))
            }
        }
    }

    fn find_named(&self, name: &str, prefixes: &Prefixes) -> Result<Option<u32>> {
        let find = |iri: &str| self.names.find_text(KindId::IRI, iri).map(|name| name.0);
        let bracketed = name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        if let Some(graph) = find(bracketed.unwrap_or(name)) {
            return Ok(Some(graph));
        }
        match prefixes.parse_term(name) {
            Ok(Term::NamedNode(iri)) => Ok(find(iri.as_str())),
            _ if bracketed.is_some() => Ok(None),
            Ok(other) => Err(Error::new(
                ErrorKind::Syntax,
                format!("a graph is picked by its IRI, and {other} is none"),
            )),
            Err(error) => Err(Error::new(error.kind(), format!("in the name of a graph: {error}"))),
        }
    }

    /// The number of the graph whose name is `node`.
    pub fn named_by(&self, terms: &Dictionary, node: TermId) -> Option<u32> {
        match terms.kind_id(node) {
            KindId::IRI => self.names.find_text(KindId::IRI, terms.text(node)).map(|name| name.0),
            _ => self.nodes.iter().find(|own| *own.1 == node).map(|own| *own.0),
        }
    }

    /// The triples read within `bounds`, in stretches of one graph each.
    pub(crate) fn stretches(
        &self,
        bounds: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, Option<u32>)> {
        let passed = self.changes.partition_point(|change| change.0 <= bounds.start);
        let first = (bounds.start, self.changes[..passed].last().and_then(|last| last.1));
        let later = self.changes[passed..].iter().take_while(move |change| change.0 < bounds.end);
        let ends = later.clone().map(|change| change.0).chain([bounds.end]);
        let stretches = [first].into_iter().chain(later.copied()).zip(ends);
        stretches.map(|((start, graph), end)| (start..end, graph)).filter(|own| !own.0.is_empty())
    }

    /// The named graphs that have triples in `spans`, with repeats.
    pub(crate) fn graphs_of(&self, spans: &Spans) -> impl Iterator<Item = u32> {
        spans.iter().flat_map(|span| self.stretches(span)).filter_map(|(_, graph)| graph)
    }

    /// The triples read within `bounds` whose graph is `wanted`.
    pub(crate) fn spans(
        &self,
        bounds: Range<usize>,
        wanted: impl Fn(Option<u32>) -> bool,
    ) -> Spans {
        self.stretches(bounds).filter(|own| wanted(own.1)).map(|own| own.0).collect()
    }

    /// Fails if there were named graphs, and they were not kept.
    pub fn check_kept(&self) -> Result<()> {
        let message = "named graphs are asked for, but the data was loaded without their names";
        if self.has_dropped { Err(Error::new(ErrorKind::Unsupported, message)) } else { Ok(()) }
    }
}

/// The triples of each named graph, and the graphs of each triple.
#[derive(Debug, Default)]
pub struct GraphIndex {
    /// Pairs of triple and graph, in ascending order.
    pairs: Vec<(TripleId, u32)>,
    /// For each graph, where its triples start; then their number.
    starts: Vec<usize>,
    triples: Vec<TripleId>,
}

impl GraphIndex {
    /// The triples of `graph`, in ascending order.
    pub fn triples(&self, graph: u32) -> &[TripleId] {
        &self.triples[self.starts[graph as usize]..self.starts[graph as usize + 1]]
    }

    /// The graphs that have `triple`.
    pub fn graphs(&self, triple: TripleId) -> impl Iterator<Item = u32> {
        let from = &self.pairs[self.pairs.partition_point(|pair| pair.0 < triple)..];
        from.iter().take_while(move |pair| pair.0 == triple).map(|pair| pair.1)
    }
}

impl Store {
    /// For each named graph by number, whether it was picked.
    pub(super) fn picked_graphs(&self) -> Vec<bool> {
        let named = &self.named_graphs;
        let mut is_picked = vec![self.documents.is_all_picked(); named.names.count()];
        named
            .graphs_of(&self.documents.picked())
            .for_each(|graph| is_picked[graph as usize] = true);
        is_picked
    }

    /// The triples of these graphs, picked or not.
    pub fn spans_of_graphs(&self, graphs: &[Option<u32>]) -> Spans {
        let graphs: foldhash::HashSet<_> = graphs.iter().collect();
        let all = 0..self.documents.triples_as_read().len();
        self.named_graphs.spans(all, |graph| graphs.contains(&graph))
    }

    /// The stated triples in stretches of one graph each, if there are named graphs.
    pub fn stretches_by_graph(&self) -> impl Iterator<Item = (Option<u32>, &[[TermId; 3]])> {
        let (named, read) = (&self.named_graphs, self.documents.triples_as_read());
        let picked: Vec<_> = self.documents.picked().iter().collect();
        let stretches = picked.into_iter().flat_map(|span| named.stretches(span));
        stretches.map(|(span, graph)| (graph, &read[span]))
    }

    /// A graph of the same documents that has other triples of them.
    pub fn repicked(&self, picked: &Spans, monitor: &Monitor) -> Result<Graph> {
        let mut builder = Builder::continuing(self);
        builder.left_out = picked.complement(builder.triples.len());
        builder.finish(monitor)
    }

    /// The index of the named graphs.
    pub fn by_graph(&self, monitor: &Monitor) -> Result<&GraphIndex> {
        self.indexes.by_graph.get_or_make(|| {
            let (named, read) = (&self.named_graphs, self.documents.triples_as_read());
            let mut pairs = Vec::new();
            for (span, graph) in
                self.documents.picked().iter().flat_map(|span| named.stretches(span))
            {
                for &[subject, predicate, object] in graph.map_or(&[][..], |_| &read[span]) {
                    monitor.check()?;
                    pairs.extend(self.values(subject, predicate).position(object).zip(graph));
                }
            }
            sort_by_key(&mut pairs, |&pair| pair, monitor)?;
            pairs.dedup();
            let mut starts = vec![0; named.names.count() + 2];
            pairs.iter().for_each(|&(_, graph)| starts[graph as usize + 2] += 1);
            (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
            let mut triples = vec![0; pairs.len()];
            for &(triple, graph) in &pairs {
                triples[starts[graph as usize + 1]] = triple;
                starts[graph as usize + 1] += 1;
            }
            Ok(GraphIndex { pairs, starts, triples })
        })
    }
}
