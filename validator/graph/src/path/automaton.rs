//! A complex path as an automaton, whose size is linear in the path's.

use super::{Indexes, PropertyPath, Values};
use crate::collections::components::components;
use crate::store::inverse::Coverage;
use crate::store::{Store, TripleId};
use crate::terms::TermId;

/// A state of an [`Automaton`].
pub type State = u32;

/// The first state. Nothing leads back to it.
pub const START: State = 0;
/// The only accepting state. Nothing leads on from it.
pub const END: State = 1;

/// A vertex of graph × automaton. The values of a path at `v` are the nodes `x` for which
/// (`v`, [`START`]) leads to (`x`, [`END`]).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    /// Where in the graph.
    pub node: TermId,
    /// Where in the automaton.
    pub state: State,
}

impl Place {
    /// Where the walks from `node` begin.
    #[inline]
    pub fn start(node: TermId) -> Self {
        Self { node, state: START }
    }

    /// Its number among the places over so many `nodes`. That of a start is its node's own.
    #[inline]
    pub fn index(self, nodes: usize) -> usize {
        self.state as usize * nodes + self.node.index()
    }
}

/// A path, bound to the predicates of one graph.
pub struct Automaton {
    /// For each state, its transitions; those to [`END`] last.
    transitions: Vec<Vec<Transition>>,
}

/// A way from one state to the next.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    label: Label,
    to: State,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    /// Changes the state and stays at the node.
    Stay,
    Forward(TermId),
    Backward(TermId),
    /// Along any predicate but these, which are sorted.
    ForwardExcept(Box<[TermId]>),
    BackwardExcept(Box<[TermId]>),
}

impl Automaton {
    /// The automaton of `path`, without the parts that no triple of `store` can match.
    pub fn new(path: &PropertyPath, store: &Store) -> Self {
        let mut automaton = Self { transitions: vec![Vec::new(); 2] };
        automaton.add(path, START, END, false, store);
        automaton.drop_dead_ends();
        while automaton.skip_idle_states() {}
        automaton.drop_unreached_states();
        automaton
    }

    /// The same moves, the other way round: from [`END`] to [`START`].
    pub fn reversed(&self) -> Self {
        let mut reversed = Self { transitions: vec![Vec::new(); self.states()] };
        for (from, own) in (0..).zip(&self.transitions) {
            for Transition { label, to } in own.iter().cloned() {
                let label = match label {
                    Label::Stay => Label::Stay,
                    Label::Forward(predicate) => Label::Backward(predicate),
                    Label::Backward(predicate) => Label::Forward(predicate),
                    Label::ForwardExcept(excluded) => Label::BackwardExcept(excluded),
                    Label::BackwardExcept(excluded) => Label::ForwardExcept(excluded),
                };
                reversed.link(to, label, from);
            }
        }
        reversed
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.transitions.len()
    }

    /// Adds what the automaton needs of the inverse index.
    pub fn cover(&self, coverage: &mut Coverage) {
        for transition in self.transitions.iter().flatten() {
            match transition.label {
                Label::Backward(predicate) => coverage.add(predicate),
                Label::BackwardExcept(_) => *coverage = Coverage::all(),
                _ => {}
            }
        }
    }

    /// The ways on from `state`.
    #[inline]
    pub fn transitions(&self, state: State) -> &[Transition] {
        &self.transitions[state as usize]
    }

    /// Calls `visit` with each place that one move from `place` leads to, and the triple it takes.
    #[inline]
    pub fn moves(
        &self,
        place: Place,
        indexes: Indexes<'_>,
        mut visit: impl FnMut(Place, Option<TripleId>),
    ) {
        for transition in self.transitions(place.state) {
            transition.take(&transition.candidates(place.node, indexes), &mut visit);
        }
    }

    fn new_state(&mut self) -> State {
        self.transitions.push(Vec::new());
        self.transitions.len() as State - 1
    }

    fn link(&mut self, from: State, label: Label, to: State) {
        self.transitions[from as usize].push(Transition { label, to });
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
            PropertyPath::Predicate(iri) => match store.id(iri) {
                TermId::ABSENT => {}
                predicate if is_inverse => self.link(from, Label::Backward(predicate), to),
                predicate => self.link(from, Label::Forward(predicate), to),
            },
            PropertyPath::Negated(iris) => {
                let label = if is_inverse { Label::BackwardExcept } else { Label::ForwardExcept };
                self.link(from, label(store.sorted_ids(iris)), to)
            }
            PropertyPath::Inverse(inner) => self.add(inner, from, to, !is_inverse, store),
            PropertyPath::Alternative(parts) => {
                parts.iter().for_each(|part| self.add(part, from, to, is_inverse, store));
            }
            PropertyPath::Sequence(parts) if parts.is_empty() => self.link(from, Label::Stay, to),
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
                self.link(from, Label::Stay, to);
                self.add(inner, from, to, is_inverse, store);
            }
            PropertyPath::ZeroOrMore(inner) => {
                let repeating = self.new_state();
                self.link(from, Label::Stay, repeating);
                self.add(inner, repeating, repeating, is_inverse, store);
                self.link(repeating, Label::Stay, to);
            }
            PropertyPath::OneOrMore(inner) => {
                let (before, after) = (self.new_state(), self.new_state());
                self.link(from, Label::Stay, before);
                self.add(inner, before, after, is_inverse, store);
                self.link(after, Label::Stay, before);
                self.link(after, Label::Stay, to);
            }
        }
    }

    /// Drops the transitions to states that do not lead to the end.
    fn drop_dead_ends(&mut self) {
        let onward = |state: usize| self.transitions[state].iter().map(|next| next.to as usize);
        let mut is_alive = vec![false; self.states()];
        for members in components(self.states(), onward) {
            let leads_to_end =
                |&state: &usize| state == END as usize || onward(state).any(|to| is_alive[to]);
            let lives = members.iter().any(leads_to_end);
            members.into_iter().for_each(|state| is_alive[state] = lives);
        }
        for (state, own) in self.transitions.iter_mut().enumerate() {
            own.retain(|next| is_alive[state] && is_alive[next.to as usize]);
        }
    }

    /// Leads past the states that can only stay and go on to one other. Tells whether it did.
    fn skip_idle_states(&mut self) -> bool {
        for (state, own) in (0..).zip(&mut self.transitions) {
            own.retain(|next| next.label != Label::Stay || next.to != state);
            own.sort_unstable_by(|a, b| (a.to == END, a).cmp(&(b.to == END, b)));
            own.dedup();
        }
        let onward = |own: &Vec<Transition>| match own[..] {
            [Transition { label: Label::Stay, to }] => Some(to),
            _ => None,
        };
        // Idle states form no cycle, since each leads to the end.
        let onward: Vec<_> = self.transitions.iter().map(onward).collect();
        let mut has_skipped = false;
        for next in self.transitions.iter_mut().flatten() {
            if let Some(to) = onward[next.to as usize] {
                (next.to, has_skipped) = (to, true);
            }
        }
        has_skipped
    }

    fn drop_unreached_states(&mut self) {
        let mut numbers = vec![None; self.states()];
        numbers[..2].copy_from_slice(&[Some(START), Some(END)]);
        let (mut kept, mut reached) = (Vec::new(), vec![START, END]);
        while let Some(&state) = reached.get(kept.len()) {
            let mut own = std::mem::take(&mut self.transitions[state as usize]);
            for next in &mut own {
                next.to = *numbers[next.to as usize].get_or_insert_with(|| {
                    reached.push(next.to);
                    reached.len() as State - 1
                });
            }
            kept.push(own);
        }
        self.transitions = kept;
    }
}

impl Transition {
    /// The links of `node` among which the transition's are. They are found without being passed.
    #[inline]
    pub fn candidates<'a>(
        &self,
        node: TermId,
        Indexes { store, inverse }: Indexes<'a>,
    ) -> Values<'a> {
        match self.label {
            Label::Stay => Values::Own(node),
            Label::Forward(predicate) => Values::Objects(store.values(node, predicate)),
            Label::Backward(predicate) => Values::Subjects(inverse.subjects(node, predicate)),
            Label::ForwardExcept(_) => Values::Objects(store.outgoing(node)),
            Label::BackwardExcept(_) => Values::Subjects(inverse.incoming(node)),
        }
    }

    /// Calls `visit` with each place that the transition leads to, and the triple that it takes.
    #[inline]
    pub fn take(&self, candidates: &Values<'_>, mut visit: impl FnMut(Place, Option<TripleId>)) {
        let mut follow = |predicate: TermId, node: TermId, triple: TripleId| match &self.label {
            Label::ForwardExcept(excluded) | Label::BackwardExcept(excluded)
                if excluded.binary_search(&predicate).is_ok() => {}
            _ => visit(Place { node, state: self.to }, Some(triple)),
        };
        match candidates {
            Values::Objects(edges) => {
                edges.iter().for_each(|(triple, edge)| follow(edge.predicate, edge.object, triple))
            }
            Values::Subjects(entries) => entries
                .iter()
                .for_each(|entry| follow(entry.predicate, entry.subject, entry.triple)),
            own => visit(Place { node: own.get(0), state: self.to }, None),
        }
    }
}
