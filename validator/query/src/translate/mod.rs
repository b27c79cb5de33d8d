//! From `spargebra`'s tree to our algebra.

mod expressions;
mod patterns;

use crate::algebra::{Pattern, Slot, Slots};
use crate::syntax::Invalid;
use foldhash::HashMap;
use oxrdf::{NamedNode, Term, Variable};
use shapefrag_graph::path::PropertyPath;
use spargebra::algebra::QueryDataset;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::ops::RangeInclusive;

type Result<T> = std::result::Result<T, Invalid>;

/// What a query is compiled for.
#[derive(Default)]
pub struct Setting<'a> {
    /// Names and namespaces. Of two for one name, the later stands.
    pub prefixes: &'a [(String, String)],
    /// The variables that get their values from the caller. They have them in every part of the
    /// query, subqueries included. One that gets none is an ordinary variable of all those parts.
    pub given: &'a [Variable],
    /// How many of those, from the first, always get a value.
    pub mandatory: usize,
    /// How many of those, from the first, differ from one run to the next.
    pub varying: usize,
    /// The name of a variable that stands for a path wherever a path can, and that path.
    pub path: Option<(&'a str, &'a PropertyPath)>,
    /// The graphs, for a query without `FROM`. By default all triples are in the default graph.
    pub dataset: Option<QueryDataset>,
}

/// What a query must know of a function that it calls.
#[derive(Debug, Clone)]
pub struct Callee {
    /// Its position among the functions of the [`Dataset`](crate::Dataset).
    pub index: usize,
    /// The number of arguments.
    pub arity: RangeInclusive<usize>,
    /// Whether it gives something new each time.
    pub is_volatile: bool,
}

/// Finds the function of an IRI, or says why it cannot be called.
pub type Library<'a> = &'a mut dyn FnMut(&NamedNode) -> Result<Callee>;

/// The kind of a query.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `SELECT`.
    Select,
    /// `ASK`.
    Ask,
    /// `CONSTRUCT`.
    Construct,
}

/// The features that a query uses, for a caller that allows only some.
#[derive(Debug, Clone, Default)]
pub struct Outline {
    /// The variables that it selects.
    pub columns: Vec<Variable>,
    /// Those that each of its subqueries selects.
    pub subqueries: Vec<Vec<Variable>>,
    /// Those that it sets with `AS`.
    pub assigned: Vec<Variable>,
    /// The names of its `GRAPH` patterns: a variable, or else `None`.
    pub graphs: Vec<Option<Variable>>,
    /// Whether it has `MINUS`.
    pub has_minus: bool,
    /// Whether it has `VALUES`.
    pub has_values: bool,
    /// Whether it has `FROM`.
    pub has_dataset: bool,
    /// Whether it has `ORDER BY`.
    pub has_order: bool,
}

/// The tables that the algebra of a query refers to.
#[derive(Debug, Default)]
pub struct Symbols {
    /// For each slot, its constant. The variables that are given come first.
    pub slots: Vec<Option<Term>>,
    pub paths: Vec<PropertyPath>,
    pub callees: Vec<usize>,
    pub regexes: usize,
    pub outline: Outline,
}

/// A term of a `CONSTRUCT` template.
#[derive(Debug)]
pub enum Template {
    Slot(Slot),
    /// A new one for each solution and number.
    Blank(usize),
    Triple(Box<[Template; 3]>),
}

pub struct Translator<'a> {
    setting: &'a Setting<'a>,
    library: Library<'a>,
    pub symbols: Symbols,
    pub exists: Vec<Pattern>,
    /// The variables of the current `SELECT`. A blank node is one whose name starts with `_:`.
    names: HashMap<String, Slot>,
    constants: HashMap<Term, Slot>,
    /// The variables whose values come from parameters and constants alone.
    fixed: Slots,
}

impl<'a> Translator<'a> {
    pub fn new(setting: &'a Setting<'a>, library: Library<'a>) -> Self {
        let symbols = Symbols { slots: vec![None; setting.given.len()], ..Symbols::default() };
        let (exists, names, constants) = Default::default();
        let fixed = (setting.varying..setting.given.len()).collect();
        Self { setting, library, symbols, exists, names, constants, fixed }
    }

    pub fn variable(&mut self, name: &str) -> Slot {
        if let Some(slot) = self.setting.given.iter().position(|given| given.as_str() == name) {
            return slot;
        }
        match (self.names.get(name), self.setting.path) {
            (Some(&slot), _) => slot,
            (_, Some((own, PropertyPath::Predicate(iri)))) if own == name => {
                self.constant(iri.clone())
            }
            _ => {
                let slot = self.fresh();
                *self.names.entry(name.to_owned()).or_insert(slot)
            }
        }
    }

    /// The variables of the current `SELECT`, with or without those that `AS` sets anywhere.
    pub fn named_variables(&self, skips_assigned: bool) -> Vec<Slot> {
        let is_assigned =
            |name: &str| self.symbols.outline.assigned.iter().any(|own| own.as_str() == name);
        let is_named =
            |name: &str| !(name.starts_with("_:") || skips_assigned && is_assigned(name));
        let slots: Slots =
            self.names.iter().filter(|own| is_named(own.0)).map(|own| *own.1).collect();
        slots.iter().collect()
    }

    fn fresh(&mut self) -> Slot {
        self.symbols.slots.push(None);
        self.symbols.slots.len() - 1
    }

    pub fn constant(&mut self, term: impl Into<Term>) -> Slot {
        *self.constants.entry(term.into()).or_insert_with_key(|term| {
            self.symbols.slots.push(Some(term.clone()));
            self.symbols.slots.len() - 1
        })
    }

    /// Those of `slots` that are no constants.
    fn variables(&self, slots: impl IntoIterator<Item = Slot>) -> Slots {
        slots.into_iter().filter(|&slot| self.symbols.slots[slot].is_none()).collect()
    }

    /// The path that `iri` stands in for, if it does.
    fn stand_in(&self, iri: &NamedNode) -> Option<(&'a str, &'a PropertyPath)> {
        self.setting
            .path
            .filter(|_| iri.as_str().strip_prefix(crate::syntax::repairs::STAND_IN) == Some("path"))
    }

    fn iri(&mut self, iri: &NamedNode) -> Result<Slot> {
        match self.stand_in(iri) {
            None => Ok(self.constant(iri.clone())),
            Some((_, PropertyPath::Predicate(iri))) => Ok(self.constant(iri.clone())),
            Some((name, _)) => {
                Err(format!("${name} is no single IRI here, so it can stand only where a path can")
                    .into())
            }
        }
    }

    fn name(&mut self, name: &NamedNodePattern) -> Result<Slot> {
        match name {
            NamedNodePattern::NamedNode(iri) => self.iri(iri),
            NamedNodePattern::Variable(variable) => Ok(self.variable(variable.as_str())),
        }
    }

    pub fn template(
        &mut self,
        triple: &TriplePattern,
        blanks: &mut Vec<String>,
    ) -> Result<[Template; 3]> {
        let predicate = Template::Slot(self.name(&triple.predicate)?);
        let mut term = |term: &TermPattern| {
            Ok::<_, Invalid>(match term {
                TermPattern::Triple(inner) => {
                    Template::Triple(self.template(inner, blanks)?.into())
                }
                TermPattern::BlankNode(node) => {
                    let known = blanks.iter().position(|label| label == node.as_str());
                    blanks.extend(known.is_none().then(|| node.as_str().to_owned()));
                    Template::Blank(known.unwrap_or(blanks.len() - 1))
                }
                other => Template::Slot(self.term(other, &mut Vec::new())?),
            })
        };
        Ok([term(&triple.subject)?, predicate, term(&triple.object)?])
    }
}
