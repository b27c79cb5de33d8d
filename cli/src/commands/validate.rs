//! `shapefrag validate`.

use crate::args::ValidateArgs;
use crate::formats::{self, Format};
use crate::inputs::{self, Inputs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use anyhow::Result;
use shapefrag_fragments::{
    Extractor, Fragment, Report, ReportFormat, Syntax, TextStyle, Validator,
};
use shapefrag_validator::counted;
use shapefrag_validator::vocab::sh;
use std::io::IsTerminal;
use std::path::PathBuf;

pub fn run(args: &ValidateArgs, terminal: &Terminal) -> Result<bool> {
    let format =
        Format::choose(args.output.format, args.output.output.as_deref()).unwrap_or(Format::Text);
    let mut outputs = Outputs::new(inputs::paths(&args.data, &args.shapes));
    let mut report_output = outputs.open(args.output.output.as_deref())?;
    let mut open = |path: &Option<PathBuf>| -> Result<Option<(Output, Syntax)>> {
        let open = |path| Ok((outputs.open(Some(path))?, formats::for_triples(None, Some(path))?));
        path.as_deref().map(open).transpose()
    };
    let mut triple_outputs = [open(&args.fragment)?, open(&args.why)?];

    let inputs = Inputs::load(
        &args.data,
        &args.shapes,
        format.syntax().is_none() && format != Format::Json,
        terminal,
    )?;
    let validator = configure(inputs.validator(&args.selection, terminal)?, args);
    let (report, fragments) =
        terminal.phase("evaluate", || evaluate(validator, &inputs, &triple_outputs))?;
    terminal.warn(report.warnings())?;
    terminal.warn(fragments[0].as_ref().map_or(&[], Fragment::warnings))?;

    let style = TextStyle::new()
        .with_all_results(args.all)
        .with_color(terminal.uses_color(report_output.is_terminal()));
    let report_format = match format.syntax() {
        Some(syntax) => ReportFormat::Rdf(syntax),
        None if format == Format::Json => ReportFormat::Json,
        None => ReportFormat::Text(style),
    };
    let mut summary = Vec::new();
    // The text report ends with the summary, and the screen needs it only once.
    if !(format == Format::Text && report_output.is_terminal() && std::io::stderr().is_terminal()) {
        summary.push(report.summary());
    }
    terminal.timed("write", || {
        for ((output, fragment), name) in
            triple_outputs.iter_mut().zip(&fragments).zip(["Fragment", "Why-graph"])
        {
            if let (Some((output, syntax)), Some(fragment)) = (output, fragment) {
                output.write(|writer| fragment.write(writer, *syntax))?;
                summary.push(format!(
                    "{name}: {} of {}",
                    fragment.len(),
                    counted(inputs.graph.len(), "triple")
                ));
            }
        }
        report_output.write(|writer| report.write(writer, report_format))?;
        Output::commit_all(
            triple_outputs.into_iter().flatten().map(|(output, _)| output).chain([report_output]),
        )
    })?;
    summary.iter().for_each(|line| terminal.summary(line));
    Ok(report.conforms())
}

fn configure(mut validator: Validator, args: &ValidateArgs) -> Validator {
    if args.allow_warnings {
        validator = validator.with_allowed_severity(sh::WARNING);
    }
    if args.allow_warnings || args.allow_infos {
        validator = validator.with_allowed_severity(sh::INFO);
    }
    validator.with_abort_on_first(args.abort).with_details(args.details)
}

/// The report, the fragment and the why-graph.
fn evaluate(
    validator: Validator,
    inputs: &Inputs,
    outputs: &[Option<(Output, Syntax)>; 2],
) -> Result<(Report, [Option<Fragment>; 2])> {
    if outputs.iter().all(Option::is_none) {
        return Ok((validator.validate(&inputs.graph)?, [None, None]));
    }
    let extraction = Extractor::from(validator)
        .with_why(outputs[1].is_some())
        .with_provenance(outputs.iter().flatten().any(|(_, syntax)| *syntax == Syntax::NQuads))
        .extract(&inputs.graph)?;
    Ok((extraction.report, [Some(extraction.fragment), extraction.why]))
}
