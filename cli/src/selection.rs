//! What the user picks: focus nodes, shapes, requests and patterns.

use crate::args::{RequestArgs, Selection};
use anyhow::{Context, Result};
use oxrdf::Term;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::{Graph, Monitor, Requests, Shapes, Validator};

/// A validator for the nodes and shapes that `--focus` and `--shape` name. Where the files
/// disagree on a prefix, a node takes the data's and a shape takes that of the shapes.
pub fn validator(
    shapes: &Shapes,
    graph: &Graph,
    selection: &Selection,
    monitor: &Monitor,
) -> Result<Validator> {
    let terms = |texts: &[String], sources: [&Prefixes; 2]| -> Result<Vec<Term>> {
        let mut prefixes = Prefixes::default();
        selection.prefixes.iter().for_each(|(name, namespace)| prefixes.declare(name, namespace));
        let prefixes = prefixes.and(sources[0]).and(sources[1]);
        texts.iter().map(|text| Ok(prefixes.parse_term(text)?)).collect()
    };
    let (of_data, of_shapes) = (graph.prefixes(), shapes.prefixes());
    let mut validator = Validator::new(shapes).with_monitor(monitor);
    if !selection.focus.is_empty() {
        validator = validator
            .with_focus_nodes(terms(&selection.focus, [of_data, of_shapes]).context("--focus")?);
    }
    if !selection.shape.is_empty() {
        validator = validator
            .with_shapes(terms(&selection.shape, [of_shapes, of_data]).context("--shape")?);
    }
    Ok(validator)
}

/// The requests and patterns if there are any, else `shapes` themselves.
pub fn requested(
    shapes: &Shapes,
    graph: &Graph,
    args: &RequestArgs,
    selection: &Selection,
) -> Result<Shapes> {
    if args.is_empty() {
        return Ok(shapes.clone());
    }
    let mut requests = Requests::for_shapes(shapes);
    for (name, namespace) in &selection.prefixes {
        requests = requests.with_prefix(name, namespace);
    }
    requests = requests.with_prefixes_of(graph);
    for text in &args.requests {
        requests = requests.with_expression(text)?;
    }
    for text in &args.patterns {
        requests = requests.with_pattern(text)?;
    }
    Ok(requests.compile()?)
}
