//! Random queries, against `spareval`.

use crate::generate::Generator;
use crate::support::*;
use shapefrag_query::Setting;
use spareval::{QueryEvaluator, QueryResults};

fn expected(text: &str, data: &oxrdf::Dataset) -> Vec<Row> {
    let query = spargebra::SparqlParser::new().parse_query(text).unwrap();
    let evaluator = QueryEvaluator::new().without_optimizations();
    let Ok(QueryResults::Solutions(solutions)) = evaluator.prepare(&query).execute(data) else {
        panic!("{text}")
    };
    let row = |solution: spareval::QuerySolution| {
        solution.iter().map(|(name, term)| (name.as_str().into(), term.clone())).collect()
    };
    solutions.map(Result::unwrap).map(row).collect()
}

#[test]
fn joins_through_a_hub_agree_with_spareval() {
    for seed in 0..6 {
        let mut generator = Generator::new(seed);
        let quads = parse(&(generator.graph() + &generator.hub()));
        for pattern in [
            "?a :p ?hub . ?b :p ?hub ; ?k ?n FILTER (?n < 9)",
            "?a :q ?m OPTIONAL { ?a :p ?hub . ?b :p ?hub ; :r ?n FILTER (?n < ?m / 9) }",
            "?a :q ?m ; :p ?hub FILTER NOT EXISTS { ?b :p ?hub ; :r ?n FILTER (?n < 3) }",
            "?a :q ?m . ?b ?k ?n FILTER (?m = ?n)",
        ] {
            let text = format!("{PREFIXES} SELECT * {{ {pattern} }}");
            let query = compile(&text, &Setting::default()).unwrap();
            let found = answer(&query, &graph_of(quads.clone())).unwrap().rows;
            assert_eq!(
                sorted(&found),
                sorted(&expected(&text, &quads.iter().collect())),
                "seed {seed}: {text}"
            );
        }
    }
}

#[test]
fn random_queries_agree_with_spareval() {
    let mut with_rows = 0;
    for seed in 0..4_000 {
        let mut generator = Generator::new(seed);
        generator.is_portable = true;
        let (data, text) = (generator.graph(), format!("{PREFIXES}{}", generator.query()));
        let (quads, query) = (parse(&data), compile(&text, &Setting::default()).unwrap());
        let found = answer(&query, &graph_of(quads.clone())).unwrap().rows;
        let expected = expected(&text, &quads.into_iter().collect());
        assert_eq!(sorted(&found), sorted(&expected), "seed {seed}: {text}\n{data}");
        with_rows += usize::from(!found.is_empty());
    }
    assert!(with_rows > 2_000, "{with_rows}");
}
