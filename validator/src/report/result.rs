//! One result of a report.

use super::Report;
use super::groups::Level;
use crate::evaluation::findings::{Finding, Remark};
use crate::shapes::HasSchema;
use crate::shapes::algebra::{Formula, PathId};
use crate::shapes::schema::{Constraint, Shape};
use crate::{Part, PropertyPath};
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use shapefrag_graph::terms::kind::Kind;
use shapefrag_graph::terms::text::show;
use shapefrag_graph::terms::{TermId, Terms};
use std::borrow::Cow;
use std::fmt;

/// A view of one result. Its terms are made when they are asked for.
#[derive(Clone, Copy)]
pub struct ValidationResult<'a> {
    pub(super) report: &'a Report,
    pub(super) finding: &'a Finding,
    /// Where it stands in the report; for a detail, where its result does.
    pub(super) index: usize,
}

impl<'a> ValidationResult<'a> {
    /// `sh:focusNode`.
    pub fn focus_node(&self) -> Term {
        self.report.universe.term(self.finding.focus)
    }

    /// `sh:value`: the value at fault, if a single one is.
    pub fn value(&self) -> Option<Term> {
        self.value_id().map(|value| self.report.universe.term(value))
    }

    /// `sh:resultPath`.
    pub fn path(&self) -> Option<PropertyPath> {
        self.path_ref().map(Cow::into_owned)
    }

    /// `sh:resultSeverity`.
    pub fn severity(&self) -> NamedNodeRef<'a> {
        self.constraint().severity.as_ref()
    }

    /// `sh:sourceShape`.
    pub fn source_shape(&self) -> Term {
        self.term_of_shapes(&self.shape().node)
    }

    /// `sh:sourceConstraint`: the value of `sh:sparql` or `sh:expression` that gave the result, or
    /// the shape that `sh:nodeByExpression` gave.
    pub fn source_constraint(&self) -> Option<Term> {
        self.constraint().source.as_ref().map(|source| self.term_of_shapes(source))
    }

    /// `sh:sourceConstraintComponent`.
    pub fn component(&self) -> NamedNodeRef<'a> {
        self.constraint().component.as_ref()
    }

    /// `sh:resultMessage`: the shape's messages, or else one that says what was expected.
    pub fn messages(&self) -> Vec<Literal> {
        match self.own_messages() {
            [] => vec![self.expectation().into_owned().into()],
            messages => messages.to_vec(),
        }
    }

    /// One of the [messages](Self::messages): in a [preferred language](crate::Validator::with_language),
    /// or else in English or without a language, if there is one.
    pub fn message(&self) -> String {
        let chosen = self.report.languages.pick(self.own_messages());
        chosen.map_or_else(|| self.expectation().into_owned(), |message| message.value().to_owned())
    }

    /// The properties and values that the `sh:resultAnnotation`s of its query add.
    pub fn annotations(&self) -> &'a [(NamedNode, Term)] {
        match &self.finding.offence.remark {
            Remark::Solution(solution) => &solution.annotations,
            _ => &[],
        }
    }

    /// `sh:detail`: the results that caused this one, if the validator was asked for them.
    pub fn details(&self) -> impl ExactSizeIterator<Item = ValidationResult<'a>> + Clone + use<'a> {
        let outer = *self;
        self.finding.details.iter().map(move |finding| Self { finding, ..outer })
    }

    /// The file or graph that it was found in, if each was validated alone.
    pub fn part(&self) -> Option<&'a Part> {
        Some(&self.report.parts.get(self.part_index())?.part)
    }

    pub(super) fn part_index(&self) -> usize {
        self.report.part_ends.partition_point(|&end| end <= self.index)
    }

    pub(super) fn level(&self) -> Level {
        Level::of(self.severity())
    }

    pub(super) fn constraint(&self) -> &'a Constraint {
        &self.report.shapes.schema()[self.finding.constraint]
    }

    pub(super) fn shape(&self) -> &'a Shape {
        &self.report.shapes.schema()[self.constraint().shape]
    }

    pub(super) fn value_id(&self) -> Option<TermId> {
        Some(self.finding.offence.value).filter(|&value| value != TermId::ABSENT)
    }

    fn term_of_shapes(&self, term: &Term) -> Term {
        let universe = &self.report.universe;
        universe.adopted(term.as_ref()).map_or_else(|| term.clone(), |id| universe.term(id))
    }

    pub(super) fn path_ref(&self) -> Option<Cow<'a, PropertyPath>> {
        match (&self.finding.offence.remark, self.shape().path) {
            (&Remark::Predicate(predicate), _) => {
                let predicate = NamedNode::new_unchecked(self.report.universe.text(predicate));
                Some(Cow::Owned(PropertyPath::Predicate(predicate)))
            }
            (Remark::Solution(solution), _) if let Some(path) = &solution.path => {
                Some(Cow::Owned(PropertyPath::Predicate(path.clone())))
            }
            (_, PathId::IDENTITY) => None,
            (_, path) => Some(Cow::Borrowed(&self.report.shapes.schema()[path])),
        }
    }

    /// The messages that the author of the shapes wrote.
    pub(super) fn own_messages(&self) -> &'a [Literal] {
        match &self.finding.offence.remark {
            Remark::Solution(solution) => &solution.messages,
            &Remark::Call(call) => &self.report.shapes.schema()[call].messages,
            _ if !self.constraint().messages.is_empty() => &self.constraint().messages,
            _ => &self.shape().messages,
        }
    }

    /// What was expected, and what was found instead.
    pub(super) fn expectation(&self) -> Cow<'a, str> {
        let description = self.report.shapes.schema().description(self.finding.constraint);
        self.remark().map_or(description.into(), |remark| format!("{description}, {remark}").into())
    }

    pub(super) fn remark(&self) -> Option<String> {
        Some(match self.finding.offence.remark {
            Remark::Count(count) => format!("found {count}"),
            Remark::Language(value) => match self.report.universe.kind(value) {
                Kind::Tagged(tag, Some(direction)) => {
                    format!("found several in @{tag}--{direction}")
                }
                kind => format!("found several in @{}", kind.language()?),
            },
            Remark::Predicate(predicate) => format!("found {}", self.report.show(predicate)),
            Remark::Against(other) => {
                let (schema, other) = (self.report.shapes.schema(), self.report.show(other));
                match schema[schema.condition(self.finding.constraint)] {
                    Formula::Pair(..) => format!("which has {other}"),
                    Formula::UniqueValues(..) => format!("found the same at {other}"),
                    _ => format!("found {other}"),
                }
            }
            Remark::None | Remark::Call(_) | Remark::Solution(_) => return None,
        })
    }

    pub(super) fn shown_path(&self) -> Option<String> {
        Some(self.path_ref()?.to_sparql(&self.report.prefixes))
    }
}

impl Report {
    pub(super) fn show(&self, node: TermId) -> String {
        show(self.universe.term(node).as_ref(), &self.prefixes)
    }
}

impl fmt::Debug for ValidationResult<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValidationResult")
            .field("focus_node", &self.focus_node())
            .field("value", &self.value())
            .field("message", &self.message())
            .finish_non_exhaustive()
    }
}
