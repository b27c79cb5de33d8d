//! Severities, messages and deactivation: of a shape, and on the reifiers of one constraint.

use super::Reader;
use super::cursor::Properties;
use super::faults::Gravity;
use super::parameters::Parameter;
use crate::Result;
use crate::shapes::ShaclVersion;
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Term, Triple};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;

/// What the results of one constraint have in place of what its shape says.
#[derive(Clone, Default)]
pub struct Marks {
    pub severity: Option<NamedNode>,
    pub messages: Vec<Literal>,
    pub source: Option<Term>,
}

impl Reader<'_> {
    /// Finds the severities whose results let a node conform.
    pub(super) fn read_conformance(&mut self) -> Result<()> {
        let store = self.schema.graph.store();
        let objects = |predicate: NamedNodeRef<'_>| -> Result<Vec<NamedNode>> {
            let Some(predicate) = store.terms.find(predicate) else { return Ok(Vec::new()) };
            let triples = store.matching([None, Some(predicate), None], &self.options.monitor)?;
            let mut ids: Vec<_> = store.triples(triples).map(|triple| triple[2]).collect();
            ids.sort_unstable();
            ids.dedup();
            Ok(ids.into_iter().flat_map(|id| store.terms.term(id).try_into()).collect())
        };
        let mut disallowed = objects(sh::CONFORMANCE_DISALLOWS)?;
        if disallowed.is_empty() && self.options.version == ShaclVersion::V1_2 {
            disallowed = sh::DISALLOWED.map(NamedNode::from).into();
        }
        let mut allowed = match disallowed.is_empty() {
            true => [sh::DEBUG, sh::TRACE].map(NamedNode::from).into(),
            false => [objects(sh::SEVERITY)?, vec![sh::VIOLATION.into()]].concat(),
        };
        allowed.retain(|own| {
            !disallowed.contains(own) && (*own == sh::VIOLATION || store.terms.find(own).is_some())
        });
        (self.schema.disallowed, self.schema.allowed) = (disallowed, allowed);
        Ok(())
    }

    /// Whether `properties` say `sh:deactivated true`.
    pub(super) fn is_deactivated(&mut self, properties: &Properties) -> bool {
        let mut is_deactivated = false;
        self.each(properties, sh::DEACTIVATED, |reader, flag| {
            is_deactivated |= reader.is_true(flag)?;
            Ok(())
        });
        is_deactivated
    }

    /// The severity and the messages among `properties`.
    pub(super) fn marks_in(&mut self, properties: &Properties) -> Marks {
        let rank = |severity: &&Term| {
            let mildest_first = [sh::TRACE, sh::DEBUG, sh::INFO, sh::WARNING];
            (mildest_first.map(|own| severity.as_ref() == own.into()), severity.to_string())
        };
        let (gravest, mut marks) =
            (properties.get(sh::SEVERITY).iter().min_by_key(rank), Marks::default());
        self.each(properties, sh::SEVERITY, |reader, severity| {
            match severity.iri()? {
                iri if Some(severity.value) == gravest => marks.severity = Some(iri),
                _ => {
                    reader.note(Gravity::Harmless, severity, "is a second severity, and is ignored")
                }
            }
            Ok(())
        });
        self.each(properties, sh::MESSAGE, |reader, message| {
            match message.value {
                Term::Literal(text) => marks.messages.push(text.clone()),
                _ => reader.note(Gravity::Harmless, message, "is not text, and is ignored"),
            }
            Ok(())
        });
        marks
    }

    /// Those of the constraint that consists of `parameters`. `None` if it is deactivated.
    pub(super) fn marks<'p>(
        &mut self,
        parameters: impl IntoIterator<Item = Parameter<'p>>,
    ) -> Option<Marks> {
        if !self.has_reifiers {
            return Some(Marks::default());
        }
        let Ok(shape) = NamedOrBlankNode::try_from(self.current().node.clone()) else {
            return Some(Marks::default());
        };
        let mut reifiers = Vec::new();
        for Parameter { predicate, value } in parameters {
            let triple = Triple::new(shape.clone(), predicate, value.clone()).into();
            reifiers.extend(self.cursor.subjects(rdf::REIFIES, &triple));
        }
        let merged = [sh::DEACTIVATED, sh::SEVERITY, sh::MESSAGE].map(|predicate| {
            let mut values: Vec<_> =
                reifiers.iter().flat_map(|own| self.cursor.values(own, predicate)).collect();
            values.sort_by_cached_key(Term::to_string);
            values.dedup();
            (predicate.into(), values)
        });
        let properties = Properties(merged.into());
        (!self.is_deactivated(&properties)).then(|| self.marks_in(&properties))
    }
}
