//! The list of entries of a zip archive.
//!
//! `zip` keeps only the last entry of each name, and passes over whatever stands before or after the
//! archive. Either would leave documents unchecked, so the list is read once more here.

use crate::read::decode::invalid;
use std::collections::HashSet;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use zip::ZipArchive;

/// `zip`, unless it would hide some of its content.
pub fn checked<R: BufRead + Seek>(zip: ZipArchive<R>) -> io::Result<ZipArchive<R>> {
    if zip.offset() > 0 {
        return Err(invalid(
            "there is more before the start of the archive; perhaps two were joined",
        ));
    }
    let (start, mut reader) = (zip.central_directory_start(), zip.into_inner());
    reader.seek(SeekFrom::Start(start))?;
    read_to_end_record(&mut reader)?;
    // Writers that work in blocks pad the last with zeros.
    for byte in reader.by_ref().bytes() {
        if byte? != 0 {
            return Err(invalid("there is more after the end of the archive"));
        }
    }
    Ok(ZipArchive::new(reader)?)
}

/// Reads the records of section 4.3 of PKWARE's APPNOTE, from the first entry on.
fn read_to_end_record(reader: &mut impl Read) -> io::Result<()> {
    let mut read = |length: u64| {
        let mut bytes = Vec::new();
        let is_whole = reader.take(length).read_to_end(&mut bytes)? as u64 == length;
        is_whole.then_some(bytes).ok_or_else(|| invalid("the archive is cut short"))
    };
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let mut names = HashSet::new();
    loop {
        let rest = match &read(4)?[..] {
            b"PK\x01\x02" => {
                let entry = read(42)?;
                let name = read(number(&entry[24..26]))?;
                if let Some(twice) = names.replace(name).filter(|own| !own.ends_with(b"/")) {
                    let name = String::from_utf8_lossy(&twice);
                    return Err(invalid(format!("it has two entries called {name}")));
                }
                number(&entry[26..28]) + number(&entry[28..30])
            }
            // A signature, and the two records that Zip64 adds.
            b"PK\x05\x05" => number(&read(2)?),
            b"PK\x06\x06" => number(&read(8)?),
            b"PK\x06\x07" => 16,
            b"PK\x05\x06" => {
                let comment = number(&read(18)?[16..]);
                return read(comment).map(drop);
            }
            _ => return Err(invalid("its list of entries is damaged")),
        };
        read(rest)?;
    }
}
