//! What the name and the attributes of a tag mean.

use super::elements::Parser;
use super::entities::{Place, is_plain};
use super::state::{Outside, Scope};
use super::tokens::Tag;
use crate::chars::{has_scheme, is_xml_name};
use crate::limits::TERM_BYTES;
use crate::read::fault::{Fault, Stop};
use crate::read::iri;
use crate::read::remarks::Loss;
use crate::read::scanner::direction_named;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use crate::vocab::RDF;
use std::borrow::Cow;

pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
const ITS: &str = "http://www.w3.org/2005/11/its";
/// The names that people write with other capitals, which makes them classes or properties.
const SYNTAX_NAMES: [&str; 8] =
    ["RDF", "Description", "about", "ID", "nodeID", "resource", "datatype", "parseType"];

#[derive(Clone, Copy, PartialEq)]
pub enum Name {
    /// A class or a property.
    Iri(TermId),
    Rdf,
    Description,
    Li,
    /// An attribute whose value is kept in this field of [`Attributes`].
    Field(Field),
    Version,
    Direction,
    Base,
    Language,
    /// An attribute that says nothing about the graph.
    Ignored,
    /// One that RDF no longer has.
    Withdrawn,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    About,
    Id,
    NodeId,
    Resource,
    Datatype,
    ParseType,
    Annotation,
    AnnotationNodeId,
}

/// The values are as they were written.
#[derive(Default)]
pub struct Attributes<'a> {
    fields: [Option<&'a str>; 8],
    /// A bit for each field that is there.
    present: u8,
    pub properties: Vec<(TermId, &'a str)>,
}

impl<'a> Attributes<'a> {
    #[inline]
    pub fn get(&self, field: Field) -> Option<&'a str> {
        self.fields[field as usize]
    }

    /// How many of `fields` are there.
    #[inline]
    pub fn count<const N: usize>(&self, fields: [Field; N]) -> u32 {
        (self.present & fields.iter().fold(0, |mask, &field| mask | 1 << field as u8)).count_ones()
    }

    /// Whether there are no fields but these.
    #[inline]
    pub fn has_only<const N: usize>(&self, fields: [Field; N]) -> bool {
        self.count(fields) == self.present.count_ones()
    }
}

impl<'a> Parser<'a> {
    /// Takes in what `tag` declares, which holds until [`Self::leave`], and reads its attributes.
    #[inline(always)]
    pub(super) fn enter(&mut self, tag: Tag<'a>) -> Result<Attributes<'a>, Stop> {
        if tag.is_bare() { Ok(Attributes::default()) } else { self.enter_with_attributes(tag) }
    }

    fn enter_with_attributes(&mut self, tag: Tag<'a>) -> Result<Attributes<'a>, Stop> {
        let mut attributes = Attributes::default();
        self.declare_namespaces(tag)?;
        let scopes = self.state.scopes.len();
        for index in 0..self.attributes.len() {
            let (name, raw) = self.attributes[index];
            match self.attribute_name(name)? {
                Name::Field(field) if attributes.get(field).is_none() => {
                    attributes.fields[field as usize] = Some(raw);
                    attributes.present |= 1 << field as u8;
                }
                Name::Iri(predicate) => attributes.properties.push((predicate, raw)),
                Name::Ignored => {}
                own @ (Name::Base | Name::Language | Name::Direction | Name::Version) => {
                    if self.state.scopes.len() == scopes {
                        self.state.scopes.push(self.state.scope().clone());
                    }
                    self.change_scope(own, raw)?;
                }
                _ => {
                    return Err(self
                        .tokens
                        .fault(name, format!("{name} cannot be an attribute here")));
                }
            }
        }
        Ok(attributes)
    }

    /// Reads the attributes of `tag`, and takes in those that declare a namespace.
    #[inline]
    pub(super) fn declare_namespaces(&mut self, tag: Tag<'a>) -> Result<(), Stop> {
        self.tokens.attributes(tag, &mut self.attributes)?;
        for index in 0..self.attributes.len() {
            let (name, raw) = self.attributes[index];
            if let Some(prefix) = declared_prefix(name) {
                let namespace = self.value(raw)?;
                self.state.namespaces.push((prefix.into(), namespace));
                self.names.clear();
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn leave(&mut self, outside: Outside) {
        if self.state.namespaces.len() > outside.namespaces {
            self.state.namespaces.truncate(outside.namespaces);
            self.names.clear();
        }
        self.state.scopes.truncate(outside.scopes);
    }

    fn change_scope(&mut self, name: Name, raw: &'a str) -> Result<(), Stop> {
        let (value, last) = (self.value(raw)?, self.state.scopes.len() - 1);
        let Scope { base, language, direction, is_rdf_12 } = &mut self.state.scopes[last];
        match name {
            // Without an outer base, the first relative IRI is an error.
            Name::Base => *base = iri::resolved(base.as_deref(), &value).map(Into::into),
            Name::Language => *language = value,
            Name::Version => *is_rdf_12 = value != "1.1",
            _ => {
                *direction = direction_named(&value);
                if direction.is_none() && !value.is_empty() {
                    return Err(self.tokens.fault(raw, "a direction is ltr or rtl"));
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn value(&mut self, raw: &'a str) -> Result<Cow<'a, str>, Stop> {
        if is_plain(raw, Place::Attribute) {
            return Ok(raw.into());
        }
        let mut value = String::new();
        self.decoder.push(raw, Place::Attribute, &self.tokens, &mut value)?;
        Ok(value.into())
    }

    #[inline]
    fn attribute_name(&mut self, name: &'a str) -> Result<Name, Stop> {
        if let Some(&(known, true)) = self.names.get(name) {
            return Ok(known);
        }
        match name {
            _ if declared_prefix(name).is_some() => Ok(Name::Ignored),
            _ if name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
                && !name.starts_with("xml:") =>
            {
                Ok(Name::Ignored)
            }
            _ if name.contains(':') => self.new_name(name),
            // The first Recommendation wrote these without a prefix.
            "about" | "ID" | "resource" | "parseType" | "type" => self.meaning(RDF, name, name),
            _ => Err(self.tokens.fault(name, format!("the attribute {name} has no namespace"))),
        }
    }

    #[inline(always)]
    pub(super) fn element_name(&mut self, name: &'a str) -> Result<Name, Stop> {
        match self.names.get(name) {
            Some(&(known, _)) => Ok(known),
            None => self.new_name(name),
        }
    }

    fn new_name(&mut self, name: &'a str) -> Result<Name, Stop> {
        let (namespace, local) = self.split(name, true)?;
        let namespace = namespace.to_owned();
        let meaning = self.meaning(&namespace, local, name)?;
        self.names.insert(name, (meaning, local.len() < name.len()));
        Ok(meaning)
    }

    /// The namespace, which may be empty, and the local name. The default namespace holds only for
    /// the name of an element.
    pub(super) fn split(&self, name: &'a str, is_element: bool) -> Result<(&str, &'a str), Stop> {
        let (prefix, local) =
            name.split_once(':').map_or((None, name), |(prefix, local)| (Some(prefix), local));
        if !is_xml_name(local) || !prefix.is_none_or(is_xml_name) {
            return Err(self.tokens.fault(name, format!("`{name:.80}` is no XML name")));
        }
        let undeclared =
            |prefix| self.tokens.fault(name, format!("the prefix {prefix}: is not declared"));
        Ok(match prefix {
            Some(prefix) => {
                (self.state.namespace(prefix).ok_or_else(|| undeclared(prefix))?, local)
            }
            None => (self.state.namespace("").filter(|_| is_element).unwrap_or_default(), local),
        })
    }

    fn meaning(&mut self, namespace: &str, local: &str, written: &str) -> Result<Name, Stop> {
        Ok(match (namespace, local) {
            (RDF, "RDF") => Name::Rdf,
            (RDF, "Description") => Name::Description,
            (RDF, "li") => Name::Li,
            (RDF, "about") => Name::Field(Field::About),
            (RDF, "ID") => Name::Field(Field::Id),
            (RDF, "nodeID") => Name::Field(Field::NodeId),
            (RDF, "resource") => Name::Field(Field::Resource),
            (RDF, "datatype") => Name::Field(Field::Datatype),
            (RDF, "parseType") => Name::Field(Field::ParseType),
            (RDF, "annotation") => Name::Field(Field::Annotation),
            (RDF, "annotationNodeID") => Name::Field(Field::AnnotationNodeId),
            (RDF, "version") => Name::Version,
            (RDF, "aboutEach" | "aboutEachPrefix" | "bagID") => Name::Withdrawn,
            (ITS, "dir") => Name::Direction,
            (XML, "base") => Name::Base,
            (XML, "lang") => Name::Language,
            (XML, _) | (ITS, "version") => Name::Ignored,
            _ if !has_scheme(namespace) => {
                return Err(self
                    .tokens
                    .fault(written, format!("{written} has no namespace that is an IRI")));
            }
            _ => {
                let is_miscased = |name: &&str| name.eq_ignore_ascii_case(local);
                if namespace == RDF && SYNTAX_NAMES.iter().any(is_miscased) {
                    self.remark(Loss::MiscasedName, written);
                }
                self.scratch[0].clear();
                self.scratch[0].extend([namespace, local]);
                check_size(&self.scratch[0], self.tokens.span(written).start)?;
                Name::Iri(self.batch.intern(KindId::IRI, &self.scratch[0]))
            }
        })
    }
}

/// The prefix that an attribute of this name declares.
#[inline]
pub fn declared_prefix(name: &str) -> Option<&str> {
    name.strip_prefix("xmlns")
        .and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') })
}

#[inline]
pub fn check_size(term: &str, at: usize) -> Result<(), Stop> {
    if term.len() > TERM_BYTES { Err(Fault::term_size(at).into()) } else { Ok(()) }
}
