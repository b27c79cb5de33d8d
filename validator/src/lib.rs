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

// No module uses one of a later group.
mod languages;
mod limits;
pub mod vocab;

mod shapes;

mod baseline;

mod evaluation;

mod inference;
mod report;

mod validator;

#[doc(hidden)]
pub mod engine;

pub use oxrdf;

#[doc(inline)]
pub use {
    baseline::Baseline,
    inference::{Entailment, Reasoner},
    report::{PartOutcome, Report, ReportFormat, TextStyle, ValidationResult},
    shapefrag_graph::path::PropertyPath,
    shapefrag_graph::read::{Loader, Resolver, Source},
    shapefrag_graph::store::parts::{Part, Partition},
    shapefrag_graph::store::{Graph, TermPattern},
    shapefrag_graph::terms::Prefixes,
    shapefrag_graph::write::{write_compressed, write_triples},
    shapefrag_graph::{Error, ErrorKind, Location, Monitor, Result, Syntax, Warning, wording},
    shapes::{Compiler, Passes, ShaclVersion, Shapes},
    validator::Validator,
};
