//! What is wrong with some text, before it is known where that text stands.

use super::chunks::{Position, valid_prefix};
use crate::limits::TERM_BYTES;
use crate::wording::excerpt;
use crate::{Error, ErrorKind};
use std::ops::Range;

/// Why a parser cannot finish a statement.
pub enum Stop {
    /// The text ends inside it.
    Unfinished,
    Fault(Box<Fault>),
}

impl From<Fault> for Stop {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::Fault(Box::new(fault))
    }
}

pub struct Fault {
    pub span: Range<usize>,
    pub kind: ErrorKind,
    pub message: String,
}

impl Fault {
    pub fn syntax(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, kind: ErrorKind::Syntax, message: message.into() }
    }

    pub fn limit(at: usize, what: &str, limit: impl std::fmt::Display) -> Self {
        let message = format!("{what} passes the limit of {limit}");
        Self { span: at..at + 1, kind: ErrorKind::Limit, message }
    }

    /// `text` is what the span counts in, and stands at `start` in `file`.
    pub fn into_error(mut self, file: &str, text: &[u8], start: Position) -> Error {
        /// More bytes than an excerpt shows on either side.
        const NEAR: usize = 400;
        let at = self.span.start.min(text.len());
        let before =
            String::from_utf8_lossy(&text[at.saturating_sub(NEAR)..at]).replace('\r', "\n");
        let after =
            String::from_utf8_lossy(&text[at..text.len().min(at + NEAR)]).replace('\r', "\n");
        let mut marked =
            after.char_indices().take_while(|&(offset, _)| offset < self.span.len().max(1));
        if let Some((_, odd)) = marked.find(|&(_, c)| is_odd(c)) {
            self.message.push_str(&format!(" (there is a U+{:04X} here)", odd as u32));
        }
        let shown =
            excerpt(&format!("{before}{after}"), before.len()..before.len() + self.span.len());
        let has_text = shown.lines().next().is_some_and(|line| !line.trim().is_empty());
        let error = Error::new(self.kind, self.message).at(start.locate(file, text, self.span));
        error.with_excerpt(has_text.then_some(shown))
    }

    pub fn relative(span: Range<usize>, iri: &str) -> Self {
        Self::syntax(
            span,
            format!("<{iri}> is a relative IRI; pass --base to say what it is relative to"),
        )
    }

    pub fn untagged(span: Range<usize>, datatype: &str) -> Self {
        Self::syntax(span, format!("a literal of type <{datatype}> needs a language tag"))
    }

    pub fn term_size(at: usize) -> Self {
        Self::limit(at, "a term", format_args!("{TERM_BYTES} bytes"))
    }
}

/// Fails at the first byte in `span` that is not UTF-8.
pub fn check_utf8(bytes: &[u8], span: Range<usize>) -> Result<(), Fault> {
    let at = span.start + valid_prefix(&bytes[span.clone()]).len();
    if at == span.end {
        return Ok(());
    }
    let message = format!("the byte 0x{:02X} is not UTF-8; save the file as UTF-8", bytes[at]);
    Err(Fault::syntax(at..at + 1, message))
}

/// Whether `c` cannot be seen, or is easily taken for another.
fn is_odd(c: char) -> bool {
    let is_plain = c.is_ascii_graphic() || c.is_ascii_whitespace() || c.is_alphanumeric();
    !is_plain && c != char::REPLACEMENT_CHARACTER
}
