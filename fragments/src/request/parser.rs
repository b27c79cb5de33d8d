//! The tokens of requests and patterns.

use oxrdf::{NamedNode, Term};
use shapefrag_graph::limits::EXPRESSION_DEPTH;
use shapefrag_graph::read::scanner::Scanner;
use shapefrag_graph::read::{locate_in, term};
use shapefrag_graph::terms::Prefixes;
use shapefrag_validator::engine::Schema;
use shapefrag_validator::{Error, ErrorKind, Result};

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub prefixes: &'a Prefixes,
    pub schema: &'a mut Schema,
    name: &'a str,
    depth: usize,
    /// The steps of the path being read.
    pub path_size: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        name: &'a str,
        prefixes: &'a Prefixes,
        schema: &'a mut Schema,
    ) -> Self {
        Self { scanner: Scanner { text, at: 0 }, prefixes, schema, name, depth: 0, path_size: 0 }
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> usize {
        self.scanner.next_byte();
        self.scanner.at
    }

    /// An error about the text from `start` to the cursor.
    pub fn fault(&self, kind: ErrorKind, start: usize, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(locate_in(
            self.name,
            self.scanner.text,
            start..self.scanner.at.max(start),
        ))
    }

    pub fn mistake<T>(&self, start: usize, message: impl Into<String>) -> Result<T> {
        Err(self.fault(ErrorKind::Syntax, start, message))
    }

    pub fn expected<T>(&mut self, what: &str) -> Result<T> {
        let start = self.start();
        let ending = if self.scanner.rest().is_empty() { ", but the text ends here" } else { "" };
        self.scanner.name();
        self.mistake(start, format!("expected {what}{ending}"))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.start();
        self.scanner.eat(token)
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    /// A bare word. A prefixed name is left unread.
    pub fn word(&mut self) -> Option<&'a str> {
        let start = self.start();
        let word = self.scanner.name();
        if word.is_empty() || self.scanner.peek() == Some(b':') {
            self.scanner.at = start;
            return None;
        }
        Some(word)
    }

    pub fn eat_word(&mut self, wanted: &str) -> bool {
        let start = self.start();
        let is_there = self.word() == Some(wanted);
        self.scanner.at = if is_there { self.scanner.at } else { start };
        is_there
    }

    pub fn iri(&mut self) -> Result<NamedNode> {
        let start = self.start();
        term::read_iri(&mut self.scanner, self.prefixes).or_else(|cause| self.mistake(start, cause))
    }

    pub fn predicate(&mut self) -> Result<NamedNode> {
        if self.eat_word("a") { Ok(oxrdf::vocab::rdf::TYPE.into()) } else { self.iri() }
    }

    pub fn term(&mut self) -> Result<Term> {
        let start = self.start();
        match term::read(&mut self.scanner, self.prefixes) {
            Ok(Term::BlankNode(_)) => {
                self.mistake(start, "a shape cannot name a blank node of the data")
            }
            outcome => outcome.or_else(|cause| self.mistake(start, cause)),
        }
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == EXPRESSION_DEPTH {
            let (start, message) =
                (self.start(), format!("the nesting passes the limit of {EXPRESSION_DEPTH}"));
            return Err(self.fault(ErrorKind::Limit, start, message));
        }
        self.depth += 1;
        let parsed = shapefrag_graph::threads::with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// One or more items, for as long as `is_followed` reads a separator.
    pub fn separated<T>(
        &mut self,
        is_followed: impl Fn(&mut Self) -> bool,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while is_followed(self) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between commas, up to a `)`.
    pub fn arguments<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.scanner.next_byte() == Some(b')') {
            return Ok(Vec::new());
        }
        self.separated(|parser| parser.eat(","), item)
    }
}
