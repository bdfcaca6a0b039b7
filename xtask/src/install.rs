//! Proves that a stranger can install mcf and depend on it: from git, from the packaged crates, and crate by crate.
//!
//! All of it happens outside the checkout, on the last commit.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use itertools::Itertools;

use crate::programs::{Mcf, cargo, output, root};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 6] = ["mcf-core", "mcf-check", "mcf-dual", "mcf-catalogue", "mcf-orbit", "mcf-render"];

/// Each scratch project: its crates, its program, and what that prints.
const PROJECTS: [(&[&str], &str, &str); 3] = [
    (
        &["mcf-core"],
        r#"let farey = mcf_core::System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
           print!("{}", farey.criterion(&mcf_core::Limits::new())?.implies_ergodic);"#,
        "true",
    ),
    (
        &["mcf-core", "mcf-dual"],
        r#"let brun = mcf_core::Rule::builder(3).sorted(true).otherwise(["x0 -= x1"]).build()?;
           let outcome = mcf_dual::solve(&brun.into(), mcf_dual::Method::Auto, &mcf_core::Limits::new());
           print!("{}", outcome.solution().unwrap().density().formula().unwrap()[0].sum());"#,
        "1/(x0*x1*(x0 + x2))",
    ),
    (
        &["mcf-core", "mcf-dual", "mcf-catalogue"],
        r#"let gauss = mcf_catalogue::get("gauss")?.build(None)?;
           let outcome = mcf_dual::solve(&gauss, mcf_dual::Method::Auto, &mcf_core::Limits::new());
           print!("{}", outcome.solution().unwrap().density().value(&[7, 3].into())?.unwrap());"#,
        "1/70",
    ),
];

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let outside = |place: &Path| {
        let mut command = cargo(place);
        command.env("CARGO_TARGET_DIR", folder.join("target"));
        command
    };
    let repository = format!("file://{}", root().display());
    output(outside(folder).args(["install", "--locked", "--git", &repository, "mcf-cli", "--root", "from-git"]))?;
    main_job(&folder.join("from-git"))?;

    output(Command::new("git").args(["clone", "--quiet", &repository, "clone"]).current_dir(folder))?;
    output(outside(&folder.join("clone")).args(["package", "--locked", "--workspace", "--no-verify"]))?;
    fs::remove_dir_all(folder.join("clone"))?;
    for name in LIBRARIES.iter().chain(&["mcf-cli"]) {
        output(
            Command::new("tar").args(["xzf", &format!("target/package/{name}-{VERSION}.crate")]).current_dir(folder),
        )?;
    }
    // The unpacked crates stand in for the registry.
    fs::create_dir(folder.join(".cargo"))?;
    let patches = LIBRARIES.iter().map(|name| format!("{name} = {{ path = \"{name}-{VERSION}\" }}\n")).join("");
    fs::write(folder.join(".cargo/config.toml"), format!("[patch.crates-io]\n{patches}"))?;
    let unpacked = folder.join(format!("mcf-cli-{VERSION}"));
    output(outside(&unpacked).args(["install", "--path", ".", "--root", "../from-crates"]))?;
    main_job(&folder.join("from-crates"))?;

    let project = folder.join("project");
    fs::create_dir_all(project.join("src"))?;
    for (crates, body, expected) in PROJECTS {
        let dependencies = crates.iter().map(|name| format!("{name} = \"{VERSION}\"\n")).join("");
        fs::write(
            project.join("Cargo.toml"),
            format!("[package]\nname = \"project\"\nedition = \"2024\"\n[dependencies]\n{dependencies}"),
        )?;
        fs::write(
            project.join("src/main.rs"),
            format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{ {body} Ok(()) }}"),
        )?;
        let printed = output(outside(&project).args(["run", "--quiet"]))?;
        ensure!(printed == expected, "the project on {crates:?} printed {printed}");
        let tree = output(outside(&project).args(["tree", "--quiet", "--prefix", "none"]))?;
        let unwanted = tree.lines().find(|line| {
            ["clap", "indicatif", "resvg", "mcf-render", "mcf-cli"].iter().any(|name| line.starts_with(name))
        });
        ensure!(unwanted.is_none(), "the project on {crates:?} pulls in {unwanted:?}");
    }
    println!(
        "both installs run the main job, and the three library projects run with nothing for plotting or the command line"
    );
    Ok(())
}

fn main_job(prefix: &Path) -> Result<()> {
    let mcf = Mcf::at(prefix.join("bin/mcf"))?;
    mcf.text("density brun --dim 3 --certificate brun.json", &[0])?;
    ensure!(mcf.text("verify brun.json", &[0])?.starts_with("verified"), "the certificate does not verify");
    mcf.text("plot density gauss --out gauss.png", &[0]).map(drop)
}
