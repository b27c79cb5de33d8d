//! Writing a share of a fragment.

use crate::job::Job;
use crate::reach::Reach;
use crate::records::{BLOCK_BYTES, Record};
use crate::terms::push_text;
use shapefrag_graph::terms::text::push_iri;

/// Hands `take` the triples of `blocks` as N-Triples, each once, some lines at a time.
pub fn distinct(job: &Job, blocks: &[&[u8]], take: &mut dyn FnMut(&str)) {
    let records = Record::sorted(blocks);
    let triples = records.chunk_by(|a, b| a.node == b.node).flat_map(|same| {
        let mut edges: Vec<_> = same.iter().flat_map(|record| record.edges()).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.into_iter().map(|edge| (same[0].node, edge))
    });
    let text = &mut String::new();
    for (subject, edge) in triples {
        if text.len() >= 2 * BLOCK_BYTES {
            take(text);
            text.clear();
        }
        push_text(text, subject);
        text.push(' ');
        match edge.label {
            Reach::OTHER => push_text(text, edge.predicate),
            label => push_iri(text, &job.reach.predicates[label]),
        }
        text.push(' ');
        push_text(text, edge.other);
        text.push_str(" .\n");
    }
    if !text.is_empty() {
        take(text);
    }
}
