//! How whole runs change with threads, patterns and size.

use crate::measure::{self, Run, median, print_head};
use crate::workspace;
use anyhow::Result;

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
    let settings: [(usize, &str, &str, &[&str]); 7] = [
        (small, "all-portable.ttl", "report", &[]),
        (small, "all.ttl", "report", &[]),
        (small, "all.ttl", "report, one thread", &alone),
        (large, "all.ttl", "report", &[]),
        (large, "all.ttl", "report, one thread", &alone),
        (large, "all.ttl", "report and fragment", &with_fragment),
        (options.largest, "all.ttl", "report and fragment", &with_fragment),
    ];
    let mut runs: Vec<Vec<Run>> = settings.iter().map(|_| Vec::new()).collect();
    for _ in 0..options.runs {
        for (&(triples, shapes, _, arguments), runs) in settings.iter().zip(&mut runs) {
            let mut command = measure::validate(
                &shapefrag,
                &workspace::tourism(triples, "nt")?,
                &workspace::tyrol_shapes(shapes),
            )?;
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
        "Shapes",
        "Work",
        "Whole run",
        "Load",
        "Evaluate",
        "Write",
        "Bytes a triple",
        "Results",
    ]);
    for ((triples, shapes, work, _), runs) in settings.iter().zip(&runs) {
        let phases = ["load", "evaluate", "write"]
            .map(|phase| format!("{:.3} s", median(runs.iter().map(|run| run.phase(phase)))));
        let (whole, memory) =
            (median(runs.iter().map(|run| run.seconds)), runs[0].peak_bytes / *triples as f64);
        println!(
            "| {triples} | {shapes} | {work} | {whole:.3} s | {} | {memory:.0} | {} |",
            phases.join(" | "),
            runs[0].results
        );
    }
    Ok(())
}
