//! The grammar of Turtle 1.2 and TriG. Every rule returns `None` to decline its statement.

mod reification;

use super::Context;
use crate::Syntax;
use crate::chars::{has_scheme, is_prefix_name};
use crate::read::batch::Batch;
use crate::read::chunks::{Chunk, valid_prefix};
use crate::read::guesses::Guesses;
use crate::read::intake::Reading;
use crate::read::pipeline::Parsed;
use crate::read::scanner::Scanner;
use crate::store::named::GraphLabel;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use oxiri::Iri;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, xsd};
use std::sync::Arc;

/// Deeper brackets go to the general parser, which needs no stack for them and knows the limits.
const MAX_DEPTH: usize = 50;

pub fn parse(
    chunk: &Chunk<'_>,
    context: Arc<Context>,
    reading: &Reading<'_>,
    batch: &mut Batch,
) -> Parsed<Arc<Context>> {
    let mut text = valid_prefix(chunk.bytes);
    let is_whole = text.len() == chunk.bytes.len();
    if !is_whole {
        text = text.trim_end_matches(|c| c != '\n');
    }
    let mut parser = Parser {
        scanner: Scanner { text, at: 0 },
        context,
        reading,
        batch,
        scratch: Default::default(),
        depth: 0,
        predicates: Guesses::new(),
    };
    let length = parser.statements();
    let is_open = length < text.len() || parser.context.is_in_graph;
    let is_declined = !is_whole || !parser.scanner.rest().is_empty() || chunk.is_last && is_open;
    Parsed { is_declined, ..Parsed::new(length, parser.context) }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    context: Arc<Context>,
    reading: &'a Reading<'a>,
    batch: &'a mut Batch,
    scratch: [String; 2],
    depth: usize,
    predicates: Guesses<'a>,
}

impl Parser<'_> {
    /// Returns the length of the whole statements. If the text ends inside the next one, the
    /// scanner is left at the end.
    fn statements(&mut self) -> usize {
        while let Some(first) = self.scanner.next_byte() {
            let (start, mark) = (self.scanner.at, self.batch.mark());
            if self.statement(first).is_none() {
                self.batch.go_back(mark);
                return start;
            }
        }
        self.scanner.at
    }

    fn statement(&mut self, first: u8) -> Option<()> {
        let in_graph = self.context.is_in_graph;
        let may_open_graph = !in_graph && self.reading.syntax == Syntax::TriG;
        match first {
            b'@' if !in_graph => {
                let keyword = self.scanner.language_tag()?;
                return self.directive(keyword, true);
            }
            b'{' if may_open_graph => return self.open_graph(None),
            b'}' if in_graph => {
                self.scanner.at += 1;
                Arc::make_mut(&mut self.context).is_in_graph = false;
                self.batch.enter_graph(GraphLabel::Default, self.reading.keeps_graphs);
                return Some(());
            }
            b'P' | b'p' | b'B' | b'b' | b'G' | b'g' | b'V' | b'v' if !in_graph => {
                match self.keyword().map(str::to_ascii_lowercase).as_deref() {
                    Some("graph") if may_open_graph => {
                        let name = self.resource()?;
                        return self.open_graph(Some(name));
                    }
                    Some(keyword) => return self.directive(keyword, false),
                    None => {}
                }
            }
            _ => {}
        }
        if first == b'[' || self.scanner.rest().starts_with(b"<<") {
            let (subject, has_properties) = if first == b'[' {
                let subject = self.batch.anonymous();
                (subject, self.bracketed(subject)?)
            } else {
                (self.reified_triple()?, true)
            };
            if !(has_properties && matches!(self.scanner.next_byte()?, b'.' | b'}')) {
                self.properties(subject)?;
            }
        } else {
            let subject = if first == b'(' { self.collection(None)? } else { self.resource()? };
            if may_open_graph && first != b'(' && self.scanner.next_byte()? == b'{' {
                return self.open_graph(Some(subject));
            }
            self.properties(subject)?;
        }
        if in_graph && self.scanner.next_byte()? == b'}' { Some(()) } else { self.dot() }
    }

    fn dot(&mut self) -> Option<()> {
        self.punctuation(b'.')?;
        self.scanner.peek().is_none_or(|next| !next.is_ascii_digit()).then_some(())
    }

    #[inline]
    fn punctuation(&mut self, wanted: u8) -> Option<()> {
        (self.scanner.next_byte()? == wanted).then(|| self.scanner.at += 1)
    }

    /// A bare word. A prefixed name is left unread.
    #[inline]
    fn keyword<'s>(&mut self) -> Option<&'s str>
    where
        Self: 's,
    {
        let start = self.scanner.at;
        let word = self.scanner.name();
        // Dots between a word and a colon make a bad prefix, not a keyword.
        if self.scanner.rest().iter().find(|&&byte| byte != b'.') == Some(&b':') {
            self.scanner.at = start;
            return None;
        }
        Some(word)
    }

    fn directive(&mut self, keyword: &str, needs_dot: bool) -> Option<()> {
        self.scanner.next_byte()?;
        let prefix = match keyword {
            "prefix" => {
                let name = self.scanner.name();
                (is_prefix_name(name) && self.scanner.eat(":")).then_some(Some(name))?
            }
            "base" => None,
            "version" => {
                matches!(self.scanner.peek()?, b'"' | b'\'').then_some(())?;
                self.scanner.short_string(&mut self.scratch[0]).filter(|text| !text.is_empty())?;
                return if needs_dot { self.dot() } else { Some(()) };
            }
            _ => return None,
        };
        (self.scanner.next_byte()? == b'<').then_some(())?;
        let iri = iri(&mut self.scanner, &self.context, &mut self.scratch[0])?.to_owned();
        if needs_dot {
            self.dot()?;
        }
        self.predicates = Guesses::new();
        let context = Arc::make_mut(&mut self.context);
        match prefix {
            Some(name) => {
                self.batch.remarks.prefixes.declare(name, &iri);
                context.prefixes.insert(name.to_owned(), Iri::parse_unchecked(iri));
            }
            None => context.base = Some(Iri::parse_unchecked(iri)),
        }
        Some(())
    }

    fn open_graph(&mut self, name: Option<TermId>) -> Option<()> {
        self.punctuation(b'{')?;
        // `{|` is one token, and opens no graph.
        (self.scanner.peek() != Some(b'|')).then_some(())?;
        if let Some(name) = name.map(|name| self.batch.graph_label(name)) {
            self.batch.enter_graph(name.as_str(), self.reading.keeps_graphs);
        }
        Arc::make_mut(&mut self.context).is_in_graph = true;
        Some(())
    }

    fn properties(&mut self, subject: TermId) -> Option<()> {
        loop {
            let predicate = self.verb()?;
            loop {
                let object = self.object(subject, predicate)?;
                if matches!(self.scanner.next_byte()?, b'~' | b'{') {
                    self.annotations([subject, predicate, object])?;
                }
                if self.punctuation(b',').is_none() {
                    break;
                }
            }
            if self.punctuation(b';').is_none() {
                return Some(());
            }
            while self.punctuation(b';').is_some() {}
            if matches!(self.scanner.next_byte()?, b'.' | b']' | b'}' | b'|') {
                return Some(());
            }
        }
    }

    #[inline]
    fn verb(&mut self) -> Option<TermId> {
        let (first, start) = (self.scanner.next_byte()?, self.scanner.at);
        self.predicates.try_read(&mut self.scanner).or_else(|| {
            let term = match (first == b'a').then(|| self.keyword()).flatten() {
                Some(keyword) => (keyword == "a").then(|| self.batch.constant(rdf::TYPE))?,
                None => self.named_node()?,
            };
            self.predicates.learn(&mut self.scanner, start, term);
            Some(term)
        })
    }

    fn object(&mut self, subject: TermId, predicate: TermId) -> Option<TermId> {
        let first = self.scanner.next_byte()?;
        let offset = self.scanner.at;
        let object = match first {
            b'[' => {
                let node = self.batch.anonymous();
                self.batch.push([subject, predicate, node], offset);
                return self.bracketed(node).map(|_| node);
            }
            b'(' => return self.collection(Some((subject, predicate))),
            _ => self.term(first)?,
        };
        self.predicates.pass_object(object, self.batch.terms.kind(object));
        self.batch.push([subject, predicate, object], offset);
        Some(object)
    }

    /// An object that is not in brackets or parentheses.
    #[inline(always)]
    fn term(&mut self, first: u8) -> Option<TermId> {
        match first {
            b'"' | b'\'' => self.literal(),
            b'0'..=b'9' | b'+' | b'-' | b'.' => {
                let (text, datatype) = self.scanner.number()?;
                self.bare_literal(text, datatype)
            }
            b't' | b'f' => match self.keyword() {
                Some(word @ ("true" | "false")) => self.bare_literal(word, xsd::BOOLEAN),
                Some(_) => None,
                None => self.named_node(),
            },
            b'<' if self.scanner.rest().starts_with(b"<<(") => self.triple_term(),
            b'<' if self.scanner.rest().starts_with(b"<<") => self.reified_triple(),
            _ => self.resource(),
        }
    }

    /// `[ … ]`, and whether anything stood inside.
    fn bracketed(&mut self, node: TermId) -> Option<bool> {
        self.enter()?;
        let has_properties = self.scanner.next_byte()? != b']';
        if has_properties {
            self.properties(node)?;
        }
        self.leave(b']').map(|()| has_properties)
    }

    /// `( … )` as the value of `owner`, a subject and predicate. Returns its first cell.
    fn collection(&mut self, mut owner: Option<(TermId, TermId)>) -> Option<TermId> {
        self.enter()?;
        let mut head = None;
        loop {
            let is_end = self.scanner.next_byte()? == b')';
            let cell = if is_end { self.batch.constant(rdf::NIL) } else { self.batch.anonymous() };
            if let Some((subject, predicate)) = owner {
                self.batch.push([subject, predicate, cell], self.scanner.at);
            }
            head = head.or(Some(cell));
            if is_end {
                return self.leave(b')').and(head);
            }
            let first = self.batch.constant(rdf::FIRST);
            self.object(cell, first)?;
            owner = Some((cell, self.batch.constant(rdf::REST)));
        }
    }

    fn enter(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth <= MAX_DEPTH).then(|| self.scanner.at += 1)
    }

    fn leave(&mut self, bracket: u8) -> Option<()> {
        self.depth -= 1;
        self.punctuation(bracket)
    }

    #[inline]
    fn resource(&mut self) -> Option<TermId> {
        match self.scanner.next_byte()? {
            b'_' => Some(self.batch.intern(KindId::BLANK, self.scanner.blank_label()?)),
            _ => self.named_node(),
        }
    }

    #[inline]
    fn named_node(&mut self) -> Option<TermId> {
        let iri = iri(&mut self.scanner, &self.context, &mut self.scratch[0])?;
        Some(self.batch.intern(KindId::IRI, iri))
    }

    #[inline]
    fn literal(&mut self) -> Option<TermId> {
        let [for_text, for_datatype] = &mut self.scratch;
        let text = self.scanner.string(for_text)?;
        let kind = if self.scanner.next_byte()? == b'@' {
            self.batch.tagged(self.scanner.language_tag()?, self.scanner.direction()?)
        } else if self.scanner.eat("^^") {
            self.batch.typed(iri(&mut self.scanner, &self.context, for_datatype)?)?
        } else {
            KindId::STRING
        };
        Some(self.batch.intern(kind, text))
    }

    fn bare_literal(&mut self, text: &str, datatype: NamedNodeRef<'_>) -> Option<TermId> {
        let kind = self.batch.typed(datatype.as_str())?;
        Some(self.batch.intern(kind, text))
    }
}

/// An IRI in brackets or a prefixed name, made absolute.
#[inline]
fn iri<'a: 's, 's>(
    scanner: &mut Scanner<'a>,
    context: &Context,
    scratch: &'s mut String,
) -> Option<&'s str> {
    if scanner.next_byte()? == b'<' {
        let start = scanner.at;
        let reference = scanner.iri(scratch)?;
        if !has_scheme(reference) {
            *scratch = context.base.as_ref()?.resolve_unchecked(reference).into_inner();
        } else if reference.len() + 2 == scanner.at - start {
            return Some(&scanner.text[start + 1..scanner.at - 1]);
        }
        return has_scheme(scratch).then_some(scratch);
    }
    let namespace = context.prefixes.get(scanner.name())?;
    let local = scanner.eat(":").then(|| scanner.local_name())??;
    scratch.clear();
    scratch.push_str(namespace);
    if local.contains('\\') {
        scratch.extend(local.split('\\'));
    } else {
        scratch.push_str(local);
    }
    // The general parser checks a local name that may become part of the host.
    (!namespace.path().is_empty() || Iri::parse(scratch.as_str()).is_ok()).then_some(scratch)
}
