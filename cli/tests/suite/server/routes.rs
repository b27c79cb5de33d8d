use super::{Ask, Server};
use crate::support::{Folder, NAMED};
use shapefrag_fragments::{Graph, Loader, Source, Syntax};
use std::io::Read;

const DATA: &str = ":a a :Person ; :name 'A' ; :age 1 . :b a :Person ; :knows :a . :c :name 'C' .";
const NTRIPLES: &str = "application/n-triples";
const JSON: &str = "application/json";

fn people(count: usize) -> String {
    (0..count).map(|n| format!(":p{n} a :Person ; :name 'N{n}' .\n")).collect()
}

#[test]
fn fragments_are_those_of_the_command() {
    let server = Server::start(NAMED, DATA, "");
    let command = |options: &str| {
        server.folder.run(&format!("fragment data.ttl -s shapes.ttl -f nt {options}")).stdout
    };
    for (query, options, triples) in [
        (&[][..], "", 2),
        (&[("request", "some(:knows, :Named)")], "-r 'some(:knows, :Named)'", 2),
        (
            &[("pattern", "?s :name ?o"), ("pattern", "?s :age ?o")],
            "--pattern '?s :name ?o' --pattern '?s :age ?o'",
            3,
        ),
        (&[("shape", ":Named"), ("focus", "http://example.org/c")], "--shape :Named --focus :c", 1),
        (
            &[("shape", "<http://example.org/Named>"), ("focus", ":b")],
            "--shape :Named --focus :b",
            0,
        ),
        (&[("focus", ":a")], "--focus :a", 2),
    ] {
        let reply = server.get("/fragment", query).reply_as(NTRIPLES);
        assert_eq!(
            (reply.text(), reply.text().lines().count()),
            (&*command(options), triples),
            "{query:?}"
        );
    }
    assert_eq!(server.post_turtle("/fragment", NAMED).reply_as(NTRIPLES).text(), command(""));
}

#[test]
fn reports_come_with_200_whatever_the_verdict() {
    let server = Server::start(NAMED, DATA, "");
    let of_served = server.post_turtle("/shacl?graph=default", NAMED).reply_as(JSON).json();
    assert_eq!(of_served["results"][0]["focusNode"], "http://example.org/b");
    assert_eq!(server.post_turtle("/shacl?default", NAMED).reply_as(JSON).json(), of_served);
    server.post_turtle("/shacl?default&graph=urn:other", NAMED).reply().problem(404, "one graph");
    assert!(server.post_turtle("/shacl", NAMED).reply().text().contains("sh:conforms false"));
    assert_eq!(
        server.post_turtle("/shacl?target=http://example.org/a", NAMED).reply_as(JSON).json()["conforms"],
        true
    );
    server.post_turtle("/shacl?graph=urn:other", NAMED).reply().problem(404, "one graph");

    // The served graph plays no part in a posted one.
    assert_eq!(
        server.post_turtle("/validate", ":a a :Person .").reply_as(JSON).json()["conforms"],
        false
    );
    assert_eq!(
        server.post_turtle("/validate", ":b a :Person ; :name 'B' .").reply_as(JSON).json()["conforms"],
        true
    );
    assert!(
        server
            .post_turtle("/validate", "\n<x> a :Person .")
            .reply_as("text/plain")
            .text()
            .contains("body:3")
    );
}

#[test]
fn without_shapes_nothing_passes() {
    let server = Server::in_folder(Folder::with("", DATA), "data.ttl");
    server.post_turtle("/validate", DATA).reply().problem(400, "no shapes");
    server.get("/fragment", &[]).reply().problem(400, "no shapes");
    assert_eq!(
        server
            .get("/fragment", &[("request", "some(:name)")])
            .reply_as(NTRIPLES)
            .text()
            .lines()
            .count(),
        2
    );
    let reply = server.post_turtle("/shacl", ":S sh:targetClass :Nobody ; sh:minCuont 1 .").reply();
    assert!(reply.header("shapefrag-warning").contains("did you mean"), "{:?}", reply.headers);
}

#[test]
fn what_is_not_evaluated_is_told_to_the_client() {
    let with_rule = format!("{NAMED} :Named sh:rule [] .");
    let reply = Server::start(&with_rule, DATA, "").post_turtle("/validate", DATA).reply();
    assert!(
        reply.header("shapefrag-warning").starts_with("SHACL rules are not evaluated (sh:rule)")
    );
    Server::start(NAMED, DATA, "--strict")
        .post_turtle("/shacl", &with_rule)
        .reply()
        .problem(422, "rules");
}

#[test]
fn every_syntax_goes_out_and_comes_in() {
    let server = Server::start(NAMED, DATA, "");
    for syntax in [
        Syntax::Turtle,
        Syntax::NTriples,
        Syntax::NQuads,
        Syntax::TriG,
        Syntax::RdfXml,
        Syntax::JsonLd,
    ] {
        let reply = server.get("/fragment", &[]).reply_as(syntax.media_type());
        assert!(reply.header("content-type").starts_with(syntax.media_type()));
        assert_eq!(
            Loader::new()
                .load([Source::bytes("reply", reply.text()).with_syntax(syntax)])
                .unwrap()
                .len(),
            2
        );
        for content_type in [syntax.media_type(), "application/x-www-form-urlencoded"] {
            let report = server
                .post("/validate", reply.text())
                .header("content-type", content_type)
                .reply_as(JSON)
                .json();
            assert_eq!(report["focusNodes"], 1);
        }
    }
}

#[test]
fn accept_is_weighed() {
    let server = Server::start(NAMED, DATA, "");
    for (accept, expected) in [
        ("*/*", "text/turtle"),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", "text/turtle"),
        ("text/turtle;q=0.5, Application/LD+JSON", "application/ld+json"),
        ("text/turtle; q=0, */*", NTRIPLES),
        ("application/trig, */*", "application/trig"),
        ("application/*", NTRIPLES),
    ] {
        assert!(
            server
                .get("/fragment", &[])
                .reply_as(accept)
                .header("content-type")
                .starts_with(expected),
            "{accept}"
        );
    }
    assert_eq!(
        server.get("/fragment", &[("format", "nt")]).reply_as("text/turtle").header("content-type"),
        NTRIPLES
    );
    server.get("/fragment", &[]).reply_as("image/png").problem(406, "text/turtle");
}

#[test]
fn long_responses_are_streamed_and_compressed() {
    let server = Server::start(NAMED, &people(20_000), "");
    let plain = server.get("/fragment", &[]).reply();
    assert_eq!(plain.header("transfer-encoding"), "chunked");
    assert_eq!(Graph::from_text(plain.text()).unwrap().len(), 40_000);
    let packed = server.get("/fragment", &[]).header("accept-encoding", "gzip").reply();
    assert_eq!(packed.header("content-encoding"), "gzip");
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(&packed.bytes[..]).read_to_string(&mut unpacked).unwrap();
    assert!(unpacked == plain.text());
}

#[test]
fn a_tag_stands_for_one_answer() {
    let server = Server::start(NAMED, DATA, "");
    for route in ["/fragment", "/tpf", "/", "/openapi.json"] {
        let tag = server.get(route, &[]).reply().header("etag").to_owned();
        let again =
            server.get(route, &[]).header("if-none-match", format!("\"other\", {tag}")).reply();
        assert_eq!((again.status, again.header("etag"), again.bytes.len()), (304, &*tag, 0));
        let packed = server.get(route, &[]).header("accept-encoding", "gzip").reply();
        for reply in [&again, &packed] {
            let vary: Vec<_> = reply.headers.get_all("vary").iter().collect();
            assert_eq!(vary, ["accept, accept-encoding"]);
        }
        assert_eq!(
            server.get(route, &[]).header("if-none-match", &tag).reply_as(NTRIPLES).status,
            200
        );
        assert_eq!(
            server.get(route, &[("format", "ttl")]).header("if-none-match", &tag).reply().status,
            200
        );
    }
    let tag_of = |server: &Server| {
        server.get("/fragment", &[]).header("host", "same").reply().header("etag").to_owned()
    };
    assert_ne!(tag_of(&server), tag_of(&Server::start(NAMED, ":x a :Person .", "")));
}

#[test]
fn cors_is_off_unless_asked_for() {
    let allowed = |options: &str, origin: &str| {
        let reply = Server::start(NAMED, DATA, options)
            .get("/fragment", &[])
            .header("origin", origin)
            .reply();
        reply.header("access-control-allow-origin").to_owned()
    };
    assert_eq!(allowed("", "https://a.example"), "");
    assert_eq!(allowed("--cors", "https://a.example"), "*");
    assert_eq!(allowed("--cors https://a.example", "https://a.example"), "https://a.example");
    assert_eq!(allowed("--cors https://a.example", "https://b.example"), "");
}

#[test]
fn problems_name_the_cause_and_the_place() {
    let server = Server::start(NAMED, DATA, "");
    let syntax = server.post_turtle("/shacl", ":a :b ; .").reply().problem(400, "");
    assert_eq!((&syntax["line"], &syntax["column"]), (&2.into(), &7.into()));
    let ill_formed = server
        .post_turtle("/fragment", ":S sh:targetNode :a ;\n sh:path :p ; sh:minCount 'x' .")
        .reply()
        .problem(400, "minCount");
    assert_eq!(ill_formed["line"], 3);
    assert_eq!(
        server.get("/fragment", &[("request", "some(:p, oops:x)")]).reply().problem(400, "oops")["column"],
        10
    );
    server.get("/fragment", &[("shape", ":Nameless")]).reply().problem(400, "Nameless");
    server.get("/fragment", &[("fokus", ":a")]).reply().problem(400, "did you mean focus?");
    server
        .post_turtle("/shacl", ":S sh:targetNode :a ; sh:not :S .")
        .reply()
        .problem(422, "negation");
    server.post("/validate", "").reply().problem(400, "empty");
    server
        .post("/validate", "x")
        .header("content-type", "image/png")
        .reply()
        .problem(415, "image/png");
    server.get("/shacl", &[]).reply().problem(405, "GET");
    server.get("/data.ttl", &[]).reply().problem(404, "route");
}

#[test]
fn the_description_lists_routes_that_answer() {
    let server = Server::start(NAMED, DATA, "");
    let description = server.get("/openapi.json", &[]).reply().json();
    let paths = description["paths"].as_object().unwrap();
    assert_eq!(paths.len(), 9);
    for (route, methods) in paths {
        for method in methods.as_object().unwrap().keys() {
            let request = if method == "get" {
                server.get(route, &[])
            } else {
                server.post_turtle(route, NAMED)
            };
            assert_eq!(request.reply().status, 200, "{method} {route}");
        }
    }
}

#[test]
fn the_page_starts_with_a_shape_that_fits_the_data() {
    let server = Server::start(NAMED, DATA, "");
    let page = server.get("/", &[]).reply();
    let (_, rest) = page.text().split_once("aria-label=\"Shapes\">").unwrap();
    let example = rest.split_once("</textarea>").unwrap().0.replace("&lt;", "<");
    assert_eq!(server.post("/fragment", example).reply_as(NTRIPLES).text().lines().count(), 2);
}

#[test]
fn the_served_graph_is_inferred_at_the_start_and_posted_data_gets_the_rules() {
    let shapes = format!(
        "{} :T sh:targetNode :a ; sh:path :above ; sh:hasValue :c .",
        crate::rules::ANCESTORS
    );
    let server = Server::start(&shapes, ":a :parent :b . :b :parent :c .", "--rules");
    assert_eq!(server.get("/health", &[]).reply().json()["triples"], 5);
    let conforms = |route: &str, body: &str| {
        server.post_turtle(&format!("{route}?format=json"), body).reply().json()["conforms"].clone()
    };
    assert_eq!(conforms("/validate", ":a :parent :x . :x :parent :c ."), true);
    assert_eq!(conforms("/validate", ":a :parent :x ."), false);
    assert_eq!(conforms("/shacl", ":T sh:targetNode :a ; sh:path :above ; sh:minCount 2 ."), true);
    let asking = format!("[] sh:entailment sh:Rules . {shapes}");
    assert_eq!(server.post_turtle("/shacl", &asking).reply().status, 403);
}
