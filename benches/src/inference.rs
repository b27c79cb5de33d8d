//! SHACL rules beside shifty, and RDFS and OWL 2 RL beside the loading that comes before them.

use crate::generate::ontology;
use crate::measure::{Run, median, print_head};
use crate::{peers, real, workspace};
use anyhow::Result;
use shapefrag_fragments::Syntax;
use std::path::Path;
use std::process::Command;

const CHAIN: usize = 1_000;

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 10_000_000)]
    triples: usize,
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// A peer that takes longer than this many seconds is stopped
    #[arg(long, default_value_t = 300)]
    timeout: u32,
}

pub fn run(options: &Options) -> Result<()> {
    let shapefrag = workspace::shapefrag()?;
    let infer = |data: &Path, arguments: &[&str]| {
        let mut command = Command::new(&shapefrag);
        command.arg("infer").arg(data).args(arguments).args(["-f", "ntriples", "--timings"]);
        command
    };
    peers::print_comparison_head();
    for name in ["brick", "s223"] {
        let [data, shapes] = real::files(name)?;
        let mut ours = infer(&data, &["--rules"]);
        ours.arg("-s").arg(&shapes);
        let shifty = peers::command("shifty", [&data, &shapes], options.timeout)?;
        peers::compare(name, &mut [("shapefrag", ours), ("shifty", shifty)], options.runs)?;
    }

    let tourism = workspace::tourism(options.triples, Syntax::NTriples)?;
    let schema = workspace::cached("tourism-ontology.ttl", |file| ontology::write(file))?;
    let chain = workspace::cached("chain.ttl", |file| ontology::write_chain(file, CHAIN))?;
    let inputs = [
        (format!("{} generated triples", options.triples), &tourism, Some(&schema)),
        (format!("{CHAIN} classes in a chain"), &chain, None),
    ];
    print_head(&["Input", "Regime", "Loading", "Inference", "Peak memory", "Inferred"]);
    for ((name, data, schema), regime) in
        inputs.iter().flat_map(|own| [(own, "rdfs"), (own, "owlrl")])
    {
        let mut command = infer(data, &["-i", regime]);
        command.args(schema);
        let runs = (0..options.runs).map(|_| Run::of(&mut command)).collect::<Result<Vec<_>>>()?;
        let [load, infer] =
            ["load", "infer"].map(|phase| median(runs.iter().map(|run| run.phase(phase))));
        let (megabytes, count) = (runs[0].peak_bytes / 1e6, runs[0].results);
        println!(
            "| {name} | {regime} | {load:.3} s | {infer:.3} s | {megabytes:.0} MB | {count} |"
        );
    }
    Ok(())
}
