//! Reading lines of a graph's documents again, to show them beside a result.

use super::Source;
use super::archive::{Entries, is_document};
use super::decode::{Opened, Stream, open};
use crate::store::documents::{Document, Origin};
use crate::store::{Graph, HasStore};
use crate::{Location, Monitor};
use foldhash::HashMap;
use memchr::{memchr_iter, memmem};
use std::io::{self, BufRead, BufReader, Read};

/// The bytes that are shown of one line.
const WIDTH: usize = 200;
/// A word is sought in so much of a line, and a line is searched at most so many times over.
const LONGEST_LINE: u64 = 8 << 20;
const SEARCHES: usize = 128;

/// A line to read.
pub struct Request<'a> {
    /// Its document and number.
    pub location: &'a Location,
    /// Of a long line, the part around this IRI or text is shown.
    pub word: &'a str,
    /// So many lines before and after it are shown too.
    pub context: u64,
}

/// Consecutive lines with their numbers.
pub type Excerpt = Vec<(u64, String)>;

/// A line, and the index of a request that shows it.
type Wanted = (u64, usize);

/// One excerpt for each request. It is empty if the document cannot be read again, as a pipe cannot.
pub fn excerpts(graph: &Graph, requests: &[Request<'_>], monitor: &Monitor) -> Vec<Excerpt> {
    let list = &graph.store().documents.list;
    let named: HashMap<&str, &Document> = list.iter().rev().map(|own| (&*own.name, own)).collect();
    let (mut wanted, mut roots) = (HashMap::<_, Vec<Wanted>>::default(), HashMap::default());
    for (index, Request { location, context, .. }) in requests.iter().enumerate() {
        if let Some((document, line)) = named.get(location.file()).zip(location.line()) {
            let lines = line.saturating_sub(*context).max(1)..=line + context;
            wanted.entry(&document.origin).or_default().extend(lines.map(|line| (line, index)));
            roots.insert(document.origin.root(), *document);
        }
    }
    wanted.values_mut().for_each(|lines| lines.sort_unstable());
    let found = vec![Excerpt::new(); requests.len()];
    let mut reader = Reader { requests, wanted, found, monitor };
    for (root, document) in roots {
        // What has gone or changed since it was loaded is just not shown.
        _ = match (root, &document.content) {
            (_, Some(bytes)) => {
                reader.visit_stream(None, root, Box::new(io::Cursor::new(bytes.clone())))
            }
            (Origin::File(path), _) if path.is_file() => {
                reader.visit(&Source::path(path).located())
            }
            _ => Ok(()),
        };
    }
    reader.found
}

struct Reader<'a> {
    requests: &'a [Request<'a>],
    wanted: HashMap<&'a Origin, Vec<Wanted>>,
    found: Vec<Excerpt>,
    monitor: &'a Monitor,
}

impl Reader<'_> {
    fn visit(&mut self, source: &Source) -> io::Result<()> {
        self.visit_stream(Some(source), &source.origin(), source.open()?)
    }

    fn visit_stream(
        &mut self,
        source: Option<&Source>,
        origin: &Origin,
        stream: Stream<'static>,
    ) -> io::Result<()> {
        match (open(stream)?, source) {
            (Opened::Text(decoded), _) => {
                let wanted = self.wanted.remove(origin).unwrap_or_default();
                self.scan(BufReader::with_capacity(1 << 16, decoded.text), &wanted)
            }
            (Opened::Archive(archive), Some(source)) => {
                let entries = Entries::start(source, archive, is_document);
                for entry in entries.map_err(io::Error::other)? {
                    self.visit(&entry.map_err(io::Error::other)?)?;
                }
                Ok(())
            }
            (Opened::Archive(_), None) => Ok(()),
        }
    }

    fn scan(&mut self, mut text: impl BufRead, wanted: &[Wanted]) -> io::Result<()> {
        let (mut next, mut bytes) = (1, Vec::new());
        for shown in wanted.chunk_by(|a, b| a.0 == b.0) {
            let number = shown[0].0;
            self.skip(&mut text, number - next)?;
            bytes.clear();
            if text.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            next = number + u64::from(bytes.ends_with(b"\n"));
            let text = String::from_utf8_lossy(&bytes);
            let mut line =
                Line { text: text.trim_end(), at: 0, form: 0, budget: SEARCHES * text.len() };
            for &(_, index) in shown {
                let request = &self.requests[index];
                let is_context = request.location.line() != Some(number);
                let part = line.around(if is_context { "" } else { request.word });
                self.found[index].extend(part.map(|part| (number, part)));
            }
        }
        Ok(())
    }

    fn skip(&self, text: &mut impl BufRead, mut lines: u64) -> io::Result<()> {
        while lines > 0 {
            self.monitor.check().map_err(io::Error::other)?;
            let buffer = text.fill_buf()?;
            let ends = memchr_iter(b'\n', buffer).take(lines as usize);
            let (count, last) = ends.fold((0, 0), |(count, _), end| (count + 1, end));
            let length = if count == lines { last + 1 } else { buffer.len() };
            if length == 0 {
                break;
            }
            text.consume(length);
            lines -= count;
        }
        Ok(())
    }
}

/// One line can hold thousands of values at fault, which mostly come in their order.
struct Line<'a> {
    text: &'a str,
    /// Where the last word was.
    at: usize,
    /// How it was written: an index into the forms that are tried.
    form: usize,
    /// The bytes that may still be searched.
    budget: usize,
}

impl Line<'_> {
    fn around(&mut self, word: &str) -> Option<String> {
        let text = self.text;
        if text.len() <= WIDTH {
            return Some(text.to_owned());
        }
        // An IRI may be written with a prefix, and text with escapes.
        let local = word.rsplit(['/', '#']).next().unwrap_or(word);
        let plain = word.split(['"', '\\', '\n', '&', '<']).next().unwrap_or(word);
        let forms = [word, local, plain];
        let mut order = [self.form, (self.form + 1) % 3, (self.form + 2) % 3].into_iter();
        let found = order.find_map(|form| self.find(forms[form]).inspect(|_| self.form = form));
        let start = match found {
            None if self.budget == 0 && !word.is_empty() => return None,
            _ => text.floor_char_boundary(found.unwrap_or(0).saturating_sub(WIDTH / 4)),
        };
        let end = text.floor_char_boundary(start + WIDTH);
        let dots = |is_cut| if is_cut { "…" } else { "" };
        Some([dots(start > 0), &text[start..end], dots(end < text.len())].concat())
    }

    fn find(&mut self, word: &str) -> Option<usize> {
        let bytes = self.text.as_bytes();
        self.at = [self.at, 0].into_iter().find_map(|from| {
            let rest = bytes.get(from..).filter(|_| self.budget > 0 && !word.is_empty())?;
            let is_whole =
                |&at: &usize| !rest.get(at + word.len()).is_some_and(u8::is_ascii_alphanumeric);
            let offset = memmem::find_iter(rest, word).find(is_whole);
            self.budget = self.budget.saturating_sub(offset.unwrap_or(rest.len()));
            Some(from + offset?)
        })?;
        Some(self.at)
    }
}
