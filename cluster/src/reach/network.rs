//! The automaton while it is built, with moves that stay at a node.

use super::{Label, Need, Reach, Side, State, StateId, Step};
use crate::terms::Key;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};
use shapefrag_query::Point;
use shapefrag_validator::PropertyPath;

pub struct Network {
    points: Vec<Moves>,
    predicates: Vec<String>,
    labels: HashMap<String, Label>,
}

#[derive(Default)]
struct Moves {
    stays: Vec<Point>,
    /// Without a point to go to, one edge will do.
    steps: Vec<(Side, Option<Label>, Option<Point>)>,
    jumps: Vec<(Key, Point)>,
}

impl Network {
    /// A point from which nothing is read.
    pub const END: Point = 0;

    pub fn new() -> Self {
        let mut network = Self {
            points: vec![Moves::default()],
            predicates: vec![String::new()],
            labels: HashMap::default(),
        };
        let labels = [rdf::TYPE, rdfs::SUB_CLASS_OF].map(|iri| network.label(iri.as_str()));
        debug_assert_eq!(labels, [Reach::TYPE, Reach::SUB_CLASS_OF]);
        network
    }

    pub fn point(&mut self) -> Point {
        self.points.push(Moves::default());
        self.points.len() - 1
    }

    pub fn label(&mut self, iri: &str) -> Label {
        *self.labels.entry(iri.to_owned()).or_insert_with(|| {
            self.predicates.push(iri.to_owned());
            self.predicates.len() - 1
        })
    }

    pub fn stay(&mut self, from: Point, to: Point) {
        self.points[from].stays.push(to);
    }

    pub fn step(&mut self, from: Point, side: Side, label: Option<Label>, to: Option<Point>) {
        self.points[from].steps.push((side, label, to));
    }

    pub fn jump(&mut self, from: Point, node: Key, to: Point) {
        self.points[from].jumps.push((node, to));
    }

    /// Adds no move into `from`, and none out of `to`.
    pub fn walk(&mut self, from: Point, path: &PropertyPath, side: Side, to: Point) {
        match path {
            PropertyPath::Predicate(iri) => {
                let label = self.label(iri.as_str());
                self.step(from, side, Some(label), Some(to));
            }
            PropertyPath::Inverse(inner) => {
                self.walk(from, inner, if side == Side::Out { Side::In } else { Side::Out }, to)
            }
            PropertyPath::Sequence(parts) => {
                let mut parts: Vec<_> = parts.iter().collect();
                if side == Side::In {
                    parts.reverse();
                }
                let last = parts.into_iter().fold(from, |from, part| {
                    let next = self.point();
                    self.walk(from, part, side, next);
                    next
                });
                self.stay(last, to);
            }
            PropertyPath::Alternative(parts) => {
                parts.iter().for_each(|part| self.walk(from, part, side, to))
            }
            PropertyPath::ZeroOrOne(inner) => {
                self.stay(from, to);
                self.walk(from, inner, side, to);
            }
            PropertyPath::ZeroOrMore(inner) | PropertyPath::OneOrMore(inner) => {
                let [before, after] = [self.point(), self.point()];
                self.walk(before, inner, side, after);
                self.stay(from, before);
                self.stay(after, before);
                self.stay(after, to);
                if matches!(path, PropertyPath::ZeroOrMore(_)) {
                    self.stay(from, to);
                }
            }
            _ => self.step(from, side, None, Some(to)),
        }
    }

    /// The predicates and the states. The first states are those of `starts`.
    pub fn finish(self, starts: &[Point]) -> (Vec<String>, Vec<State>) {
        // A state is a set of points, so the many shapes that only ask for a class share one.
        let mut sets: Vec<_> = starts.iter().map(|&start| self.readers(start)).collect();
        let (mut ids, mut of_point) = (HashMap::default(), HashMap::default());
        let mut states = Vec::new();
        while let Some(set) = sets.get_mut(states.len()).map(std::mem::take) {
            let mut state_of = |point: Point| {
                *of_point.entry(point).or_insert_with(|| {
                    let set = Some(self.readers(point)).filter(|set| !set.is_empty())?;
                    Some(*ids.entry(set).or_insert_with_key(|set| {
                        sets.push(set.clone());
                        sets.len() as StateId - 1
                    }))
                })
            };
            let mut state = State::default();
            for Moves { steps, jumps, .. } in set.into_iter().map(|point| &self.points[point]) {
                for &(side, label, to) in steps {
                    let need =
                        to.map_or(Need::One, |to| state_of(to).map_or(Need::All, Need::Onward));
                    state.steps.push(Step { side, label, need });
                }
                let jump = |(node, to): &(Key, Point)| Some((node.clone(), state_of(*to)?));
                state.jumps.extend(jumps.iter().filter_map(jump));
            }
            state.steps.sort_unstable();
            state.steps.dedup();
            states.push(state);
        }
        (self.predicates, states)
    }

    /// The points that read something, among those that `start` leads to without leaving a node.
    fn readers(&self, start: Point) -> Vec<Point> {
        let (mut pending, mut seen) = (vec![start], HashSet::from_iter([start]));
        let mut found = Vec::new();
        while let Some(point) = pending.pop() {
            let Moves { stays, steps, jumps } = &self.points[point];
            pending.extend(stays.iter().filter(|&&next| seen.insert(next)));
            found.extend((!steps.is_empty() || !jumps.is_empty()).then_some(point));
        }
        found.sort_unstable();
        found
    }
}
