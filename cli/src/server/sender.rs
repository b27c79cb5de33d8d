//! Taking bytes from a job's thread to the client, no faster than that reads them.

use super::problem::Outcome;
use axum::body::{Body, Bytes};
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, timeout_at};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;

/// A response up to this size goes out whole, and a longer one in such pieces.
const PIECE_BYTES: usize = 64 * 1024;
/// Ends a cut response. No RDF syntax, nor JSON, can go on like this, wherever the cut fell.
const CUT_MARK: &[u8] = b"\n\0 error: the response was cut short\n";
/// What is not yet sent when the connection breaks is lost.
const TIME_FOR_MARK: Duration = Duration::from_millis(20);

pub struct Sender {
    head: Option<oneshot::Sender<Outcome>>,
    pub headers: HeaderMap,
    piece: Vec<u8>,
    /// The pieces, and whether they were all.
    stream: Option<(mpsc::Sender<io::Result<Bytes>>, Arc<AtomicBool>)>,
    deadline: Instant,
    runtime: Handle,
}

impl Sender {
    /// The response arrives once it is whole, or once its first piece is full.
    pub fn new(deadline: Instant) -> (Self, oneshot::Receiver<Outcome>) {
        let (head, response) = oneshot::channel();
        let sender = Self {
            head: Some(head),
            headers: HeaderMap::new(),
            piece: Vec::new(),
            stream: None,
            deadline,
            runtime: Handle::current(),
        };
        (sender, response)
    }

    fn send_head(&mut self, body: Outcome<Body>) {
        if let Some(head) = self.head.take() {
            _ = head
                .send(body.map(|body| (std::mem::take(&mut self.headers), body).into_response()));
        }
    }

    fn send_piece(&mut self) -> io::Result<()> {
        let (pieces, is_whole) = self.stream.take().unwrap_or_else(|| self.begin_stream());
        let piece = Bytes::from(std::mem::take(&mut self.piece));
        let sent = self
            .runtime
            .block_on(async { timeout_at(self.deadline, pieces.send(Ok(piece))).await });
        self.stream = Some((pieces, is_whole));
        match sent {
            Ok(Ok(())) if Instant::now() < self.deadline => Ok(()),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// A stream that ends early breaks the connection, so that no client takes it for whole. The
    /// mark is for a client whose proxy hides the break.
    fn begin_stream(&mut self) -> (mpsc::Sender<io::Result<Bytes>>, Arc<AtomicBool>) {
        let (pieces, received) = mpsc::channel(4);
        let is_whole = Arc::new(AtomicBool::new(false));
        let _for_timer = self.runtime.enter();
        let flag = is_whole.clone();
        let end =
            tokio_stream::iter([Ok(CUT_MARK.into()), Err(io::ErrorKind::UnexpectedEof.into())])
                .filter(move |_| !flag.load(SeqCst))
                .throttle(TIME_FOR_MARK);
        self.send_head(Ok(Body::from_stream(ReceiverStream::new(received).chain(end))));
        (pieces, is_whole)
    }

    pub fn finish(mut self, outcome: Outcome<()>) {
        match self.stream.clone() {
            Some((_, is_whole)) => {
                is_whole.store(outcome.is_ok() && self.send_piece().is_ok(), SeqCst)
            }
            None => {
                let body = std::mem::take(&mut self.piece);
                self.send_head(outcome.map(|()| body.into()));
            }
        }
    }
}

impl Write for Sender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.piece.len() >= PIECE_BYTES {
            self.send_piece()?;
        }
        let taken = bytes.len().min(PIECE_BYTES);
        self.piece.extend(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
