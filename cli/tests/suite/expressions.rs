//! Node expressions, `sh:expression` and result annotations.

use crate::rules::{QUERY, inferred};
use crate::support::*;
use serde_json::json;

const DATA: &str = ":a :child :b, :c, :d ; :son :b . :b :age 9 ; :name 'Bo' . :c :age 30 ; :name 'Al' . :d :age 1.5 .";
const FUNCTIONS: &str = "
    :plus sh:parameter [ sh:path :x ], [ sh:path :y ; sh:optional true ] ; sh:select 'SELECT ($x + COALESCE($y, 100) AS ?r) {}' .
    :same sh:parameter [ sh:path :x ], [ sh:path :y ] ; sh:ask 'ASK { FILTER ($x = $y) }' .
    :loop sh:parameter [ sh:path :x ] ; sh:select 'SELECT (<http://example.org/loop>($x) AS ?r) {}' .";
const AGES: &str = "[ sh:path (:child :age) ]";

#[test]
fn each_kind_of_expression_gives_its_list() {
    let by_age = "sh:nodes [ sh:path :child ] ; sh:orderBy [ sh:path :age ]";
    for (expression, nodes) in [
        ("sh:this", "a"),
        ("'text'", "text"),
        ("[ sh:path :name ; sh:nodes [ sh:path :child ] ]", "Bo,Al"),
        ("[ sh:path [ sh:zeroOrOnePath :p ] ; sh:nodes [ :plus (1 2) ] ]", "3"),
        (
            "[ sh:filterShape [ sh:path :name ; sh:minCount 1 ] ; sh:nodes [ sh:path :child ] ]",
            "b,c",
        ),
        ("[ sh:filterShape [ sh:minInclusive 105 ] ; sh:nodes [ :plus (AGES) ] ]", "109,130"),
        ("[ sh:filterShape [ sh:nodeKind sh:Literal ] ]", ""),
        ("[ sh:exists [ sh:path :son ] ]", "true"),
        ("[ sh:exists [ sh:path :none ] ]", "false"),
        ("[ sh:if [ sh:exists [ sh:path :son ] ] ; sh:then 1 ; sh:else 2 ]", "1"),
        ("[ sh:if [ sh:union (true true) ] ; sh:then 1 ; sh:else 2 ]", "2"),
        ("[ sh:if false ; sh:then 1 ]", ""),
        ("[ sh:union ([ sh:path :son ] [ sh:path :child ]) ]", "b,b,c,d"),
        ("[ sh:distinct [ sh:union (:d [ sh:path :child ]) ] ]", "d,b,c"),
        ("[ sh:intersection ([ sh:path :child ] [ sh:union (:d :b) ] [ sh:path :son ]) ]", "b"),
        ("[ sh:nodes [ sh:path :child ] ; sh:minus [ sh:path :son ] ]", "c,d"),
        ("[ sh:count [ sh:union (AGES AGES) ] ]", "6"),
        ("[ sh:min AGES ]", "1.5"),
        ("[ sh:max AGES ]", "30"),
        ("[ sh:max [ sh:path :none ] ]", ""),
        ("[ sh:sum AGES ]", "40.5"),
        ("[ sh:sum [ sh:path :none ] ]", "0"),
        ("[ sh:sum [ sh:path :child ] ]", ""),
        ("[ sh:groupConcat [ sh:path (:child :name) ] ]", "BoAl"),
        (&format!("[ {by_age} ]"), "d,b,c"),
        (&format!("[ {by_age} ; sh:desc true ; sh:offset 1 ; sh:limit 1 ]"), "b"),
        ("[ sh:nodes [ sh:path :child ] ; sh:orderBy [ sh:path :name ] ]", "d,c,b"),
        ("[ sh:limit 2 ; sh:nodes [ sh:offset 5 ; sh:nodes AGES ] ]", ""),
        ("[ :plus ([ sh:union (1 2) ] [ sh:union (10 20) ]) ]", "11,21,12,22"),
        ("[ :plus (1 [ sh:path :none ]) ]", "101"),
        ("[ :plus ([ sh:path :none ] 1) ]", ""),
        ("[ xsd:integer ('007') ]", "7"),
        (
            &format!(
                "[ sh:select '{QUERY} SELECT ?n {{ $this :child/:age ?n }} ORDER BY DESC(?n)' ]"
            ),
            "30,9,1.5",
        ),
        (
            "[ sh:ask 'ASK { FILTER ($this > 105) }' ; sh:nodes [ :plus (AGES) ] ]",
            "true,true,false",
        ),
    ] {
        let expression = expression.replace("AGES", AGES);
        let shapes = format!(
            "{FUNCTIONS} :S sh:targetNode :a ; sh:property [ sh:path :is ; sh:values [ sh:groupConcat {expression} ; sh:separator ',' ] ] ."
        );
        assert_eq!(
            inferred(&Folder::with(&shapes, DATA), "--rules=once --strict"),
            format!("a is {nodes} ."),
            "{expression}"
        );
    }
}

#[test]
fn an_expression_must_give_true_and_nothing_else() {
    let shapes = format!(
        "{FUNCTIONS} :S sh:targetNode :a ; sh:message 'of the shape' ; sh:path :child ;
           sh:expression [ :same ([ sh:path :name ] 'Bo') ; sh:message 'not Bo' ] ."
    );
    let folder = Folder::with(&shapes, DATA);
    let report = folder.validate("-f json --why why.nt").has_results(2).has_no_warning().json();
    let result = &report["results"][0];
    assert_eq!(
        (&result["value"], &result["resultMessage"]),
        (&json!("http://example.org/c"), &json!("not Bo"))
    );
    assert_eq!(
        result["sourceConstraintComponent"],
        "http://www.w3.org/ns/shacl#ExpressionConstraintComponent"
    );
    assert_eq!(folder.read("why.nt").lines().count(), 3);
    folder.run("explain data.ttl -s shapes.ttl --focus :a").prints(":c :name \"Al\" .");
    folder.run("sparql -s shapes.ttl").fails_with("cannot express a sh:expression");
    for (expression, results) in
        [("[ sh:union (true true) ]", 0), ("[ sh:union (true false) ]", 1), ("1", 1)]
    {
        Folder::with(&format!(":S sh:targetNode :a ; sh:expression {expression} ."), "")
            .validate("")
            .has_results(results);
    }
}

#[test]
fn a_faulty_expression_never_lets_data_pass() {
    let wide = format!("[ sh:union ({}) ]", "1 ".repeat(3_000));
    for (expression, cause) in [
        ("[]", "is no node expression"),
        ("[ sh:path :p ; sh:count 1 ]", "both sh:path and sh:count"),
        ("[ sh:path :p, :q ]", "sh:path has several values"),
        ("[ sh:limit 1 ]", "lacks sh:nodes"),
        ("[ sh:count 1 ; sh:nodes 1 ]", "takes no sh:nodes"),
        ("[ sh:path :p ; sh:desc true ; sh:limit 1 ]", "sh:desc needs a sh:orderBy"),
        ("[ sh:union 1 ]", "is not a list"),
        ("_:e . _:e sh:exists _:e", "contains itself"),
        ("[ :same (1) ]", "must be 2, not 1"),
        ("[ sh:select 'SELECT * { ?s ?p ?o }' ]", "must select one variable"),
        ("[ :loop (1) ]", "a sh:expression has no value for :a: the calls of :loop pass the limit"),
        (&format!("[ :same ({wide} {wide}) ]"), "passes the limit of 5000000 nodes"),
        ("[ sh:exists [ sh:filterShape [ sh:pattern '(' ] ] ]", "is not a valid pattern"),
        ("[ sh:exists [ sh:filterShape [ sh:node :S ] ] ]", "leads back to this shape"),
    ] {
        let shapes = format!("{FUNCTIONS} :S sh:targetNode :a ; sh:expression {expression} .");
        Folder::with(&shapes, "").validate("").fails_with(cause);
    }
    let slip = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:min 1 ] .";
    Folder::with(slip, "").validate("").says("sh:min 1 is no constraint");
}

#[test]
fn a_recursive_shape_may_filter_by_another() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :next ; sh:node :S ] ; sh:expression [ sh:exists [ sh:filterShape :T ] ] .
        :T sh:nodeKind sh:IRI ; sh:property [ sh:path :side ; sh:node :T ] .";
    Folder::with(shapes, ":a :next :b . :b :next :a ; :side :b .")
        .validate("--fragment f.nt")
        .has_results(0);
    Folder::with(shapes, ":a :next :b . :b :next :a ; :side [] .")
        .validate("--details --why w.nt")
        .has_results(1);
}

#[test]
fn result_annotations_reach_the_reports() {
    let shapes = format!(
        ":S sh:targetNode :a ; :above 5 ; sh:path (:child :age) ; sh:sparql [
           sh:select '{QUERY} SELECT $this ?name {{ $this :child ?c . ?c :age ?n FILTER (?n < 10) OPTIONAL {{ ?c :name ?name }} }}' ;
           sh:resultAnnotation [ sh:annotationProperty :name ; sh:annotationValue 'none', 'keiner'@de ] ] .
         :Above a sh:ConstraintComponent ; sh:parameter [ sh:path :above ] ; sh:validator [ sh:ask 'ASK {{ FILTER ($value > $above) }}' ;
           sh:resultAnnotation [ sh:annotationProperty :bound ; sh:annotationVarName 'above' ] ] ."
    );
    let folder = Folder::with(&shapes, DATA);
    let report = folder.validate("-f json").has_results(3).has_no_warning().json();
    assert_eq!(
        report["results"][0]["annotations"],
        json!({ "http://example.org/name": ["\"Bo\""] })
    );
    folder
        .validate("-f turtle")
        .prints(":name \"none\" ;\n    :name \"keiner\"@de\n")
        .prints(":bound \"5\"^^xsd:integer\n");
    folder.validate("-f nt").prints("<http://example.org/name> \"Bo\" .");
    let faulty = ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this {}' ; sh:resultAnnotation [] ] .";
    Folder::with(faulty, "").validate("").fails_with("sh:annotationProperty");
}
