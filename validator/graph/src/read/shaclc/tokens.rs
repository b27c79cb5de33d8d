//! Punctuation and keywords, and saying what was expected in their place.

use super::{Halt, Parser, Step};
use crate::read::fault::Fault;
use crate::read::scanner::Scanner;
use crate::wording::{printable, suggestion};

/// A message quotes so many characters of a token, and suggests nothing for a longer one.
const QUOTED: usize = 40;

/// Whether an IRI in brackets or a prefixed name starts at the cursor.
pub fn is_at_iri(&Scanner { text, at }: &Scanner<'_>) -> bool {
    let mut ahead = Scanner { text, at };
    ahead.peek() == Some(b'<') || {
        ahead.name();
        ahead.peek() == Some(b':')
    }
}

/// `token` between backticks.
pub fn quoted(token: &str) -> String {
    match token.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("`{}…`", printable(&token[..end])),
        None => format!("`{}`", printable(token)),
    }
}

/// "; did you mean …?" if `word` is close to one of `known`.
pub fn hint(word: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    if word.len() > QUOTED {
        return String::new();
    }
    let known: Vec<_> = known.into_iter().map(|own| quoted(own.as_ref())).collect();
    suggestion(&quoted(word), known.iter().map(String::as_str))
}

impl<'a> Parser<'a> {
    /// Where the next token starts.
    pub(super) fn start(&mut self) -> usize {
        self.scanner.next_byte();
        self.scanner.at
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        self.start();
        self.scanner.eat(token)
    }

    /// Passes `token`, or fails with what is `wanted` there.
    pub(super) fn expect(&mut self, token: &str, wanted: &str) -> Step<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub(super) fn is_at_iri(&mut self) -> bool {
        self.start();
        is_at_iri(&self.scanner)
    }

    /// Shows the bare word that comes next. It is empty before any other token.
    pub(super) fn word(&mut self) -> &'a str {
        if self.is_at_iri() {
            return "";
        }
        let name = Scanner { ..self.scanner }.name();
        // A dot ends a word, unless digits follow: `true.5true.5…` would be scanned anew for each.
        match name.split_once('.') {
            Some((word, rest)) if !rest.starts_with(|c: char| c.is_ascii_digit()) => word,
            _ => name,
        }
    }

    /// Passes the next word if it is one of `known`.
    pub(super) fn keyword<'k>(
        &mut self,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Option<&'k str> {
        let word = self.word();
        known.into_iter().find(|&own| own == word).inspect(|_| self.scanner.at += word.len())
    }

    pub(super) fn expected(&mut self, wanted: &str) -> Halt {
        self.expected_or(wanted, [])
    }

    /// The same where the next word may be one of `known`, misspelt.
    pub(super) fn expected_or<'k>(
        &mut self,
        wanted: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Halt {
        let (start, word, text) = (self.start(), self.word(), self.scanner.text);
        let Some(first) = text[start..].chars().next() else {
            let end = text.trim_ascii_end().len();
            let message = format!("expected {wanted}, but the document ends");
            return Fault::syntax(end..end, message).into();
        };
        let mut ahead = Scanner { text, at: start };
        match first {
            _ if !word.is_empty() => ahead.at += word.len(),
            '<' => drop(ahead.iri(&mut String::new())),
            '"' | '\'' => drop(ahead.short_string(&mut String::new())),
            _ if is_at_iri(&ahead) => {
                ahead.name();
                ahead.eat(":");
                ahead.local_name();
            }
            _ => ahead.at += first.len_utf8(),
        }
        let span = start..ahead.at.max(start + first.len_utf8());
        let hint = if word.is_empty() { String::new() } else { hint(word, known) };
        let message = format!("expected {wanted}, found {}{hint}", quoted(&text[span.clone()]));
        Fault::syntax(span, message).into()
    }
}
