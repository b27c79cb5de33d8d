//! Published rules, and TopQuadrant's tests of SHACL Advanced Features, under `SHAPEFRAG_DATA`.

use crate::support::*;
use shapefrag_fragments::oxrdf::vocab::rdf;
use shapefrag_fragments::oxrdf::{NamedNode, Term};
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::{
    Compiler, Graph, Loader, Passes, Reasoner, Resolver, Shapes, Source, TermPattern,
};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn published_rules_infer_their_known_triples() {
    for (name, count) in [("brick", 32_611), ("s223", 1_396)] {
        let (root, folder) =
            (format!("'{}/real/{name}'", setting("SHAPEFRAG_DATA")), Folder::with("", ""));
        let arguments =
            format!("{root}/data.ttl -e {root}/shapes.ttl -s {root}/shapes.ttl --rules");
        let ours = folder.run(&format!("infer {arguments} -f nt")).exits(0);
        let known = folder.run(&format!("infer {root}/inferred.nt.gz --all -f nt")).exits(0);
        let named: Vec<_> =
            ours.sorted_lines().into_iter().filter(|line| !line.contains("_:")).collect();
        assert!(named == known.sorted_lines() && named.len() == count, "{name}");

        folder.run(&format!("fragment {arguments} --asserted -o stated.nt")).exits(0);
        let inferred: BTreeSet<_> = named.into_iter().collect();
        assert!(folder.read("stated.nt").lines().all(|line| !inferred.contains(line)));
    }
}

/// Gives what a test case expects, and what we find.
type Check = fn(&Graph, &Shapes, &Term) -> [BTreeSet<String>; 2];

fn dash(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("http://datashapes.org/dash#{name}"))
}

fn values(graph: &Graph, subject: &Term, predicate: impl Into<Term>) -> Vec<Term> {
    let pattern =
        [TermPattern::Term(subject.clone()), TermPattern::Term(predicate.into()), TermPattern::Any];
    graph.matches(&pattern, 0..usize::MAX).1.into_iter().map(|triple| triple.object).collect()
}

fn test_cases(graph: &Graph, kind: &str) -> Vec<Term> {
    let pattern = [
        TermPattern::Any,
        TermPattern::Term(rdf::TYPE.into()),
        TermPattern::Term(dash(kind).into()),
    ];
    graph
        .matches(&pattern, 0..usize::MAX)
        .1
        .into_iter()
        .map(|triple| triple.subject.into())
        .collect()
}

fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test_with::env(SHAPEFRAG_DATA)]
#[test]
fn the_tests_of_the_advanced_features_pass() {
    let root = Path::new(setting("SHAPEFRAG_DATA")).join("suites/shacl-af");
    let mut tests = files(&root);
    tests.retain(|path| path.to_string_lossy().ends_with(".test.ttl"));
    assert_eq!(tests.len(), 12);
    let resolver = Resolver::new().with_file(root.join("rules/triple/person.ttl"));
    for path in tests {
        let loader = Loader::new().with_resolver(resolver.clone()).with_imports(true);
        let graph = loader.load([Source::path(&path)]).unwrap();
        let shapes = Compiler::new().with_rules(Passes::Once).compile(&graph).unwrap();
        let checks: [(_, Check); 3] = [
            ("InferencingTestCase", inference),
            ("GraphValidationTestCase", validation),
            ("FunctionTestCase", function),
        ];
        let cases: Vec<_> = checks
            .iter()
            .flat_map(|(kind, check)| {
                test_cases(&graph, kind).into_iter().map(move |case| (case, check))
            })
            .collect();
        assert!(!cases.is_empty(), "{path:?}");
        for (case, check) in cases {
            let [expected, actual] = check(&graph, &shapes, &case);
            assert!(
                expected == actual && !expected.is_empty(),
                "{path:?}\n{expected:#?}\n{actual:#?}"
            );
        }
    }
}

fn inference(graph: &Graph, shapes: &Shapes, case: &Term) -> [BTreeSet<String>; 2] {
    let triple = |node: &Term| {
        [rdf::SUBJECT, rdf::PREDICATE, rdf::OBJECT]
            .map(|part| values(graph, node, part)[0].to_string())
            .join(" ")
    };
    let inferred = Reasoner::new().with_shapes(shapes).infer(graph.clone()).unwrap();
    [
        values(graph, case, dash("expectedResult")).iter().map(triple).collect(),
        inferred.inferred_triples().map(|own| own.to_string()).collect(),
    ]
}

fn validation(graph: &Graph, shapes: &Shapes, case: &Term) -> [BTreeSet<String>; 2] {
    let ours = Loader::new()
        .load([Source::triples(shapes.validate(graph).unwrap().triples().collect::<Vec<_>>())])
        .unwrap();
    let root =
        ours.triples().find(|triple| triple.predicate == sh::CONFORMS).unwrap().subject.into();
    [(graph, values(graph, case, dash("expectedResult")).remove(0)), (&ours, root)].map(
        |(graph, report)| {
            let fields = [
                sh::FOCUS_NODE,
                sh::VALUE,
                sh::RESULT_PATH,
                sh::RESULT_SEVERITY,
                sh::SOURCE_SHAPE,
                sh::SOURCE_CONSTRAINT,
                sh::SOURCE_CONSTRAINT_COMPONENT,
            ];
            let describe =
                |result: &Term| format!("{:?}", fields.map(|field| values(graph, result, field)));
            values(graph, &report, sh::RESULT).iter().map(describe).collect()
        },
    )
}

/// The call becomes a rule beside the function.
fn function(graph: &Graph, _: &Shapes, case: &Term) -> [BTreeSet<String>; 2] {
    let [Term::Literal(call)] = &values(graph, case, dash("expression"))[..] else {
        panic!("{case} has no call")
    };
    let query = format!(
        "PREFIX ex: <{}> CONSTRUCT {{ $this a ?r }} {{ BIND ({} AS ?r) }}",
        graph.prefixes().namespace("ex").unwrap(),
        call.value()
    );
    let rule = Source::bytes(
        "rule",
        format!("{PREFIXES} :S sh:targetNode :a ; sh:rule [ sh:construct '''{query}''' ] ."),
    );
    let both =
        Loader::new().load([Source::triples(graph.triples().collect::<Vec<_>>()), rule]).unwrap();
    let shapes = Compiler::new().with_rules(Passes::Once).compile(&both).unwrap();
    let inferred = Reasoner::new().with_shapes(&shapes).infer(Graph::default()).unwrap();
    let expected = values(graph, case, dash("expectedResult"));
    [
        expected.iter().map(Term::to_string).collect(),
        inferred.triples().map(|own| own.object.to_string()).collect(),
    ]
}
