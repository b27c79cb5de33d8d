//! What the server's page needs: the report as a page, forms, and the served shapes.

use super::{Ask, Server};
use crate::support::{Folder, NAMED, PREFIXES};
use reqwest::blocking::RequestBuilder;
use shapefrag_fragments::Graph;

fn post_form(server: &Server, route: &str, fields: &[(&str, &str)]) -> RequestBuilder {
    let field = |(name, turtle): &(&str, &str)| {
        format!(
            "--B\r\ncontent-disposition: form-data; name=\"{name}\"; filename=\"my-{name}.ttl\"\r\n\r\n{PREFIXES}{turtle}\r\n"
        )
    };
    let body = fields.iter().map(field).collect::<String>() + "--B--\r\n";
    server.post(route, body).header("content-type", "multipart/form-data; boundary=B")
}

#[test]
fn only_a_client_that_takes_nothing_else_gets_the_page() {
    let server = Server::start(NAMED, ":a a :Person .", "");
    let kind = |query, accept| {
        server.get("/report", query).reply_as(accept).header("content-type").to_owned()
    };
    assert_eq!(kind(&[], "text/html"), "text/html; charset=utf-8");
    assert_eq!(kind(&[("format", "html")], "*/*"), "text/html; charset=utf-8");
    assert_eq!(kind(&[], "text/html, image/gif, */*; q=.2"), "text/turtle; charset=utf-8");
    server.get("/fragment", &[("format", "html")]).reply().problem(406, "text/turtle");
}

#[test]
fn a_form_brings_data_and_shapes() {
    let server = Server::start(NAMED, "", "");
    let (data, shapes) =
        (("data", ":a a :Person ."), ("shapes", ":S sh:targetClass :Person ; sh:class :C ."));
    let text = |fields: &[_]| post_form(&server, "/validate", fields).reply_as("text/plain");
    assert!(text(&[data]).text().contains("my-data.ttl:2: :a :name"));
    assert!(text(&[shapes, data]).text().contains("an instance of :C"));
    text(&[shapes]).problem(400, "no field `data`");
    text(&[data, data]).problem(400, "each once");
    text(&[data, ("other", "")]).problem(400, "data, shapes");
    assert_eq!(text(&[data, ("shapes", ":a :b")]).problem(400, "")["file"], "my-shapes.ttl");
    text(&[data, ("shapes", ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this {}' ] .")])
        .problem(403, "--allow-sparql");
    post_form(&server, "/shacl", &[data]).reply().problem(400, "fields, each once: shapes");
    let cut = server
        .post("/validate", "--B\r\ncontent-disposition: form-data; name=data\r\n\r\n<a> <b> <c> .");
    cut.header("content-type", "multipart/form-data; boundary=B")
        .reply()
        .problem(400, "the form is broken");
}

#[test]
fn reports_have_the_warnings_and_none_of_the_servers_files() {
    let shapes = ":S sh:targetNode :a, :absent ; sh:mincount 1 ; sh:class :C ; sh:message 'Nee'@nl, 'No'@en . # secret";
    let folder = || Folder::with(shapes, &format!(":a :p 1 . # secret\n{shapes}"));
    for arguments in ["data.ttl -s shapes.ttl", "data.ttl"] {
        let server = Server::in_folder(folder(), arguments);
        for format in ["json", "sarif", "html"] {
            let query = [("format", format), ("lang", "nl")];
            for request in [
                server.get("/report", &query),
                server.post_turtle("/validate", ":a :p 1 .").query(&query),
            ] {
                let reply = request.reply();
                let text = reply.text();
                assert!(text.contains("sh:mincount") && text.contains("Nee"), "{text}");
                assert!(!text.contains(".ttl") && !text.contains("secret"), "{text}");
            }
        }
        server.get("/report", &[("lang", "?")]).reply().problem(400, "a language tag");
    }
}

#[test]
fn the_served_shapes_read_back_the_same() {
    let odd = "_:a :p _:b . _:b :p _:a . :x :p _:shared, ( 1 ( ) [ :q 01, 1.0, 1e0, '+1'^^xsd:decimal, 'true' ] ), <<( _:t :p 1 )>> . :y :p _:shared, _:t .";
    let deep = format!(":z :p {} 1 {} .", "[ :p ".repeat(40), "]".repeat(40));
    let server = Server::start(&format!("{NAMED} {odd} {deep}"), "", "");
    let reply = server.get("/shapes", &[]).reply();
    assert!(
        reply.text().contains("sh:property [\n    sh:path :name ;\n    sh:minCount 1 ;"),
        "{}",
        reply.text()
    );
    let canonical = |text: &str| {
        let mut graph: oxrdf::Graph = Graph::from_text(text).unwrap().triples().collect();
        graph.canonicalize(oxrdf::graph::CanonicalizationAlgorithm::Unstable);
        graph
    };
    assert_eq!(canonical(reply.text()), canonical(&server.folder.read("shapes.ttl")));
    Server::start("", ":a :p 1 .", "").get("/shapes", &[]).reply().problem(400, "no shapes");
}
