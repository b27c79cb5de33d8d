//! Terms that their syntax allows and RFC 3987 or BCP 47 does not. They are kept, and counted.

use crate::Warning;
use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId, Terms};
use crate::wording::counted;
use oxilangtag::LanguageTag;
use oxiri::Iri;
use rayon::prelude::*;

/// Looks at each distinct term once.
pub fn warning(terms: &Dictionary) -> Option<Warning> {
    let is_bad_kind = |kind| match kind {
        Kind::Tagged(language, _) => LanguageTag::parse(language).is_err(),
        Kind::Typed(datatype) => !is_iri(datatype),
        _ => false,
    };
    let bad_kinds: Vec<bool> = terms.kinds.iter().map(is_bad_kind).collect();
    let is_irregular = |&id: &TermId| match terms.kind_id(id) {
        KindId::IRI => !is_iri(terms.text(id)),
        kind => bad_kinds[kind.index()],
    };
    let ids = (0..terms.count() as u32).into_par_iter().with_min_len(1 << 15).map(TermId);
    let irregular: Vec<TermId> = ids.filter(is_irregular).collect();
    let example = match terms.kind(*irregular.first()?) {
        Kind::Tagged(language, _) => format!("the language tag @{language}"),
        Kind::Typed(datatype) => format!("the IRI <{datatype}>"),
        _ => format!("the IRI <{}>", terms.text(irregular[0])),
    };
    let count = counted(irregular.len(), "term");
    Some(Warning::new(format!(
        "kept {count} with a malformed IRI or language tag, such as {example}"
    )))
}

fn is_iri(iri: &str) -> bool {
    is_plain_web_iri(iri) || Iri::parse(iri).is_ok()
}

/// The commonest IRIs, which need no parser.
fn is_plain_web_iri(iri: &str) -> bool {
    let Some(rest) = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://")) else {
        return false;
    };
    let (mut is_plain, mut hashes) = (true, 0_usize);
    for byte in rest.bytes() {
        is_plain &= byte.is_ascii_alphanumeric() | matches!(byte, b'-' | b'.' | b'/' | b'_' | b'#');
        hashes += usize::from(byte == b'#');
    }
    is_plain && hashes <= 1
}
