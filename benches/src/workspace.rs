//! Where the experiments find their inputs and leave their results.

use crate::generate::tourism;
use anyhow::{Context, Result, ensure};
use shapefrag_fragments::Syntax;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SEED: u64 = 1;

/// A file of this package.
pub fn own(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file under `SHAPEFRAG_DATA`.
pub fn published(path: &str) -> Result<PathBuf> {
    let root = std::env::var_os("SHAPEFRAG_DATA")
        .with_context(|| format!("set SHAPEFRAG_DATA to the folder with {path}"))?;
    Ok(Path::new(&root).join(path))
}

/// A file in the folder for results.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = release_folder()?.with_file_name("bench");
    fs::create_dir_all(&folder)?;
    Ok(folder.join(name))
}

/// The file `name`, which `write` makes if it is not there yet.
pub fn cached(name: &str, write: impl FnOnce(&File) -> std::io::Result<()>) -> Result<PathBuf> {
    let (path, draft) = (scratch(name)?, scratch("draft")?);
    if !path.exists() {
        let file = File::create(&draft)?;
        // Unwritten pages would be flushed during the measurement.
        write(&file).and_then(|()| file.sync_all())?;
        fs::rename(draft, &path)?;
    }
    Ok(path)
}

/// Generated tourism data.
pub fn tourism(triples: usize, syntax: Syntax) -> Result<PathBuf> {
    let (extension, _) =
        tourism::SYNTAXES.iter().find(|own| own.1 == syntax).context("it is not generated")?;
    cached(&format!("generated-{triples}.{extension}"), |file| {
        tourism::write(file, triples, syntax, SEED)
    })
}

/// The release build of the command.
pub fn shapefrag() -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    // `cargo run` sets these, and a build script that watches them would have all built again.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"]
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
        {
            cargo.env_remove(name);
        }
    }
    let build = cargo.args(["build", "--quiet", "--release"]).current_dir(own("..")).status()?;
    ensure!(build.success(), "the build failed");
    Ok(release_folder()?.with_file_name("release").join("shapefrag"))
}

/// Fails unless this program was built with the Cargo profile `name`.
pub fn require_profile(name: &str) -> Result<()> {
    ensure!(release_folder()?.ends_with(name), "run this experiment with --profile {name}");
    Ok(())
}

fn release_folder() -> Result<PathBuf> {
    ensure!(!cfg!(debug_assertions), "run the benchmarks with --release");
    Ok(std::env::current_exe()?
        .ancestors()
        .nth(2)
        .context("the program is not in a target folder")?
        .to_owned())
}

/// The files in `folder`, by name.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.sort();
    Ok(files)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
