//! `validate` from rdflib graphs to an rdflib graph, beside pySHACL and pyshacl-turbo.

use crate::measure::print_head;
use crate::{tyrol, workspace};
use anyhow::{Result, ensure};
use shapefrag_fragments::Syntax;
use std::path::PathBuf;
use std::process::{Command, Stdio};

#[derive(clap::Args)]
pub struct Options {
    /// A Python that has a release build of the package, pyshacl and pyshacl-turbo
    #[arg(default_value = "python3")]
    python: PathBuf,
}

pub fn run(options: &Options) -> Result<()> {
    let example = |name: &str| workspace::own("../examples/workshop").join(name);
    let tourism = |triples| workspace::tourism(triples, Syntax::NTriples);
    let (all, one) =
        (tyrol::shapes::merged_file(true)?, workspace::own("shapes/postal-address.ttl"));
    print_head(&["Triples", "Shapes", "Results", "shapefrag", "pyshacl-turbo", "pySHACL"]);
    for (data, shapes, runs) in [
        (example("data.ttl"), &example("shapes.ttl"), 301),
        (tourism(5_000)?, &all, 7),
        (tourism(100_000)?, &all, 3),
        (tourism(100_000)?, &one, 5),
    ] {
        let mut command = Command::new(&options.python);
        command.arg(workspace::own("in_memory.py")).args([&data, shapes]).arg(runs.to_string());
        ensure!(command.stdin(Stdio::null()).status()?.success(), "the comparison failed");
    }
    Ok(())
}
