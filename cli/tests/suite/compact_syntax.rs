//! The SHACL compact syntax, wherever Turtle is read.

use crate::support::Folder;

pub const PEOPLE: &str = "PREFIX : <http://example.org/>
shape :Named -> :Person {
    :name xsd:string [1..*] . # a comment
}
";
pub const DATA: &str = ":ada a :Person ; :name 'Ada' . :bob a :Person .";

fn folder() -> Folder {
    let folder = Folder::with("", DATA);
    folder.write("people.shaclc", PEOPLE);
    folder
}

#[test]
fn shapes_come_from_any_kind_of_source() {
    let folder = folder();
    folder.write("a.shc", PEOPLE).write("bare", PEOPLE).write("misnamed.ttl", PEOPLE);
    folder.write("windows.shaclc", format!("\u{FEFF}{}", PEOPLE.replace('\n', "\r\n")));
    folder.write("in/a.shaclc", PEOPLE).write("importer.shaclc", "IMPORTS <a.shc>");
    folder.write("unnamed/a", "shape <a:S> { targetNode=1 nodeKind=sh:IRI . }");
    folder.turtle("importer.ttl", "<> owl:imports <people.shaclc> .");
    folder.script("gzip -k people.shaclc && tar cf all.tar in").exits(0);
    let sources = "people.shaclc a.shc bare misnamed.ttl windows.shaclc in unnamed all.tar \
        people.shaclc.gz importer.shaclc importer.ttl -<bare";
    for shapes in sources.split(' ') {
        folder.run(&format!("validate data.ttl -s {shapes}")).has_results(1).has_no_warning();
    }
    let run = folder.run("pyshacl -s bare -sf shaclc data.ttl");
    run.exits(1).prints("Focus Node: :bob");
}

#[test]
fn it_is_read_as_data_and_as_an_ontology_with_its_prefixes() {
    let folder = folder();
    for input in
        ["people.shaclc", "- --input-format shc <people.shaclc", "data.ttl -e people.shaclc"]
    {
        let run = folder.run(&format!("fragment {input} --pattern '?s sh:targetClass ?o'"));
        run.exits(0).prints(":Named sh:targetClass :Person .");
    }
    folder.triples("data.ttl --input-format shaclc").fails_with("expected `shape` or `shapeClass`");
    folder.write("turtle.shaclc", "PREFIX : <a:>\n:s :p :o .");
    folder.triples("turtle.shaclc").has_triples(&["<a:s> <a:p> <a:o>"]);
}

#[test]
fn a_fault_of_a_shape_names_its_line() {
    let folder = folder();
    for line_break in ["\n", "\r\n"] {
        let text = "shape <a:S> -> <a:C> {\n<a:p> {\n<a:q> IRI\nminLength='x' .\n} .\n}";
        folder.write("bad.shaclc", text.replace('\n', line_break));
        folder.run("validate data.ttl -s bad.shaclc").fails_with("bad.shaclc:4");
    }
}

#[test]
fn a_syntax_error_has_its_place_and_says_what_was_expected() {
    let folder = folder();
    for (line, marked, cause) in [
        (":p IRI }", "}", "expected a constraint or `.`, found `}`"),
        (":p Iri . }", "Iri", "expected a constraint or `.`, found `Iri`; did you mean `IRI`?"),
        (":p minCount=1 . }", "minCount", "expected a constraint or `.`; `minCount` is written"),
        (":p targetNode=1 . }", "targetNode", "expected a constraint or `.`; `targetNode` cannot"),
        ("lessThan=:q . }", "lessThan", "expected a path, a parameter or `}`; `lessThan` must"),
        (":p IRI | . }", ".", "expected a constraint after `|`, found `.`"),
        (":p pattern 'a' . }", "'a'", "expected `=`, found `'a'`"),
        (":p [1.5..2] . }", "1.5", "expected an integer"),
        (":p [1..n] . }", "n", "expected an integer or `*`, found `n`"),
        (":p in=[1, 2] . }", ",", "expected an IRI, a literal or `]`, found `,`"),
        ("(:p/:q :r . }", ":r", "expected `/`, `|` or `)`, found `:r`"),
        (":p @ :S . }", "@", "expected the IRI of a shape right after `@`"),
        (":p xds:int . }", "xds:", "the prefix `xds:` is not declared; did you mean `xsd:`?"),
        (":p class=_:b . }", "_:b", "expected a prefix that starts with a letter"),
        (r":p pattern='\d' . }", r"\d", "this is no escape"),
        (r":p pattern='\uD800' . }", r"\u", "expected the hex digits of a character"),
        (r":p\q . }", r"\", "a name cannot hold this escape"),
        (":p pattern='a . }", "'a . }", "this string is not closed on its line"),
        (":p pattern='''a . }", "'''", "this string is never closed"),
        (":p message='a'@ . }", "@", "expected a language tag"),
        ("<a:b c> . }", "<a:b", "an IRI cannot hold ' '"),
        ("<http://[a/> . }", "<http://[a/>", "this IRI is malformed"),
        ("} junk", "junk", "expected `shape` or `shapeClass`, found `junk`"),
        ("} PREFIX a: <a:>", "PREFIX", "PREFIX must come before the first shape"),
        ("} shapeClass :C -> :D {}", "-", "expected `{`, found `-`"),
    ] {
        folder.write("bad.shaclc", format!("PREFIX : <a:> shape :S {{\n{line}\n"));
        let at = line.find(marked).unwrap();
        let run = folder.triples("bad.shaclc").fails_with(&format!("shaclc:2:{}: {cause}", at + 1));
        run.says(&format!("  {line}\n  {}{}\n", " ".repeat(at), "^".repeat(marked.len())));
    }
    let deep = format!("shape <a:S> {{ {}", "(".repeat(200));
    for (text, cause) in [
        (
            &b"shape <a:S> {\n"[..],
            "1:14: expected a path, a parameter or `}`, but the document ends",
        ),
        (b"shape <a:S> {}\n# \xE9\n", "2:3: the byte 0xE9 is not UTF-8"),
        (deep.as_bytes(), "1:214: the nesting of braces and parentheses passes the limit of 200"),
    ] {
        folder.write("bad", text).triples("- <bad").fails_with(cause);
    }
}

#[test]
fn it_is_never_written() {
    let folder = folder();
    let names = folder.names();
    for command in [
        "validate data.ttl -s people.shaclc -o out.shaclc",
        "validate data.ttl -s people.shaclc --fragment out.shc.gz",
        "fragment data.ttl -s people.shaclc -f turtle -o out.shaclc",
        "pyshacl data.ttl -s people.shaclc -o out.shaclc",
    ] {
        folder.run(command).fails_with("the SHACL compact syntax is only read, not written");
    }
    folder.run("fragment data.ttl -s people.shaclc -f shaclc").fails_with("invalid value 'shaclc'");
    assert_eq!(folder.names(), names);
}
