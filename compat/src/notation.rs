//! Terms as pySHACL's text shows them.

use foldhash::HashMap;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, Term};
use shapefrag_graph::store::universe::Universe;
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::vocab::{RDF, RDFS, XSD, owl};
use shapefrag_validator::engine::{DESCRIBED_DEPTH, described, path_parts};
use shapefrag_validator::vocab::sh;
use shapefrag_validator::{Prefixes, PropertyPath, Report};
use std::rc::Rc;

/// What stands for a blank node below the deepest that is shown.
const TOO_DEEP: &str = "<http://recursion.too.deep>";
/// The text of a blank node is cut after so many bytes. Blank nodes that know one another would
/// otherwise fill the memory.
const LENGTH: usize = 20_000;

/// They hold in every graph that gives their names no other meaning.
const STANDARD: [(&str, &str); 5] =
    [("owl", owl::NAMESPACE), ("rdf", RDF), ("rdfs", RDFS), ("sh", sh::NAMESPACE), ("xsd", XSD)];

/// The triples of a report's blank nodes.
pub struct Descriptions<'a> {
    terms: &'a Universe,
    triples: HashMap<TermId, &'a [[TermId; 3]]>,
}

impl<'a> Descriptions<'a> {
    pub fn of(report: &'a Report) -> Self {
        let (terms, triples) = described(report);
        let triples = triples.chunk_by(|a, b| a[0] == b[0]).map(|own| (own[0][0], own)).collect();
        Self { terms, triples }
    }
}

/// Shows terms with the prefixes of one graph.
pub struct Notation<'a> {
    descriptions: &'a Descriptions<'a>,
    /// The name of each namespace.
    names: HashMap<&'a str, &'a str>,
    /// The text of each blank node, by the levels that it has room for.
    known: HashMap<(TermId, usize), Rc<str>>,
}

impl<'a> Notation<'a> {
    pub fn new(descriptions: &'a Descriptions<'a>, prefixes: &'a Prefixes) -> Self {
        let standard = STANDARD.into_iter().filter(|own| prefixes.namespace(own.0).is_none());
        let names = standard.chain(prefixes.iter()).map(|(name, iri)| (iri, name));
        Self { descriptions, names: names.collect(), known: HashMap::default() }
    }

    pub fn term(&mut self, term: &Term) -> Rc<str> {
        self.nested(term, DESCRIBED_DEPTH)
    }

    pub fn path(&self, path: &PropertyPath) -> String {
        if let PropertyPath::Predicate(iri) = path {
            return self.iri(iri.as_str());
        }
        let (operator, operands) = path_parts(path);
        let operands = operands.iter().map(|own| self.path(own)).collect::<Vec<_>>().join(" ");
        match operator {
            None => format!("( {operands} )"),
            Some(own @ sh::ALTERNATIVE_PATH) => {
                format!("[ {} ( {operands} ) ]", self.iri(own.as_str()))
            }
            Some(own) => format!("[ {} {operands} ]", self.iri(own.as_str())),
        }
    }

    /// rdflib shortens more names than Turtle allows.
    pub fn iri(&self, iri: &str) -> String {
        let is_inside = |c: char| c.is_alphanumeric() || "-._%()·".contains(c);
        let tail = &iri[iri.trim_end_matches(is_inside).len()..];
        let local = tail.trim_start_matches(|c: char| !(c.is_alphanumeric() || c == '_'));
        match self.names.get(&iri[..iri.len() - local.len()]) {
            Some(name) if !local.is_empty() => format!("{name}:{local}"),
            _ => format!("<{iri}>"),
        }
    }

    fn literal(&self, literal: &Literal) -> String {
        let text = literal.value();
        // Python's spelling of the value follows, where it differs.
        let value = match (literal.datatype(), text) {
            (xsd::BOOLEAN, "true" | "1") => " = True".to_owned(),
            (xsd::BOOLEAN, "false" | "0") => " = False".to_owned(),
            (xsd::DATE_TIME, _) if text.as_bytes().get(10) == Some(&b'T') => {
                format!(" = {}", text.replacen('T', " ", 1).replace('Z', "+00:00"))
            }
            _ => String::new(),
        };
        let kind = match (literal.language(), literal.datatype()) {
            (Some(tag), _) => format!(", lang={tag}"),
            (_, xsd::STRING) => String::new(),
            (_, datatype) => format!(", datatype={}", self.iri(datatype.as_str())),
        };
        format!("Literal(\"{text}\"{value}{kind})")
    }

    fn nested(&mut self, term: &Term, levels: usize) -> Rc<str> {
        match term {
            Term::NamedNode(iri) => self.iri(iri.as_str()).into(),
            Term::Literal(literal) => self.literal(literal).into(),
            Term::Triple(_) => term.to_string().into(),
            Term::BlankNode(_) => {
                self.blank(self.descriptions.terms.find(term).unwrap_or(TermId::ABSENT), levels)
            }
        }
    }

    fn node(&mut self, node: TermId, levels: usize) -> Rc<str> {
        match self.descriptions.terms {
            terms if terms.kind_id(node) == KindId::BLANK => self.blank(node, levels),
            terms => self.nested(&terms.term(node), levels),
        }
    }

    fn blank(&mut self, node: TermId, levels: usize) -> Rc<str> {
        let Some(inner) = levels.checked_sub(1) else { return TOO_DEEP.into() };
        if let Some(text) = self.known.get(&(node, levels)) {
            return text.clone();
        }
        let text: Rc<str> = match self.members(node) {
            members if members.is_empty() => self.properties(node, inner),
            members => {
                let members: Vec<_> =
                    members.into_iter().map(|own| self.node(own, inner)).collect();
                enclosed(["(", ")"], members.iter().flat_map(|own| [" ", own]))
            }
        }
        .into();
        self.known.insert((node, levels), text.clone());
        text
    }

    fn triples(&self, node: TermId) -> &'a [[TermId; 3]] {
        self.descriptions.triples.get(&node).copied().unwrap_or_default()
    }

    /// The first members of the list at `cell`, which may run in a circle.
    fn members(&self, cell: TermId) -> Vec<TermId> {
        let [first, rest] = [rdf::FIRST, rdf::REST].map(|own| self.descriptions.terms.find(own));
        let value = |cell, predicate| {
            Some(self.triples(cell).iter().find(|own| Some(own[1]) == predicate)?[2])
        };
        let cells = std::iter::successors(Some(cell), |&cell| value(cell, rest));
        cells.map_while(|cell| value(cell, first)).take(LENGTH / 4).collect()
    }

    fn properties(&mut self, node: TermId, levels: usize) -> String {
        let triples = self.triples(node);
        let shown = |own: &[TermId; 3]| (self.node(own[1], levels), self.node(own[2], levels));
        let mut pairs: Vec<_> = triples.iter().map(shown).collect();
        pairs.sort_unstable();
        let mut last = None;
        let pieces = pairs.iter().flat_map(|(predicate, object)| match last.replace(predicate) {
            None => [" ", predicate, " ", object],
            Some(same) if same == predicate => [",", "", " ", object],
            Some(_) => [" ; ", predicate, " ", object],
        });
        enclosed(["[", "]"], pieces)
    }
}

fn enclosed<'t>([open, close]: [&str; 2], pieces: impl Iterator<Item = &'t str>) -> String {
    let mut text = open.to_owned();
    for piece in pieces {
        let room = LENGTH - text.len();
        text.push_str(&piece[..piece.floor_char_boundary(room)]);
        if piece.len() > room {
            text.push_str(" ...");
            break;
        }
    }
    text + " " + close
}
