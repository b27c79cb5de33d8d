//! The reader of the SHACL compact syntax. `-dict=.ci/fuzz/compact.dict` gives the fuzzer its words.

#![no_main]

#[path = "../../../validator/tests/suite/compact_check.rs"]
mod compact_check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    compact_check::check(bytes, 1 + bytes.len() % 61);
});
