//! Endpoints, against the Jena store at `SHAPEFRAG_JENA`, which `.ci/jena/serve` starts. Unlike
//! Oxigraph it keeps literals as they are written, and it runs patterns in Java's dialect.

use crate::endpoint::{
    give_the_answers_for_random_shapes, give_the_answers_of_a_file, results, upload,
};
use crate::support::*;
use shapefrag_fragments::{ErrorKind, Graph, Shapes, Validator};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// What ends a line in Java, as escapes of Turtle.
const LINE_ENDS: [&str; 6] = [r"\n", r"\r", r"\r\n", r"\u0085", r"\u2028", r"\u2029"];

/// The results that only the store gives, marked `+`, and those that it misses, marked `-`.
fn differences(
    name: &str,
    shapes: &Shapes,
    data: &Graph,
) -> shapefrag_fragments::Result<Vec<String>> {
    let validator = Validator::new(shapes);
    let remote = results(&upload(setting("SHAPEFRAG_JENA"), name, data).validate(&validator)?);
    let mut local = results(&validator.validate(data)?);
    let mut found = Vec::new();
    for result in remote {
        match local.binary_search(&result) {
            Ok(index) => drop(local.remove(index)),
            Err(_) => found.push(format!("+ {result:.400}")),
        }
    }
    found.extend(local.iter().map(|result| format!("- {result:.400}")));
    Ok(found)
}

/// Checks each value against each constraint.
#[track_caller]
fn assert_same_results(name: &str, constraints: &[String], values: &[String]) {
    let shape = |(number, constraint)| format!(":S{number} sh:targetObjectsOf :p ; {constraint} .");
    let shapes = shapes(&constraints.iter().enumerate().map(shape).collect::<String>());
    let found =
        differences(name, &shapes, &graph(&format!(":a :p {} .", values.join(", ")))).unwrap();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

fn typed(text: &str, datatype: &str) -> String {
    format!("'{text}'^^xsd:{datatype}")
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn random_shapes_give_the_report_and_fragments_of_a_file() {
    give_the_answers_for_random_shapes(setting("SHAPEFRAG_JENA"), 300);
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn the_known_cases_give_the_report_and_fragments_of_a_file() {
    give_the_answers_of_a_file(setting("SHAPEFRAG_JENA"), case_folders());
}

#[test_with::env(SHAPEFRAG_JENA, SHAPEFRAG_DATA)]
#[test]
fn the_published_queries_give_the_report_and_fragments_of_a_file() {
    give_the_answers_of_a_file(setting("SHAPEFRAG_JENA"), query_folders());
}

/// The files of the tests below `folder`, other than manifests and separate graphs.
fn test_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_test = |path: &PathBuf| std::fs::read_to_string(path).unwrap().contains("sht:dataGraph");
    paths
        .flat_map(|path| if path.is_dir() { test_files(&path) } else { vec![path] })
        .filter(is_test)
        .collect()
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn the_core_tests_give_the_report_of_a_file() {
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("../w3c-tests/cases");
    let suites = [shapefrag_w3c_tests::suite::locate().unwrap(), own];
    let (mut same, mut others) = (0, BTreeSet::new());
    for file in suites.iter().flat_map(|suite| test_files(&suite.join("core"))) {
        let name = file.file_stem().unwrap().to_string_lossy();
        let [data, shapes] = ["data", "shapes"].map(|part| {
            let separate = file.with_file_name(format!("{name}-{part}.ttl"));
            Graph::from_path(if separate.exists() { &separate } else { &file }).unwrap()
        });
        // Ill-formed shapes never reach a store.
        let Ok(shapes) = Shapes::from_graph(&shapes) else { continue };
        match differences("core", &shapes, &data) {
            Ok(found) if found.is_empty() => same += 1,
            Err(error) if error.kind() == ErrorKind::Unsupported => println!("{name}: {error}"),
            outcome => {
                println!("{name}: {outcome:?}");
                others.insert(name.into_owned());
            }
        }
    }
    // A query cannot name a blank node.
    assert_eq!(Vec::from_iter(others), ["blank-node-shared-in-one-graph"], "{same} are the same");
    assert!(same >= 154, "{same}");
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn a_line_end_or_space_makes_a_literal_ill_formed() {
    let samples = "integer 12,byte 12,decimal 1.5,double 1e3,float NaN,boolean true,date 2024-02-29,\
        dateTime 2024-01-01T00:00:00,dateTimeStamp 2024-01-01T00:00:00Z,time 10:00:00,gYear 2024,\
        gYearMonth 2024-01,gMonth --01,gMonthDay --01-01,gDay ---01,duration P1Y,\
        yearMonthDuration P1Y,dayTimeDuration P1D,hexBinary 0a,base64Binary YQ==,language en";
    let (mut constraints, mut values) = (Vec::new(), Vec::new());
    for (datatype, text) in samples.split(',').filter_map(|sample| sample.split_once(' ')) {
        constraints.push(format!("sh:datatype xsd:{datatype}"));
        for extra in LINE_ENDS.into_iter().chain(["", " ", r"\t", r"\f", r"\u000B", ";"]) {
            values.extend(
                [format!("{text}{extra}"), format!("{extra}{text}")]
                    .map(|text| typed(&text, datatype)),
            );
        }
    }
    assert_same_results("lexical", &constraints, &values);
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn long_literals_do_not_overflow_the_stack() {
    let (mut constraints, mut values) = (Vec::new(), Vec::new());
    // Jena cannot load a language much longer than that.
    for (datatype, start, repeated, times) in [
        ("base64Binary", "", r"YWJj ZGVm\n", 20_000),
        ("hexBinary", "", "0aF1", 20_000),
        ("decimal", "1.", "1", 20_000),
        ("language", "en", "-a-bc1", 100),
    ] {
        constraints.push(format!("sh:datatype xsd:{datatype}"));
        let text = format!("{start}{}", repeated.repeat(times));
        values.extend(
            ["", "0", "!", "-", "YQ==", "Y==="].map(|end| typed(&format!("{text}{end}"), datatype)),
        );
    }
    assert_same_results("long", &constraints, &values);
}

/// Values of each kind that has an order, and near misses. The manual lists what is left out as
/// Jena's own.
fn comparables() -> Vec<String> {
    let samples = [
        ("integer", r"0|12|+12|12\n| 12|12\r|1.0|x"),
        ("byte", "12|300"),
        ("decimal", r"1.5|1.5\n|1e1"),
        ("double", r"NaN|NaN\n|-NaN|INF|+INF|-INF|Infinity|0|-0|1e1|1e1 |1d|0x1p1"),
        ("float", "NaN|INF|-0|12|1f"),
        ("boolean", r"true|0|true\n|TRUE"),
        ("string", r"|NaN|a b\n|é"),
        ("token", "a"),
        ("language", "en"),
        ("anyURI", "urn:a"),
        (
            "dateTime",
            r"2024-01-01T00:00:00Z|2024-01-01T00:00:00Z\n|2024-01-01T05:00:00|2024-01-01T05:00:00+02:00|2025-01-01T00:00:00|2024-02-30T00:00:00Z",
        ),
        ("date", r"2024-01-01|2024-01-01Z|2024-03-01|2024-01-01\n"),
        ("time", "10:00:00|11:00:00"),
        ("gYear", "2023|2024"),
        ("gYearMonth", "2024-02"),
        ("gMonth", "--02"),
        ("duration", r"P1M|P1M\n"),
        ("yearMonthDuration", "P1Y"),
    ];
    let literals = samples
        .iter()
        .flat_map(|(datatype, texts)| texts.split('|').map(|text| typed(text, datatype)));
    literals.chain(["'a'@en", "'b'@en", ":a", "'a'^^:T"].map(str::to_owned)).collect()
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn ranges_hold_only_for_values_with_an_order() {
    let values = comparables();
    for range in ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"] {
        let bounds = values.iter().filter(|value| value.starts_with('\''));
        let constraints = bounds.map(|bound| format!("sh:{range} {bound}"));
        assert_same_results("ranges", &constraints.collect::<Vec<_>>(), &values);
    }
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn pairs_hold_only_for_values_with_an_order() {
    let data = graph(&format!(":a :p {0} ; :q {0} .", comparables().join(", ")));
    for relation in ["lessThan", "lessThanOrEquals"] {
        let shapes = shapes(&format!(":S sh:targetNode :a ; sh:path :p ; sh:{relation} :q ."));
        let found = differences("pairs", &shapes, &data).unwrap();
        assert!(found.is_empty(), "{}", found.join("\n"));
    }
}

#[test_with::env(SHAPEFRAG_JENA)]
#[test]
fn patterns_mean_what_they_do_in_a_file() {
    let sources = r"^a$ a$|^b ^(a|b$) ^(a(,|$))+$ ^$ a\z a\Z ^a[$]$ ^a\$ ^a.$ ^a[.]?$ ^a\s$ ^a\S*$ ^\w+$ ^[\d]+$ ^[^\W]$ ^b a\n^ \ba\b ^(a)\1$ a\\$ (?:a)$ É";
    let constraints = sources.split(' ').flat_map(|source| {
        ["", "m", "s", "i", "x", "q"].map(|flags| {
            format!("sh:pattern '{}' ; sh:flags '{flags}'", source.replace('\\', r"\\"))
        })
    });
    let texts = ["", "a", "aa", "a,a", "b", "a$", r"a\\", "é", "aé", "٣", "a."];
    let values = texts.iter().flat_map(|text| {
        LINE_ENDS
            .iter()
            .chain(&[""])
            .flat_map(move |end| [format!("'{text}{end}'"), format!("'{text}{end}b'")])
    });
    assert_same_results("patterns", &constraints.collect::<Vec<_>>(), &values.collect::<Vec<_>>());
}
