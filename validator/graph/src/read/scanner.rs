//! The tokens that Turtle and N-Triples share.
//!
//! Each method reads the token that starts at the cursor, or returns `None` for anything it is
//! not sure of. A token that runs off the end of the text leaves the cursor there.

use crate::chars::*;
use crate::limits::TERM_BYTES;
use oxrdf::vocab::xsd;
use oxrdf::{BaseDirection, NamedNodeRef};

/// A cursor that reads the tokens of Turtle.
pub struct Scanner<'a> {
    /// What it reads.
    pub text: &'a str,
    /// The offset of the next byte.
    pub at: usize,
}

impl<'a> Scanner<'a> {
    /// What is still unread.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte.
    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes `token` if that comes next, and tells whether it did.
    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.rest().starts_with(token.as_bytes());
        self.at += if is_there { token.len() } else { 0 };
        is_there
    }

    /// The same for a token that is no constant.
    #[inline(always)]
    pub(super) fn eat_guess(&mut self, token: &str) -> bool {
        let is_there =
            self.rest().get(..token.len()).is_some_and(|own| are_same(own, token.as_bytes()));
        self.at += if is_there { token.len() } else { 0 };
        is_there
    }

    #[inline]
    fn skip_while(&mut self, test: impl Fn(u8) -> bool) -> usize {
        let length = self.rest().iter().take_while(|&&byte| test(byte)).count();
        self.at += length;
        length
    }

    /// Passes spaces and tabs.
    #[inline]
    pub fn skip_spaces(&mut self) {
        self.skip_while(|byte| byte == b' ' || byte == b'\t');
    }

    /// Goes on to the next line break.
    pub fn skip_to_line_end(&mut self) {
        self.at += memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len());
    }

    /// Skips white space and comments, and shows the byte after them.
    #[inline]
    pub fn next_byte(&mut self) -> Option<u8> {
        loop {
            match self.peek()? {
                b' ' | b'\t' | b'\n' | b'\r' => self.at = skip_space(self.text.as_bytes(), self.at),
                b'#' => self.skip_to_line_end(),
                byte => return Some(byte),
            }
        }
    }

    /// `<…>`. Only a token with escapes is copied, into `scratch`.
    #[inline]
    pub fn iri<'s>(&mut self, scratch: &'s mut String) -> Option<&'s str>
    where
        'a: 's,
    {
        self.at += 1;
        self.delimited(">", find_iri_end, scratch)
    }

    /// `"…"` or `'…'`.
    #[inline]
    pub fn short_string<'s>(&mut self, scratch: &'s mut String) -> Option<&'s str>
    where
        'a: 's,
    {
        let quote = self.peek()?;
        self.at += 1;
        let close = if quote == b'"' { "\"" } else { "'" };
        self.delimited(close, |bytes| find_string_end(bytes, quote), scratch)
    }

    /// A string between single or triple quotes.
    #[inline]
    pub fn string<'s>(&mut self, scratch: &'s mut String) -> Option<&'s str>
    where
        'a: 's,
    {
        let quotes = if self.peek()? == b'"' { r#"""""# } else { "'''" };
        if !self.eat(quotes) {
            return self.short_string(scratch);
        }
        let find_end = |bytes: &[u8]| {
            memchr::memchr2_iter(quotes.as_bytes()[0], b'\\', bytes)
                .find(|&at| bytes[at] == b'\\' || bytes[at..].starts_with(quotes.as_bytes()))
        };
        self.delimited(quotes, find_end, scratch)
    }

    #[inline(always)]
    fn delimited<'s>(
        &mut self,
        close: &str,
        find_end: impl Fn(&[u8]) -> Option<usize>,
        scratch: &'s mut String,
    ) -> Option<&'s str>
    where
        'a: 's,
    {
        let (start, rest) = (self.at, self.rest());
        match find_end(rest) {
            Some(length @ ..=TERM_BYTES) if rest[length] == close.as_bytes()[0] => {
                self.at += length + close.len();
                Some(&self.text[start..start + length])
            }
            _ => self.escaped(close, &find_end, scratch),
        }
    }

    #[cold]
    fn escaped<'s>(
        &mut self,
        close: &str,
        find_end: &dyn Fn(&[u8]) -> Option<usize>,
        scratch: &'s mut String,
    ) -> Option<&'s str> {
        let start = self.at;
        scratch.clear();
        loop {
            let piece_start = self.at;
            self.at += find_end(self.rest()).unwrap_or(self.rest().len());
            if self.at - start > TERM_BYTES {
                self.at = start;
                return None;
            }
            scratch.push_str(&self.text[piece_start..self.at]);
            if self.eat(close) {
                return Some(scratch);
            }
            scratch.push(self.escape(close != ">")?);
        }
    }

    fn escape(&mut self, in_string: bool) -> Option<char> {
        let (length, c) = match self.rest() {
            [b'\\', b'u', ..] => utf16_escape(self.rest())?,
            [b'\\', b'U', digits @ ..] => (10, char::from_u32(hexadecimal(digits.get(..8)?)?)?),
            [b'\\', letter, ..] if in_string => {
                let index = b"tbnrf\"'\\".iter().position(|own| own == letter)?;
                (2, char::from(b"\t\x08\n\r\x0C\"'\\"[index]))
            }
            _ => return None,
        };
        self.at += length;
        Some(c)
    }

    /// The label of `_:label`.
    #[inline]
    pub fn blank_label(&mut self) -> Option<&'a str> {
        let label = self.eat("_:").then(|| self.name())?;
        let starts_well =
            label.as_bytes().first()?.is_ascii_alphanumeric() || label.starts_with(is_label_start);
        starts_well.then_some(label)
    }

    /// Name characters and the dots between them: a prefix, a keyword or a label.
    #[inline]
    pub fn name(&mut self) -> &'a str {
        let (start, length) = (self.at, ascii_name_length(self.rest()));
        if matches!(self.rest().get(length), Some(b' ' | b':' | b'\n')) && length <= TERM_BYTES {
            self.at += length;
            return &self.text[start..self.at];
        }
        self.odd_name()
    }

    fn odd_name(&mut self) -> &'a str {
        let start = self.at;
        let mut end = start;
        while self.at - start < TERM_BYTES {
            if self.skip_name_chars() {
                end = self.at;
            }
            if !self.eat(".") {
                break;
            }
        }
        self.at = if end - start > TERM_BYTES { start } else { end };
        &self.text[start..self.at]
    }

    #[inline]
    fn skip_name_chars(&mut self) -> bool {
        let start = self.at;
        loop {
            self.at += ascii_name_length(self.rest());
            if self.peek().is_none_or(|byte| byte.is_ascii()) {
                return self.at > start;
            }
            match self.text[self.at..].chars().next() {
                Some(c) if is_name_char(c) => self.at += c.len_utf8(),
                _ => return self.at > start,
            }
        }
    }

    /// The part of a prefixed name after the colon, with its escapes.
    #[inline]
    pub fn local_name(&mut self) -> Option<&'a str> {
        let (start, length) = (self.at, ascii_name_length(self.rest()));
        let is_plain = matches!(self.rest().get(length), Some(b' ' | b';' | b',' | b'\n'));
        if is_plain && length <= TERM_BYTES && self.peek() != Some(b'-') {
            self.at += length;
            return Some(&self.text[start..self.at]);
        }
        self.odd_local_name()
    }

    fn odd_local_name(&mut self) -> Option<&'a str> {
        let start = self.at;
        let mut end = start;
        loop {
            if self.skip_name_chars() {
                end = self.at;
            }
            self.at += match self.rest() {
                [b'.', ..] => {
                    self.at += 1;
                    continue;
                }
                [b':', ..] => 1,
                [b'%', a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => 3,
                [b'\\', escaped, ..] if is_local_escape(*escaped) => 2,
                [b'%' | b'\\', ..] => return None,
                _ => break,
            };
            end = self.at;
        }
        self.at = end;
        let local = &self.text[start..end];
        let starts_well = |c| is_label_start(c) || matches!(c, ':' | '%' | '\\');
        (local.is_empty() || local.starts_with(starts_well) && local.len() <= TERM_BYTES)
            .then_some(local)
    }

    /// The tag of `@en-GB`.
    pub fn language_tag(&mut self) -> Option<&'a str> {
        self.at += 1;
        let start = self.at;
        let mut subtag = self.skip_while(|byte| byte.is_ascii_alphabetic());
        while subtag > 0 && !self.rest().starts_with(b"--") && self.eat("-") {
            subtag = self.skip_while(|byte| byte.is_ascii_alphanumeric());
        }
        (subtag > 0).then(|| &self.text[start..self.at])
    }

    /// The base direction after a language tag, if it has one.
    #[inline]
    pub fn direction(&mut self) -> Option<Option<BaseDirection>> {
        match self.eat("--").then(|| self.name()) {
            None => Some(None),
            Some(name) => direction_named(name).map(Some),
        }
    }

    /// A bare number and its datatype.
    pub fn number(&mut self) -> Option<(&'a str, NamedNodeRef<'static>)> {
        let start = self.at;
        let mut datatype = xsd::INTEGER;
        let _ = self.eat("+") || self.eat("-");
        let mut digits = self.skip_while(|byte| byte.is_ascii_digit());
        if let [b'.', b'0'..=b'9' | b'e' | b'E', ..] = self.rest() {
            self.at += 1;
            digits += self.skip_while(|byte| byte.is_ascii_digit());
            datatype = xsd::DECIMAL;
        }
        if self.eat("e") || self.eat("E") {
            let _ = self.eat("+") || self.eat("-");
            digits = digits.min(self.skip_while(|byte| byte.is_ascii_digit()));
            datatype = xsd::DOUBLE;
        }
        (digits > 0 && self.at - start <= TERM_BYTES)
            .then(|| (&self.text[start..self.at], datatype))
    }
}

/// The direction that `ltr` or `rtl` names.
pub(super) fn direction_named(name: &str) -> Option<BaseDirection> {
    match name {
        "ltr" => Some(BaseDirection::Ltr),
        "rtl" => Some(BaseDirection::Rtl),
        _ => None,
    }
}

/// The length and character of `\uXXXX`, or of a pair of them, at the start of `bytes`.
pub(super) fn utf16_escape(bytes: &[u8]) -> Option<(usize, char)> {
    let unit = |at: usize| Some(hexadecimal(bytes.get(at..at + 6)?.strip_prefix(b"\\u")?)? as u16);
    let c = char::decode_utf16([0, 6].into_iter().map_while(unit)).next()?.ok()?;
    Some((6 * c.len_utf16(), c))
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |code: u32, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))
}
