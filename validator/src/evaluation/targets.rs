//! Which shapes apply to which nodes. The graph is passed once, node by node, for all shapes.

use super::program::Program;
use super::queries::{BoundCall, flattened};
use crate::Result;
use crate::shapes::algebra::ShapeId;
use crate::shapes::schema::Target;
use crate::vocab::sh;
use foldhash::HashMap;
use oxrdf::Term;
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::store::TripleId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_query::Evidence;

#[derive(Default)]
pub struct Targets<'a> {
    by_node: HashMap<TermId, Vec<ShapeId>>,
    by_type: HashMap<TermId, Vec<ShapeId>>,
    by_outgoing: HashMap<TermId, Vec<ShapeId>>,
    by_incoming: HashMap<TermId, Vec<ShapeId>>,
    queries: Vec<(ShapeId, BoundCall<'a>)>,
    /// Those that took evaluation to find.
    evaluated: Vec<&'a Target>,
    everywhere: Option<(&'a BitSet, Vec<ShapeId>)>,
    /// The nodes that no shape targets.
    pub excluded: Option<&'a BitSet>,
}

/// What the `sh:shape` triples of the data say.
#[derive(Default)]
pub struct Claims {
    /// The triple that makes a node a target of a shape.
    pub triples: HashMap<(TermId, ShapeId), TripleId>,
    /// The objects that name no shape.
    pub unknown: Vec<TermId>,
}

impl Claims {
    pub fn of(program: &Program<'_>) -> Result<Self> {
        let (store, mut claims) = (program.store, Self::default());
        let Some(predicate) = store.terms.find(sh::SHAPE) else { return Ok(claims) };
        for triple in store.matching([None, Some(predicate), None], program.monitor)? {
            let [node, _, name] = store.triple(triple);
            let term = Some(store.terms.term(name)).filter(Term::is_named_node);
            match term.and_then(|own| program.schema.names.get(&own)) {
                Some(&shape) if program.schema[shape].is_deactivated => {}
                Some(&shape) => _ = claims.triples.insert((node, shape), triple),
                None => claims.unknown.push(name),
            }
        }
        claims.unknown.sort_unstable();
        claims.unknown.dedup();
        Ok(claims)
    }
}

impl<'a> Targets<'a> {
    pub fn add_node(&mut self, node: TermId, shape: ShapeId) {
        self.by_node.entry(node).or_default().push(shape);
    }

    /// Adds the targets that `shape` declares.
    pub fn add_declared(&mut self, shape: ShapeId, program: &mut Program<'a>) -> Result<()> {
        let (store, monitor) = (program.store, program.monitor);
        for target in &program.schema[shape].targets {
            match target {
                Target::Node(node) => self.add_node(program.constant(node), shape),
                Target::Class(class) => {
                    for &class in program.subclasses(class).iter() {
                        self.by_type.entry(class).or_default().push(shape);
                    }
                }
                Target::SubjectsOf(predicate) => {
                    self.by_outgoing.entry(store.id(predicate)).or_default().push(shape)
                }
                Target::ObjectsOf(predicate) => {
                    program.coverage.add(store.id(predicate));
                    self.by_incoming.entry(store.id(predicate)).or_default().push(shape);
                }
                &Target::Query(call) => self.queries.push((shape, BoundCall::new(call, program))),
                Target::Where(_) | Target::Expression(_) => {
                    program
                        .selected(target)?
                        .into_iter()
                        .for_each(|node| self.add_node(node, shape));
                    self.evaluated.push(target);
                }
                Target::AllNodes => {
                    self.everywhere.get_or_insert((store.nodes(monitor)?, Vec::new())).1.push(shape)
                }
            }
        }
        Ok(())
    }

    /// Runs the target queries. They have all been bound, so they share their indexes.
    pub fn run_queries(&mut self, program: &mut Program<'a>) -> Result<()> {
        for index in 0..self.queries.len() {
            let (shape, ref call) = self.queries[index];
            let (stored, computed) = call.targets(program)?;
            stored.into_iter().for_each(|node| self.add_node(node, shape));
            computed.iter().for_each(|node| self.add_node(program.universe.intern(node), shape));
        }
        Ok(())
    }

    /// The triples without which the targets could select more nodes.
    pub fn exclusions(&self, program: &Program<'_>) -> Result<Vec<TripleId>> {
        let mut all = Evidence::default();
        self.queries
            .iter()
            .try_for_each(|(_, call)| call.exclusions(program).map(|own| all.add(own)))?;
        for target in &self.evaluated {
            all.triples.extend(program.exclusions(target)?);
        }
        Ok(flattened(all))
    }

    /// The only nodes that can be targets, unless it takes a pass over the graph to tell.
    pub fn listed_nodes(&self) -> Option<Vec<TermId>> {
        let by_triples = [&self.by_type, &self.by_outgoing, &self.by_incoming];
        let is_listed =
            self.everywhere.is_none() && by_triples.iter().all(|shapes| shapes.is_empty());
        is_listed.then(|| self.by_node.keys().copied().collect())
    }

    /// Sets `shapes` to those that target `node`, in ascending order.
    #[inline(always)]
    pub fn select(&self, node: TermId, program: &Program<'_>, shapes: &mut Vec<ShapeId>) {
        shapes.clear();
        // Most terms are literals, and most targets are subjects.
        let needs_triples =
            self.by_node.is_empty() && self.by_incoming.is_empty() && self.everywhere.is_none();
        if !(needs_triples && program.store.outgoing(node).edges.is_empty()) {
            self.add_shapes(node, program, shapes);
        }
    }

    fn add_shapes(&self, node: TermId, program: &Program<'_>, shapes: &mut Vec<ShapeId>) {
        if self.excluded.is_some_and(|nodes| nodes.contains(node.index())) {
            return;
        }
        let mut add = |table: &HashMap<TermId, Vec<ShapeId>>, key: TermId| {
            shapes.extend_from_slice(table.get(&key).map_or(&[], Vec::as_slice));
        };
        add(&self.by_node, node);
        let outgoing = program.store.outgoing(node);
        if !outgoing.edges.is_empty() {
            outgoing
                .with_predicate(program.rdf_type)
                .objects()
                .for_each(|class| add(&self.by_type, class));
        }
        if !self.by_outgoing.is_empty() {
            let runs = outgoing.edges.chunk_by(|a, b| a.predicate == b.predicate);
            runs.for_each(|run| add(&self.by_outgoing, run[0].predicate));
        }
        if !self.by_incoming.is_empty() {
            let runs = program.inverse.incoming(node).chunk_by(|a, b| a.predicate == b.predicate);
            runs.for_each(|run| add(&self.by_incoming, run[0].predicate));
        }
        if let Some((nodes, everywhere)) = &self.everywhere
            && nodes.contains(node.index())
        {
            shapes.extend(everywhere);
        }
        if shapes.len() > 1 {
            shapes.sort_unstable();
            shapes.dedup();
        }
    }
}
