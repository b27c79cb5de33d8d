//! From stored bytes to UTF-8 text, as a stream: compression, archives and encodings.

use super::archive::Archive;
use super::chunks::fill;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memmem;
use std::io::{self, BufRead, BufReader, Cursor, Read};

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// How much of a document is looked at to tell its syntax.
const HEAD_BYTES: usize = 16 * 1024;

pub struct Decoded<'a> {
    /// A copy of the start of `text`.
    pub head: Vec<u8>,
    pub text: Stream<'a>,
}

/// What a source turns out to be.
pub enum Opened {
    Text(Decoded<'static>),
    Archive(Archive),
}

pub fn open(stream: Stream<'static>) -> io::Result<Opened> {
    let (head, stream) = peek(decompress(stream)?, HEAD_BYTES)?;
    Ok(match head[..] {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Opened::Archive(Archive::Zip(stream)),
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar "))
            && head[..100].contains(&0) =>
        {
            Opened::Archive(Archive::Tar(stream))
        }
        _ => Opened::Text(transcode(head, stream)?),
    })
}

/// The text of a stream that is not expected to be an archive.
pub fn decode(stream: Stream<'_>) -> io::Result<Decoded<'_>> {
    let (head, stream) = peek(decompress(stream)?, HEAD_BYTES)?;
    transcode(head, stream)
}

fn decompress(stream: Stream<'_>) -> io::Result<Stream<'_>> {
    let (magic, stream) = peek(stream, 10)?;
    Ok(match magic[..] {
        [0x1F, 0x8B, ..] => Box::new(flate2::read::MultiGzDecoder::new(stream)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            Box::new(zstd::Decoder::new(stream)?)
        }
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
            Box::new(bzip2::read::MultiBzDecoder::new(stream))
        }
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            Box::new(liblzma::read::XzDecoder::new_multi_decoder(stream))
        }
        _ => stream,
    })
}

/// `stream` starts with `head`.
fn transcode(head: Vec<u8>, mut stream: Stream<'_>) -> io::Result<Decoded<'_>> {
    let (encoding, mark) = match head[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(invalid("it is in UTF-32; save it as UTF-8"));
        }
        [0xEF, 0xBB, 0xBF, ..] => (None, 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [1..=0x7F, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..=0x7F, ..] => (Some(UTF_16BE), 0),
        _ => match declared_encoding(&head)? {
            None => return Ok(Decoded { head, text: stream }),
            declared => (declared, 0),
        },
    };
    stream.read_exact(&mut [0; 3][..mark])?;
    if let Some(encoding) = encoding {
        stream = Box::new(BufReader::with_capacity(1 << 16, Transcoder::new(stream, encoding)));
    }
    peek(stream, HEAD_BYTES).map(|(head, text)| Decoded { head, text })
}

/// The encoding that an XML declaration names, unless that is UTF-8.
fn declared_encoding(head: &[u8]) -> io::Result<Option<&'static Encoding>> {
    let label = || {
        let rest = head.trim_ascii_start().strip_prefix(b"<?xml")?;
        let declaration = &rest[..memmem::find(rest, b"?>")?];
        declaration[memmem::find(declaration, b"encoding")?..]
            .split(|byte| b"\"'".contains(byte))
            .nth(1)
    };
    let Some(label) = label() else { return Ok(None) };
    let unknown =
        || invalid(format!("the encoding {} is not known", String::from_utf8_lossy(label)));
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    let encoding = Encoding::for_label_no_replacement(label).ok_or_else(unknown)?.output_encoding();
    Ok((encoding != UTF_8).then_some(encoding))
}

/// The first bytes of `stream`, and a stream that still has them.
pub fn peek(mut stream: Stream<'_>, length: usize) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut head = vec![0; length];
    let filled = fill(&mut stream, &mut head)?;
    head.truncate(filled);
    // A terminal ends its input only once, so a stream that has ended is not asked again.
    let rest = if filled < length { Box::new(io::empty()) } else { stream };
    Ok((head.clone(), Box::new(Cursor::new(head).chain(rest))))
}

pub fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}

/// Fails on broken text, where `encoding_rs_io` would put U+FFFD and go on.
struct Transcoder<'a> {
    source: BufReader<Stream<'a>>,
    /// `None` once the text has ended.
    decoder: Option<Decoder>,
    offset: usize,
}

impl<'a> Transcoder<'a> {
    fn new(source: Stream<'a>, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        Self { source: BufReader::new(source), decoder, offset: 0 }
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let input = self.source.fill_buf()?;
            let is_last = input.is_empty();
            let (outcome, read, written) =
                decoder.decode_to_utf8_without_replacement(input, output, is_last);
            self.source.consume(read);
            self.offset += read;
            match outcome {
                DecoderResult::Malformed(..) => {
                    let name = decoder.encoding().name();
                    return Err(invalid(format!(
                        "it is not valid {name} near byte {}",
                        self.offset
                    )));
                }
                DecoderResult::InputEmpty if is_last => self.decoder = None,
                _ => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
