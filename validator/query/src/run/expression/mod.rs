//! Expressions. A term keeps its form until an operator needs its value.
//!
//! `None` is a type error, which a filter takes for false. A limit of ours is a [`Halt::Fault`].

mod calls;
mod casts;
mod comparisons;
mod functions;
mod strings;
mod times;

use super::{Flow, Halt, Runner, UNBOUND};
use crate::algebra::{Comparison, Expression};
use crate::dataset::QueryId;
use foldhash::HashMap;
use shapefrag_graph::limits::{NUMBER_DIGITS, TERM_BYTES};
use shapefrag_graph::pattern::{Cache, Pattern, PatternError, Replacer};
use shapefrag_graph::terms::kind::KindId;
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::{Datatype, Number, Operator, Value};
use std::borrow::Cow;
use std::rc::Rc;

/// The value of an expression. A computed one gets an id only if a variable is bound to it.
#[derive(Debug, Clone)]
pub enum Datum<'a> {
    Term(TermId),
    Boolean(bool),
    Number(Number),
    /// An IRI, or any other literal.
    Text(KindId, Cow<'a, str>),
}

type Evaluated<'a> = Flow<Option<Datum<'a>>>;

/// What the built-in functions keep between calls.
#[derive(Default)]
pub struct State {
    /// By pattern and flags.
    regexes: HashMap<(String, String), Result<(Pattern, Cache), PatternError>>,
    replacers: HashMap<(String, String), Result<Rc<Replacer>, PatternError>>,
    /// The run, and the blank nodes that it has made. Their labels do not depend on the thread.
    run: [u32; 3],
    blank_nodes: usize,
    /// Those of `BNODE("…")`, and the solution that they are for.
    labelled: (Vec<TermId>, HashMap<String, TermId>),
}

impl State {
    #[inline]
    pub fn begin(&mut self, query: QueryId, given: &[TermId]) {
        let id = |index: usize| given.get(index).map_or(0, |term| term.0);
        (self.run, self.blank_nodes) = ([query.0, id(0), id(1)], 0);
        self.labelled.0.clear();
    }
}

/// Like `?` on an `Option`, in a function that gives a `Flow` of one.
macro_rules! some {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
use some;

impl<'a> Runner<'a> {
    /// The effective boolean value.
    pub(super) fn holds(&mut self, expression: &'a Expression) -> Flow<Option<bool>> {
        Ok(match expression {
            &Expression::Bound(slot) => Some(self.get(slot) != UNBOUND),
            Expression::Not(inner) => self.holds(inner)?.map(|holds| !holds),
            &Expression::Any(decisive, ref operands) => {
                self.any(decisive, operands, Self::holds)?
            }
            Expression::Compare(comparison, sides) => {
                let (a, b) = (some!(self.evaluate(&sides[0])?), some!(self.evaluate(&sides[1])?));
                self.compare(*comparison, &a, &b)
            }
            Expression::SameTerm(sides) => {
                Some(some!(self.term(&sides[0])?) == some!(self.term(&sides[1])?))
            }
            Expression::In(_, list) if list.is_empty() => Some(false),
            Expression::In(sought, list) => {
                let sought = some!(self.evaluate(sought)?);
                self.any(true, list, |this, member| {
                    Ok(this
                        .evaluate(member)?
                        .and_then(|member| this.compare(Comparison::Equal, &sought, &member)))
                })?
            }
            &Expression::Exists(index) => Some(self.exists(&self.bound().query.exists[index])?),
            Expression::Matches(text, regex, cache) => {
                let (_, text) = some!(self.evaluate(text)?.and_then(|text| self.string(text)));
                Some(
                    regex
                        .is_match(&text, &mut self.frame.regexes[*cache])
                        .map_err(|cause| strings::fault(&regex.source, &cause))?,
                )
            }
            _ => self.evaluate(expression)?.and_then(|datum| self.truth(&datum)),
        })
    }

    /// `decisive` if any operand is. An error or a fault in another does not matter then.
    fn any(
        &mut self,
        decisive: bool,
        operands: &'a [Expression],
        mut test: impl FnMut(&mut Self, &'a Expression) -> Flow<Option<bool>>,
    ) -> Flow<Option<bool>> {
        let mut outcome = Ok(Some(!decisive));
        for operand in operands {
            match test(self, operand) {
                Ok(Some(holds)) if holds == decisive => return Ok(Some(decisive)),
                Ok(Some(_)) => {}
                Ok(None) => outcome = outcome.map(|_| None),
                // Inside a function, going on would make a runaway recursion exponential.
                Err(fault @ Halt::Fault(_)) if self.depth == 0 => outcome = Err(fault),
                Err(halt) => return Err(halt),
            }
        }
        outcome
    }

    #[inline]
    pub(super) fn term(&mut self, expression: &'a Expression) -> Flow<Option<TermId>> {
        Ok(self.evaluate(expression)?.map(|datum| self.intern(datum)))
    }

    #[inline]
    fn evaluate(&mut self, expression: &'a Expression) -> Evaluated<'a> {
        match *expression {
            Expression::Slot(slot) => {
                Ok(Some(self.get(slot)).filter(|&id| id != UNBOUND).map(Datum::Term))
            }
            _ => self.evaluate_other(expression),
        }
    }

    fn evaluate_other(&mut self, expression: &'a Expression) -> Evaluated<'a> {
        self.steps += 1;
        match expression {
            Expression::Arithmetic(first, rest) => {
                let mut total = some!(self.evaluate(first)?);
                for (operator, operand) in rest {
                    let operand = some!(self.evaluate(operand)?);
                    total = match self.number(&total).zip(self.number(&operand)) {
                        Some((a, b)) => Datum::Number(some!(self.calculate(&a, *operator, &b)?)),
                        None => some!(self.calculate_times(&total, *operator, &operand)),
                    };
                }
                Ok(Some(total))
            }
            Expression::If(parts) => {
                let holds = some!(self.holds(&parts[0])?);
                self.evaluate(&parts[if holds { 1 } else { 2 }])
            }
            Expression::Coalesce(list) => {
                list.iter().find_map(|member| self.evaluate(member).transpose()).transpose()
            }
            Expression::BuiltIn(function, arguments) => self.built_in(function, arguments),
            Expression::Replaces(arguments, replacer) => {
                let (text, replacement) =
                    (some!(self.evaluate(&arguments[0])?), some!(self.evaluate(&arguments[1])?));
                self.replace(replacer, [text, replacement], false)
            }
            Expression::WithPattern { function, arguments, is_fixed } => {
                self.with_computed_pattern(function, arguments, *is_fixed)
            }
            &Expression::Cast(datatype, iri, ref operand) => Ok(self
                .evaluate(operand)?
                .and_then(|datum| self.cast(datum, datatype, self.get(iri)))),
            Expression::Call(function, arguments) => {
                Ok(self.call(*function, arguments)?.map(Datum::Term))
            }
            _ => Ok(self.holds(expression)?.map(Datum::Boolean)),
        }
    }

    pub(super) fn calculate(
        &mut self,
        a: &Number,
        operator: Operator,
        b: &Number,
    ) -> Flow<Option<Number>> {
        self.tick()?;
        match a.digits().max(b.digits()) > NUMBER_DIGITS {
            true => Err(Halt::Fault(
                format!("it calculates with a number past the limit of {NUMBER_DIGITS} digits")
                    .into(),
            )),
            false => Ok(a.apply(operator, b)),
        }
    }

    pub(super) fn check_length(&self, bytes: usize) -> Flow {
        match bytes > TERM_BYTES {
            true => Err(Halt::Fault(
                format!("it makes a text past the limit of {TERM_BYTES} bytes").into(),
            )),
            false => Ok(()),
        }
    }

    #[inline]
    pub(super) fn intern(&mut self, datum: Datum<'a>) -> TermId {
        if let Datum::Term(id) = datum {
            return id;
        }
        let kind = self.kind_id(&datum);
        self.terms.intern(kind, &self.text(datum))
    }

    #[inline]
    fn kind_id(&self, datum: &Datum<'_>) -> KindId {
        match datum {
            &Datum::Term(id) => self.terms.kind_id(id),
            Datum::Boolean(_) => self.terms.boolean,
            Datum::Number(number) => self.terms.kind_of(number),
            &Datum::Text(kind, _) => kind,
        }
    }

    #[inline]
    fn datatype(&self, datum: &Datum<'_>) -> Datatype {
        self.terms.kinds().datatype(self.kind_id(datum))
    }

    #[inline]
    fn text(&self, datum: Datum<'a>) -> Cow<'a, str> {
        match datum {
            Datum::Term(id) => self.terms.lasting_text(id),
            Datum::Boolean(holds) => if holds { "true" } else { "false" }.into(),
            Datum::Number(number) => number.to_string().into(),
            Datum::Text(_, text) => text,
        }
    }

    /// The text of an IRI or a literal.
    pub(super) fn lexical_form(&self, datum: Datum<'a>) -> Option<Cow<'a, str>> {
        (!matches!(self.kind_id(&datum), KindId::BLANK | KindId::TRIPLE)).then(|| self.text(datum))
    }

    /// The value of a well-formed literal that is no computed number.
    #[inline]
    fn value<'d>(&'d self, datum: &'d Datum<'_>) -> Option<Value<'d>> {
        match datum {
            &Datum::Term(id) => self.terms.value(id),
            &Datum::Boolean(holds) => Some(Value::Boolean(holds)),
            Datum::Number(_) => None,
            Datum::Text(_, text) => Value::parse(self.datatype(datum), text),
        }
    }

    pub(super) fn number(&self, datum: &Datum<'_>) -> Option<Number> {
        match datum {
            Datum::Number(number) => Some(number.clone()),
            _ => Number::of(self.value(datum)?, self.datatype(datum)),
        }
    }

    fn truth(&self, datum: &Datum<'a>) -> Option<bool> {
        match self.datatype(datum) {
            Datatype::Boolean => Some(matches!(self.value(datum), Some(Value::Boolean(true)))),
            datatype if datatype.is_numeric() => {
                Some(self.number(datum).is_some_and(|number| number.is_true()))
            }
            _ => self.string(datum.clone()).map(|(_, text)| !text.is_empty()),
        }
    }
}
