//! The XML catalogs that Protégé and ROBOT write beside an ontology.

use crate::Result;
use crate::limits::IMPORTS;
use crate::read::chunks::{Position, valid_prefix};
use crate::read::fault::{Fault, Stop};
use crate::read::iri::resolved;
use crate::read::resolver::{Resolver, document_of, read_whole};
use crate::read::xml::{Decoder, Token, Tokens};
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

pub const CATALOG: &str = "catalog-v001.xml";

/// The entries of all catalogs met so far. The first for a name stands.
#[derive(Default)]
pub struct Catalogs {
    seen: HashSet<String>,
    names: HashMap<String, String>,
    /// The start of an IRI, and what replaces it.
    rewrites: Vec<(String, String)>,
}

impl Catalogs {
    /// Reads the catalog beside the file at `url`, if there is one, and those that it leads to.
    pub fn add_beside(&mut self, url: &str, resolver: &Resolver) -> Result<()> {
        let mut pending: Vec<String> = resolved(Some(url), CATALOG).into_iter().collect();
        while let Some(url) = pending.pop() {
            if self.seen.len() < IMPORTS
                && self.seen.insert(url.clone())
                && let Some(source) = resolver.local(&url, true)
            {
                let bytes = read_whole(&source)?;
                let fault = match self.read(valid_prefix(&bytes), url, &mut pending) {
                    Ok(()) => continue,
                    Err(Stop::Fault(fault)) => *fault,
                    Err(Stop::Unfinished) => {
                        Fault::syntax(bytes.len()..bytes.len(), "the catalog is cut short")
                    }
                };
                return Err(fault.into_error(&source.name, &bytes, Position::START));
            }
        }
        Ok(())
    }

    fn read(&mut self, text: &str, url: String, next: &mut Vec<String>) -> Result<(), Stop> {
        // The DOCTYPE of a catalog only names its grammar.
        let start = text.find("<!DOCTYPE").and_then(|at| Some(at + 1 + text[at..].find('>')?));
        let (mut tokens, mut decoder) =
            (Tokens::new(text, start.unwrap_or(0)), Decoder::new(Arc::default(), 0));
        let (mut bases, mut attributes) = (vec![url], Vec::new());
        loop {
            match tokens.next(true)? {
                Token::Start(tag) => {
                    tokens.attributes(tag, &mut attributes)?;
                    let mut values = HashMap::default();
                    for &(name, raw) in &attributes {
                        values.insert(
                            name,
                            decoder.value(raw, &tokens, &mut String::new())?.to_owned(),
                        );
                    }
                    let outer = &bases[bases.len() - 1];
                    let base = values
                        .get("xml:base")
                        .and_then(|own| resolved(Some(outer), own))
                        .unwrap_or(outer.clone());
                    let target = |key| resolved(Some(&base), values.get(key)?);
                    let pair = |name, key| values.get(name).cloned().zip(target(key));
                    match tag.name.rsplit(':').next() {
                        Some("uri") if let Some((name, file)) = pair("name", "uri") => {
                            self.names.entry(document_of(&name).to_owned()).or_insert(file);
                        }
                        Some("rewriteURI") => {
                            self.rewrites.extend(pair("uriStartString", "rewritePrefix"))
                        }
                        Some("nextCatalog") => next.extend(target("catalog")),
                        _ => {}
                    }
                    bases.extend((!tag.is_empty).then_some(base));
                }
                Token::End(_) if bases.len() > 1 => drop(bases.pop()),
                _ => continue,
            }
            if bases.len() == 1 {
                return Ok(());
            }
        }
    }

    /// The URL that stands in for `iri`.
    pub fn find(&self, iri: &str) -> Option<String> {
        self.names.get(document_of(iri)).cloned().or_else(|| {
            let fitting = self.rewrites.iter().filter(|own| iri.starts_with(&own.0));
            fitting
                .max_by_key(|own| own.0.len())
                .map(|(start, target)| format!("{target}{}", &iri[start.len()..]))
        })
    }
}
