//! The ways in which pySHACL's users name a document.

use percent_encoding::percent_decode_str;
use shapefrag_graph::read::{download, is_web};
use shapefrag_validator::{Result, Source};
use std::path::PathBuf;

/// The path in a `file:` URL. It may be relative, as in `file:./shapes.ttl`.
pub fn file_path(url: &str) -> Option<PathBuf> {
    let rest = url.strip_prefix("file:")?;
    let path =
        rest.strip_prefix("//").map_or(rest, |own| own.strip_prefix("localhost").unwrap_or(own));
    let has_drive = cfg!(windows) && path.starts_with('/') && path.get(2..3) == Some(":");
    Some(percent_decode_str(&path[usize::from(has_drive)..]).decode_utf8_lossy().as_ref().into())
}

/// The document at a path or a URL, or standard input.
pub fn source(name: &str) -> Result<Source> {
    Ok(match name {
        "-" | "stdin" | "/dev/stdin" => {
            Source::reader("<stdin>", std::io::stdin()).with_base_path("stdin")
        }
        _ if is_web(name) => download(name)?,
        _ => Source::path(file_path(name).unwrap_or_else(|| name.into())),
    })
}
