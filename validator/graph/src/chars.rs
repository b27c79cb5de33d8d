//! The character classes of the Turtle grammar, and fast searches for them.

use wide::u8x16;

/// `PN_CHARS_BASE`.
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// What may begin a blank node label or a local name.
pub fn is_label_start(c: char) -> bool {
    c.is_ascii_digit() || c == '_' || is_name_start(c)
}

/// `PN_CHARS`.
#[inline]
pub fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return ASCII_NAME_CHARS[c as usize];
    }
    is_name_start(c) || matches!(c, '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// For each byte, whether it is an ASCII character that a name may go on with.
pub static ASCII_NAME_CHARS: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
        byte += 1;
    }
    table
};

fn is_name(text: &str, is_start: fn(char) -> bool) -> bool {
    text.starts_with(is_start)
        && !text.ends_with('.')
        && text.chars().all(|c| is_name_char(c) || c == '.')
}

/// Whether Turtle allows `text` before the colon of a prefixed name.
pub fn is_prefix_name(text: &str) -> bool {
    text.is_empty() || is_name(text, is_name_start)
}

/// Whether Turtle allows `text` after `_:`.
pub fn is_blank_label(text: &str) -> bool {
    is_name(text, is_label_start)
}

/// Whether XML allows `text` as a name without a colon.
pub fn is_xml_name(text: &str) -> bool {
    text.starts_with(|c| c == '_' || is_name_start(c))
        && text.chars().all(|c| is_name_char(c) || c == '.')
}

/// What a backslash may stand before in a local name.
pub fn is_local_escape(byte: u8) -> bool {
    b"_~.-!$&'()*+,;=/?#@%".contains(&byte)
}

/// SPARQL's `langMatches`.
pub fn is_in_language_range(tag: &str, range: &str) -> bool {
    range == "*" && !tag.is_empty()
        || tag.split_at_checked(range.len()).is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(range) && (rest.is_empty() || rest.starts_with('-'))
        })
}

/// Whether `iri` begins as an absolute one does.
#[inline]
pub fn has_scheme(iri: &str) -> bool {
    let is_scheme_char = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
    iri.starts_with("http:")
        || iri.starts_with("https:")
        || iri.starts_with(|c: char| c.is_ascii_alphabetic())
            && iri.bytes().find(|byte| !is_scheme_char(byte)) == Some(b':')
}

/// The first byte that cannot stand as it is between `<` and `>`.
#[inline]
pub fn find_iri_end(bytes: &[u8]) -> Option<usize> {
    find(bytes, |block| at_most(block, b' ') | any_of(block, *b"<>\"{}|^`\\"))
}

/// The first byte that not every path, query and fragment may hold as it is.
#[inline]
pub fn find_unusual_in_iri(bytes: &[u8]) -> Option<usize> {
    let is_unprintable = |block: u8x16| at_most(block - u8x16::splat(0x7F), 0x80 + b' ' + 1);
    find(bytes, |block| is_unprintable(block) | any_of(block, *b"<>\"{}|^`\\[]%#"))
}

/// The first quote, backslash or line break.
#[inline]
pub fn find_string_end(bytes: &[u8], quote: u8) -> Option<usize> {
    find(bytes, |block| any_of(block, [quote, b'\\', b'\n', b'\r']))
}

/// The first byte that a string literal is written with an escape for.
#[inline]
pub fn find_string_escape(bytes: &[u8]) -> Option<usize> {
    find(bytes, |block| at_most(block, 0x1F) | any_of(block, [b'"', b'\\', 0x7F]))
}

/// How many bytes at the start are ASCII characters that a name may go on with.
#[inline]
pub fn ascii_name_length(bytes: &[u8]) -> usize {
    let within =
        |block: u8x16, first: u8, last: u8| at_most(block - u8x16::splat(first), last - first);
    let is_other = |block: u8x16| {
        let is_letter = within(block | u8x16::splat(0x20), b'a', b'z');
        (is_letter | within(block, b'0', b'9') | any_of(block, *b"_-")) ^ u8x16::splat(0xFF)
    };
    find(bytes, is_other).unwrap_or(bytes.len())
}

/// Whether `a` and `b` are equal. Terms are short, so this beats a call of `memcmp`.
#[inline(always)]
pub fn are_same(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    a.len() == b.len()
        && match a.len() {
            65.. => a == b,
            33.. => ends::<32>(a, b),
            16.. => ends::<16>(a, b),
            8.. => ends::<8>(a, b),
            4.. => ends::<4>(a, b),
            _ => a.iter().zip(b).all(|(a, b)| a == b),
        }
}

/// The number of line feeds in a text of a line or two.
#[inline]
pub fn count_line_feeds(bytes: &[u8]) -> usize {
    let (blocks, tail) = bytes.as_chunks::<16>();
    let mut count = tail.iter().filter(|&&byte| byte == b'\n').count();
    for &block in blocks {
        let mut hits = any_of(u8x16::new(block), *b"\n").move_mask();
        while hits != 0 {
            (hits, count) = (hits & (hits - 1), count + 1);
        }
    }
    count
}

/// The place of the first byte from `at` on that is no white space.
#[inline(always)]
pub fn skip_space(bytes: &[u8], at: usize) -> usize {
    match bytes[at..] {
        [] | [b'!'..=0xFF, ..] => at,
        [b' ', b'!'..=0xFF, ..] => at + 1,
        _ => find(&bytes[at..], |block| any_of(block, *b" \n\r\t") ^ u8x16::splat(0xFF))
            .map_or(bytes.len(), |length| at + length),
    }
}

/// The first of these bytes.
#[inline]
pub fn find_any<const N: usize>(bytes: &[u8], wanted: [u8; N]) -> Option<usize> {
    find(bytes, |block| any_of(block, wanted))
}

#[inline(always)]
fn at_most(block: u8x16, limit: u8) -> u8x16 {
    block.min(u8x16::splat(limit)).cmp_eq(block)
}

#[inline(always)]
fn any_of<const N: usize>(block: u8x16, bytes: [u8; N]) -> u8x16 {
    bytes.into_iter().fold(u8x16::splat(0), |hits, byte| hits | block.cmp_eq(u8x16::splat(byte)))
}

/// Tests sixteen bytes at a time. Terms are short, so being inlined beats `memchr`'s wider vectors.
#[inline(always)]
fn find(bytes: &[u8], test: impl Fn(u8x16) -> u8x16) -> Option<usize> {
    let first_hit = |block: [u8; 16]| match test(u8x16::new(block)).move_mask() {
        0 => None,
        hits => Some(hits.trailing_zeros() as usize),
    };
    let (blocks, tail) = bytes.as_chunks::<16>();
    for (index, &block) in blocks.iter().enumerate() {
        if let Some(offset) = first_hit(block) {
            return Some(index * 16 + offset);
        }
    }
    if let Some(&last) = bytes.last_chunk() {
        return first_hit(last).map(|offset| bytes.len() - 16 + offset);
    }
    let mut padded = [b'a'; 16];
    padded[..tail.len()].copy_from_slice(tail);
    first_hit(padded)
}
