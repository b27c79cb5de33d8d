//! RDF/XML, through `oxrdfxml`, kept to what an XML parser reads back unchanged.

use crate::terms::Prefixes;
use oxrdf::{BlankNode, NamedOrBlankNode, Term, Triple};
use oxrdfxml::RdfXmlSerializer;
use std::io::{self, Write};

pub fn write(
    writer: &mut dyn Write,
    prefixes: &Prefixes,
    triples: impl Iterator<Item = Triple>,
) -> io::Result<()> {
    let mut serializer = RdfXmlSerializer::new();
    let is_free =
        |name: &str| !["", "rdf", "its", "oxprefix"].contains(&name) && !name.starts_with("xml");
    for (name, namespace) in prefixes.iter().filter(|(name, _)| is_free(name)) {
        serializer = serializer.clone().with_prefix(name, namespace).unwrap_or(serializer);
    }
    let mut serializer = serializer.for_writer(EscapedReturns(writer));
    for mut triple in triples {
        if let NamedOrBlankNode::BlankNode(node) = &mut triple.subject {
            make_xml_name(node);
        }
        match &mut triple.object {
            Term::BlankNode(node) => make_xml_name(node),
            Term::Literal(literal) if literal.value().contains(is_outside_xml) => {
                return Err(unwritable(format!("the control character in {literal}")));
            }
            _ => {}
        }
        let mut ending = triple
            .predicate
            .as_str()
            .chars()
            .rev()
            .take_while(|&c| crate::chars::is_name_char(c) || c == '.');
        if !ending.any(|c| crate::chars::is_name_start(c) || c == '_') {
            return Err(unwritable(format!("the predicate {}", triple.predicate)));
        }
        serializer.serialize_triple(&triple)?;
    }
    serializer.finish()?.write_all(b"\n")
}

pub fn is_outside_xml(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

fn unwritable(what: String) -> io::Error {
    io::Error::new(
        io::ErrorKind::InvalidData,
        format!("RDF/XML cannot express {what}; choose another format"),
    )
}

/// A label may start with a digit, and an XML name may not. No two labels get the same name.
fn make_xml_name(node: &mut BlankNode) {
    if node.as_str().trim_start_matches('_').starts_with(|c: char| c.is_ascii_digit()) {
        *node = BlankNode::new_unchecked(format!("_{}", node.as_str()));
    }
}

/// An XML parser would turn a bare carriage return into a line feed.
struct EscapedReturns<'a>(&'a mut dyn Write);

impl Write for EscapedReturns<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match memchr::memchr(b'\r', bytes) {
            Some(0) => self.0.write_all(b"&#13;").map(|()| 1),
            Some(end) => self.0.write(&bytes[..end]),
            None => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
