//! The general parser: `oxttl` reads what the fast paths decline, and words the syntax errors.

use super::Reading;
use super::chunks::Position;
use super::guard::{Fault, Guard};
use super::turtle::Context;
use crate::chars::has_scheme;
use crate::store::builder::Builder;
use crate::terms::text::push_iri;
use crate::{Error, ErrorKind, Location, Result, Syntax, limits};
use foldhash::HashSet;
use oxrdf::vocab::rdf;
use oxrdf::{GraphName, Quad, TermRef, TripleRef};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};

/// Reads a whole document without the fast paths, as their oracle.
pub fn read(bytes: &[u8], reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    let mut position = Position::START;
    if matches!(reading.syntax, Syntax::Turtle | Syntax::TriG) {
        return GeneralTurtle::new(reading, &Context::new(reading), position)
            .feed(bytes, true, builder);
    }
    for line in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
        read_line(line, position, reading, builder)?;
        reading.checkpoint(builder)?;
        position = position.after(line);
    }
    Ok(())
}

/// Reads one line of N-Triples or N-Quads, whole or not at all.
pub fn read_line(
    line: &[u8],
    start: Position,
    reading: &Reading<'_>,
    builder: &mut Builder,
) -> Result<()> {
    Guard::default().line(line, true).map_err(|fault| reading.fault(fault, line, start))?;
    // An error at the end of a line then reads the same whichever line break the file has.
    let end = line.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
    let line = [&line[..end], b"\n"].concat();
    let quads: Result<Vec<Quad>, _> = if reading.syntax == Syntax::NQuads {
        NQuadsParser::new().lenient().for_slice(&line).collect()
    } else {
        NTriplesParser::new().lenient().for_slice(&line).map(|t| t.map(in_default_graph)).collect()
    };
    let quads = quads.map_err(|error| {
        let span = error.location();
        let span = span.start.offset as usize..span.end.offset as usize;
        reading.fault(Fault::syntax(span, error.message()), &line, start)
    })?;
    for mut quad in quads {
        if let Some(base) = &reading.loader.base {
            resolve(&mut quad, base);
        }
        check(&quad).map_err(|fault| reading.fault(fault, &line, start))?;
        if reading.loader.selects_graph(&quad.graph_name) {
            builder.enter_graph((&quad.graph_name).into());
            builder.insert(quad.as_ref().into(), &|_| true);
            record_line(builder, start.line);
        } else {
            builder.skip(quad.as_ref().into(), &|_| true);
        }
    }
    Ok(())
}

/// N-Triples has no relative IRIs, but a caller who names a base means them to be read.
fn resolve(quad: &mut Quad, base: &str) {
    let base = oxiri::Iri::parse_unchecked(base);
    let resolve = |iri: &mut oxrdf::NamedNode| {
        *iri = oxrdf::NamedNode::new_unchecked(base.resolve_unchecked(iri.as_str()).into_inner());
    };
    resolve(&mut quad.predicate);
    if let oxrdf::NamedOrBlankNode::NamedNode(iri) = &mut quad.subject {
        resolve(iri);
    }
    if let oxrdf::Term::NamedNode(iri) = &mut quad.object {
        resolve(iri);
    }
}

pub fn in_default_graph(triple: oxrdf::Triple) -> Quad {
    triple.in_graph(GraphName::DefaultGraph)
}

fn record_line(builder: &mut Builder, line: u64) {
    if let Some(lines) = &mut builder.lines {
        lines.push(u32::try_from(line).unwrap_or(0));
    }
}

pub fn needs_language(datatype: &str) -> bool {
    datatype == rdf::LANG_STRING.as_str() || datatype == rdf::DIR_LANG_STRING.as_str()
}

/// What no syntax allows, and the lenient parsers let through.
pub fn check(quad: &Quad) -> Result<(), Fault> {
    if let GraphName::NamedNode(name) = &quad.graph_name {
        check_term(name.into(), 0)?;
    }
    check_triple(quad.as_ref().into(), 0)
}

fn check_triple(triple: TripleRef<'_>, depth: usize) -> Result<(), Fault> {
    let parts = [triple.subject.into(), triple.predicate.into(), triple.object];
    parts.into_iter().try_for_each(|part| check_term(part, depth))
}

fn check_term(term: TermRef<'_>, depth: usize) -> Result<(), Fault> {
    match term {
        TermRef::NamedNode(iri) if iri.as_str().len() > limits::TERM_BYTES => {
            Err(Fault::term_size(0))
        }
        TermRef::Literal(literal) if literal.value().len() > limits::TERM_BYTES => {
            Err(Fault::term_size(0))
        }
        TermRef::NamedNode(iri) if !has_scheme(iri.as_str()) => {
            let message =
                format!("{iri} is a relative IRI; pass --base to say what it is relative to");
            Err(Fault::syntax(0..0, message))
        }
        TermRef::Literal(literal) if literal.language().is_none() => {
            if needs_language(literal.datatype().as_str()) {
                let message =
                    format!("a literal of type {} needs a language tag", literal.datatype());
                return Err(Fault::syntax(0..0, message));
            }
            check_term(literal.datatype().into(), depth)
        }
        TermRef::Triple(_) if depth > limits::TRIPLE_TERM_DEPTH => {
            Err(Fault::limit(0, "the nesting of triple terms", limits::TRIPLE_TERM_DEPTH))
        }
        TermRef::Triple(triple) => check_triple(triple.as_ref(), depth + 1),
        _ => Ok(()),
    }
}

/// Tells the labels in a document from those that the Oxigraph parsers draw at random for
/// anonymous nodes, which would make each run's output differ.
#[derive(Default)]
pub struct WrittenLabels(HashSet<Vec<u8>>);

impl WrittenLabels {
    fn looks_random(label: &[u8]) -> bool {
        (17..=32).contains(&label.len()) && label.iter().all(u8::is_ascii_hexdigit)
    }

    pub fn scan(&mut self, text: &[u8]) {
        let runs = text.split(|byte| !byte.is_ascii_hexdigit());
        self.0.extend(runs.filter(|run| Self::looks_random(run)).map(<[u8]>::to_vec));
    }

    pub fn contains(&self, label: &str) -> bool {
        !Self::looks_random(label.as_bytes()) || self.0.contains(label.as_bytes())
    }
}

/// Reads Turtle or TriG from the start of some statement to the end of the document.
pub struct GeneralTurtle<'a> {
    reading: &'a Reading<'a>,
    parser: Parser,
    guard: Guard,
    labels: WrittenLabels,
    /// Text that waits for the end of a long string.
    pending: Vec<u8>,
    /// Where the parser's input starts, after the one line of `preamble` bytes.
    start: Position,
    preamble: u64,
    position: Position,
    /// Stands for the name of the graph that the preamble opens, if that graph is wanted.
    selected_graph: Option<GraphName>,
}

const REOPENED_GRAPH: &str = "urn:x-shapefrag:reopened-graph";

impl<'a> GeneralTurtle<'a> {
    pub fn new(reading: &'a Reading<'a>, context: &Context, start: Position) -> Self {
        let mut preamble = String::new();
        let prefixes =
            context.prefixes.iter().map(|(name, iri)| (format!("PREFIX {name}: "), &**iri));
        for (keyword, iri) in
            prefixes.chain(context.base.as_deref().map(|iri| ("BASE ".into(), iri)))
        {
            preamble.push_str(&keyword);
            push_iri(&mut preamble, iri);
        }
        if context.open_graph.is_some() {
            preamble.push_str(&format!("<{REOPENED_GRAPH}> {{"));
        }
        preamble.push('\n');
        let mut parser = match reading.syntax {
            Syntax::TriG => Parser::TriG(TriGParser::new().lenient().low_level()),
            _ => Parser::Turtle(TurtleParser::new().lenient().low_level()),
        };
        parser.extend(preamble.as_bytes());
        let reopened = oxrdf::NamedNode::new_unchecked(REOPENED_GRAPH).into();
        Self {
            reading,
            parser,
            guard: Guard::default(),
            labels: WrittenLabels::default(),
            pending: Vec::new(),
            start,
            preamble: preamble.len() as u64,
            position: start,
            selected_graph: (context.open_graph == Some(true)).then_some(reopened),
        }
    }

    /// Takes whole lines.
    pub fn feed(&mut self, bytes: &[u8], is_last: bool, builder: &mut Builder) -> Result<()> {
        let mut text = std::mem::take(&mut self.pending);
        text.extend_from_slice(bytes);
        let mut rest = &text[..];
        while !rest.is_empty() {
            let line = match self.guard.line(rest, is_last) {
                Ok(Some(length)) => &rest[..length],
                Ok(None) => break,
                Err(fault) => return Err(self.reading.fault(fault, rest, self.position)),
            };
            self.labels.scan(line);
            self.parser.extend(line);
            self.drain(builder)?;
            self.position = self.position.after(line);
            rest = &rest[line.len()..];
        }
        self.pending = rest.to_vec();
        if is_last {
            // Without a line to follow it, the preamble is still unread.
            self.drain(builder)?;
            self.parser.end();
            self.drain(builder)?;
            for (name, namespace) in self.parser.prefixes() {
                builder.declare_prefix(name, namespace);
            }
        }
        Ok(())
    }

    fn drain(&mut self, builder: &mut Builder) -> Result<()> {
        while let Some(quad) = self.parser.next() {
            let quad = quad.map_err(|error| self.syntax_error(&error))?;
            check(&quad).map_err(|fault| self.reading.fault(fault, b"", self.position))?;
            let is_reopened = self.selected_graph.as_ref() == Some(&quad.graph_name);
            if is_reopened || self.reading.loader.selects_graph(&quad.graph_name) {
                if !is_reopened {
                    builder.enter_graph((&quad.graph_name).into());
                }
                builder.insert(quad.as_ref().into(), &|label| self.labels.contains(label));
                record_line(builder, self.position.line);
            } else {
                builder.skip(quad.as_ref().into(), &|label| self.labels.contains(label));
            }
            self.reading.checkpoint(builder)?;
        }
        Ok(())
    }

    fn syntax_error(&self, error: &TurtleSyntaxError) -> Error {
        let span = error.location();
        let offset = |own: u64| self.start.offset + own.saturating_sub(self.preamble);
        let line = self.start.line + span.start.line.saturating_sub(1);
        let column = span.start.column + if span.start.line <= 1 { self.start.column } else { 1 };
        let bytes = offset(span.start.offset)..offset(span.end.offset);
        let location = Location::in_file(self.reading.name).spanning(line, column, bytes);
        Error::new(ErrorKind::Syntax, error.message()).at(location)
    }
}

enum Parser {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

impl Parser {
    fn extend(&mut self, bytes: &[u8]) {
        match self {
            Self::Turtle(parser) => parser.extend_from_slice(bytes),
            Self::TriG(parser) => parser.extend_from_slice(bytes),
        }
    }

    fn end(&mut self) {
        match self {
            Self::Turtle(parser) => parser.end(),
            Self::TriG(parser) => parser.end(),
        }
    }

    fn next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        match self {
            Self::Turtle(parser) => Some(parser.parse_next()?.map(in_default_graph)),
            Self::TriG(parser) => parser.parse_next(),
        }
    }

    fn prefixes(&self) -> std::collections::BTreeMap<&str, &str> {
        match self {
            Self::Turtle(parser) => parser.prefixes().collect(),
            Self::TriG(parser) => parser.prefixes().collect(),
        }
    }
}
