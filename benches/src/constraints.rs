//! SPARQL constraints as whole processes: published ones beside TopBraid, and simple ones beside
//! the same check in SHACL Core.

use crate::peers::{self, are_equal, compare};
use crate::{measure, real, workspace};
use anyhow::{Result, ensure};
use std::io::{BufWriter, Write};
use std::path::Path;

const PREFIXES: &str = "PREFIX : <http://example.org/>\nPREFIX sh: <http://www.w3.org/ns/shacl#>\n";
const TOPBRAID_SECONDS: u32 = 900;

/// The published sets with the most SPARQL.
const REAL: [&str; 4] = ["qudt-full", "s223", "brick", "epo"];

/// Each as a property shape, and as the pattern of a query.
const CHECKS: [(&str, &str, &str); 3] = [
    ("range", "sh:path :size ; sh:minInclusive 1", "$this :size ?n FILTER (?n < 1)"),
    (
        "pattern",
        r"sh:path :code ; sh:pattern '^\\w{3,12}$'",
        r"$this :code ?c FILTER (!REGEX(?c, '^\\\\w{3,12}$'))",
    ),
    ("class", "sh:path :in ; sh:class :Box", "$this :in ?b FILTER NOT EXISTS { ?b a :Box }"),
];

#[derive(clap::Args)]
pub struct Options {
    /// The focus nodes of the generated data
    #[arg(long, default_value_t = 1_000_000)]
    nodes: usize,
    #[arg(long, default_value_t = 5)]
    runs: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let shapefrag = workspace::shapefrag()?;
    peers::print_comparison_head();
    let agree = beside_core(&shapefrag, options)? & beside_topbraid(&shapefrag, options.runs)?;
    ensure!(agree, "the result counts differ");
    Ok(())
}

fn beside_core(shapefrag: &Path, &Options { nodes, runs }: &Options) -> Result<bool> {
    let data = workspace::cached(&format!("generated-items-{nodes}.ttl"), |file| {
        write_items(BufWriter::new(file), nodes)
    })?;
    let mut agree = true;
    for (name, core, pattern) in CHECKS {
        let query = format!("sh:sparql [ sh:select \"SELECT $this {{ {pattern} }}\" ]");
        let mut commands = Vec::new();
        for (kind, constraint) in [("Core", core), ("SPARQL", &query)] {
            let shapes = workspace::scratch(&format!("{name}-{kind}.ttl"))?;
            std::fs::write(&shapes, format!("{PREFIXES}:S sh:targetClass :Item ; {constraint} ."))?;
            commands.push((kind, measure::validate(shapefrag, &data, &shapes)?));
        }
        agree &=
            are_equal(&compare(&format!("{nodes} generated nodes, {name}"), &mut commands, runs)?);
    }
    Ok(agree)
}

/// One item in a thousand fails each check.
fn write_items(mut out: impl Write, count: usize) -> std::io::Result<()> {
    out.write_all(PREFIXES.as_bytes())?;
    for index in 0..count {
        let rest = index % 1_000;
        let mark = if rest == 1 { "-" } else { "c" };
        writeln!(
            out,
            ":i{index} a :Item ; :size {rest} ; :code '{mark}x{index}' ; :in :b{rest} ."
        )?;
    }
    (1..1_000).try_for_each(|index| writeln!(out, ":b{index} a :Box ."))?;
    out.flush()
}

fn beside_topbraid(shapefrag: &Path, runs: usize) -> Result<bool> {
    let mut agree = true;
    for name in REAL {
        let [data, shapes] = real::files(name)?;
        let mut commands = [
            ("shapefrag", measure::validate(shapefrag, &data, &shapes)?),
            ("TopBraid", peers::command("topbraid", [&data, &shapes], TOPBRAID_SECONDS)?),
        ];
        agree &= are_equal(&compare(name, &mut commands, runs)?);
    }
    Ok(agree)
}
