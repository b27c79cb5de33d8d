//! Telling the compact syntax from Turtle, whose directives may look the same.

use super::tokens::is_at_iri;
use super::words::SHAPES;
use crate::read::chunks::valid_prefix;
use crate::read::scanner::Scanner;

/// What comes after the `BASE` and `PREFIX` lines of a document.
#[derive(Debug, PartialEq)]
pub enum Opening {
    /// Only the compact syntax goes on like this.
    Compact,
    /// Only Turtle and its kin do.
    Turtle,
    /// Nothing does, or something that is wrong in both.
    Unclear,
}

impl Opening {
    pub fn of(head: &[u8]) -> Self {
        Self::scan(&mut Scanner { text: valid_prefix(head), at: 0 }).unwrap_or(Self::Unclear)
    }

    fn scan(scanner: &mut Scanner<'_>) -> Option<Self> {
        loop {
            if b"@[({".contains(&scanner.next_byte()?) || is_at_iri(scanner) {
                return Some(Self::Turtle);
            }
            let word = scanner.name();
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            scanner.next_byte()?;
            if word == "IMPORTS" || SHAPES.contains(&word) {
                return is_at_iri(scanner).then_some(Self::Compact);
            } else if is("prefix") {
                scanner.name();
                scanner.eat(":").then_some(())?;
            } else if !is("base") {
                return (is("graph") || is("version")).then_some(Self::Turtle);
            }
            (scanner.next_byte()? == b'<').then_some(())?;
            scanner.iri(&mut String::new())?;
        }
    }
}
