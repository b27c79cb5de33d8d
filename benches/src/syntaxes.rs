//! The same graph in each syntax and in many files, as whole runs.

use crate::generate::tourism;
use crate::peers::{self, compare};
use crate::{measure, tyrol, workspace};
use anyhow::{Result, ensure};
use shapefrag_fragments::Syntax;
use std::fs::{self, File};
use std::path::PathBuf;

const PARSER_SECONDS: u32 = 900;

#[derive(clap::Args)]
pub struct Options {
    #[arg(long, default_value_t = 1_000_000)]
    triples: usize,
    #[arg(long, default_value_t = 1_000)]
    files: usize,
    #[arg(long, default_value_t = 7)]
    runs: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let (shapefrag, shapes) = (workspace::shapefrag()?, tyrol::shapes::merged_file(false)?);
    println!("pyoxigraph only parses, and gives the number of triples for its results.");
    peers::print_comparison_head();
    for (extension, syntax) in tourism::SYNTAXES {
        let (one, many) =
            (workspace::tourism(options.triples, syntax)?, in_files(options, extension, syntax)?);
        let files = format!("shapefrag, {} files", options.files);
        let mut commands = [
            ("shapefrag", measure::validate(&shapefrag, &one, &shapes)?),
            (&files, measure::validate(&shapefrag, &many, &shapes)?),
            ("pyoxigraph", peers::command("pyoxigraph", [&one, &shapes], PARSER_SECONDS)?),
        ];
        let counts = compare(&syntax.to_string(), &mut commands, options.runs)?;
        ensure!(counts[0] == counts[1] && counts[2] == Some(options.triples), "the counts differ");
    }
    Ok(())
}

fn in_files(
    &Options { triples, files, .. }: &Options,
    extension: &str,
    syntax: Syntax,
) -> Result<PathBuf> {
    let folder = workspace::scratch(&format!("generated-{triples}-in-{files}-{extension}"))?;
    if !folder.exists() {
        let draft = workspace::scratch("draft-folder")?;
        fs::create_dir_all(&draft)?;
        let writers =
            (0..files).map(|number| File::create(draft.join(format!("{number:06}.{extension}"))));
        tourism::write_in_files(writers, triples, syntax, workspace::SEED)?;
        fs::rename(draft, &folder)?;
    }
    Ok(folder)
}
