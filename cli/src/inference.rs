//! The arguments that ask for inference, and applying them.

use crate::terminal::Terminal;
use anyhow::Result;
use clap::{Args, ValueEnum};
use shapefrag_fragments::{Entailment, Graph, Passes, Reasoner};

#[derive(Args)]
#[command(next_help_heading = "Inference")]
pub struct InferenceArgs {
    /// Add the triples that RDFS or OWL 2 RL entail
    #[arg(short = 'i', long = "inference", value_name = "REGIME")]
    pub entailment: Option<Regime>,
    /// Apply the SHACL rules of the shapes, until nothing is new or just once
    #[arg(long, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "settle")]
    pub rules: Option<Rules>,
    /// The rounds in which rules may make new terms [default: 1000]
    #[arg(long, value_name = "N")]
    max_rounds: Option<usize>,
    /// The triples that may be inferred [default: 10 million, and 50 for each stated one]
    #[arg(long, value_name = "N")]
    max_inferred: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Regime {
    None,
    Rdfs,
    Owlrl,
    Both,
}

impl Regime {
    pub fn entailments(self) -> &'static [Entailment] {
        match self {
            Self::None => &[],
            Self::Rdfs => &[Entailment::Rdfs],
            Self::Owlrl => &[Entailment::OwlRl],
            Self::Both => &[Entailment::Rdfs, Entailment::OwlRl],
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Rules {
    Settle,
    Once,
}

impl InferenceArgs {
    pub fn passes(&self) -> Option<Passes> {
        self.rules.map(|rules| match rules {
            Rules::Settle => Passes::UntilSettled,
            Rules::Once => Passes::Once,
        })
    }

    /// One for all of these but the rules, which come with the shapes.
    pub fn reasoner(&self) -> Reasoner {
        let entailments = self.entailment.map_or(&[][..], Regime::entailments);
        let reasoner = entailments.iter().copied().fold(Reasoner::new(), Reasoner::with_entailment);
        let reasoner = self.max_rounds.into_iter().fold(reasoner, Reasoner::with_round_limit);
        self.max_inferred.into_iter().fold(reasoner, Reasoner::with_triple_limit)
    }
}

/// Runs `reasoner` as a phase of the job, if it has anything to do.
pub fn infer(reasoner: &Reasoner, graph: Graph, terminal: &Terminal) -> Result<Graph> {
    if !reasoner.is_needed(&graph) {
        return Ok(graph);
    }
    let said = graph.warnings().len();
    let graph = terminal.phase("infer", || reasoner.infer(graph))?;
    terminal.warn(&graph.warnings()[said..])?;
    Ok(graph)
}
