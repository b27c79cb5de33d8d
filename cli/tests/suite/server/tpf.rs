use super::{Ask, Server};
use oxrdf::{Quad, Term};
use oxrdfio::{RdfFormat, RdfParser};
use std::collections::HashSet;

struct Page {
    data: Vec<Quad>,
    controls: Vec<Quad>,
}

impl Page {
    fn at(server: &Server, route: &str, query: &[(&str, &str)]) -> Self {
        let reply = server.get(route, query).reply_as("application/trig");
        let quads =
            RdfParser::from_format(RdfFormat::TriG).for_slice(reply.text()).map(Result::unwrap);
        let (data, controls) = quads.partition(|quad| quad.graph_name.is_default_graph());
        Self { data, controls }
    }

    fn control(&self, name: &str) -> Option<&str> {
        self.controls
            .iter()
            .find(|quad| quad.predicate.as_str().ends_with(&format!("#{name}")))
            .map(|quad| match &quad.object {
                Term::NamedNode(iri) => iri.as_str(),
                Term::Literal(literal) => literal.value(),
                other => panic!("{other}"),
            })
    }
}

#[test]
fn pages_hold_every_match_once() {
    let data: String =
        (0..200).map(|n| format!(":s{n} :p :o ; :q {n} . :hub :r :s{n} .\n")).collect();
    let server = Server::start("", &format!("{data} :hub :r :hub ; :p :o ."), "");
    let [hub, p, q, r, o] =
        ["hub", "p", "q", "r", "o"].map(|name| format!("http://example.org/{name}"));
    for (pattern, count) in [
        (["", "", ""], 602),
        (["?s", &q, "?o"], 200),
        (["", "", &o], 201),
        (["", &p, &o], 201),
        ([&hub, "", ""], 202),
        ([&hub, &r, ""], 201),
        ([&hub, "", &o], 1),
        ([&hub, &p, &o], 1),
        (["?x", &r, "?x"], 1),
        (["urn:absent", "", ""], 0),
        (["", "urn:absent", ""], 0),
        (["", "", "urn:absent"], 0),
    ] {
        let query: Vec<_> = ["subject", "predicate", "object"].into_iter().zip(pattern).collect();
        let next = |page: &Page| {
            Some(Page::at(&server, page.control("next")?.strip_prefix(&server.url)?, &[]))
        };
        let pages: Vec<_> =
            std::iter::successors(Some(Page::at(&server, "/tpf", &query)), next).collect();
        let matches: Vec<_> = pages.iter().flat_map(|page| &page.data).collect();
        assert_eq!(
            [matches.len(), matches.iter().collect::<HashSet<_>>().len()],
            [count; 2],
            "{pattern:?}"
        );
        assert_eq!(pages.len(), count.div_ceil(100).max(1));
        assert!(pages.iter().all(|page| page.control("totalItems") == Some(&count.to_string())));
    }
    assert!(Page::at(&server, "/tpf?page=4000000000", &[]).data.is_empty());
    server.get("/tpf?page=0", &[]).reply().problem(400, "page");
    server.get("/tpf?subject=nonsense", &[]).reply().problem(400, "subject");
}

#[test]
fn literals_are_asked_for_without_escapes() {
    let server = Server::start("", r#":a :p 'say "x"\n', 'chat'@fr-BE, 'chat', 01, 1 ."#, "");
    for object in [
        "\"say \"x\"\n\"",
        "\"chat\"@fr-BE",
        "\"chat\"",
        "\"01\"^^http://www.w3.org/2001/XMLSchema#integer",
        "\"chat\"^^<http://www.w3.org/2001/XMLSchema#string>",
    ] {
        assert_eq!(Page::at(&server, "/tpf", &[("object", object)]).data.len(), 1, "{object}");
    }
}

#[test]
fn a_blank_node_gets_an_iri_that_can_be_asked_for() {
    let server = Server::start("", ":a :p [ :q 1, 2 ] .", "");
    let page = Page::at(&server, "/tpf", &[("subject", "http://example.org/a")]);
    let Term::NamedNode(iri) = &page.data[0].object else { panic!("{}", page.data[0]) };
    assert_eq!(Page::at(&server, "/tpf", &[("subject", iri.as_str())]).data.len(), 2);
}

#[test]
fn controls_name_the_url_that_clients_use() {
    let server = Server::start("", ":a :p 1 .", "--public-url https://data.example/x/");
    let page = Page::at(&server, "/tpf?subject=", &[]);
    assert_eq!(
        page.control("template"),
        Some("https://data.example/x/tpf{?subject,predicate,object}")
    );
    assert_eq!(page.control("subset"), Some("https://data.example/x/tpf?subject="));
    assert!(server.get("/tpf", &[]).reply().text().contains("hydra:totalItems 1"));
}
