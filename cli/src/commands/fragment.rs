//! `shapefrag fragment`.

use crate::args::FragmentArgs;
use crate::data::Data;
use crate::formats::{self, Format};
use crate::inputs::{self, Keep, Needs};
use crate::output::{Output, Outputs};
use crate::selection;
use crate::terminal::Terminal;
use anyhow::{Result, ensure};
use oxrdf::Term;
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::{Extractor, Prefixes, Syntax};
use std::io::{self, Write};

pub fn run(args: &FragmentArgs, terminal: &Terminal) -> Result<()> {
    let path = args.output.output.as_deref();
    let syntax = formats::for_triples(args.output.format, path)?;
    let mut output = Outputs::new(inputs::paths(&args.data, &args.shapes)).open(path)?;
    let has_shapes = !(args.shapes.shapes.is_empty() && args.requests.is_empty());
    ensure!(
        args.store.endpoint.is_none() || has_shapes,
        "--endpoint needs shapes; pass -s, --request or --pattern"
    );
    let needs = Needs {
        partition: args.each.partition(),
        derivations: args.asserted,
        ..Needs::new(Keep::Nothing, &args.selection.prefixes)
    };
    let (data, shapes) = Data::open(&args.data, &args.store, &args.shapes, needs, terminal)?;
    let shapes = selection::requested(&shapes, &data.local(), &args.requests, &args.selection)?;
    let extractor = Extractor::from(selection::validator(
        &shapes,
        &data.local(),
        &args.selection,
        &terminal.monitor,
    )?);

    let summary = if args.nodes {
        let nodes = terminal.phase("evaluate", || data.conforming_nodes(&extractor))?;
        let as_json = Format::choose(args.output.format, path) == Some(Format::Json);
        output.write(|writer| write_nodes(writer, &nodes, as_json))?;
        counted(nodes.len(), "node")
    } else {
        let extractor =
            extractor.with_provenance(syntax == Syntax::NQuads).with_asserted(args.asserted);
        let fragment = terminal.phase("evaluate", || data.fragment(&extractor))?;
        terminal.warn(fragment.warnings())?;
        terminal.timed("write", || output.write(|writer| fragment.write(writer, syntax)))?;
        data.summary("Fragment", &fragment)
    };
    Output::commit_all([output])?;
    terminal.summary(&summary);
    Ok(())
}

fn write_nodes(writer: &mut dyn Write, nodes: &[Term], as_json: bool) -> io::Result<()> {
    let mut writer = io::BufWriter::new(writer);
    if as_json {
        serde_json::to_writer_pretty(
            &mut writer,
            &nodes
                .iter()
                .map(|node| match node {
                    Term::NamedNode(iri) => iri.as_str().to_owned(),
                    other => other.to_string(),
                })
                .collect::<Vec<_>>(),
        )?;
        writeln!(writer)?;
    } else {
        let none = Prefixes::new();
        nodes.iter().try_for_each(|node| writeln!(writer, "{}", none.to_turtle(node)))?;
    }
    writer.flush()
}
