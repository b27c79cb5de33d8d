//! What reading finds besides triples.

use crate::terms::Prefixes;
use crate::wording::{counted, printable};
use crate::{Error, Location, Warning};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A warning lists so many of the things that were dropped.
const SHOWN: usize = 10;

/// Those of a chunk, of a document or of all documents.
#[derive(Default)]
pub struct Remarks {
    pub prefixes: Prefixes,
    pub triples: usize,
    /// Whether the document is a JSON-LD context, and so meant to have no triples.
    pub is_context: bool,
    /// How many bad lines were skipped, and what is wrong with the first.
    pub skipped: Option<(usize, Error)>,
    pub dropped: Dropped,
    pub warnings: Vec<Warning>,
}

impl Remarks {
    /// Adds those of what comes next.
    pub fn absorb(&mut self, next: Self) {
        if self.prefixes.iter().next().is_none() {
            self.prefixes = next.prefixes;
        } else {
            next.prefixes.iter().for_each(|(name, iri)| self.prefixes.declare(name, iri));
        }
        self.triples += next.triples;
        self.is_context |= next.is_context;
        if let Some((count, first)) = next.skipped {
            self.skipped.get_or_insert((0, first)).0 += count;
        }
        self.dropped.absorb(next.dropped);
        self.warnings.extend(next.warnings);
    }
}

/// What a standard says to leave out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    UnmappedKey,
    /// It is kept, but hardly means what its author did.
    UnmappedType,
    Value,
    TripleTerm,
    /// Such as `rdf:About`. It is kept too, and is counted once for each chunk.
    MiscasedName,
}

/// For each kind of loss: where it was first, and how often each text was lost.
#[derive(Default)]
pub struct Dropped(BTreeMap<Loss, (Location, BTreeMap<String, usize>)>);

impl Dropped {
    pub fn add(&mut self, loss: Loss, text: &str, location: impl FnOnce() -> Location) {
        let (_, counts) = self.0.entry(loss).or_insert_with(|| (location(), BTreeMap::new()));
        match counts.get_mut(text) {
            Some(count) => *count += 1,
            None => drop(counts.insert(text.to_owned(), 1)),
        }
    }

    fn absorb(&mut self, next: Self) {
        for (loss, (location, counts)) in next.0 {
            let (_, own) = self.0.entry(loss).or_insert((location, BTreeMap::new()));
            counts.into_iter().for_each(|(text, count)| *own.entry(text).or_default() += count);
        }
    }

    /// One for each kind.
    pub fn warnings(self) -> impl Iterator<Item = Warning> {
        self.0.into_iter().map(|(loss, (location, counts))| {
            let total = counts.values().sum();
            let what = match loss {
                Loss::UnmappedKey => format!(
                    "dropped {} that the context does not map to an IRI",
                    counted(counts.len(), "JSON-LD key")
                ),
                Loss::UnmappedType => format!(
                    "took {} that the context does not map as relative to the document's URL",
                    counted(counts.len(), "JSON-LD type")
                ),
                Loss::Value => {
                    format!("dropped {} that no triple can hold", counted(total, "JSON-LD value"))
                }
                Loss::MiscasedName => {
                    let names: Vec<_> = counts.into_keys().take(SHOWN).collect();
                    let message = format!(
                        "read {} as a class or property, since RDF/XML writes its own names with other capitals",
                        names.join(", ")
                    );
                    return Warning::new(message).at(location);
                }
                Loss::TripleTerm => format!(
                    "dropped {} outside any rdf:version=\"1.2\"",
                    counted(total, "triple term")
                ),
            };
            Warning::new(format!("{what}: {}", listed(counts))).at(location)
        })
    }
}

/// The commonest first.
fn listed(counts: BTreeMap<String, usize>) -> String {
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let show = |(text, count): &(String, usize)| {
        format!("\"{:.80}\" ({})", printable(text), counted(*count, "time"))
    };
    let mut shown: Vec<_> = counts.iter().take(SHOWN).map(show).collect();
    shown.extend((counts.len() > SHOWN).then(|| format!("and {} more", counts.len() - SHOWN)));
    shown.join(", ")
}
