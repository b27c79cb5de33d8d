//! The fast path for Turtle and TriG. From a statement that it declines, another parser goes on.

mod parser;

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, line_border};
use super::intake::Reading;
use super::outlet::Outlet;
use super::pipeline::{self, Grammar, Parsed};
use super::{general, ntriples, sniff};
use crate::{Result, Syntax};
use foldhash::HashMap;
use oxiri::Iri;
use std::sync::Arc;

/// All that one statement passes on to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Context {
    pub base: Option<Iri<String>>,
    pub prefixes: HashMap<String, Iri<String>>,
    /// Whether this is inside the braces of a TriG graph.
    pub is_in_graph: bool,
}

pub fn read(mut chunks: Chunks<'_>, reading: &Reading<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
    let base = reading.base.map(|base| Iri::parse_unchecked(base.to_owned()));
    let start = Arc::new(Context { base, prefixes: HashMap::default(), is_in_graph: false });
    if !reading.loader.uses_fast_path {
        return general::read_turtle(chunks, &start, reading, outlet);
    }
    match pipeline::read(&Turtle(reading), start.clone(), &mut chunks, reading.intake, outlet)? {
        None => Ok(()),
        Some(context) if reading.may_be_quads && context == start && is_at_quad(&mut chunks)? => {
            ntriples::read(chunks, Syntax::NQuads, reading, outlet)
        }
        Some(context) => general::read_turtle(chunks, &context, reading, outlet),
    }
}

fn is_at_quad(chunks: &mut Chunks<'_>) -> Result<bool> {
    let piece = chunks.next(Vec::new(), line_border)?;
    let Chunk { bytes, start, .. } = piece.chunk();
    chunks.put_back(bytes.to_vec(), start);
    Ok(sniff::starts_with_quad(bytes))
}

struct Turtle<'a>(&'a Reading<'a>);

impl Grammar for Turtle<'_> {
    type Context = Arc<Context>;
    const BORDER: Border = line_border;

    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &Arc<Context>,
        batch: &mut Batch,
    ) -> Result<Parsed<Arc<Context>>> {
        Ok(parser::parse(chunk, context.clone(), self.0, batch))
    }
}
