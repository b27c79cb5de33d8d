//! The paper's co-author experiment: `≥1 a⁻/a/a⁻/a/a⁻/a . hasValue(x)` over all authors.

use crate::generate::authors;
use crate::measure::{print_head, timed};
use crate::workspace;
use anyhow::Result;
use shapefrag_fragments::{Extractor, Graph, Requests};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// A DBLP file [default: generated data]
    #[arg(requires = "author")]
    data: Option<PathBuf>,
    /// The IRI of the author at the centre
    #[arg(long)]
    author: Option<String>,
    #[arg(long, default_value = authors::AUTHORED_BY)]
    predicate: String,
    /// The size of the generated graph
    #[arg(long, default_value_t = 12_900_000)]
    triples: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let generate = |file: &std::fs::File| authors::write(file, options.triples, workspace::SEED);
    let data = match &options.data {
        Some(path) => path.clone(),
        None => workspace::cached(&format!("generated-authors-{}.nt", options.triples), generate)?,
    };
    let (graph, load) = timed(|| Graph::from_path(&data));
    let graph = graph?;
    let path = vec![format!("^<{0}>/<{0}>", options.predicate); 3].join("/");
    let author = options.author.as_deref().unwrap_or(authors::CENTRE);
    let request = Requests::new()
        .with_expression(&format!("some({path}, hasValue(<{author}>))"))?
        .compile()?;
    let (fragment, extraction) = timed(|| Extractor::new(&request).fragment(&graph));
    let near = Extractor::new(&request).conforming_nodes(&graph)?.len();
    print_head(&[
        "Data",
        "Triples",
        "Load",
        "Fragment",
        "Against load",
        "Authors",
        "Fragment triples",
    ]);
    let (name, triples, ratio) = (workspace::stem(&data), graph.len(), extraction / load);
    println!(
        "| {name} | {triples} | {load:.2} s | {extraction:.2} s | {ratio:.2}× | {near} | {} |",
        fragment?.len()
    );
    Ok(())
}
