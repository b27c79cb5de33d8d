//! An explanation as a tree of text.

use super::{Derivation, Explanation, Step, derivation};
use oxrdf::Term;
use shapefrag_graph::terms::Prefixes;
use shapefrag_graph::terms::text::show;
use shapefrag_graph::wording::{counted, printable};
use shapefrag_validator::TextStyle;
use std::fmt::{self, Write};

impl Explanation {
    /// The trees, with the causes of each verdict first. Where something fails, the steps that play
    /// no part in that are folded into one line, unless `style` asks for all.
    pub fn to_text(&self, style: TextStyle) -> String {
        let (shows_all, is_colored) = style.flags();
        let folds = !shows_all && !self.conforms();
        self.printed(Layout { ranks: true, folds, is_colored })
    }

    fn printed(&self, layout: Layout) -> String {
        let mut printer = Printer { out: String::new(), prefixes: &self.prefixes, layout };
        printer.trees(&self.steps).expect("a string takes any text");
        printer.out
    }
}

/// Every step, in the order of the shapes. The alternate form, `{:#}`, uses a terminal's colours.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.printed(Layout { ranks: false, folds: false, is_colored: f.alternate() }))
    }
}

struct Layout {
    /// Whether causes come first.
    ranks: bool,
    folds: bool,
    is_colored: bool,
}

struct Printer<'a> {
    out: String,
    prefixes: &'a Prefixes,
    layout: Layout,
}

impl Printer<'_> {
    fn trees(&mut self, steps: &[Step]) -> fmt::Result {
        let (holding, failing): (Vec<_>, Vec<_>) =
            steps.iter().partition(|step| self.layout.ranks && step.holds());
        for (index, step) in failing.iter().chain(&holding).enumerate() {
            let is_folded = self.layout.folds && step.holds();
            // Folded trees stand together.
            if index > 0 && !(is_folded && index > failing.len()) {
                self.out.push('\n');
            }
            if is_folded {
                writeln!(self.out, "{} {}", self.mark(true), printable(&step.description))?;
            } else {
                self.tree(step, "", "")?;
            }
        }
        Ok(())
    }

    fn mark(&self, holds: bool) -> &'static str {
        match (holds, self.layout.is_colored) {
            (true, false) => "✓",
            (false, false) => "✗",
            (true, true) => "\x1B[32m✓\x1B[0m",
            (false, true) => "\x1B[1;31m✗\x1B[0m",
        }
    }

    fn tree(&mut self, step: &Step, branch: &str, indent: &str) -> fmt::Result {
        let mark = if step.is_undecided() { "?" } else { self.mark(step.holds()) };
        let note = step.note.as_ref().map(|note| format!(" ({note})")).unwrap_or_default();
        writeln!(self.out, "{branch}{mark} {}{note}", printable(&step.description))?;
        let (stem, mut shown) = (if step.children.is_empty() { ' ' } else { '│' }, Vec::new());
        for triple in step.triples.iter().map(derivation::terms) {
            self.triple(&triple, &step.derivations, &mut shown, &format!("{indent}{stem}   "))?;
        }
        let mut children: Vec<_> = step.children.iter().collect();
        if self.layout.ranks {
            children.sort_by_key(|child| (!child.is_cause, child.holds()));
        }
        let folded = children
            .extract_if(.., |child| self.layout.folds && child.holds() && !child.is_cause)
            .count();
        for (index, child) in children.iter().enumerate() {
            let is_last = index + 1 == children.len() && folded == 0;
            let (branch, stem) = if is_last { ("└─", "  ") } else { ("├─", "│ ") };
            self.tree(child, &format!("{indent}{branch} "), &format!("{indent}{stem} "))?;
        }
        match (folded, self.mark(true)) {
            (0, _) => Ok(()),
            (1, mark) => writeln!(self.out, "{indent}└─ {mark} 1 more holds (--all shows it)"),
            (_, mark) => {
                writeln!(self.out, "{indent}└─ {mark} {folded} more hold (--all shows them)")
            }
        }
    }

    /// `shown` has the indexes of the derivations whose premises stand above.
    fn triple(
        &mut self,
        triple: &[Term; 3],
        derivations: &[Derivation],
        shown: &mut Vec<usize>,
        indent: &str,
    ) -> fmt::Result {
        let parts = triple.each_ref().map(|part| show(part.as_ref(), self.prefixes));
        let out = &mut self.out;
        write!(out, "{indent}{} .", printable(&parts.join(" ")))?;
        let Some(index) = derivations.iter().position(|own| own.triple == *triple) else {
            return writeln!(out);
        };
        let Derivation { rule, premises, omitted, .. } = &derivations[index];
        write!(out, "  # inferred")?;
        rule.iter().try_for_each(|rule| write!(out, " by {}", printable(rule)))?;
        match premises.len() {
            0 if *omitted > 0 => {
                return writeln!(out, " from {} not shown", counted(*omitted, "triple"));
            }
            0 => return writeln!(out),
            _ if shown.contains(&index) => return writeln!(out, ", as above"),
            _ => writeln!(out, " from:")?,
        }
        shown.push(index);
        let indent = format!("{indent}  ");
        premises.iter().try_for_each(|own| self.triple(own, derivations, shown, &indent))?;
        if *omitted > 0 { writeln!(self.out, "{indent}# and {omitted} more") } else { Ok(()) }
    }
}
