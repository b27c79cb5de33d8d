//! Expressions. Constant patterns are compiled here, and functions looked up.

use super::{Result, Translator};
use crate::algebra::*;
use crate::syntax::repairs::STAND_IN;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::pattern::{Pattern as Regex, Replacer};
use shapefrag_graph::vocab::XSD;
use shapefrag_graph::xsd::{Datatype, Operator};
use spargebra::algebra::{Expression as Tree, Function};
use std::ops::RangeInclusive;

impl Translator<'_> {
    /// The operands of an `&&`, each of which can then be tested as soon as it is possible.
    pub(super) fn conditions(&mut self, tree: &Tree) -> Result<Vec<Condition>> {
        let (mut pending, mut conditions) = (vec![tree], Vec::new());
        while let Some(tree) = pending.pop() {
            match tree {
                Tree::And(first, second) => pending.extend([&**second, &**first]),
                other => conditions.push(self.condition(other)?),
            }
        }
        Ok(conditions)
    }

    pub(super) fn condition(&mut self, tree: &Tree) -> Result<Condition> {
        let mut reads = Reads::default();
        Ok(Condition { expression: self.expression(tree, &mut reads)?, reads })
    }

    pub(super) fn expression(&mut self, tree: &Tree, reads: &mut Reads) -> Result<Expression> {
        Ok(match tree {
            Tree::NamedNode(iri) => Expression::Slot(self.iri(iri)?),
            Tree::Literal(literal) => Expression::Slot(self.constant(literal.clone())),
            Tree::Variable(variable) | Tree::Bound(variable) => {
                let slot = self.variable(variable.as_str());
                reads.variables = &reads.variables | &self.variables([slot]);
                if matches!(tree, Tree::Bound(_)) {
                    Expression::Bound(slot)
                } else {
                    Expression::Slot(slot)
                }
            }
            Tree::Not(inner) => Expression::Not(self.expression(inner, reads)?.into()),
            Tree::Or(first, last) | Tree::And(first, last) => {
                let is_or = matches!(tree, Tree::Or(..));
                let mut operands = match self.expression(first, reads)? {
                    Expression::Any(decisive, operands) if decisive == is_or => operands,
                    first => vec![first],
                };
                operands.push(self.expression(last, reads)?);
                Expression::Any(is_or, operands)
            }
            Tree::Equal(a, b) => Expression::Compare(Comparison::Equal, self.pair(a, b, reads)?),
            Tree::Less(a, b) | Tree::Greater(b, a) => {
                Expression::Compare(Comparison::Less, self.pair(a, b, reads)?)
            }
            Tree::LessOrEqual(a, b) | Tree::GreaterOrEqual(b, a) => {
                Expression::Compare(Comparison::LessOrEqual, self.pair(a, b, reads)?)
            }
            Tree::SameTerm(a, b) => Expression::SameTerm(self.pair(a, b, reads)?),
            Tree::In(sought, list) => {
                Expression::In(self.expression(sought, reads)?.into(), self.list(list, reads)?)
            }
            Tree::Add(a, b) => self.arithmetic(a, Operator::Add, b, reads)?,
            Tree::Subtract(a, b) => self.arithmetic(a, Operator::Subtract, b, reads)?,
            Tree::Multiply(a, b) => self.arithmetic(a, Operator::Multiply, b, reads)?,
            Tree::Divide(a, b) => self.arithmetic(a, Operator::Divide, b, reads)?,
            Tree::UnaryPlus(inner) | Tree::UnaryMinus(inner) => {
                let sign = if matches!(tree, Tree::UnaryMinus(_)) { '-' } else { '+' };
                match &**inner {
                    // The parser takes the sign of a number for an operator.
                    Tree::Literal(number)
                        if [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE]
                            .contains(&number.datatype())
                            && number
                                .value()
                                .starts_with(|c: char| c.is_ascii_digit() || c == '.') =>
                    {
                        Expression::Slot(self.constant(Literal::new_typed_literal(
                            format!("{sign}{}", number.value()),
                            number.datatype(),
                        )))
                    }
                    _ => {
                        let unit = Literal::from(if sign == '-' { -1 } else { 1 });
                        self.arithmetic(inner, Operator::Multiply, &unit.into(), reads)?
                    }
                }
            }
            Tree::If(test, then, otherwise) => {
                let [test, then] = *self.pair(test, then, reads)?;
                Expression::If([test, then, self.expression(otherwise, reads)?].into())
            }
            Tree::Coalesce(list) => Expression::Coalesce(self.list(list, reads)?),
            Tree::Exists(pattern) => {
                let pattern = self.pattern(pattern)?;
                reads.add(&Reads { is_fragile: true, is_costly: true, ..pattern.reads.clone() });
                self.exists.push(pattern);
                Expression::Exists(self.exists.len() - 1)
            }
            Tree::FunctionCall(Function::Custom(iri), arguments) => {
                let arguments = self.list(arguments, reads)?;
                self.call(iri, arguments, reads)?
            }
            Tree::FunctionCall(function, arguments) => {
                reads.is_volatile |= matches!(
                    function,
                    Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode
                );
                Expression::BuiltIn(function.clone(), self.list(arguments, reads)?)
            }
        })
    }

    fn list(&mut self, trees: &[Tree], reads: &mut Reads) -> Result<Vec<Expression>> {
        trees.iter().map(|tree| self.expression(tree, reads)).collect()
    }

    fn pair(&mut self, a: &Tree, b: &Tree, reads: &mut Reads) -> Result<Box<[Expression; 2]>> {
        Ok([self.expression(a, reads)?, self.expression(b, reads)?].into())
    }

    fn arithmetic(
        &mut self,
        a: &Tree,
        operator: Operator,
        b: &Tree,
        reads: &mut Reads,
    ) -> Result<Expression> {
        let (first, mut rest) = match self.expression(a, reads)? {
            Expression::Arithmetic(first, rest) => (first, rest),
            first => (first.into(), Vec::new()),
        };
        rest.push((operator, self.expression(b, reads)?));
        Ok(Expression::Arithmetic(first, rest))
    }

    fn call(
        &mut self,
        iri: &NamedNode,
        mut arguments: Vec<Expression>,
        reads: &mut Reads,
    ) -> Result<Expression> {
        let count = arguments.len();
        let takes = |name: &dyn std::fmt::Display, arity: RangeInclusive<usize>| -> Result<()> {
            let (least, most) = (*arity.start(), *arity.end());
            let range =
                if least == most { least.to_string() } else { format!("{least} to {most}") };
            let complaint =
                || format!("the number of arguments of {name} must be {range}, not {count}").into();
            arity.contains(&count).then_some(()).ok_or_else(complaint)
        };
        let datatype = Datatype::of(iri.as_str());
        match iri.as_str().strip_prefix(STAND_IN) {
            Some("SUBSTR") => {
                takes(&"SUBSTR", 2..=3).map(|()| Expression::BuiltIn(Function::SubStr, arguments))
            }
            Some("REGEX") => takes(&"REGEX", 2..=3).and_then(|()| self.regex(arguments, reads)),
            Some("REPLACE") => {
                takes(&"REPLACE", 3..=4).and_then(|()| self.replace(arguments, reads))
            }
            _ if datatype != Datatype::Opaque
                || iri.as_str().strip_prefix(XSD) == Some("anyURI") =>
            {
                takes(iri, 1..=1)?;
                Ok(Expression::Cast(
                    datatype,
                    self.constant(iri.clone()),
                    arguments.remove(0).into(),
                ))
            }
            _ => {
                let callee = (self.library)(iri)?;
                takes(iri, callee.arity)?;
                let is_volatile = callee.is_volatile;
                reads.add(&Reads {
                    is_fragile: true,
                    is_volatile,
                    may_fail: true,
                    is_costly: true,
                    ..Reads::default()
                });
                self.symbols.callees.push(callee.index);
                Ok(Expression::Call(callee.index, arguments))
            }
        }
    }

    /// The text of an argument that is a constant string. One that is left out is empty.
    fn constant_text(&self, argument: Option<&Expression>) -> Option<&str> {
        match argument {
            None => Some(""),
            Some(&Expression::Slot(slot)) => match &self.symbols.slots[slot] {
                Some(Term::Literal(text)) if text.datatype() == xsd::STRING => Some(text.value()),
                _ => None,
            },
            Some(_) => None,
        }
    }

    /// Whether no data goes into its value.
    pub(super) fn is_fixed(&self, expression: &Expression) -> bool {
        let mut is_fixed = match *expression {
            Expression::Slot(slot) => {
                self.symbols.slots[slot].is_some() || self.fixed.contains(slot)
            }
            Expression::Exists(_) | Expression::Call(..) => false,
            _ => true,
        };
        expression.each_operand(&mut |operand| is_fixed &= self.is_fixed(operand));
        is_fixed
    }

    fn with_computed_pattern(
        &self,
        function: Function,
        arguments: Vec<Expression>,
        reads: &mut Reads,
    ) -> Expression {
        reads.may_fail = true;
        let is_fixed = arguments[1..].iter().all(|argument| self.is_fixed(argument));
        Expression::WithPattern { function, arguments, is_fixed }
    }

    fn regex(&mut self, mut arguments: Vec<Expression>, reads: &mut Reads) -> Result<Expression> {
        reads.is_costly = true;
        let Some((source, flags)) =
            self.constant_text(arguments.get(1)).zip(self.constant_text(arguments.get(2)))
        else {
            return Ok(self.with_computed_pattern(Function::Regex, arguments, reads));
        };
        let regex = Regex::new(source, flags)
            .map_err(|cause| format!("{source:?} is not a valid pattern: {cause}"))?;
        reads.may_fail |= regex.may_fail();
        self.symbols.regexes += 1;
        Ok(Expression::Matches(
            arguments.swap_remove(0).into(),
            regex.into(),
            self.symbols.regexes - 1,
        ))
    }

    fn replace(&mut self, mut arguments: Vec<Expression>, reads: &mut Reads) -> Result<Expression> {
        reads.is_costly = true;
        let Some((source, flags)) =
            self.constant_text(arguments.get(1)).zip(self.constant_text(arguments.get(3)))
        else {
            return Ok(self.with_computed_pattern(Function::Replace, arguments, reads));
        };
        let replacer = Replacer::new(source, flags)
            .map_err(|cause| format!("{source:?} is not a valid pattern: {cause}"))?;
        match self.constant_text(arguments.get(2)) {
            Some(text) => replacer
                .check(text)
                .map_err(|cause| format!("{text:?} is not a valid replacement: {cause}"))?,
            None if self.is_fixed(&arguments[2]) => {
                return Ok(self.with_computed_pattern(Function::Replace, arguments, reads));
            }
            None => {}
        }
        reads.may_fail |= replacer.pattern().may_fail();
        let replacement = arguments.swap_remove(2);
        Ok(Expression::Replaces([arguments.swap_remove(0), replacement].into(), replacer.into()))
    }
}
