//! The EARL report that the W3C collects from implementations.

use crate::manifest::Entry;
use std::io::{self, Write};

/// Runs `entries`, writes their outcomes as Turtle, and returns how many failed.
pub fn write(entries: &[Entry], mut writer: impl Write) -> io::Result<usize> {
    let version = env!("CARGO_PKG_VERSION");
    writeln!(
        writer,
        "@prefix doap: <http://usefulinc.com/ns/doap#> .\n\
         @prefix earl: <http://www.w3.org/ns/earl#> .\n\n\
         _:shapefrag a doap:Project, earl:Software, earl:TestSubject ;\n  \
         doap:name \"shapefrag\" ;\n  doap:release [ doap:revision \"{version}\" ] ."
    )?;
    let mut failures = 0;
    for entry in entries {
        let has_passed = entry.run(Default::default()).is_ok();
        failures += usize::from(!has_passed);
        let (name, outcome) = (&entry.name, if has_passed { "passed" } else { "failed" });
        writeln!(
            writer,
            "\n[] a earl:Assertion ;\n  earl:assertedBy _:shapefrag ;\n  earl:subject _:shapefrag ;\n  \
             earl:test <urn:x-shacl-test:/{name}> ;\n  \
             earl:result [ a earl:TestResult ; earl:mode earl:automatic ; earl:outcome earl:{outcome} ] ."
        )?;
    }
    Ok(failures)
}
