//! Explanations and `sh:detail`.

use crate::random::{Case, cases, cases_in, load};
use crate::reference::shacl::{Cycles, Dialect};
use crate::support::*;
use shapefrag_fragments::{Explanation, Extractor, Step, ValidationResult, Validator};

fn explain(shapes_text: &str, data: &str, node: &str) -> Explanation {
    Extractor::from(Validator::new(&shapes(shapes_text)).with_focus_nodes([term(node)]))
        .explain(&graph(data))
        .unwrap()
}

fn all(steps: &[Step]) -> Vec<&Step> {
    steps.iter().flat_map(|step| [step].into_iter().chain(all(step.children()))).collect()
}

const CONTACT: &str =
    ":S sh:targetClass :Person ; sh:or ( :ByMail [ sh:path :phone ; sh:minCount 1 ] ) .
    :ByMail sh:property [ sh:path :mail ; sh:pattern '@' ] .";
const CHAIN: &str =
    ":S sh:targetNode :n0 ; sh:nodeKind sh:IRI ; sh:property [ sh:path :next ; sh:node :S ] .";

#[test]
fn a_failed_or_shows_why_each_branch_fails() {
    let expected = r#"✗ :a does not conform to :S
│   :a rdf:type :Person .
└─ ✗ sh:or: Expected a value that matches at least one of: :ByMail; some(:phone)
   ├─ ✗ :a does not conform to :ByMail
   │  └─ ✗ :a does not conform to [sh:path :mail]
   │     └─ ✗ sh:pattern: Expected a match of the pattern /@/
   │        ├─ ✓ the value "a@b"
   │        │      :a :mail "a@b" .
   │        └─ ✗ the value "none"
   │               :a :mail "none" .
   └─ ✗ :a does not conform to [sh:path :phone]
      └─ ✗ sh:minCount: Expected at least 1 value
"#;
    assert_eq!(
        explain(CONTACT, ":a a :Person ; :mail 'a@b', 'none' .", ":a").to_string(),
        expected
    );
}

#[test]
fn details_hold_the_results_of_each_branch() {
    let report = Validator::new(&shapes(CONTACT))
        .with_details(true)
        .validate(&graph(":a a :Person ; :mail 'none' ."))
        .unwrap();
    let details: Vec<_> = report.get(0).unwrap().details().map(|detail| detail.message()).collect();
    assert_eq!(
        (report.len(), &details[..]),
        (
            1,
            &["Expected a match of the pattern /@/", "Expected at least 1 value, found 0"]
                .map(String::from)[..]
        )
    );
    assert_eq!(
        report.triples().filter(|triple| triple.predicate.as_str().ends_with("#detail")).count(),
        2
    );
}

#[test]
fn cycles_and_long_chains_give_finite_trees() {
    fn depth(result: ValidationResult<'_>) -> usize {
        1 + result.details().map(depth).max().unwrap_or(0)
    }
    let long: String =
        (0..5000).map(|index| format!(":n{index} :next :n{} .", index + 1)).collect();
    for (data, note, levels) in [
        (":n0 :next :n1 . :n1 :next :n0, 1 .", "explained elsewhere", 3),
        (&format!("{long} :n5000 :next 1 ."), "cut here", 33),
    ] {
        let explanation = explain(CHAIN, data, ":n0");
        assert!(!explanation.conforms() && explanation.to_string().contains(note));
        let mut json = Vec::new();
        explanation.write_json(&mut json).unwrap();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&json).unwrap()["conforms"], false);
        let report =
            Validator::new(&shapes(CHAIN)).with_details(true).validate(&graph(data)).unwrap();
        assert_eq!(depth(report.get(0).unwrap()), levels);
    }
}

#[test]
fn a_cut_never_hides_the_value_at_fault() {
    let values: Vec<_> = (0..500).map(|number| format!(":v{number}")).collect();
    let explanation =
        explain(CHAIN, &format!(":n0 :next {}, 'bad' .", values.join(", ")), ":n0").to_string();
    assert!(
        explanation.contains("✗ \"bad\" does not conform")
            && explanation.contains("451 more not shown"),
        "{explanation}"
    );
}

#[test]
fn a_tree_has_the_verdicts_of_the_report_and_all_the_evidence() {
    let of_draft =
        cases_in(Dialect::Draft, 200, Cycles::None).filter(|own| !own.schema.has_where_target);
    for Case { triples, schema, story, .. } in
        cases(300, Cycles::None).chain(cases(200, Cycles::Positive)).chain(of_draft)
    {
        let (data, extractor) =
            (load(&triples), Extractor::new(&draft_shapes(&schema.turtle)).with_why(true));
        let (explanation, extraction) =
            (extractor.explain(&data).unwrap(), extractor.extract(&data).unwrap());
        assert_eq!(
            explanation.steps().iter().filter(|step| !step.holds()).count(),
            schema.expected(&triples).failing.len(),
            "{story}"
        );
        let shown = lines(all(explanation.steps()).into_iter().flat_map(Step::triples).cloned());
        assert!(
            shown.is_superset(&lines(
                extraction.fragment.triples().chain(extraction.why.unwrap().triples())
            )),
            "{story}"
        );
    }
}

#[test]
fn an_aggregate_that_all_nodes_share_is_counted_for_each() {
    let query = "SELECT $this { $this :in ?g { SELECT $this (SUM(?n) AS ?sum) { ?x :size ?n } GROUP BY $this } }";
    let shapes =
        shapes(&format!(":S sh:targetSubjectsOf :in ; sh:sparql [ sh:select '{query}' ] ."));
    let sizes: String = (0..100).map(|i| format!(":n{i} :size {i} .")).collect();
    let data = graph(&format!(":a :in :g . :b :in :g . {sizes}"));
    let text = Extractor::new(&shapes).explain(&data).unwrap().to_string();
    assert_eq!(text.matches("51 more triples not shown").count(), 2, "{text}");
    assert_eq!(text.matches(":b :in :g").count(), 2, "{text}");
}
