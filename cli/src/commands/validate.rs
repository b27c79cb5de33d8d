//! `shapefrag validate`.

use crate::args::ValidateArgs;
use crate::data::Data;
use crate::formats::{self, Format};
use crate::inputs::{Keep, Needs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use crate::{inputs, selection};
use anyhow::{Result, ensure};
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::{Extractor, Fragment, Report, Syntax, TextStyle, Validator};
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
    let (data, shapes) = Data::open(&args.data, &args.store, &args.shapes, needs, terminal)?;
    let validator = configure(
        selection::validator(&shapes, &data.local(), &args.selection, &terminal.monitor)?,
        args,
    );
    let (report, fragments, page) = terminal.phase("evaluate", || {
        evaluate(&validator, &data, &triple_outputs, format == Format::Html, args.asserted)
    })?;
    terminal.warn(report.warnings())?;
    terminal.warn(fragments.iter().flatten().next().map_or(&[], Fragment::warnings))?;

    let style = TextStyle::new()
        .with_all_results(args.all)
        .with_color(terminal.uses_color(report_output.is_terminal()));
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
                summary.push(data.summary(name, fragment));
            }
        }
        report_output.write(|writer| match format.for_report(style) {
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

fn configure(mut validator: Validator, args: &ValidateArgs) -> Validator {
    if args.allow_warnings {
        validator = validator.with_allowed_severity(sh::WARNING);
    }
    if args.allow_warnings || args.allow_infos {
        validator = validator.with_allowed_severity(sh::INFO);
    }
    validator.with_abort_on_first(args.abort).with_details(args.details)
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
