//! An earlier report, whose results are no longer news.

mod json;
mod rdf;

use crate::{Error, ErrorKind, Location, Result, Source, Warning};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// How the comment of an RDF report starts if that does not have all results.
pub const PARTIAL: &str = "Not all results are listed.";

/// The results of an earlier JSON or RDF report, for [`Validator::with_baseline`](crate::Validator::with_baseline).
/// A clone shares them.
#[derive(Clone)]
pub struct Baseline {
    pub(crate) results: Arc<[Known]>,
    pub(crate) warnings: Vec<Warning>,
}

/// One earlier result.
pub struct Known {
    /// What [`Identity::key`] gives.
    pub key: String,
    /// As reports name it.
    pub part: Option<String>,
    /// The label of its focus node, if that is blank.
    pub label: Option<String>,
    /// The triples that led to that node, if the report has them.
    pub anchor: Option<String>,
    pub clues: Clues,
    pub severity: String,
    pub message: String,
}

/// What tells a constraint from others whose results look alike, as far as a report has it.
#[derive(Clone, Default)]
pub struct Clues {
    /// The fingerprints of a blank shape, and of a blank source constraint.
    pub shape: Option<String>,
    pub source: Option<String>,
    /// What it expects, where the message does not say.
    pub expected: Option<String>,
}

/// What makes two results the same. Terms are as a JSON report writes them.
pub struct Identity<'a> {
    pub focus: &'a str,
    pub path: Option<&'a str>,
    pub value: Option<&'a str>,
    pub component: &'a str,
    pub shape: Option<&'a str>,
    pub constraint: Option<&'a str>,
}

impl Identity<'_> {
    /// All of it in one text, without the labels of blank nodes.
    pub fn key(&self) -> String {
        let Self { focus, path, value, component, shape, constraint } = *self;
        let mut key = String::new();
        for term in [Some(focus), path, value, Some(component), shape, constraint] {
            push_unlabelled(&mut key, term.unwrap_or_default());
            key.push('\n');
        }
        key
    }

    /// A result with this identity, and without a part, an anchor or clues.
    pub fn known(&self, severity: &str, message: &str) -> Known {
        Known {
            key: self.key(),
            part: None,
            label: self.focus.starts_with("_:").then(|| self.focus.to_owned()),
            anchor: None,
            clues: Clues::default(),
            severity: severity.to_owned(),
            message: message.to_owned(),
        }
    }
}

/// Adds `term`, with `_:` for each blank node.
pub fn push_unlabelled(out: &mut String, term: &str) {
    if term.starts_with("_:") {
        out.push_str("_:");
    } else if term.starts_with("<<(") {
        let words = term.split(' ').map(|word| if word.starts_with("_:") { "_:" } else { word });
        out.extend(words.flat_map(|word| [word, " "]));
    } else if let Some((text, tag)) = term.rsplit_once("\"@").filter(|own| !own.1.contains('"')) {
        // Turtle has no way to write a tag such as `en_GB`.
        out.extend([text, "\"@", &tag.to_ascii_lowercase().replace('_', "-")]);
    } else {
        out.push_str(term);
    }
}

/// What a reader found.
struct Content {
    results: Vec<Known>,
    is_partial: bool,
}

impl Baseline {
    /// Reads a file, which may be compressed.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::path(path))
    }

    /// Reads one document. An RDF report may be in any syntax, and from any validator.
    pub fn from_source(source: Source) -> Result<Self> {
        let (name, text, source) = shapefrag_graph::read::held(source)?;
        let content = match json::read(&name, &text)? {
            Some(content) => content,
            None => rdf::read(&name, source)?,
        };
        let partial = "this baseline does not list all results of its run, so the others count as new; \
            write it without --baseline, --abort and the limits on results";
        let warning =
            content.is_partial.then(|| Warning::new(partial).at(Location::in_file(&name)));
        Ok(Self { results: content.results.into(), warnings: warning.into_iter().collect() })
    }
}

fn no_report(name: &str, cause: impl fmt::Display) -> Error {
    let message = format!("a baseline must be a JSON or RDF validation report, but {cause}");
    Error::new(ErrorKind::Syntax, message).at(Location::in_file(name))
}

impl fmt::Debug for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Baseline").field("results", &self.results.len()).finish_non_exhaustive()
    }
}
