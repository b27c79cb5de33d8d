//! The report as nested Turtle. What the results of one constraint share is rendered once.

use super::descriptions::Descriptions;
use super::parts::part_term;
use super::rdf::{comment, disallowed, path_parts};
use super::{Report, ValidationResult};
use crate::PropertyPath;
use crate::evaluation::findings::Remark;
use crate::shapes::HasSchema;
use crate::vocab::{SOURCE, sh};
use oxrdf::vocab::rdfs;
use oxrdf::{Literal, TermRef};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::Prefixes;
use shapefrag_graph::terms::text::{TermWriter, push_name, push_string, push_term};
use shapefrag_graph::write::{in_pieces, nested};
use std::io::{self, Write};
use std::sync::OnceLock;

pub fn write(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    // The text below takes `sh:` for granted, whatever the input meant by it.
    let mut prefixes = Prefixes::default();
    prefixes.declare("sh", sh::NAMESPACE);
    let prefixes = prefixes.and(&report.prefixes);
    let renderer = Renderer {
        terms: TermWriter::new(&report.universe, Some(&prefixes)),
        shared: vec![Default::default(); report.shapes.schema().constraints.len()],
    };
    write!(writer, "{}", prefixes)?;
    write!(writer, "\n[] a sh:ValidationReport ;\n  sh:conforms {}", report.conforms())?;
    for severity in disallowed(report.shapes.schema(), &report.allowed_severities) {
        write!(writer, " ;\n  sh:conformanceDisallows {}", prefixes.to_turtle(severity))?;
    }
    if let Some(text) = comment(report) {
        write!(writer, " ;\n  {} {}", prefixes.to_turtle(rdfs::COMMENT), Literal::from(text))?;
    }
    in_pieces(writer, report.results(), |_, results, out| {
        for &result in results {
            out.push_str(" ;\n  sh:result ");
            renderer.result(out, result);
        }
    })?;
    let Descriptions { roots, triples } = &report.descriptions;
    write!(writer, " .\n{}", nested(&report.universe, &prefixes, triples, roots))
}

struct Renderer<'a> {
    terms: TermWriter<'a, Universe>,
    /// For each constraint: the path and messages, and the severity and source.
    shared: Vec<[OnceLock<String>; 2]>,
}

impl Renderer<'_> {
    fn result(&self, out: &mut String, result: ValidationResult<'_>) {
        out.push_str("[\n    a sh:ValidationResult ;\n    sh:focusNode ");
        self.terms.push(out, result.finding.focus);
        if let Some(value) = result.value_id() {
            start_property(out, "value");
            self.terms.push(out, value);
        }
        // Unless a remark shows in it, the rest is the same for all results of a constraint.
        let is_shared = match result.finding.offence.remark {
            Remark::None => true,
            Remark::Count(_) | Remark::Language(_) | Remark::Against(_) => {
                !result.own_messages().is_empty()
            }
            _ => false,
        };
        let [complaint, source] = &self.shared[result.finding.constraint.index()];
        let rendered = |render: fn(&Self, &mut String, ValidationResult<'_>)| {
            let mut text = String::new();
            render(self, &mut text, result);
            text
        };
        if is_shared {
            out.push_str(complaint.get_or_init(|| rendered(Self::complaint)));
        } else {
            self.complaint(out, result);
        }
        out.push_str(source.get_or_init(|| rendered(Self::source)));
        let mut other = |property: &str, value: TermRef<'_>| {
            out.push_str(" ;\n    ");
            push_name(out, property, self.terms.prefixes);
            out.push(' ');
            push_term(out, value, self.terms.prefixes);
        };
        result
            .annotations()
            .iter()
            .for_each(|(property, value)| other(property.as_str(), value.as_ref()));
        result.part().into_iter().for_each(|part| other(SOURCE.as_str(), part_term(part).as_ref()));
        for detail in result.details() {
            start_property(out, "detail");
            let mut nested = String::new();
            self.result(&mut nested, detail);
            out.push_str(&nested.replace('\n', "\n  "));
        }
        out.push_str("\n  ]");
    }

    fn complaint(&self, out: &mut String, result: ValidationResult<'_>) {
        if let Some(path) = result.path_ref() {
            start_property(out, "resultPath");
            self.path(out, &path);
        }
        for message in result.own_messages() {
            self.property(out, "resultMessage", message);
        }
        if result.own_messages().is_empty() {
            start_property(out, "resultMessage");
            push_string(out, &result.expectation());
        }
    }

    fn source(&self, out: &mut String, result: ValidationResult<'_>) {
        self.property(out, "resultSeverity", result.severity());
        self.property(out, "sourceConstraintComponent", result.component());
        self.property(out, "sourceShape", &result.source_shape());
        result
            .source_constraint()
            .iter()
            .for_each(|source| self.property(out, "sourceConstraint", source));
    }

    fn property<'t>(&self, out: &mut String, name: &str, value: impl Into<TermRef<'t>>) {
        start_property(out, name);
        push_term(out, value.into(), self.terms.prefixes);
    }

    fn path(&self, out: &mut String, path: &PropertyPath) {
        let (predicate, operands) = match path {
            PropertyPath::Predicate(iri) => {
                return push_name(out, iri.as_str(), self.terms.prefixes);
            }
            _ => path_parts(path),
        };
        let is_list = matches!(predicate, None | Some(sh::ALTERNATIVE_PATH));
        if let Some(predicate) = predicate {
            out.push_str("[ ");
            push_name(out, predicate.as_str(), self.terms.prefixes);
            out.push_str(if is_list { " " } else { "" });
        }
        out.push_str(if is_list { "(" } else { "" });
        for operand in operands {
            out.push(' ');
            self.path(out, operand);
        }
        out.push_str(if is_list { " )" } else { "" });
        out.push_str(if predicate.is_some() { " ]" } else { "" });
    }
}

fn start_property(out: &mut String, name: &str) {
    out.extend([" ;\n    sh:", name, " "]);
}
