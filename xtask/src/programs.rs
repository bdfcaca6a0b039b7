//! Running cargo and mcf.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The root of the workspace.
pub fn root() -> PathBuf {
    let manifest =
        std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    manifest.parent().unwrap_or(&manifest).to_owned()
}

pub fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(folder);
    command
}

/// The standard output of a command that has to succeed. Its standard error passes through.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// The `mcf` binary, which runs in a scratch folder.
pub struct Mcf {
    binary: PathBuf,
    scratch: tempfile::TempDir,
}

impl Mcf {
    pub fn at(binary: PathBuf) -> Result<Mcf> {
        Ok(Mcf { binary, scratch: tempfile::tempdir()? })
    }

    /// A command from arguments that are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(arguments.split_whitespace()).current_dir(self.scratch.path());
        command
    }

    /// The standard output of a command that ends with one of the statuses `allowed`.
    pub fn text(&self, arguments: &str, allowed: &[i32]) -> Result<String> {
        let output = self.command(arguments).output()?;
        let (text, remarks) = (String::from_utf8(output.stdout)?, String::from_utf8_lossy(&output.stderr));
        ensure!(
            output.status.code().is_some_and(|code| allowed.contains(&code)),
            "mcf {arguments} ended with {}\n{text:.500}{remarks}",
            output.status
        );
        Ok(text)
    }
}
