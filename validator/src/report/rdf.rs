//! The report as triples.

use super::parts::{SOURCE, part_term};
use super::{Report, ValidationResult};
use crate::PropertyPath;
use crate::vocab::sh;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNodeRef, Term, Triple};
use shapefrag_graph::terms::Terms;
use shapefrag_graph::terms::kind::KindId;

pub fn triples(report: &Report) -> impl Iterator<Item = Triple> + '_ {
    let mut writer = Writer { report, labels: 0, triples: Vec::new() };
    let root = writer.new_node();
    writer.add(&root, rdf::TYPE, sh::VALIDATION_REPORT);
    writer.add(&root, sh::CONFORMS, Literal::from(report.conforms()));
    let head = std::mem::take(&mut writer.triples);
    // The report's own triples come first and together, which keeps JSON-LD to one object for it.
    let nodes: Vec<_> = report.results().map(|_| writer.new_node()).collect();
    let links =
        nodes.clone().into_iter().map(move |node| Triple::new(root.clone(), sh::RESULT, node));
    let results = report.results().zip(nodes).flat_map(move |(result, node)| {
        writer.result(&node, result);
        std::mem::take(&mut writer.triples)
    });
    head.into_iter().chain(links).chain(results)
}

/// What a path is made of in RDF: a predicate if it is no plain list, and its operands.
pub fn path_parts(path: &PropertyPath) -> (Option<NamedNodeRef<'static>>, &[PropertyPath]) {
    let one = std::slice::from_ref;
    match path {
        PropertyPath::Sequence(parts) => (None, parts),
        PropertyPath::Alternative(parts) => (Some(sh::ALTERNATIVE_PATH), parts),
        PropertyPath::Inverse(inner) => (Some(sh::INVERSE_PATH), one(inner)),
        PropertyPath::ZeroOrMore(inner) => (Some(sh::ZERO_OR_MORE_PATH), one(inner)),
        PropertyPath::OneOrMore(inner) => (Some(sh::ONE_OR_MORE_PATH), one(inner)),
        PropertyPath::ZeroOrOne(inner) => (Some(sh::ZERO_OR_ONE_PATH), one(inner)),
        _ => (None, &[]),
    }
}

struct Writer<'a> {
    report: &'a Report,
    labels: u64,
    triples: Vec<Triple>,
}

impl Writer<'_> {
    /// A label that neither the data nor the shapes use.
    fn new_node(&mut self) -> BlankNode {
        loop {
            self.labels += 1;
            let label = format!("r{}", self.labels);
            if self.report.universe.find_text(KindId::BLANK, &label).is_none() {
                return BlankNode::new_unchecked(label);
            }
        }
    }

    fn add(&mut self, subject: &BlankNode, predicate: NamedNodeRef<'_>, object: impl Into<Term>) {
        self.triples.push(Triple::new(subject.clone(), predicate, object));
    }

    fn result(&mut self, node: &BlankNode, result: ValidationResult<'_>) {
        let path = result.path_ref().map(|path| self.path(&path));
        let details: Vec<_> = result.details().map(|_| self.new_node()).collect();
        self.add(node, rdf::TYPE, sh::VALIDATION_RESULT);
        self.add(node, sh::FOCUS_NODE, result.focus_node());
        result.value().into_iter().for_each(|value| self.add(node, sh::VALUE, value));
        path.into_iter().for_each(|path| self.add(node, sh::RESULT_PATH, path));
        result
            .messages()
            .into_iter()
            .for_each(|message| self.add(node, sh::RESULT_MESSAGE, message));
        self.add(node, sh::RESULT_SEVERITY, result.severity());
        self.add(node, sh::SOURCE_CONSTRAINT_COMPONENT, result.component());
        self.add(node, sh::SOURCE_SHAPE, result.source_shape());
        result
            .source_constraint()
            .into_iter()
            .for_each(|source| self.add(node, sh::SOURCE_CONSTRAINT, source));
        result.part().into_iter().for_each(|part| self.add(node, SOURCE, part_term(part)));
        details.iter().for_each(|detail| self.add(node, sh::DETAIL, detail.clone()));
        details.iter().zip(result.details()).for_each(|(node, detail)| self.result(node, detail));
    }

    fn path(&mut self, path: &PropertyPath) -> Term {
        let (predicate, operands) = match path {
            PropertyPath::Predicate(iri) => return iri.clone().into(),
            _ => path_parts(path),
        };
        let operand = match predicate {
            None | Some(sh::ALTERNATIVE_PATH) => self.list(operands),
            Some(_) => self.path(&operands[0]),
        };
        let Some(predicate) = predicate else { return operand };
        let node = self.new_node();
        self.add(&node, predicate, operand);
        node.into()
    }

    fn list(&mut self, members: &[PropertyPath]) -> Term {
        members.iter().rev().fold(rdf::NIL.into(), |rest, member| {
            let (first, cell) = (self.path(member), self.new_node());
            self.add(&cell, rdf::FIRST, first);
            self.add(&cell, rdf::REST, rest);
            cell.into()
        })
    }
}
