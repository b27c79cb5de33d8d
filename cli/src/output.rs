//! Output files that appear whole or not at all.

use anyhow::{Context, Result, bail};
use shapefrag_fragments::{Source, Syntax, write_compressed};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};
use tempfile::NamedTempFile;

/// The files to remove if a signal ends the process.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct Output {
    /// As the user named it.
    name: PathBuf,
    kind: Kind,
}

enum Kind {
    Stdout,
    /// A pipe or a device, which cannot be replaced.
    Device(File),
    File {
        draft: NamedTempFile,
        target: PathBuf,
    },
}

/// Opens the outputs of one run, before any work, and keeps them off the inputs and each other.
pub struct Outputs<'a> {
    inputs: Vec<&'a Path>,
    taken: Vec<PathBuf>,
}

impl<'a> Outputs<'a> {
    pub fn new(inputs: Vec<&'a Path>) -> Self {
        Self { inputs, taken: Vec::new() }
    }

    /// `None` and `-` mean standard output.
    pub fn open(&mut self, path: Option<&Path>) -> Result<Output> {
        let name = path.unwrap_or(Path::new("-")).to_owned();
        let kind =
            self.open_kind(&name).with_context(|| format!("cannot write {}", describe(&name)))?;
        Ok(Output { name, kind })
    }

    fn open_kind(&mut self, path: &Path) -> Result<Kind> {
        if path == "-" || path == "/dev/stdout" {
            self.claim(PathBuf::from("-"))?;
            return Ok(Kind::Stdout);
        }
        if Syntax::from_path(path) == Some(Syntax::ShaclCompact) {
            bail!("the SHACL compact syntax is only read, not written");
        }
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Kind::Device(File::options().write(true).open(path)?));
        }
        let target = resolve(path)?;
        if existing.is_some() && self.inputs.iter().any(|input| is_read_from(input, &target)) {
            bail!("it is an input of this run");
        }
        self.claim(target.clone())?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        remove_drafts_on_signal();
        let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        let draft = builder.prefix(".shapefrag-").tempfile_in(target.parent().unwrap_or(&target));
        // The error of `tempfile` names the draft, which the user never heard of.
        let draft = draft.map_err(|error| io::Error::from(error.kind()))?;
        unfinished.push(draft.path().to_owned());
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        Ok(Kind::File { draft, target })
    }

    fn claim(&mut self, target: PathBuf) -> Result<()> {
        if self.taken.contains(&target) {
            bail!("another output goes there too");
        }
        self.taken.push(target);
        Ok(())
    }
}

impl Output {
    pub fn is_terminal(&self) -> bool {
        matches!(self.kind, Kind::Stdout) && io::IsTerminal::is_terminal(&io::stdout())
    }

    /// Whether it goes where standard error does: to one screen, file or pipe.
    pub fn is_with_errors(&self) -> bool {
        let handles = || same_file::Handle::stdout().ok().zip(same_file::Handle::stderr().ok());
        self.is_terminal() && io::IsTerminal::is_terminal(&io::stderr())
            || matches!(self.kind, Kind::Stdout)
                && handles().is_some_and(|(out, errors)| out == errors)
    }

    /// A reader that closes its pipe has had enough, which is no error.
    pub fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let outcome = match &mut self.kind {
            Kind::Stdout => write_compressed(&self.name, io::stdout().lock(), write),
            Kind::Device(file) => write_compressed(&self.name, file, write),
            Kind::File { draft, .. } => write_compressed(&self.name, draft.as_file(), write),
        };
        match outcome {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome.with_context(|| format!("cannot write {}", describe(&self.name))),
        }
    }

    /// Puts the files in place. Call it once all are written, so that a failure changes none.
    pub fn commit_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let _no_signal_in_between = UNFINISHED.lock();
        for output in outputs {
            if let Kind::File { draft, target } = output.kind {
                let context = || format!("cannot write {}", describe(&output.name));
                draft.persist(target).map_err(|failure| failure.error).with_context(context)?;
            }
        }
        Ok(())
    }
}

fn describe(path: &Path) -> String {
    if path == "-" { "to standard output".to_owned() } else { path.display().to_string() }
}

/// The real path, so that a link keeps pointing at the new file.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let path = std::path::absolute(path)?;
        let (folder, name) =
            path.parent().zip(path.file_name()).ok_or(io::ErrorKind::InvalidFilename)?;
        Ok(folder.canonicalize()?.join(name))
    })
}

fn is_read_from(input: &Path, file: &Path) -> bool {
    if input == "-" {
        let handles = same_file::Handle::stdin().ok().zip(same_file::Handle::from_path(file).ok());
        return handles.is_some_and(|(stdin, file)| stdin == file);
    }
    if input.is_dir() {
        return Source::path(input).contains_file(file);
    }
    // Opening a pipe to compare it would take its data.
    input.is_file() && same_file::is_same_file(input, file).unwrap_or(false)
}

fn remove_drafts_on_signal() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        // Without a handler a draft is left behind, and the earlier file is still intact.
        let _ = ctrlc::set_handler(|| {
            let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
            unfinished.iter().for_each(|draft| drop(fs::remove_file(draft)));
            std::process::exit(130);
        });
    });
}
