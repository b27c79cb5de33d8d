//! A user's pattern, such that it means the same in the stores that run it in Java.

use super::build::*;
use spargebra::algebra::{Expression, Function};

pub fn regex(text: Expression, source: &str, flags: &str) -> Expression {
    let flags = (!flags.is_empty()).then(|| literal(flags));
    Expression::FunctionCall(
        Function::Regex,
        [text, literal(source)].into_iter().chain(flags).collect(),
    )
}

/// In Java, `$` also matches before a last line end, lines have more kinds of ends, and `\d`, `\s`
/// and `\w` know only ASCII. No standard pattern avoids that, so the query asks the store which
/// dialect it has.
pub fn matches(text: Expression, source: &str, flags: &str) -> Expression {
    let [standard, java] = in_dialects(source, flags);
    if standard == java {
        return regex(text, &standard, flags);
    }
    let is_java = regex(literal("\r"), "^$", "");
    let [java, standard] = [java, standard].map(|source| regex(text.clone(), &source, flags));
    Expression::If(is_java.into(), java.into(), standard.into())
}

/// The pattern for XPath and for Java.
fn in_dialects(source: &str, flags: &str) -> [String; 2] {
    let (mut standard, mut java) = (String::new(), String::new());
    let (mut open_classes, mut needs_unicode) = (0_usize, false);
    for token in tokens(source) {
        match token {
            "[" => open_classes += 1,
            "]" => open_classes = open_classes.saturating_sub(1),
            r"\d" | r"\D" | r"\s" | r"\S" | r"\w" | r"\W" | r"\b" | r"\B" => needs_unicode = true,
            _ => {}
        }
        let [for_standard, for_java] = match token {
            _ if open_classes > 0 => [token; 2],
            "." if !flags.contains('s') => [r"[^\n\r]"; 2],
            "^" if flags.contains('m') => [token, r"(?<![^\n])"],
            "$" if flags.contains('m') => [token, r"(?![^\n])"],
            "$" | r"\Z" => [token, r"\z"],
            _ => [token; 2],
        };
        standard.push_str(for_standard);
        java.push_str(for_java);
    }
    [standard, if needs_unicode { format!("(?U){java}") } else { java }]
}

/// Whether the pattern names the start or the end of the whole text, for which XPath has no sign
/// once `^` and `$` stand for those of lines.
pub fn has_text_anchor(source: &str) -> bool {
    tokens(source).any(|token| matches!(token, r"\A" | r"\z" | r"\Z"))
}

/// Characters, each with the backslash before it.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = if rest.starts_with('\\') { 2 } else { 1 };
        let token;
        (token, rest) = rest.split_at(rest.chars().take(length).map(char::len_utf8).sum());
        (!token.is_empty()).then_some(token)
    })
}
