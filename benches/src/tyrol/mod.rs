//! The paper's overhead experiment: each shape file on the first millions of triples,
//! validation against validation with extraction, loading apart.

mod lines;
mod paper;
mod plot;
pub mod shapes;

use crate::measure::{median, print_head, timed};
use crate::workspace;
use anyhow::{Result, ensure};
use lines::Lines;
use paper::Times;
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::{Extractor, Graph, Shapes, Syntax};
use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};

/// The names of the rows for the merged shapes, and for all files together.
const ALL: &str = "all shapes at once";
const SUM: &str = "sum of the files";
/// The merged shapes have the figure that matters most, and get so many times the runs.
const MORE_RUNS: usize = 5;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A checkout of shape-fragments-evaluation, and the authors' tyrol30m.nq
    /// [default: three shapes of our own, and generated data]
    #[arg(value_name = "CHECKOUT_OR_DATA", num_args = 0..=2)]
    inputs: Vec<PathBuf>,
    /// Any folder of shape files, in place of a checkout
    #[arg(long)]
    shapes: Option<PathBuf>,
    /// The sizes, in triples; of a data file, so many lines are read
    #[arg(long, value_delimiter = ',', default_value = "1000000,2000000,3000000,4000000,5000000")]
    sizes: Vec<usize>,
    /// How often each shape file is run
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
    let (checkout, data) = options.checkout_and_data()?;
    let folder = options.shapes.clone().map_or_else(|| shapes::folder(checkout), Ok)?;
    let files = shapes::files(&folder)?;
    let mut all = vec![(ALL.to_owned(), Shapes::from_graph(&shapes::merged(&files, false)?)?)];
    for file in &files {
        all.push((workspace::stem(file), Shapes::from_path(file)?));
    }
    let mut sizes = options.sizes.clone();
    sizes.sort_unstable();
    sizes.dedup();
    let data = data.map(|path| Lines::of(path, &sizes)).transpose()?;

    let source = data.as_ref().map_or("generated data".to_owned(), Lines::name);
    let kind =
        if folder == workspace::own("shapes") { "stand-in shape file" } else { "shape file" };
    let setting = format!("{} on {source}", counted(files.len(), kind));
    let runs = usize::from(options.runs);
    println!("{setting}, with {}.", counted(rayon::current_num_threads(), "thread"));
    let mut rows = Vec::new();
    for &size in &sizes {
        let graph = match &data {
            Some(data) => data.first(size)?,
            None => Graph::from_path(workspace::tourism(size, Syntax::NTriples)?)?,
        };
        for (name, shapes) in &all {
            let runs = if name == ALL { MORE_RUNS * runs } else { runs };
            rows.push(measure(name, size, shapes, &graph, runs)?);
        }
    }
    print_table(&rows, &sizes, shapes::are_published(&files));
    println!(
        "\nTimes leave out loading. They are medians of {}, and of {} for \"{ALL}\".\n\
         \"{SUM}\" runs each file alone, as the paper does; \"{ALL}\" merges them for one run.\n\
         The paper ran pySHACL on another machine, with the published shapes and 1 to 5 million real triples.",
        counted(runs, "run"),
        MORE_RUNS * runs,
    );
    let (csv, svg) = (workspace::scratch("tyrol.csv")?, workspace::scratch("tyrol.svg")?);
    fs::write(&csv, as_csv(&rows, &source))?;
    fs::write(&svg, plot::figure(&rows, &setting))?;
    println!("Each file's figures are in {}, and the plot is {}.", csv.display(), svg.display());
    Ok(())
}

impl Options {
    fn checkout_and_data(&self) -> Result<(Option<&Path>, Option<&Path>)> {
        for path in &self.inputs {
            ensure!(path.exists(), "there is no {}", path.display());
        }
        let (folders, files): (Vec<_>, Vec<_>) =
            self.inputs.iter().map(PathBuf::as_path).partition(|path| path.is_dir());
        ensure!(
            folders.len() + usize::from(self.shapes.is_some()) <= 1 && files.len() <= 1,
            "pass at most one folder with the shapes, and one file with the data"
        );
        Ok((folders.first().copied(), files.first().copied()))
    }
}

fn print_table(rows: &[Row], sizes: &[usize], is_published: bool) {
    print_head(&[
        "Shapes",
        "Triples",
        "Results",
        "Validation",
        "The fragment adds",
        "In the paper: validation",
        "In the paper: the fragment adds",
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
        print(SUM, size, results, times, paper::total(size).filter(|_| is_published));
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

fn as_csv(rows: &[Row], source: &str) -> String {
    let mut csv =
        "data,shape,triples,validation_seconds,extraction_seconds,results,fragment_triples\n"
            .to_owned();
    for Row { shape, triples, times: (validation, extraction), results, fragment } in rows {
        let [source, shape] = [source, shape].map(|own| own.replace('"', "\"\""));
        let _ = writeln!(
            csv,
            "\"{source}\",\"{shape}\",{triples},{validation:.6},{extraction:.6},{results},{fragment}"
        );
    }
    csv
}
