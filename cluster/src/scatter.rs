//! From a document, or some lines of one, to blocks for the shards.

use crate::job::Job;
use crate::reach::{Reach, Side};
use crate::records::{Block, Encoder, Outbox, Record, shard_of, weight_of_node};
use crate::terms::{hash, scoped};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::terms::Terms;
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Result, Source, Warning};

/// What some input holds.
pub struct Scattered {
    /// The triples that a target may need.
    pub blocks: Vec<Block>,
    /// The `rdfs:subClassOf` triples, if the shapes ask for classes.
    pub hierarchy: Vec<u8>,
    /// About the bytes that the blocks take in a graph, for each kind of edge.
    pub weights: Vec<usize>,
    /// What reading had to say.
    pub warnings: Vec<Warning>,
}

/// Reads `source`, whose blank nodes are those of the file with the number `file`.
pub fn scatter(job: &Job, source: Source, file: usize, shards: usize) -> Result<Scattered> {
    let graph = job.settings.loader().load([source])?;
    let (store, edges) = (graph.store(), job.edges());
    let encoder = Encoder::new(&store.terms, &job.reach, |_, label| scoped(file, label));
    let (mut outbox, mut weights) = (Outbox::default(), vec![0; 2 * job.reach.predicates.len()]);
    let mut send = |record: Record<'_>| {
        let mut last = None;
        for edge in record.edges() {
            let is_first = last.replace(edge.label) != Some(edge.label);
            let of_node = if is_first { weight_of_node(record.node) } else { 0 };
            weights[2 * edge.label + record.side as usize] += edge.weight() + of_node;
        }
        outbox.write(shard_of(hash(record.node), shards), |out| record.push(out));
    };

    let (mut incoming, mut links, mut hierarchy) = (Vec::new(), Vec::new(), Vec::new());
    let outgoing = store.all().filter(|&triple| {
        let label = encoder.label(triple[1]);
        incoming.extend(edges.contains(Side::In, label).then_some(triple));
        links.extend((job.reach.reads_classes && label == Reach::SUB_CLASS_OF).then_some(triple));
        edges.contains(Side::Out, label)
    });
    encoder.encode(Side::Out, outgoing, &mut send);
    incoming.sort_unstable_by_key(|&[subject, predicate, object]| [object, predicate, subject]);
    encoder.encode(Side::In, incoming.into_iter(), &mut send);
    encoder.encode(Side::Out, links.into_iter(), |record| record.push(&mut hierarchy));
    let mut warnings = graph.warnings().to_vec();
    if store.terms.find(sh::SHAPE).is_some_and(|own| store.predicates().any(|used| used == own)) {
        let message =
            "sh:shape in the data needs the graph on one machine, so those targets are not checked";
        warnings.push(Warning::new(message));
    }
    Ok(Scattered { blocks: outbox.take(), hierarchy, weights, warnings })
}
