//! What published queries write and `spargebra` does not take, put as it does.

use super::tokens::{Class, Token, tokens};
use foldhash::HashSet;
use oxrdf::Variable;
use std::ops::Range;

/// With a name after it, the IRI under which something passes the parser unharmed.
pub const STAND_IN: &str = "urn:x-shapefrag:";
/// A column of the `VALUES` that lets a grouped query select variables which are given.
pub const GIVEN: &str = "__shapefrag_given";
/// The parser reads the arguments of these twice, which is exponential where they nest.
pub const VARIADIC: [&str; 3] = ["REGEX", "REPLACE", "SUBSTR"];

pub fn is_aggregate(token: &Token<'_>) -> bool {
    ["COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"]
        .iter()
        .any(|name| token.is(name))
}

/// `macro_name` is a variable that stands for a path, and may be part of a longer one.
pub fn repair(all: &mut Vec<Token<'_>>, given: &[Variable], macro_name: Option<&str>) {
    let selects = Select::all(all);
    for index in 0..all.len() {
        let is_variable = || {
            let is_bound = index >= 2 && all[index - 2].is("BOUND");
            is_bound || selects.iter().any(|own| own.has(index))
        };
        let token = &all[index];
        let text = match token.class {
            Class::Name if !token.text.starts_with('_') && token.text.matches('.').count() > 1 => {
                with_escaped_dots(&token.text)
            }
            Class::Word if token.is("true") || token.is("false") => token.text.to_lowercase(),
            Class::Word
                if VARIADIC.iter().any(|name| token.is(name))
                    && all.get(index + 1).is_some_and(|next| next.is("(")) =>
            {
                format!("<{STAND_IN}{}>", token.text.to_uppercase())
            }
            Class::Variable if token.variable() == macro_name && !is_variable() => {
                format!("<{STAND_IN}path>")
            }
            _ => continue,
        };
        all[index].text = text.into();
    }
    let mut edits: Vec<_> = selects.iter().flat_map(|select| select.edits(all, given)).collect();
    edits.sort_by_key(|edit| std::cmp::Reverse((edit.0.start, edit.0.end)));
    for (range, text) in edits {
        let at = all
            .get(range.start)
            .map_or_else(|| all[all.len() - 1].span.end, |token| token.span.start);
        let own = |token: Token<'_>| Token {
            class: token.class,
            text: token.text.into_owned().into(),
            span: at..at,
        };
        all.splice(range, tokens(&text).into_iter().map(own).collect::<Vec<_>>());
    }
}

fn with_escaped_dots(name: &str) -> String {
    let (prefix, local) = name.split_once(':').unwrap_or_default();
    format!("{prefix}:{}", local.replace("\\.", ".").replace('.', "\\."))
}

/// The tokens of a `SELECT` before and after its pattern.
pub struct Select {
    pub clause: Range<usize>,
    pub modifiers: Range<usize>,
}

/// `(expression AS ?variable)` in a `SELECT`.
struct Alias<'a> {
    whole: Range<usize>,
    expression: Range<usize>,
    variable: &'a str,
}

/// The tokens of `range` outside any brackets, with each bracketed part as one range.
pub fn items(all: &[Token<'_>], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut next = range.start;
    std::iter::from_fn(move || {
        let (start, mut depth) = (next, 0);
        let length = all[start..range.end].iter().position(|token| {
            depth += token.nesting();
            depth <= 0
        })?;
        next += length + 1;
        (depth == 0).then_some(start..next)
    })
}

impl Select {
    pub fn all(all: &[Token<'_>]) -> Vec<Self> {
        (0..all.len()).filter_map(|start| Self::at(all, start)).collect()
    }

    pub fn has(&self, index: usize) -> bool {
        self.clause.contains(&index) || self.modifiers.contains(&index)
    }

    pub fn is_grouped(&self, all: &[Token<'_>]) -> bool {
        let mut own = all[self.clause.clone()].iter().chain(&all[self.modifiers.clone()]);
        own.any(|token| is_aggregate(token) || token.is("GROUP"))
    }

    fn at(all: &[Token<'_>], start: usize) -> Option<Self> {
        all[start].is("SELECT").then_some(())?;
        let mut items = items(all, start + 1..all.len());
        let pattern = items.find(|item| all[item.start].is("{"))?;
        let end = items.last().map_or(pattern.end, |last| last.end);
        Some(Self { clause: start + 1..pattern.start, modifiers: pattern.end..end })
    }

    fn aliases<'a>(&self, all: &'a [Token<'_>]) -> Vec<Alias<'a>> {
        let alias = |whole: Range<usize>| {
            let [_, _, .., keyword, variable, _] = &all[whole.clone()] else { return None };
            let expression = whole.start + 1..whole.end - 3;
            keyword.is("AS").then_some(Alias { whole, expression, variable: variable.variable()? })
        };
        items(all, self.clause.clone()).filter_map(alias).collect()
    }

    /// Each is the tokens to replace, and the text for them.
    fn edits(&self, all: &[Token<'_>], given: &[Variable]) -> Vec<(Range<usize>, String)> {
        let aggregates = |range: Range<usize>| all[range].iter().any(is_aggregate);
        let names = |range: Range<usize>, name: &str| {
            all[range].iter().any(|token| token.variable() == Some(name))
        };
        let keyword = |word: &str| {
            items(all, self.modifiers.clone())
                .find(|item| all[item.start].is(word))
                .map(|item| item.start)
        };
        let (mut edits, group, aliases) = (Vec::new(), keyword("GROUP"), self.aliases(all));
        let mut seen = HashSet::default();
        let is_repeated =
            |item: &Range<usize>| all[item.start].variable().is_some_and(|name| !seen.insert(name));
        edits.extend(
            items(all, self.clause.clone()).filter(is_repeated).map(|item| (item, String::new())),
        );
        if !self.is_grouped(all) {
            return edits;
        }

        // An alias among the keys means its expression, and nothing if that is an aggregate.
        let mut moved = Vec::new();
        if let Some(group) = group.filter(|&group| group + 2 < self.modifiers.end) {
            let end = ["HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"]
                .into_iter()
                .filter_map(keyword)
                .filter(|&end| end >= group + 2)
                .min();
            let keys: Vec<_> = items(all, group + 2..end.unwrap_or(self.modifiers.end)).collect();
            let mut left = keys.len();
            for key in keys {
                let Some(alias) =
                    aliases.iter().find(|alias| all[key.start].variable() == Some(alias.variable))
                else {
                    continue;
                };
                if aggregates(alias.expression.clone()) {
                    left -= 1;
                    edits.extend(
                        [(key, String::new())]
                            .into_iter()
                            .chain((left == 0).then(|| (group..group + 2, String::new()))),
                    );
                } else if !moved.contains(&alias.variable)
                    && !names(alias.expression.clone(), alias.variable)
                {
                    moved.push(alias.variable);
                    edits.push((key, super::render(&all[alias.whole.clone()], 1).0));
                    edits.push((alias.whole.clone(), format!("?{}", alias.variable)));
                }
            }
        }

        // The parser does not see an earlier alias in an expression, and does not look into COALESCE.
        for (index, alias) in
            aliases.iter().enumerate().filter(|(_, alias)| !moved.contains(&alias.variable))
        {
            let Range { start, end } = alias.expression;
            if aliases[..index].iter().any(|earlier| names(start..end, earlier.variable)) {
                edits.extend([(start..start, "COALESCE(".to_owned()), (end..end, ")".to_owned())]);
            }
        }

        // A variable that is given is the same in every group.
        let is_selected = |variable: &&Variable| {
            names(self.clause.clone(), variable.as_str())
                && !aliases.iter().any(|alias| alias.variable == variable.as_str())
        };
        let selected: Vec<_> = given.iter().filter(is_selected).map(Variable::to_string).collect();
        if !selected.is_empty() && keyword("VALUES").is_none() {
            let end = self.modifiers.end;
            edits.push((end..end, format!("VALUES (?{GIVEN} {}) {{}}", selected.join(" "))));
        }
        edits
    }
}
