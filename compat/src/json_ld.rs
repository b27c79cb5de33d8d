//! A report as rdflib writes JSON-LD, since programs read that as plain JSON.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Term, Triple};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

pub fn write(writer: &mut dyn Write, triples: impl Iterator<Item = Triple>) -> io::Result<()> {
    let (mut nodes, mut places) = (Vec::new(), foldhash::HashMap::default());
    for Triple { subject, predicate, object } in triples {
        let place = *places.entry(subject).or_insert_with_key(|subject| {
            nodes.push(BTreeMap::from([("@id".to_owned(), id(subject.clone().into()))]));
            nodes.len() - 1
        });
        let (key, value) = match object {
            Term::Triple(_) => return Err(io::Error::other("JSON-LD has no triple terms")),
            Term::Literal(literal) => (predicate.into_string(), value(&literal)),
            node if predicate == rdf::TYPE => ("@type".to_owned(), id(node)),
            node => (predicate.into_string(), json!({ "@id": id(node) })),
        };
        if let Value::Array(values) = nodes[place].entry(key).or_insert_with(|| json!([])) {
            values.push(value);
        }
    }
    let mut writer = io::BufWriter::new(writer);
    serde_json::to_writer_pretty(&mut writer, &nodes)?;
    writer.flush()
}

fn id(node: Term) -> Value {
    match node {
        Term::NamedNode(iri) => iri.into_string().into(),
        blank => blank.to_string().into(),
    }
}

fn value(literal: &oxrdf::Literal) -> Value {
    let (text, datatype) = (literal.value(), literal.datatype());
    let native = match (literal.language(), datatype) {
        (Some(tag), _) => {
            let mut value = json!({ "@language": tag, "@value": text });
            if let Some(direction) = literal.direction() {
                value["@direction"] = direction.to_string().into();
            }
            return value;
        }
        (_, xsd::STRING) => return json!({ "@value": text }),
        (_, xsd::BOOLEAN) => text.parse::<bool>().ok().map(Value::from),
        (_, xsd::INTEGER) => {
            text.parse::<i64>().ok().filter(|own| own.to_string() == text).map(Value::from)
        }
        _ => None,
    };
    json!({ "@type": datatype.as_str(), "@value": native.unwrap_or_else(|| text.into()) })
}
