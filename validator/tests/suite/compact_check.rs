//! What holds for any bytes that are read as the compact syntax. A fuzz target uses this file too.

use shapefrag_graph::read::{Loader, Source};
use shapefrag_graph::store::Graph;
use shapefrag_graph::{ErrorKind, Syntax};

/// Panics unless `bytes` read alike whole and in chunks: to triples that Turtle can hold, or to an
/// error with its place. Returns whether they are accepted.
pub fn check(bytes: &[u8], chunk_bytes: usize) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let source = Source::bytes("input", bytes).with_base_iri("http://example.org/base/");
    let read = |loader: Loader| {
        let graph = loader.load([source.clone().with_syntax(Syntax::ShaclCompact)]);
        let graph = graph.map_err(|error| {
            assert_ne!(error.kind(), ErrorKind::Unsupported, "{error}\n{text}");
            let span = error.location().and_then(|own| own.byte_range());
            // Other errors are about the whole: it is HTML, say, or a broken gzip stream.
            assert!(span.is_some() || !error.message().starts_with("expected"), "{error}\n{text}");
            (error.message().to_owned(), span)
        })?;
        let mut turtle = Vec::new();
        graph.write(&mut turtle, Syntax::Turtle).unwrap();
        Ok::<_, (String, _)>((graph.len(), String::from_utf8(turtle).unwrap()))
    };
    let whole = read(Loader::new());
    let chunked = read(Loader::new().with_fast_path(Some(chunk_bytes)).with_locations(true));
    assert_eq!(whole, chunked, "in chunks of {chunk_bytes}:\n{text}");
    let Ok((count, turtle)) = whole else { return false };
    let again = Graph::from_text(&turtle).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(again.len(), count, "{text}");
    true
}
