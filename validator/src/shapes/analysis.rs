//! What can be known about shapes before there is any data: where they recurse, which verdicts
//! are worth keeping, and which formulas have evidence.

use super::Schema;
use super::algebra::*;
use crate::limits::SHAPE_DEPTH;
use crate::{Error, ErrorKind, Result, with_stack};

#[derive(Debug, Clone, Default)]
pub struct Analysis {
    /// For each shape that heads a recursion, the number of its group of mutually recursive
    /// shapes. Every cycle has a head, and a group refers only to groups with lower numbers.
    pub heads: Vec<Option<Group>>,
    pub facts: Vec<Facts>,
}

pub type Group = u32;

#[derive(Debug, Clone, Copy, Default)]
pub struct Facts {
    /// The highest recursive group that the formula reaches.
    pub group: Option<Group>,
    pub has_evidence: bool,
    /// Whether the cost at a node can grow with the node's triples.
    pub follows_edges: bool,
    pub runs_queries: bool,
    /// The formulas evaluated at one node before a cached verdict takes over.
    size: u32,
    /// The longest chain of shapes below.
    depth: usize,
}

impl Facts {
    /// Caching these cuts the exponential cost of shapes that each name the next twice.
    pub fn is_large(&self) -> bool {
        self.size > 64
    }
}

impl Analysis {
    pub fn of(schema: &Schema) -> Result<Self> {
        let references = schema.shapes.iter().map(|shape| {
            let mut found = Vec::new();
            collect_references(schema, shape.body, &mut found);
            found
        });
        let mut search = Search::new(references.collect());
        let is_targeted = |shape: &ShapeId| !schema[*shape].targets.is_empty();
        let named = schema.shape_ids().filter(|&shape| schema[shape].node.is_named_node());
        for shape in schema.shape_ids().filter(is_targeted).chain(named).chain(schema.shape_ids()) {
            search.visit(shape.index());
        }
        let head = |shape: ShapeId| {
            let (index, group) = (shape.index(), search.groups[shape.index()]?);
            let is_cyclic =
                || search.references[index].iter().any(|&to| search.groups[to] == Some(group));
            (search.closes_cycle[index] || is_targeted(&shape) && is_cyclic()).then_some(group)
        };
        Self::with_heads(schema, schema.shape_ids().map(head).collect())
    }

    pub(super) fn with_heads(schema: &Schema, heads: Vec<Option<Group>>) -> Result<Self> {
        let mut facts = vec![None; schema.formulas.len()];
        for formula in (0..schema.formulas.len() as u32).map(FormulaId) {
            facts_of(schema, &heads, formula, &mut facts);
        }
        let facts: Vec<Facts> = facts.into_iter().flatten().collect();
        if let Some(shape) =
            schema.shape_ids().find(|&s| facts[schema[s].body.index()].depth > SHAPE_DEPTH)
        {
            let name = schema.label(shape);
            let message =
                format!("the nesting of shapes under {name} passes the limit of {SHAPE_DEPTH}");
            return Err(Error::new(ErrorKind::Limit, message).at(schema.locate(shape)));
        }
        Ok(Self { heads, facts })
    }
}

/// The shapes that `formula` refers to directly.
pub fn collect_references(schema: &Schema, formula: FormulaId, found: &mut Vec<usize>) {
    match &schema[formula] {
        Formula::Shape(shape) => found.push(shape.index()),
        other => other.members().iter().for_each(|&inner| collect_references(schema, inner, found)),
    }
}

fn facts_of(
    schema: &Schema,
    heads: &[Option<Group>],
    id: FormulaId,
    known: &mut [Option<Facts>],
) -> Facts {
    if let Some(facts) = known[id.index()] {
        return facts;
    }
    let mut facts = Facts { size: 1, ..Facts::default() };
    match schema[id] {
        Formula::Shape(shape) if heads[shape.index()].is_some() => {
            facts = Facts { group: heads[shape.index()], has_evidence: true, ..facts };
        }
        Formula::Shape(shape) => {
            let body = with_stack(|| facts_of(schema, heads, schema[shape].body, known));
            facts = Facts {
                size: if body.is_large() { 1 } else { body.size + 1 },
                depth: body.depth + 1,
                ..body
            };
        }
        Formula::Query(_) => facts.runs_queries = true,
        Formula::Class(_) => facts.has_evidence = true,
        Formula::Quantified(..)
        | Formula::Pair(..)
        | Formula::UniqueLang(_)
        | Formula::Closed(_) => {
            (facts.has_evidence, facts.follows_edges) = (true, true);
        }
        _ => {}
    }
    for &member in schema[id].members() {
        let member = facts_of(schema, heads, member, known);
        facts.group = facts.group.max(member.group);
        facts.has_evidence |= member.has_evidence;
        facts.follows_edges |= member.follows_edges;
        facts.runs_queries |= member.runs_queries;
        facts.size = facts.size.saturating_add(member.size);
        facts.depth = facts.depth.max(member.depth);
    }
    known[id.index()] = Some(facts);
    facts
}

/// Tarjan's search for strongly connected components.
struct Search {
    references: Vec<Vec<usize>>,
    order: Vec<Option<usize>>,
    is_open: Vec<bool>,
    closes_cycle: Vec<bool>,
    groups: Vec<Option<Group>>,
    ungrouped: Vec<usize>,
    visited: usize,
    group_count: Group,
}

impl Search {
    fn new(references: Vec<Vec<usize>>) -> Self {
        let shapes = references.len();
        Self {
            references,
            order: vec![None; shapes],
            is_open: vec![false; shapes],
            closes_cycle: vec![false; shapes],
            groups: vec![None; shapes],
            ungrouped: Vec::new(),
            visited: 0,
            group_count: 0,
        }
    }

    /// The earliest shape without a group that `shape` reaches.
    fn visit(&mut self, shape: usize) -> usize {
        if let Some(order) = self.order[shape] {
            self.closes_cycle[shape] |= self.is_open[shape];
            return if self.groups[shape].is_some() { usize::MAX } else { order };
        }
        let (order, first_member) = (self.visited, self.ungrouped.len());
        self.visited += 1;
        self.order[shape] = Some(order);
        self.ungrouped.push(shape);
        self.is_open[shape] = true;
        let mut earliest = order;
        for index in 0..self.references[shape].len() {
            earliest = earliest.min(with_stack(|| self.visit(self.references[shape][index])));
        }
        self.is_open[shape] = false;
        if earliest == order {
            for member in self.ungrouped.drain(first_member..) {
                self.groups[member] = Some(self.group_count);
            }
            self.group_count += 1;
        }
        earliest
    }
}
