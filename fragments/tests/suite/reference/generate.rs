//! Random graphs, paths and node tests over a few terms.

use super::{Node, Path, Phi, Triples, draft};
use fastrand::Rng;
use std::collections::BTreeSet;

/// The first six can be subjects. `:absent` is in no graph.
pub const NODES: [Node; 14] = [
    ":a", ":b", ":c", ":d", ":e", "_:x", "1", "2", "2.5", "\"s\"", "\"s\"@en", "\"t\"@en",
    "\"t\"@de", ":absent",
];
pub const PREDICATES: [Node; 5] = [":p", ":q", ":r", "rdf:type", "rdfs:subClassOf"];

pub const TWO_LINES: Node = "\"s\\nt\"";
pub const SHAPES: [Node; 7] = [":S0", ":S1", ":S2", ":S3", ":S4", ":S5", ":S6"];

/// Those of `graph`, and all that shapes can name.
pub fn nodes(graph: &Triples) -> BTreeSet<Node> {
    graph.iter().flat_map(|&[s, _, o]| [s, o]).chain(NODES).collect()
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn predicate(rng: &mut Rng) -> Node {
    PREDICATES[pick(rng, &[0, 0, 0, 0, 1, 1, 1, 2, 3, 3, 4])]
}

pub fn iri(rng: &mut Rng) -> Node {
    pick(rng, &NODES[..5])
}

/// Any term that shapes can name.
pub fn constant(rng: &mut Rng) -> Node {
    if rng.bool() { iri(rng) } else { pick(rng, &NODES[6..]) }
}

pub fn graph(rng: &mut Rng) -> Triples {
    let (size, literal_share) = (pick(rng, &[4, 10, 16, 24, 40]), rng.f64() * 0.7);
    let triple = |_| {
        let objects = if rng.f64() < literal_share { &NODES[6..13] } else { &NODES[..6] };
        [pick(rng, &NODES[..6]), predicate(rng), pick(rng, objects)]
    };
    (0..size).map(triple).collect()
}

/// Adds lists, most of them well formed, and a text of two lines.
pub fn add_lists(rng: &mut Rng, graph: &mut Triples) {
    let mut tails = vec!["rdf:nil"];
    for cell in NODES[..6].iter().copied() {
        for _ in 0..pick(rng, &[0, 1, 1, 1, 1, 1, 1, 2]) {
            graph.insert([cell, "rdf:first", pick(rng, &[":a", ":b", ":c", "1", "_:x"])]);
            let is_astray = rng.u32(..8) == 0;
            graph.insert([
                cell,
                "rdf:rest",
                pick(rng, if is_astray { &NODES[..7] } else { &tails }),
            ]);
            tails.extend([cell; 2]);
        }
    }
    graph.extend(["rdf:nil", TWO_LINES].map(|value| [iri(rng), predicate(rng), value]));
    graph.extend((rng.u32(..30) == 0).then_some(["rdf:nil", "rdf:first", "1"]));
}

/// Adds reifiers, and `sh:shape`.
pub fn add_reifiers_and_claims(rng: &mut Rng, graph: &mut Triples) {
    for triple in graph.clone().into_iter().filter(|own| [":p", ":q"].contains(&own[1])) {
        let term = &*draft::triple_term(triple).leak();
        graph.extend(
            (0..pick(rng, &[0, 1, 1, 2])).map(|_| [pick(rng, &NODES[..6]), "rdf:reifies", term]),
        );
    }
    graph.extend((0..rng.u32(..3)).map(|_| [iri(rng), "sh:shape", pick(rng, &SHAPES)]));
}

pub fn turtle(triples: &Triples) -> String {
    triples.iter().map(|triple| format!("{} .\n", triple.join(" "))).collect()
}

/// `is_extended` allows negated properties.
pub fn path(rng: &mut Rng, depth: u32, is_extended: bool) -> Path {
    let choice = if depth == 0 { rng.u32(..5) } else { rng.u32(..12) };
    let mut inner = || Box::new(path(rng, depth - 1, is_extended));
    match choice {
        0 if is_extended => Path::AnyBut(predicate(rng)),
        0..5 => Path::Step(predicate(rng)),
        5 | 6 => Path::Inverse(inner()),
        7 => Path::Then(inner(), inner()),
        8 => Path::Either(inner(), inner()),
        9 => Path::Star(inner()),
        10 => Path::Plus(inner()),
        _ => Path::Optional(inner()),
    }
}

pub fn iris() -> Vec<Node> {
    [&NODES[..5], &[":absent", "rdf:nil"], &SHAPES].concat()
}

/// A node test in SHACL, and as a formula.
pub fn node_test(rng: &mut Rng) -> (String, Phi) {
    let tests: [(&str, &str, &[Node]); 9] = [
        ("sh:nodeKind sh:IRI", "nodeKind(sh:IRI)", &iris()),
        (
            "sh:nodeKind sh:BlankNodeOrLiteral",
            "nodeKind(sh:BlankNodeOrLiteral)",
            &[&NODES[5..13], &[TWO_LINES]].concat(),
        ),
        ("sh:datatype xsd:integer", "datatype(xsd:integer)", &["1", "2"]),
        ("sh:minInclusive 2", "minInclusive(2)", &["2", "2.5"]),
        ("sh:maxExclusive \"t\"", "maxExclusive(\"t\")", &["\"s\"", TWO_LINES]),
        (
            "sh:maxLength 1",
            "maxLength(1)",
            &["1", "2", "\"s\"", "\"s\"@en", "\"t\"@en", "\"t\"@de"],
        ),
        ("sh:pattern \"[abs]$\"", "pattern(\"[abs]$\")", &[":a", ":b", "\"s\"", "\"s\"@en"]),
        ("sh:languageIn (\"en\")", "languageIn(\"en\")", &["\"s\"@en", "\"t\"@en"]),
        ("sh:in (:a :c :d 1)", "in(:a, :c, :d, 1)", &[":a", ":c", ":d", "1"]),
    ];
    let (shacl, request, passing) = pick(rng, &tests);
    (shacl.to_owned(), Phi::Test(request.to_owned(), passing.to_vec()))
}

/// A request, and its formula.
pub fn request(rng: &mut Rng, depth: u32) -> (String, Phi) {
    let path = if rng.u32(..8) == 0 { Path::Id } else { path(rng, 2, true) };
    let (e, p, n) = (sparql_path(&path), predicate(rng), rng.usize(..5));
    if depth == 0 || rng.u32(..4) == 0 {
        let (order, node, class) = (
            pick(rng, &["lessThan", "lessThanEq", "moreThan", "moreThanEq"]),
            constant(rng),
            iri(rng),
        );
        return match rng.u32(..9) {
            0 => (format!("eq({e}, {p})"), Phi::Eq(path, Path::Step(p))),
            1 => (format!("disj({e}, {p})"), Phi::Disj(path, Path::Step(p))),
            2 => (format!("{order}({e}, {p})"), Phi::Compare(order, path, Path::Step(p))),
            3 => (format!("uniqueLang({e})"), Phi::UniqueLang(path)),
            4 => (format!("closed(:p, {p})"), Phi::Closed(vec![":p", p])),
            5 => (format!("hasValue({node})"), Phi::has_value(node)),
            6 => (format!("class({class})"), Phi::class(class)),
            7 => ("true".to_owned(), super::TOP),
            _ => match node_test(rng).1 {
                Phi::Test(text, passing) => (text.clone(), Phi::Test(text, passing)),
                _ => unreachable!(),
            },
        };
    }
    let ((a, phi), (b, psi)) = (request(rng, depth - 1), request(rng, depth - 1));
    match rng.u32(..9) {
        0 => (format!("not {a}"), Phi::Not(phi.into())),
        1 => (format!("({a} and {b})"), Phi::And(vec![phi, psi])),
        2 => (format!("({a} or {b})"), Phi::Or(vec![phi, psi])),
        3 => (format!("xone({a}, {b})"), Phi::xone(&[phi, psi])),
        4 => (format!("all({e}, {a})"), Phi::ForAll(path, phi.into())),
        5 => (format!("max({n}, {e}, {a})"), Phi::AtMost(n, path, phi.into())),
        6 => (format!("min({n}, {e}, {a})"), Phi::AtLeast(n, path, phi.into())),
        _ => (format!("some({e}, {a})"), Phi::AtLeast(1, path, phi.into())),
    }
}

fn sparql_path(path: &Path) -> String {
    match path {
        Path::Id => "id".to_owned(),
        Path::Step(predicate) => (*predicate).to_owned(),
        Path::AnyBut(predicate) => format!("!{predicate}"),
        Path::Inverse(inner) => format!("^({})", sparql_path(inner)),
        Path::Then(a, b) => format!("{}/{}", sparql_path(a), sparql_path(b)),
        Path::Either(a, b) => format!("({}|{})", sparql_path(a), sparql_path(b)),
        Path::Star(inner) => format!("({})*", sparql_path(inner)),
        Path::Plus(inner) => format!("({})+", sparql_path(inner)),
        Path::Optional(inner) => format!("({})?", sparql_path(inner)),
        Path::Reifiers(_) | Path::Computed(..) => unreachable!("requests have no such path"),
    }
}
