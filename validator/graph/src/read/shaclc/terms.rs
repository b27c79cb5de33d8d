//! IRIs, literals and arrays of them.

use super::tokens::{hint, is_at_iri, quoted};
use super::words::SHACL;
use super::{Halt, Parser, Placed, Step};
use crate::chars::is_prefix_name;
use crate::limits::TERM_BYTES;
use crate::read::fault::Fault;
use crate::read::guard::{iri_end, short_string_end};
use crate::read::iri::resolved;
use crate::read::scanner::Scanner;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::wording::printable;
use oxiri::Iri;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;

impl<'a> Parser<'a> {
    /// The name `local` of SHACL.
    pub(super) fn shacl(&mut self, local: &str) -> TermId {
        self.batch.intern(KindId::IRI, &[SHACL, local].concat())
    }

    /// An IRI, or an error that says what is `wanted`.
    pub(super) fn iri(&mut self, wanted: &str) -> Step<Placed> {
        let (start, iri) = (self.start(), self.iri_text(wanted)?);
        let term = self.batch.intern(KindId::IRI, &iri);
        self.check().map(|()| (term, start))
    }

    fn iri_text(&mut self, wanted: &str) -> Step<String> {
        if !self.is_at_iri() {
            Err(self.expected(wanted))
        } else if self.scanner.peek() == Some(b'<') {
            self.bracketed_iri()
        } else {
            self.prefixed_name()
        }
    }

    /// `<…>`, made absolute.
    pub(super) fn bracketed_iri(&mut self) -> Step<String> {
        if self.scanner.next_byte() != Some(b'<') {
            return Err(self.expected("an IRI between `<` and `>`"));
        }
        let (start, scratch) = (self.scanner.at, &mut String::new());
        let Some(reference) = self.scanner.iri(scratch) else {
            let end = iri_end(self.scanner.text.as_bytes(), start);
            return Err(self.bad_token(start, end.err()));
        };
        let iri = resolved(self.names.base.as_deref(), reference);
        let iri = iri.ok_or_else(|| Fault::relative(start..self.scanner.at, reference))?;
        self.well_formed(iri, start)
    }

    /// A prefix, whose colon is passed too.
    pub(super) fn prefix(&mut self) -> Step<&'a str> {
        let (start, name) = (self.start(), self.scanner.name());
        if is_prefix_name(name) && self.scanner.eat(":") {
            return Ok(name);
        }
        self.scanner.at = start;
        Err(self.expected("a prefix that starts with a letter, such as `ex:`"))
    }

    fn prefixed_name(&mut self) -> Step<String> {
        let (start, prefix) = (self.start(), self.prefix()?);
        let (local_start, prefixes) = (self.scanner.at, &self.names.prefixes);
        let Some(namespace) = prefixes.get(prefix) else {
            let shown = format!("{prefix}:");
            let hint = hint(&shown, prefixes.keys().map(|name| format!("{name}:")));
            let message = format!("the prefix {} is not declared{hint}", quoted(&shown));
            return Err(Fault::syntax(start..local_start, message).into());
        };
        let Some(local) = self.scanner.local_name() else {
            let at = self.scanner.at;
            let fault = match self.scanner.peek() {
                _ if at - local_start > TERM_BYTES => Fault::term_size(start),
                Some(b'\\') => Fault::syntax(at..at + 1, "a name cannot hold this escape"),
                Some(b'%') => Fault::syntax(at..at + 1, "expected two hex digits after `%`"),
                _ => Fault::syntax(local_start..at, "a local name cannot start like this"),
            };
            return Err(fault.into());
        };
        let iri = [namespace.as_str()].into_iter().chain(local.split('\\')).collect();
        self.well_formed(iri, start)
    }

    /// `iri` is what the token from `start` to the cursor stands for.
    fn well_formed(&self, iri: String, start: usize) -> Step<String> {
        if iri.len() > TERM_BYTES {
            return Err(Fault::term_size(start).into());
        }
        Iri::parse(iri).map(Iri::into_inner).map_err(|cause| {
            let message = format!("this IRI is malformed: {}", printable(&cause.to_string()));
            Fault::syntax(start..self.scanner.at, message).into()
        })
    }

    /// What stands after `=`.
    pub(super) fn value(&mut self) -> Step<TermId> {
        if !self.eat("[") {
            return self.term("an IRI, a literal or `[`").map(|(term, _)| term);
        }
        let mut members = Vec::new();
        while !self.eat("]") {
            members.push(self.term("an IRI, a literal or `]`")?);
        }
        Ok(self.list(&members))
    }

    fn term(&mut self, wanted: &str) -> Step<Placed> {
        let start = self.start();
        let literal = if let Some(b'"' | b'\'') = self.scanner.peek() {
            self.literal()?
        } else if let Some((text, datatype)) = self.number() {
            self.bare_literal(text, datatype)?
        } else if let Some(word) = self.keyword(["true", "false"]) {
            self.bare_literal(word, xsd::BOOLEAN)?
        } else {
            return self.iri(wanted);
        };
        Ok((literal, start))
    }

    /// Passes a number, if one comes next.
    pub(super) fn number(&mut self) -> Option<(&'a str, NamedNodeRef<'static>)> {
        let (at, text) = (self.start(), self.scanner.text);
        let mut ahead = Scanner { text, at };
        // In `minLength=1.ex:name`, the `e` starts no exponent.
        let number = ahead.number().or_else(|| {
            let end = at + text[at..ahead.at].find(['e', 'E'])?;
            Scanner { text: &text[..end], at }.number()
        })?;
        self.scanner.at += number.0.len();
        Some(number)
    }

    pub(super) fn bare_literal(&mut self, text: &str, datatype: NamedNodeRef<'_>) -> Step<TermId> {
        let kind = self.batch.typed(datatype.as_str()).expect("it needs no language tag");
        let term = self.batch.intern(kind, text);
        self.check().map(|()| term)
    }

    fn literal(&mut self) -> Step<TermId> {
        let (start, scratch) = (self.scanner.at, &mut String::new());
        let is_long = matches!(self.scanner.rest(), [a, b, c, ..] if a == b && b == c);
        let Some(text) = self.scanner.string(scratch) else {
            let unclosed = if is_long {
                let fault = || Fault::syntax(start..start + 3, "this string is never closed");
                self.scanner.rest().is_empty().then(fault)
            } else {
                short_string_end(self.scanner.text.as_bytes(), start).err()
            };
            return Err(self.bad_token(start, unclosed));
        };
        let kind = if self.eat("^^") { self.datatype()? } else { self.language()? };
        let term = self.batch.intern(kind, text);
        self.check().map(|()| term)
    }

    fn datatype(&mut self) -> Step<KindId> {
        let (start, datatype) = (self.start(), self.iri_text("a datatype")?);
        let known = self.batch.kinds.iter().len();
        let kind = self.batch.typed(&datatype);
        if self.batch.kinds.iter().len() > known {
            self.uncounted_bytes += datatype.len();
        }
        Ok(kind.ok_or_else(|| Fault::untagged(start..self.scanner.at, &datatype))?)
    }

    /// That of the tag after a string, if there is one. `@ex:Shape` is none.
    fn language(&mut self) -> Step<KindId> {
        let (start, text) = (self.start(), self.scanner.text);
        if self.scanner.peek() != Some(b'@') || is_at_iri(&Scanner { text, at: start + 1 }) {
            return Ok(KindId::STRING);
        }
        match self.scanner.language_tag().and_then(|tag| Some((tag, self.scanner.direction()?))) {
            Some((tag, direction)) => Ok(self.batch.tagged(tag, direction)),
            None => {
                let message = "expected a language tag, such as `@en`";
                Err(Fault::syntax(start..self.scanner.at, message).into())
            }
        }
    }

    /// Why the scanner has stopped inside the IRI or string at `start`.
    fn bad_token(&self, start: usize, unclosed: Option<Fault>) -> Halt {
        let at = self.scanner.at;
        Halt::Fault(match (unclosed, self.scanner.rest()) {
            (Some(fault), _) => fault,
            (_, [b'\\', b'u' | b'U', ..]) => {
                Fault::syntax(at..at + 2, "expected the hex digits of a character in this escape")
            }
            (_, [b'\\', ..]) => {
                Fault::syntax(at..at + 2, r"this is no escape; write `\\` for a backslash")
            }
            _ => Fault::term_size(start),
        })
    }
}
