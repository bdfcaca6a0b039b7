//! `mcf histogram`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use mcf_core::Algorithm;
use mcf_dual::Method;
use mcf_orbit::{Cell, Histogram, Sampling};
use serde_json::{Value, json};

use super::density;
use crate::arguments::{self, Effort};
use crate::exit::{Answer, Failure, Status};
use crate::input::{Source, vertex_name};
use crate::output;

/// The largest gap from the proved density, in errors, that counts as agreement.
const AGREEMENT: f64 = 6.0;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The points to count, over all orbits
    #[arg(long, value_name = "N", default_value = "1e7", value_parser = arguments::count)]
    steps: u64,
    /// The seed of the orbits
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Cut each side of the simplex into B parts, for B^d cells of equal volume
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    bins: Option<u32>,
    /// The language of the result [default: json for a file named *.json, else csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the result to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Compare each cell with the proved density, and exit with 1 if one is more than 6 errors away (3 if the orbits do not settle)
    #[arg(long)]
    compare: bool,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Csv,
    Json,
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(Some(arguments.steps))?;
    let input = arguments.source.load()?;
    input.protect(arguments.out.as_deref())?;
    let sampling = Sampling::new().steps(arguments.steps).seed(arguments.seed);
    let sampling = arguments.bins.into_iter().fold(sampling, |sampling, bins| sampling.bins(bins as usize));
    let histogram = sampling.histogram(&input.algorithm, &limits).map_err(Failure::undecided)?;
    histogram
        .warning
        .iter()
        .for_each(|why| output::remark(format_args!("warning: the histogram may not settle: {why}")));
    let compare = || {
        let deviation =
            histogram.largest_deviation(density::required(&input, Method::Auto, &limits)?.density(), &limits)?;
        deviation.ok_or_else(|| {
            Failure::undecided("only a rational density of finite mass on one closed component is compared")
        })
    };
    let deviation = arguments.compare.then(compare).transpose()?;
    deviation.iter().for_each(|deviation| {
        output::remark(format_args!("The largest gap from the proved density is {deviation:.1} errors."))
    });
    let named_json = arguments
        .out
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
    let text = match arguments.format.unwrap_or(if named_json { Format::Json } else { Format::Csv }) {
        Format::Csv => csv(&input.algorithm, &histogram),
        Format::Json => format!("{}\n", to_json(&input.algorithm, &histogram, arguments.seed, deviation)),
    };
    output::deliver(&text, arguments.out.as_deref())?;
    // Orbits that do not settle say nothing against a density.
    let disagreement = if histogram.warning.is_some() { Status::Undecided } else { Status::No };
    Ok(if deviation.is_some_and(|deviation| deviation > AGREEMENT) { disagreement } else { Status::Answered })
}

fn csv(algorithm: &Algorithm, histogram: &Histogram) -> String {
    let coordinates = (0..algorithm.coordinates()).map(|i| format!("x{i}")).join(",");
    let header = format!(
        "{}{coordinates},frequency,frequency_error,density,density_error\n",
        if algorithm.rule().is_some() { "" } else { "vertex," }
    );
    let row = |cell: &Cell| {
        let vertex = vertex_name(algorithm, cell.vertex)
            .map(|name| format!("\"{}\",", name.replace('"', "\"\"")))
            .unwrap_or_default();
        let estimates = [cell.frequency.value, cell.frequency.error, cell.density.value, cell.density.error];
        format!("{vertex}{}\n", cell.centre.iter().chain(&estimates).map(|value| *value as f32).join(","))
    };
    [header].into_iter().chain(histogram.cells.iter().map(row)).collect()
}

fn to_json(algorithm: &Algorithm, histogram: &Histogram, seed: u64, deviation: Option<f64>) -> Value {
    let cell = |cell: &Cell| {
        let (frequency, density) = (crate::json::estimate(cell.frequency), crate::json::estimate(cell.density));
        json!({"vertex": vertex_name(algorithm, cell.vertex), "rays": cell.rays, "centre": cell.centre, "frequency": frequency, "density": density})
    };
    json!({
        "status": "estimate",
        "steps": histogram.steps,
        "seed": seed,
        "bins": histogram.bins,
        "warning": histogram.warning.as_ref().map(ToString::to_string),
        "largest_deviation": deviation,
        "cells": histogram.cells.iter().map(cell).collect::<Value>(),
    })
}
