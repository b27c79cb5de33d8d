//! Gathering the terms and triples of documents, and sorting them into a graph.

use super::dictionary::{Parts, triple_text};
use super::documents::{Document, Documents, Origin};
use super::kind::{Kind, KindId};
use super::{Dictionary, Edge, Graph, Store, TermId, TripleId};
use crate::prefixes::Prefixes;
use crate::read::chars::is_blank_label;
use crate::{Error, ErrorKind, Result, Warning, limits};
use foldhash::HashMap;
use oxrdf::{TermRef, TripleRef};
use rayon::prelude::*;
use std::sync::Arc;

#[derive(Default)]
pub struct Builder {
    pub terms: Dictionary,
    pub triples: Vec<[TermId; 3]>,
    /// The line of each triple, when lines are wanted; 0 where the syntax has none to give.
    pub lines: Option<Vec<u32>>,
    pub prefixes: Prefixes,
    pub warnings: Vec<Warning>,
    documents: Vec<Document>,
    scope: BlankScope,
    minted: u64,
    label: String,
}

/// Keeps the blank nodes of the current document apart from all others.
#[derive(Default)]
struct BlankScope {
    first_term: usize,
    /// Labels of our own making that this document might also use, in ascending order.
    minted: Vec<TermId>,
    /// The node that stands in for each label that was taken.
    renamed: HashMap<TermId, TermId>,
    /// The same for labels that Turtle cannot write, or that a parser drew at random.
    replaced: HashMap<String, TermId>,
}

const MINTED_LABEL: &str = "anon";

impl Builder {
    /// A builder that goes on from a copy of `store`.
    pub fn continuing(store: &Store) -> Self {
        let (documents, (triples, lines)) = store.documents.to_parts().unwrap_or_else(|| {
            // Without lines, only the documents' terms matter.
            let mut documents = store.documents.list.clone();
            documents.iter_mut().for_each(|document| document.triples = 0..0);
            (documents, (store.all().collect(), Vec::new()))
        });
        let mut builder = Self {
            terms: store.terms.clone(),
            triples,
            lines: Some(lines),
            documents,
            ..Self::default()
        };
        builder.prefixes = store.prefixes.clone();
        builder.scope.first_term =
            builder.documents.last().map_or(0, |last| last.terms.end as usize);
        builder.end_document("the shapes", Origin::Stream(u64::MAX));
        builder
    }

    pub fn origins(&self) -> impl Iterator<Item = Origin> {
        self.documents.iter().map(|document| document.origin.clone())
    }

    pub fn end_document(&mut self, name: &str, origin: Origin) -> &Document {
        if let Some(lines) = &mut self.lines {
            lines.resize(self.triples.len(), 0);
        }
        let first_triple = self.documents.last().map_or(0, |last| last.triples.end);
        self.documents.push(Document {
            name: name.to_owned(),
            origin,
            terms: self.scope.first_term as u32..self.terms.count() as u32,
            triples: first_triple..self.triples.len(),
        });
        self.scope = BlankScope { first_term: self.terms.count(), ..BlankScope::default() };
        &self.documents[self.documents.len() - 1]
    }

    /// The id of a term of the current document.
    #[inline]
    pub fn intern_hashed(&mut self, hash: u32, kind: KindId, text: &str) -> TermId {
        match self.terms.find_hashed(hash, kind, text) {
            None => self.terms.push_hashed(hash, kind, text),
            Some(id) if kind == KindId::BLANK && self.is_taken(id, text) => self.rename(id),
            Some(id) => id,
        }
    }

    fn is_taken(&self, node: TermId, label: &str) -> bool {
        node.index() < self.scope.first_term
            || label.starts_with(MINTED_LABEL) && self.scope.minted.binary_search(&node).is_ok()
    }

    fn rename(&mut self, taken: TermId) -> TermId {
        if let Some(&node) = self.scope.renamed.get(&taken) {
            return node;
        }
        let node = self.anonymous();
        self.scope.renamed.insert(taken, node);
        node
    }

    /// A new blank node.
    pub fn anonymous(&mut self) -> TermId {
        loop {
            self.minted += 1;
            self.label.clear();
            self.label.extend([MINTED_LABEL, itoa::Buffer::new().format(self.minted)]);
            let label = &self.label;
            let hash = self.terms.hash(KindId::BLANK, label);
            if self.terms.find_hashed(hash, KindId::BLANK, label).is_none() {
                let node = self.terms.push_hashed(hash, KindId::BLANK, label);
                self.scope.minted.push(node);
                return node;
            }
        }
    }

    /// Adds a triple. The blank nodes that `keeps_label` refuses get labels of our own.
    pub fn insert(&mut self, triple: TripleRef<'_>, keeps_label: &impl Fn(&str) -> bool) {
        let parts = [triple.subject.into(), triple.predicate.into(), triple.object];
        let triple = parts.map(|part| self.intern(part, keeps_label));
        self.triples.push(triple);
    }

    pub fn intern(&mut self, term: TermRef<'_>, keeps_label: &impl Fn(&str) -> bool) -> TermId {
        let (kind, text) = match Parts::of(term) {
            Parts::Triple(parts) => {
                let parts = parts.map(|part| self.intern(part, keeps_label));
                return self.terms.intern(KindId::TRIPLE, &triple_text(parts));
            }
            Parts::Simple(Kind::Blank, label) if !(is_blank_label(label) && keeps_label(label)) => {
                return self.replace_label(label);
            }
            Parts::Simple(Kind::Tagged("", _), text) => (KindId::STRING, text),
            Parts::Simple(Kind::Tagged(language, direction), text) => {
                let language = language.to_ascii_lowercase();
                (self.terms.kinds.intern(Kind::Tagged(&language, direction)), text)
            }
            Parts::Simple(kind, text) => (self.terms.kinds.intern(kind), text),
        };
        self.intern_hashed(self.terms.hash(kind, text), kind, text)
    }

    fn replace_label(&mut self, label: &str) -> TermId {
        if let Some(&node) = self.scope.replaced.get(label) {
            return node;
        }
        let node = self.anonymous();
        self.scope.replaced.insert(label.to_owned(), node);
        node
    }

    /// Fails before an id could wrap. The limits leave room for what comes between two calls.
    pub fn check_size(&self) -> Result<()> {
        let excess = if self.terms.count().max(self.triples.len()) > limits::IDS {
            format!("{} terms or triples", limits::IDS)
        } else if self.terms.kinds.iter().len() > limits::TERM_KINDS {
            format!("{} datatypes and language tags", limits::TERM_KINDS)
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Limit, format!("the graph passes the limit of {excess}")))
    }

    pub fn finish(self) -> Graph {
        let (mut starts, mut edges) = group_by_subject(&self.triples, self.terms.count());
        let lines = self.lines.map(|lines| (self.triples, lines));
        if sort_each_subject(&starts, &mut edges) {
            remove_repeats(&mut starts, &mut edges);
        }
        Graph(Arc::new(Store {
            terms: self.terms,
            starts,
            edges,
            prefixes: self.prefixes,
            documents: Documents::new(self.documents, lines),
            warnings: self.warnings,
            inverse: Default::default(),
            by_predicate: Default::default(),
            subclasses: Default::default(),
            nodes: Default::default(),
        }))
    }
}

/// A counting sort. Documents list a subject's triples together, so it seldom leaves the cache.
fn group_by_subject(triples: &[[TermId; 3]], terms: usize) -> (Vec<TripleId>, Vec<Edge>) {
    let mut starts = vec![0; terms + 2];
    for [subject, ..] in triples {
        starts[subject.index() + 2] += 1;
    }
    accumulate(&mut starts);
    let mut edges = vec![Edge::default(); triples.len()];
    for &[subject, predicate, object] in triples {
        let next = &mut starts[subject.index() + 1];
        edges[*next as usize] = Edge { predicate, object };
        *next += 1;
    }
    starts.pop();
    (starts, edges)
}

/// Turns counts into running totals.
pub(super) fn accumulate(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

/// Sorts the edges of each subject, and tells whether any triple is there twice.
fn sort_each_subject(starts: &[TripleId], edges: &mut [Edge]) -> bool {
    const SUBJECTS_PER_TASK: usize = 16_384;
    let mut rest = edges;
    let mut tasks = Vec::new();
    for first in (0..starts.len() - 1).step_by(SUBJECTS_PER_TASK) {
        let bounds = &starts[first..starts.len().min(first + SUBJECTS_PER_TASK + 1)];
        let length = (bounds[bounds.len() - 1] - bounds[0]) as usize;
        tasks.push((bounds, rest.split_off_mut(..length).expect("the starts cover the edges")));
    }
    let sort = |(bounds, edges): (&[TripleId], &mut [Edge])| {
        let mut has_repeats = false;
        for pair in bounds.windows(2).filter(|pair| pair[1] - pair[0] > 1) {
            let run = &mut edges[(pair[0] - bounds[0]) as usize..(pair[1] - bounds[0]) as usize];
            run.sort_unstable_by_key(|edge| {
                u64::from(edge.predicate.0) << 32 | u64::from(edge.object.0)
            });
            has_repeats |= run.windows(2).any(|pair| pair[0] == pair[1]);
        }
        has_repeats
    };
    tasks.into_par_iter().map(sort).reduce(|| false, |a, b| a || b)
}

fn remove_repeats(starts: &mut [TripleId], edges: &mut Vec<Edge>) {
    let (mut read, mut kept) = (0, 0);
    for end in &mut starts[1..] {
        let first = kept;
        while read < *end as usize {
            if kept == first || edges[kept - 1] != edges[read] {
                edges[kept] = edges[read];
                kept += 1;
            }
            read += 1;
        }
        *end = kept as TripleId;
    }
    edges.truncate(kept);
}
