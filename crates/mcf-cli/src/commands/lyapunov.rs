//! `mcf lyapunov`.

use clap::Args;
use mcf_core::{Algorithm, Limits};
use mcf_dual::{Method, Outcome};
use mcf_orbit::{Lyapunov, Spectrum};
use serde_json::{Value, json};

use crate::arguments::{self, Effort, TextOrJson};
use crate::exit::{Answer, Status};
use crate::input::Source;
use crate::output;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The steps of the algorithm's own map, over all orbits
    #[arg(long, value_name = "N", default_value = "1e8", value_parser = arguments::count)]
    steps: u64,
    /// The seed of the orbits
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Give the whole spectrum, and not only the first two exponents
    #[arg(long, alias = "spectrum")]
    all: bool,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    effort: Effort,
}

/// The search for a density, where it takes milliseconds.
pub fn quick_search(algorithm: &Algorithm, limits: &Limits) -> Option<Outcome> {
    let small =
        algorithm.coordinates() <= 6 && algorithm.given_graph().is_none_or(|graph| graph.vertices().len() <= 500);
    small.then(|| mcf_dual::solve(algorithm, Method::Auto, limits))
}

pub fn run(arguments: &Arguments) -> Answer {
    if arguments.format == TextOrJson::Json {
        crate::progress::prepare_json(json!({"exponents": null, "standard_errors": null}));
    }
    let limits = arguments.effort.start(Some(arguments.steps))?;
    let input = arguments.source.load()?;
    let mut settings = Lyapunov::new().steps(arguments.steps).seed(arguments.seed).exponents(if arguments.all {
        usize::MAX
    } else {
        2
    });
    let graph = (input.algorithm.coordinates() <= 6).then(|| input.algorithm.graph(&limits).ok()).flatten();
    let components =
        graph.as_deref().or(input.algorithm.given_graph()).map_or(1, |graph| graph.closed_components().len());
    if components > 1 {
        let which = if input.algorithm.rule().is_some() { "averaged over the orbits" } else { "those of the first" };
        output::remark(format_args!("note: the graph has {components} closed components; the exponents are {which}"));
    } else if let Some(Outcome::Proved(solution)) = quick_search(&input.algorithm, &limits) {
        settings = settings.with_density(solution.density());
    }
    let estimated = settings.estimate(&input.algorithm, &limits);
    match (&estimated, arguments.format) {
        (Ok(spectrum), TextOrJson::Json) => output::json(&spectrum_json(spectrum, arguments.seed)),
        (Ok(spectrum), TextOrJson::Text) => output::lines(text(&input.title, spectrum, arguments.seed)),
        (Err(why), TextOrJson::Json) => output::json(
            &json!({"status": "unknown", "reason": why.to_string(), "exponents": null, "standard_errors": null}),
        ),
        (Err(why), TextOrJson::Text) => output::print(&format!("{}: no estimate\n\n{why}\n", input.title)),
    }?;
    Ok(if estimated.is_ok() { Status::Answered } else { Status::Undecided })
}

fn spectrum_json(spectrum: &Spectrum, seed: u64) -> Value {
    json!({
        "status": "estimate",
        "exponents": spectrum.exponents.iter().map(|exponent| exponent.value).collect::<Value>(),
        "standard_errors": spectrum.exponents.iter().map(|exponent| exponent.error).collect::<Value>(),
        "approximation_exponent": crate::json::estimate(spectrum.approximation),
        "steps": spectrum.steps,
        "orbits": spectrum.orbits,
        "restarts": spectrum.restarts,
        "seed": seed,
    })
}

fn text(title: &str, spectrum: &Spectrum, seed: u64) -> Vec<String> {
    let mut lines = vec![format!("{title}: Lyapunov exponents per step (estimates ± standard errors)\n")];
    lines.extend(spectrum.exponents.iter().enumerate().map(|(k, exponent)| format!("λ{} = {exponent}", k + 1)));
    lines.push(format!("1 - λ2/λ1 = {}", spectrum.approximation));
    lines.push(format!("\n{} steps on {} independent orbits, seed {seed}", spectrum.steps, spectrum.orbits));
    lines.extend(
        (spectrum.restarts > 0).then(|| format!("Orbits lost to rounding and started again: {}", spectrum.restarts)),
    );
    lines
}
