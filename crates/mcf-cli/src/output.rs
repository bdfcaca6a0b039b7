//! Results to standard output or to a file, and remarks to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::exit::{Failure, Status};
use crate::progress;

static WRITTEN: Mutex<bool> = Mutex::new(false);

/// Whether any result has been written. It is held during a write, so that the time limit does not end the process there.
pub fn written() -> MutexGuard<'static, bool> {
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn writing() -> MutexGuard<'static, bool> {
    let mut written = written();
    *written = true;
    written
}

/// A reader that has closed the pipe has all that it wants, so that ends the command quietly.
pub fn printed(result: io::Result<()>) -> Result<(), Failure> {
    result.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure { status: Status::Answered, message: String::new() },
        _ => Failure::bad_input(format!("cannot write to standard output: {error}")),
    })
}

pub fn print(text: &str) -> Result<(), Failure> {
    progress::clear();
    let (_writing, mut stdout) = (writing(), io::stdout().lock());
    printed(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()))
}

pub fn lines(lines: impl IntoIterator<Item = String>) -> Result<(), Failure> {
    print(&lines.into_iter().map(|line| line + "\n").collect::<String>())
}

pub fn json(value: &serde_json::Value) -> Result<(), Failure> {
    print(&format!("{value}\n"))
}

pub fn remark(text: impl Display) {
    progress::clear();
    let _ = writeln!(io::stderr(), "{text}");
}

/// To the file if there is one, and else to standard output.
pub fn deliver(text: &str, path: Option<&Path>) -> Result<(), Failure> {
    path.map_or_else(|| print(text), |path| write_file(path, text.as_bytes()))
}

pub fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::bad_input(format!("cannot write {}: {error}", path.display()))
}

/// Writes a file whole or not at all: to a neighbour first, which then takes its name.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let _writing = writing();
    replace(path, bytes).map_err(cannot_write(path))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = std::fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, only written to.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".mcf-").make_in(folder, |path| std::fs::File::create_new(path))?;
    old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}

/// Whether two paths name one file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    a == b || a.canonicalize().is_ok_and(|a| a.is_file() && b.canonicalize().is_ok_and(|b| a == b))
}

/// `count` with the noun in its number.
pub fn counted(count: impl Display, one: &str, many: &str) -> String {
    let count = count.to_string();
    format!("{count} {}", if count == "1" { one } else { many })
}
