//! What a run is asked to do.

use super::findings::Finding;
use super::memory::Strategy;
use crate::baseline::Baseline;
use crate::languages::Languages;
use crate::shapes::algebra::ShapeId;
use crate::shapes::{HasSchema, Shapes};
use crate::{Error, ErrorKind, Monitor, Result};
use oxrdf::{NamedNode, Term};
use shapefrag_graph::collections::shared::Meter;

/// The inside of a `Validator`, whose methods say what each field means.
#[derive(Debug, Clone)]
pub struct Options {
    /// The shapes.
    pub shapes: Shapes,
    /// The only nodes to check.
    pub focus_nodes: Option<Vec<Term>>,
    /// The only shapes to check.
    pub only_shapes: Option<Vec<Term>>,
    /// The severities whose results let a graph conform.
    pub allowed_severities: Vec<NamedNode>,
    /// Whether to stop at the first result that does not.
    pub stops_early: bool,
    /// Whether results have their causes.
    pub has_details: bool,
    /// Whether only those of `sh:node` do.
    pub details_only_nodes: bool,
    /// Whether explanations will follow, which then need not run a query again.
    pub is_explained: bool,
    /// More results are an error.
    pub result_limit: usize,
    /// Its results are left out, and do not count.
    pub baseline: Option<Baseline>,
    /// So many results are listed.
    pub max_results: usize,
    /// And so many of one constraint.
    pub max_per_constraint: usize,
    /// Those of messages and labels.
    pub languages: Languages,
    /// Whether an RDF report has the triples of blank shapes.
    pub describes_shapes: bool,
    /// Whether it has those of blank focus nodes and values too.
    pub describes_nodes: bool,
    /// Whether the IRIs that fill a message are written without prefixes and brackets.
    pub spells_out_iris: bool,
    /// Whether a report keeps the files of this machine to itself.
    pub hides_files: bool,
    /// It sees the progress, and may cancel.
    pub monitor: Monitor,
    /// Only tests change it.
    pub strategy: Strategy,
    /// Adds up the steps of all evaluators, by which tests tell linear from quadratic.
    pub steps: Meter,
}

impl Options {
    /// For all targets of all `shapes`.
    pub fn new(shapes: &Shapes) -> Self {
        Self {
            shapes: shapes.clone(),
            focus_nodes: None,
            only_shapes: None,
            allowed_severities: shapes.schema().allowed.clone(),
            stops_early: false,
            has_details: false,
            details_only_nodes: false,
            is_explained: false,
            result_limit: usize::MAX,
            baseline: None,
            max_results: usize::MAX,
            max_per_constraint: usize::MAX,
            languages: Languages::default(),
            describes_shapes: false,
            describes_nodes: false,
            spells_out_iris: false,
            hides_files: false,
            monitor: Monitor::new(),
            strategy: Strategy::default(),
            steps: Meter::default(),
        }
    }

    /// Whether shapes are reached through their targets, which then add evidence.
    pub fn uses_targets(&self) -> bool {
        self.focus_nodes.is_none() || self.only_shapes.is_none()
    }

    /// Whether evaluation may end at its first failure. With a baseline, that may be a known one.
    pub fn stops_evaluation(&self) -> bool {
        self.stops_early && self.baseline.is_none()
    }

    /// The shapes that were named, or else all.
    pub fn chosen_shapes(&self) -> Result<Vec<ShapeId>> {
        let schema = self.shapes.schema();
        match &self.only_shapes {
            Some(names) => names.iter().map(|name| schema.shape_named(name)).collect(),
            None => Ok(schema.shape_ids().collect()),
        }
    }

    pub(crate) fn too_many_results(&self) -> Error {
        Error::new(
            ErrorKind::Limit,
            format!("the report passes the limit of {} results", self.result_limit),
        )
    }

    /// Whether `finding` keeps the graph from conforming.
    pub(crate) fn fails_on(&self, finding: &Finding) -> bool {
        let schema = self.shapes.schema();
        !self.allowed_severities.contains(&schema[finding.constraint].severity)
    }
}
