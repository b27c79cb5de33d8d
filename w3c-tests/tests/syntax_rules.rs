//! Our check of the syntax rules beside the W3C's `shacl-shacl.ttl`.

use shapefrag_validator::{Graph, Shapes};
use std::path::{Path, PathBuf};

const PREFIXES: &str = "PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX : <urn:x:>
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    :two rdf:first 1, 2 ; rdf:rest rdf:nil . :ring rdf:first :p ; rdf:rest :ring . :open rdf:first :p .";

const PROPERTIES: &str = "and class closed datatype deactivated disjoint entailment equals flags hasValue \
    ignoredProperties in languageIn lessThan lessThanOrEquals maxCount maxExclusive maxInclusive maxLength \
    message minCount minExclusive minInclusive minLength name node nodeKind not or path pattern property \
    qualifiedMaxCount qualifiedMinCount qualifiedValueShape qualifiedValueShapesDisjoint severity shapesGraph \
    targetClass targetNode targetObjectsOf targetSubjectsOf uniqueLang xone";

const VALUES: &str = ":p | [] | 1 | -1 | 1.5 | '1'^^xsd:int | 'x'^^xsd:integer | 'a' | 'a'@en | true | \
    '1'^^xsd:boolean | 'yes'^^xsd:boolean | sh:IRI | () | (:p) | (:p :q) | ('en') | (:p 'en') | :two | :ring | :open | \
    [ sh:path :p ] | [ sh:path 1 ] | [ sh:minCount 1 ] | [ sh:severity 1 ] | ([ sh:message :p ]) | \
    ([ sh:path :p ] []) | [ sh:inversePath :p ] | [ sh:inversePath :p, :q ] | [ sh:inversePath :p ; :q 1 ] | \
    [ sh:alternativePath (:p) ] | [ sh:alternativePath (:p [ sh:oneOrMorePath (:p :q) ]) ] | \
    (:p [ sh:zeroOrOnePath 1 ]) | [ sh:zeroOrMorePath [] ]";

const SUBJECTS: [&str; 6] = [
    ":S",
    ":S a sh:NodeShape ;",
    ":S a sh:PropertyShape ; sh:path :p ;",
    ":S sh:targetNode :a ; sh:deactivated true ;",
    ":Kind rdfs:subClassOf sh:NodeShape . [] a :Kind ;",
    ":Meta rdfs:subClassOf rdfs:Class . [] a sh:NodeShape, :Meta ;",
];

fn oracle() -> Shapes {
    let suite = shapefrag_w3c_tests::suite::locate().unwrap();
    let file =
        suite.ancestors().map(|own| own.join("shacl/shacl-shacl.ttl")).find(|own| own.is_file());
    Shapes::from_path(file.expect("shacl-shacl.ttl is beside the suite")).unwrap()
}

/// Whether both accept the shapes.
#[track_caller]
fn agree(oracle: &Shapes, graph: &Graph, name: &str) -> bool {
    let faults = Shapes::syntax_faults(graph);
    assert_eq!(faults.is_empty(), oracle.conforms(graph).unwrap(), "{name}: {faults:?}");
    faults.is_empty()
}

#[test]
fn generated_shapes_get_the_verdict_of_the_w3c_file() {
    let (oracle, mut random) = (oracle(), fastrand::Rng::with_seed(1));
    let (properties, values) =
        (Vec::from_iter(PROPERTIES.split(' ')), Vec::from_iter(VALUES.split(" | ")));
    let mut verdicts = [0; 2];
    let mut check = |text: String| {
        let is_accepted =
            agree(&oracle, &Graph::from_text(format!("{PREFIXES} {text} .")).unwrap(), &text);
        verdicts[usize::from(is_accepted)] += 1;
        is_accepted
    };
    for property in &properties {
        for value in &values {
            check(format!("{} sh:{property} {value}", random.choice(SUBJECTS).unwrap()));
            // A second value shows only where the first is right.
            if check(format!("{} sh:{property} {value}", SUBJECTS[2])) {
                for other in ["[]", ":q", "2", "'b'", "false", "sh:Literal", "(:q)", "('nl')"] {
                    check(format!("{} sh:{property} {value}, {other}", SUBJECTS[2]));
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

fn turtle_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|own| if own.is_dir() { turtle_files(&own) } else { vec![own] });
    files.filter(|own| own.extension().is_some_and(|end| end == "ttl")).collect()
}

#[test]
fn the_files_of_the_suite_get_it_too() {
    let (oracle, files) = (oracle(), turtle_files(&shapefrag_w3c_tests::suite::locate().unwrap()));
    assert!(files.len() > 120);
    for file in files {
        agree(&oracle, &Graph::from_path(&file).unwrap(), &file.display().to_string());
    }
}
