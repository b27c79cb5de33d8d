//! The paper's overhead experiment: each shape file on the first millions of triples,
//! validation against validation with extraction, loading apart.

mod paper;
mod plot;
pub mod shapes;

use crate::measure::{median, print_head, timed};
use crate::workspace;
use anyhow::{Context, Result, ensure};
use paper::Times;
use shapefrag_fragments::{Extractor, Graph, Loader, Shapes, Source, Syntax};
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The name of the row for the merged shapes.
const ALL: &str = "all shapes at once";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A checkout of shape-fragments-evaluation, and the authors' tyrol30m.nq
    /// [default: three shapes of our own, and generated data]
    #[arg(value_name = "CHECKOUT_OR_DATA", num_args = 0..=2)]
    inputs: Vec<PathBuf>,
    /// Any folder of shape files, in place of a checkout
    #[arg(long)]
    shapes: Option<PathBuf>,
    /// The sizes, in triples
    #[arg(long, value_delimiter = ',', default_value = "1000000,2000000,3000000,4000000,5000000")]
    sizes: Vec<usize>,
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
}

struct Row {
    shape: String,
    triples: usize,
    /// Medians.
    times: Times,
    results: usize,
    fragment: usize,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    for path in &options.inputs {
        ensure!(path.exists(), "there is no {}", path.display());
    }
    let [checkout, data] = [true, false]
        .map(|is_folder| options.inputs.iter().find(|path| path.is_dir() == is_folder));
    let folder = options
        .shapes
        .clone()
        .map_or_else(|| shapes::folder(checkout.map(PathBuf::as_path)), Ok)?;
    let files = shapes::files(&folder)?;
    let mut all = vec![(ALL.to_owned(), Shapes::from_graph(&shapes::merged(&files, false)?)?)];
    for file in &files {
        all.push((workspace::stem(file), Shapes::from_path(file)?));
    }
    let source = data.map_or("generated data".to_owned(), |path| workspace::stem(path));
    println!(
        "{} shape files on {source}, without loading; medians of {} runs.",
        files.len(),
        options.runs
    );
    println!(
        "The paper ran pySHACL on the real data and the published shapes, on another machine."
    );

    let mut rows = Vec::new();
    for &size in &options.sizes {
        let file = data.map_or_else(
            || workspace::tourism(size, Syntax::NTriples),
            |path| first_lines(path, size),
        )?;
        let loader = Loader::new().with_lenient_lines(true).with_named_graphs(false);
        let graph = loader.load([Source::path(file)])?;
        graph.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        for (name, shapes) in &all {
            // The merged shapes have the figure that matters most.
            let runs = usize::from(options.runs) * if name == ALL { 5 } else { 1 };
            rows.push(measure(name, size, shapes, &graph, runs)?);
        }
    }
    print_table(&rows, &options.sizes, folder.join(shapes::LANDMARK).exists());
    let (csv, svg) = (workspace::scratch("tyrol.csv")?, workspace::scratch("tyrol.svg")?);
    fs::write(&csv, as_csv(&rows, &source))?;
    fs::write(&svg, plot::figure(&rows, &source))?;
    println!("\nEach file's figures are in {}, and the plot is {}.", csv.display(), svg.display());
    Ok(())
}

fn print_table(rows: &[Row], sizes: &[usize], is_published: bool) {
    print_head(&[
        "Shapes",
        "Triples",
        "Results",
        "Validate",
        "With fragment",
        "The paper: validate",
        "With fragment",
    ]);
    let print = |name: &str, triples, results: usize, ours: Times, theirs: Option<Times>| {
        let more = |(validation, extraction): Times| {
            format!("{:+.0}%", 100.0 * (extraction / validation - 1.0))
        };
        let theirs = theirs.map_or("|".to_owned(), |own| format!("{} s | {}", own.0, more(own)));
        println!(
            "| {name} | {triples} | {results} | {:.1} ms | {} | {theirs} |",
            1e3 * ours.0,
            more(ours)
        );
    };
    for shape in &paper::PLOTTED {
        for row in rows.iter().filter(|row| shape.files.contains(&&*row.shape)) {
            print(shape.name, row.triples, row.results, row.times, shape.at(row.triples));
        }
    }
    for &size in sizes {
        let own = rows.iter().filter(|row| row.triples == size && row.shape != ALL);
        let add = |sum: (usize, Times), row: &Row| {
            (sum.0 + row.results, (sum.1.0 + row.times.0, sum.1.1 + row.times.1))
        };
        let (results, times) = own.fold((0, (0.0, 0.0)), add);
        print(
            "sum of the files",
            size,
            results,
            times,
            paper::total(size).filter(|_| is_published),
        );
    }
    for row in rows.iter().filter(|row| row.shape == ALL) {
        print(ALL, row.triples, row.results, row.times, None);
    }
}

/// The two take turns, so that a slow spell of the machine hits both. A round that does not count
/// comes first, so that neither meets a cold cache.
fn measure(
    shape: &str,
    triples: usize,
    shapes: &Shapes,
    graph: &Graph,
    runs: usize,
) -> Result<Row> {
    let (mut times, mut counts) = (Vec::new(), (0, 0));
    for round in 0..=runs {
        let (report, validation) = timed(|| shapes.validate(graph));
        let results = report?.len();
        let (both, extraction) = timed(|| Extractor::new(shapes).extract(graph));
        let both = both?;
        ensure!(results == both.report.len(), "extraction changed the results of {shape}");
        times.extend((round > 0).then_some((validation, extraction)));
        counts = (results, both.fragment.len());
    }
    let times = (median(times.iter().map(|time| time.0)), median(times.iter().map(|time| time.1)));
    Ok(Row { shape: shape.to_owned(), triples, times, results: counts.0, fragment: counts.1 })
}

fn first_lines(path: &Path, count: usize) -> Result<PathBuf> {
    let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let (lines, copy) = (BufReader::new(file).split(b'\n'), workspace::scratch("first-lines.nq")?);
    let (mut writer, mut written) = (BufWriter::new(File::create(&copy)?), 0);
    for line in lines.take(count) {
        writer.write_all(&line?)?;
        writer.write_all(b"\n")?;
        written += 1;
    }
    ensure!(
        written == count,
        "{} has only {written} lines; unpack it, or pass --sizes",
        path.display()
    );
    writer.into_inner()?.sync_all()?;
    Ok(copy)
}

fn as_csv(rows: &[Row], source: &str) -> String {
    let mut csv =
        "data,shape,triples,validation_seconds,extraction_seconds,results,fragment_triples\n"
            .to_owned();
    for Row { shape, triples, times: (validation, extraction), results, fragment } in rows {
        let _ = writeln!(
            csv,
            "{source},{shape},{triples},{validation:.6},{extraction:.6},{results},{fragment}"
        );
    }
    csv
}
