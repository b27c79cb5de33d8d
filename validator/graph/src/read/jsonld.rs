//! JSON-LD, through `oxjsonld`.

use super::Reading;
use super::chunks::Position;
use super::general::{WrittenLabels, check};
use super::guard::{Fault, check_utf8};
use crate::limits::JSON_DEPTH;
use crate::store::builder::Builder;
use crate::{Error, ErrorKind, Location, Result};
use oxjsonld::{JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use std::sync::{Arc, OnceLock};

/// `oxjsonld` recurses on nested contexts and JSON literals.
const STACK_BYTES: usize = 64 << 20;

pub fn read(bytes: &[u8], reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    check_json(bytes).map_err(|fault| reading.fault(fault, bytes, Position::START))?;
    stacker::grow(STACK_BYTES, || parse(bytes, reading, builder))
}

fn parse(bytes: &[u8], reading: &Reading<'_>, builder: &mut Builder) -> Result<()> {
    let mut labels = WrittenLabels::default();
    labels.scan(bytes);
    // The strict mode drops triples with an odd IRI or language tag, and says nothing.
    let mut parser = JsonLdParser::new().lenient();
    if let Some(base) = &reading.base {
        parser = parser.clone().with_base_iri(base.as_str()).unwrap_or(parser);
    }
    // `oxjsonld` keeps only the text of a callback's error.
    let context_error = Arc::new(OnceLock::<Error>::new());
    let (resolver, failure) = (reading.loader.resolver.clone(), context_error.clone());
    let mut parser = parser.for_slice(bytes).with_load_document_callback(move |iri, _| {
        let document = resolver.context(iri).and_then(|document| {
            check_json(&document)
                .map_err(|fault| fault.into_error(iri, &document, Position::START))?;
            Ok(document)
        });
        let document = document.map_err(|error| failure.get_or_init(|| error).clone())?;
        Ok(JsonLdRemoteDocument { document, document_url: iri.to_owned() })
    });
    let file = || Location::in_file(reading.name);
    while let Some(quad) = parser.next() {
        let quad = quad.map_err(|error| match context_error.get() {
            Some(error) => error.clone().at(error.location().cloned().unwrap_or_else(file)),
            None => syntax_error(&error, file()),
        })?;
        check(&quad).map_err(|fault| Error::new(fault.kind, fault.message).at(file()))?;
        if builder.triples.len() == reading.first_triple {
            let prefixes: std::collections::BTreeMap<_, _> = parser.prefixes().collect();
            prefixes.iter().for_each(|(name, namespace)| builder.declare_prefix(name, namespace));
        }
        if reading.loader.selects_graph(&quad.graph_name) {
            builder.enter_graph((&quad.graph_name).into());
            builder.insert(quad.as_ref().into(), &|label| labels.contains(label));
        } else {
            builder.skip(quad.as_ref().into(), &|label| labels.contains(label));
        }
        reading.checkpoint(builder)?;
    }
    Ok(())
}

pub fn is_context(bytes: &[u8]) -> bool {
    let document =
        serde_json::from_slice::<std::collections::HashMap<String, serde::de::IgnoredAny>>(bytes);
    document.is_ok_and(|keys| keys.len() == 1 && keys.contains_key("@context"))
}

fn syntax_error(error: &JsonLdSyntaxError, file: Location) -> Error {
    let message = error.to_string();
    let Some(span) = error.location() else {
        return Error::new(ErrorKind::Syntax, message).at(file);
    };
    let cause = message.split_once(": ").map_or(&*message, |(_, cause)| cause);
    let bytes = span.start.offset..span.end.offset;
    Error::new(ErrorKind::Syntax, cause).at(file.spanning(
        span.start.line + 1,
        span.start.column + 1,
        bytes,
    ))
}

fn check_json(bytes: &[u8]) -> Result<(), Fault> {
    check_utf8(bytes, 0..bytes.len())?;
    let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
    for (at, byte) in bytes.iter().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' if depth == JSON_DEPTH => {
                return Err(Fault::limit(at, "the nesting of JSON", JSON_DEPTH));
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}
