//! One file for each subcommand.

pub mod explain;
pub mod fragment;
pub mod infer;
pub mod serve;
pub mod sparql;
pub mod validate;

use crate::args::Cli;
use crate::output::Outputs;
use clap::CommandFactory;

pub fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "shapefrag", &mut script);
    Outputs::new(Vec::new()).open(None)?.write(|writer| writer.write_all(&script))
}
