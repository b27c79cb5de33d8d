//! IRIs as users give them.

/// Whether `iri` begins with a scheme. The rest may be malformed, as it may be in the data.
pub fn is_absolute(iri: &str) -> bool {
    iri.find(':').is_some_and(|colon| oxrdf::NamedNodeRef::new(&iri[..=colon]).is_ok())
}
