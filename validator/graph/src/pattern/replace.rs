//! XPath's `fn:replace`.

use super::{Engine, Pattern, PatternError, parser};
use crate::limits::{PATTERN_BYTES, TERM_BYTES};
use std::ops::Range;

/// A pattern that keeps its groups, and the whole of each match.
#[derive(Debug)]
pub struct Replacer {
    pattern: Pattern,
    groups: usize,
}

enum Segment<'a> {
    Text(&'a str),
    Group(usize),
}

impl Replacer {
    /// Reads a pattern. Unlike XPath it takes one that matches the empty text, such as `^0*`.
    pub fn new(source: &str, flags: &str) -> Result<Self, PatternError> {
        if source.len() > PATTERN_BYTES {
            return Err(PatternError::TooLong);
        }
        let tree = parser::parse(source, flags)?;
        let groups = tree.groups();
        Ok(Self {
            pattern: Pattern {
                source: source.to_owned(),
                flags: flags.to_owned(),
                tree,
                engines: Default::default(),
                automata: Default::default(),
            },
            groups,
        })
    }

    /// The pattern.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// Fails if `replacement` is malformed.
    pub fn check(&self, replacement: &str) -> Result<(), PatternError> {
        self.segments(replacement).map(drop)
    }

    /// `text` with each match replaced, or `None` if there is none. `$1` stands for a group.
    pub fn replace(&self, text: &str, replacement: &str) -> Result<Option<String>, PatternError> {
        let segments = self.segments(replacement)?;
        let (mut replaced, mut passed) = (None::<String>, 0);
        let mut take = |group: &dyn Fn(usize) -> Option<Range<usize>>| {
            let (whole, out) = (group(0).unwrap_or_default(), replaced.get_or_insert_default());
            out.push_str(&text[passed..whole.start]);
            passed = whole.end;
            segments.iter().try_for_each(|segment| {
                out.push_str(match *segment {
                    Segment::Text(own) => own,
                    Segment::Group(number) => &text[group(number).unwrap_or_default()],
                });
                if out.len() > TERM_BYTES { Err(PatternError::TooMuchText) } else { Ok(()) }
            })
        };
        match self.pattern.engine(text.is_ascii())? {
            Engine::Linear(regex) if segments.iter().all(|own| matches!(own, Segment::Text(_))) => {
                regex.find_iter(text).try_for_each(|found| take(&|_| Some(found.range())))?
            }
            Engine::Linear(regex) => regex
                .captures_iter(text)
                .try_for_each(|found| take(&|number| Some(found.get_group(number)?.range())))?,
            Engine::Backtracking(regex) => regex.captures_iter(text).try_for_each(|found| {
                let found = found.map_err(|_| PatternError::TooSlow)?;
                take(&|number| Some(found.get(number)?.range()))
            })?,
        }
        Ok(replaced.map(|start| start + &text[passed..]))
    }

    fn segments<'a>(&self, mut rest: &'a str) -> Result<Vec<Segment<'a>>, PatternError> {
        let mut segments = Vec::new();
        while let Some(at) = rest.find(['$', '\\']).filter(|_| !self.pattern.flags.contains('q')) {
            segments.push(Segment::Text(&rest[..at]));
            let after = &rest[at + 1..];
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            // Digits that would name no group are text, apart from the first.
            let number = |length: usize| {
                after[..length]
                    .parse()
                    .ok()
                    .filter(|&own| own <= self.groups.max(9))
                    .map(|own| (own, length))
            };
            let (segment, length) =
                match (rest.as_bytes()[at], (1..=digits.min(9)).rev().find_map(number)) {
                    (b'$', Some((number, length))) => (Segment::Group(number), length),
                    (b'\\', _) if after.starts_with(['$', '\\']) => (Segment::Text(&after[..1]), 1),
                    _ => return Err(PatternError::Replacement),
                };
            segments.push(segment);
            rest = &after[length..];
        }
        segments.push(Segment::Text(rest));
        Ok(segments)
    }
}
