//! The fast path for N-Triples and N-Quads. A line that it declines goes to the general parser.

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, line_border, valid_prefix};
use super::general;
use super::guesses::Guesses;
use super::intake::Reading;
use super::outlet::Outlet;
use super::pipeline::{self, Grammar, Parsed};
use super::scanner::Scanner;
use crate::chars::has_scheme;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::{ErrorKind, Result, Syntax};
use std::ops::Range;

pub fn read(
    mut chunks: Chunks<'_>,
    syntax: Syntax,
    reading: &Reading<'_>,
    outlet: &mut Outlet<'_>,
) -> Result<()> {
    pipeline::read(&Lines { syntax, reading }, (), &mut chunks, reading.intake, outlet).map(drop)
}

struct Lines<'a> {
    syntax: Syntax,
    reading: &'a Reading<'a>,
}

impl Grammar for Lines<'_> {
    type Context = ();
    const BORDER: Border = line_border;

    fn parse(&self, chunk: &Chunk<'_>, (): &(), batch: &mut Batch) -> Result<Parsed<()>> {
        let (bytes, mut base) = (chunk.bytes, 0);
        // Each round takes the whole lines up to the next byte that is not UTF-8.
        while base < bytes.len() {
            let uses_fast_path = self.reading.loader.uses_fast_path;
            let mut text = if uses_fast_path { valid_prefix(&bytes[base..]) } else { "" };
            if base + text.len() < bytes.len() {
                text = text.trim_end_matches(|c| c != '\n' && c != '\r');
            }
            let mut parser = Parser {
                scanner: Scanner { text, at: 0 },
                base,
                lines: self,
                batch,
                scratch: Default::default(),
                recent: [None; 2],
                predicates: Guesses::new(),
            };
            while parser.scanner.next_byte().is_some() {
                let start = parser.scanner.at;
                if parser.line().is_none() {
                    parser.scanner.at = start;
                    parser.scanner.skip_to_line_end();
                    self.declined(chunk, base + start..base + parser.scanner.at, parser.batch)?;
                }
            }
            let start = base + text.len();
            let length = memchr::memchr2(b'\n', b'\r', &bytes[start..]);
            base = length.map_or(bytes.len(), |length| start + length + 1);
            self.declined(chunk, start..base, batch)?;
        }
        Ok(Parsed::new(bytes.len(), ()))
    }
}

impl Lines<'_> {
    #[cold]
    fn declined(&self, chunk: &Chunk<'_>, line: Range<usize>, batch: &mut Batch) -> Result<()> {
        let Reading { loader, name, .. } = self.reading;
        match general::read_line(&chunk.bytes[line.clone()], self.syntax, self.reading) {
            Ok(quads) => quads.iter().for_each(|quad| {
                batch.enter_graph((&quad.graph_name).into(), true);
                batch.insert(quad.as_ref().into(), line.start, &|_| true);
            }),
            Err(mut fault) => {
                let is_skipped = loader.lenient && fault.kind == ErrorKind::Syntax;
                if let Some((count, _)) = batch.remarks.skipped.as_mut().filter(|_| is_skipped) {
                    *count += 1;
                    return Ok(());
                }
                fault.span = line.start + fault.span.start..line.start + fault.span.end;
                let error = fault.into_error(name, chunk.bytes, chunk.start);
                if !is_skipped {
                    return Err(error);
                }
                batch.remarks.skipped = Some((1, error));
            }
        }
        self.reading.check(batch)
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Where the scanner's text starts in the chunk.
    base: usize,
    lines: &'a Lines<'a>,
    batch: &'a mut Batch,
    scratch: [String; 2],
    /// The last subject and the last blank object, each with the space after it. The next line
    /// mostly starts with one of them.
    recent: [Option<(&'a str, TermId)>; 2],
    predicates: Guesses<'a>,
}

impl Parser<'_> {
    #[inline]
    fn line(&mut self) -> Option<()> {
        let offset = self.base + self.scanner.at;
        let subject = self.subject()?;
        self.scanner.skip_spaces();
        let predicate = self.predicate()?;
        self.scanner.skip_spaces();
        let object = self.object()?;
        self.scanner.skip_spaces();
        self.predicates.pass_object(object, self.batch.terms.kind(object));
        self.graph()?;
        self.scanner.eat(".").then_some(())?;
        if !self.scanner.eat("\n") {
            self.scanner.skip_spaces();
            matches!(self.scanner.peek(), None | Some(b'\n' | b'\r' | b'#')).then_some(())?;
        }
        self.batch.push([subject, predicate, object], offset);
        Some(())
    }

    #[inline]
    fn subject(&mut self) -> Option<TermId> {
        if let Some(guess) =
            self.recent.into_iter().flatten().find(|(token, _)| self.scanner.eat_guess(token))
        {
            self.recent[0] = Some(guess);
            return Some(guess.1);
        }
        self.remembered(0)
    }

    /// A resource, which becomes a guess for the next subjects.
    #[inline]
    fn remembered(&mut self, slot: usize) -> Option<TermId> {
        let (start, node) = (self.scanner.at, self.resource()?);
        if self.scanner.eat(" ") {
            self.recent[slot] = Some((&self.scanner.text[start..self.scanner.at], node));
        }
        Some(node)
    }

    #[inline]
    fn predicate(&mut self) -> Option<TermId> {
        self.predicates.try_read(&mut self.scanner).or_else(|| {
            let start = self.scanner.at;
            self.iri().inspect(|&term| self.predicates.learn(&mut self.scanner, start, term))
        })
    }

    #[inline]
    fn object(&mut self) -> Option<TermId> {
        match self.scanner.rest() {
            [b'"', ..] => self.literal(),
            [b'<', b'<', b'(', ..] => self.triple_term(),
            [b'_', ..] => self.remembered(1),
            _ => self.iri(),
        }
    }

    /// One with another inside is declined.
    #[cold]
    fn triple_term(&mut self) -> Option<TermId> {
        self.scanner.at += 3;
        self.scanner.skip_spaces();
        let subject = self.resource()?;
        self.scanner.skip_spaces();
        let predicate = self.iri()?;
        self.scanner.skip_spaces();
        let object = if self.scanner.peek()? == b'"' { self.literal() } else { self.resource() }?;
        self.scanner.skip_spaces();
        self.scanner.eat(")>>").then(|| self.batch.triple_term([subject, predicate, object]))
    }

    #[inline]
    fn resource(&mut self) -> Option<TermId> {
        match self.scanner.peek()? {
            b'_' => Some(self.batch.intern(KindId::BLANK, self.scanner.blank_label()?)),
            _ => self.iri(),
        }
    }

    #[inline]
    fn iri(&mut self) -> Option<TermId> {
        let iri = absolute_iri(&mut self.scanner, &mut self.scratch[0])?;
        Some(self.batch.intern(KindId::IRI, iri))
    }

    #[inline]
    fn literal(&mut self) -> Option<TermId> {
        let [for_text, for_datatype] = &mut self.scratch;
        let text = self.scanner.short_string(for_text)?;
        let kind = if self.scanner.peek()? == b'@' {
            self.batch.tagged(self.scanner.language_tag()?, self.scanner.direction()?)
        } else if self.scanner.eat("^^") {
            self.batch.typed(absolute_iri(&mut self.scanner, for_datatype)?)?
        } else {
            KindId::STRING
        };
        Some(self.batch.intern(kind, text))
    }

    /// Reads the graph name, if any.
    #[inline]
    fn graph(&mut self) -> Option<()> {
        let name = match self.scanner.peek()? {
            _ if self.lines.syntax != Syntax::NQuads => return Some(()),
            b'.' => GraphLabel::Default,
            b'_' => GraphLabel::Blank(self.scanner.blank_label()?),
            _ => GraphLabel::Iri(absolute_iri(&mut self.scanner, &mut self.scratch[0])?),
        };
        self.scanner.skip_spaces();
        (self.scanner.peek()? == b'.')
            .then(|| self.batch.enter_graph(name, self.lines.reading.keeps_graphs))
    }
}

#[inline]
fn absolute_iri<'a: 's, 's>(scanner: &mut Scanner<'a>, scratch: &'s mut String) -> Option<&'s str> {
    (scanner.peek()? == b'<').then_some(())?;
    scanner.iri(scratch).filter(|iri| has_scheme(iri))
}
