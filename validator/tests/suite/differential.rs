//! Mutated documents, read in chunks so small that a border falls everywhere.

use crate::oracle::check;
use fastrand::Rng;
use shapefrag_validator::{Loader, Source, Syntax};

const DOCUMENTS: [(&str, Syntax); 6] = [
    (include_str!("../documents/features.ttl"), Syntax::Turtle),
    (include_str!("../documents/features.ttl"), Syntax::TriG),
    (include_str!("../documents/rdf12.ttl"), Syntax::Turtle),
    (include_str!("../documents/graphs.trig"), Syntax::TriG),
    (include_str!("../documents/lines.nt"), Syntax::NTriples),
    (include_str!("../documents/lines.nq"), Syntax::NQuads),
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

#[test]
fn namespaces_without_a_path_and_graphs_left_open_are_read_alike() {
    for (text, is_valid) in [
        ("@base <http://example.org> .\n@prefix a: <> .\na:b a:c <d>, <../e>, a:\\/f .\n", true),
        ("@prefix a: <http://example.org> .\na:b a:c a::80 .\n", true),
        ("@prefix : <urn:x:> .\n:g {\n", false),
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
