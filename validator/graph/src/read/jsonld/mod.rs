//! JSON-LD 1.1 and JSON Lines.
//!
//! A statement is a value at the top, in a top array, or in the `@graph` of a top object. The rest
//! of such an object, its envelope, is read when it closes, since its keys may come in any order.

mod canonical;
mod context;
mod contexts;
mod definitions;
mod expansion;
mod json;
mod stream;

pub use contexts::Contexts;

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks};
use super::intake::Reading;
use super::outlet::Outlet;
use super::pipeline::{self, Grammar, Parsed};
use crate::Result;
use crate::chars::find_any;
use serde_json::value::RawValue;
use std::sync::OnceLock;
use stream::{Level, Parser};

pub fn read(mut chunks: Chunks<'_>, reading: &Reading<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
    let grammar = JsonLd { reading, late_context: OnceLock::new() };
    pipeline::read(&grammar, Level::Start, &mut chunks, reading.intake, outlet).map(drop)
}

struct JsonLd<'a> {
    reading: &'a Reading<'a>,
    late_context: OnceLock<Option<String>>,
}

impl Grammar for JsonLd<'_> {
    type Context = Level;
    const BORDER: Border = border;

    fn parse(&self, chunk: &Chunk<'_>, level: &Level, batch: &mut Batch) -> Result<Parsed<Level>> {
        Parser::new(self, chunk, level.clone(), batch).statements()
    }
}

impl JsonLd<'_> {
    /// The `@context` of the first object, or `[]` if it has none, from a pass of its own over the
    /// document. `None` if that cannot be read twice.
    fn late_context(&self) -> Option<&str> {
        #[derive(serde::Deserialize)]
        struct Top {
            #[serde(rename = "@context")]
            context: Option<Box<RawValue>>,
        }
        let find = || {
            let text = std::io::BufReader::with_capacity(1 << 16, self.reading.reopen()?);
            let top: Top = serde_json::Deserializer::from_reader(text).into_iter().next()?.ok()?;
            Some(top.context.map_or("[]".to_owned(), |own| own.get().to_owned()))
        };
        self.late_context.get_or_init(find).as_deref()
    }
}

/// The start of the last object that is as near the top as any in the last part of `bytes`.
fn border(bytes: &[u8], _: bool) -> Option<usize> {
    const WINDOW: usize = 12 * 1024;
    let from = bytes.len().saturating_sub(WINDOW);
    // No string has a line break, and few end in a brace.
    let outside = memchr::memchr(b'\n', &bytes[from..])
        .or_else(|| memchr::memmem::find(&bytes[from..], b"{\""));
    let (mut at, mut depth, mut best) =
        (outside.map_or(bytes.len(), |offset| from + offset), 0, None);
    let mut in_string = false;
    while let Some(offset) = bytes.get(at..).and_then(|rest| find_any(rest, *b"\"\\{}")) {
        at += offset + 1;
        match bytes[at - 1] {
            b'"' => in_string = !in_string,
            b'\\' => at += 1,
            b'}' if !in_string => depth -= 1,
            b'{' if !in_string => {
                if at > 1 && best.is_none_or(|(least, _)| depth <= least) {
                    best = Some((depth, at - 1));
                }
                depth += 1;
            }
            _ => {}
        }
    }
    best.map(|(_, start)| start).or_else(|| Some(memchr::memrchr(b',', bytes)? + 1))
}
