//! Where a query starts: the nodes that each shape applies to.

use super::build::*;
use super::paths::Path;
use super::{NodeVariable, Translator};
use oxrdf::Term;
use shapefrag_validator::Result;
use shapefrag_validator::engine::Target;
use shapefrag_validator::engine::algebra::{NodeTest, ShapeId};
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;

pub struct Root {
    pub shape: ShapeId,
    pub node: NodeVariable,
    /// Binds the node.
    pub pattern: GraphPattern,
    /// Whether that is any node at all, so that other patterns can bind it just as well.
    pub is_everywhere: bool,
    /// Whether the shape is reached through its targets, which then add evidence.
    pub uses_targets: bool,
}

impl Translator<'_> {
    pub fn roots(&mut self) -> Result<Vec<Root>> {
        if self.schema.inference.regime != Default::default() {
            return Err(self
                .refusal("the inference that the shapes ask for (sh:entailment, or their rules)"));
        }
        let mut roots = Vec::new();
        for shape in self.options.chosen_shapes()? {
            let uses_targets = self.options.uses_targets();
            if !uses_targets || !self.schema[shape].targets.is_empty() {
                roots.extend(self.within(shape, |this| this.root(shape, uses_targets))?);
            }
        }
        Ok(roots)
    }

    fn root(&mut self, shape: ShapeId, uses_targets: bool) -> Result<Option<Root>> {
        let (targets, focus) = (&self.schema[shape].targets, self.options.focus_nodes.as_deref());
        for target in targets.iter().filter(|_| uses_targets) {
            return Err(self.refusal(match target {
                Target::Query(_) => "a SPARQL target inside it",
                Target::Where(_) => "sh:targetWhere",
                Target::Expression(_) => "a node expression as sh:targetNode",
                _ => continue,
            }));
        }
        let listed = targets.iter().filter_map(|target| {
            if let Target::Node(node) = target { Some(node.clone()) } else { None }
        });
        let listed: Vec<Term> = listed.collect();
        let node = NodeVariable {
            variable: var("node"),
            depth: 0,
            may_be_absent: focus.is_some() || !listed.is_empty(),
        };
        let own = || node.variable.clone();
        let is_everywhere = targets.iter().any(|target| matches!(target, Target::AllNodes));

        let pattern = if let Some(focus) = focus {
            let is_target = match uses_targets && !is_everywhere {
                true => or([
                    self.node_test(&NodeTest::OneOf(listed), &own())?,
                    self.condition(self.schema[shape].target, &node)?,
                ]),
                false => literal(true),
            };
            filter(values(&own(), self.nameable(focus)?), is_target)
        } else {
            let mut branches = Vec::from_iter(
                (!listed.is_empty()).then_some(values(&own(), self.nameable(&listed)?)),
            );
            let (some, any) = (|| var("someNode"), || var("somePredicate"));
            for target in targets {
                match target {
                    Target::Node(_)
                    | Target::Query(_)
                    | Target::Where(_)
                    | Target::Expression(_) => {}
                    Target::Class(class) => branches.extend(
                        ground(class)
                            .map(|class| Path::to_classes().pattern(own(), Term::from(class))),
                    ),
                    Target::SubjectsOf(predicate) => {
                        branches.push(triple(own(), predicate.clone(), some()))
                    }
                    Target::ObjectsOf(predicate) => {
                        branches.push(triple(some(), predicate.clone(), own()))
                    }
                    Target::AllNodes => branches
                        .extend([triple(own(), any(), some()), triple(some(), any(), own())]),
                }
            }
            // A node that is a target in a thousand ways should be checked once.
            let may_repeat =
                targets.iter().any(|target| !matches!(target, Target::Node(_) | Target::Class(_)));
            union(branches).map(|pattern| {
                if may_repeat { select_distinct(pattern, vec![own()]) } else { pattern }
            })
        };
        Ok(pattern.map(|pattern| Root {
            shape,
            node,
            pattern,
            is_everywhere: is_everywhere && focus.is_none(),
            uses_targets,
        }))
    }

    fn nameable(&self, nodes: &[Term]) -> Result<Vec<GroundTerm>> {
        let name = |node| {
            ground(node)
                .ok_or_else(|| self.refusal(&format!("the focus node {node}, which has no IRI")))
        };
        nodes.iter().map(name).collect()
    }

    /// The evidence of the targets of `root` that have `verdict`.
    pub fn neighborhoods(&mut self, root: &Root, verdict: bool) -> Result<Option<GraphPattern>> {
        let (shape, node) = (&self.schema[root.shape], &root.node);
        let body = shape.conformance.filter(|_| verdict).unwrap_or(shape.body);
        self.within(root.shape, |this| {
            // Also refuses what the evidence alone would never look at.
            let condition = signed(verdict, this.condition(body, node)?);
            if root.is_everywhere {
                return Ok(union(this.evidence_if(body, verdict, node)?));
            }
            let mut branches = if root.uses_targets {
                this.evidence(shape.target, true, node)?
            } else {
                Vec::new()
            };
            branches.extend(this.evidence(body, verdict, node)?);
            Ok(filter(root.pattern.clone(), condition)
                .zip(union(branches))
                .map(|(nodes, triples)| join(nodes, triples)))
        })
    }

    /// The targets of `root` that have `verdict`.
    pub fn nodes(&mut self, root: &Root, verdict: bool) -> Result<Option<GraphPattern>> {
        let shape = &self.schema[root.shape];
        let body = shape.conformance.unwrap_or(shape.body);
        let condition = self.within(root.shape, |this| this.condition(body, &root.node))?;
        Ok(filter(root.pattern.clone(), signed(verdict, condition)))
    }
}
