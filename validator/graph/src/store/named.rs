//! Which named graphs each triple is in. Loading only notes where the graph changes; the index is
//! built when a query asks.

use super::{Store, TripleId};
use crate::collections::sort_by_key;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId, Terms};
use crate::{Error, ErrorKind, Monitor, Result};
use foldhash::HashMap;

/// The name of a graph, as a document writes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GraphLabel<'a> {
    /// The default graph has none.
    Default,
    /// An IRI.
    Iri(&'a str),
    /// The label of a blank node.
    Blank(&'a str),
}

impl<'a> From<&'a oxrdf::GraphName> for GraphLabel<'a> {
    fn from(name: &'a oxrdf::GraphName) -> Self {
        match name {
            oxrdf::GraphName::NamedNode(iri) => Self::Iri(iri.as_str()),
            oxrdf::GraphName::BlankNode(node) => Self::Blank(node.as_str()),
            oxrdf::GraphName::DefaultGraph => Self::Default,
        }
    }
}

/// The named graphs of a store. Their names have a dictionary of their own, so that the ids of all
/// other terms are the same whether they are kept or not.
#[derive(Debug, Clone, Default)]
pub struct NamedGraphs {
    /// Whether the loader was told not to keep them, and whether there were any then.
    pub(crate) drops: bool,
    has_dropped: bool,
    /// The id of a name is its graph's number. A blank one starts with the number of its document.
    names: Dictionary,
    /// The node of each blank name that triples also have.
    nodes: HashMap<u32, TermId>,
    resolved: usize,
    /// Where in the order of reading the graph changes, and to which.
    changes: Vec<(usize, Option<u32>)>,
}

impl NamedGraphs {
    /// Notes that the triples from `position` on are in the graph of this name.
    pub(super) fn enter(&mut self, position: usize, name: GraphLabel<'_>, document: usize) {
        let graph = match name {
            GraphLabel::Default => None,
            _ if self.drops => return self.has_dropped = true,
            GraphLabel::Iri(iri) => Some(self.names.intern(KindId::IRI, iri).0),
            GraphLabel::Blank(label) => {
                Some(self.names.intern(KindId::BLANK, &format!("{document} {label}")).0)
            }
        };
        if self.changes.last().and_then(|last| last.1) != graph {
            self.changes.push((position, graph));
        }
    }

    /// At the end of a document: `find` gives its blank node of a label, if it has one.
    pub(super) fn resolve(&mut self, find: impl Fn(&str) -> Option<TermId>) {
        for name in (self.resolved as u32..self.names.count() as u32).map(TermId) {
            let label = self
                .names
                .text(name)
                .split_once(' ')
                .filter(|_| self.names.kind_id(name) == KindId::BLANK);
            self.nodes.extend(label.and_then(|(_, label)| Some((name.0, find(label)?))));
        }
        self.resolved = self.names.count();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.names.count() == 0
    }

    /// For each graph by number: its node if the store has it as a blank one, or else its IRI.
    pub(super) fn names(&self) -> impl Iterator<Item = (Option<TermId>, Option<&str>)> {
        (0..self.names.count() as u32).map(TermId).map(|name| {
            let iri = (self.names.kind_id(name) == KindId::IRI).then(|| self.names.text(name));
            (self.nodes.get(&name.0).copied(), iri)
        })
    }

    /// Fails if there were named graphs, and they were not kept.
    pub fn check_kept(&self) -> Result<()> {
        let message = "a query asks for named graphs, but the data was loaded without their names";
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
    /// The index of the named graphs.
    pub fn by_graph(&self, monitor: &Monitor) -> Result<&GraphIndex> {
        self.by_graph.get_or_make(|| {
            let (named, read) = (&self.named_graphs, self.documents.triples_as_read());
            let mut pairs = Vec::new();
            let ends = named.changes.iter().skip(1).map(|change| change.0).chain([read.len()]);
            for (&(start, graph), end) in named.changes.iter().zip(ends) {
                for &[subject, predicate, object] in graph.map_or(&[][..], |_| &read[start..end]) {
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
