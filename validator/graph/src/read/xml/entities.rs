//! What a `DOCTYPE` declares, and the text that references and line ends stand for.

use super::tokens::Tokens;
use crate::limits::{ENTITY_BYTES, ENTITY_DEPTH};
use crate::read::fault::{Fault, Stop};
use foldhash::HashMap;
use std::sync::Arc;

/// The replacement text of each entity, with its character references resolved.
pub type Entities = HashMap<String, String>;

pub fn excess(at: usize) -> Fault {
    let limit = format_args!("{ENTITY_BYTES} bytes and ten times the document");
    Fault::limit(at, "the expansion of XML entities", limit)
}

/// Reads the `DOCTYPE` that starts at `start`. Returns its entities and its end.
pub fn doctype(text: &str, start: usize) -> Result<(Entities, usize), Stop> {
    let (mut entities, mut at) = (Entities::default(), end_of(text, start, b"[>")?);
    if text[..at].ends_with('>') {
        return Ok((entities, at));
    }
    loop {
        let rest = text[at..].trim_ascii_start();
        let start = text.len() - rest.len();
        let past = |close: &str| {
            Ok::<_, Stop>(start + rest.find(close).ok_or(Stop::Unfinished)? + close.len())
        };
        at = match rest.as_bytes() {
            [b']', ..] => return Ok((entities, past(">")?)),
            [b'<', b'!', b'-', b'-', ..] => past("-->")?,
            [b'<', b'?', ..] => past("?>")?,
            [b'%', ..] => {
                return Err(
                    Fault::syntax(start..start + 1, "XML parameter entities are not read").into()
                );
            }
            _ => {
                let end = end_of(text, start, b">")?;
                declare(&text[start..end - 1], &mut entities)
                    .map_err(|message| Fault::syntax(start..end, message))?;
                end
            }
        };
    }
}

/// The place after the first of `marks` that is outside quotes.
fn end_of(text: &str, start: usize, marks: &[u8]) -> Result<usize, Stop> {
    let mut quote = None;
    let is_end = |byte: u8| {
        match quote {
            None if b"\"'".contains(&byte) => quote = Some(byte),
            Some(own) if own == byte => quote = None,
            _ => {}
        }
        quote.is_none() && marks.contains(&byte)
    };
    Ok(start + 1 + text[start..].bytes().position(is_end).ok_or(Stop::Unfinished)?)
}

fn declare(declaration: &str, entities: &mut Entities) -> Result<(), String> {
    let (words, quoted) =
        declaration.split_at(declaration.find(['"', '\'']).unwrap_or(declaration.len()));
    let value = quoted
        .split_at_checked(1)
        .and_then(|(quote, rest)| rest.trim_ascii_end().strip_suffix(quote));
    match (&words.split_ascii_whitespace().collect::<Vec<_>>()[..], value) {
        (["<!ENTITY", .., "SYSTEM" | "PUBLIC"], _) => {
            Err("external XML entities are not read".into())
        }
        (["<!ENTITY", name], Some(value)) => {
            let mut text = String::new();
            let value = value.replace("\r\n", "\n").replace('\r', "\n");
            let mut rest = &*value;
            while let Some((before, after)) = rest.split_once("&#") {
                let (number, after) = after.split_once(';').unwrap_or((after, ""));
                text.push_str(before);
                text.push(character(number)?);
                rest = after;
            }
            entities.entry((*name).to_owned()).or_insert(text + rest);
            Ok(())
        }
        (["<!ATTLIST", ..], _) if !quoted.is_empty() => {
            Err("the default values of a DOCTYPE are not applied; write them in the elements"
                .into())
        }
        (["<!ENTITY", "%", _] | ["<!ELEMENT" | "<!ATTLIST" | "<!NOTATION", ..], _) => Ok(()),
        _ => Err("this is no declaration of a DOCTYPE".into()),
    }
}

/// What `&#number;` stands for.
fn character(number: &str) -> Result<char, String> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    let code = u32::from_str_radix(digits, radix)
        .ok()
        .filter(|&code| code > 0 && !digits.starts_with('+'));
    code.and_then(char::from_u32).ok_or_else(|| format!("&#{number:.20}; is no character"))
}

/// Resolves references and line ends.
pub struct Decoder {
    pub entities: Arc<Entities>,
    /// What entities have added, and what they may.
    pub expansion: u64,
    budget: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Text,
    CData,
    /// Here all white space is a space.
    Attribute,
}

impl Decoder {
    pub fn new(entities: Arc<Entities>, budget: u64) -> Self {
        Self { entities, expansion: 0, budget }
    }

    /// The value of an attribute. Only one that changes is copied, into `scratch`.
    #[inline]
    pub fn value<'s>(
        &mut self,
        raw: &'s str,
        tokens: &Tokens<'_>,
        scratch: &'s mut String,
    ) -> Result<&'s str, Stop> {
        if is_plain(raw, Place::Attribute) {
            return Ok(raw);
        }
        scratch.clear();
        self.push(raw, Place::Attribute, tokens, scratch).map(|()| &**scratch)
    }

    /// Adds what `raw` stands for to `out`.
    pub fn push(
        &mut self,
        raw: &str,
        place: Place,
        tokens: &Tokens<'_>,
        out: &mut String,
    ) -> Result<(), Stop> {
        let entities = self.entities.clone();
        self.expand(raw, place, &entities, 0, out).map_err(|mut fault| {
            let start = tokens.span(raw).start;
            fault.span = start + fault.span.start..start + fault.span.end;
            fault.into()
        })
    }

    fn expand(
        &mut self,
        raw: &str,
        place: Place,
        entities: &Entities,
        depth: usize,
        out: &mut String,
    ) -> Result<(), Fault> {
        let mut rest = raw;
        while let Some(offset) = find_special(rest, place) {
            out.push_str(&rest[..offset]);
            let (at, mark) = (raw.len() - rest.len() + offset, rest.as_bytes()[offset]);
            rest = &rest[offset + 1..];
            match mark {
                b'&' => {
                    let end = rest.find(|c: char| c == ';' || c == '&' || c.is_ascii_whitespace());
                    let Some(end) = end.filter(|&end| rest[end..].starts_with(';')) else {
                        return Err(Fault::syntax(at..at + 1, "write this `&` as `&amp;`"));
                    };
                    self.reference(&rest[..end], place, entities, depth, out)
                        .map_err(|fault| Fault { span: at..at + end + 2, ..fault })?;
                    rest = &rest[end + 1..];
                }
                b'<' if depth > 0 => {
                    return Err(Fault::syntax(0..0, "XML entities that hold markup are not read"));
                }
                b'<' => return Err(Fault::syntax(at..at + 1, "write this `<` as `&lt;`")),
                b'\r' if depth == 0 && rest.starts_with('\n') => {}
                _ if place == Place::Attribute => out.push(' '),
                b'\r' if depth == 0 => out.push('\n'),
                _ => out.push(char::from(mark)),
            }
        }
        out.push_str(rest);
        Ok(())
    }

    fn reference(
        &mut self,
        name: &str,
        place: Place,
        entities: &Entities,
        depth: usize,
        out: &mut String,
    ) -> Result<(), Fault> {
        let fault = |message| Fault::syntax(0..0, message);
        out.push(match name {
            "lt" => '<',
            "gt" => '>',
            "amp" => '&',
            "quot" => '"',
            "apos" => '\'',
            _ if let Some(number) = name.strip_prefix('#') => character(number).map_err(fault)?,
            _ => {
                let undeclared = || fault(format!("the entity &{name:.80}; is not declared"));
                let text = entities.get(name).ok_or_else(undeclared)?;
                self.expansion += text.len() as u64;
                if self.expansion > self.budget {
                    return Err(excess(0));
                } else if depth == ENTITY_DEPTH {
                    return Err(Fault::limit(0, "the nesting of XML entities", ENTITY_DEPTH));
                }
                return self.expand(text, place, entities, depth + 1, out);
            }
        });
        Ok(())
    }
}

/// Whether `raw` stands for itself.
#[inline]
pub fn is_plain(raw: &str, place: Place) -> bool {
    find_special(raw, place).is_none()
}

#[inline]
fn find_special(raw: &str, place: Place) -> Option<usize> {
    match place {
        Place::Text => crate::chars::find_any(raw.as_bytes(), *b"&<\r"),
        Place::CData => memchr::memchr(b'\r', raw.as_bytes()),
        Place::Attribute => crate::chars::find_any(raw.as_bytes(), *b"&<\r\n\t"),
    }
}
