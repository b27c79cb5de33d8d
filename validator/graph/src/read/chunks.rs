//! Cutting a stream into chunks, and places in them.

use super::decode::Stream;
use crate::{Error, ErrorKind, Location, Result, limits};
use std::io::{self, Read};
use std::ops::Range;

/// A place in a document.
#[derive(Debug, Clone, Copy, PartialEq)]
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

/// A stretch of a document.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    pub start: Position,
    pub is_last: bool,
}

/// A chunk in a buffer of its own.
pub struct Piece {
    pub buffer: Vec<u8>,
    length: usize,
    start: Position,
    is_last: bool,
}

impl Piece {
    pub fn chunk(&self) -> Chunk<'_> {
        Chunk { bytes: &self.buffer[..self.length], start: self.start, is_last: self.is_last }
    }
}

/// Where in some text a chunk had best end. It is told whether the text has grown too long to wait
/// for a better place.
pub type Border = fn(&[u8], bool) -> Option<usize>;

/// Text of so many times the size of a chunk is too long.
const PATIENCE: usize = 16;

pub struct Chunks<'a> {
    name: &'a str,
    reader: Stream<'a>,
    size: usize,
    /// What was read beyond the end of the last chunk.
    surplus: Vec<u8>,
    position: Position,
    pub is_done: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(name: &'a str, reader: Stream<'a>, size: usize) -> Self {
        Self { name, reader, size, surplus: Vec::new(), position: Position::START, is_done: false }
    }

    /// The borders depend on the content alone, not on how a pipe delivers it.
    pub fn next(&mut self, mut buffer: Vec<u8>, border: Border) -> Result<Piece> {
        let mut filled = self.surplus.len();
        let mut wanted = filled + self.size;
        if buffer.len() < wanted {
            // Zeroed by the system, so a small document touches little of it.
            buffer = vec![0; wanted + self.size / 4];
        }
        buffer[..filled].copy_from_slice(&self.surplus);
        self.is_done = true;
        let length = loop {
            buffer.resize(buffer.len().max(wanted), 0);
            filled += fill(&mut self.reader, &mut buffer[filled..wanted])
                .map_err(|cause| Error::io(self.name, &cause))?;
            if filled < wanted {
                break filled;
            }
            if let Some(end) = border(
                &buffer[..filled],
                filled / PATIENCE >= self.size || filled > limits::LINE_BYTES,
            ) {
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
        self.surplus.extend_from_slice(&buffer[length..filled]);
        let start = self.position;
        self.position = start.after(&buffer[..length]);
        Ok(Piece { buffer, length, start, is_last: self.is_done })
    }

    /// Goes back to `start`. `text` is all that was handed out from there on.
    pub fn put_back(&mut self, mut text: Vec<u8>, start: Position) {
        text.append(&mut self.surplus);
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        // A terminal ends its input only once, so a stream that has ended is not asked again.
        let rest = if self.is_done { Box::new(io::empty()) } else { rest };
        self.reader = Box::new(io::Cursor::new(text).chain(rest));
        (self.position, self.is_done) = (start, false);
    }
}

/// The end of the last line that looks like the end of a statement. A long statement in one chunk is
/// read once, while other threads go on behind it.
pub fn statement_border(bytes: &[u8], is_too_long: bool) -> Option<usize> {
    let ends_statement = |&end: &usize| {
        matches!(bytes[end.saturating_sub(8)..end].trim_ascii_end().last(), Some(b'.' | b'}'))
    };
    let end = memchr::memrchr_iter(b'\n', bytes).find(ends_statement).map(|at| at + 1);
    end.or_else(|| line_border(bytes, true).filter(|_| is_too_long))
}

/// The end of the last line.
pub fn line_border(bytes: &[u8], _: bool) -> Option<usize> {
    let line_break = memchr::memrchr(b'\n', bytes)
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
