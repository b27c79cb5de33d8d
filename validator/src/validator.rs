//! Validation with options.

use crate::evaluation::options::Options;
use crate::evaluation::run::Plan;
use crate::inference;
use crate::report::{self, Report};
use crate::shapes::algebra::ShapeId;
use crate::shapes::{HasSchema, Shapes};
use crate::{Baseline, Graph, Monitor, Result};
use oxrdf::{NamedNode, Term};
use shapefrag_graph::store::HasStore;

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
pub struct Validator(Options);

impl Validator {
    /// A validator for all targets of all `shapes`.
    pub fn new(shapes: &Shapes) -> Self {
        Self(Options::new(shapes))
    }

    /// Checks only these nodes, against the shapes that target them.
    /// Together with [`Self::with_shapes`], targets play no part.
    pub fn with_focus_nodes(self, nodes: impl IntoIterator<Item = impl Into<Term>>) -> Self {
        Self(Options { focus_nodes: Some(nodes.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Checks only the targets of these shapes.
    /// Together with [`Self::with_focus_nodes`], targets play no part.
    pub fn with_shapes(self, names: impl IntoIterator<Item = impl Into<Term>>) -> Self {
        Self(Options { only_shapes: Some(names.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Lets a graph conform although it has results of this severity. They are still reported.
    pub fn with_allowed_severity(mut self, severity: impl Into<NamedNode>) -> Self {
        self.0.allowed_severities.push(severity.into());
        self
    }

    /// Stops at the first result that makes the graph not conform. A later target without a
    /// verdict is still an error, so shapes that could have one are applied to all their targets.
    pub fn with_abort_on_first(self, stops_early: bool) -> Self {
        Self(Options { stops_early, ..self.0 })
    }

    /// Gives a result of `sh:node`, `sh:or` and the like the results that caused it.
    pub fn with_details(self, has_details: bool) -> Self {
        Self(Options { has_details, ..self.0 })
    }

    /// Leaves out the results that `baseline` has, so that only new ones make a graph not conform.
    pub fn with_baseline(self, baseline: &Baseline) -> Self {
        Self(Options { baseline: Some(baseline.clone()), ..self.0 })
    }

    /// Lists at most so many results: the gravest, and among those some of every constraint. The
    /// verdict and the counts are still those of all.
    pub fn with_max_results(self, max_results: usize) -> Self {
        Self(Options { max_results, ..self.0 })
    }

    /// The same for the results of each constraint.
    pub fn with_max_per_constraint(self, max_per_constraint: usize) -> Self {
        Self(Options { max_per_constraint, ..self.0 })
    }

    /// Prefers messages and labels with this language tag, after the languages given before.
    /// Without any of them, English or text without a tag is taken.
    pub fn with_language(mut self, tag: impl AsRef<str>) -> Self {
        self.0.languages.push(tag.as_ref());
        self
    }

    /// Gives an RDF report the triples of the blank shapes that its results name.
    pub fn with_shape_descriptions(self, describes_shapes: bool) -> Self {
        Self(Options { describes_shapes, ..self.0 })
    }

    /// For reports that go to strangers: with `false`, they neither name nor quote this machine's files.
    pub fn with_file_names(self, names_files: bool) -> Self {
        Self(Options { hides_files: !names_files, ..self.0 })
    }

    /// Shows progress to `monitor`, and lets it cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self(Options { monitor: monitor.clone(), ..self.0 })
    }

    /// For shapes from strangers: more results than this are an error.
    pub fn with_result_limit(self, result_limit: usize) -> Self {
        Self(Options { result_limit, ..self.0 })
    }

    /// The validation report for `graph`.
    pub fn validate(&self, graph: &Graph) -> Result<Report> {
        let (graph, warnings) = &inference::prepared(&self.0, graph, false)?;
        let report = if graph.store().parts.is_some() {
            report::parts::of_parts(&self.0, graph, |plan, _| Ok((plan.validate()?, ())))?.0
        } else {
            let plan = Plan::new(&self.0, graph)?;
            report::of_plan(&plan, plan.validate()?)?
        };
        Ok(report::with_warnings(report, warnings))
    }

    /// Whether `graph` conforms. This stops at the first result that says no.
    pub fn conforms(&self, graph: &Graph) -> Result<bool> {
        let options = Options { stops_early: true, has_details: false, ..self.0.clone() };
        if graph.store().parts.is_some() || options.baseline.is_some() {
            return Ok(Self(options).validate(graph)?.conforms());
        }
        let (graph, _) = &inference::prepared(&options, graph, false)?;
        Ok(!Plan::new(&options, graph)?.validate()?.is_cut_short)
    }

    /// Whether any node of any graph could be checked: the shapes have targets, or need none.
    pub fn has_targets(&self) -> Result<bool> {
        let is_targeted = |&shape: &ShapeId| !self.0.shapes.schema()[shape].targets.is_empty();
        Ok(!self.0.uses_targets() || self.0.chosen_shapes()?.iter().any(is_targeted))
    }
}

/// Opens a [`Validator`] to the layers above.
pub trait HasOptions {
    /// What it is asked to do.
    fn options(&self) -> &Options;
    /// The same, to change it.
    fn options_mut(&mut self) -> &mut Options;
}

impl HasOptions for Validator {
    fn options(&self) -> &Options {
        &self.0
    }

    fn options_mut(&mut self) -> &mut Options {
        &mut self.0
    }
}

impl Shapes {
    /// The validation report for `graph`. [`Validator`] has the options.
    pub fn validate(&self, graph: &Graph) -> Result<Report> {
        Validator::new(self).validate(graph)
    }

    /// Whether `graph` conforms. This stops at the first result.
    pub fn conforms(&self, graph: &Graph) -> Result<bool> {
        Validator::new(self).conforms(graph)
    }
}
