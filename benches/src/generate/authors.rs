//! A generated author graph, skewed as DBLP is: a few authors write very many papers.

use std::io::{self, Write};

/// The predicate from a paper to an author.
pub const AUTHORED_BY: &str = "https://dblp.org/rdf/schema#authoredBy";
/// The most prolific author.
pub const CENTRE: &str = "https://example.org/pid/0";

/// Writes exactly `triples` lines of N-Triples, with three authors a paper and five papers an
/// author on average.
pub fn write(writer: impl Write, triples: usize, seed: u64) -> io::Result<()> {
    let (mut writer, mut rng) = (io::BufWriter::new(writer), fastrand::Rng::with_seed(seed));
    let (mut paper, mut authors) = (0, Vec::new());
    for _ in 0..triples {
        if rng.u32(..3) == 0 {
            paper += 1;
            authors.clear();
        }
        let mut draw = || (rng.f64().powf(1.7) * (triples / 5 + 100) as f64) as u64;
        let author = std::iter::repeat_with(&mut draw)
            .find(|author| !authors.contains(author))
            .unwrap_or_default();
        authors.push(author);
        writeln!(
            writer,
            "<https://example.org/rec/{paper}> <{AUTHORED_BY}> <https://example.org/pid/{author}> ."
        )?;
    }
    writer.flush()
}
