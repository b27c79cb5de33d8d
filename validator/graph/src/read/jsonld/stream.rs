//! The levels of a JSON-LD document that are read piece by piece.

use super::JsonLd;
use super::context::Context;
use super::expansion::{Expander, Origin};
use super::json::{Document, Json, Kind, Tape, expected, next_byte};
use crate::chars::skip_space;
use crate::read::batch::Batch;
use crate::read::chunks::{Chunk, valid_prefix};
use crate::read::fault::{Fault, Stop, check_utf8};
use crate::read::pipeline::Parsed;
use crate::store::named::GraphLabel;
use crate::{Error, Result};
use std::sync::Arc;

/// Where between two statements the text stands.
#[derive(Clone, PartialEq)]
pub enum Level {
    Start,
    /// After a value at the top.
    Top,
    /// In the top array, or in the `@graph` of this envelope.
    Array(Option<Arc<Envelope>>, After),
}

#[derive(Clone, Copy, PartialEq)]
pub enum After {
    Bracket,
    Member,
    Comma,
}

/// A top object whose `@graph` is open.
pub struct Envelope {
    /// Its text up to the `[` of that.
    head: String,
    /// An object that gives the context of the members.
    known: String,
    context: Arc<Context>,
}

impl PartialEq for Envelope {
    fn eq(&self, other: &Self) -> bool {
        self.context.id == other.context.id && self.head == other.head
    }
}

/// Why a statement was not read.
enum Halt {
    Unfinished,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct Parser<'a> {
    grammar: &'a JsonLd<'a>,
    chunk: &'a Chunk<'a>,
    text: &'a str,
    at: usize,
    level: Level,
    expander: Expander<'a>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        grammar: &'a JsonLd<'a>,
        chunk: &'a Chunk<'a>,
        level: Level,
        batch: &'a mut Batch,
    ) -> Self {
        let mut expander = Expander::new(grammar.reading, chunk, batch);
        if matches!(level, Level::Array(Some(_), _)) {
            expander.enter_graph(Some(GraphLabel::Pending));
        }
        Self { grammar, chunk, text: valid_prefix(chunk.bytes), at: 0, level, expander }
    }

    pub fn statements(mut self) -> Result<Parsed<Level>> {
        let (tape, bytes) = (&mut Tape::default(), self.chunk.bytes);
        loop {
            match self.statement(tape) {
                Ok(()) => {}
                Err(Halt::Unfinished) => break,
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        check_utf8(bytes, self.text.len()..bytes.len())
            .map_err(|fault| self.expander.error(fault))?;
        if self.chunk.is_last && (self.at < bytes.len() || matches!(self.level, Level::Array(..))) {
            let end = bytes.trim_ascii_end().len();
            let message = "the file ends inside an object or array";
            return Err(self.expander.error(Fault::syntax(end..end, message)));
        }
        Ok(Parsed::new(self.at, self.level))
    }

    fn statement(&mut self, tape: &mut Tape) -> Result<(), Halt> {
        self.at = skip_space(self.text.as_bytes(), self.at);
        self.expander.origin = Origin { at: self.at, lead: 0 };
        let rest = &self.text[self.at..];
        let first = *rest.as_bytes().first().ok_or(Halt::Unfinished)?;
        let Level::Array(envelope, after) = &self.level else { return self.top(first, tape) };
        let (length, next) = match (first, *after) {
            (b']', After::Bracket | After::Member) => return self.close(envelope.clone(), tape),
            (b',', After::Member) => (1, After::Comma),
            (_, After::Member) => return Err(self.halt(expected(0, "`,` or `]`"))),
            _ => {
                let member = tape
                    .read(rest, 1 + usize::from(envelope.is_some()))
                    .map_err(|stop| self.halt(stop))?;
                let context = match envelope {
                    Some(envelope) => &envelope.context,
                    None => &Self::initial(self.grammar, &mut self.expander, member.root())?,
                };
                self.expander.expand(context, member.root(), false)?;
                (member.text.len(), After::Member)
            }
        };
        if let Level::Array(_, after) = &mut self.level {
            (*after, self.at) = (next, self.at + length);
        }
        Ok(())
    }

    fn top(&mut self, first: u8, tape: &mut Tape) -> Result<(), Halt> {
        match first {
            b'[' => (self.at, self.level) = (self.at + 1, Level::Array(None, After::Bracket)),
            // RFC 7464 puts this before each value.
            0x1E => self.at += 1,
            b'{' => match tape.read(&self.text[self.at..], 0) {
                Ok(object) => {
                    let initial = Self::initial(self.grammar, &mut self.expander, object.root())?;
                    self.expander.expand(&initial, object.root(), true)?;
                    (self.at, self.level) = (self.at + object.text.len(), Level::Top);
                }
                Err(Stop::Unfinished) if !self.chunk.is_last => return self.open(tape),
                Err(stop) => return Err(self.halt(stop)),
            },
            _ => return Err(self.halt(expected(0, "a JSON object or array"))),
        }
        Ok(())
    }

    /// The context before any of the document's own.
    fn initial(
        grammar: &JsonLd<'_>,
        expander: &mut Expander<'_>,
        json: Json<'_>,
    ) -> Result<Arc<Context>> {
        let initial = &grammar.reading.intake.contexts.initial;
        match grammar.reading.source.context.as_deref() {
            Some(url) => {
                expander.embedded(initial, &serde_json::Value::from(url).to_string(), json)
            }
            None => Ok(initial.clone()),
        }
    }

    /// Goes into the `@graph` of an object that does not end in this chunk, if the chunk ends there.
    fn open(&mut self, tape: &mut Tape) -> Result<(), Halt> {
        let text = &self.text[self.at..];
        let (length, has_context) = open_array(text, tape).ok_or(Halt::Unfinished)?;
        let head = &text[..length];
        let known = match self.level {
            _ if has_context => format!("{head}]}}"),
            Level::Start => format!(
                "{{\"@context\":{},{}]}}",
                self.grammar.late_context().ok_or(Halt::Unfinished)?,
                &head[1..]
            ),
            _ => return Err(Halt::Unfinished),
        };
        self.expander.origin.lead = known.len() - head.len() - 2;
        let (context, true) =
            self.graph_context(&tape.read(&known, 0).map_err(|stop| self.halt(stop))?)?
        else {
            return Err(Halt::Unfinished);
        };
        self.expander.enter_graph(Some(GraphLabel::Pending));
        let envelope = Envelope { head: head.to_owned(), known, context };
        (self.at, self.level) =
            (self.at + length, Level::Array(Some(Arc::new(envelope)), After::Bracket));
        Ok(())
    }

    fn graph_context(&mut self, object: &Document<'_>) -> Result<(Arc<Context>, bool)> {
        let initial = Self::initial(self.grammar, &mut self.expander, object.root())?;
        self.expander.graph_context(&initial, object.root())
    }

    /// Reads the `]` of an array, and then the envelope around it.
    fn close(&mut self, envelope: Option<Arc<Envelope>>, tape: &mut Tape) -> Result<(), Halt> {
        let Some(envelope) = envelope else {
            (self.at, self.level) = (self.at + 1, Level::Top);
            return Ok(());
        };
        self.expander.origin.lead = envelope.head.len();
        let (text, known) =
            ([&envelope.head, &self.text[self.at..]].concat(), &mut Tape::default());
        let object = tape.read(&text, 0).map_err(|stop| self.halt(stop))?;
        let known = known.read(&envelope.known, 0).map_err(|stop| self.halt(stop))?;
        let has_own = object
            .root()
            .entries()
            .any(|(key, value)| key == "@context" && value.kind() != Kind::Null);
        if has_own && self.graph_context(&object)?.0.id != self.graph_context(&known)?.0.id {
            let message =
                "a key after this large @graph changes its context; put it before the @graph";
            return Err(self.halt(
                Fault::syntax(envelope.head.len()..envelope.head.len() + 1, message).into(),
            ));
        }
        self.expander.enter_graph(Some(GraphLabel::Default));
        let initial = Self::initial(self.grammar, &mut self.expander, object.root())?;
        self.expander.expand(&initial, object.root(), true)?;
        (self.at, self.level) = (self.at + object.text.len() - envelope.head.len(), Level::Top);
        Ok(())
    }

    fn halt(&self, stop: Stop) -> Halt {
        match stop {
            Stop::Unfinished => Halt::Unfinished,
            Stop::Fault(mut fault) => {
                fault.span = self.expander.origin.place(fault.span);
                Halt::Failed(self.expander.error(*fault))
            }
        }
    }
}

/// If `text` ends inside an array that is a value of the object at its start: the length up to the
/// first member, and whether a `@context` came before.
fn open_array(text: &str, tape: &mut Tape) -> Option<(usize, bool)> {
    let (bytes, mut at, mut has_context) = (text.as_bytes(), 1, false);
    loop {
        at = skip_space(bytes, at);
        let key = tape.read(&text[at..], 1).ok()?;
        let is_context = key.root().as_str() == Some("@context");
        let (_, colon) = next_byte(bytes, at + key.text.len()).ok()?;
        let (first, start) = next_byte(bytes, colon + 1).ok()?;
        let Ok(value) = tape.read(&text[start..], 1) else {
            return (first == b'[' && !is_context).then_some((start + 1, has_context));
        };
        (at, has_context) =
            (next_byte(bytes, start + value.text.len()).ok()?.1 + 1, has_context || is_context);
    }
}
