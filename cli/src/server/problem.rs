//! Errors as RFC 9457 has them.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;
use shapefrag_fragments::{Error, ErrorKind, Location};
use std::time::Duration;

#[derive(Debug, Clone)]
pub struct Problem {
    status: StatusCode,
    detail: String,
    location: Option<Box<Location>>,
    excerpt: Option<Box<str>>,
    /// Which document of a form is at fault.
    file: Option<Box<str>>,
}

pub type Outcome<T = Response> = Result<T, Problem>;

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), location: None, excerpt: None, file: None }
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn internal() -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed on this request")
    }

    pub fn late(timeout: Duration) -> Self {
        let detail = format!("the request passed the time limit of {} s", timeout.as_secs_f64());
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
    }

    pub fn in_file(self, name: Option<&str>) -> Self {
        Self { file: name.map(Box::from), ..self }
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Io | ErrorKind::Syntax | ErrorKind::Shapes => StatusCode::BAD_REQUEST,
            ErrorKind::Cancelled => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        let (location, excerpt) =
            (error.location().cloned().map(Box::new), error.excerpt().map(Box::from));
        Self { location, excerpt, ..Self::new(status, error.message()) }
    }
}

/// For what the server shares with the command line.
impl From<anyhow::Error> for Problem {
    fn from(error: anyhow::Error) -> Self {
        let cause = error.downcast_ref::<Error>();
        cause.map_or_else(|| Self::bad_request(error.to_string()), |cause| cause.clone().into())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut body = json!({
            "type": "about:blank", "title": self.status.canonical_reason(), "status": self.status.as_u16(), "detail": self.detail,
        });
        for (name, place) in [("line", Location::line as fn(_) -> _), ("column", Location::column)]
        {
            if let Some(number) = self.location.as_deref().and_then(place) {
                body[name] = number.into();
            }
        }
        for (name, text) in [("excerpt", self.excerpt), ("file", self.file)] {
            text.into_iter().for_each(|text| body[name] = (*text).into());
        }
        let kind = [(header::CONTENT_TYPE, "application/problem+json")];
        let mut response = (self.status, kind, format!("{body}\n")).into_response();
        if self.status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1));
        }
        response
    }
}
