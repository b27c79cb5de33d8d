//! For each focus node of the page, its explanation and the triples to draw.

use anyhow::Result;
use base64::Engine;
use rayon::prelude::*;
use serde_json::{Value, json};
use shapefrag_fragments::explain::explainer::{Explainer, Scope};
use shapefrag_fragments::{Graph, Step, Validator};
use shapefrag_validator::evaluation::run::Plan;
use shapefrag_validator::graph::TermId;
use shapefrag_validator::shapes::algebra::ShapeId;
use shapefrag_validator::write::terms::show;
use std::collections::{HashMap, HashSet};

pub const BLOCK: usize = 200;
/// So many nodes with results are explained, and so many of those without.
const FAILING: usize = 1_000 * BLOCK;
const CONFORMING: usize = 500;
const DRAWN_TRIPLES: usize = 40;
const SCOPE: Scope = Scope { steps: 60, width: 10, shows_irrelevant: false };

pub struct Nodes {
    /// The names of some focus nodes without results.
    pub conforming: Vec<String>,
    /// Gzip in Base64, for the nodes with results and for those without.
    pub blocks: [Vec<String>; 2],
}

/// `shapes` has, for each node in `failing`, the shape of one of its results.
pub fn explain(
    validator: &Validator,
    graph: &Graph,
    failing: &[TermId],
    shapes: &HashMap<TermId, ShapeId>,
) -> Result<Nodes> {
    let plan = Plan::new(validator, graph)?;
    let has_results: HashSet<_> = failing.iter().collect();
    let others = plan
        .candidates()
        .filter(|node| !has_results.contains(node) && !plan.shapes_of(*node).is_empty());
    let conforming: Vec<TermId> = others.take(CONFORMING).collect();
    let blocks = |nodes: &[TermId]| -> Result<Vec<String>> {
        // Verdicts are cached in an explainer, so each thread keeps to one.
        let share = nodes.len().div_ceil(BLOCK * rayon::current_num_threads()).max(1) * BLOCK;
        let shares = nodes.par_chunks(share).map(|nodes| {
            let mut explainer = Explainer::new(&plan, SCOPE);
            let block = |nodes: &[TermId]| {
                let described = nodes
                    .iter()
                    .map(|&node| describe(&plan, &mut explainer, node, shapes.get(&node).copied()));
                packed(&described.collect::<Result<Vec<_>>>()?)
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
    let mut triples = Vec::new();
    for (shape, _) in steps.iter().filter(|(_, step)| step.holds() == holds) {
        triples.extend(explainer.neighborhood(*shape, node, DRAWN_TRIPLES + 1)?);
    }
    triples.sort_unstable();
    triples.dedup();
    let drawn = triples
        .iter()
        .take(DRAWN_TRIPLES)
        .map(|&triple| plan.program.store.triple(triple).map(|part| plan.program.show(part)));
    Ok(json!({
        "name": plan.program.show(node), "holds": holds, "isCut": triples.len() > DRAWN_TRIPLES,
        "triples": drawn.collect::<Vec<_>>(), "steps": steps.iter().map(|(_, step)| tree(plan, step)).collect::<Vec<_>>(),
    }))
}

fn tree(plan: &Plan<'_>, step: &Step) -> Value {
    let triples = step.triples().iter().map(|triple| {
        let parts = [
            triple.subject.as_ref().into(),
            triple.predicate.as_ref().into(),
            triple.object.as_ref(),
        ];
        parts.map(|part| show(part, plan.program.prefixes())).join(" ")
    });
    let children: Vec<_> = step.children().iter().map(|child| tree(plan, child)).collect();
    json!([step.holds(), step.description(), step.note(), triples.collect::<Vec<_>>(), children])
}

fn packed(nodes: &[Value]) -> Result<String> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(3));
    std::io::Write::write_all(&mut encoder, &serde_json::to_vec(nodes)?)?;
    Ok(base64::engine::general_purpose::STANDARD.encode(encoder.finish()?))
}
