//! The engine against the reference evaluator, and the paper's theorems, on seeded random cases.

use crate::reference::shacl::Schema;
use crate::reference::{Phi, Triples, generate};
use crate::support::*;
use fastrand::Rng;
use shapefrag_fragments::{Extractor, Graph, Validator};

pub struct Case {
    pub rng: Rng,
    pub triples: Triples,
    pub schema: Schema,
    /// What to print if the case fails.
    pub story: String,
}

pub fn cases(count: u64, is_recursive: bool) -> impl Iterator<Item = Case> {
    (0..count).map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let (triples, schema) = (generate::graph(&mut rng), Schema::random(&mut rng, is_recursive));
        let story = format!("seed {seed}\n{}\n{}", schema.turtle, generate::turtle(&triples));
        Case { rng, triples, schema, story }
    })
}

pub fn load(triples: &Triples) -> Graph {
    graph(&generate::turtle(triples))
}

fn agree(count: u64, is_recursive: bool) {
    let mut telling = [0; 2];
    for Case { triples, schema, story, .. } in cases(count, is_recursive) {
        let (data, shapes, expected) =
            (load(&triples), shapes(&schema.turtle), schema.expected(&triples));
        let extractor = Extractor::new(&shapes);
        let both = extractor.clone().with_why(true).extract(&data).unwrap();
        let alone = [
            extractor.fragment(&data).unwrap(),
            extractor.clone().with_provenance(true).extract(&data).unwrap().fragment,
        ];
        for fragment in alone.iter().chain([&both.fragment]) {
            assert_eq!(
                lines(fragment.triples()),
                lines(load(&expected.fragment).triples()),
                "{story}"
            );
        }
        assert_eq!(
            lines(both.why.unwrap().triples()),
            lines(load(&expected.why).triples()),
            "{story}"
        );
        assert_eq!(both.report.to_string(), shapes.validate(&data).unwrap().to_string(), "{story}");
        assert_eq!(both.report.conforms(), expected.failing.is_empty(), "{story}");
        for (shape, node) in expected.failing.iter().take(2) {
            let validator = Validator::new(&shapes)
                .with_shapes([term(&format!(":S{shape}"))])
                .with_focus_nodes([term(node)]);
            assert!(!validator.with_details(true).validate(&data).unwrap().is_empty(), "{story}");
        }
        telling[0] += u64::from(!expected.fragment.is_empty());
        telling[1] += u64::from(!expected.why.is_empty());
    }
    assert!(
        telling.iter().all(|&cases| cases > count / 3),
        "too many cases are empty: {telling:?}"
    );
}

#[test]
fn the_engine_agrees_with_tables_1_and_2() {
    agree(3000, false);
}

#[test]
fn the_engine_agrees_on_recursive_shapes() {
    agree(1500, true);
}

/// A node that conforms in G conforms in every graph between its neighborhood and G.
fn sufficiency(count: u64, is_recursive: bool) {
    let mut checked = 0;
    for Case { mut rng, triples, schema, story } in cases(count, is_recursive) {
        let (data, shapes) =
            (load(&triples), shapes(&format!(":S0 a sh:NodeShape . {}", schema.turtle)));
        for node in &generate::NODES[..6] {
            let validator =
                Validator::new(&shapes).with_shapes([term(":S0")]).with_focus_nodes([term(node)]);
            let extraction =
                Extractor::from(validator.clone()).with_why(true).extract(&data).unwrap();
            let verdict = extraction.report.conforms();
            let evidence = if verdict { extraction.fragment } else { extraction.why.unwrap() };
            let is_evidence =
                |triple| evidence.contains(&load(&[triple].into()).triples().next().unwrap());
            let least: Triples =
                triples.iter().copied().filter(|&triple| is_evidence(triple)).collect();
            let between = triples
                .iter()
                .copied()
                .filter(|triple| least.contains(triple) || rng.bool())
                .collect();
            for smaller in [least, between] {
                assert_eq!(
                    schema.reference(&smaller).conforms(node, &Phi::HasShape(0)),
                    verdict,
                    "{node}, {story}"
                );
                assert_eq!(
                    validator.conforms(&load(&smaller)).unwrap(),
                    verdict,
                    "{node}, {story}"
                );
            }
            checked += u64::from(!evidence.is_empty());
        }
    }
    assert!(checked > count, "too many neighborhoods are empty");
}

#[test]
fn the_sufficiency_lemma() {
    sufficiency(200, false);
}

#[test]
fn the_sufficiency_lemma_for_recursive_shapes() {
    sufficiency(150, true);
}

/// If a graph conforms to a schema, so does its fragment.
#[test]
fn the_conformance_theorem() {
    let mut checked = 0;
    for Case { triples, schema, story, .. } in cases(3000, false).chain(cases(2000, true)) {
        let shapes = shapes(&schema.turtle);
        let extraction = Extractor::new(&shapes).extract(&load(&triples)).unwrap();
        if extraction.report.conforms() {
            let fragment = Graph::from_triples(extraction.fragment.triples()).unwrap();
            assert!(shapes.conforms(&fragment).unwrap(), "{story}");
            checked += usize::from(!fragment.is_empty() && fragment.len() < triples.len());
        }
    }
    assert!(checked > 500, "only {checked} conforming graphs had a proper fragment");
}
