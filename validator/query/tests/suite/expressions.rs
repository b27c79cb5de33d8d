//! Values that the standard's tests leave out. An empty expectation is a type error.

use crate::support::*;
use shapefrag_query::{Halt, Setting};

fn evaluate(expression: &str) -> Result<String, String> {
    let query =
        compile(&format!("{PREFIXES} SELECT ({expression} AS ?v) {{}}"), &Setting::default())?;
    match answer(&query, &graph_of([])) {
        Ok(answer) => Ok(answer.rows[0].get("v").map(ToString::to_string).unwrap_or_default()),
        Err(Halt::Fault(cause)) => Err(cause.into()),
        Err(halt) => panic!("{halt:?}"),
    }
}

#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    for &(expression, value) in cases {
        let term = |value| parse(&format!(":s :p {value} .")).remove(0).object.to_string();
        let expected = if value.is_empty() { String::new() } else { term(value) };
        assert_eq!(evaluate(expression), Ok(expected), "{expression}");
    }
}

#[test]
fn numbers_are_exact_at_any_size() {
    assert_values(&[
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("99999999999999999999 * 99999999999999999999", "9999999999999999999800000000000000000001"),
        ("-(-9223372036854775808)", "9223372036854775808"),
        ("0.1 + 0.2 = 0.3", "true"),
        ("0.0000000000000000000001 * 0.001 > 0", "true"),
        ("(100/3)*1.21 > 30", "true"),
        ("STRSTARTS(STR(1/3), '0.333333333333333333333333')", "true"),
        ("1 / 30000000000000000000000000000000000000000 > 0", "true"),
        ("10 - 3 - 2", "5"),
        ("12 / 3 / 2 = 2", "true"),
        ("1/8", "0.125"),
        ("1/0", ""),
        ("1e0/0", "'INF'^^xsd:double"),
        ("ROUND(-2.5) = -2 && ROUND(2.5) = 3 && FLOOR(-0.1) = -1 && CEIL(0.1) = 1", "true"),
        ("1000000000000000000000000000001 > 1000000000000000000000000000000.5", "true"),
        ("'300'^^xsd:byte + 1", ""),
    ]);
}

#[test]
fn casts_check_the_range_of_their_datatype() {
    assert_values(&[
        ("xsd:int('042')", "'42'^^xsd:int"),
        ("xsd:unsignedByte(255.9)", "'255'^^xsd:unsignedByte"),
        ("xsd:byte(128)", ""),
        ("xsd:positiveInteger(0)", ""),
        ("xsd:integer(1e20)", "100000000000000000000"),
        ("xsd:integer('1.5')", ""),
        ("xsd:date('2024-02-29T10:00:00'^^xsd:dateTime)", "'2024-02-29'^^xsd:date"),
    ]);
}

#[test]
fn patterns_have_the_meaning_of_xpath() {
    assert_values(&[
        (r"REGEX('åäö', '^\\w{3,30}$')", "true"),
        (r"REGEX('a-1', '^\\i\\c+$')", "true"),
        ("REGEX('b', '[a-c-[b]]')", "false"),
        ("REGEX('a.b', '.B', 'qi')", "true"),
        (r"REPLACE('ab', '(a)(b)', '$1_$2')", "'a_b'"),
        (r"REPLACE('ab', '(a)', '$10$2')", "'a0b'"),
        (r"REPLACE('ab'@en, 'a', '\\$\\\\')", r"'$\\b'@en"),
        (r"REPLACE('aXa', '(a)|X', '[$1]')", "'[a][][a]'"),
        ("REPLACE('a.b', '.', '$1', 'q')", "'a$1b'"),
        ("REPLACE('http://e/a#b', '[^#/]*$', '')", "'http://e/a#'"),
        ("REPLACE('', '^0*', 'x')", "'x'"),
        ("REGEX(1, 'a')", ""),
    ]);
}

#[test]
fn a_term_keeps_its_form() {
    assert_values(&[
        ("COALESCE(?none, '01'^^xsd:int)", "'01'^^xsd:int"),
        ("IF(true, 1.50, 0)", "1.50"),
        ("STRDT('007', xsd:short)", "'007'^^xsd:short"),
        ("OBJECT(TRIPLE(:s, :p, +1))", "+1"),
        ("isTRIPLE(<<( :s :p :o )>>) && SUBJECT(<<( :s :p :o )>>) = :s", "true"),
        ("TRIPLE(1, :p, :o)", ""),
    ]);
}

#[test]
fn what_we_cannot_compute_is_a_fault_and_not_false() {
    for expression in ["REGEX('a', '(a')", "REPLACE('a', '[', '')", ":unknown(1)"] {
        assert!(evaluate(expression).is_err(), "{expression}");
    }
    for (first, doubled) in [("0.1", "?v * ?v"), ("'text'", "CONCAT(?v, ?v)")] {
        let step =
            |at| format!("BIND ({} AS ?v{}) ", doubled.replace("?v", &format!("?v{at}")), at + 1);
        let steps: String = (0..40).map(step).collect();
        let text = format!("ASK {{ BIND ({first} AS ?v0) {steps} FILTER (?v40 = 1) }}");
        let outcome = answer(&compile(&text, &Setting::default()).unwrap(), &graph_of([]));
        assert!(matches!(outcome, Err(Halt::Fault(cause)) if cause.contains("limit")), "{first}");
    }
}

#[test]
fn a_new_term_belongs_to_a_solution_of_its_own_group() {
    let graph = graph_of(parse(":a :p 1, 2, 3 . :b :p 4 . :a a :T . :b a :T ."));
    for (pattern, count) in [
        ("BIND (BNODE() AS ?g) ?s :p ?x", 1),
        ("?s :p ?x { SELECT (UUID() AS ?g) {} } { BIND (RAND() AS ?h) }", 1),
        ("?s a :T BIND (UUID() AS ?g) { ?s :p ?x } UNION { ?x :p 4 }", 2),
        ("?s :p ?x BIND (BNODE() AS ?g) ?s a :T", 4),
    ] {
        let text = format!("{PREFIXES} SELECT DISTINCT ?g {{ {pattern} }}");
        let query = compile(&text, &Setting::default()).unwrap();
        assert_eq!(answer(&query, &graph).unwrap().rows.len(), count, "{pattern}");
    }
}
