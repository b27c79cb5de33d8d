//! The first lines of a data file, which is how the paper makes its graphs.

use crate::workspace;
use anyhow::{Context, Result, ensure};
use shapefrag_fragments::{Graph, Loader, Source, Syntax};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

pub struct Lines<'a> {
    path: &'a Path,
    /// The bytes that so many lines take.
    lengths: HashMap<usize, u64>,
}

impl<'a> Lines<'a> {
    /// Fails unless the file has lines for all `sizes`, which ascend.
    pub fn of(path: &'a Path, sizes: &[usize]) -> Result<Self> {
        let name = path.display();
        ensure!(
            path.extension().is_some_and(|own| own == "nq" || own == "nt"),
            "{name} must be an unpacked .nq or .nt file"
        );
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        let (mut reader, mut lengths) = (BufReader::new(file), HashMap::new());
        let (mut lines, mut bytes) = (0, 0);
        for &size in sizes {
            while lines < size {
                let length = reader.skip_until(b'\n')?;
                ensure!(length > 0, "{name} has only {lines} lines; pass smaller --sizes");
                (lines, bytes) = (lines + 1, bytes + length as u64);
            }
            lengths.insert(size, bytes);
        }
        Ok(Self { path, lengths })
    }

    pub fn name(&self) -> String {
        workspace::stem(self.path)
    }

    /// The graph of the first `size` lines. Bad ones are skipped, with a warning.
    pub fn first(&self, size: usize) -> Result<Graph> {
        let name = self.path.display().to_string();
        let source = Source::reader(&name, File::open(self.path)?.take(self.lengths[&size]));
        let loader = Loader::new().with_lenient_lines(true).with_named_graphs(false);
        let graph = loader.load([source.with_syntax(Syntax::NQuads)])?;
        graph.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        ensure!(!graph.is_empty(), "the first {size} lines of {name} hold no triples");
        println!("Its first {size} lines hold {} distinct triples.", graph.len());
        Ok(graph)
    }
}
