//! From sources to the readers of their syntaxes. A large document is shared among the threads;
//! small ones are read several at once.

use super::batch::{Batch, Batches, NOWHERE};
use super::chunks::Chunks;
use super::decode::{Decoded, Opened, Stream, decode, open};
use super::jsonld::Contexts;
use super::loader::too_large;
use super::outlet::{Outlet, round_size};
use super::remarks::Remarks;
use super::source::Content;
use super::{
    Loader, Source, archive, irregular, jsonld, misfits, ntriples, shaclc, sniff, turtle, xml,
};
use crate::store::builder::Builder;
use crate::store::documents::{Document, Origin};
use crate::{Error, ErrorKind, Location, Monitor, Progress, Result, Syntax};
use oxrdf::{GraphName, Triple};
use rayon::prelude::*;
use std::collections::HashSet;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Mutex;

/// A document of up to so many chunks is small.
const SMALL_CHUNKS: u64 = 4;
const LEAST_CHUNK_BYTES: u64 = 64 * 1024;
/// From this size on, the allocator lets memory grow in place.
const MAPPED_BYTES: u64 = 33 << 20;
/// What opening a document is taken to cost, in bytes of text.
const OVERHEAD: u64 = 4096;
/// Triples of a program that make one batch.
const BATCH_TRIPLES: usize = 4096;

/// What the documents of one load share.
pub struct Intake {
    pub loader: Loader,
    pub contexts: Contexts,
    pub batches: Batches,
    pub buffers: Mutex<Vec<Vec<u8>>>,
    /// The loader's, or less for a small load.
    chunk_bytes: usize,
    /// How many of the resolver's files it had before the sources joined them.
    offered: usize,
    origins: HashSet<Origin>,
    remarks: Remarks,
}

/// What the parsers need to know of the document at hand.
pub struct Reading<'a> {
    pub intake: &'a Intake,
    pub loader: &'a Loader,
    pub source: &'a Source,
    pub name: &'a str,
    pub syntax: Syntax,
    /// Whether what looks like N-Triples so far may go on as N-Quads.
    pub may_be_quads: bool,
    pub keeps_graphs: bool,
    pub base: Option<&'a str>,
    pub url: Option<&'a str>,
    pub is_file: bool,
}

impl Reading<'_> {
    /// Fails if the work is cancelled, or `batch` has grown too large.
    #[inline]
    pub fn check(&self, batch: &Batch) -> Result<()> {
        self.loader.monitor.check()?;
        self.loader.check_terms(batch.terms.text_bytes())
    }

    /// The text once more, if the source allows that.
    pub fn reopen(&self) -> Option<Stream<'static>> {
        self.source.size()?;
        Some(self.source.open().and_then(decode).ok()?.text)
    }
}

impl Intake {
    /// `sources` are those that will be read, which may be one another's contexts.
    pub fn new<'s>(loader: &Loader, sources: impl Iterator<Item = &'s Source> + Clone) -> Self {
        let (mut loader, offered) = (loader.clone(), loader.resolver.files.len());
        let size = sources.clone().map(Source::size).sum::<Option<u64>>();
        loader.monitor.begin(size.unwrap_or(0));
        // The batches in flight would otherwise touch more memory than a middling graph takes.
        let fitting =
            size.map_or(u64::MAX, |size| (size / 128).next_power_of_two().max(LEAST_CHUNK_BYTES));
        let chunk_bytes = fitting.min(loader.chunk_bytes as u64) as usize;
        loader.resolver.files.extend(sources.filter_map(Source::file).map(ToOwned::to_owned));
        let batches = Batches::new(loader.keeps_lines);
        let (contexts, buffers, origins, remarks) = Default::default();
        Self { loader, contexts, batches, buffers, chunk_bytes, offered, origins, remarks }
    }

    /// The files that the resolver offers.
    pub fn offered(&self) -> &[PathBuf] {
        &self.loader.resolver.files[..self.offered]
    }

    /// Adds to `builder` those of `sources` that it does not have.
    pub fn read(&mut self, mut sources: Vec<Source>, builder: &mut Builder) -> Result<()> {
        self.origins.extend(
            builder
                .documents
                .iter()
                .flat_map(|own| [own.origin.clone(), own.origin.root().clone()]),
        );
        sources.retain(|own| own.origin() == Origin::Terms || self.origins.insert(own.origin()));
        let size = sources.iter().filter_map(Source::size).sum::<u64>();
        if size > SMALL_CHUNKS * LEAST_CHUNK_BYTES {
            builder.terms.arena.make_room(size.min(MAPPED_BYTES) as usize);
        }
        let remarks = self.read_apart(sources, builder)?;
        self.remarks.absorb(remarks);
        Ok(())
    }

    /// Adds `sources` to a builder whose documents are no part of this load.
    pub fn read_apart(&self, sources: Vec<Source>, builder: &mut Builder) -> Result<Remarks> {
        let mut outlet = Outlet::new(self, Some(builder));
        self.read_all(&mut sources.into_iter().map(Ok), &mut outlet)?;
        outlet.flush().map(|()| outlet.remarks)
    }

    /// Gives `builder` the warnings.
    pub fn finish(self, builder: &mut Builder) {
        let Remarks { warnings, dropped, .. } = self.remarks;
        builder
            .warnings
            .extend(warnings.into_iter().chain(self.contexts.warnings()).chain(dropped.warnings()));
        builder.warnings.extend(irregular::warning(&builder.terms));
    }

    fn read_all(
        &self,
        sources: &mut dyn Iterator<Item = Result<Source>>,
        outlet: &mut Outlet<'_>,
    ) -> Result<()> {
        let chunk = self.chunk_bytes as u64;
        let (mut small, mut bytes) = (Vec::new(), 0);
        for source in sources {
            let size = source.as_ref().ok().and_then(Source::size);
            let size =
                size.filter(|&size| size <= SMALL_CHUNKS * chunk && !self.loader.has_size_limit());
            if size.is_none() || bytes >= round_size() as u64 * chunk {
                self.read_together(&std::mem::take(&mut small), outlet)?;
                bytes = 0;
            }
            match size {
                Some(size) => {
                    small.push(source?);
                    bytes += size + OVERHEAD;
                }
                None => self.read_one(&source?, outlet)?,
            }
        }
        self.read_together(&small, outlet)
    }

    fn read_together(&self, sources: &[Source], outlet: &mut Outlet<'_>) -> Result<()> {
        if sources.len() < 2 {
            return sources.iter().try_for_each(|source| self.read_one(source, outlet));
        }
        let read = |source| {
            let mut own = Outlet::new(self, None);
            self.read_one(source, &mut own).map(|()| own)
        };
        let read_all = || sources.par_iter().with_max_len(1).map(read).collect::<Vec<_>>();
        for own in rayon::scope(|_| outlet.alongside(read_all))? {
            outlet.absorb(own?);
        }
        Ok(())
    }

    fn read_one(&self, source: &Source, outlet: &mut Outlet<'_>) -> Result<()> {
        let file = || Location::in_file(&source.name);
        let outcome = catch_unwind(AssertUnwindSafe(|| self.read_content(source, outlet)));
        let failed =
            |_| Err(Error::new(ErrorKind::Unsupported, "the parser broke down on this document"));
        outcome.unwrap_or_else(failed).map_err(|error| match (error.location(), error.kind()) {
            (Some(_), _) | (_, ErrorKind::Cancelled) => error,
            _ => error.at(file()),
        })
    }

    fn read_content(&self, source: &Source, outlet: &mut Outlet<'_>) -> Result<()> {
        let mut document = Document::new(&source.name, source.origin());
        if let Content::Triples(triples, graphs) = &source.content {
            self.read_triples(triples, graphs, outlet)?;
        } else if let Content::Gathered(gathered) = &source.content {
            for start in (0..gathered.count()).step_by(BATCH_TRIPLES) {
                let mut batch = self.batches.open();
                gathered.fill(&mut batch, start..gathered.count().min(start + BATCH_TRIPLES));
                outlet.push(batch)?;
            }
        } else {
            let unreadable = |cause| Error::io(&source.name, &cause);
            // The entries of an archive were counted as that was read.
            let monitor = (source.depth() == 0).then(|| self.loader.monitor.clone());
            match open(Box::new(Counted(source.open().map_err(unreadable)?, monitor)))
                .map_err(unreadable)?
            {
                Opened::Archive(..) if self.loader.has_size_limit() => {
                    return Err(Error::new(
                        ErrorKind::Unsupported,
                        "this is an archive; send one document",
                    ));
                }
                Opened::Archive(archive) => return self.read_archive(source, archive, outlet),
                Opened::Text(decoded) => self.parse(source, decoded, &mut document, outlet)?,
            }
        }
        outlet.close(document);
        Ok(())
    }

    fn read_archive(
        &self,
        source: &Source,
        archive: archive::Archive,
        outlet: &mut Outlet<'_>,
    ) -> Result<()> {
        let mut entries = archive::Entries::start(source, archive, archive::is_document)?;
        self.read_all(&mut entries, outlet)?;
        outlet.remarks.warnings.extend(entries.finish()?);
        Ok(())
    }

    fn read_triples(
        &self,
        triples: &[Triple],
        graphs: &[GraphName],
        outlet: &mut Outlet<'_>,
    ) -> Result<()> {
        for (index, triples) in triples.chunks(BATCH_TRIPLES).enumerate() {
            let (mut batch, mut graphs) =
                (self.batches.open(), graphs.iter().skip(index * BATCH_TRIPLES));
            for triple in triples {
                graphs.next().into_iter().for_each(|graph| batch.enter_graph(graph.into(), true));
                batch.insert(triple.as_ref(), NOWHERE, &|_| true);
            }
            outlet.push(batch)?;
        }
        Ok(())
    }

    fn parse(
        &self,
        source: &Source,
        decoded: Decoded<'_>,
        document: &mut Document,
        outlet: &mut Outlet<'_>,
    ) -> Result<()> {
        let (loader, name, Decoded { head, mut text }) = (&self.loader, &*source.name, decoded);
        if let Some(message) = misfits::by_head(&head) {
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        if let Content::Bytes(bytes) = &source.content {
            document.content = (loader.keeps_lines && source.depth() == 0).then(|| bytes.clone());
        }
        document.url = source.url();
        document.base =
            loader.base.clone().or_else(|| source.base.clone()).or_else(|| document.url.clone());
        if let Some((base, Err(cause))) =
            document.base.as_deref().map(|base| (base, oxiri::Iri::parse(base)))
        {
            return Err(Error::new(
                ErrorKind::Syntax,
                format!("the base <{base}> is not an IRI: {cause}"),
            ));
        }
        let extension = Syntax::from_path(name);
        let syntax =
            source.syntax.unwrap_or_else(|| sniff::syntax(&head, extension, loader.lenient));
        let reading = &Reading {
            intake: self,
            loader,
            source,
            name,
            syntax,
            may_be_quads: source.syntax.is_none()
                && syntax == Syntax::TriG
                && sniff::may_be_quads(&head, extension),
            keeps_graphs: loader.needs_graphs(),
            base: document.base.as_deref(),
            url: document.url.as_deref(),
            is_file: document.origin.is_file(),
        };
        // What JSON-LD counts as a large object must not depend on the other sources.
        let mut size = if syntax == Syntax::JsonLd { loader.chunk_bytes } else { self.chunk_bytes };
        if loader.has_size_limit() {
            // As one chunk, it is never read twice, nor on several threads.
            let mut bytes = Vec::new();
            text.take(loader.size_limit as u64 + 1)
                .read_to_end(&mut bytes)
                .map_err(|cause| Error::io(name, &cause))?;
            if bytes.len() > loader.size_limit {
                return Err(too_large("the decompressed text passes", loader.size_limit));
            }
            (size, text) = (bytes.len() + 1, Box::new(Cursor::new(bytes)));
        }
        let chunks = Chunks::new(name, text, size);
        match syntax {
            Syntax::NTriples | Syntax::NQuads => ntriples::read(chunks, syntax, reading, outlet),
            Syntax::Turtle | Syntax::TriG => turtle::read(chunks, reading, outlet),
            Syntax::RdfXml => xml::read(chunks, reading, outlet),
            Syntax::JsonLd => jsonld::read(chunks, reading, outlet),
            Syntax::ShaclCompact => shaclc::read(chunks, reading, outlet),
        }
    }
}

/// Reports the bytes read as progress.
struct Counted<R>(R, Option<Monitor>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.iter().for_each(|monitor| monitor.advance(count as u64));
        Ok(count)
    }
}
