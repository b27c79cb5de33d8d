//! Compressed output.

use std::io::{self, Write};
use std::path::Path;

/// Calls `write` with a stream into `sink`, compressed if the name of `path` ends in `.gz`,
/// `.zst`, `.bz2` or `.xz`.
pub fn write_compressed(
    path: &Path,
    mut sink: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    macro_rules! through {
        ($encoder:expr) => {{
            let mut encoder = $encoder;
            write(&mut encoder)?;
            encoder.finish()?.flush()
        }};
    }
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("gz") => through!(flate2::write::GzEncoder::new(sink, flate2::Compression::default())),
        Some("zst" | "zstd") => through!(zstd::Encoder::new(sink, 0)?),
        Some("bz2") => through!(bzip2::write::BzEncoder::new(sink, bzip2::Compression::default())),
        Some("xz") => through!(liblzma::write::XzEncoder::new(sink, 3)),
        _ => write(&mut sink).and_then(|()| sink.flush()),
    }
}
