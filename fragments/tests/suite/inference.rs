//! Seeded random rules and ontologies: rounds that start from the new triples give what plain
//! repetition gives, and stated fragments keep their promise.

use fastrand::Rng;
use shapefrag_fragments::oxrdf::{Term, Triple};
use shapefrag_fragments::{
    Compiler, Entailment, Extractor, Graph, Loader, Passes, Reasoner, Shapes, Source, Validator,
};
use shapefrag_validator::engine::HasOptions;
use std::collections::BTreeSet;

const PREFIXES: &str = "PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#> ";

/// In these, `P` is any property, `C` any class and `N` any node.
const DATA: &[&str] = &["N P N", "N P N", "N P N", "N a C", "C rdfs:subClassOf C"];
const AXIOMS: &[&str] = &[
    "P rdfs:domain C",
    "P rdfs:range C",
    "P rdfs:subPropertyOf P",
    "C rdfs:subClassOf C",
    "N owl:sameAs N",
    "P owl:inverseOf P",
    "P a owl:TransitiveProperty",
    "P a owl:FunctionalProperty",
    "C owl:hasKey (P)",
    "P owl:propertyChainAxiom (P P)",
    "C owl:intersectionOf (C C)",
    "C owl:unionOf (C C)",
    "C owl:oneOf (N N)",
    "C owl:equivalentClass [ owl:onProperty P ; owl:someValuesFrom C ]",
    "C a owl:Class",
    "C rdfs:subClassOf [ owl:onProperty P ; owl:allValuesFrom C ]",
    "C owl:equivalentClass [ owl:onProperty P ; owl:hasValue N ]",
];
const TARGETS: &[&str] = &[
    "sh:targetClass C",
    "sh:targetSubjectsOf P",
    "sh:targetObjectsOf P",
    "sh:targetNode N, N, N",
    "sh:target [ sh:select 'PREFIX : <urn:x:> SELECT ?this { ?this P/P [] }' ]",
];
const PATTERNS: &[&str] = &[
    "$this P ?x",
    "?x P $this",
    "$this P ?y . ?y P ?x",
    "?y P $this . ?x P ?y . ?x a C",
    "$this P+ ?x",
    "$this P ?y . ?y P* ?x",
    "$this ?p ?x",
    "{ $this P ?x } UNION { ?x P $this }",
    "?x P N",
    "$this P ?x FILTER ($this != ?x)",
    "$this P ?y BIND (?y AS ?x)",
    "$this P [] . ?x P? ?z",
    "{ SELECT $this ?x { $this P/P ?x } } ?x P []",
    "$this P ?x FILTER EXISTS { ?x P [] }",
];
const NEGATED_PATTERNS: &[&str] = &[
    "$this P ?x FILTER NOT EXISTS { ?x P $this }",
    "$this P ?x MINUS { ?x a C }",
    "$this P ?x FILTER NOT EXISTS { ?x P ?y FILTER NOT EXISTS { ?y a C } }",
    "$this P ?y OPTIONAL { ?y P ?z } BIND (COALESCE(?z, ?y) AS ?x)",
    "{ SELECT $this (COUNT(*) AS ?n) { $this P [] } GROUP BY $this } $this P ?x FILTER (?n = 2)",
];
const TEMPLATES: &[&str] = &["$this P ?x", "?x P $this", "?x a C", "$this P ?x . ?x P N"];
const EXPRESSIONS: &[&str] = &[
    "N",
    "[ sh:path P ]",
    "[ sh:path (P P) ]",
    "[ sh:path [ sh:inversePath P ] ]",
    "[ sh:union ([ sh:path P ] N) ]",
    "[ sh:path P ; sh:nodes [ sh:path P ] ]",
    "[ sh:filterShape [ sh:class C ] ; sh:nodes [ sh:path P ] ]",
    "[ sh:intersection ([ sh:path P ] [ sh:path [ sh:oneOrMorePath P ] ]) ]",
];
const NEGATED_EXPRESSIONS: &[&str] = &[
    "[ sh:nodes [ sh:path P ] ; sh:minus [ sh:path P ] ]",
    "[ sh:if [ sh:exists [ sh:path P ] ] ; sh:then N ; sh:else [ sh:path P ] ]",
];
const CONDITIONS: &[&str] =
    &["sh:class C", "sh:path P ; sh:minCount 2", "sh:path P ; sh:hasValue N"];
const NEGATED_CONDITIONS: &[&str] = &["sh:path P ; sh:maxCount 1", "sh:not [ sh:class C ]"];
const CONSTRAINTS: &[&str] = &[
    "sh:path P ; sh:minCount 2",
    "sh:class C",
    "sh:path P ; sh:class C ; sh:minCount 1",
    "sh:path P ; sh:maxCount 3",
    "sh:path P ; sh:equals P",
    "sh:not [ sh:path P ; sh:maxCount 1 ]",
    "sh:path (P P) ; sh:hasValue N",
    "sh:expression [ sh:exists [ sh:filterShape [ sh:not [ sh:class C ] ] ; sh:nodes [ sh:path P ] ] ]",
];

struct Maker(Rng);

impl Maker {
    fn pick(&mut self, lists: &[&[&str]]) -> String {
        let (all, mut text) = (lists.concat(), String::new());
        let mut letters = self.0.choice(all).unwrap().chars().peekable();
        while let Some(letter) = letters.next() {
            let is_alone = !text.ends_with(char::is_alphabetic)
                && !letters.peek().is_some_and(|next| next.is_alphabetic());
            match letter {
                'P' if is_alone => text += &format!(":p{}", self.0.u8(..4)),
                'C' if is_alone => text += &format!(":c{}", self.0.u8(..4)),
                'N' if is_alone => text += &format!(":n{}", self.0.u8(..8)),
                _ => text.push(letter),
            }
        }
        text
    }

    fn triples(&mut self, list: &[&str], count: usize) -> String {
        (0..count).map(|_| self.pick(&[list]) + " . ").collect()
    }

    fn rules(&mut self, negates: bool, invents: bool) -> String {
        let negated = |list: &'static [&'static str]| if negates { list } else { &[] };
        let rule = |number| {
            let mut body = match self.0.u8(..8) {
                0..=1 => {
                    let object = self.pick(&[EXPRESSIONS, negated(NEGATED_EXPRESSIONS)]);
                    self.pick(&[&["sh:subject sh:this ; sh:predicate P ; sh:object "]]) + &object
                }
                2 if invents => self.pick(&[&["sh:construct 'PREFIX : <urn:x:> CONSTRUCT { $this :made [ :of ?x ] } { $this P ?x FILTER (isIRI($this) && isIRI(?x)) }'"]]),
                _ => {
                    let (template, pattern) = (self.pick(&[TEMPLATES]), self.pick(&[PATTERNS, negated(NEGATED_PATTERNS)]));
                    format!("sh:construct 'PREFIX : <urn:x:> CONSTRUCT {{ {template} }} {{ {pattern} }}'")
                }
            };
            if self.0.u8(..4) == 0 {
                body += &format!(
                    " ; sh:condition [ {} ]",
                    self.pick(&[CONDITIONS, negated(NEGATED_CONDITIONS)])
                );
            }
            format!(
                ":r{number} {} ; sh:rule [ {body} ; sh:order {} ] . ",
                self.pick(&[TARGETS]),
                self.0.u8(..3)
            )
        };
        (0..4).map(rule).collect()
    }
}

fn graph(text: &str) -> Graph {
    Graph::from_text(format!("{PREFIXES}{text}")).unwrap()
}

fn copy(triples: impl Iterator<Item = Triple>) -> Graph {
    Loader::new().load([Source::triples(triples.collect::<Vec<_>>())]).unwrap()
}

fn compile(text: &str, passes: Passes) -> Shapes {
    Compiler::new().with_rules(passes).compile(&graph(text)).unwrap()
}

fn lines(triples: impl Iterator<Item = Triple>) -> BTreeSet<String> {
    triples
        .filter(|triple| !triple.to_string().contains("_:"))
        .map(|triple| triple.to_string())
        .collect()
}

#[test]
fn passes_give_what_single_passes_on_fresh_graphs_give() {
    let mut long_runs = 0;
    for seed in 0..300 {
        let mut maker = Maker(Rng::with_seed(seed));
        let (rules, axioms) = (maker.rules(true, false), if seed % 3 == 0 { 3 } else { 0 });
        let data = maker.triples(DATA, 14) + &maker.triples(AXIOMS, axioms);
        let reasoner = |passes| {
            let reasoner = Reasoner::new().with_shapes(&compile(&rules, passes));
            if axioms > 0 { reasoner.with_entailment(Entailment::OwlRl) } else { reasoner }
        };
        let (once, mut plain, mut passes) = (reasoner(Passes::Once), graph(&data), 0);
        while let next = once.infer(copy(plain.triples())).unwrap()
            && next.len() > plain.len()
        {
            (plain, passes) = (next, passes + 1);
        }
        let settled = reasoner(Passes::UntilSettled)
            .with_derivations(seed % 2 == 0)
            .infer(graph(&data))
            .unwrap();
        assert_eq!(
            lines(settled.triples()),
            lines(plain.triples()),
            "seed {seed}: {rules}\n{data}"
        );
        long_runs += usize::from(passes > 2);
    }
    assert!(long_runs > 20, "{long_runs}");
}

#[test]
fn the_same_inference_on_a_stated_fragment_lets_the_targets_conform() {
    let mut traced = 0;
    for seed in 0..300 {
        let mut maker = Maker(Rng::with_seed(seed));
        let entailment = [None, Some(Entailment::Rdfs), Some(Entailment::OwlRl)][seed as usize % 3];
        let rules = if entailment.is_none() || seed % 2 == 0 {
            maker.rules(false, true)
        } else {
            String::new()
        };
        let constraint = maker.pick(&[CONSTRAINTS, &["sh:path (:made :of) ; sh:minCount 1"]]);
        let text = format!("{rules} :S {} ; {constraint} .", maker.pick(&[TARGETS]));
        let data = maker.triples(DATA, 24) + &maker.triples(AXIOMS, 7);
        let shapes =
            compile(&text, if seed % 5 == 0 { Passes::Once } else { Passes::UntilSettled });
        let reasoner = entailment
            .into_iter()
            .fold(Reasoner::new().with_shapes(&shapes), Reasoner::with_entailment);
        let name = shapes.prefixes().parse_term(":S").unwrap();
        let extractor = Extractor::from(Validator::new(&shapes).with_shapes([name]));

        let (stated, case) = (graph(&data), format!("seed {seed}: {text}\n{data}"));
        let whole = reasoner.clone().with_derivations(true).infer(stated.clone()).unwrap();
        let both = extractor.clone().with_asserted(true).with_why(true).extract(&whole).unwrap();
        let plain = extractor.clone().with_why(true).extract(&whole).unwrap();
        for (own, plain) in
            [(&both.fragment, &plain.fragment), (&both.why.unwrap(), &plain.why.unwrap())]
        {
            assert!(own.triples().all(|triple| stated.contains(&triple)), "{case}");
            let again = reasoner.infer(copy(own.triples())).unwrap();
            assert!(lines(again.triples()).is_superset(&lines(plain.triples())), "{case}");
        }
        let again = reasoner.infer(copy(both.fragment.triples())).unwrap();
        let [before, after] =
            [&whole, &again].map(|graph| extractor.conforming_nodes(graph).unwrap());
        assert!(
            before
                .iter()
                .filter(|node| !node.is_blank_node())
                .all(|node: &Term| after.contains(node)),
            "{case}"
        );
        traced += usize::from(plain.fragment.triples().any(|triple| !stated.contains(&triple)));
    }
    assert!(traced > 70, "{traced}");
}

#[test]
fn the_evidence_of_an_expression_keeps_its_verdict() {
    for seed in 0..300 {
        let mut maker = Maker(Rng::with_seed(seed));
        let inner = maker.pick(&[EXPRESSIONS, NEGATED_EXPRESSIONS, &["[ sh:select 'PREFIX : <urn:x:> SELECT ?x { $this P ?x FILTER NOT EXISTS { ?x a C } }' ]"]]);
        let shapes = compile(
            &format!(":S sh:targetNode :n0, :n1, :n2 ; sh:expression [ sh:exists {inner} ] ."),
            Passes::Once,
        );
        let whole = graph(&maker.triples(DATA, 25));
        let mut validator = Validator::new(&shapes);
        validator.options_mut().strategy.caches = shapefrag_validator::engine::Choice::Always;
        let extractor = Extractor::from(validator).with_why(true);
        let both = extractor.extract(&whole).unwrap();
        let (why, others) =
            (both.why.unwrap(), whole.triples().filter(|_| maker.0.bool()).collect::<Vec<_>>());
        let part = copy(both.fragment.triples().chain(why.triples()).chain(others));
        let [before, after] = [&whole, &part].map(|own| {
            extractor
                .conforming_nodes(own)
                .unwrap()
                .iter()
                .map(Term::to_string)
                .collect::<BTreeSet<_>>()
        });
        assert_eq!(before, after, "seed {seed}: {inner}");
    }
}

#[test]
fn a_graph_without_derivations_has_no_stated_fragment() {
    let shapes = compile(":S sh:targetClass :D .", Passes::Once);
    let stated = graph(":C rdfs:subClassOf :D . :a a :C .");
    let inferred = Reasoner::new().with_entailment(Entailment::Rdfs).infer(stated.clone()).unwrap();
    assert_eq!((stated.len(), inferred.len(), inferred.inferred_count()), (2, 3, 1));
    let extractor = Extractor::new(&shapes).with_asserted(true);
    assert!(
        extractor.fragment(&inferred).unwrap_err().message().contains("without its derivations")
    );
    assert_eq!(extractor.fragment(&stated).unwrap().len(), 2);
    assert!(
        extractor
            .explain(&inferred)
            .unwrap()
            .to_string()
            .contains(":a rdf:type :D .  # inferred\n")
    );
}
