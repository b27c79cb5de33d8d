//! A query's text as tokens: as much of SPARQL's lexical rules as repairs and messages need.

use shapefrag_graph::chars::{is_name_char, is_name_start};
use std::borrow::Cow;
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Iri,
    Text,
    Variable,
    /// A prefixed name, or the label of a blank node.
    Name,
    /// A keyword, or the name of a built-in function.
    Word,
    Number,
    LanguageTag,
    Sign,
}

#[derive(Debug, Clone)]
pub struct Token<'a> {
    pub class: Class,
    pub text: Cow<'a, str>,
    /// Where it stands in the query, or the token that it was added for does.
    pub span: Range<usize>,
}

const LONG_SIGNS: [&str; 12] =
    ["<<(", ")>>", "<<", ">>", "{|", "|}", "||", "&&", "!=", "<=", ">=", "^^"];

impl Token<'_> {
    /// Whether it is this keyword, in any case, or this sign.
    pub fn is(&self, word: &str) -> bool {
        matches!(self.class, Class::Word | Class::Sign) && self.text.eq_ignore_ascii_case(word)
    }

    pub fn variable(&self) -> Option<&str> {
        (self.class == Class::Variable).then(|| &self.text[1..])
    }

    /// 1 for an opening bracket, -1 for a closing one.
    pub fn nesting(&self) -> isize {
        match &*self.text {
            _ if self.class != Class::Sign => 0,
            "(" | "{" | "[" | "<<" | "<<(" | "{|" => 1,
            ")" | "}" | "]" | ">>" | ")>>" | "|}" => -1,
            _ => 0,
        }
    }
}

/// Every character but white space and comments is in a token, so the parser sees all mistakes.
pub fn tokens(query: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = query[at..].chars().next() {
        let rest = &query[at..];
        at += match first {
            ' ' | '\t' | '\n' | '\r' => 1,
            '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            _ => {
                let (class, length) = next(rest, first);
                tokens.push(Token { class, text: rest[..length].into(), span: at..at + length });
                length
            }
        };
    }
    tokens
}

fn next(rest: &str, first: char) -> (Class, usize) {
    let run = |from: usize, test: &dyn Fn(char) -> bool| {
        rest.len() - rest[from..].trim_start_matches(test).len()
    };
    let in_variable = |c: char| is_name_char(c) && c != '-';
    match first {
        '"' | '\'' => (Class::Text, text_length(rest)),
        '?' | '$' if rest[1..].starts_with(in_variable) => (Class::Variable, run(1, &in_variable)),
        '@' => (Class::LanguageTag, run(1, &|c| c.is_ascii_alphanumeric() || c == '-')),
        '<' if let end = run(1, &|c| c > ' ' && !"<>\"{}|^`".contains(c))
            && rest[end..].starts_with('>') =>
        {
            (Class::Iri, end + 1)
        }
        '0'..='9' => (Class::Number, number_length(rest)),
        '.' if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
            (Class::Number, number_length(rest))
        }
        _ if is_name_start(first) || matches!(first, '_' | ':') => {
            match run(0, &|c| is_name_char(c) || c == '.') {
                colon if rest[colon..].starts_with(':') && !rest[..colon].ends_with('.') => {
                    (Class::Name, colon + 1 + local_name_length(&rest[colon + 1..]))
                }
                _ => (Class::Word, run(0, &in_variable)),
            }
        }
        _ => (
            Class::Sign,
            LONG_SIGNS
                .iter()
                .find(|&&sign| rest.starts_with(sign))
                .map_or(first.len_utf8(), |sign| sign.len()),
        ),
    }
}

fn text_length(rest: &str) -> usize {
    let quote =
        if rest.starts_with("\"\"\"") || rest.starts_with("'''") { &rest[..3] } else { &rest[..1] };
    let mut chars = rest.char_indices().skip(quote.len());
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => _ = chars.next(),
            '\n' | '\r' if quote.len() == 1 => return at,
            _ if rest[at..].starts_with(quote) => return at + quote.len(),
            _ => {}
        }
    }
    rest.len()
}

fn number_length(rest: &str) -> usize {
    let digits = |from: usize| from + rest[from..].bytes().take_while(u8::is_ascii_digit).count();
    let exponent = |from: usize| {
        let signed = rest[from..].strip_prefix(['e', 'E'])?;
        let start = rest.len() - signed.strip_prefix(['+', '-']).unwrap_or(signed).len();
        Some(digits(start)).filter(|&end| end > start)
    };
    let whole = digits(0);
    let fraction = if rest[whole..].starts_with('.') { digits(whole + 1) } else { whole };
    exponent(fraction).unwrap_or(if fraction == whole + 1 { whole } else { fraction })
}

fn local_name_length(rest: &str) -> usize {
    let (mut chars, mut end) = (rest.char_indices(), 0);
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => end = chars.next().map_or(rest.len(), |(at, escaped)| at + escaped.len_utf8()),
            '.' | '-' if at == 0 => break,
            '.' => {}
            _ if is_name_char(c) || matches!(c, ':' | '%') => end = at + c.len_utf8(),
            _ => break,
        }
    }
    end
}
