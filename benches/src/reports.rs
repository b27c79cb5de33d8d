//! What each format of report costs.

use crate::measure::{Run, median, print_head};
use crate::{tyrol, workspace};
use anyhow::Result;
use shapefrag_fragments::Syntax;
use std::process::Command;

const FILES: [&str; 6] = ["json", "ttl", "csv", "sarif", "junit.xml", "html"];

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// With the published shapes, the default gives 350,000 results
    #[arg(long, default_value_t = 5_400_000)]
    triples: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let (shapefrag, shapes) = (workspace::shapefrag()?, tyrol::shapes::merged_file(false)?);
    let data = workspace::tourism(options.triples, Syntax::NTriples)?;
    let validate = |output: &str| -> Result<Command> {
        let mut command = Command::new(&shapefrag);
        command
            .arg("validate")
            .arg(&data)
            .arg("-s")
            .arg(&shapes)
            .arg("-o")
            .arg(workspace::scratch(output)?);
        Ok(command)
    };
    let mut commands = Vec::new();
    for file in FILES.map(|extension| format!("report.{extension}")) {
        commands.push((validate(&file)?, file, Vec::new()));
    }
    let mut compared = validate("new.json")?;
    compared.arg("--baseline").arg(workspace::scratch("report.json")?);
    commands.push((compared, "new.json".to_owned(), Vec::new()));
    for _ in 0..options.runs {
        for (command, _, runs) in &mut commands {
            runs.push(Run::of(command)?);
        }
    }
    println!(
        "Generated data; medians of {} runs. new.json has report.json as its baseline.",
        options.runs
    );
    print_head(&["File", "Whole run", "Peak memory", "Size", "Results"]);
    let seconds = |runs: &[Run]| median(runs.iter().map(|run| run.seconds));
    for (_, file, runs) in &commands {
        let (time, size) =
            (seconds(runs), workspace::scratch(file)?.metadata()?.len() as f64 / 1e6);
        let (ratio, memory) = (time / seconds(&commands[0].2), runs[0].peak_bytes / 1e6);
        println!(
            "| {file} | {time:.2} s, {ratio:.2}× | {memory:.0} MB | {size:.1} MB | {} |",
            runs[0].results
        );
    }
    Ok(())
}
