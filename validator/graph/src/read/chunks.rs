//! Cutting a stream into chunks that threads read at once and hand in one after the other.

use crate::threads::lock;
use crate::{Error, ErrorKind, Location, Result, limits};
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// A place in a document.
#[derive(Debug, Clone, Copy)]
pub struct Position {
    pub offset: u64,
    pub line: u64,
    pub column: u64,
}

impl Position {
    pub const START: Self = Self { offset: 0, line: 1, column: 1 };

    /// The place after `text`, which starts here.
    pub fn after(self, text: &[u8]) -> Self {
        let characters = |bytes: &[u8]| bytes.iter().filter(|&&b| b & 0xC0 != 0x80).count() as u64;
        let column = match memchr::memrchr2(b'\n', b'\r', text) {
            Some(line_break) => 1 + characters(&text[line_break + 1..]),
            None => self.column + characters(text),
        };
        Self {
            offset: self.offset + text.len() as u64,
            line: self.line + count_lines(text),
            column,
        }
    }

    /// The location of `span` in `text`, which starts here.
    pub fn locate(self, file: &str, text: &[u8], span: Range<usize>) -> Location {
        let start = self.after(&text[..span.start.min(text.len())]);
        let bytes = start.offset..start.offset + span.len() as u64;
        Location::in_file(file).spanning(start.line, start.column, bytes)
    }
}

/// Carriage returns count only in text that has no line feeds.
pub fn count_lines(text: &[u8]) -> u64 {
    match memchr::memchr_iter(b'\n', text).count() {
        0 => memchr::memchr_iter(b'\r', text).count() as u64,
        line_feeds => line_feeds as u64,
    }
}

/// Whole lines of a document.
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    pub start: Position,
    pub is_last: bool,
}

pub struct Chunks<'a> {
    pub name: &'a str,
    reader: Box<dyn Read + Send + 'a>,
    size: usize,
    /// What was read beyond the end of the last chunk.
    surplus: Vec<u8>,
    position: Position,
    count: u64,
    is_done: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(name: &'a str, reader: Box<dyn Read + Send + 'a>, size: usize) -> Self {
        let position = Position::START;
        Self { name, reader, size, surplus: Vec::new(), position, count: 0, is_done: false }
    }

    /// The borders depend on the content alone, not on how a pipe delivers it.
    fn next<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Chunk<'b>> {
        let mut filled = self.surplus.len();
        let mut wanted = filled + self.size;
        if buffer.len() < wanted {
            // Zeroed by the system, so a small document touches little of it.
            *buffer = vec![0; wanted + self.size / 4];
        }
        buffer[..filled].copy_from_slice(&self.surplus);
        self.is_done = true;
        let end = loop {
            buffer.resize(buffer.len().max(wanted), 0);
            filled += fill(&mut self.reader, &mut buffer[filled..wanted])
                .map_err(|cause| Error::io(self.name, &cause))?;
            if filled < wanted {
                break filled;
            }
            if let Some(end) = find_border(&buffer[..filled]) {
                self.is_done = false;
                break end;
            }
            if filled > limits::LINE_BYTES {
                let message = format!("a line passes the limit of {} bytes", limits::LINE_BYTES);
                let location = Location::in_file(self.name).on_line(self.position.line);
                return Err(Error::new(ErrorKind::Limit, message).at(location));
            }
            wanted = (2 * wanted).min(limits::LINE_BYTES + 1);
        };
        self.surplus.clear();
        self.surplus.extend_from_slice(&buffer[end..filled]);
        let chunk = Chunk { bytes: &buffer[..end], start: self.position, is_last: self.is_done };
        self.position = self.position.after(chunk.bytes);
        Ok(chunk)
    }

    /// Calls `parse` on the chunks in parallel, and `commit` on each result in document order.
    pub fn process<Scratch: Default, Parsed>(
        self,
        parse: impl Fn(&Chunk<'_>, &mut Scratch) -> Parsed + Sync,
        commit: impl FnMut(&Chunk<'_>, &mut Scratch, Parsed) -> Result<()> + Send,
    ) -> Result<()> {
        let chunks = Mutex::new(self);
        let queue = Queue {
            turn: Mutex::new(Turn { number: 0, commit, outcome: Ok(()) }),
            changed: Condvar::new(),
        };
        // Whether to go on.
        let step = |buffer: &mut Vec<u8>, scratch: &mut Scratch| {
            let (number, chunk) = {
                let mut chunks = lock(&chunks);
                if chunks.is_done {
                    return false;
                }
                chunks.count += 1;
                (chunks.count - 1, chunks.next(buffer))
            };
            let ticket = Ticket(&queue, number);
            let parsed = chunk.map(|chunk| (parse(&chunk, scratch), chunk));
            let mut turn = ticket.wait();
            if turn.outcome.is_ok() {
                turn.outcome =
                    parsed.and_then(|(parsed, chunk)| (turn.commit)(&chunk, scratch, parsed));
            }
            turn.outcome.is_ok()
        };
        let work =
            |mut buffer: Vec<u8>, mut scratch: Scratch| while step(&mut buffer, &mut scratch) {};

        // Most documents end within a chunk, and the rest declare their prefixes in the first.
        let (mut buffer, mut scratch) = (Vec::new(), Scratch::default());
        if step(&mut buffer, &mut scratch) && !lock(&chunks).is_done {
            rayon::in_place_scope(|scope| {
                for _ in 1..rayon::current_num_threads() {
                    scope.spawn(|_| work(Vec::new(), Scratch::default()));
                }
                work(buffer, scratch);
            });
        }
        lock(&queue.turn).outcome.clone()
    }
}

struct Queue<F> {
    turn: Mutex<Turn<F>>,
    changed: Condvar,
}

struct Turn<F> {
    number: u64,
    commit: F,
    outcome: Result<()>,
}

/// A place in the queue. Dropping it passes the turn on, so a panic cannot hang the other threads.
struct Ticket<'a, F>(&'a Queue<F>, u64);

impl<'a, F> Ticket<'a, F> {
    fn wait(&self) -> MutexGuard<'a, Turn<F>> {
        let turn = self.0.changed.wait_while(lock(&self.0.turn), |turn| turn.number != self.1);
        turn.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<F> Drop for Ticket<'_, F> {
    fn drop(&mut self) {
        self.wait().number += 1;
        self.0.changed.notify_all();
    }
}

/// The end of the last line that looks like the end of a statement, or else of any line.
fn find_border(bytes: &[u8]) -> Option<usize> {
    let ends_statement = |&end: &usize| {
        matches!(bytes[end.saturating_sub(8)..end].trim_ascii_end().last(), Some(b'.' | b'}'))
    };
    let line_break = memchr::memrchr_iter(b'\n', bytes)
        .find(ends_statement)
        .or_else(|| memchr::memrchr(b'\n', bytes))
        .or_else(|| memchr::memrchr(b'\r', &bytes[..bytes.len() - 1]))?;
    Some(line_break + 1)
}

/// Reads until `buffer` is full or the stream ends.
pub fn fill(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match reader.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// The longest start of `bytes` that is UTF-8.
pub fn valid_prefix(bytes: &[u8]) -> &str {
    simdutf8::compat::from_utf8(bytes)
        .unwrap_or_else(|error| valid_prefix(&bytes[..error.valid_up_to()]))
}
