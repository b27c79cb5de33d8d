//! One JSON value as a flat list of tokens that point into its text. Unlike a tree from
//! `serde_json`, this allocates nothing for each value, and knows where each stands.

use crate::chars::{find_string_escape, skip_space};
use crate::limits::{JSON_DEPTH, JSON_VALUE_BYTES, TERM_BYTES};
use crate::read::fault::{Fault, Stop};
use crate::read::scanner::utf16_escape;
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Object,
    Array,
    String,
    Number,
    Boolean,
    Null,
}

#[derive(Clone, Copy)]
struct Token {
    kind: Kind,
    /// Where it stands, counted from the start of the whole value.
    start: u32,
    end: u32,
    /// For an object or array, the token after its members. For a string with escapes, one more
    /// than the index of its decoded text.
    link: u32,
}

#[derive(Default)]
pub struct Tape {
    tokens: Vec<Token>,
    decoded: Vec<String>,
    open: Vec<u32>,
}

/// A value on a tape.
#[derive(Clone, Copy)]
pub struct Json<'j> {
    document: &'j Document<'j>,
    index: u32,
}

/// A whole value with its text.
pub struct Document<'j> {
    tape: &'j Tape,
    pub text: &'j str,
}

impl<'j> Document<'j> {
    pub fn root(&'j self) -> Json<'j> {
        Json { document: self, index: 0 }
    }
}

impl<'j> Json<'j> {
    #[inline]
    fn token(self) -> Token {
        self.document.tape.tokens[self.index as usize]
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.token().kind
    }

    /// Its number among the values of its document, by which [`Self::at`] finds it again.
    #[inline]
    pub fn index(self) -> u32 {
        self.index
    }

    #[inline]
    pub fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    #[inline]
    pub fn span(self) -> Range<usize> {
        self.token().start as usize..self.token().end as usize
    }

    /// As it is written.
    #[inline]
    pub fn source(self) -> &'j str {
        &self.document.text[self.span()]
    }

    #[inline]
    pub fn as_str(self) -> Option<&'j str> {
        match self.token() {
            Token { kind: Kind::String, link: 0, start, end } => {
                Some(&self.document.text[start as usize + 1..end as usize - 1])
            }
            Token { kind: Kind::String, link, .. } => {
                Some(&self.document.tape.decoded[link as usize - 1])
            }
            _ => None,
        }
    }

    /// The index after this value.
    #[inline]
    fn end(self) -> u32 {
        match self.token() {
            Token { kind: Kind::Object | Kind::Array, link, .. } => link,
            _ => self.index + 1,
        }
    }

    /// The members of an array. Any other value is its only member.
    #[inline]
    pub fn items(self) -> impl Iterator<Item = Self> + use<'j> {
        let (mut next, end) = (self.index + u32::from(self.kind() == Kind::Array), self.end());
        std::iter::from_fn(move || {
            let item = (next < end).then(|| self.at(next))?;
            next = item.end();
            Some(item)
        })
    }

    /// The keys and values of an object.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (&'j str, Self)> + use<'j> {
        let (mut next, end) = (self.index + 1, self.end());
        std::iter::from_fn(move || {
            let (key, value) = (next < end).then(|| (self.at(next), self.at(next + 1)))?;
            next = value.end();
            Some((key.as_str()?, value))
        })
    }

    /// The key before this value of an object.
    pub fn key(self) -> Self {
        self.at(self.index - 1)
    }
}

/// The next byte that is no white space, and its place.
#[inline]
pub fn next_byte(bytes: &[u8], at: usize) -> Result<(u8, usize), Stop> {
    let at = skip_space(bytes, at);
    bytes.get(at).map(|&byte| (byte, at)).ok_or(Stop::Unfinished)
}

#[cold]
pub fn expected(at: usize, what: &str) -> Stop {
    Fault::syntax(at..at + 1, format!("expected {what}")).into()
}

impl Tape {
    /// Reads the value at the start of `text`, which stands inside `depth` others.
    pub fn read<'j>(&'j mut self, text: &'j str, depth: usize) -> Result<Document<'j>, Stop> {
        self.tokens.clear();
        self.decoded.clear();
        self.open.clear();
        let limited = &text[..text.floor_char_boundary(JSON_VALUE_BYTES)];
        match self.fill(limited, JSON_DEPTH - depth) {
            Ok(end) => Ok(Document { tape: self, text: &text[..end] }),
            Err(Stop::Unfinished) if limited.len() < text.len() => {
                Err(Fault::limit(0, "one JSON value", format_args!("{JSON_VALUE_BYTES} bytes"))
                    .into())
            }
            Err(stop) => Err(stop),
        }
    }

    /// Returns the end of the value.
    fn fill(&mut self, text: &str, most_depth: usize) -> Result<usize, Stop> {
        let (bytes, mut at, mut in_object) = (text.as_bytes(), 0, false);
        loop {
            if in_object {
                at = self.key(text, at)?;
            }
            let (first, start) = next_byte(bytes, at)?;
            at = match first {
                b'"' => self.string(text, start)?,
                b'{' | b'[' if self.open.len() == most_depth => {
                    return Err(Fault::limit(start, "the nesting of JSON", JSON_DEPTH).into());
                }
                b'{' | b'[' => {
                    in_object = first == b'{';
                    self.open.push(self.tokens.len() as u32);
                    self.push(if in_object { Kind::Object } else { Kind::Array }, start..start, 0);
                    let next;
                    (next, at) = next_byte(bytes, start + 1)?;
                    if next != if in_object { b'}' } else { b']' } {
                        continue;
                    }
                    at
                }
                _ => self.word(bytes, start)?,
            };
            // What follows a value closes objects and arrays, until a comma comes.
            loop {
                let Some(&innermost) = self.open.last() else { return Ok(at) };
                let (count, (next, place)) = (self.tokens.len() as u32, next_byte(bytes, at)?);
                let token = &mut self.tokens[innermost as usize];
                (in_object, at) = (token.kind == Kind::Object, place + 1);
                match (next, in_object) {
                    (b',', _) => break,
                    (b'}', true) | (b']', false) => (token.end, token.link) = (at as u32, count),
                    (_, true) => return Err(expected(place, "`,` or `}`")),
                    (_, false) => return Err(expected(place, "`,` or `]`")),
                }
                self.open.pop();
            }
        }
    }

    #[inline]
    fn push(&mut self, kind: Kind, span: Range<usize>, link: u32) -> usize {
        self.tokens.push(Token { kind, start: span.start as u32, end: span.end as u32, link });
        span.end
    }

    #[inline]
    fn key(&mut self, text: &str, at: usize) -> Result<usize, Stop> {
        let (b'"', start) = next_byte(text.as_bytes(), at)? else {
            return Err(expected(skip_space(text.as_bytes(), at), "a key in double quotes"));
        };
        match next_byte(text.as_bytes(), self.string(text, start)?)? {
            (b':', colon) => Ok(colon + 1),
            (_, other) => Err(expected(other, "`:`")),
        }
    }

    #[inline(always)]
    fn string(&mut self, text: &str, start: usize) -> Result<usize, Stop> {
        let length = find_string_escape(&text.as_bytes()[start + 1..]).ok_or(Stop::Unfinished)?;
        if text.as_bytes()[start + 1 + length] == b'"' && length <= TERM_BYTES {
            return Ok(self.push(Kind::String, start..start + length + 2, 0));
        }
        self.escaped_string(text, start)
    }

    fn escaped_string(&mut self, text: &str, start: usize) -> Result<usize, Stop> {
        let (bytes, mut at, mut decoded) = (text.as_bytes(), start + 1, String::new());
        loop {
            let end = at + find_string_escape(&bytes[at..]).ok_or(Stop::Unfinished)?;
            decoded.push_str(&text[at..end]);
            let fault = |message| Stop::from(Fault::syntax(end..end + 1, message));
            let (length, c) = match bytes[end..] {
                _ if decoded.len() > TERM_BYTES => return Err(Fault::term_size(start).into()),
                [b'"', ..] => {
                    self.decoded.push(decoded);
                    return Ok(self.push(Kind::String, start..end + 1, self.decoded.len() as u32));
                }
                [0x7F, ..] => (1, '\x7F'),
                [b'\\', b'u', ..] if let Some(escape) = utf16_escape(&bytes[end..]) => escape,
                [b'\\', letter, ..]
                    if let Some(index) = b"tbnrf\"/\\".iter().position(|&own| own == letter) =>
                {
                    (2, char::from(b"\t\x08\n\r\x0C\"/\\"[index]))
                }
                [b'\\', ..] if !bytes[end..].contains(&b'"') => return Err(Stop::Unfinished),
                [b'\\', ..] => return Err(fault("this escape stands for no character")),
                [b'\n' | b'\r', ..] => {
                    return Err(
                        Fault::syntax(start..end, "this string is not closed on its line").into()
                    );
                }
                _ => {
                    return Err(fault("a JSON string holds a control character only as an escape"));
                }
            };
            decoded.push(c);
            at = end + length;
        }
    }

    /// A number, `true`, `false` or `null`.
    fn word(&mut self, bytes: &[u8], start: usize) -> Result<usize, Stop> {
        let is_inside = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let end = start
            + bytes[start..].iter().position(|byte| !is_inside(byte)).ok_or(Stop::Unfinished)?;
        let kind = match &bytes[start..end] {
            b"true" | b"false" => Kind::Boolean,
            b"null" => Kind::Null,
            word if word.len() > TERM_BYTES => return Err(Fault::term_size(start).into()),
            word if is_number(word) => Kind::Number,
            _ => {
                return Err(
                    Fault::syntax(start..end.max(start + 1), "expected a JSON value").into()
                );
            }
        };
        Ok(self.push(kind, start..end, 0))
    }
}

fn is_number(word: &[u8]) -> bool {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then(|| &text[count..])
    }
    let word = word.strip_prefix(b"-").unwrap_or(word);
    let rest = word.strip_prefix(b"0").or_else(|| after_digits(word));
    match rest.and_then(|rest| rest.strip_prefix(b".").map_or(Some(rest), after_digits)) {
        Some([b'e' | b'E', b'+' | b'-', rest @ ..] | [b'e' | b'E', rest @ ..]) => {
            after_digits(rest) == Some(&[])
        }
        rest => rest == Some(&[]),
    }
}
