//! Known ways in which stores depart from SPARQL 1.1, and would let bad data pass. The last row of
//! each answer tests for them.

use super::rows::Row;
use crate::sparql::build::*;
use crate::sparql::patterns;
use oxrdf::Term;
use oxrdf::vocab::xsd;
use spargebra::algebra::{Expression, Function};

/// The value in the last row is one more than the sum of the bits of the failed tests.
const ERRORS: usize = 1;
const EXISTS: usize = 2;
const INTEGERS: usize = 4;
const LINE_ENDS: usize = 8;
const NAMES: [(usize, &str); 4] = [
    (ERRORS, "errors in expressions"),
    (EXISTS, "outer variables in EXISTS"),
    (INTEGERS, "the datatype of integers"),
    (LINE_ENDS, "`$` in patterns"),
];

/// The value of `?end`, in a row where `?part` is above one.
pub fn expression(uses_dollar: bool) -> Expression {
    let choose = |test: Expression, yes, no| {
        Expression::If(test.into(), count(yes).into(), count(no).into())
    };
    let unless = |test, bit| Expression::Coalesce(vec![choose(test, 0, bit), count(bit)]);

    // Node tests rely on errors being errors. In Virtuoso 7 they are not.
    let error = apply(Expression::Equal, of(&var("unbound")), count(1));
    let errors = Expression::Coalesce(vec![choose(error, ERRORS, ERRORS), count(0)]);

    // `sh:uniqueLang` and the pair constraints compare an inner value with an outer one. QLever
    // leaves the outer one unbound, and then fails the filter or, in older versions, drops it.
    let inner_is = |order| {
        let comparison = apply(order, of(&var("inner")), of(&var("part")));
        exists(filter(bind(unit(), &var("inner"), count(1)), comparison))
    };
    // Virtuoso cannot compile these two as a conjunction.
    let drops_filter = choose(inner_is(Expression::Greater), EXISTS, 0);
    let outer = Expression::If(
        inner_is(Expression::Less).into(),
        drops_filter.into(),
        count(EXISTS).into(),
    );
    let outer = Expression::Coalesce(vec![outer, count(EXISTS)]);

    // QLever has every integer as an `xsd:int`, so `sh:datatype` would misjudge both types.
    let datatype = call(Function::Datatype, [of(&var("part"))]);
    let keeps_integers = apply(Expression::Equal, datatype, xsd::INTEGER.into_owned().into());

    // In PCRE and Python, `$` also matches before a last line feed.
    let ends_at_end = not(patterns::matches(literal("a\n"), "a$", ""));

    [errors, outer, unless(keeps_integers, INTEGERS)]
        .into_iter()
        .chain(uses_dollar.then(|| unless(ends_at_end, LINE_ENDS)))
        .fold(count(1), |sum, bit| apply(Expression::Add, sum, bit))
}

/// What the store gets wrong, by the last row of its answer. `None` if no store can have given that.
pub fn departures(row: &Row) -> Option<Vec<&'static str>> {
    let mut bits = if row.get("end").is_some() { row.number("end")?.checked_sub(1)? } else { 0 };
    // A store may also change the type only as it writes its answer.
    if matches!(row.get("part")?, Term::Literal(own) if ![xsd::INTEGER, xsd::STRING].contains(&own.datatype()))
    {
        bits |= INTEGERS;
    }
    let failed = NAMES.iter().filter(|(bit, _)| bits & bit != 0);
    (bits < 1 << NAMES.len()).then(|| failed.map(|&(_, name)| name).collect())
}
