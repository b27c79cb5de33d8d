//! The parsers against their oracles, and any bytes through the loader.

#![no_main]

#[path = "../../../validator/tests/suite/oracle.rs"]
mod oracle;

use shapefrag_validator::{Loader, Source, Syntax};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for syntax in [Syntax::Turtle, Syntax::TriG, Syntax::NTriples, Syntax::NQuads, Syntax::RdfXml, Syntax::JsonLd] {
        oracle::check(bytes, syntax, 1 + bytes.len() % 61);
    }
    let _ = Loader::new().with_lenient_lines(true).load([Source::bytes("input", bytes)]);
});
