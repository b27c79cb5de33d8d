//! `sh:detail`: the results of the shapes that a result rests on.

use super::evidence::Sink;
use super::findings::{Finding, Findings, Visit};
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::algebra::*;
use crate::shapes::schema::Extent;
use foldhash::HashSet;
use shapefrag_graph::terms::TermId;

/// The causes under one result go this deep, and no more than this many shapes are opened.
const DETAIL_DEPTH: usize = 32;
const DETAIL_SHAPES: usize = 1_000;

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn add_details(&mut self, finding: &mut Finding) -> Outcome<()> {
        let own = (self.program.schema[finding.constraint].shape, finding.focus);
        let mut opened = [own].into_iter().collect();
        self.wanting(Wanted::NEITHER, |this| {
            this.add_nested_details(finding, DETAIL_DEPTH, &mut opened)
        })
    }

    fn add_nested_details(
        &mut self,
        finding: &mut Finding,
        depth: usize,
        opened: &mut HashSet<(ShapeId, TermId)>,
    ) -> Outcome<()> {
        let (program, schema) = (self.program, self.program.schema);
        let constraint = &schema[finding.constraint];
        let (test, values) = match (constraint.extent, &schema[constraint.formula]) {
            _ if depth == 0 || opened.len() >= DETAIL_SHAPES => return Ok(()),
            (Extent::EachValue(test), _) => (test, vec![finding.offence.value]),
            (Extent::Focus, &Formula::Quantified(_, _, body))
                if !schema[body].members().is_empty() =>
            {
                let failing = self.blame(program.op(constraint.formula), finding.focus)?.offences;
                (body, failing.into_iter().map(|offence| offence.value).collect())
            }
            _ => return Ok(()),
        };
        let mut details = Findings::default();
        for value in values {
            for &formula in [test].iter().chain(schema[test].members()) {
                if let Formula::Shape(shape) = schema[formula]
                    && opened.len() < DETAIL_SHAPES
                    && self.remembered(program.op(formula), value)? == Verdict::False
                    && opened.insert((shape, value))
                {
                    self.report(shape, value, Visit::Shared, &mut details)?;
                }
            }
        }
        for detail in &mut details.list {
            self.add_nested_details(detail, depth - 1, opened)?;
        }
        finding.details = details.list.into();
        Ok(())
    }
}
