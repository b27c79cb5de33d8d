//! Running the validator with a sink that keeps the evidence.

use crate::asserted::Tracer;
use crate::explain::Explanation;
use crate::fragment::{Fragment, TripleSet};
use crate::neighborhood::Provenance;
use crate::page;
use oxrdf::Term;
use shapefrag_graph::collections::bitset::BitSet;
use shapefrag_graph::store::derivations::Derivations;
use shapefrag_graph::store::{HasStore, Store, TripleId};
use shapefrag_graph::terms::Terms;
use shapefrag_validator::engine::trail::{self, Trail};
use shapefrag_validator::engine::{
    Collector, Evaluator, Goal, HasOptions, Judged, Ledger, Plan, Sides, Tally, Wanted,
    nothing_checked, prepared, report_of_parts, report_of_plan, with_warnings,
};
use shapefrag_validator::{Error, ErrorKind, Graph, Report, Result, Shapes, Validator, Warning};

/// Extracts shape fragments, alone or in the traversal that also gives the report.
///
/// For other options, such as focus nodes, make it [`From`] a [`Validator`].
#[derive(Debug, Clone)]
pub struct Extractor {
    pub(crate) validator: Validator,
    pub(crate) has_why: bool,
    pub(crate) has_provenance: bool,
    pub(crate) has_fragment: bool,
    is_asserted: bool,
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
    /// The report as a page, if [`Extractor::with_html`] asked for it.
    pub html: Option<String>,
}

impl From<Validator> for Extractor {
    fn from(validator: Validator) -> Self {
        Self {
            validator,
            has_why: false,
            has_provenance: false,
            has_fragment: true,
            is_asserted: false,
        }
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

    /// Makes [`Self::extract`] give the report also as one HTML page that works offline, with an
    /// overview and the causes of the results. A graph [with locations](crate::Loader::with_locations)
    /// adds their source lines.
    pub fn with_html(mut self, has_html: bool) -> Self {
        self.validator.options_mut().is_explained = has_html;
        self
    }

    /// With `false`, [`Self::extract`] leaves the fragment empty, and saves the work for it.
    pub fn with_fragment(self, has_fragment: bool) -> Self {
        Self { has_fragment, ..self }
    }

    /// Puts in the place of each inferred triple the stated ones that it follows from. A graph that
    /// was inferred beforehand needs its [derivations](crate::Reasoner::with_derivations) for this.
    pub fn with_asserted(self, is_asserted: bool) -> Self {
        Self { is_asserted, ..self }
    }

    /// The report and the fragment, from one traversal.
    pub fn extract(&self, graph: &Graph) -> Result<Extraction> {
        let (graph, warnings) = prepared(self.validator.options(), graph, self.is_asserted)?;
        let extraction = self.extract_prepared(&graph)?;
        Ok(Extraction { report: with_warnings(extraction.report, &warnings), ..extraction })
    }

    fn extract_prepared(&self, graph: &Graph) -> Result<Extraction> {
        let wanted = Wanted::new(|verdict| if verdict { self.has_fragment } else { self.has_why });
        if graph.store().parts.is_some() {
            return self.extract_parts(graph, Goal::Report, wanted);
        }
        let plan = Plan::new(self.validator.options(), graph)?;
        let (tally, (why, fragment)) = self.run(&plan, Goal::Report, wanted)?;
        let report = report_of_plan(&plan, tally)?;
        let html = plan
            .options
            .is_explained
            .then(|| page::write(&report, plan.options, Some(&plan)))
            .transpose()?;
        Ok(Extraction { report, fragment, why: self.has_why.then_some(why), html })
    }

    /// The fragment alone. A target that fails is left at its first fault.
    pub fn fragment(&self, graph: &Graph) -> Result<Fragment> {
        let (graph, warnings) = prepared(self.validator.options(), graph, self.is_asserted)?;
        let mut fragment = self.fragment_of_prepared(&graph)?;
        fragment.warnings.splice(..0, warnings);
        Ok(fragment)
    }

    fn fragment_of_prepared(&self, graph: &Graph) -> Result<Fragment> {
        if graph.store().parts.is_some() {
            let Extraction { report, mut fragment, .. } =
                self.extract_parts(graph, Goal::Verdicts, Wanted::IF_TRUE)?;
            fragment.warnings.extend_from_slice(report.warnings());
            return Ok(fragment);
        }
        let plan = Plan::new(self.validator.options(), graph)?;
        let (tally, (_, mut fragment)) = self.run(&plan, Goal::Verdicts, Wanted::IF_TRUE)?;
        fragment.warnings.extend(nothing_checked(&plan, &tally));
        Ok(fragment)
    }

    /// Explains each focus node against each shape that applies to it.
    ///
    /// The tree is finite, also for recursive shapes: a pair of node and shape is opened once,
    /// and a [note](crate::Step::note) says where a large tree is cut.
    pub fn explain(&self, graph: &Graph) -> Result<Explanation> {
        let (graph, warnings) = prepared(self.validator.options(), graph, true)?;
        Explanation::of(&Plan::new(self.validator.options(), &graph)?, warnings)
    }

    /// The targets that satisfy at least one of their shapes: for requests, the nodes whose
    /// neighborhoods make up the fragment. They come in the order in which the data names them.
    pub fn conforming_nodes(&self, graph: &Graph) -> Result<Vec<Term>> {
        let (graph, _) = prepared(self.validator.options(), graph, false)?;
        let plan = Plan::new(self.validator.options(), &graph)?;
        let nodes = plan.conforming_nodes()?;
        Ok(nodes.into_iter().map(|node| plan.program.universe.term(node)).collect())
    }

    /// The fragment of a graph in parts is the union of theirs, and so is the why-graph.
    fn extract_parts(&self, graph: &Graph, goal: Goal, wanted: Wanted) -> Result<Extraction> {
        let options = self.validator.options();
        if self.has_provenance {
            let message =
                "the neighborhoods of N-Quads need one graph, not each file or graph alone";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let has_page = options.is_explained && goal == Goal::Report;
        let (report, triples) = report_of_parts(options, graph, |plan, (part, piece)| {
            let (tally, (why, fragment)) = self.run(plan, goal, wanted)?;
            let mut triples = [&why, &fragment].map(|own| part.in_whole(own.triples.iter()));
            if let Some(tracer) = self.tracer(graph.store(), piece.derivations.as_ref())? {
                triples = triples.map(|own| tracer.stated(own.into_iter()));
            }
            Ok((tally, triples))
        })?;
        let [why, fragment] = [0, 1].map(|side| {
            let mut all = BitSet::new(graph.len());
            triples
                .iter()
                .flat_map(|own| &own[side])
                .for_each(|&triple| _ = all.insert(triple as usize));
            Fragment {
                graph: graph.clone(),
                prefixes: graph.prefixes().clone().and(options.shapes.prefixes()),
                triples: TripleSet::Dense(all),
                provenance: None,
                warnings: insufficiency(&options.shapes, false),
            }
        });
        let html = has_page.then(|| page::write(&report, options, None)).transpose()?;
        Ok(Extraction { report, fragment, why: self.has_why.then_some(why), html })
    }

    fn tracer<'a>(
        &self,
        store: &'a Store,
        derivations: Option<&'a Derivations>,
    ) -> Result<Option<Tracer<'a>>> {
        if self.is_asserted { Tracer::new(store, derivations) } else { Ok(None) }
    }

    /// Gives the why-graph, then the fragment.
    fn run(
        &self,
        plan: &Plan<'_>,
        goal: Goal,
        wanted: Wanted,
    ) -> Result<(Tally, (Fragment, Fragment))> {
        let program = &plan.program;
        let recorded = program.store.inferred.as_ref().and_then(|own| own.derivations.as_ref());
        let tracer = self.tracer(program.store, recorded)?;
        let ledgers = Sides::new(|verdict| {
            (wanted[verdict] && !self.has_provenance).then(|| Ledger::new(program))
        });
        let share = |verdict: bool| Share {
            triples: match plan.listed {
                None if wanted[verdict] => {
                    TripleSet::Dense(BitSet::new(program.store.triple_count()))
                }
                _ => TripleSet::Sparse(Vec::new()),
            },
            ledger: ledgers[verdict].as_ref(),
            neighborhoods: Vec::new(),
        };
        let (tally, gatherers) = match wanted {
            Wanted::NEITHER => (plan.validate()?, Vec::new()),
            _ => plan.run(goal, || Gatherer { wanted, shares: Sides::new(share) })?,
        };
        let (failing, mut holding): (_, Vec<_>) =
            gatherers.into_iter().map(|own| own.shares.into_pair()).unzip();
        let exclusions = if wanted[true] { plan.exclusions()? } else { Vec::new() };
        if let Some(share) = holding.first_mut() {
            exclusions.iter().for_each(|&triple| share.triples.insert(triple));
        }
        let doubts =
            insufficiency(&plan.options.shapes, self.has_provenance && !exclusions.is_empty());
        let fragment = |mut shares: Vec<Share<'_>>| {
            let mut found: Vec<_> =
                shares.iter_mut().flat_map(|share| share.neighborhoods.drain(..)).collect();
            let mut triples =
                TripleSet::union(shares.into_iter().map(|share| share.triples), program.monitor)?;
            if let Some(tracer) = tracer {
                found.iter_mut().for_each(|(_, own)| *own = tracer.stated(own.iter().copied()));
                triples = TripleSet::Sparse(tracer.stated(triples.iter()));
            }
            Ok::<_, Error>(Fragment {
                graph: program.universe.graph.clone(),
                prefixes: program.prefixes().clone(),
                provenance: self.has_provenance.then(|| Provenance::new(program, found)),
                triples,
                warnings: doubts.clone(),
            })
        };
        Ok((tally, (fragment(failing)?, fragment(holding)?)))
    }
}

fn insufficiency(shapes: &Shapes, has_unowned_triples: bool) -> Vec<Warning> {
    let named = "a query asks for named graphs, which a fragment does not have, so it may not suffice to show the verdicts";
    let unowned = "the triples that keep a target from selecting other nodes are in the graph of no focus node";
    let named = shapes.uses_named_graphs().then_some(named);
    named.into_iter().chain(has_unowned_triples.then_some(unowned)).map(Warning::new).collect()
}

/// One thread's part of the why-graph and of the fragment.
struct Gatherer<'a> {
    wanted: Wanted,
    shares: Sides<Share<'a>>,
}

struct Share<'a> {
    triples: TripleSet,
    /// Without one, each target's evidence is spelt out whole, and kept as its neighborhood.
    ledger: Option<&'a Ledger>,
    neighborhoods: Vec<(Judged, Vec<TripleId>)>,
}

impl Collector for Gatherer<'_> {
    type Sink = Trail;

    fn sink(&self) -> Trail {
        Trail::new(self.wanted)
    }

    #[inline]
    fn collect(&mut self, evaluator: &mut Evaluator<'_, Trail>, target: Judged) -> Result<()> {
        let Share { triples, ledger, neighborhoods } = &mut self.shares[target.verdict];
        if let Some(ledger) = ledger {
            let keep = |run| triples.insert_all(run);
            return trail::drain_runs(
                evaluator,
                target.verdict,
                |deferred| ledger.claim(deferred),
                keep,
            );
        }
        if self.wanted[target.verdict] {
            let own = trail::take(evaluator, target.verdict)?;
            own.iter().for_each(|&triple| triples.insert(triple));
            neighborhoods.push((target, own));
        }
        Ok(())
    }
}
