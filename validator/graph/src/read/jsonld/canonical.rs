//! The lexical forms of JSON's numbers, and of JSON literals.

use super::json::{Json, Kind};
use crate::threads::with_stack;

/// Sets `out` to the canonical form of a JSON number, and tells whether that is an integer's.
/// This works on the digits, so none is lost.
pub fn number(text: &str, is_double: bool, out: &mut String) -> bool {
    out.clear();
    if !is_double && text.len() <= 21 && text != "-0" && !text.contains(['.', 'e', 'E']) {
        out.push_str(text);
        return true;
    }
    let (sign, text) = text.split_at(usize::from(text.starts_with('-')));
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let far = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
    let all = [whole, fraction].concat();
    let digits = all.trim_start_matches('0');
    // How many of the digits stand before the point.
    let point =
        i64::from(exponent.parse().unwrap_or(far)) + digits.len() as i64 - fraction.len() as i64;
    let digits = digits.trim_end_matches('0');
    let is_integer =
        !is_double && (digits.is_empty() || (digits.len() as i64..=21).contains(&point));
    match digits.split_at_checked(1) {
        None if is_integer => out.push('0'),
        None => out.extend([sign, "0.0E0"]),
        Some(_) if is_integer => {
            out.extend([sign, digits, &"0".repeat(point as usize - digits.len())])
        }
        Some((first, rest)) => {
            let rest = if rest.is_empty() { "0" } else { rest };
            out.extend([sign, first, ".", rest, "E", itoa::Buffer::new().format(point - 1)]);
        }
    }
    is_integer
}

/// Adds `json` to `out` as RFC 8785 writes it.
pub fn push_json(out: &mut String, json: Json<'_>) {
    let push_string = |out: &mut String, text: &str| {
        out.push_str(&serde_json::to_string(text).expect("any text is JSON"));
    };
    let mut push_all = |brackets: [char; 2], members: Vec<(Option<&str>, Json<'_>)>| {
        out.push(brackets[0]);
        for (index, (key, value)) in members.into_iter().enumerate() {
            out.push_str(if index > 0 { "," } else { "" });
            if let Some(key) = key {
                push_string(out, key);
                out.push(':');
            }
            with_stack(|| push_json(out, value));
        }
        out.push(brackets[1]);
    };
    match json.kind() {
        Kind::Array => push_all(['[', ']'], json.items().map(|item| (None, item)).collect()),
        Kind::Object => {
            let mut entries: Vec<_> = json.entries().collect();
            entries.sort_by(|a, b| a.0.encode_utf16().cmp(b.0.encode_utf16()));
            push_all(
                ['{', '}'],
                entries.into_iter().map(|(key, value)| (Some(key), value)).collect(),
            );
        }
        Kind::Number
            if let Ok(number) = json.source().parse::<f64>()
                && number.is_finite() =>
        {
            out.push_str(ryu_js::Buffer::new().format(number));
        }
        _ => match json.as_str() {
            Some(text) => push_string(out, text),
            None => out.push_str(json.source()),
        },
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_number_keeps_every_digit() {
        for (text, expected) in [
            ("-12", "-12"),
            ("-0", "0"),
            ("1.50e2", "150"),
            ("0.0", "0"),
            ("0.0120", "1.2E-2"),
            ("1e21", "1.0E21"),
            ("-999999999999999999999", "-999999999999999999999"),
            ("0.12345678901234567890123", "1.2345678901234567890123E-1"),
            ("1e99999999999", "1.0E2147483647"),
        ] {
            let mut out = String::new();
            assert_eq!(super::number(text, false, &mut out), !expected.contains('E'));
            assert_eq!(out, expected);
        }
    }
}
