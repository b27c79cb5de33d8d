//! Named graphs and many files, each alone; ontologies that are no targets; literals without types.

use crate::support::*;
use serde_json::json;

/// Together these conform.
const GRAPHS: &str = ":g { :a a :Person }\n:h { :a a :Person ; :name 'A' }\n_:i { :b :p 1 }\n:c a :Person ; :name 'C' .\n:j { :a a :Person }";

#[test]
fn each_graph_is_checked_alone_and_every_format_says_where() {
    let folder = Folder::with(NAMED, GRAPHS);
    folder.validate("").has_results(0);
    let run = folder.validate("--each-graph").has_results(2).has_no_warning();
    run.says("4 focus nodes checked in 5 graphs, 2 failing, 1 without focus nodes")
        .prints("data.ttl:2: :a :name (in :g)")
        .prints("data.ttl:6: :a :name (in :j)")
        .prints("\n:g: 1 result\n:j: 1 result\n");
    let report = folder.validate("--each-graph -f json").json();
    assert_eq!(report["results"][1]["graph"], "http://example.org/j");
    assert_eq!(
        report["parts"][3],
        json!({ "graph": "@default", "conforms": true, "focusNodes": 1, "results": 0 })
    );
    for (format, text) in [
        ("nt", "<http://purl.org/dc/terms/source> <http://example.org/j>"),
        ("turtle", "<http://purl.org/dc/terms/source> :j"),
        ("csv", "data.ttl,6,http://example.org/j"),
        ("sarif", ":a :name (in :j)"),
        ("junit", ":a :name (in :j)"),
        ("html", "\"parts\":[\"http://example.org/g\""),
    ] {
        folder.validate(&format!("--each-graph -f {format}")).prints(text);
    }
    folder.validate("--each-graph --graph :h --graph :j").has_results(1).says("in 2 graphs");
    folder.validate("--each-graph --abort").has_results(1).says("in 1 graph,");
}

#[test]
fn each_file_gets_the_ontology_and_its_own_inference() {
    let folder = Folder::with(NAMED, "");
    folder
        .turtle("d/1.ttl", "_:x a :Pupil . :a :teaches :b .")
        .turtle(
            "d/2.ttl",
            "_:x a :Pupil ; :name 'X' . :a :name 'A' . :teaches rdfs:range :Person .",
        )
        .turtle(
            "o.ttl",
            ":Pupil rdfs:subClassOf :Person . :teaches rdfs:domain :Person . :o a :Person .",
        );
    let validate = |options: &str| {
        folder.run(&format!("validate d -s shapes.ttl -e o.ttl --each-file {options}"))
    };
    validate("").has_results(3).prints("o.ttl:2: :o :name (in d/2.ttl)");
    let report = validate("--data-targets -i rdfs -f json").has_results(2).json();
    let results = report["results"].as_array().unwrap().iter();
    let found: Vec<_> = results.map(|own| [&own["file"], &own["focusNode"]]).collect();
    assert_eq!(json!(found), json!([["d/1.ttl", "_:x"], ["d/1.ttl", "http://example.org/a"]]));
    validate("--data-targets --fragment f.nt --why w.nt").has_results(1);
    assert!(
        folder.read("f.nt").contains("_:anon1 <http://example.org/name> \"X\"")
            && !folder.read("f.nt").contains("_:x")
    );
    assert!(folder.read("w.nt").contains("_:x"));
    validate("--fragment f.nq").fails_with("need one graph");
}

#[test]
fn parts_give_what_separate_runs_give_on_any_number_of_threads() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:targetNode :n0 ; sh:closed true ;
        sh:property [ sh:path :p ; sh:class :C ; sh:lessThan :q ], [ sh:path [ sh:inversePath :p ] ; sh:maxCount 1 ] ;
        sh:sparql [ sh:select 'SELECT $this (STRLEN(STR(?g)) AS ?value) { GRAPH ?g { $this <http://example.org/q> ?o } }' ] .";
    let (folder, mut expected) = (Folder::with(shapes, ""), Vec::new());
    for file in 0..12 {
        let triple = |n: usize| {
            format!(":n{} {} :n{} .", (n * file) % 5, [":p", ":q", "a"][(n + file) % 3], n % 4)
        };
        let text = (0..8).map(triple).collect::<String>().replace("a :n0", "a :C");
        let name = format!("d/{file:02}.ttl");
        let report = folder
            .turtle(&name, &format!(":g{file} {{ {text} }}"))
            .run(&format!("validate {name} -s shapes.ttl -f json"))
            .json();
        for mut result in report["results"].as_array().unwrap().clone() {
            result["file"] = name.clone().into();
            expected.push(result.to_string());
        }
    }
    let [one, many] = [1, 7].map(|threads| {
        folder.run(&format!("validate d -s shapes.ttl --each-file -f json --threads {threads}"))
    });
    let mut found: Vec<_> =
        one.json()["results"].as_array().unwrap().iter().map(ToString::to_string).collect();
    found.sort();
    expected.sort();
    assert!(found == expected && found.len() > 100 && one.stdout == many.stdout);
}

#[test]
fn a_part_gets_its_own_imports_and_no_others() {
    let folder = Folder::with(NAMED, "");
    folder
        .turtle("d/1.ttl", "<urn:1> owl:imports <2.ttl> . :a a :Person . :b a :Person .")
        .turtle("d/2.ttl", "<urn:2> owl:imports <../o.ttl> . :a :name 'A' .")
        .turtle("d/3.ttl", ":b a :Person .")
        .turtle("o.ttl", ":b :name 'B' .");
    folder
        .run("validate d -s shapes.ttl --each-file --data-imports")
        .has_results(1)
        .prints("d/3.ttl:2: :b :name");
    let graphs = ":g { :g owl:imports :h . :a a :Person } :h { :h owl:versionIRI :h1 . :a :name 'A' } :i { :a a :Person }";
    folder
        .turtle("data.ttl", graphs)
        .validate("--each-graph --data-imports")
        .has_results(1)
        .prints("(in :i)");
}

#[test]
fn shapes_come_from_a_named_graph() {
    let other = ":t { :T sh:targetClass :Person ; sh:nodeKind sh:Literal }";
    let folder =
        Folder::with("", &format!(":g {{ :a a :Person }} :s {{ {NAMED} :x a :Person }} {other}"));
    folder.run("validate data.ttl").has_results(4);
    folder.run("validate data.ttl --shapes-graph :s").has_results(1).has_no_warning();
    folder
        .run("validate data.ttl --shapes-graph :s --shapes-graph :t --each-graph")
        .has_results(2)
        .says("in 1 graph,");
    folder.run("validate data.ttl --shapes-graph :s --graph :s").has_results(1).prints(":x :name");
    folder
        .turtle("d.ttl", ":b a :Person .")
        .run("validate d.ttl -s data.ttl --shapes-graph :t")
        .has_results(1)
        .prints("nodeKind");
    folder.run("validate data.ttl --shapes-graph :nope").fails_with("there is no graph :nope");
}

#[test]
fn the_graphs_that_the_data_names_count_as_shapes_whatever_is_picked() {
    for link in [":g sh:shapesGraph :s .", ":g { :g sh:shapesGraph :s }"] {
        let data = format!(
            "{link} :g {{ :a a :Person }} :s {{ {NAMED} :x a :Person }} :t {{ :T sh:targetNode :a ; sh:in () }}"
        );
        Folder::with("", &data)
            .run("validate data.ttl --graph :g")
            .has_results(1)
            .prints(":a :name");
    }
    Folder::with("", ":g { :g sh:shapesGraph :s }")
        .run("validate data.ttl")
        .says("names :s, which is no graph");
}

#[test]
fn a_graph_is_named_with_any_prefix_at_hand() {
    let folder = Folder::with(NAMED, GRAPHS);
    folder.validate("--graph :g").has_results(1);
    folder.validate("--graph x:g --prefix x=http://example.org/").has_results(1);
    folder
        .write("d.nq", "<urn:a> <urn:p> <urn:o> <http://example.org/g> .")
        .run("validate d.nq -s shapes.ttl --graph :g")
        .says("no target matches");
    folder.validate("--graph :g --graph :nope").has_results(1).says("the data has no graph :nope");
    folder.validate("--graph @default").has_results(0).says("1 focus node");
    folder.validate("--graph y:g").fails_with("the prefix `y:` is not declared");
    let graphs = ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this (?g AS ?value) { GRAPH ?g {} }' ] .";
    folder.turtle("shapes.ttl", graphs).validate("--graph :g --graph :h").has_results(2);
}

#[test]
fn data_targets_leave_out_what_only_the_ontology_describes() {
    let shapes = format!("{NAMED} :V sh:targetObjectsOf :age ; sh:datatype xsd:integer .");
    let folder = Folder::with(&shapes, ":a a :Pupil ; :knows :o ; :age 'x' . :both :age 1 .");
    folder.turtle(
        "o.ttl",
        ":Pupil rdfs:subClassOf :Person . :o a :Person ; :age 'y' . :both a :Person .",
    );
    folder.validate("-e o.ttl").has_results(5);
    folder.validate("-e o.ttl --data-targets").has_results(3).prints(":both :name").prints("\"x\"");
    folder.validate("-e o.ttl --data-targets --focus :o --shape :Named").has_results(1);
    Folder::with(NAMED, GRAPHS)
        .validate("--graph :g -e data.ttl --data-targets")
        .has_results(0)
        .says("1 focus node");
}

#[test]
fn plain_literals_get_the_datatype_on_which_the_shapes_agree() {
    let shapes = ":S sh:targetClass :Line ; sh:not [ sh:path :code ; sh:minCount 1 ; sh:datatype xsd:integer ] ; sh:property
          [ sh:path :length ; sh:datatype xsd:float ; sh:minInclusive 0 ], [ sh:path ( :end :open ) ; sh:datatype xsd:boolean ],
          [ sh:path :mixed ; sh:datatype xsd:integer ], [ sh:path :either ; sh:or ( [ sh:datatype xsd:date ] [ sh:datatype xsd:string ] ) ] .
        :T sh:targetClass :Other ; sh:path :mixed ; sh:datatype xsd:decimal .";
    let data = ":a a :Line ; :length '1.5', 'long', '2'@en ; :end [ :open 'true' ] ; :mixed '1' ; :either 'x' ; :code '7' .";
    let folder = Folder::with(shapes, data);
    folder.validate("").has_results(8);
    let run = folder.validate("--type-literals --strict").has_results(5).says("Typed 3 literals");
    run.prints(":length \"long\"^^xsd:float").prints(":mixed \"1\"\n");
    folder
        .turtle("both.ttl", &format!("{shapes} {data}"))
        .run("validate - --type-literals < both.ttl")
        .has_results(5);
}

#[test]
fn a_prefix_that_names_two_graphs_is_an_error() {
    let folder = Folder::with(NAMED, "");
    folder
        .turtle("d/1.trig", "PREFIX x: <urn:1:> x:g { :a :name 'A' }")
        .turtle("d/2.trig", "PREFIX x: <urn:2:> x:g { :b a :Person } x:h { :c a :Person }");
    let validate = |options: &str| folder.run(&format!("validate d -s shapes.ttl {options}"));
    validate("--graph x:g").fails_with("<urn:1:g> by one file's prefixes and <urn:2:g> by");
    validate("--graph x:g --prefix x=urn:2:").has_results(1).prints(":b");
    validate("--graph x:h").has_results(1).prints(":c");
    validate("--graph x:i").says("hold no triples: the data has no graph x:i");
}

#[test]
fn the_default_graph_can_hold_the_shapes() {
    let folder = Folder::with(NAMED, &format!("{NAMED} :a a :Person . :g {{ :b a :Person }}"));
    folder.run("validate data.ttl --shapes-graph @default").has_results(1).prints(":b");
    folder.validate("--shapes-graph @default").has_results(2);
}

#[test]
fn a_linked_shapes_graph_that_was_not_read_gives_a_warning() {
    let own = ":Z sh:targetNode :a ; sh:nodeKind sh:IRI . :a a :Person";
    let folder = Folder::with(NAMED, &format!("{own} ; sh:shapesGraph <shapes.ttl> ."));
    folder.run("validate data.ttl").has_results(0).says("which is no graph of the input");
    folder.run("validate data.ttl shapes.ttl").has_results(1).has_no_warning();
    folder.turtle("merged.ttl", &format!("{own} ; sh:shapesGraph :o . :o a owl:Ontology ."));
    folder.run("validate merged.ttl").has_results(0).has_no_warning();
    folder.turtle("named.trig", &format!(":g {{ {own} ; sh:shapesGraph <shapes.ttl> }}"));
    folder.run("validate named.trig shapes.ttl --graph :g").says("which is no graph of the input");
}

#[test]
fn an_import_may_be_a_named_graph_of_the_data() {
    let data = ":g { :g owl:imports :o . :a a :Pupil } :o { :Pupil rdfs:subClassOf :Person }";
    let folder = Folder::with(NAMED, data);
    for options in ["", "--each-graph"] {
        folder.validate(&format!("--data-imports {options}")).has_results(1).has_no_warning();
    }
    folder.validate("--data-imports --graph :g").has_results(0).says("1 unresolved import");
}
