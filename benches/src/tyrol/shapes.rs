//! The benchmark's shape files, and all their shapes as one graph.

use crate::workspace;
use anyhow::{Context, Result, ensure};
use shapefrag_fragments::oxrdf::{Literal, NamedOrBlankNode, Term, Triple};
use shapefrag_fragments::{Graph, Loader, Source, Syntax, vocab::sh};
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

/// A file that only the folder of the published shapes has.
const LANDMARK: &str = "postaladdressshape.ttl";
const PUBLISHED_FILES: usize = 57;
/// What some peers lack in patterns, and what matches the same strings here: a look-behind for a
/// character just read, a possessive quantifier, and a dash after a range.
const PORTABLE: [(&str, &str); 3] = [("(?<=/)", ""), (")?+", ")?"), ("0-9-_. ]", "0-9_. \\-]")];

/// The folder of the shape files: in `checkout`, or under `SHAPEFRAG_DATA`, or else our own three.
pub fn folder(checkout: Option<&Path>) -> Result<PathBuf> {
    if let Some(checkout) = checkout {
        let mut folders = candidates(checkout);
        folders.sort_by_key(|folder| files(folder).map_or(0, |files| files.len()));
        return folders
            .pop()
            .with_context(|| format!("no folder of {} has {LANDMARK}", checkout.display()));
    }
    Ok(workspace::published("tyrol/shapes").unwrap_or_else(|_| {
        eprintln!("Three shapes of our own stand in for the published ones.");
        workspace::own("shapes")
    }))
}

fn candidates(folder: &Path) -> Vec<PathBuf> {
    let inner = workspace::files_in(folder).unwrap_or_default();
    let inner =
        inner.iter().filter(|path| path.is_dir() && !path.is_symlink() && !path.ends_with(".git"));
    inner
        .flat_map(|path| candidates(path))
        .chain(folder.join(LANDMARK).exists().then(|| folder.to_owned()))
        .collect()
}

/// The Turtle files in `folder`, by name.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = workspace::files_in(folder)?;
    files.retain(|file| {
        Syntax::from_path(file) == Some(Syntax::Turtle) && !workspace::stem(file).starts_with('.')
    });
    ensure!(!files.is_empty(), "{} holds no Turtle files", folder.display());
    Ok(files)
}

/// Whether these are the files that the paper's sums are for.
pub(super) fn are_published(files: &[PathBuf]) -> bool {
    files.len() == PUBLISHED_FILES && files.iter().any(|file| file.ends_with(LANDMARK))
}

/// Each shape of `files` once. They repeat their common property shapes, so their plain union would
/// have each `sh:or` once for every file. If it `is_portable`, all peers can read its patterns.
pub fn merged(files: &[PathBuf], is_portable: bool) -> Result<Graph> {
    let (mut named, mut sources, mut loader) = (HashSet::new(), Vec::new(), Loader::new());
    for file in files {
        let graph = Graph::from_path(file)?;
        loader = graph
            .prefixes()
            .iter()
            .fold(loader, |loader, (name, iri)| loader.with_prefix(name, iri));
        let mut by_subject: HashMap<NamedOrBlankNode, Vec<Triple>> = HashMap::new();
        graph
            .triples()
            .for_each(|triple| by_subject.entry(triple.subject.clone()).or_default().push(triple));
        let subjects = graph.triples().map(|triple| triple.subject);
        let mut pending: Vec<_> =
            subjects.filter(|own| own.is_named_node() && named.insert(own.clone())).collect();
        pending.reverse();
        let mut triples = Vec::new();
        while let Some(subject) = pending.pop() {
            for triple in by_subject.remove(&subject).unwrap_or_default() {
                if let Term::BlankNode(node) = &triple.object {
                    pending.push(node.clone().into());
                }
                triples.push(if is_portable { portable(triple) } else { triple });
            }
        }
        sources.push(Source::triples(triples));
    }
    Ok(loader.load(sources)?)
}

fn portable(mut triple: Triple) -> Triple {
    if let Term::Literal(pattern) = &triple.object
        && triple.predicate.as_str().strip_prefix(sh::NAMESPACE) == Some("pattern")
    {
        let text = PORTABLE
            .iter()
            .fold(pattern.value().to_owned(), |text, (old, new)| text.replace(old, new));
        triple.object = Literal::from(text).into();
    }
    triple
}

/// The merged shapes as a file, for whole runs.
pub fn merged_file(is_portable: bool) -> Result<PathBuf> {
    let path = workspace::scratch(if is_portable { "tyrol-portable.ttl" } else { "tyrol.ttl" })?;
    merged(&files(&folder(None)?)?, is_portable)?.write(File::create(&path)?, Syntax::Turtle)?;
    Ok(path)
}
