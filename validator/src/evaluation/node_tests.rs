//! Conditions on a term alone: its kind, datatype, value and text.

use super::evidence::Sink;
use super::program::{OpId, Program};
use super::verdict::Verdict;
use super::{Evaluator, Outcome};
use crate::shapes::algebra::*;
use crate::shapes::schema::Extent;
use crate::{Error, ErrorKind};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;
use shapefrag_graph::chars::is_in_language_range;
use shapefrag_graph::pattern::{Pattern, PatternError};
use shapefrag_graph::terms::kind::{Kind, KindId};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::{Datatype, Value};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Reading more bytes than this takes long enough to remember the verdict.
const LONG_TEXT: usize = 1024;

pub enum Test<'a> {
    /// Sorted.
    OneOf(Box<[TermId]>),
    Typed(KindId, Datatype),
    /// `rdf:langString` or `rdf:dirLangString`.
    Tagged(NamedNodeRef<'a>),
    Kind(NodeKind),
    Range(Order, Option<Box<Value<'a>>>),
    Length(RangeInclusive<usize>),
    Pattern {
        pattern: &'a Pattern,
        slot: usize,
        formula: FormulaId,
    },
    LanguageIn(&'a [String]),
}

impl<'a> Test<'a> {
    pub fn bind(test: &'a NodeTest, formula: FormulaId, program: &mut Program<'a>) -> Self {
        match test {
            NodeTest::OneOf(terms) => {
                let mut ids: Box<[_]> = terms.iter().map(|term| program.constant(term)).collect();
                ids.sort_unstable();
                Self::OneOf(ids)
            }
            NodeTest::Datatype(iri) if *iri == rdf::LANG_STRING || *iri == rdf::DIR_LANG_STRING => {
                Self::Tagged(iri.as_ref())
            }
            NodeTest::Datatype(iri) => Self::Typed(
                program.universe.intern_kind(Kind::Typed(iri.as_str())),
                Datatype::of(iri.as_str()),
            ),
            NodeTest::NodeKind(kind) => Self::Kind(*kind),
            NodeTest::Range(order, bound) => {
                Self::Range(*order, Value::of_literal(bound.as_ref()).map(Box::new))
            }
            &NodeTest::MinLength(length) => Self::Length(length..=usize::MAX),
            &NodeTest::MaxLength(length) => Self::Length(0..=length),
            NodeTest::Pattern(pattern) => {
                let next = program.pattern_slots.len();
                let slot =
                    *program.pattern_slots.entry(Arc::as_ptr(pattern).addr()).or_insert(next);
                Self::Pattern { pattern, slot, formula }
            }
            NodeTest::LanguageIn(ranges) => Self::LanguageIn(ranges),
        }
    }
}

impl<S: Sink> Evaluator<'_, S> {
    #[inline(always)]
    pub(super) fn passes(&mut self, op: OpId, test: &Test<'_>, node: TermId) -> Outcome {
        match test {
            // A literal of another type needs no look at its text.
            &Test::Typed(wanted, _)
                if let kind = self.program.universe.kind_id(node)
                    && (kind != wanted || kind == KindId::STRING) =>
            {
                Ok((kind == wanted).into())
            }
            _ => self.passes_other(op, test, node),
        }
    }

    fn passes_other(&mut self, op: OpId, test: &Test<'_>, node: TermId) -> Outcome {
        let reads_text = matches!(
            test,
            Test::Typed(..) | Test::Range(..) | Test::Length(_) | Test::Pattern { .. }
        );
        if reads_text && self.program.universe.text_bytes(node) > LONG_TEXT {
            return self.passes_long(op, test, node);
        }
        self.passes_afresh(test, node)
    }

    #[cold]
    fn passes_long(&mut self, op: OpId, test: &Test<'_>, node: TermId) -> Outcome {
        self.remembering(op, node, |this| {
            this.steps += LONG_TEXT;
            this.passes_afresh(test, node)
        })
    }

    #[inline(always)]
    pub(super) fn passes_afresh(&mut self, test: &Test<'_>, node: TermId) -> Outcome {
        let terms = &self.program.universe;
        let kind = terms.kind_id(node);
        let has_text = kind == KindId::IRI || kind.is_literal();
        Ok(Verdict::from(match test {
            Test::OneOf(members) => members.binary_search(&node).is_ok(),
            Test::Typed(wanted, datatype) => kind == *wanted && datatype.admits(terms.text(node)),
            Test::Tagged(datatype) => terms.kind(node).datatype() == Some(*datatype),
            Test::Kind(wanted) => match kind {
                KindId::IRI => wanted.iri,
                KindId::BLANK => wanted.blank,
                KindId::TRIPLE => wanted.triple,
                _ => wanted.literal,
            },
            Test::Range(order, bound) => {
                if self.last_value.0 != node {
                    self.last_value = (node, terms.value(node));
                }
                order.admits(
                    bound.as_ref().and_then(|bound| self.last_value.1.as_ref()?.compare(bound)),
                )
            }
            Test::Length(allowed) => {
                has_text && allowed.contains(&terms.text(node).chars().count())
            }
            &Test::Pattern { pattern, slot, formula } if has_text => {
                self.monitor.check()?;
                match pattern.is_match(terms.text(node), &mut self.patterns[slot]) {
                    Ok(is_match) => is_match,
                    Err(cause) => {
                        return Ok(self
                            .undecided(|program| pattern_failure(program, formula, node, &cause)));
                    }
                }
            }
            Test::Pattern { .. } => false,
            Test::LanguageIn(ranges) => terms
                .kind(node)
                .language()
                .is_some_and(|tag| ranges.iter().any(|range| is_in_language_range(tag, range))),
        }))
    }
}

#[cold]
fn pattern_failure(
    program: &Program<'_>,
    formula: FormulaId,
    node: TermId,
    cause: &PatternError,
) -> Error {
    let schema = program.schema;
    let owner = schema
        .constraints
        .iter()
        .find(|constraint| constraint.extent == Extent::EachValue(formula));
    let shape =
        owner.map_or(String::new(), |owner| format!("shape {}: ", schema.label(owner.shape)));
    let (pattern, value) = (schema.expression(formula), program.show(node));
    let kind =
        if let PatternError::Unsupported(_) = cause { ErrorKind::Shapes } else { ErrorKind::Limit };
    Error::new(kind, format!("{shape}{pattern} has no verdict on {value}: {cause}"))
        .at(owner.and_then(|owner| schema.locate(owner.shape)))
}
