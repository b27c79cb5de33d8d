//! The fast path for N-Triples and N-Quads. A line that it declines goes to the general parser.

use super::batch::Batch;
use super::chunks::{Chunk, Chunks, valid_prefix};
use super::guesses::Guesses;
use super::scanner::Scanner;
use super::{Reading, general};
use crate::chars::has_scheme;
use crate::store::builder::Builder;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::{Error, ErrorKind, Result, Syntax, Warning};
use std::ops::Range;

pub fn read(chunks: Chunks<'_>, reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    let mut skipped: Option<(u64, Error)> = None;
    let parse = |chunk: &Chunk<'_>, batch: &mut Batch| parse_lines(chunk.bytes, reading, batch);
    chunks.process(parse, |chunk, batch, declined| {
        batch.commit(builder, chunk.bytes, chunk.start);
        let (mut position, mut passed) = (chunk.start, 0);
        for line in declined {
            position = position.after(&chunk.bytes[passed..line.start]);
            passed = line.start;
            match general::read_line(&chunk.bytes[line], position, reading, builder) {
                Err(error) if reading.loader.lenient && error.kind() == ErrorKind::Syntax => {
                    skipped.get_or_insert((0, error)).0 += 1;
                }
                outcome => outcome?,
            }
        }
        reading.checkpoint(builder)
    })?;
    if let Some((count, first)) = skipped {
        let lines = crate::wording::counted(count as usize, "bad line");
        let message = format!("skipped {lines}, the first of them here: {}", first.message());
        builder.warnings.push(Warning::new(message).at(first.location().cloned()));
    }
    Ok(())
}

/// Fills `batch`, and returns the lines that were declined.
fn parse_lines(bytes: &[u8], reading: &Reading<'_>, batch: &mut Batch) -> Vec<Range<usize>> {
    batch.clear();
    let mut declined = Vec::new();
    let mut base = 0;
    // Each round takes the whole lines up to the next byte that is not UTF-8.
    while base < bytes.len() {
        let mut text = valid_prefix(&bytes[base..]);
        if base + text.len() < bytes.len() {
            text = text.trim_end_matches(|c| c != '\n' && c != '\r');
        }
        let mut parser = Parser {
            scanner: Scanner { text, at: 0 },
            base,
            reading,
            batch,
            scratch: Default::default(),
            last_subject: None,
            predicates: Guesses::new(),
        };
        while parser.scanner.next_byte().is_some() {
            let start = parser.scanner.at;
            if parser.line().is_none() {
                parser.scanner.at = start;
                parser.scanner.skip_to_line_end();
                declined.push(base + start..base + parser.scanner.at);
            }
        }
        let start = base + text.len();
        base =
            memchr::memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |end| start + end);
        if base > start {
            declined.push(start..base);
        }
    }
    declined
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Where the scanner's text starts in the chunk.
    base: usize,
    reading: &'a Reading<'a>,
    batch: &'a mut Batch,
    scratch: [String; 2],
    /// The last subject with the space after it. The next line mostly starts the same.
    last_subject: Option<(&'a str, TermId)>,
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
        let object = match self.scanner.peek()? {
            b'"' => self.literal()?,
            _ => self.resource()?,
        };
        self.scanner.skip_spaces();
        self.predicates.pass_object(object, self.batch.kind(object));
        let is_selected = self.graph()?;
        self.scanner.eat(".").then_some(())?;
        self.scanner.skip_spaces();
        matches!(self.scanner.peek(), None | Some(b'\n' | b'\r' | b'#')).then_some(())?;
        if is_selected {
            self.batch.push([subject, predicate, object], offset);
        }
        Some(())
    }

    #[inline]
    fn subject(&mut self) -> Option<TermId> {
        if let Some((token, subject)) = self.last_subject
            && self.scanner.eat(token)
        {
            return Some(subject);
        }
        let start = self.scanner.at;
        let subject = self.resource()?;
        if self.scanner.eat(" ") {
            self.last_subject = Some((&self.scanner.text[start..self.scanner.at], subject));
        }
        Some(subject)
    }

    #[inline]
    fn predicate(&mut self) -> Option<TermId> {
        self.predicates.try_read(&mut self.scanner).or_else(|| {
            let start = self.scanner.at;
            self.iri().inspect(|&term| self.predicates.learn(&mut self.scanner, start, term))
        })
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
            self.batch.tagged(self.scanner.language_tag()?)
        } else if self.scanner.eat("^^") {
            self.batch.typed(absolute_iri(&mut self.scanner, for_datatype)?)?
        } else {
            KindId::STRING
        };
        Some(self.batch.intern(kind, text))
    }

    /// Reads the graph name, if any, and tells whether that graph is wanted.
    #[inline]
    fn graph(&mut self) -> Option<bool> {
        let (loader, next) = (self.reading.loader, self.scanner.peek()?);
        let name = match next {
            _ if self.reading.syntax != Syntax::NQuads => {
                return (next == b'.').then(|| loader.selects(None));
            }
            b'.' => GraphLabel::Default,
            b'_' => GraphLabel::Blank(self.scanner.blank_label()?),
            _ => GraphLabel::Iri(absolute_iri(&mut self.scanner, &mut self.scratch[0])?),
        };
        let is_selected =
            loader.selects(if let GraphLabel::Iri(iri) = name { Some(iri) } else { None });
        if is_selected {
            self.batch.enter_graph(name, loader.keeps_graphs);
        }
        self.scanner.skip_spaces();
        Some(is_selected)
    }
}

#[inline]
fn absolute_iri<'a: 's, 's>(scanner: &mut Scanner<'a>, scratch: &'s mut String) -> Option<&'s str> {
    (scanner.peek()? == b'<').then_some(())?;
    scanner.iri(scratch).filter(|iri| has_scheme(iri))
}
