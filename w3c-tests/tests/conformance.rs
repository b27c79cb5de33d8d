//! One named test for each entry of the W3C suites and of our own cases.

use libtest_mimic::{Arguments, Trial};
use shapefrag_validator::ShaclVersion::{V1_0, V1_2};
use shapefrag_w3c_tests::{earl, manifest, suite};
use std::path::Path;

fn main() -> anyhow::Result<()> {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases");
    let mut trials = Vec::new();
    let mut groups = vec![("w3c", suite::locate()?, V1_0), ("cases", cases.clone(), V1_0)];
    match std::env::var_os("SHAPEFRAG_DATA") {
        Some(data) => groups.extend(
            ["core", "sparql", "node-expr"]
                .map(|part| (part, Path::new(&data).join("suites/shacl12").join(part), V1_2)),
        ),
        None => trials.push(Trial::test("shacl12", || Ok(())).with_ignored_flag(true)),
    }
    for (group, folder, version) in groups {
        trials.extend(manifest::entries(&folder)?.into_iter().map(|entry| {
            Trial::test(format!("{group}/{}", entry.name), move || {
                entry.run(version).map_err(|error| format!("{error:#}").into())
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
