//! The rules of the Turtle grammar that `oxttl` gives up in its lenient mode.
//!
//! Its strict mode refuses terms that the grammar allows, such as the tag `@es-a`. Its lenient
//! mode would read a string with a missing quote on into the next line. So the lenient mode
//! parses, and every line passes this guard first.

use super::fault::{Fault, check_utf8};
use crate::chars::{find_iri_end, find_string_end, is_local_escape};
use crate::limits::{TERM_BYTES, TRIPLE_TERM_DEPTH};

#[derive(Default, Clone, Copy)]
pub struct Guard {
    open_triple_terms: usize,
    /// Where the last token of the last line ends, if that has one.
    pub token_end: Option<usize>,
}

impl Guard {
    /// The length of the first line of `bytes`, with any long strings in it. `None` if such a
    /// string goes on beyond `bytes` and more text is to come.
    pub fn line(&mut self, bytes: &[u8], is_last: bool) -> Result<Option<usize>, Fault> {
        let mut depth = self.open_triple_terms;
        let (mut at, mut token_end) = (0, None);
        while at < bytes.len() {
            let start = at;
            at = match bytes[at..] {
                [b'\n' | b'\r', ..] => break,
                [b'#', ..] => {
                    at += memchr::memchr2(b'\n', b'\r', &bytes[at..]).unwrap_or(bytes.len() - at);
                    break;
                }
                [b'<', b'<', ..] if depth == TRIPLE_TERM_DEPTH => {
                    return Err(Fault::limit(at, "the nesting of triple terms", TRIPLE_TERM_DEPTH));
                }
                [b'<', b'<', ..] => {
                    depth += 1;
                    at + 2
                }
                [b'>', b'>', ..] => {
                    depth = depth.saturating_sub(1);
                    at + 2
                }
                [b'<', ..] => iri_end(bytes, at)?,
                [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => {
                    match long_string_end(bytes, at) {
                        Some(end) => end,
                        None if bytes.len() - at > TERM_BYTES => return Err(Fault::term_size(at)),
                        None if is_last => {
                            return Err(Fault::syntax(at..at + 3, "this string is never closed"));
                        }
                        None => return Ok(None),
                    }
                }
                [b'"' | b'\'', ..] => short_string_end(bytes, at)?,
                _ => word_end(bytes, at)?,
            };
            if at - start > TERM_BYTES {
                return Err(Fault::term_size(start));
            }
            check_utf8(bytes, start..at)?;
            token_end = if bytes[start].is_ascii_whitespace() { token_end } else { Some(at) };
        }
        *self = Self { open_triple_terms: depth, token_end };
        let line_break = if bytes[at..].starts_with(b"\r\n") { 2 } else { 1 };
        Ok(Some(bytes.len().min(at + line_break)))
    }
}

pub fn iri_end(bytes: &[u8], start: usize) -> Result<usize, Fault> {
    let mut at = start + 1;
    loop {
        at += find_iri_end(&bytes[at..]).unwrap_or(bytes.len() - at);
        let cause = match bytes[at..] {
            [b'>', ..] => return Ok(at + 1),
            [b'\\', b'u' | b'U', ..] => {
                at += 2;
                continue;
            }
            [] | [b'\n' | b'\r', ..] => "this IRI is not closed by `>` on its line".to_owned(),
            [byte, ..] => format!("an IRI cannot hold {:?}; write it as %{byte:02X}", byte as char),
        };
        return Err(Fault::syntax(start..at, cause));
    }
}

pub fn short_string_end(bytes: &[u8], start: usize) -> Result<usize, Fault> {
    let mut at = start + 1;
    loop {
        at += find_string_end(&bytes[at..], bytes[start]).unwrap_or(bytes.len() - at);
        match bytes[at..] {
            [quote, ..] if quote == bytes[start] => return Ok(at + 1),
            [b'\\', escaped, ..] if escaped != b'\n' && escaped != b'\r' => at += 2,
            _ => return Err(Fault::syntax(start..at, "this string is not closed on its line")),
        }
    }
}

fn long_string_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 3;
    loop {
        at += memchr::memchr2(bytes[start], b'\\', bytes.get(at..)?)?;
        if bytes[at..].starts_with(&bytes[start..start + 3]) {
            return Some(at + 3);
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
}

fn word_end(bytes: &[u8], start: usize) -> Result<usize, Fault> {
    let mut at = start;
    loop {
        match bytes[at..] {
            [b'\\', escaped, ..] if is_local_escape(escaped) => at += 2,
            [b'\\', ..] => return Err(Fault::syntax(at..at + 1, "a name cannot hold this escape")),
            [] => return Ok(at),
            [byte, ..] if b" \t\n\r#<>\"',;()[]".contains(&byte) => return Ok(at.max(start + 1)),
            _ => at += 1,
        }
    }
}
