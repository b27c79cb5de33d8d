//! The token that a mistake is about, where the parser names a later place or sees no mistake.

use super::repairs::{Select, is_aggregate, items};
use super::tokens::{Class, Token};
use oxrdf::Variable;

/// The parser takes an aggregate in a pattern, where it never has a value.
pub fn misplaced_aggregate(all: &[Token<'_>]) -> Option<usize> {
    let (selects, mut depth) = (Select::all(all), 0);
    (0..all.len()).find(|&index| {
        depth += isize::from(all[index].is("{")) - isize::from(all[index].is("}"));
        depth > 0 && is_aggregate(&all[index]) && !selects.iter().any(|own| own.has(index))
    })
}

/// A variable that is selected as it is, though it is neither grouped nor given.
pub fn ungrouped(all: &[Token<'_>], given: &[Variable]) -> Option<usize> {
    Select::all(all).iter().filter(|select| select.is_grouped(all)).find_map(|select| {
        let is_known = |name| {
            given.iter().any(|own| own.as_str() == name)
                || all[select.modifiers.clone()].iter().any(|own| own.variable() == Some(name))
        };
        let mut selected = items(all, select.clause.clone()).map(|item| item.start);
        selected.find(|&index| all[index].variable().is_some_and(|name| !is_known(name)))
    })
}

/// The last variable before `end` that `AS` sets, though its group has named it before.
pub fn set_again(all: &[Token<'_>], end: usize) -> Option<usize> {
    (1..end).rev().find(|&index| {
        let mut depth = 0;
        let mut in_group = all[..index].iter().rev().take_while(|token| {
            depth += isize::from(token.is("}")) - isize::from(token.is("{"));
            depth >= 0
        });
        let name = all[index].variable().filter(|_| all[index - 1].is("AS"));
        name.is_some() && in_group.any(|token| token.variable() == name)
    })
}

/// Why the token at `index` cannot stand where it does.
pub fn fault_of(all: &[Token<'_>], index: usize, written: &str) -> String {
    let mut chars = written.chars();
    let mut escapes = std::iter::from_fn(|| chars.find(|&c| c == '\\').and_then(|_| chars.next()));
    match all[index].class {
        Class::Text if let Some(c) = escapes.find(|&c| !"tbnrf\"'\\uU".contains(c)) => {
            format!("a string cannot have `\\{c}`; write `\\\\{c}`, and twice as many in Turtle")
        }
        Class::Word if all.get(index + 1).is_some_and(|next| next.is("(")) => {
            format!("`{written:.40}` is no function, or cannot stand here")
        }
        _ => format!("`{:.40}` cannot stand here", written.lines().next().unwrap_or_default()),
    }
}
