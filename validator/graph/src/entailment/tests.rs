//! A case for each rule: its premises give its conclusion under its name, and do not without the last.

use super::*;
use crate::store::builder::Builder;
use std::collections::BTreeSet;

/// The name, the premises, and the conclusion or nothing for a clash. `R` and `Q` are restrictions.
const RDFS: &str = "
rdfs2      | :p rdfs:domain :C . :a :p 1 | :a a :C
rdfs3      | :p rdfs:range :C . :a :p :b | :b a :C
rdfs5      | :p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r | :p rdfs:subPropertyOf :r
rdfs7      | :p rdfs:subPropertyOf :q . :a :p 1 | :a :q 1
rdfs9      | :C rdfs:subClassOf :D . :a a :C | :a a :D
rdfs11     | :C rdfs:subClassOf :D . :D rdfs:subClassOf :C | :C rdfs:subClassOf :C
rdfs12     | :p a rdfs:ContainerMembershipProperty | :p rdfs:subPropertyOf rdfs:member
rdfs13     | :D a rdfs:Datatype | :D rdfs:subClassOf rdfs:Literal
";

const OWL: &str = "
eq-sym     | :a owl:sameAs :b | :b owl:sameAs :a
eq-trans   | :a owl:sameAs :b . :b owl:sameAs :c | :a owl:sameAs :c
eq-rep-s   | :a owl:sameAs :b . :a :p 1 | :b :p 1
eq-rep-p   | :p owl:sameAs :q . :a :p 1 | :a :q 1
eq-rep-o   | :b owl:sameAs :c . :a :p :b | :a :p :c
eq-diff1   | :a owl:sameAs :b . :b owl:differentFrom :a |
eq-diff1   | :a owl:differentFrom :a |
eq-diff2   | [] a owl:AllDifferent ; owl:members (:a :b :c) . :b owl:sameAs :c |
eq-diff3   | [] a owl:AllDifferent ; owl:distinctMembers (:a :b :c) . :c owl:sameAs :a |
prp-dom    | :p rdfs:domain :C . :a :p 1 | :a a :C
prp-rng    | :p rdfs:range :C . :a :p :b | :b a :C
prp-fp     | :p a owl:FunctionalProperty . :a :p :b . :a :p :c | :b owl:sameAs :c
prp-ifp    | :p a owl:InverseFunctionalProperty . :a :p 1 . :b :p 1 | :a owl:sameAs :b
prp-irp    | :p a owl:IrreflexiveProperty . :a :p :b . :a :p :a |
prp-symp   | :p a owl:SymmetricProperty . :a :p :b | :b :p :a
prp-asyp   | :p a owl:AsymmetricProperty . :a :p :b . :b :p :a |
prp-trp    | :p a owl:TransitiveProperty . :a :p :b . :b :p :c . :c :p :d | :a :p :d
prp-spo1   | :p rdfs:subPropertyOf :q . :a :p 1 | :a :q 1
prp-spo2   | :r owl:propertyChainAxiom (:p [ owl:inverseOf :q ] :p) . :a :p :b . :c :q :b . :c :p :d | :a :r :d
prp-eqp1   | :p owl:equivalentProperty :q . :a :p 1 | :a :q 1
prp-eqp2   | :p owl:equivalentProperty :q . :a :q 1 | :a :p 1
prp-pdw    | :p owl:propertyDisjointWith :q . :a :p 1 ; :q 2 . :a :q 1 |
prp-adp    | [] a owl:AllDisjointProperties ; owl:members (:p :q :r) . :a :q 1 ; :s 1 . :a :r 1 |
prp-inv1   | :p owl:inverseOf :q . :a :p :b | :b :q :a
prp-inv2   | :p owl:inverseOf :q . :a :q :b | :b :p :a
prp-key    | :C owl:hasKey (:p :q) . :a a :C ; :p 1 ; :q 2 . :b a :C ; :p 1 ; :q 3 . :b :q 2 | :a owl:sameAs :b
prp-npa1   | [] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b . :a :p :b |
prp-npa2   | [] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 . :a :p 1 |
cls-thing  | | owl:Thing a owl:Class
cls-nothing1 | | owl:Nothing a owl:Class
cls-nothing2 | :C rdfs:subClassOf owl:Nothing . :a a :C |
cls-int1   | :C owl:intersectionOf (:D :E :F) . :a a :D, :E . :a a :F | :a a :C
cls-int2   | :C owl:intersectionOf (:D :E) . :a a :C | :a a :E
cls-uni    | :C owl:unionOf (:D :E) . :a a :E | :a a :C
cls-com    | :C owl:complementOf :D . :a a :C . :a a :D |
cls-svf1   | :R owl:someValuesFrom :C ; owl:onProperty :p . :a :p :b . :b a :C | :a a :R
cls-svf1   | :R owl:someValuesFrom xsd:byte ; owl:onProperty :p . :a :p 300, 1.5, '7' . :a :p 7.0 | :a a :R
cls-svf2   | :R owl:someValuesFrom owl:Thing ; owl:onProperty :p . :a :p :b | :a a :R
cls-avf    | :R owl:allValuesFrom :C ; owl:onProperty :p . :a :p :b . :a a :R | :b a :C
cls-hv1    | :R owl:hasValue 1 ; owl:onProperty :p . :a a :R | :a :p 1
cls-hv2    | :R owl:hasValue 1 ; owl:onProperty :p . :a :p 2 . :a :p 1 | :a a :R
cls-maxc1  | :R owl:onProperty :p . :a a :R ; :p 1 . :R owl:maxCardinality '0'^^xsd:nonNegativeInteger |
cls-maxc2  | :R owl:maxCardinality 2 ; owl:onProperty :p . :a a :R ; :p :b, :c . :R owl:maxCardinality 1 | :b owl:sameAs :c
cls-maxqc1 | :R owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass :C . :a a :R ; :p :b . :b a :C |
cls-maxqc2 | :R owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass owl:Thing . :a a :R . :a :p :b |
cls-maxqc3 | :R owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass :C . :a a :R ; :p :b, :c . :b a :C . :c a :C | :b owl:sameAs :c
cls-maxqc4 | :R owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass owl:Thing . :a :p :b, :c . :a a :R | :b owl:sameAs :c
cls-oo     | :C owl:oneOf (:a :b) | :b a :C
cax-sco    | :C rdfs:subClassOf :D . :a a :C | :a a :D
cax-eqc1   | :C owl:equivalentClass :D . :a a :C | :a a :D
cax-eqc2   | :C owl:equivalentClass :D . :a a :D | :a a :C
cax-dw     | :C owl:disjointWith :D . :a a :C . :a a :D |
cax-adc    | [] a owl:AllDisjointClasses ; owl:members (:C :D :E) . :a a :D, :F . :a a :E |
dt-type2   | :R owl:someValuesFrom xsd:decimal . :a :p 1 | 1 a xsd:decimal
dt-diff    | :p a owl:FunctionalProperty . :a :p 1, 01, 1.0 . :a :p 2 |
dt-not-type | :p rdfs:range xsd:nonNegativeInteger . :a :p 0, 5.0, '7'^^xsd:int . :a :p -1 |
dt-not-type | :p rdfs:range xsd:string . :a :p 'a', 'en'^^xsd:language, 'x'^^:other . :a :p 'a'@en |
scm-cls    | :C a owl:Class | :C rdfs:subClassOf owl:Thing
scm-sco    | :C rdfs:subClassOf :D . :D rdfs:subClassOf :E | :C rdfs:subClassOf :E
scm-eqc1   | :C owl:equivalentClass :D | :D rdfs:subClassOf :C
scm-eqc2   | :C rdfs:subClassOf :D . :D rdfs:subClassOf :C | :C owl:equivalentClass :D
scm-op     | :p a owl:ObjectProperty | :p rdfs:subPropertyOf :p
scm-dp     | :p a owl:DatatypeProperty | :p rdfs:subPropertyOf :p
scm-spo    | :p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r | :p rdfs:subPropertyOf :r
scm-eqp1   | :p owl:equivalentProperty :q | :q rdfs:subPropertyOf :p
scm-eqp2   | :p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :p | :p owl:equivalentProperty :q
scm-dom1   | :p rdfs:domain :C . :C rdfs:subClassOf :D | :p rdfs:domain :D
scm-dom2   | :q rdfs:domain :C . :p rdfs:subPropertyOf :q | :p rdfs:domain :C
scm-rng1   | :p rdfs:range :C . :C rdfs:subClassOf :D | :p rdfs:range :D
scm-rng2   | :q rdfs:range :C . :p rdfs:subPropertyOf :q | :p rdfs:range :C
scm-hv     | :R owl:hasValue 1 ; owl:onProperty :p . :Q owl:hasValue 1 ; owl:onProperty :q . :p rdfs:subPropertyOf :q | :R rdfs:subClassOf :Q
scm-svf1   | :R owl:someValuesFrom :C ; owl:onProperty :p . :Q owl:someValuesFrom :D ; owl:onProperty :p . :C rdfs:subClassOf :D | :R rdfs:subClassOf :Q
scm-svf2   | :R owl:someValuesFrom :C ; owl:onProperty :p . :Q owl:someValuesFrom :C ; owl:onProperty :q . :p rdfs:subPropertyOf :q | :R rdfs:subClassOf :Q
scm-avf1   | :R owl:allValuesFrom :C ; owl:onProperty :p . :Q owl:allValuesFrom :D ; owl:onProperty :p . :C rdfs:subClassOf :D | :R rdfs:subClassOf :Q
scm-avf2   | :R owl:allValuesFrom :C ; owl:onProperty :p . :Q owl:allValuesFrom :C ; owl:onProperty :q . :p rdfs:subPropertyOf :q | :Q rdfs:subClassOf :R
scm-int    | :C owl:intersectionOf (:D :E) | :C rdfs:subClassOf :E
scm-uni    | :C owl:unionOf (:D :E) | :E rdfs:subClassOf :C
";

fn cases(table: &str) -> impl Iterator<Item = [&str; 3]> {
    let columns = |line| str::split(line, '|').map(str::trim).collect::<Vec<_>>().try_into().ok();
    table.lines().filter_map(columns)
}

fn closure(premises: &str, regime: Regime) -> Graph {
    let end = if premises.is_empty() { "" } else { " ." };
    let text = format!("{}@prefix : <urn:x:> . {premises}{end}", customary_prefixes());
    let mut builder = Builder::default();
    oxttl::TurtleParser::new()
        .for_slice(&text)
        .for_each(|own| builder.insert(own.unwrap().as_ref()));
    builder.prefixes = customary_prefixes();
    builder.prefixes.declare("", "urn:x:");
    let mut growth = Growth::new(builder.finish(&Monitor::new()).unwrap(), true, usize::MAX);
    let mut entailer = Entailer::new(regime, &mut growth);
    entailer.close(&mut growth, &Monitor::new()).unwrap();
    let warnings = entailer.warnings(growth.graph().store());
    growth.finish(regime, warnings)
}

/// The rules that first gave `conclusion`, or else those that clash.
fn rules(graph: &Graph, conclusion: &str) -> Vec<String> {
    let (store, words) = (graph.store(), conclusion.split_whitespace().collect::<Vec<_>>());
    let Ok(words) = <[&str; 3]>::try_from(words) else {
        let rule = |text: &str| Some(text.split_once("rule ")?.1.split_once(':')?.0.to_owned());
        return graph.warnings().iter().filter_map(|warning| rule(warning.message())).collect();
    };
    let term =
        |word| store.prefixes.parse_term(if word == "a" { "rdf:type" } else { word }).unwrap();
    let derivations = store.inferred.as_ref().unwrap().derivations.as_ref().unwrap();
    derivations
        .of(words.map(|word| store.id(&term(word))))
        .map(|own| own.0.to_owned())
        .into_iter()
        .collect()
}

#[test]
fn each_rule_gives_its_conclusion_and_needs_its_last_premise() {
    let (rdfs, owl) =
        (Regime { rdfs: true, ..Regime::default() }, Regime { owl: true, ..Regime::default() });
    for (table, regime) in [(RDFS, rdfs), (OWL, owl)] {
        for [name, premises, conclusion] in cases(table) {
            assert_eq!(
                rules(&closure(premises, regime), conclusion).first().map(String::as_str),
                Some(name)
            );
            let fewer = premises.rsplit_once(" . ").map_or("", |own| own.0);
            assert!(
                premises.is_empty() || rules(&closure(fewer, regime), conclusion).is_empty(),
                "{name}"
            );
        }
    }
}

#[test]
fn every_rule_has_a_case() {
    let tables = [tables::RDFS, tables::RDFS_ALONE, tables::LITERAL_TYPES, tables::OWL];
    let names = tables
        .iter()
        .flat_map(|table| table.lines())
        .filter_map(|line| line.split_whitespace().next());
    assert_eq!(
        names.collect::<BTreeSet<_>>(),
        cases(RDFS).chain(cases(OWL)).map(|case| case[0]).collect()
    );
}

#[test]
fn what_holds_of_everything_stays_out() {
    let premises =
        ":C a owl:Class . :p a owl:ObjectProperty ; rdfs:range :C . :a a :C ; owl:sameAs :b ; :p 1";
    let graph = closure(premises, Regime { rdfs: true, owl: true, rules: None });
    let shown = |fact| clashes::show(fact, graph.store(), graph.prefixes());
    let inferred: Vec<_> = graph.store().inferred_facts().map(shown).collect();
    assert_eq!(inferred, [":b rdf:type :C", ":b :p 1", ":b owl:sameAs :a"]);
}
