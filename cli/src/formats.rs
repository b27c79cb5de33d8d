//! The names of output formats.

use anyhow::{Result, bail};
use clap::ValueEnum;
use shapefrag_fragments::Syntax;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[value(aliases = ["human", "txt"])]
    Text,
    Json,
    #[value(aliases = ["ttl", "n3"])]
    Turtle,
    #[value(aliases = ["nt", "n-triples"])]
    Ntriples,
    #[value(aliases = ["nq", "n-quads"])]
    Nquads,
    Trig,
    #[value(alias = "json-ld")]
    Jsonld,
    #[value(aliases = ["xml", "rdf", "owl"])]
    Rdfxml,
}

impl Format {
    /// The format that was named, or else that of the file's extension.
    pub fn choose(named: Option<Self>, path: Option<&Path>) -> Option<Self> {
        named.or_else(|| {
            let name = path?.file_name()?.to_string_lossy();
            // The last extension may be that of a compression.
            name.rsplit('.')
                .take(name.matches('.').count().min(2))
                .find_map(|extension| Self::from_str(extension, true).ok())
        })
    }

    pub fn syntax(self) -> Option<Syntax> {
        Syntax::from_name(self.to_possible_value()?.get_name())
    }
}

/// The syntax in which to write triples.
pub fn for_triples(named: Option<Format>, path: Option<&Path>) -> Result<Syntax> {
    match Format::choose(named, path) {
        None | Some(Format::Text) => Ok(Syntax::Turtle),
        Some(Format::Json) => Ok(Syntax::JsonLd),
        Some(format) => match format.syntax() {
            Some(syntax) => Ok(syntax),
            None => {
                bail!("triples are written as turtle, ntriples, nquads, trig, jsonld or rdfxml")
            }
        },
    }
}
