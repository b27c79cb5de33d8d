//! Results as the cells of a table.

use oxrdf::{NamedNodeRef, Term};
use shapefrag_fragments::{Prefixes, ValidationResult};

/// The severity, focus node, path, value and message.
pub fn row(result: ValidationResult<'_>, prefixes: &Prefixes) -> [String; 5] {
    let show = |term: Term| prefixes.show(&term);
    [
        local_name(result.severity()).to_owned(),
        show(result.focus_node()),
        result.path().map(|path| path.to_sparql(prefixes)).unwrap_or_default(),
        result.value().map(show).unwrap_or_default(),
        result.message(),
    ]
}

fn local_name(iri: NamedNodeRef<'_>) -> &str {
    iri.as_str().rsplit(['#', '/']).next().unwrap_or_default()
}
