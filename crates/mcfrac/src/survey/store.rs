//! Survey files. Lines are appended, so that a killed run loses at most the one in hand; a system's last line counts.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::record::Record;
use super::summary::Summary;
use crate::Error;
use crate::file::{self, cannot_write};

/// How every line begins. An unfinished last line that does not is somebody else's text.
const OPENING: &[u8] = b"{\"format\":";

trait Text: Read + Seek + Send {}
impl<T: Read + Seek + Send> Text for T {}

/// The lines of a file, which stay on the disk if it is an ordinary one in UTF-8.
pub(super) struct Lines {
    text: Box<dyn Text>,
    /// For each system, its last line and where that is.
    pub(super) latest: BTreeMap<usize, (Record, Range<u64>)>,
    /// The bytes up to the end of the last whole line, and whether that has its line end.
    length: u64,
    is_ended: bool,
    /// Whether it is in UTF-16, or has lines that later ones replace.
    is_wide: bool,
    has_repeats: bool,
}

impl Lines {
    pub(super) fn read(
        file: &File,
        path: &Path,
        mut admit: impl FnMut(&Record) -> Result<(), String>,
    ) -> Result<Lines, Error> {
        let unreadable = |error: io::Error| Error::bad_input(format!("cannot read {}: {error}", file::shown(path)));
        let mut reader = BufReader::new(file.try_clone().map_err(unreadable)?);
        let is_wide = matches!(
            reader.fill_buf().map_err(unreadable)?,
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]
        );
        let mut text: Box<dyn Text> = if is_wide || !path.is_file() {
            Box::new(Cursor::new(file::read_all(reader, path)?))
        } else {
            Box::new(reader.into_inner())
        };
        text.rewind().map_err(unreadable)?;
        let (mut latest, mut length, mut is_ended, mut has_repeats) = (BTreeMap::new(), 0, true, false);
        let (mut reader, mut chunk, mut number) = (BufReader::new(&mut text), Vec::new(), 0);
        while reader.read_until(b'\n', &mut chunk).map_err(unreadable)? > 0 {
            for line in chunk.split_inclusive(|&byte| byte == b'\r') {
                number += usize::from(line != b"\n" || chunk.len() == 1);
                let (json, ended) = (trimmed(line), matches!(line, [.., b'\n' | b'\r']));
                if !ended && is_cut_short(json) {
                    break;
                }
                let place = length..length + line.len() as u64;
                if !json.is_empty() {
                    let record = Record::parse(json).and_then(|record| admit(&record).map(|()| record));
                    let record = record
                        .map_err(|cause| Error::bad_input(format!("{}: line {number}: {cause}", file::shown(path))))?;
                    has_repeats |= latest.insert(record.index, (record, place.clone())).is_some();
                }
                (length, is_ended) = (place.end, ended);
            }
            chunk.clear();
        }
        Ok(Lines { text, latest, length, is_ended, is_wide, has_repeats })
    }

    /// Writes the line of a system, with a plain line end.
    pub(super) fn copy(&mut self, index: usize, out: &mut impl Write) -> io::Result<()> {
        let place = self.latest[&index].1.clone();
        let mut line = vec![0; (place.end - place.start) as usize];
        self.text.seek(SeekFrom::Start(place.start))?;
        self.text.read_exact(&mut line)?;
        out.write_all(&[trimmed(&line), b"\n"].concat())
    }
}

fn trimmed(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii()
}

fn is_cut_short(json: &[u8]) -> bool {
    json.iter().zip(OPENING).all(|(a, b)| a == b)
        && serde_json::from_slice::<serde::de::IgnoredAny>(json).is_err_and(|error| error.is_eof())
}

/// A survey file that is open for more lines, and locked against a second run.
pub(super) struct Store {
    file: File,
    path: PathBuf,
    lines: Lines,
}

impl Store {
    /// Opens or creates the file. It is changed only once every line is admitted.
    pub(super) fn open(path: &Path, admit: impl FnMut(&Record) -> Result<(), String>) -> Result<Store, Error> {
        if file::is_stream(path) {
            return Err(Error::bad_input(format!(
                "cannot write {}: a survey needs an ordinary file to resume from, or `-` for standard output",
                file::shown(path)
            )));
        }
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(cannot_write(path))?;
        file::lock(&file, path)?;
        let mut store = Store { lines: Lines::read(&file, path, admit)?, file, path: path.to_owned() };
        if store.lines.is_wide {
            store = store.rewritten()?;
        }
        store.file.set_len(store.lines.length).map_err(cannot_write(path))?;
        if !store.lines.is_ended {
            store.write("\n")?;
        }
        Ok(store)
    }

    pub(super) fn record(&self, index: usize) -> Option<&Record> {
        Some(&self.lines.latest.get(&index)?.0)
    }

    /// Adds the whole of `text`, or none of it.
    fn write(&mut self, text: &str) -> Result<Range<u64>, Error> {
        let start = self.lines.length;
        if let Err(error) = self.file.seek(SeekFrom::Start(start)).and_then(|_| self.file.write_all(text.as_bytes())) {
            let _ = self.file.set_len(start);
            return Err(cannot_write(&self.path)(error));
        }
        self.lines.length += text.len() as u64;
        Ok(start..self.lines.length)
    }

    pub(super) fn append(&mut self, record: Record, line: &str) -> Result<(), Error> {
        let place = self.write(line)?;
        self.lines.has_repeats |= self.lines.latest.insert(record.index, (record, place)).is_some();
        Ok(())
    }

    /// Replaces the file by one in UTF-8 with one line for each system.
    fn rewritten(self) -> Result<Store, Error> {
        let (indices, path) = (self.lines.latest.keys().copied().collect::<Vec<_>>(), self.path.clone());
        let fill = |old: &mut Store, file: &mut File| {
            let mut out = BufWriter::new(file);
            indices.iter().try_for_each(|&index| old.lines.copy(index, &mut out))?;
            out.flush()
        };
        let mut file = file::replace(&path, self, fill).map_err(cannot_write(&path))?;
        file.rewind().map_err(cannot_write(&path))?;
        Ok(Store { lines: Lines::read(&file, &path, |_| Ok(()))?, file, path })
    }

    pub(super) fn close(mut self) -> Result<Summary, Error> {
        if self.lines.has_repeats {
            self = self.rewritten()?;
        }
        let mut summary = Summary::default();
        self.lines.latest.values().for_each(|(record, _)| summary.add(record));
        Ok(summary)
    }
}
