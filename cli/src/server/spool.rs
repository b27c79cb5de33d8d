//! Sending a response only once it is whole, and with its length.
//!
//! HTTP/1.0 has no chunks, so a body without a length ends where the connection does, and a cut
//! looks like the end. nginx speaks it by default, and the client of any proxy may.

use super::jobs::Running;
use super::problem::{Outcome, Problem};
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{Method, StatusCode, Version, header};
use axum::middleware::Next;
use axum::response::Response;
use std::io::{self, Read, Seek, Write};
use tempfile::SpooledTempFile;
use tokio::task::block_in_place;
use tokio_stream::StreamExt;

/// So much stays in memory, and so much is read back at once.
const PIECE_BYTES: usize = 256 * 1024;
const MOST_BYTES: u64 = 2_000_000_000;
const SIGNS_OF_A_PROXY: [&str; 3] = ["via", "forwarded", "x-forwarded-for"];

pub async fn give_length(request: Request, next: Next) -> Outcome {
    let may_lack_chunks = request.version() < Version::HTTP_11
        || SIGNS_OF_A_PROXY.iter().any(|&name| request.headers().contains_key(name));
    let wants_body = request.method() != Method::HEAD;
    let response = next.run(request).await;
    if !(may_lack_chunks && wants_body) || response.body().size_hint().exact().is_some() {
        return Ok(response);
    }
    let (mut head, body) = response.into_parts();
    let job = head.extensions.remove::<Running>();
    let (file, length) = collect(body, job.as_ref()).await?;
    head.headers.insert(header::CONTENT_LENGTH, length.into());
    Ok(Response::from_parts(head, replay(file, job)))
}

async fn collect(body: Body, job: Option<&Running>) -> Outcome<(SpooledTempFile, u64)> {
    let no_room = |cause: io::Error| {
        let detail = format!("the server cannot keep the response in a file: {}", cause.kind());
        Problem::new(StatusCode::INSUFFICIENT_STORAGE, detail)
    };
    let (mut pieces, mut file, mut length) =
        (body.into_data_stream(), SpooledTempFile::new(PIECE_BYTES), 0);
    while let Some(piece) = pieces.next().await {
        let piece = piece.map_err(|_| job.map_or_else(Problem::internal, Running::failure))?;
        length += piece.len() as u64;
        if length > MOST_BYTES {
            let detail = format!(
                "the response passes the limit of {MOST_BYTES} bytes for HTTP/1.0 and proxies"
            );
            return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
        }
        block_in_place(|| file.write_all(&piece)).map_err(no_room)?;
    }
    file.rewind().map_err(no_room)?;
    Ok((file, length))
}

/// The job keeps its place meanwhile, so the limit on jobs also bounds the files.
fn replay(mut file: SpooledTempFile, job: Option<Running>) -> Body {
    let next = move || {
        if job.as_ref().is_some_and(Running::is_late) {
            return Some(Err(io::ErrorKind::TimedOut.into()));
        }
        let mut piece = Vec::with_capacity(PIECE_BYTES);
        match block_in_place(|| (&mut file).take(PIECE_BYTES as u64).read_to_end(&mut piece)) {
            Ok(0) => None,
            read => Some(read.map(|_| Bytes::from(piece))),
        }
    };
    Body::from_stream(tokio_stream::iter(std::iter::from_fn(next)))
}
