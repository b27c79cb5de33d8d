//! Shape fragments: the triples of a graph that show why its nodes conform to SHACL shapes.
//!
//! This crate re-exports the API of `shapefrag-validator`, so it is the only one to depend on.
//!
//! ```
//! use shapefrag_fragments::{Extractor, Graph, Shapes};
//!
//! let shapes = Shapes::from_text(
//!     "PREFIX sh: <http://www.w3.org/ns/shacl#>
//!      PREFIX : <http://example.org/>
//!      :Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .",
//! )?;
//! let graph = Graph::from_text(
//!     "PREFIX : <http://example.org/>
//!      :ada a :Person ; :name 'Ada' ; :age 36 .
//!      :bob a :Person .",
//! )?;
//!
//! let extraction = Extractor::new(&shapes).extract(&graph)?;
//! assert_eq!(extraction.report.len(), 1); // Bob has no name.
//! assert_eq!(extraction.fragment.len(), 2); // Ada's type and name.
//! # Ok::<(), shapefrag_fragments::Error>(())
//! ```

// No module uses one of a later group.
mod asserted;
mod neighborhood;
mod request;

mod explain;
mod fragment;

mod page;

mod extractor;

mod sparql;

mod endpoint;

pub use endpoint::Endpoint;
pub use explain::{Derivation, Explanation, Step};
pub use extractor::{Extraction, Extractor};
pub use fragment::Fragment;
pub use neighborhood::Neighborhood;
pub use request::Requests;
pub use sparql::QueryKind;

#[doc(no_inline)]
pub use shapefrag_validator::{
    Baseline, Compiler, Entailment, Error, ErrorKind, Graph, Loader, Location, Monitor, Part,
    PartOutcome, Partition, Passes, Prefixes, PropertyPath, Reasoner, Report, ReportFormat,
    Resolver, Result, ShaclVersion, Shapes, Source, Syntax, TermPattern, TextStyle,
    ValidationResult, Validator, Warning, oxrdf, vocab, wording, write_compressed, write_triples,
};

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;
