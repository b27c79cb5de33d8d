//! Terms that their syntax allows and RFC 3987 or BCP 47 does not. They are kept, and counted.

use crate::Warning;
use crate::chars::{ASCII_NAME_CHARS, find_any, find_unusual_in_iri};
use crate::terms::kind::{Kind, KindId};
use crate::terms::{Dictionary, TermId, Terms};
use crate::wording::counted;
use oxilangtag::LanguageTag;
use oxiri::Iri;
use rayon::prelude::*;

/// Terms that one thread looks at in one go.
const BLOCK: usize = 4096;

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
    let in_block = |block: usize| {
        let ids =
            (block * BLOCK..terms.count().min((block + 1) * BLOCK)).map(|id| TermId(id as u32));
        ids.filter(is_irregular).collect::<Vec<_>>()
    };
    let blocks: Vec<_> = (0..terms.count().div_ceil(BLOCK)).into_par_iter().map(in_block).collect();
    let irregular = blocks.concat();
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
    let (host, mut rest) =
        rest.as_bytes().split_at(find_any(rest.as_bytes(), *b"/?#").unwrap_or(rest.len()));
    if !host.iter().all(|&byte| ASCII_NAME_CHARS[byte as usize] || byte == b'.') {
        return false;
    }
    let mut has_fragment = false;
    while let Some(at) = find_unusual_in_iri(rest) {
        match rest[at..] {
            [b'%', a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => {}
            [b'#', ..] if !has_fragment => has_fragment = true,
            _ => return false,
        }
        rest = &rest[at + 1..];
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_web_iri_is_well_formed() {
        let texts = (0..=127).map(char::from).chain(['é', '\u{FFFF}']).flat_map(|c| {
            ["http://a{}b/", "http://a/{}", "http://a/?{}", "http://a/#{}", "http://a/%4{}"]
                .map(|own| own.replace("{}", &c.to_string()))
        });
        let plain: Vec<_> = texts.filter(|text| is_plain_web_iri(text)).collect();
        assert!(
            plain.len() > 300 && plain.iter().all(|text| Iri::parse(text.as_str()).is_ok()),
            "{plain:?}"
        );
    }
}
