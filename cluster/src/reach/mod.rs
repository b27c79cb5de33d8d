//! What the shapes can read from a focus node, as an automaton over predicates and directions.
//!
//! A target has the same results and the same evidence in every graph between the triples that the
//! automaton reaches from it and the whole data.

mod formulas;
mod network;

use crate::terms::Key;
use serde::{Deserialize, Serialize};

/// An index into [`Reach::predicates`].
pub type Label = usize;
/// An index into [`Reach::states`].
pub type StateId = u32;

/// Which triples of a node: those that it is the subject of, or the object.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Side {
    Out,
    In,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Reach {
    pub predicates: Vec<String>,
    /// The first are those of the `starts`.
    pub states: Vec<State>,
    pub starts: Vec<Start>,
    /// Whether the class hierarchy is read. Every part gets all of it.
    pub reads_classes: bool,
}

/// A shape with targets.
#[derive(Debug, Serialize, Deserialize)]
pub struct Start {
    /// For messages.
    pub name: String,
    pub nodes: Vec<Key>,
    pub classes: Vec<Key>,
    /// A node with such an edge is a target.
    pub edges: Vec<(Side, Label)>,
}

/// What is asked of a node.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct State {
    /// Sorted.
    pub steps: Vec<Step>,
    /// Nodes that the shapes name, and what is then asked of them.
    pub jumps: Vec<(Key, StateId)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub side: Side,
    /// `None` for any predicate.
    pub label: Option<Label>,
    pub need: Need,
}

/// What is needed of the edges that a step matches.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Need {
    One,
    All,
    /// All, and this of the nodes that they lead to.
    Onward(StateId),
}

impl State {
    #[inline]
    pub fn matching(&self, side: Side, label: Label) -> impl Iterator<Item = Need> {
        [None, Some(label)].into_iter().flat_map(move |label| {
            let first = self.steps.partition_point(|own| (own.side, own.label) < (side, label));
            let steps = self.steps[first..].iter();
            steps.take_while(move |own| (own.side, own.label) == (side, label)).map(|own| own.need)
        })
    }

    /// Whether it asks anything of a node that is the subject of no triple.
    pub fn concerns_literals(&self) -> bool {
        !self.jumps.is_empty() || self.steps.last().is_some_and(|step| step.side == Side::In)
    }
}

/// Some kinds of edges.
pub struct EdgeSet(Vec<[bool; 2]>);

impl EdgeSet {
    #[inline]
    pub fn contains(&self, side: Side, label: Label) -> bool {
        self.0[label][side as usize]
    }
}

impl Reach {
    /// Stands for all predicates that the shapes do not name.
    pub const OTHER: Label = 0;
    pub const TYPE: Label = 1;
    pub const SUB_CLASS_OF: Label = 2;

    /// The edges that can be read from any of `states` on.
    pub fn edges_from(&self, states: impl IntoIterator<Item = StateId>) -> EdgeSet {
        let mut edges = vec![[false; 2]; self.predicates.len()];
        let (mut pending, mut seen) = (Vec::from_iter(states), vec![false; self.states.len()]);
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut seen[id as usize], true) {
                continue;
            }
            let State { steps, jumps } = &self.states[id as usize];
            pending.extend(jumps.iter().map(|jump| jump.1));
            for step in steps {
                let labels = step.label.map_or(0..edges.len(), |label| label..label + 1);
                edges[labels].iter_mut().for_each(|own| own[step.side as usize] = true);
                if let Need::Onward(next) = step.need {
                    pending.push(next);
                }
            }
        }
        EdgeSet(edges)
    }
}
