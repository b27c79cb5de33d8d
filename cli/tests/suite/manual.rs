//! The commands in the manual, run as they are printed.

use crate::server::Server;
use crate::support::{Folder, setting};
use std::fs;
use std::path::{Path, PathBuf};

const STORE: &str = "http://localhost:7878";

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn with_examples() -> Folder {
    let folder = Folder::with("", "");
    for name in [
        "examples/workshop/data.ttl",
        "examples/workshop/shapes.ttl",
        "examples/functions.ttl",
        "examples/rules.ttl",
        "examples/shacl-1.2/data.ttl",
        "examples/shacl-1.2/shapes.ttl",
    ] {
        folder.write(name, fs::read(repository().join(name)).unwrap());
    }
    folder
}

#[test]
fn each_command_prints_what_the_manual_shows() {
    assert!(run_examples(|page| !page.contains("$ curl") && !page.contains(STORE), "") >= 12);
}

#[test_with::executable(curl)]
#[test]
fn so_does_each_on_the_pages_that_call_the_server() {
    assert!(run_examples(|page| page.contains("$ curl") && !page.contains(STORE), "") >= 3);
}

#[test_with::env(SHAPEFRAG_OXIGRAPH)]
#[test]
fn so_does_each_on_the_pages_that_use_a_store() {
    assert!(run_examples(|page| page.contains(STORE), setting("SHAPEFRAG_OXIGRAPH")) >= 2);
}

/// Gives the number of commands on the pages that were picked.
fn run_examples(picks: impl Fn(&str) -> bool, store: &str) -> usize {
    let mut commands = 0;
    for (path, page) in pages().into_iter().filter(|(_, page)| picks(page)) {
        let (folder, mut place, mut server) = (with_examples(), ".", None::<Server>);
        let blocks =
            page.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
        for entry in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
            let mut command = match command.split_once(' ').unwrap() {
                ("cd", next) => {
                    place = next;
                    continue;
                }
                _ => command.replace("cargo run --release --", "shapefrag"),
            };
            if let Some(arguments) = command.strip_prefix("shapefrag serve ") {
                let arguments = arguments
                    .trim_end_matches('&')
                    .replace("data.ttl", "examples/workshop/data.ttl");
                server = Some(Server::in_folder(
                    with_examples(),
                    &arguments.replace("shapes.ttl", "examples/workshop/shapes.ttl"),
                ));
                continue;
            }
            command = command.replace(STORE, store);
            if let Some(server) = &server {
                command = command.replace("http://127.0.0.1:8080", &server.url);
            }
            let run =
                folder.script(&format!("cd {place}; export no_proxy='*'; {{ {command}; }} 2>&1"));
            let words =
                |text: &str| text.lines().map(|line| line.trim().to_owned()).collect::<Vec<_>>();
            assert_eq!(words(&run.stdout), words(shown), "{command} in {path:?}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_manual_names_every_option() {
    let manual: String = pages().into_iter().map(|(_, page)| page).collect();
    for command in ["validate", "fragment", "explain", "infer", "sparql", "serve"] {
        let help = Folder::with("", "").run(&format!("{command} -h")).exits(0).stdout;
        for word in help
            .split([' ', '\n', ',', ';', '['])
            .filter(|word| word.starts_with("--") && *word != "--help")
        {
            assert!(manual.contains(word), "{word} of {command}");
        }
    }
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                link.starts_with("http") || path.with_file_name(link).exists(),
                "{link} in {path:?}"
            );
        }
    }
}
