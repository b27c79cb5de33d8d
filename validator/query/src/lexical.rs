//! Keeping literals as they were written.
//!
//! Inside an expression, `spareval` holds a literal as its value, so `STR` of `"01"^^xsd:int`
//! would be `"1"` and its `DATATYPE` `xsd:integer`. The dataset therefore notes each literal that
//! it hands out, and functions of our own, which run right after, look at that note.

use super::walk::{each_expression, each_pattern, parts};
use oxrdf::{Literal, NamedNode, Term};
use shapefrag_graph::xsd::{Datatype, Value};
use spareval::{ExpressionTerm, QueryEvaluator};
use spargebra::algebra::{Expression, Function, GraphPattern};
use std::cell::RefCell;
use std::sync::LazyLock;

thread_local! {
    static LAST_LITERAL: RefCell<Option<Literal>> = const { RefCell::new(None) };
}

#[derive(Clone, Copy)]
enum Aspect {
    Text,
    Datatype,
    /// A string that equals another only for the same term.
    Identity,
}

impl Aspect {
    fn function(self) -> NamedNode {
        NamedNode::new_unchecked(format!("urn:x-shapefrag:aspect:{}", self as u8))
    }

    fn of(self, term: &Term) -> Option<Term> {
        Some(match (self, term) {
            (Self::Identity, _) => Literal::from(term.to_string()).into(),
            (Self::Text, Term::NamedNode(iri)) => Literal::from(iri.as_str()).into(),
            (Self::Text, Term::Literal(literal)) => Literal::from(literal.value()).into(),
            (Self::Datatype, Term::Literal(literal)) => literal.datatype().into(),
            _ => return None,
        })
    }

    fn expression(self, operand: &Expression) -> Option<Expression> {
        match operand {
            Expression::Variable(_) => Some(Expression::FunctionCall(
                Function::Custom(self.function()),
                vec![operand.clone()],
            )),
            Expression::Literal(literal) => match self.of(&literal.clone().into())? {
                Term::Literal(text) => Some(text.into()),
                Term::NamedNode(datatype) => Some(datatype.into()),
                _ => None,
            },
            _ => None,
        }
    }
}

/// It has no handler for `SERVICE`, so no query can reach the network.
pub static EVALUATOR: LazyLock<QueryEvaluator> = LazyLock::new(|| {
    [Aspect::Text, Aspect::Datatype, Aspect::Identity].into_iter().fold(
        QueryEvaluator::new(),
        |evaluator, aspect| {
            evaluator.with_custom_function(aspect.function(), move |arguments| {
                match LAST_LITERAL.take() {
                    Some(written) => aspect.of(&written.into()),
                    None => aspect.of(arguments.first()?),
                }
            })
        },
    )
});

/// The value of a variable, for an expression.
pub fn hand_out(term: Term) -> ExpressionTerm {
    let written = if let Term::Literal(literal) = &term { Some(literal.clone()) } else { None };
    LAST_LITERAL.set(written);
    match term.into() {
        // A number beyond the range of `spareval` would make every comparison an error.
        ExpressionTerm::OtherTypedLiteral { value, datatype }
            if let Some(Value::Decimal(_)) =
                Value::parse(Datatype::of(datatype.as_str()), &value)
                && let Ok(nearest) = value.parse::<f64>() =>
        {
            ExpressionTerm::DoubleLiteral(nearest.into())
        }
        value => value,
    }
}

/// Lets `STR`, `DATATYPE` and `sameTerm` see variables and constants as they were written.
pub fn keep_forms(query: &mut GraphPattern) {
    let mut rewrite = |expression: &mut Expression| {
        let exact = match &*expression {
            Expression::FunctionCall(Function::Str, operands) => {
                Aspect::Text.expression(&operands[0])
            }
            Expression::FunctionCall(Function::Datatype, operands) => {
                Aspect::Datatype.expression(&operands[0])
            }
            Expression::SameTerm(a, b) => {
                (Aspect::Identity.expression(a).zip(Aspect::Identity.expression(b)))
                    .map(|(a, b)| Expression::Equal(a.into(), b.into()))
            }
            _ => None,
        };
        if let Some(exact) = exact {
            *expression = exact;
        }
    };
    each_pattern(query, &mut |pattern| {
        parts(pattern).1.into_iter().for_each(|own| each_expression(own, &mut rewrite))
    });
}
