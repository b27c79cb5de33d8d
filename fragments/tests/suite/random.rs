//! The engine against the reference evaluator, and the paper's theorems, on seeded random cases.

use crate::reference::shacl::{Cycles, Dialect, Schema};
use crate::reference::{Phi, Triples, generate};
use crate::support::*;
use fastrand::Rng;
use shapefrag_fragments::{Extractor, Graph, Shapes, Validator};

pub struct Case {
    pub rng: Rng,
    pub triples: Triples,
    pub schema: Schema,
    /// What to print if the case fails.
    pub story: String,
}

pub fn cases(count: u64, cycles: Cycles) -> impl Iterator<Item = Case> {
    cases_in(Dialect::Core, count, cycles)
}

pub fn cases_in(dialect: Dialect, count: u64, cycles: Cycles) -> impl Iterator<Item = Case> {
    (0..count).map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let mut triples = generate::graph(&mut rng);
        if dialect > Dialect::Core {
            generate::add_lists(&mut rng, &mut triples);
        }
        if dialect == Dialect::Draft {
            generate::add_reifiers_and_claims(&mut rng, &mut triples);
        }
        let schema = Schema::random(&mut rng, cycles, dialect);
        let story = format!("seed {seed}\n{}\n{}", schema.turtle, generate::turtle(&triples));
        Case { rng, triples, schema, story }
    })
}

pub fn load(triples: &Triples) -> Graph {
    graph(&generate::turtle(triples))
}

/// The same statements in another order. Each is on a line of its own.
fn shuffled(turtle: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<_> = turtle.lines().collect();
    rng.shuffle(&mut lines);
    lines.join("\n")
}

pub fn compile(dialect: Dialect, turtle: &str) -> Shapes {
    if dialect == Dialect::Draft { draft_shapes(turtle) } else { shapes(turtle) }
}

fn agree(dialect: Dialect, count: u64, cycles: Cycles) {
    let (mut telling, mut undecided) = ([0; 2], 0);
    for Case { mut rng, triples, schema, story } in cases_in(dialect, count, cycles) {
        let expected = schema.expected(&triples);
        let [data, shapes_text] = [generate::turtle(&triples), schema.turtle.clone()]
            .map(|text| shuffled(&text, &mut rng));
        let (data, shapes) = (graph(&data), compile(dialect, &shapes_text));
        let validator = with_strategy(&shapes, generate::pick(&mut rng, &STRATEGIES));
        let extractor = Extractor::from(validator.clone());
        if expected.has_undecided_target {
            let errors = [
                validator.validate(&data).err(),
                validator.conforms(&data).err(),
                extractor.fragment(&data).err(),
                extractor.clone().with_why(true).extract(&data).err(),
                extractor.explain(&data).err(),
            ];
            for error in errors {
                let message = error.expect(&story).to_string();
                assert!(
                    message.contains("own negation") || message.contains("valid pattern"),
                    "{message}"
                );
            }
            undecided += 1;
            continue;
        }
        let both = extractor.clone().with_why(true).extract(&data).unwrap();
        let alone = [
            extractor.fragment(&data).unwrap(),
            extractor.clone().with_provenance(true).extract(&data).unwrap().fragment,
        ];
        let fragments = alone.iter().chain([&both.fragment]).map(|own| (own, &expected.fragment));
        for (found, expected) in fragments.chain([(both.why.as_ref().unwrap(), &expected.why)]) {
            let (mut found, expected) = (lines(found.triples()), lines(load(expected).triples()));
            found.retain(|own| !schema.has_where_target || expected.contains(own));
            assert_eq!(found, expected, "{story}");
        }
        let plain = shapes.validate(&data).unwrap();
        assert_eq!(both.report.to_string(), plain.to_string(), "{story}");
        assert_eq!(both.report.warnings(), plain.warnings(), "{story}");
        let in_order = compile(dialect, &schema.turtle).validate(&load(&triples)).unwrap();
        assert_eq!(results(&plain), results(&in_order), "{story}");
        assert_eq!(validator.conforms(&data).unwrap(), expected.failing.is_empty(), "{story}");
        assert_eq!(
            extractor.explain(&data).unwrap().conforms(),
            expected.failing.is_empty(),
            "{story}"
        );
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
        telling.iter().all(|&cases| cases > (count - undecided) / 3),
        "too many cases are empty: {telling:?}"
    );
    assert_eq!(undecided > count / 20, cycles == Cycles::Any, "{undecided} cases are undecided");
}

#[test]
fn the_engine_agrees_with_tables_1_and_2() {
    agree(Dialect::Core, 2000, Cycles::None);
}

#[test]
fn the_engine_agrees_on_recursive_shapes() {
    agree(Dialect::Core, 1000, Cycles::Positive);
}

#[test]
fn the_engine_agrees_on_recursion_through_negation_and_on_invalid_patterns() {
    agree(Dialect::Core, 1500, Cycles::Any);
}

#[test]
fn the_engine_agrees_on_shacl_1_2() {
    agree(Dialect::Draft, 700, Cycles::None);
    agree(Dialect::Draft, 300, Cycles::Positive);
}

/// A node that conforms in G conforms in every graph between its neighborhood and G.
fn sufficiency(dialect: Dialect, count: u64, cycles: Cycles) {
    let mut checked = 0;
    for Case { mut rng, triples, schema, story } in cases_in(dialect, count, cycles) {
        let (data, shapes) =
            (load(&triples), compile(dialect, &format!(":S0 a sh:NodeShape . {}", schema.turtle)));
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
    sufficiency(Dialect::Core, 200, Cycles::None);
}

#[test]
fn the_sufficiency_lemma_for_recursive_shapes() {
    sufficiency(Dialect::Core, 150, Cycles::Positive);
}

#[test]
fn the_sufficiency_lemma_for_shacl_1_2() {
    sufficiency(Dialect::Draft, 250, Cycles::None);
    sufficiency(Dialect::Draft, 50, Cycles::Positive);
}

/// If a graph conforms to a schema, so does its fragment.
fn conformance(dialect: Dialect, cases: impl Iterator<Item = Case>) {
    let mut checked = 0;
    for Case { triples, schema, story, .. } in cases {
        let shapes = compile(dialect, &schema.turtle);
        let extraction = Extractor::new(&shapes).extract(&load(&triples)).unwrap();
        if extraction.report.conforms() {
            let fragment = Graph::from_triples(extraction.fragment.triples()).unwrap();
            assert!(shapes.conforms(&fragment).unwrap(), "{story}");
            checked += usize::from(!fragment.is_empty() && fragment.len() < triples.len());
        }
    }
    assert!(checked > 500, "only {checked} conforming graphs had a proper fragment");
}

#[test]
fn the_conformance_theorem() {
    conformance(Dialect::Core, cases(3000, Cycles::None).chain(cases(2000, Cycles::Positive)));
}

#[test]
fn the_conformance_theorem_for_shacl_1_2() {
    let with_debug = |mut case: Case| {
        let shape = generate::pick(&mut case.rng, &generate::SHAPES);
        let severity = format!("{shape} sh:severity sh:Debug .\n");
        if case.rng.bool() {
            case.schema.turtle += &severity;
            case.story += &severity;
        }
        case
    };
    conformance(Dialect::Draft, cases_in(Dialect::Draft, 8_000, Cycles::None).map(with_debug));
}
