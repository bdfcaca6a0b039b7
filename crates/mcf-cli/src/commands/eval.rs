//! `mcf eval`.

use clap::Args;
use mcf_core::Point;
use mcf_orbit::Evaluator;

use super::density::{self, MethodFlag};
use crate::arguments::Effort;
use crate::exit::{Answer, Failure, Status};
use crate::input::Source;
use crate::output;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Take the points in the coordinates of this vertex, and not in the algorithm's own
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    vertex: Option<String>,
    /// A point, such as 7,3,2 or 1,1/2,0.3
    #[arg(long, value_name = "POINT", required = true, allow_hyphen_values = true)]
    at: Vec<Point>,
    /// Divide by the total mass, which makes the value an estimate
    #[arg(long, alias = "normalize")]
    normalise: bool,
    /// The relative error to reach where the density is an infinite sum
    #[arg(long, value_name = "ERROR", default_value_t = 1e-4, value_parser = tolerance)]
    tolerance: f64,
    #[command(flatten)]
    method: MethodFlag,
    #[command(flatten)]
    effort: Effort,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|tolerance| (1e-7..=0.1).contains(tolerance)).ok_or("expected a number from 1e-7 to 0.1")
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let solution = density::required(&input, arguments.method.get(), &limits)?;
    let density = solution.density();
    let vertex = input.vertex_of_point(density.system(), arguments.vertex.as_deref())?;
    if arguments.normalise && vertex.is_some() && density.rule().is_some() {
        return Err(Failure::bad_input("--normalise is for the algorithm's own coordinates: leave out --vertex"));
    }
    let no_mass = || match density.has_finite_mass() {
        Some(false) => Failure {
            status: Status::No,
            message: "the mass is infinite, so the density cannot be normalised".to_owned(),
        },
        _ => Failure::undecided("the mass of an infinite sum is not computed"),
    };
    let mass = arguments.normalise.then(|| mcf_orbit::mass(density, &limits)?.ok_or_else(no_mass)).transpose()?;
    let evaluator = Evaluator::new(density).tolerance(arguments.tolerance / 2.0);
    let exact = |point| vertex.map_or_else(|| density.value(point), |vertex| density.vertex_value(vertex, point));
    let values = arguments.at.iter().map(exact).collect::<Result<Vec<_>, _>>()?;
    let mut status = Status::Answered;
    for (point, exact) in arguments.at.iter().zip(values) {
        if let Some(value) = exact.as_ref().filter(|value| mass.is_none() || value.is_zero()) {
            output::print(&format!("{value}\n"))?;
            continue;
        }
        let value = vertex
            .map_or_else(|| evaluator.value(point, &limits), |vertex| evaluator.vertex_value(vertex, point, &limits))?;
        output::print(&format!("{} (estimate)\n", mass.map_or(value, |mass| value.divided_by(mass))))?;
        if value.error > arguments.tolerance * value.value {
            status =
                Failure::undecided(format!("the relative error at {point} stayed above {:e}", arguments.tolerance))
                    .report();
        }
    }
    Ok(status)
}
