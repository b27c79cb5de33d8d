//! The built-in functions on strings.

use super::functions::plain;
use super::{Datum, Evaluated, some};
use crate::algebra::Expression;
use crate::run::{Flow, Halt, Runner};
use sha2::Digest;
use shapefrag_graph::chars::is_in_language_range;
use shapefrag_graph::pattern::{Pattern, PatternError, Replacer};
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::xsd::{Number, Rounding};
use spargebra::algebra::Function::{self, *};
use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

/// Patterns that come from the data are all forgotten when there are so many.
const KEPT_PATTERNS: usize = 1_000;

#[cold]
pub fn fault(source: &str, cause: &PatternError) -> Halt {
    Halt::Fault(format!("the pattern {source:?} has no verdict: {cause}").into())
}

fn part(text: Cow<'_, str>, range: Range<usize>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => text[range].into(),
        Cow::Owned(text) => text[range].to_owned().into(),
    }
}

fn hexadecimal<D: Digest>(text: &str) -> String {
    D::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Only a malformed pattern from the data is a type error.
fn refusal<T>(source: &str, cause: &PatternError, is_fixed: bool) -> Flow<Option<T>> {
    if cause.is_malformed() && !is_fixed { Ok(None) } else { Err(fault(source, cause)) }
}

impl<'a> Runner<'a> {
    /// A string with or without a language tag.
    #[inline]
    pub(super) fn string(&self, datum: Datum<'a>) -> Option<(KindId, Cow<'a, str>)> {
        let kind = self.kind_id(&datum);
        (kind == KindId::STRING || self.terms.kinds().get(kind).language().is_some())
            .then(|| (kind, self.text(datum)))
    }

    /// One without.
    pub(super) fn simple(&self, datum: Datum<'a>) -> Option<Cow<'a, str>> {
        (self.kind_id(&datum) == KindId::STRING).then(|| self.text(datum))
    }

    pub(super) fn concatenate(&mut self, arguments: &'a [Expression]) -> Evaluated<'a> {
        let (mut common, mut whole) = (None, String::new());
        for argument in arguments {
            let (kind, text) = some!(self.evaluate(argument)?.and_then(|datum| self.string(datum)));
            common = Some(if common.is_none_or(|common| common == kind) {
                kind
            } else {
                KindId::STRING
            });
            whole.push_str(&text);
            self.check_length(whole.len())?;
        }
        Ok(Some(Datum::Text(common.unwrap_or(KindId::STRING), whole.into())))
    }

    pub(super) fn of_one_string(&self, function: &Function, datum: Datum<'a>) -> Option<Datum<'a>> {
        let (kind, text) = self.string(datum)?;
        let escaped = |byte: u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) => {
                char::from(byte).to_string()
            }
            _ => format!("%{byte:02X}"),
        };
        Some(match function {
            StrLen => Datum::Number(Number::from(text.chars().count() as i64)),
            UCase => Datum::Text(kind, text.to_uppercase().into()),
            LCase => Datum::Text(kind, text.to_lowercase().into()),
            EncodeForUri => plain(text.bytes().map(escaped).collect::<String>()),
            _ if kind != KindId::STRING => return None,
            Md5 => plain(hexadecimal::<md5::Md5>(&text)),
            Sha1 => plain(hexadecimal::<sha1::Sha1>(&text)),
            Sha256 => plain(hexadecimal::<sha2::Sha256>(&text)),
            Sha384 => plain(hexadecimal::<sha2::Sha384>(&text)),
            Sha512 => plain(hexadecimal::<sha2::Sha512>(&text)),
            _ => return None,
        })
    }

    pub(super) fn of_strings(
        &self,
        function: &Function,
        first: Datum<'a>,
        second: Datum<'a>,
        third: Option<Datum<'a>>,
    ) -> Option<Datum<'a>> {
        let (kind, text) = self.string(first)?;
        if *function == SubStr {
            return Some(Datum::Text(kind, self.substring(text, &second, third.as_ref())?));
        }
        let (_, other) =
            self.string(second).filter(|&(own, _)| own == KindId::STRING || own == kind)?;
        Some(
            match (function, matches!(function, StrBefore | StrAfter).then(|| text.find(&*other))) {
                (Contains, _) => Datum::Boolean(text.contains(&*other)),
                (StrStarts, _) => Datum::Boolean(text.starts_with(&*other)),
                (StrEnds, _) => Datum::Boolean(text.ends_with(&*other)),
                (LangMatches, _) if kind == KindId::STRING => {
                    Datum::Boolean(is_in_language_range(&text, &other))
                }
                (StrBefore, Some(Some(at))) => Datum::Text(kind, part(text, 0..at)),
                (StrAfter, Some(Some(at))) => {
                    let range = at + other.len()..text.len();
                    Datum::Text(kind, part(text, range))
                }
                (_, Some(None)) => plain(""),
                _ => return None,
            },
        )
    }

    /// As in XPath: the characters from a position that counts from 1, and may lie before the text.
    fn substring(
        &self,
        text: Cow<'a, str>,
        start: &Datum<'a>,
        length: Option<&Datum<'a>>,
    ) -> Option<Cow<'a, str>> {
        let position = |datum| Some(self.number(datum)?.rounded(Rounding::Nearest).to_f64());
        let start = position(start)?;
        let end = length.map_or(Some(f64::INFINITY), |length| Some(start + position(length)?))?;
        let offset = |position: f64| {
            text.char_indices().nth((position - 1.0) as usize).map_or(text.len(), |(at, _)| at)
        };
        let range = if start < end { offset(start)..offset(end) } else { 0..0 };
        Some(part(text, range))
    }

    pub(super) fn replace(
        &mut self,
        replacer: &Replacer,
        [text, replacement]: [Datum<'a>; 2],
        is_fixed: bool,
    ) -> Evaluated<'a> {
        let ((kind, text), replacement) =
            (some!(self.string(text)), some!(self.simple(replacement)));
        self.tick()?;
        match replacer.replace(&text, &replacement) {
            Ok(replaced) => Ok(Some(Datum::Text(kind, replaced.map_or(text, Cow::Owned)))),
            Err(cause) => refusal(&replacer.pattern().source, &cause, is_fixed),
        }
    }

    pub(super) fn with_computed_pattern(
        &mut self,
        function: &Function,
        arguments: &'a [Expression],
        is_fixed: bool,
    ) -> Evaluated<'a> {
        let mut values = [None, None, None, None];
        for (value, argument) in values.iter_mut().zip(arguments) {
            *value = Some(some!(self.evaluate(argument)?));
        }
        let (text, source, replacement, flags) = match values {
            [text, source, flags, _] if *function == Regex => (text, source, None, flags),
            all => all.into(),
        };
        let flags = some!(flags.map_or(Some("".into()), |flags| self.simple(flags)));
        let (text, source) = (some!(text), some!(self.simple(some!(source))));
        let key = (source.clone().into_owned(), flags.into_owned());
        let state = &mut self.functions;
        if state.regexes.len() + state.replacers.len() > KEPT_PATTERNS {
            (state.regexes, state.replacers) = Default::default();
        }
        if let Some(replacement) = replacement {
            let compile = |key: &(String, String)| Replacer::new(&key.0, &key.1).map(Rc::new);
            return match state.replacers.entry(key).or_insert_with_key(compile) {
                Ok(replacer) => {
                    let replacer = replacer.clone();
                    self.replace(&replacer, [text, replacement], is_fixed)
                }
                Err(cause) => refusal(&source, cause, is_fixed),
            };
        }
        let (_, text) = some!(self.string(text));
        let compile =
            |key: &(String, String)| Ok((Pattern::new(&key.0, &key.1)?, Default::default()));
        match self.functions.regexes.entry(key).or_insert_with_key(compile) {
            Ok((pattern, cache)) => {
                let found =
                    pattern.is_match(&text, cache).map_err(|cause| fault(&source, &cause))?;
                Ok(Some(Datum::Boolean(found)))
            }
            Err(cause) => refusal(&source, cause, is_fixed),
        }
    }
}
