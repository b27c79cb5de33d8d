//! `shapefrag explain`.

use crate::args::ExplainArgs;
use crate::formats::Format;
use crate::inputs::Keep;
use crate::inputs::Needs;
use crate::inputs::{self, Inputs};
use crate::output::{Output, Outputs};
use crate::selection;
use crate::terminal::Terminal;
use anyhow::{Result, ensure};
use shapefrag_fragments::{Extractor, TextStyle};

pub fn run(args: &ExplainArgs, terminal: &Terminal) -> Result<bool> {
    let path = args.output.output.as_deref();
    let format = Format::choose(args.output.format, path).unwrap_or(Format::Text);
    ensure!(
        matches!(format, Format::Text | Format::Json),
        "an explanation is written as text or json"
    );
    let mut output = Outputs::new(inputs::paths(&args.data, &args.shapes)).open(path)?;
    let inputs = Inputs::load(
        &args.data,
        &args.shapes,
        Needs { derivations: true, ..Needs::new(Keep::Nothing, &args.selection.prefixes) },
        terminal,
    )?;
    let validator =
        selection::validator(&inputs.shapes, &inputs.graph, &args.selection, &terminal.monitor)?;
    let extractor = Extractor::from(args.languages.configure(validator));
    let explanation = terminal.phase("evaluate", || extractor.explain(&inputs.graph))?;
    terminal.warn(explanation.warnings())?;
    let style = TextStyle::new()
        .with_all_results(args.all)
        .with_color(terminal.uses_color(output.is_terminal()));
    output.write(|writer| match format {
        Format::Json => explanation.write_json(writer),
        _ => writer.write_all(explanation.to_text(style).as_bytes()),
    })?;
    Output::commit_all([output])?;
    Ok(explanation.conforms())
}
