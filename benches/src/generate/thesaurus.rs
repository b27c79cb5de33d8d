//! A generated SKOS thesaurus, for `paths.ttl`: a hierarchy about a dozen concepts deep.

use super::words::Words;
use std::io::{self, Write};

const TOP_CONCEPTS: usize = 20;

/// Writes about `triples` triples as Turtle. About one concept in a hundred has a fault.
pub fn write(writer: impl Write, triples: usize, seed: u64) -> io::Result<()> {
    let (mut out, mut words) = (io::BufWriter::new(writer), Words::new(seed));
    writeln!(
        out,
        "PREFIX : <https://example.org/thesaurus/>\nPREFIX skos: <http://www.w3.org/2004/02/skos/core#>"
    )?;
    for concept in 0..triples / 5 {
        let fault = if concept < 1_000 { None } else { Some(words.rng.u32(..400)) };
        write!(out, ":c{concept} a skos:Concept ; skos:notation \"{concept}\"")?;
        if fault != Some(0) {
            let language = if fault == Some(1) { "" } else { "@de" };
            write!(
                out,
                " ; skos:prefLabel \"{}\"{language} ; skos:altLabel \"{}\"@de",
                words.name(),
                words.place()
            )?;
        }
        let broader = words.rng.usize(..concept.max(1));
        match fault {
            _ if concept < TOP_CONCEPTS => {
                writeln!(out, " . :scheme skos:hasTopConcept :c{concept} .")
            }
            Some(2) => writeln!(out, " ."),
            Some(3) => writeln!(out, " ; skos:broader :missing{concept} ."),
            _ if words.rng.bool() => writeln!(out, " ; skos:broader :c{broader} ."),
            _ => writeln!(out, " . :c{broader} skos:narrower :c{concept} ."),
        }?;
    }
    out.flush()
}
