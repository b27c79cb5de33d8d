//! An explanation as text and as JSON.

use super::{Explanation, Step};
use serde::Serialize;
use shapefrag_graph::terms::text::{plain, show};
use shapefrag_graph::wording::printable;
use std::fmt;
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

    fn draw(
        &self,
        f: &mut fmt::Formatter<'_>,
        step: &Step,
        branch: &str,
        indent: &str,
    ) -> fmt::Result {
        let mark = match (step.holds(), f.alternate()) {
            _ if step.is_undecided() => "?",
            (true, false) => "✓",
            (false, false) => "✗",
            (true, true) => "\x1B[32m✓\x1B[0m",
            (false, true) => "\x1B[1;31m✗\x1B[0m",
        };
        let note = step.note.as_ref().map(|note| format!(" ({note})")).unwrap_or_default();
        writeln!(f, "{branch}{mark} {}{note}", printable(&step.description))?;
        for triple in step.triples.iter().map(oxrdf::Triple::as_ref) {
            let parts = [triple.subject.into(), triple.predicate.into(), triple.object]
                .map(|part| show(part, &self.prefixes));
            let stem = if step.children.is_empty() { ' ' } else { '│' };
            writeln!(f, "{indent}{stem}   {} .", printable(&parts.join(" ")))?;
        }
        for (index, child) in step.children.iter().enumerate() {
            let (branch, stem) = if index + 1 == step.children.len() {
                ("└─", "  ")
            } else {
                ("├─", "│ ")
            };
            self.draw(f, child, &format!("{indent}{branch} "), &format!("{indent}{stem} "))?;
        }
        Ok(())
    }
}

/// The alternate form, `{:#}`, uses a terminal's colours.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().enumerate().try_for_each(|(index, step)| {
            f.write_str(if index == 0 { "" } else { "\n" })?;
            self.draw(f, step, "", "")
        })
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
    children: Vec<JsonStep<'a>>,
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
            children: step.children.iter().map(Self::of).collect(),
        }
    }
}
