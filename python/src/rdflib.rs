//! Reading the statements of an rdflib graph, mostly without a call to Python.

use foldhash::HashMap;
use oxrdf::vocab::xsd;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use shapefrag_compat::{Gathered, Kind, TermId};

/// What `shapefrag._naming` knows of rdflib's terms.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Terms<'py> {
    iri_class: Bound<'py, PyAny>,
    blank_class: Bound<'py, PyAny>,
    literal_class: Bound<'py, PyAny>,
    /// The attributes of a literal for its datatype, its language, and whether it is ill typed.
    attributes: [Bound<'py, PyString>; 3],
    /// The texts of the typed literals that are left to `to_raw`, as are all terms of other classes.
    respelt: Vec<String>,
    to_raw: Bound<'py, PyAny>,
    /// It gains the terms that their raw form would not bring back.
    originals: Bound<'py, PyDict>,
}

pub struct Reader<'py> {
    terms: Terms<'py>,
    pub gathered: Gathered,
    /// The statements that RDF does not allow, such as the triples about literals that `owlrl` adds.
    pub skipped: usize,
    /// What `to_raw` gave, by address. The object is kept so that no other takes its place.
    known: HashMap<usize, (Bound<'py, PyAny>, TermId)>,
    string_type: Bound<'py, PyString>,
}

impl<'py> Reader<'py> {
    pub fn new(terms: Terms<'py>, gathered: Gathered) -> Self {
        let string_type = PyString::new(terms.to_raw.py(), xsd::STRING.as_str());
        Self { terms, gathered, skipped: 0, known: HashMap::default(), string_type }
    }

    /// Each is a triple, perhaps followed by the name of its graph.
    pub fn statements(&mut self, statements: &Bound<'py, PyAny>) -> PyResult<()> {
        for statement in statements.try_iter()? {
            statements.py().check_signals()?;
            let statement = statement?.cast_into::<PyTuple>()?;
            let mut part = |index| self.term(&statement.get_item(index)?);
            let triple = [part(0)?, part(1)?, part(2)?];
            let graph = (statement.len() > 3).then(|| part(3)).transpose()?;
            self.skipped += usize::from(!self.gathered.push(triple, graph));
        }
        Ok(())
    }

    /// Dicts in dicts in a dict, whose keys are the parts of triples at these `places`.
    pub fn index(&mut self, index: &Bound<'py, PyDict>, places: [usize; 3]) -> PyResult<()> {
        let mut triple = [TermId::ABSENT; 3];
        // Python's own iterators fail cleanly if another thread changes a dict.
        for entry in index.call_method0("items")?.try_iter()? {
            let (first, middle): (Bound<'py, PyAny>, Bound<'py, PyDict>) = entry?.extract()?;
            // A dict stays when its last triple is removed, and its key may then be no term of the graph.
            let mut first = Some(first);
            for (second, inner) in middle.keys().iter().zip(middle.values()) {
                let mut second = Some(second);
                for third in inner.try_iter()? {
                    for (place, term) in
                        places.into_iter().zip([first.take(), second.take(), Some(third?)])
                    {
                        if let Some(term) = term {
                            triple[place] = self.term(&term)?;
                        }
                    }
                    self.skipped += usize::from(!self.gathered.push(triple, None));
                }
            }
            index.py().check_signals()?;
        }
        Ok(())
    }

    fn term(&mut self, term: &Bound<'py, PyAny>) -> PyResult<TermId> {
        if let Some(id) = self.common_term(term)? {
            return Ok(id);
        }
        if let Some(&(_, id)) = self.known.get(&term.as_ptr().addr()) {
            return Ok(id);
        }
        let raw = self.terms.to_raw.call1((term,))?;
        let (id, _) = if raw.is_instance_of::<PyString>() {
            self.gathered.term(Kind::Iri, text(&raw)?)
        } else if raw.len()? == 1 {
            self.gathered.term(Kind::Blank, text(&raw.get_item(0)?)?)
        } else {
            let (value, datatype, tag, _): (String, String, Option<String>, Option<String>) =
                raw.extract()?;
            self.gathered.term(
                tag.as_ref().map_or(Kind::Typed(&datatype), |own| Kind::Tagged(own, None)),
                &value,
            )
        };
        self.known.insert(term.as_ptr().addr(), (term.clone(), id));
        Ok(id)
    }

    fn common_term(&mut self, term: &Bound<'py, PyAny>) -> PyResult<Option<TermId>> {
        let Terms { iri_class, blank_class, literal_class, originals, .. } = &self.terms;
        if term.is_exact_instance(iri_class) {
            return Ok(Some(self.gathered.term(Kind::Iri, text(term)?).0));
        }
        if term.is_exact_instance(blank_class) {
            let label = text(term)?;
            if label.is_empty()
                || !label.bytes().all(|own| own.is_ascii_alphanumeric() || own == b'_')
            {
                return Ok(None);
            }
            let (id, is_new) = self.gathered.term(Kind::Blank, label);
            if is_new {
                originals.set_item((label,), term)?;
            }
            return Ok(Some(id));
        }
        if term.is_exact_instance(literal_class) { self.literal(term) } else { Ok(None) }
    }

    fn literal(&mut self, term: &Bound<'py, PyAny>) -> PyResult<Option<TermId>> {
        let ([datatype, language, is_ill_typed], value) = (&self.terms.attributes, text(term)?);
        let datatype = term.getattr(datatype)?;
        if datatype.is_none() {
            let tag = term.getattr(language)?;
            let kind = if tag.is_none() {
                Kind::Typed(xsd::STRING.as_str())
            } else {
                Kind::Tagged(text(&tag)?, None)
            };
            return Ok(Some(self.gathered.term(kind, value).0));
        }
        let datatype = text(&datatype)?;
        if self.terms.respelt.iter().any(|own| own == value)
            || datatype == xsd::BOOLEAN.as_str() && term.getattr(is_ill_typed)?.is_truthy()?
        {
            return Ok(None);
        }
        let (id, is_new) = self.gathered.term(Kind::Typed(datatype), value);
        if is_new && datatype == xsd::STRING.as_str() {
            self.terms
                .originals
                .set_item((value, &self.string_type, None::<u8>, None::<u8>), term)?;
        }
        Ok(Some(id))
    }
}

fn text<'a>(term: &'a Bound<'_, PyAny>) -> PyResult<&'a str> {
    term.cast::<PyString>()?.to_str()
}
