//! Validation on Spark. `spark.py` does the measuring.

use crate::{tyrol, workspace};
use anyhow::{Result, ensure};
use shapefrag_fragments::Syntax;
use std::path::PathBuf;
use std::process::Command;

#[derive(clap::Args)]
pub struct Options {
    /// A Python that has a release build of the package, with the extra `spark`
    #[arg(default_value = "python3")]
    python: PathBuf,
    #[arg(long, default_value_t = 30_000_000)]
    triples: usize,
    #[arg(long, default_value_t = 3)]
    runs: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let data = workspace::tourism(options.triples, Syntax::NTriples)?;
    let paths = [data, tyrol::shapes::merged_file(false)?, workspace::scratch("spark")?];
    let mut script = Command::new(&options.python);
    script.arg(workspace::own("spark.py")).args(paths).arg(options.runs.to_string());
    ensure!(script.status()?.success(), "the experiment failed");
    Ok(())
}
