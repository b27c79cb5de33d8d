//! `shapefrag validate`.

use crate::args::ValidateArgs;
use crate::data::Data;
use crate::formats::{self, Format};
use crate::inputs::{Keep, Needs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use crate::{inputs, selection};
use anyhow::{Result, ensure};
use shapefrag_fragments::{Extractor, Fragment, Report, Syntax, Validator};
use std::path::PathBuf;

pub fn run(args: &ValidateArgs, terminal: &Terminal) -> Result<bool> {
    let format =
        Format::choose(args.output.format, args.output.output.as_deref()).unwrap_or(Format::Text);
    let mut paths = inputs::paths(&args.data, &args.shapes);
    let baseline = args.report.baseline.as_deref();
    ensure!(
        baseline.is_none_or(|own| own != "-" || !paths.contains(&own)),
        "standard input cannot hold both the baseline and another input"
    );
    paths.extend(baseline);
    let mut outputs = Outputs::new(paths);
    let mut report_output = outputs.open(args.output.output.as_deref())?;
    let report_format =
        args.report.format(format, terminal.uses_color(report_output.is_terminal()))?;
    let mut open = |path: &Option<PathBuf>| -> Result<Option<(Output, Syntax)>> {
        let open = |path| Ok((outputs.open(Some(path))?, formats::for_triples(None, Some(path))?));
        path.as_deref().map(open).transpose()
    };
    let mut triple_outputs = [open(&args.fragment)?, open(&args.why)?];

    let keep = if format.syntax().is_none() && format != Format::Json {
        Keep::Lines
    } else {
        Keep::Nothing
    };
    ensure!(
        args.store.endpoint.is_none() || !args.shapes.shapes.is_empty(),
        "--endpoint needs shapes; pass -s"
    );
    ensure!(
        args.store.endpoint.is_none() || format != Format::Html,
        "the page needs the data in memory, not in an endpoint"
    );
    let needs = Needs {
        partition: args.each.partition(),
        derivations: args.asserted,
        ..Needs::new(keep, &args.selection.prefixes)
    };
    let baseline = args.report.read_baseline()?;
    let (data, shapes) = Data::open(&args.data, &args.store, &args.shapes, needs, terminal)?;
    let validator =
        selection::validator(&shapes, &data.local(), &args.selection, &terminal.monitor)?;
    let validator = baseline.iter().fold(validator, Validator::with_baseline);
    let validator = args.report.configure(validator, report_format);
    let (report, fragments, page) = terminal.phase("evaluate", || {
        evaluate(&validator, &data, &triple_outputs, format == Format::Html, args.asserted)
    })?;
    terminal.warn(report.warnings())?;
    terminal.warn(fragments.iter().flatten().next().map_or(&[], Fragment::warnings))?;

    let mut summary = Vec::new();
    // The text report ends with the summary, and a screen or a log needs it only once.
    if !(format == Format::Text && report_output.is_with_errors()) {
        summary.push(report.summary());
    }
    terminal.timed("write", || {
        for ((output, fragment), name) in
            triple_outputs.iter_mut().zip(&fragments).zip(["Fragment", "Why-graph"])
        {
            if let (Some((output, syntax)), Some(fragment)) = (output, fragment) {
                output.write(|writer| fragment.write(writer, *syntax))?;
                summary.push(data.summary(name, fragment));
            }
        }
        report_output.write(|writer| match report_format {
            Some(format) => report.write(writer, format),
            None => writer.write_all(page.unwrap_or_default().as_bytes()),
        })?;
        Output::commit_all(
            triple_outputs.into_iter().flatten().map(|(output, _)| output).chain([report_output]),
        )
    })?;
    summary.iter().for_each(|line| terminal.summary(line));
    let conforms = report.conforms();
    // The process ends next, and frees them faster.
    std::mem::forget((report, fragments, validator, shapes, data));
    Ok(conforms)
}

/// The report, the fragment and the why-graph, and the page.
fn evaluate(
    validator: &Validator,
    data: &Data,
    outputs: &[Option<(Output, Syntax)>; 2],
    has_html: bool,
    is_asserted: bool,
) -> Result<(Report, [Option<Fragment>; 2], Option<String>)> {
    if outputs.iter().all(Option::is_none) && !has_html {
        return Ok((data.validate(validator)?, [None, None], None));
    }
    let extractor = Extractor::from(validator.clone())
        .with_html(has_html)
        .with_asserted(is_asserted)
        .with_fragment(outputs[0].is_some())
        .with_why(outputs[1].is_some())
        .with_provenance(outputs.iter().flatten().any(|(_, syntax)| *syntax == Syntax::NQuads));
    let extraction = data.extract(&extractor)?;
    Ok((
        extraction.report,
        [outputs[0].is_some().then_some(extraction.fragment), extraction.why],
        extraction.html,
    ))
}
