//! RDF/XML 1.1 and 1.2, on `quick-xml`.
//!
//! A statement is a start or end tag of a node, or a property up to the start of its value. So a
//! chunk may end at any depth, and the open elements are its context.

mod elements;
mod entities;
mod literal;
mod names;
mod state;
mod tokens;

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, valid_prefix};
use super::fault::{Fault, Stop, check_utf8};
use super::intake::Reading;
use super::outlet::Outlet;
use super::pipeline::{self, Grammar, Parsed};
use crate::Result;
use crate::limits::ENTITY_BYTES;
use elements::Parser;
use state::{Context, Opened};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use entities::Decoder;
pub use tokens::{Token, Tokens};

pub fn read(mut chunks: Chunks<'_>, reading: &Reading<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
    let grammar = RdfXml { reading, expansion: AtomicU64::new(0) };
    let start = Arc::new(Context::new(reading.base));
    pipeline::read(&grammar, start, &mut chunks, reading.intake, outlet).map(drop)
}

struct RdfXml<'a> {
    reading: &'a Reading<'a>,
    /// What entities have added to the chunks that stand.
    expansion: AtomicU64,
}

/// What entities may add to a document up to the end of `chunk`.
fn expansion_limit(chunk: &Chunk<'_>) -> u64 {
    ENTITY_BYTES + 10 * (chunk.start.offset + chunk.bytes.len() as u64)
}

impl Grammar for RdfXml<'_> {
    type Context = Arc<Context>;
    const BORDER: Border = border;

    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &Arc<Context>,
        batch: &mut Batch,
    ) -> Result<Parsed<Arc<Context>>> {
        let error = |fault: Fault| fault.into_error(self.reading.name, chunk.bytes, chunk.start);
        let text = valid_prefix(chunk.bytes);
        let budget = expansion_limit(chunk).saturating_sub(self.expansion.load(Relaxed));
        let mut parser = Parser::new(text, chunk, context, self.reading, batch, budget);
        let (length, expansion) = loop {
            let mark = parser.mark();
            match parser.statement() {
                Ok(()) => self.reading.check(parser.batch)?,
                Err(Stop::Fault(fault)) => return Err(error(*fault)),
                Err(Stop::Unfinished) => break parser.go_back(mark),
            }
        };
        check_utf8(chunk.bytes, text.len()..chunk.bytes.len()).map_err(error)?;
        let rest = text[length..].trim_ascii_start();
        if chunk.is_last {
            let at = text.len() - rest.len();
            match parser.state.open.last().map(|element| (element, element.opened)) {
                _ if !rest.is_empty() => {
                    return Err(error(Fault::syntax(at..at + 1, "the file ends inside this")));
                }
                Some((element, opened)) => {
                    let message = "this element is never closed";
                    return Err(match opened {
                        Opened::Here(at) => {
                            error(Fault::syntax(at..at + 1 + element.name.len(), message))
                        }
                        Opened::Earlier(start) => {
                            Fault::syntax(0..0, message).into_error(self.reading.name, &[], start)
                        }
                    });
                }
                None if !parser.state.has_root && (chunk.start.offset > 0 || length > 0) => {
                    let message = "the file ends before its root element";
                    return Err(error(Fault::syntax(at..at, message)));
                }
                None => {}
            }
        }
        let length = if rest.is_empty() { text.len() } else { length };
        let context = parser.state.freeze(chunk, parser.batch);
        Ok(Parsed { expansion, ..Parsed::new(length, Arc::new(context)) })
    }

    fn confirm(&self, parsed: &Parsed<Arc<Context>>, chunk: &Chunk<'_>) -> Result<()> {
        if self.expansion.fetch_add(parsed.expansion, Relaxed) + parsed.expansion
            > expansion_limit(chunk)
        {
            return Err(entities::excess(0).into_error(
                self.reading.name,
                chunk.bytes,
                chunk.start,
            ));
        }
        Ok(())
    }
}

/// The end of the last element that is as near the root as any in the last part of `bytes`.
fn border(bytes: &[u8], _: bool) -> Option<usize> {
    const WINDOW: usize = 12 * 1024;
    let from = bytes.len().saturating_sub(WINDOW);
    let (mut depth, mut best, mut is_end_tag, mut is_start_tag) = (0, None, false, false);
    for at in memchr::memchr2_iter(b'<', b'>', &bytes[from..]).map(|at| from + at) {
        if bytes[at] == b'<' {
            is_end_tag = bytes.get(at + 1) == Some(&b'/');
            is_start_tag = !matches!(bytes.get(at + 1), Some(b'/' | b'!' | b'?'));
            continue;
        }
        let is_empty = is_start_tag && bytes[at - 1] == b'/';
        depth += i32::from(is_start_tag && !is_empty) - i32::from(is_end_tag);
        if (is_end_tag || is_empty) && best.is_none_or(|(least, _)| depth <= least) {
            best = Some((depth, at + 1));
        }
        (is_end_tag, is_start_tag) = (false, false);
    }
    best.map(|(_, end)| end).or_else(|| Some(memchr::memrchr(b'>', bytes)? + 1))
}
