//! The SHACL compact syntax. Its directives together are one statement, and so is each shape.

mod header;
mod opening;
mod paths;
mod shapes;
mod terms;
mod tokens;
mod words;

pub use opening::Opening;

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, line_border, valid_prefix};
use super::fault::{Fault, check_utf8};
use super::intake::Reading;
use super::outlet::Outlet;
use super::pipeline::{self, Grammar, Parsed};
use super::scanner::Scanner;
use crate::limits::COMPACT_DEPTH;
use crate::terms::TermId;
use crate::threads::with_stack;
use crate::{Error, Result};
use header::Names;
use oxrdf::vocab::rdf;
use std::sync::Arc;

pub fn read(mut chunks: Chunks<'_>, reading: &Reading<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
    pipeline::read(&Compact(reading), None, &mut chunks, reading.intake, outlet).map(drop)
}

struct Compact<'a>(&'a Reading<'a>);

impl Grammar for Compact<'_> {
    /// `None` until the directives have been read.
    type Context = Option<Arc<Names>>;
    const BORDER: Border = shape_border;

    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &Self::Context,
        batch: &mut Batch,
    ) -> Result<Parsed<Self::Context>> {
        let text = valid_prefix(chunk.bytes);
        let mut parser = Parser {
            scanner: Scanner { text, at: 0 },
            ends_document: chunk.is_last && text.len() == chunk.bytes.len(),
            names: context.clone().unwrap_or_default(),
            reading: self.0,
            mark: batch.mark(),
            batch,
            depth: 0,
            uncounted_bytes: 0,
        };
        let mut parsed = Parsed::new(0, context.clone());
        let fault = match parser.statements(&mut parsed) {
            Ok(()) => None,
            Err(Halt::Fault(fault)) => Some(fault),
            Err(Halt::Error(error)) => return Err(error),
        };
        let located = |fault: Fault| fault.into_error(self.0.name, chunk.bytes, chunk.start);
        let is_at_end = parser.scanner.rest().is_empty();
        if is_at_end {
            check_utf8(chunk.bytes, text.len()..chunk.bytes.len()).map_err(located)?;
        }
        match fault {
            Some(fault) if chunk.is_last || !is_at_end => return Err(located(fault)),
            // The statement goes on in the next chunk.
            Some(_) => parser.batch.go_back(parser.mark),
            None => {}
        }
        Ok(parsed)
    }
}

/// The end of the last line that ends in `}`. A nested body mostly has a dot after it.
fn shape_border(bytes: &[u8], is_too_long: bool) -> Option<usize> {
    let ends_shape =
        |&end: &usize| bytes[end.saturating_sub(8)..end].trim_ascii_end().ends_with(b"}");
    let end = memchr::memrchr_iter(b'\n', bytes).find(ends_shape).map(|at| at + 1);
    end.or_else(|| line_border(bytes, true).filter(|_| is_too_long))
}

enum Halt {
    /// With the scanner at the end of a chunk, more text may mend it.
    Fault(Fault),
    /// The work is cancelled, or has passed the size limit.
    Error(Error),
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

type Step<T> = Result<T, Halt>;

/// A term, and where in the text it starts.
type Placed = (TermId, usize);

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Whether nothing comes after the scanner's text.
    ends_document: bool,
    names: Arc<Names>,
    reading: &'a Reading<'a>,
    batch: &'a mut Batch,
    /// The batch after the last whole statement.
    mark: [usize; 2],
    depth: usize,
    /// Those of directives and datatypes, which are held but are no terms of the batch.
    uncounted_bytes: usize,
}

impl Parser<'_> {
    /// Moves `parsed` past each whole statement.
    fn statements(&mut self, parsed: &mut Parsed<Option<Arc<Names>>>) -> Step<()> {
        if parsed.context.is_none() {
            if !self.header()? {
                return Ok(());
            }
            parsed.context = Some(self.names.clone());
        }
        loop {
            let is_at_end = self.scanner.next_byte().is_none();
            (parsed.length, self.mark) = (self.scanner.at, self.batch.mark());
            if is_at_end {
                return Ok(());
            }
            self.shape()?;
        }
    }

    fn check(&self) -> Step<()> {
        let bytes = self.batch.terms.text_bytes() + self.uncounted_bytes;
        let checked = self.reading.check(self.batch);
        checked.and_then(|()| self.reading.loader.check_terms(bytes)).map_err(Halt::Error)
    }

    /// Reads what the bracket at `start` opens.
    fn nested<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        if self.depth == COMPACT_DEPTH {
            let what = "the nesting of braces and parentheses";
            return Err(Fault::limit(start, what, COMPACT_DEPTH).into());
        }
        self.depth += 1;
        let outcome = with_stack(|| read(self));
        self.depth -= 1;
        outcome
    }

    /// A blank node with one value of a property of SHACL.
    fn node_with(&mut self, property: &str, (value, offset): Placed) -> Placed {
        let node = self.batch.anonymous();
        self.state(node, property, (value, offset));
        (node, offset)
    }

    /// Gives `subject` a value of a property of SHACL.
    fn state(&mut self, subject: TermId, property: &str, (value, offset): Placed) {
        let predicate = self.shacl(property);
        self.batch.push([subject, predicate, value], offset);
    }

    /// The first cell of a list of `members`.
    fn list(&mut self, members: &[Placed]) -> TermId {
        let nil = self.batch.constant(rdf::NIL);
        let cells: Vec<_> = members.iter().map(|_| self.batch.anonymous()).chain([nil]).collect();
        for (&(member, offset), pair) in members.iter().zip(cells.windows(2)) {
            let [first, rest] = [rdf::FIRST, rdf::REST].map(|iri| self.batch.constant(iri));
            self.batch.push([pair[0], first, member], offset);
            self.batch.push([pair[0], rest, pair[1]], offset);
        }
        cells[0]
    }

    /// One or more of what `read` reads, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut read: impl FnMut(&mut Self) -> Step<T>,
    ) -> Step<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.eat(separator) {
            items.push(read(self)?);
        }
        Ok(items)
    }
}
