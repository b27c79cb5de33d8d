//! The statements of an rdflib graph. Most of their terms are read here, without a call to Python.

use crate::terms::term_from_python;
use foldhash::HashMap;
use oxrdf::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use shapefrag_fragments::Source;

/// What `shapefrag._naming` knows of rdflib's terms.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Terms<'py> {
    iri_class: Bound<'py, PyAny>,
    literal_class: Bound<'py, PyAny>,
    /// The datatypes whose literals are left to `to_raw`, as are all terms of other classes.
    special_datatypes: Vec<String>,
    to_raw: Bound<'py, PyAny>,
}

struct Reader<'py> {
    terms: Terms<'py>,
    /// What `to_raw` gave, by address. The object is kept so that no other takes its place.
    known: HashMap<usize, (Bound<'py, PyAny>, Term)>,
}

/// A statement is a triple, perhaps followed by the name of its graph. Also returns the number of
/// those that RDF does not allow, such as the triples about literals that `owlrl` adds.
pub fn source(statements: &Bound<'_, PyAny>, terms: Terms<'_>) -> PyResult<(Source, usize)> {
    let mut reader = Reader { terms, known: HashMap::default() };
    let (mut quads, mut skipped) = (Vec::with_capacity(statements.len().unwrap_or(0)), 0);
    for statement in statements.try_iter()? {
        statements.py().check_signals()?;
        match reader.quad(statement?.cast()?)? {
            Some(quad) => quads.push(quad),
            None => skipped += 1,
        }
    }
    let has_names = quads.iter().any(|quad| !quad.graph_name.is_default_graph());
    let source = if has_names {
        Source::quads(quads)
    } else {
        Source::triples(quads.into_iter().map(Into::into))
    };
    Ok((source, skipped))
}

impl<'py> Reader<'py> {
    fn quad(&mut self, statement: &Bound<'py, PyTuple>) -> PyResult<Option<Quad>> {
        let mut part = |index| self.term(statement.get_item(index)?);
        let (subject, predicate, object) = (part(0)?, part(1)?, part(2)?);
        let graph = match statement.len() {
            3 => Some(GraphName::DefaultGraph),
            _ => NamedOrBlankNode::try_from(part(3)?).ok().map(GraphName::from),
        };
        Ok(match (NamedOrBlankNode::try_from(subject), predicate, graph) {
            (Ok(subject), Term::NamedNode(predicate), Some(graph)) => {
                Some(Quad::new(subject, predicate, object, graph))
            }
            _ => None,
        })
    }

    fn term(&mut self, term: Bound<'py, PyAny>) -> PyResult<Term> {
        if term.is_exact_instance(&self.terms.iri_class) {
            return Ok(NamedNode::new_unchecked(text(&term)?).into());
        }
        if term.is_exact_instance(&self.terms.literal_class)
            && let Some(literal) = self.plain_literal(&term)?
        {
            return Ok(literal.into());
        }
        if let Some((_, known)) = self.known.get(&term.as_ptr().addr()) {
            return Ok(known.clone());
        }
        let converted = term_from_python(&self.terms.to_raw.call1((&term,))?, 0)?;
        self.known.insert(term.as_ptr().addr(), (term, converted.clone()));
        Ok(converted)
    }

    fn plain_literal(&self, term: &Bound<'py, PyAny>) -> PyResult<Option<Literal>> {
        let datatype = term.getattr(intern!(term.py(), "datatype"))?;
        if !datatype.is_none() {
            let (value, datatype) = (text(term)?, text(&datatype)?);
            let is_plain = !self.terms.special_datatypes.iter().any(|own| own == datatype);
            return Ok(is_plain
                .then(|| Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype))));
        }
        let tag = term.getattr(intern!(term.py(), "language"))?;
        Ok(Some(match tag.is_none() {
            true => text(term)?.into(),
            false => Literal::new_language_tagged_literal_unchecked(
                text(term)?,
                text(&tag)?.to_ascii_lowercase(),
            ),
        }))
    }
}

fn text<'a>(term: &'a Bound<'_, PyAny>) -> PyResult<&'a str> {
    term.cast::<PyString>()?.to_str()
}
