//! Terms as they cross the boundary. `shapefrag._terms.Raw` is the other side.

use oxrdf::{BaseDirection, BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// As for a document. Deeper nesting would overflow the stack here, before any loader saw it.
const TRIPLE_TERM_DEPTH: usize = 64;

/// An IRI is a string. The rest are tuples, told apart by their length.
#[derive(IntoPyObject)]
pub enum Raw<'py> {
    Iri(String),
    Blank((String,)),
    /// The text, the datatype, the language and the direction.
    Literal((String, String, Option<String>, Option<String>)),
    Triple(Bound<'py, pyo3::types::PyTuple>),
}

pub fn to_python(py: Python<'_>, term: Term) -> PyResult<Raw<'_>> {
    Ok(match term {
        Term::NamedNode(iri) => Raw::Iri(iri.into_string()),
        Term::BlankNode(node) => Raw::Blank((node.into_string(),)),
        Term::Literal(literal) => Raw::Literal((
            literal.value().to_owned(),
            literal.datatype().as_str().to_owned(),
            literal.language().map(str::to_owned),
            literal.direction().map(|direction| direction.to_string()),
        )),
        Term::Triple(triple) => {
            let Triple { subject, predicate, object } = *triple;
            let parts =
                (to_python(py, subject.into())?, predicate.into_string(), to_python(py, object)?);
            Raw::Triple(parts.into_pyobject(py)?)
        }
    })
}

pub fn triples_to_python(
    py: Python<'_>,
    triples: impl Iterator<Item = Triple>,
) -> PyResult<Vec<Raw<'_>>> {
    triples.map(|triple| py.check_signals().and_then(|()| to_python(py, triple.into()))).collect()
}

pub fn term_from_python(raw: &Bound<'_, PyAny>, depth: usize) -> PyResult<Term> {
    if raw.is_instance_of::<pyo3::types::PyString>() {
        return Ok(NamedNode::new_unchecked(raw.extract::<String>()?).into());
    }
    Ok(match raw.len()? {
        1 => BlankNode::new_unchecked(raw.extract::<(String,)>()?.0).into(),
        3 => triple_from_python(raw, depth + 1)?.into(),
        _ => match raw.extract::<(String, String, Option<String>, Option<String>)>()? {
            (text, datatype, None, _) => {
                Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype))
            }
            (text, _, Some(tag), None) => {
                Literal::new_language_tagged_literal_unchecked(text, tag.to_ascii_lowercase())
            }
            (text, _, Some(tag), Some(direction)) => {
                let direction =
                    if direction == "rtl" { BaseDirection::Rtl } else { BaseDirection::Ltr };
                Literal::new_directional_language_tagged_literal_unchecked(
                    text,
                    tag.to_ascii_lowercase(),
                    direction,
                )
            }
        }
        .into(),
    })
}

pub fn triple_from_python(raw: &Bound<'_, PyAny>, depth: usize) -> PyResult<Triple> {
    if depth > TRIPLE_TERM_DEPTH {
        return Err(PyValueError::new_err(format!(
            "triple terms nest deeper than {TRIPLE_TERM_DEPTH}"
        )));
    }
    let part = |index: usize| term_from_python(&raw.get_item(index)?, depth);
    let misplaced = |term: Term, place: &str| {
        PyValueError::new_err(format!("{term} cannot be the {place} of a triple"))
    };
    let subject: NamedOrBlankNode = match part(0)? {
        Term::NamedNode(iri) => iri.into(),
        Term::BlankNode(node) => node.into(),
        other => return Err(misplaced(other, "subject")),
    };
    match part(1)? {
        Term::NamedNode(predicate) => Ok(Triple::new(subject, predicate, part(2)?)),
        other => Err(misplaced(other, "predicate")),
    }
}
