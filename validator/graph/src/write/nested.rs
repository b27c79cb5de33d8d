//! Turtle as people write it, with blank nodes in brackets and lists in parentheses.

use crate::terms::kind::KindId;
use crate::terms::text::{TermWriter, show};
use crate::terms::{Prefixes, TermId, Terms};
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::rdf;

/// A blank node further in gets a statement of its own.
const DEPTH: usize = 16;

/// The statements of `triples`, which come grouped by subject and predicate. The blank nodes that
/// are `named` elsewhere keep their labels.
pub fn nested(
    terms: &impl Terms,
    prefixes: &Prefixes,
    triples: &[[TermId; 3]],
    named: &[TermId],
) -> String {
    let subjects = triples.chunk_by(|a, b| a[0] == b[0]);
    let mut uses: HashMap<TermId, usize> = named.iter().map(|&node| (node, 2)).collect();
    let mut objects: Vec<_> = triples.iter().map(|triple| (triple[2], 1)).collect();
    while let Some((object, weight)) = objects.pop() {
        match terms.kind_id(object) {
            KindId::BLANK => *uses.entry(object).or_default() += weight,
            KindId::TRIPLE => objects.extend(terms.triple_parts(object).map(|part| (part, 2))),
            _ => {}
        }
    }
    let mut printer = Printer {
        writer: TermWriter::new(terms, Some(prefixes)),
        prefixes,
        names: [rdf::TYPE, rdf::FIRST, rdf::REST, rdf::NIL].map(|name| terms.find(name)),
        triples: subjects.clone().map(|own| (own[0][0], own)).collect(),
        uses,
        written: HashSet::default(),
        out: String::new(),
    };
    // Those that are left after the first round stand in a cycle, or too deep.
    let subjects = subjects.map(|own| own[0][0]);
    let outermost: Vec<_> = subjects.clone().filter(|&own| !printer.fits_inside(own)).collect();
    outermost.into_iter().chain(subjects).for_each(|subject| printer.statement(subject));
    printer.out
}

struct Printer<'a, T> {
    writer: TermWriter<'a, T>,
    prefixes: &'a Prefixes,
    /// `rdf:type`, `rdf:first`, `rdf:rest` and `rdf:nil`.
    names: [Option<TermId>; 4],
    triples: HashMap<TermId, &'a [[TermId; 3]]>,
    /// How often each blank node is an object.
    uses: HashMap<TermId, usize>,
    written: HashSet<TermId>,
    out: String,
}

impl<T: Terms> Printer<'_, T> {
    fn fits_inside(&self, node: TermId) -> bool {
        self.uses.get(&node) == Some(&1) && !self.written.contains(&node)
    }

    fn statement(&mut self, subject: TermId) {
        if !self.written.insert(subject) {
            return;
        }
        self.out.push('\n');
        match self.writer.terms.kind_id(subject) {
            KindId::BLANK if !self.uses.contains_key(&subject) => self.out.push_str("[]"),
            _ => self.writer.push(&mut self.out, subject),
        }
        self.properties(subject, 1);
        self.out.push_str(" .\n");
    }

    fn properties(&mut self, subject: TermId, depth: usize) {
        let triples = self.triples.get(&subject).copied().unwrap_or_default();
        for (index, values) in triples.chunk_by(|a, b| a[1] == b[1]).enumerate() {
            self.out.push_str(if index == 0 { "\n" } else { " ;\n" });
            self.out.push_str(&"  ".repeat(depth));
            match values[0][1] {
                predicate if Some(predicate) == self.names[0] => self.out.push('a'),
                predicate => self.writer.push(&mut self.out, predicate),
            }
            for (index, triple) in values.iter().enumerate() {
                self.out.push_str(if index == 0 { " " } else { ", " });
                self.object(triple[2], depth);
            }
        }
    }

    fn object(&mut self, node: TermId, depth: usize) {
        if depth == DEPTH || !self.fits_inside(node) {
            return self.term(node);
        }
        if let Some(cells) = self.list(node) {
            self.written.extend(cells.iter().map(|&(cell, _)| cell));
            self.out.push('(');
            for (_, member) in cells {
                self.out.push(' ');
                self.object(member, depth + 1);
            }
            return self.out.push_str(" )");
        }
        self.written.insert(node);
        self.out.push('[');
        self.properties(node, depth + 1);
        self.out.extend(["\n", &"  ".repeat(depth), "]"]);
    }

    /// Numbers and Booleans stand bare, where Turtle reads them back the same.
    fn term(&mut self, id: TermId) {
        let terms = self.writer.terms;
        let short = show(terms.term(id).as_ref(), self.prefixes);
        if short == terms.text(id) {
            self.out.push_str(&short);
        } else {
            self.writer.push(&mut self.out, id);
        }
    }

    /// The cells and members, if `node` starts a list of which nothing else is said.
    fn list(&self, mut node: TermId) -> Option<Vec<(TermId, TermId)>> {
        let [_, first, rest, nil] = self.names;
        let mut cells = Vec::new();
        while Some(node) != nil {
            let triples = self.triples.get(&node).filter(|own| own.len() == 2)?;
            let value = |name| Some(triples.iter().find(|own| Some(own[1]) == name)?[2]);
            if !self.fits_inside(node) || cells.len() > self.triples.len() {
                return None;
            }
            cells.push((node, value(first)?));
            node = value(rest)?;
        }
        Some(cells)
    }
}
