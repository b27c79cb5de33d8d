//! The SPARQL protocol: one query, with a time limit and bounded retries.

use super::{Endpoint, complaint};
use hyper::ext::ReasonPhrase;
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderValue, LOCATION, RETRY_AFTER};
use reqwest::{StatusCode, Url};
use shapefrag_graph::read::network::{causes, client_for};
use shapefrag_validator::{Error, ErrorKind, Location, Monitor, Result};
use std::sync::mpsc;
use std::time::{Duration, Instant, SystemTime};

const QUERY: &str = "application/sparql-query";
const RESULTS: &str = "application/sparql-results+json";
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// A store that asks for a longer pause is not waited for.
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
/// How long a store may be silent before it is asked whether it takes direct queries at all.
const SILENCE: Duration = Duration::from_secs(3);

/// Why an attempt failed, and what might help.
struct Setback {
    cause: String,
    remedy: Remedy,
}

#[derive(Clone, Copy, PartialEq)]
enum Remedy {
    None,
    /// Another attempt, after so long.
    Pause(Duration),
    /// The query as a form. Not every store takes it directly, but many limit the size of forms.
    Form,
}

impl Endpoint {
    pub(super) fn failure(&self, cause: impl Into<String>) -> Error {
        // The query string and the user's name may hold secrets.
        let url = Url::parse(&self.url).ok();
        let name = url.map_or("the endpoint".to_owned(), |url| {
            format!("{}{}", url.origin().ascii_serialization(), url.path())
        });
        Error::new(ErrorKind::Io, cause).at(Location::in_file(&name))
    }

    /// A response that claims to be whole.
    pub(super) fn send(&self, query: &str, monitor: &Monitor) -> Result<Response> {
        let url = Url::parse(&self.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| {
            Error::new(ErrorKind::Syntax, "the endpoint must be an http:// or https:// URL")
        })?;
        // A redirected POST would lose its query.
        let mut client = client_for(&url).redirect(reqwest::redirect::Policy::none());
        if let Some(name) = &self.user_agent {
            let value = HeaderValue::from_str(name).ok().filter(|_| !name.trim().is_empty());
            client = client.user_agent(value.ok_or_else(|| {
                Error::new(ErrorKind::Syntax, "the User-Agent must be one line of text")
            })?);
        }
        let client = client.tls_built_in_root_certs(url.scheme() == "https").build();
        let client = client.map_err(|error| self.failure(causes(&error)))?;
        let (mut attempt, mut refusal) = (0, None);
        loop {
            let backoff = FIRST_PAUSE * (1 << attempt.min(7));
            let as_form = refusal.is_some() || self.needs_form.get() == Some(&true);
            let Setback { cause, remedy } =
                match self.attempt(&client, &url, query, as_form, backoff) {
                    Ok(response) => {
                        _ = self.needs_form.set(as_form);
                        return Ok(response);
                    }
                    Err(setback) => setback,
                };
            let before = refusal.as_ref().filter(|&refusal| *refusal != cause);
            let before = before.map_or(String::new(), |refusal| format!("{refusal}; to a form, "));
            let after = match remedy {
                Remedy::Form if !as_form => {
                    refusal = Some(cause);
                    continue;
                }
                Remedy::Pause(pause) if pause > LONGEST_PAUSE.min(self.timeout) => {
                    format!(", and asks to wait {} s", pause.as_secs())
                }
                Remedy::Pause(pause) if attempt < self.retries => {
                    wait(pause, monitor)?;
                    attempt += 1;
                    continue;
                }
                Remedy::Pause(_) if attempt > 0 => format!(" (tried {} times)", attempt + 1),
                _ => String::new(),
            };
            return Err(self.failure(format!("{before}{cause}{after}")));
        }
    }

    fn attempt(
        &self,
        client: &Client,
        url: &Url,
        query: &str,
        as_form: bool,
        backoff: Duration,
    ) -> Result<Response, Setback> {
        let fatal = |cause| Setback { cause, remedy: Remedy::None };
        let request = |query: &str, as_form| self.request(client, url, query, as_form);
        let sent = match as_form || self.needs_form.get().is_some() {
            true => request(query, as_form).send(),
            false => send_first(query, request).ok_or_else(|| Setback {
                cause: "the store does not answer a query that is posted directly".to_owned(),
                remedy: Remedy::Form,
            })?,
        };
        let response = sent.map_err(|error| match error.is_timeout() {
            true => fatal(self.timed_out()),
            false => Setback {
                cause: format!("cannot reach the store: {}", causes(&error.without_url())),
                remedy: Remedy::Pause(backoff),
            },
        })?;
        if response.status() != StatusCode::OK {
            return Err(setback(response, backoff));
        }
        let header = |name| header(&response, name);
        // Virtuoso answers 200 with whatever it had when it met its row limit or ran out of time.
        if let Some(limit) = header("x-sparql-maxrows") {
            return Err(fatal(format!(
                "the store cut its answer short at its limit of {limit} rows"
            )));
        }
        if let Some(state) = header("x-sql-state").filter(|state| state != "00000") {
            let message = header("x-sql-message").unwrap_or_default();
            return Err(fatal(format!("the store cut its answer short ({state}): {message}")));
        }
        match header(CONTENT_TYPE.as_str()) {
            Some(other) if !other.contains("json") => {
                let said = complaint::of(response);
                // Some stores show their query page when they find no query.
                let remedy = if other.contains("html") { Remedy::Form } else { Remedy::None };
                Err(Setback {
                    cause: with_detail(format!("the answer is {other}, not {RESULTS}"), &said),
                    remedy,
                })
            }
            _ => Ok(response),
        }
    }

    fn request(&self, client: &Client, url: &Url, query: &str, as_form: bool) -> RequestBuilder {
        let request = client.post(url.clone()).header(ACCEPT, RESULTS).timeout(self.timeout);
        let request = if as_form {
            request.form(&[("query", query)])
        } else {
            // The type implies UTF-8, but a servlet reads Latin-1 unless it is told.
            let charset = if query.is_ascii() { "" } else { "; charset=utf-8" };
            request.header(CONTENT_TYPE, format!("{QUERY}{charset}")).body(query.to_owned())
        };
        match &self.credentials {
            Some((Some(user), password)) => request.basic_auth(user, Some(password)),
            Some((None, token)) => request.bearer_auth(token),
            None => request,
        }
    }

    pub(super) fn timed_out(&self) -> String {
        format!("the store timed out: no whole answer within {} s", self.timeout.as_secs_f64())
    }
}

/// Posts `query` directly. `None` if the store will never answer that, as Virtuoso 7.2.5 does not.
/// A trivial query tells such a store from one that is at work.
fn send_first(
    query: &str,
    request: impl Fn(&str, bool) -> RequestBuilder,
) -> Option<reqwest::Result<Response>> {
    let (direct, (sender, outcome)) = (request(query, false), mpsc::channel());
    std::thread::spawn(move || _ = sender.send(direct.send()));
    let answers = |as_form| request("ASK {}", as_form).timeout(SILENCE).send().is_ok();
    let arrived = || outcome.try_recv().ok();
    outcome.recv_timeout(SILENCE).ok().or_else(|| match !answers(false) && answers(true) {
        true => arrived(),
        false => outcome.recv().ok(),
    })
}

fn header(response: &Response, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(response.headers().get(name)?.as_bytes()).into_owned())
}

/// What a status other than 200 means.
fn setback(response: Response, backoff: Duration) -> Setback {
    let status = response.status();
    let phrase =
        response.extensions().get::<ReasonPhrase>().map(|own| complaint::of(own.as_bytes()));
    let title = phrase.map_or(status.to_string(), |own| format!("{} {own}", status.as_u16()));
    let pause = header(&response, RETRY_AFTER.as_str()).and_then(|text| retry_after(&text));
    let detail = header(&response, LOCATION.as_str())
        .map_or_else(|| complaint::of(response), |target| format!("use {target}"));
    let cause = with_detail(format!("the store answered {title}"), &detail);
    let blames_type = || {
        let detail = detail.to_lowercase().replace('-', " ");
        ["content type", "media type", "mime type"].iter().any(|words| detail.contains(words))
    };
    let remedy = match status.as_u16() {
        _ if complaint::is_timeout(&cause) => Remedy::None,
        429 | 502..=504 => Remedy::Pause(pause.unwrap_or(backoff)),
        400 | 403..=406 | 415 | 422 | 501 => Remedy::Form,
        500 if blames_type() => Remedy::Form,
        _ => Remedy::None,
    };
    Setback { cause, remedy }
}

fn with_detail(cause: String, detail: &str) -> String {
    if detail.is_empty() { cause } else { format!("{cause}: {detail}") }
}

/// Seconds, or a date.
fn retry_after(text: &str) -> Option<Duration> {
    let until = |date: SystemTime| date.duration_since(SystemTime::now()).unwrap_or_default();
    text.trim()
        .parse()
        .map(Duration::from_secs)
        .ok()
        .or_else(|| httpdate::parse_http_date(text).ok().map(until))
}

fn wait(pause: Duration, monitor: &Monitor) -> Result<()> {
    let start = Instant::now();
    while let Some(rest) = pause.checked_sub(start.elapsed()) {
        monitor.check()?;
        std::thread::sleep(rest.min(Duration::from_millis(50)));
    }
    Ok(())
}
