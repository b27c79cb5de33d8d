//! `sh:detail`: the results of the shapes that a result rests on.

use super::evidence::Sink;
use super::findings::{Finding, Findings, Nested, Offence, Quota, Remark, Visit};
use super::options::Options;
use super::program::Op;
use super::verdict::{Verdict, Wanted};
use super::{Evaluator, Outcome};
use crate::shapes::abbreviations::Abbreviation;
use crate::shapes::algebra::*;
use crate::shapes::schema::Extent;
use crate::vocab::NODE_COMPONENT;
use foldhash::HashSet;
use shapefrag_graph::terms::TermId;

/// The causes under one result go this deep, and there are no more than this many.
const DETAIL_DEPTH: usize = 32;
const DETAILS: usize = 1_000;

/// The search for the causes of one result.
struct Search {
    opened: HashSet<Nested>,
    room: usize,
    only_nodes: bool,
}

impl<S: Sink> Evaluator<'_, S> {
    pub(super) fn add_details(&mut self, finding: &mut Finding, options: &Options) -> Outcome<()> {
        let own = (self.program.schema[finding.constraint].shape, finding.focus);
        let (opened, only_nodes) = (HashSet::default(), options.details_only_nodes);
        let mut search = Search { opened, room: DETAILS, only_nodes };
        search.opened.insert(own);
        self.wanting(Wanted::NEITHER, |this| {
            this.add_nested_details(finding, DETAIL_DEPTH, &mut search)
        })
    }

    fn add_nested_details(
        &mut self,
        finding: &mut Finding,
        depth: usize,
        search: &mut Search,
    ) -> Outcome<()> {
        let (program, schema) = (self.program, self.program.schema);
        let constraint = &schema[finding.constraint];
        let (test, values) = match (constraint.extent, &schema[constraint.formula]) {
            _ if depth == 0 || search.room == 0 => return Ok(()),
            _ if search.only_nodes && constraint.component != NODE_COMPONENT => return Ok(()),
            (Extent::EachValue(test), _)
                if let Op::UniqueMembers(own) = &program[program.op(test)] =>
            {
                let repeated = own.repeated(program.store, finding.offence.value).take(search.room);
                let detail = |member| Finding { offence: Offence::of(member), ..finding.clone() };
                finding.details = repeated.map(detail).collect();
                search.room -= finding.details.len();
                return Ok(());
            }
            (Extent::EachValue(test), _)
                if let Some(&Abbreviation::MemberShape(shape)) =
                    schema.abbreviations.get(&test) =>
            {
                (shape, self.failing_members(test, finding.offence.value)?)
            }
            (Extent::EachValue(test), _)
                if let Some(&Abbreviation::ShapeIf { shape, .. }) =
                    schema.abbreviations.get(&test) =>
            {
                (shape, vec![finding.offence.value])
            }
            (Extent::Focus, &Formula::Quantified(_, _, shape))
                if let Remark::Against(reifier) = finding.offence.remark =>
            {
                (shape, vec![reifier])
            }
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
            // The shapes that an expression filters by are not about this value.
            let members = if let Formula::Expression(..) = schema[test] {
                &[]
            } else {
                schema[test].members()
            };
            for &formula in [test].iter().chain(members) {
                if let Formula::Shape(shape) = schema[formula]
                    && details.list.len() < search.room
                    && self.remembered(program.op(formula), value)? == Verdict::False
                    && search.opened.insert((shape, value))
                {
                    self.report(
                        (shape, value),
                        Visit::Shared,
                        Quota::Count(search.room),
                        &mut details,
                    )?;
                }
            }
        }
        details.list.truncate(search.room);
        search.room -= details.list.len();
        for detail in &mut details.list {
            self.add_nested_details(detail, depth - 1, search)?;
        }
        finding.details = details.list.into();
        Ok(())
    }

    /// The members for which the formula of a `sh:memberShape` fails. None if `node` is no list.
    fn failing_members(&mut self, formula: FormulaId, node: TermId) -> Outcome<Vec<TermId>> {
        let parts = self.program.schema[formula].members();
        let [is_list, all_conform] = [parts[0], parts[1]].map(|own| self.program.op(own));
        if self.holds(is_list, node)? != Verdict::True {
            return Ok(Vec::new());
        }
        Ok(self.blame(all_conform, node)?.offences.into_iter().map(|own| own.value).collect())
    }
}
