//! A fast SHACL validator.
//!
//! Compile [`Shapes`] once, load a [`Graph`], and ask for a [`Report`]. Terms are those of
//! [`oxrdf`]. The crate `shapefrag-fragments` adds the triples that show why targets conform.
//!
//! ```
//! use shapefrag_validator::{Graph, Shapes, Syntax};
//!
//! let shapes = Shapes::from_text(
//!     "PREFIX sh: <http://www.w3.org/ns/shacl#>
//!      PREFIX : <http://example.org/>
//!      :Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .",
//! )?;
//! let graph = Graph::from_text("PREFIX : <http://example.org/>  :ada a :Person .")?;
//!
//! let report = shapes.validate(&graph)?;
//! assert!(!report.conforms());
//! for result in report.results() {
//!     assert_eq!(result.focus_node().to_string(), "<http://example.org/ada>");
//!     assert_eq!(result.message(), "Expected at least 1 value, found 0");
//! }
//! report.write(std::io::stdout(), Syntax::Turtle)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod monitor;
mod query;
mod syntax;
mod validator;

// The other shapefrag crates use these. They may change in any release.
#[doc(hidden)]
pub mod evaluation;
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod pattern;
#[doc(hidden)]
pub mod prefixes;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod shapes;
#[doc(hidden)]
pub mod vocab;
#[doc(hidden)]
pub mod write;
#[doc(hidden)]
pub mod xsd;

pub use oxrdf;

#[doc(inline)]
pub use {
    error::{Error, ErrorKind, Location, Result, Warning},
    graph::Graph,
    monitor::Monitor,
    read::{Loader, Resolver, Source},
    report::{Report, ReportFormat, TextStyle, ValidationResult},
    shapes::{Compiler, PropertyPath, Shapes},
    syntax::Syntax,
    validator::Validator,
};

/// Runs `recurse` on a new stack if this one is nearly full. Shapes may nest deeply.
#[doc(hidden)]
#[inline]
pub fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, recurse)
}

/// "1 result", "2 results".
#[doc(hidden)]
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "; did you mean …?" if one of `known` is close to `word`, else nothing.
#[doc(hidden)]
pub fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let distance = |other: &str| {
        (
            strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase()),
            strsim::osa_distance(word, other),
        )
    };
    match known.min_by_key(|other| distance(other)) {
        Some(nearest) if distance(nearest).0 <= (word.len() / 4).clamp(1, 3) => {
            format!("; did you mean {nearest}?")
        }
        _ => String::new(),
    }
}
