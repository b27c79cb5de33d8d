//! Gathering the terms and triples of documents, and sorting them into a graph.

use super::documents::{Document, Documents, Origin};
use super::grouping::{Blocks, group};
use super::named::{GraphLabel, NamedGraphs};
use super::parts::Parts as PartList;
use super::spans::Spans;
use super::{Edge, Graph, Store};
use crate::chars::is_blank_label;
use crate::collections::bitset::BitSet;
use crate::collections::sort_by_key;
use crate::terms::dictionary::{Parts, triple_text};
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, Prefixes, TermId, Terms};
use crate::vocab::owl;
use crate::{Error, ErrorKind, Monitor, Result, Warning, limits};
use foldhash::HashMap;
use oxrdf::{TermRef, TripleRef};
use std::ops::Range;
use std::sync::Arc;

/// A graph that is still being read.
#[derive(Default)]
pub struct Builder {
    /// The terms so far.
    pub terms: Dictionary,
    /// The triples in the order of reading, with repeats.
    pub triples: Vec<[TermId; 3]>,
    /// How many there will be once the batches at hand have joined.
    pub(crate) announced: usize,
    /// The line of each triple, when lines are wanted; 0 where the source has none to give.
    pub lines: Option<Vec<u32>>,
    /// Those of all documents.
    pub prefixes: Prefixes,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) named_graphs: NamedGraphs,
    pub(crate) documents: Vec<Document>,
    /// The triples of graphs that were not picked.
    pub(crate) left_out: Spans,
    pub(crate) parts: Option<PartList>,
    pub(crate) background: Option<BitSet>,
    pub(crate) typed_literals: usize,
    pub(super) whole: Option<Graph>,
    blanks: BlankLabels,
    closed: Vec<ClosedDocument>,
}

/// A document whose graph names are still to be matched with its blank nodes.
struct ClosedDocument {
    labels: BlankLabels,
    terms: Range<u32>,
    names: Range<u32>,
}

/// Keeps the blank nodes of the current document apart from all others.
#[derive(Default)]
struct BlankLabels {
    first_term: usize,
    /// The node that stands in for each label that was taken.
    renamed: HashMap<TermId, TermId>,
    /// The node of each key: a label that Turtle cannot write, or one that a parser made up.
    keyed: HashMap<String, TermId>,
}

impl Builder {
    /// A builder that goes on from a copy of `store`.
    pub(crate) fn continuing(store: &Store) -> Self {
        let Documents { list, triples, lines, left_out } = &store.documents;
        let mut builder = Self {
            terms: store.terms.clone(),
            triples: triples.clone(),
            lines: Some(lines.clone().unwrap_or_else(|| vec![0; triples.len()])),
            prefixes: store.prefixes.clone(),
            named_graphs: store.named_graphs.clone(),
            documents: list.clone(),
            left_out: left_out.clone(),
            ..Self::default()
        };
        builder.triples.extend(store.inferred_facts());
        debug_assert!(
            builder.triples.len() >= store.triple_count(),
            "the order of reading was kept"
        );
        builder.blanks.first_term = list.last().map_or(0, |last| last.terms.end as usize);
        builder.end_document(Document::new("the graph", Origin::Stream(u64::MAX)));
        builder
    }

    /// The triples that the graph will have.
    pub(crate) fn picked(&self) -> Spans {
        self.left_out.complement(self.triples.len())
    }

    /// The triples of the documents that are `chosen`.
    pub(crate) fn spans_of(&self, chosen: &[bool]) -> Spans {
        self.documents
            .iter()
            .zip(chosen)
            .filter(|own| *own.1)
            .map(|own| own.0.triples.clone())
            .collect()
    }

    /// Finds the nodes of the blank graph names of the documents that are closed. This needs the
    /// dictionary to be whole, which it is not while a round of batches joins.
    pub(crate) fn resolve_graph_names(&mut self) {
        for ClosedDocument { labels, terms, names } in self.closed.drain(..) {
            let written = |label: &str| {
                let node = self.terms.find_text(KindId::BLANK, label)?;
                let is_own = terms.contains(&node.0) && self.terms.find_minted(label).is_none();
                labels.renamed.get(&node).copied().or(is_own.then_some(node))
            };
            self.named_graphs.resolve(names, |label| {
                labels.keyed.get(label).copied().or_else(|| written(label))
            });
        }
    }

    /// Closes the current document. Later blank nodes are others, whatever their labels.
    pub fn end_document(&mut self, mut document: Document) {
        self.announced = self.announced.max(self.triples.len());
        self.named_graphs.enter(self.announced, GraphLabel::Default, 0);
        if let Some(lines) = &mut self.lines {
            lines.resize(self.announced, 0);
        }
        let first_triple = self.documents.last().map_or(0, |last| last.triples.end);
        document.terms = self.blanks.first_term as u32..self.terms.count() as u32;
        document.triples = first_triple..self.announced;
        document.prefixes.iter().for_each(|(name, iri)| self.prefixes.declare(name, iri));
        let next = BlankLabels { first_term: self.terms.count(), ..BlankLabels::default() };
        let (labels, names) =
            (std::mem::replace(&mut self.blanks, next), self.named_graphs.take_new());
        if !names.is_empty() {
            self.closed.push(ClosedDocument { labels, terms: document.terms.clone(), names });
        }
        self.documents.push(document);
    }

    /// The blank node that `label` means in the current document. `node` was the first to have it.
    #[inline]
    pub(crate) fn labelled(&mut self, node: TermId, label: &str) -> TermId {
        if node.index() >= self.blanks.first_term && self.terms.find_minted(label).is_none() {
            return node;
        }
        *self.blanks.renamed.entry(node).or_insert_with(|| self.terms.mint())
    }

    /// The blank node that the current document knows by `key`. It gets a label of our own.
    pub(crate) fn keyed(&mut self, key: &str) -> TermId {
        self.blanks.keyed.get(key).copied().unwrap_or_else(|| {
            let node = self.terms.mint();
            self.give_key(node, key);
            node
        })
    }

    /// Lets the rest of the current document find `node` by `key`.
    pub(crate) fn give_key(&mut self, node: TermId, key: &str) {
        self.blanks.keyed.insert(key.to_owned(), node);
    }

    /// Adds one triple. Documents come in batches, which is faster.
    pub fn insert(&mut self, triple: TripleRef<'_>) {
        let parts = [triple.subject.into(), triple.predicate.into(), triple.object];
        let triple = parts.map(|part| self.intern(part));
        self.triples.push(triple);
    }

    /// The id of a term of the current document.
    pub fn intern(&mut self, term: TermRef<'_>) -> TermId {
        match Parts::of(term) {
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.intern(part));
                self.terms.intern(KindId::TRIPLE, &triple_text(parts))
            }
            Parts::Simple(kind, text) => match self.terms.kinds.intern_as_read(kind) {
                KindId::BLANK if !is_blank_label(text) => self.keyed(text),
                KindId::BLANK => {
                    let node = self.terms.intern(KindId::BLANK, text);
                    self.labelled(node, text)
                }
                kind => self.terms.intern(kind, text),
            },
        }
    }

    /// Fails before an id could wrap, also if `more` terms and triples are added.
    pub fn check_size(&self, more: usize) -> Result<()> {
        let excess = if self.terms.count().max(self.triples.len()) + more > limits::IDS {
            format!("{} terms or triples", limits::IDS)
        } else if self.terms.kinds.iter().len() > limits::TERM_KINDS {
            format!("{} datatypes and language tags", limits::TERM_KINDS)
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Limit, format!("the graph passes the limit of {excess}")))
    }

    /// Sorts the triples into a graph.
    pub fn finish(mut self, monitor: &Monitor) -> Result<Graph> {
        self.resolve_graph_names();
        let picked = self.picked();
        let blocks = picked.iter().flat_map(|span| self.triples[span].chunks(BLOCK));
        let (starts, edges) = group(&BySubject(blocks.collect()), self.terms.count(), monitor)?;
        let is_order_needed = self.lines.is_some()
            || self.parts.is_some()
            || !self.named_graphs.is_empty()
            || self.terms.find(owl::IMPORTS).is_some();
        let mut documents = Documents { list: self.documents, ..Documents::default() };
        if is_order_needed {
            (documents.triples, documents.lines) = (self.triples, self.lines);
            documents.left_out = self.left_out;
        }
        Ok(Graph(Arc::new(Store {
            terms: self.terms,
            starts,
            edges,
            prefixes: self.prefixes,
            documents,
            named_graphs: self.named_graphs,
            parts: self.parts,
            background: self.background,
            typed_literals: self.typed_literals,
            whole: self.whole,
            inferred: None,
            warnings: self.warnings,
            indexes: Default::default(),
        })))
    }
}

/// Triples in a block.
const BLOCK: usize = 2048;

struct BySubject<'a>(Vec<&'a [[TermId; 3]]>);

impl Blocks for BySubject<'_> {
    type Entry = Edge;

    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn visit(&self, block: usize, mut visit: impl FnMut(TermId, Edge)) {
        for &[subject, predicate, object] in self.0[block] {
            visit(subject, Edge { predicate, object });
        }
    }

    #[inline]
    fn sort(edges: &mut [Edge], monitor: &Monitor) -> Result<()> {
        let key = |edge: &Edge| u64::from(edge.predicate.0) << 32 | u64::from(edge.object.0);
        sort_by_key(edges, key, monitor)
    }
}
