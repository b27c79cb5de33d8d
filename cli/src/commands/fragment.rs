//! `shapefrag fragment`.

use crate::args::FragmentArgs;
use crate::formats;
use crate::inputs::{self, Inputs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use anyhow::Result;
use shapefrag_fragments::{Extractor, Syntax};
use shapefrag_validator::counted;

pub fn run(args: &FragmentArgs, terminal: &Terminal) -> Result<()> {
    let path = args.output.output.as_deref();
    let syntax = formats::for_triples(args.output.format, path)?;
    let mut output = Outputs::new(inputs::paths(&args.data, &args.shapes)).open(path)?;
    let inputs = Inputs::load(&args.data, &args.shapes, false, terminal)?;
    let extractor = Extractor::from(inputs.validator(&args.selection, terminal)?)
        .with_provenance(syntax == Syntax::NQuads);
    let fragment = terminal.phase("evaluate", || extractor.fragment(&inputs.graph))?;
    terminal.warn(fragment.warnings())?;
    terminal.timed("write", || {
        output.write(|writer| fragment.write(writer, syntax))?;
        Output::commit_all([output])
    })?;
    terminal.summary(&format!(
        "Fragment: {} of {}",
        fragment.len(),
        counted(inputs.graph.len(), "triple")
    ));
    Ok(())
}
