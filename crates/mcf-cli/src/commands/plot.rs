//! `mcf plot`: gathers what a picture shows, and writes it in the format of the file's ending.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use mcf_core::{Algorithm, Density, Int, Kind, Limits, Rational, VertexId};
use mcf_dual::{Hull, Method, Outcome};
use mcf_orbit::{Evaluator, Sampling};
use mcf_render::{DensityPlot, Diagram, DomainPlot, Picture};

use super::lyapunov::quick_search;
use crate::arguments::{self, Effort};
use crate::exit::{Answer, Failure, Status};
use crate::input::{self, Input, Source};
use crate::output;

/// A symmetric graph with at most this many vertices is drawn whole.
const DRAWN_UNFOLDED: i64 = 12;
/// The most copies of a dual graph that is drawn beside its graph.
const DRAWN_COPIES: usize = 60;

#[derive(Args)]
pub struct Arguments {
    /// What to draw
    #[arg(value_enum)]
    subject: Subject,
    #[command(flatten)]
    source: Source,
    /// The picture: *.svg or *.png, and for a graph also *.dot or *.tex (TikZ)
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The vertex whose simplex or domain is drawn
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    vertex: Option<String>,
    /// The steps of the cylinders [default: up to 3], or of an exact outer cover of the domain
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    depth: Option<u8>,
    /// The steps of the orbit cloud or of the histogram
    #[arg(long, value_name = "N", value_parser = arguments::count)]
    steps: Option<u64>,
    /// The seed of the orbits
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Draw from orbits even where the exact answer is known
    #[arg(long)]
    numerical: bool,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Subject {
    /// The system, and its labelled dual beside it
    Graph,
    /// The partition of the simplex by the first steps
    Cylinders,
    /// The domain of the natural extension
    Domain,
    /// The density, for d = 1 or 2
    Density,
}

pub fn run(arguments: &Arguments) -> Answer {
    let ending = arguments.out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let as_text = ["dot", "gv", "tex", "tikz"].contains(&ending.as_str()) && arguments.subject == Subject::Graph;
    if !as_text && ending != "svg" && ending != "png" {
        return Err(Failure::bad_input(format!(
            "{}: a picture ends in .svg or .png, and a graph also in .dot or .tex",
            arguments.out.display()
        )));
    }
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    input.protect(Some(&arguments.out))?;
    let encoded = |picture: Picture| if ending == "png" { picture.png() } else { Ok(picture.svg().into()) };
    let bytes: Vec<u8> = match arguments.subject {
        Subject::Graph => {
            let (diagrams, subtitle) = diagrams(&input.algorithm, &limits)?;
            match ending.as_str() {
                "dot" | "gv" => mcf_render::dot(&diagrams, &input.title).into(),
                "tex" | "tikz" => mcf_render::tikz(&diagrams, &input.title)?.into(),
                _ => encoded(mcf_render::graph(&diagrams, &input.title, &subtitle)?)?,
            }
        }
        Subject::Cylinders => encoded(cylinders(arguments, &input, &limits)?)?,
        Subject::Domain => encoded(domain(arguments, &input, &limits)?)?,
        Subject::Density => encoded(density(arguments, &input, &limits)?)?,
    };
    output::write_file(&arguments.out, &bytes)?;
    Ok(Status::Answered)
}

/// The graph, its dual if one is found and is small, and a line that says which.
fn diagrams(algorithm: &Algorithm, limits: &Limits) -> Result<(Vec<Diagram>, String), Failure> {
    let graph = algorithm.graph(limits)?;
    let graph = if graph.unfolded_size() <= Int::from(DRAWN_UNFOLDED) { graph.unfolded()? } else { graph.into_owned() };
    let outcome = mcf_dual::solve(&graph.clone().into(), Method::Auto, limits);
    let outcome = match outcome.solution() {
        Some(solution) if solution.method() == Method::Domain => {
            mcf_dual::solve(&graph.clone().into(), Method::Extension, limits)
        }
        _ => outcome,
    };
    limits.advance(0)?;
    let mut diagrams = vec![Diagram::of_system(&graph)];
    let dual = outcome.solution().map(mcf_dual::Solution::dual).unwrap_or_default();
    let subtitle = match outcome.solution() {
        Some(solution) if (1..=DRAWN_COPIES.max(graph.vertices().len())).contains(&dual.len()) => {
            let edges = dual.iter().enumerate().flat_map(|(to, copy)| {
                copy.arrivals.iter().map(move |arrival| (to, arrival.from, arrival.labels.as_slice()))
            });
            diagrams.push(Diagram::of_dual(&graph, &dual.iter().map(|copy| copy.vertex).collect_vec(), edges));
            format!("The graph and its dual (method: {})", solution.method())
        }
        _ if dual.is_empty() => "The graph; no labelled dual was found".to_owned(),
        _ => format!("The graph; its dual has {} vertices, and is not drawn", dual.len()),
    };
    Ok((diagrams, subtitle))
}

fn cylinders(arguments: &Arguments, input: &Input, limits: &Limits) -> Result<Picture, Failure> {
    let (algorithm, vertex) = match &arguments.vertex {
        Some(name) => {
            let graph = input.algorithm.graph(limits)?.into_owned();
            let vertex = input::vertex(&graph, name)?;
            (graph.into(), Some(vertex))
        }
        None => (input.algorithm.clone(), None),
    };
    let draw = |depth: u8| mcf_render::cylinders(&algorithm, vertex, depth.into(), &input.title);
    let legible = |depth| draw(depth).ok().filter(|picture| picture.svg().len() < 100_000);
    Ok(arguments.depth.map_or_else(|| legible(3).or_else(|| legible(2)).map_or_else(|| draw(1), Ok), draw)?)
}

fn domain(arguments: &Arguments, input: &Input, limits: &Limits) -> Result<Picture, Failure> {
    let graph = input.algorithm.graph(limits)?;
    let vertex = input::recurrent_vertex(&graph, arguments.vertex.as_deref())?;
    let hull = Hull::new(&graph, vertex, limits);
    let mut plot = DomainPlot::new(&graph, vertex, hull.as_ref().ok().map(Hull::rays));
    let proved = || {
        mcf_dual::solve(&graph.clone().into_owned().into(), Method::Domain, limits)
            .solution()
            .is_some_and(|solution| !solution.domain().is_empty())
    };
    let exact = !arguments.numerical && hull.as_ref().is_ok_and(Hull::is_tiled) && proved();
    if let Some(depth) = arguments.depth.or(exact.then_some(1)).filter(|_| !arguments.numerical) {
        for cone in hull?.outer_cover(depth.into(), limits)? {
            cone.edge.into_iter().for_each(|edge| plot.add_cone(edge, &cone.rays));
        }
        return Ok(plot.finish(
            &input.title,
            &if exact { "exact".to_owned() } else { format!("the exact outer cover of depth {depth}") },
        ));
    }
    let steps = arguments.steps.unwrap_or(if graph.coordinates() == 4 { 60_000_000 } else { 6_000_000 });
    for (count, (edge, dual)) in mcf_orbit::dual_cloud(&graph, vertex, steps, arguments.seed)?.enumerate() {
        if count % 4096 == 0 {
            limits.advance(4096)?;
        }
        plot.add_point(edge, &dual);
    }
    Ok(plot.finish(&input.title, "an orbit cloud (numerical)"))
}

fn density(arguments: &Arguments, input: &Input, limits: &Limits) -> Result<Picture, Failure> {
    let rule = input.algorithm.rule().filter(|_| arguments.vertex.is_none());
    let (algorithm, vertex, region) = match rule {
        Some(rule) => (input.algorithm.clone(), None, rule.cone()),
        None => {
            let graph = input.algorithm.graph(limits)?.into_owned();
            let vertex = input::recurrent_vertex(&graph, arguments.vertex.as_deref())?;
            (graph.into(), Some(vertex), mcf_core::Cone::positive(input.algorithm.coordinates()))
        }
    };
    let mut plot = DensityPlot::new(&region)?;
    let place = vertex
        .zip(algorithm.given_graph())
        .map(|(vertex, graph)| format!(" at vertex {}", graph.name(vertex)))
        .unwrap_or_default();
    let outcome = if arguments.numerical { None } else { quick_search(&algorithm, limits) };
    let what = match outcome.as_ref().and_then(Outcome::solution).map(mcf_dual::Solution::density) {
        Some(density) if density.kind() == Kind::Rational => {
            let at_vertex = vertex.and_then(|vertex| Some((density.system().cone(vertex), density.at(vertex)?)));
            let pieces = density.formula().unwrap_or_default().iter().map(|piece| (piece.cone(), piece.sum()));
            pieces.chain(at_vertex).for_each(|(cone, sum)| plot.add_sum(cone, sum));
            "the proved formula"
        }
        proved => {
            let sampling = Sampling::new().steps(arguments.steps.unwrap_or(20_000_000)).seed(arguments.seed);
            let sampling = if proved.is_none() && algorithm.coordinates() == 3 { sampling.bins(48) } else { sampling };
            let histogram = sampling.histogram(&algorithm, limits).map_err(Failure::undecided)?;
            for cell in histogram.cells.iter().filter(|cell| cell.vertex == vertex) {
                plot.add_cell(
                    &cell.rays,
                    proved
                        .map_or(Ok(cell.density.value), |density| rough_value(density, vertex, &cell.centre, limits))?,
                );
            }
            match (proved, histogram.warning) {
                (Some(_), _) => "the proved sum, estimated to 3%",
                (None, None) => "a histogram (numerical)",
                (None, Some(_)) => "a histogram that may not settle (numerical)",
            }
        }
    };
    Ok(plot.finish(&input.title, &format!("{what}{place}")))
}

fn rough_value(density: &Density, vertex: Option<VertexId>, centre: &[f64], limits: &Limits) -> Result<f64, Failure> {
    let point = centre
        .iter()
        .map(|entry| Rational::new(Int::from((entry * 1e9) as i64), Int::from(1_000_000_000)))
        .collect_vec()
        .into();
    let evaluator = Evaluator::new(density).tolerance(0.03);
    Ok(vertex
        .map_or_else(|| evaluator.value(&point, limits), |vertex| evaluator.vertex_value(vertex, &point, limits))?
        .value)
}
