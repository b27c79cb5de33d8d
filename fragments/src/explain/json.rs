//! An explanation as JSON.

use super::{Derivation, Explanation, Step};
use oxrdf::Term;
use serde::Serialize;
use shapefrag_graph::terms::text::plain;
use std::io::{self, Write};

impl Explanation {
    /// Writes one JSON object: `conforms`, and the trees as `steps`.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            conforms: bool,
            steps: Vec<JsonStep<'a>>,
        }
        let document = Document {
            conforms: self.conforms(),
            steps: self.steps.iter().map(JsonStep::of).collect(),
        };
        let mut writer = io::BufWriter::new(writer);
        serde_json::to_writer_pretty(&mut writer, &document)?;
        writer.write_all(b"\n")?;
        writer.flush()
    }
}

#[derive(Serialize)]
struct JsonStep<'a> {
    holds: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    undecided: bool,
    node: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    shape: Option<String>,
    description: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'a str>,
    triples: Vec<[String; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    derivations: Vec<JsonDerivation<'a>>,
    children: Vec<JsonStep<'a>>,
}

#[derive(Serialize)]
struct JsonDerivation<'a> {
    triple: [String; 3],
    rule: Option<&'a str>,
    premises: Vec<[String; 3]>,
    omitted: usize,
}

impl<'a> JsonDerivation<'a> {
    fn of(Derivation { triple, rule, premises, omitted }: &'a Derivation) -> Self {
        let texts = |triple: &[Term; 3]| triple.each_ref().map(|term| plain(term.as_ref()));
        let premises = premises.iter().map(texts).collect();
        Self { triple: texts(triple), rule: rule.as_deref(), premises, omitted: *omitted }
    }
}

impl<'a> JsonStep<'a> {
    fn of(step: &'a Step) -> Self {
        let triples = step.triples.iter().map(oxrdf::Triple::as_ref);
        Self {
            holds: step.holds(),
            undecided: step.is_undecided(),
            node: plain(step.node.as_ref()),
            shape: step.shape.as_ref().map(|shape| plain(shape.as_ref())),
            description: &step.description,
            note: step.note(),
            triples: triples
                .map(|t| [t.subject.into(), t.predicate.into(), t.object].map(plain))
                .collect(),
            derivations: step.derivations.iter().map(JsonDerivation::of).collect(),
            children: step.children.iter().map(Self::of).collect(),
        }
    }
}
