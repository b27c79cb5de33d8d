//! The fast parsers against the general one. The fuzz targets use this file too.

use shapefrag_validator::oxrdf::graph::CanonicalizationAlgorithm;
use shapefrag_validator::oxrdf::{self, NamedNode, Triple};
use shapefrag_validator::{Graph, Loader, Source, Syntax};

const BASE: &str = "http://example.org/base/";

fn canonical(triples: impl Iterator<Item = Triple>) -> oxrdf::Graph {
    let mut graph: oxrdf::Graph = triples.collect();
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

/// Panics unless all parsers agree on `bytes`. Returns whether they accept it.
pub fn check(bytes: &[u8], syntax: Syntax, chunk_bytes: usize) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let load = |loader: Loader| {
        loader.load([Source::bytes("input", bytes).with_syntax(syntax).with_base_iri(BASE)])
    };
    let outcome = |graph: &Result<Graph, shapefrag_validator::Error>| match graph {
        Ok(graph) => Ok(canonical(graph.triples())),
        Err(error) => Err(error.message().to_owned()),
    };
    let compare = |loader: Loader| {
        let general = load(loader.clone().with_fast_path(None));
        let fast = load(loader.with_fast_path(Some(chunk_bytes)).with_locations(true));
        assert_eq!(outcome(&fast), outcome(&general), "in chunks of {chunk_bytes}:\n{text}");
        if let (Err(fast), Err(general), false) = (&fast, &general, bytes.contains(&b'\r')) {
            let line = |error: &shapefrag_validator::Error| {
                error.location().and_then(|location| location.line())
            };
            assert_eq!(line(fast), line(general), "{fast} in chunks of {chunk_bytes}:\n{text}");
        }
        fast
    };
    if matches!(syntax, Syntax::TriG | Syntax::NQuads) {
        let _ = compare(Loader::new().with_graph(NamedNode::new_unchecked("http://example.org/g")));
    }
    let ours = compare(Loader::new());

    // Strict `oxttl` also enforces RFC 3987 and BCP 47, where we warn, and knows no other encoding.
    let is_plain_utf8 = !bytes.iter().take(2).any(|&byte| byte == 0 || byte >= 0xEF);
    let format = oxrdfio::RdfFormat::from_media_type(syntax.media_type()).unwrap();
    let strict = oxrdfio::RdfParser::from_format(format).with_base_iri(BASE).unwrap();
    match (&ours, strict.for_slice(bytes).collect::<Result<Vec<_>, _>>()) {
        _ if !is_plain_utf8 => {}
        (Err(error), Ok(_)) => {
            assert_eq!(error.kind(), shapefrag_validator::ErrorKind::Limit, "{error}:\n{text}")
        }
        (_, Ok(quads)) => {
            assert_eq!(outcome(&ours), Ok(canonical(quads.into_iter().map(Triple::from))), "{text}")
        }
        (Ok(_), Err(error)) => assert!(
            is_about_another_standard(&error.to_string()),
            "accepted despite {error}:\n{text}"
        ),
        (Err(_), Err(_)) => {}
    }
    ours.is_ok()
}

fn is_about_another_standard(message: &str) -> bool {
    // The last is a character beyond U+FFFF that is escaped as a UTF-16 pair, which we read.
    let causes = [
        "Invalid IRI",
        "Invalid character",
        "Invalid IPv",
        "IRI path",
        "No scheme",
        "subtag",
        "language",
        "not a valid unicode",
    ];
    causes.iter().any(|cause| message.contains(cause))
}
