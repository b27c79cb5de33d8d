//! Running the validator with a sink that keeps the evidence.

use crate::fragment::{Fragment, TripleSet};
use crate::neighborhood::Provenance;
use crate::trail::{Trail, drain};
use foldhash::HashSet;
use shapefrag_validator::evaluation::Evaluator;
use shapefrag_validator::evaluation::evidence::Deferred;
use shapefrag_validator::evaluation::run::{Collector, Judged, Plan, Tally};
use shapefrag_validator::graph::TripleId;
use shapefrag_validator::graph::bitset::BitSet;
use shapefrag_validator::report::advice;
use shapefrag_validator::{Graph, Report, Result, Shapes, Validator, Warning};

/// Extracts shape fragments, alone or in the traversal that also gives the report.
///
/// For other options, such as focus nodes, make it [`From`] a [`Validator`].
#[derive(Debug, Clone)]
pub struct Extractor {
    pub(crate) validator: Validator,
    pub(crate) has_why: bool,
    pub(crate) has_provenance: bool,
}

/// All that one traversal gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// The validation report.
    pub report: Report,
    /// The triples that show why the targets that conform do.
    pub fragment: Fragment,
    /// The triples that show why the others do not, if [`Extractor::with_why`] asked for them.
    pub why: Option<Fragment>,
}

impl From<Validator> for Extractor {
    fn from(validator: Validator) -> Self {
        Self { validator, has_why: false, has_provenance: false }
    }
}

impl Extractor {
    /// An extractor for all targets of all `shapes`.
    pub fn new(shapes: &Shapes) -> Self {
        Validator::new(shapes).into()
    }

    /// Makes [`Self::extract`] give the why-graph as well.
    pub fn with_why(self, has_why: bool) -> Self {
        Self { has_why, ..self }
    }

    /// Records the [neighborhood](Fragment::neighborhoods) of each target. Triples that many
    /// targets share are then found and kept once for each.
    pub fn with_provenance(self, has_provenance: bool) -> Self {
        Self { has_provenance, ..self }
    }

    /// The report and the fragment, from one traversal.
    pub fn extract(&self, graph: &Graph) -> Result<Extraction> {
        let plan = Plan::new(&self.validator, graph)?;
        let (tally, [why, fragment]) = self.run(&plan, true, self.has_why)?;
        Ok(Extraction {
            report: Report::new(plan, tally),
            fragment,
            why: self.has_why.then_some(why),
        })
    }

    /// The fragment alone. A target that fails is left at its first fault.
    pub fn fragment(&self, graph: &Graph) -> Result<Fragment> {
        let plan = Plan::new(&self.validator, graph)?;
        let (tally, [_, mut fragment]) = self.run(&plan, false, false)?;
        fragment.warnings.extend(advice::nothing_checked(&plan, &tally));
        Ok(fragment)
    }

    fn run(&self, plan: &Plan<'_>, reports: bool, has_why: bool) -> Result<(Tally, [Fragment; 2])> {
        let program = &plan.program;
        let wants = [has_why, true];
        let side = |is_wanted: bool| Side {
            triples: match plan.listed {
                None if is_wanted => TripleSet::Dense(BitSet::new(program.store.triple_count())),
                _ => TripleSet::Sparse(Vec::new()),
            },
            expanded: HashSet::default(),
            neighborhoods: self.has_provenance.then(Vec::new),
        };
        let (tally, gatherers) =
            plan.run(reports, || Gatherer { wants, sides: wants.map(side) })?;
        let sides: (Vec<_>, Vec<_>) =
            gatherers.into_iter().map(|gatherer| gatherer.sides.into()).unzip();
        let fragments = [sides.0, sides.1].map(|mut sides: Vec<Side>| {
            let found =
                sides.iter_mut().filter_map(|side| side.neighborhoods.take()).flatten().collect();
            Fragment {
                graph: program.universe.graph.clone(),
                prefixes: program.prefixes().clone(),
                provenance: self.has_provenance.then(|| Provenance::new(program, found)),
                triples: TripleSet::union(sides.into_iter().map(|side| side.triples)),
                warnings: insufficiency(plan).into_iter().collect(),
            }
        });
        Ok((tally, fragments))
    }
}

fn insufficiency(plan: &Plan<'_>) -> Option<Warning> {
    let message = "SPARQL constraints and targets add no triples, so the fragment may not suffice to show the verdicts";
    plan.program.runs_queries.then(|| Warning::new(message))
}

/// One thread's part of the why-graph and of the fragment.
struct Gatherer {
    wants: [bool; 2],
    sides: [Side; 2],
}

struct Side {
    triples: TripleSet,
    expanded: HashSet<Deferred>,
    neighborhoods: Option<Vec<(Judged, Vec<TripleId>)>>,
}

impl Collector for Gatherer {
    type Sink = Trail;

    fn sink(&self) -> Trail {
        Trail::new(self.wants)
    }

    #[inline]
    fn collect(&mut self, evaluator: &mut Evaluator<'_, Trail>, target: Judged) -> Result<()> {
        let side = &mut self.sides[usize::from(target.verdict)];
        let Some(neighborhoods) = &mut side.neighborhoods else {
            return drain(
                evaluator,
                target.verdict,
                |deferred| side.expanded.insert(deferred),
                |triple| side.triples.insert(triple),
            );
        };
        let own = crate::trail::take(evaluator, target.verdict, usize::MAX)?;
        own.iter().for_each(|&triple| side.triples.insert(triple));
        if self.wants[usize::from(target.verdict)] {
            neighborhoods.push((target, own));
        }
        Ok(())
    }
}
