//! Our parsers against Oxigraph's, and in small chunks against themselves on a whole document. The fuzz targets use this file too.

use shapefrag_graph::store::parts::Divider;
use shapefrag_validator::oxrdf::Dataset;
use shapefrag_validator::oxrdf::graph::CanonicalizationAlgorithm;
use shapefrag_validator::{Error, Loader, Monitor, Part, Partition, Source, Syntax};

pub const BASE: &str = "http://example.org/base/";

pub fn canonical(mut dataset: Dataset) -> Dataset {
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// The quads of `source`, and whether there is a warning about more than its being empty.
pub fn dataset(source: &Source, loader: Loader) -> Result<(Dataset, bool), Error> {
    let graph = loader.with_partition(Partition::Graphs).load([source.clone()])?;
    let (divider, mut quads) = (Divider::new(&graph).unwrap(), Dataset::new());
    for (index, piece) in divider.parts.list.iter().enumerate() {
        let Part::Graph(name) = &piece.name else { panic!("{} is no graph", piece.name) };
        let triples = divider.graph(index, &Monitor::new())?.graph;
        quads.extend(triples.triples().map(|triple| triple.in_graph(name.clone())));
    }
    Ok((canonical(quads), graph.warnings().iter().any(|own| !own.message().contains("no triples"))))
}

/// The sorted lines of the quads, or the cause of the error.
pub fn shown(read: &Result<(Dataset, bool), Error>) -> Result<Vec<String>, String> {
    // An odd character on a later line is named only if the chunk has that line.
    let cause =
        |error: &Error| error.message().split(" (there is a U+").take(1).collect::<String>();
    let quads = &read.as_ref().map_err(cause)?.0;
    let mut lines: Vec<_> = quads.iter().map(|quad| quad.to_string()).collect();
    lines.sort();
    Ok(lines)
}

/// Panics unless all parsers agree on `bytes`. Returns whether they accept it.
pub fn check(bytes: &[u8], syntax: Syntax, chunk_bytes: usize) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let source = Source::bytes("input", bytes).with_syntax(syntax).with_base_iri(BASE);
    let general = dataset(&source, Loader::new().with_fast_path(None));
    let ours =
        dataset(&source, Loader::new().with_fast_path(Some(chunk_bytes)).with_locations(true));
    if matches!(syntax, Syntax::RdfXml | Syntax::JsonLd) {
        // With two faults, the chunks may decide which is found first.
        let is_late_context = matches!(&ours, Err(error) if error.message().contains("large"));
        assert!(
            is_late_context || shown(&ours).ok() == shown(&general).ok(),
            "{:?} in chunks of {chunk_bytes}:\n{text}",
            shown(&ours)
        );
        return general.is_ok();
    }
    assert_eq!(shown(&ours), shown(&general), "in chunks of {chunk_bytes}:\n{text}");
    if let (Err(ours), Err(general), false) = (&ours, &general, bytes.contains(&b'\r')) {
        let line = |error: &Error| error.location().and_then(|location| location.line());
        assert_eq!(line(ours), line(general), "{ours} in chunks of {chunk_bytes}:\n{text}");
    }

    // Strict `oxttl` also enforces RFC 3987 and BCP 47, where we warn, and knows no other encoding.
    let is_plain_utf8 = !bytes.iter().take(2).any(|&byte| byte == 0 || byte >= 0xEF);
    match (&ours, by_oxigraph(bytes, syntax)) {
        _ if !is_plain_utf8 => {}
        (Err(error), Ok(_)) => {
            assert_eq!(error.kind(), shapefrag_validator::ErrorKind::Limit, "{error}:\n{text}")
        }
        (_, Ok(quads)) => {
            assert_eq!(shown(&ours), Ok(quads), "{text}")
        }
        (Ok(_), Err(error)) => {
            assert!(is_about_another_standard(&error), "accepted despite {error}:\n{text}")
        }
        (Err(_), Err(_)) => {}
    }
    ours.is_ok()
}

/// What Oxigraph's strict parser reads, as [`shown`] gives it.
pub fn by_oxigraph(bytes: &[u8], syntax: Syntax) -> Result<Vec<String>, String> {
    let format = oxrdfio::RdfFormat::from_media_type(syntax.media_type()).unwrap();
    let quads =
        oxrdfio::RdfParser::from_format(format).with_base_iri(BASE).unwrap().for_slice(bytes);
    let quads = quads.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    shown(&Ok((canonical(quads), false)))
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
