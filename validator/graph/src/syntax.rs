//! The ways of writing RDF down.

use std::fmt;
use std::path::Path;

/// An RDF syntax. All can be read, and all but [`Syntax::ShaclCompact`] written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
    /// The SHACL compact syntax. Writing it is an error.
    ShaclCompact,
}

/// Each syntax with its title, its media type, and its names and extensions.
const SYNTAXES: [(Syntax, &str, &str, &[&str]); 7] = [
    (Syntax::Turtle, "Turtle", "text/turtle", &["turtle", "ttl", "n3", "shacl"]),
    (Syntax::NTriples, "N-Triples", "application/n-triples", &["ntriples", "n-triples", "nt"]),
    (Syntax::NQuads, "N-Quads", "application/n-quads", &["nquads", "n-quads", "nq"]),
    (Syntax::TriG, "TriG", "application/trig", &["trig"]),
    (Syntax::RdfXml, "RDF/XML", "application/rdf+xml", &["rdfxml", "rdf", "owl", "rdfs", "xml"]),
    (Syntax::JsonLd, "JSON-LD", "application/ld+json", &["jsonld", "json-ld"]),
    (Syntax::ShaclCompact, "SHACLC", "text/shaclc", &["shaclc", "shc"]),
];

impl Syntax {
    /// The syntax of a name, extension or media type, such as `turtle`, `NT` or `text/turtle`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let mut rows = SYNTAXES.iter();
        rows.find(|(_, _, media_type, names)| *media_type == name || names.contains(&&*name))
            .map(|row| row.0)
    }

    /// The syntax that a file's extension suggests, looking past that of a compressed file.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_ascii_lowercase();
        let mut compressions = [".gz", ".zst", ".zstd", ".bz2", ".xz"].iter();
        let name = compressions.find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(&name);
        Self::from_name(name.rsplit_once('.')?.1)
    }

    /// The media type.
    pub fn media_type(self) -> &'static str {
        SYNTAXES[self as usize].2
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SYNTAXES[*self as usize].1)
    }
}
