//! What a store says when it fails: in the body of an error, or after the start of a good answer.

use std::io::{self, Read};

/// Blazegraph repeats the whole query before it names the error.
const READ_BYTES: u64 = 8 << 20;
const SHOWN_CHARS: usize = 400;
/// How far before the point where JSON fails an error may have begun.
const KEPT_BYTES: usize = 1024;

/// The gist of the rest of `body`, on one line.
pub fn of(body: impl Read) -> String {
    gist(Vec::new(), body, 0)
}

/// Of the text from `start` on, unless it shows a better place to begin.
fn gist(mut bytes: Vec<u8>, rest: impl Read, start: usize) -> String {
    // What came before a break is still worth showing.
    let _ = rest.take(READ_BYTES).read_to_end(&mut bytes);
    let [text, from_start] = [&bytes[..], &bytes[start..]].map(String::from_utf8_lossy);
    let after_query = || {
        let rest = text.split_once("SPARQL-QUERY:")?.1;
        Some(&rest[rest.find("\njava.").or_else(|| rest.find("\ncom.bigdata."))?..])
    };
    let after_preamble = text.split_once("The error message was:").map(|parts| parts.1);
    let gist = after_preamble.or_else(after_query).unwrap_or(&from_start);
    let words = gist.split(|c: char| c.is_whitespace() || c.is_control());
    let words = words.filter(|word| !word.is_empty()).flat_map(|word| [" ", word]).skip(1);
    words.flat_map(str::chars).take(SHOWN_CHARS).collect()
}

/// Whether the store gave up on the query, as it would again. Fuseki and RDF4J say so with 503,
/// and QLever with 429, which otherwise mean that they are busy.
pub fn is_timeout(complaint: &str) -> bool {
    let complaint = complaint.to_lowercase();
    [
        "query timed out",
        "query timeout",
        "query cancelled",
        "operation timed out",
        "transaction timed out",
        "timeoutexception",
        "took too long",
    ]
    .iter()
    .any(|words| complaint.contains(words))
}

/// A reader that remembers the last bytes that it gave.
pub struct Recorder<R> {
    inner: R,
    recent: Vec<u8>,
}

impl<R: Read> Recorder<R> {
    pub fn new(inner: R) -> Self {
        Self { inner, recent: Vec::new() }
    }

    /// The text from where JSON stopped, given that the last byte read did not fit. An error may
    /// begin inside a string, or like `true`, so this goes back to the last bracket or quote.
    pub fn complaint(self) -> String {
        let fitting = &self.recent[..self.recent.len().saturating_sub(1)];
        let start =
            fitting.iter().rposition(|byte| b"{}[]\"".contains(byte)).map_or(0, |at| at + 1);
        gist(self.recent, self.inner, start).trim_start_matches([',', ':', ' ']).to_owned()
    }
}

impl<R: Read> Read for Recorder<R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        if self.recent.len() >= 16 * KEPT_BYTES {
            self.recent.drain(..self.recent.len() - KEPT_BYTES);
        }
        self.recent.extend_from_slice(&buffer[..length]);
        Ok(length)
    }
}
