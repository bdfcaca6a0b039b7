//! Most runs of `mcf` take about a millisecond, so loading shared libraries would be a large part of them. A native release
//! build on GNU/Linux is therefore linked statically, where the C library's archives are installed. Set `MCF_DYNAMIC` to
//! link as usual.
//!
//! `-C target-feature=+crt-static` does the same, but a package cannot ask for it, and `cargo install` would not see it.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Each shared library that Rust's standard library links, with the archives that stand in for it.
const LIBRARIES: [(&str, &[&str]); 3] =
    [("libgcc_s.so", &["libgcc_eh.a"]), ("libm.so", &["libm.a"]), ("libc.so", &["libc.a", "libgcc.a", "libgcc_eh.a"])];

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

fn archive(name: &str) -> Option<String> {
    let found = Command::new("cc").arg(format!("-print-file-name={name}")).output().ok()?;
    let path = String::from_utf8(found.stdout).ok()?.trim().to_owned();
    Path::new(&path).is_absolute().then(|| format!("\"{path}\""))
}

/// A folder of linker scripts that have the names of the shared libraries, and lead to the archives.
fn stand_ins() -> Option<PathBuf> {
    let folder = PathBuf::from(variable("OUT_DIR"));
    for (library, archives) in LIBRARIES {
        let paths: Vec<String> = archives.iter().map(|name| archive(name)).collect::<Option<_>>()?;
        std::fs::write(folder.join(library), format!("GROUP({})\n", paths.join(" "))).ok()?;
    }
    Some(folder)
}

fn main() {
    println!("cargo::rerun-if-env-changed=MCF_DYNAMIC");
    let native = variable("TARGET") == variable("HOST") && variable("TARGET").ends_with("-linux-gnu");
    let plain = ["MCF_DYNAMIC", "RUSTC_LINKER", "CARGO_ENCODED_RUSTFLAGS"].iter().all(|name| variable(name).is_empty());
    if let Some(folder) = (native && plain && variable("PROFILE") == "release").then(stand_ins).flatten() {
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
        println!("cargo::rustc-link-arg-bins=-static");
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
