//! NodeVariable tests as expressions. None can be a type error, which a negation would not turn into true.

use super::Translator;
use super::build::*;
use oxrdf::vocab::xsd;
use oxrdf::{NamedNode, Term, Variable};
use shapefrag_graph::xsd::{Datatype, Value};
use shapefrag_validator::Result;
use shapefrag_validator::engine::algebra::{NodeTest, Order};
use spargebra::algebra::{Expression, Function};

impl Translator<'_> {
    pub(super) fn node_test(&mut self, test: &NodeTest, node: &Variable) -> Result<Expression> {
        let test_of = |function| call(function, [of(node)]);
        let on_text = |test: Expression| and([not(test_of(Function::IsBlank)), test]);
        let length = || call(Function::StrLen, [test_of(Function::Str)]);
        Ok(match test {
            NodeTest::OneOf(terms) => {
                let iris: Vec<NamedNode> =
                    terms.iter().filter_map(|term| term.clone().try_into().ok()).collect();
                let others = terms
                    .iter()
                    .filter(|term| iris.len() < 2 || !term.is_named_node())
                    .filter_map(constant);
                let others = others.map(|term| apply(Expression::SameTerm, of(node), term));
                or((iris.len() > 1).then(|| is_among(node, &iris)).into_iter().chain(others))
            }
            NodeTest::Datatype(datatype) => and([
                test_of(Function::IsLiteral),
                apply(Expression::Equal, test_of(Function::Datatype), datatype.clone().into()),
                is_well_formed(node, Datatype::of(datatype.as_str())),
            ]),
            NodeTest::NodeKind(kind) => {
                let tests = [
                    (kind.iri, Function::IsIri),
                    (kind.blank, Function::IsBlank),
                    (kind.literal, Function::IsLiteral),
                ];
                or(tests.into_iter().filter(|test| test.0).map(|test| test_of(test.1)))
            }
            NodeTest::Range(_, bound) if Value::of_literal(bound.as_ref()).is_none() => {
                literal(false)
            }
            NodeTest::Range(order, bound) => {
                or_false(compare(*order, of(node), bound.clone().into()))
            }
            &NodeTest::MinLength(least) => {
                on_text(compare(Order::GreaterOrEqual, length(), count(least)))
            }
            &NodeTest::MaxLength(most) => {
                on_text(compare(Order::LessOrEqual, length(), count(most)))
            }
            NodeTest::Pattern(pattern) => {
                let Some((source, flags)) = pattern.portable() else {
                    let source = self
                        .schema
                        .show(&Term::from(oxrdf::Literal::from(pattern.source.as_str())));
                    return Err(self.refusal(&format!(
                        "the look-around or possessive quantifier in the pattern {source}"
                    )));
                };
                self.patterns.insert((source.clone(), flags.clone()));
                on_text(regex(test_of(Function::Str), &source, &flags))
            }
            NodeTest::LanguageIn(ranges) => {
                let matches = |range: &String| {
                    call(Function::LangMatches, [test_of(Function::Lang), literal(range.as_str())])
                };
                and([test_of(Function::IsLiteral), or(ranges.iter().map(matches))])
            }
        })
    }
}

pub fn regex(text: Expression, source: &str, flags: &str) -> Expression {
    let flags = (!flags.is_empty()).then(|| literal(flags));
    Expression::FunctionCall(
        Function::Regex,
        [text, literal(source)].into_iter().chain(flags).collect(),
    )
}

fn compare(order: Order, a: Expression, b: Expression) -> Expression {
    let operator = match order {
        Order::Less => Expression::Less,
        Order::LessOrEqual => Expression::LessOrEqual,
        Order::Greater => Expression::Greater,
        Order::GreaterOrEqual => Expression::GreaterOrEqual,
    };
    apply(operator, a, b)
}

fn or_false(expression: Expression) -> Expression {
    Expression::Coalesce(vec![expression, literal(false)])
}

/// Some stores also order tagged strings, or find an IRI no more than itself. SPARQL does neither.
pub fn are_ordered(order: Order, a: &Variable, b: &Variable) -> Expression {
    let is_untagged = apply(Expression::Equal, call(Function::Lang, [of(a)]), literal(""));
    or_false(and([is_untagged, compare(order, of(a), of(b))]))
}

pub fn share_language(a: &Variable, b: &Variable) -> Expression {
    let language = |node| call(Function::LCase, [call(Function::Lang, [of(node)])]);
    or_false(and([
        not(apply(Expression::SameTerm, of(a), of(b))),
        not(apply(Expression::Equal, language(a), literal(""))),
        apply(Expression::Equal, language(a), language(b)),
    ]))
}

/// By its text, since stores differ in what they can cast.
fn is_well_formed(node: &Variable, datatype: Datatype) -> Expression {
    let text = || call(Function::Str, [of(node)]);
    let Some(lexical_space) = lexical_space(datatype) else { return literal(true) };
    let number = || call(Function::Custom(xsd::DECIMAL.into()), [text()]);
    let bounds = datatype.bounds().into_iter().zip([Order::GreaterOrEqual, Order::LessOrEqual]);
    let bounds = bounds.filter_map(|(bound, order)| {
        let bound = oxrdf::Literal::new_typed_literal(format!("{}.0", bound?), xsd::DECIMAL);
        Some(or_false(compare(order, number(), bound.into())))
    });
    and([regex(text(), &format!("^({lexical_space})$"), "")].into_iter().chain(bounds))
}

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
        Datatype::HexBinary => "([0-9a-fA-F]{2})*".to_owned(),
        Datatype::Base64Binary => {
            r"\s*(([A-Za-z0-9+/]\s*){4})*(([A-Za-z0-9+/]\s*){2}[A-Za-z0-9+/=]\s*=\s*)?".to_owned()
        }
        Datatype::Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use shapefrag_graph::pattern::{Cache, Pattern};

    #[test]
    fn the_lexical_spaces_are_those_of_the_engine() {
        let samples = [
            ("boolean", "true 0"),
            ("integer", "-012"),
            ("decimal", "+1.50"),
            ("double", "-1.5E+3 -INF NaN"),
            ("dateTime", "2024-02-29T23:59:10.5+13:30 1900-02-28T00:00:00Z"),
            ("date", "2000-02-29 -0044-12-31Z 12021-04-30"),
            ("time", "23:50:00-14:00"),
            ("gYearMonth", "2021-12Z"),
            ("gMonthDay", "--02-29"),
            ("gDay", "---31"),
            ("duration", "-P1Y2M3DT4H5M6.5S PT1M"),
            ("hexBinary", "0aF1"),
            ("base64Binary", "YWJjZA=="),
            ("language", "de-1996"),
        ];
        let mut rng = fastrand::Rng::with_seed(5);
        for (name, texts) in samples {
            let datatype = Datatype::of(&format!("http://www.w3.org/2001/XMLSchema#{name}"));
            let pattern =
                Pattern::new(&format!("^({})$", lexical_space(datatype).unwrap()), "").unwrap();
            let mut cache = Cache::default();
            for sample in texts.split(' ').cycle().take(2000) {
                let mut text = sample.to_owned();
                let at = rng.usize(..text.len());
                text.replace_range(
                    at..at + rng.usize(..2),
                    ["", "0", "1", "2", "3", "4", "6", "9", "-", ".", "T", "="][rng.usize(..12)],
                );
                assert_eq!(
                    pattern.is_match(&text, &mut cache).unwrap(),
                    datatype.admits(&text),
                    "{text} as {name}"
                );
            }
        }
    }
}
