//! Telling a document's syntax from its first bytes. An extension only settles what they leave open.

use super::chunks::valid_prefix;
use super::scanner::Scanner;
use super::shaclc::Opening;
use crate::Syntax;
use memchr::{memchr, memchr2_iter, memmem};

/// `skips_bad_lines` favours the line-based syntaxes, the only ones in which a line can be skipped.
pub fn syntax(head: &[u8], extension: Option<Syntax>, skips_bad_lines: bool) -> Syntax {
    let start = head.trim_ascii_start();
    if is_xml(start) {
        return Syntax::RdfXml;
    }
    if is_json(start) {
        return Syntax::JsonLd;
    }
    // The head is a large share of a small file, so the usual case gets a quicker look.
    if let Some(syntax @ (Syntax::NTriples | Syntax::NQuads)) = extension
        && statements(head).all(|line| {
            matches!(line[0], b'<' | b'_') && (syntax == Syntax::NQuads || !is_quad(line))
        })
    {
        return syntax;
    }
    if is_compact(head, extension, skips_bad_lines) {
        return Syntax::ShaclCompact;
    }
    let lines = Lines::of(head);
    match extension {
        _ if lines.has_directive => Syntax::TriG,
        _ if lines.quads > 0 && lines.quads + lines.triples >= lines.others => Syntax::NQuads,
        Some(syntax @ (Syntax::NTriples | Syntax::NQuads)) => syntax,
        Some(syntax @ (Syntax::RdfXml | Syntax::JsonLd))
            if lines.triples == 0 && !start.is_empty() =>
        {
            syntax
        }
        _ if skips_bad_lines && lines.triples >= lines.others => Syntax::NQuads,
        // TriG includes Turtle and N-Triples.
        _ => Syntax::TriG,
    }
}

fn is_compact(head: &[u8], extension: Option<Syntax>, skips_bad_lines: bool) -> bool {
    match extension {
        Some(Syntax::ShaclCompact) => Opening::of(head) != Opening::Turtle,
        // A bad first line may start with any word.
        _ if skips_bad_lines => {
            Opening::of(head) == Opening::Compact
                && !statements(head).any(|line| matches!(count_terms(line), Some(3 | 4)))
        }
        _ => Opening::of(head) == Opening::Compact,
    }
}

/// Whether a document that [`syntax`] takes for TriG may still turn out to be N-Quads.
pub fn may_be_quads(head: &[u8], extension: Option<Syntax>) -> bool {
    // The head mostly ends inside a line.
    !matches!(extension, Some(Syntax::Turtle | Syntax::TriG)) && Lines::of(head).others <= 1
}

pub fn starts_with_quad(text: &[u8]) -> bool {
    statements(text).next().is_some_and(is_quad)
}

fn is_quad(line: &[u8]) -> bool {
    let resources = memchr2_iter(b'<', b'_', line).take(4).count();
    let most_terms = resources + usize::from(memchr(b'"', line).is_some());
    most_terms >= 4 && count_terms(line) == Some(4)
}

/// Whether a file that was only found in a folder is meant as RDF.
pub fn looks_like_rdf(head: &[u8]) -> bool {
    let start = head.trim_ascii_start();
    let has = |needle: &str| memmem::find(head, needle.as_bytes()).is_some();
    if is_xml(start) {
        return has(crate::vocab::RDF);
    }
    if is_json(start) {
        return ["\"@context\"", "\"@id\"", "\"@graph\"", "\"@type\""].into_iter().any(has);
    }
    statements(head).next().is_some_and(|line| Lines::of(line).others == 0)
        || Opening::of(head) == Opening::Compact
}

/// An IRI also starts with `<`, but holds no white space before its `>`.
fn is_xml(start: &[u8]) -> bool {
    let first_tag = start.split(|&byte| byte == b'>').next().unwrap_or_default();
    start.starts_with(b"<?xml")
        || start.starts_with(b"<!")
        || start.starts_with(b"<")
            && first_tag
                .split(u8::is_ascii_whitespace)
                .skip(1)
                .any(|word| word.starts_with(b"xmlns"))
}

/// TriG also starts with `{`, and Turtle with `[`.
fn is_json(start: &[u8]) -> bool {
    let mut bytes = start.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (bytes.next(), bytes.next(), bytes.next()),
        (Some(b'{'), Some(b'"'), _)
            | (Some(b'['), Some(b'{' | b'['), _)
            | (Some(b'{'), Some(b'}'), None)
            | (Some(b'['), Some(b']'), None)
    )
}

fn statements(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (ends, mut start) = (memchr2_iter(b'\n', b'\r', head).chain([head.len()]), 0);
    let lines = ends.map(move |end| head[std::mem::replace(&mut start, end + 1)..end].trim_ascii());
    lines.filter(|line| !line.is_empty() && line[0] != b'#')
}

#[derive(Default)]
struct Lines {
    has_directive: bool,
    triples: usize,
    quads: usize,
    others: usize,
}

impl Lines {
    fn of(head: &[u8]) -> Self {
        let mut lines = Self::default();
        for line in statements(head) {
            let word = line.split(|&byte| byte.is_ascii_whitespace() || byte == b'<').next();
            let word = word.unwrap_or_default();
            let word = word.strip_prefix(b"@").unwrap_or(word);
            if ["prefix", "base", "version"]
                .iter()
                .any(|own| word.eq_ignore_ascii_case(own.as_bytes()))
            {
                lines.has_directive = true;
                break;
            }
            match count_terms(line) {
                Some(3) => lines.triples += 1,
                Some(4) => lines.quads += 1,
                _ => lines.others += 1,
            }
        }
        lines
    }
}

/// How many terms a line has before its dot, if they are written as in N-Quads.
fn count_terms(line: &[u8]) -> Option<usize> {
    let (mut scanner, mut count) = (Scanner { text: valid_prefix(line), at: 0 }, 0_usize);
    let scratch = &mut String::new();
    loop {
        match scanner.next_byte()? {
            b'.' => {
                return scanner.eat(".").then_some(count).filter(|_| scanner.next_byte().is_none());
            }
            b'<' if scanner.eat("<<(") => continue,
            b')' if scanner.eat(")>>") => count = count.checked_sub(3)?,
            b'<' => drop(scanner.iri(scratch)?),
            b'"' => {
                scanner.short_string(scratch)?;
                if scanner.eat("^^") {
                    continue;
                } else if scanner.peek()? == b'@' {
                    scanner.language_tag().and_then(|_| scanner.direction())?;
                }
            }
            _ => drop(scanner.blank_label()?),
        }
        count += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_content_overrules_the_extension() {
        for (text, expected) in [
            ("<?xml version=\"1.0\"?>", Syntax::RdfXml),
            ("<rdf:RDF\n xmlns:rdf='x'>", Syntax::RdfXml),
            (" [ {\"@id\": \"a\"} ]", Syntax::JsonLd),
            ("# note\nPREFIX : <a:>", Syntax::TriG),
            ("<a:s> <a:p> <a:o> .\n<a:s> <a:p> <a:o> <a:g> .", Syntax::NQuads),
            ("_:s <a:p> \"o\" .\r_:s<a:p>\"o\"_:g .\n", Syntax::NQuads),
            ("<a:s> <a:p> <a:o> .\n@prefix : <a:> .\n", Syntax::TriG),
        ] {
            for extension in
                [None, Some(Syntax::NTriples), Some(Syntax::RdfXml), Some(Syntax::Turtle)]
            {
                assert_eq!(syntax(text.as_bytes(), extension, false), expected, "{text}");
            }
        }
    }

    #[test]
    fn the_compact_syntax_is_told_by_what_follows_the_directives() {
        let (compact, trig) = (Syntax::ShaclCompact, Syntax::TriG);
        for (text, unnamed, named) in [
            ("# note\nBASE <a:> PREFIX : <a:>\nshape :S {}", compact, compact),
            ("shapeClass<a:S>{}", compact, compact),
            ("PREFIX : <a:>\nIMPORTS <a:o>", compact, compact),
            ("", trig, compact),
            ("PREFIX : <a:>", trig, compact),
            ("PREFIX : <a:> shap :S {}", trig, compact),
            ("PREFIX shape: <a:> shape", trig, compact),
            ("PREFIX shape: <a:> shape:S { shape:s shape:p 1 }", trig, trig),
            ("PREFIX shape.s: <a:> shape.s:S a 1 .", trig, trig),
            ("@prefix : <a:> .", trig, trig),
            ("GRAPH <a:g> {}", trig, trig),
            ("_:s <a:p> '''\nshape <a:S> {}''' .", trig, trig),
        ] {
            assert_eq!(syntax(text.as_bytes(), None, false), unnamed, "{text}");
            assert_eq!(syntax(text.as_bytes(), Some(compact), false), named, "{text}");
        }
        assert_eq!(syntax(b"shape <a:S>\n<a:s> <a:p> <a:o> .", None, true), Syntax::NQuads);
        assert_eq!(syntax(b"shape <a:S> {}", None, true), compact);
    }

    #[test]
    fn turtle_may_start_like_xml_or_json() {
        for text in ["<a:s> <a:p> 1 .", "[] <a:p> 1 .", "[ <a:p> 1 ] .", "{ <a:s> <a:p> 1 }"] {
            assert_eq!(syntax(text.as_bytes(), None, false), Syntax::TriG, "{text}");
        }
    }
}
