//! A pattern in the syntax that SPARQL engines have in common.

use super::Pattern;
use super::classes::{self, Class};
use super::tree::Piece;
use std::fmt::Write;

impl Pattern {
    /// The pattern and flags for `REGEX`: as written if they use only what every dialect has,
    /// else rewritten. `None` if look-around or a possessive quantifier is really needed.
    pub fn portable(&self) -> Option<(String, String)> {
        let is_beyond_xpath = |node: &Piece| matches!(node, Piece::Atomic(_) | Piece::Look { .. });
        if self.tree.any(&is_beyond_xpath) {
            return None;
        }
        if self.is_common() || self.tree.needs_backtracking() {
            return Some((self.source.clone(), self.flags.clone()));
        }
        let mut source = String::new();
        write(&self.tree, &mut source);
        let is_multiline = self
            .tree
            .any(&|node| matches!(node, Piece::Anchor(anchor) if anchor.starts_with("(?m")));
        Some((source, if is_multiline { "m" } else { "" }.to_owned()))
    }

    fn is_common(&self) -> bool {
        let odd = ["(?", "?+", "*+", "++", "}+", "-[", "[[", "&&", "--", "~~", "{Is"];
        let mut escapes = self.source.split('\\').skip(1).filter_map(|rest| rest.chars().next());
        self.flags.chars().all(|flag| "ism".contains(flag))
            && !odd.iter().any(|text| self.source.contains(text))
            && escapes.all(|escaped| "nrtdDsSwWpP|.?*+(){}-[]^$".contains(escaped))
            && regex_syntax::ast::parse::Parser::new().parse(&self.source).is_ok()
    }
}

fn write(node: &Piece, out: &mut String) {
    match node {
        Piece::Class(class) => write_class(class, out),
        Piece::Anchor(anchor) => {
            out.push_str(anchor.trim_start_matches("(?m:").trim_end_matches(')'))
        }
        Piece::Sequence(nodes) => nodes.iter().for_each(|node| write(node, out)),
        Piece::Choice(nodes) => {
            for (index, node) in nodes.iter().enumerate() {
                out.push(if index == 0 { '(' } else { '|' });
                write(node, out);
            }
            out.push(')');
        }
        Piece::Repeat { inner, min, max, .. } => {
            let brackets = if matches!(**inner, Piece::Class(_) | Piece::Choice(_)) {
                ["", ""]
            } else {
                ["(", ")"]
            };
            out.push_str(brackets[0]);
            write(inner, out);
            let _ = write!(
                out,
                "{}{{{min},{}}}",
                brackets[1],
                max.map(|max| max.to_string()).unwrap_or_default()
            );
        }
        _ => unreachable!("a simplified pattern that needs no backtracking has nothing else"),
    }
}

fn write_class(class: &Class, out: &mut String) {
    let escaped = |c: char| match c {
        '\n' => r"\n".to_owned(),
        '\r' => r"\r".to_owned(),
        _ if r"\|.?*+(){}-[]^$".contains(c) => format!(r"\{c}"),
        _ => c.to_string(),
    };
    let complement = classes::complement(class.clone());
    match class.ranges() {
        [] => return out.push_str(r"[^\s\S]"),
        [only] if only.start() == only.end() => return out.push_str(&escaped(only.start())),
        _ if complement.ranges().is_empty() => return out.push_str(r"[\s\S]"),
        _ => {}
    }
    let is_negated = class.ranges()[0].start() == '\0';
    let mut rest = if is_negated { complement } else { class.clone() };
    out.push_str(if is_negated { "[^" } else { "[" });
    for (letter, named) in
        "wds".chars().filter_map(|letter| Some((letter, classes::of_escape(letter)?)))
    {
        if classes::without(named.clone(), &rest).ranges().is_empty() {
            out.extend(['\\', letter]);
            rest = classes::without(rest, &named);
        }
    }
    for range in rest.ranges() {
        out.push_str(&escaped(range.start()));
        if range.end() > range.start() {
            out.extend(["-", &escaped(range.end())]);
        }
    }
    out.push(']');
}
