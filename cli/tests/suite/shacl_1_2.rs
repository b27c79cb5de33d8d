//! SHACL 1.2 and DASH.

use crate::support::*;

const DRAFT: &str = "--shacl-version 1.2";

fn with(shapes: &str, data: &str) -> Folder {
    let prefixes = "PREFIX shnex: <http://www.w3.org/ns/shacl-node-expr#> \
        PREFIX sparql: <http://www.w3.org/ns/sparql#> PREFIX dash: <http://datashapes.org/dash#>";
    Folder::with(&format!("{prefixes} {shapes}"), data)
}

/// A shape on the `:p` of `:a`.
fn with_constraint(constraint: &str, data: &str) -> Folder {
    with(&format!(":S sh:targetNode :a ; sh:path :p ; {constraint} ."), data)
}

const NAMED_NODE: &str = "[ sh:property [ sh:path :name ; sh:minCount 1 ] ]";

/// A constraint, data that conforms, data with one result, and a part of its message.
#[rustfmt::skip]
const CONSTRAINTS: [(&str, &str, &str, &str); 22] = [
    ("sh:class ( :A :B )", ":a :p [ a :B ] .", ":a :p [ a :C ] .", ":A"),
    ("sh:datatype ( xsd:string rdf:langString )", ":a :p 'x', 'x'@en .", ":a :p 1 .", "rdf:langString"),
    ("sh:nodeKind ( sh:IRI sh:TripleTerm )", ":a :p :b, <<( :a :b :c )>> .", ":a :p 1 .", "triple term"),
    ("sh:singleLine true", ":a :p 'x y', :b .", ":a :p 'x\\ry' .", "without line breaks"),
    ("sh:rootClass :A", ":a :p :A, :B . :B rdfs:subClassOf :A .", ":a :p :B . :B a :A .", ":A or a subclass"),
    ("sh:someValue [ sh:in ( 1 ) ]", ":a :p 1, 2 .", ":a :p 2, 3 .", "at least 1 value"),
    ("sh:subsetOf ( :q :r )", ":a :p 1 ; :q [ :r 1, 2 ] .", ":a :p 1, 2 ; :q [ :r 1 ] .", ":q/:r"),
    ("sh:equals [ sh:inversePath :q ]", ":a :p :b . :b :q :a .", ":b :q :a .", "^:q"),
    ("sh:lessThan ( :q :r )", ":a :p 1 ; :q [ :r 2 ] .", ":a :p 2 ; :q [ :r 2 ] .", ":q/:r"),
    ("sh:minListLength 2", ":a :p ( 1 2 ) .", ":a :p ( 1 ) .", "at least 2 members"),
    ("sh:maxListLength 1", ":a :p (), ( 1 ) .", ":a :p :b . :b rdf:first 1 ; rdf:rest :b .", "at most 1 member"),
    ("sh:memberShape [ sh:in ( 1 ) ]", ":a :p ( 1 1 ) .", ":a :p ( 1 2 3 ) .", "members are each"),
    ("sh:uniqueMembers true", ":a :p ( 1 2 ), ( 1 ) .", ":a :p ( 1 2 1 ) .", "without repeated members"),
    ("sh:uniqueLang true", ":a :p 'x'@ar, 'y'@ar--rtl .", ":a :p 'x'@ar--rtl, 'y'@ar--rtl .", "language"),
    ("sh:closed sh:ByTypes . :A sh:property [ sh:path :q ]", ":a :p [ a :A ; :q 1 ] .", ":a :p [ a :B ; :q 1 ] .", "types"),
    ("sh:reifierShape NAMED", ":a :p 1 {| :name 'x' |}, 2 .", ":a :p 1 {| :q 'x' |} .", "reifier"),
    ("sh:reificationRequired true", ":a :p 1 ~ :r .", ":a :p 1 ~ :r, 2 .", "reifier"),
    ("sh:nodeByExpression [ shnex:pathValues :kind ] . :T sh:node NAMED", ":a :p [ :q 1 ], [ :kind :T ; :name 'x' ] .", ":a :p [ :kind :T ] .", ":T"),
    ("dash:singleLine true", ":a :p 'x' .", ":a :p 'x\\n' .", "without line breaks"),
    ("dash:hasValueWithClass :A", ":a :p 1, [ a :A ] .", ":a :p 1 .", ":A"),
    ("dash:subSetOf :q", ":a :p 1 ; :q 1, 2 .", ":a :p 1 .", ":q"),
    ("sh:node dash:ListShape", ":a :p ( 1 ) .", ":a :p 1 .", "ListShape"),
];

#[test]
fn each_constraint_has_a_message_an_explanation_and_a_fragment_that_conforms() {
    for (constraint, good, bad, words) in CONSTRAINTS {
        println!("{constraint}");
        let constraint = constraint.replace("NAMED", NAMED_NODE);
        let folder = with_constraint(&constraint, good);
        folder.validate("--fragment part.nt").has_results(0).has_no_warning();
        folder.run("validate part.nt -s shapes.ttl").has_results(0);

        let folder = with_constraint(&constraint, bad);
        let report = folder.validate("-f json").has_results(1).json();
        let message = report["results"][0]["resultMessage"].as_str().unwrap();
        assert!(message.contains(words), "{message}");
        folder.run("explain data.ttl -s shapes.ttl --focus :a").exits(1).prints("✗");
        folder.validate("-o report.html").exits(1);
    }
}

#[test]
fn the_details_of_a_list_are_its_members_at_fault() {
    for constraint in ["sh:uniqueMembers true", "sh:memberShape [ sh:in ( :once ) ]"] {
        let folder = with_constraint(constraint, ":a :p ( :b :b :once :c :b :c ) .");
        let report = folder.validate("--details -f json").has_results(1).json();
        let details = report["results"][0]["details"].as_array().unwrap().iter();
        let values: Vec<_> = details.map(|own| own["value"].as_str().unwrap()).collect();
        assert_eq!(values, ["http://example.org/b", "http://example.org/c"]);
    }
}

#[test]
fn keys_are_compared_among_the_targets_of_the_shape() {
    let shapes = ":S sh:targetClass :T ; sh:uniqueValuesFor ( :scheme :code ) .";
    let data = ":a a :T ; :scheme 1 ; :code 1 . :b a :T ; :scheme 1 ; :code 2 . :c :scheme 1 ; :code 1 . :d a :T . :e a :T .";
    with(shapes, data).validate("").has_results(0);
    with(shapes, &format!("{data} :c a :T .")).validate("").has_results(2).prints(":scheme");
    with(shapes, &format!("{data} :c a :T .")).validate("--focus :a").has_results(1);
    with(":S sh:uniqueValuesFor :code .", data).validate("").says("which declares none");
}

#[test]
fn each_kind_of_target_selects_its_nodes() {
    let data = ":a a :T ; :name 'A' ; :p :b, :c . :b :name 'B' . :c sh:shape :Other .";
    for (target, count) in [
        (format!("sh:targetWhere {NAMED_NODE}"), 2),
        ("sh:targetNode [ shnex:instancesOf :T ]".to_owned(), 1),
        ("sh:targetNode [ shnex:pathValues :p ; shnex:focusNode :a ]".to_owned(), 2),
        ("sh:targetNode [ sh:select 'SELECT ?any { ?any ?p ?o }' ]".to_owned(), 3),
        (". :T a sh:ShapeClass ; sh:node :S".to_owned(), 1),
        (". :T a dash:ShapeClass ; sh:node :S".to_owned(), 1),
    ] {
        let shapes = format!(":Other a sh:NodeShape . :S sh:in () ; {target} .");
        with(&shapes, data).validate("").has_results(count).has_no_warning();
    }
}

#[test]
fn the_data_can_name_a_shape() {
    let data = ":a sh:shape :S, :Off . :b sh:shape :Unknown .";
    let run = with(":S sh:in () . :Off sh:in () ; sh:deactivated true .", data).validate("");
    run.has_results(1).says("1 focus node").says(":Unknown");
}

#[test]
fn a_fragment_has_what_keeps_nodes_out_of_a_target() {
    let shapes =
        ":S sh:targetWhere [ sh:class :T ; sh:property [ sh:path :retired ; sh:maxCount 0 ] ] ;
        sh:property [ sh:path :name ; sh:minCount 1 ] .
        :All sh:targetClass :T ; sh:nodeKind sh:IRI .";
    let folder = with(shapes, ":a a :T ; :name 'A' . :b a :T ; :retired true . :c :retired true .");
    folder.validate("--fragment part.nt").has_results(0);
    assert_eq!(folder.read("part.nt").lines().count(), 4);
    folder.run("validate part.nt -s shapes.ttl").has_results(0);
}

#[test]
fn a_reifier_marks_one_constraint() {
    let constraints = "sh:minCount 2 {| sh:severity sh:Warning ; sh:message 'Two' |} ;
        sh:datatype xsd:string {| sh:deactivated true |} ; sh:in ( 2 ) ;
        sh:pattern 'x' ; sh:flags 'i' {| sh:severity sh:Info |}";
    let run = with_constraint(constraints, ":a :p 1 .").validate("").has_results(3);
    run.says("1 violation, 1 warning, 1 info").prints("Two");

    let nested = |marks| {
        format!(
            ":S sh:targetNode :a ; sh:property :P {{| {marks} |}} . :P sh:path :p ; sh:minCount 1 ."
        )
    };
    with(&nested("sh:deactivated true"), "").validate("").has_results(0);
    with(&nested("sh:severity sh:Info"), "").validate("").says("1 violation").says("is ignored");
}

#[test]
fn debug_and_trace_let_data_conform_at_any_depth() {
    let own = "sh:minCount 1 ; sh:severity sh:Debug";
    with_constraint(own, "").validate("").exits(0).says("1 result");
    with_constraint(own, "").validate("--abort").exits(0);
    let inner = ":T sh:in () {| sh:severity sh:Trace |} ; sh:nodeKind sh:IRI";
    with_constraint(&format!("sh:node :T . {inner}"), ":a :p :b, 1 .").validate("").has_results(1);
    with_constraint(&format!("sh:not :T . {inner}"), ":a :p :b, 1 .").validate("").has_results(1);
}

#[test]
fn a_target_with_results_that_let_it_conform_is_in_the_fragment() {
    let shapes = ":S sh:targetClass :T ; sh:property [ sh:path :p ; sh:minCount 1 ],
        [ sh:path :q ; sh:minCount 1 ; sh:datatype xsd:string ; sh:severity sh:Debug ] .";
    let folder = with(shapes, ":a a :T ; :p 1 ; :q 1 ; :r 1 . :b a :T ; :p 1 ; :q 'x' .");
    folder.validate("--fragment part.nt --why why.nt").exits(0).says("1 result");
    folder.run("validate part.nt -s shapes.ttl").exits(0).says("2 focus nodes");
    assert_eq!(folder.read("why.nt").lines().count(), 2);
    assert_eq!(folder.read("part.nt").lines().count(), 6);
    assert_eq!(folder.run("fragment data.ttl -s shapes.ttl -f nt").stdout, folder.read("part.nt"));
    folder.run("explain data.ttl -s shapes.ttl --focus :a").exits(0).prints("sh:datatype");
    folder.run("fragment data.ttl -s shapes.ttl -r :S --nodes").prints("/a>");
    let query = folder.run("sparql -s shapes.ttl --query violating").exits(0).stdout;
    assert!(query.contains(":p") && !query.contains("DATATYPE"), "{query}");
}

#[test]
fn a_shape_that_only_has_a_custom_constraint_can_be_named_by_the_data() {
    let never = ":V :never true . :C a sh:ConstraintComponent ; sh:parameter [ sh:path :never ] ;
        sh:validator [ sh:ask 'ASK { FILTER (false) }' ] .";
    let shapes =
        format!(":S sh:targetNode :a ; sh:nodeByExpression [ shnex:pathValues :kind ] . {never}");
    with(&shapes, ":a :kind :V .").validate("").has_results(1);
    with(never, ":a sh:shape :V .").validate(DRAFT).has_results(1);
}

#[test]
fn what_is_left_out_gives_a_warning() {
    let error = "a function has an error";
    for (constraint, option, warning) in [
        ("sh:values [ shnex:sum [ shnex:pathValues :q ] ]", DRAFT, error),
        ("sh:values [ sparql:abs ( [ sparql:divide ( 1 0 ) ] ) ]", DRAFT, error),
        (
            "sh:values [ shnex:pathValues :r ] . :R sh:path :r ; sh:values 1",
            DRAFT,
            "stored values of :r",
        ),
        ("sh:defaultValue [ shnex:count 1 ]", "", "ignored without --shacl-version 1.2"),
        ("sh:values [ sh:sparqlExpr '1/0' ]", DRAFT, error),
        ("sh:targetNode [ sparql:iri ( 1 ) ]", "", error),
        (
            "sh:minCount 1 . [] sh:conformanceDisallows sh:Warning",
            "",
            "data with violations conforms",
        ),
        ("sh:shape :T", "", "sh:shape :T is no constraint"),
        ("sh:targetNode :b {| sh:deactivated true |}", "", "what its reifier says is ignored"),
    ] {
        let folder = with_constraint(&format!("sh:maxCount 0 ; {constraint}"), ":a :q 1, '1' .");
        folder.validate(option).exits(0).says(warning);
    }
    for expression in [
        "[ sparql:coalesce ( [ sparql:divide ( 1 0 ) ] 1 ) ]",
        "[ sparql:abs ( [ shnex:pathValues :r ] ) ]",
    ] {
        let folder =
            with_constraint(&format!("sh:maxCount 1 ; sh:values {expression}"), ":a :q 1 .");
        folder.validate(DRAFT).exits(0).has_no_warning();
    }
}

#[test]
fn an_explanation_speaks_of_members_and_not_of_cells() {
    let folder = with_constraint("sh:maxListLength 1", ":a :p ( 1 2 ), 5 .");
    let run = folder.run("explain data.ttl -s shapes.ttl --focus :a").exits(1);
    run.prints("✗ it has at most 1 member").prints("✗ the list ends in rdf:nil");
}

#[test]
fn the_shapes_can_say_which_severities_make_data_fail() {
    let with_severity = |severity| {
        let constraint = format!(
            "sh:minCount 1 ; sh:severity {severity} . [] sh:conformanceDisallows sh:Violation, sh:Debug"
        );
        with_constraint(&constraint, "")
    };
    with_severity("sh:Warning").validate("").exits(0).says("1 warning");
    with_severity("sh:Debug").validate("-f ttl").exits(1).prints("sh:conformanceDisallows");
}

#[test]
fn the_option_decides_where_the_versions_disagree() {
    let query = "sh:select 'SELECT $this {}'";
    for (constraint, data, old, new) in [
        ("sh:values 1 ; sh:minCount 1", "", 1, 0),
        ("sh:defaultValue 1 ; sh:datatype xsd:string", "", 0, 1),
        ("sh:defaultValue 1 ; sh:datatype xsd:string", ":a :p 'x' .", 0, 0),
        ("sh:minCount 1 ; sh:severity :Own", "", 1, 0),
        ("sh:minCount 1 ; sh:severity :Own, sh:Warning", "", 1, 1),
        ("sh:minCount 1 ; sh:severity sh:Error", "", 1, 1),
        (&format!("sh:sparql [ {query} ; sh:severity sh:Debug ]"), "", 1, 0),
        ("sh:expression [ sh:path :ok ]", ":a :p [ :ok true ] .", 0, 1),
        ("sh:expression [ shnex:pathValues :ok ]", ":a :p [ :ok true ] .", 1, 1),
        (
            "sh:targetNode [ sh:path :q ; sh:nodes :a ] ; sh:maxCount 0",
            ":a :q :b . :b :p 1 .",
            0,
            1,
        ),
        ("sh:targetNode ( :b ) ; sh:maxCount 0", ":b :p 1 .", 0, 1),
    ] {
        println!("{constraint}");
        let folder = with_constraint(constraint, data);
        folder.validate("").exits(old);
        folder.validate("--shacl-version 1.0").exits(old);
        folder.validate(DRAFT).exits(new);
    }
    with_constraint("sh:values 1", "").validate("").says("--shacl-version 1.2");
    with_constraint("sh:minCount 1", "").validate("--shacl-version 2").fails_with("1.0 or 1.2");
}

#[test]
fn functions_compute_values() {
    let functions = ":twice sh:bodyExpression [ sparql:multiply ( [ shnex:arg 0 ] 2 ) ] .
        :Total sh:parameter [ sh:path :total ; sh:keyParameter true ] ;
          sh:bodyExpression [ shnex:sum [ shnex:arg :total ] ] .";
    for (expression, value) in [
        ("[ :twice ( [ :twice ( 3 ) ] ) ]", "12"),
        ("[ :total [ shnex:pathValues :q ] ]", "3"),
        ("[ sparql:concat ( 'a' [ sparql:ucase ( 'b' ) ] ) ]", "aB"),
        ("[ sh:sparqlExpr 'STRLEN(STR($this))' ]", "20"),
        ("[ shnex:count [ shnex:nodesMatching [ sh:nodeKind sh:Literal ] ] ]", "2"),
    ] {
        let constraint =
            format!("sh:values {expression} ; sh:in () . {functions} :S a sh:PropertyShape");
        let folder = with_constraint(&constraint, ":a :q 1, 2 .");
        let report = folder.validate(&format!("{DRAFT} -f json")).has_results(1).json();
        let found = report["results"][0]["value"].as_str().unwrap();
        assert_eq!(found.split('"').nth(1), Some(value), "{expression}");
    }
}

#[test]
fn what_cannot_be_evaluated_is_an_error() {
    for (constraint, cause) in [
        ("sh:values [ shnex:pathValue :q ] ; sh:minCount 1", "pathValues"),
        ("sh:values [ sparql:nothing ( 1 ) ] ; sh:minCount 1", "no function of that name"),
        ("sh:values [ :f () ] ; sh:minCount 1 . :f sh:bodyExpression [ :f () ]", "itself"),
        ("sh:class [ shnex:pathValues :q ]", "Dynamic SHACL"),
        ("sh:node [ shnex:pathValues :q ]", "Dynamic SHACL"),
        ("sh:or ( [ shnex:pathValues :q ] )", "Dynamic SHACL"),
        ("sh:targetWhere [ shnex:instancesOf :T ]", "Dynamic SHACL"),
        ("sh:deactivated [ shnex:exists 1 ]", "Dynamic SHACL"),
        ("sh:targetNode [ :undefined ( 1 ) ]", "undefined"),
        ("sh:closed sh:byTypes", "true, false or sh:ByTypes"),
        ("sh:or dash:StringOrLangString", "import DASH"),
        ("sh:defaultValue 1 ; sh:reificationRequired true", "not supported beside"),
        (
            "sh:in () . [] sh:conformanceDisallows sh:Violaton",
            "shapes.ttl:2: sh:conformanceDisallows",
        ),
        ("sh:in () . [] sh:conformanceDisallows 'Violation'", "names no severity"),
        ("sh:in () {| sh:severity 1 |}", "shapes.ttl:2: shape :S: sh:severity 1"),
        ("sh:minListLength 'two'", "sh:minListLength"),
        ("sh:node [ sh:path ( :p :q ) ; sh:reificationRequired true ]", "one IRI"),
        (
            "sh:values [ sparql:add ( [ shnex:var 'focusNode' ] 1 ) ] ; sh:node :S ; sh:targetNode 0",
            "limit of 1000",
        ),
    ] {
        with_constraint(constraint, ":a :p 1 .").validate(DRAFT).fails_with(cause);
    }
}

#[test]
fn a_rule_can_use_the_library() {
    let rule = "sh:subject sh:this ; sh:predicate :size ; sh:object [ shnex:count [ shnex:pathValues :q ] ]";
    let folder = with(
        &format!(":S sh:targetNode :a ; sh:rule [ a sh:TripleRule ; {rule} ] ."),
        ":a :q 1, 2 .",
    );
    folder.run("infer data.ttl -s shapes.ttl --rules -f ttl").exits(0).prints(":size \"2\"");
}

#[test]
fn the_new_rule_languages_give_a_warning() {
    let language = "[] a <http://www.w3.org/ns/shacl-rules#Rule> .";
    with(language, "").validate("").says("the rule languages of SHACL 1.2 are not evaluated");
    let global = ":R a sh:SPARQLRule ; sh:construct 'CONSTRUCT {} {}' .";
    with(global, "").validate(DRAFT).says("rules that belong to no shape are not applied");
}

#[test]
fn dash_gives_a_warning_unless_it_has_a_twin_or_a_definition() {
    for unknown in ["dash:stem 'x'", "dash:nonRecursive true", "sh:node dash:StringOrLangString"] {
        with_constraint(unknown, ":a :p 1 .").validate("").exits(0).says("import DASH");
    }
    with_constraint("dash:editor dash:TextFieldEditor", ":a :p 1 .")
        .validate("")
        .exits(0)
        .has_no_warning();
    let defined = "dash:singleLine true . :C a sh:ConstraintComponent ; sh:parameter [ sh:path dash:singleLine ] ;
        sh:validator [ sh:ask 'ASK {}' ]";
    with_constraint(defined, ":a :p 'x\\n' .").validate("").has_results(0).has_no_warning();
    let closed = ":T a dash:ShapeClass ; dash:closedByTypes true ; sh:property [ sh:path :p ] .";
    with(closed, ":a a :T ; :p 1 ; :q 1 .").validate("").has_results(1).prints(":q");
}

#[test]
fn a_translation_refuses_by_name() {
    for constraint in [
        "sh:values 1",
        "sh:defaultValue 1",
        "sh:reifierShape [ sh:in () ]",
        "sh:reificationRequired true",
        "sh:uniqueValuesFor :q",
        "sh:targetWhere [ sh:class :T ]",
        "sh:targetNode [ shnex:pathValues :p ]",
        "sh:nodeByExpression [ shnex:pathValues :q ]",
        "sh:nodeByExpression [ shnex:if [ shnex:pathValues :q ] ; shnex:then :T ]",
    ] {
        let name = constraint.split(' ').next().unwrap();
        let folder = with_constraint(&format!("{constraint} ; sh:minCount 1"), "");
        folder.run(&format!("sparql -s shapes.ttl {DRAFT}")).fails_with(name);
    }
    let folder = with_constraint("sh:not [ sh:hasValue <<( :a :b 1 )>> ]", "");
    folder.run("sparql -s shapes.ttl").fails_with("the triple term");
}

#[test]
fn requests_have_the_new_constraints() {
    let data =
        ":a :p :l ; :q :l ~ :r, 'x\\ny' . :l rdf:first 1 ; rdf:rest () . :b rdfs:subClassOf :c .";
    for (request, node) in [
        ("some(:p) and subsetOf(:p, :q/id)", "a"),
        ("some(:q, not singleLine())", "a"),
        ("rootClass(:c) and not hasValue(:c)", "b"),
        ("minListLength(1) and maxListLength(1) and uniqueMembers()", "l"),
        ("list() and not memberShape(hasValue(2))", "l"),
        ("not reified(:q)", "a"),
    ] {
        let run = with("", data).run(&format!("fragment data.ttl --nodes -r '{request}'"));
        assert_eq!(run.exits(0).stdout, format!("<http://example.org/{node}>\n"), "{request}");
    }
}
