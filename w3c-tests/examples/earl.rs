//! Writes the EARL report for the W3C suite to standard output.

use shapefrag_w3c_tests::{earl, manifest, suite};

fn main() -> anyhow::Result<()> {
    let entries = manifest::entries(&suite::locate()?)?;
    let failures = earl::write(&entries, std::io::stdout().lock())?;
    anyhow::ensure!(failures == 0, "{failures} of {} tests failed", entries.len());
    Ok(())
}
