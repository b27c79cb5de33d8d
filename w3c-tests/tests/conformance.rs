//! One named test for each entry of the W3C suite and of our own cases.

use libtest_mimic::{Arguments, Trial};
use shapefrag_w3c_tests::{earl, manifest, suite};
use std::path::Path;

fn main() -> anyhow::Result<()> {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases");
    let mut trials = Vec::new();
    for (group, folder) in [("w3c", suite::locate()?), ("cases", cases.clone())] {
        trials.extend(manifest::entries(&folder)?.into_iter().map(|entry| {
            Trial::test(format!("{group}/{}", entry.name), move || {
                entry.run().map_err(|error| format!("{error:#}").into())
            })
        }));
    }
    trials.push(Trial::test("earl/has_an_outcome_for_each_entry", move || {
        let (entries, mut text) = (manifest::entries(&cases.join("two-graphs"))?, Vec::new());
        assert_eq!(earl::write(&entries, &mut text)?, 0);
        let triples = oxttl::TurtleParser::new().for_slice(&text).collect::<Result<Vec<_>, _>>()?;
        assert_eq!(
            triples.iter().filter(|triple| triple.object.to_string().ends_with("#passed>")).count(),
            entries.len()
        );
        Ok(())
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}
