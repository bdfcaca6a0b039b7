//! `mcf sweep`.

use std::path::PathBuf;

use clap::Args;
use mcfrac::{Error, PictureFormat, Variation, file};
use serde_json::json;

use crate::flags::{self, Effort, FormatFlag, Source};
use crate::output::{self, Ending};
use crate::session;

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    source: Source,
    /// The parameter and its range, such as alpha=0.05..1
    #[arg(long, value_name = "NAME=LOW..HIGH")]
    vary: String,
    /// The number of evenly spaced values, both ends included
    #[arg(long, value_name = "N", default_value_t = 100)]
    points: usize,
    /// Write the rows to *.csv or *.json, or a plot to *.svg or *.png
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// For d = 1, the relative error to reach
    #[arg(long, value_name = "ERROR", default_value_t = 1e-6, value_parser = flags::tolerance)]
    tolerance: f64,
    /// Where orbits are run, as for d ≥ 2, the steps at each value
    #[arg(long, value_name = "N", default_value = "1e7", value_parser = flags::count)]
    steps: u64,
    /// The seed of the orbits
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    format: FormatFlag,
    #[command(flatten)]
    effort: Effort,
}

impl Sweep {
    pub fn run(&self) -> Ending {
        let mut how = Variation::evenly(&self.vary, self.points)?;
        (how.tolerance, how.steps, how.seed) = (self.tolerance, self.steps, self.seed);
        let sweep = || {
            mcfrac::sweep(
                &self.source.system,
                self.source.reading(session::start(&self.effort, Some(self.points as u64))?),
                &how,
            )
        };
        let Some(out) = self.out.as_deref().filter(|out| !output::is_dash(out)) else {
            if self.format.is_json() {
                output::promise_json(json!({"rows": null}));
            }
            return output::answer(sweep()?, self.format.is_json());
        };
        let ending = out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !["csv", "json", "svg", "png"].contains(&ending.as_str()) {
            return Err(
                Error::bad_input(format!("{}: a sweep ends in .csv, .json, .svg or .png", out.display())).into()
            );
        }
        if file::is_same(&self.source.system, out) {
            return Err(Error::bad_input(format!("{} is the input, and would be overwritten", out.display())).into());
        }
        output::promise_file(out);
        let answer = sweep()?;
        let contents = match ending.as_str() {
            "csv" => answer.csv().into(),
            "json" => output::rendered(&answer, true).into(),
            "svg" => answer.picture().encode(PictureFormat::Svg)?,
            _ => answer.picture().encode(PictureFormat::Png)?,
        };
        output::write(out, &contents).map(|()| answer.status())
    }
}
