//! Fetching documents, and what every HTTP request of ours has in common.

use crate::limits::{FETCH_BYTES, FETCH_SECONDS, REDIRECTS};
use crate::{Error, ErrorKind, Result};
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

/// A document, and the URL that it came from in the end.
pub(super) fn fetch(iri: &str, accept: &str) -> Result<(Vec<u8>, String)> {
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
    if let Some(alternate) = alternate(&response) {
        response = get(alternate).map_err(|error| broken(&error))?;
    }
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
    if bytes.len() as u64 > FETCH_BYTES { Err(too_large()) } else { Ok((bytes, url)) }
}

/// Where a web page says that its JSON-LD is, as schema.org does.
fn alternate(response: &Response) -> Option<Url> {
    response.headers().get(CONTENT_TYPE)?.to_str().ok()?.contains("html").then_some(())?;
    let mut links = response
        .headers()
        .get_all(LINK)
        .iter()
        .filter_map(|value| value.to_str().ok())
        .flat_map(|value| value.split(','));
    let link =
        links.find(|link| link.contains("alternate") && link.contains("application/ld+json"))?;
    response.url().join(link.split_once('<')?.1.split_once('>')?.0).ok()
}
