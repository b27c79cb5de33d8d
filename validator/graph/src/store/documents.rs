//! Which document, and which line, each part of a graph came from.

use super::Store;
use crate::Location;
use crate::collections::bitset::BitSet;
use crate::terms::Prefixes;
use crate::terms::TermId;
use crate::terms::Terms;
use crate::terms::kind::KindId;
use foldhash::HashMap;
use std::ops::Range;
use std::path::PathBuf;

/// Documents of one origin have the same blank nodes, in whichever graph they are loaded.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A canonical path.
    File(PathBuf),
    /// A number drawn for one `Source` and its clones.
    Stream(u64),
    /// `oxrdf` terms, whose labels are their identity.
    Terms,
}

/// One of the documents of a graph.
#[derive(Debug, Clone)]
pub struct Document {
    /// What messages call it.
    pub name: String,
    /// Where it came from.
    pub origin: Origin,
    /// The prefixes that it declares.
    pub prefixes: Prefixes,
    /// The terms that this document was the first to name; all its blank nodes among them.
    pub terms: Range<u32>,
    /// Its triples, in the order of reading.
    pub triples: Range<usize>,
}

/// The triples in the order in which they were read, and the line of each.
type Lines = (Vec<[TermId; 3]>, Vec<u32>);

/// A triple with a subject or an object, whose other parts may be left open.
pub type Statement = [Option<TermId>; 3];

/// The documents of a graph.
pub struct Documents {
    /// In the order of reading.
    pub list: Vec<Document>,
    /// The triples in the order of reading, if their lines or their graphs were kept.
    triples: Vec<[TermId; 3]>,
    lines: Option<Vec<u32>>,
}

impl Documents {
    pub(super) fn new(
        list: Vec<Document>,
        triples: Vec<[TermId; 3]>,
        lines: Option<Vec<u32>>,
    ) -> Self {
        Self { list, triples, lines }
    }

    pub(super) fn triples_as_read(&self) -> &[[TermId; 3]] {
        &self.triples
    }

    /// Copies of the documents, the triples and their lines, if lines were kept.
    pub(super) fn to_parts(&self) -> Option<(Vec<Document>, Lines)> {
        self.lines.clone().map(|lines| (self.list.clone(), (self.triples.clone(), lines)))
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
        let Some(lines) = self.lines.as_ref().filter(|_| !statements.is_empty()) else {
            return vec![None; statements.len()];
        };
        // A scan looks closely only at the triples of these subjects and objects.
        let mut ends =
            [0, 2].map(|_| BitSet::new(self.list.last().map_or(0, |last| last.terms.end as usize)));
        for statement in statements {
            match *statement {
                [Some(subject), ..] => ends[0].insert_within_capacity(subject.index()),
                [.., object] => {
                    ends[1].insert_within_capacity(object.unwrap_or(TermId::ABSENT).index())
                }
            }
        }
        let mut found: HashMap<Statement, usize> =
            statements.iter().map(|&statement| (statement, usize::MAX)).collect();
        for (position, triple) in self.triples.iter().enumerate() {
            let [s, p, o] = triple.map(Some);
            let mut note = |key| {
                found.entry(key).and_modify(|first| *first = position.min(*first));
            };
            if ends[0].contains(triple[0].index()) {
                [[s, p, o], [s, p, None], [s, None, o], [s, None, None]]
                    .into_iter()
                    .for_each(&mut note);
            }
            if ends[1].contains(triple[2].index()) {
                [[None, p, o], [None, None, o]].into_iter().for_each(note);
            }
        }
        let locate = |statement| {
            let position = found[statement];
            let index = self.list.partition_point(|document| document.triples.end <= position);
            let file = Location::in_file(&self.list.get(index)?.name);
            Some(match lines[position] {
                0 => file,
                line => file.on_line(line.into()),
            })
        };
        statements.iter().map(locate).collect()
    }
}
