//! From text to `spargebra`'s tree, or to a message that points at the mistake.

mod culprits;
pub mod repairs;
mod tokens;

use oxrdf::Variable;
use shapefrag_graph::limits::{EXPRESSION_DEPTH, QUERY_BYTES};
use shapefrag_graph::wording::excerpt;
use spargebra::SparqlParser;
use std::ops::Range;
use tokens::{Class, Token, tokens};

/// Why a query cannot be run.
#[derive(Debug, Clone)]
pub struct Invalid {
    /// The cause, in words that call the query "it".
    pub message: String,
    /// The line at fault, with carets under the mistake.
    pub excerpt: Option<String>,
    /// Whether more prefixes might mend it.
    pub lacks_prefix: bool,
}

impl<T: Into<String>> From<T> for Invalid {
    fn from(message: T) -> Self {
        Self { message: message.into(), excerpt: None, lacks_prefix: false }
    }
}

impl Invalid {
    fn at(query: &str, span: Range<usize>, cause: &str) -> Self {
        let (before, line) =
            (&query[..span.start], query[..span.start].rsplit('\n').next().unwrap_or_default());
        let (line, column) = (before.matches('\n').count() + 1, line.chars().count() + 1);
        let message = format!("syntax error at {line}:{column} of the query: {cause}");
        Self { excerpt: Some(excerpt(query, span)), ..message.into() }
    }
}

/// The parser tries keywords ahead of where it is, and reports the end of the longest. With more
/// space than that between tokens, its place tells the token.
const WIDE_GAP: usize = 24;

/// What the parser says among the things that it expected, and what that means.
const CAUSES: [(&str, &str); 9] = [
    ("variable that is unbound", "it selects a variable that it does not GROUP BY"),
    ("SELECT overrides", "it selects an expression AS a variable that is in use"),
    ("Duplicated variable name", "it selects a variable twice"),
    ("SELECT * is not authorized", "it cannot select * from groups"),
    ("BIND is overriding", "a BIND sets a variable that is in use"),
    ("Already used blank node", "a blank node label may be used in one group of triples only"),
    ("IRI parsing failed", "an IRI before this is malformed, or is relative and has no BASE"),
    ("language tag parsing failed", "a language tag before this is malformed"),
    ("VALUES clause rows should have", "a row of VALUES before this has the wrong length"),
];

pub fn parse(
    query: &str,
    prefixes: &[(String, String)],
    given: &[Variable],
    macro_name: Option<&str>,
) -> Result<spargebra::Query, Invalid> {
    if query.len() > QUERY_BYTES {
        return Err(format!("it passes the limit of {QUERY_BYTES} bytes").into());
    }
    let mut all = tokens(query);
    check_nesting(&all)?;
    let parser = with_prefixes(query, &all, prefixes)?;
    if let Some(index) = culprits::misplaced_aggregate(&all) {
        let cause = "an aggregate can stand only in SELECT, HAVING and ORDER BY";
        return Err(Invalid::at(query, all[index].span.clone(), cause));
    }
    repairs::repair(&mut all, given, macro_name);
    parser
        .clone()
        .parse_query(&render(&all, 0).0)
        .map_err(|_| diagnose(query, &all, given, &parser))
}

fn check_nesting(all: &[Token<'_>]) -> Result<(), Invalid> {
    let mut depth = 0;
    for token in all {
        depth = (depth + token.nesting()).max(0);
        if depth as usize > EXPRESSION_DEPTH {
            return Err(format!("its nesting passes the limit of {EXPRESSION_DEPTH}").into());
        }
    }
    Ok(())
}

/// A parser that knows the prefixes which the query uses. Of two for one name, the later stands.
fn with_prefixes(
    query: &str,
    all: &[Token<'_>],
    prefixes: &[(String, String)],
) -> Result<SparqlParser, Invalid> {
    let (mut parser, mut known) = (SparqlParser::new(), vec!["_"]);
    for (index, token) in all.iter().enumerate().filter(|(_, token)| token.class == Class::Name) {
        let name = token.text.split(':').next().unwrap_or_default();
        if known.contains(&name) {
            continue;
        }
        known.push(name);
        if index > 0 && all[index - 1].is("PREFIX") {
            continue;
        }
        let Some((_, namespace)) = prefixes.iter().rfind(|(own, _)| own == name) else {
            let invalid = Invalid::at(
                query,
                token.span.clone(),
                &format!("a prefix is not declared, `{name}:`"),
            );
            return Err(Invalid { lacks_prefix: true, ..invalid });
        };
        parser = parser
            .with_prefix(name, namespace)
            .map_err(|cause| format!("the namespace of `{name}:` is no IRI: {cause}"))?;
    }
    Ok(parser)
}

/// The tokens on one line, and the character at which each starts. Those that the query has side
/// by side stay so if `gap` is 0, and always where a space would change their meaning.
fn render(all: &[Token<'_>], gap: usize) -> (String, Vec<usize>) {
    let (mut text, mut starts, mut characters) = (String::new(), Vec::new(), 0);
    for (index, token) in all.iter().enumerate() {
        let is_joined = all[..index].last().is_none_or(|last| {
            let is_one_term = token.class == Class::LanguageTag
                || token.class == Class::Number && (last.is("+") || last.is("-"));
            let touches = last.span.end == token.span.start
                && !last.span.is_empty()
                && !token.span.is_empty();
            // The parser takes no space after these.
            let opens_list =
                token.is("(") && ["BNODE", "COALESCE", "CONCAT"].iter().any(|name| last.is(name));
            touches && (gap == 0 || is_one_term) || opens_list
        });
        let spaces = if is_joined { 0 } else { gap.max(1) };
        text.extend(std::iter::repeat_n(' ', spaces));
        starts.push(characters + spaces);
        characters += spaces + token.text.chars().count();
        // The place of an error is then a column alone.
        text.extend(token.text.chars().map(|c| if c == '\n' && gap == WIDE_GAP { ' ' } else { c }));
    }
    (text, starts)
}

fn diagnose(query: &str, all: &[Token<'_>], given: &[Variable], parser: &SparqlParser) -> Invalid {
    let complaint = |text: &str| {
        parser.clone().parse_query(text).err().map(|error| error.to_string()).unwrap_or_default()
    };
    let (spaced, starts) = render(all, WIDE_GAP);
    let first = complaint(&format!("{spaced}{:WIDE_GAP$}", ""));
    let column = first
        .strip_prefix("error at 1:")
        .and_then(|rest| rest.split(':').next()?.parse::<usize>().ok());
    let Some(place) = column.map(|column| column - 1) else {
        return format!("it cannot be parsed: {:.200}", complaint(&render(all, 0).0)).into();
    };
    let is_at_end = place >= spaced.chars().count() + WIDE_GAP;
    let index = if is_at_end {
        all.len()
    } else {
        starts.partition_point(|&start| start <= place).saturating_sub(1)
    };
    // With the text cut there, no keyword reaches past what else went wrong at that place.
    let before = if is_at_end { String::new() } else { complaint(&render(&all[..index], 1).0) };
    let known = CAUSES.iter().find(|(words, _)| first.contains(words) || before.contains(words));
    let culprit = match known.map(|(words, _)| *words) {
        Some("variable that is unbound") => culprits::ungrouped(all, given),
        Some("BIND is overriding") => culprits::set_again(all, index),
        _ => None,
    };
    let span = all
        .get(culprit.unwrap_or(index))
        .map_or(query.trim_end().len()..query.trim_end().len(), |token| token.span.clone());
    let cause = match known {
        Some((_, cause)) => (*cause).to_owned(),
        None if span.is_empty() => "the query ends too soon".to_owned(),
        None => culprits::fault_of(all, index, &query[span.clone()]),
    };
    Invalid::at(query, span, &cause)
}
