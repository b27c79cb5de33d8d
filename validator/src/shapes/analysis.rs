//! What can be known about shapes before there is any data: where they recurse, which verdicts
//! are worth keeping, and which formulas have evidence.

use super::Schema;
use super::algebra::*;
use super::references::References;
use crate::limits::SHAPE_DEPTH;
use crate::{Error, ErrorKind, Result};
use shapefrag_graph::threads::with_stack;

#[derive(Debug, Clone, Default)]
pub struct Analysis {
    /// For each shape that heads a recursion, the number of its group of mutually recursive
    /// shapes. Every cycle has a head, and a group refers only to groups with lower numbers.
    pub heads: Vec<Option<Group>>,
    /// For each shape, whether `sh:property` alone leads from it back to it.
    pub is_inside_itself: Vec<bool>,
    /// For each shape, whether some node of some graph could leave it without a verdict.
    pub may_be_undecided: Vec<bool>,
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
    /// `heads` are those of an earlier analysis, if only requests have been added since.
    pub(super) fn of(schema: &Schema, heads: Option<Vec<Option<Group>>>) -> Result<Self> {
        let references = References::of(schema);
        let mut heads = heads.unwrap_or_else(|| references.heads());
        heads.resize(schema.shapes.len(), None);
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
        let (is_inside_itself, may_be_undecided) =
            (references.inside_themselves(), references.may_be_undecided());
        Ok(Self { heads, is_inside_itself, may_be_undecided, facts })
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
        Formula::Query(_) | Formula::Expression(..) => {
            (facts.has_evidence, facts.follows_edges) = (true, true)
        }
        Formula::Class(_) => facts.has_evidence = true,
        Formula::Quantified(..)
        | Formula::Pair(..)
        | Formula::UniqueLang(_)
        | Formula::UniqueMembers(_)
        | Formula::UniqueValues(..)
        | Formula::Reified(_)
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
        facts.size = facts.size.saturating_add(member.size);
        facts.depth = facts.depth.max(member.depth);
    }
    known[id.index()] = Some(facts);
    facts
}
