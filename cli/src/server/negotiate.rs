//! Choosing the format of a response.

use super::parameters::Parameters;
use super::problem::{Outcome, Problem};
use crate::formats::Format;
use axum::http::{HeaderMap, StatusCode, header};
use clap::ValueEnum;
use shapefrag_fragments::{ReportFormat, Syntax, TextStyle};

/// Where a client likes several equally, the first of them wins.
const OFFERS: [(Format, &str); 10] = [
    (Format::Turtle, "text/turtle; charset=utf-8"),
    (Format::Ntriples, "application/n-triples"),
    (Format::Nquads, "application/n-quads"),
    (Format::Trig, "application/trig"),
    (Format::Jsonld, "application/ld+json"),
    (Format::Rdfxml, "application/rdf+xml"),
    (Format::Json, "application/json"),
    (Format::Text, "text/plain; charset=utf-8"),
    (Format::Csv, "text/csv; charset=utf-8"),
    (Format::Sarif, "application/sarif+json"),
];

/// A format and its content type.
pub type Choice<T> = (T, &'static str);

pub fn for_triples(headers: &HeaderMap, parameters: &Parameters) -> Outcome<Choice<Syntax>> {
    choose(headers, parameters, |format| match format {
        Format::Json => Some(Syntax::JsonLd),
        _ => format.syntax(),
    })
}

/// `None` is the page. Many clients accept HTML along with all else, so only those that ask for
/// nothing else get it.
pub fn for_report(
    headers: &HeaderMap,
    parameters: &Parameters,
) -> Outcome<Choice<Option<ReportFormat>>> {
    let wants_page = match parameters.one("format")? {
        Some(name) => Format::from_str(name, true) == Ok(Format::Html),
        None => preference(&accepted(headers), "text/html").0 > 0.0,
    };
    match choose(headers, parameters, |format| format.for_report(TextStyle::new()).map(Some)) {
        Err(_) if wants_page => Ok((None, "text/html; charset=utf-8")),
        choice => choice,
    }
}

/// The parameter `format` overrules `Accept`.
fn choose<T>(
    headers: &HeaderMap,
    parameters: &Parameters,
    convert: impl Fn(Format) -> Option<T>,
) -> Outcome<Choice<T>> {
    let named = parameters.one("format")?.map(|name| Format::from_str(name, true));
    let ranges = accepted(headers);
    let offers = OFFERS.into_iter().filter(|&(format, _)| convert(format).is_some());
    let rated = offers.clone().map(|(format, content_type)| match &named {
        Some(named) => ((f32::from(*named == Ok(format)), 0), format, content_type),
        None => (preference(&ranges, media_type(content_type)), format, content_type),
    });
    let best = rated
        .filter(|((quality, _), ..)| *quality > 0.0)
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.and_then(|(_, format, content_type)| Some((convert(format)?, content_type))).ok_or_else(
        || {
            let offered: Vec<_> =
                offers.map(|(_, content_type)| media_type(content_type)).collect();
            Problem::new(
                StatusCode::NOT_ACCEPTABLE,
                format!("this route gives {}", offered.join(", ")),
            )
        },
    )
}

/// A content type without its parameters.
pub fn media_type(content_type: &str) -> &str {
    content_type.split(';').next().unwrap_or_default().trim()
}

/// The media ranges of `Accept`, with their qualities.
fn accepted(headers: &HeaderMap) -> Vec<(&str, f32)> {
    let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
    let ranges = values.flat_map(|value| value.split(',')).filter(|range| !range.trim().is_empty());
    let quality = |range: &str| {
        let (_, number) = range
            .split(';')
            .filter_map(|part| part.split_once('='))
            .find(|(name, _)| name.trim().eq_ignore_ascii_case("q"))?;
        number.trim().parse().ok()
    };
    let ranges: Vec<_> =
        ranges.map(|range| (media_type(range), quality(range).unwrap_or(1.0))).collect();
    if ranges.is_empty() { vec![("*/*", 1.0)] } else { ranges }
}

/// The quality of the most specific range that covers `offer`, and how specific that is.
fn preference(ranges: &[(&str, f32)], offer: &str) -> (f32, u8) {
    let covering = ranges.iter().filter_map(|&(range, quality)| match range.strip_suffix('*') {
        Some("*/") => Some((quality, 0)),
        Some(family) => offer.starts_with(&family.to_ascii_lowercase()).then_some((quality, 1)),
        None => offer.eq_ignore_ascii_case(range).then_some((quality, 2)),
    });
    covering.max_by_key(|&(_, specificity)| specificity).unwrap_or((0.0, 0))
}
