//! What a validation gives.

use oxrdf::BlankNode;
use shapefrag_graph::terms::Terms;
use shapefrag_validator::engine::described;
use shapefrag_validator::{Graph, Prefixes, Report, Syntax};
use std::io::{self, Write};
use std::sync::Arc;

/// A report, and what its layouts need.
pub struct Outcome {
    /// It describes its blank nodes, and has details under `sh:node`.
    pub report: Arc<Report>,
    /// The data that was validated. What the job added to it counts as inferred.
    pub data: Graph,
    /// Those of the data, then those of the shapes.
    pub(crate) prefixes: [Prefixes; 2],
}

impl Outcome {
    /// pySHACL's `report_text`.
    pub fn text(&self) -> String {
        crate::text::of(&self.report, &self.prefixes)
    }

    /// The output of `-f table`.
    pub fn table(&self) -> String {
        crate::table::of(&self.report, &self.prefixes)
    }

    /// The labels of the blank focus nodes and values.
    pub fn blank_nodes(&self) -> Vec<String> {
        let (mut pending, mut labels) = (Vec::from_iter(self.report.results()), Vec::new());
        while let Some(result) = pending.pop() {
            pending.extend(result.details());
            let nodes = result.value().into_iter().chain([result.focus_node()]);
            labels.extend(nodes.flat_map(BlankNode::try_from).map(BlankNode::into_string));
        }
        labels
    }

    /// Writes the report graph.
    pub fn write(&self, writer: &mut dyn Write, syntax: Syntax) -> io::Result<()> {
        match syntax {
            Syntax::JsonLd => crate::json_ld::write(writer, self.report.triples()),
            _ => self.report.write(writer, syntax),
        }
    }
}

/// The labels of the blank nodes of the data and the shapes that have triples in `report`.
pub fn described_labels(report: &Report) -> foldhash::HashSet<String> {
    let (terms, triples) = described(report);
    triples.chunk_by(|a, b| a[0] == b[0]).map(|own| terms.text(own[0][0]).to_owned()).collect()
}
