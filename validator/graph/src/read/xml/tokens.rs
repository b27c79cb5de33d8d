//! The tags and text of XML, as slices of a chunk. `quick-xml` checks little, so names and nesting
//! are checked by whoever uses them.

use crate::chars::{are_same, find_any, skip_space};
use crate::read::fault::{Fault, Stop};
use crate::read::misfits;
use quick_xml::Reader;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::Event;
use quick_xml::events::attributes::{AttrError, Attributes};
use std::ops::Range;

/// Text and values are as they were written, with their entities.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    Start(Tag<'a>),
    End(&'a str),
    Text(&'a str),
    CData(&'a str),
    Comment(&'a str),
    Instruction(&'a str),
}

#[derive(Clone, Copy)]
pub struct Tag<'a> {
    pub name: &'a str,
    /// What stands after the name.
    attributes: &'a str,
    /// Whether it is its own end tag.
    pub is_empty: bool,
}

impl Tag<'_> {
    /// Whether nothing stands after its name.
    #[inline]
    pub fn is_bare(&self) -> bool {
        self.attributes.is_empty()
    }
}

pub struct Tokens<'a> {
    pub text: &'a str,
    /// The end of the last token.
    pub at: usize,
}

impl<'a> Tokens<'a> {
    /// Where a part of a token stands.
    #[inline]
    pub fn span(&self, part: &(impl AsRef<[u8]> + ?Sized)) -> Range<usize> {
        let part = part.as_ref();
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        if start > self.text.len() { 0..0 } else { start..start + part.len() }
    }

    #[inline]
    fn slice(&self, part: &[u8]) -> &'a str {
        &self.text[self.span(part)]
    }

    #[cold]
    pub fn fault(&self, part: &str, message: impl Into<String>) -> Stop {
        Fault::syntax(self.span(part), message).into()
    }

    /// The next token, after any white space if it `skips_space`.
    #[inline(always)]
    pub fn next(&mut self, skips_space: bool) -> Result<Token<'a>, Stop> {
        let bytes = self.text.as_bytes();
        let start = if skips_space { skip_space(bytes, self.at) } else { self.at };
        // Text and plain tags are nearly all tokens, and reading them here saves a tenth of the load.
        let (token, end) = match bytes[start..] {
            [] => return Err(Stop::Unfinished),
            [b'<', b'/' | b'_' | b'A'..=b'Z' | b'a'..=b'z', ..]
                if let Some(tag) = self.plain_tag(start + 1) =>
            {
                tag
            }
            [b'<', ..] => return self.markup(start),
            _ => {
                let end =
                    find_any(&bytes[start..], *b"<").map_or(bytes.len(), |length| start + length);
                (Token::Text(&self.text[start..end]), end)
            }
        };
        self.at = end;
        Ok(token)
    }

    /// Reads on past the end tag of `name`, if all before it is text that stands for itself.
    #[inline(always)]
    pub fn plain_content(&mut self, name: &str) -> Option<&'a str> {
        let rest = &self.text.as_bytes()[self.at..];
        let length = find_any(rest, *b"<&\r")?;
        let (own, after) = rest[length..].strip_prefix(b"</")?.split_at_checked(name.len())?;
        (are_same(own, name.as_bytes()) && after.starts_with(b">")).then(|| {
            let content = &self.text[self.at..self.at + length];
            self.at += length + "</>".len() + name.len();
            content
        })
    }

    /// A tag without attributes, or with one in double quotes, and its end.
    #[inline(always)]
    fn plain_tag(&self, start: usize) -> Option<(Token<'a>, usize)> {
        let bytes = self.text.as_bytes();
        if bytes[start] == b'/' {
            let end = word_end(bytes, start + 1).filter(|&end| bytes[end] == b'>')?;
            return Some((Token::End(&self.text[start + 1..end]), end + 1));
        }
        let (name_end, mut end) = word_end(bytes, start).map(|end| (end, end))?;
        if bytes[name_end] == b' ' {
            let quote = word_end(bytes, name_end + 1).filter(|&quote| bytes[quote] == b'"')?;
            end = quote + 2 + find_any(&bytes[quote + 1..], *b"\"")?;
        }
        let is_empty = bytes[end..].starts_with(b"/>");
        let tag = Tag {
            name: &self.text[start..name_end],
            attributes: &self.text[name_end..end],
            is_empty,
        };
        (is_empty || *bytes.get(end)? == b'>')
            .then_some((Token::Start(tag), end + 1 + usize::from(is_empty)))
    }

    /// Any token that starts with `<`.
    fn markup(&mut self, start: usize) -> Result<Token<'a>, Stop> {
        let mut reader = Reader::from_str(&self.text[start..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        let event = reader.read_event().map_err(|error| self.stop(&error, start))?;
        self.at = start + reader.buffer_position() as usize;
        Ok(match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let (name, attributes) = self.slice(tag).split_at(tag.name().0.len());
                Token::Start(Tag { name, attributes, is_empty: matches!(event, Event::Empty(_)) })
            }
            Event::End(name) => Token::End(self.slice(name)),
            Event::Text(text) => Token::Text(self.slice(text)),
            Event::CData(text) => Token::CData(self.slice(text)),
            Event::Comment(text) => Token::Comment(self.slice(text)),
            Event::PI(text) => Token::Instruction(self.slice(text)),
            Event::Decl(text) => Token::Instruction(self.slice(text)),
            Event::DocType(text)
                if text.get(..4).is_some_and(|own| own.eq_ignore_ascii_case(b"html")) =>
            {
                return Err(self.fault(self.slice(text), misfits::HTML));
            }
            Event::DocType(text) => {
                return Err(self.fault(
                    self.slice(text),
                    "a DOCTYPE is written in capitals, before the root element",
                ));
            }
            Event::Eof => return Err(Stop::Unfinished),
        })
    }

    #[cold]
    fn stop(&self, error: &Error, at: usize) -> Stop {
        let is_cut = match error {
            Error::Syntax(SyntaxError::InvalidBangMarkup) => at + 2 >= self.text.len(),
            Error::Syntax(_) => true,
            _ => false,
        };
        if is_cut { Stop::Unfinished } else { Fault::syntax(at..at + 1, error.to_string()).into() }
    }

    /// Sets `list` to the names and values of the attributes of `tag`.
    #[inline]
    pub fn attributes(&self, tag: Tag<'a>, list: &mut Vec<(&'a str, &'a str)>) -> Result<(), Stop> {
        list.clear();
        if tag.is_bare() {
            return Ok(());
        }
        if let Some((name, value)) = only_attribute(tag.attributes) {
            list.push((name, value));
            return Ok(());
        }
        // Its own check for repeats takes quadratic time.
        for attribute in Attributes::new(tag.attributes, 0).with_checks(false) {
            let attribute = attribute.map_err(|error| {
                let message = match error {
                    AttrError::ExpectedEq(_) => "an attribute needs `=` after its name",
                    _ => "an attribute needs a value in quotes",
                };
                self.fault(tag.attributes.trim_ascii(), message)
            })?;
            list.push((self.slice(attribute.key.0), self.slice(&attribute.value)));
        }
        if list.len() > 1 {
            let mut names: Vec<&str> = list.iter().map(|attribute| attribute.0).collect();
            names.sort();
            if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(
                    self.fault(pair[1], format!("the attribute {} is there twice", pair[1]))
                );
            }
        }
        Ok(())
    }
}

/// The end of the name that starts at `from`, or the quote after an attribute's `=`.
#[inline(always)]
fn word_end(bytes: &[u8], from: usize) -> Option<usize> {
    Some(from + find_any(&bytes[from..], *b"> /\n\t\r\"'")?)
}

/// The name and value in ` name="value"`.
#[inline]
fn only_attribute(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix(' ')?.strip_suffix('"')?;
    let (name, rest) = text.split_at(find_any(text.as_bytes(), *b"= \n\t\r")?);
    Some((
        name,
        rest.strip_prefix("=\"").filter(|value| find_any(value.as_bytes(), *b"\"").is_none())?,
    ))
}
