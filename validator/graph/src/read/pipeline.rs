//! Reading the chunks of one document on all threads.
//!
//! A thread cannot know that its chunk starts between two statements, nor which prefixes hold
//! there. So it guesses that all is as after the last chunk known, and the guess is checked when
//! the chunk's turn comes. After a wrong guess the chunk is read again, so a border inside a long
//! string or a late `@prefix` costs time and never changes the result.

use super::batch::Batch;
use super::chunks::{Border, Chunk, Chunks, Piece, Position};
use super::intake::Intake;
use super::outlet::{Outlet, round_size};
use crate::Result;
use crate::threads::lock;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// A syntax whose documents can be read in pieces.
pub trait Grammar: Sync {
    /// All that one statement passes on to the next.
    type Context: Clone + PartialEq + Send;
    /// Finds the likely end of a statement.
    const BORDER: Border;

    /// Reads the whole statements at the start of `chunk`. In the last chunk, a rest is an error
    /// or is declined.
    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &Self::Context,
        batch: &mut Batch,
    ) -> Result<Parsed<Self::Context>>;

    /// Sees each outcome that stands, in order.
    fn confirm(&self, _: &Parsed<Self::Context>, _: &Chunk<'_>) -> Result<()> {
        Ok(())
    }
}

pub struct Parsed<Context> {
    /// The length of the statements that are now in the batch.
    pub length: usize,
    /// What holds after them.
    pub context: Context,
    /// Whether the next statement is for another parser. If not, it needs more text.
    pub is_declined: bool,
    /// The bytes that reading added to the text.
    pub expansion: u64,
}

impl<Context> Parsed<Context> {
    pub fn new(length: usize, context: Context) -> Self {
        Self { length, context, is_declined: false, expansion: 0 }
    }
}

/// Reads `chunks` to their end. If a statement is declined, they are left at its start, and this
/// returns what holds there.
pub fn read<G: Grammar>(
    grammar: &G,
    context: G::Context,
    chunks: &mut Chunks<'_>,
    intake: &Intake,
    outlet: &mut Outlet<'_>,
) -> Result<Option<G::Context>> {
    let pipeline = Pipeline {
        grammar,
        intake,
        guess: Mutex::new(Some(context.clone())),
        supply: Mutex::new(Supply { chunks, count: 0, quota: 1 }),
        sequence: Mutex::new(Sequence::new(context)),
    };
    // Most documents end within a chunk, and the rest declare their prefixes in the first.
    pipeline.work();
    if pipeline.hand_in(outlet)? {
        rayon::scope(|_| {
            loop {
                lock(&pipeline.supply).quota += round_size() as u64;
                outlet.alongside(|| {
                    rayon::scope(|scope| {
                        (1..rayon::current_num_threads())
                            .for_each(|_| scope.spawn(|_| pipeline.work()));
                        pipeline.work();
                    });
                })?;
                if !pipeline.hand_in(outlet)? {
                    return Result::<()>::Ok(());
                }
            }
        })?;
    }
    let mut sequence = lock(&pipeline.sequence);
    if !sequence.is_declined {
        return Ok(None);
    }
    let rest = std::mem::take(&mut sequence.rest);
    lock(&pipeline.supply).chunks.put_back(rest, sequence.rest_start);
    Ok(Some(sequence.context.clone()))
}

struct Pipeline<'a, 'c, G: Grammar> {
    grammar: &'a G,
    intake: &'a Intake,
    /// `None` inside a statement that spans chunks.
    guess: Mutex<Option<G::Context>>,
    supply: Mutex<Supply<'a, 'c>>,
    sequence: Mutex<Sequence<G::Context>>,
}

struct Supply<'a, 'c> {
    chunks: &'a mut Chunks<'c>,
    count: u64,
    /// The count at which this round ends.
    quota: u64,
}

/// A chunk, and what was read from it on which guess.
type Attempt<Context> = (Piece, Option<(Context, Result<(Parsed<Context>, Batch)>)>);

/// Puts the attempts in order.
struct Sequence<Context> {
    turn: u64,
    waiting: BTreeMap<u64, Result<Attempt<Context>>>,
    context: Context,
    /// The text that earlier chunks left unread.
    rest: Vec<u8>,
    rest_start: Position,
    /// Waiting for twice the text keeps the retries of a huge statement linear.
    retry_at: usize,
    is_declined: bool,
    ready: Result<Vec<Batch>>,
}

impl<Context> Sequence<Context> {
    fn new(context: Context) -> Self {
        Self {
            turn: 0,
            waiting: BTreeMap::new(),
            context,
            rest: Vec::new(),
            rest_start: Position::START,
            retry_at: 0,
            is_declined: false,
            ready: Ok(Vec::new()),
        }
    }
}

impl<G: Grammar> Pipeline<'_, '_, G> {
    /// Reads chunks until the round is over. No thread waits for another's turn.
    fn work(&self) {
        loop {
            let (number, piece) = {
                let mut supply = lock(&self.supply);
                if supply.chunks.is_done || supply.count == supply.quota {
                    return;
                }
                supply.count += 1;
                let buffer = lock(&self.intake.buffers).pop().unwrap_or_default();
                (supply.count - 1, supply.chunks.next(buffer, G::BORDER))
            };
            let attempt = piece.map(|piece| {
                let guess = lock(&self.guess).clone();
                let outcome = guess.as_ref().map(|guess| self.parse(&piece.chunk(), guess));
                (piece, guess.zip(outcome))
            });
            let mut sequence = lock(&self.sequence);
            sequence.waiting.insert(number, attempt);
            while let (turn, true) = (sequence.turn, sequence.ready.is_ok())
                && let Some(attempt) = sequence.waiting.remove(&turn)
            {
                sequence.turn += 1;
                if let Err(error) = attempt.and_then(|attempt| self.take(&mut sequence, attempt)) {
                    sequence.ready = Err(error);
                }
            }
            if sequence.is_declined || sequence.ready.is_err() {
                return;
            }
        }
    }

    fn parse(
        &self,
        chunk: &Chunk<'_>,
        context: &G::Context,
    ) -> Result<(Parsed<G::Context>, Batch)> {
        let batches = &self.intake.batches;
        let mut batch = batches.open();
        if !chunk.is_last {
            batch.terms.make_room(chunk.bytes.len().next_power_of_two());
        }
        let parsed = self.grammar.parse(chunk, context, &mut batch)?;
        batch.count_lines(chunk);
        batches.seal(&mut batch);
        Ok((parsed, batch))
    }

    fn take(
        &self,
        sequence: &mut Sequence<G::Context>,
        (piece, attempt): Attempt<G::Context>,
    ) -> Result<()> {
        let (mut chunk, mut joined) = (piece.chunk(), std::mem::take(&mut sequence.rest));
        let is_joined = !joined.is_empty() || sequence.is_declined;
        if is_joined {
            joined.extend_from_slice(chunk.bytes);
            chunk = Chunk { bytes: &joined, start: sequence.rest_start, ..chunk };
        }
        if sequence.is_declined || is_joined && joined.len() < sequence.retry_at && !chunk.is_last {
            sequence.rest = joined;
        } else {
            let (parsed, batch) = match attempt {
                Some((guess, outcome)) if !is_joined && guess == sequence.context => outcome?,
                _ => self.parse(&chunk, &sequence.context)?,
            };
            self.grammar.confirm(&parsed, &chunk)?;
            let (read, rest) = chunk.bytes.split_at(parsed.length);
            if !rest.is_empty() || parsed.is_declined {
                (sequence.rest, sequence.rest_start) = (rest.to_vec(), chunk.start.after(read));
                sequence.retry_at = 2 * rest.len();
            }
            (sequence.context, sequence.is_declined) = (parsed.context, parsed.is_declined);
            if let Ok(ready) = &mut sequence.ready {
                ready.push(batch);
            }
        }
        let is_between = sequence.rest.len() < piece.chunk().bytes.len();
        *lock(&self.guess) = is_between.then(|| sequence.context.clone());
        lock(&self.intake.buffers).push(piece.buffer);
        Ok(())
    }

    /// Passes the round's batches on, and tells whether there is more to read.
    fn hand_in(&self, outlet: &mut Outlet<'_>) -> Result<bool> {
        let mut sequence = lock(&self.sequence);
        let ready = std::mem::replace(&mut sequence.ready, Ok(Vec::new()))?;
        ready.into_iter().for_each(|batch| outlet.accept(batch));
        Ok(!sequence.is_declined && !lock(&self.supply).chunks.is_done)
    }
}
