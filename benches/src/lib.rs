//! The paper's experiments, repeated on shapefrag. `docs/performance.md` has their results.

mod coauthors;
mod constraints;
pub mod generate;
mod inference;
mod measure;
mod peers;
mod python;
pub mod queries;
mod rdflib;
mod real;
mod reports;
mod scaling;
mod server;
mod spark;
mod sparql;
mod syntaxes;
pub mod tyrol;
mod workspace;

use anyhow::{Context, Result};
use clap::Parser;
use std::path::PathBuf;

/// Benchmarks of shapefrag. Generated data and results go to target/bench.
/// SHAPEFRAG_DATA names the folder with the published shapes and real files.
#[derive(Parser)]
enum Experiment {
    /// The Tyrolean benchmark, beside the paper's figures
    Tyrol(tyrol::Options),
    /// Whole runs beside other validators; fails if the result counts differ
    Peers(peers::Options),
    /// SPARQL constraints beside TopBraid, and beside the same check in SHACL Core
    Constraints(constraints::Options),
    /// SHACL rules beside shifty, and RDFS and OWL 2 RL beside loading
    Inference(inference::Options),
    /// Each syntax beside pyoxigraph merely parsing it, and many files beside one
    Syntaxes(syntaxes::Options),
    /// Threads, size and memory, as whole runs
    Scaling(scaling::Options),
    /// The time and the size of each format of report
    Reports(reports::Options),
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
    /// rdflib graphs in and out, beside pySHACL and pyshacl-turbo
    Rdflib(rdflib::Options),
    /// Two Spark executors beside a bare Spark job and one machine, and the loss of an executor
    Spark(spark::Options),
    /// Write generated tourism data, as .nt, .ttl, .rdf or .jsonld
    Generate {
        /// How many triples
        triples: usize,
        /// The file, whose extension gives the syntax
        file: PathBuf,
    },
}

/// Runs the experiment that the arguments name.
pub fn run() -> Result<()> {
    match Experiment::parse() {
        Experiment::Tyrol(options) => tyrol::run(&options),
        Experiment::Peers(options) => peers::run(&options),
        Experiment::Constraints(options) => constraints::run(&options),
        Experiment::Inference(options) => inference::run(&options),
        Experiment::Syntaxes(options) => syntaxes::run(&options),
        Experiment::Scaling(options) => scaling::run(&options),
        Experiment::Reports(options) => reports::run(&options),
        Experiment::Coauthors(options) => coauthors::run(&options),
        Experiment::Sparql(options) => sparql::run(&options),
        Experiment::Server(options) => server::run(&options),
        Experiment::Python(options) => python::run(&options),
        Experiment::Rdflib(options) => rdflib::run(&options),
        Experiment::Spark(options) => spark::run(&options),
        Experiment::Queries => queries::run(),
        Experiment::Generate { triples, file } => {
            let known = generate::tourism::SYNTAXES
                .into_iter()
                .find(|own| file.extension().is_some_and(|end| end == own.0));
            let (_, syntax) = known.context("the file must end in .nt, .ttl, .rdf or .jsonld")?;
            Ok(generate::tourism::write(
                std::fs::File::create(file)?,
                triples,
                syntax,
                workspace::SEED,
            )?)
        }
    }
}
