//! For each focus node of the page, its explanation and the triples to draw.

use super::sample::Sampler;
use crate::explain::{Bounds, Explainer, Step};
use base64::Engine;
use oxrdf::Term;
use rayon::prelude::*;
use serde_json::{Value, json};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::ShapeId;
use shapefrag_validator::engine::{Plan, Tally};
use std::collections::{HashMap, HashSet};

pub const BLOCK: usize = 200;
/// So many nodes with results are explained, and so many of those without.
const FAILING: usize = 1_000 * BLOCK;
const CONFORMING: usize = 500;
const DRAWN_TRIPLES: usize = 40;
const BOUNDS: Bounds = Bounds { steps: 60, width: 10, moves: Some(256), shows_irrelevant: false };

pub struct Nodes {
    /// The names of some focus nodes without results.
    pub conforming: Vec<String>,
    /// Gzip in Base64, for the nodes with results and for those without.
    pub blocks: [Vec<String>; 2],
}

impl Nodes {
    /// `None` stands for a node that was not explained.
    pub fn of_failing(nodes: &[Option<Value>]) -> Self {
        let blocks = nodes[..nodes.len().min(FAILING)].par_chunks(BLOCK).map(packed).collect();
        Self { conforming: Vec::new(), blocks: [blocks, Vec::new()] }
    }
}

/// The explanations of the nodes with results in one part, as many as are its share.
pub fn explain_part(plan: &Plan<'_>, tally: &Tally) -> Result<HashMap<Term, Value>> {
    let whole = plan.program.store.whole.as_ref().and_then(|whole| whole.store().parts.as_ref());
    let share = FAILING.div_ceil(whole.map_or(1, |parts| parts.list.len()));
    let (mut explainer, mut sampler) =
        (Explainer::new(plan, BOUNDS), Sampler::new(plan, DRAWN_TRIPLES));
    let (mut seen, mut explained) = (HashSet::new(), HashMap::new());
    for finding in tally.findings.iter().filter(|own| seen.insert(own.focus)).take(share) {
        let shape = Some(plan.program.schema[finding.constraint].shape);
        let node = describe(plan, &mut explainer, &mut sampler, finding.focus, shape)?;
        explained.insert(plan.program.universe.term(finding.focus), node);
    }
    Ok(explained)
}

/// `failing` has the nodes with results, each with the shape of one.
pub fn explain(plan: &Plan<'_>, failing: &[(TermId, ShapeId)]) -> Result<Nodes> {
    let shapes: HashMap<TermId, ShapeId> = failing.iter().copied().collect();
    let failing: Vec<TermId> = failing.iter().map(|own| own.0).collect();
    let others = plan
        .candidates()
        .filter(|node| !shapes.contains_key(node) && !plan.shapes_of(*node).is_empty());
    let conforming: Vec<TermId> = others.take(CONFORMING).collect();
    let blocks = |nodes: &[TermId]| -> Result<Vec<String>> {
        // An explainer remembers the nodes that many share, so each thread keeps to one.
        let share = nodes.len().div_ceil(BLOCK * rayon::current_num_threads()).max(1) * BLOCK;
        let shares = nodes.par_chunks(share).map(|nodes| {
            let mut explainer = Explainer::new(plan, BOUNDS);
            let mut sampler = Sampler::new(plan, DRAWN_TRIPLES);
            let block = |nodes: &[TermId]| {
                let described = nodes.iter().map(|&node| {
                    describe(plan, &mut explainer, &mut sampler, node, shapes.get(&node).copied())
                });
                Ok(packed(&described.collect::<Result<Vec<_>>>()?))
            };
            nodes.chunks(BLOCK).map(block).collect::<Result<Vec<_>>>()
        });
        Ok(shares.collect::<Result<Vec<_>>>()?.concat())
    };
    Ok(Nodes {
        blocks: [blocks(&failing[..failing.len().min(FAILING)])?, blocks(&conforming)?],
        conforming: conforming.into_iter().map(|node| plan.program.show(node)).collect(),
    })
}

fn describe(
    plan: &Plan<'_>,
    explainer: &mut Explainer<'_>,
    sampler: &mut Sampler<'_>,
    node: TermId,
    fallback: Option<ShapeId>,
) -> Result<Value> {
    let mut steps = Vec::new();
    for shape in plan.shapes_of(node) {
        steps.push((shape, explainer.explain(shape, node)?));
    }
    // The focus node of a nested property shape need not be a target.
    if let Some(shape) = fallback.filter(|_| steps.iter().all(|(_, step)| step.holds())) {
        steps.push((shape, explainer.explain(shape, node)?));
    }
    let holds = steps.iter().all(|(_, step)| step.holds());
    let causes = steps.iter().filter(|(_, step)| step.holds() == holds);
    let (triples, is_cut) = sampler.sample(causes.map(|&(shape, _)| shape), node)?;
    let drawn = plan
        .program
        .store
        .triples(triples.into_iter())
        .map(|triple| triple.map(|part| plan.program.show(part)));
    Ok(json!({
        "name": plan.program.show(node), "holds": holds, "isCut": is_cut,
        "triples": drawn.collect::<Vec<_>>(), "steps": steps.iter().map(|(_, step)| tree(plan, step)).collect::<Vec<_>>(),
    }))
}

fn tree(plan: &Plan<'_>, step: &Step) -> Value {
    let triples = step.triples().iter().map(|triple| {
        let parts: [oxrdf::TermRef<'_>; 3] = [
            triple.subject.as_ref().into(),
            triple.predicate.as_ref().into(),
            triple.object.as_ref(),
        ];
        parts.map(|part| plan.program.prefixes().show(part)).join(" ")
    });
    let children: Vec<_> = step.children().iter().map(|child| tree(plan, child)).collect();
    json!([step.holds(), step.description(), step.note(), triples.collect::<Vec<_>>(), children])
}

fn packed(nodes: &[impl serde::Serialize]) -> String {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(3));
    let json = serde_json::to_vec(nodes).expect("its keys are text");
    let bytes = std::io::Write::write_all(&mut encoder, &json).and_then(|()| encoder.finish());
    base64::engine::general_purpose::STANDARD.encode(bytes.expect("memory takes any bytes"))
}
