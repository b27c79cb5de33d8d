//! RDF/XML, through `oxrdfxml`, and what an XML processor owes it first.

use super::Reading;
use super::chunks::Position;
use super::general::{WrittenLabels, check, in_default_graph};
use super::guard::{Fault, check_utf8};
use crate::Result;
use crate::limits::{ENTITY_BYTES, XML_DEPTH};
use crate::store::builder::Builder;
use encoding_rs::Encoding;
use foldhash::HashMap;
use memchr::memmem;
use oxrdfxml::RdfXmlParser;
use std::ops::Range;

pub fn read(mut bytes: Vec<u8>, reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    prepare(&mut bytes, reading.was_transcoded)
        .map_err(|fault| reading.fault(fault, &bytes, Position::START))?;
    let mut labels = WrittenLabels::default();
    labels.scan(&bytes);
    let mut parser = RdfXmlParser::new().lenient();
    if let Some(base) = &reading.base {
        parser = parser.clone().with_base_iri(base.as_str()).unwrap_or(parser);
    }
    let mut parser = parser.for_slice(&bytes);
    while let Some(triple) = parser.next() {
        let quad =
            triple.map(in_default_graph).map_err(|error| Fault::syntax(0..0, error.to_string()));
        let quad = quad.and_then(|quad| check(&quad).map(|()| quad)).map_err(|fault| {
            let end = (parser.buffer_position() as usize).min(bytes.len());
            let tag = memchr::memrchr(b'<', &bytes[..end]).unwrap_or(0);
            reading.fault(Fault { span: tag..end, ..fault }, &bytes, Position::START)
        })?;
        if builder.triples.len() == reading.first_triple {
            let prefixes: std::collections::BTreeMap<_, _> = parser.prefixes().collect();
            prefixes.iter().for_each(|(name, namespace)| builder.declare_prefix(name, namespace));
        }
        if reading.loader.selects(None) {
            builder.insert(quad.as_ref().into(), &|label| labels.contains(label));
        } else {
            builder.skip(quad.as_ref().into(), &|label| labels.contains(label));
        }
        reading.checkpoint(builder)?;
    }
    Ok(())
}

fn prepare(bytes: &mut Vec<u8>, was_transcoded: bool) -> Result<(), Fault> {
    decode(bytes, was_transcoded)?;
    if bytes.contains(&b'\r') {
        *bytes = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n").into();
    }
    check_entities(bytes)?;
    check_elements(bytes)
}

/// Turns the document into UTF-8, and blanks out the declaration of any other encoding.
fn decode(bytes: &mut Vec<u8>, was_transcoded: bool) -> Result<(), Fault> {
    if let Some((attribute, label)) = declared_encoding(bytes) {
        let name = String::from_utf8_lossy(&bytes[label.clone()]).into_owned();
        let encoding = Encoding::for_label(name.as_bytes()).ok_or_else(|| {
            Fault::syntax(label.clone(), format!("the encoding {name} is not known"))
        })?;
        bytes[attribute].fill(b' ');
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        if !was_transcoded && encoding.output_encoding() != encoding_rs::UTF_8 {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            let misfit =
                || Fault::syntax(label, format!("the file is not in {name}, as it declares"));
            *bytes = text.ok_or_else(misfit)?.into_owned().into_bytes();
        }
    }
    check_utf8(bytes, 0..bytes.len())
}

/// Where `encoding="…"` stands in the XML declaration, and where its value does.
fn declared_encoding(bytes: &[u8]) -> Option<(Range<usize>, Range<usize>)> {
    bytes.trim_ascii_start().starts_with(b"<?xml").then_some(())?;
    let start = memmem::find(&bytes[..memmem::find(bytes, b"?>")?], b"encoding")?;
    let value = quoted(bytes, start)?;
    Some((start..value.end + 1, value))
}

/// The inside of the next pair of quotes.
fn quoted(bytes: &[u8], from: usize) -> Option<Range<usize>> {
    let open = from + memchr::memchr2(b'"', b'\'', &bytes[from..])?;
    Some(open + 1..open + 1 + memchr::memchr(bytes[open], &bytes[open + 1..])?)
}

/// Bounds the expansion of entities without expanding any, and puts their values between the
/// double quotes that `oxrdfxml` asks for.
fn check_entities(bytes: &mut [u8]) -> Result<(), Fault> {
    let limit = ENTITY_BYTES + 10 * bytes.len() as u64;
    let excess =
        |at| Fault::limit(at, "the expansion of XML entities", format_args!("{limit} bytes"));
    let Some(doctype) = memmem::find(bytes, b"<!DOCTYPE") else { return Ok(()) };
    let mut sizes: HashMap<Vec<u8>, u64> = HashMap::default();
    let expansion = |text: &[u8], sizes: &HashMap<Vec<u8>, u64>| {
        let references = text.split(|&byte| byte == b'&').skip(1);
        let names = references.filter_map(|rest| rest.split(|&byte| byte == b';').next());
        names.filter_map(|name| sizes.get(name)).fold(0, |sum: u64, &size| sum.saturating_add(size))
    };
    let (mut at, mut total) = (doctype, 0);
    while let Some(offset) = memmem::find(&bytes[at..], b"<!ENTITY") {
        let start = at + offset;
        let Some(value) = quoted(bytes, start) else { break };
        let words =
            bytes[start + 8..value.start - 1].split(|b| b.is_ascii_whitespace() || *b == b'%');
        let [name] = words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] else {
            return Err(Fault::syntax(start..value.end, "external XML entities are not read"));
        };
        let size = expansion(&bytes[value.clone()], &sizes).saturating_add(value.len() as u64);
        sizes.insert(name.to_vec(), size);
        total = size.saturating_add(total);
        if total > limit {
            return Err(excess(start));
        }
        if !bytes[value.clone()].contains(&b'"') {
            (bytes[value.start - 1], bytes[value.end]) = (b'"', b'"');
        }
        at = value.end;
    }
    if expansion(&bytes[doctype..], &sizes) > limit { Err(excess(doctype)) } else { Ok(()) }
}

/// Bounds the nesting, and finds a file that was cut short.
fn check_elements(bytes: &[u8]) -> Result<(), Fault> {
    let mut open = Vec::new();
    let mut at = 0;
    while let Some(offset) = memchr::memchr(b'<', &bytes[at..]) {
        let start = at + offset;
        let rest = &bytes[start..];
        let past = |close: &[u8]| memmem::find(rest, close).map(|end| start + end + close.len());
        let end = match rest {
            _ if rest.starts_with(b"<!--") => past(b"-->"),
            _ if rest.starts_with(b"<![CDATA[") => past(b"]]>"),
            [_, b'?', ..] => past(b"?>"),
            _ => tag_end(bytes, start + 1),
        };
        at = end.ok_or_else(|| Fault::syntax(start..start + 1, "the file ends inside this tag"))?;
        match &bytes[start..at] {
            [_, b'!' | b'?', ..] | [.., b'/', _] => {}
            [_, b'/', ..] => drop(open.pop()),
            _ if open.len() == XML_DEPTH => {
                return Err(Fault::limit(start, "the nesting of XML elements", XML_DEPTH));
            }
            _ => open.push(start..at),
        }
    }
    open.pop().map_or(Ok(()), |tag| Err(Fault::syntax(tag, "this element is never closed")))
}

/// The end of a tag, or the start of the declarations inside a `DOCTYPE`.
fn tag_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += bytes[at..].iter().position(|byte| b">[\"'".contains(byte))?;
        if matches!(bytes[at], b'>' | b'[') {
            return Some(at + 1);
        }
        at = quoted(bytes, at)?.end + 1;
    }
}
