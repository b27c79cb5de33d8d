//! Clients that are idle or slow, and clients without chunks.

use super::guards::begin;
use super::{Ask, Server};
use crate::support::NAMED;
use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(30);
const ALL: &str = "/fragment?request=some(:p)&format=nt";

/// Triples that are short in Turtle, and take over `bytes` each in N-Triples.
pub fn wide(triples: usize, bytes: usize) -> String {
    let values: Vec<_> = (0..triples).map(|number| number.to_string()).collect();
    format!(":{} :p {} .", "x".repeat(bytes), values.join(","))
}

fn until_closed(mut connection: TcpStream) -> String {
    let mut bytes = Vec::new();
    connection.set_read_timeout(Some(PATIENCE)).unwrap();
    if let Err(error) = connection.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the connection stayed open");
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Sends a byte now and then, until the server has closed the connection.
fn trickle(mut connection: TcpStream) {
    let pause = Duration::from_millis(100);
    let is_closed = (0..PATIENCE.div_duration_f32(pause) as u32).any(|_| {
        std::thread::sleep(pause);
        connection.write_all(b"x").is_err()
    });
    assert!(is_closed, "the connection stayed open");
}

#[test]
fn idle_connections_are_closed() {
    let server = Server::start(NAMED, ":a :p 1 .", "--timeout 1");
    let [silent, kept] =
        ["", "GET /health HTTP/1.1\r\nhost: test\r\n\r\n"].map(|request| begin(&server, request));
    assert_eq!(until_closed(silent), "");
    assert!(until_closed(kept).starts_with("HTTP/1.1 200"));
}

#[test]
fn slow_heads_and_bodies_and_readers_are_closed() {
    let server = Server::start(NAMED, &wide(10_000, 2_000), "--timeout 1");
    let with_body = |line| format!("{line} HTTP/1.1\r\nhost: test\r\ncontent-length: 9000\r\n\r\n");
    std::thread::scope(|scope| {
        for request in [
            "GET /health HTTP/1.1\r\nslow: ".to_owned(),
            with_body("POST /validate"),
            with_body("POST /nowhere"),
            with_body("GET /health"),
            format!("GET {ALL} HTTP/1.1\r\nhost: test\r\n\r\n"),
            format!("GET {ALL} HTTP/1.0\r\n\r\n"),
        ] {
            let connection = begin(&server, &request);
            scope.spawn(|| trickle(connection));
        }
    });
    server.await_jobs(0);
}

#[test]
fn a_client_that_may_lack_chunks_gets_the_length() {
    let server = Server::start(NAMED, &wide(200, 2_000), "");
    let streamed = server.get(ALL, &[]).reply();
    assert_eq!(streamed.header("transfer-encoding"), "chunked");
    let old = until_closed(begin(&server, &format!("GET {ALL} HTTP/1.0\r\n\r\n")));
    let (head, body) = old.split_once("\r\n\r\n").unwrap();
    assert!(head.contains(&format!("content-length: {}", body.len())), "{head}");
    assert!(body == streamed.text());
    for (route, sign) in [(ALL, "via"), ("/tpf", "forwarded"), ("/openapi.json", "x-forwarded-for")]
    {
        let reply =
            server.get(route, &[]).header(sign, "x").header("accept-encoding", "gzip").reply();
        assert_eq!(reply.header("content-encoding"), "gzip");
        assert_eq!(reply.header("content-length"), reply.bytes.len().to_string());
    }
}

#[test]
fn a_failure_while_writing_reaches_a_client_without_chunks_as_an_error() {
    let data = format!("{} :z :p <<( :s :p :o )>> .", wide(10_000, 1));
    let server = Server::start(NAMED, &data, "--cors '*'");
    let request = || server.get("/fragment?request=some(:p)&format=jsonld", &[]);
    let reply = request().header("via", "1.0 proxy").header("origin", "http://test").reply();
    reply.problem(406, "JSON-LD does not support");
    assert_eq!((reply.header("etag"), reply.header("access-control-allow-origin")), ("", "*"));

    // A proxy that gives no sign of itself may lose the break, but passes on what came before it.
    let mut bytes = Vec::new();
    assert!(request().send().unwrap().read_to_end(&mut bytes).is_err());
    assert!(bytes.ends_with(b"the response was cut short\n"));
}
