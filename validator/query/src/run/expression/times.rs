//! Dates, times and durations. Beyond SPARQL 1.1, they add and subtract as in XPath, and a part can
//! be taken of any value that has it.

use super::Datum;
use super::functions::plain;
use crate::run::Runner;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use oxsdatatypes as xs;
use shapefrag_graph::terms::kind::Kind;
use shapefrag_graph::xsd::{Datatype, Number, Operator, Value};
use spargebra::algebra::Function::{self, *};

fn offset(value: Value<'_>) -> Option<Option<xs::TimezoneOffset>> {
    Some(match value {
        Value::DateTime(at) => at.timezone_offset(),
        Value::Date(at) => at.timezone_offset(),
        Value::Time(at) => at.timezone_offset(),
        Value::GYear(at) => at.timezone_offset(),
        Value::GYearMonth(at) => at.timezone_offset(),
        Value::GMonth(at) => at.timezone_offset(),
        Value::GMonthDay(at) => at.timezone_offset(),
        Value::GDay(at) => at.timezone_offset(),
        _ => return None,
    })
}

impl<'a> Runner<'a> {
    pub(super) fn typed(&mut self, datatype: NamedNodeRef<'_>, value: impl ToString) -> Datum<'a> {
        Datum::Text(
            self.terms.intern_kind(Kind::Typed(datatype.as_str())),
            value.to_string().into(),
        )
    }

    /// The same for all queries of a dataset.
    pub(super) fn now(&mut self) -> Datum<'a> {
        self.typed(xsd::DATE_TIME, self.dataset.now.get_or_init(|| xs::DateTime::now().to_string()))
    }

    pub(super) fn part_of_time(
        &mut self,
        function: &Function,
        datum: &Datum<'a>,
    ) -> Option<Datum<'a>> {
        let value = self.value(datum)?;
        let time = if let Value::DateTime(at) = value { Value::Time(at.into()) } else { value };
        let whole = |number: i64| Some(Datum::Number(Number::from(number)));
        match (function, value, time) {
            (Year, Value::DateTime(at), _) => whole(at.year()),
            (Year, Value::Date(at), _) => whole(at.year()),
            (Year, Value::GYearMonth(at), _) => whole(at.year()),
            (Year, Value::GYear(at), _) => whole(at.year()),
            (Month, Value::DateTime(at), _) => whole(at.month().into()),
            (Month, Value::Date(at), _) => whole(at.month().into()),
            (Month, Value::GYearMonth(at), _) => whole(at.month().into()),
            (Month, Value::GMonthDay(at), _) => whole(at.month().into()),
            (Month, Value::GMonth(at), _) => whole(at.month().into()),
            (Day, Value::DateTime(at), _) => whole(at.day().into()),
            (Day, Value::Date(at), _) => whole(at.day().into()),
            (Day, Value::GMonthDay(at), _) => whole(at.day().into()),
            (Day, Value::GDay(at), _) => whole(at.day().into()),
            (Hours, _, Value::Time(at)) => whole(at.hour().into()),
            (Minutes, _, Value::Time(at)) => whole(at.minute().into()),
            (Seconds, _, Value::Time(at)) => Some(self.typed(xsd::DECIMAL, at.second())),
            (Tz, ..) => Some(plain(offset(value)?.map(|own| own.to_string()).unwrap_or_default())),
            (Timezone, ..) => {
                Some(self.typed(xsd::DAY_TIME_DURATION, xs::DayTimeDuration::from(offset(value)??)))
            }
            _ => None,
        }
    }

    pub(super) fn adjust(&mut self, datum: &Datum<'a>, zone: &Datum<'a>) -> Option<Datum<'a>> {
        let Value::Duration(zone) = self.value(zone)? else { return None };
        let zone = Some(zone.try_into().ok()?);
        Some(match self.value(datum)? {
            Value::DateTime(at) => self.typed(xsd::DATE_TIME, at.adjust(zone)?),
            Value::Date(at) => self.typed(xsd::DATE, at.adjust(zone)?),
            Value::Time(at) => self.typed(xsd::TIME, at.adjust(zone)?),
            _ => return None,
        })
    }

    pub(super) fn calculate_times(
        &mut self,
        a: &Datum<'a>,
        operator: Operator,
        b: &Datum<'a>,
    ) -> Option<Datum<'a>> {
        use Value::*;
        let (own, other) = match (self.value(a)?, operator, self.value(b)?) {
            (DateTime(a), Operator::Subtract, DateTime(b)) => {
                return Some(self.typed(xsd::DAY_TIME_DURATION, a.checked_sub(b)?));
            }
            (Date(a), Operator::Subtract, Date(b)) => {
                return Some(self.typed(xsd::DAY_TIME_DURATION, a.checked_sub(b)?));
            }
            (Time(a), Operator::Subtract, Time(b)) => {
                return Some(self.typed(xsd::DAY_TIME_DURATION, a.checked_sub(b)?));
            }
            (own, Operator::Subtract, Duration(other)) => (own, other.checked_neg()?),
            (own, Operator::Add, Duration(other)) | (Duration(other), Operator::Add, own) => {
                (own, other)
            }
            _ => return None,
        };
        Some(match (own, self.datatype(a), self.datatype(b)) {
            (DateTime(at), ..) => self.typed(xsd::DATE_TIME, at.checked_add_duration(other)?),
            (Date(at), ..) => self.typed(xsd::DATE, at.checked_add_duration(other)?),
            (Time(at), ..) => self.typed(xsd::TIME, at.checked_add_duration(other)?),
            (Duration(own), Datatype::DayTimeDuration, Datatype::DayTimeDuration) => {
                self.typed(xsd::DAY_TIME_DURATION, own.checked_add(other)?)
            }
            (Duration(own), Datatype::YearMonthDuration, Datatype::YearMonthDuration) => self
                .typed(
                    xsd::YEAR_MONTH_DURATION,
                    xs::YearMonthDuration::try_from(own.checked_add(other)?).ok()?,
                ),
            (Duration(own), ..) => self.typed(xsd::DURATION, own.checked_add(other)?),
            _ => return None,
        })
    }
}
