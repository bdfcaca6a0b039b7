//! The committed proofs of strong convergence.

use std::time::Instant;

use anyhow::{Context, Result};
use mcfrac::Algorithm;

use crate::programs::root;

const THEOREMS: [(&str, usize); 6] = [
    ("brun-fast", 2),
    ("brun-fast", 3),
    ("brun-fast", 4),
    ("brun-fast", 5),
    ("jacobi-perron", 2),
    ("jacobi-perron", 3),
];

/// Writes each certificate, and prints the table of docs/convergence.md.
pub fn prove() -> Result<()> {
    let folder = root().join("catalogue/convergence");
    std::fs::create_dir_all(&folder)?;
    println!("| algorithm | d | θ | λ₂ is at most | search and check | certificate |\n|---|--:|--:|--:|--:|---|");
    for (name, d) in THEOREMS {
        let (start, file) = (Instant::now(), format!("{name}-d{d}.json"));
        let found = Algorithm::named(name, Some(d))?.convergence();
        let ((certificate, theta), bound) =
            found.certificate().zip(found.theta()).zip(found.exponent_bound()).with_context(|| found.to_string())?;
        mcfrac::file::write(&folder.join(&file), certificate.to_json().as_bytes())?;
        println!(
            "| `{name}` | {d} | {theta} | {bound} | {:.1} s | [{file}](../catalogue/convergence/{file}) |",
            start.elapsed().as_secs_f64()
        );
    }
    Ok(())
}
