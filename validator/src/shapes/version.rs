//! The versions of SHACL.

use crate::{Error, ErrorKind};
use std::fmt;
use std::str::FromStr;

/// The version that decides where two disagree. The terms that only SHACL 1.2 has are evaluated
/// in both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShaclVersion {
    /// The Recommendation of 2017, with Advanced Features.
    #[default]
    V1_0,
    /// The Working Drafts of SHACL 1.2.
    V1_2,
}

impl FromStr for ShaclVersion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let version = [Self::V1_0, Self::V1_2].into_iter().find(|own| own.to_string() == text);
        version.ok_or_else(|| Error::new(ErrorKind::Unsupported, "the SHACL version is 1.0 or 1.2"))
    }
}

impl fmt::Display for ShaclVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::V1_0 => "1.0",
            Self::V1_2 => "1.2",
        })
    }
}
