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
fn the_self_test_names_each_departure() {
    let integer = |value, datatype| {
        format!(
            r#"{{"type":"literal","value":"{value}","datatype":"http://www.w3.org/2001/XMLSchema#{datatype}"}}"#
        )
    };
    for (end, datatype, cause) in [
        (3, "integer", "outer variables in EXISTS"),
        (5, "integer", "the datatype of integers"),
        (9, "integer", "`$` in patterns"),
        (1, "int", "the datatype of integers"),
        (3, "int", "outer variables in EXISTS and the datatype of integers"),
    ] {
        let last =
            format!(r#"{{"part":{},"end":{}}}"#, integer(4, datatype), integer(end, datatype));
        let store = Mock::start(move |_, _| response("200 OK", JSON, &rows(&[&last])));
        assert_fails(&store.url, "", cause);
    }
}

#[test]
fn an_error_that_follows_a_200_is_shown() {
    let long_query = "SELECT * { ?s ?p \"o\" }\n".repeat(20_000);
    for (error, shown) in [
        (
            "\n##  Query cancelled due to timeout during execution   ##\n##  ****  Incomplete results  ****  ##\n".to_owned(),
            "Query cancelled due to timeout",
        ),
        (
            "\n !!!!>># An error has occurred while exporting the query result. The error message was:\nOperation timed out.".to_owned(),
            "results: Operation timed out.",
        ),
        (
            format!("SPARQL-QUERY: queryStr={long_query}\njava.util.concurrent.TimeoutException\n\tat java.Task.get"),
            "results: java.util.concurrent.TimeoutException",
        ),
        (
            format!("Virtuoso S1T00 Error SR171: Transaction timed out\n\nSPARQL query:\n{long_query}"),
            "Virtuoso S1T00 Error SR171: Transaction timed out",
        ),
        ("the disk is full, sorry".to_owned(), "the disk is full, sorry"),
        ("{\n\"exception\": \"Out of memory\", \"status\": \"ERROR\"}".to_owned(), "Out of memory"),
    ] {
        let [in_text, after_row] = ["b1", r#",{"part""#].map(|text| whole().find(text).unwrap());
        for cut in [0, in_text, after_row, after_row + 1, whole().len() - 2, whole().len()] {
            let body = format!("{}{error}", &whole()[..cut]);
            let store = Mock::start(move |_, _| response("200 OK", JSON, &body));
            let arguments = format!("validate --endpoint {} -s shapes.ttl", store.url);
            let run = Folder::with(NAMED, "").run(&arguments).fails_with(shown);
            assert!(run.stderr.len() < 700 && !run.stderr.contains("column"), "{}", run.stderr);
        }
    }
    for key in [r#""exception":"Out of memory""#, r#""error":{"message":"Out of memory"}"#] {
        let body = format!("{},{key}}}", whole().strip_suffix('}').unwrap());
        assert_fails(
            &Mock::start(move |_, _| response("200 OK", JSON, &body)).url,
            "",
            "Out of memory",
        );
    }
}

#[test]
fn a_query_that_ran_out_of_time_is_sent_once() {
    for (status, body, shown) in [
        ("503 Service Unavailable", "Query timed out\n", "Query timed out"),
        ("503 Query timed out", "", "Query timed out"),
        ("503 Service Unavailable", "Query evaluation took too long", "took too long"),
        (
            "429 Too Many Requests",
            r#"{"exception": "Operation timed out."}"#,
            "Operation timed out",
        ),
    ] {
        let store = Mock::start(move |_, _| response(status, "", body));
        assert_fails(&store.url, "", shown);
        assert_eq!(store.requests().len(), 2, "one for each command");
    }
}

#[test]
fn a_query_is_posted_directly_unless_the_store_needs_a_form() {
    const DIRECT: &str = "content-type: application/sparql-query";
    let folder = Folder::with(NAMED, "");
    let ask = |store: &Mock| {
        let url = format!("{}/q?default-graph-uri=urn:g", store.url);
        folder.run(&format!("fragment --endpoint '{url}' --graph urn:é -s shapes.ttl --retries 0"))
    };
    let store = Mock::start(|_, _| response("200 OK", JSON, &whole()));
    ask(&store).exits(0);
    let [request] = &store.requests()[..] else { panic!("one request is enough") };
    assert!(
        request.contains(&format!("{DIRECT}; charset=utf-8")) && request.contains("FROM <urn:é>")
    );

    for refusal in [
        response("400 Bad Request", "", "no query"),
        response("405 Method Not Allowed", "", ""),
        response("415 Unsupported Media Type", "", ""),
        response("500 Internal Server Error", "", "Unknown Content-Type"),
        response("501 Not Implemented", "", ""),
        response("200 OK", "content-type: text/html\r\n", "<form>"),
    ] {
        let store = Mock::start(move |_, request| match request.contains(DIRECT) {
            true => refusal.clone(),
            false => response("200 OK", JSON, &whole()),
        });
        ask(&store).exits(0);
        let [direct, form] = &store.requests()[..] else { panic!("two requests are enough") };
        assert!(
            [direct, form].iter().all(|own| own.starts_with("POST /q?default-graph-uri=urn:g "))
        );
        assert!(form.contains("\r\n\r\nquery=") && form.contains("FROM+%3Curn%3A%C3%A9%3E"));
    }

    let store = Mock::start(|number, _| {
        response("400 Bad Request", "", ["Bad query", "Form too large"][number])
    });
    ask(&store).fails_with("Bad query").says("Form too large");
    let store = Mock::start(|_, _| response("401 Unauthorized", "", ""));
    ask(&store).fails_with("401");
    assert_eq!(store.requests().len(), 1);
}

#[test]
fn a_store_that_never_answers_a_direct_query_gets_a_form_and_a_slow_one_does_not() {
    let ask = |store: &Mock| {
        let arguments = format!("fragment --endpoint {} -s shapes.ttl --timeout 60", store.url);
        Folder::with(NAMED, "").run(&arguments).exits(0);
        store.requests().iter().filter(|request| request.contains("SELECT")).count()
    };
    let answer_after = |seconds| {
        std::thread::sleep(Duration::from_secs(seconds));
        response("200 OK", JSON, &whole())
    };
    let deaf = Mock::start(move |_, request| {
        answer_after(if request.contains("query=") { 0 } else { 600 })
    });
    let slow = Mock::start(move |number, _| answer_after(if number == 0 { 7 } else { 0 }));
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(ask(&deaf), 2));
        assert_eq!(ask(&slow), 1);
    });
}

#[test]
fn the_user_agent_can_be_set() {
    let store = Mock::start(|_, _| response("200 OK", JSON, &whole()));
    let command = format!("fragment --endpoint {} -s shapes.ttl", store.url);
    let folder = Folder::with(NAMED, "");
    folder.run(&command).exits(0);
    folder.run(&format!("{command} --user-agent 'bot/1 (ada@example.org)'")).exits(0);
    folder.run(&format!("{command} --user-agent $'two\\nlines'")).fails_with("User-Agent");
    let [default, own] = &store.requests()[..] else { panic!("the bad one is not sent") };
    assert!(default.contains("user-agent: shapefrag/"));
    assert!(own.contains("user-agent: bot/1 (ada@example.org)\r\n") && !own.contains("shapefrag/"));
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

/// Oxigraph is given the faults by changing the query on its way.
#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn the_self_test_finds_the_faults_of_qlever() {
    let changes: [(&[(&str, &str)], &str); 3] = [
        (&[("< ?part", "< ?lost"), ("> ?part", "> ?lost")], "outer variables in EXISTS,"),
        (&[("?inner < ?part", "true"), ("?inner > ?part", "true")], "outer variables in EXISTS,"),
        (
            &[("DATATYPE(?part)", "<http://www.w3.org/2001/XMLSchema#int>")],
            "the datatype of integers,",
        ),
    ];
    for (changes, cause) in changes {
        let store = Mock::start(move |_, request| {
            let query = request.split_once("\r\n\r\n").unwrap().1.to_owned();
            let query = changes.iter().fold(query, |query, (from, to)| query.replace(from, to));
            let client = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
            let post = client.post(format!("{}/query", setting("SHAPEFRAG_OXIGRAPH")));
            let answer = post.header("content-type", "application/sparql-query").body(query).send();
            response("200 OK", JSON, &answer.unwrap().text().unwrap())
        });
        assert_fails(&store.url, "", &format!("departs from SPARQL 1.1 on {cause}"));
    }
}
