//! The steps of `shapefrag-cluster`, for `shapefrag.spark`.

use crate::inputs::{Shapes, Source, texts};
use crate::work::{STACK_BYTES, exception};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use rayon::ThreadPoolBuilder;
use shapefrag_cluster::{self as cluster, Block, Flood, Mail, Round, Search, Tally};
use shapefrag_fragments::{Error, Syntax};
use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

type Blocks = Vec<PyBackedBytes>;
/// The blocks, the hierarchy, the weights and the warnings.
type Scattered = (Vec<Block>, Vec<u8>, Vec<usize>, Vec<String>);
/// The least and the greatest hash, a node, and its shapes.
type Targets = (u64, u64, String, Vec<u32>);
type FlatTally = (HashMap<usize, usize>, Vec<usize>, Vec<u32>, HashMap<usize, Targets>);

/// Spark runs a task for each core, so a task takes one thread.
fn on_one_core<T: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    let pool = ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
    py.detach(|| pool.install(job)).map_err(|error| exception(py, &error))
}

fn slices(blocks: &Blocks) -> Vec<&[u8]> {
    blocks.iter().map(|block| &**block).collect()
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Job(Arc<cluster::Job>);

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        on_one_core(py, || cluster::Job::from_bytes(bytes)).map(|job| Self(job.into()))
    }

    /// The bytes of a job. The settings come as JSON.
    #[staticmethod]
    fn prepare(
        py: Python<'_>,
        shapes: &Shapes,
        settings: &str,
        data_files: Vec<Option<PathBuf>>,
    ) -> PyResult<Vec<u8>> {
        let settings = serde_json::from_str(settings);
        let settings = settings.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
        on_one_core(py, || cluster::Job::new(&shapes.0, settings, &data_files)?.to_bytes())
    }

    /// The name of the syntax that a file has, if that has a statement on each line.
    #[staticmethod]
    fn line_syntax(path: &str, format: Option<&str>) -> PyResult<Option<&'static str>> {
        let given = format.map(crate::inputs::syntax).transpose()?;
        Ok(match given.or_else(|| Syntax::from_path(path)) {
            Some(Syntax::NTriples) => Some("nt"),
            Some(Syntax::NQuads) => Some("nq"),
            _ => None,
        })
    }

    /// Whether a file that was found in a folder is meant as RDF.
    #[staticmethod]
    fn holds_rdf(name: &str, content: &[u8]) -> bool {
        cluster::holds_rdf(Path::new(name), || Ok(Box::new(Cursor::new(content))))
    }

    #[staticmethod]
    fn summary(conforms: bool, levels: [usize; 3], focus_nodes: usize) -> String {
        cluster::headline(conforms, levels, focus_nodes)
    }

    fn report_head(&self, py: Python<'_>, conforms: bool) -> PyResult<String> {
        on_one_core(py, || cluster::report_head(&self.0, conforms))
    }

    fn shape_names(&self) -> Vec<&str> {
        self.0.shape_names().collect()
    }

    fn ahead(&self, states: Vec<u32>, weights: Vec<usize>) -> Vec<(&str, usize)> {
        self.0.ahead(states, &weights)
    }

    fn scatter(
        &self,
        py: Python<'_>,
        source: Source,
        file: usize,
        shards: usize,
    ) -> PyResult<Scattered> {
        let own = on_one_core(py, || cluster::scatter(&self.0, source.0, file, shards))?;
        Ok((own.blocks, own.hierarchy, own.weights, texts(&own.warnings)))
    }

    fn search(
        &self,
        py: Python<'_>,
        hierarchy: &[u8],
        parts: Vec<(u64, u64)>,
        place: (usize, usize),
        only: Option<u32>,
    ) -> PyResult<Gathering> {
        let search = on_one_core(py, || Search::new(&self.0, hierarchy, parts, place, only))?;
        Ok(Gathering(Box::new(search)))
    }

    fn round(
        &self,
        fresh: Blocks,
        answered: Blocks,
        parts: Vec<u32>,
        place: (usize, usize),
        limit: usize,
    ) -> (Gathering, Vec<Block>) {
        let (requests, parts) = ([&slices(&fresh)[..], &slices(&answered)], parts.into_iter());
        let (round, known) = Round::new(self.0.clone(), requests, &parts.collect(), place, limit);
        (Gathering(Box::new(round)), known)
    }

    fn flood(&self, states: Vec<u32>, parts: Vec<u32>) -> Gathering {
        Gathering(Box::new(Flood::new(&self.0, states, parts)))
    }

    fn judge(&self, py: Python<'_>, blocks: Blocks) -> PyResult<Judgement> {
        let judgement = on_one_core(py, move || cluster::judge(&self.0, &slices(&blocks)))?;
        Ok(Judgement(self.0.clone(), judgement))
    }

    fn distinct<'py>(&self, py: Python<'py>, blocks: Blocks) -> Vec<Bound<'py, PyBytes>> {
        let mut pieces = Vec::new();
        let mut take = |text: &str| pieces.push(PyBytes::new(py, text.as_bytes()));
        cluster::distinct(&self.0, &slices(&blocks), &mut take);
        pieces
    }
}

#[pyclass(module = "shapefrag._native")]
pub struct Gathering(Box<dyn cluster::Gathering>);

#[pymethods]
impl Gathering {
    fn read(&mut self, block: &[u8]) {
        self.0.read(block);
    }

    fn mail(&mut self, at_end: bool) -> (Vec<Block>, Vec<Block>) {
        let Mail { requests, replies } = self.0.mail(at_end);
        (requests, replies)
    }

    fn tally(&mut self) -> FlatTally {
        let Tally { weights, asking, states, targets } = self.0.tally();
        let flat = |own: cluster::Targets| (own.hashes[0], own.hashes[1], own.node, own.shapes);
        let targets = targets.into_iter().map(|(part, own)| (part, flat(own))).collect();
        (weights.into_iter().collect(), Vec::from_iter(asking), Vec::from_iter(states), targets)
    }
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Judgement(Arc<cluster::Job>, cluster::Judgement);

#[pymethods]
impl Judgement {
    /// The verdict, the results of each level, the focus nodes and the warnings.
    fn outcome(&self) -> (bool, [usize; 3], usize, Vec<String>) {
        let report = self.1.report();
        let (levels, warnings) = (cluster::levels(report), texts(report.warnings()));
        (report.conforms(), levels, report.focus_node_count(), warnings)
    }

    /// The results in `start..end`, as N-Triples or as lines of JSON.
    fn results<'py>(
        &self,
        py: Python<'py>,
        as_table: bool,
        part: usize,
        start: usize,
        end: usize,
    ) -> Bound<'py, PyBytes> {
        let text = match as_table {
            true => self.1.rows(part, start..end),
            false => self.1.triples(part, start..end),
        };
        PyBytes::new(py, text.as_bytes())
    }

    fn evidence(&self, is_why: bool, shares: usize) -> Vec<Block> {
        self.1.evidence(&self.0, is_why, shares)
    }
}
