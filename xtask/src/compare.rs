//! Measures mcf beside badic and slabbe in one run, and checks that the answers agree.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::programs::{Mcf, output, root};

const SAGE_PARTS: &str =
    "modules polyhedra graphs combinat flint pari symbolics repl plot linbox groups maxima gap singular cddlib ntl";

fn set_up(venv: &Path) -> Result<()> {
    let pip = || Command::new(venv.join("bin/pip"));
    if pip().args(["show", "--quiet", "badic"]).output().is_ok_and(|shown| shown.status.success()) {
        return Ok(());
    }
    eprintln!("setting the peers up in {}, which takes some minutes", venv.display());
    output(Command::new("python3").args(["-m", "venv"]).arg(venv))?;
    output(pip().args(["install", "-U", "pip", "setuptools", "wheel", "cython"]))?;
    output(pip().arg("install").args(SAGE_PARTS.split(' ').map(|part| format!("passagemath-{part}"))))?;
    output(pip().args(["install", "--no-build-isolation", "--no-deps", "slabbe==0.8.0", "badic==0.1.3"])).map(drop)
}

fn seconds(mcf: &Mcf, arguments: &str) -> Result<f64> {
    let start = Instant::now();
    mcf.text(arguments, &[0, 1]).map(|_| start.elapsed().as_secs_f64())
}

pub fn run(venv: &Path) -> Result<()> {
    set_up(venv)?;
    output(
        Command::new(venv.join("bin/pip"))
            .args(["install", "--quiet", "pytest", "networkx", "numpy", "sympy"])
            .arg(root()),
    )?;
    let python = |arguments: &[&str], variables: &[(&str, &str)]| {
        let status = Command::new(venv.join("bin/python"))
            .args(arguments)
            .envs(variables.iter().copied())
            .current_dir(root())
            .status()?;
        ensure!(status.success(), "python {arguments:?} ended with {status}");
        Ok(())
    };
    python(&["-m", "pytest", "--quiet", "python/peer_tests"], &[])?;
    python(&["benches/peers.py", "densities"], &[])?;
    println!();
    python(&["benches/peers.py", "arrays"], &[])?;
    for instructions in ["avx2", "avx512"] {
        println!("\nWith at most {instructions}:\n");
        python(&["benches/peers.py", "exponents"], &[("MCF_SIMD", instructions), ("RAYON_NUM_THREADS", "1")])?;
    }
    threads(&Mcf::at(venv.join("bin/mcf"))?)
}

fn threads(mcf: &Mcf) -> Result<()> {
    println!("\n| command | one thread | two | ratio |\n|---|--:|--:|--:|");
    for (command, runs) in [
        ("lyapunov brun --dim 3 --steps 2e9", 5),
        ("labellings selmer --dim 5 --count", 1),
        ("density brun --dim 3 --method first-return", 5),
    ] {
        // A shared machine only ever slows a run down, so the two take turns and the best of each counts.
        let (mut one, mut two) = (f64::MAX, f64::MAX);
        for _ in 0..runs {
            one = one.min(seconds(mcf, &format!("{command} --threads 1"))?);
            two = two.min(seconds(mcf, &format!("{command} --threads 2"))?);
        }
        println!("| `mcf {command}` | {one:.2} s | {two:.2} s | {:.2} |", one / two);
    }
    Ok(())
}
