//! The XML catalogs that Protégé and ROBOT write beside an ontology.

use crate::Result;
use crate::read::chunks::{Position, valid_prefix};
use crate::read::fault::{Fault, Stop};
use crate::read::iri::resolved;
use crate::read::resolver::{Resolver, document_of, read_whole};
use crate::read::xml::{Decoder, Token, Tokens};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;
use std::sync::Arc;

pub const CATALOG: &str = "catalog-v001.xml";

/// The entries of all catalogs met so far. The first for a name stands.
#[derive(Default)]
pub struct Catalogs {
    /// The URLs of those that are still to be looked for.
    pending: VecDeque<String>,
    seen: HashSet<String>,
    names: HashMap<String, String>,
    /// The start of an IRI, and what replaces it.
    rewrites: Vec<(String, String)>,
}

impl Catalogs {
    /// Notes that there may be a catalog beside the file at `url`.
    pub fn note(&mut self, url: Option<&str>) {
        self.pending.extend(resolved(url, CATALOG));
    }

    fn read_pending(&mut self, resolver: &Resolver) -> Result<()> {
        while let Some(url) = self.pending.pop_front() {
            if self.seen.insert(url.clone())
                && let Some(source) = resolver.local(&url, true)
            {
                let bytes = read_whole(&source)?;
                let fault = match self.read(valid_prefix(&bytes), url) {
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

    fn read(&mut self, text: &str, url: String) -> Result<(), Stop> {
        // The DOCTYPE of a catalog only names its grammar.
        let start = text.find("<!DOCTYPE").and_then(|at| Some(at + 1 + text[at..].find('>')?));
        let (mut tokens, mut decoder) =
            (Tokens { text, at: start.unwrap_or(0) }, Decoder::new(Arc::default(), 0));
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
                        Some("nextCatalog") => self.pending.extend(target("catalog")),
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
    pub fn find(&mut self, iri: &str, resolver: &Resolver) -> Result<Option<String>> {
        self.read_pending(resolver)?;
        Ok(self.names.get(document_of(iri)).cloned().or_else(|| {
            let fitting = self.rewrites.iter().filter(|own| iri.starts_with(&own.0));
            fitting
                .max_by_key(|own| own.0.len())
                .map(|(start, target)| format!("{target}{}", &iri[start.len()..]))
        }))
    }
}
