//! An explanation as text and as JSON.

use super::{Derivation, Explanation, Step, derivation};
use oxrdf::Term;
use serde::Serialize;
use shapefrag_graph::terms::text::{plain, show};
use shapefrag_graph::wording::{counted, printable};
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
        let (stem, mut shown) = (if step.children.is_empty() { ' ' } else { '│' }, Vec::new());
        for triple in step.triples.iter().map(derivation::terms) {
            self.draw_triple(
                f,
                &triple,
                &step.derivations,
                &mut shown,
                &format!("{indent}{stem}   "),
            )?;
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

    /// `shown` has the indexes of the derivations whose premises stand above.
    fn draw_triple(
        &self,
        f: &mut fmt::Formatter<'_>,
        triple: &[Term; 3],
        derivations: &[Derivation],
        shown: &mut Vec<usize>,
        indent: &str,
    ) -> fmt::Result {
        let parts = triple.each_ref().map(|part| show(part.as_ref(), &self.prefixes));
        write!(f, "{indent}{} .", printable(&parts.join(" ")))?;
        let Some(index) = derivations.iter().position(|own| own.triple == *triple) else {
            return writeln!(f);
        };
        let Derivation { rule, premises, omitted, .. } = &derivations[index];
        write!(f, "  # inferred")?;
        rule.iter().try_for_each(|rule| write!(f, " by {}", printable(rule)))?;
        match premises.len() {
            0 if *omitted > 0 => {
                return writeln!(f, " from {} not shown", counted(*omitted, "triple"));
            }
            0 => return writeln!(f),
            _ if shown.contains(&index) => return writeln!(f, ", as above"),
            _ => writeln!(f, " from:")?,
        }
        shown.push(index);
        let indent = format!("{indent}  ");
        premises
            .iter()
            .try_for_each(|own| self.draw_triple(f, own, derivations, shown, &indent))?;
        if *omitted > 0 { writeln!(f, "{indent}# and {omitted} more") } else { Ok(()) }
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
