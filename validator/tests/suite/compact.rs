//! The reader of the SHACL compact syntax, through the library.

use crate::compact_check::check;
use crate::oracle::{dataset, shown};
use shapefrag_validator::{ErrorKind, Graph, Loader, Monitor, Shapes, Source, Syntax};

const FEATURES: &str = include_str!("../documents/features.shaclc");

fn compact(text: &str) -> Source {
    Source::bytes("input", text).with_syntax(Syntax::ShaclCompact)
}

#[test]
fn every_form_gives_the_triples_of_its_turtle_in_chunks_of_any_size() {
    let turtle = Source::bytes("turtle", include_str!("../documents/features-of-shaclc.ttl"));
    let expected = shown(&dataset(&turtle, Loader::new())).unwrap();
    assert_eq!(shown(&dataset(&compact(FEATURES), Loader::new())).unwrap(), expected);
    assert!((1..100).all(|chunk_bytes| check(FEATURES.as_bytes(), chunk_bytes)));
}

#[test]
fn the_parameters_of_shacl_1_2_are_read_with_and_without_a_path() {
    let names = "singleLine someValue rootClass subsetOf uniqueValuesFor memberShape minListLength \
        maxListLength uniqueMembers reifierShape reificationRequired targetWhere nodeByExpression";
    for name in names.split(' ') {
        let graph = Graph::from_text(format!("shape <a:S> {{ {name}=1 . <a:p> {name}=1 . }}"));
        let predicate = format!("http://www.w3.org/ns/shacl#{name}");
        assert_eq!(graph.unwrap().triples().filter(|own| own.predicate == *predicate).count(), 2);
    }
}

#[test]
fn without_a_base_there_is_no_ontology_and_nothing_may_need_one() {
    assert_eq!(Graph::from_text("shape <a:S> {}").unwrap().len(), 1);
    for (text, cause) in [("shape <S> {}", "is a relative IRI"), ("IMPORTS <a:o>", "add a BASE")] {
        assert!(Graph::from_text(text).unwrap_err().message().contains(cause), "{text}");
    }
}

#[test]
fn mutated_documents_read_alike_whole_and_in_chunks() {
    const PIECES: &[u8] = b"{}()[]<>\"'\\.|!^@:=#%*-1e \n\r\xC3\xFF";
    let (mut random, mut accepted, rounds) = (fastrand::Rng::with_seed(7), 0, 2000);
    for _ in 0..rounds {
        let mut bytes = FEATURES.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..=bytes.len());
            let span = at..bytes.len().min(at + random.usize(1..12));
            match random.u8(..7) {
                0 => bytes.truncate(at),
                1 | 2 => drop(bytes.drain(span)),
                3 => drop(bytes.splice(at..at, bytes[span].to_vec())),
                _ => bytes.insert(at, PIECES[random.usize(..PIECES.len())]),
            }
        }
        accepted += usize::from(check(&bytes, random.usize(1..80)));
    }
    assert!((rounds / 20..rounds / 2).contains(&accepted), "{accepted} were accepted");
}

#[test]
fn nesting_has_a_limit_and_needs_no_large_stack() {
    let nested = |(open, close): (&str, &str), depth: usize| {
        let (open, close) = (open.repeat(depth - 1), close.repeat(depth - 1));
        let text = format!("shape sh:S {{ {open} sh:p {close} . }}");
        let thread = std::thread::Builder::new().stack_size(128 << 10);
        thread.spawn(|| Graph::from_text(text)).unwrap().join().unwrap()
    };
    for brackets in [("(", ")*"), ("sh:p {", ". }")] {
        assert!(nested(brackets, 200).unwrap().len() > 200);
        for depth in [201, 100_000] {
            assert_eq!(nested(brackets, depth).unwrap_err().kind(), ErrorKind::Limit);
        }
    }
}

#[test]
fn long_statements_in_small_chunks_are_read_whole() {
    // Reading a statement again for each of its chunks would take hours.
    let count = 50_000;
    let lines = |line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let text = format!(
        "{}shape p1:S {{\n{}}}",
        lines(|index| format!("PREFIX p{index}: <a:{index}>\n")),
        lines(|index| format!("p{index}:p {{ }}\n.\n")),
    );
    let graph = Loader::new().with_fast_path(Some(64)).load([compact(&text)]).unwrap();
    assert_eq!(graph.len(), 1 + 3 * count);
}

#[test]
fn the_size_limit_counts_what_names_expand_to() {
    let long = format!("<http://example.org/{}/>", "x".repeat(4000));
    let many = |item: fn(usize) -> String| (0..200).map(item).collect::<String>();
    for text in [
        format!("PREFIX : {long} shape :S {{ in=[{}] . }}", many(|own| format!(":a{own} "))),
        format!("PREFIX : {long} shape :S {{ in=[{}] . }}", many(|own| format!("''^^:a{own} "))),
        format!("BASE {long} {}", many(|own| format!("PREFIX p{own}: <a> "))),
    ] {
        let load = |limit| Loader::new().with_size_limit(limit).load([compact(&text)]);
        assert!(load(1_000_000).is_ok());
        assert!(load(10_000).unwrap_err().message().contains("the terms pass the limit"));
        assert!(load(1_000).unwrap_err().message().contains("text passes the limit"));
    }
}

#[test]
fn a_cancelled_load_stops_before_it_reaches_a_fault() {
    let monitor = Monitor::new();
    monitor.cancel();
    let outcome = Loader::new().with_monitor(&monitor).load([compact("shape sh:S { junk")]);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn nothing_is_written_in_it() {
    let graph = Graph::from_text("shape <a:S> { targetNode=1 nodeKind=sh:IRI . }").unwrap();
    let (shapes, mut written) = (Shapes::from_graph(&graph).unwrap(), Vec::new());
    let report = shapes.validate(&graph).unwrap();
    for outcome in [
        graph.write(&mut written, Syntax::ShaclCompact),
        shapes.write(&mut written, Syntax::ShaclCompact),
        report.write(&mut written, Syntax::ShaclCompact),
    ] {
        assert_eq!(outcome.unwrap_err().kind(), std::io::ErrorKind::Unsupported);
    }
    assert_eq!(written, b"");
}
