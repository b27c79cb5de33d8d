//! The values of literals, under SPARQL's `<`.

use super::{Datatype, Decimal, INTEGERS, is_floating_point};
use oxrdf::LiteralRef;
use oxsdatatypes as xs;
use std::cmp::Ordering;
use std::str::FromStr;

/// The value of a well-formed literal. Integers are decimals here.
#[derive(Debug, Clone, Copy)]
#[expect(missing_docs, reason = "each variant is the XSD type of its name")]
pub enum Value<'a> {
    String(&'a str),
    Boolean(bool),
    Decimal(Decimal<'a>),
    Float(f32),
    Double(f64),
    DateTime(xs::DateTime),
    Date(xs::Date),
    Time(xs::Time),
    GYear(xs::GYear),
    GYearMonth(xs::GYearMonth),
    GMonth(xs::GMonth),
    GMonthDay(xs::GMonthDay),
    GDay(xs::GDay),
    Duration(xs::Duration),
}

impl<'a> Value<'a> {
    /// `None` for a literal that is ill typed, or of a type without an order.
    pub fn of_literal(literal: LiteralRef<'a>) -> Option<Self> {
        Self::parse(Datatype::of(literal.datatype().as_str()), literal.value())
    }

    /// `None` for text that is ill formed, or of a type without an order.
    pub fn parse(datatype: Datatype, text: &'a str) -> Option<Self> {
        Some(match datatype {
            Datatype::String => Self::String(text),
            Datatype::Boolean => Self::Boolean(match text {
                "true" | "1" => true,
                "false" | "0" => false,
                _ => return None,
            }),
            Datatype::Decimal => Self::Decimal(Decimal::parse(text)?),
            Datatype::Integer(row) => {
                let (number, (_, least, most)) =
                    (Decimal::parse_integer(text)?, INTEGERS[row as usize]);
                (row == 0 || (least..=most).contains(&number.saturated()))
                    .then_some(Self::Decimal(number))?
            }
            Datatype::Float | Datatype::Double if !is_floating_point(text) => return None,
            Datatype::Float => Self::Float(text.parse().ok()?),
            Datatype::Double => Self::Double(text.parse().ok()?),
            Datatype::DateTime => Self::DateTime(with_seconds(text)?),
            Datatype::DateTimeStamp => Self::DateTime(
                with_seconds(text).filter(|at: &xs::DateTime| at.timezone().is_some())?,
            ),
            Datatype::Date => Self::Date(text.parse().ok()?),
            Datatype::Time => Self::Time(with_seconds(text)?),
            Datatype::GYear => Self::GYear(text.parse().ok()?),
            Datatype::GYearMonth => Self::GYearMonth(text.parse().ok()?),
            Datatype::GMonth => Self::GMonth(text.parse().ok()?),
            // `oxsdatatypes` has no leap day here, so that one is ordered as the day before.
            Datatype::GMonthDay if text.starts_with("--02-29") => {
                Self::GMonthDay(text.replacen("29", "28", 1).parse().ok()?)
            }
            Datatype::GMonthDay => Self::GMonthDay(text.parse().ok()?),
            Datatype::GDay => Self::GDay(text.parse().ok()?),
            Datatype::Duration | Datatype::DayTimeDuration if text.ends_with('T') => return None,
            Datatype::Duration => Self::Duration(with_seconds(text)?),
            Datatype::YearMonthDuration => {
                Self::Duration(xs::YearMonthDuration::from_str(text).ok()?.into())
            }
            Datatype::DayTimeDuration => {
                Self::Duration(with_seconds::<xs::DayTimeDuration>(text)?.into())
            }
            Datatype::Opaque
            | Datatype::HexBinary
            | Datatype::Base64Binary
            | Datatype::Language => {
                return None;
            }
        })
    }

    /// `None` where SPARQL has a type error, or neither value comes first.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::String(a), Self::String(b)) => Some(a.cmp(b)),
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Decimal(a), Self::Decimal(b)) => Some(a.compare(b)),
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.as_double()?.partial_cmp(&other.as_double()?)
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                self.as_float()?.partial_cmp(&other.as_float()?)
            }
            (Self::DateTime(a), Self::DateTime(b)) => a.partial_cmp(b),
            (Self::Date(a), Self::Date(b)) => a.partial_cmp(b),
            (Self::Time(a), Self::Time(b)) => a.partial_cmp(b),
            (Self::GYear(a), Self::GYear(b)) => a.partial_cmp(b),
            (Self::GYearMonth(a), Self::GYearMonth(b)) => a.partial_cmp(b),
            (Self::GMonth(a), Self::GMonth(b)) => a.partial_cmp(b),
            (Self::GMonthDay(a), Self::GMonthDay(b)) => a.partial_cmp(b),
            (Self::GDay(a), Self::GDay(b)) => a.partial_cmp(b),
            (Self::Duration(a), Self::Duration(b)) => a.partial_cmp(b),
            _ => None,
        }
    }

    /// An order of all values. It agrees with [`Self::compare`] wherever that finds two unequal.
    pub fn total_order(&self, other: &Self) -> Ordering {
        let (own_key, other_key) = (self.sort_key(), other.sort_key());
        let exactly = || match (own_key.2, other_key.2) {
            (Some(own), Some(other)) => own.compare(&other).unwrap_or(Ordering::Equal),
            (own, other) => own.is_some().cmp(&other.is_some()),
        };
        own_key.0.cmp(&other_key.0).then(own_key.1.total_cmp(&other_key.1)).then_with(exactly)
    }

    /// A class, a rough place in it, and a value that compares with all others of that place.
    /// A time without a zone counts as UTC, and a month as its average length.
    fn sort_key(&self) -> (u8, f64, Option<Self>) {
        let utc = Some(xs::TimezoneOffset::UTC);
        match *self {
            Self::Decimal(_) => (0, self.as_double().unwrap_or(0.0) + 0.0, Some(*self)),
            Self::Float(_) | Self::Double(_) => (0, self.as_double().unwrap_or(0.0) + 0.0, None),
            Self::Boolean(_) => (1, 0.0, Some(*self)),
            Self::DateTime(at) => (2, 0.0, at.adjust(utc).map(Self::DateTime)),
            Self::Date(day) => (
                3,
                0.0,
                xs::DateTime::try_from(day).ok().and_then(|at| at.adjust(utc)).map(Self::DateTime),
            ),
            Self::Time(at) => (4, 0.0, at.adjust(at.timezone_offset().or(utc)).map(Self::Time)),
            Self::GYear(at) => (5, at.year() as f64, None),
            Self::GYearMonth(at) => (6, 12.0 * at.year() as f64 + f64::from(at.month()), None),
            Self::GMonth(at) => (7, at.month().into(), None),
            Self::GMonthDay(at) => (8, 32.0 * f64::from(at.month()) + f64::from(at.day()), None),
            Self::GDay(at) => (9, at.day().into(), None),
            Self::Duration(own) => {
                let days = 30.436875 * (12.0 * own.years() as f64 + own.months() as f64)
                    + own.days() as f64;
                let minutes = 60.0 * (24.0 * days + own.hours() as f64) + own.minutes() as f64;
                (10, 60.0 * minutes + f64::from(xs::Double::from(own.seconds())), None)
            }
            Self::String(_) => (11, 0.0, Some(*self)),
        }
    }

    /// The nearest double, if it is a number.
    pub fn as_double(&self) -> Option<f64> {
        match *self {
            Self::Decimal(number) => number.text.parse().ok(),
            Self::Float(number) => Some(number.into()),
            Self::Double(number) => Some(number),
            _ => None,
        }
    }

    fn as_float(&self) -> Option<f32> {
        match *self {
            Self::Decimal(number) => number.text.parse().ok(),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }
}

/// `oxsdatatypes` refuses more than 18 places of a second, which XSD allows; those are dropped.
fn with_seconds<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok().or_else(|| {
        let (whole, fraction) = text.split_once('.')?;
        let suffix = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
        let places = fraction[..fraction.len() - suffix.len()].get(..18)?;
        format!("{whole}.{places}{suffix}").parse().ok()
    })
}
