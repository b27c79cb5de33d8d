//! Timing calls and whole processes, and printing the figures.

use anyhow::{Context, Result, ensure};
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

/// The exit status of `timeout` when it stops its command.
const TIMED_OUT: i32 = 124;

/// The result, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// One run of a process that ends its standard error with "… N results …", or "Inferred N …".
pub struct Run {
    pub seconds: f64,
    /// Linux counts no less than the peak of this program, which starts the process.
    pub peak_bytes: f64,
    pub results: usize,
    log: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Result<Self> {
        let (outcome, seconds) = timed(|| -> Result<_> {
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
            let mut log = String::new();
            child.stderr.take().context("no standard error")?.read_to_string(&mut log)?;
            Ok((child.wait4()?, log))
        });
        let (usage, log) =
            outcome.with_context(|| format!("cannot run {:?}", command.get_program()))?;
        let words: Vec<_> = log.split_whitespace().collect();
        let results = words.windows(2).rev().find_map(|pair| match pair {
            ["Inferred", count] => count.parse().ok(),
            [count, noun] if noun.starts_with("result") || *noun == "new" => count.parse().ok(),
            _ => None,
        });
        let last_line = log.lines().last().unwrap_or("no message").to_owned();
        ensure!(usage.status.code() != Some(TIMED_OUT), "stopped at the time limit");
        ensure!(matches!(usage.status.code(), Some(0 | 1)), last_line);
        Ok(Self {
            seconds,
            peak_bytes: usage.rusage.maxrss as f64,
            results: results.context(last_line)?,
            log,
        })
    }

    /// The seconds that `--timings` gave for a phase.
    pub fn phase(&self, name: &str) -> f64 {
        let figure = self
            .log
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_suffix('s')?.trim().parse().ok());
        figure.unwrap_or(f64::NAN)
    }
}

/// `shapefrag validate`, with the report written as Turtle.
pub fn validate(shapefrag: &Path, data: &Path, shapes: &Path) -> Result<Command> {
    let mut command = Command::new(shapefrag);
    command
        .arg("validate")
        .arg(data)
        .arg("-s")
        .arg(shapes)
        .arg("-o")
        .arg(crate::workspace::scratch("report.ttl")?)
        .arg("--timings");
    Ok(command)
}

/// Prints the head of a Markdown table.
pub fn print_head(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}
