//! Triples on their way to rdflib, with each distinct term made once.

use crate::terms::{Raw, to_python, triple_from_python};
use foldhash::{HashMap, HashSet};
use oxrdf::{Term, Triple};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

#[pyclass(frozen, module = "shapefrag._native")]
pub struct Numbered {
    terms: Vec<Term>,
    triples: Vec<[u32; 3]>,
}

impl Numbered {
    pub fn new(triples: impl Iterator<Item = Triple>) -> Self {
        let mut numbers = HashMap::default();
        let mut number = |term: Term| {
            let next = numbers.len() as u32;
            *numbers.entry(term).or_insert(next)
        };
        let triples = triples
            .map(|own| [own.subject.into(), own.predicate.into(), own.object].map(&mut number));
        let triples = triples.collect();
        let mut terms = Vec::from_iter(numbers);
        terms.sort_unstable_by_key(|own| own.1);
        Self { terms: terms.into_iter().map(|own| own.0).collect(), triples }
    }

    /// Puts `scope` before the labels of the blank subjects that are not `shared`.
    pub fn scoped(mut self, scope: &str, shared: &HashSet<String>) -> Self {
        for subject in self.triples.iter().map(|own| own[0]).collect::<HashSet<_>>() {
            if let Term::BlankNode(node) = &mut self.terms[subject as usize]
                && !shared.contains(node.as_str())
            {
                *node = oxrdf::BlankNode::new_unchecked([scope, node.as_str()].concat());
            }
        }
        self
    }
}

#[pymethods]
impl Numbered {
    #[new]
    fn of_raw(triples: Vec<Bound<'_, PyAny>>) -> PyResult<Self> {
        let triples: PyResult<Vec<_>> =
            triples.iter().map(|own| triple_from_python(own, 0)).collect();
        Ok(Self::new(triples?.into_iter()))
    }

    fn __len__(&self) -> usize {
        self.triples.len()
    }

    /// Whether there are triple terms or text directions.
    fn needs_rdf_12(&self) -> bool {
        self.terms.iter().any(|term| match term {
            Term::Literal(literal) => literal.direction().is_some(),
            _ => term.is_triple(),
        })
    }

    fn terms<'py>(&self, py: Python<'py>) -> PyResult<Vec<Raw<'py>>> {
        self.terms.iter().map(|term| to_python(py, term.clone())).collect()
    }

    /// `terms` stand for those of [`Self::terms`].
    fn triples<'py>(&self, terms: &Bound<'py, PyList>) -> PyResult<Vec<Bound<'py, PyTuple>>> {
        let term = |number: u32| terms.get_item(number as usize);
        self.triples
            .iter()
            .map(|&[a, b, c]| PyTuple::new(terms.py(), [term(a)?, term(b)?, term(c)?]))
            .collect()
    }

    /// Dicts in dicts in a dict, whose keys are the parts of the triples at these `places`.
    fn index<'py>(
        &self,
        terms: &Bound<'py, PyList>,
        places: [usize; 3],
    ) -> PyResult<Bound<'py, PyDict>> {
        let (py, term) = (terms.py(), |number: u32| terms.get_item(number as usize));
        let mut rows: Vec<_> =
            self.triples.iter().map(|own| places.map(|place| own[place])).collect();
        rows.sort_unstable();
        let outer = PyDict::new(py);
        for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
            let middle = PyDict::new(py);
            for rows in rows.chunk_by(|a, b| a[1] == b[1]) {
                let inner = PyDict::new(py);
                rows.iter().try_for_each(|row| inner.set_item(term(row[2])?, 1))?;
                middle.set_item(term(rows[0][1])?, inner)?;
            }
            outer.set_item(term(rows[0][0])?, middle)?;
        }
        Ok(outer)
    }
}
