//! Tasks for maintainers: `cargo xtask TASK`.

mod compare;
mod install;
mod pages;
mod programs;
mod regenerate;
mod results;

use std::path::Path;

use anyhow::{Result, bail};

const USAGE: &str = "usage: cargo xtask TASK

  regenerate [--check]   derive and check every catalogue result; --check writes nothing, and fails on a difference
  compare [--venv DIR]   measure beside badic and slabbe, which are set up in DIR (default: target/peers)
  install                install from git and from the packaged crates, and use each crate as a library";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["regenerate"] => regenerate::write(),
        ["regenerate", "--check"] => regenerate::check(),
        ["compare"] => compare::run(&programs::root().join("target/peers")),
        ["compare", "--venv", folder] => compare::run(Path::new(folder)),
        ["install"] => install::run(),
        ["--help" | "-h" | "help"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!(USAGE),
    }
}
