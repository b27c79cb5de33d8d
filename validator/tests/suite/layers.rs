//! The compiler keeps the crates from using one another in a circle. This does the same for the
//! modules of a crate, whose `lib.rs` declares them in groups, lowest first.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some() => vec![path],
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn a_module_uses_none_of_a_later_group() {
    for folder in
        ["src", "graph/src", "query/src", "../fragments/src", "../cluster/src", "../compat/src"]
            .map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name))
    {
        let root = fs::read_to_string(folder.join("lib.rs")).unwrap();
        let declared = |line| str::strip_suffix(line, ';')?.split_once("mod ").map(|own| own.1);
        let groups: Vec<Vec<_>> =
            root.split("\n\n").map(|group| group.lines().filter_map(declared).collect()).collect();
        assert!(groups.concat().len() > 5);
        for (index, group) in groups.iter().enumerate() {
            for file in group.iter().flat_map(|module| files(folder.join(module))) {
                let text = fs::read_to_string(&file).unwrap();
                for later in groups[index + 1..].concat() {
                    assert!(!text.contains(&format!("crate::{later}::")), "{file:?} uses {later}");
                }
            }
        }
    }
}
