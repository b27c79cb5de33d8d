//! Why a node does or does not conform, as a tree.

mod derivation;
mod explainer;
mod grounds;
mod json;
mod text;

pub use derivation::Derivation;
pub(crate) use explainer::{Bounds, Explainer};
pub(crate) use grounds::Few;

use oxrdf::{Term, Triple};
use shapefrag_graph::terms::Prefixes;
use shapefrag_validator::engine::{Plan, Verdict};
use shapefrag_validator::{Result, Warning};

/// What held and what failed for some focus nodes, down to the triples. It displays as a tree.
#[derive(Debug, Clone)]
pub struct Explanation {
    steps: Vec<Step>,
    prefixes: Prefixes,
    warnings: Vec<Warning>,
}

/// One verdict of an [`Explanation`]: that of a shape, a constraint or a value.
#[derive(Debug, Clone)]
pub struct Step {
    verdict: Verdict,
    /// Whether the verdict of the step above follows from this one.
    is_cause: bool,
    node: Term,
    shape: Option<Term>,
    description: String,
    note: Option<String>,
    triples: Vec<Triple>,
    derivations: Vec<Derivation>,
    children: Vec<Step>,
}

impl Explanation {
    pub(crate) fn of(plan: &Plan<'_>, warnings: Vec<Warning>) -> Result<Self> {
        let mut explainer = Explainer::new(plan, Bounds::FULL);
        let mut steps = Vec::new();
        for node in plan.candidates() {
            for shape in plan.shapes_of(node) {
                explainer.require_verdict(shape, node)?;
                steps.push(explainer.explain(shape, node)?);
            }
        }
        steps.iter_mut().for_each(|step| derivation::add(step, plan.program.store));
        let nothing = steps
            .is_empty()
            .then(|| Warning::new("no shape targets the node; name a shape to check it against"));
        Ok(Self {
            steps,
            prefixes: plan.program.prefixes().clone(),
            warnings: warnings.into_iter().chain(nothing).collect(),
        })
    }

    /// Whether every shape holds.
    pub fn conforms(&self) -> bool {
        self.steps.iter().all(Step::holds)
    }

    /// One tree for each focus node and shape.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// What this run had to say, such as that no shape applies.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Step {
    /// Whether it holds. If not, it fails or [is undecided](Self::is_undecided).
    pub fn holds(&self) -> bool {
        self.verdict == Verdict::True
    }

    /// Whether it has no verdict, as an invalid pattern has none. The steps above do not rest on it.
    pub fn is_undecided(&self) -> bool {
        self.verdict == Verdict::Undecided
    }

    /// The node that the verdict is on.
    pub fn node(&self) -> &Term {
        &self.node
    }

    /// The shape, if this is the verdict of a whole shape.
    pub fn shape(&self) -> Option<&Term> {
        self.shape.as_ref()
    }

    /// What was checked, for people.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// What is left out below this step, and why.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The triples that this step itself rests on.
    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }

    /// How those of them that were inferred were made, and then how their premises were.
    pub fn derivations(&self) -> &[Derivation] {
        &self.derivations
    }

    /// The verdicts that this one follows from.
    pub fn children(&self) -> &[Step] {
        &self.children
    }
}
