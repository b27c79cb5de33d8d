//! SPARQL results in JSON, read as a stream. `sparesults` would refuse Virtuoso's blank node
//! labels, and the odd IRIs and language tags that files may hold.

use super::complaint::{self, Recorder};
use oxrdf::{BaseDirection, BlankNode, Literal, NamedNode, Term, Triple};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use shapefrag_graph::read::network::causes;
use std::collections::HashMap;
use std::fmt;
use std::io::{BufReader, Read};

pub struct Row(HashMap<String, Term>);

impl Row {
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.0.get(variable)
    }

    pub fn number(&self, variable: &str) -> Option<usize> {
        if let Term::Literal(literal) = self.get(variable)? {
            literal.value().parse().ok()
        } else {
            None
        }
    }

    pub fn triple(&self) -> Option<Triple> {
        triple(["s", "p", "o"].map(|variable| self.get(variable).cloned()))
    }
}

fn triple([subject, predicate, object]: [Option<Term>; 3]) -> Option<Triple> {
    Triple::from_terms(subject?, predicate?, object?).ok()
}

/// Why an answer was not read to its end.
pub enum Fault {
    Broken(String),
    /// The store's own words, which it put in an answer that it had begun.
    Complaint(String),
    Misfit(String),
}

/// Calls `take` with each row. Its error ends the reading.
pub fn read(
    reader: impl Read,
    take: &mut dyn FnMut(Row) -> Result<(), String>,
) -> Result<(), Fault> {
    let (mut reader, mut said) = (Recorder::new(BufReader::with_capacity(1 << 16, reader)), None);
    let mut json = serde_json::Deserializer::from_reader(&mut reader);
    let rows = Below { keys: &["results", "bindings"], take, said: &mut said };
    let outcome = rows.deserialize(&mut json).and_then(|()| json.end());
    if let Some(text) = said {
        return Err(Fault::Complaint(complaint::of(text.as_bytes())));
    }
    outcome.map_err(|error| match error.classify() {
        Category::Io => Fault::Broken(causes(&std::io::Error::from(error))),
        Category::Eof => Fault::Broken(match reader.complaint() {
            end if end.is_empty() => "its end is missing".to_owned(),
            end => format!("it ends in `{end}`"),
        }),
        Category::Syntax => Fault::Complaint(reader.complaint()),
        Category::Data => Fault::Misfit(error.to_string()),
    })
}

/// The rows, under these keys of nested objects.
struct Below<'a> {
    keys: &'a [&'a str],
    take: &'a mut dyn FnMut(Row) -> Result<(), String>,
    /// What stood under one of the [`ERROR_KEYS`].
    said: &'a mut Option<String>,
}

/// No variable of ours has such a name.
const ERROR_KEYS: [&str; 2] = ["exception", "error"];

fn note_error<'de, A: MapAccess<'de>>(
    map: &mut A,
    said: &mut Option<String>,
) -> Result<(), A::Error> {
    *said = Some(match map.next_value()? {
        serde_json::Value::Null | serde_json::Value::Bool(false) => return Ok(()),
        serde_json::Value::String(text) => text,
        other => other.to_string(),
    });
    Err(de::Error::custom("the store failed"))
}

/// One row, or an error in its place.
struct Cells<'a>(&'a mut Option<String>);

impl<'de> DeserializeSeed<'de> for Cells<'_> {
    type Value = Row;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Row, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Cells<'_> {
    type Value = Row;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Row, A::Error> {
        let mut terms = HashMap::new();
        while let Some(variable) = map.next_key::<String>()? {
            if ERROR_KEYS.contains(&variable.as_str()) {
                note_error(&mut map, self.0)?;
            } else {
                let term = map.next_value::<Cell>()?.into_term();
                terms.insert(
                    variable,
                    term.ok_or_else(|| de::Error::custom("a value is no RDF term"))?,
                );
            }
        }
        Ok(Row(terms))
    }
}

impl<'de> DeserializeSeed<'de> for Below<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.keys.is_empty() {
            deserializer.deserialize_seq(self)
        } else {
            deserializer.deserialize_map(self)
        }
    }
}

impl<'de> Visitor<'de> for Below<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SPARQL results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            if key == self.keys[0] {
                map.next_value_seed(Below {
                    keys: &self.keys[1..],
                    take: self.take,
                    said: self.said,
                })?;
            } else if ERROR_KEYS.contains(&key.as_str()) {
                note_error(&mut map, self.said)?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<(), A::Error> {
        while let Some(row) = rows.next_element_seed(Cells(self.said))? {
            (self.take)(row).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    value: Content,
    datatype: Option<String>,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
    #[serde(rename = "its:dir")]
    direction: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Content {
    Text(String),
    Triple { subject: Box<Cell>, predicate: Box<Cell>, object: Box<Cell> },
}

impl Cell {
    fn into_term(self) -> Option<Term> {
        let text = match self.value {
            Content::Text(text) => text,
            Content::Triple { subject, predicate, object } => {
                return triple([subject, predicate, object].map(|part| part.into_term()))
                    .map(Term::from);
            }
        };
        let direction = self
            .direction
            .map(|name| if name == "rtl" { BaseDirection::Rtl } else { BaseDirection::Ltr });
        Some(match (&*self.kind, self.language, self.datatype) {
            ("uri", ..) => NamedNode::new_unchecked(text).into(),
            ("bnode", ..) => BlankNode::new_unchecked(text).into(),
            ("literal", Some(language), _) => match direction {
                Some(direction) => Literal::new_directional_language_tagged_literal_unchecked(
                    text, language, direction,
                )
                .into(),
                None => Literal::new_language_tagged_literal_unchecked(text, language).into(),
            },
            ("literal" | "typed-literal", _, Some(datatype)) => {
                Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
            }
            ("literal", ..) => Literal::new_simple_literal(text).into(),
            _ => return None,
        })
    }
}
