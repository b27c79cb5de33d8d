//! Inference: the step between loading and validation.
//!
//! RDFS and OWL 2 RL are in the graph crate. The rules of shapes need the evaluator, and are here.
//! Both add to one growing graph, and each is matched against what it has gained since.

mod firing;
mod focus;
mod gains;
mod news;
mod passes;
mod sieve;

use crate::evaluation::options::Options;
use crate::limits::INVENTING_PASSES;
use crate::shapes::{HasSchema, Shapes};
use crate::{Graph, Monitor, Result, Warning};
use passes::Agenda;
use shapefrag_graph::entailment::Entailer;
use shapefrag_graph::limits::INFERRED_TRIPLES;
use shapefrag_graph::store::HasStore;
use shapefrag_graph::store::growth::{Growth, Regime};
use shapefrag_graph::store::growth_of_parts::infer_each;
use shapefrag_query::Clock;

/// A standard set of rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entailment {
    /// Subclasses, subproperties, domains and ranges.
    Rdfs,
    /// The rules of OWL 2 RL. An inconsistency gives the graph a [warning](Graph::warnings).
    OwlRl,
}

/// Adds to a graph what follows from it.
///
/// Validation does this itself for shapes that have [rules](crate::Compiler::with_rules) or a
/// `sh:entailment`, unless the graph has had it. Infer first to do it once, and without a copy.
///
/// ```
/// use shapefrag_validator::{Entailment, Graph, Reasoner};
///
/// let graph = Graph::from_text(
///     "PREFIX owl: <http://www.w3.org/2002/07/owl#>
///      <urn:knows> a owl:SymmetricProperty . <urn:ada> <urn:knows> <urn:bob> .",
/// )?;
/// let graph = Reasoner::new().with_entailment(Entailment::OwlRl).infer(graph)?;
/// let new: Vec<_> = graph.inferred_triples().map(|triple| triple.to_string()).collect();
/// assert_eq!(new, ["<urn:bob> <urn:knows> <urn:ada>"]);
/// # Ok::<(), shapefrag_validator::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Reasoner {
    regime: Regime,
    shapes: Option<Shapes>,
    records: bool,
    round_limit: Option<usize>,
    triple_limit: Option<usize>,
    monitor: Monitor,
}

impl Reasoner {
    /// A reasoner that infers nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Applies these rules as well.
    pub fn with_entailment(mut self, entailment: Entailment) -> Self {
        match entailment {
            Entailment::Rdfs => self.regime.rdfs = true,
            Entailment::OwlRl => self.regime.owl = true,
        }
        self
    }

    /// Applies what `shapes` ask for as well: their rules, and their `sh:entailment`.
    pub fn with_shapes(self, shapes: &Shapes) -> Self {
        Self { shapes: Some(shapes.clone()), ..self }
    }

    /// Remembers how each triple was made, for explanations and for fragments of stated triples.
    pub fn with_derivations(self, records: bool) -> Self {
        Self { records, ..self }
    }

    /// More passes that make new terms are an error. The default is 1,000. Other passes always end.
    pub fn with_round_limit(self, rounds: usize) -> Self {
        Self { round_limit: Some(rounds), ..self }
    }

    /// More new triples are an error. The default is ten million and fifty for each stated one, and
    /// no limit for RDFS alone.
    pub fn with_triple_limit(self, triples: usize) -> Self {
        Self { triple_limit: Some(triples), ..self }
    }

    /// Lets `monitor` cancel.
    pub fn with_monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Whether there is anything to apply that `graph` has not had.
    pub fn is_needed(&self, graph: &Graph) -> bool {
        !graph.store().regime().includes(self.wanted())
    }

    /// `graph` with what follows from it. It grows in place, unless it has a clone.
    pub fn infer(&self, graph: Graph) -> Result<Graph> {
        if !self.is_needed(&graph) {
            return Ok(graph);
        }
        // The graph stays closed under an earlier entailment, but not under other shapes' rules.
        let regime = Regime { rules: None, ..graph.store().regime() }.and(self.wanted());
        let options = |shapes| Options { monitor: self.monitor.clone(), ..Options::new(shapes) };
        self.apply(graph, regime, self.shapes.as_ref().map(options).as_ref())
    }

    fn apply(&self, graph: Graph, regime: Regime, rules: Option<&Options>) -> Result<Graph> {
        let clock = Clock::default();
        infer_each(graph, regime, &self.monitor, |graph| self.close(graph, regime, rules, &clock))
    }

    fn wanted(&self) -> Regime {
        self.shapes
            .iter()
            .fold(self.regime, |own, shapes| own.and(shapes.schema().inference.regime))
    }

    fn close(
        &self,
        graph: Graph,
        regime: Regime,
        rules: Option<&Options>,
        clock: &Clock,
    ) -> Result<Graph> {
        let usual = match regime {
            Regime { owl: false, rules: None, .. } => usize::MAX,
            _ => INFERRED_TRIPLES.0 + INFERRED_TRIPLES.1 * (graph.len() - graph.inferred_count()),
        };
        let mut growth = Growth::new(graph, self.records, self.triple_limit.unwrap_or(usual));
        let mut entailer = (regime.rdfs || regime.owl).then(|| Entailer::new(regime, &mut growth));
        let mut entail = |growth: &mut Growth| {
            entailer.iter_mut().try_for_each(|entailer| entailer.close(growth, &self.monitor))
        };
        entail(&mut growth)?;
        if let Some(options @ Options { shapes, .. }) = rules {
            growth.add_prefixes(shapes.schema().graph.prefixes());
            let rounds = self.round_limit.unwrap_or(INVENTING_PASSES);
            let mut agenda = Agenda::new(options, clock, rounds, growth.derivations.is_some());
            while agenda.pass(&mut growth)? {
                entail(&mut growth)?;
                if shapes.schema().inference.is_once {
                    break;
                }
            }
        }
        let warnings = entailer.map(|own| own.warnings(growth.graph().store())).unwrap_or_default();
        Ok(growth.finish(regime, warnings))
    }
}

/// `graph` with what the shapes ask to be inferred, and the warnings that this gave.
pub fn prepared(options: &Options, graph: &Graph, records: bool) -> Result<(Graph, Vec<Warning>)> {
    let reasoner = Reasoner::new().with_shapes(&options.shapes).with_monitor(&options.monitor);
    let inferred = reasoner.with_derivations(records).infer(graph.clone())?;
    let warnings = inferred.warnings()[graph.warnings().len()..].to_vec();
    Ok((inferred, warnings))
}

/// `graph` with what the rules of the chosen shapes give for the chosen nodes. An entailment that the
/// graph has had is not applied to those triples, unless the shapes ask for it.
pub fn with_chosen_rules(options: &Options, graph: Graph) -> Result<Graph> {
    let reasoner = Reasoner::new().with_shapes(&options.shapes).with_monitor(&options.monitor);
    if !reasoner.is_needed(&graph) {
        return Ok(graph);
    }
    reasoner.apply(graph, reasoner.wanted(), Some(options))
}
