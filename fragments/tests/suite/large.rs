//! Graphs too large for the reference evaluator, on which short cuts and locks come into play.
//! Walking on one thread is the oracle here, as the reference evaluator is for that.

use crate::reference::generate::{self, pick};
use crate::reference::shacl::{Cycles, Dialect, Schema};
use crate::support::*;
use fastrand::Rng;
use shapefrag_fragments::{ErrorKind, Extractor, Graph, Result, Shapes, Syntax, Validator};

/// Chains, rings, ladders, trees, hubs and tangles, each of up to `largest` nodes.
fn generated(rng: &mut Rng, nodes: usize, largest: usize) -> Graph {
    let (mut turtle, mut first) = (generate::turtle(&generate::graph(rng)), 0);
    while first < nodes {
        let (size, form, predicate) =
            (rng.usize(2..=largest), rng.u32(..6), generate::predicate(rng));
        for index in 0..size {
            let links = match form {
                0 => vec![index + 1],
                1 => vec![(index + 1) % size],
                2 => vec![index / 2 * 2 + 2, index / 2 * 2 + 3],
                3 => vec![index / 3],
                4 if index == 0 => (1..size).collect(),
                4 => vec![0],
                _ => vec![rng.usize(..size), rng.usize(..size)],
            };
            let subject = first + index;
            for to in links.into_iter().filter(|&to| to < size) {
                turtle += &format!(":n{subject} {predicate} :n{} .\n", first + to);
            }
            if rng.u32(..4) == 0 {
                turtle += &format!(
                    ":n{subject} {} {} .\n",
                    generate::predicate(rng),
                    generate::constant(rng)
                );
            }
        }
        first += size;
    }
    graph(&turtle)
}

/// All that a run gives, as text.
fn outputs(validator: Validator, data: &Graph) -> Result<Vec<u8>> {
    let extractor = Extractor::from(validator.with_result_limit(50_000));
    let all = extractor.clone().with_why(true).extract(data)?;
    let mut text = format!("{:?}", all.report.warnings()).into_bytes();
    extractor.fragment(data)?.write(&mut text, Syntax::NTriples).unwrap();
    all.report.write(&mut text, Syntax::Turtle).unwrap();
    all.fragment.write(&mut text, Syntax::NTriples).unwrap();
    all.why.unwrap().write(&mut text, Syntax::NTriples).unwrap();
    Ok(text)
}

/// Tells whether the case has results to compare, and no error.
fn all_ways_agree(shapes: &Shapes, data: &Graph, story: &str) -> bool {
    let run =
        |threads, strategy| on_threads(threads, || outputs(with_strategy(shapes, strategy), data));
    let expected = match run(1, STRATEGIES[2]) {
        Err(error) if error.kind() == ErrorKind::Limit => return false,
        outcome => outcome.map_err(|error| error.to_string()),
    };
    for (threads, strategy) in
        [(1, STRATEGIES[0]), (7, STRATEGIES[0]), (7, STRATEGIES[1]), (7, STRATEGIES[3])]
    {
        let found = run(threads, strategy).map_err(|error| error.to_string());
        assert!(found == expected, "{threads} threads, {strategy:?}: {:?}\n{story}", found.err());
    }
    expected.is_ok()
}

#[test]
fn random_shapes_give_one_answer_by_any_strategy_on_one_thread_or_seven() {
    let mut compared = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let cycles = pick(&mut rng, &[Cycles::None, Cycles::Positive, Cycles::Any]);
        let (schema, data) =
            (Schema::random(&mut rng, cycles, Dialect::Core), generated(&mut rng, 2_000, 40));
        let story = format!("seed {seed}\n{}", schema.turtle);
        compared += usize::from(all_ways_agree(&shapes(&schema.turtle), &data, &story));
    }
    assert!(compared > 40, "{compared}");
}

#[test]
fn so_do_counts_and_recursion_over_long_paths() {
    let path = "sh:path [ sh:oneOrMorePath [ sh:alternativePath ( :p :q ) ] ]";
    let constraints = [
        "sh:minCount 3",
        "sh:hasValue :a",
        "sh:maxCount 20",
        "sh:maxCount 150",
        "sh:qualifiedValueShape [ sh:path :r ; sh:minCount 1 ] ; sh:qualifiedMinCount 2 ; sh:qualifiedMaxCount 18",
        "sh:not [ sh:class :a ]",
        "sh:or ( :S [ sh:class :a ] ) ; sh:not [ sh:hasValue 2.5 ]",
        "sh:qualifiedValueShape [ sh:or ( :S [ sh:class :a ] ) ] ; sh:qualifiedMinCount 1",
    ];
    let mut compared = 0;
    for (seed, constraint) in (0..).zip(constraints.iter().chain(&constraints)) {
        let shapes = shapes(&format!(":S sh:targetSubjectsOf :p, :q ; {path} ; {constraint} ."));
        let data = generated(&mut Rng::with_seed(seed), 1_200, 400);
        compared += usize::from(all_ways_agree(&shapes, &data, constraint));
    }
    assert!(compared >= 12, "{compared}");
}

#[test]
fn the_page_is_the_same_on_one_thread_and_seven() {
    let shapes = shapes(
        ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:node :T ],
            [ sh:path [ sh:zeroOrMorePath :p ] ; sh:nodeKind sh:IRI ] .
        :T sh:path [ sh:alternativePath ( :p :q ) ] ; sh:maxCount 2 ; sh:node :T .",
    );
    let data = generated(&mut Rng::with_seed(1), 1_500, 300);
    let page = || Extractor::new(&shapes).with_html(true).extract(&data).unwrap().html.unwrap();
    assert!(on_threads(1, page) == on_threads(7, page));
}
