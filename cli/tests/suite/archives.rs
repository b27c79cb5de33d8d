//! Zip and tar archives, and files that are no RDF.

use crate::support::*;
use std::io::{Cursor, Write};

type Entries<'a> = &'a [(&'a str, &'a [u8])];

pub fn zip(entries: Entries<'_>) -> Vec<u8> {
    // As a stream, so that the sizes come after the entries.
    let mut zip = zip::ZipWriter::new_stream(Vec::new());
    for (name, content) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn tar(entries: Entries<'_>) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in entries {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        tar.append_data(&mut header, name, Cursor::new(content)).unwrap();
    }
    tar.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn people(count: usize) -> Vec<u8> {
    (0..count).fold(PREFIXES.to_owned(), |text, n| text + &format!("_:p{n} a :Person .\n")).into()
}

#[test]
fn an_archive_is_read_like_a_folder() {
    let (large, inner) = (people(70_000), zip(&[("b.ttl.gz", &gzip(&people(2)))]));
    let entries: Entries<'_> = &[
        ("d/a.jsonld", br#"{"@context": "../z/c.json", "@type": "Person"}"#),
        ("d/large", &large),
        ("inner.zip", &inner),
        ("README.md", b"About it."),
        ("__MACOSX/._a.ttl", b"("),
        ("z/c.json", br#"{"@context": {"@vocab": "http://example.org/"}}"#),
    ];
    let folder = Folder::with(NAMED, "");
    for (name, bytes) in
        [("a.zip", zip(entries)), ("a.tar", tar(entries)), ("f/a.tgz", gzip(&tar(entries)))]
    {
        folder
            .write(name, bytes)
            .run(&format!("validate {} -s shapes.ttl --all", name.split('/').next().unwrap()))
            .has_results(70_003)
            .says(&format!("skipped 1 file with no RDF in it, such as {name}/README.md"))
            .prints(&format!("{name}/inner.zip/b.ttl.gz:3:"));
    }
    for bytes in [zip(&entries[1..3]), tar(&entries[1..3])] {
        folder
            .write("piped", bytes)
            .script("cat piped | shapefrag validate - -s shapes.ttl --each-file")
            .has_results(70_002)
            .says("in 2 files");
    }
}

#[test]
fn shapes_in_an_archive_follow_its_catalog() {
    let (main, lib) =
        (format!("{PREFIXES}:mine owl:imports :lib, <more.ttl> ."), format!("{PREFIXES}{NAMED}"));
    let catalog = br#"<catalog><uri name="http://example.org/lib" uri="lib.ttl"/></catalog>"#;
    let entries: Entries<'_> = &[
        ("main.ttl", main.as_bytes()),
        ("lib.ttl", lib.as_bytes()),
        ("more.ttl", &people(1)),
        ("catalog-v001.xml", catalog),
    ];
    Folder::with("", ":a a :Person .")
        .write("s.zip", zip(entries))
        .run("validate data.ttl -s s.zip")
        .has_results(1)
        .has_no_warning();
}

#[test]
fn a_broken_empty_or_swelling_archive_is_an_error() {
    let (text, folder) = (people(300), Folder::with(NAMED, ""));
    let entries: Entries<'_> = &[("a.ttl", &text), ("b.ttl", &text)];
    let (whole, mut flipped) = (tar(entries), zip(entries));
    flipped[200] ^= 1;
    let nested = (0..5).fold(zip(entries), |inner, _| zip(&[("inner.zip", &inner)]));
    let mut header = tar::Header::new_gnu();
    header.set_path("a.nt").unwrap();
    header.set_size(1 << 28);
    header.set_cksum();
    let mut blanks = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    blanks.write_all(format!("#{}\n", " ".repeat((1 << 20) - 2)).as_bytes()).unwrap();
    let bomb = [gzip(header.as_bytes()), blanks.finish().unwrap().repeat(1 << 8)].concat();
    for (bytes, cause) in [
        (whole[..512 + text.len().next_multiple_of(512)].to_vec(), "the archive is cut short"),
        (whole[..2_000].to_vec(), "the archive is cut short"),
        ([whole.clone(), whole].concat(), "there is more after the end of the archive"),
        (zip(entries)[..900].to_vec(), "the archive is cut short or damaged"),
        (flipped, "input: cannot read it: a.ttl"),
        (zip(&[("a.ttl", b"(")]), "input/a.ttl:1:"),
        (zip(&[("README", b"Nothing.")]), "the archive holds no RDF files"),
        (nested, "the nesting of archives passes the limit of 4"),
        (bomb, "bytes, once unpacked"),
    ] {
        folder.write("input", bytes).run("validate input -s shapes.ttl").fails_with(cause);
    }
}

#[test]
fn a_file_that_is_something_else_is_called_that() {
    for (name, text, cause) in [
        (
            "d.nt",
            "version https://git-lfs.github.com/spec/v1\noid sha256:0000\nsize 12",
            "a Git LFS pointer",
        ),
        (
            "d.rdf",
            "<!DOCTYPE html>\n<html><head><meta charset=utf-8></head></html>",
            "an HTML page",
        ),
        ("d.ttl", "<html>\n<head><title>404</title></head></html>", "an HTML page"),
        (
            "d.xml",
            "<?xml version='1.0'?><html xmlns='http://www.w3.org/1999/xhtml'/>",
            "an HTML page",
        ),
        (
            "d.xml",
            "<TriX xmlns='http://www.w3.org/2004/03/trix/trix-1/'><graph/></TriX>",
            "this is TriX",
        ),
        (
            "d.owl",
            "<Ontology xmlns='http://www.w3.org/2002/07/owl#' ontologyIRI='urn:o'/>",
            "this is OWL/XML",
        ),
        (
            "d.owl",
            "<Ontology xmlns='http://www.w3.org/2002/07/owl#'>\n<Declaration></Declaration></Ontology>",
            "this is OWL/XML",
        ),
        ("d.owl", "Prefix(:=<urn:>)\nOntology()", "functional syntax"),
        ("d.xml", "<?xml version='1.0'?><project/>", "its root <project> has no namespace"),
    ] {
        for options in ["", "--lenient"] {
            Folder::with("", "")
                .write(name, text)
                .run(&format!("validate {name} {options}"))
                .fails_with(cause)
                .says(name);
        }
    }
}

#[test]
fn a_zip_that_would_hide_an_entry_is_an_error() {
    let (bad, good) = (people(1), people(0));
    let [first, second] = [("a.ttl", &bad), ("b.ttl", &good)].map(|own| zip(&[(own.0, own.1)]));
    let mut twice = zip(&[("a.ttl", &bad), ("b.ttl", &good)]);
    while let Some(at) = twice.windows(5).position(|own| own == b"b.ttl") {
        twice[at] = b'a';
    }
    let folder = Folder::with(NAMED, "");
    for (bytes, cause) in [
        (twice, "two entries called a.ttl"),
        ([&*first, &second].concat(), "of the archive"),
        ([&second, &first[..60]].concat(), "more after the end"),
    ] {
        folder.write("d.zip", bytes).run("validate d.zip -s shapes.ttl").fails_with(cause);
        folder.script("cat d.zip | shapefrag validate - -s shapes.ttl").fails_with(cause);
    }
    let padded = [first, vec![0; 600]].concat();
    folder.write("d.zip", padded).run("validate d.zip -s shapes.ttl").has_results(1);
}
