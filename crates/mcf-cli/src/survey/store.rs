//! Survey files: JSON lines that are only ever appended to, so that a killed run loses at most the line in hand.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::record::{FORMAT, Record};
use crate::exit::Failure;
use crate::output;

/// How every line begins. An unfinished last line that does not is somebody else's text.
const OPENING: &[u8] = b"{\"format\":";

/// Visits each whole line, and returns their length in bytes. An unfinished last line is left out.
fn scan(file: &File, path: &Path, mut visit: impl FnMut(Record) -> Result<(), String>) -> Result<u64, Failure> {
    let (mut reader, mut line, mut length) = (BufReader::new(file), Vec::new(), 0);
    for number in 1.. {
        let fail = |cause: String| Failure::bad_input(format!("{}: line {number}: {cause}", path.display()));
        line.clear();
        reader.read_until(b'\n', &mut line).map_err(|error| fail(error.to_string()))?;
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        let parsed = serde_json::from_slice::<Value>(text);
        if !line.ends_with(b"\n") && parsed.is_err() && text.iter().zip(OPENING).all(|(a, b)| a == b) {
            break;
        }
        if !text.is_empty() {
            let foreign = |error: serde_json::Error| fail(format!("not a line of a survey: {error}"));
            let value = parsed.map_err(foreign)?;
            if let Some(newer) = value["format"].as_u64().filter(|format| *format > FORMAT) {
                return Err(fail(format!(
                    "the file has format {newer}, and this release reads format {FORMAT}: upgrade mcf to read it"
                )));
            }
            visit(serde_json::from_value(value).map_err(foreign)?).map_err(fail)?;
        }
        length += line.len() as u64;
    }
    Ok(length)
}

/// Visits each record of a file.
pub fn read(path: &Path, visit: impl FnMut(Record) -> Result<(), String>) -> Result<(), Failure> {
    let file =
        File::open(path).map_err(|error| Failure::bad_input(format!("cannot read {}: {error}", path.display())))?;
    scan(&file, path, visit).map(drop)
}

/// A survey file that is open for more lines, and locked against a second run.
pub struct Store {
    file: File,
    path: PathBuf,
    length: u64,
}

impl Store {
    /// Opens or creates the file, and visits the records that are there.
    pub fn open(path: &Path, visit: impl FnMut(Record) -> Result<(), String>) -> Result<Store, Failure> {
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Failure::bad_input(format!(
                "cannot write {}: a survey needs an ordinary file, to resume from",
                path.display()
            )));
        }
        let file =
            File::options().read(true).append(true).create(true).open(path).map_err(output::cannot_write(path))?;
        if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
            return Err(Failure::bad_input(format!("another run is writing {}", path.display())));
        }
        let mut store = Store { length: scan(&file, path, visit)?, file, path: path.to_owned() };
        store.file.set_len(store.length).map_err(output::cannot_write(path))?;
        if !store.ends_a_line().map_err(output::cannot_write(path))? {
            store.append("\n")?;
        }
        Ok(store)
    }

    fn ends_a_line(&mut self) -> std::io::Result<bool> {
        use std::io::{Read, Seek, SeekFrom};
        let mut last = *b"\n";
        if self.length > 0 {
            self.file.seek(SeekFrom::Start(self.length - 1))?;
            self.file.read_exact(&mut last)?;
        }
        Ok(last == *b"\n")
    }

    /// Adds the whole of `line`, or none of it.
    pub fn append(&mut self, line: &str) -> Result<(), Failure> {
        let written = self.file.write_all(line.as_bytes()).inspect_err(|_| drop(self.file.set_len(self.length)));
        written.map(|()| self.length += line.len() as u64).map_err(output::cannot_write(&self.path))
    }
}
