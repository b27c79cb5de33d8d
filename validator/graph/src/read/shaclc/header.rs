//! The directives, and the ontology that they describe.

use super::words::{DIRECTIVES, PREFIXES};
use super::{Parser, Step};
use crate::read::fault::Fault;
use crate::terms::kind::KindId;
use crate::vocab::owl;
use oxrdf::vocab::rdf;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the directives pass on to the shapes.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Names {
    pub base: Option<String>,
    pub prefixes: BTreeMap<String, String>,
}

impl Parser<'_> {
    /// Reads the directives, and tells whether those were all. If not, it adds nothing.
    pub(super) fn header(&mut self) -> Step<bool> {
        let prefixes = PREFIXES.map(|(name, namespace)| (name.into(), namespace.into())).into();
        self.names = Arc::new(Names { base: self.reading.base.map(str::to_owned), prefixes });
        let (mut base_start, mut imports) = (self.start(), Vec::new());
        while let (start, Some(keyword)) = (self.start(), self.keyword(DIRECTIVES)) {
            let prefix = (keyword == "PREFIX").then(|| self.prefix()).transpose()?;
            let iri = self.bracketed_iri()?;
            self.uncounted_bytes += iri.len();
            self.check()?;
            let names = Arc::make_mut(&mut self.names);
            match prefix {
                Some(name) => drop(names.prefixes.insert(name.to_owned(), iri)),
                None if keyword == "BASE" => (names.base, base_start) = (Some(iri), start),
                None => imports.push((iri, start..self.scanner.at)),
            }
        }
        if self.scanner.next_byte().is_none() && !self.ends_document {
            return Ok(false);
        }
        for (name, namespace) in &self.names.prefixes {
            self.batch.remarks.prefixes.declare(name, namespace);
        }
        let Some(base) = &self.names.base else {
            let message = "IMPORTS needs the IRI of this document; add a BASE, or pass --base";
            let first = imports.into_iter().next();
            return first.map_or(Ok(true), |(_, span)| Err(Fault::syntax(span, message).into()));
        };
        let ontology = self.batch.intern(KindId::IRI, base);
        let [rdf_type, class] = [rdf::TYPE, owl::ONTOLOGY].map(|iri| self.batch.constant(iri));
        self.batch.push([ontology, rdf_type, class], base_start);
        for (iri, span) in imports {
            let predicate = self.batch.constant(owl::IMPORTS);
            let imported = self.batch.intern(KindId::IRI, &iri);
            self.batch.push([ontology, predicate, imported], span.start);
        }
        Ok(true)
    }
}
