//! The general parser: `oxttl` reads what the fast paths decline, and words the syntax errors.

use super::batch::{Batch, needs_language};
use super::chunks::{Chunk, Chunks, Position, line_border};
use super::fault::Fault;
use super::guard::Guard;
use super::intake::Reading;
use super::outlet::Outlet;
use super::turtle::Context;
use crate::chars::has_scheme;
use crate::terms::text::push_iri;
use crate::{Error, ErrorKind, Result, Syntax, limits};
use foldhash::HashSet;
use oxrdf::{GraphName, Quad, TermRef, TripleRef};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{NQuadsParser, NTriplesParser, TriGParser, TurtleParser, TurtleSyntaxError};

/// Reads one line of N-Triples or N-Quads, whole or not at all.
pub fn read_line(line: &[u8], syntax: Syntax, reading: &Reading<'_>) -> Result<Vec<Quad>, Fault> {
    let mut guard = Guard::default();
    guard.line(line, true)?;
    let Some(end) = guard.token_end else { return Ok(Vec::new()) };
    // An error at the end of a line then reads the same whichever line break the file has.
    let parse = |ending: &[u8]| -> Result<Vec<Quad>, _> {
        let line = [&line[..end], ending].concat();
        if syntax == Syntax::NQuads {
            NQuadsParser::new().lenient().for_slice(&line).collect()
        } else {
            let triples = NTriplesParser::new().lenient().for_slice(&line);
            triples.map(|triple| triple.map(in_default_graph)).collect()
        }
    };
    let mut quads = parse(b"\n").map_err(|error| {
        let span = error.location();
        match parse(b" .\n") {
            Ok(_) => Fault::syntax(end..end, "the final dot of this line is missing"),
            _ => {
                Fault::syntax(span.start.offset as usize..span.end.offset as usize, error.message())
            }
        }
    })?;
    for quad in &mut quads {
        if let Some(base) = &reading.loader.base {
            resolve(quad, base);
        }
        check(quad)?;
    }
    Ok(quads)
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

fn in_default_graph(triple: oxrdf::Triple) -> Quad {
    triple.in_graph(GraphName::DefaultGraph)
}

/// What no syntax allows, and the lenient parsers let through.
fn check(quad: &Quad) -> Result<(), Fault> {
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
            Err(Fault::relative(0..0, iri.as_str()))
        }
        TermRef::Literal(literal) if literal.language().is_none() => {
            if needs_language(literal.datatype().as_str()) {
                return Err(Fault::untagged(0..0, literal.datatype().as_str()));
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

/// Tells the labels in a document from those that `oxttl` draws at random for
/// anonymous nodes, which would make each run's output differ.
#[derive(Default)]
struct WrittenLabels(HashSet<Vec<u8>>);

impl WrittenLabels {
    fn looks_random(label: &[u8]) -> bool {
        (17..=32).contains(&label.len()) && label.iter().all(u8::is_ascii_hexdigit)
    }

    fn scan(&mut self, text: &[u8]) {
        let runs = text.split(|byte| !byte.is_ascii_hexdigit());
        self.0.extend(runs.filter(|run| Self::looks_random(run)).map(<[u8]>::to_vec));
    }

    fn contains(&self, label: &str) -> bool {
        !Self::looks_random(label.as_bytes()) || self.0.contains(label.as_bytes())
    }
}

/// Reads Turtle or TriG from the start of some statement, where `context` holds, to the end.
pub fn read_turtle(
    mut chunks: Chunks<'_>,
    context: &Context,
    reading: &Reading<'_>,
    outlet: &mut Outlet<'_>,
) -> Result<()> {
    let mut piece = chunks.next(Vec::new(), line_border)?;
    let mut turtle = GeneralTurtle::new(reading, context, piece.chunk().start);
    loop {
        turtle.feed(&piece.chunk(), outlet)?;
        if chunks.is_done {
            return turtle.end(outlet);
        }
        piece = chunks.next(piece.buffer, line_border)?;
    }
}

/// A batch is handed in once it has so many triples, or bytes of terms.
const BATCH_TRIPLES: usize = 4096;
const BATCH_BYTES: usize = 1 << 20;
/// Stands for the name of the graph that is open where the parser starts.
const REOPENED_GRAPH: &str = "urn:x-shapefrag:reopened-graph";

struct GeneralTurtle<'a> {
    reading: &'a Reading<'a>,
    parser: Parser,
    guard: Guard,
    labels: WrittenLabels,
    batch: Batch,
    /// Text that waits for the end of a long string.
    pending: Vec<u8>,
    /// The offset in the document at which the parser's input starts, after `preamble` bytes.
    start: u64,
    preamble: u64,
    position: Position,
    /// The last two lines that have tokens, since an error is in one of them.
    recent: [Line; 2],
}

#[derive(Clone)]
struct Line {
    text: Vec<u8>,
    start: Position,
    token_end: usize,
}

impl<'a> GeneralTurtle<'a> {
    fn new(reading: &'a Reading<'a>, context: &Context, start: Position) -> Self {
        let mut preamble = String::new();
        let prefixes =
            context.prefixes.iter().map(|(name, iri)| (format!("PREFIX {name}: "), &**iri));
        for (keyword, iri) in
            prefixes.chain(context.base.as_deref().map(|iri| ("BASE ".into(), iri)))
        {
            preamble.push_str(&keyword);
            push_iri(&mut preamble, iri);
        }
        if context.is_in_graph {
            preamble.push_str(&format!("<{REOPENED_GRAPH}> {{"));
        }
        preamble.push('\n');
        let mut parser = match reading.syntax {
            Syntax::TriG => Parser::TriG(TriGParser::new().lenient().low_level()),
            _ => Parser::Turtle(TurtleParser::new().lenient().low_level()),
        };
        parser.extend(preamble.as_bytes());
        let line = Line { text: Vec::new(), start, token_end: 0 };
        Self {
            reading,
            parser,
            guard: Guard::default(),
            labels: WrittenLabels::default(),
            batch: reading.intake.batches.open(),
            pending: Vec::new(),
            start: start.offset,
            preamble: preamble.len() as u64,
            position: start,
            recent: [line.clone(), line],
        }
    }

    /// Takes whole lines.
    fn feed(&mut self, chunk: &Chunk<'_>, outlet: &mut Outlet<'_>) -> Result<()> {
        let mut text = std::mem::take(&mut self.pending);
        text.extend_from_slice(chunk.bytes);
        let mut rest = &text[..];
        while !rest.is_empty() {
            let line = match self.guard.line(rest, chunk.is_last) {
                Ok(Some(length)) => &rest[..length],
                Ok(None) => break,
                Err(fault) => return Err(fault.into_error(self.reading.name, rest, self.position)),
            };
            if let Some(token_end) = self.guard.token_end {
                self.recent.swap(0, 1);
                let last = &mut self.recent[1];
                line.clone_into(&mut last.text);
                (last.start, last.token_end) = (self.position, token_end);
            }
            self.labels.scan(line);
            self.parser.extend(line);
            self.drain(outlet)?;
            self.position = self.position.after(line);
            rest = &rest[line.len()..];
        }
        self.pending = rest.to_vec();
        Ok(())
    }

    fn end(mut self, outlet: &mut Outlet<'_>) -> Result<()> {
        // This ends the last token, so any later error is about what is missing.
        self.parser.extend(b"\n");
        self.drain(outlet)?;
        self.parser.end();
        self.drain(outlet).map_err(|error| match &self.recent[1] {
            Line { text, token_end: end @ 1.., .. }
                if error.kind() == ErrorKind::Syntax && !b".{}".contains(&text[end - 1]) =>
            {
                let message = "the file ends before the final dot of this statement";
                self.error_in(1, Fault::syntax(*end..*end, message))
            }
            _ => error.at(self.position.locate(self.reading.name, &[], 0..0)).with_excerpt(None),
        })?;
        for (name, namespace) in self.parser.prefixes() {
            self.batch.remarks.prefixes.declare(name, namespace);
        }
        outlet.push(self.batch)
    }

    fn drain(&mut self, outlet: &mut Outlet<'_>) -> Result<()> {
        while let Some(quad) = self.parser.next() {
            let quad = quad.map_err(|error| self.syntax_error(&error))?;
            check(&quad).map_err(|fault| self.error_in(1, fault))?;
            if !matches!(&quad.graph_name, GraphName::NamedNode(name) if name == REOPENED_GRAPH) {
                self.batch.enter_graph((&quad.graph_name).into(), true);
            }
            self.batch.insert(quad.as_ref().into(), 0, &|label| self.labels.contains(label));
            self.batch.count_lines(&Chunk {
                bytes: &[],
                start: self.recent[1].start,
                is_last: false,
            });
            if self.batch.triples.len() >= BATCH_TRIPLES
                || self.batch.terms.text_bytes() >= BATCH_BYTES
            {
                outlet
                    .push(std::mem::replace(&mut self.batch, self.reading.intake.batches.open()))?;
            }
        }
        Ok(())
    }

    fn syntax_error(&self, error: &TurtleSyntaxError) -> Error {
        let span = error.location();
        let [start, end] =
            [span.start, span.end].map(|own| self.start + own.offset.saturating_sub(self.preamble));
        let index = usize::from(start >= self.recent[1].start.offset);
        let line = &self.recent[index];
        let within =
            |offset: u64| line.token_end.min(offset.saturating_sub(line.start.offset) as usize);
        let [before, _] = &self.recent;
        let is_first_token = index == 1 && line.text[..within(start)].trim_ascii().is_empty();
        if is_first_token && before.token_end > 0 && error.message().contains("dot is expected") {
            let end = before.token_end;
            return self.error_in(0, Fault::syntax(end..end, "a dot, `;` or `,` is missing here"));
        }
        self.error_in(index, Fault::syntax(within(start)..within(end), error.message()))
    }

    fn error_in(&self, recent: usize, fault: Fault) -> Error {
        let Line { text, start, .. } = &self.recent[recent];
        fault.into_error(self.reading.name, text, *start)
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
