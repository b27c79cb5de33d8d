//! Finding the documents that other documents name.

use crate::{Error, ErrorKind, Result};

#[derive(Debug, Clone, Default)]
pub struct Resolver {}

impl Resolver {
    pub fn context(&self, iri: &str) -> Result<Vec<u8>> {
        let message = format!("the JSON-LD context <{iri}> is not in the document");
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}
