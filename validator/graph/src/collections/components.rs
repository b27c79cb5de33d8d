//! Tarjan's search for strongly connected components, on the heap and not on the call stack.

use foldhash::HashMap;
use std::convert::Infallible;
use std::hash::Hash;

/// A directed graph that is discovered as it is searched.
pub trait Digraph {
    /// What the edges link.
    type Vertex: Copy + Eq + Hash;
    /// What ends a search early.
    type Halt;

    /// Whether this search or an earlier one has finished the component of `vertex`.
    fn is_finished(&self, vertex: Self::Vertex) -> bool;
    /// Adds the successors of `vertex` to `found`. Those of all unfinished vertices are there.
    fn successors(
        &mut self,
        vertex: Self::Vertex,
        found: &mut Vec<Self::Vertex>,
    ) -> Result<(), Self::Halt>;
    /// Takes a component. Each of its `successors` is a member, or has been finished.
    fn finish(
        &mut self,
        members: &[Self::Vertex],
        successors: &[Self::Vertex],
    ) -> Result<(), Self::Halt>;
}

/// The memory of a search, which the next one can use again.
pub struct Search<V> {
    /// The vertices that were entered and not yet finished, and the position of each.
    unfinished: Vec<V>,
    positions: HashMap<V, usize>,
    /// Their successors.
    edges: Vec<V>,
    /// The way from the start to the current vertex.
    way: Vec<Visit>,
}

struct Visit {
    position: usize,
    /// The lowest position that it is known to lead to.
    lowest: usize,
    first_edge: usize,
    untried: std::ops::Range<usize>,
}

impl<V> Default for Search<V> {
    fn default() -> Self {
        Self {
            unfinished: Vec::new(),
            positions: HashMap::default(),
            edges: Vec::new(),
            way: Vec::new(),
        }
    }
}

impl<V: Copy + Eq + Hash> Search<V> {
    /// Finishes every component that `start` leads to, each after all that it leads to.
    pub fn run<G: Digraph<Vertex = V>>(&mut self, graph: &mut G, start: V) -> Result<(), G::Halt> {
        if graph.is_finished(start) {
            return Ok(());
        }
        if !self.unfinished.is_empty() {
            *self = Self::default();
        }
        self.enter(graph, start)?;
        while let Some(visit) = self.way.last_mut() {
            let Some(edge) = visit.untried.next() else {
                self.leave(graph)?;
                continue;
            };
            let next = self.edges[edge];
            // Another thread may have finished it meanwhile; it then counts as outside.
            if graph.is_finished(next) {
                continue;
            }
            match self.positions.get(&next) {
                Some(&position) => visit.lowest = visit.lowest.min(position),
                None => self.enter(graph, next)?,
            }
        }
        Ok(())
    }

    #[inline]
    fn enter<G: Digraph<Vertex = V>>(&mut self, graph: &mut G, vertex: V) -> Result<(), G::Halt> {
        let (position, first_edge) = (self.unfinished.len(), self.edges.len());
        self.unfinished.push(vertex);
        graph.successors(vertex, &mut self.edges)?;
        let mut untried = first_edge..self.edges.len();
        match untried.clone().find(|&edge| !graph.is_finished(self.edges[edge])) {
            Some(edge) => untried.start = edge,
            // Most vertices are like this, and need no place in the table.
            None => return self.finish(graph, position, first_edge),
        }
        self.positions.insert(vertex, position);
        self.way.push(Visit { position, lowest: position, first_edge, untried });
        Ok(())
    }

    #[inline]
    fn leave<G: Digraph<Vertex = V>>(&mut self, graph: &mut G) -> Result<(), G::Halt> {
        let Visit { position, lowest, first_edge, .. } = self.way.pop().expect("it was entered");
        if let Some(earlier) = self.way.last_mut().filter(|_| lowest < position) {
            earlier.lowest = earlier.lowest.min(lowest);
            return Ok(());
        }
        for member in &self.unfinished[position..] {
            self.positions.remove(member);
        }
        self.finish(graph, position, first_edge)
    }

    #[inline]
    fn finish<G: Digraph<Vertex = V>>(
        &mut self,
        graph: &mut G,
        position: usize,
        first_edge: usize,
    ) -> Result<(), G::Halt> {
        graph.finish(&self.unfinished[position..], &self.edges[first_edge..])?;
        self.unfinished.truncate(position);
        self.edges.truncate(first_edge);
        Ok(())
    }
}

/// The components of the graph on `0..count`, each after all that it leads to.
pub fn components<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut graph =
        Numbered { successors, is_finished: vec![false; count], components: Vec::new() };
    let mut search = Search::default();
    for start in 0..count {
        let Ok(()) = search.run(&mut graph, start);
    }
    graph.components
}

struct Numbered<F> {
    successors: F,
    is_finished: Vec<bool>,
    components: Vec<Vec<usize>>,
}

impl<F: Fn(usize) -> I, I: Iterator<Item = usize>> Digraph for Numbered<F> {
    type Vertex = usize;
    type Halt = Infallible;

    fn is_finished(&self, vertex: usize) -> bool {
        self.is_finished[vertex]
    }

    fn successors(&mut self, vertex: usize, found: &mut Vec<usize>) -> Result<(), Infallible> {
        found.extend((self.successors)(vertex));
        Ok(())
    }

    fn finish(&mut self, members: &[usize], _: &[usize]) -> Result<(), Infallible> {
        members.iter().for_each(|&member| self.is_finished[member] = true);
        self.components.push(members.to_vec());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_that_they_lead_to() {
        let edges = [&[1][..], &[2, 4], &[1, 3], &[3], &[0], &[4, 3]];
        let found = components(edges.len(), |vertex| edges[vertex].iter().copied());
        assert_eq!(found, [vec![3], vec![0, 1, 2, 4], vec![5]]);
    }
}
