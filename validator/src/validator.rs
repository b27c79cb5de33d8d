//! Validation with options.

use crate::evaluation::findings::Finding;
use crate::evaluation::run::Plan;
use crate::shapes::algebra::ShapeId;
use crate::{Graph, Monitor, Report, Result, Shapes};
use oxrdf::{NamedNode, Term};

/// Validates graphs against [`Shapes`], with options.
///
/// The work runs on the current `rayon` pool, and its result is the same for any number of threads.
///
/// ```
/// use shapefrag_validator::oxrdf::NamedNode;
/// use shapefrag_validator::{Graph, Shapes, Validator};
///
/// let shapes = Shapes::from_text(
///     "PREFIX sh: <http://www.w3.org/ns/shacl#>
///      <urn:Named> sh:property [ sh:path <urn:name> ; sh:minCount 1 ] .",
/// )?;
/// let report = Validator::new(&shapes)
///     .with_shapes([NamedNode::new("urn:Named")?])
///     .with_focus_nodes([NamedNode::new("urn:ada")?])
///     .validate(&Graph::from_text("<urn:ada> <urn:age> 36 .")?)?;
/// assert_eq!(report.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Validator {
    pub(crate) shapes: Shapes,
    pub(crate) focus_nodes: Option<Vec<Term>>,
    pub(crate) only_shapes: Option<Vec<Term>>,
    pub(crate) allowed_severities: Vec<NamedNode>,
    pub(crate) stops_early: bool,
    pub(crate) has_details: bool,
    pub(crate) result_limit: usize,
    pub(crate) monitor: Monitor,
}

impl Validator {
    /// A validator for all targets of all `shapes`.
    pub fn new(shapes: &Shapes) -> Self {
        Self {
            shapes: shapes.clone(),
            focus_nodes: None,
            only_shapes: None,
            allowed_severities: Vec::new(),
            stops_early: false,
            has_details: false,
            result_limit: usize::MAX,
            monitor: Monitor::new(),
        }
    }

    /// Checks only these nodes, against the shapes that target them.
    /// Together with [`Self::with_shapes`], targets play no part.
    pub fn with_focus_nodes(self, nodes: impl IntoIterator<Item = impl Into<Term>>) -> Self {
        Self { focus_nodes: Some(nodes.into_iter().map(Into::into).collect()), ..self }
    }

    /// Checks only the targets of these shapes.
    /// Together with [`Self::with_focus_nodes`], targets play no part.
    pub fn with_shapes(self, names: impl IntoIterator<Item = impl Into<Term>>) -> Self {
        Self { only_shapes: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Lets a graph conform although it has results of this severity. They are still reported.
    pub fn with_allowed_severity(mut self, severity: impl Into<NamedNode>) -> Self {
        self.allowed_severities.push(severity.into());
        self
    }

    /// Stops at the first result that makes the graph not conform.
    pub fn with_abort_on_first(self, stops_early: bool) -> Self {
        Self { stops_early, ..self }
    }

    /// Gives a result of `sh:node`, `sh:or` and the like the results that caused it.
    pub fn with_details(self, has_details: bool) -> Self {
        Self { has_details, ..self }
    }

    /// Shows progress to `monitor`, and lets it cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// For shapes from strangers: more results than this are an error.
    #[doc(hidden)]
    pub fn with_result_limit(self, result_limit: usize) -> Self {
        Self { result_limit, ..self }
    }

    /// The validation report for `graph`.
    pub fn validate(&self, graph: &Graph) -> Result<Report> {
        let plan = Plan::new(self, graph)?;
        let (tally, _) = plan.run(true, || ())?;
        Ok(Report::new(plan, tally))
    }

    /// Whether `graph` conforms. This stops at the first result that says no.
    pub fn conforms(&self, graph: &Graph) -> Result<bool> {
        let validator = self.clone().with_abort_on_first(true).with_details(false);
        Ok(!Plan::new(&validator, graph)?.run(true, || ())?.0.is_cut_short)
    }

    #[doc(hidden)]
    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    #[doc(hidden)]
    pub fn focus_nodes(&self) -> Option<&[Term]> {
        self.focus_nodes.as_deref()
    }

    /// Whether shapes are reached through their targets, which then add evidence.
    #[doc(hidden)]
    pub fn uses_targets(&self) -> bool {
        self.focus_nodes.is_none() || self.only_shapes.is_none()
    }

    #[doc(hidden)]
    pub fn has_details(&self) -> bool {
        self.has_details
    }

    #[doc(hidden)]
    pub fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    #[doc(hidden)]
    pub fn chosen_shapes(&self) -> Result<Vec<ShapeId>> {
        let schema = self.shapes.schema();
        match &self.only_shapes {
            Some(names) => names.iter().map(|name| schema.shape_named(name)).collect(),
            None => Ok(schema.shape_ids().collect()),
        }
    }

    pub(crate) fn fails_on(&self, finding: &Finding) -> bool {
        let schema = self.shapes.schema();
        !self.allowed_severities.contains(&schema[schema[finding.constraint].shape].severity)
    }
}
