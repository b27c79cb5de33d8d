//! Files as people save them.

use crate::support::*;
use shapefrag_fragments::write_compressed;

const TURTLE: &str =
    "@prefix : <http://example.org/> .\n:zoë a :Person ;\n  :name \"Zoë\" .\n:bob a :Person .\n";
const NTRIPLES: &str = "<http://example.org/zoë> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/Person> .
<http://example.org/zoë> <http://example.org/name> \"Zoë\" .
<http://example.org/bob> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/Person> .\n";
const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [ <!ENTITY ex 'http://example.org/'> ]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="&ex;">
  <Person rdf:about="&ex;zoë"><name>Zoë</name></Person>
  <Person rdf:about="&ex;bob"/>
</rdf:RDF>
"#;
const JSON_LD: &str = r#"{ "@context": { "@vocab": "http://example.org/", "@base": "http://example.org/" },
  "@graph": [ { "name": "Zoë", "@id": "zoë", "@type": "Person" }, { "@id": "bob", "@type": "Person" } ] }
"#;

fn samples() -> [(&'static str, String); 6] {
    let trig = format!("{}}}\n", TURTLE.replacen(".\n", ".\n:g {\n", 1));
    let nquads = NTRIPLES.replace(" .\n", " <urn:g> .\n");
    [
        ("ttl", TURTLE.into()),
        ("nt", NTRIPLES.into()),
        ("nq", nquads),
        ("trig", trig),
        ("rdf", XML.into()),
        ("jsonld", JSON_LD.into()),
    ]
}

#[track_caller]
fn assert_read(folder: &Folder, input: &str) {
    let run = folder
        .run(&format!("validate {input} -s shapes.ttl -o /dev/null --fragment /dev/stdout"))
        .has_results(1)
        .has_no_warning();
    assert!(
        run.stdout.contains("zoë") && run.stdout.contains("\"Zoë\"") && !run.stdout.contains("bob"),
        "{input}: {}",
        run.stdout
    );
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let folder = Folder::with(NAMED, "");
    for (extension, text) in samples() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let marked = format!("\u{FEFF}{text}");
        for bytes in [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text.replace("UTF-8", "UTF-16"), u16::to_le_bytes),
        ] {
            assert_read(
                folder.write(&format!("data.{extension}"), bytes),
                &format!("data.{extension}"),
            );
        }
    }
}

#[test]
fn names_and_extensions_change_nothing() {
    let folder = Folder::with(NAMED, "");
    for (extension, text) in samples() {
        let upper = format!("DATA.{}", extension.to_uppercase());
        for name in [
            "data",
            "data.owl",
            "data.txt",
            "data.shacl",
            "data.json",
            "data.nt",
            "data.ttl",
            &upper,
            "dé jà/my data [1].x",
        ] {
            assert_read(folder.write(name, &text), &format!("'{name}'"));
        }
        assert_read(&folder, "- < data");
    }
}

#[test]
fn compressed_files_are_read_as_streams() {
    let folder = Folder::with(NAMED, "");
    for name in ["data.nt.gz", "data.nt.zst", "data.nt.bz2", "data.nt.xz"] {
        // Tools that compress in parallel write one member after another.
        let mut bytes = Vec::new();
        for line in NTRIPLES.split_inclusive('\n') {
            write_compressed(name.as_ref(), &mut bytes, |writer| writer.write_all(line.as_bytes()))
                .unwrap();
        }
        assert_read(folder.write(name, &bytes), name);
        assert_read(&folder, &format!("- < {name}"));
        folder
            .write(name, &bytes[..bytes.len() - 6])
            .run(&format!("validate {name} -s shapes.ttl"))
            .fails_with(name);
    }
}

#[test]
fn xml_may_declare_a_legacy_encoding() {
    let latin1 = |text: String| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    let folder = Folder::with(NAMED, "");
    assert_read(folder.write("data.rdf", latin1(XML.replace("UTF-8", "ISO-8859-1"))), "data.rdf");
    folder
        .write("data.rdf", latin1(XML.into()))
        .run("validate data.rdf")
        .fails_with("data.rdf:4:28: the byte 0xEB is not UTF-8");
    folder
        .write("data.ttl", latin1(TURTLE.into()))
        .validate("")
        .fails_with("data.ttl:2:4: the byte 0xEB is not UTF-8");
    folder
        .write("data.nt", latin1(NTRIPLES.into()))
        .run("validate data.nt")
        .fails_with("data.nt:1:23: the byte 0xEB is not UTF-8");
}

#[test]
fn a_syntax_error_names_file_line_and_column() {
    let folder = Folder::with(NAMED, "");
    for (name, text, place) in [
        ("a.ttl", TURTLE.replace("\"Zoë\"", "\"Zoë"), "a.ttl:3:9: this string is not closed"),
        (
            "b.ttl",
            TURTLE.replace(":bob", "ex:bob"),
            "b.ttl:4:1: The prefix ex: has not been declared",
        ),
        ("c.ttl", TURTLE.replace(":bob a :Person .\n", ":bob a"), "c.ttl:4:"),
        ("d.nt", NTRIPLES.replace("org/bob", "org/b b"), "d.nt:3:1: an IRI cannot hold ' '"),
        ("e.rdf", XML.replace("</name>", "</nam>"), "e.rdf:4:"),
        ("f.rdf", XML.replace("</rdf:RDF>", ""), "f.rdf:3:1: this element is never closed"),
        ("g.jsonld", JSON_LD.replace("\"bob\"", "bob"), "g.jsonld:2:"),
        ("h.jsonld", JSON_LD.replace("] }", ""), "h.jsonld:"),
    ] {
        folder.write(name, text).run(&format!("validate {name} -s shapes.ttl")).fails_with(place);
    }
    folder.run("validate missing.ttl").fails_with("missing.ttl: cannot read it");
}

#[test]
fn a_syntax_error_shows_its_line_and_any_odd_character() {
    let folder = Folder::with("", "");
    for (name, text, shown) in [
        ("a.ttl", TURTLE.replace(":bob a", ":bob\u{A0}a"), "U+00A0"),
        ("b.ttl", TURTLE.replace("\"Zoë\"", "“Zoë”"), "U+201C here)\n  :name “Zoë” .\n        ^"),
        (
            "c.ttl",
            TURTLE.trim_end_matches([' ', '.', '\n']).to_owned() + "\n\n# End\n",
            "c.ttl:4:15: the file ends before the final dot of this statement\n  :bob a :Person\n                ^",
        ),
        (
            "d.nt",
            NTRIPLES.replace("\" .", "\""),
            "d.nt:2:57: the final dot of this line is missing",
        ),
        (
            "e.rdf",
            XML.replace("</name>", "</nam>"),
            "<name>Zoë</nam></Person>\n                                         ^^^",
        ),
        ("f.jsonld", JSON_LD.replace("\"bob\",", "\"bob\",\u{200B}"), "U+200B"),
        ("g.ttl", TURTLE.replace("\" .", "\""), "g.ttl:3:14: a dot, `;` or `,` is missing here"),
    ] {
        folder.write(name, text).run(&format!("validate {name}")).fails_with(shown);
    }
}

#[test]
fn piped_quads_may_have_their_first_graph_late() {
    let (folder, lines) = (
        Folder::with("", ""),
        (0..50_000).map(|n| format!("_:s{n} <urn:p> <urn:o> .\n")).collect::<String>(),
    );
    let read = |last: &str| {
        folder
            .write("d.txt", format!("{lines}{last}\n{lines}"))
            .run("fragment - --pattern '?s <urn:b> ?o' -f nt < d.txt")
    };
    read("_:s1 <urn:b> <urn:c> <urn:g> .")
        .has_triples(&["_:s1 <urn:b> <urn:c>"])
        .says("of 50001 triples");
    read("PREFIX u: <urn:> _:s1 u:b u:c .").has_triples(&["_:s1 <urn:b> <urn:c>"]);
    read("PREFIX u: <urn:>\n_:s1 <urn:b> <urn:c> <urn:g> .").fails_with("<stdin>:50002:");
}

#[test]
fn relative_iris_follow_the_file_or_the_base() {
    let folder = Folder::with(NAMED, "<bob> a :Person .");
    folder.validate("-f nt").prints(&format!("<file://{}>", folder.path("bob").display()));
    folder.validate("--base http://example.org/").prints(": :bob :name");
    folder
        .write("data.nt", "<bob> <name> \"Bob\" .\n")
        .run("validate data.nt")
        .fails_with("pass --base");
    folder
        .run("fragment data.nt --base http://example.org/ --pattern '?s ?p ?o' -f nt")
        .prints("<http://example.org/bob> <http://example.org/name>");
}

#[test]
fn irregular_terms_are_kept_with_one_warning() {
    let folder =
        Folder::with("", ":a :p 'x'@es-a, <http://example.org/a#b#c>, <http://example.org/%zz> .");
    folder.write(
        "data.jsonld",
        r#"{ "@id": "urn:a#b#c", "urn:p": { "@value": "x", "@language": "es-a" } }"#,
    );
    let run = folder
        .run("fragment data.ttl data.jsonld --pattern '?s ?p ?o' -f nt")
        .exits(0)
        .says("kept 4 terms with a malformed");
    assert_eq!(
        (
            run.stderr.matches("warning").count(),
            run.stdout.matches("@es-a").count(),
            run.stdout.matches("#b#c").count()
        ),
        (1, 2, 2)
    );
}

#[test]
fn lenient_skips_and_counts_bad_lines() {
    let folder = Folder::with(NAMED, "");
    folder.write(
        "data.nt",
        [b"garbage\n<a:b> <a:c> \"open .\n<a:\xFF> <a:c> <a:d> .\n", NTRIPLES.as_bytes()].concat(),
    );
    folder.run("validate data.nt -s shapes.ttl").fails_with("data.nt:1:1");
    for input in ["data.nt", "- < data.nt"] {
        folder
            .run(&format!("validate {input} -s shapes.ttl --lenient"))
            .has_results(1)
            .says("skipped 3 bad lines");
    }
}

#[test]
fn a_folder_gives_its_rdf_files_and_says_what_it_skipped() {
    let folder = Folder::with(NAMED, "");
    folder
        .turtle("d/a.ttl", "_:x a :Person .")
        .turtle("d/deep/b.txt", "_:x :name 'Other' .")
        .write("d/.hidden.ttl", "(");
    folder.run("validate d d/a.ttl -s shapes.ttl").has_results(1).has_no_warning();
    folder
        .write("d/README.md", "# Data\nAbout it.")
        .run("validate d -s shapes.ttl")
        .says("skipped 1 file with no RDF in it");
    folder.write("d/c.nt", "(").run("validate d -s shapes.ttl").fails_with("d/c.nt:1");
    folder
        .write("empty/README.md", "Nothing.")
        .run("validate empty -s shapes.ttl")
        .fails_with("holds no RDF files");
}

#[test]
fn the_data_is_the_union_of_all_graphs_unless_some_are_picked() {
    let folder =
        Folder::with(NAMED, ":c a :Person . :g { :a a :Person ; :name 'A' } :h { :b a :Person }");
    folder.validate("").has_results(2);
    folder.validate("--graph http://example.org/g").has_results(0).says("1 focus node checked");
    folder.validate("--graph http://example.org/nope").says("the chosen graphs hold no triples");
}

#[test]
fn a_file_that_is_data_and_shapes_shares_its_blank_nodes() {
    let folder = Folder::with(":S sh:targetNode _:x ; sh:class :C . _:x a :C .", "_:x a :D .");
    for arguments in [
        "shapes.ttl",
        "data.ttl shapes.ttl -s ./shapes.ttl",
        "data.ttl - -s - < shapes.ttl",
        "- -s - < shapes.ttl",
    ] {
        folder.run(&format!("validate {arguments}")).has_results(0).has_no_warning();
    }
}
