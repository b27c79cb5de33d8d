//! The value spaces of OWL 2's datatypes. What we cannot tell is `None`, and leads to nothing.

use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId, Terms};
use crate::vocab::{RDF, XSD};
use crate::xsd::{Datatype, Value};
use oxrdf::vocab::rdfs;

/// Sets of values, no two of which have a member in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Family {
    Strings,
    TaggedStrings,
    Decimals,
    Floats,
    Doubles,
    Booleans,
    Instants,
    HexBinaries,
    Base64Binaries,
    Uris,
}

fn family(iri: &str) -> Option<Family> {
    Some(match Datatype::of(iri) {
        Datatype::String | Datatype::Language => Family::Strings,
        Datatype::Decimal | Datatype::Integer(_) => Family::Decimals,
        Datatype::Float => Family::Floats,
        Datatype::Double => Family::Doubles,
        Datatype::Boolean => Family::Booleans,
        Datatype::DateTime | Datatype::DateTimeStamp => Family::Instants,
        Datatype::HexBinary => Family::HexBinaries,
        Datatype::Base64Binary => Family::Base64Binaries,
        _ if iri.strip_prefix(RDF) == Some("langString") => Family::TaggedStrings,
        _ => match iri.strip_prefix(XSD)? {
            "normalizedString" | "token" | "Name" | "NCName" | "NMTOKEN" => Family::Strings,
            "anyURI" => Family::Uris,
            _ => return None,
        },
    })
}

fn family_of(literal: TermId, terms: &Dictionary) -> Option<Family> {
    family(terms.kind(literal).datatype()?.as_str())
}

/// Whether `term` names a datatype that [`has_value`] can say something about.
pub fn is_datatype(term: TermId, terms: &Dictionary) -> bool {
    let iri = (terms.kind_id(term) == KindId::IRI).then(|| terms.text(term));
    iri.is_some_and(|iri| {
        iri.starts_with(XSD) || iri == rdfs::LITERAL.as_str() || family(iri).is_some()
    })
}

/// Whether `datatype` has the value of `literal`.
pub fn has_value(datatype: TermId, literal: TermId, terms: &Dictionary) -> Option<bool> {
    if !terms.kind_id(literal).is_literal() || !is_datatype(datatype, terms) {
        return None;
    }
    let (iri, text) = (terms.text(datatype), terms.text(literal));
    let is_well_formed = terms.kinds.datatype(terms.kind_id(literal)).admits(text);
    if iri == rdfs::LITERAL.as_str() || terms.kind(literal) == Kind::Typed(iri) {
        return Some(is_well_formed);
    }
    if family(iri)? != family_of(literal, terms)? || !is_well_formed {
        return Some(false);
    }
    match (Datatype::of(iri), family(iri)?) {
        (Datatype::Opaque, Family::Strings) => None,
        (integers @ Datatype::Integer(_), _) => {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            let whole = if whole.ends_with(|c: char| c.is_ascii_digit()) { whole } else { "0" };
            Some(fraction.bytes().all(|digit| digit == b'0') && integers.admits(whole))
        }
        (other, _) => Some(other.admits(text)),
    }
}

/// Whether both are literals whose values are known to differ.
pub fn differ(a: TermId, b: TermId, terms: &Dictionary) -> bool {
    let literals = [a, b].iter().all(|&term| terms.kind_id(term).is_literal());
    match [a, b].map(|term| literals.then(|| family_of(term, terms)).flatten()) {
        [Some(one), Some(other)] if one != other => true,
        [Some(Family::Strings | Family::Uris), Some(_)] => terms.text(a) != terms.text(b),
        [Some(Family::TaggedStrings), Some(_)] => a != b,
        _ => (terms.value(a).zip(terms.value(b)))
            .is_some_and(|(a, b)| a.compare(&b).is_some_and(|order| order.is_ne())),
    }
}

/// Whether `term` is a number of this value.
pub fn is_number(term: TermId, number: i128, terms: &Dictionary) -> bool {
    matches!(terms.value(term), Some(Value::Decimal(own)) if own.saturated() == number)
}
