//! The job behind `validate`, `validate_each` and `shacl_rules`.

use crate::inference::Inference;
use crate::inputs::{Access, Graph, Shapes, output_syntax, texts};
use crate::outputs::{Report, write};
use crate::validator::Validator;
use crate::work::{work, work_on};
use pyo3::prelude::*;
use shapefrag_compat::{self as compat, Job, Settings};
use shapefrag_fragments::{Prefixes, Resolver};
use std::collections::HashSet;
use std::sync::Arc;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    inference: Inference,
    advanced: bool,
    iterate_rules: bool,
    meta_shacl: bool,
    js: bool,
    imports: bool,
    sparql_mode: bool,
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Compat(Arc<Job>);

#[pymethods]
impl Compat {
    #[new]
    fn new(options: Options, access: Access) -> Self {
        let Options { inference, advanced, iterate_rules, meta_shacl, js, imports, sparql_mode } =
            options;
        let settings = Settings {
            entailments: inference.entailments().collect(),
            advanced,
            // `validate` has promised this since its first release.
            keeps_sparql_targets: true,
            iterate_rules,
            meta_shacl,
            js,
            imports: imports || access.1,
            sparql_mode,
        };
        Self(Arc::new(Job { settings, resolver: Resolver::from(access).with_local_files(false) }))
    }

    /// `data_prefixes` is `None` if `graph` is the data.
    fn shapes(
        &self,
        py: Python<'_>,
        graph: &Graph,
        data_prefixes: Option<Vec<(String, String)>>,
    ) -> PyResult<Shapes> {
        let (job, graph) = (self.0.clone(), graph.0.clone());
        let size = Some(graph.len()).filter(|_| !job.settings.imports);
        let compile = move |monitor: &_| match data_prefixes {
            None => job.shapes_in_data(&graph, monitor),
            Some(pairs) => {
                let mut prefixes = Prefixes::new();
                pairs.iter().for_each(|(name, namespace)| prefixes.declare(name, namespace));
                job.shapes(&graph, prefixes, monitor)
            }
        };
        work_on(py, size, compile).map(Shapes)
    }

    fn adopt(&self, py: Python<'_>, shapes: &Shapes) -> PyResult<Shapes> {
        let (job, shapes) = (self.0.clone(), shapes.0.clone());
        work(py, move |monitor| job.adopt(&shapes, monitor)).map(Shapes)
    }

    fn ontology(&self, py: Python<'_>, graph: &Graph) -> PyResult<(Graph, Vec<String>)> {
        let (job, graph) = (self.0.clone(), graph.0.clone());
        let (graph, warnings) = work(py, move |monitor| job.ontology(&graph, monitor))?;
        Ok((Graph(graph), texts(&warnings)))
    }

    fn predicates(&self, shapes: &Shapes) -> Option<HashSet<String>> {
        self.0.predicates(&shapes.0).map(HashSet::from_iter)
    }

    fn expand(
        &self,
        py: Python<'_>,
        bound: &Validator,
        ontology: Option<&Graph>,
    ) -> PyResult<Graph> {
        let (job, ontology) = (self.0.clone(), ontology.map(|own| own.0.clone()));
        let expand = move |validator, data: &_| {
            job.expand(&validator, Clone::clone(data), ontology.as_ref())
        };
        bound.run(py, expand).map(Graph)
    }

    fn validate(
        &self,
        py: Python<'_>,
        bound: &Validator,
        ontology: Option<&Graph>,
        endpoint: Option<String>,
    ) -> PyResult<(Outcome, String)> {
        let (job, ontology) = (self.0.clone(), ontology.map(|own| own.0.clone()));
        let is_plain =
            endpoint.is_none() && ontology.is_none() && job.predicates(&bound.shapes).is_some();
        let (outcome, text) =
            bound.run_on(py, is_plain.then(|| bound.graph.len()), move |validator, data| {
                let outcome = match endpoint {
                    Some(url) => job.ask(&validator, &url, ontology.is_some()),
                    None => job.validate(&validator, data.clone(), ontology.as_ref()),
                }?;
                let text = outcome.text();
                Ok((outcome, text))
            })?;
        Ok((Outcome(Arc::new(outcome), bound.prefixes.clone()), text))
    }
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Outcome(Arc<compat::Outcome>, Prefixes);

#[pymethods]
impl Outcome {
    fn report(&self) -> Report {
        Report { report: self.0.report.clone(), prefixes: self.1.clone() }
    }

    fn blank_nodes(&self) -> Vec<String> {
        self.0.blank_nodes()
    }

    fn data(&self) -> Graph {
        Graph(self.0.data.clone())
    }

    fn write(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let (outcome, syntax) = (self.0.clone(), output_syntax(format)?);
        write(py, None, move |writer| outcome.write(writer, syntax))
    }
}
