//! Which document, and which line, each part of a graph came from.

use super::Store;
use super::search::Search;
use super::spans::Spans;
use crate::Location;
use crate::terms::Prefixes;
use crate::terms::TermId;
use crate::terms::Terms;
use crate::terms::kind::KindId;
use rayon::prelude::*;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The triples that one thread searches at a time.
const CHUNK: usize = 1 << 16;

/// Documents of one origin have the same blank nodes, in whichever graph they are loaded.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A canonical path.
    File(PathBuf),
    /// A number drawn for one `Source` and its clones.
    Stream(u64),
    /// The entry with this number in an archive.
    Entry(Box<Origin>, usize),
    /// `oxrdf` terms, whose labels are their identity.
    Terms,
}

impl Origin {
    /// The outermost archive that it is in, or else itself.
    pub fn root(&self) -> &Self {
        match self {
            Self::Entry(archive, _) => archive.root(),
            _ => self,
        }
    }

    /// Whether it is a file of this machine, or in one.
    pub fn is_file(&self) -> bool {
        matches!(self.root(), Self::File(_))
    }
}

/// One of the documents of a graph.
#[derive(Debug, Clone)]
pub struct Document {
    /// What messages call it.
    pub name: String,
    /// Where it came from.
    pub origin: Origin,
    /// Its own URL.
    pub url: Option<String>,
    /// What its relative IRIs were resolved against.
    pub base: Option<String>,
    /// The prefixes that it declares.
    pub prefixes: Prefixes,
    /// The terms that this document was the first to name; all its blank nodes among them.
    pub terms: Range<u32>,
    /// Its triples, in the order of reading.
    pub triples: Range<usize>,
    /// Its bytes, if it was given in memory and lines are kept.
    pub content: Option<Arc<[u8]>>,
}

impl Document {
    /// One of which nothing else is known.
    pub fn new(name: &str, origin: Origin) -> Self {
        let (name, prefixes) = (name.to_owned(), Prefixes::default());
        Self {
            name,
            origin,
            url: None,
            base: None,
            prefixes,
            terms: 0..0,
            triples: 0..0,
            content: None,
        }
    }
}

/// A triple with a subject or an object, whose other parts may be left open.
pub type Statement = [Option<TermId>; 3];

/// The documents of a graph.
#[derive(Clone, Default)]
pub struct Documents {
    /// In the order of reading.
    pub list: Vec<Document>,
    /// The triples in the order of reading, if anything needs that.
    pub(super) triples: Vec<[TermId; 3]>,
    /// The line of each of those, if lines were kept.
    pub lines: Option<Vec<u32>>,
    /// Those of `triples` whose graphs were not picked.
    pub(super) left_out: Spans,
}

impl Documents {
    /// The triples in the order of reading, those of graphs that were not picked too. There are none
    /// unless lines, named graphs, imports or parts need them.
    pub fn triples_as_read(&self) -> &[[TermId; 3]] {
        &self.triples
    }

    /// Adds triples that no document states, for the parts that infer them. Returns their place.
    pub(super) fn append(&mut self, triples: &[[TermId; 3]]) -> Spans {
        let start = self.triples.len();
        self.triples.extend_from_slice(triples);
        self.lines.iter_mut().for_each(|lines| lines.resize(self.triples.len(), 0));
        (start..self.triples.len()).into()
    }

    /// Those of them that the graph has.
    pub fn picked(&self) -> Spans {
        self.left_out.complement(self.triples.len())
    }

    /// Whether that is all of them.
    pub fn is_all_picked(&self) -> bool {
        self.left_out.is_empty()
    }

    /// The document that first names `term`.
    pub fn of_term(&self, term: TermId) -> Option<&Document> {
        self.list.get(self.list.partition_point(|document| document.terms.end <= term.0))
    }

    /// The document that gives `subject` its first value for `predicate`. Without lines, that is
    /// taken to be the first to have both of these terms.
    pub fn of_values(
        &self,
        store: &Store,
        subject: TermId,
        predicate: TermId,
    ) -> Option<&Document> {
        let object = store.values(subject, predicate).objects().next()?;
        // A blank node belongs to one document, which saves the scan.
        if self.triples.is_empty()
            || self.list.len() == 1
            || store.terms.kind_id(subject) == KindId::BLANK
        {
            return self.of_term(subject.max(object));
        }
        let position =
            self.triples.iter().position(|&triple| triple == [subject, predicate, object])?;
        self.list.get(self.list.partition_point(|document| document.triples.end <= position))
    }

    /// Where each statement is first made, by one scan: nothing is indexed for this.
    pub fn locate(&self, statements: &[Statement]) -> Vec<Option<Location>> {
        self.locate_within(&self.picked(), statements)
    }

    /// The same among some of the triples.
    pub fn locate_within(&self, spans: &Spans, statements: &[Statement]) -> Vec<Option<Location>> {
        let Some(lines) = self.lines.as_ref().filter(|_| !statements.is_empty()) else {
            return vec![None; statements.len()];
        };
        let search = Search::new(statements);
        let chunks = spans.iter().flat_map(|span| {
            span.clone().step_by(CHUNK).map(move |start| start..span.end.min(start + CHUNK))
        });
        let chunks: Vec<_> = chunks.collect();
        chunks.into_par_iter().for_each(|chunk| search.scan(chunk.start, &self.triples[chunk]));
        let locate = |position: usize| {
            let index = self.list.partition_point(|document| document.triples.end <= position);
            let file = Location::in_file(&self.list.get(index)?.name);
            Some(match lines[position] {
                0 => file,
                line => file.on_line(line.into()),
            })
        };
        search.positions().into_iter().map(locate).collect()
    }
}
