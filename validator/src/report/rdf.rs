//! The report as triples.

use super::parts::part_term;
use super::{Report, ValidationResult};
use crate::baseline::PARTIAL;
use crate::shapes::HasSchema;
use crate::shapes::Schema;
use crate::vocab::{SOURCE, sh};
use crate::{PropertyPath, Syntax};
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{BlankNode, Literal, NamedNode, NamedNodeRef, Term, Triple};
use shapefrag_graph::terms::Terms;
use shapefrag_graph::write::{in_pieces, push_triple, write_triples};
use std::io::{self, Write};

pub fn triples(report: &Report) -> impl Iterator<Item = Triple> + '_ {
    let (head, results) = outline(report);
    head.chain(results.flat_map(Described::triples)).chain(descriptions(report))
}

fn descriptions(report: &Report) -> impl Iterator<Item = Triple> {
    report.descriptions.triples.iter().map(|&triple| report.universe.triple(triple))
}

/// The counts, for a report from which they cannot be read.
pub fn comment(report: &Report) -> Option<String> {
    let is_partial = report.omitted_count() + report.known_count().unwrap_or(0) > 0;
    let start = if is_partial { format!("{PARTIAL} ") } else { String::new() };
    (is_partial || report.comparison.is_some()).then(|| start + &report.summary())
}

/// The values of `sh:conformanceDisallows`. Only SHACL 1.2 has it, and leaves out the usual ones.
pub fn disallowed<'a>(schema: &'a Schema, allowed: &[NamedNode]) -> Vec<&'a NamedNode> {
    let left: Vec<_> = schema.disallowed.iter().filter(|own| !allowed.contains(own)).collect();
    let is_usual = left.len() == 3 && left.iter().all(|own| sh::DISALLOWED.contains(&own.as_ref()));
    if is_usual { Vec::new() } else { left }
}

/// The triples of the report `root` that state its verdict.
pub fn head_triples(
    root: &BlankNode,
    conforms: bool,
    schema: &Schema,
    allowed: &[NamedNode],
) -> Vec<Triple> {
    let mut head = vec![
        Triple::new(root.clone(), rdf::TYPE, sh::VALIDATION_REPORT),
        Triple::new(root.clone(), sh::CONFORMS, Literal::from(conforms)),
    ];
    let severities = disallowed(schema, allowed).into_iter().cloned();
    head.extend(severities.map(|own| Triple::new(root.clone(), sh::CONFORMANCE_DISALLOWS, own)));
    head
}

/// The triples of one result, as one of the report `root`. Its labels start with `stem`.
pub fn result_triples(result: ValidationResult<'_>, root: &BlankNode, stem: &str) -> Vec<Triple> {
    let labels = Labels { report: result.report, stem, last: 0 };
    let mut writer = Writer { labels, triples: Vec::new() };
    let node = writer.labels.next_node();
    writer.add(root, sh::RESULT, node.clone());
    writer.result(&node, result);
    writer.triples
}

/// The whole report as N-Triples, made on all threads.
pub fn write_lines(report: &Report, writer: &mut dyn Write) -> io::Result<()> {
    let (head, results) = outline(report);
    write_triples(writer, Syntax::NTriples, &report.prefixes, head)?;
    in_pieces(writer, results, |_, results, out| {
        results.iter().flat_map(|own| own.triples()).for_each(|triple| push_triple(out, &triple));
    })?;
    write_triples(writer, Syntax::NTriples, &report.prefixes, descriptions(report))
}

/// A result, the number of its node, and the last number before those of the nodes inside it.
#[derive(Clone, Copy)]
struct Described<'a>(ValidationResult<'a>, u64, Labels<'a>);

impl Described<'_> {
    fn triples(self) -> Vec<Triple> {
        let mut writer = Writer { labels: self.2, triples: Vec::new() };
        writer.result(&self.2.node(self.1), self.0);
        writer.triples
    }
}

/// The report's own triples, and its results. Those come first and together, which keeps JSON-LD
/// to one object for the report.
fn outline(report: &Report) -> (impl Iterator<Item = Triple>, impl Iterator<Item = Described<'_>>) {
    let mut labels = Labels { report, stem: "r", last: 0 };
    let root = labels.next_node();
    let head =
        head_triples(&root, report.conforms(), report.shapes.schema(), &report.allowed_severities);
    let comment =
        comment(report).map(|text| Triple::new(root.clone(), rdfs::COMMENT, Literal::from(text)));
    let numbers: Vec<_> = report.results().map(|_| labels.next()).collect();
    let links = numbers
        .clone()
        .into_iter()
        .map(move |number| Triple::new(root.clone(), sh::RESULT, labels.node(number)));
    let results = report.results().zip(numbers).map(move |(result, number)| {
        let before = labels;
        (0..inner_nodes(result)).for_each(|_| _ = labels.next());
        Described(result, number, before)
    });
    (head.into_iter().chain(comment).chain(links), results)
}

/// How many blank nodes the path and the details of `result` take.
fn inner_nodes(result: ValidationResult<'_>) -> usize {
    fn of_path(path: &PropertyPath) -> usize {
        let (predicate, operands) = path_parts(path);
        let cells =
            if matches!(predicate, None | Some(sh::ALTERNATIVE_PATH)) { operands.len() } else { 0 };
        usize::from(predicate.is_some()) + cells + operands.iter().map(of_path).sum::<usize>()
    }
    result.path_ref().map_or(0, |path| of_path(&path))
        + result.details().map(|own| 1 + inner_nodes(own)).sum::<usize>()
}

/// Gives the numbers of labels that neither the data nor the shapes use.
#[derive(Clone, Copy)]
struct Labels<'a> {
    report: &'a Report,
    stem: &'a str,
    last: u64,
}

impl Labels<'_> {
    fn node(&self, number: u64) -> BlankNode {
        BlankNode::new_unchecked(format!("{}{number}", self.stem))
    }

    fn next_node(&mut self) -> BlankNode {
        let number = self.next();
        self.node(number)
    }

    fn next(&mut self) -> u64 {
        self.last += 1;
        while self.report.universe.find(&self.node(self.last)).is_some() {
            self.last += 1;
        }
        self.last
    }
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
    labels: Labels<'a>,
    triples: Vec<Triple>,
}

impl Writer<'_> {
    fn add(&mut self, subject: &BlankNode, predicate: NamedNodeRef<'_>, object: impl Into<Term>) {
        self.triples.push(Triple::new(subject.clone(), predicate, object));
    }

    fn result(&mut self, node: &BlankNode, result: ValidationResult<'_>) {
        let path = result.path_ref().map(|path| self.path(&path));
        let details: Vec<_> = result.details().map(|_| self.labels.next_node()).collect();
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
        for (property, value) in result.annotations() {
            self.add(node, property.as_ref(), value.clone());
        }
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
        let node = self.labels.next_node();
        self.add(&node, predicate, operand);
        node.into()
    }

    fn list(&mut self, members: &[PropertyPath]) -> Term {
        members.iter().rev().fold(rdf::NIL.into(), |rest, member| {
            let (first, cell) = (self.path(member), self.labels.next_node());
            self.add(&cell, rdf::FIRST, first);
            self.add(&cell, rdf::REST, rest);
            cell.into()
        })
    }
}
