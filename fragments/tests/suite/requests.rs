//! Requests and triple patterns.

use crate::random::load;
use crate::reference::{Phi, Reference, Triples, generate};
use crate::support::*;
use fastrand::Rng;
use shapefrag_fragments::{ErrorKind, Extractor, Requests, Syntax};
use std::collections::BTreeSet;

#[test]
fn random_requests_agree_with_the_reference() {
    let mut telling = 0;
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let (triples, (text, phi)) = (generate::graph(&mut rng), generate::request(&mut rng, 3));
        let story = format!("seed {seed}: {text}\n{}", generate::turtle(&triples));
        let (data, extractor) = (load(&triples), Extractor::new(&request(&text)).with_why(true));
        let mut reference = Reference::new(&triples, &[], &[]);
        let nodes: BTreeSet<_> = triples.iter().flat_map(|[s, _, o]| [*s, *o]).collect();
        let [fragment, why] = [phi.clone(), Phi::Not(phi.clone().into())].map(|phi| {
            lines(
                load(&nodes.iter().flat_map(|node| reference.neighborhood(node, &phi)).collect())
                    .triples(),
            )
        });
        assert_eq!(lines(extractor.fragment(&data).unwrap().triples()), fragment, "{story}");
        assert_eq!(lines(extractor.extract(&data).unwrap().why.unwrap().triples()), why, "{story}");
        let conforming = nodes
            .iter()
            .filter(|node| reference.conforms(node, &phi))
            .map(|node| term(node).to_string());
        let found =
            extractor.conforming_nodes(&data).unwrap().into_iter().map(|node| node.to_string());
        assert_eq!(found.collect::<BTreeSet<_>>(), conforming.collect(), "{story}");
        telling += usize::from(!fragment.is_empty());
    }
    assert!(telling > 600, "only {telling} fragments were not empty");
}

#[test]
fn patterns_give_what_plain_matching_does() {
    let of_the_paper =
        ["?x :p ?y", "?x :p :b", ":a :p ?x", ":a :p :b", "?x :p ?x", "?x ?y ?z", ":a ?y ?z"];
    let with_negated_properties = ["?x ?y :b", ":a ?y :b", "?x ?y 1"];
    for pattern in of_the_paper.into_iter().chain(with_negated_properties) {
        let shapes = Requests::new()
            .with_prefixes_of(&graph(""))
            .with_pattern(pattern)
            .unwrap()
            .compile()
            .unwrap();
        let slots: Vec<_> = pattern.split(' ').collect();
        let mut matches = 0;
        for seed in 0..60 {
            let triples = generate::graph(&mut Rng::with_seed(seed));
            let fits = |triple: &[&str; 3], slot: usize| match slots[slot].starts_with('?') {
                true => {
                    (0..3).all(|other| slots[other] != slots[slot] || triple[other] == triple[slot])
                }
                false => triple[slot] == slots[slot],
            };
            let expected: Triples = triples
                .iter()
                .copied()
                .filter(|triple| (0..3).all(|slot| fits(triple, slot)))
                .collect();
            assert_triples(
                &Extractor::new(&shapes).fragment(&load(&triples)).unwrap(),
                &generate::turtle(&expected),
            );
            matches += expected.len();
        }
        assert!(matches > 0, "{pattern}");
    }
}

#[test]
fn a_pattern_that_no_shape_expresses_says_so() {
    for pattern in
        ["?x ?y ?x", "?x ?y ?y", "?x ?x ?y", "?x ?x ?x", "?x ?x <urn:c>", "<urn:c> ?x ?x"]
    {
        let error = Requests::new().with_pattern(pattern).unwrap_err();
        assert_eq!(
            (error.kind(), error.message().starts_with("no shape expresses")),
            (ErrorKind::Unsupported, true)
        );
    }
}

#[test]
fn a_mistake_has_its_place() {
    for (text, culprit, cause) in [
        ("some(:p, clas(:C))", "clas", "did you mean class?"),
        ("some(nope:p)", "nope:p", "not declared"),
        ("some(:p) :q", "", "expected `and`"),
        ("some(:p", "", "expected `)`, but the text ends here"),
        ("min(-1, :p)", "-1", "expected a count"),
        ("pattern(\"(\")", "\"(\"", "not a valid pattern"),
        ("true and\n  :Missing", ":Missing", "there is no shape"),
        ("hasValue(_:b)", "_:b", "blank node"),
        ("", "", "expected a shape"),
    ] {
        let error = Requests::new().with_prefixes_of(&graph("")).with_expression(text).unwrap_err();
        let span = error.location().unwrap().byte_range().unwrap();
        assert_eq!(&text[span.start as usize..span.end as usize], culprit, "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_named_shape_applies_to_every_node_and_adds_no_target() {
    let shapes = shapes(
        ":S sh:targetClass :C ; sh:property [ sh:path :next ; sh:minCount 1 ; sh:node :S ] .",
    );
    let data = graph(":a a :C ; :next :b . :b :next :a . :c :next :a . :d :next :end .");
    for text in [":S", "http://example.org/S", "hasShape(:S) and true"] {
        let request =
            Requests::for_shapes(&shapes).with_expression(text).unwrap().compile().unwrap();
        assert_triples(
            &Extractor::new(&request).fragment(&data).unwrap(),
            ":a :next :b . :b :next :a . :c :next :a .",
        );
    }
}

#[test]
fn provenance_names_the_node_and_shape_of_each_triple() {
    let shapes = shapes(
        ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:class :C ] . :T sh:targetNode 1 ; sh:path [ sh:inversePath :q ] .",
    );
    let data = graph(":a :p :c . :b :p :c ; :q 1 . :c a :C .");
    let fragment = Extractor::new(&shapes).with_provenance(true).fragment(&data).unwrap();
    let found: Vec<_> = fragment
        .neighborhoods()
        .unwrap()
        .iter()
        .map(|n| (n.focus_node().clone(), n.shape().clone(), lines(n.triples())))
        .collect();
    let expected = [
        (":a", ":S", ":a :p :c . :c a :C ."),
        (":b", ":S", ":b :p :c . :c a :C ."),
        ("1", ":T", ":b :q 1 ."),
    ];
    assert_eq!(
        found,
        expected.map(|(node, shape, triples)| (
            term(node),
            term(shape),
            lines(graph(triples).triples())
        ))
    );

    let mut text = Vec::new();
    fragment.write(&mut text, Syntax::NQuads).unwrap();
    let quads =
        oxigraph::io::RdfParser::from_format(oxigraph::io::RdfFormat::NQuads).for_slice(&text);
    let names: Vec<_> = quads.map(|quad| quad.unwrap().graph_name.to_string()).collect();
    assert_eq!(names[..4], [":a", ":a", ":b", ":b"].map(|name| term(name).to_string()));
    assert!(names[4].starts_with("<data:,%221%22"), "{names:?}");
}
