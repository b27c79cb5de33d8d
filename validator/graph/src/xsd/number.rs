//! Arithmetic as in XPath. Integers and decimals are exact at any size.

use super::{Datatype, Decimal, Value};
use dashu_int::IBig;
use dashu_int::ops::{Abs, DivRemEuclid};
use std::cmp::Ordering;
use std::fmt;

/// A quotient that does not end is rounded after at least so many places, and so many digits.
const QUOTIENT_DIGITS: usize = 24;

/// A value of one of the four numeric types. It displays in its canonical form.
#[derive(Debug, Clone)]
pub enum Number {
    /// `xsd:integer`.
    Integer(Exact),
    /// `xsd:decimal`.
    Decimal(Exact),
    /// `xsd:float`.
    Float(f32),
    /// `xsd:double`.
    Double(f64),
}

/// An integer divided by a power of ten. One of up to 128 bits takes no allocation.
#[derive(Debug, Clone)]
pub struct Exact {
    digits: IBig,
    places: usize,
}

/// `+`, `-`, `*` or `/`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A way to a whole number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    /// `FLOOR`.
    Down,
    /// `CEIL`.
    Up,
    /// `ROUND`: a half goes up.
    Nearest,
}

fn power_of_ten(exponent: usize) -> IBig {
    if exponent < 19 { 10_u64.pow(exponent as u32).into() } else { IBig::from(10).pow(exponent) }
}

impl Exact {
    fn whole(digits: IBig) -> Self {
        Self { digits, places: 0 }
    }

    fn of(decimal: Decimal<'_>) -> Self {
        let (is_negative, whole, fraction) = decimal.parts();
        let magnitude: IBig = match whole.len() + fraction.len() {
            ..19 => whole
                .bytes()
                .chain(fraction.bytes())
                .fold(0, |all, digit| 10 * all + u64::from(digit - b'0'))
                .into(),
            _ => format!("{whole}{fraction}").parse().expect("they are digits"),
        };
        Self { digits: if is_negative { -magnitude } else { magnitude }, places: fraction.len() }
    }

    /// The digits of both, with as many places as the one with more has.
    fn aligned(&self, other: &Self) -> (IBig, IBig, usize) {
        let places = self.places.max(other.places);
        let scaled = |own: &Self| &own.digits * power_of_ten(places - own.places);
        (scaled(self), scaled(other), places)
    }

    fn apply(&self, operator: Operator, other: &Self) -> Option<Self> {
        if operator == Operator::Multiply {
            return Some(Self {
                digits: &self.digits * &other.digits,
                places: self.places + other.places,
            });
        }
        let (own, other, places) = self.aligned(other);
        match operator {
            Operator::Add => Some(Self { digits: own + other, places }),
            Operator::Subtract => Some(Self { digits: own - other, places }),
            _ => (other != IBig::ZERO).then(|| Self::quotient(own, other)),
        }
    }

    fn quotient(own: IBig, other: IBig) -> Self {
        let (sign, own, other) = (own.signum() * other.signum(), own.abs(), other.abs());
        let (length, other_length) = (own.to_string().len(), other.to_string().len());
        // A quotient that ends has no more places than its divisor has bits.
        let ending = 4 * other_length;
        let (digits, rest) = (&own * power_of_ten(ending)).div_rem_euclid(&other);
        if rest.is_zero() {
            return Self { digits: sign * digits, places: ending }.trimmed();
        }
        let places = QUOTIENT_DIGITS + (other_length + 1).saturating_sub(length);
        let rounded = (own * power_of_ten(places) * 2 + &other) / (other * 2);
        Self { digits: sign * rounded, places }.trimmed()
    }

    /// Without the zeros at the end of its fraction.
    fn trimmed(self) -> Self {
        Self::of(Decimal::parse(&self.to_string()).expect("it displays as a decimal"))
    }

    fn rounded(&self, rounding: Rounding) -> Self {
        let unit = power_of_ten(self.places);
        let shift = match rounding {
            Rounding::Down => IBig::ZERO,
            Rounding::Up => &unit - 1,
            Rounding::Nearest => &unit / 2,
        };
        Self::whole((&self.digits + shift).div_rem_euclid(unit).0)
    }
}

/// With a point only if there is a fraction.
impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = (&self.digits).abs().to_string();
        let digits = "0".repeat((self.places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - self.places);
        let (sign, fraction) =
            (if self.digits < IBig::ZERO { "-" } else { "" }, fraction.trim_end_matches('0'));
        write!(f, "{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
    }
}

impl From<i64> for Number {
    fn from(number: i64) -> Self {
        Self::Integer(Exact::whole(number.into()))
    }
}

impl Number {
    /// The number that a literal of `datatype` has as its `value`, if it is one.
    pub fn of(value: Value<'_>, datatype: Datatype) -> Option<Self> {
        Some(match (value, datatype) {
            (Value::Decimal(number), Datatype::Integer(_)) => Self::Integer(Exact::of(number)),
            (Value::Decimal(number), _) => Self::Decimal(Exact::of(number)),
            (Value::Float(number), _) => Self::Float(number),
            (Value::Double(number), _) => Self::Double(number),
            _ => return None,
        })
    }

    fn exact(&self) -> Option<&Exact> {
        match self {
            Self::Integer(exact) | Self::Decimal(exact) => Some(exact),
            _ => None,
        }
    }

    /// About how many digits it is written with.
    pub fn digits(&self) -> usize {
        self.exact().map_or(0, |exact| exact.places.max(19 * exact.digits.as_sign_words().1.len()))
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(exact) | Self::Decimal(exact) if exact.places == 0 => {
                exact.digits.to_f64().value()
            }
            Self::Integer(exact) | Self::Decimal(exact) => {
                exact.to_string().parse().unwrap_or(f64::NAN)
            }
            &Self::Float(number) => number.into(),
            &Self::Double(number) => number,
        }
    }

    fn to_f32(&self) -> f32 {
        self.exact().map_or_else(
            || self.to_f64() as f32,
            |exact| exact.to_string().parse().unwrap_or(f32::NAN),
        )
    }

    /// Whether it is neither zero nor `NaN`.
    pub fn is_true(&self) -> bool {
        self.compare(&Self::from(0)).is_some_and(Ordering::is_ne)
    }

    /// In the wider of the two types. `None` for `NaN`.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                self.to_f64().partial_cmp(&other.to_f64())
            }
            (Self::Float(_), _) | (_, Self::Float(_)) => self.to_f32().partial_cmp(&other.to_f32()),
            _ => {
                let (own, other, _) = self.exact()?.aligned(other.exact()?);
                Some(own.cmp(&other))
            }
        }
    }

    /// In the wider of the two types. `None` for an exact division by zero.
    pub fn apply(&self, operator: Operator, other: &Self) -> Option<Self> {
        let floating = |a: f64, b: f64| match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
        };
        Some(match (self, other) {
            (Self::Double(_), _) | (_, Self::Double(_)) => {
                Self::Double(floating(self.to_f64(), other.to_f64()))
            }
            // A double has enough digits for rounding twice to do no harm.
            (Self::Float(_), _) | (_, Self::Float(_)) => {
                Self::Float(floating(self.to_f32().into(), other.to_f32().into()) as f32)
            }
            (Self::Integer(a), Self::Integer(b)) if operator != Operator::Divide => {
                Self::Integer(a.apply(operator, b)?)
            }
            _ => Self::Decimal(self.exact()?.apply(operator, other.exact()?)?),
        })
    }

    fn map(&self, exact: impl Fn(&Exact) -> Exact, floating: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Integer(own) => Self::Integer(exact(own)),
            Self::Decimal(own) => Self::Decimal(exact(own)),
            &Self::Float(own) => Self::Float(floating(own.into()) as f32),
            &Self::Double(own) => Self::Double(floating(own)),
        }
    }

    /// Without its sign.
    pub fn abs(&self) -> Self {
        self.map(|own| Exact { digits: (&own.digits).abs(), ..*own }, f64::abs)
    }

    /// A whole number of the same type.
    pub fn rounded(&self, rounding: Rounding) -> Self {
        self.map(
            |own| own.rounded(rounding),
            |own| match rounding {
                Rounding::Up => own.ceil(),
                Rounding::Nearest if own - own.floor() >= 0.5 => own.ceil(),
                _ => own.floor(),
            },
        )
    }

    /// As a value of a numeric `datatype`. The bounds of a derived integer type are not checked.
    pub fn cast(&self, datatype: Datatype) -> Option<Self> {
        let exact = || match self {
            Self::Integer(own) | Self::Decimal(own) => Some(own.clone()),
            Self::Float(own) => Decimal::parse(&own.to_string()).map(Exact::of),
            Self::Double(own) => Decimal::parse(&own.to_string()).map(Exact::of),
        };
        Some(match datatype {
            Datatype::Double => Self::Double(self.to_f64()),
            Datatype::Float => Self::Float(self.to_f32()),
            Datatype::Decimal => Self::Decimal(exact()?),
            _ => Self::Integer(
                exact().map(|own| Exact::whole(own.digits / power_of_ten(own.places)))?,
            ),
        })
    }

    /// As a cast to a string gives it: like a decimal, unless it is very large or small.
    pub fn to_xpath_string(&self) -> String {
        let is_plain = self.to_f64() == 0.0 || (1e-6..1e6).contains(&self.to_f64().abs());
        match self {
            Self::Integer(own) | Self::Decimal(own) => own.to_string(),
            Self::Float(own) if is_plain => own.to_string(),
            Self::Double(own) if is_plain => own.to_string(),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Integer(own) => return own.digits.fmt(f),
            Self::Decimal(own) => own.to_string(),
            Self::Float(own) => format!("{own:E}"),
            Self::Double(own) => format!("{own:E}"),
        };
        match text.find('E').unwrap_or(text.len()) {
            _ if text.contains(['.', 'N']) => f.write_str(&text),
            _ if text.ends_with("inf") => f.write_str(&text.to_uppercase()),
            end => write!(f, "{}.0{}", &text[..end], &text[end..]),
        }
    }
}
