//! The values that parameters take.

use super::Reader;
use super::dash;
use super::faults::Gravity;
use crate::shapes::algebra::*;
use crate::vocab::sh;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use shapefrag_graph::xsd::{Datatype, Value};

/// The error is the end of a sentence that starts with the parameter and its value.
pub type Reading<T> = Result<T, Complaint>;
pub type Complaint = std::borrow::Cow<'static, str>;

/// One value of one predicate of the shape being read.
#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub predicate: NamedNodeRef<'a>,
    pub value: &'a Term,
}

impl<'a> Parameter<'a> {
    pub fn iri(self) -> Reading<NamedNode> {
        match self.value {
            Term::NamedNode(iri) => Ok(iri.clone()),
            _ => Err("must be an IRI".into()),
        }
    }

    pub fn resource(self) -> Reading<Term> {
        match self.value {
            Term::BlankNode(_) => Ok(self.value.clone()),
            _ => self.iri().map(Term::from),
        }
    }

    pub fn literal(self) -> Reading<&'a Literal> {
        match self.value {
            Term::Literal(literal) => Ok(literal),
            _ => Err("must be a literal".into()),
        }
    }

    pub fn text(self) -> Reading<&'a str> {
        self.literal().map(Literal::value).map_err(|_| "must be a string".into())
    }

    pub fn count(self) -> Reading<usize> {
        let literal = self.literal().map_err(|_| "must be an integer")?;
        let datatype = Datatype::of(literal.datatype().as_str());
        match (datatype, Value::parse(datatype, literal.value())) {
            (Datatype::Integer(_), Some(Value::Decimal(number))) => match number.saturated() {
                ..0 => Err("must not be negative".into()),
                count => Ok(count.try_into().unwrap_or(usize::MAX)),
            },
            (Datatype::String, _) => Err("must be an integer, written without quotes".into()),
            _ => Err("must be an integer".into()),
        }
    }
}

impl Reader<'_> {
    /// The Recommendation lets only the term `true` switch something on.
    pub(super) fn is_true(&mut self, flag: Parameter<'_>) -> Reading<bool> {
        self.require_constant(flag)?;
        let literal = flag.literal().ok().filter(|literal| literal.datatype() == xsd::BOOLEAN);
        match literal.map(Literal::value) {
            Some("true") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some("1") => {
                self.note(Gravity::Harmless, flag, "has no effect; SHACL asks for `true`");
                Ok(false)
            }
            _ => Err("must be true or false, written without quotes".into()),
        }
    }

    /// Reads each member of a list.
    pub(super) fn members<T>(
        &mut self,
        list: Parameter<'_>,
        mut read: impl FnMut(&mut Self, Parameter<'_>) -> Reading<T>,
    ) -> Reading<Vec<T>> {
        let is_of_dash =
            matches!(list.value, Term::NamedNode(iri) if iri.as_str().starts_with(dash::NAMESPACE));
        let members = self.cursor.list(list.value);
        let members = members
            .map_err(|own| if is_of_dash { "is not defined; import DASH".into() } else { own })?;
        let read_member = |value| {
            read(self, Parameter { value, ..list }).map_err(|complaint| {
                format!("has the member {}, which {complaint}", self.schema.show(value)).into()
            })
        };
        members.iter().map(read_member).collect()
    }

    /// Reads a value, or each member if it is a list.
    pub(super) fn one_or_more<T>(
        &mut self,
        parameter: Parameter<'_>,
        read: impl Fn(Parameter<'_>) -> Reading<T>,
    ) -> Reading<Vec<T>> {
        match self.is_list(parameter.value) {
            true => self.members(parameter, |_, member| read(member)),
            false => read(parameter).map(|only| vec![only]),
        }
    }

    pub(super) fn shape_id(&mut self, reference: Parameter<'_>) -> Reading<ShapeId> {
        let node = reference.resource().map_err(|_| "must be a shape")?;
        self.require_constant(reference)?;
        let shape = match reference.predicate == sh::PROPERTY && !self.is_strict_copy() {
            true => self.shape_for(&node),
            false => self.checked_shape(&node),
        };
        self.schema.shapes[shape.index()].parent.get_or_insert(self.shape);
        Ok(shape)
    }

    pub(super) fn shape_reference(&mut self, reference: Parameter<'_>) -> Reading<FormulaId> {
        let shape = self.shape_id(reference)?;
        Ok(self.schema.add(Formula::Shape(shape)))
    }
}
