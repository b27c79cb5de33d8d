//! The nodes that satisfy their shapes.

use crate::Extractor;
use oxrdf::Term;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_validator::engine::Evaluator;
use shapefrag_validator::engine::HasOptions;
use shapefrag_validator::engine::NoEvidence;
use shapefrag_validator::engine::{Collector, Goal, Judged, Plan};
use shapefrag_validator::{Graph, Result};

impl Extractor {
    /// The targets that satisfy at least one of their shapes: for requests, the nodes whose
    /// neighborhoods make up the fragment. They come in the order in which the data names them.
    pub fn conforming_nodes(&self, graph: &Graph) -> Result<Vec<Term>> {
        let plan = Plan::new(self.validator.options(), graph)?;
        let (_, found) = plan.run(Goal::Verdicts, || Conforming(Vec::new()))?;
        let mut nodes: Vec<TermId> = found.into_iter().flat_map(|found| found.0).collect();
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes.into_iter().map(|node| plan.program.universe.term(node)).collect())
    }
}

struct Conforming(Vec<TermId>);

impl Collector for Conforming {
    type Sink = NoEvidence;

    fn sink(&self) -> NoEvidence {
        NoEvidence
    }

    fn collect(&mut self, _: &mut Evaluator<'_, NoEvidence>, target: Judged) -> Result<()> {
        self.0.extend(target.verdict.then_some(target.node));
        Ok(())
    }
}
