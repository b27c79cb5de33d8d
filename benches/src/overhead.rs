//! The paper's overhead experiment: each shape file on the first millions of triples,
//! validation against validation with extraction, loading apart.

use crate::measure::{median, print_head, timed};
use crate::{plot, workspace};
use anyhow::{Result, ensure};
use shapefrag_fragments::{Extractor, Graph, Loader, Shapes, Source};
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Options {
    /// The real tyrol30m.nq [default: generated data]
    data: Option<PathBuf>,
    /// A folder of shape files [default: the published ones, or else three of our own]
    #[arg(long)]
    shapes: Option<PathBuf>,
    /// The sizes, in triples
    #[arg(long, value_delimiter = ',', default_value = "1000000,2000000,3000000,4000000,5000000")]
    sizes: Vec<usize>,
    #[arg(long, default_value_t = 5)]
    runs: usize,
}

pub struct Row {
    pub shape: String,
    pub triples: usize,
    /// Median seconds.
    pub validation: f64,
    pub extraction: f64,
    results: usize,
    fragment: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let folder = options.shapes.clone().unwrap_or_else(|| workspace::tyrol_shapes("shapes"));
    let files = workspace::files_in(&folder)?;
    let shapes = files.iter().map(Shapes::from_path).collect::<Result<Vec<_>, _>>()?;
    let together = workspace::published("tyrol/all.ttl").ok().filter(|_| options.shapes.is_none());
    let together = Shapes::from_path(together.unwrap_or(folder))?;
    let source =
        options.data.as_ref().map_or("generated data".to_owned(), |path| workspace::stem(path));
    println!(
        "{} shape files on {source}; medians of {} runs, summed over the files.",
        files.len(),
        options.runs
    );
    print_head(&[
        "Triples",
        "Load",
        "Validate",
        "With fragment",
        "Overhead",
        "Results",
        "All shapes at once",
        "With fragment",
        "Overhead",
    ]);

    let mut rows = Vec::new();
    for &size in &options.sizes {
        let data = match &options.data {
            Some(path) => first_lines(path, size)?,
            None => workspace::tourism(size, "nt")?,
        };
        let (graph, load) =
            timed(|| Loader::new().with_lenient_lines(true).load([Source::path(data)]));
        let (graph, first) = (graph?, rows.len());
        graph.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        for (file, shapes) in files.iter().zip(&shapes) {
            rows.push(measure(workspace::stem(file), size, shapes, &graph, options.runs)?);
        }
        let sum = |figure: fn(&Row) -> f64| rows[first..].iter().map(figure).sum::<f64>();
        let all = measure(String::new(), size, &together, &graph, 3 * options.runs)?;
        println!(
            "| {size} | {load:.2} s | {} | {} | {} |",
            compared(sum(|row| row.validation), sum(|row| row.extraction)),
            sum(|row| row.results as f64),
            compared(all.validation, all.extraction),
        );
    }
    let (csv, svg) = (workspace::scratch("tyrol.csv")?, workspace::scratch("tyrol.svg")?);
    fs::write(&csv, as_csv(&rows, &source))?;
    fs::write(&svg, plot::overhead(&rows, &source))?;
    println!(
        "\nEach file's figures are in {}, and the slowest are plotted in {}.",
        csv.display(),
        svg.display()
    );
    Ok(())
}

fn compared(validation: f64, extraction: f64) -> String {
    format!(
        "{validation:.3} s | {extraction:.3} s | {:+.1}%",
        100.0 * (extraction / validation - 1.0)
    )
}

/// The two take turns, so that a slow spell of the machine hits both.
fn measure(
    shape: String,
    triples: usize,
    shapes: &Shapes,
    graph: &Graph,
    runs: usize,
) -> Result<Row> {
    let (mut times, mut counts) = (Vec::new(), (0, 0));
    for _ in 0..runs {
        let (report, validation) = timed(|| shapes.validate(graph));
        let results = report?.len();
        let (both, extraction) = timed(|| Extractor::new(shapes).extract(graph));
        let both = both?;
        ensure!(results == both.report.len(), "extraction changed the results of {shape}");
        times.push((validation, extraction));
        counts = (results, both.fragment.len());
    }
    let (validation, extraction) =
        (median(times.iter().map(|time| time.0)), median(times.iter().map(|time| time.1)));
    Ok(Row { shape, triples, validation, extraction, results: counts.0, fragment: counts.1 })
}

fn first_lines(path: &Path, count: usize) -> Result<PathBuf> {
    let (lines, copy) =
        (BufReader::new(File::open(path)?).split(b'\n'), workspace::scratch("first-lines.nq")?);
    let mut writer = BufWriter::new(File::create(&copy)?);
    for line in lines.take(count) {
        writer.write_all(&line?)?;
        writer.write_all(b"\n")?;
    }
    writer.into_inner()?.sync_all()?;
    Ok(copy)
}

fn as_csv(rows: &[Row], source: &str) -> String {
    let mut csv =
        "data,shape,triples,validation_seconds,extraction_seconds,results,fragment_triples\n"
            .to_owned();
    for Row { shape, triples, validation, extraction, results, fragment } in rows {
        let _ = writeln!(
            csv,
            "{source},{shape},{triples},{validation:.6},{extraction:.6},{results},{fragment}"
        );
    }
    csv
}
