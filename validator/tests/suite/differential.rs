//! Mutated documents, read in chunks so small that a border falls everywhere.

use crate::oracle::{BASE, by_oxigraph, check, dataset, shown};
use fastrand::Rng;
use shapefrag_validator::{Loader, Source, Syntax};

const DOCUMENTS: [(&str, Syntax); 8] = [
    (include_str!("../documents/features.ttl"), Syntax::Turtle),
    (include_str!("../documents/features.ttl"), Syntax::TriG),
    (include_str!("../documents/rdf12.ttl"), Syntax::Turtle),
    (include_str!("../documents/graphs.trig"), Syntax::TriG),
    (include_str!("../documents/lines.nt"), Syntax::NTriples),
    (include_str!("../documents/lines.nq"), Syntax::NQuads),
    (include_str!("../documents/features.rdf"), Syntax::RdfXml),
    (include_str!("../documents/features.jsonld"), Syntax::JsonLd),
];

#[rustfmt::skip]
const PIECES: [&[u8]; 44] = [
    b"\"", b"'", b"\"\"\"", b"\\", b"\\u0020", b"\\uD83D", b"<", b">", b"<<", b".", b" .\n", b";", b",", b"#",
    b"\n", b"\r\n", b"\r", b" ", b"\t", b":", b"_:", b"@", b"@en", b"-", b"^^", b"[", b"]", b"(", b")", b"{", b"}",
    b"%", b"a", b"e", b"1", b"+", b"true", "é".as_bytes(), "×".as_bytes(), b"\xFF", b"\0",
    b"\n@prefix : <http://example.org/new/> .\n", b"\nBASE <up/>\n", b"\n# \"\"\" .\n",
];

fn mutate(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    if rng.bool() {
        let line = lines.remove(rng.usize(..lines.len()));
        (0..rng.u32(..3)).for_each(|_| lines.insert(rng.usize(..=lines.len()), line));
    }
    let mut bytes = lines.concat().into_bytes();
    for _ in 0..rng.u32(..3) {
        let start = rng.usize(..bytes.len());
        let end = bytes.len().min(start + rng.usize(..3));
        bytes.splice(
            start..end,
            PIECES.get(rng.usize(..PIECES.len() + 4)).copied().unwrap_or_default().iter().copied(),
        );
    }
    if rng.u32(..20) == 0 {
        bytes.truncate(rng.usize(..bytes.len()));
    }
    bytes
}

#[test]
fn every_chunk_size_reads_the_samples() {
    for (text, syntax) in DOCUMENTS {
        for chunk_bytes in (1..100).chain([1 << 16]) {
            assert!(check(text.as_bytes(), syntax, chunk_bytes));
        }
    }
}

#[test]
fn mutated_documents_are_accepted_rejected_and_read_alike() {
    let rounds = std::env::var("SHAPEFRAG_MUTATIONS").map_or(600, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(3);
    for (text, syntax) in DOCUMENTS {
        let accepted = (0..rounds)
            .filter(|_| check(&mutate(text, &mut rng), syntax, rng.usize(1..300)))
            .count();
        assert!(
            (rounds / 5..rounds * 4 / 5).contains(&accepted),
            "{accepted} of {rounds} are {syntax}"
        );
    }
}

/// Oxigraph takes some bad documents and misreads some good ones, so what it refuses says nothing.
#[test]
fn mutated_xml_and_json_that_both_read_are_read_as_oxigraph_does() {
    let mut rng = Rng::with_seed(4);
    for (text, syntax) in &DOCUMENTS[6..] {
        let is_compared = |bytes: Vec<u8>| {
            let source = Source::bytes("input", &*bytes).with_syntax(*syntax).with_base_iri(BASE);
            let ours = dataset(&source, Loader::new());
            let is_plain = |own: &String| !own.contains("XMLLiteral");
            if !ours.as_ref().is_ok_and(|(_, has_warning)| !has_warning)
                || !shown(&ours).unwrap().iter().all(is_plain)
            {
                return false;
            }
            let text = String::from_utf8_lossy(&bytes);
            by_oxigraph(&bytes, *syntax)
                .inspect(|theirs| assert_eq!(&shown(&ours).unwrap(), theirs, "{text}"))
                .is_ok()
        };
        // It keeps the line ends and tabs that XML turns into others, has other XML literals, and
        // drops a blank node whose label Turtle would refuse.
        let has_same_labels = |own: &[u8]| {
            let count = |text: &[u8], part: &[u8]| {
                text.windows(part.len()).filter(|own| *own == part).count()
            };
            count(own, b"_:") == count(own, b"_:n1\"")
        };
        let documents = (0..600)
            .map(|_| mutate(text, &mut rng))
            .filter(|own| !own.iter().any(|byte| b"\r\t".contains(byte)) && has_same_labels(own));
        assert!(documents.map(is_compared).filter(|&own| own).count() > 100, "{syntax}");
    }
}

#[test]
fn ids_and_labels_are_the_same_for_any_chunks_files_and_threads() {
    let document = |file: usize| {
        let line = |n: usize| match (n + file) % 5 {
            0 => format!(
                "_:b{} <urn:p> [ <urn:q> 'v{}' ] ; # No end.\n<urn:r> [] .\n",
                n % 70,
                n % 900
            ),
            1 => format!("_:anon{} <urn:p> _:b{} .\n", n * 7 % 4_000, n % 90),
            2 => format!("<urn:s{}> <urn:p> <<( _:b{} <urn:q> {} )>> .\n", n % 300, n % 7, n % 11),
            _ => format!("<urn:s{}> <urn:p{}> 'v{}'@en .\n", n * file % 5_000, n % 3, n + file),
        };
        Source::bytes(
            file.to_string(),
            (0..[9_000, 40, 300][file % 3]).map(line).collect::<String>(),
        )
    };
    let written = |(chunk_bytes, threads)| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let graph =
            pool.install(|| Loader::new().with_fast_path(chunk_bytes).load((0..12).map(document)));
        graph.unwrap().triples().map(|triple| triple.to_string()).collect::<Vec<_>>()
    };
    let [whole, others @ ..] =
        [(Some(1 << 20), 1), (Some(5_000), 1), (Some(300), 7), (Some(40_000), 3)].map(written);
    assert!(others.iter().all(|own| *own == whole));
    assert_eq!(written((None, 2)).len(), whole.len());
}

#[test]
fn namespaces_without_a_path_and_graphs_left_open_are_read_alike() {
    for (text, is_valid) in [
        ("@base <http://example.org> .\n@prefix a: <> .\na:b a:c <d>, <../e>, a:\\/f .\n", true),
        ("@prefix a: <http://example.org> .\na:b a:c a::80 .\n", true),
        ("@prefix : <urn:x:> .\n:g {\n", false),
        ("@prefix : <urn:x:> .\n:s {| :p :o |} .\n", false),
        ("@prefix : <urn:x:> .\n:g {\n:s :p :o .\n", false),
    ] {
        for chunk_bytes in 1..=text.len() {
            assert_eq!(check(text.as_bytes(), Syntax::TriG, chunk_bytes), is_valid, "{text}");
        }
    }
}

#[test]
fn an_error_at_a_line_break_is_worded_alike() {
    assert!(!check(b"_:a <urn:p> _\r\n_:a <urn:p> _:b .\r\n", Syntax::NTriples, 100));
}

#[test]
fn brackets_nest_to_any_depth() {
    let text =
        format!("<urn:s> <urn:p> {} 1 {} .", "[ <urn:p> (".repeat(20_000), ") ]".repeat(20_000));
    assert_eq!(Loader::new().load([Source::bytes("deep", text)]).unwrap().len(), 60_001);
}

#[test]
fn a_statement_may_span_many_chunks() {
    let objects: Vec<_> = (0..5_000).map(|number| format!("{number}\n")).collect();
    let source = Source::bytes("long", format!("<urn:s> <urn:p> {} .", objects.join(",")));
    assert_eq!(Loader::new().with_fast_path(Some(64)).load([source]).unwrap().len(), 5_000);
}
