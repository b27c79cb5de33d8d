//! Stores that misbehave, and one that does not.

use crate::mock::{Mock, response};
use crate::support::*;
use std::time::{Duration, Instant};

const JSON: &str = "content-type: application/sparql-results+json\r\n";
const TRIPLE_ROW: &str = r#"{"part":{"type":"literal","value":"1"},"s":{"type":"bnode","value":"nodeID://b1"},
    "p":{"type":"uri","value":"urn:p"},"o":{"type":"typed-literal","datatype":"urn:T","value":"x"}}"#;
const LAST_ROW: &str = r#"{"part":{"type":"literal","value":"4"}}"#;

fn rows(rows: &[&str]) -> String {
    format!(r#"{{"head":{{"vars":[]}},"results":{{"bindings":[{}]}}}}"#, rows.join(","))
}

fn whole() -> String {
    rows(&[TRIPLE_ROW, LAST_ROW])
}

#[track_caller]
fn assert_fails(url: &str, options: &str, cause: &str) {
    let folder = Folder::with(NAMED, "");
    folder.write("out.nt", "earlier");
    for command in ["validate --why why.nt", "fragment"] {
        folder
            .run(&format!("{command} --endpoint {url} -s shapes.ttl -o out.nt {options}"))
            .fails_with(cause);
        assert_eq!((folder.read("out.nt").as_str(), folder.names().len()), ("earlier", 3));
    }
}

#[test]
fn an_error_or_half_an_answer_leaves_no_file() {
    let complete = response("200 OK", JSON, &whole());
    for (answer, cause) in [
        (
            response("500 Internal Server Error", "", "out of\n memory"),
            "the store answered 500 Internal Server Error: out of memory",
        ),
        (response("301 Moved Permanently", "location: /sparql\r\n", ""), "use /sparql"),
        (response("200 OK", "content-type: text/html\r\n", "<p>Log in"), "the answer is text/html"),
        (complete[..complete.len() - 20].to_owned(), "the answer broke off"),
        (response("200 OK", JSON, &whole()[..150]), "the answer broke off"),
        (response("200 OK", JSON, &format!("{} Exception", whole())), "not SPARQL results"),
        (response("200 OK", JSON, &rows(&[TRIPLE_ROW])), "cut its answer short"),
        (response("200 OK", JSON, &rows(&[])), "cut its answer short"),
        (response("200 OK", "X-SPARQL-MaxRows: 10000\r\n", &whole()), "its limit of 10000 rows"),
        (
            response(
                "200 OK",
                "X-SQL-State: S1TAT\r\nX-SQL-Message: Returning incomplete results\r\n",
                &whole(),
            ),
            "incomplete results",
        ),
    ] {
        assert_fails(&Mock::start(move |_, _| answer.clone()).url, "", cause);
    }
}

#[test]
fn a_store_that_departs_from_sparql_must_be_trusted() {
    let last = r#"{"part":{"type":"literal","value":"4"},"end":{"type":"literal","value":"2"}}"#;
    let store = Mock::start(move |_, _| response("200 OK", JSON, &rows(&[TRIPLE_ROW, last])));
    assert_fails(&store.url, "", "--trust-store");
    for command in ["validate", "fragment"] {
        let arguments = format!("{command} --endpoint {} -s shapes.ttl --trust-store", store.url);
        Folder::with(NAMED, "").run(&arguments).exits(0).says("warning: the store departs");
    }
}

#[test]
fn a_store_that_is_down_or_slow_is_given_up_on() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    assert_fails(
        &format!("http://user:secret@{closed}/q"),
        "--retries 1",
        &format!("error: http://{closed}/q: cannot reach the store"),
    );
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    assert_fails(&format!("http://{}", silent.local_addr().unwrap()), "--timeout 0.3", "timed out");
    let busy = Mock::start(|_, _| response("503 Service Unavailable", "retry-after: 0\r\n", ""));
    assert_fails(&busy.url, "--retries 2", "(tried 3 times)");
    assert_eq!(busy.requests().len(), 6);
    assert_fails(
        &Mock::start(|_, _| response("429 Too Many Requests", "retry-after: 3600\r\n", "")).url,
        "",
        "asks to wait 3600 s",
    );
}

#[test]
fn retry_after_is_honoured_and_credentials_are_sent() {
    let store = Mock::start(|number, _| match number {
        0 => response("429 Too Many Requests", "retry-after: 1\r\n", ""),
        _ => response("200 OK", JSON, &whole()),
    });
    let (folder, start) = (Folder::with(NAMED, ""), Instant::now());
    let command = format!("shapefrag fragment --endpoint {} -s shapes.ttl -f nt", store.url);
    assert_eq!(
        folder.script(&format!("SHAPEFRAG_TOKEN=abc {command}")).exits(0).stdout,
        "_:anon1 <urn:p> \"x\"^^<urn:T> .\n"
    );
    assert!(start.elapsed() >= Duration::from_secs(1));
    folder.script(&format!("SHAPEFRAG_USER=ada SHAPEFRAG_PASSWORD=pw {command}")).exits(0);
    assert!(
        store.requests()[1].contains("authorization: Bearer abc")
            && store.requests()[2].contains("authorization: Basic YWRhOnB3")
    );
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn oxigraph_gives_the_answers_of_a_file() {
    let server = setting("SHAPEFRAG_OXIGRAPH");
    let folder =
        Folder::with(NAMED, ":a a :Person ; :name 'A' . :b a :Person ; :name 2 . :c a :Person .");
    let upload = reqwest::blocking::Client::builder()
        .no_proxy()
        .build()
        .unwrap()
        .put(format!("{server}/store?graph=urn:test:command"));
    upload
        .header("content-type", "text/turtle")
        .body(folder.read("data.ttl"))
        .send()
        .unwrap()
        .error_for_status()
        .unwrap();
    for job in [
        "validate -f json",
        "fragment -f nt",
        "fragment --pattern '?s :name ?o' -f nt",
        "fragment --nodes",
        "validate --focus :b -f nt",
    ] {
        let local = folder.run(&format!("{job} data.ttl -s shapes.ttl"));
        let remote = folder
            .run(&format!("{job} --endpoint {server}/query --graph urn:test:command -s shapes.ttl"))
            .has_no_warning();
        assert_eq!(
            (remote.status, remote.sorted_lines()),
            (local.status, local.sorted_lines()),
            "{job}"
        );
    }
    folder
        .run(&format!("validate --endpoint {server}/query --graph urn:test:none -s shapes.ttl"))
        .says("no focus nodes were checked");
}
