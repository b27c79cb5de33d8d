use super::{Ask, Server};
use crate::mock::{Mock, response};
use crate::support::{Folder, NAMED, PREFIXES};
use std::io::{Read, Write};
use std::net::TcpStream;

/// On [`chain`], this compares every node with all that follow it, which takes minutes.
const SLOW: &str =
    ":S sh:targetSubjectsOf :next ; sh:path [ sh:oneOrMorePath :next ] ; sh:disjoint :other .";

fn chain() -> String {
    (0..150_000).map(|n| format!(":n{n} :next :n{} ; :other :x .\n", n + 1)).collect()
}

/// Sends a request, and leaves the response unread.
pub fn begin(server: &Server, request: &str) -> TcpStream {
    let mut connection = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    connection.write_all(request.as_bytes()).unwrap();
    connection
}

fn post_head(route: &str, length: usize) -> String {
    format!(
        "POST {route} HTTP/1.1\r\nhost: test\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n"
    )
}

fn rest(mut connection: TcpStream) -> String {
    let mut bytes = Vec::new();
    let _ = connection.read_to_end(&mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}

#[test]
fn the_default_address_is_loopback() {
    Folder::with("", "").run("serve --help").prints("[default: 127.0.0.1:8080]");
}

#[test]
fn posted_documents_reach_no_file_and_no_host() {
    let mock = Mock::start(|_, _| response("200 OK", "", "{}"));
    // What the operator allows for the served files does not pass on to clients.
    let server = Server::start(NAMED, ":a a :Person .", "--allow-network --allow-sparql");
    server
        .folder
        .write("context.jsonld", r#"{"@context": {"p": "urn:p"}}"#)
        .write("note.txt", "private");
    let file = |name: &str| format!("file://{}", server.folder.path(name).display());

    for import in [mock.url.clone(), file("shapes.ttl")] {
        let reply = server
            .post_turtle("/shacl", &format!(":o owl:imports <{import}> ."))
            .reply_as("application/json");
        assert_eq!(reply.json()["focusNodes"], 0);
        assert!(reply.header("shapefrag-warning").contains("import"));
    }
    for context in [mock.url.clone(), file("context.jsonld"), "context.jsonld".to_owned()] {
        server
            .post("/validate", format!(r#"{{"@context": "{context}", "p": 1}}"#))
            .reply()
            .problem(422, "context");
    }
    for entity in [mock.url.clone(), file("note.txt")] {
        let xml = format!(
            r#"<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e SYSTEM "{entity}">]><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description><rdf:value>&e;</rdf:value></rdf:Description></rdf:RDF>"#
        );
        server.post("/validate", xml).reply().problem(400, "entit");
    }
    let service = format!(
        ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this {{ SERVICE <{}> {{ ?s ?p ?o }} }}' ] .",
        mock.url
    );
    server.post_turtle("/shacl", &service).reply().problem(400, "SERVICE");
    assert_eq!(mock.requests(), [""; 0]);
}

#[test]
fn posted_sparql_runs_only_if_allowed() {
    let select = "sh:select 'SELECT ?this { ?this ?p ?o }'";
    let [closed, open] =
        ["", "--allow-sparql"].map(|options| Server::start(NAMED, ":a :p 1 .", options));
    for shapes in [
        format!(":S sh:targetNode :a ; sh:sparql [ {select} ] ."),
        format!(":S sh:target [ a sh:SPARQLTarget ; {select} ] ; sh:class :C ."),
    ] {
        closed.post_turtle("/shacl", &shapes).reply().problem(403, "--allow-sparql");
        closed.post_turtle("/fragment", &shapes).reply().problem(403, "--allow-sparql");
        assert_eq!(
            open.post_turtle("/shacl", &shapes).reply_as("application/json").json()["conforms"],
            false
        );
    }
}

#[test]
fn a_body_is_limited_however_it_grows() {
    let server = Server::start(NAMED, ":a :p 1 .", "--max-body 10000");
    let long = format!("{PREFIXES}:a :p '{}' .", "x".repeat(3_000_000));
    server.post("/validate", &*long).reply().problem(413, "10000 bytes");
    let chunked = reqwest::blocking::Body::new(std::io::Cursor::new(long.clone()));
    server.post("/validate", "").body(chunked).reply().problem(413, "10000 bytes");

    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packed.write_all(long.as_bytes()).unwrap();
    server.post("/validate", packed.finish().unwrap()).reply().problem(413, "decompressed");
    let names: Vec<_> = (0..500).map(|n| format!("x:{n}")).collect();
    let expanding = format!("@prefix x: <urn:{}> . :a :p {} .", "x".repeat(4_000), names.join(","));
    server.post_turtle("/validate", &expanding).reply().problem(413, "terms");
}

#[test]
fn work_stops_at_the_time_limit() {
    let server = Server::start(NAMED, &chain(), "--timeout 0.3");
    for route in ["/shacl", "/fragment"] {
        server.post_turtle(route, SLOW).reply().problem(503, "time limit of 0.3 s");
        server.await_jobs(0);
    }
    assert!(rest(begin(&server, &post_head("/validate", 100))).contains("503"));
}

#[test]
fn a_response_that_runs_out_of_time_does_not_look_whole() {
    let long = format!(
        ":a :p {} .",
        (0..3_000).map(|n| format!("'{n}{}'", "x".repeat(10_000))).collect::<Vec<_>>().join(",")
    );
    let server = Server::start(NAMED, &long, "--timeout 3");
    let unread = server.get("/fragment", &[("request", "some(:p)")]).send().unwrap();
    assert_eq!(unread.status(), 200);
    server.await_jobs(0);
    assert!(unread.bytes().is_err());
}

#[test]
fn a_full_server_says_so_until_a_client_hangs_up() {
    let server = Server::start(NAMED, &chain(), "--max-jobs 1 --timeout 600");
    let body = format!("{PREFIXES}{SLOW}");
    let slow = begin(&server, &(post_head("/shacl", body.len()) + &body));
    server.await_jobs(1);
    let refusal = server.post_turtle("/shacl", NAMED).reply();
    refusal.problem(503, "busy");
    assert_eq!(refusal.header("retry-after"), "1");
    assert!(
        server
            .get("/fragment", &[("request", "some(:next)"), ("focus", ":n7")])
            .reply()
            .text()
            .contains(":n8")
    );
    drop(slow);
    server.await_jobs(0);
}

#[cfg(unix)]
#[test]
fn a_signal_lets_open_requests_finish() {
    let mut server = Server::start(NAMED, ":a :p 1 .", "");
    let body = format!("{PREFIXES}:a a :Person .");
    let mut open = begin(&server, &post_head("/validate", body.len()));
    server.await_jobs(1);
    server.folder.script(&format!("kill -TERM {}", server.process.id())).exits(0);
    while TcpStream::connect(server.url.trim_start_matches("http://")).is_ok() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    open.write_all(body.as_bytes()).unwrap();
    assert!(rest(open).contains("sh:conforms false"));
    assert!(server.process.wait().unwrap().success());
}
