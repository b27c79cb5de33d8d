//! Past a limit the command refuses; below one it finishes, which it would not in quadratic time.

use crate::support::*;

/// With two gigabytes of address space.
fn capped(folder: &Folder, arguments: &str) -> Run {
    folder.script(&format!("ulimit -v 2000000; exec shapefrag {arguments} --threads 2"))
}

fn validate(shapes: &str, data: &str) -> Run {
    capped(
        &Folder::with(shapes, data),
        "validate data.ttl -s shapes.ttl --fragment fragment.nt --why why.nt",
    )
}

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn chain(length: usize) -> String {
    repeated(length, |n| format!(":n{n} :next :n{} .\n", n + 1))
}

#[test]
fn deep_shapes_paths_and_requests_are_refused() {
    let nested = |depth| {
        format!(
            ":S0 sh:targetNode :a . {}",
            repeated(depth, |n| format!(":S{n} sh:node :S{} .\n", n + 1))
        )
    };
    validate(&nested(9_000), ":a :p 1 .").has_results(0);
    validate(&nested(10_001), ":a :p 1 .")
        .fails_with("nesting of shapes under :S0 passes the limit of 10000");
    let path = format!(
        ":S sh:targetNode :a ; sh:path {} :p {} .",
        "[ sh:inversePath ".repeat(5_000),
        "]".repeat(5_000)
    );
    validate(&path, "").fails_with("passes the nesting limit of 200");
    let doubling =
        repeated(40, |n| format!("_:p{n} sh:alternativePath ( _:p{0} _:p{0} ) .\n", n + 1));
    validate(
        &format!(":S sh:targetNode :a ; sh:path _:p0 . {doubling} _:p40 sh:inversePath :p ."),
        "",
    )
    .fails_with("limit of 10000 steps");
    let folder = Folder::with("", ":a :p 1 .");
    for request in
        ["not ".repeat(20_000), "(".repeat(20_000), format!("some({}", "(".repeat(20_000))]
    {
        capped(&folder, &format!("fragment data.ttl --request '{request}'"))
            .fails_with("passes the limit of 200");
    }
}

#[test]
fn deep_or_swelling_documents_are_refused() {
    let rdf = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='urn:x:'>";
    let entities =
        repeated(12, |n| format!("<!ENTITY e{} \"{}\">", n + 1, format!("&e{n};").repeat(10)));
    let wide = format!(
        "<!DOCTYPE r [<!ENTITY e \"{}\">]>{rdf}<T><p>{}</p></T></rdf:RDF>",
        "x".repeat(100_000),
        "&e;".repeat(100_000)
    );
    let folder = Folder::with(NAMED, "");
    for (text, cause) in [
        (
            format!("{}1{}", "{\"urn:p\":".repeat(100_000), "}".repeat(100_000)),
            "nesting of JSON passes the limit",
        ),
        (format!("{rdf}{}", "<T><p>".repeat(100_000)), "nesting of XML elements passes the limit"),
        (
            format!(
                "<!DOCTYPE r [<!ENTITY e0 \"ha\">{entities}]>{rdf}<T><p>&e12;</p></T></rdf:RDF>"
            ),
            "expansion of XML entities passes the limit",
        ),
        (wide, "expansion of XML entities passes the limit"),
        (
            format!("<!DOCTYPE r [<!ENTITY e SYSTEM \"shapes.ttl\">]>{rdf}</rdf:RDF>"),
            "external XML entities are not read",
        ),
        (
            format!("<urn:s> <urn:p> {}", "<<( <urn:s> <urn:p> ".repeat(100_000)),
            "nesting of triple terms passes the limit",
        ),
        (format!("<urn:s> <urn:p> \"{}\" .", "x".repeat(17_000_000)), "a term passes the limit"),
        (format!("<urn:s> <urn:p> '''{}", "line\n".repeat(8_000_000)), "a term passes the limit"),
    ] {
        capped(folder.write("input", text), "validate input -s shapes.ttl").fails_with(cause);
    }
    let deepest = format!("{}1{}", "{\"urn:p\":".repeat(1_000), "}".repeat(1_000));
    capped(folder.write("input", deepest), "fragment input --pattern '?s ?p ?o'")
        .says("1000 of 1000 triples");
}

#[test]
fn costly_patterns_are_refused_or_stay_linear() {
    let run = |pattern: &str| {
        validate(
            &format!(":S sh:targetObjectsOf :p ; sh:pattern '{pattern}' ."),
            &format!(":a :p '{}!' .", "a".repeat(5_000)),
        )
    };
    run("^(a+)+$").has_results(1);
    run(r"^(a|a)*(a*)*\\1$").fails_with("shape :S: pattern(").says("backtracking steps");
    run("^((a{1000}){1000}){1000}$").fails_with("compiled, it passes the limit");
    run(&"a".repeat(1_000_001)).fails_with("it passes the limit of 1000000 bytes");
}

#[test]
fn results_without_end_are_refused() {
    let values = repeated(3_000, |n| format!("{n}, "));
    validate(
        ":S sh:targetNode :a ; sh:path :p ; sh:lessThan :q .",
        &format!(
            ":a :p {values} 0 ; :q {} -1 .",
            values.replace(", ", ", -").trim_end_matches('-')
        ),
    )
    .fails_with("the results for :a pass the limit");
}

#[test]
fn a_recursive_shape_goes_down_a_million_nodes() {
    let shapes = ":S sh:targetSubjectsOf :next ; sh:nodeKind sh:IRI ; sh:property [ sh:path :next ; sh:node :S ] .";
    let data = chain(1_000_000);
    validate(shapes, &data).has_results(0).says("Fragment: 1000000 of");
    let from_the_top = shapes.replace("sh:targetSubjectsOf :next", "sh:targetNode :n0");
    validate(&from_the_top, &format!("{data} :n1000000 :next 1 ."))
        .has_results(1)
        .says("Why-graph: 1000001 of");
}

#[test]
fn alternating_negation_goes_down_a_long_chain() {
    validate(":S sh:targetNode :n0 ; sh:path :next ; sh:not :S .", &chain(200_000))
        .has_results(0)
        .says("Fragment: 200000 of");
}

#[test]
fn repeated_paths_over_all_nodes_stay_linear() {
    let folder = Folder::with(
        ":S sh:targetSubjectsOf :next ; sh:path [ sh:zeroOrMorePath :next ] ; sh:nodeKind sh:IRI ; sh:minCount 2 .",
        &chain(200_000),
    );
    capped(&folder, "validate data.ttl -s shapes.ttl --fragment fragment.nt")
        .has_results(0)
        .says("Fragment: 200000 of");
    for request in [
        "some(:next*, hasValue(:n200000))",
        "all(^:next+, nodeKind(sh:IRI))",
        "min(3, (:next|^:next)*, some(:next*))",
    ] {
        capped(&folder, &format!("fragment data.ttl -o fragment.nt --request '{request}'"))
            .says("Fragment: 200000 of");
    }
}

#[test]
fn a_list_may_have_200_000_members() {
    let shapes = format!(
        ":S sh:targetObjectsOf :p ; sh:in ( {} ) .",
        repeated(200_000, |n| format!(":m{n} "))
    );
    validate(&shapes, &repeated(200_001, |n| format!(":a :p :m{n} .\n"))).has_results(1);
}

#[test]
fn shapes_that_each_name_the_next_twice_cost_little() {
    for level in [
        ":S{} sh:and ( :S{next} :S{next} ) .",
        ":S{} sh:xone ( :S{next} [ sh:not :S{next} ] ) .",
        ":S{} sh:property [ sh:path :p ; sh:node :S{next} ], [ sh:path :q ; sh:node :S{next} ] .",
        ":S{} sh:property [ sh:path :p ; sh:property :P{next} ], [ sh:path :q ; sh:property :P{next} ] . :P{next} sh:path :p ; sh:node :S{next} .",
    ] {
        let levels = repeated(40, |n| {
            level.replace("{}", &n.to_string()).replace("{next}", &(n + 1).to_string())
        });
        for last in [":S40 sh:path :p ; sh:minCount 1 .", ":S40 sh:path :p ; sh:node :S0 ."] {
            let run =
                validate(&format!(":S0 sh:targetNode :a . {levels} {last}"), ":a :p :a ; :q :a .");
            run.has_results(0);
        }
    }
}

#[test]
fn a_node_may_have_a_million_values() {
    let shapes = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:equals :q ; sh:lessThan :r ], [ sh:path :label ; sh:uniqueLang true ] .";
    let data = repeated(1_000_000, |n| {
        format!(":a :p {n} ; :q {n} ; :r {}.5 ; :label 'x'@x-{n} .\n", n + 1_000_000)
    });
    capped(&Folder::with(shapes, &data), "validate data.ttl -s shapes.ttl").has_results(0);
}

#[test]
fn a_hub_is_checked_once() {
    let shapes = ":S sh:targetSubjectsOf :in ; sh:path :in ; sh:node [ sh:path :has ; sh:nodeKind sh:IRI ] .";
    validate(shapes, &repeated(100_000, |n| format!(":m{n} :in :hub . :hub :has :v{n} .\n")))
        .has_results(0)
        .says("Fragment: 200000 of");
}
