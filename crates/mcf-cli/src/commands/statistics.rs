//! `mcf statistics`.

use clap::Args;
use itertools::Itertools;
use mcf_core::Int;
use mcf_dual::Method;
use mcf_orbit::{DigitFrequency, Statistics};
use serde_json::{Value, json};

use super::density;
use crate::arguments::{Effort, TextOrJson};
use crate::exit::{Answer, Status};
use crate::input::Source;
use crate::json::estimate;
use crate::output;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    effort: Effort,
}

/// A step of a rule in words.
pub fn digit(branch: usize, quotients: &[Int], order: &[usize]) -> String {
    let quotients = (!quotients.is_empty()).then(|| format!("quotient {}", quotients.iter().join(" ")));
    let order = (!order.is_sorted()).then(|| format!("order {}", order.iter().join(" ")));
    [format!("branch {branch}")].into_iter().chain(quotients).chain(order).join(", ")
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let solution = density::required(&input, Method::Auto, &limits)?;
    let (statistics, finite) =
        (mcf_orbit::statistics(solution.density(), &limits)?, solution.density().has_finite_mass());
    if arguments.format == TextOrJson::Json {
        let mut value = json!({"finite_mass": finite});
        crate::json::extend(&mut value, statistics.as_ref().map_or(Value::Null, statistics_json));
        output::json(&value)?;
    } else {
        output::lines(match (&statistics, finite) {
            (Some(statistics), _) => {
                text(&input.title, statistics, if input.algorithm.rule().is_some() { "branch" } else { "edge" })
            }
            (None, Some(false)) => vec![format!("{}: the mass is infinite, so there are no averages", input.title)],
            (None, Some(true)) => {
                vec![format!("{}: the mass is finite; integrals of an infinite sum are not computed", input.title)]
            }
            (None, None) => vec![format!("{}: unknown; integrals of an infinite sum are not computed", input.title)],
        })?;
    }
    Ok(if statistics.is_some() || finite == Some(false) { Status::Answered } else { Status::Undecided })
}

fn text(title: &str, statistics: &Statistics, noun: &str) -> Vec<String> {
    let mut lines = vec![
        format!("{title}: integrals of the proved density (estimates ± errors of quadrature)\n"),
        format!("mass    = {}", statistics.mass),
        format!("entropy = {}", statistics.entropy),
        format!("λ1      = {}", statistics.first_exponent),
        "\nFrequencies:".to_owned(),
    ];
    let branches = statistics
        .branches
        .iter()
        .enumerate()
        .filter_map(|(index, share)| Some(format!("  {noun} {index}: {}", (*share)?)));
    lines.extend(branches.filter(|_| statistics.branches.len() > 1 || statistics.digits.len() < 2));
    let finer = statistics.digits.iter().filter(|_| statistics.digits.len() > statistics.branches.len());
    lines.extend(
        finer.map(|case| format!("  {}: {}", digit(case.branch, &case.quotients, &case.order), case.frequency)),
    );
    lines
}

fn statistics_json(statistics: &Statistics) -> Value {
    let digit = |case: &DigitFrequency| json!({"branch": case.branch, "quotients": case.quotients, "order": case.order, "frequency": estimate(case.frequency)});
    json!({
        "mass": estimate(statistics.mass),
        "entropy": estimate(statistics.entropy),
        "first_exponent": estimate(statistics.first_exponent),
        "branches": statistics.branches.iter().map(|share| share.map(estimate)).collect::<Value>(),
        "digits": statistics.digits.iter().map(digit).collect::<Value>(),
    })
}
