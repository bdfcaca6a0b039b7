//! Text as people save it: any usual encoding, any line ending.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// The largest file that is read, in bytes.
const MAX_BYTES: u64 = 256 << 20;

/// Reads a text file of at most 256 MiB: UTF-8 or UTF-16, with or without a byte-order mark, or else Latin-1.
/// Line endings become `\n`.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let cannot = |error: std::io::Error| Error::new(format!("cannot read the file: {error}"));
    let too_large = || Error::new(format!("the file is larger than {} MiB, which is the limit", MAX_BYTES >> 20));
    let file = File::open(path).map_err(cannot)?;
    if file.metadata().map_err(cannot)?.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(cannot)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { decode(&bytes) }
}

/// The text of a file's bytes, as [`read_text`] reads them.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(Error::new("the file is in UTF-32: save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    match text.find('\0') {
        Some(offset) => Err(Error::at(text, offset, "the file is not text: it holds a zero byte")),
        None => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
    }
}
