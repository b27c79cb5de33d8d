//! The constraints of SHACL 1.2 that the paper's algebra can already say. Their formulas are
//! evaluated and translated like any other, and only their words are their own.

use super::Schema;
use super::algebra::*;
use super::describe::list;
use crate::PropertyPath;
use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNodeRef, Term};
use shapefrag_graph::pattern::Pattern;
use shapefrag_graph::wording::counted;
use std::sync::Arc;

/// What a formula stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Abbreviation {
    /// `sh:singleLine`.
    SingleLine,
    /// `sh:rootClass`.
    RootClass(Vec<Term>),
    /// A list of classes, datatypes or node kinds, each as its own test.
    Choice(Vec<FormulaId>),
    /// A SHACL list.
    List,
    /// `sh:minListLength`.
    MinListLength(usize),
    /// `sh:maxListLength`.
    MaxListLength(usize),
    /// `sh:memberShape`.
    MemberShape(FormulaId),
    /// `sh:uniqueMembers`.
    UniqueMembers,
    /// `sh:nodeByExpression`: the shape holds, if the expression gives it.
    ShapeIf {
        /// That the expression gives it.
        is_given: FormulaId,
        /// The shape.
        shape: FormulaId,
    },
}

impl Schema {
    /// Adds the formula that `abbreviation` stands for.
    pub fn add_abbreviated(&mut self, abbreviation: Abbreviation) -> FormulaId {
        let formula = self.spelt_out(&abbreviation);
        let id = self.add(formula);
        self.abbreviations.insert(id, abbreviation);
        id
    }

    fn spelt_out(&mut self, abbreviation: &Abbreviation) -> Formula {
        let cells = || repeated(rdf::REST);
        let cells_for = |members: usize| Quantifier::AtLeast(members.saturating_add(1));
        match abbreviation {
            Abbreviation::SingleLine => {
                let line_break = Pattern::new("[\n\r\x0b\x0c]", "").expect("it is valid");
                let parts = [kind("Literal"), NodeTest::Pattern(Arc::new(line_break))];
                let parts = parts.map(|test| self.add(Formula::Test(test)));
                Formula::Not(self.add(Formula::And(parts.into())))
            }
            Abbreviation::RootClass(roots) => {
                let is_root = self.add(Formula::Test(NodeTest::OneOf(roots.clone())));
                let is_below = self.along(ANY, repeated(rdfs::SUB_CLASS_OF), is_root);
                Formula::And(vec![self.add(Formula::Test(kind("IRI"))), is_below])
            }
            Abbreviation::Choice(tests) => Formula::Or(tests.clone()),
            Abbreviation::List => {
                let is_nil = self.add(Formula::Test(NodeTest::OneOf(vec![rdf::NIL.into()])));
                let (mut end, mut cell) = (vec![is_nil], vec![self.add(Formula::Not(is_nil))]);
                for predicate in [rdf::FIRST, rdf::REST] {
                    let path = self.add_path(step(predicate));
                    end.push(self.add_at_most(0, path, FormulaId::TRUE));
                    cell.push(self.along(ANY, step(predicate), FormulaId::TRUE));
                    cell.push(self.add_at_most(1, path, FormulaId::TRUE));
                }
                let kinds = [end, cell].map(|parts| self.add(Formula::And(parts)));
                self.gloss(kinds[0], "it is rdf:nil, and has no rdf:first or rdf:rest");
                self.gloss(kinds[1], "it has one rdf:first and one rdf:rest");
                let is_part = self.add(Formula::Or(kinds.into()));
                // With one rest each, cells that reach the end form no cycle.
                let ends = self.along(ANY, cells(), is_nil);
                let are_parts = self.along(Quantifier::All, cells(), is_part);
                self.gloss(are_parts, "each cell of the list is well formed");
                self.gloss(ends, "the list ends in rdf:nil");
                Formula::And(vec![are_parts, ends])
            }
            &Abbreviation::MinListLength(least) => {
                let enough = self.along(cells_for(least), cells(), FormulaId::TRUE);
                self.gloss(enough, format!("it has at least {}", counted(least, "member")));
                Formula::And(vec![self.is_list(), enough])
            }
            &Abbreviation::MaxListLength(most) => {
                let too_many = cells_for(most.saturating_add(1));
                let too_many = self.along(too_many, cells(), FormulaId::TRUE);
                let is_short = self.add(Formula::Not(too_many));
                self.gloss(is_short, format!("it has at most {}", counted(most, "member")));
                Formula::And(vec![self.is_list(), is_short])
            }
            &Abbreviation::MemberShape(shape) => {
                let members = PropertyPath::Sequence(vec![cells(), step(rdf::FIRST)]);
                let all_conform = self.along(Quantifier::All, members, shape);
                self.gloss(all_conform, "each member conforms");
                Formula::And(vec![self.is_list(), all_conform])
            }
            Abbreviation::UniqueMembers => Formula::UniqueMembers(self.is_list()),
            &Abbreviation::ShapeIf { is_given, shape } => {
                // A shape that is not given must add no evidence.
                let cases = [Formula::Not(is_given), Formula::And(vec![is_given, shape])];
                let cases = cases.map(|case| self.add(case));
                self.gloss(is_given, "the expression gives the shape");
                self.gloss(cases[0], "the expression does not give the shape");
                self.gloss(
                    cases[1],
                    "the expression gives the shape, and the value conforms to it",
                );
                Formula::Or(cases.into())
            }
        }
    }

    fn gloss(&mut self, formula: FormulaId, words: impl Into<String>) {
        self.glosses.insert(formula, words.into());
    }

    /// All list constraints share one formula, so a list is checked once.
    fn is_list(&mut self) -> FormulaId {
        let list = self.list.unwrap_or_else(|| self.add_abbreviated(Abbreviation::List));
        *self.list.insert(list)
    }

    fn along(&mut self, quantifier: Quantifier, path: PropertyPath, body: FormulaId) -> FormulaId {
        let path = self.add_path(path);
        self.add(Formula::Quantified(quantifier, path, body))
    }

    /// What an abbreviation expects. `shape` gives the words for a shape inside it.
    pub(super) fn abbreviated_expectation(
        &self,
        formula: FormulaId,
        mut shape: impl FnMut(FormulaId) -> String,
    ) -> Option<String> {
        Some(match self.abbreviations.get(&formula)? {
            Abbreviation::SingleLine => "a value without line breaks".to_owned(),
            Abbreviation::RootClass(roots) => {
                format!("{} or a subclass", list(roots.iter().map(|own| self.show(own)), ", "))
            }
            Abbreviation::Choice(tests) if tests.is_empty() => return None,
            Abbreviation::Choice(tests) => {
                list(tests.iter().map(|&test| self.expectation(test)), ", or ")
            }
            Abbreviation::List => "a list".to_owned(),
            &Abbreviation::MinListLength(least) => {
                format!("a list with at least {}", counted(least, "member"))
            }
            &Abbreviation::MaxListLength(most) => {
                format!("a list with at most {}", counted(most, "member"))
            }
            &Abbreviation::MemberShape(own) => {
                format!("a list whose members are each {}", shape(own))
            }
            Abbreviation::UniqueMembers => "a list without repeated members".to_owned(),
            &Abbreviation::ShapeIf { shape: own, .. } => {
                shape(own) + ", if the expression gives that"
            }
        })
    }

    /// An abbreviation in the syntax of requests. `shape` gives that of a shape inside it.
    pub(super) fn abbreviated_expression(
        &self,
        formula: FormulaId,
        shape: impl FnOnce(FormulaId) -> String,
    ) -> Option<String> {
        Some(match self.abbreviations.get(&formula)? {
            Abbreviation::SingleLine => "singleLine()".to_owned(),
            Abbreviation::RootClass(roots) => {
                format!("rootClass({})", list(roots.iter().map(|own| self.show(own)), ", "))
            }
            Abbreviation::List => "list()".to_owned(),
            Abbreviation::MinListLength(least) => format!("minListLength({least})"),
            Abbreviation::MaxListLength(most) => format!("maxListLength({most})"),
            &Abbreviation::MemberShape(own) => format!("memberShape({})", shape(own)),
            Abbreviation::Choice(_)
            | Abbreviation::UniqueMembers
            | Abbreviation::ShapeIf { .. } => {
                return None;
            }
        })
    }
}

const ANY: Quantifier = Quantifier::AtLeast(1);

fn step(predicate: NamedNodeRef<'_>) -> PropertyPath {
    PropertyPath::Predicate(predicate.into())
}

fn repeated(predicate: NamedNodeRef<'_>) -> PropertyPath {
    PropertyPath::ZeroOrMore(step(predicate).into())
}

fn kind(name: &str) -> NodeTest {
    NodeTest::NodeKind(NodeKind::from_name(name).expect("it is one of the names"))
}
