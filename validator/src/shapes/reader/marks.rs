//! Severities, messages and deactivation: of a shape, and on the reifiers of one constraint.

use super::Reader;
use super::cursor::Properties;
use super::faults::{Fault, Gravity};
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

impl Marks {
    pub fn has_effect(&self) -> bool {
        self.severity.is_some() || !self.messages.is_empty()
    }
}

impl Reader<'_> {
    /// Finds the severities whose results let a node conform.
    pub(super) fn read_conformance(&mut self) -> Result<()> {
        let store = self.schema.graph.store();
        let objects = |predicate: NamedNodeRef<'_>| -> Result<Vec<Term>> {
            let Some(predicate) = store.terms.find(predicate) else { return Ok(Vec::new()) };
            let triples = store.matching([None, Some(predicate), None], &self.options.monitor)?;
            let mut ids: Vec<_> = store.triples(triples).map(|triple| triple[2]).collect();
            ids.sort_unstable();
            ids.dedup();
            Ok(ids.into_iter().map(|id| store.terms.term(id)).collect())
        };
        let mut disallowed = Vec::new();
        for value in objects(sh::CONFORMANCE_DISALLOWS)? {
            match &value {
                Term::NamedNode(iri) if may_be_severity(iri) => disallowed.push(iri.clone()),
                // A slip would let every violation pass.
                _ => {
                    let name = self.schema.show(&value);
                    let message = format!("sh:conformanceDisallows {name} names no severity");
                    let statement =
                        [None, Some(store.id(sh::CONFORMANCE_DISALLOWS)), Some(store.id(&value))];
                    self.faults.push(Fault {
                        gravity: Gravity::Fatal,
                        ..Fault::harmless(statement, message)
                    });
                }
            }
        }
        if !disallowed.is_empty() && !disallowed.contains(&sh::VIOLATION.into()) {
            let message = "sh:conformanceDisallows does not name sh:Violation, so data with violations conforms";
            let statement = [None, Some(store.id(sh::CONFORMANCE_DISALLOWS)), None];
            self.faults.push(Fault::harmless(statement, message.to_owned()));
        }
        if disallowed.is_empty() && self.options.version == ShaclVersion::V1_2 {
            disallowed = sh::DISALLOWED.map(NamedNode::from).into();
        }
        let mut allowed: Vec<_> = match disallowed.is_empty() {
            true => [sh::DEBUG, sh::TRACE].map(NamedNode::from).into(),
            false => {
                let used = objects(sh::SEVERITY)?.into_iter().flat_map(NamedNode::try_from);
                used.filter(may_be_severity).chain([sh::VIOLATION.into()]).collect()
            }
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
            let is = |own: NamedNodeRef<'_>| severity.as_ref() == own.into();
            let is_allowed = self.schema.allowed.iter().any(|own| is(own.as_ref()));
            (is_allowed, mildest_first.map(is), severity.to_string())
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
        let first = self.faults.len();
        let marks = (!self.is_deactivated(&properties)).then(|| self.marks_in(&properties));
        let subject = reifiers.first().map(|own| self.schema.graph.store().id(own));
        self.faults[first..].iter_mut().for_each(|fault| fault.statement[0] = subject);
        marks
    }

    /// A path or a target is no constraint, so its reifiers change nothing.
    pub(super) fn note_stray_marks(&mut self, properties: &Properties) {
        let is_stray = |iri: &NamedNode| {
            let name = iri.as_str().strip_prefix(sh::NAMESPACE);
            name.is_some_and(|name| name == "path" || name.starts_with("target"))
        };
        let has_reifiers = self.has_reifiers;
        for (iri, values) in properties.0.iter().filter(|own| has_reifiers && is_stray(&own.0)) {
            for parameter in values.iter().map(|value| Parameter { predicate: iri.as_ref(), value })
            {
                if self.marks([parameter]).is_none_or(|own| own.has_effect()) {
                    let complaint = "is no constraint, so what its reifier says is ignored";
                    self.note(Gravity::Harmless, parameter, complaint);
                }
            }
        }
    }
}

fn may_be_severity(iri: &NamedNode) -> bool {
    let built_in = [sh::TRACE, sh::DEBUG, sh::INFO, sh::WARNING, sh::VIOLATION];
    !iri.as_str().starts_with(sh::NAMESPACE) || built_in.contains(&iri.as_ref())
}
