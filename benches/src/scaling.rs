//! How whole runs change with threads, syntax and size.

use crate::measure::{self, Run, median, print_head};
use crate::tyrol;
use crate::workspace;
use anyhow::Result;
use shapefrag_fragments::Syntax;

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// The size of the largest graph
    #[arg(long, default_value_t = 30_000_000)]
    largest: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let shapefrag = workspace::shapefrag()?;
    let fragment = workspace::scratch("fragment.nt")?.display().to_string();
    let (alone, with_fragment) = (["--threads", "1"], ["--fragment", &fragment]);
    let (small, large) = (options.largest / 30, options.largest / 3);
    let shapes = tyrol::shapes::merged_file(false)?;
    let settings: [(usize, Syntax, &str, &[&str]); 8] = [
        (small, Syntax::NTriples, "report", &[]),
        (large, Syntax::NTriples, "report", &[]),
        (large, Syntax::Turtle, "report", &[]),
        (large, Syntax::RdfXml, "report", &[]),
        (large, Syntax::JsonLd, "report", &[]),
        (large, Syntax::NTriples, "report, one thread", &alone),
        (large, Syntax::NTriples, "report and fragment", &with_fragment),
        (options.largest, Syntax::NTriples, "report and fragment", &with_fragment),
    ];
    let mut runs: Vec<Vec<Run>> = settings.iter().map(|_| Vec::new()).collect();
    for _ in 0..options.runs {
        for (&(triples, syntax, _, arguments), runs) in settings.iter().zip(&mut runs) {
            let mut command =
                measure::validate(&shapefrag, &workspace::tourism(triples, syntax)?, &shapes)?;
            runs.push(Run::of(command.args(arguments))?);
            // Freeing a large file is no part of the next run.
            for output in ["fragment.nt", "report.ttl"] {
                let _ = std::fs::remove_file(workspace::scratch(output)?);
            }
        }
    }
    println!("Generated data; medians of {} runs.", options.runs);
    print_head(&[
        "Triples",
        "Syntax",
        "Work",
        "Whole run",
        "Load",
        "Evaluate",
        "Write",
        "Bytes a triple",
        "Results",
    ]);
    for ((triples, syntax, work, _), runs) in settings.iter().zip(&runs) {
        let phases = ["load", "evaluate", "write"]
            .map(|phase| format!("{:.3} s", median(runs.iter().map(|run| run.phase(phase)))));
        let (whole, memory) =
            (median(runs.iter().map(|run| run.seconds)), runs[0].peak_bytes / *triples as f64);
        println!(
            "| {triples} | {syntax} | {work} | {whole:.3} s | {} | {memory:.0} | {} |",
            phases.join(" | "),
            runs[0].results
        );
    }
    Ok(())
}
