//! Gathering the terms and triples of documents, and sorting them into a graph.

use super::documents::{Document, Documents, Origin};
use super::named::{GraphLabel, NamedGraphs};
use super::{Edge, Graph, Store, TripleId};
use crate::chars::is_blank_label;
use crate::collections::sort_by_key;
use crate::terms::Prefixes;
use crate::terms::Terms;
use crate::terms::dictionary::{Parts, triple_text};
use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId};
use crate::{Error, ErrorKind, Monitor, Result, Warning, limits};
use foldhash::HashMap;
use oxrdf::{TermRef, TripleRef};
use rayon::prelude::*;
use std::sync::Arc;

/// A graph that is still being read.
#[derive(Default)]
pub struct Builder {
    /// The terms so far.
    pub terms: Dictionary,
    /// The triples in the order of reading, with repeats.
    pub triples: Vec<[TermId; 3]>,
    /// The line of each triple, when lines are wanted; 0 where the syntax has none to give.
    pub lines: Option<Vec<u32>>,
    /// Those of all documents.
    pub prefixes: Prefixes,
    /// What the graph will have to say.
    pub warnings: Vec<Warning>,
    /// Which triples are in named graphs.
    pub named_graphs: NamedGraphs,
    documents: Vec<Document>,
    /// Those of the current document alone.
    own_prefixes: Prefixes,
    blanks: BlankLabels,
    minted: u64,
    label: String,
}

/// Keeps the blank nodes of the current document apart from all others.
#[derive(Default)]
struct BlankLabels {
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
        builder.blanks.first_term =
            builder.documents.last().map_or(0, |last| last.terms.end as usize);
        builder.end_document("the graph", Origin::Stream(u64::MAX));
        builder
    }

    /// Where the documents so far came from.
    pub fn origins(&self) -> impl Iterator<Item = Origin> {
        self.documents.iter().map(|document| document.origin.clone())
    }

    /// Notes a prefix of the current document.
    pub fn declare_prefix(&mut self, name: &str, namespace: &str) {
        self.prefixes.declare(name, namespace);
        self.own_prefixes.declare(name, namespace);
    }

    /// Notes that the triples from the next on are in this graph.
    pub fn enter_graph(&mut self, name: GraphLabel<'_>) {
        self.enter_graph_after(0, name);
    }

    /// The same for the triples after so many `more`.
    pub fn enter_graph_after(&mut self, more: usize, name: GraphLabel<'_>) {
        self.named_graphs.enter(self.triples.len() + more, name, self.documents.len());
    }

    /// The blank node that has `label` in the current document.
    fn find_blank(&self, label: &str) -> Option<TermId> {
        let written = || match self.terms.find_text(KindId::BLANK, label)? {
            node if self.is_taken(node, label) => self.blanks.renamed.get(&node).copied(),
            node => Some(node),
        };
        self.blanks.replaced.get(label).copied().or_else(written)
    }

    /// Closes the current document. Later blank nodes are others, whatever their labels.
    pub fn end_document(&mut self, name: &str, origin: Origin) -> &Document {
        self.enter_graph(GraphLabel::Default);
        let mut named = std::mem::take(&mut self.named_graphs);
        named.resolve(|label| self.find_blank(label));
        self.named_graphs = named;
        if let Some(lines) = &mut self.lines {
            lines.resize(self.triples.len(), 0);
        }
        let first_triple = self.documents.last().map_or(0, |last| last.triples.end);
        self.documents.push(Document {
            name: name.to_owned(),
            origin,
            prefixes: std::mem::take(&mut self.own_prefixes),
            terms: self.blanks.first_term as u32..self.terms.count() as u32,
            triples: first_triple..self.triples.len(),
        });
        self.blanks = BlankLabels { first_term: self.terms.count(), ..BlankLabels::default() };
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
        node.index() < self.blanks.first_term
            || label.starts_with(MINTED_LABEL) && self.blanks.minted.binary_search(&node).is_ok()
    }

    fn rename(&mut self, taken: TermId) -> TermId {
        if let Some(&node) = self.blanks.renamed.get(&taken) {
            return node;
        }
        let node = self.anonymous();
        self.blanks.renamed.insert(taken, node);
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
                self.blanks.minted.push(node);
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

    /// Passes over a triple that is not wanted. Its blank nodes still get their ids, so that a
    /// document has the same ones in the same order whichever of its graphs are picked.
    pub fn skip(&mut self, triple: TripleRef<'_>, keeps_label: &impl Fn(&str) -> bool) {
        for part in [triple.subject.into(), triple.object] {
            match part {
                TermRef::BlankNode(_) => drop(self.intern(part, keeps_label)),
                TermRef::Triple(inner) => self.skip(inner.as_ref(), keeps_label),
                _ => {}
            }
        }
    }

    /// The id of a term of the current document; `keeps_label` is as for [`Self::insert`].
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
        if let Some(&node) = self.blanks.replaced.get(label) {
            return node;
        }
        let node = self.anonymous();
        self.blanks.replaced.insert(label.to_owned(), node);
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

    /// Sorts the triples into a graph.
    pub fn finish(self, monitor: &Monitor) -> Result<Graph> {
        let (mut starts, mut edges) = group_by_subject(&self.triples, self.terms.count(), monitor)?;
        let is_order_needed = self.lines.is_some() || !self.named_graphs.is_empty();
        let as_read = Some(self.triples).filter(|_| is_order_needed).unwrap_or_default();
        if sort_each_subject(&starts, &mut edges, monitor)? {
            remove_repeats(&mut starts, &mut edges);
        }
        Ok(Graph(Arc::new(Store {
            terms: self.terms,
            starts,
            edges,
            prefixes: self.prefixes,
            documents: Documents::new(self.documents, as_read, self.lines),
            named_graphs: self.named_graphs,
            by_graph: Default::default(),
            warnings: self.warnings,
            inverse: Default::default(),
            by_predicate: Default::default(),
            subclasses: Default::default(),
            nodes: Default::default(),
        })))
    }
}

/// A counting sort. Documents list a subject's triples together, so it seldom leaves the cache.
fn group_by_subject(
    triples: &[[TermId; 3]],
    terms: usize,
    monitor: &Monitor,
) -> Result<(Vec<TripleId>, Vec<Edge>)> {
    let mut starts = vec![0; terms + 2];
    for [subject, ..] in triples {
        monitor.check()?;
        starts[subject.index() + 2] += 1;
    }
    accumulate(&mut starts);
    let mut edges = vec![Edge::default(); triples.len()];
    for &[subject, predicate, object] in triples {
        monitor.check()?;
        let next = &mut starts[subject.index() + 1];
        edges[*next as usize] = Edge { predicate, object };
        *next += 1;
    }
    starts.pop();
    Ok((starts, edges))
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
fn sort_each_subject(starts: &[TripleId], edges: &mut [Edge], monitor: &Monitor) -> Result<bool> {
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
            sort_by_key(
                run,
                |edge| u64::from(edge.predicate.0) << 32 | u64::from(edge.object.0),
                monitor,
            )?;
            has_repeats |= run.windows(2).any(|pair| pair[0] == pair[1]);
        }
        Ok(has_repeats)
    };
    tasks.into_par_iter().map(sort).try_reduce(|| false, |a, b| Ok(a || b))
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
