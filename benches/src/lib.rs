//! The paper's experiments, repeated on shapefrag. `docs/performance.md` has their results.

mod coauthors;
mod constraints;
pub mod generate;
mod measure;
mod overhead;
mod peers;
mod plot;
mod python;
pub mod queries;
mod scaling;
mod server;
mod sparql;
mod workspace;

use anyhow::Result;
use clap::Parser;
use std::path::PathBuf;

/// Benchmarks of shapefrag. Generated data and results go to target/bench.
/// SHAPEFRAG_DATA names the folder with the published shapes and real files.
#[derive(Parser)]
enum Experiment {
    /// The cost of extraction over validation, for each Tyrolean shape file
    Tyrol(overhead::Options),
    /// Whole runs beside other validators; fails if the result counts differ
    Peers(peers::Options),
    /// SPARQL constraints beside TopBraid, and beside the same check in SHACL Core
    Constraints(constraints::Options),
    /// Threads, look-behinds, size and memory, as whole runs
    Scaling(scaling::Options),
    /// The fragment of all authors within three co-authors of one
    Coauthors(coauthors::Options),
    /// The paper's 39 queries against their fragments
    Queries,
    /// Three fragments, natively and by their queries in Oxigraph
    Sparql(sparql::Options),
    /// The server under a mixed load from wrk
    Server(server::Options),
    /// The Python package beside the command
    Python(python::Options),
    /// Write generated tourism data, as Turtle if the name ends in .ttl
    Generate { triples: usize, file: PathBuf },
}

/// Runs the experiment that the arguments name.
pub fn run() -> Result<()> {
    match Experiment::parse() {
        Experiment::Tyrol(options) => overhead::run(&options),
        Experiment::Peers(options) => peers::run(&options),
        Experiment::Constraints(options) => constraints::run(&options),
        Experiment::Scaling(options) => scaling::run(&options),
        Experiment::Coauthors(options) => coauthors::run(&options),
        Experiment::Sparql(options) => sparql::run(&options),
        Experiment::Server(options) => server::run(&options),
        Experiment::Python(options) => python::run(&options),
        Experiment::Queries => queries::run(),
        Experiment::Generate { triples, file } => {
            let is_turtle = file.extension().is_some_and(|extension| extension == "ttl");
            Ok(generate::tourism::write(
                std::fs::File::create(file)?,
                triples,
                is_turtle,
                workspace::SEED,
            )?)
        }
    }
}
