//! Triples on their way. A block is a run of records, and a record is a node with some of its edges.

use crate::bytes::{Reader, push_bytes, push_number};
use crate::reach::{Label, Reach, Side};
use crate::terms::{intern, key_of_iri, push_key};
use foldhash::HashMap;
use shapefrag_graph::store::builder::Builder;
use shapefrag_graph::store::documents::{Document, Origin};
use shapefrag_graph::terms::{Dictionary, TermId, Terms};
use shapefrag_graph::{Monitor, Result};
use shapefrag_validator::Graph;
use std::borrow::Cow;

/// Some bytes, and the number of the shard or part that they are for.
pub type Block = (usize, Vec<u8>);

/// Blocks and records end soon after this, as PySpark counts them to limit its memory.
pub const BLOCK_BYTES: usize = 32 << 10;
/// What an edge or a record takes in a graph, besides its text.
const OVERHEAD: usize = 32;

/// Without edges, it says that its node is a target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Record<'a> {
    pub node: &'a [u8],
    pub side: Side,
    pub body: &'a [u8],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge<'a> {
    pub label: Label,
    /// The key of a predicate that has no label of its own.
    pub predicate: &'a [u8],
    pub other: &'a [u8],
}

impl<'a> Record<'a> {
    pub fn all(block: &'a [u8]) -> impl Iterator<Item = Self> {
        Reader(block).each(|reader| {
            let side = if reader.number() == 0 { Side::Out } else { Side::In };
            Self { side, node: reader.bytes(), body: reader.bytes() }
        })
    }

    /// Those of all `blocks`, in an order that does not depend on theirs.
    pub fn sorted(blocks: &[&'a [u8]]) -> Vec<Self> {
        let mut records: Vec<_> = blocks.iter().flat_map(|block| Self::all(block)).collect();
        records.sort_unstable();
        records.dedup();
        records
    }

    pub fn edges(self) -> impl Iterator<Item = Edge<'a>> {
        Reader(self.body).each(|reader| {
            let label = reader.number();
            let predicate = if label == Reach::OTHER { reader.bytes() } else { &[] };
            Edge { label, predicate, other: reader.bytes() }
        })
    }

    pub fn push(self, out: &mut Vec<u8>) {
        push_number(out, self.side as usize);
        push_bytes(out, self.node);
        push_bytes(out, self.body);
    }
}

impl Edge<'_> {
    pub fn push(self, body: &mut Vec<u8>) {
        push_number(body, self.label);
        if self.label == Reach::OTHER {
            push_bytes(body, self.predicate);
        }
        push_bytes(body, self.other);
    }

    /// About the bytes that it takes in a graph.
    pub fn weight(self) -> usize {
        OVERHEAD + self.predicate.len() + self.other.len()
    }
}

pub fn weight_of_node(key: &[u8]) -> usize {
    OVERHEAD + key.len()
}

/// The shard of a hash. Each has a range of them.
pub fn shard_of(hash: u64, shards: usize) -> usize {
    ((u128::from(hash) * shards as u128) >> 64) as usize
}

/// Blocks that are being filled.
#[derive(Default)]
pub struct Outbox {
    open: HashMap<usize, Vec<u8>>,
    full: Vec<Block>,
    /// Roughly those that it holds.
    pub bytes: usize,
}

impl Outbox {
    pub fn write(&mut self, address: usize, write: impl FnOnce(&mut Vec<u8>)) {
        let block = self.open.entry(address).or_default();
        let before = block.len();
        write(block);
        self.bytes += block.len() - before;
        if block.len() >= BLOCK_BYTES {
            self.full.extend(self.open.remove_entry(&address));
        }
    }

    pub fn take(&mut self) -> Vec<Block> {
        let Self { open, mut full, .. } = std::mem::take(self);
        full.extend(open);
        full
    }
}

/// Makes records of the triples of one graph.
pub struct Encoder<'a, F> {
    terms: &'a Dictionary,
    labels: HashMap<TermId, Label>,
    relabel: F,
}

impl<'a, F: Fn(TermId, &'a str) -> Cow<'a, str>> Encoder<'a, F> {
    /// `relabel` gives the labels of blank nodes.
    pub fn new(terms: &'a Dictionary, reach: &Reach, relabel: F) -> Self {
        let id = |iri: &String| terms.find(oxrdf::NamedNodeRef::new_unchecked(iri));
        let labels = reach.predicates.iter().enumerate().skip(1);
        let labels = labels.filter_map(|(label, iri)| Some((id(iri)?, label))).collect();
        Self { terms, labels, relabel }
    }

    pub fn label(&self, predicate: TermId) -> Label {
        self.labels.get(&predicate).copied().unwrap_or(Reach::OTHER)
    }

    /// `triples` come grouped by the node on `side`.
    pub fn encode(
        &self,
        side: Side,
        triples: impl Iterator<Item = [TermId; 3]>,
        mut take: impl FnMut(Record<'_>),
    ) {
        let ends = |[s, p, o]: [TermId; 3]| if side == Side::Out { [s, p, o] } else { [o, p, s] };
        let (mut triples, mut keys) = (triples.map(ends).peekable(), [const { Vec::new() }; 3]);
        let mut body = Vec::new();
        while let Some(triple) = triples.next() {
            let label = self.label(triple[1]);
            let is_last = triples.peek().is_none_or(|next| next[0] != triple[0]);
            let is_last = is_last || body.len() >= BLOCK_BYTES;
            let needed = [is_last, label == Reach::OTHER, true];
            for ((key, id), is_needed) in keys.iter_mut().zip(triple).zip(needed) {
                key.clear();
                if is_needed {
                    push_key(key, self.terms, id, &self.relabel);
                }
            }
            Edge { label, predicate: &keys[1], other: &keys[2] }.push(&mut body);
            if is_last {
                take(Record { node: &keys[0], side, body: &body });
                body.clear();
            }
        }
    }
}

/// The graph of `blocks`, and the nodes that they call targets.
pub fn load(blocks: &[&[u8]], reach: &Reach, mut builder: Builder) -> Result<(Graph, Vec<TermId>)> {
    let (mut targets, mut predicates) = (Vec::new(), vec![None; reach.predicates.len()]);
    for record in Record::sorted(blocks) {
        builder.check_size(record.body.len())?;
        let terms = &mut builder.terms;
        let node = intern(terms, record.node);
        targets.extend(record.body.is_empty().then_some(node));
        for edge in record.edges() {
            let predicate = match edge.label {
                Reach::OTHER => intern(terms, edge.predicate),
                label => *predicates[label]
                    .get_or_insert_with(|| intern(terms, &key_of_iri(&reach.predicates[label]))),
            };
            builder.triples.push(match (record.side, intern(terms, edge.other)) {
                (Side::Out, other) => [node, predicate, other],
                (Side::In, other) => [other, predicate, node],
            });
        }
    }
    builder.end_document(Document::new("the data", Origin::Terms));
    Ok((builder.finish(&Monitor::new())?, targets))
}
