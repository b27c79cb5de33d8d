//! Writing triples as streams.

mod compression;
mod nested;
mod rdfxml;

pub use compression::write_compressed;
pub use nested::nested;

use crate::Syntax;
use crate::store::{Graph, HasStore, Store};
use crate::terms::Prefixes;
use crate::terms::text::{TermWriter, push_term};
use crate::terms::{TermId, Terms};
use crate::threads::lock;
use oxrdf::Triple;
use oxrdf::vocab::rdf;
use oxrdfio::{JsonLdProfileSet, RdfFormat, RdfSerializer};
use std::io::{self, Write};
use std::sync::Mutex;

/// Items that one thread turns into text at a time.
const PIECE: usize = 1024;

/// Renders `items` on all threads and writes them in order, holding only a few pieces at once.
/// `render` also gets the item before its piece.
pub fn in_pieces<T: Copy + Send + Sync>(
    writer: &mut dyn Write,
    mut items: impl Iterator<Item = T>,
    render: impl Fn(Option<T>, &[T], &mut String) + Sync,
) -> io::Result<()> {
    let pieces = 4 * rayon::current_num_threads();
    let (mut ready, mut next) = (Vec::<String>::new(), Vec::new());
    let mut round: Vec<T> = Vec::new();
    loop {
        let before = round.last().copied();
        round.clear();
        round.extend(items.by_ref().take(PIECE * pieces));
        next.resize(round.len().div_ceil(PIECE), String::new());
        let unrendered = Mutex::new(next.iter_mut().zip(round.chunks(PIECE)).enumerate());
        let work = || {
            for (index, (text, piece)) in std::iter::from_fn(|| lock(&unrendered).next()) {
                text.clear();
                render(
                    if index == 0 { before } else { Some(round[index * PIECE - 1]) },
                    piece,
                    text,
                );
            }
        };
        // The other threads start on this round while this one writes the last.
        rayon::in_place_scope(|scope| {
            let helpers = rayon::current_num_threads().min(round.len().div_ceil(PIECE));
            (1..helpers).for_each(|_| scope.spawn(|_| work()));
            ready.iter().try_for_each(|text| writer.write_all(text.as_bytes())).map(|()| work())
        })?;
        if round.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut ready, &mut next);
    }
}

impl Graph {
    /// Writes the triples as a stream. The writer needs no buffer.
    pub fn write(&self, mut writer: impl Write, syntax: Syntax) -> io::Result<()> {
        write_store(&mut writer, syntax, self.store())
    }
}

fn write_store(writer: &mut dyn Write, syntax: Syntax, store: &Store) -> io::Result<()> {
    write_graph(writer, syntax, &store.terms, &store.prefixes, store.all())
}

/// Writes triples that come grouped by subject and predicate.
pub fn write_graph(
    writer: &mut dyn Write,
    syntax: Syntax,
    terms: &(impl Terms + Sync),
    prefixes: &Prefixes,
    triples: impl Iterator<Item = [TermId; 3]>,
) -> io::Result<()> {
    match syntax {
        Syntax::NTriples | Syntax::NQuads => {
            let terms = TermWriter::new(terms, None);
            in_pieces(writer, triples, |_, triples, out| {
                triples.iter().for_each(|t| push_line(out, &terms, t))
            })
        }
        Syntax::Turtle | Syntax::TriG => {
            write_turtle(writer, &TermWriter::new(terms, Some(prefixes)), triples)
        }
        _ => write_triples(writer, syntax, prefixes, triples.map(|triple| terms.triple(triple))),
    }?;
    writer.flush()
}

/// A line of N-Triples or N-Quads.
#[inline]
pub fn push_line(out: &mut String, terms: &TermWriter<'_, impl Terms>, parts: &[TermId]) {
    for &part in parts {
        terms.push(out, part);
        out.push(' ');
    }
    out.push_str(".\n");
}

/// The line of N-Triples for any triple.
pub fn push_triple(out: &mut String, triple: &Triple) {
    for part in
        [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()]
    {
        push_term(out, part, None);
        out.push(' ');
    }
    out.push_str(".\n");
}

fn write_turtle(
    writer: &mut dyn Write,
    terms: &TermWriter<'_, impl Terms + Sync>,
    triples: impl Iterator<Item = [TermId; 3]>,
) -> io::Result<()> {
    let mut triples = triples.peekable();
    if triples.peek().is_none() {
        return Ok(());
    }
    terms.prefixes.map_or(Ok(()), |prefixes| writer.write_all(prefixes.to_string().as_bytes()))?;
    let rdf_type = terms.terms.find(rdf::TYPE);
    in_pieces(writer, triples, |mut previous, triples, out| {
        for &[subject, predicate, object] in triples {
            let is_same_subject = previous.is_some_and(|last| last[0] == subject);
            if is_same_subject && previous.is_some_and(|last| last[1] == predicate) {
                out.push(',');
            } else {
                if is_same_subject {
                    out.push_str(" ;\n    ");
                } else {
                    out.push_str(if previous.is_some() { " .\n\n" } else { "\n" });
                    terms.push(out, subject);
                    out.push(' ');
                }
                if Some(predicate) == rdf_type { out.push('a') } else { terms.push(out, predicate) }
            }
            out.push(' ');
            terms.push(out, object);
            previous = Some([subject, predicate, object]);
        }
    })?;
    writer.write_all(b" .\n")
}

/// Writes any triples in `syntax`, one by one. The writer needs no buffer.
pub fn write_triples(
    writer: &mut dyn Write,
    syntax: Syntax,
    prefixes: &Prefixes,
    mut triples: impl Iterator<Item = Triple>,
) -> io::Result<()> {
    // Not generic, so that the serializers are compiled once.
    write_each(writer, syntax, prefixes, &mut triples)
}

fn write_each(
    writer: &mut dyn Write,
    syntax: Syntax,
    prefixes: &Prefixes,
    triples: &mut dyn Iterator<Item = Triple>,
) -> io::Result<()> {
    let mut writer = io::BufWriter::with_capacity(1 << 16, writer);
    match syntax {
        Syntax::RdfXml => rdfxml::write(&mut writer, prefixes, triples)?,
        Syntax::JsonLd => {
            let format = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };
            let mut serializer = RdfSerializer::from_format(format).for_writer(&mut writer);
            for triple in triples {
                serializer.serialize_triple(&triple)?;
            }
            serializer.finish()?.write_all(b"\n")?;
        }
        Syntax::ShaclCompact => {
            let message = "the SHACL compact syntax is only read, not written";
            return Err(io::Error::new(io::ErrorKind::Unsupported, message));
        }
        Syntax::Turtle | Syntax::TriG | Syntax::NTriples | Syntax::NQuads => {
            let mut line = String::new();
            for triple in triples {
                line.clear();
                push_triple(&mut line, &triple);
                writer.write_all(line.as_bytes())?;
            }
        }
    }
    writer.flush()
}
