//! The SPARQL protocol: one query, with a time limit and bounded retries.

use super::Endpoint;
use reqwest::blocking::{Client, Response};
use reqwest::header::{ACCEPT, CONTENT_TYPE, LOCATION, RETRY_AFTER};
use reqwest::{StatusCode, Url};
use shapefrag_graph::read::network::{causes, client_for};
use shapefrag_validator::{Error, ErrorKind, Location, Monitor, Result};
use std::io::Read;
use std::time::{Duration, Instant, SystemTime};

const RESULTS: &str = "application/sparql-results+json";
const FIRST_PAUSE: Duration = Duration::from_millis(250);
/// A store that asks for a longer pause is not waited for.
const LONGEST_PAUSE: Duration = Duration::from_secs(120);

/// Why an attempt failed, and after how long another is worth making.
struct Setback {
    cause: String,
    pause: Option<Duration>,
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
        let client = client_for(&url).redirect(reqwest::redirect::Policy::none());
        let client = client.tls_built_in_root_certs(url.scheme() == "https").build();
        let client = client.map_err(|error| self.failure(causes(&error)))?;
        let mut attempt = 0;
        loop {
            let backoff = FIRST_PAUSE * (1 << attempt.min(7));
            let Setback { cause, pause } = match self.attempt(&client, &url, query, backoff) {
                Ok(response) => return Ok(response),
                Err(setback) => setback,
            };
            match pause {
                Some(pause) if pause > LONGEST_PAUSE.min(self.timeout) => {
                    return Err(
                        self.failure(format!("{cause}, and asks to wait {} s", pause.as_secs()))
                    );
                }
                Some(pause) if attempt < self.retries => wait(pause, monitor)?,
                Some(_) if attempt > 0 => {
                    return Err(self.failure(format!("{cause} (tried {} times)", attempt + 1)));
                }
                _ => return Err(self.failure(cause)),
            }
            attempt += 1;
        }
    }

    fn attempt(
        &self,
        client: &Client,
        url: &Url,
        query: &str,
        backoff: Duration,
    ) -> Result<Response, Setback> {
        let fatal = |cause| Setback { cause, pause: None };
        let request = client
            .post(url.clone())
            .header(ACCEPT, RESULTS)
            .timeout(self.timeout)
            .form(&[("query", query)]);
        let request = match &self.credentials {
            Some((Some(user), password)) => request.basic_auth(user, Some(password)),
            Some((None, token)) => request.bearer_auth(token),
            None => request,
        };
        let response = request.send().map_err(|error| match error.is_timeout() {
            true => fatal(self.timed_out()),
            false => Setback {
                cause: format!("cannot reach the store: {}", causes(&error.without_url())),
                pause: Some(backoff),
            },
        })?;
        let header = |name: &str| {
            Some(String::from_utf8_lossy(response.headers().get(name)?.as_bytes()).into_owned())
        };
        let status = response.status();
        if status != StatusCode::OK {
            let is_passing = matches!(status.as_u16(), 429 | 502..=504);
            let pause = is_passing.then(|| {
                header(RETRY_AFTER.as_str()).and_then(|text| retry_after(&text)).unwrap_or(backoff)
            });
            let detail = header(LOCATION.as_str())
                .map_or_else(|| excerpt(response), |target| format!("use {target}"));
            let separator = if detail.is_empty() { "" } else { ": " };
            return Err(Setback {
                cause: format!("the store answered {status}{separator}{detail}"),
                pause,
            });
        }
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
                Err(fatal(format!("the answer is {other}, not {RESULTS}")))
            }
            _ => Ok(response),
        }
    }

    pub(super) fn timed_out(&self) -> String {
        format!("the store timed out: no whole answer within {} s", self.timeout.as_secs_f64())
    }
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

fn excerpt(response: Response) -> String {
    let mut start = Vec::new();
    let _ = response.take(300).read_to_end(&mut start);
    String::from_utf8_lossy(&start).split_whitespace().collect::<Vec<_>>().join(" ")
}
