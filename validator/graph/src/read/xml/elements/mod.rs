//! The grammar of RDF/XML: the document, and node elements.

mod properties;
mod values;

use super::entities::{self, Decoder};
use super::names::{Attributes, Field, Name};
use super::state::{Content, Context, Element, Opened, Outside, State};
use super::tokens::{Tag, Token, Tokens};
use crate::chars::are_same;
use crate::limits::XML_DEPTH;
use crate::read::batch::Batch;
use crate::read::chunks::Chunk;
use crate::read::fault::{Fault, Stop};
use crate::read::intake::Reading;
use crate::read::misfits;
use crate::read::remarks::Loss;
use crate::terms::TermId;
use foldhash::HashMap;
use oxrdf::vocab::rdf;
use std::sync::Arc;

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub state: State<'a>,
    pub decoder: Decoder,
    pub batch: &'a mut Batch,
    reading: &'a Reading<'a>,
    chunk: &'a Chunk<'a>,
    /// What the names met mean while the namespaces stay, and whether each has a prefix.
    pub names: HashMap<&'a str, (Name, bool)>,
    /// Those of the tag at hand.
    pub attributes: Vec<(&'a str, &'a str)>,
    pub scratch: [String; 2],
    rdf_type: Option<TermId>,
    /// How many triple terms are open.
    quoted: usize,
}

/// The start of a statement.
pub struct Mark {
    at: usize,
    batch: [usize; 2],
    open: usize,
    outside: Outside,
    expansion: u64,
}

impl<'a> Parser<'a> {
    /// `text` is the valid start of `chunk`, to which entities may add `budget` bytes.
    pub fn new(
        text: &'a str,
        chunk: &'a Chunk<'a>,
        context: &Context,
        reading: &'a Reading<'a>,
        batch: &'a mut Batch,
        budget: u64,
    ) -> Self {
        let state = context.thaw(batch);
        Self {
            tokens: Tokens { text, at: 0 },
            decoder: Decoder::new(state.entities.clone(), budget),
            state,
            batch,
            reading,
            chunk,
            names: HashMap::default(),
            attributes: Vec::new(),
            scratch: Default::default(),
            rdf_type: None,
            quoted: 0,
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            at: self.tokens.at,
            batch: self.batch.mark(),
            open: self.state.open.len(),
            outside: self.state.outside(),
            expansion: self.decoder.expansion,
        }
    }

    /// Undoes the statement since `mark`. Returns the length and expansion of those before it.
    pub fn go_back(&mut self, mark: Mark) -> (usize, u64) {
        self.batch.go_back(mark.batch);
        self.state.open.truncate(mark.open);
        self.leave(mark.outside);
        (mark.at, mark.expansion)
    }

    pub fn statement(&mut self) -> Result<(), Stop> {
        let Some(&Element { content, node, .. }) = self.state.open.last() else {
            return self.outside_root();
        };
        match (self.next_tag()?, content) {
            (Err(name), _) => self.close(name),
            (Ok(tag), Content::Properties) => self.property(tag),
            (Ok(tag), Content::Nodes) => self.node(tag).map(drop),
            (Ok(tag), Content::Members) => {
                let (cell, index) = (self.batch.anonymous(), self.state.open.len() - 1);
                let rest = self.batch.constant(rdf::REST);
                self.emit([node, rest, cell], tag.name);
                self.member(cell, tag)?;
                self.state.open[index].node = cell;
                Ok(())
            }
            (Ok(tag), Content::Nothing) => {
                let advice = "repeat the property, or use rdf:parseType=\"Collection\"";
                Err(self
                    .tokens
                    .fault(tag.name, format!("a property holds one node at most; {advice}")))
            }
        }
    }

    /// The next start tag, or else the name of the next end tag.
    #[inline(always)]
    fn next_tag(&mut self) -> Result<Result<Tag<'a>, &'a str>, Stop> {
        loop {
            match self.tokens.next(true)? {
                Token::Start(tag) => return Ok(Ok(tag)),
                Token::End(name) => return Ok(Err(name)),
                Token::Text(text) | Token::CData(text) if !self.is_blank(text) => {
                    return Err(self
                        .tokens
                        .fault(text.trim_ascii(), "text cannot stand between elements"));
                }
                _ => {}
            }
        }
    }

    #[cold]
    fn is_blank(&mut self, raw: &'a str) -> bool {
        self.value(raw).is_ok_and(|text| text.trim_ascii().is_empty())
    }

    fn outside_root(&mut self) -> Result<(), Stop> {
        let text = self.tokens.text;
        let start = text.len() - text[self.tokens.at..].trim_ascii_start().len();
        if text[start..].starts_with("<!DOCTYPE") && !self.state.has_root {
            let (entities, end) = entities::doctype(text, start)?;
            self.state.entities = Arc::new(entities);
            self.decoder.entities = self.state.entities.clone();
            self.tokens.at = end;
            return Ok(());
        }
        match self.tokens.next(true)? {
            Token::Comment(_) | Token::Instruction(_) => Ok(()),
            Token::Start(tag) => self.root(tag),
            Token::End(text) | Token::Text(text) | Token::CData(text) => {
                Err(self.tokens.fault(text, "this stands outside the root element"))
            }
        }
    }

    /// Documents that were simply joined have several roots, and nothing is lost in reading them.
    fn root(&mut self, tag: Tag<'a>) -> Result<(), Stop> {
        let outside = self.state.outside();
        self.declare_namespaces(tag)?;
        for (prefix, namespace) in &self.state.namespaces[outside.namespaces..] {
            self.batch.remarks.prefixes.declare(prefix, namespace);
        }
        let rest = &self.tokens.text[self.tokens.at..];
        let is_owl_xml = self.attributes.iter().any(|own| own.0 == "ontologyIRI")
            || ["<Prefix ", "<Declaration>", "<owl:Declaration>"]
                .iter()
                .any(|own| rest.trim_ascii_start().starts_with(own));
        let (namespace, local) = self.split(tag.name, true)?;
        if let Some(message) = misfits::by_root(namespace, local, is_owl_xml) {
            return Err(self.tokens.fault(tag.name, message));
        }
        let is_wrapper = self.element_name(tag.name)? == Name::Rdf;
        self.leave(outside);
        if is_wrapper {
            self.enter(tag)?;
            self.open(tag, outside, Content::Nodes, TermId::ABSENT)?;
        } else {
            self.node(tag)?;
        }
        self.state.has_root = true;
        Ok(())
    }

    /// Reads the start tag of a node element, and returns the node.
    fn node(&mut self, tag: Tag<'a>) -> Result<TermId, Stop> {
        const NAMING: [Field; 3] = [Field::About, Field::Id, Field::NodeId];
        let outside = self.state.outside();
        let attributes = self.enter(tag)?;
        if !attributes.has_only(NAMING) || attributes.count(NAMING) > 1 {
            let message =
                "of RDF's attributes, a node takes one of rdf:about, rdf:ID and rdf:nodeID";
            return Err(self.tokens.fault(tag.name, message));
        }
        let node = match NAMING.map(|field| attributes.get(field)) {
            [Some(raw), ..] => self.iri(raw)?,
            [_, Some(raw), _] => self.id(raw)?,
            [.., Some(raw)] => self.blank(raw)?,
            _ => self.batch.anonymous(),
        };
        match self.element_name(tag.name)? {
            Name::Description => {}
            Name::Iri(class) => {
                let rdf_type = *self.rdf_type.get_or_insert_with(|| self.batch.constant(rdf::TYPE));
                self.emit([node, rdf_type, class], tag.name);
            }
            _ => {
                return Err(self
                    .tokens
                    .fault(tag.name, format!("{} cannot name a node", tag.name)));
            }
        }
        self.describe(node, &attributes)?;
        self.open(tag, outside, Content::Properties, node).map(|()| node)
    }

    /// Adds the properties that stand among the attributes.
    #[inline]
    fn describe(&mut self, node: TermId, attributes: &Attributes<'a>) -> Result<(), Stop> {
        for &(predicate, raw) in &attributes.properties {
            let object = if self.batch.terms.text(predicate) == rdf::TYPE.as_str() {
                self.iri(raw)?
            } else {
                let (kind, text) = (self.string_kind(), self.value(raw)?);
                self.literal(kind, &text, raw)?
            };
            self.emit([node, predicate, object], raw);
        }
        Ok(())
    }

    /// Makes the node that `tag` starts the member in `cell`.
    fn member(&mut self, cell: TermId, tag: Tag<'a>) -> Result<(), Stop> {
        let (first, node) = (self.batch.constant(rdf::FIRST), self.node(tag)?);
        self.emit([cell, first, node], tag.name);
        Ok(())
    }

    /// Leaves the element of `tag` open, unless it is empty.
    #[inline]
    fn open(
        &mut self,
        tag: Tag<'a>,
        outside: Outside,
        content: Content,
        node: TermId,
    ) -> Result<(), Stop> {
        let at = self.tokens.span(tag.name).start - 1;
        if tag.is_empty {
            self.leave(outside);
        } else if self.state.open.len() == XML_DEPTH {
            return Err(Fault::limit(at, "the nesting of XML elements", XML_DEPTH).into());
        } else {
            let (name, opened) = (tag.name.into(), Opened::Here(at));
            self.state.open.push(Element { name, opened, content, node, members: 0, outside });
        }
        Ok(())
    }

    #[inline]
    fn close(&mut self, name: &'a str) -> Result<(), Stop> {
        let element = self.state.open.pop().expect("a statement inside an element ends it");
        self.check_end(&element.name, name)?;
        if element.content == Content::Members {
            let end = [element.node, self.batch.constant(rdf::REST), self.batch.constant(rdf::NIL)];
            self.emit(end, name);
        }
        self.leave(element.outside);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_end(&self, start: &str, end: &'a str) -> Result<(), Stop> {
        if are_same(start.as_bytes(), end.as_bytes()) {
            Ok(())
        } else {
            Err(self.tokens.fault(end, format!("expected </{start}>, found </{end}>")))
        }
    }

    /// Notes something to warn of at `name`.
    #[cold]
    pub(super) fn remark(&mut self, loss: Loss, name: &str) {
        let (chunk, span) = (self.chunk, self.tokens.span(name));
        let location = || chunk.start.locate(self.reading.name, chunk.bytes, span);
        self.batch.remarks.dropped.add(loss, name, location);
    }

    /// Adds a triple, on the line of `source`.
    #[inline(always)]
    fn emit(&mut self, triple: [TermId; 3], source: &str) {
        self.batch.push(triple, self.tokens.span(source).start);
    }
}
