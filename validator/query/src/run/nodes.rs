//! Terms that go from one query to the next, as those of node expressions do.

use super::{Flow, Runner, Solution, UNBOUND, Want};
use crate::dataset::QueryId;
use oxrdf::Term;
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::{TermId, Terms};
use std::cmp::Ordering;

/// A term that outlives the run which gave it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    /// One of the universe. [`TermId::ABSENT`] leaves a variable unbound.
    Stored(TermId),
    /// Any other.
    Computed(Term),
}

impl Node {
    /// The node that `term` is.
    pub fn of(term: impl Into<Term>, universe: &Universe) -> Self {
        let term = term.into();
        universe.find(&term).map_or(Self::Computed(term), Self::Stored)
    }

    /// The term that it is.
    pub fn term(&self, universe: &Universe) -> Term {
        match self {
            &Self::Stored(id) => universe.term(id),
            Self::Computed(term) => term.clone(),
        }
    }
}

impl<'a> Runner<'a> {
    /// Like [`Self::run`], with `nodes` for the first given variables and `others` for the rest.
    pub fn run_on(
        &mut self,
        query: QueryId,
        (nodes, others): (&[&Node], &[TermId]),
        want: Want,
        take: &mut dyn FnMut(Solution<'_, 'a>) -> Flow,
    ) -> Flow {
        self.tidy();
        let mut given: Vec<_> = nodes.iter().map(|node| self.id_of(node)).collect();
        given.extend(others);
        self.run_given(query, &given, want, take)
    }

    /// The order of `ORDER BY`.
    pub fn order_nodes(&mut self, a: &Node, b: &Node) -> Ordering {
        let [a, b] = [a, b].map(|node| self.id_of(node));
        self.order_terms(a, b)
    }

    fn id_of(&mut self, node: &Node) -> TermId {
        match node {
            &Node::Stored(id) => id,
            Node::Computed(term) => self.terms.intern_term(term.as_ref()).unwrap_or(UNBOUND),
        }
    }
}

impl Solution<'_, '_> {
    /// The value of the selected variable at `column`.
    pub fn node(&self, column: usize) -> Option<Node> {
        self.id(column).map(|id| match id.index() < self.0.terms.universe.count() {
            true => Node::Stored(id),
            false => Node::Computed(self.term_of(id)),
        })
    }
}
