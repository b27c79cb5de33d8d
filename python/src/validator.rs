//! Shapes with their options, applied to one graph.

use crate::inputs::{Graph, Shapes, Source};
use crate::outputs::{Explanation, Fragment, Report};
use crate::terms::term_from_python;
use crate::work::{exception, work, work_on};
use oxrdf::Term;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::vocab::sh;
use shapefrag_fragments::{self as core, Baseline, Extractor, QueryKind};
use std::sync::Arc;

/// A term as Turtle writes it, or a raw one in a list of its own.
#[derive(FromPyObject)]
enum Node<'py> {
    Text(String),
    Raw([Bound<'py, PyAny>; 1]),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    allow_infos: bool,
    allow_warnings: bool,
    abort_on_first: bool,
    details: bool,
    baseline: Option<Source>,
    max_results: Option<usize>,
    max_per_constraint: Option<usize>,
    lang: Vec<String>,
    describe: bool,
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Validator {
    validator: core::Validator,
    pub graph: core::Graph,
    pub shapes: core::Shapes,
    pub prefixes: Prefixes,
}

#[pymethods]
impl Validator {
    #[new]
    fn new(
        py: Python<'_>,
        shapes: &Shapes,
        graph: &Graph,
        focus_nodes: Option<Vec<Node<'_>>>,
        use_shapes: Option<Vec<Node<'_>>>,
        options: Options,
    ) -> PyResult<Self> {
        let graph = graph.0.clone();
        let (of_data, of_shapes) = (graph.prefixes(), shapes.0.prefixes());
        let prefixes = of_data.clone().and(of_shapes);
        let terms = |nodes: Vec<Node<'_>>, prefixes: &Prefixes| -> PyResult<Vec<Term>> {
            let term = |node| match node {
                Node::Text(text) => {
                    prefixes.parse_term(&text).map_err(|error| exception(py, &error))
                }
                Node::Raw([raw]) => term_from_python(&raw, 0),
            };
            nodes.into_iter().map(term).collect()
        };
        let mut validator = core::Validator::new(&shapes.0)
            .with_abort_on_first(options.abort_on_first)
            .with_details(options.details)
            .with_shape_descriptions(options.describe)
            .with_max_results(options.max_results.unwrap_or(usize::MAX))
            .with_max_per_constraint(options.max_per_constraint.unwrap_or(usize::MAX));
        validator = options.lang.iter().fold(validator, core::Validator::with_language);
        if let Some(source) = options.baseline.map(|own| own.0) {
            validator = validator.with_baseline(&work(py, |_| Baseline::from_source(source))?);
        }
        if let Some(nodes) = focus_nodes {
            validator = validator.with_focus_nodes(terms(nodes, &prefixes)?);
        }
        if let Some(names) = use_shapes {
            validator = validator.with_shapes(terms(names, &of_shapes.clone().and(of_data))?);
        }
        if options.allow_warnings {
            validator = validator.with_allowed_severity(sh::WARNING);
        }
        if options.allow_warnings || options.allow_infos {
            validator = validator.with_allowed_severity(sh::INFO);
        }
        Ok(Self { validator, graph, shapes: shapes.0.clone(), prefixes })
    }

    fn validate(&self, py: Python<'_>) -> PyResult<Report> {
        self.run(py, |validator, graph| validator.validate(graph)).map(|report| self.report(report))
    }

    fn fragment(&self, py: Python<'_>, asserted: bool) -> PyResult<Fragment> {
        self.run(py, move |validator, graph| {
            Extractor::from(validator).with_asserted(asserted).fragment(graph)
        })
        .map(Fragment::from)
    }

    fn extract(
        &self,
        py: Python<'_>,
        has_why: bool,
        asserted: bool,
        has_html: bool,
    ) -> PyResult<(Report, Fragment, Option<Fragment>, Option<String>)> {
        let all = self.run(py, move |validator, graph| {
            Extractor::from(validator)
                .with_why(has_why)
                .with_asserted(asserted)
                .with_html(has_html)
                .extract(graph)
        })?;
        Ok((self.report(all.report), all.fragment.into(), all.why.map(Fragment::from), all.html))
    }

    fn explain(&self, py: Python<'_>) -> PyResult<Explanation> {
        self.run(py, |validator, graph| Extractor::from(validator).explain(graph)).map(Explanation)
    }

    fn to_sparql(&self, py: Python<'_>, query: &str) -> PyResult<String> {
        let kind = match query {
            "fragment" => QueryKind::Fragment,
            "construct" => QueryKind::Construct,
            "neighborhoods" => QueryKind::Neighborhoods,
            "conforming" => QueryKind::Conforming,
            "violating" => QueryKind::Violating,
            _ => {
                return Err(PyValueError::new_err(
                    "query is fragment, construct, neighborhoods, conforming or violating",
                ));
            }
        };
        self.run(py, move |validator, _| Extractor::from(validator).to_sparql(kind))
    }
}

impl Validator {
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(core::Validator, &core::Graph) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.run_on(py, None, job)
    }

    pub fn run_on<T: Send + 'static>(
        &self,
        py: Python<'_>,
        size: Option<usize>,
        job: impl FnOnce(core::Validator, &core::Graph) -> core::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (validator, graph) = (self.validator.clone(), self.graph.clone());
        work_on(py, size, move |monitor| job(validator.with_monitor(monitor), &graph))
    }

    fn report(&self, report: core::Report) -> Report {
        Report { report: Arc::new(report), prefixes: self.prefixes.clone() }
    }
}
