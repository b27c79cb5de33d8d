//! ETags. The graph never changes, so a request determines its answer, and a 304 takes no work.

use super::Shared;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::hash::BuildHasher;

pub async fn tag(State(served): Shared, request: Request, next: Next) -> Response {
    if !matches!(*request.method(), Method::GET | Method::HEAD) {
        return next.run(request).await;
    }
    let headers = request.headers();
    let accepted: Vec<_> = headers.get_all(header::ACCEPT).iter().collect();
    let hash = served.tag_hasher.hash_one((request.uri(), headers.get(header::HOST), accepted));
    let opaque = format!("\"{hash:016x}\"");
    let known: Vec<_> = headers
        .get_all(header::IF_NONE_MATCH)
        .iter()
        .filter_map(|tags| tags.to_str().ok())
        .collect();
    let (is_known, knows_any) =
        (known.iter().any(|tags| tags.contains(&opaque)), known.contains(&"*"));

    let not_modified = || StatusCode::NOT_MODIFIED.into_response();
    let mut response = match is_known {
        true => not_modified(),
        false => match next.run(request).await {
            failure if failure.status() != StatusCode::OK => return failure,
            _ if knows_any => not_modified(),
            response => response,
        },
    };
    // Weak, because the same tag stands for the compressed response.
    let tag = HeaderValue::from_str(&format!("W/{opaque}")).ok();
    response.headers_mut().extend(tag.map(|tag| (header::ETAG, tag)));
    // A cache takes the headers of a 304 for those of its copy, which may be compressed.
    response
        .headers_mut()
        .insert(header::VARY, HeaderValue::from_static("accept, accept-encoding"));
    response
}
