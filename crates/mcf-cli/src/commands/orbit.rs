//! `mcf orbit`.

use clap::Args;
use mcfrac::{Error, Point};
use serde_json::json;

use crate::flags::{Effort, FormatFlag, Source};
use crate::output::{self, Ending};
use crate::session::Session;

#[derive(Args)]
pub struct Orbit {
    #[command(flatten)]
    source: Source,
    /// Follow the graph from this vertex, and not the rule
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    vertex: Option<String>,
    /// The starting point, such as 355,113, or 1,t,t^2 with --field
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    at: String,
    /// An irreducible polynomial, such as "t^3 - 2": t is its largest real root, or with ", 2" after it the second
    /// largest
    #[arg(long, value_name = "POLYNOMIAL", allow_hyphen_values = true)]
    field: Option<String>,
    /// The most steps [default: 10, or 1000 with --field]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    #[command(flatten)]
    format: FormatFlag,
    #[command(flatten)]
    effort: Effort,
}

impl Orbit {
    pub fn run(&self) -> Ending {
        let (vertex, as_json) = (self.vertex.as_deref(), self.format.is_json());
        Session::new(&self.source, &self.effort).json(as_json, json!({"steps": []})).ask(|algorithm| {
            match &self.field {
                Some(field) => output::answer(
                    algorithm.algebraic_orbit(field, &self.at, vertex, self.steps.unwrap_or(1_000))?,
                    as_json,
                ),
                None => {
                    output::answer(algorithm.orbit(&self.rational_point()?, vertex, self.steps.unwrap_or(10))?, as_json)
                }
            }
        })
    }

    fn rational_point(&self) -> Result<Point, Error> {
        let hint = if self.at.contains('t') {
            "; for a point in a number field, give its polynomial with --field"
        } else {
            ""
        };
        self.at
            .parse()
            .map_err(|error| Error::bad_input(format!("invalid value '{}' for '--at <POINT>': {error}{hint}", self.at)))
    }
}
