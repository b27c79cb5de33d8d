//! The W3C tests of the RDF syntaxes and of JSON-LD, each read whole and in small chunks.

use crate::oracle::{canonical, dataset, shown};
use oxrdf::vocab::rdf;
use oxrdf::{Dataset, NamedNode, NamedOrBlankNodeRef, TermRef};
use oxrdfio::{RdfFormat, RdfParser};
use serde_json::Value;
use shapefrag_validator::{Error, Loader, Resolver, Source, Syntax};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const WARNED: &str = "read with a warning";

fn suite(name: &str) -> PathBuf {
    Path::new(option_env!("SHAPEFRAG_DATA").unwrap_or_default()).join("suites").join(name)
}

/// The quads of `source`, and whether there is a warning.
fn read(source: &Source, loader: &Loader) -> Result<(Dataset, bool), Error> {
    let whole = dataset(source, loader.clone());
    for chunk_bytes in [1, 7, 40, 150] {
        let chunked = dataset(source, loader.clone().with_fast_path(Some(chunk_bytes)));
        assert_eq!(shown(&chunked), shown(&whole), "{source:?} by {chunk_bytes}");
    }
    whole
}

fn expected(file: &Path) -> Option<Dataset> {
    let quads = RdfParser::from_format(RdfFormat::NQuads).lenient();
    quads.for_slice(&fs::read(file).unwrap()).collect::<Result<Dataset, _>>().ok().map(canonical)
}

#[derive(Default)]
struct Tally {
    passed: usize,
    /// Each test whose outcome is not the suite's, and how it differs.
    others: BTreeSet<String>,
}

impl Tally {
    /// `expected` is `None` for a document to refuse, and has no dataset if any will do.
    fn add(
        &mut self,
        name: &str,
        outcome: Result<(Dataset, bool), Error>,
        expected: Option<Option<Dataset>>,
    ) {
        let difference = match (outcome, expected) {
            (Err(_), None) | (Ok(_), Some(None)) => return self.passed += 1,
            (Ok((own, _)), Some(Some(expected))) if own == expected => return self.passed += 1,
            (Ok((_, true)), _) => WARNED.to_owned(),
            (Ok(_), None) => "read".to_owned(),
            (Ok((own, _)), Some(Some(expected))) => format!("read as\n{own}and not as\n{expected}"),
            (Err(error), _) => error.to_string(),
        };
        self.others.insert(format!("{name}: {difference}"));
    }

    fn add_manifest(&mut self, manifest: &Path) {
        let (folder, text) = (manifest.parent().unwrap(), fs::read(manifest).unwrap());
        let parser = RdfParser::from_format(RdfFormat::Turtle).with_base_iri("x:/").unwrap();
        let graph: oxrdf::Graph =
            parser.for_slice(&text).map(|quad| oxrdf::Triple::from(quad.unwrap())).collect();
        let property = |name: &str| NamedNode::new_unchecked(format!("{MF}{name}"));
        let iri = |term: TermRef<'_>| term.to_string().trim_matches(['<', '>']).replace("x:/", "");
        let base = graph
            .triples_for_predicate(&property("assumedTestBase"))
            .next()
            .map(|own| iri(own.object));
        for action in graph.triples_for_predicate(&property("action")) {
            let value = |predicate: &NamedNode| {
                graph.object_for_subject_predicate(action.subject, predicate).map(iri)
            };
            let is_listed = |test: NamedOrBlankNodeRef<'_>| {
                graph.subject_for_predicate_object(rdf::FIRST, test).is_some()
            };
            let (kind, name) = (value(&rdf::TYPE.into()).unwrap(), iri(action.object));
            if is_listed(action.subject) && !kind.contains("C14N") {
                let base = format!("{}{name}", base.as_deref().unwrap_or("http://example.org/"));
                let source =
                    Source::path(folder.join(&name)).with_syntax(Syntax::from_path(&name).unwrap());
                let result =
                    value(&property("result")).map(|file| expected(&folder.join(file)).unwrap());
                let outcome = read(&source.with_base_iri(base), &Loader::new());
                self.add(&name, outcome, (!kind.contains("Negative")).then_some(result));
            }
        }
    }

    fn add_folder(&mut self, folder: &Path) {
        let mut paths: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        for path in paths {
            if path.is_dir() {
                self.add_folder(&path);
            } else if path.ends_with("manifest.ttl") {
                self.add_manifest(&path);
            }
        }
    }
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_rdf_suites_are_read() {
    let mut tally = Tally::default();
    tally.add_folder(&suite("rdf"));
    // These are invalid. Nothing is lost in reading a repeated `rdf:ID`, or UTF-16 pairs as escapes.
    let read = [
        "rdfms-difference-between-ID-and-about/error1.rdf",
        "turtle12-surrogate-pair-bad-01.ttl",
        "turtle12-surrogate-pair-bad-02.ttl",
    ];
    let escapes = (1..=3).flat_map(|n| {
        [
            format!("trig-syntax-bad-uri-escape-0{n}.trig"),
            format!("turtle-syntax-bad-uri-escape-0{n}.ttl"),
        ]
    });
    let malformed = escapes
        .chain(["ntriples-langdir-bad-4.nt".to_owned()])
        .map(|name| format!("{name}: {WARNED}"));
    assert_eq!(tally.others, malformed.chain(read.map(|name| format!("{name}: read"))).collect());
    assert_eq!(tally.passed, 1232);
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_json_ld_suite_is_read() {
    let folder = suite("json-ld");
    let manifest: Value =
        serde_json::from_slice(&fs::read(folder.join("toRdf-manifest.jsonld")).unwrap()).unwrap();
    let url = |file: &str| format!("{}{file}", manifest["baseIri"].as_str().unwrap());
    let files = ["toRdf", "toRdf/c031", "expand"]
        .into_iter()
        .flat_map(|name| fs::read_dir(folder.join(name)))
        .flatten();
    let resolver =
        files.map(|entry| entry.unwrap().path()).fold(Resolver::new(), |resolver, path| {
            resolver.with_mapping(url(path.strip_prefix(&folder).unwrap().to_str().unwrap()), &path)
        });
    let (loader, mut tally, mut not_run) =
        (Loader::new().with_resolver(resolver), Tally::default(), 0);
    for test in manifest["sequence"].as_array().unwrap() {
        let (input, options) = (test["input"].as_str().unwrap(), &test["option"]);
        // There is no mode for JSON-LD 1.0, for generalised RDF, or for directions in other forms.
        let is_old =
            options["specVersion"] == "json-ld-1.0" || options["processingMode"] == "json-ld-1.0";
        if is_old || options["produceGeneralizedRdf"] == true || options["rdfDirection"].is_string()
        {
            not_run += 1;
            continue;
        }
        let source = Source::path(folder.join(input)).with_syntax(Syntax::JsonLd);
        let source =
            source.with_base_iri(options["base"].as_str().map_or(url(input), str::to_owned));
        let source = options["expandContext"]
            .as_str()
            .map(url)
            .into_iter()
            .fold(source, Source::with_context);
        let result =
            test["expect"].as_str().map(|file| expected(&folder.join(file)).unwrap_or_default());
        tally.add(
            test["@id"].as_str().unwrap(),
            read(&source, &loader),
            test["expectErrorCode"].is_null().then_some(result),
        );
    }
    // These have malformed IRIs or language tags, which the standard drops or refuses, and we keep.
    let malformed =
        ["e111", "e112", "e123", "li12", "wf01", "wf02", "wf03", "wf04", "wf05", "wf07"];
    assert_eq!(tally.others, malformed.map(|name| format!("#t{name}: {WARNED}")).into());
    assert_eq!((tally.passed, not_run), (434, 23));
}
