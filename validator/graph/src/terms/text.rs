//! Terms as Turtle and N-Triples write them, and as people are shown them.

use crate::chars::{find_iri_end, find_string_escape};
use crate::terms::Prefixes;
use crate::terms::dictionary::Parts;
use crate::terms::kind::{Kind, KindId};
use crate::terms::{TermId, Terms};
use crate::xsd::Decimal;
use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use std::borrow::Cow;
use std::fmt::Write;

/// Text for people is cut after this many characters of one literal.
const SHOWN_CHARACTERS: usize = 120;

/// `<iri>`.
#[inline]
pub fn push_iri(out: &mut String, iri: &str) {
    out.push('<');
    push_escaped(out, iri, find_iri_end, |_| None);
    out.push('>');
}

/// `"text"`.
#[inline]
pub fn push_string(out: &mut String, text: &str) {
    out.push('"');
    push_escaped(out, text, find_string_escape, |byte| match byte {
        b'"' => Some("\\\""),
        b'\\' => Some("\\\\"),
        b'\n' => Some("\\n"),
        b'\r' => Some("\\r"),
        b'\t' => Some("\\t"),
        _ => None,
    });
    out.push('"');
}

#[inline(always)]
fn push_escaped(
    out: &mut String,
    mut text: &str,
    find: impl Fn(&[u8]) -> Option<usize>,
    short_escape: impl Fn(u8) -> Option<&'static str>,
) {
    while let Some(at) = find(text.as_bytes()) {
        out.push_str(&text[..at]);
        let byte = text.as_bytes()[at];
        match short_escape(byte) {
            Some(escape) => out.push_str(escape),
            None => drop(write!(out, "\\u{byte:04X}")),
        }
        text = &text[at + 1..];
    }
    out.push_str(text);
}

/// A prefixed name if `prefixes` allow one, else `<iri>`.
#[inline]
pub fn push_name(out: &mut String, iri: &str, prefixes: Option<&Prefixes>) {
    match prefixes.and_then(|prefixes| prefixes.shorten(iri)) {
        Some((prefix, local)) => out.extend([prefix, ":", local]),
        None => push_iri(out, iri),
    }
}

/// What follows the closing quote of a literal of this kind.
fn suffix(kind: Kind<'_>, prefixes: Option<&Prefixes>) -> String {
    let mut suffix = String::new();
    match kind {
        Kind::Typed(datatype) if datatype != xsd::STRING.as_str() => {
            suffix.push_str("^^");
            push_name(&mut suffix, datatype, prefixes);
        }
        Kind::Tagged(language, direction) => {
            // RDF/XML and JSON-LD can hold tags, such as `en_GB`, that Turtle has no way to write.
            let subtags: Vec<_> = language
                .split(|c: char| !c.is_ascii_alphanumeric())
                .filter(|s| !s.is_empty())
                .collect();
            let starts_well =
                subtags.first().is_some_and(|first| first.bytes().all(|b| b.is_ascii_alphabetic()));
            let start = if starts_well { &[][..] } else { &["und"] };
            suffix = format!("@{}", [start, &subtags].concat().join("-"));
            suffix.extend(direction.map(|direction| format!("--{direction}")));
        }
        _ => {}
    }
    suffix
}

/// Writes the terms of one dictionary: for Turtle with `prefixes`, else for N-Triples.
pub struct TermWriter<'a, T> {
    /// The dictionary.
    pub terms: &'a T,
    /// The prefixes, for Turtle.
    pub prefixes: Option<&'a Prefixes>,
    suffixes: Vec<String>,
}

impl<'a, T: Terms> TermWriter<'a, T> {
    /// Works out once how each kind of literal ends.
    pub fn new(terms: &'a T, prefixes: Option<&'a Prefixes>) -> Self {
        Self {
            terms,
            prefixes,
            suffixes: terms.kinds().iter().map(|kind| suffix(kind, prefixes)).collect(),
        }
    }

    /// Adds a term to `out`.
    #[inline]
    pub fn push(&self, out: &mut String, id: TermId) {
        let text = self.terms.text(id);
        match self.terms.kind_id(id) {
            KindId::IRI => push_name(out, text, self.prefixes),
            KindId::BLANK => out.extend(["_:", text]),
            KindId::TRIPLE => self.push_triple_term(out, id),
            kind => {
                push_string(out, text);
                out.push_str(&self.suffixes[kind.index()]);
            }
        }
    }

    fn push_triple_term(&self, out: &mut String, id: TermId) {
        out.push_str("<<( ");
        for part in self.terms.triple_parts(id) {
            self.push(out, part);
            out.push(' ');
        }
        out.push_str(")>>");
    }
}

/// A term in Turtle's syntax.
pub fn push_term(out: &mut String, term: TermRef<'_>, prefixes: Option<&Prefixes>) {
    match Parts::of(term) {
        Parts::Simple(kind, text) => push_simple(out, kind, text, prefixes),
        Parts::Triple(_) => out.push_str(&term.to_string()),
    }
}

/// The same for the kind and the text of a term that is no triple term.
pub fn push_simple(out: &mut String, kind: Kind<'_>, text: &str, prefixes: Option<&Prefixes>) {
    match kind {
        Kind::Iri => push_name(out, text, prefixes),
        Kind::Blank => out.extend(["_:", text]),
        _ => {
            push_string(out, text);
            out.push_str(&suffix(kind, prefixes));
        }
    }
}

/// A term for JSON and tables: an IRI as it is, and any other as N-Triples writes it.
pub fn plain(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => iri.as_str().to_owned(),
        _ => term.to_string(),
    }
}

/// A term for people: as short as Turtle allows, and cut off if it is long.
pub fn show(term: TermRef<'_>, prefixes: &Prefixes) -> String {
    let mut out = String::new();
    let TermRef::Literal(literal) = term else {
        push_term(&mut out, term, Some(prefixes));
        return out;
    };
    let text = literal.value();
    let is_bare = match literal.datatype() {
        xsd::INTEGER => Decimal::parse_integer(text).is_some(),
        xsd::DECIMAL => Decimal::parse(text).is_some() && text.trim_end_matches('.').contains('.'),
        xsd::BOOLEAN => matches!(text, "true" | "false"),
        _ => false,
    };
    let text = match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    };
    if is_bare {
        return text.into_owned();
    }
    push_string(&mut out, &text);
    if let Parts::Simple(kind, _) = Parts::of(term) {
        out.push_str(&suffix(kind, Some(prefixes)));
    }
    out
}
