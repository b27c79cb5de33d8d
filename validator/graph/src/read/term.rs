//! Single terms that users type, in Turtle's syntax.

use super::scanner::Scanner;
use crate::chars::has_scheme;
use crate::terms::Prefixes;
use crate::wording::suggestion;
use crate::{Error, ErrorKind, Result};
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};

/// Schemes whose IRIs look like prefixed names.
const SCHEMES: [&str; 8] = ["urn", "mailto", "tag", "did", "doi", "file", "tel", "geo"];

impl Prefixes {
    /// Reads a term as a user types it: in Turtle's syntax, or an IRI without its brackets.
    pub fn parse_term(&self, text: &str) -> Result<Term> {
        parse(text, self)
    }
}

fn parse(text: &str, prefixes: &Prefixes) -> Result<Term> {
    let text = text.trim();
    let (scheme, rest) = text.split_once(':').unwrap_or_default();
    if has_scheme(text) {
        match prefixes.namespace(scheme) {
            Some(namespace) if !rest.starts_with("//") => {
                return Ok(NamedNode::new_unchecked(format!(
                    "{namespace}{}",
                    rest.replace('\\', "")
                ))
                .into());
            }
            _ if rest.starts_with("//") || SCHEMES.contains(&scheme) => {
                return Ok(NamedNode::new_unchecked(text).into());
            }
            _ => {}
        }
    }
    let mut scanner = Scanner { text, at: 0 };
    match read(&mut scanner, prefixes) {
        Ok(term) if scanner.rest().is_empty() => Ok(term),
        Ok(_) => Err("it goes on after one term".to_owned()),
        Err(cause) => Err(cause),
    }
    .map_err(|cause| {
        Error::new(ErrorKind::Syntax, format!("cannot read `{text}` as a node: {cause}"))
    })
}

/// The term at the cursor, or what is wrong with it.
pub fn read(scanner: &mut Scanner<'_>, prefixes: &Prefixes) -> Result<Term, String> {
    let start = scanner.at;
    Ok(match scanner.peek() {
        Some(b'_') => {
            BlankNode::new_unchecked(scanner.blank_label().ok_or("expected a blank node label")?)
                .into()
        }
        Some(b'"' | b'\'') => {
            let text = scanner
                .string(&mut String::new())
                .ok_or("this string is not closed, or has a bad escape")?
                .to_owned();
            if scanner.peek() == Some(b'@') {
                let language = scanner.language_tag().ok_or("expected a language tag")?;
                Literal::new_language_tagged_literal_unchecked(text, language.to_ascii_lowercase())
                    .into()
            } else if scanner.eat("^^") {
                Literal::new_typed_literal(text, read_iri(scanner, prefixes)?).into()
            } else {
                Literal::new_simple_literal(text).into()
            }
        }
        Some(b'0'..=b'9' | b'+' | b'-' | b'.') => {
            let (text, datatype) = scanner.number().ok_or("expected a number")?;
            Literal::new_typed_literal(text, datatype).into()
        }
        _ => match scanner.name() {
            word @ ("true" | "false") if scanner.peek() != Some(b':') => {
                Literal::new_typed_literal(word, xsd::BOOLEAN).into()
            }
            _ => {
                scanner.at = start;
                read_iri(scanner, prefixes)?.into()
            }
        },
    })
}

/// The IRI or prefixed name at the cursor, or what is wrong with it.
pub fn read_iri(scanner: &mut Scanner<'_>, prefixes: &Prefixes) -> Result<NamedNode, String> {
    if scanner.peek() == Some(b'<') {
        return match scanner.iri(&mut String::new()) {
            Some(iri) if has_scheme(iri) => Ok(NamedNode::new_unchecked(iri)),
            Some(_) => Err("this IRI is not absolute".to_owned()),
            None => Err("this IRI is not closed by `>`".to_owned()),
        };
    }
    let prefix = scanner.name();
    let local = scanner.eat(":").then(|| scanner.local_name()).flatten();
    let local = local.ok_or("expected an IRI, as <http://…> or prefix:name")?;
    let namespace = prefixes.namespace(prefix).ok_or_else(|| {
        let known: Vec<_> = prefixes.iter().map(|(name, _)| format!("`{name}:`")).collect();
        let hint = suggestion(&format!("`{prefix}:`"), known.iter().map(String::as_str));
        format!("the prefix `{prefix}:` is not declared{hint}")
    })?;
    Ok(NamedNode::new_unchecked(format!("{namespace}{}", local.replace('\\', ""))))
}
