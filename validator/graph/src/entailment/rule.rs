//! A rule in ids, and reading one from a line of the tables.

use super::lists::Template;
use crate::store::derivations::Fact;
use crate::terms::kind::KindId;
use crate::terms::{Dictionary, TermId};
use crate::vocab::{RDF, RDFS, owl};
use std::sync::Arc;

pub const UNBOUND: TermId = TermId::ABSENT;

/// An index into a row.
pub type Variable = usize;

#[derive(Debug, Clone, Copy)]
pub enum Place {
    Term(TermId),
    Variable(Variable),
}

#[derive(Debug, Clone, Copy)]
pub struct Atom(pub [Place; 3]);

/// A premise that is no triple.
#[derive(Debug, Clone, Copy)]
pub enum Guard {
    Same(Variable, Variable),
    Distinct(Variable, Variable),
    Resource(Variable),
    Number(Variable, i128),
    /// A term, and the list that has it.
    Member(Variable, Variable),
    /// Both are literals, and have different values.
    Differs(Variable, Variable),
    /// A literal, and a datatype that does not have its value.
    Outside(Variable, Variable),
}

#[derive(Debug, Clone, Default)]
pub struct Stage {
    pub atoms: Vec<Atom>,
    pub guards: Vec<Guard>,
    pub skips_short_cuts: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum Head {
    Fact(Atom),
    Clash,
    /// The second stage and the conclusion are made from the rule's list.
    Template(Template),
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub name: Arc<str>,
    pub stages: Vec<Stage>,
    pub head: Head,
    pub is_short_cut: bool,
    pub variables: usize,
    /// The list that its first stage finds, and the variable for each member of it.
    pub list: Option<(Variable, Option<Variable>)>,
}

impl Atom {
    /// The triple that it is in `row`, with [`UNBOUND`] where that has no value.
    #[inline]
    pub fn fill(self, row: &[TermId]) -> Fact {
        self.0.map(|place| match place {
            Place::Term(term) => term,
            Place::Variable(variable) => row[variable],
        })
    }

    /// Whether `fact` matches. Its variables may have been bound even if not.
    #[inline]
    pub fn bind(self, fact: Fact, row: &mut [TermId]) -> bool {
        self.0.into_iter().zip(fact).all(|(place, term)| match place {
            Place::Term(own) => own == term,
            Place::Variable(variable) => {
                if row[variable] == UNBOUND {
                    row[variable] = term;
                }
                row[variable] == term
            }
        })
    }

    /// Gives its variables the values that they have in `before`, which [`Self::fill`] gave.
    #[inline]
    pub fn reset(self, before: Fact, row: &mut [TermId]) {
        for (place, term) in self.0.into_iter().zip(before) {
            if let Place::Variable(variable) = place {
                row[variable] = term;
            }
        }
    }
}

/// The id of `a` or of a prefixed name, which is added if it is new.
pub fn name(text: &str, terms: &mut Dictionary) -> TermId {
    let (namespace, local) = match text.split_once(':') {
        None if text == "a" => (RDF, "type"),
        Some(("rdf", local)) => (RDF, local),
        Some(("rdfs", local)) => (RDFS, local),
        Some(("owl", local)) => (owl::NAMESPACE, local),
        _ => unreachable!("the tables have the unknown name {text}"),
    };
    terms.intern(KindId::IRI, &[namespace, local].concat())
}

struct Parser<'a> {
    terms: &'a mut Dictionary,
    variables: Vec<&'static str>,
    list: Option<(Variable, Option<Variable>)>,
}

impl Rule {
    pub fn parse(line: &'static str, terms: &mut Dictionary) -> Self {
        let (name, rest) = line.split_once(' ').expect("a rule has a name");
        let (body, head) =
            rest.split_once("->").or(rest.split_once("=>")).expect("a rule has an arrow");
        let mut parser = Parser { terms, variables: Vec::new(), list: None };
        let stages = body.split('|').map(|stage| parser.stage(stage.trim())).collect();
        let head = match head.trim() {
            "false" => Head::Clash,
            "chain" => Head::Template(Template::Chain),
            "key" => Head::Template(Template::Key),
            "intersection" => Head::Template(Template::Intersection),
            atom => Head::Fact(parser.atom(words(atom))),
        };
        let (variables, list) = (parser.variables.len(), parser.list);
        Self { name: name.into(), stages, head, is_short_cut: rest.contains("=>"), variables, list }
    }

    /// The triples of all its stages, given the row of a match of the last.
    pub fn premises(&self, row: &[TermId]) -> impl Iterator<Item = Fact> {
        self.stages.iter().flat_map(|stage| &stage.atoms).map(|atom| atom.fill(row))
    }

    /// Whether a match of `stage` concludes something, and does not leave another rule.
    pub fn ends_with(&self, stage: usize) -> bool {
        stage + 1 == self.stages.len() && !matches!(self.head, Head::Template(_))
    }
}

fn words(text: &'static str) -> [&'static str; 3] {
    text.split_whitespace().collect::<Vec<_>>().try_into().expect("a premise has three words")
}

impl Parser<'_> {
    fn stage(&mut self, text: &'static str) -> Stage {
        let mut stage = Stage { skips_short_cuts: text.ends_with('!'), ..Stage::default() };
        for premise in text.trim_end_matches('!').split(',').filter(|own| !own.is_empty()) {
            let [left, verb, right] = words(premise);
            let mut both = || (self.variable(left), self.variable(right));
            let guard: fn(Variable, Variable) -> Guard = match (verb, right) {
                ("is", "list") => {
                    self.list = Some((self.variable(left), None));
                    continue;
                }
                ("of", _) => {
                    let (member, list) = both();
                    self.list = Some((list, Some(member)));
                    continue;
                }
                ("is", "resource") => {
                    stage.guards.push(Guard::Resource(self.variable(left)));
                    continue;
                }
                ("=", number) => {
                    let number = number.parse().expect("a number follows");
                    stage.guards.push(Guard::Number(self.variable(left), number));
                    continue;
                }
                ("is", _) => Guard::Same,
                ("!=", _) => Guard::Distinct,
                ("in", _) => Guard::Member,
                ("differs", _) => Guard::Differs,
                ("outside", _) => Guard::Outside,
                _ => {
                    stage.atoms.push(self.atom([left, verb, right]));
                    continue;
                }
            };
            let (left, right) = both();
            stage.guards.push(guard(left, right));
        }
        stage
    }

    fn atom(&mut self, words: [&'static str; 3]) -> Atom {
        Atom(words.map(|word| match word.starts_with('?') {
            true => Place::Variable(self.variable(word)),
            false => Place::Term(name(word, self.terms)),
        }))
    }

    fn variable(&mut self, name: &'static str) -> Variable {
        self.variables.iter().position(|&own| own == name).unwrap_or_else(|| {
            self.variables.push(name);
            self.variables.len() - 1
        })
    }
}
