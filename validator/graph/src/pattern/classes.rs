//! Sets of characters.

use regex_syntax::hir::{self, ClassUnicodeRange, HirKind};
use std::fmt::Write;
use std::sync::LazyLock;

pub type Class = hir::ClassUnicode;

pub fn range(first: char, last: char) -> Class {
    Class::new([ClassUnicodeRange::new(first, last)])
}

pub fn complement(mut class: Class) -> Class {
    class.negate();
    class
}

pub fn without(mut class: Class, excluded: &Class) -> Class {
    class.difference(excluded);
    class
}

/// A class in the syntax of the `regex` crate.
pub fn parse(source: &str) -> Option<Class> {
    match regex_syntax::parse(source).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(class)) => Some(class),
        HirKind::Class(hir::Class::Bytes(class)) => class.to_unicode_class(),
        HirKind::Literal(bytes) => {
            str::from_utf8(&bytes.0).ok()?.chars().next().map(|c| range(c, c))
        }
        _ => None,
    }
}

/// `\d`, `\s`, `\w`, `\i` and `\c`, and their complements in upper case.
pub fn of_escape(letter: char) -> Option<Class> {
    const NAME_START: &str = r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF";
    static CLASSES: LazyLock<[Option<Class>; 5]> = LazyLock::new(|| {
        let name = format!(r"[{NAME_START}\-.0-9\xB7\u0300-\u036F\u203F\u2040]");
        [r"\d", r"\s", r"\w", &format!("[{NAME_START}]"), &name].map(parse)
    });
    let class = CLASSES["dswic".find(letter.to_ascii_lowercase())?].clone()?;
    Some(if letter.is_ascii_uppercase() { complement(class) } else { class })
}

/// What `\p{name}` stands for: a block, a general category, or another Unicode property.
pub fn of_property(name: &str) -> Option<Class> {
    name.strip_prefix("Is").and_then(block).or_else(|| parse(&format!(r"\p{{{name}}}")))
}

fn block(name: &str) -> Option<Class> {
    let key = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
    // XSD 1.0 has the names of Unicode 3.1.
    let wanted = match &*key(name) {
        "greek" => "greekandcoptic".to_owned(),
        "combiningmarksforsymbols" => "combiningdiacriticalmarksforsymbols".to_owned(),
        "privateuse" => return parse(r"\p{Co}"),
        other => other.to_owned(),
    };
    // Every block starts at a multiple of 16.
    let mut starts = (0..=char::MAX as u32).step_by(16).filter_map(char::from_u32);
    starts.find_map(|start| {
        let block = unicode_blocks::find_unicode_block(start)?;
        (block.start() == start as u32 && key(block.name()) == wanted).then_some(())?;
        Some(range(start, char::from_u32(block.end())?))
    })
}

pub fn write(class: &Class, out: &mut String, ascii_only: bool) {
    let last = if ascii_only { '\x7F' } else { char::MAX };
    let ranges = class.ranges();
    let ranges = &ranges[..ranges.partition_point(|range| range.start() <= last)];
    if ranges.is_empty() {
        return out.push_str(r"[^\x00-\x{10FFFF}]");
    }
    out.push('[');
    for range in ranges {
        let _ = write!(
            out,
            r"\x{{{:X}}}-\x{{{:X}}}",
            range.start() as u32,
            range.end().min(last) as u32
        );
    }
    out.push(']');
}
