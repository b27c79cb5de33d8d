use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const SHAPEFRAG: &str = env!("CARGO_BIN_EXE_shapefrag");

/// One line, so that the line numbers in a test start at 2.
pub const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> . \
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . \
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n";

pub const NAMED: &str = ":Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:datatype xsd:string ] .";

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// With `shapes.ttl` and `data.ttl`, which get the prefixes.
    pub fn with(shapes: &str, data: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.turtle("shapes.ttl", shapes).turtle("data.ttl", data);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn turtle(&self, name: &str, content: &str) -> &Self {
        self.write(name, format!("{PREFIXES}{content}"))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// A shell script in which `shapefrag` is the command under test.
    pub fn shell(&self, script: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(SHAPEFRAG).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new("bash");
        command
            .args(["-c", script])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("LANG", "C")
            .env_remove("LANGUAGE")
            .env_remove("LC_ALL")
            .env_remove("LC_MESSAGES")
            .stdin(Stdio::null());
        command
    }

    pub fn script(&self, script: &str) -> Run {
        let output = self.shell(script).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code(), stdout, stderr }
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.script(&format!("exec shapefrag {arguments}"))
    }

    /// All triples of `input`, as N-Triples.
    pub fn triples(&self, input: &str) -> Run {
        self.run(&format!("fragment {input} --pattern '?s ?p ?o' -f nt"))
    }

    pub fn validate(&self, options: &str) -> Run {
        self.run(&format!("validate data.ttl -s shapes.ttl {options}"))
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{:.2000}\n{:.2000}", self.stderr, self.stdout);
        self
    }

    /// On standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{:.2000}", self.stderr);
        self
    }

    /// On standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{:.4000}", self.stdout);
        self
    }

    #[track_caller]
    pub fn has_no_warning(self) -> Self {
        assert!(!self.stderr.contains("warning:"), "{}", self.stderr);
        self
    }

    /// Exit 2, this cause, and nothing that could pass for a result.
    #[track_caller]
    pub fn fails_with(self, cause: &str) -> Self {
        assert_eq!(self.stdout, "");
        self.exits(2).says(cause)
    }

    #[track_caller]
    pub fn has_results(self, count: usize) -> Self {
        self.exits((count > 0).into()).says(&format!(": {count} result"))
    }

    /// Exactly these lines, in any order and without their last dots.
    #[track_caller]
    pub fn has_triples(self, triples: &[&str]) -> Self {
        let mut expected: Vec<_> = triples.iter().map(|triple| format!("{triple} .")).collect();
        expected.sort();
        assert_eq!(self.sorted_lines(), expected, "{}", self.stderr);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    pub fn sorted_lines(&self) -> Vec<&str> {
        let mut lines: Vec<_> = self.stdout.lines().collect();
        lines.sort_unstable();
        lines
    }
}

/// For tests under `#[test_with::env(…)]`, which are ignored without their variable. That is decided
/// as they are compiled, and naming the variables here has Cargo compile them again on a change.
pub fn setting(name: &str) -> &'static str {
    match name {
        "SHAPEFRAG_DATA" => option_env!("SHAPEFRAG_DATA"),
        "SHAPEFRAG_OXIGRAPH" => option_env!("SHAPEFRAG_OXIGRAPH"),
        "SHAPEFRAG_NGINX" => option_env!("SHAPEFRAG_NGINX"),
        _ => None,
    }
    .expect("the test is ignored without it")
}
