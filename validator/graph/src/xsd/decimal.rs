//! Decimals of any size, as text. That is enough to compare them.

use std::cmp::Ordering;

/// A well-formed `xsd:decimal` or integer.
#[derive(Debug, Clone, Copy)]
pub struct Decimal<'a> {
    /// As it was written.
    pub text: &'a str,
    is_negative: bool,
    /// Without leading zeros.
    whole: &'a str,
    /// Without trailing zeros.
    fraction: &'a str,
}

impl<'a> Decimal<'a> {
    /// Reads the lexical form of a decimal.
    pub fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, rest) =
            unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let fraction = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
        if whole.is_empty() && fraction.is_empty() || !fraction.bytes().all(|b| b.is_ascii_digit())
        {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        let is_negative = text.starts_with('-') && !(whole.is_empty() && fraction.is_empty());
        Some(Self { text, is_negative, whole, fraction })
    }

    /// Reads that of an integer.
    pub fn parse_integer(text: &'a str) -> Option<Self> {
        Self::parse(text).filter(|_| !text.bytes().any(|byte| byte == b'.'))
    }

    /// Whether it is negative, and its digits before and after the point.
    pub(super) fn parts(self) -> (bool, &'a str, &'a str) {
        (self.is_negative, self.whole, self.fraction)
    }

    /// The whole part, or the nearest end of `i128`.
    pub fn saturated(self) -> i128 {
        let magnitude =
            if self.whole.is_empty() { 0 } else { self.whole.parse().unwrap_or(i128::MAX) };
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// By value.
    pub fn compare(&self, other: &Self) -> Ordering {
        let magnitude = |number: &Self| (number.whole.len(), number.whole, number.fraction);
        match (self.is_negative, other.is_negative) {
            (false, false) => magnitude(self).cmp(&magnitude(other)),
            (true, true) => magnitude(other).cmp(&magnitude(self)),
            (own, other) => other.cmp(&own),
        }
    }
}
