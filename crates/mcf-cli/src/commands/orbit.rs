//! `mcf orbit`.

use clap::Args;
use itertools::Itertools;
use mcf_core::{Algorithm, Digit, OrbitStep, Point};
use mcf_exact::vector::display;
use serde_json::{Value, json};

use crate::arguments::{Effort, TextOrJson};
use crate::exit::{Answer, Status};
use crate::input::{Source, vertex_name};
use crate::output;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Follow the graph from this vertex, and not the rule
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    vertex: Option<String>,
    /// The starting point, such as 355,113
    #[arg(long, value_name = "POINT", allow_hyphen_values = true)]
    at: Point,
    /// The most steps
    #[arg(long, value_name = "N", default_value_t = 10)]
    steps: usize,
    /// The language of the result
    #[arg(long, value_enum, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    effort: Effort,
}

pub fn run(arguments: &Arguments) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let algorithm: Algorithm = match arguments.vertex {
        Some(_) => input.algorithm.graph(&limits)?.into_owned().into(),
        None => input.algorithm.clone(),
    };
    let vertex = algorithm
        .given_graph()
        .map(|graph| input.vertex_of_point(graph, arguments.vertex.as_deref()))
        .transpose()?
        .flatten();
    let (orbit, text) = (algorithm.orbit(vertex, &arguments.at)?, arguments.format == TextOrJson::Text);
    let start = algorithm.rule().map_or_else(|| Ok(arguments.at.clone()), |rule| rule.arrange(&arguments.at))?;
    output::lines(text.then(|| format!("{}: the orbit of {start}", input.title)))?;
    let (mut steps, mut stop) = (Vec::new(), None);
    for (number, step) in orbit.take(arguments.steps).enumerate() {
        limits.advance(1)?;
        match step {
            Ok(step) if text => output::print(&line(&algorithm, number + 1, &step))?,
            Ok(step) => steps.push(step_json(&algorithm, &step)),
            Err(why) => stop = Some(why.to_string()),
        }
    }
    if text {
        output::lines(stop.map(|why| format!("The orbit stops: {why}.")))
    } else {
        output::json(&json!({"start": start.coordinates(), "steps": steps, "stop": stop}))
    }?;
    Ok(Status::Answered)
}

fn line(algorithm: &Algorithm, number: usize, step: &OrbitStep) -> String {
    let digit = match (&step.digit, algorithm.given_graph()) {
        (Digit::Branch { branch, quotients, order, .. }, _) => super::statistics::digit(*branch, quotients, order),
        (Digit::Path(path), Some(graph)) if graph.is_win_lose() => {
            format!("label {}", path.iter().filter_map(|&edge| graph.edge(edge).label()).join(" "))
        }
        (Digit::Path(path), _) => format!("edge {}", path.iter().join(" ")),
        _ => String::new(),
    };
    let vertex = vertex_name(algorithm, step.vertex).map(|name| format!(" at {name:?}")).unwrap_or_default();
    format!(
        "{number:3}  {digit}  ->  {}{vertex}   convergents {}\n",
        step.point,
        step.convergents.columns().map(|column| display(&column)).join(" ")
    )
}

fn step_json(algorithm: &Algorithm, step: &OrbitStep) -> Value {
    let digit = match &step.digit {
        Digit::Branch { branch, quotients, order, .. } => {
            json!({"branch": branch, "quotients": quotients, "order": order})
        }
        Digit::Path(path) => json!({"edges": path}),
        _ => Value::Null,
    };
    json!({"digit": digit, "vertex": vertex_name(algorithm, step.vertex), "point": step.point.coordinates(), "convergents": step.convergents.transpose()})
}
