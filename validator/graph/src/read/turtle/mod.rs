//! The fast path for Turtle and TriG.
//!
//! A thread cannot know that its chunk starts between two statements, nor which prefixes hold
//! there. So it guesses, and the guess is checked when the chunk's turn comes. After a wrong
//! guess the chunk is read again, so a border inside a long string or a late `@prefix` costs
//! time and never changes the result.

mod parser;

use super::Reading;
use super::batch::Batch;
use super::chunks::{Chunk, Chunks, Position};
use super::general::GeneralTurtle;
use crate::Result;
use crate::store::builder::Builder;
use crate::threads::lock;
use foldhash::HashMap;
use oxiri::Iri;
use parser::{Ending, Parsed, parse};
use std::sync::{Arc, Mutex};

/// All that one statement passes on to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Context {
    pub base: Option<Iri<String>>,
    pub prefixes: HashMap<String, Iri<String>>,
    /// Inside the braces of a TriG graph: whether that graph is wanted.
    pub open_graph: Option<bool>,
}

impl Context {
    pub fn new(reading: &Reading<'_>) -> Self {
        Self { base: reading.base.clone(), prefixes: HashMap::default(), open_graph: None }
    }
}

pub fn read(chunks: Chunks<'_>, reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    let mut state = State {
        reading,
        context: Arc::new(Context::new(reading)),
        pending: Vec::new(),
        pending_start: Position::START,
        retry_at: 0,
        general: None,
    };
    let guess = Mutex::new(Some(state.context.clone()));
    let speculate = |chunk: &Chunk<'_>, batch: &mut Batch| {
        let context = lock(&guess).clone()?;
        Some((parse(chunk.bytes, context.clone(), reading, batch), context))
    };
    chunks.process(speculate, |chunk, batch, speculation| {
        let confirmed = speculation.filter(|(_, context)| state.is_expecting(context));
        state.take(chunk, confirmed.map(|(parsed, _)| parsed), batch, builder)?;
        *lock(&guess) = state.general.is_none().then(|| state.context.clone());
        reading.checkpoint(builder)
    })
}

struct State<'a> {
    reading: &'a Reading<'a>,
    context: Arc<Context>,
    /// The text of a statement that earlier chunks left unfinished.
    pending: Vec<u8>,
    pending_start: Position,
    /// Waiting for twice the text keeps the retries of a huge statement linear.
    retry_at: usize,
    /// Takes the rest of the document once a statement is declined.
    general: Option<GeneralTurtle<'a>>,
}

impl State<'_> {
    fn is_expecting(&self, context: &Arc<Context>) -> bool {
        self.pending.is_empty() && self.context == *context
    }

    fn take(
        &mut self,
        chunk: &Chunk<'_>,
        confirmed: Option<Parsed>,
        batch: &mut Batch,
        builder: &mut Builder,
    ) -> Result<()> {
        if let Some(general) = &mut self.general {
            return general.feed(chunk.bytes, chunk.is_last, builder);
        }
        let mut joined = std::mem::take(&mut self.pending);
        let (text, start) = if joined.is_empty() {
            (chunk.bytes, chunk.start)
        } else {
            joined.extend_from_slice(chunk.bytes);
            if joined.len() < self.retry_at && !chunk.is_last {
                self.pending = joined;
                return Ok(());
            }
            (&joined[..], self.pending_start)
        };
        let parsed =
            confirmed.unwrap_or_else(|| parse(text, self.context.clone(), self.reading, batch));
        batch.commit(builder, text, start);
        for (name, namespace) in &parsed.declared {
            builder.declare_prefix(name, namespace);
        }
        self.context = parsed.context;

        let (read, rest) = text.split_at(parsed.length);
        match parsed.ending {
            Ending::Clean if !(chunk.is_last && self.context.open_graph.is_some()) => Ok(()),
            Ending::Unfinished if !chunk.is_last => {
                self.pending = rest.to_vec();
                self.pending_start = start.after(read);
                self.retry_at = 2 * rest.len();
                Ok(())
            }
            _ => {
                let general = GeneralTurtle::new(self.reading, &self.context, start.after(read));
                self.general.insert(general).feed(rest, chunk.is_last, builder)
            }
        }
    }
}
