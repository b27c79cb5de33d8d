//! Property elements.

use super::Parser;
use crate::limits::TRIPLE_TERM_DEPTH;
use crate::read::fault::{Fault, Stop};
use crate::read::remarks::Loss;
use crate::read::xml::entities::{Place, is_plain};
use crate::read::xml::names::{Attributes, Field, Name};
use crate::read::xml::state::{Content, Outside};
use crate::read::xml::tokens::{Tag, Token};
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::vocab::RDF;
use oxrdf::vocab::rdf;

/// A property element that still lacks its object.
struct Property<'a, 'p> {
    tag: Tag<'a>,
    attributes: &'p Attributes<'a>,
    outside: Outside,
}

impl<'a> Parser<'a> {
    /// Reads a property up to its end, or up to the start tag of the node inside it.
    #[inline]
    pub(super) fn property(&mut self, tag: Tag<'a>) -> Result<(), Stop> {
        let (owner, outside) = (self.state.open.len() - 1, self.state.outside());
        let attributes = &self.enter(tag)?;
        let mut members = self.state.open[owner].members;
        let predicate = match self.element_name(tag.name)? {
            Name::Iri(predicate) => predicate,
            Name::Li => {
                members += 1;
                self.batch.intern(KindId::IRI, &format!("{RDF}_{members}"))
            }
            _ => {
                return Err(self
                    .tokens
                    .fault(tag.name, format!("{} cannot name a property", tag.name)));
            }
        };
        let kinds =
            attributes.count([Field::Resource, Field::NodeId, Field::Datatype, Field::ParseType]);
        let is_plain = attributes.count([Field::Datatype, Field::ParseType]) == 0;
        if kinds > 1
            || attributes.get(Field::About).is_some()
            || !(is_plain || attributes.properties.is_empty())
        {
            return Err(self
                .tokens
                .fault(tag.name, "these attributes do not go together on a property"));
        }
        // The value may declare another base.
        let reifiers = self.reifiers(attributes)?;
        let property = Property { tag, attributes, outside };
        let object = match attributes.get(Field::ParseType) {
            Some(raw) => self.parsed_value(&property, raw)?,
            None => Some(self.plain_value(&property)?),
        };
        let element = &mut self.state.open[owner];
        element.members = members;
        if let Some(triple) = object.map(|object| [element.node, predicate, object]) {
            self.emit(triple, tag.name);
            if reifiers != [None; 2] {
                self.reify(triple, reifiers, tag.name);
            }
        }
        Ok(())
    }

    /// Text, one node element, or a node that the attributes give.
    #[inline(always)]
    fn plain_value(&mut self, property: &Property<'a, '_>) -> Result<TermId, Stop> {
        let Property { tag, attributes, outside } = *property;
        let (text, child) = if tag.is_empty { (Some(""), None) } else { self.text(tag)? };
        let is_blank = || text.unwrap_or(&self.scratch[1]).trim_ascii().is_empty();
        let is_node = attributes.count([Field::Resource, Field::NodeId]) > 0
            || !attributes.properties.is_empty();
        if (is_node || child.is_some()) && !is_blank() {
            let message =
                "a property holds text or a node, not both; markup needs rdf:parseType=\"Literal\"";
            return Err(self.tokens.fault(tag.name, message));
        }
        let object = match (child, attributes.get(Field::Datatype)) {
            (Some(child), None) if !is_node => {
                self.open(tag, outside, Content::Nothing, TermId::ABSENT)?;
                return self.node(child);
            }
            (Some(child), _) => {
                return Err(self.tokens.fault(
                    child.name,
                    format!("with its attributes, {} cannot hold an element", tag.name),
                ));
            }
            _ if is_node => {
                let node = match [Field::Resource, Field::NodeId].map(|field| attributes.get(field))
                {
                    [Some(raw), _] => self.iri(raw)?,
                    [_, Some(raw)] => self.blank(raw)?,
                    _ => self.batch.anonymous(),
                };
                self.describe(node, attributes).map(|()| node)?
            }
            (None, datatype) => {
                let decoded = std::mem::take(&mut self.scratch[1]);
                let kind = match datatype {
                    Some(raw) => self.datatype(raw)?,
                    None => self.string_kind(),
                };
                let literal = self.literal(kind, text.unwrap_or(&decoded), tag.name)?;
                self.scratch[1] = decoded;
                literal
            }
        };
        self.leave(outside);
        Ok(object)
    }

    /// Reads on to the end of the element of `tag`, or to its first child, which this returns. The
    /// text before that is returned too, or is in the second scratch string if it had to be copied.
    #[inline(always)]
    fn text(&mut self, tag: Tag<'a>) -> Result<(Option<&'a str>, Option<Tag<'a>>), Stop> {
        if let content @ Some(_) = self.tokens.plain_content(tag.name) {
            return Ok((content, None));
        }
        let mut whole = Some("");
        loop {
            let (raw, place) = match self.tokens.next(false)? {
                Token::Start(child) => return Ok((whole, Some(child))),
                Token::End(name) => return self.check_end(tag.name, name).map(|()| (whole, None)),
                Token::Text(_) if self.tokens.at == self.tokens.text.len() => {
                    return Err(Stop::Unfinished);
                }
                Token::Text(raw) => (raw, Place::Text),
                Token::CData(raw) => (raw, Place::CData),
                Token::Comment(_) | Token::Instruction(_) => continue,
            };
            if whole == Some("") && is_plain(raw, place) {
                whole = Some(raw);
                continue;
            }
            if let Some(start) = whole.take() {
                start.clone_into(&mut self.scratch[1]);
            }
            self.decoder.push(raw, place, &self.tokens, &mut self.scratch[1])?;
        }
    }

    /// The value of a property with an `rdf:parseType`.
    fn parsed_value(
        &mut self,
        property: &Property<'a, '_>,
        parse_type: &'a str,
    ) -> Result<Option<TermId>, Stop> {
        let Property { tag, outside, .. } = *property;
        Ok(Some(match &*self.value(parse_type)? {
            "Resource" => {
                let node = self.batch.anonymous();
                self.open(tag, outside, Content::Properties, node).map(|()| node)?
            }
            "Collection" => match if tag.is_empty { Err(tag.name) } else { self.next_tag()? } {
                Ok(child) => {
                    let cell = self.batch.anonymous();
                    self.open(tag, outside, Content::Members, cell)?;
                    self.member(cell, child).map(|()| cell)?
                }
                Err(name) => {
                    self.check_end(tag.name, name)?;
                    self.leave(outside);
                    self.batch.constant(rdf::NIL)
                }
            },
            "Triple" if self.state.scope().is_rdf_12 => self.triple_term(property)?,
            other => {
                let text = self.canonical_content(tag)?;
                self.leave(outside);
                if other == "Triple" {
                    self.remark(Loss::TripleTerm, tag.name);
                    return Ok(None);
                }
                let kind = self.batch.typed(rdf::XML_LITERAL.as_str()).expect("it needs no tag");
                self.literal(kind, &text, tag.name)?
            }
        }))
    }

    fn triple_term(&mut self, property: &Property<'a, '_>) -> Result<TermId, Stop> {
        let Property { tag, outside, .. } = *property;
        if self.quoted == TRIPLE_TERM_DEPTH {
            let at = self.tokens.span(tag.name).start;
            return Err(Fault::limit(at, "the nesting of triple terms", TRIPLE_TERM_DEPTH).into());
        }
        let (depth, first) = (self.state.open.len(), self.batch.triples.len());
        self.open(tag, outside, Content::Nodes, TermId::ABSENT)?;
        self.quoted += 1;
        while self.state.open.len() > depth {
            self.statement()?;
        }
        self.quoted -= 1;
        let [triple] = self.batch.triples[first..] else {
            return Err(self.tokens.fault(tag.name, "a triple term holds exactly one triple"));
        };
        self.batch.truncate(first);
        Ok(self.batch.triple_term(triple))
    }

    /// The statement that `rdf:ID` names, and the reifier that an annotation does.
    #[inline]
    fn reifiers(&mut self, attributes: &Attributes<'a>) -> Result<[Option<TermId>; 2], Stop> {
        const FIELDS: [Field; 3] = [Field::Id, Field::Annotation, Field::AnnotationNodeId];
        if attributes.count(FIELDS) == 0 {
            return Ok([None; 2]);
        }
        let [id, iri, label] = FIELDS.map(|field| attributes.get(field));
        let reifier = match (iri, label) {
            (Some(_), Some(raw)) => {
                return Err(self.tokens.fault(raw, "a property has one annotation at most"));
            }
            (Some(raw), _) => Some(self.iri(raw)?),
            (_, raw) => raw.map(|raw| self.blank(raw)).transpose()?,
        };
        Ok([id.map(|raw| self.id(raw)).transpose()?, reifier])
    }

    fn reify(
        &mut self,
        triple: [TermId; 3],
        [statement, reifier]: [Option<TermId>; 2],
        source: &str,
    ) {
        if let Some(statement) = statement {
            let [subject, predicate, object] = triple;
            let class = self.batch.constant(rdf::STATEMENT);
            for (part, value) in [
                (rdf::TYPE, class),
                (rdf::SUBJECT, subject),
                (rdf::PREDICATE, predicate),
                (rdf::OBJECT, object),
            ] {
                let part = self.batch.constant(part);
                self.emit([statement, part, value], source);
            }
        }
        if let Some(reifier) = reifier {
            let link = [reifier, self.batch.constant(rdf::REIFIES), self.batch.triple_term(triple)];
            self.emit(link, source);
        }
    }
}
