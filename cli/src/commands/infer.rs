//! `shapefrag infer`.

use crate::args::InferArgs;
use crate::formats;
use crate::inputs::{self, Inputs, Keep, Needs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use anyhow::Result;
use shapefrag_fragments::wording::counted;
use shapefrag_fragments::{Fragment, Graph, Warning};

pub fn run(args: &InferArgs, terminal: &Terminal) -> Result<()> {
    let path = args.output.output.as_deref();
    let syntax = formats::for_triples(args.output.format, path)?;
    let mut output = Outputs::new(inputs::paths(&args.data, &args.shapes)).open(path)?;
    let needs = Needs { shapes: false, ..Needs::new(Keep::Nothing, &[]) };
    let Inputs { graph, shapes } = Inputs::load(&args.data, &args.shapes, needs, terminal)?;
    if !args.data.inference.reasoner().with_shapes(&shapes).is_needed(&Graph::default()) {
        let advice = match args.data.inference.rules {
            None => "pass --rules, -i rdfs or -i owlrl",
            Some(_) => "the shapes have no rules",
        };
        terminal.warn(&[Warning::new(format!("there is nothing to infer with: {advice}"))])?;
    }
    terminal.timed("write", || {
        output.write(|writer| match args.all {
            true => graph.write(writer, syntax),
            false => Fragment::inferred(&graph).write(writer, syntax),
        })
    })?;
    Output::commit_all([output])?;
    let inferred = graph.inferred_count();
    terminal.summary(&format!(
        "Inferred {} from {}",
        counted(inferred, "triple"),
        graph.len() - inferred
    ));
    // The process ends next, and frees them faster.
    std::mem::forget((graph, shapes));
    Ok(())
}
