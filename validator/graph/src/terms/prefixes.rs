//! Short names for IRIs.

use super::text;
use crate::chars::{is_name_char, is_prefix_name};
use crate::vocab::{RDF, RDFS, XSD, owl};
use oxrdf::TermRef;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// Short names for namespaces, such as those that documents declare. The first declaration of a
/// name stands. They display as Turtle's `@prefix` lines.
#[derive(Debug, Clone, Default)]
pub struct Prefixes {
    // Graphs, shapes and reports pass them on, which must cost little beside a small validation.
    namespaces: Arc<BTreeMap<String, String>>,
    names: Arc<foldhash::HashMap<String, String>>,
}

/// The customary prefixes of RDF, RDFS, XSD and OWL.
pub fn customary_prefixes() -> Prefixes {
    let mut prefixes = Prefixes::new();
    for (name, namespace) in [("rdf", RDF), ("rdfs", RDFS), ("xsd", XSD), ("owl", owl::NAMESPACE)] {
        prefixes.declare(name, namespace);
    }
    prefixes
}

impl Prefixes {
    /// No prefixes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a prefix, unless its name is taken or is none that Turtle allows.
    pub fn declare(&mut self, name: &str, namespace: &str) {
        if !self.namespaces.contains_key(name) && is_prefix_name(name) {
            Arc::make_mut(&mut self.namespaces).insert(name.to_owned(), namespace.to_owned());
            Arc::make_mut(&mut self.names)
                .entry(namespace.to_owned())
                .or_insert_with(|| name.to_owned());
        }
    }

    /// These prefixes, and those of `other` that have a new name.
    pub fn and(mut self, other: &Self) -> Self {
        other.iter().for_each(|(name, namespace)| self.declare(name, namespace));
        self
    }

    /// Names and namespaces, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().map(|(name, namespace)| (name.as_str(), namespace.as_str()))
    }

    /// The namespace that `name` stands for.
    pub fn namespace(&self, name: &str) -> Option<&str> {
        self.namespaces.get(name).map(String::as_str)
    }

    /// `term` as Turtle writes it.
    pub fn to_turtle<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        let mut text = String::new();
        text::push_term(&mut text, term.into(), Some(self));
        text
    }

    /// `term` for people: as short as Turtle allows, and cut off if it is long.
    pub fn show<'a>(&self, term: impl Into<TermRef<'a>>) -> String {
        text::show(term.into(), self)
    }

    /// The prefix and local name of `iri`, if they make a Turtle name that needs no escapes.
    pub fn shorten<'a>(&'a self, iri: &'a str) -> Option<(&'a str, &'a str)> {
        let namespace = iri.trim_end_matches(|c| is_name_char(c) || c == '.');
        let local = &iri[namespace.len()..];
        let is_plain = local.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_');
        if local.ends_with('.') || !(is_plain || local.is_empty()) {
            return None;
        }
        Some((self.names.get(namespace)?, local))
    }
}

impl fmt::Display for Prefixes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(name, namespace)| {
            let mut iri = String::new();
            text::push_iri(&mut iri, namespace);
            writeln!(f, "@prefix {name}: {iri} .")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_turtle_reads_back_are_shortened() {
        let mut prefixes = Prefixes::default();
        prefixes.declare("ex", "http://example.org/");
        prefixes.declare("ex", "http://example.com/");
        prefixes.declare("not a name", "http://example.net/");
        assert_eq!(prefixes.shorten("http://example.org/a.b"), Some(("ex", "a.b")));
        assert_eq!(prefixes.shorten("http://example.org/"), Some(("ex", "")));
        for iri in ["org/a.", "org/-a", "org/a/b", "org/a%20b", "com/a", "net/a"] {
            assert_eq!(prefixes.shorten(&format!("http://example.{iri}")), None, "{iri}");
        }
    }
}
