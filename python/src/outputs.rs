//! Reports, fragments and explanations.

use crate::inputs::{output_syntax, texts};
use crate::numbered::Numbered;
use crate::terms::{Raw, to_python, triples_to_python};
use crate::work::interruptible;
use oxrdf::Term;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use shapefrag_fragments::Prefixes;
use shapefrag_fragments::write_compressed;
use shapefrag_fragments::{
    self as core, Derivation, Monitor, Part, PartOutcome, PropertyPath, ReportFormat, Step,
    TextStyle, ValidationResult,
};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Report {
    pub report: Arc<core::Report>,
    pub prefixes: Prefixes,
}

#[pymethods]
impl Report {
    fn conforms(&self) -> bool {
        self.report.conforms()
    }

    fn __len__(&self) -> usize {
        self.report.len()
    }

    /// The results that a limit leaves out, those that the baseline has, and those fixed since.
    fn counts(&self) -> (usize, Option<usize>, Option<usize>) {
        (self.report.omitted_count(), self.report.known_count(), self.report.fixed_count())
    }

    fn summary(&self) -> String {
        self.report.summary()
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.report.warnings())
    }

    fn result<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyTuple>> {
        result(
            py,
            self.report
                .get(index)
                .ok_or_else(|| PyIndexError::new_err("there is no such result"))?,
        )
    }

    /// The fields of `shapefrag.PartOutcome`, in order.
    fn parts(&self) -> Vec<((String, bool, usize), [usize; 3])> {
        let fields = |own: &PartOutcome| {
            (
                (own.part.name(), own.conforms, own.focus_nodes),
                [own.results.start, own.results.end, own.omitted],
            )
        };
        self.report.parts().iter().map(fields).collect()
    }

    /// The cells of the first results, for people.
    fn rows(&self, count: usize) -> Vec<[String; 5]> {
        self.report
            .results()
            .take(count)
            .map(|result| crate::text::row(result, &self.prefixes))
            .collect()
    }

    /// The blank nodes of its own have labels that start with `scope`.
    fn numbered(&self, py: Python<'_>, scope: &str) -> Numbered {
        let shared = shapefrag_compat::described_labels(&self.report);
        py.detach(|| Numbered::new(self.report.triples()).scoped(scope, &shared))
    }

    fn write(&self, py: Python<'_>, format: &str, path: Option<PathBuf>) -> PyResult<String> {
        let format = match format {
            "json" => ReportFormat::Json,
            "text" | "txt" => ReportFormat::Text(TextStyle::new()),
            "csv" => ReportFormat::Csv,
            "csv-bom" => ReportFormat::CsvWithBom,
            "sarif" => ReportFormat::Sarif,
            "junit" => ReportFormat::JUnit,
            name => output_syntax(name)?.into(),
        };
        let report = self.report.clone();
        write(py, path, move |writer| report.write(writer, format))
    }
}

/// The fields of `shapefrag.ValidationResult`, in order.
fn result<'py>(py: Python<'py>, result: ValidationResult<'_>) -> PyResult<Bound<'py, PyTuple>> {
    let optional = |term: Option<Term>| term.map(|term| to_python(py, term)).transpose();
    let path = result.path().map(|path| match path {
        PropertyPath::Predicate(iri) => (true, iri.into_string()),
        path => (false, path.to_string()),
    });
    let messages = result.messages().into_iter().map(|message| to_python(py, message.into()));
    let annotations = result.annotations().iter();
    let annotations =
        annotations.map(|(property, value)| Ok((property.as_str(), to_python(py, value.clone())?)));
    (
        to_python(py, result.focus_node())?,
        optional(result.value())?,
        path,
        result.severity().as_str(),
        result.component().as_str(),
        to_python(py, result.source_shape())?,
        optional(result.source_constraint())?,
        result.message(),
        messages.collect::<PyResult<Vec<_>>>()?,
        result.details().map(|detail| self::result(py, detail)).collect::<PyResult<Vec<_>>>()?,
        result.part().map(Part::name),
        annotations.collect::<PyResult<Vec<_>>>()?,
    )
        .into_pyobject(py)
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Fragment(Arc<core::Fragment>);

impl From<core::Fragment> for Fragment {
    fn from(fragment: core::Fragment) -> Self {
        Self(Arc::new(fragment))
    }
}

#[pymethods]
impl Fragment {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.0.warnings())
    }

    fn triples<'py>(&self, py: Python<'py>) -> PyResult<Vec<Raw<'py>>> {
        triples_to_python(py, self.0.triples())
    }

    fn numbered(&self, py: Python<'_>) -> Numbered {
        py.detach(|| Numbered::new(self.0.triples()))
    }

    fn write(&self, py: Python<'_>, format: &str, path: Option<PathBuf>) -> PyResult<String> {
        let (fragment, syntax) = (self.0.clone(), output_syntax(format)?);
        write(py, path, move |writer| fragment.write(writer, syntax))
    }
}

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Explanation(pub core::Explanation);

#[pymethods]
impl Explanation {
    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn to_text(&self, shows_all: bool) -> String {
        self.0.to_text(TextStyle::new().with_all_results(shows_all))
    }

    fn warnings(&self) -> Vec<String> {
        texts(self.0.warnings())
    }

    fn steps<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        steps(py, self.0.steps())
    }
}

/// For each, the fields of `shapefrag.Step`, in order.
fn steps<'py>(py: Python<'py>, list: &[Step]) -> PyResult<Vec<Bound<'py, PyTuple>>> {
    let fields = |step: &Step| {
        let shape = step.shape().map(|shape| to_python(py, shape.clone())).transpose()?;
        let triples = triples_to_python(py, step.triples().iter().cloned())?;
        let node = to_python(py, step.node().clone())?;
        (
            step.holds(),
            node,
            shape,
            step.description(),
            step.note(),
            triples,
            steps(py, step.children())?,
            step.derivations()
                .iter()
                .map(|own| derivation(py, own))
                .collect::<PyResult<Vec<_>>>()?,
        )
            .into_pyobject(py)
    };
    list.iter().map(fields).collect()
}

/// The fields of `shapefrag.Derivation`, in order.
fn derivation<'py>(py: Python<'py>, own: &Derivation) -> PyResult<Bound<'py, PyTuple>> {
    let terms = |triple: &[Term; 3]| -> PyResult<Vec<_>> {
        triple.iter().map(|term| to_python(py, term.clone())).collect()
    };
    let premises = own.premises.iter().map(terms).collect::<PyResult<Vec<_>>>()?;
    (terms(&own.triple)?, own.rule.as_deref(), premises, own.omitted).into_pyobject(py)
}

/// Writes to `path`, compressed as its name says, or else returns the text.
pub fn write(
    py: Python<'_>,
    path: Option<PathBuf>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> PyResult<String> {
    let job = move |monitor: &Monitor| {
        let write = |writer: &mut dyn Write| write(&mut Watched(writer, monitor));
        let mut text = Vec::new();
        match path {
            Some(path) => write_compressed(&path, std::fs::File::create(&path)?, write)?,
            None => write(&mut text)?,
        }
        String::from_utf8(text).map_err(io::Error::other)
    };
    Ok(interruptible(py, job)??)
}

struct Watched<'a>(&'a mut dyn Write, &'a Monitor);

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
