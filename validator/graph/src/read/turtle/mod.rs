//! The fast path for Turtle and TriG. From a statement that it declines, another parser goes on.

mod parser;

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, line_border, statement_border};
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
    const BORDER: Border = statement_border;

    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &Arc<Context>,
        batch: &mut Batch,
    ) -> Result<Parsed<Arc<Context>>> {
        Ok(parser::parse(chunk, context.clone(), self.0, batch))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::chunks::Position;
    use crate::read::intake::Intake;
    use crate::read::{Loader, Source};

    /// The number of triples before the first statement that is declined, and whether one is.
    fn on_the_fast_path(text: &str) -> (usize, bool) {
        let (loader, source) = (Loader::new(), Source::bytes("input", text));
        let intake = Intake::new(&loader, [&source].into_iter());
        let reading = Reading {
            intake: &intake,
            loader: &loader,
            source: &source,
            name: "input",
            syntax: Syntax::Turtle,
            may_be_quads: false,
            keeps_graphs: false,
            base: None,
            url: None,
            is_file: false,
        };
        let chunk = Chunk { bytes: text.as_bytes(), start: Position::START, is_last: true };
        let start = Context { base: None, prefixes: HashMap::default(), is_in_graph: false };
        let mut batch = intake.batches.open();
        let parsed = parser::parse(&chunk, Arc::new(start), &reading, &mut batch);
        (batch.triples.len(), parsed.is_declined)
    }

    #[test]
    fn the_fast_path_goes_on_after_the_forms_of_rdf_1_2() {
        for (statement, expected) in [
            (":x :y <<( :a :b :c )>> .", (2, false)),
            ("<< :a :b :c ~ :r >> :y :z .", (3, false)),
            (":a :b :c {| :y :z |} .", (4, false)),
            ("VERSION '1.2' :a :b 'c'@en--ltr .", (2, false)),
            (":x :y <<( :a :b )>> .", (0, true)),
        ] {
            let text = format!("PREFIX : <urn:x:>\n{statement}\n:n a :C .");
            assert_eq!(on_the_fast_path(&text), expected, "{statement}");
        }
    }
}
