//! What one thread reads from one chunk, with term ids of its own.

use super::chunks::{Position, count_lines};
use crate::store::builder::Builder;
use crate::store::named::GraphLabel;
use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId, Terms};

/// Small enough for the processor's cache. The graph's large dictionary then sees each term
/// once a chunk, with its hash ready.
#[derive(Default)]
pub struct Batch {
    terms: Dictionary,
    hashes: Vec<u32>,
    triples: Vec<[TermId; 3]>,
    /// For each triple, where in the text its object starts.
    offsets: Vec<usize>,
    global_ids: Vec<TermId>,
    /// Where the graph changes: after how many triples, and to which kind and name.
    graphs: Vec<(usize, Option<KindId>, std::ops::Range<usize>)>,
    graph_names: String,
}

impl Batch {
    pub fn clear(&mut self) {
        self.terms.clear();
        self.hashes.clear();
        self.graphs.clear();
        self.graph_names.clear();
        self.truncate(0);
    }

    #[inline]
    pub fn intern(&mut self, kind: KindId, text: &str) -> TermId {
        let hash = self.terms.hash(kind, text);
        self.terms.find_hashed(hash, kind, text).unwrap_or_else(|| {
            self.hashes.push(hash);
            self.terms.push_hashed(hash, kind, text)
        })
    }

    /// A blank node without a label; it gets one when it joins the graph.
    pub fn anonymous(&mut self) -> TermId {
        self.hashes.push(0);
        self.terms.push_unlisted(KindId::BLANK, "")
    }

    /// `None` for the datatypes that need a language tag.
    pub fn typed(&mut self, datatype: &str) -> Option<KindId> {
        let needs_tag = datatype.ends_with("angString") && super::general::needs_language(datatype);
        (!needs_tag).then(|| self.terms.kinds.intern(Kind::Typed(datatype)))
    }

    pub fn tagged(&mut self, language: &str) -> KindId {
        if language.bytes().any(|byte| byte.is_ascii_uppercase()) {
            return self.tagged(&language.to_ascii_lowercase());
        }
        self.terms.kinds.intern(Kind::Tagged(language, None))
    }

    #[inline]
    pub fn kind(&self, id: TermId) -> KindId {
        self.terms.kind_id(id)
    }

    pub fn text(&self, id: TermId) -> &str {
        self.terms.text(id)
    }

    #[inline]
    pub fn push(&mut self, triple: [TermId; 3], offset: usize) {
        self.triples.push(triple);
        self.offsets.push(offset);
    }

    /// Notes that the next triples are in this graph. Unless it `keeps` names, one of them will do.
    #[inline]
    pub fn enter_graph(&mut self, name: GraphLabel<'_>, keeps: bool) {
        let (kind, text) = match name {
            GraphLabel::Default => (None, ""),
            GraphLabel::Iri(iri) => (Some(KindId::IRI), iri),
            GraphLabel::Blank(label) => (Some(KindId::BLANK), label),
        };
        let is_noted = |(_, own, span): &(usize, Option<KindId>, std::ops::Range<usize>)| {
            !keeps && own.is_some() || *own == kind && self.graph_names[span.clone()] == *text
        };
        if !self.graphs.last().is_some_and(is_noted) {
            let start = self.graph_names.len();
            self.graph_names.push_str(text);
            self.graphs.push((self.triples.len(), kind, start..self.graph_names.len()));
        }
    }

    pub fn triple_count(&self) -> usize {
        self.triples.len()
    }

    pub fn truncate(&mut self, triples: usize) {
        self.triples.truncate(triples);
        self.offsets.truncate(triples);
    }

    /// Adds the batch to the graph. `text` is what it was read from, and stands at `start`.
    pub fn commit(&mut self, builder: &mut Builder, text: &[u8], start: Position) {
        let kinds: Vec<_> =
            self.terms.kinds.iter().map(|k| builder.terms.kinds.intern(k)).collect();
        self.global_ids.clear();
        for hashes in self.hashes.chunks(Dictionary::PREFETCHED) {
            builder.terms.prefetch(hashes);
            for &hash in hashes {
                let id = TermId(self.global_ids.len() as u32);
                self.global_ids.push(match (self.terms.kind_id(id), self.terms.text(id)) {
                    (KindId::BLANK, "") => builder.anonymous(),
                    (kind, text) => builder.intern_hashed(hash, kinds[kind.index()], text),
                });
            }
        }
        for (position, kind, span) in self.graphs.drain(..) {
            let name = match kind {
                None => GraphLabel::Default,
                Some(KindId::IRI) => GraphLabel::Iri(&self.graph_names[span]),
                Some(_) => GraphLabel::Blank(&self.graph_names[span]),
            };
            builder.enter_graph_after(position, name);
        }
        let global = |triple: &[TermId; 3]| triple.map(|id| self.global_ids[id.index()]);
        builder.triples.extend(self.triples.iter().map(global));
        if let Some(lines) = &mut builder.lines {
            let (mut line, mut counted) = (start.line, 0);
            lines.extend(self.offsets.iter().map(|&offset| {
                line += count_lines(&text[counted..offset]);
                counted = offset;
                u32::try_from(line).unwrap_or(0)
            }));
        }
    }
}
