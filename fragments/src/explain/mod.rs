//! Why a node does or does not conform, as a tree.

pub mod explainer;
mod write;

use crate::Extractor;
use explainer::{Explainer, Scope};
use oxrdf::{Term, Triple};
use shapefrag_validator::evaluation::run::Plan;
use shapefrag_validator::prefixes::Prefixes;
use shapefrag_validator::{Graph, Result, Warning};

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
    holds: bool,
    node: Term,
    shape: Option<Term>,
    description: String,
    note: Option<String>,
    triples: Vec<Triple>,
    children: Vec<Step>,
}

impl Extractor {
    /// Explains each focus node against each shape that applies to it.
    ///
    /// The tree is finite, also for recursive shapes: a pair of node and shape is opened once,
    /// and a [note](Step::note) says where a large tree is cut.
    pub fn explain(&self, graph: &Graph) -> Result<Explanation> {
        let plan = Plan::new(&self.validator, graph)?;
        let mut explainer = Explainer::new(&plan, Scope::FULL);
        let mut steps = Vec::new();
        for node in plan.candidates() {
            for shape in plan.shapes_of(node) {
                steps.push(explainer.explain(shape, node)?);
            }
        }
        let nothing = steps
            .is_empty()
            .then(|| Warning::new("no shape targets the node; name a shape to check it against"));
        Ok(Explanation {
            steps,
            prefixes: plan.program.prefixes().clone(),
            warnings: nothing.into_iter().collect(),
        })
    }
}

impl Explanation {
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
    /// The verdict.
    pub fn holds(&self) -> bool {
        self.holds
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

    /// The verdicts that this one follows from.
    pub fn children(&self) -> &[Step] {
        &self.children
    }
}
