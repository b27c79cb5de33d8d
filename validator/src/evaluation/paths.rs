//! The values of a path at a node, and the choice between walking to them and sweeping.
//!
//! A walk from one node is the quickest for a few nodes, and quadratic for many that reach the same
//! part of the graph. So a quantifier walks until its long walks have cost a share of the graph's
//! size, and then sweeps. It walks again if the sweeps have used up their memory.

use super::evidence::Sink;
use super::memory::Choice;
use super::program::Route;
use super::sweep::Sweep;
use super::{Evaluator, Outcome};
use shapefrag_graph::path::{Values, Walk, Walker};
use shapefrag_graph::terms::TermId;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

/// Walks of this many moves add up to linear time, however many there are.
const SHORT_WALK: usize = 32;
/// The long walks of one quantifier may take one move for so many triples and terms.
const TRIPLES_FOR_A_MOVE: usize = 16;

impl<'a, S: Sink> Evaluator<'a, S> {
    /// The values of `route` at `node`.
    #[inline]
    pub fn values(&mut self, route: Route, node: TermId) -> Outcome<Values<'a>> {
        let values = match route {
            Route::Identity => Values::Own(node),
            Route::Forward(predicate) => {
                Values::Objects(self.program.store.values(node, predicate))
            }
            Route::Backward(predicate) => {
                Values::Subjects(self.program.inverse.subjects(node, predicate))
            }
            Route::Complex(automaton) => {
                let walk = self.walk(automaton, node, |walker| walker.walk(node).map(Some))?;
                Values::Walked(walk.expect("a whole walk is there, or an error"))
            }
            Route::Derived(index) => self.derived_values(index, node)?,
        };
        self.steps += 1 + values.count();
        Ok(values)
    }

    /// The same, unless a complex path takes more than `budget` moves to them.
    pub fn values_within(
        &mut self,
        route: Route,
        node: TermId,
        budget: usize,
    ) -> Outcome<Option<Values<'a>>> {
        let Route::Complex(automaton) = route else { return self.values(route, node).map(Some) };
        let walk = self.walk(automaton, node, |walker| walker.walk_within(node, budget))?;
        self.steps += if walk.is_some() { 1 } else { budget };
        Ok(walk.filter(|walk| walk.cost() <= budget).map(Values::Walked))
    }

    /// The values of a complex path, unless it is time for its `sweep`.
    pub(super) fn values_unless_swept(
        &mut self,
        route: Route,
        sweep: &Sweep,
        node: TermId,
    ) -> Outcome<Option<Values<'a>>> {
        let allowance = self.program.store.size() / TRIPLES_FOR_A_MOVE;
        match (self.strategy.sweeps, allowance.checked_sub(sweep.walked.load(Relaxed))) {
            (Choice::Never, _) => self.values(route, node).map(Some),
            (Choice::Always, _) | (_, None) => Ok(None),
            (Choice::ByCost, Some(left)) => {
                let values = self.values_within(route, node, SHORT_WALK + left)?;
                let cost = match &values {
                    Some(Values::Walked(walk)) => walk.cost(),
                    _ => SHORT_WALK + left + 1,
                };
                if cost > SHORT_WALK {
                    sweep.walked.fetch_add(cost, Relaxed);
                }
                Ok(values)
            }
        }
    }

    fn walk(
        &mut self,
        automaton: u32,
        node: TermId,
        walk: impl FnOnce(Walker<'_>) -> Outcome<Option<Walk>>,
    ) -> Outcome<Option<Rc<Walk>>> {
        // The constraints of a property shape ask for the same values one after the other.
        if self.last_walk.as_ref().is_none_or(|last| (last.0, last.1) != (automaton, node)) {
            let walker = Walker { keeps_moves: S::IS_ACTIVE, ..self.program.walker(automaton) };
            self.last_walk = walk(walker)?.map(|walk| (automaton, node, Rc::new(walk)));
        }
        let walk = self.last_walk.as_ref().map(|(.., walk)| walk.clone());
        self.steps += walk.as_ref().map_or(0, |walk| walk.cost());
        Ok(walk)
    }

    /// Makes the walks to the values at `indexes` evidence for `verdict`.
    #[inline]
    pub(super) fn cite_values(
        &mut self,
        verdict: bool,
        values: &Values<'_>,
        indexes: impl Iterator<Item = usize>,
    ) {
        if self.sink.wants(verdict) {
            values.trace(indexes, |triple| self.sink.cite(verdict, triple));
        }
    }
}
