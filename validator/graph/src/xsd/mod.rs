//! The XSD datatypes: which texts are well formed, and how their values are ordered.

mod decimal;
mod number;
mod value;

pub use decimal::Decimal;
pub use number::{Exact, Number, Operator, Rounding};
pub use value::Value;

use crate::vocab::XSD;

/// A datatype, as far as it matters for reading its literals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is the XSD type of its name")]
pub enum Datatype {
    /// Any text is well formed, and none can be compared.
    Opaque,
    String,
    Boolean,
    Decimal,
    /// `xsd:integer` or a type derived from it, as a row of [`INTEGERS`].
    Integer(u8),
    Float,
    Double,
    DateTime,
    DateTimeStamp,
    Date,
    Time,
    GYear,
    GYearMonth,
    GMonth,
    GMonthDay,
    GDay,
    Duration,
    YearMonthDuration,
    DayTimeDuration,
    HexBinary,
    Base64Binary,
    Language,
}

/// The least and greatest value of each integer type. The ends of `i128` mean "no bound".
const INTEGERS: [(&str, i128, i128); 13] = [
    ("integer", i128::MIN, i128::MAX),
    ("nonNegativeInteger", 0, i128::MAX),
    ("positiveInteger", 1, i128::MAX),
    ("nonPositiveInteger", i128::MIN, 0),
    ("negativeInteger", i128::MIN, -1),
    ("long", i64::MIN as i128, i64::MAX as i128),
    ("int", i32::MIN as i128, i32::MAX as i128),
    ("short", i16::MIN as i128, i16::MAX as i128),
    ("byte", i8::MIN as i128, i8::MAX as i128),
    ("unsignedLong", 0, u64::MAX as i128),
    ("unsignedInt", 0, u32::MAX as i128),
    ("unsignedShort", 0, u16::MAX as i128),
    ("unsignedByte", 0, u8::MAX as i128),
];

impl Datatype {
    /// The datatype of an IRI.
    pub fn of(iri: &str) -> Self {
        match iri.strip_prefix(XSD).unwrap_or_default() {
            "string" => Self::String,
            "boolean" => Self::Boolean,
            "decimal" => Self::Decimal,
            "float" => Self::Float,
            "double" => Self::Double,
            "dateTime" => Self::DateTime,
            "dateTimeStamp" => Self::DateTimeStamp,
            "date" => Self::Date,
            "time" => Self::Time,
            "gYear" => Self::GYear,
            "gYearMonth" => Self::GYearMonth,
            "gMonth" => Self::GMonth,
            "gMonthDay" => Self::GMonthDay,
            "gDay" => Self::GDay,
            "duration" => Self::Duration,
            "yearMonthDuration" => Self::YearMonthDuration,
            "dayTimeDuration" => Self::DayTimeDuration,
            "hexBinary" => Self::HexBinary,
            "base64Binary" => Self::Base64Binary,
            "language" => Self::Language,
            name => (INTEGERS.iter().position(|row| row.0 == name))
                .map_or(Self::Opaque, |row| Self::Integer(row as u8)),
        }
    }

    /// Whether its values are numbers.
    #[inline]
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Decimal | Self::Integer(_) | Self::Float | Self::Double)
    }

    /// The least and the greatest value of an integer type, where it has them.
    pub fn bounds(self) -> [Option<i128>; 2] {
        let Self::Integer(row) = self else { return [None; 2] };
        let (_, least, most) = INTEGERS[row as usize];
        [least, most]
            .map(|bound| Some(bound).filter(|&bound| bound != i128::MIN && bound != i128::MAX))
    }

    /// Whether `text` is in the lexical space.
    #[inline]
    pub fn admits(self, text: &str) -> bool {
        match self {
            Self::Opaque | Self::String => true,
            Self::Float | Self::Double => is_floating_point(text),
            Self::HexBinary => {
                text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
            }
            Self::Base64Binary => is_base64(text),
            Self::Language => is_language(text),
            _ => Value::parse(self, text).is_some(),
        }
    }
}

fn is_floating_point(text: &str) -> bool {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    fn unsigned(bytes: &[u8]) -> &[u8] {
        if let [b'+' | b'-', rest @ ..] = bytes { rest } else { bytes }
    }
    let rest = unsigned(text.as_bytes());
    let (whole, rest) = rest.split_at(digits(rest));
    let (fraction, rest) =
        rest.strip_prefix(b".").map_or((&[][..], rest), |rest| rest.split_at(digits(rest)));
    match rest {
        _ if whole.is_empty() && fraction.is_empty() => {
            matches!(text, "INF" | "+INF" | "-INF" | "NaN")
        }
        [b'e' | b'E', exponent @ ..] => {
            digits(unsigned(exponent)) == unsigned(exponent).len().max(1)
        }
        _ => rest.is_empty(),
    }
}

fn is_base64(text: &str) -> bool {
    let symbols = text.replace(|c: char| c.is_ascii_whitespace(), "");
    let digits = symbols.trim_end_matches('=');
    symbols.len().is_multiple_of(4)
        && symbols.len() - digits.len() <= 2
        && digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/')
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, subtag)| {
        let is_allowed =
            |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(is_allowed)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lexical_spaces() {
        for (name, good, bad) in [
            ("byte", &["-128", "+0127"][..], &["128", "1.0", " 1", ""][..]),
            (
                "nonNegativeInteger",
                &["-0", &"9".repeat(60)],
                &["-1", &format!("-{}", "9".repeat(60))],
            ),
            ("decimal", &["1.", ".5", "-0.0"], &[".", "1e3", "1,5", "+"]),
            ("double", &["1e3", "-.5E-2", "INF", "NaN"], &["inf", "1e", "e3", "1e1.5", "Infinity"]),
            (
                "date",
                &["2024-02-29", "-0044-03-15Z"],
                &["2023-02-29", "2024-1-1", "2024-01-01T00:00:00"],
            ),
            (
                "dateTime",
                &["2024-01-01T00:00:00.1234567890123456789012Z"],
                &["2024-01-01", "2024-01-01T00:00:60"],
            ),
            ("dateTimeStamp", &["2024-01-01T00:00:00Z"], &["2024-01-01T00:00:00"]),
            ("duration", &["P1Y2M", "-PT0.5S"], &["P", "1Y", "P1YT"]),
            ("hexBinary", &["", "0aFF"], &["abc", "zz"]),
            ("base64Binary", &["", "YQ=="], &["YQ", "Y==="]),
            ("language", &["de-1996"], &["", "1de", "en_GB"]),
        ] {
            let datatype = Datatype::of(&format!("{XSD}{name}"));
            good.iter().for_each(|text| assert!(datatype.admits(text), "{text} is a {name}"));
            bad.iter().for_each(|text| assert!(!datatype.admits(text), "{text} is no {name}"));
        }
    }
}
