//! Comparing values, in stores that find an order where SHACL has none.

use super::build::*;
use super::lexical::is_well_formed;
use super::patterns::regex;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Variable};
use shapefrag_graph::xsd::{Datatype, Value};
use shapefrag_validator::engine::algebra::Order;
use spargebra::algebra::{Expression, Function};

/// The datatypes with an order, other than strings and numbers.
const ORDERED: [NamedNodeRef<'_>; 13] = [
    xsd::BOOLEAN,
    xsd::DATE,
    xsd::DATE_TIME,
    xsd::DATE_TIME_STAMP,
    xsd::TIME,
    xsd::G_YEAR,
    xsd::G_YEAR_MONTH,
    xsd::G_MONTH,
    xsd::G_MONTH_DAY,
    xsd::G_DAY,
    xsd::DURATION,
    xsd::DAY_TIME_DURATION,
    xsd::YEAR_MONTH_DURATION,
];

pub fn compare(order: Order, a: Expression, b: Expression) -> Expression {
    let operator = match order {
        Order::Less => Expression::Less,
        Order::LessOrEqual => Expression::LessOrEqual,
        Order::Greater => Expression::Greater,
        Order::GreaterOrEqual => Expression::GreaterOrEqual,
    };
    apply(operator, a, b)
}

pub fn is_in_range(order: Order, node: &Variable, bound: &Literal) -> Expression {
    let Some(value) = Value::of_literal(bound.as_ref()) else { return literal(false) };
    let comparison = match value.as_double() {
        Some(number) if number.is_nan() => return literal(false),
        Some(0.0) => compare(order, unsigned_zero(of(node)), unsigned_zero(bound.clone().into())),
        _ => compare(order, of(node), bound.clone().into()),
    };
    let is_string = matches!(value, Value::String(_));
    or_false(and([
        comparison,
        if is_string { has_datatype(node, xsd::STRING) } else { has_place(node) },
    ]))
}

pub fn are_ordered(order: Order, a: &Variable, b: &Variable) -> Expression {
    // Some stores find any term no more than itself, even an IRI or an ill-formed literal.
    let is_sound = match order {
        Order::Less | Order::Greater => literal(true),
        _ => or([
            not(apply(Expression::SameTerm, of(a), of(b))),
            has_datatype(a, xsd::STRING),
            is_of_ordered_type(a),
        ]),
    };
    let comparison = Expression::If(
        call(Function::IsNumeric, [of(a)]).into(),
        compare(order, unsigned_zero(of(a)), unsigned_zero(of(b))).into(),
        and([compare(order, of(a), of(b)), is_sound]).into(),
    );
    // Some order tagged strings, which SPARQL does not.
    let is_untagged = apply(Expression::Equal, call(Function::Lang, [of(a)]), literal(""));
    let are_strings = and([a, b].map(|node| has_datatype(node, xsd::STRING)));
    or_false(and([comparison, or([are_strings, and([is_untagged, has_place(a), has_place(b)])])]))
}

fn is_of_ordered_type(node: &Variable) -> Expression {
    or(ORDERED.map(|datatype| {
        and([has_datatype(node, datatype), is_well_formed(node, Datatype::of(datatype.as_str()))])
    }))
}

fn has_datatype(node: &Variable, datatype: NamedNodeRef<'_>) -> Expression {
    apply(Expression::Equal, call(Function::Datatype, [of(node)]), datatype.into_owned().into())
}

/// For all but strings. Stores in Java put `NaN` above all numbers, and trim white space that makes
/// a literal ill formed.
fn has_place(node: &Variable) -> Expression {
    not(regex(call(Function::Str, [of(node)]), "[^!-~]|NaN", ""))
}

/// They also put -0 below 0. Adding 0 drops that sign.
fn unsigned_zero(number: Expression) -> Expression {
    apply(Expression::Add, number, count(0))
}
