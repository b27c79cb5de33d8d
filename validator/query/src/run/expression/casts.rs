//! The XSD constructor functions: those of SPARQL's section 17.5, and those of derived types.

use super::Datum;
use super::functions::plain;
use crate::run::Runner;
use oxsdatatypes as xs;
use shapefrag_graph::terms::TermId;
use shapefrag_graph::terms::kind::{Kind, KindId};
use shapefrag_graph::xsd::{Datatype, Number, Value};

impl<'a> Runner<'a> {
    /// `iri` names `target`.
    pub(super) fn cast(
        &mut self,
        datum: Datum<'a>,
        target: Datatype,
        iri: TermId,
    ) -> Option<Datum<'a>> {
        let kind = self.terms.intern_kind(Kind::Typed(&self.terms.lasting_text(iri)));
        if matches!(target, Datatype::String | Datatype::Opaque) {
            return Some(Datum::Text(
                kind,
                self.cast_to_string(datum).map(|text| self.text(text))?,
            ));
        }
        let datum = match self.kind_id(&datum) {
            KindId::STRING => Datum::Text(
                kind,
                self.text(datum).trim_matches([' ', '\t', '\n', '\r']).to_owned().into(),
            ),
            _ => datum,
        };
        let number = || match self.value(&datum) {
            Some(Value::Boolean(holds)) => Some(Number::from(i64::from(holds))),
            _ => self.number(&datum),
        };
        let text = match target {
            Datatype::Boolean => return Some(Datum::Boolean(number()?.is_true())),
            Datatype::Integer(1..) => number()?.cast(target)?.to_string(),
            _ if target.is_numeric() => return Some(Datum::Number(number()?.cast(target)?)),
            _ if self.kind_id(&datum) == kind => self.text(datum).into_owned(),
            _ => cast_time(self.value(&datum)?, target)?,
        };
        target.admits(&text).then(|| Datum::Text(kind, text.into()))
    }

    fn cast_to_string(&self, datum: Datum<'a>) -> Option<Datum<'a>> {
        Some(match (self.number(&datum), self.value(&datum)) {
            (Some(number), _) => plain(number.to_xpath_string()),
            (_, Some(Value::Boolean(holds))) => plain(holds.to_string()),
            _ => plain(self.lexical_form(datum)?),
        })
    }
}

fn cast_time(value: Value<'_>, target: Datatype) -> Option<String> {
    let at = match (value, target) {
        (Value::Duration(own), Datatype::Duration) => return Some(own.to_string()),
        (Value::Duration(own), Datatype::DayTimeDuration) => {
            return Some(xs::DayTimeDuration::try_from(own).ok()?.to_string());
        }
        (Value::Duration(own), Datatype::YearMonthDuration) => {
            return Some(xs::YearMonthDuration::try_from(own).ok()?.to_string());
        }
        (Value::DateTime(at), Datatype::Time) => return Some(xs::Time::from(at).to_string()),
        (Value::DateTime(at), _) => at,
        (Value::Date(day), _) => day.try_into().ok()?,
        _ => return None,
    };
    Some(match target {
        Datatype::DateTime | Datatype::DateTimeStamp => at.to_string(),
        Datatype::Date => xs::Date::try_from(at).ok()?.to_string(),
        Datatype::GYearMonth => xs::GYearMonth::try_from(at).ok()?.to_string(),
        Datatype::GYear => xs::GYear::try_from(at).ok()?.to_string(),
        Datatype::GMonthDay => xs::GMonthDay::from(at).to_string(),
        Datatype::GMonth => xs::GMonth::from(at).to_string(),
        Datatype::GDay => xs::GDay::from(at).to_string(),
        _ => return None,
    })
}
