//! Whether a literal is well formed. No pattern here repeats a group without a bound, since Java
//! takes a stack frame for each round.

use super::build::*;
use super::order::compare;
use super::patterns::regex;
use oxrdf::Variable;
use oxrdf::vocab::xsd;
use shapefrag_graph::xsd::Datatype;
use shapefrag_validator::engine::algebra::Order;
use spargebra::algebra::{Expression, Function};

/// By its text, since stores differ in what they can cast.
pub fn is_well_formed(node: &Variable, datatype: Datatype) -> Expression {
    let Some(lexical_space) = lexical_space(datatype) else { return literal(true) };
    let whole = call(Function::Str, [of(node)]);
    let text = || match datatype {
        Datatype::Base64Binary => {
            call(Function::Replace, [whole.clone(), literal("[ \t\n\r\x0C]"), literal("")])
        }
        _ => whole.clone(),
    };
    // In Java and PCRE, `$` also matches before a last line end. After the `;` there is none.
    let ended = call(Function::Concat, [text(), literal(";")]);
    let fits = regex(ended, &format!("^({lexical_space});$"), "");
    let rest = match datatype {
        Datatype::HexBinary => has_length_in_steps(text(), 2),
        Datatype::Base64Binary => has_length_in_steps(text(), 4),
        Datatype::Language => not(regex(text(), "--|-$|[^-]{9}", "")),
        _ => literal(true),
    };
    let number = || call(Function::Custom(xsd::DECIMAL.into()), [text()]);
    let bounds = datatype.bounds().into_iter().zip([Order::GreaterOrEqual, Order::LessOrEqual]);
    let bounds = bounds.filter_map(|(bound, order)| {
        let bound = oxrdf::Literal::new_typed_literal(format!("{}.0", bound?), xsd::DECIMAL);
        Some(or_false(compare(order, number(), bound.into())))
    });
    and([fits, rest].into_iter().chain(bounds))
}

fn has_length_in_steps(text: Expression, step: usize) -> Expression {
    let length = call(Function::StrLen, [text]);
    let steps = call(Function::Floor, [apply(Expression::Divide, length.clone(), count(step))]);
    apply(Expression::Equal, apply(Expression::Multiply, steps, count(step)), length)
}

/// For the binary types and `xsd:language`, only a first test.
fn lexical_space(datatype: Datatype) -> Option<String> {
    const NUMBER: &str = "([0-9]+([.][0-9]*)?|[.][0-9]+)";
    const YEAR: &str = "-?([1-9][0-9]{3,}|0[0-9]{3})";
    const LEAP_YEAR: &str = "-?(([1-9][0-9]+|0[0-9])(0[48]|[2468][048]|[13579][26])|([1-9][0-9]*)?([02468][048]|[13579][26])00)";
    const MONTH: &str = "(0[1-9]|1[0-2])";
    const TIME: &str = "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)";
    const ZONE: &str = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";
    const YEARS_AND_MONTHS: &str = "([0-9]+Y([0-9]+M)?|[0-9]+M)";
    let month_and_day =
        format!("({MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)");
    let date = format!("({YEAR}-{month_and_day}|{LEAP_YEAR}-02-29)");
    let time_span = format!("T([0-9]+H([0-9]+M)?({NUMBER}S)?|[0-9]+M({NUMBER}S)?|{NUMBER}S)");
    let days_and_time = format!("([0-9]+D({time_span})?|{time_span})");
    Some(match datatype {
        Datatype::Opaque | Datatype::String => return None,
        Datatype::Boolean => "true|false|0|1".to_owned(),
        Datatype::Integer(_) => "[+-]?[0-9]+".to_owned(),
        Datatype::Decimal => format!("[+-]?{NUMBER}"),
        Datatype::Float | Datatype::Double => format!("[+-]?({NUMBER}([eE][+-]?[0-9]+)?|INF)|NaN"),
        Datatype::DateTime => format!("{date}T{TIME}{ZONE}?"),
        Datatype::DateTimeStamp => format!("{date}T{TIME}{ZONE}"),
        Datatype::Date => format!("{date}{ZONE}?"),
        Datatype::Time => format!("{TIME}{ZONE}?"),
        Datatype::GYear => format!("{YEAR}{ZONE}?"),
        Datatype::GYearMonth => format!("{YEAR}-{MONTH}{ZONE}?"),
        Datatype::GMonth => format!("--{MONTH}{ZONE}?"),
        Datatype::GMonthDay => format!("--({month_and_day}|02-29){ZONE}?"),
        Datatype::GDay => format!("---(0[1-9]|[12][0-9]|3[01]){ZONE}?"),
        Datatype::Duration => format!("-?P({YEARS_AND_MONTHS}{days_and_time}?|{days_and_time})"),
        Datatype::YearMonthDuration => format!("-?P{YEARS_AND_MONTHS}"),
        Datatype::DayTimeDuration => format!("-?P{days_and_time}"),
        Datatype::HexBinary => "[0-9a-fA-F]*".to_owned(),
        Datatype::Base64Binary => "[A-Za-z0-9+/]*={0,2}".to_owned(),
        Datatype::Language => "[a-zA-Z]+(-[a-zA-Z0-9-]*)?".to_owned(),
    })
}
