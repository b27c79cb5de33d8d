//! RDF/XML as people write it.

use crate::support::*;

const ROOT: &str = r#"<rdf:RDF xmlns:x="urn:" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xml:base="http://example.org/d/">"#;

fn with_nodes(nodes: &str) -> Folder {
    let folder = Folder::with(NAMED, "");
    folder.write("d.rdf", format!("{ROOT}\n{nodes}</rdf:RDF>"));
    folder
}

fn properties(properties: &str) -> Run {
    with_nodes(&format!(r#"<rdf:Description rdf:about="urn:a">{properties}</rdf:Description>"#))
        .triples("d.rdf")
}

#[test]
fn text_is_joined_across_cdata_and_comments() {
    properties("<x:p><![CDATA[a]]> b</x:p><x:q> <![CDATA[<c>]]> </x:q><x:r>d<!-- no -->&#32;<?pi?>e\r\n&#13;</x:r><x:s> </x:s>")
        .has_triples(&[r#"<urn:a> <urn:p> "a b""#, r#"<urn:a> <urn:q> " <c> ""#, r#"<urn:a> <urn:r> "d e\n\r""#, r#"<urn:a> <urn:s> " ""#]);
}

#[test]
fn white_space_in_an_attribute_is_a_space() {
    with_nodes("<rdf:Description rdf:about='urn:a' x:p='1\r\n2\t3&#10;4'/>")
        .triples("d.rdf")
        .has_triples(&[r#"<urn:a> <urn:p> "1 2 3\n4""#]);
}

#[test]
fn a_base_may_be_relative_or_empty() {
    with_nodes(r#"<rdf:Description xml:base="sub/" rdf:about="a"><x:p xml:base="" rdf:resource="../b"/></rdf:Description>"#)
        .triples("d.rdf")
        .has_triples(&["<http://example.org/d/sub/a> <urn:p> <http://example.org/d/b>"]);
}

#[test]
fn xml_literals_are_canonical() {
    for (parse_type, content, expected) in [
        ("Literal", "H<sub>2</sub>O", "H<sub>2</sub>O"),
        ("Statements", "<b>1</b>", "<b>1</b>"),
        ("Literal", "", ""),
        ("Literal", "<![CDATA[<&>]]><!--c--><br/>", "&lt;&amp;&gt;<!--c--><br></br>"),
        (
            "Literal",
            "<x:a z='\"' xmlns:u='urn:unused' x:b='1' a='2'><x:c xmlns='urn:d'><e><f xmlns=''/></e></x:c></x:a>",
            r#"<x:a xmlns:x=\"urn:\" a=\"2\" z=\"&quot;\" x:b=\"1\"><x:c><e xmlns=\"urn:d\"><f xmlns=\"\"></f></e></x:c></x:a>"#,
        ),
    ] {
        let triple = format!(
            r#"<urn:a> <urn:p> "{expected}"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral>"#
        );
        properties(&format!("<x:p rdf:parseType='{parse_type}'>{content}</x:p>"))
            .has_triples(&[&triple]);
    }
}

#[test]
fn what_would_be_lost_is_an_error_or_a_warning() {
    for (content, cause) in [
        ("<x:p>text<x:T/></x:p>", "text or a node, not both"),
        ("<x:p rdf:resource='urn:b'>text</x:p>", "text or a node, not both"),
        ("<x:p><x:T/><x:U/></x:p>", "one node at most"),
        ("stray<x:p/>", "text cannot stand between elements"),
        ("<x:p size='1'/>", "the attribute size has no namespace"),
        ("<x:p x:a='1' x:a='2'/>", "is there twice"),
        ("<y:p/>", "the prefix y: is not declared"),
        ("<x:p>a & b</x:p>", "write this `&` as `&amp;`"),
        ("<x:p>&nbsp;</x:p>", "&nbsp; is not declared"),
    ] {
        properties(content).fails_with(cause).says("d.rdf:2:");
    }
    properties("<x:p rdf:parseType='Triple'><x:T/></x:p>")
        .has_triples(&[])
        .says("dropped 1 triple term");
}

#[test]
fn lenient_takes_an_id_that_starts_with_a_digit() {
    let folder = with_nodes("<rdf:Description rdf:ID='1a' x:p='v'/>");
    folder.triples("d.rdf").fails_with("--lenient");
    folder.triples("d.rdf --lenient").has_triples(&[r#"<http://example.org/d/#1a> <urn:p> "v""#]);
}

#[test]
fn results_have_their_lines_also_deep_in_one_large_element() {
    let person = |n: usize| {
        format!(
            "<x:has><Person rdf:about='urn:n{n}'>\n<name>{}</name></Person></x:has>\n",
            "n".repeat(n % 50)
        )
    };
    let people: String = (0..10_000).map(person).collect();
    let last = "<x:has><Person>\n<name xml:lang='de'>Z</name></Person></x:has>";
    with_nodes(&format!("<x:Catalog xmlns='http://example.org/'>{people}{last}</x:Catalog>"))
        .run("validate d.rdf -s shapes.ttl")
        .has_results(1)
        .says("10001 focus nodes")
        .prints("d.rdf:20003: _:anon")
        .prints("Catalog");
}

#[test]
fn slips_in_the_names_of_rdf_do_not_pass_in_silence() {
    with_nodes("<x:T rdf:About='urn:a'><x:p rdf:Resource='urn:b'/></x:T>")
        .triples("d.rdf")
        .says("d.rdf:2:6: read rdf:About, rdf:Resource as a class or property");
    let folder = Folder::with("", "");
    for slip in [ROOT.replace("http://www", "https://www"), ROOT.replace("ns#", "ns")] {
        folder
            .write("d.rdf", slip + "</rdf:RDF>")
            .triples("d.rdf")
            .fails_with("the namespace of RDF is");
    }
}

#[test]
fn a_file_that_ends_before_its_root_is_an_error() {
    for text in ["<?xml version='1.0'?>", "<?xml version='1.0'?>\n<!-- A licence -->\n"] {
        Folder::with("", "").write("d.rdf", text).triples("d.rdf").fails_with("before its root");
    }
}

#[test]
fn an_end_tag_must_have_the_whole_name() {
    properties("<x:p>a</x:p\n><x:pq>b</x:pq>")
        .has_triples(&[r#"<urn:a> <urn:p> "a""#, r#"<urn:a> <urn:pq> "b""#]);
    properties("<x:p>a</x:pq>").fails_with("expected </x:p>");
}
