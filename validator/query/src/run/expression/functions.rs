//! The built-in functions on terms and numbers, and the way to the others.

use super::{Datum, Evaluated, some};
use crate::algebra::Expression;
use crate::run::Runner;
use oxrdf::BaseDirection;
use oxrdf::vocab::rdf;
use shapefrag_graph::terms::kind::{Kind, KindId};
use shapefrag_graph::terms::{TermId, Terms};
use shapefrag_graph::xsd::{Number, Rounding};
use spargebra::algebra::Function::{self, *};
use std::borrow::Cow;

pub fn plain<'a>(text: impl Into<Cow<'a, str>>) -> Datum<'a> {
    Datum::Text(KindId::STRING, text.into())
}

impl<'a> Runner<'a> {
    pub(super) fn built_in(
        &mut self,
        function: &Function,
        arguments: &'a [Expression],
    ) -> Evaluated<'a> {
        match (function, arguments) {
            (Concat, _) => self.concatenate(arguments),
            (_, []) => Ok(self.without_arguments(function)),
            (_, [only]) => {
                let only = some!(self.evaluate(only)?);
                Ok(self.of_one(function, only))
            }
            (_, [first, second, rest @ ..]) => {
                let pair = [some!(self.evaluate(first)?), some!(self.evaluate(second)?)];
                let third = match rest.first() {
                    Some(third) => Some(some!(self.evaluate(third)?)),
                    None => None,
                };
                Ok(self.of_several(function, pair, third))
            }
        }
    }

    fn without_arguments(&mut self, function: &Function) -> Option<Datum<'a>> {
        let uuid = || {
            let digits = format!(
                "{:032x}",
                fastrand::u128(..) & !(0xF000 << 64 | 0xC << 60) | 0x4000 << 64 | 0x8 << 60
            );
            [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]]
                .join("-")
        };
        Some(match function {
            Rand => Datum::Number(Number::Double(fastrand::f64())),
            Uuid => Datum::Text(KindId::IRI, format!("urn:uuid:{}", uuid()).into()),
            StrUuid => plain(uuid()),
            BNode => Datum::Term(self.new_blank_node()),
            Now => self.now(),
            _ => return None,
        })
    }

    fn of_one(&mut self, function: &Function, datum: Datum<'a>) -> Option<Datum<'a>> {
        let id = self.kind_id(&datum);
        let kind = self.terms.kinds().get(id);
        let direction = if let Kind::Tagged(_, direction) = kind { direction } else { None };
        let rounded = |rounding| Some(Datum::Number(self.number(&datum)?.rounded(rounding)));
        Some(match function {
            Str => plain(self.lexical_form(datum)?),
            Lang if id.is_literal() => plain(kind.language().unwrap_or_default().to_owned()),
            LangDir if id.is_literal() => {
                plain(direction.map(|own| own.to_string()).unwrap_or_default())
            }
            HasLang => Datum::Boolean(kind.language().is_some()),
            HasLangDir => Datum::Boolean(direction.is_some()),
            Datatype => Datum::Text(KindId::IRI, kind.datatype()?.as_str().to_owned().into()),
            IsIri => Datum::Boolean(id == KindId::IRI),
            IsBlank => Datum::Boolean(id == KindId::BLANK),
            IsLiteral => Datum::Boolean(id.is_literal()),
            IsTriple => Datum::Boolean(id == KindId::TRIPLE),
            IsNumeric => Datum::Boolean(self.number(&datum).is_some()),
            Iri if id == KindId::IRI => datum,
            Iri => Datum::Text(KindId::IRI, self.resolve(self.simple(datum)?)?),
            BNode => Datum::Term(self.labelled_blank_node(&self.simple(datum)?)),
            Subject | Predicate | Object
                if let (Datum::Term(whole), KindId::TRIPLE) = (&datum, id) =>
            {
                let position =
                    [Subject, Predicate, Object].iter().position(|own| own == function)?;
                Datum::Term(self.terms.triple_parts(*whole)[position])
            }
            Abs => Datum::Number(self.number(&datum)?.abs()),
            Ceil => rounded(Rounding::Up)?,
            Floor => rounded(Rounding::Down)?,
            Round => rounded(Rounding::Nearest)?,
            Year | Month | Day | Hours | Minutes | Seconds | Timezone | Tz => {
                self.part_of_time(function, &datum)?
            }
            _ => self.of_one_string(function, datum)?,
        })
    }

    fn of_several(
        &mut self,
        function: &Function,
        [first, second]: [Datum<'a>; 2],
        third: Option<Datum<'a>>,
    ) -> Option<Datum<'a>> {
        match function {
            StrDt if self.kind_id(&second) == KindId::IRI => {
                let (text, datatype) = (self.simple(first)?, self.text(second));
                let needs_tag = [rdf::LANG_STRING, rdf::DIR_LANG_STRING]
                    .iter()
                    .any(|own| own.as_str() == datatype);
                (!needs_tag)
                    .then(|| Datum::Text(self.terms.intern_kind(Kind::Typed(&datatype)), text))
            }
            StrLang | StrLangDir => {
                let (text, tag) = (self.simple(first)?, self.simple(second)?.to_ascii_lowercase());
                let direction = match third.map(|third| self.simple(third)) {
                    None => None,
                    Some(Some(name)) if name == "ltr" => Some(BaseDirection::Ltr),
                    Some(Some(name)) if name == "rtl" => Some(BaseDirection::Rtl),
                    Some(_) => return None,
                };
                let is_tag = shapefrag_graph::xsd::Datatype::Language.admits(&tag);
                is_tag.then(|| {
                    Datum::Text(self.terms.intern_kind(Kind::Tagged(&tag, direction)), text)
                })
            }
            Triple => {
                let parts = [first, second, third?].map(|part| self.intern(part));
                self.terms.intern_triple(parts).map(Datum::Term)
            }
            Adjust => self.adjust(&first, &second),
            _ => self.of_strings(function, first, second, third),
        }
    }

    fn resolve(&self, text: Cow<'a, str>) -> Option<Cow<'a, str>> {
        match &self.bound().query.base {
            Some(base) => Some(base.resolve(&text).ok()?.into_inner().into()),
            None => oxiri::Iri::parse(&*text).is_ok().then_some(text),
        }
    }

    pub(in crate::run) fn new_blank_node(&mut self) -> TermId {
        loop {
            let [query, first, second] = self.functions.run;
            self.functions.blank_nodes += 1;
            let label = format!("q{query}_{first}_{second}_{}", self.functions.blank_nodes);
            if self.terms.universe.find_text(KindId::BLANK, &label).is_none() {
                return self.terms.intern(KindId::BLANK, &label);
            }
        }
    }

    /// The same node for the same label, while the row only grows: that is, within one solution.
    fn labelled_blank_node(&mut self, label: &str) -> TermId {
        let (row, (earlier, nodes)) = (&self.frame.row, &mut self.functions.labelled);
        let has_grown =
            |(&before, &now): (&TermId, &TermId)| before == TermId::ABSENT || before == now;
        if earlier.len() != row.len() || !earlier.iter().zip(row).all(has_grown) {
            nodes.clear();
        }
        earlier.clone_from(row);
        if let Some(&node) = nodes.get(label) {
            return node;
        }
        let node = self.new_blank_node();
        self.functions.labelled.1.insert(label.to_owned(), node);
        node
    }
}
