//! Writes the catalogue's results, or checks the committed ones.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::programs::{Mcf, root};
use crate::{pages, results};

fn folder() -> PathBuf {
    root().join("catalogue/results")
}

/// Every file of the results, by its path.
fn generate(mcf: &Mcf) -> Result<BTreeMap<PathBuf, String>> {
    let compute = |name: &'static str| {
        eprintln!("{name}");
        results::compute(mcf, name).with_context(|| format!("in the entry {name}"))
    };
    let entries = mcf_catalogue::names().map(compute).collect::<Result<Vec<_>>>()?;
    let mut files = BTreeMap::from([(folder().join("README.md"), pages::table(&entries))]);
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
    let files = generate(&Mcf::build()?)?;
    for (path, text) in files.iter().filter(|(path, text)| differs(path, text)) {
        fs::create_dir_all(path.parent().context("a result is in a folder")?)?;
        let draft = path.with_extension("part");
        fs::write(&draft, text)
            .and_then(|()| fs::rename(&draft, path))
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
    }
    committed(&folder())?.iter().filter(|path| !files.contains_key(*path)).try_for_each(fs::remove_file)?;
    println!("{} files are current; the table is catalogue/results/README.md", files.len());
    Ok(())
}

pub fn check() -> Result<()> {
    let (mcf, present) = (Mcf::build()?, committed(&folder())?);
    let mut faults = Vec::new();
    for path in present.iter().filter(|path| path.extension().is_some_and(|ending| ending == "json")) {
        let verified = mcf.command("verify").arg(path).output()?.status.success();
        faults.extend((!verified).then(|| format!("{} does not verify", path.display())));
    }
    let files = generate(&mcf)?;
    faults.extend(
        files
            .iter()
            .filter(|(path, text)| differs(path, text))
            .map(|(path, _)| format!("{} differs or is missing", path.display())),
    );
    faults.extend(
        present
            .iter()
            .filter(|path| !files.contains_key(*path))
            .map(|path| format!("{} is not a result", path.display())),
    );
    ensure!(faults.is_empty(), "{}\nrun `cargo xtask regenerate`", faults.join("\n"));
    println!("{} files are current, and every certificate verifies", files.len());
    Ok(())
}
