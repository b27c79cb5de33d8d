//! Output files appear whole or not at all.

use crate::support::*;
use std::process::Stdio;

const ALL: &str = "-o report.ttl --fragment fragment.nt --why why.nt";

fn with_earlier_outputs(people: usize) -> Folder {
    let data: String =
        (0..people).map(|n| format!(":p{n} a :Person . :q{n} a :Person ; :name 'Q' .\n")).collect();
    let folder = Folder::with(NAMED, &data);
    folder
        .write("report.ttl", "earlier")
        .write("fragment.nt", "earlier")
        .write("why.nt", "earlier");
    folder
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_eq!(folder.names(), ["data.ttl", "fragment.nt", "report.ttl", "shapes.ttl", "why.nt"]);
    assert_eq!(
        ["report.ttl", "fragment.nt", "why.nt"].map(|name| folder.read(name)),
        ["earlier"; 3]
    );
}

#[test]
fn one_run_writes_report_fragment_and_why_graph() {
    let folder = with_earlier_outputs(1);
    assert_eq!(folder.validate(ALL).has_results(1).says("Fragment: 2 of 3 triples").stdout, "");
    assert!(folder.read("report.ttl").contains("sh:conforms false"));
    assert_eq!(
        (
            folder.read("fragment.nt").matches("/q0>").count(),
            folder.read("why.nt").matches("/p0>").count()
        ),
        (2, 1)
    );
    assert_eq!(
        folder.run("fragment data.ttl -s shapes.ttl -f nt").exits(0).stdout,
        folder.read("fragment.nt")
    );
    folder.validate("--fragment f.nt.gz");
    assert_eq!(folder.script("gzip -dc f.nt.gz").stdout, folder.read("fragment.nt"));
}

#[test]
fn bad_input_changes_no_file() {
    let folder = with_earlier_outputs(1);
    folder.turtle("data.ttl", ":a a :Person . (").validate(ALL).fails_with("data.ttl:2");
    assert_untouched(&folder);
}

#[test]
fn a_full_disk_changes_no_file() {
    // The fragment fits under the limit, and the report does not.
    let folder = with_earlier_outputs(200);
    folder
        .script(&format!(
            "trap '' XFSZ; ulimit -f 50; shapefrag validate data.ttl -s shapes.ttl {ALL}"
        ))
        .fails_with("cannot write report.ttl");
    folder.validate("--fragment fragment.nt -o /dev/full").fails_with("No space left");
    assert_untouched(&folder);
}

#[test]
fn an_interrupt_changes_no_file() {
    let folder = with_earlier_outputs(1);
    let mut child = folder
        .shell(&format!("exec shapefrag validate - -s shapes.ttl {ALL}"))
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let _open_input = child.stdin.take();
    while folder.names().len() < 8 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    folder.script(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_untouched(&folder);
}

#[test]
fn an_output_that_names_an_input_is_refused() {
    let folder = Folder::with(NAMED, ":a a :Person .");
    folder.turtle("d/a.ttl", "").script("ln -s data.ttl link.ttl; ln data.ttl hard.ttl").exits(0);
    for options in [
        "-o data.ttl",
        "--fragment ./shapes.ttl",
        "--why link.ttl",
        "-o hard.ttl",
        "-e d -o d/a.ttl",
    ] {
        folder.validate(options).fails_with("it is an input");
    }
    folder.run("validate - -o data.ttl < data.ttl").fails_with("it is an input");
    folder.validate("-o out.nt --why ./out.nt").fails_with("another output goes there too");
    folder.validate("-o nowhere/out.nt").fails_with("cannot write nowhere/out.nt");
    assert!(folder.read("data.ttl").ends_with(":a a :Person ."));
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let folder = with_earlier_outputs(1);
    folder.script("chmod 640 report.ttl; ln -s report.ttl link.ttl; shapefrag validate data.ttl -s shapes.ttl -o link.ttl; stat -c %a report.ttl").prints("640");
    assert!(
        folder.path("link.ttl").is_symlink() && folder.read("report.ttl").contains("sh:result")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = with_earlier_outputs(5_000);
    for (arguments, status) in [
        ("validate -f nt", 1),
        ("validate -f json", 1),
        ("validate -f jsonld", 1),
        ("validate --all", 1),
        ("fragment", 0),
    ] {
        let run = folder
            .script(&format!(
                "set -o pipefail; shapefrag {arguments} data.ttl -s shapes.ttl -q | head -c 1"
            ))
            .exits(status);
        assert_eq!(run.stderr, "");
    }
}
