//! The tags and text of XML, as slices of a chunk. `quick-xml` checks little, so names and nesting
//! are checked by whoever uses them.

use crate::read::fault::{Fault, Stop};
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

pub struct Tokens<'a> {
    pub text: &'a str,
    reader: Reader<&'a [u8]>,
    /// Where the reader's input starts.
    origin: usize,
}

impl<'a> Tokens<'a> {
    /// The tokens of `text` from `origin` on.
    pub fn new(text: &'a str, origin: usize) -> Self {
        let mut reader = Reader::from_str(&text[origin..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        Self { text, reader, origin }
    }

    /// The end of the last token.
    #[inline]
    pub fn at(&self) -> usize {
        self.origin + self.reader.buffer_position() as usize
    }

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
    #[inline]
    pub fn next(&mut self, skips_space: bool) -> Result<Token<'a>, Stop> {
        self.reader.config_mut().trim_text_start = skips_space;
        let event = self.reader.read_event().map_err(|error| self.stop(&error))?;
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
            Event::DocType(text) => {
                return Err(
                    self.fault(self.slice(text), "a DOCTYPE belongs before the root element")
                );
            }
            Event::Eof => return Err(Stop::Unfinished),
        })
    }

    #[cold]
    fn stop(&self, error: &Error) -> Stop {
        let at = self.origin + self.reader.error_position() as usize;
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
        if tag.attributes.is_empty() {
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
