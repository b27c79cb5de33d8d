//! Published data and shapes, as one Turtle file each: not all peers read folders, datasets or JSON-LD.

use crate::workspace;
use anyhow::{Context, Result};
use shapefrag_fragments::{Compiler, Loader, Source, Syntax};
use std::path::PathBuf;

/// Each with its name, its folder in `real`, the files of its data, and its shapes. Two hold their
/// ontology in the shapes.
const SETS: [(&str, &str, &[&str], &str); 12] = [
    ("cgi", "cgi", &["data"], "shapes.ttl"),
    ("dcat", "dcat", &["data.trig"], "shapes.ttl"),
    ("dcat-generated", "dcat", &["data.trig"], "shapes-generated.ttl"),
    ("qudt", "qudt", &["data"], "shapes"),
    ("ics", "ics", &["data.ttl"], "shapes.ttl"),
    ("uco", "uco", &["data.jsonld"], "shapes.ttl"),
    ("schemaorg", "schemaorg", &["data"], "shapes.ttl"),
    ("epo", "epo", &["data.ttl"], "shapes.ttl"),
    ("qudt-full", "qudt-full", &["data"], "shapes"),
    ("s223", "s223", &["data-large.ttl", "shapes.ttl"], "shapes.ttl"),
    ("brick", "brick", &["data.ttl", "shapes.ttl"], "shapes.ttl"),
    ("cgmes", "cgmes", &["data"], "shapes"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    SETS.into_iter().map(|set| set.0)
}

/// The data and the shapes of the set `name`.
pub fn files(name: &str) -> Result<[PathBuf; 2]> {
    let set = SETS.into_iter().find(|set| set.0 == name);
    let (_, folder, data, shapes) = set.with_context(|| format!("there is no set {name}"))?;
    let path = |file: &&str| workspace::published(&format!("real/{folder}/{file}"));
    let (mut loader, shapes) = (Loader::new(), [path(&shapes)?]);
    let shapes = as_one_file(&loader, &shapes, &format!("{name}-shapes"))?;
    // CIM's files share one base, and no peer gives their literals a datatype.
    if folder == "cgmes" {
        let compiled = Compiler::new().compile(&loader.load([Source::path(&shapes)])?)?;
        loader = loader.with_base_iri("urn:x/").with_literal_types(compiled.literal_types());
    }
    let data = data.iter().map(path).collect::<Result<Vec<_>>>()?;
    Ok([as_one_file(&loader, &data, folder)?, shapes])
}

fn as_one_file(loader: &Loader, paths: &[PathBuf], name: &str) -> Result<PathBuf> {
    if let [path] = paths
        && Syntax::from_path(path) == Some(Syntax::Turtle)
    {
        return Ok(path.to_owned());
    }
    workspace::cached(&format!("{name}.ttl"), |mut file| {
        let graph = loader.load(paths.iter().map(Source::path)).map_err(std::io::Error::other)?;
        graph.write(&mut file, Syntax::Turtle)
    })
}
