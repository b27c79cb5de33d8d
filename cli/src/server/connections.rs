//! Accepting connections, and closing those that are idle or slow.

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use std::pin::pin;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio_io_timeout::TimeoutStream;

/// The bounds on the wait for the whole head of a request, be it the first or a later one.
const SHORTEST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// Serves until `stop`, and then until the open requests are answered. Slow bodies are left to
/// the deadlines of their jobs.
pub async fn serve(
    mut listener: TcpListener,
    router: Router,
    timeout: Duration,
    stop: impl Future<Output = ()>,
) {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(timeout.clamp(SHORTEST_WAIT, LONGEST_WAIT));
    let (open, mut stop) = (GracefulShutdown::new(), pin!(stop));
    loop {
        // This `accept` waits out errors, such as having too many open files.
        let (socket, _) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut stop => break,
        };
        _ = socket.set_nodelay(true);
        let mut socket = TimeoutStream::new(socket);
        socket.set_write_timeout(Some(timeout));
        let service = TowerToHyperService::new(router.clone());
        tokio::spawn(open.watch(http.serve_connection(TokioIo::new(Box::pin(socket)), service)));
    }
    drop(listener);
    open.shutdown().await;
}
