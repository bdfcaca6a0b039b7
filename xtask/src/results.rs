//! What mcf finds for each catalogue entry.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::programs::Mcf;

/// The results in one dimension.
pub struct Case {
    pub d: usize,
    /// What `mcf density` prints: with the matrices, where they are few.
    pub statement: String,
    pub density: Value,
    pub criterion: Value,
    pub exponents: Value,
    /// The integrals and the comparison with a histogram, for a proved density of finite mass.
    pub integrals: Option<(Value, f64)>,
    /// What `mcf domain` prints, where the definition has cones that are to enclose the domain.
    pub enclosure: Option<String>,
}

pub struct Entry {
    pub name: &'static str,
    pub description: String,
    pub cases: Vec<Case>,
    /// Certificates and pictures, by file name.
    pub files: Vec<(String, String)>,
}

/// The dimensions that are committed.
fn dimensions(name: &str, stated: RangeInclusive<usize>) -> RangeInclusive<usize> {
    let most = match name {
        "brun" => 6,
        "selmer" | "triangle" | "triangle-fast" | "modified-triangle" | "rauzy" => 5,
        _ => 2,
    };
    *stated.start()..=most.min(*stated.end())
}

pub fn compute(mcf: &Mcf, name: &'static str) -> Result<Entry> {
    let definition = mcf_catalogue::get(name)?;
    let range = dimensions(name, definition.dimensions().context("an entry states its dimensions")?);
    let (mut cases, mut files) = (Vec::new(), Vec::new());
    for d in range.clone() {
        let system = format!("{name} --dim {d}");
        let density = mcf.json(&format!("density {system} --certificate d{d}.json"), &[0, 3])?;
        let mut certificates: Vec<String> =
            (density["status"] == "proved").then(|| format!("d{d}.json")).into_iter().collect();
        let mut enclosure = None;
        if !definition.enclosure(d + 1)?.is_empty() {
            certificates.push(format!("d{d}-enclosure.json"));
            enclosure = Some(mcf.text(&format!("domain {system} --certificate d{d}-enclosure.json"), &[0])?);
        }
        for file in certificates {
            mcf.text(&format!("verify {file}"), &[0])?;
            files.push((file.clone(), mcf.read(&file)?));
        }
        let integrate = || -> Result<(Value, f64)> {
            let bins = [16, 6, 3].get(d - 1).unwrap_or(&2);
            let histogram = mcf.json(&format!("histogram {system} --steps 2e6 --bins {bins} --compare"), &[0])?;
            Ok((
                mcf.json(&format!("statistics {system}"), &[0])?,
                histogram["largest_deviation"].as_f64().context("no comparison")?,
            ))
        };
        cases.push(Case {
            d,
            statement: mcf.text(&format!("density {system} {}", if d <= 3 { "--matrices" } else { "" }), &[0, 3])?,
            integrals: (density["finite_mass"] == true).then(integrate).transpose()?,
            density,
            criterion: mcf.json(&format!("ergodic {system}"), &[0, 1, 3])?,
            exponents: mcf.json(&format!("lyapunov {system}"), &[0, 3])?,
            enclosure,
        });
    }
    let drawn = (*range.end()).min(2);
    let enclosed = cases.iter().filter(|case| case.enclosure.is_some()).map(|case| ("domain", case.d));
    for (subject, d) in ["graph", "domain", "density"].map(|subject| (subject, drawn)).into_iter().chain(enclosed) {
        // A histogram of orbits that collapse shows nothing.
        if subject != "density"
            || cases.iter().any(|case| {
                case.d == d && (case.density["status"] == "proved" || case.exponents["status"] == "estimate")
            })
        {
            let file = format!("{subject}-d{d}.svg");
            mcf.text(&format!("plot {subject} {name} --dim {d} --out {file}"), &[0])?;
            files.push((file.clone(), mcf.read(&file)?));
        }
    }
    Ok(Entry { name, description: mcf.text(&format!("show {name} --dim {drawn}"), &[0])?, cases, files })
}
