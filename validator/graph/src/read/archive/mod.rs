//! Zip and tar archives as streams of sources. Nothing is written to disk, so names do no harm.
//!
//! A thread of its own unpacks the entries, a little ahead of the parsers.

mod directory;

use super::Source;
use super::decode::{Opened, Stream, invalid, open};
use super::folders::{holds_no_rdf, holds_rdf, is_hidden, skipping};
use crate::limits::{ARCHIVE_DEPTH, ARCHIVE_ENTRIES, HELD_ZIP_BYTES, UNPACKED_BYTES};
use crate::{Error, ErrorKind, Result, Warning};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;
use zip::ZipArchive;

/// An entry of up to this size is handed on whole, and a larger one in blocks of it.
const BLOCK: usize = 1 << 20;

pub enum Archive {
    Zip(Stream<'static>),
    Tar(Stream<'static>),
}

/// Tells by its path and first bytes whether an entry is wanted. `None` leaves it out in silence.
pub trait Filter: Fn(&Path, &[u8]) -> Option<bool> + Send + 'static {}
impl<F: Fn(&Path, &[u8]) -> Option<bool> + Send + 'static> Filter for F {}

/// The filter for the entries that a folder would give.
pub fn is_document(path: &Path, start: &[u8]) -> Option<bool> {
    let is_seen = !path.iter().any(|name| is_hidden(name) && name != "..");
    is_seen.then(|| holds_rdf(path, || Ok(Box::new(start))))
}

/// The entry at `path` in the archive `file`, if there is one.
pub fn find(file: &Path, path: PathBuf) -> Option<Source> {
    let source = Source::path(file).located();
    let Opened::Archive(archive) = source.open().and_then(open).ok()? else { return None };
    Entries::start(&source, archive, move |own: &Path, _: &[u8]| Some(own == path))
        .ok()?
        .next()?
        .ok()
}

/// Each must be read or dropped before the next can come.
pub struct Entries {
    sources: Receiver<Result<Source>>,
    unpacking: JoinHandle<Unpacker>,
}

impl Entries {
    pub fn start(source: &Source, archive: Archive, filter: impl Filter) -> Result<Self> {
        if source.depth() == ARCHIVE_DEPTH {
            let message = format!("the nesting of archives passes the limit of {ARCHIVE_DEPTH}");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let (sender, sources) = sync_channel(2);
        let mut unpacker =
            Unpacker { source: source.clone(), count: 0, sent: 0, bytes: 0, skipped: None };
        let unpack = move || {
            if let Err(cause) =
                unpacker.unpack(archive, &Outbox { sender: &sender, filter: &filter })
            {
                drop(sender.send(Err(Error::io(&unpacker.source.name, &cause))));
            }
            unpacker
        };
        let unpacking = std::thread::Builder::new()
            .spawn(unpack)
            .map_err(|cause| Error::io(&source.name, &cause))?;
        Ok(Self { sources, unpacking })
    }

    /// What there is to say of the entries that were skipped.
    pub fn finish(self) -> Result<Option<Warning>> {
        let Unpacker { source, sent, skipped, .. } =
            self.unpacking.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        if sent == 0 && !source.is_found {
            return Err(holds_no_rdf("archive"));
        }
        Ok(skipped.map(|(count, first)| skipping(&source, count, &first)))
    }
}

impl Iterator for Entries {
    type Item = Result<Source>;

    fn next(&mut self) -> Option<Result<Source>> {
        self.sources.recv().ok()
    }
}

struct Outbox<'a> {
    sender: &'a SyncSender<Result<Source>>,
    filter: &'a dyn Filter,
}

struct Unpacker {
    source: Source,
    count: usize,
    sent: usize,
    bytes: u64,
    skipped: Option<(usize, PathBuf)>,
}

impl Unpacker {
    fn unpack(&mut self, archive: Archive, outbox: &Outbox<'_>) -> io::Result<()> {
        match archive {
            Archive::Tar(stream) => self.untar(stream, outbox),
            // The list of entries stands at the end.
            Archive::Zip(stream) => {
                if let Some(path) = self.source.file().filter(|_| self.source.size().is_some())
                    && let Ok(zip) = ZipArchive::new(BufReader::new(File::open(path)?))
                {
                    return self.unzip(zip, outbox);
                }
                let mut bytes = Vec::new();
                if stream.take(HELD_ZIP_BYTES + 1).read_to_end(&mut bytes)? as u64 > HELD_ZIP_BYTES
                {
                    return Err(excess(format_args!(
                        "{HELD_ZIP_BYTES} bytes for a zip archive in a stream"
                    )));
                }
                let damaged =
                    |cause| invalid(format!("the archive is cut short or damaged ({cause})"));
                self.unzip(ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, outbox)
            }
        }
    }

    /// In the order of the names, as for a folder.
    fn unzip(
        &mut self,
        zip: ZipArchive<impl BufRead + Seek>,
        outbox: &Outbox<'_>,
    ) -> io::Result<()> {
        let mut zip = directory::checked(zip)?;
        let mut names = Vec::new();
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            names.extend((!entry.is_dir()).then(|| (PathBuf::from(name), index)));
        }
        names.sort();
        for (path, index) in names {
            let within = |cause: io::Error| {
                io::Error::new(cause.kind(), format!("{}: {cause}", path.display()))
            };
            let mut entry = zip.by_index(index).map_err(|cause| within(cause.into()))?;
            match entry.is_symlink() {
                true => self.skip(&path),
                false => self.offer(&path, &mut entry, outbox).map_err(within)?,
            }
        }
        Ok(())
    }

    fn untar(&mut self, stream: Stream<'_>, outbox: &Outbox<'_>) -> io::Result<()> {
        let mut tar = tar::Archive::new(Ending(stream));
        for entry in tar.entries()? {
            let mut entry = entry?;
            let (path, kind) = (entry.path()?.into_owned(), entry.header().entry_type());
            if kind.is_file() || kind.is_gnu_sparse() || kind.is_contiguous() {
                self.offer(&path, &mut entry, outbox)?;
            } else if kind.is_symlink() || kind.is_hard_link() {
                self.skip(&path);
            }
        }
        // The checksum of a compressed archive comes last, and another archive may follow.
        let (mut rest, mut block) = (tar.into_inner().0, Vec::new());
        while self.read_block(&mut rest, &mut block)? > 0 {
            if block.iter().any(|&byte| byte != 0) {
                return Err(invalid("there is more after the end of the archive"));
            }
        }
        Ok(())
    }

    fn skip(&mut self, path: &Path) {
        self.skipped.get_or_insert_with(|| (0, Path::new(&self.source.name).join(path))).0 += 1;
    }

    fn offer(
        &mut self,
        path: &Path,
        content: &mut dyn Read,
        outbox: &Outbox<'_>,
    ) -> io::Result<()> {
        self.count += 1;
        if self.count > ARCHIVE_ENTRIES {
            return Err(excess(format_args!("{ARCHIVE_ENTRIES} entries")));
        }
        let names = path.iter().filter(|name| *name != "." && *name != "/");
        let (name, mut block) =
            (names.map(|own| own.to_string_lossy()).collect::<Vec<_>>().join("/"), Vec::new());
        self.read_block(content, &mut block)?;
        match (outbox.filter)(Path::new(&name), &block) {
            Some(true) => self.sent += 1,
            Some(false) => {
                self.skip(Path::new(&name));
                return Ok(());
            }
            None => return Ok(()),
        }
        let send = |source| {
            outbox.sender.send(Ok(source)).map_err(|_| io::Error::other("nobody reads on"))
        };
        if block.len() < BLOCK {
            return send(self.source.entry(self.count, &name, Source::bytes("", block)));
        }
        let (sender, blocks) = sync_channel(2);
        let reader = Blocks { blocks, block: Cursor::new(block), has_ended: false };
        send(self.source.entry(self.count, &name, Source::reader("", reader)))?;
        loop {
            let mut block = Vec::new();
            let outcome = self.read_block(content, &mut block).map(|_| block);
            let is_last = !outcome.as_ref().is_ok_and(|block| !block.is_empty());
            if sender.send(outcome).is_err() || is_last {
                return Ok(());
            }
        }
    }

    fn read_block(&mut self, content: &mut dyn Read, block: &mut Vec<u8>) -> io::Result<usize> {
        block.clear();
        self.bytes += content.take(BLOCK as u64).read_to_end(block)? as u64;
        // The size of a stream is not known, and its sender can as well make it endless.
        let most =
            self.source.size().map_or(u64::MAX, |size| UNPACKED_BYTES.0 + UNPACKED_BYTES.1 * size);
        if self.bytes > most {
            Err(excess(format_args!("{most} bytes, once unpacked")))
        } else {
            Ok(block.len())
        }
    }
}

fn excess(limit: std::fmt::Arguments<'_>) -> io::Error {
    io::Error::new(io::ErrorKind::QuotaExceeded, format!("it passes the limit of {limit}"))
}

/// `tar` takes the end of its input for the end of an entry, or of the archive. A whole archive has
/// a block of zeros before that.
struct Ending<'a>(Stream<'a>);

impl Read for Ending<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(invalid("the archive is cut short")),
            count => Ok(count),
        }
    }
}

/// The content of a large entry. An empty block ends it.
struct Blocks {
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Read for Blocks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.position() == self.block.get_ref().len() as u64 && !self.has_ended {
            self.block = Cursor::new(self.blocks.recv().map_err(io::Error::other)??);
            self.has_ended = self.block.get_ref().is_empty();
        }
        self.block.read(buffer)
    }
}
