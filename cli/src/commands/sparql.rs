//! `shapefrag sparql`.

use crate::args::{Query, SparqlArgs};
use crate::output::{Output, Outputs};
use crate::terminal::Terminal;
use crate::{inputs, selection};
use anyhow::{Result, bail};
use shapefrag_fragments::{Extractor, Graph, QueryKind, Warning};

pub fn run(args: &SparqlArgs, terminal: &Terminal) -> Result<()> {
    let kind = match (args.query, args.construct) {
        (Query::Fragment, true) => QueryKind::Construct,
        (_, true) => bail!("--construct gives only the fragment"),
        (Query::Fragment, _) => QueryKind::Fragment,
        (Query::Neighborhoods, _) => QueryKind::Neighborhoods,
        (Query::Conforming, _) => QueryKind::Conforming,
        (Query::Violating, _) => QueryKind::Violating,
    };
    let mut output =
        Outputs::new(inputs::shape_paths(&args.shapes).collect()).open(args.output.as_deref())?;
    let (shapes, no_data) = (inputs::load_shapes(&args.shapes, terminal)?, Graph::default());
    let shapes = selection::requested(&shapes, &no_data, &args.requests, &args.selection)?;
    let validator = selection::validator(&shapes, &no_data, &args.selection, &terminal.monitor)?;
    if !validator.has_targets()? {
        terminal.warn(&[Warning::new("no shape has a target, so the query has no results; --request applies a shape to all nodes")])?;
    }
    let query = Extractor::from(validator).to_sparql(kind)?;
    output.write(|writer| writer.write_all(query.as_bytes()))?;
    Output::commit_all([output])
}
