//! From stored bytes to UTF-8 text, as a stream: compression, byte-order marks and UTF-16.

use super::chunks::fill;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};
use std::io::{self, BufRead, BufReader, Cursor, Read};

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// How much of a document is looked at to tell its syntax.
const HEAD_BYTES: usize = 16 * 1024;

pub struct Decoded<'a> {
    /// A copy of the start of `text`.
    pub head: Vec<u8>,
    pub text: Stream<'a>,
    /// Whether a byte-order mark or UTF-16 overrules what the document says of its encoding.
    pub was_transcoded: bool,
}

pub fn decode(stream: Stream<'_>) -> io::Result<Decoded<'_>> {
    let (magic, stream) = peek(stream, 10)?;
    let stream: Stream<'_> = match magic[..] {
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
        [b'P', b'K', 3, 4, ..] => return Err(invalid("it is a ZIP archive; unpack it first")),
        _ => stream,
    };
    let (start, mut stream) = peek(stream, 4)?;
    let (utf16, mark) = match start[..] {
        [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] => {
            return Err(invalid("it is in UTF-32; save it as UTF-8"));
        }
        [0xEF, 0xBB, 0xBF, ..] => (None, 3),
        [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
        [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
        [1..=0x7F, 0, ..] => (Some(UTF_16LE), 0),
        [0, 1..=0x7F, ..] => (Some(UTF_16BE), 0),
        _ => (None, 0),
    };
    stream.read_exact(&mut [0; 3][..mark])?;
    if let Some(encoding) = utf16 {
        stream = Box::new(BufReader::new(Transcoder::new(stream, encoding)));
    }
    let (head, text) = peek(stream, HEAD_BYTES)?;
    Ok(Decoded { head, text, was_transcoded: utf16.is_some() || mark > 0 })
}

/// The first bytes of `stream`, and a stream that still has them.
fn peek(mut stream: Stream<'_>, length: usize) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut head = vec![0; length];
    let filled = fill(&mut stream, &mut head)?;
    head.truncate(filled);
    // A terminal ends its input only once, so a stream that has ended is not asked again.
    let rest = if filled < length { Box::new(io::empty()) } else { stream };
    Ok((head.clone(), Box::new(Cursor::new(head).chain(rest))))
}

fn invalid(message: impl Into<String>) -> io::Error {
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
                    return Err(invalid(format!(
                        "it is not valid UTF-16 near byte {}",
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
