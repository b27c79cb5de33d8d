//! Validating the targets of one part.

use crate::job::Job;
use crate::reach::Side;
use crate::records::{Block, Encoder, Outbox, Record, load, shard_of};
use crate::terms::{OUR_LABEL, hash, same_label};
use oxrdf::{BlankNode, Term};
use shapefrag_fragments::{Extraction, Extractor, Fragment};
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::builder::Builder;
use shapefrag_graph::terms::text::push_term;
use shapefrag_graph::terms::{Prefixes, Terms};
use shapefrag_graph::write::push_triple;
use shapefrag_validator::engine::{HasOptions, HasSchema, head_triples, result_triples};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Graph, Report, Result, ValidationResult, Validator};
use std::ops::Range;

/// The outcome for one part.
pub struct Judgement {
    /// The part's, and that of the shapes.
    graphs: [Graph; 2],
    extraction: Extraction,
}

/// `blocks` are the replies to a part, and the class hierarchy.
pub fn judge(job: &Job, blocks: &[&[u8]]) -> Result<Judgement> {
    let (settings, (graph, targets)) =
        (&job.settings, load(blocks, &job.reach, Builder::default())?);
    let targets = targets.into_iter().map(|node| graph.store().terms.term(node));
    let validator = validator(job)?.with_focus_nodes(targets).with_details(settings.details);
    let extractor = Extractor::from(validator).with_fragment(settings.fragment);
    let extraction = extractor.with_why(settings.why).extract(&graph)?;
    Ok(Judgement { graphs: [graph, job.shapes()?.schema().graph.clone()], extraction })
}

fn validator(job: &Job) -> Result<Validator> {
    let (settings, mut validator) = (&job.settings, Validator::new(job.shapes()?));
    if settings.allow_warnings {
        validator = validator.with_allowed_severity(sh::WARNING);
    }
    if settings.allow_warnings || settings.allow_infos {
        validator = validator.with_allowed_severity(sh::INFO);
    }
    Ok(validator)
}

/// The triples of the report that belong to no part.
pub fn report_head(job: &Job, conforms: bool) -> Result<String> {
    let (validator, mut text) = (validator(job)?, String::new());
    let allowed = &validator.options().allowed_severities;
    for triple in head_triples(&root(), conforms, job.shapes()?.schema(), allowed) {
        push_triple(&mut text, &triple);
    }
    Ok(text)
}

fn root() -> BlankNode {
    BlankNode::new_unchecked(format!("{OUR_LABEL}report"))
}

impl Judgement {
    /// The report on the part's targets.
    pub fn report(&self) -> &Report {
        &self.extraction.report
    }

    /// Some of the results as N-Triples. Their labels are those of this `part` alone.
    pub fn triples(&self, part: usize, results: Range<usize>) -> String {
        let (root, mut text) = (root(), String::new());
        for index in results {
            let stem = format!("{OUR_LABEL}r{part}-{index}-");
            let triples = self.report().get(index).map(|own| result_triples(own, &root, &stem));
            for mut triple in triples.into_iter().flatten() {
                triple.object = self.kept_apart(triple.object, part);
                push_triple(&mut text, &triple);
            }
        }
        text
    }

    /// The same with a line of JSON for each result.
    pub fn rows(&self, part: usize, results: Range<usize>) -> String {
        let results = results.filter_map(|index| self.report().get(index));
        results.map(|own| row(own, |term| self.kept_apart(term, part)) + "\n").collect()
    }

    /// A blank node that a query made has a label which another part may use as well.
    fn kept_apart(&self, term: Term, part: usize) -> Term {
        let is_made = |node: &BlankNode| {
            !node.as_str().starts_with(OUR_LABEL)
                && self.graphs.iter().all(|own| own.store().terms.find(node).is_none())
        };
        match &term {
            Term::BlankNode(node) if is_made(node) => {
                BlankNode::new_unchecked(format!("{OUR_LABEL}q{part}-{}", node.as_str())).into()
            }
            _ => term,
        }
    }

    /// The triples of the fragment or the why-graph, in blocks for so many calls of
    /// [`distinct`](crate::distinct).
    pub fn evidence(&self, job: &Job, is_why: bool, shares: usize) -> Vec<Block> {
        let Extraction { fragment, why, .. } = &self.extraction;
        let cited = if is_why { why.as_ref() } else { Some(fragment) };
        let (store, edges, mut outbox) = (self.graphs[0].store(), job.edges(), Outbox::default());
        let encoder = Encoder::new(&store.terms, &job.reach, same_label);
        // Many parts may each cite a few triples of one subject, if they come to it backwards.
        let mut scattered = Vec::new();
        let triples = store.triples(cited.into_iter().flat_map(Fragment::triple_ids));
        let grouped = triples.filter(|&triple| {
            let is_scattered = edges.contains(Side::In, encoder.label(triple[1]));
            scattered.extend(is_scattered.then_some(triple));
            !is_scattered
        });
        let mut send =
            |hash, record: Record<'_>| outbox.write(shard_of(hash, shares), |out| record.push(out));
        encoder.encode(Side::Out, grouped, |record| send(hash(record.node), record));
        for triple in scattered {
            encoder.encode(Side::Out, [triple].into_iter(), |record| {
                send(hash(record.node) ^ hash(record.body), record)
            });
        }
        outbox.take()
    }
}

fn row(result: ValidationResult<'_>, relabel: impl Fn(Term) -> Term) -> String {
    let spelt = |term: Term| {
        let mut text = String::new();
        push_term(&mut text, relabel(term).as_ref(), None);
        text
    };
    serde_json::json!({
        "focus_node": spelt(result.focus_node()),
        "path": result.path().map(|path| path.to_sparql(&Prefixes::new())),
        "value": result.value().map(spelt),
        "severity": result.severity().to_string(),
        "source_shape": spelt(result.source_shape()),
        "component": result.component().to_string(),
        "source_constraint": result.source_constraint().map(spelt),
        "message": result.message(),
    })
    .to_string()
}
