//! Triple patterns as requests, after the paper's section 5.2.

use super::parser::Parser;
use oxrdf::Term;
use shapefrag_validator::engine::algebra::*;
use shapefrag_validator::{ErrorKind, PropertyPath, Result};

#[derive(PartialEq)]
enum Slot<'a> {
    Variable(&'a str),
    Constant(Term),
}

impl<'a> Parser<'a> {
    pub fn pattern(&mut self) -> Result<FormulaId> {
        let start = self.start();
        let subject = self.slot(Self::term)?;
        let predicate = self.slot(|parser| parser.predicate().map(Term::from))?;
        let object = self.slot(Self::term)?;
        self.eat(".");
        if self.scanner.next_byte().is_some() {
            return self.expected("the end, after subject, predicate and object");
        }
        let is_loop = matches!(subject, Slot::Variable(_)) && subject == object;
        let path = match &predicate {
            Slot::Constant(Term::NamedNode(predicate)) if is_loop => {
                let step = self.schema.add_path(PropertyPath::Predicate(predicate.clone()));
                let disjoint =
                    self.schema.add(Formula::Pair(Relation::Disjoint, PathId::IDENTITY, step));
                return Ok(self.schema.add(Formula::Not(disjoint)));
            }
            Slot::Constant(Term::NamedNode(predicate)) => {
                PropertyPath::Predicate(predicate.clone())
            }
            _ if is_loop || predicate == subject || predicate == object => {
                let message = "no shape expresses this pattern: one with a variable predicate cannot repeat a variable";
                return Err(self.fault(ErrorKind::Unsupported, start, message));
            }
            _ => PropertyPath::Negated(Vec::new()),
        };
        let [subject, object] = [subject, object].map(|slot| match slot {
            Slot::Variable(_) => FormulaId::TRUE,
            Slot::Constant(term) => self.schema.add(Formula::Test(NodeTest::OneOf(vec![term]))),
        });
        let path = self.schema.add_path(path);
        let step = self.schema.add(Formula::Quantified(Quantifier::AtLeast(1), path, object));
        Ok(self.schema.add(Formula::And(vec![subject, step])))
    }

    fn slot(&mut self, constant: impl Fn(&mut Self) -> Result<Term>) -> Result<Slot<'a>> {
        if self.scanner.next_byte().is_none() {
            return self.expected("a subject, a predicate and an object");
        }
        if !(self.eat("?") || self.eat("$")) {
            return constant(self).map(Slot::Constant);
        }
        match self.scanner.name() {
            "" => self.expected("the name of a variable"),
            name => Ok(Slot::Variable(name)),
        }
    }
}
