//! What one thread reads from one chunk, with term ids of its own.

use super::chunks::{Chunk, count_lines};
use super::remarks::Remarks;
use crate::chars::{count_line_feeds, is_blank_label};
use crate::store::documents::Document;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use crate::terms::arena::Arena;
use crate::terms::dictionary::{Parts, SHARDS, shard_of, triple_text};
use crate::terms::kind::{Kind, KindId, Kinds};
use crate::terms::table::Table;
use crate::threads::lock;
use oxrdf::vocab::rdf;
use oxrdf::{BaseDirection, NamedNodeRef, TermRef, TripleRef};
use std::ops::Range;
use std::sync::Mutex;

/// Starts the text of a blank node that is known by a key, and gets a label of our own.
pub const KEY: char = ' ';
/// The offset of a triple whose line is not known.
pub const NOWHERE: usize = usize::MAX;

/// Small enough for the processor's cache. The graph's large dictionary then sees each term
/// once a chunk, with its hash ready.
#[derive(Default)]
pub struct Batch {
    pub terms: Arena,
    pub kinds: Kinds,
    /// Only a thread that fills the batch needs this.
    index: Index,
    /// The terms to look up in the graph, shard by shard, and how many each shard has.
    pub lookups: Vec<Lookup>,
    pub shard_sizes: Vec<usize>,
    pub triples: Vec<[TermId; 3]>,
    /// The line of each triple, if lines are wanted.
    pub lines: Vec<u32>,
    /// For each term: at first what its lookup gave, and then its id in the graph.
    pub ids: Vec<TermId>,
    pub graphs: Vec<GraphChange>,
    pub graph_names: String,
    /// Anonymous nodes that later batches of the document know by a key.
    pub keys: Vec<(TermId, String)>,
    pub remarks: Remarks,
    /// The document, if this is its last batch.
    pub closes: Option<Box<Document>>,
    keeps_lines: bool,
}

#[derive(Default)]
struct Index {
    table: Table,
    lookups: Vec<Lookup>,
    /// For each triple, where in the text it stands.
    offsets: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Lookup {
    pub hash: u32,
    pub term: TermId,
    pub answer: TermId,
}

pub struct GraphChange {
    /// After how many triples it comes.
    pub position: usize,
    pub name: GraphLabel<Range<usize>>,
    /// Whether this is the name of the pending graph, and not that of the next triples.
    pub settles: bool,
}

impl Batch {
    #[inline]
    pub fn intern(&mut self, kind: KindId, text: &str) -> TermId {
        let hash = self.kinds.hash_term(kind, text);
        self.index.table.reserve(1);
        self.index.table.search(hash, |id| self.terms.is(id, kind, text)).unwrap_or_else(|slot| {
            let term = self.terms.push(kind, [text]);
            self.index.table.fill(slot, hash, term);
            if !(kind == KindId::BLANK && text.starts_with(KEY)) {
                self.index.lookups.push(Lookup { hash, term, answer: TermId::ABSENT });
            }
            term
        })
    }

    #[inline]
    pub fn constant(&mut self, iri: NamedNodeRef<'_>) -> TermId {
        self.intern(KindId::IRI, iri.as_str())
    }

    /// A blank node without a label; it gets one when it joins the graph.
    #[inline]
    pub fn anonymous(&mut self) -> TermId {
        self.terms.push(KindId::BLANK, [])
    }

    /// A blank node whose label Turtle may not allow.
    #[inline]
    pub fn blank(&mut self, label: &str) -> TermId {
        if is_blank_label(label) { self.intern(KindId::BLANK, label) } else { self.keyed(label) }
    }

    /// The blank node that the whole document knows by `key`.
    pub fn keyed(&mut self, key: &str) -> TermId {
        self.intern(KindId::BLANK, &format!("{KEY}{key}"))
    }

    pub fn triple_term(&mut self, parts: [TermId; 3]) -> TermId {
        self.terms.push(KindId::TRIPLE, [&triple_text(parts)])
    }

    /// `None` for the datatypes that need a language tag.
    #[inline]
    pub fn typed(&mut self, datatype: &str) -> Option<KindId> {
        (!needs_language(datatype)).then(|| self.kinds.intern(Kind::Typed(datatype)))
    }

    #[inline]
    pub fn tagged(&mut self, language: &str, direction: Option<BaseDirection>) -> KindId {
        self.kinds.intern_as_read(Kind::Tagged(language, direction))
    }

    #[inline]
    pub fn push(&mut self, triple: [TermId; 3], offset: usize) {
        self.triples.push(triple);
        if self.keeps_lines {
            self.index.offsets.push(offset);
        }
    }

    /// Adds a triple. The blank nodes that `keeps_label` refuses get labels of our own.
    pub fn insert(
        &mut self,
        triple: TripleRef<'_>,
        offset: usize,
        keeps_label: &dyn Fn(&str) -> bool,
    ) {
        let parts = [triple.subject.into(), triple.predicate.into(), triple.object];
        let triple = parts.map(|part| self.term(part, keeps_label));
        self.push(triple, offset);
    }

    fn term(&mut self, term: TermRef<'_>, keeps_label: &dyn Fn(&str) -> bool) -> TermId {
        match Parts::of(term) {
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.term(part, keeps_label));
                self.triple_term(parts)
            }
            Parts::Simple(Kind::Blank, label) if keeps_label(label) => self.blank(label),
            Parts::Simple(Kind::Blank, label) => self.keyed(label),
            Parts::Simple(kind, text) => {
                let kind = self.kinds.intern_as_read(kind);
                self.intern(kind, text)
            }
        }
    }

    /// How many triples and terms there are.
    #[inline]
    pub fn mark(&self) -> [usize; 2] {
        [self.triples.len(), self.terms.count()]
    }

    /// Takes back a statement that will be read again, so that no id or label depends on where a
    /// chunk ends. No term can be added after this.
    pub fn go_back(&mut self, [triples, terms]: [usize; 2]) {
        self.truncate(triples);
        self.terms.truncate(terms);
        let kept = self.index.lookups.partition_point(|own| own.term.index() < terms);
        self.index.lookups.truncate(kept);
    }

    pub fn truncate(&mut self, triples: usize) {
        self.triples.truncate(triples);
        self.index.offsets.truncate(triples);
    }

    /// Notes that the next triples are in this graph. Unless it `keeps` names, one of them will do.
    #[inline]
    pub fn enter_graph(&mut self, name: GraphLabel<&str>, keeps: bool) {
        let is_noted = |last: &GraphChange| {
            let own = last.name.clone().map(|span| &self.graph_names[span]);
            let is_named = matches!(own, GraphLabel::Iri(_) | GraphLabel::Blank(_));
            !keeps && is_named || own == name && !last.settles
        };
        if !self.graphs.last().is_some_and(is_noted) {
            self.change_graph(name, false);
        }
    }

    /// The name that `node` gives a graph.
    pub fn graph_label(&self, node: TermId) -> GraphLabel<String> {
        let label =
            if self.terms.kind(node) == KindId::IRI { GraphLabel::Iri } else { GraphLabel::Blank };
        label(self.terms.text(node).to_owned())
    }

    /// Notes a name: of the pending graph if it `settles` that, or else of the next triples.
    pub fn change_graph(&mut self, name: GraphLabel<&str>, settles: bool) {
        let name = name.map(|text| {
            self.graph_names.push_str(text);
            self.graph_names.len() - text.len()..self.graph_names.len()
        });
        self.graphs.push(GraphChange { position: self.triples.len(), name, settles });
    }

    /// Turns the offsets since the last call into lines of `chunk`.
    pub fn count_lines(&mut self, chunk: &Chunk<'_>) {
        let offsets = &self.index.offsets[self.lines.len()..];
        if offsets.is_empty() {
            return;
        }
        let has_returns = memchr::memchr(b'\r', chunk.bytes).is_some();
        let count = |text: &[u8]| {
            if has_returns { count_lines(text) } else { count_line_feeds(text) as u64 }
        };
        // A nested value comes before the triple that leads to it, so this may also go back a bit.
        let (mut line, mut counted) = (chunk.start.line, 0);
        let mut line_at = |offset: usize| {
            match offset {
                NOWHERE => return 0,
                _ if offset < counted => line -= count(&chunk.bytes[offset..counted]),
                _ => line += count(&chunk.bytes[counted..offset]),
            }
            counted = offset;
            u32::try_from(line).unwrap_or(0)
        };
        let first = self.lines.len();
        let travel: usize =
            offsets.windows(2).map(|pair| pair[0].abs_diff(pair[1]).min(chunk.bytes.len())).sum();
        if travel <= 16 * chunk.bytes.len() {
            return self.lines.extend(offsets.iter().map(|&offset| line_at(offset)));
        }
        let mut order: Vec<usize> = (0..offsets.len()).collect();
        order.sort_unstable_by_key(|&index| offsets[index]);
        self.lines.resize(first + offsets.len(), 0);
        order.into_iter().for_each(|index| self.lines[first + index] = line_at(offsets[index]));
    }

    fn sort_lookups(&mut self) {
        self.shard_sizes.resize(SHARDS, 0);
        self.index.lookups.iter().for_each(|own| self.shard_sizes[shard_of(own.hash)] += 1);
        let (mut next, mut total) = ([0; SHARDS], 0);
        for (next, size) in next.iter_mut().zip(&self.shard_sizes) {
            (*next, total) = (total, total + size);
        }
        self.lookups.resize(total, Lookup::default());
        for lookup in self.index.lookups.drain(..) {
            self.lookups[next[shard_of(lookup.hash)]] = lookup;
            next[shard_of(lookup.hash)] += 1;
        }
    }

    fn clear(&mut self) {
        self.terms.truncate(0);
        self.kinds.clear();
        self.shard_sizes.clear();
        self.triples.clear();
        self.lines.clear();
        self.graphs.clear();
        self.graph_names.clear();
        self.keys.clear();
        self.remarks = Remarks::default();
    }
}

#[inline]
pub fn needs_language(datatype: &str) -> bool {
    datatype.ends_with("angString")
        && [rdf::LANG_STRING, rdf::DIR_LANG_STRING].iter().any(|own| own.as_str() == datatype)
}

/// Batches to use again, so that their memory is mapped once and stays in the cache.
pub struct Batches {
    spare: Mutex<(Vec<Batch>, Vec<Index>)>,
    keeps_lines: bool,
}

impl Batches {
    pub fn new(keeps_lines: bool) -> Self {
        Self { spare: Mutex::default(), keeps_lines }
    }

    /// An empty one.
    pub fn open(&self) -> Batch {
        let (batch, index) = {
            let mut spare = lock(&self.spare);
            (spare.0.pop(), spare.1.pop())
        };
        let mut batch = batch.unwrap_or_default();
        batch.clear();
        Batch { index: index.unwrap_or_default(), keeps_lines: self.keeps_lines, ..batch }
    }

    /// Makes `batch` ready to join the graph.
    pub fn seal(&self, batch: &mut Batch) {
        batch.sort_lookups();
        batch.lines.resize(batch.index.offsets.len(), 0);
        let mut index = std::mem::take(&mut batch.index);
        index.table.clear();
        index.offsets.clear();
        lock(&self.spare).1.push(index);
    }

    pub fn take_back(&self, batches: impl IntoIterator<Item = Batch>) {
        lock(&self.spare).0.extend(batches);
    }
}
