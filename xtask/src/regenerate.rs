//! Writes the catalogue's results, or checks the committed ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use crate::programs::root;
use crate::{packaging, pages, results};

fn folder() -> PathBuf {
    root().join("catalogue/results")
}

/// Every file of the results, by its path.
fn generate() -> Result<BTreeMap<PathBuf, String>> {
    // Much of a report runs on one thread, so the entries run side by side.
    let compute = |(name, dimensions, _): (&'static str, _, _)| {
        results::compute(name, dimensions).with_context(|| format!("in the entry {name}"))
    };
    let entries = mcfrac::catalogue().into_par_iter().with_max_len(1).map(compute).collect::<Result<Vec<_>>>()?;
    let mut files = BTreeMap::from([(folder().join("README.md"), pages::table(&entries))]);
    files.insert(packaging::readme_path(), packaging::readme()?);
    for entry in entries {
        files.insert(folder().join(entry.name).join("README.md"), pages::page(&entry));
        files.extend(entry.files.into_iter().map(|(name, text)| (folder().join(entry.name).join(name), text)));
    }
    Ok(files)
}

fn committed(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(path.exists().then(|| path.to_owned()).into_iter().collect());
    }
    Ok(fs::read_dir(path)?.map(|entry| committed(&entry?.path())).collect::<Result<Vec<_>>>()?.concat())
}

fn differs(path: &Path, text: &str) -> bool {
    !fs::read(path).is_ok_and(|old| old == text.as_bytes())
}

pub fn write() -> Result<()> {
    let files = generate()?;
    for (path, text) in files.iter().filter(|(path, text)| differs(path, text)) {
        fs::create_dir_all(path.parent().context("a result is in a folder")?)?;
        mcfrac::file::write(path, text.as_bytes())?;
    }
    committed(&folder())?.iter().filter(|path| !files.contains_key(*path)).try_for_each(fs::remove_file)?;
    println!("{} files are current; the table is catalogue/results/README.md", files.len());
    Ok(())
}

pub fn check() -> Result<()> {
    let (present, files, mut faults) = (committed(&folder())?, generate()?, Vec::new());
    for path in &present {
        if !files.contains_key(path) {
            faults.push(format!("{} is not a result", path.display()));
        }
        if path.extension().is_some_and(|ending| ending == "json") && !results::verifies(&mcfrac::file::read(path)?) {
            faults.push(format!("{} does not verify", path.display()));
        }
    }
    for (path, text) in &files {
        if differs(path, text) {
            faults.push(format!("{} differs or is missing", path.display()));
        }
    }
    ensure!(faults.is_empty(), "{}\nrun `cargo xtask regenerate`", faults.join("\n"));
    println!("{} files are current, and every certificate verifies", files.len());
    Ok(())
}
