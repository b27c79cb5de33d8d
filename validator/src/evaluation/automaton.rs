//! A complex path as an automaton, whose size is linear in the path's.

use super::program::sorted_ids;
use crate::graph::inverse::{Coverage, InverseIndex};
use crate::graph::{Store, TermId, TripleId};
use crate::shapes::PropertyPath;

pub type State = u32;

/// Nothing leads back to this state.
pub const START: State = 0;
/// The only accepting state. Nothing leads on from it.
pub const END: State = 1;

pub struct Automaton {
    /// For each state, its steps and the states they lead to.
    pub forward: Vec<Vec<(Step, State)>>,
    /// The same steps, reversed.
    pub backward: Vec<Vec<(Step, State)>>,
}

#[derive(Clone)]
pub struct Step {
    label: Label,
    is_inverse: bool,
}

#[derive(Clone)]
enum Label {
    /// Changes the state and stays at the node.
    Stay,
    Predicate(TermId),
    AnyBut(Box<[TermId]>),
}

impl Automaton {
    pub fn new(path: &PropertyPath, store: &Store) -> Self {
        let mut automaton = Self { forward: vec![Vec::new(); 2], backward: vec![Vec::new(); 2] };
        automaton.add(path, START, END, false, store);
        automaton
    }

    /// Adds what walking forwards, or backwards, needs of the inverse index.
    pub fn cover(&self, coverage: &mut Coverage, backwards: bool) {
        let steps = if backwards { &self.backward } else { &self.forward };
        for (step, _) in steps.iter().flatten().filter(|(step, _)| step.is_inverse) {
            match step.label {
                Label::Stay => {}
                Label::Predicate(predicate) => coverage.add(predicate),
                Label::AnyBut(_) => *coverage = Coverage::all(),
            }
        }
    }

    fn new_state(&mut self) -> State {
        self.forward.push(Vec::new());
        self.backward.push(Vec::new());
        self.forward.len() as State - 1
    }

    fn link(&mut self, from: State, label: Label, is_inverse: bool, to: State) {
        self.forward[from as usize].push((Step { label: label.clone(), is_inverse }, to));
        self.backward[to as usize].push((Step { label, is_inverse: !is_inverse }, from));
    }

    fn add(
        &mut self,
        path: &PropertyPath,
        from: State,
        to: State,
        is_inverse: bool,
        store: &Store,
    ) {
        match path {
            PropertyPath::Predicate(iri) => {
                self.link(from, Label::Predicate(store.id(iri)), is_inverse, to)
            }
            PropertyPath::Negated(iris) => {
                self.link(from, Label::AnyBut(sorted_ids(store, iris)), is_inverse, to)
            }
            PropertyPath::Inverse(inner) => self.add(inner, from, to, !is_inverse, store),
            PropertyPath::Alternative(parts) => {
                parts.iter().for_each(|part| self.add(part, from, to, is_inverse, store));
            }
            PropertyPath::Sequence(parts) if parts.is_empty() => {
                self.link(from, Label::Stay, false, to)
            }
            PropertyPath::Sequence(parts) => {
                let mut at = from;
                for remaining in (0..parts.len()).rev() {
                    let next = if remaining == 0 { to } else { self.new_state() };
                    let index = if is_inverse { remaining } else { parts.len() - 1 - remaining };
                    self.add(&parts[index], at, next, is_inverse, store);
                    at = next;
                }
            }
            PropertyPath::ZeroOrOne(inner) => {
                self.link(from, Label::Stay, false, to);
                self.add(inner, from, to, is_inverse, store);
            }
            PropertyPath::ZeroOrMore(inner) | PropertyPath::OneOrMore(inner) => {
                let before = self.new_state();
                let after = if matches!(path, PropertyPath::OneOrMore(_)) {
                    self.new_state()
                } else {
                    before
                };
                self.link(from, Label::Stay, false, before);
                self.add(inner, before, after, is_inverse, store);
                if after != before {
                    self.link(after, Label::Stay, false, before);
                }
                self.link(after, Label::Stay, false, to);
            }
        }
    }
}

impl Step {
    /// Calls `visit` with each node that the step leads to, and the triple that it takes.
    #[inline]
    pub fn take(
        &self,
        node: TermId,
        store: &Store,
        inverse: &InverseIndex,
        mut visit: impl FnMut(TermId, Option<TripleId>),
    ) {
        match (&self.label, self.is_inverse) {
            (Label::Stay, _) => visit(node, None),
            (&Label::Predicate(predicate), false) => {
                store
                    .values(node, predicate)
                    .iter()
                    .for_each(|(id, edge)| visit(edge.object, Some(id)));
            }
            (&Label::Predicate(predicate), true) => {
                inverse
                    .subjects(node, predicate)
                    .iter()
                    .for_each(|entry| visit(entry.subject, Some(entry.triple)));
            }
            (Label::AnyBut(excluded), false) => (store.outgoing(node).iter())
                .filter(|(_, edge)| excluded.binary_search(&edge.predicate).is_err())
                .for_each(|(id, edge)| visit(edge.object, Some(id))),
            (Label::AnyBut(excluded), true) => (inverse.incoming(node).iter())
                .filter(|entry| excluded.binary_search(&entry.predicate).is_err())
                .for_each(|entry| visit(entry.subject, Some(entry.triple))),
        }
    }
}
