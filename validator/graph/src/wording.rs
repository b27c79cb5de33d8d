//! Phrases that messages share, for a front end that words its own alike.

use std::borrow::Cow;

/// "1 result", "2 results".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "; did you mean …?" if one of `known` is close to `word`, else nothing.
pub fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let distance = |other: &str| {
        (
            strsim::osa_distance(&word.to_lowercase(), &other.to_lowercase()),
            strsim::osa_distance(word, other),
        )
    };
    match known.min_by_key(|other| distance(other)) {
        Some(nearest) if distance(nearest).0 <= (word.len() / 4).clamp(1, 3) => {
            format!("; did you mean {nearest}?")
        }
        _ => String::new(),
    }
}

/// `text` without the characters that a terminal would act on.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_active) {
        return text.into();
    }
    let shown = |c: char| match c {
        '\n' | '\r' | '\t' => " ".to_owned(),
        c if is_active(c) => format!("\\u{:04X}", c as u32),
        c => c.to_string(),
    };
    text.chars().map(shown).collect::<String>().into()
}

/// The line of `text` that `span` starts in, or as much of it as fits a screen, and below it carets.
pub fn excerpt(text: &str, span: std::ops::Range<usize>) -> String {
    const CONTEXT: usize = 70;
    let (before, rest) = text.split_at_checked(span.start).unwrap_or((text, ""));
    let before: Vec<char> = before.chars().rev().take_while(|&c| c != '\n').take(CONTEXT).collect();
    let before = printable(before.iter().rev().collect::<String>().trim_start()).into_owned();
    let after: String = rest.chars().take_while(|&c| c != '\n').take(CONTEXT).collect();
    let width = after.char_indices().take_while(|&(at, _)| at < span.len()).count();
    let (indent, carets) = (" ".repeat(before.chars().count()), "^".repeat(width.max(1)));
    format!("  {before}{}\n  {indent}{carets}", printable(after.trim_end()))
}
