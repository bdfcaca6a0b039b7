//! The results as Markdown: one table of all, and one page for each entry.

use itertools::Itertools;
use serde_json::Value;

use crate::results::{Case, Entry};

const GENERATED: &str = "Made by `cargo xtask regenerate`; do not edit.";

/// A value with its error, to at most eight decimals, so that the last bits of a double never show.
fn estimate(value: &Value, error: &Value) -> String {
    let (Some(value), Some(error)) = (value.as_f64(), error.as_f64()) else { return "none".to_owned() };
    let error = error.max(1e-8);
    let decimals = (0..8).find(|&decimals| error * 10_f64.powi(decimals) >= 3.0).unwrap_or(8);
    let rounded = (error * 10_f64.powi(decimals) - 1e-6).ceil() / 10_f64.powi(decimals);
    format!("{value:.0$} ± {rounded:.0$}", decimals as usize)
}

fn integral(case: &Case, name: &str) -> Option<String> {
    case.integrals.as_ref().map(|(integrals, _)| estimate(&integrals[name]["estimate"], &integrals[name]["error"]))
}

fn criterion(case: &Case) -> &'static str {
    case.criterion["non_degenerating"].as_bool().map_or("not tested", |holds| if holds { "holds" } else { "fails" })
}

/// The formula where it is short, and else its number of terms.
fn formula(case: &Case) -> String {
    if case.density["status"] != "proved" {
        return "open".to_owned();
    }
    let pieces = case.density.get("formula").unwrap_or(&case.density["densities"]);
    let mut lines = case
        .statement
        .lines()
        .filter_map(|line| line.split_once("(x) = ").or_else(|| line.split_once("  + ")).map(|split| split.1));
    match pieces[0]["terms"].as_array().map_or(0, Vec::len) {
        count @ 1..=2 => format!("`{}`", lines.by_ref().take(count).join(" + ")),
        count => format!("{count} terms"),
    }
}

pub fn table(entries: &[Entry]) -> String {
    let row = |(entry, case): (&Entry, &Case)| {
        let method = case.density["method"]
            .as_str()
            .map_or_else(String::new, |method| format!("[{method}]({}/d{}.json)", entry.name, case.d));
        let mass = integral(case, "mass")
            .unwrap_or_else(|| if case.density["finite_mass"] == false { "infinite" } else { "" }.to_owned());
        let gap = case.integrals.as_ref().map(|(_, gap)| format!("{gap:.1}")).unwrap_or_default();
        format!(
            "| [{0}]({0}/README.md) | {1} | {2} | {method} | {mass} | {gap} | {3} |\n",
            entry.name,
            case.d,
            formula(case),
            criterion(case)
        )
    };
    format!(
        "# Results for the catalogue\n\n{GENERATED}\n\n\
         Each density is proved, and its method links to its certificate. \"Open\" means that mcf has no density. Supports, matrices\n\
         and pictures are on each algorithm's page; for `rauzy` the density is that at the reversal. The mass is a numerical\n\
         estimate. The gap is the largest one between the density and a cell of a seeded histogram of 2·10⁶ points, in errors.\n\n\
         | algorithm | d | density | method | mass | gap | Fougeron's criterion |\n|---|---|---|---|---|---|---|\n{}",
        entries.iter().flat_map(|entry| entry.cases.iter().map(move |case| (entry, case))).map(row).join("")
    )
}

/// A block whose fence is longer than any run of backticks inside it.
fn fenced(text: &str) -> String {
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}text\n{}\n{fence}\n", text.trim_end())
}

pub fn page(entry: &Entry) -> String {
    let pictures = |subject: &str| {
        let own = entry.files.iter().filter(|(file, _)| file.starts_with(subject));
        own.map(|(file, _)| format!("![The {subject} of {}]({file})\n", entry.name)).join("\n")
    };
    let row = |case: &Case| {
        let exponent = |k: usize| estimate(&case.exponents["exponents"][k], &case.exponents["standard_errors"][k]);
        let (components, by_quadrature) =
            (case.criterion["closed_components"].as_u64(), integral(case, "first_exponent"));
        let components = components.map(|count| count.to_string()).unwrap_or_default();
        format!(
            "| {} | {} | {components} | {} | {} | {} |\n",
            case.d,
            criterion(case),
            exponent(0),
            exponent(1),
            by_quadrature.unwrap_or_default()
        )
    };
    let reasons = |part: fn(&Case) -> &Value| {
        entry
            .cases
            .iter()
            .filter_map(move |case| Some(format!("- d = {}: {}.\n", case.d, part(case)["reason"].as_str()?)))
    };
    let enclosures = entry.cases.iter().filter_map(|case| {
        Some(format!(
            "{}\n[The certificate](d{}-enclosure.json) says nothing about the domain's shape inside these cones.\n",
            fenced(case.enclosure.as_ref()?),
            case.d
        ))
    });
    let sections = [
        format!("# {}\n\n{GENERATED}\n\n## Rule and graph\n\n{}", entry.name, fenced(&entry.description)),
        pictures("graph"),
        format!("## Density\n\n{}", entry.cases.iter().map(|case| fenced(&case.statement)).join("\n")),
        pictures("density"),
        format!("## Domain of the natural extension\n\n{}", pictures("domain")),
        enclosures.collect(),
        format!(
            "## Ergodicity and exponents\n\nExponents are estimates per step, from 10⁸ steps with seed 0, ± their standard errors.\n\n\
             | d | Fougeron's criterion | closed components | λ₁ | λ₂ | λ₁ by quadrature |\n|---|---|---|---|---|---|\n{}",
            entry.cases.iter().map(row).join("")
        ),
        reasons(|case| &case.criterion).chain(reasons(|case| &case.exponents)).collect(),
    ];
    sections.iter().filter(|section| !section.is_empty()).join("\n")
}
