//! Finding the RDF files in a folder.

use super::decode::{Stream, decode};
use super::imports::CATALOG;
use super::{Source, sniff};
use crate::wording::counted;
use crate::{Error, ErrorKind, Location, Result, Syntax, Warning};
use rayon::prelude::*;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// Fewer files are not worth waking the other threads for.
const FILES_TO_SHARE: usize = 16;
const ARCHIVES: [&str; 8] =
    [".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz", ".tar.zst", ".txz"];

/// `sources`, with the RDF files of each folder in the order of their names.
pub fn expand(sources: Vec<Source>, warnings: &mut Vec<Warning>) -> Result<Vec<Source>> {
    let mut all = Vec::new();
    for source in sources {
        let Some(folder) = source.file().filter(|path| path.is_dir()) else {
            all.push(source);
            continue;
        };
        let mut files = Vec::new();
        walk(folder, &mut HashSet::new(), &mut files)?;
        let (documents, skipped): (Vec<_>, Vec<_>) =
            files.into_par_iter().with_min_len(FILES_TO_SHARE).partition(|file| is_rdf(file));
        if documents.is_empty() {
            return Err(holds_no_rdf("folder").at(Location::in_file(&source.name)));
        }
        warnings.extend(skipped.first().map(|first| skipping(&source, skipped.len(), first)));
        all.extend(documents.iter().map(|path| source.holding(Source::path(path))));
    }
    Ok(all.into_par_iter().with_min_len(FILES_TO_SHARE).map(Source::located).collect())
}

pub fn holds_no_rdf(what: &str) -> Error {
    Error::new(ErrorKind::Io, format!("the {what} holds no RDF files"))
}

pub fn skipping(folder: &Source, count: usize, first: &Path) -> Warning {
    let message = format!(
        "skipped {} with no RDF in {}, such as {}",
        counted(count, "file"),
        if count == 1 { "it" } else { "them" },
        first.display()
    );
    Warning::new(message).at(Location::in_file(&folder.name))
}

/// `visited` stops links that lead in a circle.
fn walk(folder: &Path, visited: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = |cause| Error::io(&folder.display().to_string(), &cause);
    if !visited.insert(folder.canonicalize().map_err(unreadable)?) {
        return Ok(());
    }
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.retain(|entry| !is_hidden(&entry.file_name()));
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        if !entry.file_type().is_ok_and(|own| own.is_file()) && path.is_dir() {
            walk(&path, visited, files)?;
        } else {
            files.push(path);
        }
    }
    Ok(())
}

/// Whether a file is passed over without a word.
pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == CATALOG
}

pub fn is_rdf(path: &Path) -> bool {
    let open = || {
        if path.is_file() {
            Ok(Box::new(File::open(path)?) as Stream<'_>)
        } else {
            Err(io::ErrorKind::Other.into())
        }
    };
    holds_rdf(path, open)
}

/// Tells by the name if that can, and else by the start of the content.
pub fn holds_rdf<'a>(path: &Path, open: impl FnOnce() -> io::Result<Stream<'a>>) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    ARCHIVES.iter().any(|extension| name.ends_with(extension))
        || Syntax::from_path(path).is_some() && !name.ends_with(".xml")
        || open().and_then(decode).is_ok_and(|decoded| sniff::looks_like_rdf(&decoded.head))
}
