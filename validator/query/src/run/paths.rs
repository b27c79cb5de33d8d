//! Repeated and negated paths, by the walks that shapes use.

use super::evidence::Citation;
use super::{ActiveGraph, Flow, Halt, Next, Runner, UNBOUND};
use crate::algebra::Slot;
use foldhash::HashMap;
use shapefrag_graph::ErrorKind;
use shapefrag_graph::path::{Indexes, Values, Walk, Walker};
use shapefrag_graph::store::TripleId;
use shapefrag_graph::store::inverse::InverseIndex;
use shapefrag_graph::terms::TermId;
use std::rc::Rc;
use std::sync::LazyLock;

/// A walk of so many moves is taken without asking whether the other way is shorter.
const SHORT_WALK: usize = 64;
/// The walks that one thread keeps may have so many moves, beyond twice the longest.
const KEPT_MOVES: usize = 1 << 18;

static NO_INVERSE: LazyLock<InverseIndex> = LazyLock::new(InverseIndex::default);

/// A path of a query, followed from one node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Origin {
    query: u32,
    path: u32,
    is_backward: bool,
    graph: ActiveGraph,
    node: TermId,
}

#[derive(Default)]
pub struct Closures {
    /// Each with whether it has kept its moves.
    walks: HashMap<Origin, (Rc<Walk>, bool)>,
    moves: usize,
    longest: usize,
    /// For the far end of long walks: their moves, and at how many to try walking from there.
    spent: HashMap<Origin, (usize, usize)>,
}

impl<'a> Runner<'a> {
    fn origin(&self, path: usize, is_backward: bool, node: TermId) -> Origin {
        Origin { query: self.frame.query, path: path as u32, is_backward, graph: self.graph, node }
    }

    /// `None` if it takes more than `budget` moves.
    fn walk(
        &mut self,
        origin: Origin,
        budget: Option<usize>,
        keeps_moves: bool,
    ) -> Flow<Option<Rc<Walk>>> {
        self.steps += 1;
        if let Some((walk, _)) =
            self.closures.walks.get(&origin).filter(|kept| kept.1 || !keeps_moves)
        {
            return Ok(budget.is_none_or(|budget| walk.cost() <= budget).then(|| walk.clone()));
        }
        let (view, membership) =
            self.in_graph(origin.graph, |this| Ok::<_, Halt>((this.view(), this.membership()?)))?;
        let bound = &self.dataset.queries[origin.query as usize];
        let route = bound.route(
            origin.path as usize,
            origin.is_backward,
            (view, origin.graph == ActiveGraph::Annex),
        );
        let inverse = match route.coverage.is_empty() {
            true => &NO_INVERSE,
            false => view.inverse(!route.coverage.is_all(), self.monitor)?,
        };
        let has = |triple| membership.is_none_or(|membership| membership.has(triple));
        let walker = Walker {
            automaton: &route.automaton,
            indexes: Indexes { store: view.store(), inverse },
            monitor: self.monitor,
            keeps_moves,
            admits: membership.is_some().then_some(&has),
        };
        let start = view.inward(origin.node);
        let walk = match budget.map_or_else(
            || walker.walk(start).map(Some),
            |budget| walker.walk_within(start, budget),
        ) {
            Err(error) if error.kind() == ErrorKind::Limit => {
                return Err(Halt::Fault(error.message().into()));
            }
            outcome => outcome?.map(|walk| Rc::new(walk.trimmed())),
        };
        self.steps += walk.as_ref().map_or(budget.unwrap_or(0), |walk| walk.cost());
        if let Some(walk) = &walk {
            let closures = &mut self.closures;
            closures.longest = closures.longest.max(walk.cost());
            if closures.moves > KEPT_MOVES + 2 * closures.longest {
                (closures.walks, closures.moves) = Default::default();
            }
            closures.moves += walk.cost() + 8;
            closures.walks.insert(origin, (walk.clone(), keeps_moves));
        }
        Ok(walk)
    }

    fn values_from(&mut self, origin: Origin, keeps_moves: bool) -> Flow<Values<'a>> {
        Ok(Values::Walked(self.walk(origin, None, keeps_moves)?.expect("a whole walk is there")))
    }

    pub(super) fn estimate_path(
        &mut self,
        [subject, object]: [Slot; 2],
        path: usize,
        rival: usize,
    ) -> Flow<usize> {
        let origin = match (self.get(subject), self.get(object)) {
            (UNBOUND, UNBOUND) => return Ok(usize::MAX),
            (node, UNBOUND) => self.origin(path, false, node),
            (UNBOUND, node) => self.origin(path, true, node),
            _ => return Ok(1),
        };
        let budget = SHORT_WALK + 4 * rival.min(1 << 14);
        let walk = self.walk(origin, Some(budget), false)?;
        Ok(walk.map_or(budget, |walk| Values::Walked(walk).count()))
    }

    pub(super) fn path(&mut self, ends: [Slot; 2], path: usize, next: Next<'_, 'a>) -> Flow {
        let (origin, slot) = match ends.map(|slot| self.get(slot)) {
            [UNBOUND, UNBOUND] => {
                let view = self.view();
                return view.store().nodes(self.monitor)?.iter().try_for_each(|node| {
                    self.with_terms([ends[0]], [view.outward(TermId(node as u32))], &mut |this| {
                        this.path(ends, path, next)
                    })
                });
            }
            [node, UNBOUND] => (self.origin(path, false, node), ends[1]),
            [UNBOUND, node] => (self.origin(path, true, node), ends[0]),
            [subject, object] => {
                return match self
                    .link(self.origin(path, false, subject), self.origin(path, true, object))?
                {
                    Some((origin, end)) => self.arrive(origin, end, ends, next),
                    None => Ok(()),
                };
            }
        };
        let (view, values) = (self.view(), self.values_from(origin, false)?);
        values.iter().try_for_each(|own| {
            let end = if own == view.inward(origin.node) { origin.node } else { view.outward(own) };
            self.with_terms([slot], [end], &mut |this| this.arrive(origin, end, ends, next))
        })
    }

    /// Whether the path leads from one given end to the other; if so, from which that was found.
    /// Walks from many subjects to one object give way to one walk back from that object.
    fn link(&mut self, forward: Origin, backward: Origin) -> Flow<Option<(Origin, TermId)>> {
        let (spent, due) = self.closures.spent.get(&backward).copied().unwrap_or((0, 1));
        let (origin, end, walk) = match self.walk(forward, Some(SHORT_WALK), false)? {
            Some(walk) => (forward, backward.node, walk),
            None if spent >= due
                && let Some(walk) = self.walk(backward, Some(spent), false)? =>
            {
                (backward, forward.node, walk)
            }
            None => {
                let steps = self.steps;
                let walk = self.walk(forward, None, false)?.expect("a whole walk is there");
                let due = if spent >= due { 2 * spent } else { due };
                if self.closures.spent.len() > KEPT_MOVES {
                    self.closures.spent.clear();
                }
                self.closures.spent.insert(backward, (spent + self.steps - steps, due));
                (forward, backward.node, walk)
            }
        };
        let view = self.view();
        // All terms that the annex lacks have one id there.
        let is_same = view.inward(end) != view.inward(origin.node) || end == origin.node;
        Ok((is_same && walk.position(view.inward(end)).is_some()).then_some((origin, end)))
    }

    fn arrive(&mut self, origin: Origin, end: TermId, ends: [Slot; 2], next: Next<'_, 'a>) -> Flow {
        let way = Citation::Way(origin, end);
        // Between two variables, a path of no steps links only the nodes of the graph.
        if end != origin.node || ends.iter().any(|&slot| self.frame.is_pinned[slot]) {
            return self.citing(way, next);
        }
        let view = self.view();
        let own = view.inward(end);
        let is_node = match self.membership()? {
            None => {
                !view.store().outgoing(own).edges.is_empty()
                    || view.store().nodes(self.monitor)?.contains(own.index())
            }
            Some(_) => self.triple_with(end)?.is_some(),
        };
        match is_node {
            true => self.citing(way, |this| this.citing(Citation::Node(end), next)),
            false => Ok(()),
        }
    }

    /// The first triple of the active graph that has `node` as its subject, or else as its object.
    pub(super) fn triple_with(&mut self, node: TermId) -> Flow<Option<TripleId>> {
        let mut found = None;
        for position in [0, 2] {
            let pattern = std::array::from_fn(|at| if at == position { node } else { UNBOUND });
            if found.is_none() {
                super::until_enough(self.each_match(self.matches(pattern)?, |_, id, triple| {
                    found = (triple[position] == node).then_some(id);
                    found.map_or(Ok(()), |_| Err(Halt::Enough))
                }))?;
            }
        }
        Ok(found)
    }

    /// Adds to `triples` those on the walks from `origin` to `ends`.
    pub(super) fn trace(
        &mut self,
        origin: Origin,
        ends: &[TermId],
        triples: &mut Vec<TripleId>,
    ) -> Flow {
        let walk = self.walk(origin, None, true)?.expect("a whole walk is there");
        let (before, positions) =
            (triples.len(), ends.iter().filter_map(|&end| walk.position(end)));
        Values::Walked(walk.clone()).trace(positions, |triple| triples.push(triple));
        self.steps += triples.len() - before;
        Ok(())
    }
}
