//! Which shapes refer to which, and what follows from the cycles in that.
//!
//! Nothing here depends on the order of the shapes, so no verdict does.

use super::Schema;
use super::algebra::*;
use super::analysis::Group;
use super::schema::Extent;
use shapefrag_graph::collections::components::components;

#[derive(Clone, Copy, Default)]
struct Reference {
    to: usize,
    /// Whether it stands under `sh:not`, `sh:xone` or a greatest count.
    is_negated: bool,
    /// Whether it is applied to the values of a path.
    takes_step: bool,
}

pub struct References<'a> {
    schema: &'a Schema,
    /// For each shape, those in its formula.
    direct: Vec<Vec<Reference>>,
    /// For each shape, whether a constraint of its own may have no verdict.
    is_fallible: Vec<bool>,
    /// The sets of shapes that refer to one another, each after those that it refers to.
    components: Vec<Vec<usize>>,
}

impl<'a> References<'a> {
    pub fn of(schema: &'a Schema) -> Self {
        let mut pending = Vec::new();
        let own = |shape: &super::schema::Shape| {
            let (mut found, mut is_fallible) = (Vec::new(), false);
            pending.push((shape.body, Reference::default()));
            let filters = schema.computation(shape.path).into_iter().flat_map(|own| own.filters());
            pending.extend(
                filters.map(|own| (own, Reference { is_negated: true, ..Reference::default() })),
            );
            while let Some((formula, mut context)) = pending.pop() {
                match &schema[formula] {
                    Formula::Shape(shape) => found.push(Reference { to: shape.index(), ..context }),
                    Formula::Not(_) | Formula::Xone(_) | Formula::UniqueValues(..) => {
                        context.is_negated = true
                    }
                    Formula::Quantified(_, path, _) => {
                        context.takes_step |= *path != PathId::IDENTITY
                    }
                    Formula::Expression(..) => (context.is_negated, is_fallible) = (true, true),
                    Formula::Invalid(_) => is_fallible = true,
                    Formula::Test(NodeTest::Pattern(pattern)) => is_fallible |= pattern.may_fail(),
                    &Formula::Query(call) => is_fallible |= schema[call].may_fail(),
                    _ => {}
                }
                pending.extend(schema[formula].members().iter().map(|&member| (member, context)));
            }
            (found, is_fallible)
        };
        let (direct, is_fallible): (Vec<Vec<Reference>>, _) = schema.shapes.iter().map(own).unzip();
        let components = components(direct.len(), |shape| direct[shape].iter().map(|own| own.to));
        Self { schema, direct, is_fallible, components }
    }

    /// The shapes that `shape` refers to directly.
    pub fn from(&self, shape: usize) -> impl Iterator<Item = usize> {
        self.direct[shape].iter().map(|reference| reference.to)
    }

    /// The shapes whose verdicts are the unknowns of a recursion, each with its group.
    ///
    /// The other shapes on a cycle are read in the place where they are named, so that a negation
    /// in one of them can cancel another. That is right for a mere part of a shape: a blank node,
    /// or a name for a combination of shapes. It would be an arbitrary choice for a shape that has
    /// targets, is used from outside, or is named and follows a path round the cycle itself.
    pub fn heads(&self) -> Vec<Option<Group>> {
        let shapes = &self.schema.shapes;
        let groups = self.cycles();
        let mut is_head: Vec<_> = shapes.iter().map(|shape| !shape.targets.is_empty()).collect();
        // A shape that no target leads to must not change the verdicts of those that one does.
        let mut is_used = is_head.clone();
        for members in self.components.iter().rev() {
            if members.iter().any(|&shape| is_used[shape]) {
                members
                    .iter()
                    .flat_map(|&shape| self.from(shape))
                    .for_each(|to| is_used[to] = true);
            }
        }
        let (mut users, mut stepping) = (vec![Vec::new(); shapes.len()], Vec::new());
        for (shape, references) in self.direct.iter().enumerate() {
            for reference in references {
                match groups[shape].is_some() && groups[shape] == groups[reference.to] {
                    false => is_head[reference.to] |= is_used[shape] || !is_used[reference.to],
                    true if reference.takes_step => stepping.push(shape),
                    true => users[reference.to].push(shape),
                }
            }
        }
        while let Some(shape) = stepping.pop() {
            match shapes[shape].node.is_blank_node() {
                true => stepping.append(&mut users[shape]),
                false => is_head[shape] = true,
            }
        }
        let unbroken = cycles(shapes.len(), |shape| self.from(shape).filter(|&to| !is_head[to]));
        (0..shapes.len())
            .map(|shape| groups[shape].filter(|_| is_head[shape] || unbroken[shape].is_some()))
            .collect()
    }

    /// For each shape on a cycle, the number of its group.
    pub fn cycles(&self) -> Vec<Option<Group>> {
        groups(&self.components, |shape| self.from(shape))
    }

    pub fn inside_themselves(&self) -> Vec<bool> {
        let schema = self.schema;
        let nested = |shape: usize| {
            schema.shapes[shape].constraints.iter().filter_map(|&id| match schema[id].extent {
                Extent::Nested(inner, _) => Some(inner.index()),
                _ => None,
            })
        };
        cycles(schema.shapes.len(), nested).iter().map(Option::is_some).collect()
    }

    pub fn may_be_undecided(&self) -> Vec<bool> {
        let mut found: Vec<Option<bool>> = vec![None; self.direct.len()];
        for members in &self.components {
            // A shape that is not yet settled is a member.
            let is_doubtful =
                |reference: &Reference| found[reference.to].unwrap_or(reference.is_negated);
            let may = members.iter().any(|&shape| {
                self.is_fallible[shape] || self.direct[shape].iter().any(is_doubtful)
            });
            members.iter().for_each(|&shape| found[shape] = Some(may));
        }
        found.into_iter().flatten().collect()
    }
}

fn cycles<I: Iterator<Item = usize>>(
    count: usize,
    successors: impl Fn(usize) -> I,
) -> Vec<Option<Group>> {
    groups(&components(count, &successors), successors)
}

/// For each vertex on a cycle, the number of its component. It leads only to lower numbers.
fn groups<I: Iterator<Item = usize>>(
    components: &[Vec<usize>],
    successors: impl Fn(usize) -> I,
) -> Vec<Option<Group>> {
    let is_cyclic = |members: &&Vec<usize>| {
        members.len() > 1 || successors(members[0]).any(|to| to == members[0])
    };
    let mut groups = vec![None; components.iter().map(Vec::len).sum()];
    for (group, members) in (0..).zip(components.iter().filter(is_cyclic)) {
        members.iter().for_each(|&member| groups[member] = Some(group));
    }
    groups
}
