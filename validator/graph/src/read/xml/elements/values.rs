//! The terms that attributes and text stand for.

use super::Parser;
use crate::chars::{has_scheme, is_xml_name};
use crate::read::batch::Batch;
use crate::read::fault::{Fault, Stop};
use crate::read::iri::resolve;
use crate::read::xml::names::check_size;
use crate::terms::TermId;
use crate::terms::kind::KindId;
use std::borrow::Cow;

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn iri(&mut self, raw: &'a str) -> Result<TermId, Stop> {
        self.with_iri(raw, |batch, iri| Ok(batch.intern(KindId::IRI, iri)))
    }

    pub(super) fn datatype(&mut self, raw: &'a str) -> Result<KindId, Stop> {
        let span = self.tokens.span(raw);
        self.with_iri(raw, |batch, iri| {
            batch.typed(iri).ok_or_else(|| Fault::untagged(span, iri).into())
        })
    }

    /// Calls `take` with the absolute IRI of an attribute.
    #[inline]
    fn with_iri<T>(
        &mut self,
        raw: &'a str,
        take: impl FnOnce(&mut Batch, &str) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let [for_value, for_iri] = &mut self.scratch;
        let mut iri = self.decoder.value(raw, &self.tokens, for_value)?;
        if !has_scheme(iri) {
            let relative = || Fault::relative(self.tokens.span(raw), iri);
            resolve(self.state.scope().base.as_ref().ok_or_else(relative)?, iri, for_iri);
            iri = for_iri;
        }
        check_size(iri, self.tokens.span(raw).start)?;
        take(self.batch, iri)
    }

    /// The IRI of an `rdf:ID`.
    pub(super) fn id(&mut self, raw: &'a str) -> Result<TermId, Stop> {
        let name = self.name(raw, "rdf:ID")?;
        let relative = || Fault::relative(self.tokens.span(raw), &format!("#{name}"));
        let iri = &mut self.scratch[0];
        resolve(self.state.scope().base.as_ref().ok_or_else(relative)?, "#", iri);
        iri.push_str(&name);
        check_size(iri, self.tokens.span(raw).start)?;
        Ok(self.batch.intern(KindId::IRI, iri))
    }

    /// The node of an `rdf:nodeID`.
    #[inline]
    pub(super) fn blank(&mut self, raw: &'a str) -> Result<TermId, Stop> {
        let label = self.name(raw, "rdf:nodeID")?;
        check_size(&label, self.tokens.span(raw).start)?;
        Ok(self.batch.blank(&label))
    }

    #[inline]
    fn name(&mut self, raw: &'a str, attribute: &str) -> Result<Cow<'a, str>, Stop> {
        let name = self.value(raw)?;
        let is_let_pass =
            || self.reading.loader.lenient && !name.is_empty() && !name.starts_with(' ');
        if is_xml_name(&name) || is_let_pass() {
            return Ok(name);
        }
        let message = format!(
            "an {attribute} must be an XML name, which starts with a letter or `_`; --lenient takes others"
        );
        Err(self.tokens.fault(raw, message))
    }

    /// The kind of a literal without a datatype.
    #[inline]
    pub(super) fn string_kind(&mut self) -> KindId {
        let scope = self.state.scope();
        self.batch.tagged(&scope.language, scope.direction.filter(|_| scope.is_rdf_12))
    }

    #[inline]
    pub(super) fn literal(
        &mut self,
        kind: KindId,
        text: &str,
        source: &str,
    ) -> Result<TermId, Stop> {
        check_size(text, self.tokens.span(source).start)?;
        Ok(self.batch.intern(kind, text))
    }
}
