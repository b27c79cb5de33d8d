//! The key of a term: its one spelling on every machine.
//!
//! Keys are not N-Triples, which cannot write every language tag that other syntaxes allow.

use crate::bytes::{Reader, push_bytes};
use oxrdf::BaseDirection::{Ltr, Rtl};
use shapefrag_graph::terms::dictionary::triple_text;
use shapefrag_graph::terms::kind::{Kind, KindId};
use shapefrag_graph::terms::text::push_simple;
use shapefrag_graph::terms::{Dictionary, TermId, Terms};
use std::borrow::Cow;

pub type Key = Vec<u8>;

/// Starts every blank label that is not as a document wrote it.
pub const OUR_LABEL: &str = "sf-";

/// The label of a blank node of the file with this number. The first file keeps its own.
pub fn scoped(file: usize, label: &str) -> Cow<'_, str> {
    match file {
        0 if !label.starts_with(OUR_LABEL) => label.into(),
        _ => format!("{OUR_LABEL}{file}-{label}").into(),
    }
}

/// Adds the key of a term, whose blank nodes get the labels that `label` gives.
pub fn push_key<'a>(
    out: &mut Key,
    terms: &'a Dictionary,
    id: TermId,
    label: &impl Fn(TermId, &'a str) -> Cow<'a, str>,
) {
    let text = terms.text(id);
    match terms.kind(id) {
        Kind::Iri => out.push(b'<'),
        Kind::Typed(_) if terms.kind_id(id) == KindId::STRING => out.push(b'"'),
        Kind::Typed(datatype) => {
            out.push(b'^');
            push_bytes(out, datatype.as_bytes());
        }
        Kind::Tagged(language, direction) => {
            out.push(direction.map_or(b'@', |own| if own == Ltr { b'l' } else { b'r' }));
            push_bytes(out, language.as_bytes());
        }
        Kind::Blank => {
            out.push(b'_');
            return out.extend_from_slice(label(id, text).as_bytes());
        }
        Kind::Triple => {
            out.push(b'(');
            for part in terms.triple_parts(id) {
                let mut key = Key::new();
                push_key(&mut key, terms, part, label);
                push_bytes(out, &key);
            }
            return;
        }
    }
    out.extend_from_slice(text.as_bytes());
}

/// For terms whose labels are already those of the whole graph.
pub fn same_label(_: TermId, label: &str) -> Cow<'_, str> {
    label.into()
}

pub fn key_of(terms: &Dictionary, id: TermId) -> Key {
    let mut key = Key::new();
    push_key(&mut key, terms, id, &same_label);
    key
}

pub fn key_of_iri(iri: &str) -> Key {
    [b"<", iri.as_bytes()].concat()
}

pub fn may_be_subject(key: &[u8]) -> bool {
    matches!(key[0], b'<' | b'_')
}

/// The same on every machine.
pub fn hash(key: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(key)
}

enum Decoded<'a> {
    Simple(Kind<'a>, &'a str),
    Triple([&'a [u8]; 3]),
}

#[inline]
fn decode(key: &[u8]) -> Decoded<'_> {
    let text = |bytes| str::from_utf8(bytes).expect("a key holds text");
    let mut reader = Reader(&key[1..]);
    let kind = match key[0] {
        b'<' => Kind::Iri,
        b'_' => Kind::Blank,
        b'"' => Kind::Typed(oxrdf::vocab::xsd::STRING.as_str()),
        b'^' => Kind::Typed(text(reader.bytes())),
        b'@' => Kind::Tagged(text(reader.bytes()), None),
        b'l' => Kind::Tagged(text(reader.bytes()), Some(Ltr)),
        b'r' => Kind::Tagged(text(reader.bytes()), Some(Rtl)),
        _ => return Decoded::Triple([(); 3].map(|()| reader.bytes())),
    };
    Decoded::Simple(kind, text(reader.0))
}

#[inline]
pub fn intern(terms: &mut Dictionary, key: &[u8]) -> TermId {
    match decode(key) {
        Decoded::Simple(Kind::Iri, iri) => terms.intern(KindId::IRI, iri),
        Decoded::Simple(Kind::Blank, label) => terms.intern(KindId::BLANK, label),
        Decoded::Simple(kind, text) => {
            let kind = terms.kinds.intern(kind);
            terms.intern(kind, text)
        }
        Decoded::Triple(parts) => {
            let parts = parts.map(|part| intern(terms, part));
            terms.intern(KindId::TRIPLE, &triple_text(parts))
        }
    }
}

/// Adds the term as N-Triples writes it.
pub fn push_text(out: &mut String, key: &[u8]) {
    match decode(key) {
        Decoded::Simple(kind, text) => push_simple(out, kind, text, None),
        Decoded::Triple(parts) => {
            out.push_str("<<( ");
            for part in parts {
                push_text(out, part);
                out.push(' ');
            }
            out.push_str(")>>");
        }
    }
}
