//! What the user picks: focus nodes, shapes, requests and patterns.

use crate::args::{RequestArgs, Selection};
use anyhow::{Context, Result};
use oxrdf::Term;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::wording::printable;
use shapefrag_fragments::{Graph, Monitor, Requests, Shapes, Validator};
use std::fmt;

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
        requests = requests
            .with_expression(text)
            .map_err(|error| Mistake { error, text: text.clone() })?;
    }
    for text in &args.patterns {
        requests =
            requests.with_pattern(text).map_err(|error| Mistake { error, text: text.clone() })?;
    }
    Ok(requests.compile()?)
}

/// An error in an argument, which is shown with a caret under it.
#[derive(Debug)]
pub struct Mistake {
    pub error: shapefrag_fragments::Error,
    text: String,
}

impl Mistake {
    /// The line at fault, or as much of it as fits a screen, and the carets.
    pub fn excerpt(&self) -> Vec<String> {
        const CONTEXT: usize = 70;
        let Some(span) = self.error.location().and_then(|location| location.byte_range()) else {
            return Vec::new();
        };
        let (before, rest) = self.text.split_at(span.start as usize);
        let before: Vec<char> =
            before.chars().rev().take_while(|&c| c != '\n').take(CONTEXT).collect();
        let before = printable(&before.iter().rev().collect::<String>()).into_owned();
        let after: String = rest.chars().take_while(|&c| c != '\n').take(CONTEXT).collect();
        let width = after
            .char_indices()
            .take_while(|&(at, _)| at < (span.end - span.start) as usize)
            .count();
        let carets =
            format!("  {}{}", " ".repeat(before.chars().count()), "^".repeat(width.max(1)));
        vec![format!("  {before}{}", printable(&after)), carets]
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Mistake {}
