//! Fetching documents, and what every HTTP request of ours has in common.

use crate::limits::{FETCH_BYTES, FETCH_SECONDS, REDIRECTS};
use crate::{Error, ErrorKind, Result, Syntax};
use reqwest::Url;
use reqwest::blocking::{Client, ClientBuilder, Response};
use reqwest::header::{ACCEPT, CONTENT_TYPE, LINK};
use reqwest::redirect::Policy;
use std::io::Read;
use std::time::Duration;

/// Without a time limit of its own, and without a proxy for this machine.
pub fn client_for(url: &Url) -> ClientBuilder {
    let builder = Client::builder()
        .user_agent(concat!("shapefrag/", env!("CARGO_PKG_VERSION")))
        .timeout(None);
    let is_loopback = match url.host() {
        Some(url::Host::Ipv4(address)) => address.is_loopback(),
        Some(url::Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(url::Host::Domain("localhost")),
    };
    if is_loopback { builder.no_proxy() } else { builder }
}

/// The innermost cause, which is the one that says what happened.
pub fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}

#[derive(Debug, Clone)]
pub(super) struct Fetched {
    pub bytes: Vec<u8>,
    /// Where it came from in the end.
    pub url: String,
    /// The JSON-LD context that a header names for it.
    pub context: Option<String>,
}

pub(super) fn fetch(iri: &str, accept: &str) -> Result<Fetched> {
    let failure = |kind, cause: String| Error::new(kind, format!("cannot fetch <{iri}>: {cause}"));
    let broken = |error: &(dyn std::error::Error + 'static)| failure(ErrorKind::Io, causes(error));
    let get = |url: Url| {
        let client = client_for(&url).redirect(Policy::limited(REDIRECTS)).build()?;
        client
            .get(url)
            .header(ACCEPT, accept)
            .timeout(Duration::from_secs(FETCH_SECONDS))
            .send()?
            .error_for_status()
    };
    let mut response =
        get(Url::parse(iri).map_err(|error| broken(&error))?).map_err(|error| broken(&error))?;
    if let Some(alternate) = links(&response, accept).alternate {
        response = get(alternate).map_err(|error| broken(&error))?;
    }
    let mut contexts = links(&response, accept).contexts;
    if contexts.len() > 1 {
        return Err(failure(
            ErrorKind::Syntax,
            "its Link headers name several contexts".to_owned(),
        ));
    }
    let context = contexts.pop().map(String::from);
    let too_large =
        || failure(ErrorKind::Limit, format!("it passes the limit of {FETCH_BYTES} bytes"));
    if response.content_length().is_some_and(|length| length > FETCH_BYTES) {
        return Err(too_large());
    }
    let (url, mut bytes) = (response.url().to_string(), Vec::new());
    // The limit holds for the text, however well it compresses.
    let decoded = super::decode::decode(Box::new(response));
    decoded
        .and_then(|decoded| decoded.text.take(FETCH_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| broken(&error))?;
    if bytes.len() as u64 > FETCH_BYTES {
        Err(too_large())
    } else {
        Ok(Fetched { bytes, url, context })
    }
}

/// What the `Link` headers say, as far as section 9.4 of the JSON-LD 1.1 API heeds them.
#[derive(Default)]
struct Links {
    /// Where the JSON-LD is, for a response that is neither JSON nor RDF.
    alternate: Option<Url>,
    /// For plain JSON.
    contexts: Vec<Url>,
}

fn links(response: &Response, accept: &str) -> Links {
    const JSON_LD: &str = "application/ld+json";
    let headers =
        |name| response.headers().get_all(name).iter().filter_map(|value| value.to_str().ok());
    let media_type = headers(CONTENT_TYPE).next().unwrap_or_default().to_ascii_lowercase();
    let media_type = media_type.split(';').next().unwrap_or_default().trim();
    let is_json = media_type == "application/json" || media_type.ends_with("+json");
    let is_wanted = is_json || Syntax::from_name(media_type).is_some() && accept.contains("turtle");
    let mut links = Links::default();
    for link in headers(LINK).flat_map(|header| split_outside_quotes(header, ',')) {
        let mut parts = split_outside_quotes(link, ';');
        let target = parts.next().and_then(|own| own.strip_prefix('<')?.strip_suffix('>'));
        let Some(url) = target.and_then(|target| response.url().join(target).ok()) else {
            continue;
        };
        let parameters: Vec<_> = parts.filter_map(|part| part.split_once('=')).collect();
        let has = |name: &str, word: &str| {
            let values = parameters.iter().filter(|own| own.0.trim().eq_ignore_ascii_case(name));
            values
                .flat_map(|own| own.1.split([' ', '"', ';']))
                .any(|own| own.eq_ignore_ascii_case(word))
        };
        if !is_wanted && has("rel", "alternate") && has("type", JSON_LD) {
            links.alternate.get_or_insert(url);
        } else if is_json
            && media_type != JSON_LD
            && has("rel", "http://www.w3.org/ns/json-ld#context")
        {
            links.contexts.push(url);
        }
    }
    links
}

/// Splits a header, but not inside `"…"` or `<…>`.
fn split_outside_quotes(header: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut closing = None;
    let is_border = move |c: char| {
        closing = match (closing, c) {
            (None, '"') => Some('"'),
            (None, '<') => Some('>'),
            _ => closing.filter(|&own| own != c),
        };
        closing.is_none() && c == separator
    };
    header.split(is_border).map(str::trim)
}
